//! Quantities that every law of `==` keeps, so that agents that differ in one are not congruent.

use serde::{Deserialize, Serialize};

use super::calls::{MAX_UNFOLDED, Unfolder, recurring_difference};
use super::canonical::{Normaliser, Rearrangement};
use super::shadow::Caster;
use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::Agent;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Difference {
    /// In the agents with their calls unfolded, and `0` for what stands under so many prefixes.
    Above(u32, Measure),
    /// In the calls that recur for ever, compared with or without their arguments.
    Recursion { with_arguments: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Measure {
    /// The normal form, where it is canonical.
    Form,
    /// The counts of components modulo the replications' bodies, with restricted names made one.
    Balance,
    /// The canonical form of the components that no replication beside them might yield.
    Skeleton,
}

impl Difference {
    pub fn separates(self, context: Context<'_>, agents: [&Agent; 2]) -> Result<bool, Undecided> {
        match self {
            Self::Above(depth, measure) => {
                let [left, right] = agents
                    .map(|agent| Unfolder::new(context.model, MAX_UNFOLDED).cut_at(agent, depth));
                measure.separates(context, [&left?, &right?])
            }
            Self::Recursion { with_arguments } => {
                Ok(recurring_difference(context, agents, with_arguments)?.is_some())
            }
        }
    }
}

impl Measure {
    pub const ALL: [Self; 3] = [Self::Form, Self::Balance, Self::Skeleton];

    /// The agents have no calls.
    fn separates(self, context: Context<'_>, agents: [&Agent; 2]) -> Result<bool, Undecided> {
        let mut normaliser = Normaliser::coarse(context);
        if self == Self::Form {
            let [left, right] =
                agents.map(|agent| normaliser.normalise(agent, Rearrangement::Absorption));
            return Ok(matches!((left?, right?), ((left, true), (right, true)) if left != right));
        }
        let mut caster = Caster::new(context.budget);
        let [left, right] = agents.map(|agent| {
            let mut level = normaliser.level(agent, Rearrangement::Restriction)?;
            Ok::<_, Undecided>((caster.cast(&mut level)?, normaliser.agent(&level)))
        });
        let (left, right) = (left?, right?);
        if self == Self::Balance {
            return Ok(left.0 != right.0);
        }
        let [left, right] =
            [left.1, right.1].map(|pruned| normaliser.normalise(&pruned, Rearrangement::Case));
        Ok(left? != right?)
    }
}
