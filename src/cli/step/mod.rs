//! `psicert step`: walks through the transitions of an agent or a network.

mod certified;
mod energy;
mod network;
mod psi;
mod session;
pub mod system;

use std::collections::BTreeSet;
use std::io::{BufRead, IsTerminal};
use std::path::PathBuf;

use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use self::energy::Energy;
use self::psi::Psi;
use self::session::{Flow, Session};
use self::system::{Failure, System};
use super::supervisor::Limits;
use super::{BadInput, Status, complain, files, say, signals};
use crate::kernel::Context;
use crate::model::{Calculus, Overrides};
use crate::semantics::network::Machine;

#[derive(clap::Args, Debug)]
#[command(mut_arg("timeout", |timeout| timeout.help("The time for each command")))]
pub struct Arguments {
    /// The model, or - for standard input
    file: PathBuf,
    /// An agent or a network, as it would be written in a statement of the file
    #[arg(required_unless_present = "replay")]
    agent: Option<String>,
    /// Take the steps of a saved run first, or of a certificate; that needs no AGENT
    #[arg(long, value_name = "FILE")]
    replay: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    signals::end_at_once();
    let document = arguments.limits.load(&arguments.file, &Overrides::default())?;
    let certifier = arguments.limits.certifier(&arguments.file, document, false);
    let budget = arguments.limits.budget();
    certifier.warnings().iter().for_each(|warning| complain!("warning: {warning}"));
    let certificate = arguments.replay.as_deref().filter(|path| certified::is_certificate(path));
    let written = || {
        let missing = || {
            BadInput::new("give an agent: only the certificate of a psi-calculus brings its own")
        };
        arguments.agent.as_deref().ok_or_else(missing)
    };
    match &certifier.document.calculus {
        Calculus::Psi(model) => {
            let proved: BTreeSet<_> = certifier.survey.proved.0.keys().copied().collect();
            let context = Context { model, proved: &proved, budget: &budget };
            let run = certificate.map(|path| certified::run_in(path, context)).transpose()?;
            let (title, agent) = match (&run, &arguments.agent) {
                (Some(run), None) => (model.show(&run.agent).to_string(), run.agent.clone()),
                _ => (
                    written()?.to_owned(),
                    model.parse_agent_in(&certifier.document.source, written()?)?,
                ),
            };
            let (mut system, mut script) = (Psi::new(context), None);
            let start = system.start(&agent).map_err(Failure::from).and_then(|start| {
                let find = |run| certified::script(context, &mut system, start.clone(), &run);
                script = run.map(find).transpose()?;
                Ok((system, start))
            });
            Ok(walk(arguments, title, start, script))
        }
        _ if certificate.is_some() => {
            Err(BadInput::new("only the certificate of a psi-calculus can be replayed"))
        }
        Calculus::Network(model) => {
            let (scene, network) = model.parse_network(written()?)?;
            let machine = Machine::new(&scene, &[(&network, false)], false, &budget);
            let start = machine.map(|machine| (machine.starts[0].clone(), machine));
            Ok(walk(
                arguments,
                written()?.into(),
                start.map(|(start, it)| (it, start)).map_err(Failure::from),
                None,
            ))
        }
        Calculus::Energy(model) => {
            let (setting, network) = model.parse_network(written()?)?;
            Ok(walk(arguments, written()?.into(), Energy::start(&setting, &network, &budget), None))
        }
    }
}

/// Runs a session on standard input, and reports the failure that ends it, if one does.
/// `script` has the commands that take a certificate's run.
fn walk<S: System>(
    arguments: &Arguments,
    title: String,
    start: Result<(S, S::State), Failure>,
    script: Option<Vec<String>>,
) -> Status {
    let outcome = start.and_then(|(system, start)| {
        let mut session = Session::new(system, start, title, arguments.limits);
        let first = match (&arguments.replay, script) {
            (Some(path), Some(lines)) => session
                .execute("show")
                .and_then(|_| session.script(&files::label(path), lines.into_iter())),
            (Some(path), None) => session.replay(path),
            (None, _) => session.execute("show").map(drop),
        };
        if std::io::stdin().is_terminal() {
            first.unwrap_or_else(|failure| report(arguments, &failure));
            return converse(arguments, &mut session);
        }
        first?;
        let lines = std::io::stdin().lock().split(b'\n').map_while(Result::ok);
        session.script("stdin", lines.map(|line| String::from_utf8_lossy(&line).into_owned()))
    });
    match outcome.inspect_err(|failure| report(arguments, failure)) {
        Ok(()) => Status::AsStated,
        Err(Failure::Bad(error)) => error.status(),
        Err(Failure::Undecided(_)) => Status::Unknown,
    }
}

fn report(arguments: &Arguments, failure: &Failure) {
    match failure {
        Failure::Bad(error) => complain!("{error}"),
        Failure::Undecided(reason) => complain!("unknown: {}", arguments.limits.explain(reason)),
    }
}

/// At a terminal a command that fails is only reported.
fn converse<S: System>(arguments: &Arguments, session: &mut Session<S>) -> Result<(), Failure> {
    let unusable = |error| Failure::bad(format_args!("cannot read from the terminal: {error}"));
    let mut editor = DefaultEditor::new().map_err(unusable)?;
    say!("type a transition's number, or `help`");
    loop {
        let line = match editor.readline("step> ") {
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(unusable(error)),
        };
        editor.add_history_entry(&line).map_err(unusable)?;
        match session.execute(&line) {
            Ok(Flow::Quit) => return Ok(()),
            Ok(Flow::Continue) => {}
            Err(failure) => report(arguments, &failure),
        }
    }
}
