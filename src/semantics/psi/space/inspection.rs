//! What a formula or a run asks of a state, beside its steps.

use indexmap::IndexSet;

use super::{ComponentId, EnvironmentId, Space, Traits, View};
use crate::limits::Undecided;
use crate::semantics::psi::{Gap, Listener};

impl View<'_> {
    /// The environment with the state's frame.
    pub(crate) fn framed(&self) -> EnvironmentId {
        self.environment
    }
}

impl Space<'_> {
    /// The listeners that the outside can reach, where the environment and the frame make `framed`;
    /// and why there may be others.
    pub(crate) fn listeners_of(
        &mut self,
        framed: EnvironmentId,
        state: &[ComponentId],
    ) -> Result<(Vec<Listener>, Option<Gap>), Undecided> {
        let (mut found, mut gap) = (IndexSet::new(), None);
        for &id in state {
            let row = self.ability_row(framed, id)?;
            let listing = self.abilities[row].listeners;
            found.extend(listing.indices().map(|index| self.listened[index]));
            gap = gap.or(listing.gap);
        }
        Ok((found.into_iter().map(|index| self.listeners[index].clone()).collect(), gap))
    }

    /// An assertion that stands twice counts once, if it composes with itself to no effect.
    pub(crate) fn drop_repeated_assertions(
        &mut self,
        state: &mut Vec<ComponentId>,
    ) -> Result<(), Undecided> {
        for position in (1..state.len()).rev() {
            let pair = [state[position - 1], state[position]];
            if pair[0] == pair[1]
                && self.components.traits(&pair).has(Traits::ASSERTION)
                && self.with_frame(EnvironmentId::UNIT, &pair)?
                    == self.with_frame(EnvironmentId::UNIT, &pair[1..])?
            {
                state.remove(position);
            }
        }
        Ok(())
    }

    /// As `drop_repeated_assertions`, for a state in normal form.
    pub(crate) fn without_repeated_assertions(
        &mut self,
        state: &[ComponentId],
    ) -> Result<Vec<ComponentId>, Undecided> {
        let mut thinner = state.to_vec();
        if self.rules.lawful {
            self.drop_repeated_assertions(&mut thinner)?;
        }
        if thinner.len() < state.len() {
            self.components.number_private_names(&mut thinner);
        }
        Ok(thinner)
    }
}
