//! What the three kinds of evidence share: tables of agents and states, and labels.

use std::cell::RefCell;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::model::{Problem, Scope, Text, list, section};
use crate::kernel::states::{Loaded, StateTable};
use crate::kernel::{Context, Rejection};
use crate::limits::Undecided;
use crate::model::{Agent, Name};
use crate::semantics::psi::space::{StateId, is_restricted};
use crate::semantics::psi::{Action, Medium};

type Interner<T> = IndexSet<T, FxBuildHasher>;

/// A certificate's states, and what has been written of them.
pub struct Elaboration<'a, 'm> {
    pub problem: &'a Problem<'m>,
    pub loaded: Loaded<'a>,
    copies: u32,
    /// The free names: the statement's, then the others as they are met.
    names: RefCell<IndexSet<Name>>,
    /// The lists of names that components stand under: restricted ones, then opened ones.
    binders: Interner<Vec<Name>>,
    agents: Agents,
    states: Vec<String>,
    state_numbers: FxHashMap<(StateId, Vec<Name>), usize>,
}

#[derive(Default)]
struct Agents {
    lines: Interner<String>,
    /// By the agent, the binders of its state, and its depth under them.
    numbers: FxHashMap<(Agent, usize, usize), usize>,
}

impl Agents {
    fn number(
        &mut self,
        agent: &Agent,
        binders: usize,
        scope: Scope<'_>,
    ) -> Result<usize, Undecided> {
        let key = (agent.clone(), binders, scope.depth);
        if let Some(&number) = self.numbers.get(&key) {
            return Ok(number);
        }
        let mut refer =
            |scope, part: &Agent| Ok(format!("@{}", self.number(part, binders, scope)?));
        let line = scope.form(agent, &mut refer)?;
        let number = self.lines.insert_full(line).0;
        self.numbers.insert(key, number);
        Ok(number)
    }
}

/// The de Bruijn index of a name under `binders`.
fn index(names: &RefCell<IndexSet<Name>>, binders: &[Name], name: Name) -> usize {
    let bound = binders.iter().position(|&binder| binder == name);
    bound.unwrap_or_else(|| binders.len() + names.borrow_mut().insert_full(name).0)
}

impl<'a, 'm> Elaboration<'a, 'm> {
    pub fn new(
        problem: &'a Problem<'m>,
        states: &StateTable,
        context: Context<'a>,
    ) -> Result<Self, Rejection> {
        Ok(Self {
            problem,
            loaded: states.load(context)?,
            copies: states.copies.max(2),
            names: RefCell::new(problem.names.clone()),
            binders: Interner::default(),
            agents: Agents::default(),
            states: Vec::new(),
            state_numbers: FxHashMap::default(),
        })
    }

    /// The number of a state in the written table, as it stands under a binder of `opened`.
    pub fn state_under(&mut self, id: StateId, opened: &[Name]) -> Result<usize, Undecided> {
        let key = (id, opened.to_vec());
        if let Some(&number) = self.state_numbers.get(&key) {
            return Ok(number);
        }
        let arena = &self.loaded.arena;
        arena.space.budget().check()?;
        let (state, components) = (arena.states.get(id), &arena.space.components);
        let generated = state.iter().flat_map(|&id| components.generated_names(id)).copied();
        let mut binders =
            generated.filter(|&name| is_restricted(name)).sorted().dedup().collect_vec();
        let mut items = vec![opened.len(), binders.len()];
        binders.extend(opened);
        let binders_number = self.binders.insert_full(binders.clone()).0;
        let scope = Scope { depth: 0, number: &|name| Some(index(&self.names, &binders, name)) };
        for &id in state {
            items.push(self.agents.number(components.agent(id), binders_number, scope)?);
        }
        self.states.push(list(items));
        self.state_numbers.insert(key, self.states.len() - 1);
        Ok(self.states.len() - 1)
    }

    pub fn state(&mut self, id: StateId) -> Result<usize, Undecided> {
        self.state_under(id, &[])
    }

    pub fn path(&mut self, ids: &[StateId]) -> Result<Vec<usize>, Undecided> {
        ids.iter().map(|&id| self.state(id)).collect()
    }

    pub fn label(&self, action: &Action) -> Text {
        let (message, opened) = match action {
            Action::Tau => return Ok("tau".to_owned()),
            Action::Input(message) => (message, &[][..]),
            Action::Output(message, opened) => (message, &opened[..]),
        };
        let outside = Scope { depth: 0, number: &|name| Some(index(&self.names, &[], name)) };
        let inside = Scope { depth: 0, number: &|name| Some(index(&self.names, opened, name)) };
        let (channel, objects) = (outside.term(&message.channel)?, inside.terms(&message.objects)?);
        let medium = if message.medium == Medium::Unicast { "unicast" } else { "broadcast" };
        Ok(match action {
            Action::Input(_) => format!("(in {medium} {channel} ({objects}))"),
            _ => format!("(out {medium} {channel} {} ({objects}))", opened.len()),
        })
    }

    pub fn finish(self, heading: &str, entries: Vec<String>) -> String {
        [
            format!("(copies {})\n", self.copies),
            section("agents", self.agents.lines),
            section("states", self.states),
            section(&format!("evidence {heading}"), entries),
        ]
        .concat()
    }
}
