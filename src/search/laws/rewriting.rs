//! Decides comparisons of behaviour by the algebra: laws, lemmas, congruence and up-to proofs.

use itertools::Itertools;

use super::conjectures::learn_differences;
use super::definitions::may_grow;
use super::joining::{SMALL_UNFOLDING, join};
use super::library::{Goal, Library, lemmas_of};
use super::saturation::{Saturated, saturate, weight};
use super::{Proof, decided, optional, up_to};
use crate::kernel::Context;
use crate::kernel::laws::calls::require_values_for_calls;
use crate::kernel::laws::canonical::is_evaluation_stable;
use crate::kernel::laws::chain::{Chain, Claim};
use crate::kernel::laws::{Argument, with_agents};
use crate::limits::Undecided;
use crate::model::Agent;
use crate::search::decide_proposition;

/// Whether the laws, and so any chain, say anything of the goal.
pub fn applies(context: Context<'_>, goal: &Goal) -> bool {
    context.is_lawful()
        && (goal.claim != Claim::Congruent || is_evaluation_stable(context))
        && require_values_for_calls(context, [&goal.left, &goal.right]).is_ok()
}

/// Whether a proof up to context is allowed, and an explicit search might never end.
pub fn suits_up_to(context: Context<'_>, agents: [&Agent; 2]) -> bool {
    context.is_lawful()
        && context.model.instance.has_only_unit()
        && agents.iter().any(|agent| may_grow(context.model, agent))
}

/// A proof, or else the verdict on what the lemmas reduce the goal to.
pub fn decide(library: &mut Library<'_>, goal: &Goal) -> Result<Option<Proof>, Undecided> {
    loop {
        let [left, right] = match attempt(library, goal)? {
            Ok(argument) => return Ok(Some(Proof::of(argument))),
            Err(simplified) => simplified,
        };
        let lemmas = left.lemmas().chain(right.lemmas()).collect_vec();
        let weight = |agents: [&Agent; 2]| {
            agents.map(|agent| weight(library.context.model, agent)).iter().sum::<usize>()
        };
        if lemmas.is_empty()
            || weight([left.end(), right.end()]) >= weight([&goal.left, &goal.right])
        {
            return Ok(None);
        }
        if establish(library, lemmas)? {
            let rest = decide_proposition(
                library.context,
                &with_agents(&goal.proposition, left.end(), right.end()),
            );
            let proof = |(verdict, evidence, story)| Proof {
                verdict,
                argument: Argument::Reduction(left, right, evidence),
                story,
            };
            return Ok(optional(rest)?.and_then(decided).map(proof));
        }
    }
}

/// Proves those of `lemmas` that were only assumed. Says whether all of them hold.
fn establish(
    library: &mut Library<'_>,
    lemmas: impl IntoIterator<Item = usize>,
) -> Result<bool, Undecided> {
    for index in lemmas {
        if let Some((proposition, goal)) = library.assumed(index) {
            // Rewriting goes first, so that a lemma which several others use is written once.
            match prove(library, &goal)? {
                Some(argument) => library.prove_by(index, argument),
                None => {
                    let found = optional(decide_proposition(library.context, proposition))?;
                    library.settle(index, found);
                }
            }
        }
        if !library.is_usable(index) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A proof that needs no long search, other than of the lemmas that it uses.
fn prove(library: &mut Library<'_>, goal: &Goal) -> Result<Option<Argument>, Undecided> {
    Ok(if applies(library.context, goal) {
        optional(attempt(library, goal))?.and_then(Result::ok)
    } else {
        None
    })
}

/// A proof whose lemmas are established, or chains to simpler agents, whose lemmas may not be.
fn attempt(
    library: &mut Library<'_>,
    goal: &Goal,
) -> Result<Result<Argument, [Chain; 2]>, Undecided> {
    if let Some(chain) = join(library.context, [&goal.left, &goal.right], SMALL_UNFOLDING)? {
        return Ok(Ok(Argument::Chain(chain)));
    }
    let mut simplified = match by_lemmas(library, goal)? {
        Saturated::Joined(chain) => return Ok(Ok(Argument::Chain(chain))),
        Saturated::Apart(simplified) => simplified,
    };
    if learn_differences(library, goal, [simplified[0].end(), simplified[1].end()])? {
        simplified = match by_lemmas(library, goal)? {
            Saturated::Joined(chain) => return Ok(Ok(Argument::Chain(chain))),
            Saturated::Apart(simplified) => simplified,
        };
    }
    let suits_up_to =
        goal.claim != Claim::Congruent && suits_up_to(library.context, [&goal.left, &goal.right]);
    while suits_up_to && let Some(found) = optional(up_to::search(library, goal))?.flatten() {
        let argument = Argument::UpTo(found);
        if establish(library, lemmas_of(&argument))? {
            return Ok(Ok(argument));
        }
    }
    Ok(Err(simplified))
}

/// Saturates again whenever a lemma that joined the agents turns out not to be provable.
fn by_lemmas(library: &mut Library<'_>, goal: &Goal) -> Result<Saturated, Undecided> {
    loop {
        let rules = library.rules(goal)?;
        if rules.is_empty() {
            return Ok(Saturated::Apart(
                [&goal.left, &goal.right].map(|agent| Chain::new(agent.clone())),
            ));
        }
        let saturated =
            saturate(library, goal, &rules.iter().flat_map(|both| both.iter()).collect_vec())?;
        match &saturated {
            Saturated::Joined(chain) if !establish(library, chain.lemmas())? => {}
            _ => return Ok(saturated),
        }
    }
}
