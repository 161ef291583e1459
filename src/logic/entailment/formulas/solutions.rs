//! Solves a condition for a channel, where assertions are formulas: candidates are taken from the
//! heads of the rules and the terms at hand, and each is tested.

use indexmap::IndexSet;

use super::equational::equalities;
use super::{Formulas, Knowledge, terms_at_hand};
use crate::limits::{Budget, Undecided};
use crate::logic::entailment::Unifier;
use crate::logic::entailment::{Channels, Coverage, Environment};
use crate::model::{Condition, Name, Term};

impl Formulas<'_> {
    pub fn solve(
        &mut self,
        environment: &Environment,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<Channels, Undecided> {
        if self.needs_missing_rule(condition) {
            return Ok(Channels { terms: Vec::new(), coverage: Coverage::All });
        }
        let mut at_hand = terms_at_hand(environment, condition);
        let mut unused = (0..).map(|index| Term::Name(Name::Spare(index)));
        let spare = unused.find(|name| !at_hand.contains(name));
        at_hand.extend(spare.iter().cloned().chain([Term::int(0)]));
        let shapes = self.shapes(condition);
        let mut variables = 1;
        condition.for_each_term(&mut |term| variables = term.loose().max(variables));
        // A contradiction entails the condition also where no head matches.
        let mut is_exhaustive = variables == 1
            && shapes.iter().all(Term::is_closed)
            && !self.entails(environment, &Condition::False, budget)?;
        let fill = |shape: &Term, value: &Term| {
            shape.instantiate(&vec![value.clone(); shape.loose() as usize])
        };
        let mut candidates: IndexSet<Term> = shapes
            .iter()
            .flat_map(|shape| at_hand.iter().map(|value| fill(shape, value)))
            .collect();
        if !is_exhaustive {
            candidates.extend(self.recipes(environment, condition, budget)?);
            candidates.extend(at_hand);
        }
        let mut terms = Vec::new();
        for candidate in candidates {
            let candidate = self.model.data.evaluate(&candidate)?;
            let instance = condition.map_terms(&mut |term| fill(term, &candidate));
            match self.entails(environment, &instance, budget) {
                Ok(holds) => terms.extend(holds.then_some(candidate)),
                Err(reason) if reason.is_final() => return Err(reason),
                Err(_) => is_exhaustive = false,
            }
        }
        terms.sort();
        terms.dedup();
        let is_least = |term: &Term| !term.any_name(&|name| Some(name.into()) != spare);
        let coverage = match is_exhaustive {
            true => Coverage::All,
            false if terms.iter().any(is_least) => Coverage::LeastNames,
            false => Coverage::Some,
        };
        Ok(Channels { terms, coverage })
    }

    /// Terms without restricted names that are equal to those of `condition`.
    fn recipes(
        &self,
        environment: &Environment,
        condition: &Condition,
        budget: &Budget,
    ) -> Result<Vec<Term>, Undecided> {
        let is_hidden = |name| matches!(name, Name::Private(_) | Name::Pinned(_) | Name::Local(_));
        let mut hidden = Vec::new();
        condition.for_each_term(&mut |term| {
            hidden.extend((term.is_closed() && term.any_name(&is_hidden)).then(|| term.clone()));
        });
        if hidden.is_empty() {
            return Ok(hidden);
        }
        let equal = equalities(environment.conjuncts());
        let knowledge = Knowledge::new(self.equations, &equal, &hidden, &is_hidden, budget)?;
        Ok(hidden.iter().filter_map(|term| knowledge.recipe(term).cloned()).collect())
    }

    /// Patterns of which variable 0 must be an instance if the condition is not to be `false`.
    fn shapes(&self, condition: &Condition) -> Vec<Term> {
        let anything = vec![Term::Var(0)];
        let is_computed = |term: &Term| {
            !term.is_closed() && term.any_symbol(&|symbol| self.model.data.is_evaluated(symbol))
        };
        match condition {
            Condition::And(left, right) => {
                let left = self.shapes(left);
                if left.iter().all(Term::is_closed) { left } else { self.shapes(right) }
            }
            Condition::Holds(predicate, terms) if !terms.iter().any(is_computed) => {
                let data = &self.model.data;
                let Ok(arguments) = data.evaluate_all(terms) else { return anything };
                let first = arguments.iter().map(Term::loose).fold(1, u32::max);
                let rules = self.model.instance.rules_of(*predicate);
                let shapes = rules.filter_map(|rule| {
                    let apart =
                        (0..rule.variables.len() as u32).map(|index| Term::Var(first + index));
                    let apart: Vec<Term> = apart.collect();
                    let head: Vec<Term> =
                        rule.head.iter().map(|term| term.instantiate(&apart)).collect();
                    if head.iter().any(|term| term.any_symbol(&|symbol| data.is_evaluated(symbol)))
                    {
                        return Some(anything.clone());
                    }
                    Some(Unifier::of_all(&arguments, &head)?.apply_and_renumber(&anything))
                });
                shapes.flatten().collect()
            }
            _ => anything,
        }
    }
}
