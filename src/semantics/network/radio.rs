//! The rules of CMN and BUM, in which a node reaches the locations within its radius.

use smallvec::SmallVec;

use super::machine::Steps;
use super::{Event, Label, Machine, Places};
use crate::limits::Undecided;
use crate::model::Dialect;
use crate::model::network::Location;

impl Machine<'_> {
    pub(super) fn radio_steps(&mut self, steps: &mut Steps<'_>) -> Result<(), Undecided> {
        if !self.is_connected(steps.local()) {
            return self.reconnect(steps);
        }
        self.tau(steps)?;
        let stands = self.stands(steps.local()).map(|(place, reach)| (place, reach.cell.clone()));
        let stands: SmallVec<[_; 1]> = stands.collect();
        stands.iter().try_for_each(|(_, cell)| self.bcast(cell, steps))?;
        stands.iter().try_for_each(|&(place, _)| self.rcv(place, steps))?;
        if self.is_folded {
            return Ok(());
        }
        self.move_within_step(steps)?;
        self.disconnect(steps)
    }

    /// Any subset of the listeners in the cell receives. The step is a τ (Lose); on a free channel
    /// it is also seen at the intended locations in the cell (Obs).
    fn bcast(&mut self, cell: &Places, steps: &mut Steps<'_>) -> Result<(), Undecided> {
        for send in self.locals.sends(steps.local()).iter() {
            let listeners = self.listeners(send.message, steps, |machine, other| {
                machine.is_connected(other)
                    && machine.stands(other).any(|(place, _)| cell.contains(place))
            })?;
            let (audience, mut labels) = (cell.inter(&send.intended), vec![Label::Tau]);
            if self.locals.is_free(send.message) && !audience.is_empty() {
                labels.push(Label::Output(send.message, audience));
            }
            self.transmit(send, &listeners, true, &labels, steps)?;
        }
        Ok(())
    }

    fn rcv(&mut self, location: Location, steps: &mut Steps<'_>) -> Result<(), Undecided> {
        for &message in self.locals.awaited(steps.local())?.iter() {
            self.receive(message, &Label::Input(message, location), steps)?;
        }
        Ok(())
    }

    fn move_within_step(&mut self, steps: &mut Steps<'_>) -> Result<(), Undecided> {
        let (from, near) =
            (self.local(steps.local()).location, self.reach(steps.local()).steps.clone());
        let mut others = near.iter().filter(|&to| to != from);
        others.try_for_each(|to| self.adjust(Event::Move, steps, |local| local.location = to))
    }

    fn disconnect(&mut self, steps: &mut Steps<'_>) -> Result<(), Undecided> {
        if self.scene.library.world.dialect != Dialect::Bum {
            return Ok(());
        }
        self.adjust(Event::Disconnect, steps, |local| local.connected = false)
    }

    /// Where it was if the node is stationary, and anywhere if it is mobile.
    fn reconnect(&mut self, steps: &mut Steps<'_>) -> Result<(), Undecided> {
        let here = self.local(steps.local()).location;
        let mut places = match self.locals.node(steps.local()).mobile {
            true => 0..self.scene.library.world.locations.len(),
            false => here..here + 1,
        };
        places.try_for_each(|place| {
            self.adjust(Event::Reconnect, steps, |local| {
                (local.location, local.connected) = (place, true)
            })
        })
    }
}
