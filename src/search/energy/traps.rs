//! Shows that a run can no longer reach its target, so that it may end as a miss.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::survey::{STATE_EFFORT, Survey};
use crate::limits::{Budget, Undecided};
use crate::model::energy::Target;
use crate::semantics::energy::{Action, Choice, Local, Machine, Offer, State};

/// The most traps of each kind that are kept.
const MAX_KEPT: usize = 16;

type Set<T> = IndexSet<T, FxBuildHasher>;

/// Sets of states that no step leaves, and in which the target never holds. They only save work: a
/// run that enters one would show the same by itself in the end.
#[derive(Default)]
pub struct Traps {
    listed: Vec<Set<State>>,
    /// The states of each node, in every combination.
    products: Vec<Vec<Set<Local>>>,
}

impl Traps {
    /// Whether `state` is shown to be in a trap by looking at about `effort` states.
    pub fn hold(
        &mut self,
        machine: &mut Machine<'_>,
        state: &State,
        target: &Target,
        effort: usize,
        budget: &Budget,
    ) -> Result<bool, Undecided> {
        let has_state =
            |all: &Vec<Set<Local>>| all.iter().zip(&state.nodes).all(|(a, l)| a.contains(l));
        if self.listed.iter().any(|it| it.contains(state)) || self.products.iter().any(has_state) {
            return Ok(true);
        }
        // Nodes that move freely multiply the states, so each node is first taken by itself.
        let survey = Survey::node_by_node(machine, state, effort * STATE_EFFORT, budget);
        if let Some(Survey { locals, .. }) = tolerate(survey)?
            && !may_be(true, machine, &locals, target)
        {
            self.products.extend((self.products.len() < MAX_KEPT).then_some(locals));
            return Ok(true);
        }
        let Some(states) = tolerate(closure(machine, state, target, effort))? else {
            return Ok(false);
        };
        self.listed.extend((self.listed.len() < MAX_KEPT).then_some(states));
        Ok(true)
    }
}

/// A fault in a state that the run may never come to shows nothing.
fn tolerate<T>(result: Result<Option<T>, Undecided>) -> Result<Option<T>, Undecided> {
    result.or_else(|reason| if reason.is_final() { Err(reason) } else { Ok(None) })
}

/// Whether `target` may have the value `truth` in some combination of the `locals`.
fn may_be(truth: bool, machine: &mut Machine<'_>, locals: &[Set<Local>], target: &Target) -> bool {
    match target {
        Target::Not(inner) => may_be(!truth, machine, locals, inner),
        Target::All(parts) | Target::Any(parts) => {
            let mut parts = parts.iter().map(|part| may_be(truth, machine, locals, part));
            let needs_all = matches!(target, Target::All(_)) == truth;
            if needs_all { parts.all(|may| may) } else { parts.any(|may| may) }
        }
        Target::At(label, location) => machine.network.position(label).map_or(!truth, |node| {
            locals[node].iter().any(|local| (local.location == *location) == truth)
        }),
        Target::Barb(_) if !truth => true,
        Target::Barb(barb) => locals.iter().enumerate().any(|(node, all)| {
            all.iter().any(|local| {
                let offers = machine.processes.offers(local.process).to_vec();
                offers.iter().enumerate().any(|(prefix, offer)| {
                    let Offer::Output(send) = offer else { return false };
                    machine.initiative(Choice { node, prefix }, offer).is_some()
                        && machine.shows(send, local.location, barb)
                })
            })
        }),
    }
}

/// The states that `start` reaches, if none is in the target and their steps have at most `effort`
/// outcomes.
fn closure(
    machine: &mut Machine<'_>,
    start: &State,
    target: &Target,
    mut effort: usize,
) -> Result<Option<Set<State>>, Undecided> {
    let (mut states, mut next) = (Set::from_iter([start.clone()]), 0);
    while let Some(state) = states.get_index(next).cloned() {
        machine.processes.budget.check()?;
        let actions = machine.actions(&state);
        if machine.satisfies(&state, &actions, target) {
            return Ok(None);
        }
        for action in actions {
            let Some(left) = effort.checked_sub(outcomes(machine, &state, action)) else {
                return Ok(None);
            };
            effort = left;
            states.extend(
                machine.transitions(&state, action)?.into_iter().flat_map(|it| it.outcomes),
            );
        }
        next += 1;
    }
    Ok(Some(states))
}

/// Counted without listing them, since they may be millions.
fn outcomes(machine: &mut Machine<'_>, state: &State, action: Action) -> usize {
    let row = |node: usize| machine.network.nodes[node].row(state.nodes[node].location).len();
    let factors = match action {
        Action::Send(choice) => machine.hearings(state, choice).iter().map(Vec::len).collect_vec(),
        _ => machine.movers(action).into_iter().map(row).collect(),
    };
    factors.into_iter().fold(1, usize::saturating_mul)
}
