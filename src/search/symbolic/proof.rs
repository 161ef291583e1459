//! Tries each method of generalisation for a proof, and reports on the user's invariants.

use itertools::Itertools;

use super::evidence::evidence;
use super::generalise::Method;
use super::relation::{Ending, Relation};
use super::{Result, writing};
use crate::kernel::Context;
use crate::kernel::symbolic::Evidence;
use crate::limits::Undecided;
use crate::logic::smt::Effort;
use crate::logic::symbolic::term::{variable, variable_index};
use crate::logic::symbolic::{Aim, Formula, Prover, Setting, Solution, Theory};
use crate::model::{Comparand, Invariant, Name};
use crate::semantics::symbolic::{Attack, Challenge, Game, Pair, Scope, Triple};

const EFFORT: Effort = Effort(2_000_000);

pub struct ProofSearch<'p> {
    game: Game<'p>,
    comparand: &'p Comparand,
    /// The start, and then each invariant.
    given: Vec<Triple>,
    prover: Prover<'p>,
    /// The methods that may yet succeed.
    methods: Vec<Method>,
    pub proof: Option<Evidence>,
    /// What stands against each invariant, unless some method has found it closed.
    objections: Vec<Option<String>>,
    /// Why there is no proof so far.
    pub reason: String,
}

impl<'p> ProofSearch<'p> {
    pub fn new(
        context: Context<'p>,
        game: Game<'p>,
        comparand: &'p Comparand,
        start: &Triple,
    ) -> Result<Self> {
        let invariants =
            comparand.invariants.iter().map(|invariant| triple_of(game.theory, invariant));
        let given = [Ok(start.clone())].into_iter().chain(invariants).try_collect()?;
        let methods = if context.is_lawful() {
            vec![Method::Sorts, Method::Guards, Method::Everything]
        } else {
            Vec::new()
        };
        Ok(Self {
            game,
            comparand,
            given,
            prover: Prover::new(game.theory, Aim::Proof, EFFORT),
            methods,
            proof: None,
            objections: vec![
                Some("was not checked to the end".to_owned());
                comparand.invariants.len()
            ],
            reason: "a proof needs the requisites, and not all are proved of this instance"
                .to_owned(),
        })
    }

    /// Whether there is a proof, and nothing more to be learnt about the invariants.
    pub fn is_done(&self) -> bool {
        self.proof.is_some()
            && (self.methods.is_empty() || self.objections.iter().all(Option::is_none))
    }

    /// Gives `effort` to each of `methods` that may yet succeed.
    pub fn run(&mut self, methods: &[Method], effort: usize) -> Result<()> {
        for &method in methods {
            if self.is_done() || !self.methods.contains(&method) {
                continue;
            }
            match self.attempt(method, effort) {
                Ok(Ending::OutOfEffort) => {}
                Ok(Ending::Settled) => self.methods.retain(|&other| other != method),
                // What one method cannot encode, or outgrows, the next will meet as well.
                Err(Undecided::Because(reason)) => {
                    (self.reason, self.methods) = (reason, Vec::new())
                }
                Err(spent) => return Err(spent),
            }
        }
        Ok(())
    }

    fn attempt(&mut self, method: Method, effort: usize) -> Result<Ending> {
        let limit = self.prover.work + effort;
        let mut relation = Relation::new(self.game, &mut self.prover, method, &self.given);
        if matches!(relation.settle(limit)?, Ending::OutOfEffort) {
            self.reason = format!(
                "no closed relation was found among {}",
                crate::search::count(relation.nodes.len(), "pair")
            );
            return Ok(Ending::OutOfEffort);
        }
        for ((objection, invariant), node) in
            self.objections.iter_mut().zip(&self.comparand.invariants).zip(&relation.nodes[1..])
        {
            *objection = node
                .fall
                .as_ref()
                .filter(|_| objection.is_some())
                .map(|(attack, solution)| object(invariant, attack, solution.as_ref()));
        }
        match &relation.nodes[0].fall {
            Some((attack, Some(_))) => {
                self.reason = format!("no answer to {attack} was found to lead to related pairs")
            }
            Some((attack, None)) => self.reason = format!("Z3 gave up on the answers to {attack}"),
            None => _ = self.proof.get_or_insert_with(|| evidence(&relation, &self.given[0])),
        }
        Ok(Ending::Settled)
    }

    /// A line for each invariant that was not found to be closed.
    pub fn objections(&self) -> Vec<String> {
        let objected = self.comparand.invariants.iter().zip(&self.objections);
        objected
            .filter_map(|(invariant, objection)| {
                Some(format!(
                    "the invariant on line {} {}",
                    invariant.place.line,
                    objection.as_ref()?
                ))
            })
            .collect()
    }
}

/// Comparisons are of terms as written. A predicate that the environment bears on has held at some time.
fn triple_of(theory: &Theory<'_>, invariant: &Invariant) -> Result<Triple> {
    let values = (0..invariant.binders.len() as u32).map(variable).collect_vec();
    let condition = invariant.constraint.map_terms(&mut |term| term.instantiate(&values));
    let (holds, stage) = match theory.test(&condition)? {
        Some(formula) => (formula, 0),
        None => (theory.entails(&Setting::default(), &condition)?, 1),
    };
    let sorts =
        values.iter().zip(&invariant.binders).map(|(value, binder)| theory.is(value, &binder.sort));
    let facts = Formula::all(sorts.chain([Ok(holds)]).collect::<Result<Vec<_>>>()?);
    let constraint =
        Formula::all(facts.conjuncts().iter().filter(|fact| writing::is_writable(fact)).cloned());
    let pair = Pair::of(
        theory,
        &invariant.left.instantiate(&values),
        &invariant.right.instantiate(&values),
    )?;
    Ok(Triple {
        scope: Scope { variables: values.len() as u32, names: 0, stage },
        constraint,
        pair,
    })
}

/// The obligation of `invariant` that failed, in the user's own variables.
fn object(invariant: &Invariant, attack: &Attack, solution: Option<&Solution>) -> String {
    let mut spell = |name| {
        let binder = variable_index(name).and_then(|index| invariant.binders.get(index as usize));
        binder.map_or(name, |binder| Name::Free(binder.hint.0))
    };
    let challenge = match &attack.challenge {
        Challenge::Action(action) => Challenge::Action(action.rename(&mut spell)),
        frame => frame.clone(),
    };
    let attack = Attack { challenge, ..attack.clone() };
    let Some(solution) = solution else {
        return format!("is not used: Z3 gave up on the answers to {attack}");
    };
    let values = invariant
        .binders
        .iter()
        .zip(0..)
        .filter_map(|(binder, index)| {
            Some(format!("{} = {}", binder.hint.0, solution.values.get(&index)?))
        })
        .join(", ");
    let at = if values.is_empty() { values } else { format!("at {values}, ") };
    format!("is not used: {at}{attack} has no answer that was found to lead to related pairs")
}
