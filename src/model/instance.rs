//! A psi-calculus instance: its assertion logic and its `condition` rules.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{Condition, Equation, Place, Predicate, Term, Word};

#[derive(Clone, Debug)]
pub struct Instance {
    pub name: Word,
    pub assertions: Assertions,
    /// In the order of the file. They are stratified.
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub enum Assertions {
    /// With no table, the unit is the only assertion.
    Tables(IndexMap<Word, Table>),
    /// With the `equation` axioms.
    Formulas(Vec<Equation>),
    /// With the `equation` axioms. An assertion is a formula that has only `=` and `and`.
    Equations(Vec<Equation>),
}

#[derive(Clone, Debug)]
pub struct Table {
    /// The variables of `compose`: `Term::Var(i)` in it is the `i`th key.
    pub keys: Vec<Word>,
    /// The file's rule, or else `or` or `max`.
    pub compose: Compose,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Compose {
    Boolean(Condition),
    Nat(Number),
}

#[derive(Clone, Debug)]
pub enum Number {
    Term(Term),
    If(Condition, Box<Number>, Box<Number>),
}

/// `condition HEAD if BODY;` A variable that is not in the head is existential over the body.
#[derive(Clone, Debug)]
pub struct Rule {
    pub variables: Vec<Word>,
    pub predicate: Predicate,
    pub head: Vec<Term>,
    pub body: Condition,
    pub place: Place,
}

impl Instance {
    /// Whether the unit is the only assertion, so that frames and extensions play no part.
    pub fn has_only_unit(&self) -> bool {
        matches!(&self.assertions, Assertions::Tables(tables) if tables.is_empty())
    }

    /// The `equation` axioms, unless the assertions are tables.
    pub(crate) fn axioms(&self) -> Option<&[Equation]> {
        match &self.assertions {
            Assertions::Tables(_) => None,
            Assertions::Formulas(axioms) | Assertions::Equations(axioms) => Some(axioms),
        }
    }

    pub(crate) fn has_equations(&self) -> bool {
        matches!(self.assertions, Assertions::Equations(_))
    }

    /// Whether no rule has `not` or `!=`.
    pub(crate) fn has_affirmative_rules(&self) -> bool {
        self.rules.iter().all(|rule| rule.body.is_affirmative())
    }

    pub fn rules_of(&self, predicate: Predicate) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(move |rule| rule.predicate == predicate)
    }
}

impl Table {
    pub fn is_nat(&self) -> bool {
        matches!(self.compose, Compose::Nat(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Requisite {
    ChannelSymmetry,
    ChannelTransitivity,
    Identity,
    Commutativity,
    Associativity,
    Compositionality,
    OutputSupport,
    InputSupport,
    FiniteTables,
    Confluence,
    Termination,
    Weakening,
}

impl Requisite {
    pub const ALL: [Self; 12] = [
        Self::ChannelSymmetry,
        Self::ChannelTransitivity,
        Self::Identity,
        Self::Commutativity,
        Self::Associativity,
        Self::Compositionality,
        Self::OutputSupport,
        Self::InputSupport,
        Self::FiniteTables,
        Self::Confluence,
        Self::Termination,
        Self::Weakening,
    ];

    /// Those on which Theorems 8, 10 and 11 rest.
    pub const STRUCTURAL: &[Self] = Self::ALL.split_at(9).0;

    pub fn keyword(self) -> &'static str {
        match self {
            Self::ChannelSymmetry => "channel_symmetry",
            Self::ChannelTransitivity => "channel_transitivity",
            Self::Identity => "identity",
            Self::Commutativity => "commutativity",
            Self::Associativity => "associativity",
            Self::Compositionality => "compositionality",
            Self::OutputSupport => "output_support",
            Self::InputSupport => "input_support",
            Self::FiniteTables => "finite_tables",
            Self::Confluence => "confluence",
            Self::Termination => "termination",
            Self::Weakening => "weakening",
        }
    }
}
