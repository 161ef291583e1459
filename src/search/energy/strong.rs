//! Short cuts: networks that match step for step, or do so but for silent steps that change
//! nothing, need no search for weak transitions.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::kernel::energy::weak::Challenge;
use crate::limits::{Budget, Undecided};
use crate::model::graph::components;
use crate::semantics::energy::{Automaton, Label, StateId};

/// A long chain of silent steps takes a round for each, and is no trouble for the weak method.
const MAX_ROUNDS: usize = 48;
/// How many challenges a state may inherit on average. Along a chain their number is quadratic.
const MAX_INHERITED: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    Strong,
    /// A state may first take silent steps that have one outcome and stay in its class.
    Branching,
}

/// The classes of a bisimulation that relates `pair`, if one is soon found.
pub fn matching(
    automaton: &Automaton,
    pair: [StateId; 2],
    how: Matching,
    budget: &Budget,
) -> Result<Option<Vec<u32>>, Undecided> {
    let mut classes = vec![0; automaton.steps.len()];
    for _ in 0..MAX_ROUNDS {
        let Some(finer) = refined(automaton, &classes, how, budget)? else { break };
        if finer[pair[0] as usize] != finer[pair[1] as usize] {
            break;
        }
        if finer == classes {
            return Ok(Some(classes));
        }
        classes = finer;
    }
    Ok(None)
}

/// Splits the classes by what their states pose; `None` if that is too much to list.
fn refined(
    automaton: &Automaton,
    classes: &[u32],
    how: Matching,
    budget: &Budget,
) -> Result<Option<Vec<u32>>, Undecided> {
    let is_branching = how == Matching::Branching;
    let inert = |state: StateId| {
        let silent = automaton.steps_of(state).iter().filter(|step| step.label == Label::Silent);
        let sure = silent.filter_map(|step| step.successors.iter().copied().exactly_one().ok());
        sure.filter(move |&to| is_branching && classes[to as usize] == classes[state as usize])
    };
    let mut challenges = IndexSet::<_, FxBuildHasher>::default();
    let mut signatures = IndexSet::<Vec<usize>, FxBuildHasher>::default();
    let (mut of_state, mut room) = (vec![None; classes.len()], MAX_INHERITED * classes.len());
    for cycle in components(classes.len(), inert) {
        budget.check()?;
        let steps = cycle.iter().flat_map(|&state| automaton.steps_of(state));
        let posed = steps.map(|step| Challenge::new(step, &step.label, classes));
        let posed = posed.filter(|it| !(is_branching && it.is_idle(classes[cycle[0] as usize])));
        let mut posed = posed.map(|challenge| challenges.insert_full(challenge).0).collect_vec();
        let later = cycle.iter().flat_map(|&state| inert(state));
        for signature in later.filter_map(|to| of_state[to as usize]).unique() {
            let inherited: &Vec<usize> = &signatures[signature];
            let Some(left) = room.checked_sub(inherited.len()) else { return Ok(None) };
            posed.extend(inherited);
            room = left;
        }
        let signature = signatures.insert_full(posed.into_iter().sorted().dedup().collect()).0;
        cycle.iter().for_each(|&state| of_state[state as usize] = Some(signature));
    }
    let mut parts = IndexSet::<_, FxBuildHasher>::default();
    Ok(Some(classes.iter().zip(of_state).map(|part| parts.insert_full(part).0 as u32).collect()))
}
