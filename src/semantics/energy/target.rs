//! Whether a state is in a target.

use super::processes::Transmission;
use super::{Action, Machine, State};
use crate::model::energy::{Barb, LocationId, Target};

impl Machine<'_> {
    /// `actions` are those that `state` allows.
    pub fn satisfies(&mut self, state: &State, actions: &[Action], target: &Target) -> bool {
        match target {
            Target::Not(inner) => !self.satisfies(state, actions, inner),
            Target::All(parts) => parts.iter().all(|part| self.satisfies(state, actions, part)),
            Target::Any(parts) => parts.iter().any(|part| self.satisfies(state, actions, part)),
            Target::At(label, location) => self
                .network
                .position(label)
                .is_some_and(|node| state.nodes[node].location == *location),
            Target::Barb(barb) => actions.iter().any(|action| {
                let &Action::Send(choice) = action else { return false };
                let send = self.transmission(state, choice);
                self.shows(&send, state.nodes[choice.node].location, barb)
            }),
        }
    }

    /// Whether `send`, made at `from`, is an instance of `barb`.
    pub fn shows(&mut self, send: &Transmission, from: LocationId, barb: &Barb) -> bool {
        if send.channel.free() != Some(barb.channel)
            || barb.values.as_ref().is_some_and(|values| *values != send.values)
        {
            return false;
        }
        let range = self.range(from, &send.radius);
        let observes = |location: LocationId| range[location as usize] && send.addresses(location);
        match &barb.at {
            Some(locations) => locations.iter().copied().all(observes),
            None => self.setting.locations().any(observes),
        }
    }
}
