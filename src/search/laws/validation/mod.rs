//! Tests Theorems 8, 10 and 11 on random agents of an instance, and shrinks what breaks them.

mod catalogue;
mod generator;
mod probe;
mod shrinking;
mod vocabulary;

use std::collections::BTreeSet;

pub use catalogue::{LAWS, Law};
pub use generator::Generator;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use self::catalogue::Parts;
use self::probe::Probe;
use super::{briefly, decided, optional, refutation};
use crate::kernel::laws::substitution::BISIMILAR;
use crate::kernel::{Context, Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::fingerprint::fingerprint;
use crate::model::{Comparand, Proposition};
use crate::search::count;
use crate::search::finite::{self, Samples};
use crate::semantics::psi::RuleName;

/// How many times as many agents a law of Theorem 11 gets where the theorem is not known to apply.
const HUNT: usize = 10;
/// How many suspicions of one law are taken to the game that can refute.
const MAX_SUSPICIONS: usize = 25;
const REFUTING_EFFORT: usize = 20_000;

/// What testing one law came to.
#[derive(Clone, Debug, Default)]
pub struct Tested {
    /// How many instances of the law were played to the end.
    pub agents: usize,
    pub with_transition: usize,
    /// How many more could not be played, or seemed to differ and could not be shown to.
    pub inconclusive: usize,
    pub fired: BTreeSet<RuleName>,
    pub counterexample: Option<Counterexample>,
}

/// An instance of a law that is not bisimilar. Its evidence has not been checked yet.
#[derive(Clone, Debug)]
pub struct Counterexample {
    pub conclusion: Proposition,
    pub refutation: Evidence,
    pub story: Vec<String>,
    /// For a congruence rule, its premise and the proof of that.
    pub premise: Option<(Proposition, Evidence)>,
}

/// Tests at least `agents` instances of `law`, unless few of them can be played.
pub fn test(
    context: Context<'_>,
    law: &Law,
    agents: usize,
    seed: u64,
) -> Result<Tested, Undecided> {
    let mut random = ChaCha8Rng::seed_from_u64(fingerprint(&(seed, law.name)));
    let (mut probe, mut tested, mut suspicions) = (Probe::new(context), Tested::default(), 0);
    let most = if law.theorem == 11 && !context.is_lawful() {
        agents.saturating_mul(HUNT)
    } else {
        agents
    };
    while tested.agents < if tested.counterexample.is_some() { agents } else { most }
        && tested.inconclusive < most
    {
        let mut generator = Generator::new(context.model, &mut random);
        let parts = law.draw(context.model, &mut generator);
        let samples = samples(&mut generator);
        let mut is_settled =
            optional(probe.finds_difference(&law.trial(&parts).conclusion, &samples))?
                .map(|differs| !differs);
        let had_move = probe.had_move;
        if is_settled == Some(false)
            && tested.counterexample.is_none()
            && suspicions < MAX_SUSPICIONS
        {
            suspicions += 1;
            tested.counterexample =
                confirm(context, law, &shrink(&mut probe, law, parts, &samples)?, &samples)?;
        }
        is_settled = is_settled.map(|is_alike| is_alike || tested.counterexample.is_some());
        if is_settled == Some(true) {
            tested.agents += 1;
            tested.with_transition += usize::from(had_move);
        } else {
            tested.inconclusive += 1;
        }
        context.budget.report(count(tested.agents, "agent"));
    }
    Ok(Tested { fired: probe.fired, ..tested })
}

fn samples(generator: &mut Generator<'_>) -> Samples {
    let extension = generator.assertion();
    let vocabulary = &generator.vocabulary;
    let has_frames = !vocabulary.assertions.is_empty();
    Samples {
        values: vocabulary.objects.clone(),
        assertions: if has_frames { vec![extension] } else { Vec::new() },
        conditions: if has_frames { vocabulary.conditions.clone() } else { Vec::new() },
    }
}

fn shrink(
    probe: &mut Probe<'_>,
    law: &Law,
    mut parts: Parts,
    samples: &Samples,
) -> Result<Parts, Undecided> {
    'smaller: loop {
        for smaller in shrinking::smaller_parts(&parts) {
            if optional(probe.finds_difference(&law.trial(&smaller).conclusion, samples))?
                == Some(true)
            {
                parts = smaller;
                continue 'smaller;
            }
        }
        return Ok(parts);
    }
}

/// A congruence rule is broken only if its premise is proved.
fn confirm(
    context: Context<'_>,
    law: &Law,
    parts: &Parts,
    samples: &Samples,
) -> Result<Option<Counterexample>, Undecided> {
    let trial = law.trial(parts);
    let mut premise = None;
    if let Some(sides) = trial.premise {
        let stated = premise_of(law, sides);
        match briefly(context, &stated)?.and_then(decided) {
            Some((Verdict::Proved, evidence, _)) => premise = Some((stated, *evidence)),
            _ => return Ok(None),
        }
    }
    let found =
        optional(finite::refute(context, BISIMILAR, &trial.conclusion, samples, REFUTING_EFFORT))?
            .flatten();
    let conclusion = Proposition::Behaves(BISIMILAR, trial.conclusion);
    Ok(found.and_then(refutation).map(|(evidence, story)| Counterexample {
        conclusion,
        refutation: *evidence,
        story,
        premise,
    }))
}

fn premise_of(law: &Law, sides: Comparand) -> Proposition {
    if law.needs_congruent_premise() {
        Proposition::StronglyCongruent(sides)
    } else {
        Proposition::Behaves(BISIMILAR, sides)
    }
}
