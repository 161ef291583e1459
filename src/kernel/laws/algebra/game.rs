//! Expansion, weak bisimulation and weak simulation up to expansion and context.
//!
//! After a move of a pair and its answer, each derivative may be exchanged for an agent that it
//! expands. What is left must be pairs side by side, under `|` and restrictions. Up to `~~` would
//! be unsound: `tau.'a` and `0` would pass, as `'a ~~ tau.'a`.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::citing::{Citing, Place};
use super::{Statement, Strength};
use crate::kernel::laws::chain::{Chain, in_context};
use crate::kernel::laws::parts::is_spelt;
use crate::kernel::laws::up_to::{Challenge, Reply, challenges_of, standard_form};
use crate::kernel::{Context, Rejection, Within, lookup, require};
use crate::limits::Undecided;
use crate::model::Agent;
use crate::semantics::psi::arena::Side;

/// No proof needs more, and each further step multiplies the answers.
pub(super) const MAX_PATIENCE: u32 = 16;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Game<A = Agent> {
    pub pairs: Vec<(A, A)>,
    /// Earlier theorems that may stand beside the pairs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub theorems: Vec<u32>,
    /// How many silent steps an answer may take before its action, and how many after.
    pub patience: u32,
    /// Expansions from the standard form of a left agent, and from that of a right one.
    pub links: Vec<[Chain<A>; 2]>,
}

impl<A> Game<A> {
    pub(super) fn try_map<B, E>(
        &self,
        map: &mut impl FnMut(&A) -> Result<B, E>,
    ) -> Result<Game<B>, E> {
        let (mut pairs, mut links) = (Vec::new(), Vec::new());
        for (left, right) in &self.pairs {
            pairs.push((map(left)?, map(right)?));
        }
        for [left, right] in &self.links {
            links.push([left.try_map(map)?, right.try_map(map)?]);
        }
        Ok(Game { pairs, theorems: self.theorems.clone(), patience: self.patience, links })
    }
}

/// The moves of a pair that need an answer, unless there are more than `limit` moves and answers.
pub(crate) fn challenges(
    context: Context<'_>,
    pair: &Statement,
    patience: u32,
    limit: usize,
) -> Result<Vec<Challenge>, Undecided> {
    let weakly = Reply::Weakly(patience);
    let attacks: &[(Side, Reply)] = match pair.strength {
        Strength::Strong => &[(Side::Left, Reply::OneStep), (Side::Right, Reply::OneStep)],
        Strength::Expansion => &[(Side::Left, Reply::Leanly), (Side::Right, weakly)],
        Strength::Weak => &[(Side::Left, weakly), (Side::Right, weakly)],
        Strength::Simulation => &[(Side::Left, weakly)],
    };
    challenges_of(context, &pair.fact(), attacks, limit)
}

/// How the right derivative may be rewritten. If it lost steps, the left need not expand it.
pub(crate) fn on_the_right(strength: Strength) -> Strength {
    if strength == Strength::Expansion { Strength::Strong } else { Strength::Expansion }
}

/// Whether the agents, as written, differ only by `pairs` under `|` and restrictions.
pub(crate) fn are_side_by_side(
    citing: Citing<'_>,
    pairs: &[Statement],
    left: &Agent,
    right: &Agent,
) -> bool {
    in_context(left, right, &Place::default(), &Place::inside, &|left, right, place| {
        !place.hole.is_guarded
            && pairs.iter().any(|pair| citing.is_renaming(pair, left, right, &place.hole))
    })
}

impl Game {
    pub(super) fn check(&self, citing: Citing<'_>, goal: &Statement) -> Result<(), Rejection> {
        let (context, strength) = (citing.context, goal.strength);
        require!(self.patience <= MAX_PATIENCE, "its patience is more than {MAX_PATIENCE}");
        let mut related = Vec::new();
        for (left, right) in &self.pairs {
            require!(
                is_spelt(left) && is_spelt(right),
                "a pair has a name that no model could hold"
            );
            related.push(Statement::closed(strength, left, right));
        }
        for &index in &self.theorems {
            let theorem = lookup(citing.known, index, "theorem")?;
            require!(theorem.strength.serves_as(strength, true), "theorem {index} is too weak");
            related.push(theorem.clone());
        }
        let mut linked = FxHashSet::default();
        for (number, [left, right]) in self.links.iter().enumerate() {
            citing.check(left, Strength::Expansion).within(format_args!("link {number}"))?;
            citing.check(right, on_the_right(strength)).within(format_args!("link {number}"))?;
            require!(
                are_side_by_side(citing, &related, left.end(), right.end()),
                "the ends of link {number} differ by more than pairs side by side"
            );
            linked.insert((&left.from, &right.from));
        }
        let is_linked =
            |(left, right): &(Agent, Agent)| left == right || linked.contains(&(left, right));
        let start = (standard_form(context, &goal.left)?, standard_form(context, &goal.right)?);
        require!(is_linked(&start), "no link joins the theorem's agents");
        for (number, pair) in related.iter().take(self.pairs.len()).enumerate() {
            let challenges = challenges(context, pair, self.patience, usize::MAX)?;
            if let Some(Challenge { side, action, .. }) =
                challenges.iter().find(|challenge| !challenge.outcomes.iter().any(is_linked))
            {
                return Err(Rejection::Invalid(format!(
                    "in pair {number}, the {side} agent's step {action} has no linked answer"
                )));
            }
        }
        Ok(())
    }
}
