//! A short cut: networks that match step for step need no weak transitions.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::kernel::energy::Partition;
use crate::kernel::energy::weak::Challenge;
use crate::limits::{Budget, Undecided};
use crate::semantics::energy::{Automaton, StateId};

/// A long chain of silent steps takes a round for each, and is no trouble for the weak method.
const MAX_ROUNDS: usize = 48;

/// A strong bisimulation that relates `pair`, if one is soon found.
pub fn matching(
    automaton: &Automaton,
    pair: [StateId; 2],
    budget: &Budget,
) -> Result<Option<Partition>, Undecided> {
    let mut classes = vec![0; automaton.steps.len()];
    for _ in 0..MAX_ROUNDS {
        let mut challenges = IndexSet::<_, FxBuildHasher>::default();
        let mut signatures = IndexSet::<_, FxBuildHasher>::default();
        let mut finer = Vec::with_capacity(classes.len());
        for (steps, class) in automaton.steps.iter().zip(&classes) {
            budget.check()?;
            let posed = steps.iter().map(|step| Challenge::new(step, &step.label, &classes));
            let posed = posed.map(|challenge| challenges.insert_full(challenge).0).sorted().dedup();
            finer.push(signatures.insert_full((*class, posed.collect_vec())).0 as u32);
        }
        if finer[pair[0] as usize] != finer[pair[1] as usize] {
            break;
        }
        if finer == classes {
            return Ok(Some(Partition { classes, answers: Vec::new() }));
        }
        classes = finer;
    }
    Ok(None)
}
