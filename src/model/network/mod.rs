//! Files of CMN, BUM and CSDT, and the nodes, processes and locations that pebum shares with them.

mod display;
mod layout;
mod linear;
mod process;
mod world;

use std::sync::Arc;

use dashu::integer::IBig;
use dashu::rational::RBig;
use indexmap::IndexMap;

pub use display::square_root;
pub use layout::{Layout, PlacedNode};
pub use linear::{Constraint, Linear, Unknown};
pub use process::{Call, Input, Output, Prefix, Process, ProcessForm};
pub use world::{Ambient, Location, World};

use super::{Condition, Hint, Statement, Term, Word};
use crate::syntax::tree::Ident;
use crate::syntax::{self, Dialect, Sources, Span};

#[derive(Clone, Debug)]
pub struct NetworkModel {
    pub dialect: Dialect,
    pub statements: Vec<Statement<NetworkProposition>>,
    /// Kept so that further networks can be read against it.
    pub(super) file: Arc<syntax::network::File>,
    pub(super) sources: Sources,
}

/// All that a process needs in order to run.
#[derive(Clone, Debug)]
pub struct Library {
    pub world: World,
    /// The body of each process definition, under its parameters and then the file's `types`.
    pub processes: IndexMap<Word, Process>,
}

/// The definitions and the places in which networks are taken.
#[derive(Clone, Debug)]
pub struct Scene {
    pub library: Library,
    pub topology: Topology,
}

#[derive(Clone, Debug)]
pub enum Topology {
    /// The world's coordinates, and δ.
    Plane { step: RBig },
    /// Every metric on the world's locations.
    Forall(Box<Forall>),
    /// For each location, those that its links lead to.
    Links { normal: Vec<Vec<Location>>, high: Vec<Vec<Location>>, moves: Vec<Vec<Location>> },
}

#[derive(Clone, Debug)]
pub struct Forall {
    pub step: RBig,
    pub radii: Vec<Word>,
    pub constraint: Constraint,
    /// The constraint as it was written.
    pub(super) written: Condition,
}

#[derive(Clone, Debug)]
pub struct NetworkProposition {
    pub scene: Arc<Scene>,
    pub subject: Network,
    pub says: Says,
    /// Whether μ steps are left out.
    pub stationary: bool,
}

#[derive(Clone, Debug)]
pub enum Says {
    Bisimilar(Network),
    /// The subject answers this network's steps.
    Simulates(Network),
    /// With the square of the stated radius.
    MinimumRadius(RBig),
    Interference(IBig),
    InterferenceFree,
    Inert,
    Determinate,
    Confluent,
}

/// A flat set of nodes.
#[derive(Clone, Debug)]
pub struct Network {
    pub nodes: Vec<Node>,
    /// How each restricted name was spelt. The `i`th is `Name::Pinned(i)`.
    pub restricted: Vec<Word>,
    pub(super) written: NetworkTerm,
}

#[derive(Clone, Debug)]
pub struct Node {
    /// In CSDT an integer; elsewhere a constant, spelt like the label.
    pub label: Term,
    /// It is closed.
    pub process: Process,
    pub location: Location,
    /// A constant, except under `forall`; 0 in CSDT.
    pub radius: Linear,
    pub mobile: bool,
    pub disconnected: bool,
    /// The sets N and H of CSDT.
    pub beliefs: [Term; 2],
    /// The chain that `moves` names, in pebum.
    pub chain: Option<Ident>,
}

/// A network before its calls are unfolded. Variables are de Bruijn indices, as in an agent.
#[derive(Clone, Debug)]
pub(super) enum NetworkTerm {
    Nil,
    Node(Box<NodeTerm>),
    Parallel(Vec<NetworkTerm>),
    /// One binder of all the names.
    New(Vec<Hint>, Box<NetworkTerm>),
    Call(Call, Span),
}

#[derive(Clone, Debug)]
pub(super) struct NodeTerm {
    pub label: (Term, Span),
    pub process: Process,
    pub attributes: Vec<(Ident, Option<(Term, Span)>)>,
    pub chain: Option<Ident>,
}

impl Library {
    /// These processes and the bodies of all that they can call; and what they can call, each with
    /// its number of parameters.
    pub(crate) fn with_callees<'a>(
        &'a self,
        processes: impl IntoIterator<Item = &'a Process>,
    ) -> (Vec<&'a Process>, IndexMap<Word, usize>) {
        let (mut wholes, mut callees) = (Vec::from_iter(processes), IndexMap::new());
        let mut parts = wholes.clone();
        while let Some(part) = parts.pop() {
            match part.form() {
                ProcessForm::Nil => {}
                ProcessForm::Prefixed(_, next) | ProcessForm::Sum(_, _, next) => parts.push(next),
                ProcessForm::Case(branches) => parts.extend(branches.iter().map(|it| &it.1)),
                ProcessForm::Call(call) => {
                    if callees.insert(call.callee, call.arguments.len()).is_none() {
                        wholes.push(&self.processes[&call.callee]);
                        parts.extend(wholes.last());
                    }
                }
            }
        }
        (wholes, callees)
    }
}

impl NetworkProposition {
    /// The networks that the statement names.
    pub fn networks(&self) -> impl Iterator<Item = &Network> {
        let other = match &self.says {
            Says::Bisimilar(other) | Says::Simulates(other) => Some(other),
            _ => None,
        };
        std::iter::once(&self.subject).chain(other)
    }
}
