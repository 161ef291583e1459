//! The data and the locations of a network calculus.

use dashu::rational::RBig;
use indexmap::IndexSet;

use crate::model::set::{self, provided, provided_name};
use crate::model::{Data, Symbol, Term, Word};
use crate::syntax::Dialect;

/// The position of a location among a world's.
pub type Location = usize;

#[derive(Clone, Debug)]
pub struct World {
    pub dialect: Dialect,
    pub data: Data,
    pub locations: IndexSet<Word>,
    /// Of each location. CSDT and `forall` have none.
    pub coordinates: Vec<(RBig, RBig)>,
}

impl World {
    /// The location that a normal form is, if it is one.
    pub fn location(&self, value: &Term) -> Option<Location> {
        match value {
            Term::App(application) if application.arguments.is_empty() => {
                let Symbol::Constructor(word) = application.symbol else { return None };
                self.locations.get_index_of(&word)
            }
            _ => None,
        }
    }

    /// The members of a set of locations, or all locations for `all`.
    pub fn locations_in(&self, value: &Term) -> Option<Vec<Location>> {
        if *value == Ambient::All.term() {
            return Some((0..self.locations.len()).collect());
        }
        value.members()?.iter().map(|member| self.location(member)).collect()
    }

    pub fn squared_distance(&self, from: Location, to: Location) -> RBig {
        let ((x1, y1), (x2, y2)) = (&self.coordinates[from], &self.coordinates[to]);
        (x1 - x2).sqr() + (y1 - y2).sqr()
    }

    /// Whether `in`, `subset` or `is` of a sort of sets holds of the normal forms `values`.
    pub fn holds(&self, predicate: Word, values: &[Term]) -> bool {
        match (predicate.as_str(), values) {
            (set::MEMBER, [one, all]) => all.members().is_some_and(|all| all.contains(one)),
            (set::SUBSET, [few, many]) => (few.members().zip(many.members()))
                .is_some_and(|(few, many)| few.iter().all(|one| many.contains(one))),
            (_, [value]) => provided_name(predicate)
                .and_then(|test| self.data.set_sorts.get(&Word::new(test.strip_prefix("is ")?)))
                .is_some_and(|sort| sort.contains(value)),
            _ => false,
        }
    }
}

/// A word that a process may use without a declaration. All but `all` are read from its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ambient {
    All,
    Id,
    Loc,
    Normal,
    High,
    Here,
}

impl Ambient {
    pub const OF_NODE: [Self; 5] = [Self::Id, Self::Loc, Self::Normal, Self::High, Self::Here];

    pub fn spelling(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Id => "id",
            Self::Loc => "loc",
            Self::Normal => "N",
            Self::High => "H",
            Self::Here => "here",
        }
    }

    /// The constant that stands for it until it is read.
    pub fn term(self) -> Term {
        Term::constant(provided(self.spelling()))
    }

    /// The word of a node that `term` stands for, if any.
    pub fn of(term: &Term) -> Option<Self> {
        let Term::App(application) = term else { return None };
        let Symbol::Constructor(word) = application.symbol else { return None };
        let name = provided_name(word)?;
        Self::OF_NODE.into_iter().find(|ambient| ambient.spelling() == name)
    }

    pub(crate) fn is_in(self, term: &Term) -> bool {
        let Term::App(application) = term else { return false };
        Self::of(term) == Some(self) || application.arguments.iter().any(|part| self.is_in(part))
    }

    /// Whether `term` reads anything from its node.
    pub fn is_read_by(term: &Term) -> bool {
        let Term::App(application) = term else { return false };
        Self::of(term).is_some() || application.arguments.iter().any(Self::is_read_by)
    }
}
