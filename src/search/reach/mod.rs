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
use super::{Finding, count};
use crate::kernel::reach::steps::Stepper;
use crate::kernel::states::MAX_COPIES;
use crate::kernel::{Context, Evidence, Verdict, reach};
use crate::limits::Undecided;
use crate::model::Reaches;
use crate::semantics::psi::Gap;

/// The work that the exhaustive search does first, so that a small system gets a shortest run.
const HEAD_START: usize = 30_000;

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
    let mut copies = 2;
    loop {
        let mut stepper = Stepper::new(context.space(copies), goal)?;
        let mut exhaustive = Exhaustive::new(&mut stepper)?;
        if let Some(moves) = search(&mut stepper, &mut exhaustive)? {
            return run::finding(context, goal, &stepper, &moves);
        }
        let states = count(exhaustive.len(), "state");
        let Some(reason) = stepper.incompleteness() else {
            let evidence = Evidence::Reach(reach::Evidence::Closed(exhaustive.table(&stepper)));
            let line = format!("no run ends in that output: {states}, closed under the steps");
            let mut finding = Finding::decided(Verdict::Refuted, evidence, vec![line]);
            finding.details.insert("states".into(), exhaustive.len().into());
            return Ok(finding);
        };
        if stepper.gap != Some(Gap::Copies) || copies >= MAX_COPIES {
            return Err(Undecided::Because(format!("no run was found in {states}, but {reason}")));
        }
        copies *= 2;
    }
}

/// A run, or `None` once the exhaustive search has no state left.
fn search(
    stepper: &mut Stepper<'_>,
    exhaustive: &mut Exhaustive,
) -> Result<Option<Vec<Move>>, Undecided> {
    // Without the requisites a state is one component, and every state is something new.
    let mut guided = stepper.space.rules.lawful.then(|| Guided::new(stepper));
    let (mut exhaustive_work, mut guided_work) = (0, HEAD_START);
    loop {
        if let Some(search) = guided.as_mut().filter(|_| guided_work < exhaustive_work) {
            match search.expand(stepper)? {
                Progress::Worked(work) => guided_work += work,
                Progress::Found(moves) => return Ok(Some(moves)),
                Progress::Stuck => {}
                Progress::Exhausted => guided = None,
            }
        } else {
            match exhaustive.expand(stepper)? {
                Progress::Worked(work) => exhaustive_work += work,
                Progress::Found(moves) => return Ok(Some(moves)),
                Progress::Stuck => {}
                Progress::Exhausted => return Ok(None),
            }
        }
    }
}
