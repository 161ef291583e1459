//! The engines that find certificates. They are not trusted: the kernel checks what they find.

pub mod energy;
mod finding;
pub mod finite;
pub mod laws;
pub mod network;
pub mod reach;
pub mod refine;
pub mod requisites;
pub mod symbolic;
pub mod writer;

pub use finding::{Conclusion, Finding, Options, count};

use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::{Behaviour, Comparand, Proposition};

/// Decides a proposition of a psi-calculus by whichever engine can.
pub fn decide_proposition(
    context: Context<'_>,
    proposition: &Proposition,
) -> Result<Finding, Undecided> {
    match proposition {
        Proposition::Behaves(behaviour, comparand) => {
            compare(context, proposition, *behaviour, comparand)
        }
        Proposition::StronglyCongruent(_) | Proposition::StructurallyCongruent(..) => {
            laws::decide(context, proposition)
        }
        Proposition::Reaches(goal) => reach::decide(context, goal),
        Proposition::Requisite(requisite) => requisites::decide(context, *requisite),
    }
}

/// The explicit search goes first and last: it settles most statements at once, and it alone can
/// use up any amount of time.
fn compare(
    context: Context<'_>,
    proposition: &Proposition,
    behaviour: Behaviour,
    comparand: &Comparand,
) -> Result<Finding, Undecided> {
    let samples = finite::Samples::from_text(context.model, comparand);
    let mut reasons = Vec::new();
    let mut explicit = None;
    let first_look = finite::Search::begin(context, behaviour, comparand, &samples)
        .and_then(|search| explicit.insert(search).while_steady());
    match first_look {
        Ok(Some(finding)) => return Ok(finding),
        Ok(None) => {}
        Err(Undecided::Because(reason)) => {
            reasons.push(reason);
            explicit = None;
        }
        Err(spent) => return Err(spent),
    }
    let progress = context.budget.progress();
    match symbolic::decide(context, behaviour, comparand) {
        Err(Undecided::Because(reason)) => reasons.push(format!("symbolically: {reason}")),
        decided => return decided,
    }
    match laws::decide(context, proposition) {
        Err(Undecided::Because(_)) => context.budget.report(progress),
        decided => return decided,
    }
    match explicit.map(finite::Search::to_the_end) {
        Some(Err(Undecided::Because(reason))) => reasons.insert(0, reason),
        Some(decided) => return decided,
        None => {}
    }
    Err(Undecided::Because(reasons.join("\n")))
}
