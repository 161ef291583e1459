//! A few terms, conditions and assertions of an instance that fit together.
//!
//! Terms drawn blindly are hardly ever channels. So a rule of the instance is instantiated: its head
//! gives subjects and a condition, and its body gives the assertion that makes them work.

use itertools::Itertools;
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use crate::kernel::laws::parts::unused_name;
use crate::model::{
    Assertion, Assertions, Comparison, Condition, Entry, Model, Name, Predicate, Rule, Sort,
    Symbol, Term,
};

/// How far the predicates in a rule's body are followed to their own rules.
const RULE_DEPTH: u32 = 2;

pub struct Vocabulary {
    pub subjects: Vec<Term>,
    pub objects: Vec<Term>,
    pub conditions: Vec<Condition>,
    /// Empty where the unit is the only assertion.
    pub assertions: Vec<Assertion>,
    /// All of `assertions` in one.
    pub everything: Assertion,
}

/// The names `a`, `b`, `c` and `d`, unless those are constants. Random terms hold only the first three.
pub fn names(model: &Model) -> [Name; 4] {
    let constants = model.data.constructors.keys().map(|&word| Name::Free(word)).collect_vec();
    ["a", "b", "c", "d"].map(|stem| unused_name(stem, &constants))
}

pub fn pick<T: Clone>(random: &mut ChaCha8Rng, items: &[T]) -> T {
    items.choose(random).expect("there is something to pick").clone()
}

pub fn random_value(model: &Model, random: &mut ChaCha8Rng, sort: &Sort) -> Term {
    match sort {
        Sort::Int | Sort::Nat => Term::int(random.random_range(0..3)),
        Sort::Finite(finite) => {
            finite.values().take(4).collect_vec().choose(random).cloned().unwrap_or(Term::int(0))
        }
        Sort::Term if random.random_bool(0.15) => {
            let constructors = model.data.constructors.iter().collect_vec();
            let Some(&(&word, &arity)) = constructors.choose(random) else { return Term::int(1) };
            Term::apply(
                Symbol::Constructor(word),
                (0..arity).map(|_| random_value(model, random, &Sort::Name)).collect(),
            )
        }
        Sort::Name | Sort::Term => pick(random, &names(model)[..3]).into(),
    }
}

impl Vocabulary {
    pub fn draw(model: &Model, random: &mut ChaCha8Rng) -> Self {
        let mut draft = Draft {
            model,
            random,
            subjects: Vec::new(),
            conditions: Vec::new(),
            entries: Vec::new(),
        };
        let (named, channels): (Vec<&Rule>, Vec<&Rule>) = model
            .instance
            .rules
            .iter()
            .partition(|rule| matches!(rule.predicate, Predicate::Named(_)));
        for rules in [&channels, &channels, &named] {
            if let Some(rule) = rules.choose(draft.random) {
                draft.instantiate(rule, vec![None; rule.variables.len()], RULE_DEPTH);
            }
        }
        draft.finish()
    }
}

struct Draft<'a> {
    model: &'a Model,
    random: &'a mut ChaCha8Rng,
    subjects: Vec<Term>,
    conditions: Vec<Condition>,
    entries: Vec<Entry>,
}

impl Draft<'_> {
    fn value(&mut self, sort: &Sort) -> Term {
        random_value(self.model, self.random, sort)
    }

    fn instantiate(&mut self, rule: &Rule, bindings: Vec<Option<Term>>, depth: u32) {
        let atoms = positive_atoms(&rule.body);
        let sort_of = |variable: Term| {
            let stated = atoms.iter().find_map(|atom| match atom {
                Condition::Is(term, sort) if *term == variable => Some(sort.clone()),
                Condition::Compare(_, one, other)
                    if [one, other].contains(&&variable)
                        && [one, other].into_iter().any(is_number) =>
                {
                    Some(Sort::Nat)
                }
                _ => None,
            });
            stated.unwrap_or(Sort::Term)
        };
        let values = (0..)
            .zip(bindings)
            .map(|(index, bound)| bound.unwrap_or_else(|| self.value(&sort_of(Term::Var(index)))))
            .collect_vec();
        let all = |terms: &[Term]| terms.iter().map(|term| term.instantiate(&values)).collect_vec();
        let head = all(&rule.head);
        if !matches!(rule.predicate, Predicate::Named(_)) {
            self.subjects.extend(head.clone());
        }
        self.conditions.push(Condition::Holds(rule.predicate, head));
        for atom in atoms {
            match atom {
                Condition::Entry(_, table, keys) => {
                    self.entries.push(Entry { table: *table, keys: all(keys), value: None })
                }
                Condition::Holds(predicate, terms) if depth > 0 => {
                    self.support(*predicate, &all(terms), depth - 1)
                }
                _ => {}
            }
        }
    }

    /// Instantiates some rule that could conclude `predicate` of `terms`.
    fn support(&mut self, predicate: Predicate, terms: &[Term], depth: u32) {
        let model = self.model;
        let Some(&rule) = model.instance.rules_of(predicate).collect_vec().choose(self.random)
        else {
            return;
        };
        let mut bindings = vec![None; rule.variables.len()];
        let is_plain = terms.iter().all(|term| model.data.declares(term));
        if is_plain
            && rule
                .head
                .iter()
                .zip(terms)
                .all(|(pattern, term)| pattern.matches(term, &mut bindings))
        {
            self.instantiate(rule, bindings, depth);
        }
    }

    fn finish(mut self) -> Vocabulary {
        let model = self.model;
        let name = self.value(&Sort::Name);
        self.subjects.push(name);
        let objects = vec![
            self.value(&Sort::Name),
            self.value(&Sort::Term),
            self.value(&model.data.default_sort),
        ];
        let terms = [&self.subjects[..], &objects].concat();
        let mut equation = || {
            Condition::Compare(
                Comparison::Equal,
                pick(self.random, &terms),
                pick(self.random, &terms),
            )
        };
        let equations = [equation(), equation(), equation()];
        self.conditions.push(equations[0].clone());
        let (assertions, everything) = match &model.instance.assertions {
            Assertions::Formulas(_) | Assertions::Equations(_) => {
                let [_, one, other] = equations.clone();
                (equations.map(Assertion::Formula).to_vec(), Assertion::Formula(one.and(other)))
            }
            Assertions::Tables(tables) => {
                for (&table, shape) in tables.iter().flat_map(|table| [table; 2]) {
                    if shape.is_nat() || self.random.random_bool(0.5) {
                        let keys = shape.keys.iter().map(|_| pick(self.random, &terms)).collect();
                        let value =
                            shape.is_nat().then(|| Term::int(self.random.random_range(1..3)));
                        self.entries.push(Entry { table, keys, value });
                    }
                }
                self.entries.retain(|entry| entry.keys.iter().all(|key| model.data.declares(key)));
                let entries = self.entries.iter().cloned().unique().collect_vec();
                let alone = entries.iter().map(|entry| Assertion::Tables(vec![entry.clone()]));
                let together = Assertion::Tables(entries.clone());
                (alone.chain((entries.len() > 1).then(|| together.clone())).collect(), together)
            }
        };
        Vocabulary {
            subjects: self.subjects,
            objects,
            conditions: self.conditions,
            assertions,
            everything,
        }
    }
}

fn positive_atoms(condition: &Condition) -> Vec<&Condition> {
    match condition {
        Condition::And(left, right) | Condition::Or(left, right) => {
            [positive_atoms(left), positive_atoms(right)].concat()
        }
        Condition::Not(_) => Vec::new(),
        atom => vec![atom],
    }
}

fn is_number(term: &Term) -> bool {
    match term {
        Term::Int(_) => true,
        Term::App(application) => !matches!(application.symbol, Symbol::Constructor(_)),
        Term::Name(_) | Term::Var(_) => false,
    }
}
