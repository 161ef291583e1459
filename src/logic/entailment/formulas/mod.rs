//! The logic of formulas, where `Ψ ⊢ φ` is implication under the instance's equations, and the
//! logic of equations, which asks that only of equalities.

mod completion;
mod countermodel;
mod decision;
mod encoding;
mod equational;
mod expansion;
mod explanation;
mod graph;
mod knowledge;
mod solutions;

use indexmap::IndexSet;

pub(crate) use self::equational::equalities;
use self::expansion::{Bound, Expansion};
pub use self::explanation::Explanation;
pub(crate) use self::graph::shrinking;
pub(crate) use self::knowledge::Knowledge;
use super::memo::Memo;
use super::{Environment, both};
use crate::limits::{Budget, Undecided};
use crate::model::{Condition, Equation, Model, Place, Term};

#[derive(Clone)]
pub(super) struct Formulas<'m> {
    model: &'m Model,
    equations: &'m [Equation],
    entailed: Memo<(Environment, Condition), bool>,
    /// Explanations from a certificate, already replayed, which are tried before egg.
    given: Vec<Explanation>,
    /// The explanations on which the answers so far rest.
    pub explanations: IndexSet<Explanation>,
    pub consulted_solver: bool,
}

impl<'m> Formulas<'m> {
    pub fn new(model: &'m Model, equations: &'m [Equation]) -> Self {
        Self {
            model,
            equations,
            entailed: Memo::default(),
            given: Vec::new(),
            explanations: IndexSet::new(),
            consulted_solver: false,
        }
    }

    pub fn admit(&mut self, explanation: Explanation) -> Result<(), usize> {
        explanation.replay(self.equations)?;
        self.given.push(explanation);
        Ok(())
    }

    pub fn assert(&self, formula: &Condition, budget: &Budget) -> Result<Environment, Undecided> {
        fn split(formula: Condition, conjuncts: &mut Vec<Condition>) {
            match formula {
                Condition::True => {}
                Condition::And(left, right) => {
                    split(*left, conjuncts);
                    split(*right, conjuncts);
                }
                conjunct => conjuncts.push(conjunct),
            }
        }
        if self.model.instance.has_equations() && !formula.is_equations() {
            return Err(Undecided::Because(format!("{formula} is not a list of equations")));
        }
        let mut expansion = Expansion::new(self.model, budget, IndexSet::new());
        let mut conjuncts = Vec::new();
        split(expansion.formula(formula, Bound::Weaker)?, &mut conjuncts);
        expansion
            .inexact
            .map_or_else(|| Ok(Environment::of_conjuncts(conjuncts)), |place| Err(unbound(place)))
    }

    pub fn entails(
        &mut self,
        environment: &Environment,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let key = (environment.clone(), condition.clone());
        self.entailed.get(&key).unwrap_or_else(|| {
            let entailed = self.entails_afresh(environment, condition, budget);
            self.entailed.keep(key, entailed)
        })
    }

    fn entails_afresh(
        &mut self,
        environment: &Environment,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        if self.needs_missing_rule(condition) {
            return Ok(false);
        }
        let mut expansion =
            Expansion::new(self.model, budget, terms_at_hand(environment, condition));
        let stronger =
            self.implies(environment, &expansion.formula(condition, Bound::Stronger)?, budget);
        match expansion.inexact {
            Some(place) if stronger != Ok(true) => {
                let weaker = expansion.necessary(condition)?;
                if self.implies(environment, &weaker, budget)? {
                    Err(unbound(place))
                } else {
                    Ok(false)
                }
            }
            _ => stronger,
        }
    }

    /// Whether a conjunct is a predicate without rules, which not even a contradiction entails.
    fn needs_missing_rule(&self, condition: &Condition) -> bool {
        match condition {
            Condition::Holds(predicate, _) => {
                self.model.instance.rules_of(*predicate).next().is_none()
            }
            Condition::And(left, right) => {
                self.needs_missing_rule(left) || self.needs_missing_rule(right)
            }
            _ => false,
        }
    }

    fn implies(
        &mut self,
        environment: &Environment,
        formula: &Condition,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        if self.model.instance.has_equations() {
            return self.follows_equationally(environment, formula, budget);
        }
        if let Condition::And(left, right) = formula {
            let left = self.implies(environment, left, budget);
            return both(left, || self.implies(environment, right, budget));
        }
        let mut formulas = environment.conjuncts().to_vec();
        formulas.push(formula.clone().negate());
        self.is_contradictory(&formulas, budget).map_err(|why| unsettled(environment, formula, why))
    }
}

fn unsettled(environment: &Environment, formula: &Condition, reason: Undecided) -> Undecided {
    match reason {
        Undecided::Because(why) => Undecided::Because(format!(
            "whether {} entails `{formula}` is not known: {why}",
            environment.to_assertion()
        )),
        spent => spent,
    }
}

/// The closed subterms of a condition and of an environment.
fn terms_at_hand(environment: &Environment, condition: &Condition) -> IndexSet<Term> {
    let mut terms = IndexSet::new();
    for condition in std::iter::once(condition).chain(environment.conjuncts()) {
        condition.for_each_term(&mut |term| term.subterms(&mut terms));
    }
    terms.retain(Term::is_closed);
    terms
}

fn unbound(place: &Place) -> Undecided {
    Undecided::Because(format!(
        "the rule at {place} cannot be evaluated: no finite search binds its variables"
    ))
}
