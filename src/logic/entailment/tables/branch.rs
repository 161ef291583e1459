//! One branch of a derivation: what is left to show, and what its variables are bound to.

use itertools::Itertools;

use super::clause::{Clause, Literal, Origin, Test};
use super::domain::Domain;
use crate::logic::rewriting::shift;
use crate::model::Term;

/// It stands for the values of `head` under the assignments that satisfy all `goals`.
#[derive(Clone, Debug)]
pub(super) struct Branch {
    pub head: Vec<Term>,
    pub goals: Vec<Literal>,
    pub store: Store,
    pub origin: Origin,
    /// How many times a rewrite rule has been run backwards.
    pub narrowings: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Store {
    slots: Vec<Slot>,
    /// Grows whenever something is learnt of a variable.
    pub version: u32,
}

#[derive(Clone, Debug)]
enum Slot {
    Free(Domain),
    Bound(Term),
}

/// A set of tuples, with its variables numbered in order of occurrence: a call, or an answer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    pub terms: Vec<Term>,
    pub domains: Vec<Domain>,
    /// Tests that wait for the variables.
    pub residue: Vec<Literal>,
}

impl Branch {
    pub fn new(clause: &Clause) -> Self {
        let mut store = Store::default();
        store.declare((0..clause.variables).map(|_| Domain::Any));
        let (head, goals) = (clause.head.clone(), clause.body.clone());
        Self { head, goals, store, origin: clause.origin, narrowings: 0 }
    }

    pub fn of_pattern(pattern: &Pattern) -> Self {
        let mut store = Store::default();
        store.declare(pattern.domains.iter().cloned());
        let (head, goals) = (pattern.terms.clone(), pattern.residue.clone());
        let origin = goals.iter().find_map(|goal| goal.origin);
        Self { head, goals, store, origin, narrowings: 0 }
    }

    /// The branch in which `terms` are one of the tuples of `pattern`.
    pub fn matching(self, terms: &[Term], pattern: &Pattern) -> Option<Self> {
        self.joined(terms, &pattern.terms, pattern.domains.iter().cloned(), &pattern.residue)
    }

    /// The branch in which `terms` are the head of `clause`, which has no disjunction.
    pub fn resolved_with(self, terms: &[Term], clause: &Clause) -> Option<Self> {
        self.joined(terms, &clause.head, (0..clause.variables).map(|_| Domain::Any), &clause.body)
    }

    fn joined(
        mut self,
        terms: &[Term],
        others: &[Term],
        domains: impl Iterator<Item = Domain>,
        goals: &[Literal],
    ) -> Option<Self> {
        let first = self.store.declare(domains);
        let shift = |term: &Term| shift(term, first);
        self.goals.extend(goals.iter().map(|goal| Literal {
            test: goal.test.clone(),
            terms: goal.terms.iter().map(shift).collect(),
            origin: goal.origin,
        }));
        let mut pairs = terms.iter().zip(others);
        let fits = terms.len() == others.len()
            && pairs.all(|(term, other)| self.store.unify(term, &shift(other)));
        fits.then_some(self)
    }

    pub fn with(&self, variable: u32, value: &Term) -> Option<Self> {
        let mut branch = self.clone();
        branch.store.unify(&Term::Var(variable), value).then_some(branch)
    }

    /// Replaces an application that another goal repeats by an equality of their values.
    pub fn share_values(&mut self) -> bool {
        let is_same = |one: &Literal, other: &Literal| {
            matches!(one.test, Test::Apply(_) | Test::Narrowed(_))
                && one.test == other.test
                && one.terms[1..] == other.terms[1..]
        };
        let mut pairs = (0..self.goals.len()).array_combinations();
        let repeated = pairs.find(|&[one, other]| is_same(&self.goals[one], &self.goals[other]));
        if let Some([one, other]) = repeated {
            let terms = vec![self.goals[one].terms[0].clone(), self.goals[other].terms[0].clone()];
            self.goals[other] = Literal { test: Test::Equal, terms, origin: self.origin };
        }
        repeated.is_some()
    }

    /// Takes out the goals that no chain of variables links to the head, as a branch without a head.
    pub fn split_off_unrelated(&mut self) -> Option<Self> {
        let (mut linked, mut unrelated) = (variables(&self.head), std::mem::take(&mut self.goals));
        while let Some(index) = unrelated.iter().position(|goal| {
            variables(&goal.terms).iter().any(|variable| linked.contains(variable))
        }) {
            linked.extend(variables(&unrelated[index].terms));
            self.goals.push(unrelated.remove(index));
        }
        (!unrelated.is_empty()).then(|| Self { head: Vec::new(), goals: unrelated, ..self.clone() })
    }

    /// The terms of the head and of the goals.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.head.iter().chain(self.goals.iter().flat_map(|goal| &goal.terms))
    }
}

impl Store {
    /// Adds variables, and returns the index of the first.
    pub fn declare(&mut self, domains: impl Iterator<Item = Domain>) -> u32 {
        let first = self.slots.len() as u32;
        self.slots.extend(domains.map(Slot::Free));
        first
    }

    pub fn resolve(&self, term: &Term) -> Term {
        map_variables(term, &mut |index| match &self.slots[index as usize] {
            Slot::Bound(value) => self.resolve(value),
            Slot::Free(_) => Term::Var(index),
        })
    }

    pub fn resolve_all(&self, terms: &mut [Term]) {
        for term in terms.iter_mut().filter(|term| !term.is_closed()) {
            *term = self.resolve(term);
        }
    }

    fn follow<'a>(&'a self, mut term: &'a Term) -> &'a Term {
        while let Term::Var(index) = term
            && let Slot::Bound(value) = &self.slots[*index as usize]
        {
            term = value;
        }
        term
    }

    /// A domain that holds all values of `term`, the least one unless it is an application.
    pub fn domain(&self, term: &Term) -> Domain {
        match self.follow(term) {
            Term::Var(index) => match &self.slots[*index as usize] {
                Slot::Free(domain) => domain.clone(),
                Slot::Bound(value) => self.domain(value),
            },
            Term::Int(number) => Domain::Int(Some(number.clone()), Some(number.clone())),
            Term::Name(_) => Domain::Name,
            Term::App(_) => Domain::Any,
        }
    }

    /// Confines `term` to `domain`; false if that leaves it no value.
    pub fn confine(&mut self, term: &Term, domain: &Domain) -> bool {
        let index = match self.follow(term) {
            Term::Var(index) => *index,
            other => return domain.admits(other),
        };
        let before = self.domain(term);
        let Some(after) = before.meet(domain) else { return false };
        if after != before {
            let only = after.values(1).and_then(|mut values| values.next());
            self.set(index, only.map_or(Slot::Free(after), Slot::Bound));
        }
        true
    }

    pub fn unify(&mut self, left: &Term, right: &Term) -> bool {
        match (self.follow(left).clone(), self.follow(right).clone()) {
            (left, right) if left == right => true,
            (Term::Var(index), other) | (other, Term::Var(index)) => {
                let (other, domain) = (self.resolve(&other), self.domain(&Term::Var(index)));
                let fits = !has_variable(&other, index) && self.confine(&other, &domain);
                if fits {
                    self.set(index, Slot::Bound(other));
                }
                fits
            }
            (Term::App(left), Term::App(right)) => {
                let mut pairs = left.arguments.iter().zip(&right.arguments);
                left.symbol == right.symbol
                    && left.arguments.len() == right.arguments.len()
                    && pairs.all(|(left, right)| self.unify(left, right))
            }
            _ => false,
        }
    }

    /// Whether `terms` unify with `patterns`, which have so many `variables` of their own.
    pub fn may_match(&self, terms: &[Term], patterns: &[Term], variables: u32) -> bool {
        let mut store = self.clone();
        let first = store.declare((0..variables).map(|_| Domain::Any));
        terms.iter().zip(patterns).all(|(term, pattern)| store.unify(term, &shift(pattern, first)))
    }

    fn set(&mut self, index: u32, slot: Slot) {
        self.slots[index as usize] = slot;
        self.version += 1;
    }

    /// The tuples that `terms` stand for where `residue` holds.
    pub fn pattern(&self, terms: &[Term], residue: &[Literal]) -> Pattern {
        let mut order = Vec::new();
        let mut renumber = |term: &Term| {
            map_variables(&self.resolve(term), &mut |index| {
                let position = order.iter().position(|&seen| seen == index).unwrap_or_else(|| {
                    order.push(index);
                    order.len() - 1
                });
                Term::Var(position as u32)
            })
        };
        let terms = terms.iter().map(&mut renumber).collect();
        let mut kept: Vec<Literal> = Vec::new();
        for goal in residue {
            let terms = goal.terms.iter().map(&mut renumber).collect();
            let goal = Literal { test: goal.test.clone(), terms, origin: goal.origin };
            if !kept.contains(&goal) {
                kept.push(goal);
            }
        }
        let domains = order.iter().map(|&index| self.domain(&Term::Var(index))).collect();
        Pattern { terms, domains, residue: kept }
    }
}

impl Pattern {
    pub fn is_closed(&self) -> bool {
        self.domains.is_empty()
    }

    /// Whether this pattern, which has no residue, holds every tuple of `other`.
    pub fn subsumes(&self, other: &Self) -> bool {
        let mut values = vec![None; self.domains.len()];
        self.terms.iter().zip(&other.terms).all(|(mine, its)| mine.matches(its, &mut values))
            && self.domains.iter().zip(values).all(|(domain, value)| match value {
                Some(Term::Var(index)) => domain.includes(&other.domains[index as usize]),
                Some(value) => domain.admits(&value),
                None => true,
            })
    }
}

fn map_variables(term: &Term, map: &mut impl FnMut(u32) -> Term) -> Term {
    match term {
        Term::Var(index) => map(*index),
        Term::App(application) if !term.is_closed() => {
            let arguments = application.arguments.iter().map(|term| map_variables(term, map));
            Term::apply(application.symbol, arguments.collect())
        }
        _ => term.clone(),
    }
}

fn has_variable(term: &Term, index: u32) -> bool {
    variables([term]).contains(&index)
}

/// The variables of `terms`, each once, in order of occurrence.
pub(super) fn variables<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Vec<u32> {
    fn collect(term: &Term, found: &mut Vec<u32>) {
        match term {
            Term::Var(index) if !found.contains(index) => found.push(*index),
            Term::App(application) if !term.is_closed() => {
                application.arguments.iter().for_each(|term| collect(term, found));
            }
            _ => {}
        }
    }
    let mut found = Vec::new();
    terms.into_iter().for_each(|term| collect(term, &mut found));
    found
}
