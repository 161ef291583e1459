//! From one solution at which an attack wins, to a region of a triple's values around it.
//!
//! The region is only a guess: if it is too large a proof is missed, and never a wrong one found.

use indexmap::IndexSet;
use itertools::Itertools;

use super::Result;
use super::writing::is_writable;
use crate::logic::symbolic::term::{self, substitute, variable_index};
use crate::logic::symbolic::{Formula, Solution, Theory};
use crate::model::{Name, Operator, Symbol, Term};
use crate::semantics::symbolic::Triple;

/// The most terms that are tried for one variable of the attack.
const MAX_WITNESSES: usize = 48;

struct Projection<'p> {
    theory: &'p Theory<'p>,
    triple: &'p Triple,
    variables: Vec<Term>,
    solution: &'p Solution,
}

/// A conjunction about `triple` alone that holds at `solution`, and under which `is_lost` may.
pub fn region(
    theory: &Theory<'_>,
    triple: &Triple,
    is_lost: &Formula,
    solution: &Solution,
) -> Result<Formula> {
    let projection = Projection { theory, triple, variables: triple.variables(), solution };
    let mut literals = projection.reasons(is_lost);
    literals.retain(|literal| {
        is_writable(literal)
            && literal
                .atoms()
                .iter()
                .all(|atom| atom.stage().is_none_or(|stage| stage < triple.scope.stage))
    });
    let names = Formula::all(literals.clone()).names();
    for name in
        names.into_iter().filter(|&name| variable_index(name).is_some() && !projection.is_own(name))
    {
        let (about, rest): (Vec<_>, Vec<_>) =
            literals.into_iter().partition(|literal| literal.names().contains(&name));
        literals = rest;
        literals
            .extend(projection.without(name, &Formula::all(about))?.conjuncts().iter().cloned());
    }
    Ok(Formula::all(literals.into_iter().filter(|literal| projection.is_about_triple(literal))))
}

impl Projection<'_> {
    fn is_own(&self, name: Name) -> bool {
        match name {
            Name::Fresh(index) => index < self.triple.scope.names,
            Name::Free(_) | Name::Private(_) => true,
            _ => self.variables.contains(&name.into()),
        }
    }

    fn is_about_triple(&self, literal: &Formula) -> bool {
        let is_past = literal
            .atoms()
            .iter()
            .filter_map(|atom| atom.stage())
            .all(|stage| stage < self.triple.scope.stage);
        is_past && is_writable(literal) && literal.names().into_iter().all(|name| self.is_own(name))
    }

    /// Literals that hold at the solution and imply `formula`, as many as possible about the triple.
    fn reasons(&self, formula: &Formula) -> Vec<Formula> {
        match formula {
            Formula::And(parts) => parts.iter().flat_map(|part| self.reasons(part)).collect(),
            Formula::Or(parts) => {
                let choices = parts
                    .iter()
                    .filter(|part| self.solution.satisfies(part))
                    .map(|part| self.reasons(part));
                let cost = |reasons: &Vec<Formula>| {
                    (
                        reasons.iter().filter(|reason| !self.is_about_triple(reason)).count(),
                        reasons.len(),
                    )
                };
                choices.min_by_key(cost).unwrap_or_default()
            }
            literal => vec![literal.clone()],
        }
    }

    /// `formula` with a term for the variable `name` at which it still holds; `true` if there is none.
    fn without(&self, name: Name, formula: &Formula) -> Result<Formula> {
        let is_variable = |other: &Name| *other != name && variable_index(*other).is_some();
        if !formula.names().iter().any(is_variable) {
            return Ok(Formula::TRUE);
        }
        let mut subterms = IndexSet::new();
        formula
            .atoms()
            .iter()
            .for_each(|atom| atom.for_each_term(&mut |term| term.subterms(&mut subterms)));
        let plain = subterms
            .into_iter()
            .filter(|term| !term.mentions(name) && !term::may_hide(term))
            .sorted_by_key(term::is_ground)
            .collect_vec();
        let near = |operator| {
            plain.iter().map(move |term| arithmetic(operator, term.clone(), Term::int(1)))
        };
        let witnesses =
            plain.iter().cloned().chain(near(Operator::Add)).chain(near(Operator::Subtract));
        for witness in witnesses.take(MAX_WITNESSES) {
            let instance = self.put(formula, &|other| (other == name).then(|| witness.clone()))?;
            let value_of = |other| self.solution.values.get(&variable_index(other)?).cloned();
            if self.put(&instance, &value_of)?.is_true() {
                return Ok(instance);
            }
        }
        Ok(Formula::TRUE)
    }

    fn put(&self, formula: &Formula, value_of: &impl Fn(Name) -> Option<Term>) -> Result<Formula> {
        self.theory.substitute(formula, &|term| substitute(term, value_of), &|stage| stage)
    }
}

pub fn arithmetic(operator: Operator, left: Term, right: Term) -> Term {
    Term::apply(Symbol::Arithmetic(operator), vec![left, right])
}
