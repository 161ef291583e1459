//! Decides statements by the algebra: `==`, `~=`, lemmas, and bisimulation up to context.

pub mod algebra;
mod cancelling;
mod chains;
mod congruence;
mod conjectures;
mod definitions;
mod guesses;
mod joining;
mod library;
mod matching;
mod rewriting;
mod saturation;
mod structural;
mod up_to;
pub mod validation;

use self::chains::shown;
use self::congruence::Cases;
use self::definitions::may_grow;
use self::library::{Library, lemmas_of};
use super::finite::{self, BRIEF_EFFORT, Samples};
use super::writer::PoolWriter;
use super::{Conclusion, Finding, count};
use crate::kernel::laws::Argument;
use crate::kernel::{Context, Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::{Behaviour, Comparand, Proposition};

/// The most pairs of an up-to proof that are printed.
const MAX_SHOWN_PAIRS: usize = 10;

/// A verdict with its argument, whose lemmas are those of a `Library`.
struct Proof {
    verdict: Verdict,
    argument: Argument,
    /// What there is to say beyond the argument's own chains and pairs.
    story: Vec<String>,
}

impl Proof {
    fn of(argument: Argument) -> Self {
        Self { verdict: Verdict::Proved, argument, story: Vec::new() }
    }

    fn refuting(argument: Argument, story: Vec<String>) -> Self {
        Self { verdict: Verdict::Refuted, argument, story }
    }

    fn into_finding(self, library: &Library<'_>, writer: PoolWriter) -> Finding {
        let evidence = Evidence::Law(library.write(&self, writer));
        Finding::decided(
            self.verdict,
            evidence,
            [tell(&self.argument, library), self.story].concat(),
        )
    }
}

/// Decides `==` and `~=`. For `~`, `~~` and the simulations it makes a bounded attempt, except
/// that it takes the time needed for lemmas that fit, and for the statement that they reduce it to.
pub fn decide(context: Context<'_>, proposition: &Proposition) -> Result<Finding, Undecided> {
    let no_use = || Undecided::because("the laws and the earlier statements do not decide it");
    let (mut library, goal) = Library::open(context, proposition).ok_or_else(no_use)?;
    let mut writer = PoolWriter::default();
    let proof = match proposition {
        Proposition::StructurallyCongruent(..) => {
            structural::decide(&mut library, &goal, &mut writer)?
        }
        Proposition::StronglyCongruent(comparand) => {
            congruence::decide(&mut library, &goal, comparand, &mut writer)?
        }
        _ if rewriting::applies(context, &goal) => {
            rewriting::decide(&mut library, &goal)?.ok_or_else(no_use)?
        }
        _ => return Err(no_use()),
    };
    Ok(proof.into_finding(&library, writer))
}

/// Whether `decide` should come before any long explicit search, which might never end.
pub fn goes_first(context: Context<'_>, comparand: &Comparand) -> bool {
    rewriting::suits_up_to(context, [&comparand.left, &comparand.right])
}

/// Decides `~` or `~=` if little effort is enough.
fn briefly(context: Context<'_>, proposition: &Proposition) -> Result<Option<Finding>, Undecided> {
    let found = match proposition {
        Proposition::Behaves(behaviour, comparand) => play_briefly(context, *behaviour, comparand),
        Proposition::StronglyCongruent(comparand) => {
            Cases::new(context, comparand).and_then(|mut cases| {
                let mut writer = PoolWriter::default();
                let found = cases.first_look(&mut writer)?.zip(Library::open(context, proposition));
                Ok(found.map(|(proof, (library, _))| proof.into_finding(&library, writer)))
            })
        }
        _ => Ok(None),
    };
    Ok(optional(found)?.flatten())
}

/// A brief game; briefer where states may grow, since each step then costs more than the last.
fn play_briefly(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
) -> Result<Option<Finding>, Undecided> {
    let grows =
        may_grow(context.model, &comparand.left) || may_grow(context.model, &comparand.right);
    let effort = if grows { BRIEF_EFFORT / 10 } else { BRIEF_EFFORT };
    finite::refute(
        context,
        behaviour,
        comparand,
        &Samples::from_text(context.model, comparand),
        effort,
    )
}

/// `None` where a method did not apply; an error only if the budget is spent.
fn optional<T>(outcome: Result<T, Undecided>) -> Result<Option<T>, Undecided> {
    match outcome {
        Err(Undecided::Because(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

fn decided(finding: Finding) -> Option<(Verdict, Box<Evidence>, Vec<String>)> {
    match finding.conclusion {
        Conclusion::Decided(verdict, evidence) => Some((verdict, evidence, finding.explanation)),
        Conclusion::Estimated { .. } => None,
    }
}

fn refutation(finding: Finding) -> Option<(Box<Evidence>, Vec<String>)> {
    let (verdict, evidence, story) = decided(finding)?;
    (verdict == Verdict::Refuted).then_some((evidence, story))
}

fn tell(argument: &Argument, library: &Library<'_>) -> Vec<String> {
    let name = |lemma| library.name(lemma);
    let mut lines = Vec::new();
    match argument {
        Argument::Chain(chain) if chain.steps.is_empty() => {
            lines.push("the agents are the same, up to alpha conversion".into())
        }
        Argument::Chain(chain) => {
            lines.push(format!("a chain of {}:", count(chain.steps.len(), "step")));
            lines.extend(chain.tell(&name));
        }
        Argument::Reduction(left, right, _) => {
            for (side, chain) in [("left", left), ("right", right)]
                .into_iter()
                .filter(|(_, chain)| !chain.steps.is_empty())
            {
                lines.push(format!("lemmas simplify the {side} agent:"));
                lines.extend(chain.tell(&name));
            }
            lines.push("and then:".into());
        }
        Argument::UpTo(up_to) => {
            lines.push(format!(
                "a relation of {}, up to structural congruence, restriction and |",
                count(up_to.pairs.len(), "pair")
            ));
            let pairs = up_to.pairs.iter().take(MAX_SHOWN_PAIRS);
            lines.extend(
                pairs.map(|(left, right)| format!("  {}  with  {}", shown(left), shown(right))),
            );
            lines.extend(
                lemmas_of(argument)
                    .into_iter()
                    .map(|lemma| format!("using the lemma {}", name(lemma))),
            );
        }
        Argument::Difference(_)
        | Argument::Behaviour(_)
        | Argument::Cases(_)
        | Argument::Symbolic(_)
        | Argument::Substitution(..) => {}
    }
    lines
}
