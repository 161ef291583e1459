//! Files of probabilistic EBUM.

mod chain;
mod display;
mod quantity;
mod resolve;
mod scheduling;
mod slips;
mod target;

use std::sync::Arc;

use dashu::integer::UBig;
use dashu::rational::RBig;

pub use self::chain::Chain;
pub use self::quantity::{Quantity, parse_fraction};
pub(super) use self::resolve::load;
pub use self::scheduling::Scheduling;
pub use self::target::{Barb, Target};
use super::network::{Library, Process, World};
use super::{Comparison, Statement, Word};
use crate::syntax::Sources;
use crate::syntax::energy::File;
pub use crate::syntax::energy::{Aggregate, Measure, Movers};

/// The position of a location among those of the file.
pub type LocationId = u32;

#[derive(Clone, Debug)]
pub struct EnergyModel {
    pub statements: Vec<Statement<EnergyProposition>>,
    /// Kept so that further networks can be read against it.
    file: Arc<File>,
    sources: Sources,
}

#[derive(Clone, Debug)]
pub struct EnergyProposition {
    pub setting: Setting,
    pub says: Says,
}

/// The file as one statement sees it, after its `under` and `with`.
#[derive(Clone, Debug)]
pub struct Setting {
    pub library: Arc<Library>,
    pub scheduling: Scheduling,
    overridden: Vec<Word>,
    /// Whether the statement is `= ?`. It then compares as `>= 0`, which always holds.
    asks_for_value: bool,
    /// How far apart bounds may be that stand in for a value that is asked for.
    precision: Option<RBig>,
}

#[derive(Clone, Debug)]
pub enum Says {
    Compares(Query, Comparison, Quantity),
    Estimates(Estimate),
    Bisimilar([Network; 2]),
    Below([Network; 2], Vec<Target>),
}

#[derive(Clone, Debug)]
pub struct Query {
    pub aggregate: Aggregate,
    pub measure: Measure,
    pub network: Network,
    pub target: Target,
}

#[derive(Clone, Debug)]
pub struct Estimate {
    pub query: Query,
    pub range: Option<[Quantity; 2]>,
    /// At least 1.
    pub runs: u64,
}

/// A flat set of nodes.
#[derive(Clone, Debug)]
pub struct Network {
    pub nodes: Vec<Node>,
    /// How each restricted name was spelt. The `i`th is `Name::Pinned(i)`.
    pub restricted: Vec<Word>,
    written: String,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub label: String,
    pub process: Process,
    pub location: LocationId,
    pub radius: UBig,
    /// Whether it has `moves`.
    pub mobile: bool,
    chain: Arc<Chain>,
}

impl EnergyModel {
    pub(crate) fn set_precision(&mut self, precision: &RBig) {
        let settings = self.statements.iter_mut().map(|it| &mut it.proposition.setting);
        for setting in settings.filter(|setting| setting.asks_for_value) {
            setting.precision = Some(precision.clone());
        }
    }
}

impl EnergyProposition {
    pub(crate) fn asks_for_value(&self) -> bool {
        self.setting.asks_for_value
    }

    pub(crate) fn precision(&self) -> Option<&RBig> {
        self.setting.precision.as_ref()
    }

    pub fn query(&self) -> Option<&Query> {
        match &self.says {
            Says::Compares(query, ..) | Says::Estimates(Estimate { query, .. }) => Some(query),
            Says::Bisimilar(_) | Says::Below(..) => None,
        }
    }
}

impl Setting {
    fn new(library: Arc<Library>, scheduling: Scheduling, overridden: Vec<Word>) -> Self {
        Self { library, scheduling, overridden, asks_for_value: false, precision: None }
    }

    pub fn world(&self) -> &World {
        &self.library.world
    }

    pub fn locations(&self) -> std::ops::Range<LocationId> {
        0..self.world().locations.len() as LocationId
    }

    pub fn location_name(&self, location: LocationId) -> Word {
        self.world().locations[location as usize]
    }
}

impl Network {
    /// The index of the node with this label.
    pub fn position(&self, label: &str) -> Option<usize> {
        self.nodes.iter().position(|node| node.label == label)
    }

    pub fn mobile_nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&node| self.nodes[node].mobile)
    }
}

impl Node {
    /// Where one step of its chain leads. A static node stays.
    pub fn row(&self, from: LocationId) -> &[(LocationId, RBig)] {
        self.chain.row(from)
    }
}
