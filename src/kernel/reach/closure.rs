//! Checks that a set of states holds the start, is closed under the steps, and never ends a run.

use super::run::is_plain;
use super::steps::Stepper;
use crate::kernel::states::StateTable;
use crate::kernel::{Context, Rejection, require};
use crate::logic::Logic;
use crate::model::Reaches;
use crate::semantics::psi::space::{StateId, StateSet};

/// Returns the logic that the set was checked with.
pub(super) fn check<'m>(
    context: Context<'m>,
    goal: &Reaches,
    table: &StateTable,
) -> Result<Logic<'m>, Rejection> {
    let arena = table.load(context)?.arena;
    let (states, mut stepper) = (arena.states, Stepper::new(arena.space, goal)?);
    let mut start = stepper.start.clone();
    stepper.standardise(&mut start)?;
    require!(states.find(&start).is_some(), "the statement's agent is not among its states");
    for number in 0..states.len() as u32 {
        check_state(&mut stepper, &states, number)?;
    }
    match stepper.incompleteness() {
        Some(reason) => Err(reason.into()),
        None => Ok(stepper.space.rules.logic),
    }
}

fn check_state(stepper: &mut Stepper<'_>, states: &StateSet, number: u32) -> Result<(), Rejection> {
    let state = states.get(StateId(number));
    require!(stepper.names(state).all(is_plain), "state {number} holds a reserved name");
    for offer in stepper.offers(state)? {
        let is_wanted = stepper.is_wanted(state, &offer.action)?;
        for receivers in offer.receivers() {
            stepper.space.budget().check()?;
            let mut target = offer.target(state, &receivers);
            require!(
                !(is_wanted && offer.is_visible(&receivers) && stepper.is_final(&target)?),
                "state {number} can do the statement's output"
            );
            if offer.is_inner(&receivers) {
                stepper.standardise(&mut target)?;
                require!(
                    states.find(&target).is_some(),
                    "state {number} has a step, by {}, to a state that is not listed",
                    offer.action
                );
            }
        }
    }
    Ok(())
}
