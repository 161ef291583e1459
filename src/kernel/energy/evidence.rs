//! The evidence in a certificate of probabilistic EBUM; see `docs/format/energy.md`.

use dashu::rational::RBig;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::weak::Position;
use crate::model::energy::{Quantity, parse_fraction};
use crate::semantics::energy::{Listing, StateId};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// Settles a comparison of a probability or a cost, either way.
    Value(Valuation),
    /// Proves `~~`, and `below` if it has the costs for every target.
    Bisimilar { states: [Listing; 2], partition: Partition, costs: Vec<[Valuation; 2]> },
    /// Refutes `~~` and `below`.
    Apart { states: [Listing; 2], splits: Vec<Split> },
    /// Refutes `below` by the costs for one target.
    Dearer { target: u32, costs: Box<[Valuation; 2]> },
}

/// The solution of a `prob` or `cost` query at every state.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Valuation {
    pub states: Listing,
    pub solution: Solution,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Solution {
    pub probability: Vector,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost: Option<Vector>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Vector {
    pub numbers: Vec<Quantity>,
    /// For each state, an index into `numbers`.
    pub values: Vec<u32>,
    /// For each state; empty where the equations need none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranks: Vec<u32>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Partition {
    /// For each state.
    pub classes: Vec<u32>,
    pub answers: Vec<Answer>,
}

/// How states of a class answer a step of one of them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    pub state: StateId,
    pub step: u32,
    /// Whether the step is taken as a τ, whatever its label.
    pub silent: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub flows: Vec<Flow>,
    /// Positions from which an answer is sure, by rising rank.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ranked: Vec<Position>,
}

/// A weak combined τ transition.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Flow {
    pub from: StateId,
    /// A state, one of its steps, and how often it is taken on average.
    pub steps: Vec<(StateId, u32, Fraction)>,
}

/// Parts states that cannot be bisimilar.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Split {
    /// Splits one class by who can answer a step into one class. `trap` has layers of positions from
    /// which every scheduler may fail.
    Sure { answer: Answer, trap: Vec<Vec<Position>> },
    /// Gives a weight to the classes of some states, and splits every class by the greatest mean
    /// weight with which a weak combined τ transition can end.
    Weighed { weights: Vec<(StateId, Fraction)>, best: Vector },
}

/// A rational, written as in `"42/5"`.
#[derive(Clone, Debug)]
pub struct Fraction(pub RBig);

impl Serialize for Fraction {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Fraction {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        parse_fraction(&String::deserialize(deserializer)?).map(Self).map_err(de::Error::custom)
    }
}

impl Serialize for Quantity {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Quantity {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
