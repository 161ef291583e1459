//! What the evidence for comparisons shares: the certificate's states, and labels.

use rustc_hash::FxHashMap;

use super::model::Text;
use super::writer::Writer;
use crate::kernel::states::Loaded;
use crate::limits::Undecided;
use crate::model::{Behaviour, Comparand, Name};
use crate::semantics::psi::arena::{Position, Side};
use crate::semantics::psi::space::{LabelId, StateId};
use crate::semantics::psi::{Action, Medium};

/// A certificate's states, and what has been written of them.
pub struct Elaboration<'a> {
    pub behaviour: Behaviour,
    pub comparand: &'a Comparand,
    pub loaded: Loaded<'a>,
    pub writer: Writer,
    state_numbers: FxHashMap<(StateId, Vec<Name>), usize>,
}

pub fn medium(medium: Medium) -> &'static str {
    if medium == Medium::Unicast { "unicast" } else { "broadcast" }
}

impl<'a> Elaboration<'a> {
    pub fn new(
        behaviour: Behaviour,
        comparand: &'a Comparand,
        loaded: Loaded<'a>,
        writer: Writer,
    ) -> Self {
        Self { behaviour, comparand, loaded, writer, state_numbers: FxHashMap::default() }
    }

    /// The number of a state in the written table, as it stands under a binder of `opened`.
    pub fn state_under(&mut self, id: StateId, opened: &[Name]) -> Result<usize, Undecided> {
        let key = (id, opened.to_vec());
        if let Some(&number) = self.state_numbers.get(&key) {
            return Ok(number);
        }
        let arena = &self.loaded.arena;
        arena.space.budget().check()?;
        let number = self.writer.flat_state(&arena.space, arena.states.get(id), opened)?;
        self.state_numbers.insert(key, number);
        Ok(number)
    }

    pub fn state(&mut self, id: StateId) -> Result<usize, Undecided> {
        self.state_under(id, &[])
    }

    pub fn path(&mut self, ids: &[StateId]) -> Result<Vec<usize>, Undecided> {
        ids.iter().map(|&id| self.state(id)).collect()
    }

    /// Every state in which the defender can be once it has answered an attack of `side`.
    pub fn answers(
        &mut self,
        position: Position,
        side: Side,
        label: LabelId,
    ) -> Result<Vec<StateId>, Undecided> {
        let (arena, defender) = (&mut self.loaded.arena, position.state(side.other()));
        Ok(arena
            .answers(position.environment, defender, label, self.behaviour.weak, usize::MAX)?
            .ends()
            .collect())
    }

    pub fn label(&self, action: &Action) -> Text {
        let (message, opened) = match action {
            Action::Tau => return Ok("tau".to_owned()),
            Action::Input(message) => (message, &[][..]),
            Action::Output(message, opened) => (message, &opened[..]),
        };
        let channel = self.writer.under(&[], |scope| scope.term(&message.channel))?;
        let objects = self.writer.under(opened, |scope| scope.terms(&message.objects))?;
        let medium = medium(message.medium);
        Ok(match action {
            Action::Input(_) => format!("(in {medium} {channel} ({objects}))"),
            _ => format!("(out {medium} {channel} {} ({objects}))", opened.len()),
        })
    }
}
