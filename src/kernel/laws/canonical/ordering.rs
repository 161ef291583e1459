//! Puts the names and atoms of every level in canonical order, by labelling the agent's graph.

use rustc_hash::FxHashMap;

use super::labelling::{Graph, ranks};
use super::level::Level;
use crate::kernel::laws::parts::replace_leaves;
use crate::limits::{Budget, Undecided};
use crate::model::fingerprint::mix;
use crate::model::{Agent, Name, Term};

/// What an edge from an atom means.
#[derive(Clone, Copy)]
enum Role {
    /// To an atom or a restricted name of the part with this number.
    Part(usize),
    Variable(usize),
    /// To the bound name that is the head's `n`th.
    Occurrence(usize),
}

impl Role {
    fn label(self) -> u32 {
        (match self {
            Self::Part(number) => 3 * number,
            Self::Variable(number) => 3 * number + 1,
            Self::Occurrence(number) => 3 * number + 2,
        }) as u32
    }
}

/// A vertex for each atom and each binder, numbered in the order of a walk.
#[derive(Default)]
struct Drawing {
    graph: Graph,
    /// An atom's head with its bound names blanked, and `0` for a binder.
    heads: Vec<Agent>,
    parents: Vec<Option<(usize, Role)>>,
    binders: FxHashMap<Name, usize>,
}

impl Level {
    /// Afterwards, levels that differed only in order and in bound names stand for one agent.
    pub(super) fn put_in_order(&mut self, budget: &Budget) -> Result<(), Undecided> {
        let mut drawing = Drawing::default();
        drawing.add(self, None);
        let order = drawing.graph.canonical_order(&drawing.kinds()?, budget)?;
        let mut positions = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &vertex)| positions[vertex] = position);
        self.sort(&mut positions.into_iter());
        Ok(())
    }

    /// Walks as `Drawing::add` does, taking each vertex's position.
    fn sort(&mut self, positions: &mut impl Iterator<Item = usize>) {
        let names = self.names.drain(..).map(|name| (positions.next(), name)).collect();
        self.names = by_position(names);
        let mut atoms = Vec::new();
        for mut atom in self.atoms.drain(..) {
            let position = positions.next();
            positions.take(atom.variables.len()).for_each(drop);
            atom.parts.iter_mut().for_each(|part| part.sort(positions));
            atoms.push((position, atom));
        }
        self.atoms = by_position(atoms);
    }
}

fn by_position<T>(mut items: Vec<(Option<usize>, T)>) -> Vec<T> {
    items.sort_by_key(|item| item.0);
    items.into_iter().map(|item| item.1).collect()
}

impl Drawing {
    fn add(&mut self, level: &Level, parent: Option<(usize, Role)>) {
        level.names.iter().for_each(|&name| self.add_binder(name, parent));
        for atom in &level.atoms {
            let vertex = self.add_vertex(parent);
            for (number, &variable) in atom.variables.iter().enumerate() {
                self.add_binder(variable, Some((vertex, Role::Variable(number))));
            }
            let mut occurrences = (0..).map(Role::Occurrence);
            self.heads[vertex] = replace_leaves(&atom.head, &mut |leaf, _| {
                let Term::Name(name) = leaf else { return None };
                let binder = *self.binders.get(name)?;
                self.graph.add_edge(vertex, occurrences.next()?.label(), binder);
                Some(Term::Var(0))
            });
            for (number, part) in atom.parts.iter().enumerate() {
                self.add(part, Some((vertex, Role::Part(number))));
            }
        }
    }

    fn add_binder(&mut self, name: Name, parent: Option<(usize, Role)>) {
        let vertex = self.add_vertex(parent);
        self.binders.insert(name, vertex);
    }

    fn add_vertex(&mut self, parent: Option<(usize, Role)>) -> usize {
        let vertex = self.graph.add_vertex();
        if let Some((parent, role)) = parent {
            self.graph.add_edge(parent, role.label(), vertex);
        }
        self.heads.push(Agent::nil());
        self.parents.push(parent);
        vertex
    }

    /// Vertices of one kind have one head. The kinds also hash what is above and below a vertex,
    /// which saves refinement a round for each prefix of a long chain.
    fn kinds(&self) -> Result<Vec<u32>, Undecided> {
        let mut by_fingerprint = FxHashMap::default();
        if self
            .heads
            .iter()
            .any(|head| *by_fingerprint.entry(head.fingerprint()).or_insert(head) != head)
        {
            return Err(Undecided::because("two different prefixes have the same hash"));
        }
        let mut hashes: Vec<u64> = self.heads.iter().map(Agent::fingerprint).collect();
        let nested = || {
            self.parents
                .iter()
                .enumerate()
                .filter_map(|(vertex, parent)| Some((vertex, (*parent)?)))
        };
        for (vertex, (parent, role)) in nested().rev() {
            hashes[parent] = hashes[parent].wrapping_add(mix(hashes[vertex], role.label().into()));
        }
        for (vertex, (parent, role)) in nested() {
            hashes[vertex] = mix(mix(hashes[parent], role.label().into()), hashes[vertex]);
        }
        Ok(ranks(
            &self.heads.iter().map(Agent::fingerprint).zip(hashes).collect::<Vec<(u64, u64)>>(),
        ))
    }
}
