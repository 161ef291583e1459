//! Hands a branch to Z3 when all that waits in it is arithmetic on integers.

use itertools::Itertools;

use super::Question;
use super::branch::{Branch, variables};
use super::clause::{Literal, Test};
use super::domain::Domain;
use crate::limits::Undecided;
use crate::logic::smt::arithmetic::operation;
use crate::logic::smt::{Answer, Effort, Solver, text};
use crate::model::{Symbol, Term};

const EFFORT: Effort = Effort(2_000_000);

pub(super) enum Integers {
    /// The branch with Z3's values, which are yet to be tested.
    Candidate(Branch),
    None,
    Unknown,
    /// Not all is arithmetic on integers, so Z3 was not asked.
    Others,
}

impl Question<'_> {
    /// Only `Integers::None` rests on Z3's word.
    pub(super) fn solve_integers(&mut self, branch: &Branch) -> Result<Integers, Undecided> {
        let open = variables(branch.terms());
        let bounds = open.iter().map(|&variable| bounds(branch, variable));
        let Some(facts) = bounds
            .chain(branch.goals.iter().map(|goal| self.constraint(goal)))
            .collect::<Option<Vec<_>>>()
        else {
            return Ok(Integers::Others);
        };
        let mut solver = Solver::new(self.budget);
        let constants = open.iter().map(|variable| format!("v{variable}")).collect_vec();
        constants.iter().for_each(|constant| solver.declare(constant, "Int"));
        solver.push();
        solver.assert(&text::and(facts));
        Ok(match solver.check(EFFORT)? {
            Answer::Unknown => Integers::Unknown,
            Answer::Unsat => {
                self.consulted_solver = true;
                Integers::None
            }
            Answer::Sat => {
                let mut values = open.into_iter().zip(solver.values(&constants)?);
                let candidate = values.try_fold(branch.clone(), |branch, (variable, value)| {
                    branch.with(variable, &Term::Int(value.integer()?))
                });
                candidate.map_or(Integers::Unknown, Integers::Candidate)
            }
        })
    }

    fn constraint(&self, goal: &Literal) -> Option<String> {
        let terms = goal.terms.iter().map(|term| match term {
            Term::Var(variable) => Some(format!("v{variable}")),
            Term::Int(number) => Some(text::integer(number)),
            _ => None,
        });
        match (&goal.test, terms.collect::<Option<Vec<_>>>()?.as_slice()) {
            (Test::Differ, [x, y]) => Some(format!("(distinct {x} {y})")),
            (Test::Below(gap), [x, y]) => Some(format!("(<= (+ {x} {gap}) {y})")),
            (Test::Apply(symbol @ Symbol::Arithmetic(operator)), [value, x, y])
                if self.program.rewrites(*symbol).is_empty() =>
            {
                let (is_defined, result) = operation(*operator, x, y);
                Some(text::and([is_defined, text::equal(value, &result)]))
            }
            _ => None,
        }
    }
}

fn bounds(branch: &Branch, variable: u32) -> Option<String> {
    let Domain::Int(low, high) = branch.store.domain(&Term::Var(variable)) else { return None };
    let low = low.map(|low| format!("(>= v{variable} {})", text::integer(&low)));
    let high = high.map(|high| format!("(<= v{variable} {})", text::integer(&high)));
    Some(text::and(low.into_iter().chain(high)))
}
