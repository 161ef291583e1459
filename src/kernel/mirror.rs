//! Laws that need neither the requisites of channels nor compositionality.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::{Context, Established, Rejection, Verdict, require};
use crate::model::{Agent, Comparand, Condition, Form, Proposition, Requisite};

/// What makes the assertions a commutative monoid, so that `P | 0` moves as `P` does.
pub(crate) const MONOID: [Requisite; 4] = [
    Requisite::FiniteTables,
    Requisite::Identity,
    Requisite::Commutativity,
    Requisite::Associativity,
];

/// A call in a branch may unfold for ever.
const MAX_PARTS: usize = 10_000;

/// Without their outermost parallel `0`s, the two agents are the same or have the same summands.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mirror {}

impl Mirror {
    pub(crate) fn check(
        &self,
        context: Context<'_>,
        proposition: &Proposition,
    ) -> Result<Established, Rejection> {
        let Proposition::Behaves(_, Comparand { left, right, .. }) = proposition else {
            return Err(Rejection::invalid("its evidence is for another kind of statement"));
        };
        require!(context.model.instance.axioms().is_none(), "its assertions are not tables");
        for requisite in MONOID {
            require!(context.proved.contains(&requisite), "it needs {}", requisite.keyword());
        }
        let (left, right) = (bare(left), bare(right));
        require!(
            left == right || summands(context, left)? == summands(context, right)?,
            "the agents do not have the same summands"
        );
        Ok(Established::new(Verdict::Proved, proposition))
    }
}

fn bare(agent: &Agent) -> &Agent {
    match agent.form() {
        Form::Par(rest, nil) | Form::Par(nil, rest) if matches!(nil.form(), Form::Nil) => {
            bare(rest)
        }
        _ => agent,
    }
}

fn summands(context: Context<'_>, agent: &Agent) -> Result<IndexSet<Agent>, Rejection> {
    let (mut found, mut seen) = (IndexSet::new(), IndexSet::new());
    let mut waiting = vec![agent.clone()];
    while let Some(agent) = waiting.pop() {
        context.budget.check()?;
        if !seen.insert(agent.clone()) {
            continue;
        }
        require!(seen.len() <= MAX_PARTS, "a sum has more than {MAX_PARTS} parts");
        match agent.form() {
            Form::Nil => {}
            Form::Call(callee, arguments) => {
                waiting.push(context.model.unfold(*callee, arguments)?);
            }
            Form::Case(branches) => {
                for branch in branches {
                    match branch {
                        (Condition::True, body) => waiting.push(body.clone()),
                        _ => found.extend([Agent::from(Form::Case(vec![branch.clone()]))]),
                    }
                }
            }
            Form::New(..) | Form::Par(..) | Form::Assert(_) => {
                return Err(Rejection::invalid("an agent is not a sum"));
            }
            Form::Output(_) | Form::Input(_) | Form::Tau(_) | Form::Replicate(_) => {
                found.insert(agent);
            }
        }
    }
    Ok(found)
}
