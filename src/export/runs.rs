//! The run that a certificate holds, as steps of the statement's whole agent.

use itertools::Itertools;

use crate::kernel::{self, Context, Evidence, Rejection};
use crate::model::{Agent, Assertion, Hint, Model, Name, Namer, Proposition, Word};
use crate::search::properties::run_of;
use crate::semantics::psi::{Action, Medium};

pub(crate) struct Run {
    /// Each action, and the agent after it. Every name that is not restricted is spelt.
    pub steps: Vec<(Action, Agent)>,
    /// The step at which the run goes on after its last, if it is endless.
    pub loops_from: Option<usize>,
}

/// The agent of a statement that a run can prove or refute, and the environment that it starts in.
pub(crate) fn start_of(proposition: &Proposition) -> Option<(&Agent, Assertion)> {
    match proposition {
        Proposition::Reaches(goal) => Some((&goal.agent, Assertion::UNIT)),
        Proposition::Satisfies(goal) => Some((&goal.agent, goal.under.clone())),
        _ => None,
    }
}

/// `None` if the evidence is of a kind that holds no run of one agent.
pub(crate) fn of(
    context: Context<'_>,
    proposition: &Proposition,
    evidence: &Evidence,
) -> Result<Option<Run>, Rejection> {
    Ok(match (proposition, evidence) {
        (Proposition::Reaches(_), Evidence::Reach(kernel::reach::Evidence::Run(run))) => {
            Some(Run { steps: whole_steps(context.model, run)?, loops_from: None })
        }
        (Proposition::Satisfies(goal), Evidence::Property(evidence)) => {
            let run = run_of(context, goal, evidence)?;
            Some(Run { steps: run.steps, loops_from: run.loops_from })
        }
        _ => None,
    })
}

/// The certificate has each sender's own action, and treats restricted names as fresh ones.
fn whole_steps(model: &Model, run: &kernel::reach::Run) -> Result<Vec<(Action, Agent)>, Rejection> {
    let (pool, mut namer) = (run.pool.decode(model)?, Namer::new(model));
    let (mut state, mut public, mut steps) = (run.start.clone(), Vec::new(), Vec::new());
    for step in &run.steps {
        for (before, after) in std::iter::once(&step.sender).chain(&step.receivers) {
            let place = state.iter().position(|component| component == before);
            state.swap_remove(
                place.ok_or_else(|| {
                    Rejection::invalid("a component moves that is not in the state")
                })?,
            );
            state.extend(after);
        }
        let is_restricted = |name| !matches!(name, Name::Free(_)) && !public.contains(&name);
        let seen = pool.label(step.label)?.message().filter(|message| match message.medium {
            Medium::Broadcast => !message.channel.any_name(&is_restricted),
            Medium::Unicast => step.receivers.is_empty(),
        });
        let opened = seen.map(|message| message.object_names(is_restricted)).unwrap_or_default();
        public.extend(&opened);
        let action = seen.map_or(Action::Tau, |message| Action::Output(message.clone(), opened));
        let components: Vec<Agent> = state.iter().map(|&it| pool.agent(it)).try_collect()?;
        let whole = Agent::parallel(components.into_iter());
        let restricted = whole
            .names()
            .into_iter()
            .filter(|name| !matches!(name, Name::Free(_)) && !public.contains(name));
        let whole =
            whole.restrict(&restricted.map(|name| (Hint(Word::new("k")), name)).collect_vec());
        steps.push((action.rename(&mut |name| namer.name(name)), namer.agent(&whole)));
    }
    Ok(steps)
}
