//! Solves Bellman equations exactly, by policy iteration, one component at a time.
//!
//! A policy is *proper* if it leaves the unknowns with probability 1. Iteration starts from a proper
//! policy and switches only to what is strictly better. That keeps it proper, so it ends at the
//! optimum over proper policies and never at a solution that cycles for free.

use dashu::rational::RBig;

use super::linear::{Affine, Scalar, solve};
use crate::limits::{Budget, Undecided};
use crate::model::graph::components;

/// Rounding may make floating-point iteration cycle.
const MAX_GUIDING_ROUNDS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Minimise,
    /// No cycle that a policy can stay in may gain anything.
    Maximise,
}

/// For each unknown, the choices of which it is the best.
pub type Bellman<N> = [Vec<Affine<N>>];

/// The optimal values. `policy` must be proper, and is left optimal and proper.
pub fn optimise(
    equations: &Bellman<RBig>,
    goal: Goal,
    policy: &mut [usize],
    budget: &Budget,
) -> Result<Vec<RBig>, Undecided> {
    let mentioned = |x: u32| equations[x as usize].iter().flat_map(|c| &c.terms).map(|t| t.0);
    let mut values = vec![RBig::ZERO; equations.len()];
    let mut inner = vec![None; equations.len()];
    for component in components(equations.len(), mentioned) {
        (0..).zip(&component).for_each(|(index, &x)| inner[x as usize] = Some(index));
        let confined = |&x: &u32| -> Vec<_> {
            equations[x as usize].iter().map(|choice| confine(choice, &inner, &values)).collect()
        };
        let part: Vec<_> = component.iter().map(confined).collect();
        let mut choices: Vec<usize> = component.iter().map(|&x| policy[x as usize]).collect();
        let solved = optimise_component(&part, goal, &mut choices, budget)?;
        for ((x, value), choice) in component.into_iter().zip(solved).zip(choices) {
            (values[x as usize], policy[x as usize], inner[x as usize]) = (value, choice, None);
        }
    }
    Ok(values)
}

/// Renumbers the unknowns of a component, and puts in the values of the others.
fn confine(choice: &Affine<RBig>, inner: &[Option<u32>], values: &[RBig]) -> Affine<RBig> {
    let mut confined = Affine { constant: choice.constant.clone(), terms: Vec::new() };
    for (unknown, coefficient) in &choice.terms {
        match inner[*unknown as usize] {
            Some(index) => confined.terms.push((index, coefficient.clone())),
            None => confined.constant.accumulate(coefficient, &values[*unknown as usize]),
        }
    }
    confined
}

fn optimise_component(
    equations: &Bellman<RBig>,
    goal: Goal,
    policy: &mut Vec<usize>,
    budget: &Budget,
) -> Result<Vec<RBig>, Undecided> {
    budget.check()?;
    if let [choices] = equations
        && choices.iter().all(|choice| choice.terms.is_empty())
    {
        let mut values = vec![RBig::ZERO];
        improve(equations, goal, policy, &mut values);
        return Ok(values);
    }
    if equations.len() > 1 && equations.iter().any(|choices| choices.len() > 1) {
        let mut guess = policy.clone();
        iterate(&approximate(equations), goal, &mut guess, MAX_GUIDING_ROUNDS, budget)?;
        if let Some(values) = iterate(equations, goal, &mut guess, usize::MAX, budget)? {
            *policy = guess;
            return Ok(values);
        }
    }
    iterate(equations, goal, policy, usize::MAX, budget)?
        .ok_or_else(|| Undecided::because("policy iteration met a cycle with no exit"))
}

fn approximate(equations: &Bellman<RBig>) -> Vec<Vec<Affine<f64>>> {
    let round = |choice: &Affine<RBig>| Affine {
        constant: choice.constant.to_f64_fast(),
        terms: choice.terms.iter().map(|(x, number)| (*x, number.to_f64_fast())).collect(),
    };
    equations.iter().map(|choices| choices.iter().map(round).collect()).collect()
}

/// The optimal values; `None` if the policy is not proper, or the rounds do not suffice.
fn iterate<N: Scalar>(
    equations: &Bellman<N>,
    goal: Goal,
    policy: &mut [usize],
    rounds: usize,
    budget: &Budget,
) -> Result<Option<Vec<N>>, Undecided> {
    for _ in 0..rounds {
        let rows = equations.iter().zip(&*policy).map(|(choices, &chosen)| &choices[chosen]);
        let Some(mut values) = solve(rows, budget)? else { break };
        if !improve(equations, goal, policy, &mut values) {
            return Ok(Some(values));
        }
    }
    Ok(None)
}

/// Switches wherever that is strictly better, using each new value at once. False if nowhere.
fn improve<N: Scalar>(
    equations: &Bellman<N>,
    goal: Goal,
    policy: &mut [usize],
    values: &mut [N],
) -> bool {
    let mut switched = false;
    for (unknown, choices) in equations.iter().enumerate() {
        let current = policy[unknown];
        let mut best = choices[current].at(values);
        for (index, choice) in choices.iter().enumerate().filter(|&(index, _)| index != current) {
            let value = choice.at(values);
            if match goal {
                Goal::Minimise => best.exceeds(&value),
                Goal::Maximise => value.exceeds(&best),
            } {
                (best, policy[unknown], switched) = (value, index, true);
            }
        }
        values[unknown] = best;
    }
    switched
}
