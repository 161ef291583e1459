//! Decides reachability, by two searches that take turns.
//!
//! The guided one follows only steps that bring something new, and finds long runs in large
//! networks. The exhaustive one finds every run in the end, or else a closed set of states.

mod exhaustive;
mod guided;
mod novelty;
mod run;

use self::exhaustive::Exhaustive;
use self::guided::Guided;
use self::run::Move;
use super::{Finding, compose, count};
use crate::kernel::reach::steps::Stepper;
use crate::kernel::states::MAX_COPIES;
use crate::kernel::{Context, Evidence, Verdict, reach};
use crate::limits::Undecided;
use crate::model::Reaches;
use crate::semantics::psi::Gap;

/// The work that the exhaustive search does first, so that a small system gets a shortest run.
const HEAD_START: usize = 30_000;
/// The work after which it is worth minimising the components.
const BRIEF_WORK: usize = 500_000;

/// What expanding one state led to.
#[derive(Default)]
enum Progress {
    /// So much work: the components of the states that were made.
    Worked(usize),
    Found(Vec<Move>),
    /// The state's steps could not be found.
    #[default]
    Stuck,
    Exhausted,
}

pub fn decide(context: Context<'_>, goal: &Reaches) -> Result<Finding, Undecided> {
    if context.composes() {
        if let Some(finding) = decide_within(context, goal, BRIEF_WORK)? {
            return Ok(finding);
        }
        if let Some(refutation) = compose::refute_reaching(context, goal)? {
            return Ok(refutation);
        }
    }
    decide_within(context, goal, usize::MAX)?
        .ok_or_else(|| Undecided::because("the search did not end"))
}

/// `None` if the exhaustive search needs more than `work`.
pub(super) fn decide_within(
    context: Context<'_>,
    goal: &Reaches,
    work: usize,
) -> Result<Option<Finding>, Undecided> {
    let mut copies = 2;
    loop {
        let mut stepper = Stepper::new(context.space(copies), goal)?;
        let mut exhaustive = Exhaustive::new(&mut stepper)?;
        match search(&mut stepper, &mut exhaustive, work)? {
            Progress::Found(moves) => {
                return run::finding(context, goal, &stepper, &moves).map(Some);
            }
            Progress::Exhausted => {}
            Progress::Worked(_) | Progress::Stuck => return Ok(None),
        }
        let states = count(exhaustive.len(), "state");
        let Some(reason) = stepper.incompleteness() else {
            let evidence = Evidence::Reach(reach::Evidence::Closed(exhaustive.table(&stepper)));
            let line = format!("no run ends in that output: {states}, closed under the steps");
            let mut finding = Finding::decided(Verdict::Refuted, evidence, vec![line]);
            finding.details.insert("states".into(), exhaustive.len().into());
            return Ok(Some(finding));
        };
        if stepper.gap != Some(Gap::Copies) || copies >= MAX_COPIES {
            return Err(Undecided::Because(format!("no run was found in {states}, but {reason}")));
        }
        copies *= 2;
    }
}

/// Goes on until there is a run, or the exhaustive search has no state left or has done `work`.
fn search(
    stepper: &mut Stepper<'_>,
    exhaustive: &mut Exhaustive,
    work: usize,
) -> Result<Progress, Undecided> {
    // Without the requisites a state is one component, and every state is something new.
    let mut guided = stepper.space.rules.lawful.then(|| Guided::new(stepper));
    let (mut exhaustive_work, mut guided_work) = (0, HEAD_START);
    while exhaustive_work < work {
        if let Some(search) = guided.as_mut().filter(|_| guided_work < exhaustive_work) {
            match search.expand(stepper)? {
                Progress::Worked(work) => guided_work += work,
                found @ Progress::Found(_) => return Ok(found),
                Progress::Stuck => {}
                Progress::Exhausted => guided = None,
            }
        } else {
            match exhaustive.expand(stepper)? {
                Progress::Worked(work) => exhaustive_work += work,
                found @ Progress::Found(_) => return Ok(found),
                Progress::Stuck => {}
                Progress::Exhausted => return Ok(Progress::Exhausted),
            }
        }
    }
    Ok(Progress::Worked(exhaustive_work))
}
