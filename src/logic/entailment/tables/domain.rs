//! The values that an unbound variable may still take.

use dashu::integer::IBig;

use crate::model::{Members, Sort, Term};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Domain {
    Any,
    Name,
    /// The integers between the bounds, both included. Never empty.
    Int(Option<IBig>, Option<IBig>),
}

impl Domain {
    pub const INT: Self = Self::Int(None, None);

    /// The sort's values, unless they are a list of constants or there are none.
    pub fn of_sort(sort: &Sort) -> Option<Self> {
        match sort {
            Sort::Term => Some(Self::Any),
            Sort::Name => Some(Self::Name),
            Sort::Int => Some(Self::INT),
            Sort::Nat => Some(Self::Int(Some(IBig::ZERO), None)),
            Sort::Finite(sort) => match &sort.members {
                Members::Range(low, high) => Self::between(Some(low.clone()), Some(high.clone())),
                Members::Constants(_) => None,
            },
        }
    }

    fn between(low: Option<IBig>, high: Option<IBig>) -> Option<Self> {
        let empty = matches!((&low, &high), (Some(low), Some(high)) if low > high);
        (!empty).then_some(Self::Int(low, high))
    }

    /// The intersection, unless it is empty.
    pub fn meet(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Any, domain) | (domain, Self::Any) => Some(domain.clone()),
            (Self::Name, Self::Name) => Some(Self::Name),
            (Self::Int(low, high), Self::Int(other_low, other_high)) => Self::between(
                low.iter().chain(other_low).max().cloned(),
                high.iter().chain(other_high).min().cloned(),
            ),
            _ => None,
        }
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.meet(other).as_ref() == Some(other)
    }

    /// Whether it holds `term`, which is not a variable but may have some in it.
    pub fn admits(&self, term: &Term) -> bool {
        match (self, term) {
            (Self::Any, _) | (Self::Name, Term::Name(_)) => true,
            (Self::Int(low, high), Term::Int(number)) => {
                low.as_ref().is_none_or(|low| low <= number)
                    && high.as_ref().is_none_or(|high| number <= high)
            }
            _ => false,
        }
    }

    /// All its values, if there are at most `limit`.
    pub fn values(&self, limit: usize) -> Option<impl ExactSizeIterator<Item = Term> + use<>> {
        let Self::Int(Some(low), Some(high)) = self else { return None };
        let count = usize::try_from(high - low + IBig::ONE).ok().filter(|&count| count <= limit)?;
        let low = low.clone();
        Some((0..count).map(move |offset| Term::Int(&low + IBig::from(offset))))
    }
}
