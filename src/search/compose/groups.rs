//! The groups that have been minimised. Those that differ only in their names are one group.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::automaton::{self, Automaton, Listing};
use super::registers;
use crate::kernel::Context;
use crate::kernel::composition::ports;
use crate::limits::Undecided;
use crate::model::{Agent, Definition, Model, Name, Word};
use crate::search::refine::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GroupId(usize);

pub struct Quotient {
    pub automaton: Automaton,
    /// The number of states before minimisation.
    pub listed: usize,
}

enum Knowledge {
    Minimised(Quotient),
    /// It takes more than this effort to list.
    Beyond(usize),
    Unusable,
}

pub struct Groups<'a> {
    context: Context<'a>,
    /// The statement's model, with the definitions of the stand-ins that have been asked for.
    model: Model,
    /// No definition of the statement's model starts with it.
    stem: String,
    /// Each group has the `ports` for its free names, in order of occurrence.
    known: IndexMap<Agent, Knowledge, FxBuildHasher>,
}

impl<'a> Groups<'a> {
    pub fn new(context: Context<'a>) -> Self {
        let mut stem = "Min".to_owned();
        while context.model.definitions.keys().any(|name| name.as_str().starts_with(&stem)) {
            stem.push('_');
        }
        Self { context, model: context.model.clone(), stem, known: IndexMap::default() }
    }

    pub fn context(&self) -> Context<'_> {
        Context { model: &self.model, ..self.context }
    }

    /// The group of an agent, and the names that the agent has for its ports.
    pub fn identify(&mut self, agent: &Agent) -> (GroupId, Vec<Name>) {
        let names = agent.names();
        let ports = ports(names.len());
        let port_of = |name| names.iter().position(|&it| it == name).map(|at| ports[at].clone());
        let entry = self.known.entry(agent.substitute(&port_of));
        let id = GroupId(entry.index());
        entry.or_insert(Knowledge::Beyond(0));
        (id, names)
    }

    pub fn agent(&self, id: GroupId) -> &Agent {
        self.known.get_index(id.0).expect("an id names a group").0
    }

    pub fn quotient(&self, id: GroupId) -> Option<&Quotient> {
        match &self.known[id.0] {
            Knowledge::Minimised(quotient) => Some(quotient),
            _ => None,
        }
    }

    pub fn is_too_large(&self, id: GroupId) -> bool {
        matches!(self.known[id.0], Knowledge::Beyond(_))
    }

    pub fn forbid(&mut self, id: GroupId) {
        self.known[id.0] = Knowledge::Unusable;
    }

    /// Finds the quotient, unless it is known or takes more than `effort`.
    pub fn minimise(&mut self, id: GroupId, effort: usize) -> Result<(), Undecided> {
        if !matches!(self.known[id.0], Knowledge::Beyond(tried) if tried < effort) {
            return Ok(());
        }
        let (context, agent) = (self.context(), self.agent(id));
        let listing = automaton::list(context, agent, effort).and_then(|listing| match listing {
            Listing::Unlisted => registers::list(context, agent, effort),
            listing => Ok(listing),
        });
        self.known[id.0] = match listing {
            Ok(Listing::Complete(automaton)) => {
                let listed = automaton.size();
                let automaton = automaton.quotient(context.budget)?;
                Knowledge::Minimised(Quotient { automaton, listed })
            }
            Ok(Listing::TooLarge) => Knowledge::Beyond(effort),
            Err(spent) if spent.is_final() => return Err(spent),
            Ok(Listing::Unlisted) | Err(_) => Knowledge::Unusable,
        };
        Ok(())
    }

    /// The definition that stands in for a minimised group.
    pub fn stand_in(&mut self, id: GroupId) -> Word {
        let name = self.start_name(id);
        if !self.model.definitions.contains_key(&name) {
            self.model.definitions.extend(self.definitions(id));
        }
        name
    }

    pub fn start_name(&self, id: GroupId) -> Word {
        self.name(id, self.automaton(id).start)
    }

    /// Those of a group whose stand-in has been asked for.
    pub fn made_definitions(&self, id: GroupId) -> impl Iterator<Item = (&Word, &Definition)> {
        let first = self.model.definitions.get_index_of(&self.name(id, 0)).expect("it was made");
        self.model.definitions[first..first + self.automaton(id).size()].iter()
    }

    pub fn automaton(&self, id: GroupId) -> &Automaton {
        &self.quotient(id).expect("the group is minimised").automaton
    }

    fn name(&self, id: GroupId, node: Node) -> Word {
        Word::new(&format!("{}{}_{node}", self.stem, id.0))
    }

    fn definitions(&self, id: GroupId) -> Vec<(Word, Definition)> {
        let ports = ports(self.agent(id).names().len());
        self.automaton(id).definitions(&ports, |node| self.name(id, node))
    }
}
