//! `Ψ ⊢ φ`, in both assertion logics.

use crate::limits::{Budget, Undecided};
use crate::model::{Assertion, Condition, Model, Name, Term};

/// An evaluated assertion. It is cheap to clone and to hash; the default is the unit.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Environment;

impl Environment {
    /// Visits each name that it mentions.
    pub fn for_each_name(&self, _visit: &mut impl FnMut(Name)) {}
}

/// What to solve for `K`, given a subject `M` in normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Query {
    /// `M <-> K`
    EquivalentAfter,
    /// `K <-> M`
    EquivalentBefore,
    /// `M -< K`
    SentOn,
    /// `K >- M`
    HeardFrom,
}

/// Normal forms `K` that answer a query, sorted. Each one is a true answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channels {
    pub terms: Vec<Term>,
    pub coverage: Coverage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coverage {
    /// There is no other answer.
    All,
    /// For every answer `K`, one is listed whose names are all in `K` or `Name::Spare`.
    LeastNames,
    /// Nothing is known of the other answers.
    Some,
}

/// Entailment for one instance, with its caches.
#[derive(Clone)]
pub struct Logic<'m> {
    pub model: &'m Model,
    pub budget: Budget,
}

impl<'m> Logic<'m> {
    pub fn new(model: &'m Model, budget: &Budget) -> Self {
        Self { model, budget: budget.clone() }
    }

    /// Evaluates a closed assertion.
    pub fn assert(&mut self, _: &Assertion) -> Result<Environment, Undecided> {
        Ok(Environment)
    }

    /// `left ⊗ right`
    pub fn compose(
        &mut self,
        _left: &Environment,
        _right: &Environment,
    ) -> Result<Environment, Undecided> {
        Ok(Environment)
    }

    /// Whether `environment` entails the closed `condition`, whose terms need not be evaluated.
    pub fn entails(&mut self, _: &Environment, _: &Condition) -> Result<bool, Undecided> {
        Err(Undecided::because("entailment is not decided yet"))
    }

    pub fn channels(
        &mut self,
        _: &Environment,
        _: Query,
        _subject: &Term,
    ) -> Result<Channels, Undecided> {
        Err(Undecided::because("entailment is not decided yet"))
    }
}
