//! Decides `P == Q`.

use super::congruence::Cases;
use super::definitions::recursive_callees;
use super::joining::{SMALL_UNFOLDING, join, unfoldings};
use super::library::{Goal, Library};
use super::saturation::{Saturated, saturate};
use super::{Proof, optional, refutation};
use crate::kernel::laws::calls::{MAX_UNFOLDED, recurring_difference};
use crate::kernel::laws::canonical::{Rearrangement, evaluate_terms, is_evaluation_stable};
use crate::kernel::laws::chain::{Chain, Law};
use crate::kernel::laws::difference::{Difference, Measure};
use crate::kernel::laws::substitution::BISIMILAR;
use crate::kernel::laws::{Argument, laws_keep_behaviour, plainly};
use crate::kernel::{Context, Verdict};
use crate::limits::Undecided;
use crate::model::{Agent, Data, Model};
use crate::search::finite;
use crate::search::writer::PoolWriter;

/// How many operators unfolding may go through, in the first round and in the last.
const TINY_UNFOLDING: usize = 200;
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
