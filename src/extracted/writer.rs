//! The tables of agents and states to which all evidence refers, and the numbers of names.

use std::cell::RefCell;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::evidence::medium;
use super::model::{Problem, Scope, Text, list, section};
use crate::limits::Undecided;
use crate::model::{Agent, Name};
use crate::semantics::psi::Action;
use crate::semantics::psi::space::{ComponentId, Space, is_restricted};

type Interner<T> = IndexSet<T, FxBuildHasher>;

pub struct Writer {
    copies: u32,
    /// The free names: the statement's, then the others as they are met.
    names: RefCell<IndexSet<Name>>,
    /// The lists of names that components stand under: restricted ones, then opened ones.
    binders: Interner<Vec<Name>>,
    agents: Agents,
    states: Vec<String>,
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

impl Writer {
    pub fn new(problem: &Problem<'_>, copies: u32) -> Self {
        Self {
            copies: copies.max(2),
            names: RefCell::new(problem.names.clone()),
            binders: Interner::default(),
            agents: Agents::default(),
            states: Vec::new(),
        }
    }

    pub fn free_name(&self, name: Name) -> usize {
        index(&self.names, &[], name)
    }

    /// What `write` makes of the scope under a binder of `opened`.
    pub fn under<T>(&self, opened: &[Name], write: impl FnOnce(Scope<'_>) -> T) -> T {
        write(Scope { depth: 0, number: &|name| Some(index(&self.names, opened, name)) })
    }

    /// Writes a state that stands under a binder of `opened`, and gives its number.
    pub fn state<'a>(
        &mut self,
        restricted: Vec<Name>,
        opened: &[Name],
        components: impl IntoIterator<Item = &'a Agent>,
    ) -> Result<usize, Undecided> {
        let mut items = vec![opened.len(), restricted.len()];
        let mut binders = restricted;
        binders.extend(opened);
        let binders_number = self.binders.insert_full(binders.clone()).0;
        let scope = Scope { depth: 0, number: &|name| Some(index(&self.names, &binders, name)) };
        for component in components {
            items.push(self.agents.number(component, binders_number, scope)?);
        }
        self.states.push(list(items));
        Ok(self.states.len() - 1)
    }

    /// As `state`, with its own restricted names.
    pub fn flat_state(
        &mut self,
        space: &Space<'_>,
        state: &[ComponentId],
        opened: &[Name],
    ) -> Result<usize, Undecided> {
        let generated = state.iter().flat_map(|&id| space.components.generated_names(id)).copied();
        let restricted = generated.filter(|&name| is_restricted(name)).sorted().dedup().collect();
        self.state(restricted, opened, state.iter().map(|&id| space.components.agent(id)))
    }

    /// Unlike a label, it opens free names.
    pub fn action(&self, action: &Action) -> Text {
        let Some(message) = action.message() else { return Ok("tau".to_owned()) };
        let (channel, objects) =
            self.under(&[], |it| (it.term(&message.channel), it.terms(&message.objects)));
        let (medium, channel, objects) = (medium(message.medium), channel?, objects?);
        Ok(match action {
            Action::Output(_, opened) => {
                let opened = list(opened.iter().map(|&name| self.free_name(name)));
                format!("(out {medium} {channel} {opened} ({objects}))")
            }
            _ => format!("(in {medium} {channel} ({objects}))"),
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
