//! Checks certificates of reachability.

mod closure;
mod run;
pub mod steps;

pub use run::{Equalities, Part, Run, Step};
use serde::{Deserialize, Serialize};

use super::states::StateTable;
use super::{Context, Established, Rejection, Verdict};
use crate::model::{Proposition, Reaches};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Evidence {
    /// Proves the statement.
    Run(Run),
    /// States that are closed under the steps, which refutes it.
    Closed(StateTable),
}

pub fn check(
    context: Context<'_>,
    goal: &Reaches,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    let (verdict, logic) = match evidence {
        Evidence::Run(run) => (Verdict::Proved, run.check(context, goal)?),
        Evidence::Closed(table) => (Verdict::Refuted, closure::check(context, goal, table)?),
    };
    let established = Established::new(verdict, Proposition::Reaches(goal.clone()));
    let replayed = logic.explanations().len();
    let notes =
        Vec::from_iter((replayed > 0).then(|| format!("egg explanations replayed: {replayed}")));
    Ok(Established { consulted_solver: logic.consulted_solver(), notes, ..established })
}
