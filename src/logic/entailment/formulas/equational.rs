//! Entailment where assertions are equations: an equality must follow by equational logic, and the
//! connectives combine the answers. Z3 has no part in it.

use indexmap::IndexSet;
use itertools::Itertools;

use super::decision::Outcome;
use super::explanation::{Equality, Explanation};
use super::{Formulas, unsettled};
use crate::limits::{Budget, Undecided};
use crate::logic::entailment::{Environment, both};
use crate::logic::smt::walk::conjuncts;
use crate::model::{Comparison, Condition, Term};

/// The most instances of one axiom that are made without a match.
const MAX_BLIND_INSTANCES: usize = 256;

/// The equalities among the conjuncts of some formulas.
pub(crate) fn equalities<'a>(formulas: impl IntoIterator<Item = &'a Condition>) -> Vec<Equality> {
    let sides = formulas.into_iter().flat_map(conjuncts).filter_map(|conjunct| match conjunct {
        Condition::Compare(Comparison::Equal, left, right) => Some((left.clone(), right.clone())),
        _ => None,
    });
    sides.collect()
}

impl Formulas<'_> {
    /// `formula` is expanded, so its only atoms are `=` and `!=`.
    pub(super) fn follows_equationally(
        &mut self,
        environment: &Environment,
        formula: &Condition,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let mut follows = |part| self.follows_equationally(environment, part, budget);
        match formula {
            Condition::True | Condition::False => Ok(*formula == Condition::True),
            Condition::Not(inner) => Ok(!follows(inner)?),
            Condition::And(left, right) => both(follows(left), || follows(right)),
            Condition::Or(left, right) => {
                Ok(!both(follows(left).map(|it| !it), || Ok(!follows(right)?))?)
            }
            Condition::Compare(how @ (Comparison::Equal | Comparison::NotEqual), left, right) => {
                let equal = self.equates(environment, left, right, budget);
                let equal = equal.map_err(|why| unsettled(environment, formula, why))?;
                Ok(equal == (*how == Comparison::Equal))
            }
            _ => Err(Undecided::Because(format!("`{formula}` is not about equalities"))),
        }
    }

    fn equates(
        &mut self,
        environment: &Environment,
        left: &Term,
        right: &Term,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let equal = equalities(environment.conjuncts());
        let shows = |explanation: &Explanation| {
            explanation.ends() == Some((left, right))
                && explanation.assumed.iter().all(|equality| equal.contains(equality))
        };
        if let Some(given) = self.given.iter().find(|given| shows(given)) {
            self.explanations.insert(given.clone());
            return Ok(true);
        }
        let (mut terms, apart) =
            (self.terms(environment.conjuncts()), [vec![left.clone(), right.clone()]]);
        apart[0].iter().for_each(|side| side.subterms(&mut terms));
        let mut outcome = self.examine(&terms, &equal, &apart, budget)?;
        if matches!(outcome, Outcome::Open(_)) {
            outcome = self.examine(&self.with_instances(terms), &equal, &apart, budget)?;
        }
        match outcome {
            Outcome::Clash(explanation, _) if shows(&explanation) => {
                self.explanations.insert(explanation);
                Ok(true)
            }
            Outcome::Model => Ok(false),
            _ => Err(self.nothing_found()),
        }
    }

    /// Adds the axioms' sides at these terms, as a proof may pass through one that nothing suggests.
    fn with_instances(&self, mut terms: IndexSet<Term>) -> IndexSet<Term> {
        let at_hand = terms.clone();
        for axiom in self.equations {
            let choices = axiom.variables.iter().map(|_| at_hand.iter().cloned());
            for values in choices.multi_cartesian_product().take(MAX_BLIND_INSTANCES) {
                axiom.left.instantiate(&values).subterms(&mut terms);
                axiom.right.instantiate(&values).subterms(&mut terms);
            }
        }
        terms
    }
}
