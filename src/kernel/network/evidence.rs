//! What a certificate says about a statement of a network calculus.

use serde::{Deserialize, Serialize};

use crate::semantics::network::{Edge, Fork, Pair};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// For the file's own locations.
    Fixed(Case),
    /// For `forall`: a case for each pattern, or one case in which the statement fails.
    Patterns(Vec<PlacedCase>),
}

/// Evidence about states that leave out where nodes are, or in CSDT what they believe.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Folded {
    pub evidence: Evidence,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PlacedCase {
    /// Fractions: the radii, and then the distances of each location to the later ones.
    pub values: Vec<String>,
    pub case: Case,
}

/// The evidence for one set of distances. States and labels are numbered as the rules meet them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Case {
    /// A measure, which is taken over the states that exploring so many finds.
    Outputs { explored: u32 },
    /// An argument about classes of states.
    Classes { partition: Partition, argument: Argument },
}

/// A branching bisimulation on the explored states.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Partition {
    pub classes: Vec<u32>,
    /// A state of rank above 0 has a τ step to a lower rank in its class.
    pub ranks: Vec<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Argument {
    /// A simulation or a bisimulation, without the pairs of equal classes.
    Relation(Vec<Pair>),
    /// A winning strategy, in which each answer leads to an earlier attack.
    Strategy(Vec<Attack>),
    /// No silent step changes the class, and every fork closes.
    Joined,
    /// A fork that does not close, with the attacks that tell its ends apart.
    Split { fork: Fork, attacks: Vec<Attack> },
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Attack {
    pub pair: Pair,
    /// Whether the right of the pair moves, and the left must answer.
    pub right: bool,
    pub edge: Edge,
}

impl Attack {
    pub fn mover(&self) -> u32 {
        self.pair[usize::from(self.right)]
    }

    pub fn defender(&self) -> u32 {
        self.pair[usize::from(!self.right)]
    }

    /// The pair after an answer that ends in `end`.
    pub fn outcome(&self, end: u32) -> Pair {
        if self.right { [end, self.edge.target] } else { [self.edge.target, end] }
    }
}
