//! What a file says about its agents.

use super::{Agent, Assertion, Condition, Observes, Place, Requisite, Satisfies, Term, Word};

/// A named statement of any calculus.
#[derive(Clone, Debug)]
pub struct Statement<P = Proposition> {
    pub name: Word,
    pub keyword: Keyword,
    pub proposition: P,
    pub place: Place,
}

impl<P> Statement<P> {
    pub fn map<Q>(self, map: impl FnOnce(P) -> Q) -> Statement<Q> {
        let Self { name, keyword, proposition, place } = self;
        Statement { name, keyword, proposition: map(proposition), place }
    }
}

/// How a statement is expected to come out. It sets the exit status and nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Claim,
    Refute,
    Estimate,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Proposition {
    /// `~`, `~~` and the simulations.
    Behaves(Behaviour, Comparand),
    /// `~=`
    StronglyCongruent(Comparand),
    /// `==`
    StructurallyCongruent(Agent, Agent),
    Reaches(Reaches),
    Requisite(Requisite),
    Satisfies(Satisfies),
    /// The relations on traces, and `branching_bisimilar`.
    Observes(Observes),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Behaviour {
    /// Whether `tau` steps may be added to and left out of an answer.
    pub weak: bool,
    /// Bisimilarity if set; otherwise the left agent answers the right one's moves.
    pub symmetric: bool,
}

/// Two agents, and the environment that they start in.
#[derive(Clone, Debug, PartialEq)]
pub struct Comparand {
    pub left: Agent,
    pub right: Agent,
    pub under: Assertion,
    /// Help for the search. It is checked like any evidence, and is no part of the meaning.
    pub invariants: Vec<Invariant>,
}

/// `invariant forall n: int, m: int: P related Q if C`, in which `Term::Var(i)` is the `i`th binder.
#[derive(Clone, Debug, PartialEq)]
pub struct Invariant {
    pub binders: Vec<super::Binder>,
    pub left: Agent,
    pub right: Agent,
    pub constraint: Condition,
    pub place: Place,
}

/// `agent reaches 'subject<objects> with condition`
#[derive(Clone, Debug, PartialEq)]
pub struct Reaches {
    pub agent: Agent,
    pub subject: Term,
    pub objects: Vec<Term>,
    pub condition: Condition,
}
