//! Agents and networks, as a trial walks through them.

use std::collections::HashMap;

use super::growth::{Kind, Owner, Sizes, Subject};
use crate::export::folding::{Folder, evaluated};
use crate::kernel::laws::parts::children;
use crate::limits::Undecided;
use crate::model::network::NetworkProposition;
use crate::model::{Agent, Assertion, Binder, Form, Sort, Term, Word};
use crate::semantics::network::{Machine, State};
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::{ComponentId, is_restricted};
use crate::semantics::psi::{Action, Gap, Medium};

pub(super) struct Agents<'m> {
    pub arena: Arena<'m>,
    pub folder: Folder<'m>,
    pub samples: Vec<Term>,
    /// Whether nothing comes from outside, as in `reaches`.
    pub is_closed: bool,
    pub measured: HashMap<ComponentId, Sizes>,
    /// An input at which the environment can send infinitely many values, and its definition.
    pub open_input: Option<(Binder, Option<Word>)>,
}

impl Agents<'_> {
    fn measure(&self, component: &Agent) -> Sizes {
        let (model, mut sizes) = (self.arena.space.model(), Sizes::default());
        let (origin, component) = (self.folder.origin(component), evaluated(model, component));
        if let Form::Assert(Assertion::Tables(entries)) = component.form() {
            for entry in entries {
                let table = Owner::Table(entry.table);
                sizes.note(Kind::Entries, &table, 1_u8.into());
                entry
                    .keys
                    .iter()
                    .chain(&entry.value)
                    .for_each(|term| sizes.note_term(&table, term));
            }
            return sizes;
        }
        let owner = origin.as_ref().map_or(Owner::Statement, |it| Owner::Definition(it.definition));
        sizes.note(Kind::Components, &owner, 1_u8.into());
        component.for_each_term(&mut |term| sizes.note_term(&owner, term));
        if let Some(origin) = origin {
            let parameters = &model.definitions[&origin.definition].parameters;
            for (&parameter, value) in parameters.iter().zip(origin.arguments) {
                let owner = Owner::Parameter(origin.definition, parameter);
                value.iter().for_each(|value| sizes.note_term(&owner, value));
            }
        }
        sizes
    }
}

/// A variable of an infinite sort, other than `name`, in a ready input on a public channel.
fn open_binder(agent: &Agent) -> Option<Binder> {
    match agent.form() {
        Form::Input(input)
            if input.subject.is_closed() && !input.subject.any_name(&is_restricted) =>
        {
            input
                .binders
                .iter()
                .find(|it| matches!(it.sort, Sort::Int | Sort::Nat | Sort::Term))
                .cloned()
        }
        Form::Input(_) | Form::Output(_) | Form::Tau(_) => None,
        _ => children(agent).iter().find_map(open_binder),
    }
}

impl Subject for Agents<'_> {
    type State = Position;

    fn successors(&mut self, &position: &Position) -> Result<Vec<Position>, Undecided> {
        let mut moves = self.arena.moves(position, Side::Left, &self.samples)?;
        if moves.gap == Some(Gap::Values) && !self.is_closed && self.open_input.is_none() {
            self.open_input = self.arena.states.get(position.left).iter().find_map(|&id| {
                let component = self.arena.space.components.agent(id);
                Some((
                    open_binder(component)?,
                    self.folder.origin(component).map(|it| it.definition),
                ))
            });
        }
        moves.items.retain(|edge| match self.arena.space.label(edge.label) {
            Action::Output(message, _) if message.medium == Medium::Broadcast => true,
            Action::Tau => true,
            _ => !self.is_closed,
        });
        let targets =
            moves.items.into_iter().map(|edge| Position { left: edge.target, ..position });
        Ok(targets.map(|target| self.arena.settled(target)).collect())
    }

    fn sizes(&mut self, position: &Position) -> Sizes {
        let mut sizes = Sizes::default();
        for &id in self.arena.states.get(position.left) {
            if !self.measured.contains_key(&id) {
                self.measured.insert(id, self.measure(self.arena.space.components.agent(id)));
            }
            sizes.include(&self.measured[&id]);
        }
        sizes
    }
}

pub(super) struct Networks<'m> {
    pub machine: Machine<'m>,
    pub proposition: &'m NetworkProposition,
}

impl Subject for Networks<'_> {
    type State = State;

    fn successors(&mut self, state: &State) -> Result<Vec<State>, Undecided> {
        Ok(self.machine.steps(state)?.into_iter().map(|step| step.target).collect())
    }

    fn sizes(&mut self, state: &State) -> Sizes {
        let (mut sizes, nodes) =
            (Sizes::default(), self.proposition.networks().flat_map(|it| &it.nodes));
        let nodes: Vec<_> = nodes.collect();
        for local in state.iter().map(|&id| self.machine.local(id)) {
            // `interference_free` compares a network with a copy of it, whose nodes follow its own.
            let owner = Owner::Node(nodes[local.member % nodes.len()].label.to_string());
            local.process.for_each_term(&mut |term| sizes.note_term(&owner, term));
        }
        sizes
    }
}
