//! The paths of weak answers, which the search writes down and the kernel only follows.

use crate::limits::Undecided;
use crate::semantics::psi::arena::{Answers, Arena};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId, StateSet};

impl Arena<'_> {
    /// A shortest weak answer of `from` to `label` that ends in `end`, which must be one.
    pub fn path(
        &mut self,
        environment: EnvironmentId,
        from: StateId,
        label: LabelId,
        end: StateId,
    ) -> Result<Vec<StateId>, Undecided> {
        let mut limit = 4_usize;
        loop {
            let answers = self.answers(environment, from, label, true, limit)?;
            match answers.path_to(end) {
                Some(path) => return Ok(path),
                None if answers.is_cut => limit = limit.saturating_mul(4),
                None => return Err(Undecided::because("an answer was lost")),
            }
        }
    }
}

impl Answers {
    /// The number of components in all the states met: a measure of the work done.
    pub fn volume(&self, states: &StateSet) -> usize {
        self.frontier.met().map(|&(state, _)| 1 + states.get(state).len()).sum()
    }

    /// A shortest answer that ends in `end`, without the state that it starts from.
    pub fn path_to(&self, end: StateId) -> Option<Vec<StateId>> {
        self.frontier.path_to(&(end, true), |&(state, _), ()| state)
    }
}
