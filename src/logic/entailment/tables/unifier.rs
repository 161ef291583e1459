//! Plain unification: that of the logic program, with no variable confined to a domain.

use super::branch::Store;
use super::domain::Domain;
use crate::model::Term;

/// A most general unifier.
pub struct Unifier(Store);

impl Unifier {
    pub fn of(left: &Term, right: &Term) -> Option<Self> {
        Self::of_all(std::slice::from_ref(left), std::slice::from_ref(right))
    }

    pub(crate) fn of_all(left: &[Term], right: &[Term]) -> Option<Self> {
        let mut store = with_variables(Store::default(), left.iter().chain(right));
        left.iter().zip(right).all(|(left, right)| store.unify(left, right)).then_some(Self(store))
    }

    pub fn apply(&self, term: &Term) -> Term {
        with_variables(self.0.clone(), [term]).resolve(term)
    }

    /// Applies it to `terms`, and numbers the variables that are left in order of occurrence.
    pub(crate) fn apply_and_renumber(self, terms: &[Term]) -> Vec<Term> {
        with_variables(self.0, terms).pattern(terms, &[]).terms
    }
}

/// `store`, with at least the variables of `terms`.
fn with_variables<'a>(mut store: Store, terms: impl IntoIterator<Item = &'a Term>) -> Store {
    let count = terms.into_iter().map(Term::loose).max().unwrap_or(0);
    store.declare((0..count).map(|_| Domain::Any));
    store
}
