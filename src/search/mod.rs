//! The engines that find certificates. They are not trusted: the kernel checks what they find.

pub(crate) mod automata;
mod board;
mod compose;
pub mod energy;
mod finding;
pub mod finite;
pub mod laws;
mod namer;
pub mod network;
pub(crate) mod observations;
pub mod pipeline;
pub(crate) mod properties;
pub mod reach;
pub mod refine;
pub mod requisites;
pub mod symbolic;
mod wording;
pub mod writer;

pub use compose::decide_by_composition;
pub use finding::{Conclusion, Finding, Options, count};

use crate::kernel::mirror::Mirror;
use crate::kernel::{Context, Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::{Behaviour, Comparand, Proposition};

/// Decides a proposition of a psi-calculus by whichever engine can.
pub fn decide_proposition(
    context: Context<'_>,
    proposition: &Proposition,
) -> Result<Finding, Undecided> {
    match proposition {
        Proposition::Behaves(behaviour, comparand) => {
            compare(context, proposition, *behaviour, comparand).map(Finding::with_told_formula)
        }
        Proposition::StronglyCongruent(_) | Proposition::StructurallyCongruent(..) => {
            laws::decide(context, proposition).map(Finding::with_told_formula)
        }
        Proposition::Reaches(goal) => reach::decide(context, goal),
        Proposition::Satisfies(goal) => properties::decide(context, goal),
        Proposition::Observes(observed) => observations::decide(context, observed),
        Proposition::Requisite(requisite) => requisites::decide(context, *requisite),
    }
}

/// The explicit search goes first and last: it settles most statements at once, and it alone can
/// use up any amount of time. A user's invariants go before it, so that a wrong one is reported.
fn compare(
    context: Context<'_>,
    proposition: &Proposition,
    behaviour: Behaviour,
    comparand: &Comparand,
) -> Result<Finding, Undecided> {
    let symbolically = || attempt(symbolic::decide(context, behaviour, comparand));
    let objection = match (!comparand.invariants.is_empty()).then(symbolically).transpose()? {
        Some(Ok(finding)) => return Ok(finding),
        Some(Err(reason)) => Some(reason),
        None => None,
    };
    let remarked = |mut finding: Finding| {
        finding
            .explanation
            .extend(objection.iter().map(|reason| format!("symbolically: {reason}")));
        finding
    };
    let samples = finite::Samples::from_text(context.model, comparand);
    let mut explicit = attempt(finite::Search::begin(context, behaviour, comparand, &samples))?;
    if let Ok(search) = &mut explicit {
        let may_grow = laws::goes_first(context, comparand)
            || symbolic::stores_terms(context.model, comparand);
        let effort = if may_grow { finite::BRIEF_EFFORT } else { finite::STEADY_EFFORT };
        match attempt(compose::while_steady(search, effort))? {
            Ok(Some(finding)) => return Ok(remarked(finding)),
            Ok(None) => {}
            Err(reason) => explicit = Err(reason),
        }
    }
    if let Some(finding) = by_mirror(context, proposition) {
        return Ok(remarked(finding));
    }
    let progress = context.budget.progress();
    if let Some(finding) = laws::algebra::first_look(context, proposition)? {
        return Ok(remarked(finding));
    }
    let symbolic_reason =
        match objection.clone().map_or_else(symbolically, |reason| Ok(Err(reason)))? {
            Ok(finding) => return Ok(finding),
            Err(reason) => reason,
        };
    if let Ok(finding) = attempt(laws::decide(context, proposition))? {
        return Ok(remarked(finding));
    }
    if let Some(finding) = laws::algebra::decide(context, proposition)? {
        return Ok(remarked(finding));
    }
    context.budget.report(progress);
    let ended =
        explicit.map_or_else(|reason| Ok(Err(reason)), |search| attempt(search.to_the_end()))?;
    ended
        .map(remarked)
        .map_err(|reason| Undecided::Because(format!("{reason}\nsymbolically: {symbolic_reason}")))
}

/// The few laws that are left when a requisite fails or is open.
fn by_mirror(context: Context<'_>, proposition: &Proposition) -> Option<Finding> {
    let mirror = Mirror {};
    (!context.is_lawful() && mirror.check(context, proposition).is_ok()).then(|| {
        let why = "the agents differ only by `| 0`, by calls, and in the order of their summands";
        Finding::decided(Verdict::Proved, Evidence::Mirror(mirror), vec![why.to_owned()])
    })
}

/// Parts an engine's own reason for giving up from a spent budget, which ends the whole search.
fn attempt<T>(outcome: Result<T, Undecided>) -> Result<Result<T, String>, Undecided> {
    match outcome {
        Err(Undecided::Because(reason)) => Ok(Err(reason)),
        other => other.map(Ok),
    }
}
