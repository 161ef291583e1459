//! The states of a certificate, each written as a change to an earlier one.

use serde::{Deserialize, Serialize};

use super::pool::{Decoded, Pool};
use super::{Context, Rejection, Within, lookup, require};
use crate::logic::Logic;
use crate::model::Name;
use crate::semantics::psi::Rules;
use crate::semantics::psi::arena::Arena;
use crate::semantics::psi::space::{
    ComponentId, LabelId, MAX_COMPONENTS, Space, StateId, StateList, StateSet, take_out,
};

/// The most copies of one replication that a certificate may ask to have unfolded in a step.
pub const MAX_COPIES: u32 = 8;

/// A way of writing states down briefly. That a change is a step is neither claimed nor used.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StateTable {
    /// How many copies of one replication may take part in a step.
    pub copies: u32,
    pub pool: Pool,
    /// Agents to take out, and agents to put in.
    pub changes: Vec<(Vec<u32>, Vec<u32>)>,
    /// For each state, the one that it is changed from, as its number plus 1, or 0 for the empty
    /// state; less the same figure of the state before, which keeps the numbers small.
    pub base: Vec<i32>,
    pub change: Vec<u32>,
}

/// A table read back: state `i` of the certificate is `StateId(i)`.
pub struct Loaded<'m> {
    pub arena: Arena<'m>,
    pub pool: Decoded,
    /// Later states were met while checking, and are not in the certificate.
    pub listed: usize,
}

impl<'m> Context<'m> {
    /// An empty space for this model, with the shortcuts that the proved requisites allow.
    pub fn space(&self, copies: u32) -> Space<'m> {
        Space::new(Rules::new(Logic::new(self.model, self.budget), self.is_lawful(), copies))
    }
}

impl StateTable {
    pub fn load<'m>(&self, context: Context<'m>) -> Result<Loaded<'m>, Rejection> {
        require!(
            self.copies <= MAX_COPIES,
            "it asks for more than {MAX_COPIES} copies of a replication"
        );
        require!(
            self.base.len() == self.change.len(),
            "its lists `base` and `change` differ in length"
        );
        let (pool, mut space) = (self.pool.decode(context.model)?, context.space(self.copies));
        let mut changes = Vec::new();
        for (index, (removed, added)) in self.changes.iter().enumerate() {
            let mut read =
                |it| components(&mut space, &pool, it).within(format_args!("change {index}"));
            changes.push((read(removed)?, read(added)?));
        }
        let (mut states, mut state, mut base) = (StateList::default(), Vec::new(), 0_i64);
        for (number, (&offset, &change)) in self.base.iter().zip(&self.change).enumerate() {
            context.budget.check()?;
            base += i64::from(offset);
            require!(
                (0..=number as i64).contains(&base),
                "state {number} is not changed from an earlier one"
            );
            let (removed, added) =
                lookup(&changes, change, "change").within(format_args!("state {number}"))?;
            state.clear();
            if base > 0 {
                state.extend_from_slice(states.get(StateId(base as u32 - 1)));
            }
            require!(
                take_out(&mut state, removed),
                "state {number} takes out an agent that is not there"
            );
            state.extend(added);
            state.sort_unstable();
            require!(state.len() <= MAX_COMPONENTS, "state {number} has too many components");
            states.push(&state);
        }
        let states = StateSet::try_from(states)
            .map_err(|twice| Rejection::Invalid(format!("state {} is listed twice", twice.0)))?;
        Ok(Loaded { listed: states.len(), arena: Arena::new(space, states), pool })
    }
}

fn components(
    space: &mut Space<'_>,
    pool: &Decoded,
    agents: &[u32],
) -> Result<Vec<ComponentId>, Rejection> {
    let mut components = Vec::new();
    for &index in agents {
        let agent = pool.agent(index)?;
        require!(agent.loose() == 0, "agent {index} is a component, but holds an unbound variable");
        let id = space.components.intern(&agent);
        let reserved = |name: &Name| matches!(name, Name::Spare(_) | Name::Private(0x2000_0000..));
        require!(
            !space.components.generated_names(id).iter().any(reserved),
            "agent {index} holds a reserved name"
        );
        components.push(id);
    }
    components.sort_unstable();
    Ok(components)
}

impl Loaded<'_> {
    pub fn state(&self, index: u32) -> Result<StateId, Rejection> {
        require!((index as usize) < self.listed, "there is no state {index}");
        Ok(StateId(index))
    }

    pub fn path(&self, indices: &[u32]) -> Result<Vec<StateId>, Rejection> {
        indices.iter().map(|&index| self.state(index)).collect()
    }

    /// A label that an observer can see or supply: its terms are values without restricted names.
    pub fn label(&mut self, index: u32) -> Result<LabelId, Rejection> {
        let (action, space) = (self.pool.label(index)?, &mut self.arena.space);
        if let Some(message) = action.message() {
            let is_public = |name| matches!(name, Name::Free(_) | Name::Fresh(_));
            let hidden_in_subject = message
                .channel
                .any_name(&|name| !is_public(name) && !matches!(name, Name::Spare(_)));
            let hidden_in_object = !message.object_names(|name| !is_public(name)).is_empty();
            require!(
                !hidden_in_subject && !hidden_in_object,
                "the label {action} holds a name that is not public"
            );
            for term in message.terms() {
                require!(
                    space.model().data.is_value(term)?,
                    "the label {action} is not in normal form"
                );
            }
        }
        Ok(space.standard_label(action)?)
    }
}
