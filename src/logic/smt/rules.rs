//! The `condition` rules of an instance with tables.
//!
//! Under the assertion labelled `A`, a predicate is the function `p.Name.A`; one that reads no
//! table is `p.Name` under all of them. It is defined exactly if it is not recursive. A recursive
//! one is uninterpreted, and `closure` says that it is closed under its rules, not that it is least.
//!
//! Variables range over the whole datatype, terms that are not in normal form included: see
//! `faithfulness`.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::text::{self, and, apply, equal, numbered, or};
use super::walk::{atoms, conjuncts, mentions, symbols_of};
use super::{Dependencies, Holds, Scope, Signature, Tables};
use crate::model::{Comparison, Condition, Instance, Predicate, Rule, Symbol, Term, Word};

pub struct Rules<'a> {
    pub signature: &'a Signature<'a>,
    pub instance: &'a Instance,
    /// Among the predicates that have a rule.
    pub dependencies: Dependencies<Predicate>,
    reads: BTreeMap<Predicate, BTreeSet<Word>>,
}

/// A rule in expressions: for all `variables`, `body` implies the predicate at `head`.
#[derive(Clone, Debug)]
pub struct Clause {
    pub variables: Vec<String>,
    pub head: Vec<String>,
    pub body: String,
}

pub(super) fn symbols_of_rule(rule: &Rule, found: &mut BTreeSet<Symbol>) {
    rule.head.iter().for_each(|term| symbols_of(term, found));
    rule.body.for_each_term(&mut |term| symbols_of(term, found));
}

/// The rule with `T` for each variable `V` that its body fixes by `V = T`, unless `keep` holds of it.
fn substituted(rule: &Rule, keep: impl Fn(&Rule, u32) -> bool) -> Rule {
    let mut rule = rule.clone();
    loop {
        let sides = conjuncts(&rule.body).into_iter().flat_map(|conjunct| match conjunct {
            Condition::Compare(Comparison::Equal, left, right) => {
                vec![(left, right), (right, left)]
            }
            _ => Vec::new(),
        });
        let solved = sides.into_iter().find(|(variable, value)| {
            matches!(variable, Term::Var(index) if !keep(&rule, *index) && !mentions(value, *index))
        });
        let Some((variable, value)) = solved.map(|(left, right)| (left.clone(), right.clone()))
        else {
            return rule;
        };
        let mut replace =
            |term: &Term| term.map_leaves(&mut |leaf| (*leaf == variable).then(|| value.clone()));
        rule.head = rule.head.iter().map(&mut replace).collect();
        rule.body = rule.body.map_terms(&mut replace);
    }
}

fn is_used(rule: &Rule, variable: u32) -> bool {
    let mut used = is_in_head(rule, variable);
    rule.body.for_each_term(&mut |term| used |= mentions(term, variable));
    used
}

fn is_in_head(rule: &Rule, variable: u32) -> bool {
    rule.head.iter().any(|term| mentions(term, variable))
}

impl<'a> Rules<'a> {
    pub fn new(signature: &'a Signature<'a>, instance: &'a Instance) -> Self {
        let mut calls = BTreeMap::<Predicate, BTreeSet<Predicate>>::new();
        let mut direct = BTreeMap::<Predicate, BTreeSet<Word>>::new();
        for rule in &instance.rules {
            let called = calls.entry(rule.predicate).or_default();
            let read = direct.entry(rule.predicate).or_default();
            for atom in atoms(&rule.body) {
                match atom {
                    Condition::Holds(predicate, _) => _ = called.insert(*predicate),
                    Condition::Entry(_, table, _) => _ = read.insert(*table),
                    _ => {}
                }
            }
            let mut symbols = BTreeSet::new();
            symbols_of_rule(rule, &mut symbols);
            read.extend(symbols.into_iter().filter_map(|symbol| match symbol {
                Symbol::Table(_, table) => Some(table),
                _ => None,
            }));
        }
        let dependencies = Dependencies::new(&calls);
        let reads = dependencies.gather(&direct);
        Self { signature, instance, dependencies, reads }
    }

    pub fn tables(&self) -> Tables<'a> {
        Tables::new(self.signature, self.instance)
    }

    /// The tables that `predicate` reads, directly or through others.
    pub fn tables_read(&self, predicate: Predicate) -> impl Iterator<Item = Word> {
        self.reads.get(&predicate).into_iter().flatten().copied()
    }

    /// Whether `predicate` may differ from one assertion to another.
    pub fn varies(&self, predicate: Predicate) -> bool {
        self.tables_read(predicate).next().is_some()
    }

    pub fn has_rules(&self, predicate: Predicate) -> bool {
        self.reads.contains_key(&predicate)
    }

    pub fn arity(&self, predicate: Predicate) -> usize {
        self.instance.rules_of(predicate).next().map_or(2, |rule| rule.head.len())
    }

    pub fn function(&self, label: &str, predicate: Predicate) -> String {
        let stem = match predicate {
            Predicate::Named(word) => text::symbol("p", word),
            connective => format!("p..{connective:?}"),
        };
        if self.varies(predicate) { format!("{stem}.{label}") } else { stem }
    }

    /// That the assertion `label` entails `predicate(arguments)`.
    pub fn holds(&self, label: &str, predicate: Predicate, arguments: &[String]) -> String {
        match self.has_rules(predicate) {
            true => apply(&self.function(label, predicate), arguments),
            false => text::FALSE.to_owned(),
        }
    }

    /// That the assertion `label` entails `condition`, whose `Term::Var`s are `variables`.
    pub fn entails(&self, label: &str, condition: &Condition, variables: &[String]) -> String {
        let scope = Scope { own: label, ..Scope::of(variables) };
        let holds = |predicate, terms: &[String], _| self.holds(label, predicate, terms);
        self.signature.condition(condition, &scope, &holds)
    }

    /// Introduces the predicates that read no table. Add it once, before any `predicates`.
    pub fn fixed_predicates(&self) -> String {
        self.introduce("", |predicate| !self.varies(predicate))
    }

    /// As `fixed_predicates`, without those that no requisite and no lemma can speak of. Z3 expands
    /// each definition as it reads it, so a long chain of them is slow even if none is used.
    pub(crate) fn fixed_predicates_behind_requisites(&self) -> String {
        let roots = self.dependencies.in_order().into_iter().filter(|&predicate| {
            !matches!(predicate, Predicate::Named(_))
                || self.varies(predicate)
                || self.dependencies.is_recursive(predicate)
        });
        let roots = roots.collect_vec();
        let is_behind = |predicate| {
            roots.iter().any(|&root| root == predicate || self.dependencies.uses(root, predicate))
        };
        self.introduce("", |predicate| !self.varies(predicate) && is_behind(predicate))
    }

    /// Introduces the other predicates under the assertion `label`, after its tables.
    pub fn predicates(&self, label: &str) -> String {
        self.introduce(label, |predicate| self.varies(predicate))
    }

    fn introduce(&self, label: &str, is_wanted: impl Fn(Predicate) -> bool) -> String {
        let holds = |predicate, terms: &[String], _| self.holds(label, predicate, terms);
        let introduction = |predicate| {
            let (function, arity) = (self.function(label, predicate), self.arity(predicate));
            if self.dependencies.is_recursive(predicate) {
                return text::declare(&function, arity, "Bool");
            }
            let parameters = numbered("a.", arity);
            let body = self.unfolding(label, predicate, &parameters, &holds);
            text::define(&function, &parameters, "Bool", &body)
        };
        let predicates = self.dependencies.in_order().into_iter();
        predicates.filter(|&predicate| is_wanted(predicate)).map(introduction).collect()
    }

    /// Asserts that `predicate` is closed under its rules; nothing if it is not recursive.
    pub fn closure(&self, label: &str, predicate: Predicate) -> String {
        if !self.dependencies.is_recursive(predicate) {
            return String::new();
        }
        let holds = |predicate, terms: &[String], _| self.holds(label, predicate, terms);
        let axiom = |rule| {
            let Clause { variables, head, body } = self.clause(label, rule, "v.", &holds);
            let implication = text::implies(&body, &self.holds(label, predicate, &head));
            text::assert(&text::forall(&variables, &implication))
        };
        self.instance.rules_of(predicate).map(axiom).collect()
    }

    /// `rule` with the tables of `label`, its variables called `prefix0`, `prefix1` and so on.
    pub fn clause(&self, label: &str, rule: &Rule, prefix: &str, holds: Holds<'_>) -> Clause {
        let rule = substituted(rule, |_, _| false);
        let names = numbered(prefix, rule.variables.len());
        let scope = Scope { own: label, ..Scope::of(&names) };
        let used = names.iter().zip(0..).filter(|&(_, index)| is_used(&rule, index));
        Clause {
            variables: used.map(|(name, _)| name.clone()).collect(),
            head: self.signature.terms(&rule.head, &scope),
            body: self.signature.condition(&rule.body, &scope, holds),
        }
    }

    /// That some rule gives `predicate(arguments)` in one step from `holds`. It binds `e.0`, `e.1`
    /// and so on, which must not be in the arguments.
    pub fn unfolding(
        &self,
        label: &str,
        predicate: Predicate,
        arguments: &[String],
        holds: Holds<'_>,
    ) -> String {
        let rules = self.instance.rules_of(predicate);
        or(rules.map(|rule| self.gives(label, &substituted(rule, is_in_head), arguments, holds)))
    }

    fn gives(&self, label: &str, rule: &Rule, arguments: &[String], holds: Holds<'_>) -> String {
        let mut values = vec![None; rule.variables.len()];
        let (mut tests, mut evaluated) = (Vec::new(), Vec::new());
        let mut waiting = rule.head.iter().zip(arguments.to_vec()).collect_vec();
        while let Some((pattern, term)) = waiting.pop() {
            match pattern {
                Term::Var(index) if values[*index as usize].is_none() => {
                    values[*index as usize] = Some(term);
                }
                Term::App(pattern) if !self.signature.is_evaluated(pattern.symbol) => {
                    let (test, parts) = self.signature.take_apart(pattern.symbol, &term);
                    tests.push(test);
                    waiting.extend(pattern.arguments.iter().zip(parts));
                }
                _ => evaluated.push((pattern, term)),
            }
        }
        let mut existential = Vec::new();
        let values = values.into_iter().zip(0..).map(|(value, index)| {
            value.unwrap_or_else(|| {
                existential.extend(is_used(rule, index).then(|| format!("e.{index}")));
                format!("e.{index}")
            })
        });
        let values = values.collect_vec();
        let scope = Scope { own: label, ..Scope::of(&values) };
        let equations = evaluated
            .iter()
            .map(|(pattern, term)| equal(term, &self.signature.term(pattern, &scope)));
        let body = and(equations.chain([self.signature.condition(&rule.body, &scope, holds)]));
        tests.push(text::exists(&existential, &body));
        and(tests)
    }
}
