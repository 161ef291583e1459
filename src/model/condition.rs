//! Conditions, and the assertions that entail them.

use serde::{Deserialize, Serialize};

use super::{Operand, Sort, Term, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// A relation that `condition` rules define. Arguments are in the order in which they are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Predicate {
    /// `M <-> N`
    Equivalent,
    /// `M -< K`
    Sends,
    /// `K >- M`
    Hears,
    Named(Word),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    True,
    False,
    Compare(Comparison, Term, Term),
    Is(Term, Sort),
    Holds(Predicate, Vec<Term>),
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
    /// An entry of a Boolean table. Only in `condition` and `compose` rules.
    Entry(Operand, Word, Vec<Term>),
    /// `names(K) subset names(M)`. Only in `condition` and `compose` rules.
    NamesSubset(Term, Term),
}

/// An assertion as written between `(|` and `|)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Assertion {
    /// With no entries this is the unit, in either logic.
    Tables(Vec<Entry>),
    Formula(Condition),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    pub table: Word,
    pub keys: Vec<Term>,
    /// The number, in a `nat` table. Anything but a positive integer counts as 0.
    pub value: Option<Term>,
}

fn map_all(terms: &[Term], map: &mut impl FnMut(&Term) -> Term) -> Vec<Term> {
    terms.iter().map(map).collect()
}

impl Condition {
    /// Whether it has neither `not` nor `!=`.
    pub(crate) fn is_affirmative(&self) -> bool {
        match self {
            Self::Not(_) | Self::Compare(Comparison::NotEqual, ..) => false,
            Self::And(left, right) | Self::Or(left, right) => {
                left.is_affirmative() && right.is_affirmative()
            }
            _ => true,
        }
    }

    /// Whether it is a conjunction of equations.
    pub(crate) fn is_equations(&self) -> bool {
        match self {
            Self::And(left, right) => left.is_equations() && right.is_equations(),
            _ => matches!(self, Self::Compare(Comparison::Equal, ..)),
        }
    }

    pub fn negate(self) -> Self {
        Self::Not(Box::new(self))
    }

    pub fn and(self, other: Self) -> Self {
        Self::And(Box::new(self), Box::new(other))
    }

    pub fn or(self, other: Self) -> Self {
        Self::Or(Box::new(self), Box::new(other))
    }

    pub fn map_terms(&self, map: &mut impl FnMut(&Term) -> Term) -> Self {
        match self {
            Self::True | Self::False => self.clone(),
            Self::Compare(how, left, right) => Self::Compare(*how, map(left), map(right)),
            Self::Is(term, sort) => Self::Is(map(term), sort.clone()),
            Self::Holds(predicate, terms) => Self::Holds(*predicate, map_all(terms, map)),
            Self::Not(inner) => inner.map_terms(map).negate(),
            Self::And(left, right) => left.map_terms(map).and(right.map_terms(map)),
            Self::Or(left, right) => left.map_terms(map).or(right.map_terms(map)),
            Self::Entry(whose, table, keys) => Self::Entry(*whose, *table, map_all(keys, map)),
            Self::NamesSubset(few, many) => Self::NamesSubset(map(few), map(many)),
        }
    }

    pub fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        match self {
            Self::True | Self::False => {}
            Self::Compare(_, left, right) | Self::NamesSubset(left, right) => {
                visit(left);
                visit(right);
            }
            Self::Is(term, _) => visit(term),
            Self::Holds(_, terms) | Self::Entry(_, _, terms) => terms.iter().for_each(visit),
            Self::Not(inner) => inner.for_each_term(visit),
            Self::And(left, right) | Self::Or(left, right) => {
                left.for_each_term(visit);
                right.for_each_term(visit);
            }
        }
    }
}

impl Assertion {
    pub const UNIT: Self = Self::Tables(Vec::new());

    pub fn map_terms(&self, map: &mut impl FnMut(&Term) -> Term) -> Self {
        match self {
            Self::Formula(formula) => Self::Formula(formula.map_terms(map)),
            Self::Tables(entries) => {
                let mapped = entries.iter().map(|entry| Entry {
                    table: entry.table,
                    keys: map_all(&entry.keys, map),
                    value: entry.value.as_ref().map(&mut *map),
                });
                Self::Tables(mapped.collect())
            }
        }
    }

    pub fn for_each_term(&self, visit: &mut impl FnMut(&Term)) {
        match self {
            Self::Formula(formula) => formula.for_each_term(visit),
            Self::Tables(entries) => {
                entries
                    .iter()
                    .flat_map(|entry| entry.keys.iter().chain(&entry.value))
                    .for_each(visit);
            }
        }
    }
}
