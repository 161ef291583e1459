//! The lexicographic path order, which is well founded and kept by contexts and substitutions.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use crate::logic::smt::walk::mentions;
use crate::model::Term;

/// A well-founded preorder on the roots of terms that are no variables.
pub(crate) trait Precedence {
    fn compare(&self, upper: &Term, lower: &Term) -> Ordering;

    /// The arguments of `term`, in the order in which they are compared.
    fn arguments<'t>(&self, term: &'t Term) -> Vec<&'t Term> {
        term.parts().iter().collect()
    }
}

/// Whether each instance of `upper` is above that of `lower`.
pub(crate) fn is_above(precedence: &impl Precedence, upper: &Term, lower: &Term) -> bool {
    Comparer { precedence, known: FxHashMap::default() }.is_above(upper, lower)
}

struct Comparer<'a, P> {
    precedence: &'a P,
    /// Without it the comparison takes exponential time.
    known: FxHashMap<(&'a Term, &'a Term), bool>,
}

impl<'a, P: Precedence> Comparer<'a, P> {
    fn is_above(&mut self, upper: &'a Term, lower: &'a Term) -> bool {
        if let Some(&known) = self.known.get(&(upper, lower)) {
            return known;
        }
        let is_above = match (upper, lower) {
            (Term::Var(_), _) => false,
            (_, Term::Var(index)) => mentions(upper, *index),
            _ => {
                upper.parts().iter().any(|part| part == lower || self.is_above(part, lower))
                    || (self.is_above_at_root(upper, lower)
                        && lower.parts().iter().all(|part| self.is_above(upper, part)))
            }
        };
        self.known.insert((upper, lower), is_above);
        is_above
    }

    fn is_above_at_root(&mut self, upper: &'a Term, lower: &'a Term) -> bool {
        let order = self.precedence.compare(upper, lower);
        if order.is_ne() {
            return order.is_gt();
        }
        let [ours, theirs] = [upper, lower].map(|term| self.precedence.arguments(term));
        let difference = ours.into_iter().zip(theirs).find(|(ours, theirs)| ours != theirs);
        difference.is_some_and(|(ours, theirs)| self.is_above(ours, theirs))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Symbol, Word};

    struct Alphabetical;

    impl Precedence for Alphabetical {
        fn compare(&self, upper: &Term, lower: &Term) -> Ordering {
            upper.to_string().chars().next().cmp(&lower.to_string().chars().next())
        }
    }

    fn apply<const N: usize>(symbol: &str, arguments: [&Term; N]) -> Term {
        Term::apply(Symbol::Constructor(Word::new(symbol)), arguments.map(Term::clone).into())
    }

    #[test]
    fn associativity_goes_one_way_and_commutativity_neither() {
        let [x, y, z] = &[0, 1, 2].map(Term::Var);
        let (left, right) =
            (apply("f", [&apply("f", [x, y]), z]), apply("f", [x, &apply("f", [y, z])]));
        assert!(is_above(&Alphabetical, &left, &right) && !is_above(&Alphabetical, &right, &left));
        assert!(!is_above(&Alphabetical, &apply("f", [x, y]), &apply("f", [y, x])));
    }

    #[test]
    fn a_greater_symbol_is_above_only_what_has_no_other_variable() {
        let [x, y] = &[0, 1].map(Term::Var);
        assert!(is_above(&Alphabetical, &apply("g", [x]), &apply("f", [x, x])));
        assert!(!is_above(&Alphabetical, &apply("g", [x]), &apply("f", [x, y])));
        assert!(!is_above(&Alphabetical, &apply("g", [x]), &apply("f", [&apply("g", [x])])));
    }
}
