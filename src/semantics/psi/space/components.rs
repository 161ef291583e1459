//! Sequential components, interned, and their renaming.

use std::ops::BitOr;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use typed_index_collections::TiVec;

use super::labelling::{Colouring, Edge};
use super::memo::Memo;
use crate::model::fingerprint::{fingerprint, mix};
use crate::model::index::{Interner, index_types};
use crate::model::{Agent, Form, Name};

index_types! {
    pub ComponentId(pub u32);
    pub(super) ShapeId(u32);
}

/// What some components have that a state's normal form must attend to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Traits(u8);

impl Traits {
    pub const PRIVATE_NAMES: Self = Self(1);
    pub const FRESH_NAMES: Self = Self(2);
    pub const REPLICATION: Self = Self(4);
    pub const ASSERTION: Self = Self(8);

    pub fn has(self, any_of: Self) -> bool {
        self.0 & any_of.0 != 0
    }
}

impl BitOr for Traits {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub(super) type Part = SmallVec<[ComponentId; 24]>;
type Names = SmallVec<[Name; 3]>;

/// A component is a shape, in which `Name::Local(i)` stands for the `i`th of its generated names,
/// with those names. Renaming is then a look-up.
#[derive(Clone, Default)]
pub struct Components {
    shapes: Interner<ShapeId, Agent>,
    instances: Interner<ComponentId, (ShapeId, Names)>,
    agents: TiVec<ComponentId, Agent>,
    traits: TiVec<ComponentId, Traits>,
    numbered: Memo<ComponentId>,
    pub(super) twins: Memo<u32>,
}

/// A name of one of several states. Restricted names are a state's own; the others are shared.
type Vertex = (usize, Name);

pub fn is_restricted(name: Name) -> bool {
    matches!(name, Name::Private(_) | Name::Pinned(_))
}

impl Components {
    pub fn intern(&mut self, agent: &Agent) -> ComponentId {
        let mut names = IndexSet::<Name, FxBuildHasher>::default();
        let shape =
            agent.rename_generated(&mut |name| Name::Local(names.insert_full(name).0 as u32));
        let shape = self.shapes.intern(shape);
        self.instance(shape, names.into_iter().collect())
    }

    fn instance(&mut self, shape: ShapeId, names: Names) -> ComponentId {
        let key = (shape, names);
        if let Some(known) = self.instances.find(&key) {
            return known;
        }
        let agent = self.shapes[shape].rename_generated(&mut |slot| match slot {
            Name::Local(index) => key.1[index as usize],
            other => other,
        });
        let of_form = match agent.form() {
            Form::Replicate(_) => Traits::REPLICATION,
            Form::Assert(_) => Traits::ASSERTION,
            _ => Traits::default(),
        };
        let of_name = |name: &Name| match name {
            Name::Private(_) => Traits::PRIVATE_NAMES,
            Name::Fresh(_) => Traits::FRESH_NAMES,
            _ => Traits::default(),
        };
        self.traits.push(key.1.iter().map(of_name).fold(of_form, BitOr::bitor));
        self.agents.push(agent);
        self.instances.intern(key)
    }

    pub(super) fn shape(&self, id: ComponentId) -> ShapeId {
        self.instances[id].0
    }

    pub fn count(&self) -> usize {
        self.traits.len()
    }

    pub fn agent(&self, id: ComponentId) -> &Agent {
        &self.agents[id]
    }

    /// Its names that are not spelt in the model, in order of occurrence.
    pub fn generated_names(&self, id: ComponentId) -> &[Name] {
        &self.instances[id].1
    }

    pub fn traits(&self, components: &[ComponentId]) -> Traits {
        components.iter().map(|&id| self.traits[id]).fold(Traits::default(), BitOr::bitor)
    }

    /// Applies an injective renaming of generated names, and sorts the result.
    pub fn rename(&mut self, components: &mut [ComponentId], rename: &impl Fn(Name) -> Name) {
        for id in components.iter_mut() {
            let (shape, names) = &self.instances[*id];
            let renamed: Names = names.iter().map(|&name| rename(name)).collect();
            if renamed != *names {
                *id = self.instance(*shape, renamed);
            }
        }
        components.sort_unstable();
    }

    pub(super) fn has_private_names(&self, id: ComponentId) -> bool {
        self.traits[id].has(Traits::PRIVATE_NAMES)
    }

    /// Numbers a state's `Name::Private`s canonically, from 0, and sorts the result.
    pub fn number_private_names(&mut self, state: &mut [ComponentId]) {
        let (part, mut rest): (Part, Part) =
            state.iter().copied().partition(|&id| self.has_private_names(id));
        if let Some(numbered) = self.numbered.get(&part) {
            rest.extend_from_slice(numbered);
        } else {
            let (vertices, edges) =
                self.hypergraph(&[&part], |name| matches!(name, Name::Private(_)));
            let (order, mut numbered) =
                (Colouring::new(vertices.len(), &edges).order(), part.clone());
            self.renumber(&mut numbered, &vertices, &order, Name::Private);
            self.numbered.insert(&part, &numbered);
            rest.extend(numbered);
        }
        state.copy_from_slice(&rest);
        state.sort_unstable();
    }

    /// Makes `Name::Pinned` of each private name that no symmetry of the state moves.
    pub fn pin_private_names(&mut self, state: &mut [ComponentId]) {
        let (vertices, edges) = self.hypergraph(&[state], |name| matches!(name, Name::Private(_)));
        let rigid = Colouring::new(vertices.len(), &edges).rigid();
        self.renumber(state, &vertices, &rigid, Name::Pinned);
        self.number_private_names(state);
    }

    /// The names of `states` that pass `is_movable`, in an order that depends on structure alone.
    pub fn order_shared_names(
        &self,
        states: &[&[ComponentId]],
        is_movable: impl Fn(Name) -> bool,
    ) -> Vec<Name> {
        let (vertices, edges) =
            self.hypergraph(states, |name| is_movable(name) || matches!(name, Name::Private(_)));
        let order = Colouring::new(vertices.len(), &edges).order();
        order.iter().map(|&vertex| vertices[vertex].1).filter(|&name| is_movable(name)).collect()
    }

    fn renumber(
        &mut self,
        state: &mut [ComponentId],
        vertices: &[Vertex],
        order: &[usize],
        kind: fn(u32) -> Name,
    ) {
        let mut images: Vec<Name> = vertices.iter().map(|&(_, name)| name).collect();
        for (number, &vertex) in (0..).zip(order) {
            images[vertex] = kind(number);
        }
        self.rename(state, &|name| {
            vertices.binary_search(&(0, name)).map_or(name, |vertex| images[vertex])
        });
    }

    pub(super) fn hypergraph(
        &self,
        states: &[&[ComponentId]],
        is_vertex: impl Fn(Name) -> bool,
    ) -> (Vec<Vertex>, Vec<Edge>) {
        let vertex = |side: usize, name: Name| (if is_restricted(name) { side } else { 0 }, name);
        let members = || {
            states.iter().enumerate().flat_map(|(side, state)| {
                state.iter().enumerate().map(move |(position, &id)| (side, position, id))
            })
        };
        let count: usize = states.iter().map(|state| state.len()).sum();
        let (mut vertices, mut edges) = (Vec::with_capacity(4 * count), Vec::with_capacity(count));
        for (side, _, id) in members() {
            vertices.extend(
                self.generated_names(id)
                    .iter()
                    .filter(|&&name| is_vertex(name))
                    .map(|&name| vertex(side, name)),
            );
        }
        vertices.sort_unstable();
        vertices.dedup();
        let edge = |(side, position, id): (usize, usize, ComponentId)| {
            let (shape, names) = &self.instances[id];
            let hash = mix(self.shapes[*shape].fingerprint(), side as u64);
            let mut edge = Edge { position, hash, vertices: SmallVec::new() };
            for &name in names {
                if is_vertex(name) {
                    edge.vertices.extend(vertices.binary_search(&vertex(side, name)));
                    edge.hash = mix(edge.hash, is_restricted(name).into());
                } else {
                    edge.hash = mix(edge.hash, fingerprint(&name));
                }
            }
            edge
        };
        edges.extend(members().map(edge).filter(|edge| !edge.vertices.is_empty()));
        (vertices, edges)
    }
}
