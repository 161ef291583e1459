//! The rules of CSDT, in which links join the locations and no message is lost.

use itertools::Itertools;

use super::locals::{LocalId, Send};
use super::machine::Steps;
use super::{Event, Label, Machine};
use crate::limits::Undecided;
use crate::model::Term;
use crate::model::network::Location;

/// The normal and the high links of each location.
type Levels<'a> = [&'a [Vec<Location>]; 2];

impl Machine<'_> {
    pub(super) fn csdt_steps(
        &mut self,
        links: Levels<'_>,
        moves: &[Vec<Location>],
        steps: &mut Steps<'_>,
    ) -> Result<(), Undecided> {
        self.tau(steps)?;
        self.brd(links, steps)?;
        self.rec(links, steps)?;
        if self.stationary {
            return Ok(());
        }
        self.move_along(moves, steps)?;
        if self.is_folded {
            return Ok(());
        }
        self.update(links, false, steps)?;
        self.update(links, true, steps)
    }

    /// A location is in its own range, and the high range holds the normal one.
    fn is_in_range(&self, links: Levels<'_>, high: bool, sender: LocalId, other: LocalId) -> bool {
        let (from, to) = (self.local(sender).location, self.local(other).location);
        from == to || links[0][from].contains(&to) || (high && links[1][from].contains(&to))
    }

    fn addresses(&self, links: Levels<'_>, sender: LocalId, send: &Send, other: LocalId) -> bool {
        self.is_in_range(links, send.high, sender, other)
            && send.recipient.as_ref().is_none_or(|named| *named == self.locals.node(other).label)
    }

    /// Every addressed listener receives. On a restricted type the step is a τ (Hide).
    fn brd(&mut self, links: Levels<'_>, steps: &mut Steps<'_>) -> Result<(), Undecided> {
        let (sender, location) = (steps.local(), self.local(steps.local()).location);
        for send @ Send { message, recipient, high, .. } in self.locals.sends(sender).iter() {
            let listeners = self.listeners(*message, steps, |machine, other| {
                machine.addresses(links, sender, send, other)
            })?;
            let label = match self.locals.is_free(*message) {
                true => Label::Broadcast {
                    message: *message,
                    recipient: recipient.clone(),
                    high: *high,
                    location,
                },
                false => Label::Tau,
            };
            self.transmit(send, &listeners, false, &[label], steps)?;
        }
        Ok(())
    }

    /// A message comes from outside only while no other node offers it to the actor.
    fn rec(&mut self, links: Levels<'_>, steps: &mut Steps<'_>) -> Result<(), Undecided> {
        let (receiver, location) = (steps.local(), self.local(steps.local()).location);
        for &message in self.locals.awaited(receiver)?.iter() {
            let offers_it = |&other: &LocalId| {
                let sends = self.locals.sends(other);
                sends
                    .iter()
                    .any(|it| it.message == message && self.addresses(links, other, it, receiver))
            };
            if !steps.state.iter().filter(|&&other| other != receiver).any(offers_it) {
                let node = self.locals.node(receiver).label.clone();
                self.receive(message, &Label::Reception { message, node, location }, steps)?;
            }
        }
        Ok(())
    }

    fn move_along(
        &mut self,
        moves: &[Vec<Location>],
        steps: &mut Steps<'_>,
    ) -> Result<(), Undecided> {
        let mut ends = moves[self.local(steps.local()).location].iter();
        ends.try_for_each(|&to| self.adjust(Event::Move, steps, |local| local.location = to))
    }

    /// The actor corrects its belief about one other node, at one level.
    fn update(
        &mut self,
        links: Levels<'_>,
        high: bool,
        steps: &mut Steps<'_>,
    ) -> Result<(), Undecided> {
        let (actor, level) = (steps.local(), usize::from(high));
        let set = self.local(actor).beliefs[level].clone();
        let believed = set.members().unwrap_or_default();
        for (about, &other) in steps.state.iter().enumerate().filter(|&(_, &other)| other != actor)
        {
            let (id, adds) =
                (&self.locals.node(other).label, self.is_in_range(links, high, actor, other));
            if adds != believed.contains(id) {
                let others = believed.iter().filter(|known| *known != id);
                let corrected =
                    Term::set(others.chain(adds.then_some(id)).sorted().cloned().collect());
                let event = Event::Believe { about, high, adds };
                self.adjust(event, steps, |local| local.beliefs[level] = corrected)?;
            }
        }
        Ok(())
    }
}
