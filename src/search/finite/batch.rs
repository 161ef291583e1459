//! Derives the steps of batches of states on any thread, each in a clone of the space.
//!
//! A clone's ids mean nothing once it has learnt something, so from that state on its batch is
//! left to the space itself. That thus learns what it would alone, and in the same order.

use std::sync::{Arc, Mutex, PoisonError};

use crate::limits::Undecided;
use crate::semantics::psi::Gap;
use crate::semantics::psi::space::{Hashed, Space, StateId, StateList, Steps};

/// A clone of the space for the threads to clone in turn; none if the space has learnt more since.
#[derive(Default)]
pub struct Snapshot<'m>(Mutex<Option<Arc<Space<'m>>>>);

impl<'m> Snapshot<'m> {
    pub fn get(&self) -> Option<Arc<Space<'m>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set(&self, space: Option<Space<'m>>) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = space.map(Arc::new);
    }
}

/// The steps of the first states of a list.
#[derive(Default)]
pub struct Batch {
    pub steps: Steps,
    /// How many steps each state has.
    pub counts: Vec<usize>,
    /// That of each step's target.
    pub hashes: Vec<u32>,
}

impl Batch {
    /// Starts anew, and goes on until a state has a gap, fails, or teaches the clone something.
    pub fn derive_in_clone<'m>(
        &mut self,
        sources: &StateList,
        snapshot: &Snapshot<'m>,
        clone: &mut Option<Space<'m>>,
    ) {
        self.truncate(0, 0);
        let Some(snapshot) = snapshot.get() else { return };
        let knowledge = snapshot.knowledge();
        let current = clone.take().filter(|clone| clone.knowledge() == knowledge);
        let mut space = current.unwrap_or_else(|| Space::clone(&snapshot));
        while self.counts.len() < sources.len() {
            let (states, steps) = (self.counts.len(), self.steps.len());
            if self.derive_next(sources, &mut space) != Ok(None) || space.knowledge() > knowledge {
                return self.truncate(states, steps);
            }
        }
        *clone = Some(space);
    }

    /// Derives the states that are left, up to the first that has a gap.
    pub fn complete(
        &mut self,
        sources: &StateList,
        space: &mut Space<'_>,
    ) -> Result<Option<Gap>, Undecided> {
        while self.counts.len() < sources.len() && self.derive_next(sources, space)?.is_none() {}
        Ok(self.steps.gap)
    }

    fn derive_next(
        &mut self,
        sources: &StateList,
        space: &mut Space<'_>,
    ) -> Result<Option<Gap>, Undecided> {
        let (next, before) = (StateId(self.counts.len() as u32), self.steps.len());
        space.ground_steps(sources.get(next), &mut self.steps)?;
        self.counts.push(self.steps.len() - before);
        self.hashes.extend(self.steps.since(before).map(|step| Hashed::from(step.target).hash));
        Ok(self.steps.gap)
    }

    fn truncate(&mut self, states: usize, steps: usize) {
        self.counts.truncate(states);
        self.hashes.truncate(steps);
        self.steps.truncate(steps);
    }
}
