//! Decides `P == Q`.

use super::chains::ANY_REARRANGEMENT;
use super::congruence::Cases;
use super::definitions::{callees, inlined, recursive_callees};
use super::library::{Goal, Library};
use super::saturation::{Saturated, saturate};
use super::{Proof, optional, refutation};
use crate::kernel::laws::calls::{MAX_UNFOLDED, Unfolder, recurring_difference};
use crate::kernel::laws::canonical::{
    Rearrangement, canonical_form, evaluate_terms, is_evaluation_stable,
};
use crate::kernel::laws::chain::{Chain, Law};
use crate::kernel::laws::difference::{Difference, Measure};
use crate::kernel::laws::parts::size;
use crate::kernel::laws::substitution::BISIMILAR;
use crate::kernel::laws::{Argument, laws_keep_behaviour, plainly};
use crate::kernel::{Context, Verdict};
use crate::limits::Undecided;
use crate::model::{Agent, Data, Model};
use crate::search::finite;
use crate::search::writer::PoolWriter;

/// How many operators unfolding may go through, in three rounds.
const TINY_UNFOLDING: usize = 200;
pub const SMALL_UNFOLDING: usize = 4_000;
const LARGE_UNFOLDING: usize = 2 * MAX_UNFOLDED;

pub fn decide(
    library: &mut Library<'_>,
    goal: &Goal,
    writer: &mut PoolWriter,
) -> Result<Proof, Undecided> {
    let (context, agents) = (library.context, [&goal.left, &goal.right]);
    let proof = decide_as_evaluated(library, goal)?;
    let Argument::Chain(chain) = &proof.argument else { return Ok(proof) };
    // The search evaluates terms as they stand, which only stable rules make safe.
    if is_evaluation_stable(context) || library.setting(goal, &[]).check(chain).is_ok() {
        return Ok(proof);
    }
    if let Some(chain) = join_under_every_substitution(context, agents)? {
        return Ok(Proof::of(Argument::Chain(chain)));
    }
    if laws_keep_behaviour(context)
        && let Some(mut cases) = optional(Cases::new(context, &plainly(agents[0], agents[1])))?
        && let Some(proof) = cases.first_look(writer)?
        && proof.verdict == Verdict::Refuted
    {
        return Ok(proof);
    }
    Err(Undecided::because(
        "the laws relate the agents once their terms are evaluated, but a substitution may change those values",
    ))
}

/// A chain that evaluates what no substitution can change, and after that applies no `rewrite`.
fn join_under_every_substitution(
    context: Context<'_>,
    agents: [&Agent; 2],
) -> Result<Option<Chain>, Undecided> {
    let data = &context.model.data;
    let [left, right] =
        agents.map(|agent| evaluate_terms(agent, |term| data.evaluate_for_all_names(term)));
    let (left, right) = (left?, right?);
    let model =
        Model { data: Data { rewrites: Vec::new(), ..data.clone() }, ..context.model.clone() };
    let joined = join(Context { model: &model, ..context }, [&left, &right], SMALL_UNFOLDING)?;
    let evaluation = Law::Rearrange(Rearrangement::Parallel);
    Ok(joined.map(|chain| {
        let start = Chain::new(agents[0].clone()).then(evaluation, left);
        start.followed_by(chain).then(evaluation, agents[1].clone())
    }))
}

fn decide_as_evaluated(library: &mut Library<'_>, goal: &Goal) -> Result<Proof, Undecided> {
    let (context, agents) = (library.context, [&goal.left, &goal.right]);
    let is_recursive =
        agents.iter().any(|agent| !recursive_callees(context.model, agent).is_empty());
    if is_recursive && let Some(proof) = by_unfolding(context, agents, TINY_UNFOLDING)? {
        return Ok(proof);
    }
    if is_recursive && let Some(proof) = by_recursion(context, agents)? {
        return Ok(proof);
    }
    if let Some(proof) = by_unfolding(context, agents, SMALL_UNFOLDING)? {
        return Ok(proof);
    }
    if let Saturated::Joined(chain) = saturate(library, goal, &[])? {
        return Ok(Proof::of(Argument::Chain(chain)));
    }
    if let Some(proof) = by_behaviour(context, agents)? {
        return Ok(proof);
    }
    let last_try =
        if is_recursive { by_unfolding(context, agents, LARGE_UNFOLDING)? } else { None };
    last_try.ok_or_else(|| {
        Undecided::because(
            "no chain of laws was found, and no quantity that the laws keep tells the agents apart",
        )
    })
}

fn by_unfolding(
    context: Context<'_>,
    agents: [&Agent; 2],
    effort: usize,
) -> Result<Option<Proof>, Undecided> {
    if let Some(chain) = join(context, agents, effort)? {
        return Ok(Some(Proof::of(Argument::Chain(chain))));
    }
    let is_finite = agents.iter().all(|agent| recursive_callees(context.model, agent).is_empty());
    let cuts = unfoldings(context, agents, effort).map(|(depth, _)| depth);
    for depth in cuts.filter(|_| !is_finite).chain(is_finite.then_some(u32::MAX)) {
        for measure in Measure::ALL {
            let difference = Difference::Above(depth, measure);
            if optional(difference.separates(context, agents))? == Some(true) {
                return Ok(Some(Proof::refuting(
                    Argument::Difference(difference),
                    vec![describe(depth, measure)],
                )));
            }
        }
    }
    Ok(None)
}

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
fn unfoldings(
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

fn by_recursion(context: Context<'_>, agents: [&Agent; 2]) -> Result<Option<Proof>, Undecided> {
    for with_arguments in [false, true] {
        if let Some(callee) =
            optional(recurring_difference(context, agents, with_arguments))?.flatten()
        {
            let which = if with_arguments { " with the same arguments" } else { "" };
            let story = format!(
                "at infinitely many depths one side calls {callee} and the other does not{which}, but a chain unfolds finitely many calls"
            );
            return Ok(Some(Proof::refuting(
                Argument::Difference(Difference::Recursion { with_arguments }),
                vec![story],
            )));
        }
    }
    Ok(None)
}

fn by_behaviour(context: Context<'_>, agents: [&Agent; 2]) -> Result<Option<Proof>, Undecided> {
    if !laws_keep_behaviour(context) {
        return Ok(None);
    }
    let finding =
        optional(finite::decide_briefly(context, BISIMILAR, &plainly(agents[0], agents[1])))?
            .flatten();
    Ok(finding.and_then(refutation).map(|(evidence, story)| {
        let heading =
            "the laws keep bisimilarity (Theorem 11), and the agents are not bisimilar:".to_owned();
        Proof {
            verdict: Verdict::Refuted,
            argument: Argument::Behaviour(evidence),
            story: [vec![heading], story].concat(),
        }
    }))
}

fn describe(depth: u32, measure: Measure) -> String {
    let what = match measure {
        Measure::Form => "their canonical forms differ",
        Measure::Balance => {
            "their replications differ, or their other components do by more than whole copies"
        }
        Measure::Skeleton => "they differ in components that no replication can add or remove",
    };
    match depth {
        u32::MAX => what.to_owned(),
        _ => format!("with calls unfolded, and cut off at depth {depth}, {what}"),
    }
}
