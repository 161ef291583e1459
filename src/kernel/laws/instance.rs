//! Instances of a lemma, and which of them Theorems 8 and 10 allow.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::canonical::is_evaluation_stable;
use super::chain::{Claim, Hole, Setting};
use super::parts::{Bound, children, head, names_in};
use crate::model::{Agent, Assertion, Name, Part, Sort, Term};

/// Two closed agents that are bisimilar under an assertion.
#[derive(Clone, Debug)]
pub struct Fact {
    pub left: Agent,
    pub right: Agent,
    pub under: Assertion,
    /// Whether that is `~=`, and not only `~`.
    pub is_congruent: bool,
}

/// A term for each free name of a fact. Its variables are those of the hole.
#[derive(Default)]
pub struct Instance(BTreeMap<Name, Term>);

impl Instance {
    /// The substitution that makes the fact's sides `left` and `right`, exactly as written.
    pub fn of(fact: &Fact, left: &Agent, right: &Agent) -> Option<Self> {
        let mut instance = Self::default();
        (instance.agent(&fact.left, left, 0) && instance.agent(&fact.right, right, 0))
            .then_some(instance)
    }

    /// Each name of the fact, and what it becomes.
    pub(crate) fn images(&self) -> impl Iterator<Item = (&Name, &Term)> {
        self.0.iter()
    }

    /// `~=` lets a name become any value of the default sort. Any other name must stay a name, apart
    /// from the rest, whatever is received around the hole or substituted in the statement.
    pub fn is_sound(&self, fact: &Fact, setting: Setting<'_>, hole: &Hole) -> bool {
        let default = &setting.context.model.data.default_sort;
        let substitutes = fact.is_congruent && is_evaluation_stable(setting.context);
        let binder = |index: u32| &hole.scope[hole.scope.len() - 1 - index as usize];
        let is_value = |term: &Term| match *term {
            Term::Var(index) => match binder(index) {
                Bound::Restricted => includes(default, &Sort::Name),
                Bound::Received(sort) => includes(default, sort),
            },
            _ => default.contains(term),
        };
        let stays_a_name = |term: &Term| match *term {
            Term::Var(index) => *binder(index) == Bound::Restricted,
            Term::Name(_) => substitutes || setting.claim != Claim::Congruent,
            Term::Int(_) | Term::App(_) => false,
        };
        let asserted: Vec<Term> = names_in(&fact.under).into_iter().map(Term::from).collect();
        let keeps_asserted = |name: &Term, value: &Term| {
            name == value || !(asserted.contains(name) || asserted.contains(value))
        };
        let renamed = || self.0.iter().filter(|(_, value)| !(substitutes && is_value(value)));
        (fact.under == Assertion::UNIT || fact.under == *setting.under)
            && renamed()
                .all(|(&name, value)| stays_a_name(value) && keeps_asserted(&name.into(), value))
            && renamed().map(|(_, value)| value).all_unique()
    }

    fn agent(&mut self, pattern: &Agent, subject: &Agent, depth: u32) -> bool {
        if blank(pattern) != blank(subject) {
            return false;
        }
        let ((patterns, own), (terms, _)) = (terms_of(pattern), terms_of(subject));
        patterns
            .iter()
            .zip(&terms)
            .all(|((pattern, bound), (term, _))| self.term(pattern, term, depth + bound))
            && children(pattern)
                .iter()
                .zip(&children(subject))
                .all(|(pattern, child)| self.agent(pattern, child, depth + own))
    }

    fn term(&mut self, pattern: &Term, term: &Term, depth: u32) -> bool {
        match (pattern, term) {
            (Term::Name(name), _) => lower(term, depth).is_some_and(|value| {
                *self.0.entry(*name).or_insert_with(|| value.clone()) == value
            }),
            (Term::App(pattern), Term::App(term)) => {
                let mut pairs = pattern.arguments.iter().zip(&term.arguments);
                pattern.symbol == term.symbol
                    && pattern.arguments.len() == term.arguments.len()
                    && pairs.all(|(pattern, term)| self.term(pattern, term, depth))
            }
            _ => pattern == term,
        }
    }
}

/// The outermost operator alone, with 0 for each of its terms.
pub fn blank(agent: &Agent) -> Agent {
    head(agent).map_terms(0, &|_, _| false, &mut |_, _| Term::int(0))
}

/// The outermost operator's terms, each with the binders that it is under, and those of its sub-agents.
fn terms_of(agent: &Agent) -> (Vec<(Term, u32)>, u32) {
    let (mut terms, mut own) = (Vec::new(), 0);
    agent.form().for_each_part(&mut |part| match part {
        Part::Term(term, bound) => terms.push((term.clone(), bound)),
        Part::Agent(_, bound) => own = bound,
    });
    (terms, own)
}

/// The term as it reads outside `binders` binders, unless it uses one of them.
fn lower(term: &Term, binders: u32) -> Option<Term> {
    let mut is_captured = false;
    let lowered = term.map_leaves(&mut |leaf| {
        let Term::Var(index) = leaf else { return None };
        is_captured |= *index < binders;
        index.checked_sub(binders).map(Term::Var)
    });
    (!is_captured).then_some(lowered)
}

fn includes(wide: &Sort, narrow: &Sort) -> bool {
    wide == narrow || matches!((wide, narrow), (Sort::Term, _) | (Sort::Int, Sort::Nat))
}
