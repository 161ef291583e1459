//! Joins two agents by the structural laws, unfolding their calls as far as it takes.

use super::chains::ANY_REARRANGEMENT;
use super::definitions::{callees, inlined, recursive_callees};
use crate::kernel::Context;
use crate::kernel::laws::calls::{MAX_UNFOLDED, Unfolder};
use crate::kernel::laws::canonical::{Rearrangement, canonical_form};
use crate::kernel::laws::chain::{Chain, Law};
use crate::kernel::laws::parts::size;
use crate::limits::Undecided;
use crate::model::Agent;

/// How many operators unfolding may go through in a passing attempt.
pub const SMALL_UNFOLDING: usize = 4_000;

/// A chain that unfolds calls on both sides, ever deeper, until the normal forms are the same.
pub fn join(
    context: Context<'_>,
    agents: [&Agent; 2],
    effort: usize,
) -> Result<Option<Chain>, Undecided> {
    let model = context.model;
    let has_calls = agents.iter().any(|agent| !callees(model, agent).is_empty());
    let inline = |agent| {
        inlined(model, agent, &recursive_callees(model, agent), MAX_UNFOLDED.min(50 * effort))
    };
    let flat = std::iter::once_with(|| Some([inline(agents[0])?, inline(agents[1])?])).flatten();
    let deeper = flat.chain(unfoldings(context, agents, effort).map(|(_, unfolded)| unfolded));
    let mut last = None;
    for [left, right] in
        [agents.map(Agent::clone)].into_iter().chain(deeper.take_while(|_| has_calls))
    {
        if last
            .replace([left.clone(), right.clone()])
            .is_some_and(|last| last[0] == left && last[1] == right)
        {
            continue;
        }
        let form = |agent| canonical_form(context, agent, Rearrangement::Absorption);
        if form(&left)? == form(&right)? {
            let chain =
                Chain::new(agents[0].clone()).then(Law::Call, left).then(ANY_REARRANGEMENT, right);
            return chain.then(Law::Call, agents[1].clone()).tidied(context).map(Some);
        }
    }
    Ok(None)
}

/// The agents with their calls unfolded above ever greater depths, while `effort` lasts.
pub fn unfoldings(
    context: Context<'_>,
    agents: [&Agent; 2],
    effort: usize,
) -> impl Iterator<Item = (u32, [Agent; 2])> {
    let mut effort = effort + 4 * (size(agents[0]) + size(agents[1]));
    let depths = std::iter::successors(Some(1), |depth: &u32| depth.checked_add(1 + depth / 4));
    depths.map_while(move |depth| {
        let [left, right] = agents.map(|agent| {
            Unfolder::new(context.model, effort.min(MAX_UNFOLDED)).above(agent, depth).ok()
        });
        let unfolded = [left?, right?];
        effort = effort.checked_sub(size(&unfolded[0]) + size(&unfolded[1]))?;
        Some((depth, unfolded))
    })
}
