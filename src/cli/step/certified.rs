//! `--replay` of a certificate: finds the commands that take its run.

use std::path::Path;

use super::psi::{Psi, State};
use super::system::{Failure, System, Transition};
use crate::cli::checking::{Refusal, read_certificate};
use crate::cli::{BadInput, files};
use crate::export::exhibit::stated;
use crate::export::runs::{self, Run};
use crate::kernel::Context;
use crate::model::{Agent, Assertion, Name, Term};
use crate::semantics::psi::Action;

pub(super) fn is_certificate(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending == "json")
}

pub(super) struct Replay {
    pub agent: Agent,
    under: Assertion,
    run: Run,
}

/// The run of a certificate for one of the model's statements.
pub(super) fn run_in(path: &Path, context: Context<'_>) -> Result<Replay, BadInput> {
    let read = || {
        let certificate = read_certificate(path, context.budget)?;
        let absent =
            || Refusal::Rejected(format!("the model has no statement {}", certificate.name));
        let proposition =
            stated(&context.model.statements, &certificate.name).ok_or_else(absent)?;
        let context = Context { proved: &certificate.basis.0.keys().copied().collect(), ..context };
        let found =
            runs::of(context, proposition, &certificate.evidence)?.zip(runs::start_of(proposition));
        let replay = found.map(|(run, (agent, under))| Replay { agent: agent.clone(), under, run });
        replay.ok_or_else(|| Refusal::Rejected("it holds no run of one agent".into()))
    };
    read().map_err(|refusal| match refusal {
        Refusal::Unreadable(error) => error,
        Refusal::Rejected(why) => BadInput::new(format_args!("{}: {why}", files::label(path))),
        Refusal::Unchecked(reason) => reason.into(),
    })
}

/// The lines of a saved run that takes the same steps from `state`.
pub(super) fn script(
    context: Context<'_>,
    system: &mut Psi<'_>,
    mut state: State,
    Replay { under, run, .. }: &Replay,
) -> Result<Vec<String>, Failure> {
    // The run and the session each have their own spellings of the names that are opened.
    let (mut space, mut lines, mut spelt) =
        (context.space(2), Vec::new(), Vec::<(Name, Name)>::new());
    if *under != Assertion::UNIT {
        lines.push(format!("assert {under}"));
        state = system.assert(&state, &under.to_string())?;
    }
    'steps: for (number, (action, target)) in run.steps.iter().enumerate() {
        lines.extend(
            (run.loops_from == Some(number))
                .then(|| "-- the steps from here on repeat for ever".to_owned()),
        );
        let ways = match action.rename(&mut |name| respelt(&spelt, name)) {
            Action::Input(message) => {
                let text =
                    format!("{}<{}>", message.channel, itertools::join(&message.objects, ", "));
                lines.push(format!("input {text}"));
                system.input(&state, &text)?
            }
            _ => system.transitions(&state)?.transitions,
        };
        let is_chosen = ways.len() == 1 && matches!(action, Action::Input(_));
        for (index, Transition { label, target: next, .. }) in ways.into_iter().enumerate() {
            let opened = if let Action::Output(_, opened) = action { &opened[..] } else { &[] };
            let more = opened.iter().copied().zip(next.opened.iter().map(|&word| Name::Free(word)));
            let all: Vec<_> = more.chain(spelt.iter().copied()).collect();
            let wanted = target.substitute(&|name| Some(Term::from(respelt(&all, name))));
            if action.rename(&mut |name| respelt(&all, name)).to_string() == label
                && space.state_of(&wanted)? == space.state_of(&next.agent)?
            {
                lines.extend((!is_chosen).then(|| format!("{} {label}", index + 1)));
                (state, spelt) = (next, all);
                continue 'steps;
            }
        }
        return Err(Failure::bad(format_args!(
            "step {} of the certificate's run, {action}, is not among the agent's transitions",
            number + 1
        )));
    }
    Ok(lines)
}

fn respelt(spelt: &[(Name, Name)], name: Name) -> Name {
    spelt.iter().find(|pair| pair.0 == name).map_or(name, |pair| pair.1)
}
