//! Sorts: the sets of values that a variable may take.

use std::sync::Arc;

use dashu::integer::IBig;

use super::{Data, Domain, Symbol, Term, Word};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Name,
    Int,
    Nat,
    Term,
    Finite(Arc<FiniteSort>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FiniteSort {
    pub name: Word,
    pub members: Members,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Members {
    /// Both bounds are included.
    Range(IBig, IBig),
    /// In a loaded model, only those that no rule rewrites.
    Constants(Vec<Word>),
}

impl Sort {
    /// Whether the normal form `value` is of this sort.
    pub fn contains(&self, value: &Term) -> bool {
        match (self, value) {
            (Self::Term, _) | (Self::Name, Term::Name(_)) | (Self::Int, Term::Int(_)) => true,
            (Self::Nat, Term::Int(number)) => *number >= IBig::ZERO,
            (Self::Finite(sort), _) => sort.contains(value),
            _ => false,
        }
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Int => "int",
            Self::Nat => "nat",
            Self::Term => "term",
            Self::Finite(sort) => sort.name.as_str(),
        }
    }
}

impl FiniteSort {
    pub fn contains(&self, value: &Term) -> bool {
        match (&self.members, value) {
            (Members::Range(low, high), Term::Int(number)) => low <= number && number <= high,
            (Members::Constants(constants), Term::App(applied)) => {
                matches!(applied.symbol, Symbol::Constructor(word) if constants.contains(&word))
                    && applied.arguments.is_empty()
            }
            _ => false,
        }
    }

    /// The values in order, lazily: a range may be very long.
    pub fn values(&self) -> Box<dyn Iterator<Item = Term> + '_> {
        match &self.members {
            Members::Range(low, high) => {
                let upwards = std::iter::successors(Some(low.clone()), |n| Some(n + IBig::ONE));
                Box::new(upwards.take_while(move |number| number <= high).map(Term::Int))
            }
            Members::Constants(constants) => {
                Box::new(constants.iter().copied().map(Term::constant))
            }
        }
    }
}

impl Data {
    /// Takes each constant that a rule rewrites out of its sorts, whose values are normal forms.
    /// This is the one place that decides it: everything else reads the members that are left.
    pub(super) fn keep_sorts_to_values(&mut self) {
        let sorts = self.sorts.iter().map(|(&name, sort)| (name, self.values_of(sort)));
        let sets = self.set_sorts.iter().map(|(&name, sets)| (name, self.values_in(sets)));
        (self.sorts, self.set_sorts, self.default_sort) =
            (sorts.collect(), sets.collect(), self.values_of(&self.default_sort));
    }

    fn values_of(&self, sort: &Sort) -> Sort {
        let Sort::Finite(finite) = sort else { return sort.clone() };
        let Members::Constants(constants) = &finite.members else { return sort.clone() };
        let is_value = |constant: &Word| !self.is_evaluated(Symbol::Constructor(*constant));
        let members = Members::Constants(constants.iter().copied().filter(is_value).collect());
        Sort::Finite(Arc::new(FiniteSort { name: finite.name, members }))
    }

    fn values_in(&self, domain: &Domain) -> Domain {
        match domain {
            Domain::Plain(sort) => Domain::Plain(self.values_of(sort)),
            Domain::Subsets(name, of) => Domain::Subsets(*name, self.values_in(of).into()),
        }
    }
}
