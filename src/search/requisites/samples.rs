//! Seeded random assertions, shaped like the rules and tried concretely. Unlike Z3's candidates,
//! they get recursion right at any depth.

use itertools::{Itertools, iproduct};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::kernel::requisites::counterexample::{Atom, Witness, environments};
use crate::kernel::requisites::subject;
use crate::kernel::requisites::world::{World, neighbours, varying};
use crate::limits::Undecided;
use crate::logic::Logic;
use crate::logic::smt::{Rules, walk};
use crate::model::{
    Assertion, Comparison, Condition, Entry, Name, Predicate, Requisite, Rule, Sort, Term,
};

/// The most terms among which a relation is tabulated.
const MAX_UNIVERSE: usize = 8;

pub struct Sampler<'a> {
    rules: &'a Rules<'a>,
    requisite: Requisite,
    relevant: Vec<&'a Rule>,
    random: ChaCha8Rng,
    /// How many names, and how many small integers, this trial draws on.
    variety: u32,
    /// The heads of the rules that this trial's entries were made for.
    heads: Vec<Atom>,
}

/// The predicates by which two assertions may differ.
fn telling(rules: &Rules<'_>) -> Vec<Predicate> {
    match rules.instance.axioms() {
        Some(_) => rules.instance.rules.iter().map(|rule| rule.predicate).unique().collect(),
        None => varying(rules),
    }
}

impl<'a> Sampler<'a> {
    pub fn new(rules: &'a Rules<'a>, requisite: Requisite, seed: u64) -> Self {
        let tops = subject(requisite).map_or_else(|| telling(rules), |predicate| vec![predicate]);
        let cone = tops.into_iter().flat_map(|top| neighbours(rules, top, false)).collect_vec();
        let relevant = rules.instance.rules.iter().filter(|rule| cone.contains(&rule.predicate));
        let random = ChaCha8Rng::seed_from_u64(seed);
        Self {
            rules,
            requisite,
            relevant: relevant.collect(),
            random,
            variety: 1,
            heads: Vec::new(),
        }
    }

    /// Makes one trial.
    pub fn next(&mut self, logic: &mut Logic<'_>) -> Result<Option<Witness>, Undecided> {
        let Some(world) = World::of(self.requisite) else { return Ok(None) };
        self.heads.clear();
        self.variety = self.random.random_range(2..=6);
        let most = if world.given.len() == 1 { 6 } else { 3 };
        let mut assertions: Vec<Assertion> =
            world.given.iter().map(|_| self.assertion(most)).try_collect()?;
        if world.assumes_equivalence && self.random.random_bool(0.7) {
            // Equivalent assertions mostly have much in common.
            let extra = self.assertion(1)?;
            if let (Assertion::Tables(first), Assertion::Tables(extra)) = (&assertions[0], extra) {
                assertions[1] = Assertion::Tables([first.clone(), extra].concat());
            }
        }
        for _ in 0..4 {
            self.instantiate_rule(None)?;
        }
        let atoms = match subject(self.requisite) {
            Some(predicate) => self.break_relation(logic, &assertions[0], predicate)?,
            None => self.tell_apart(logic, &world, &assertions)?.map(|atom| vec![atom]),
        };
        Ok(atoms.map(|atoms| Witness { assertions, atoms }))
    }

    fn assertion(&mut self, most: usize) -> Result<Assertion, Undecided> {
        if self.rules.instance.axioms().is_some() {
            return Ok(self.formula());
        }
        let mut entries = Vec::new();
        for _ in 0..self.random.random_range(0..=most) {
            self.instantiate_rule(Some(&mut entries))?;
        }
        // A table that no rule reads may still steer a composition.
        for (name, table) in self.rules.tables().iter() {
            if self.random.random_bool(0.2) {
                let keys = table.keys.iter().map(|_| self.value(&Sort::Term)).collect();
                entries.push(Entry {
                    table: name,
                    keys,
                    value: table.is_nat().then(|| self.count()),
                });
            }
        }
        Ok(Assertion::Tables(entries.into_iter().unique().collect()))
    }

    /// A contradiction, or up to two comparisons of the kinds that the rules make.
    fn formula(&mut self) -> Assertion {
        let has_equations = self.rules.instance.has_equations();
        if !has_equations && self.random.random_bool(0.2) {
            return Assertion::Formula(Condition::False);
        }
        let atoms = self.relevant.iter().flat_map(|rule| walk::atoms(&rule.body));
        let comparisons = atoms.filter(|atom| matches!(atom, Condition::Compare(..))).collect_vec();
        let count = self.random.random_range(0..=2);
        let conjuncts = (0..count).filter_map(|_| {
            let comparison = *comparisons.choose(&mut self.random)?;
            let mut name = |leaf: &Term| {
                let index = self.random.random_range(0..3);
                matches!(leaf, Term::Var(_)).then(|| Name::Fresh(index).into())
            };
            Some(match comparison.map_terms(&mut |term| term.map_leaves(&mut name)) {
                Condition::Compare(_, left, right) if has_equations => {
                    Condition::Compare(Comparison::Equal, left, right)
                }
                comparison => comparison,
            })
        });
        conjuncts.reduce(Condition::and).map_or(Assertion::UNIT, Assertion::Formula)
    }

    /// Notes the head of a random instance of a rule, and adds most of the entries that it reads.
    fn instantiate_rule(&mut self, entries: Option<&mut Vec<Entry>>) -> Result<(), Undecided> {
        let reads = |rule: &&Rule| entries.is_none() || !walk::reads_in(&rule.body).is_empty();
        let choices = self.relevant.iter().copied().filter(reads).collect_vec();
        let Some(&rule) = choices.choose(&mut self.random) else { return Ok(()) };
        let values = (0..rule.variables.len() as u32)
            .map(|index| self.value(&sort_of(rule, index)))
            .collect_vec();
        let data = self.rules.signature.data;
        let instances = |terms: &[Term]| {
            let terms = terms.iter().map(|term| term.instantiate(&values)).collect_vec();
            terms
                .iter()
                .all(|term| data.declares(term))
                .then(|| data.evaluate_all(&terms))
                .transpose()
        };
        self.heads.extend(
            instances(&rule.head)?.map(|arguments| Atom { predicate: rule.predicate, arguments }),
        );
        let Some(entries) = entries else { return Ok(()) };
        for read in walk::reads_in(&rule.body) {
            if let Some(keys) = instances(&read.keys)?.filter(|_| self.random.random_bool(0.7)) {
                let is_nat = self
                    .rules
                    .tables()
                    .iter()
                    .any(|(name, table)| name == read.table && table.is_nat());
                entries.push(Entry {
                    table: read.table,
                    keys,
                    value: is_nat.then(|| self.count()),
                });
            }
        }
        Ok(())
    }

    fn count(&mut self) -> Term {
        Term::int(self.random.random_range(1..=self.variety))
    }

    fn value(&mut self, sort: &Sort) -> Term {
        let index = self.random.random_range(0..self.variety);
        match sort {
            Sort::Int | Sort::Nat => Term::int(index),
            Sort::Finite(sort) => {
                let values = sort.values().take(index as usize + 1);
                values.last().unwrap_or_else(|| Term::int(0))
            }
            Sort::Term if self.random.random_bool(0.2) => {
                let seen = self.heads.iter().flat_map(|head| &head.arguments).collect_vec();
                seen.choose(&mut self.random).map_or_else(|| Term::int(index), |&term| term.clone())
            }
            Sort::Name | Sort::Term => Name::Fresh(index).into(),
        }
    }

    fn universe(&self, predicate: Predicate) -> Vec<Term> {
        let (own, others): (Vec<&Atom>, Vec<&Atom>) =
            self.heads.iter().partition(|head| head.predicate == predicate);
        let terms = own.into_iter().chain(others).flat_map(|head| &head.arguments);
        let names = [0, 1, 2].map(|index| Term::from(Name::Fresh(index)));
        terms.chain(&names).unique().take(MAX_UNIVERSE).cloned().collect()
    }

    fn break_relation(
        &self,
        logic: &mut Logic<'_>,
        assertion: &Assertion,
        predicate: Predicate,
    ) -> Result<Option<Vec<Atom>>, Undecided> {
        let environment = logic.assert(assertion)?;
        let universe = self.universe(predicate);
        let mut related = Vec::new();
        for (left, right) in iproduct!(&universe, &universe) {
            let condition = Condition::Holds(predicate, vec![left.clone(), right.clone()]);
            related.extend(logic.entails(&environment, &condition)?.then_some((left, right)));
        }
        let has_more_names = |few: &Term, many: &Term| few.any_name(&|name| !many.mentions(name));
        let mut pairs = related.iter().copied();
        let premises = match self.requisite {
            Requisite::ChannelSymmetry => {
                pairs.find(|&(m, n)| !related.contains(&(n, m))).map(|pair| vec![pair])
            }
            Requisite::ChannelTransitivity => iproduct!(pairs.clone(), pairs)
                .find(|&((l, m), (same, n))| m == same && !related.contains(&(l, n)))
                .map(|(first, second)| vec![first, second]),
            Requisite::OutputSupport => {
                pairs.find(|&(m, k)| has_more_names(k, m)).map(|pair| vec![pair])
            }
            _ => pairs.find(|&(k, m)| has_more_names(k, m)).map(|pair| vec![pair]),
        };
        let atom = |(left, right): (&Term, &Term)| Atom {
            predicate,
            arguments: vec![left.clone(), right.clone()],
        };
        Ok(premises.map(|premises| premises.into_iter().map(atom).collect()))
    }

    /// An atom on which the compared assertions differ, if none belies the hypothesis.
    fn tell_apart(
        &self,
        logic: &mut Logic<'_>,
        world: &World,
        assertions: &[Assertion],
    ) -> Result<Option<Atom>, Undecided> {
        let environments = environments(logic, world, assertions)?;
        let mut probes = self.heads.clone();
        for predicate in telling(self.rules) {
            let universe = self.universe(predicate);
            let tuples = (0..self.rules.arity(predicate)).map(|_| universe.iter().cloned());
            let tuples = tuples.multi_cartesian_product().take(MAX_UNIVERSE * MAX_UNIVERSE);
            probes.extend(tuples.map(|arguments| Atom { predicate, arguments }));
        }
        let mut first_difference = |pairs: &[(&str, &str)], is_ordered: bool| {
            for (&(first, second), probe) in iproduct!(pairs, &probes) {
                if environments[first] == environments[second] {
                    continue;
                }
                let in_first = logic.entails(&environments[first], &probe.condition())?;
                if (in_first || !is_ordered)
                    && in_first != logic.entails(&environments[second], &probe.condition())?
                {
                    return Ok(Some(probe.clone()));
                }
            }
            Ok(None)
        };
        if world.assumes_equivalence && first_difference(&[("A", "B")], false)?.is_some() {
            return Ok(None);
        }
        first_difference(world.compared, world.is_ordered)
    }
}

/// The sort that the body of `rule` seems to expect of a variable.
fn sort_of(rule: &Rule, variable: u32) -> Sort {
    let is_it = |term: &Term| *term == Term::Var(variable);
    let expected = |atom: &Condition| match atom {
        Condition::Is(term, sort) if is_it(term) => Some(sort.clone()),
        Condition::Compare(how, left, right) if is_it(left) || is_it(right) => {
            let other = if is_it(left) { right } else { left };
            let orders = !matches!(how, Comparison::Equal | Comparison::NotEqual);
            (orders || !walk::reads_in_term(other).is_empty()).then_some(Sort::Int)
        }
        _ => None,
    };
    walk::atoms(&rule.body).into_iter().find_map(expected).unwrap_or(Sort::Term)
}
