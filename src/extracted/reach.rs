//! Elaborates a run or a closed set: writes its states, with every fresh name restricted.

use itertools::Itertools;

use super::model::Problem;
use super::writer::Writer;
use crate::kernel::reach::{Evidence, Run};
use crate::kernel::states::StateTable;
use crate::kernel::{Context, Rejection};
use crate::limits::Undecided;
use crate::model::{Agent, Name};
use crate::semantics::psi::space::StateId;

pub fn write(
    problem: &Problem<'_>,
    evidence: &Evidence,
    context: Context<'_>,
) -> Result<String, Rejection> {
    match evidence {
        Evidence::Run(run) => write_run(Writer::new(problem, run.copies), run, context),
        Evidence::Closed(table) => write_closed(Writer::new(problem, table.copies), table, context),
    }
}

/// The last step is the statement's output, which the checker looks for itself.
fn write_run(mut writer: Writer, run: &Run, context: Context<'_>) -> Result<String, Rejection> {
    let pool = run.pool.decode(context.model)?;
    let agents = |indices: &[u32]| -> Result<Vec<Agent>, Rejection> {
        indices.iter().map(|&index| pool.agent(index)).collect()
    };
    let (mut state, mut path) = (agents(&run.start)?, Vec::new());
    for (number, step) in run.steps.iter().dropping_back(1).enumerate() {
        context.budget.check()?;
        let parts = || std::iter::once(&step.sender).chain(&step.receivers);
        for (from, _) in parts() {
            let mover = pool.agent(*from)?;
            let Some(position) = state.iter().position(|component| *component == mover) else {
                let why = format!("in step {number} a component moves that is not in the state");
                return Err(Rejection::Invalid(why));
            };
            state.remove(position);
        }
        for (_, to) in parts() {
            state.extend(agents(to)?);
        }
        path.push(hidden(&mut writer, &state)?);
    }
    Ok(writer.finish("run", path))
}

fn write_closed(
    mut writer: Writer,
    table: &StateTable,
    context: Context<'_>,
) -> Result<String, Rejection> {
    let (arena, mut members) = (table.load(context)?.arena, Vec::new());
    for number in 0..arena.states.len() as u32 {
        context.budget.check()?;
        let state = arena.states.get(StateId(number)).iter();
        let state = state.map(|&id| arena.space.components.agent(id).clone()).collect_vec();
        members.push(hidden(&mut writer, &state)?);
    }
    Ok(writer.finish("closed", members))
}

fn hidden(writer: &mut Writer, state: &[Agent]) -> Result<String, Undecided> {
    let fresh = state.iter().flat_map(Agent::names).filter(|name| !matches!(name, Name::Free(_)));
    Ok(writer.state(fresh.sorted().dedup().collect(), &[], state)?.to_string())
}
