//! Canonical forms under the laws of Theorem 11: flatten, narrow the scopes, absorb copies into
//! replications, and order what is left. Calls stay as they are.

mod absorption;
mod labelling;
mod level;
mod ordering;

pub use level::{Atom, Level, evaluate_terms, is_local};
use serde::{Deserialize, Serialize};

use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::{Agent, Hint, Requisite};

/// Groups of laws. Each includes those before it, alpha conversion and the evaluation of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Rearrangement {
    /// `|` is associative and commutative, with unit `0`.
    Parallel,
    /// `(new a)0 == 0`, restrictions commute, and scope extension.
    Restriction,
    /// A restriction passes a prefix.
    Prefix,
    /// A restriction passes a `case`, for all branches at once.
    Case,
    /// `P | !P == !P`, any number of times.
    Absorption,
}

impl Rearrangement {
    pub const ALL: [Self; 5] =
        [Self::Parallel, Self::Restriction, Self::Prefix, Self::Case, Self::Absorption];
}

/// Whether evaluating a term before a substitution makes no difference after it.
pub fn is_evaluation_stable(context: Context<'_>) -> bool {
    let needed = [Requisite::Confluence, Requisite::Termination];
    context.model.data.rewrites.is_empty()
        || needed.iter().all(|requisite| context.proved.contains(requisite))
}

/// An agent that `laws` relate to the closed `agent`. Short of `Absorption`, it is the same for
/// all agents that they relate.
pub fn canonical_form(
    context: Context<'_>,
    agent: &Agent,
    laws: Rearrangement,
) -> Result<Agent, Undecided> {
    Ok(Normaliser::new(context).normalise(agent, laws)?.0)
}

/// Which terms a normaliser identifies. The three differ only where evaluation is not stable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Identified {
    /// Those that no substitution can tell apart.
    UnderEverySubstitution,
    /// Those that no input can tell apart.
    UnderEveryInput,
    /// Those of one value, with variables taken as names.
    AsTheyStand,
}

/// Turns agents into levels and back.
pub struct Normaliser<'a> {
    context: Context<'a>,
    identified: Identified,
    /// The spelling of each `Name::Local`, and whether an input binds it.
    locals: Vec<(Hint, bool)>,
}

impl<'a> Normaliser<'a> {
    /// For proofs: it identifies two terms only if no input can tell them apart.
    pub fn new(context: Context<'a>) -> Self {
        Self { context, identified: Identified::UnderEveryInput, locals: Vec::new() }
    }

    /// For proofs of `==`, which is a congruence, and so must survive substitution.
    pub(super) fn congruent(context: Context<'a>) -> Self {
        Self { identified: Identified::UnderEverySubstitution, ..Self::new(context) }
    }

    /// For refutations: it also evaluates with variables as names, and unsets a table's entry
    /// whose number is a name.
    pub fn coarse(context: Context<'a>) -> Self {
        Self { identified: Identified::AsTheyStand, ..Self::new(context) }
    }

    /// The closed `agent`, with the narrowest scopes that `laws` allow. Nothing is absorbed.
    pub fn level(&mut self, agent: &Agent, laws: Rearrangement) -> Result<Level, Undecided> {
        let mut level = Level::default();
        self.flatten(agent, laws, &mut Vec::new(), &mut level)?;
        level.narrow_scopes(laws);
        Ok(level)
    }

    /// The normal form, and whether every agent that `laws` relate to `agent` is sure to have it.
    pub fn normalise(
        &mut self,
        agent: &Agent,
        laws: Rearrangement,
    ) -> Result<(Agent, bool), Undecided> {
        let mut level = self.level(agent, laws)?;
        let is_canonical = laws < Rearrangement::Absorption || self.absorb(&mut level)?;
        Ok((self.ordered_agent(level)?, is_canonical))
    }

    /// The agent that `level` stands for, in canonical order.
    pub fn ordered_agent(&self, mut level: Level) -> Result<Agent, Undecided> {
        level.put_in_order(self.context.budget)?;
        Ok(self.agent(&level))
    }
}
