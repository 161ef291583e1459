//! `psicert draw`

use std::path::PathBuf;
use std::sync::Arc;

use super::{BadInput, Status, complain, files, say};
use crate::certify::Certifier;
use crate::export::exhibit::{figures, state_space};
use crate::export::picture::Figure;
use crate::limits::{Budget, Undecided};
use crate::model::{Calculus, Overrides, Word};
use crate::search::Options;

#[derive(clap::Args, Debug)]
#[command(
    group = clap::ArgGroup::new("subject").required(true),
    after_help = "\
Examples:
  psicert draw model.psi --agent 'Two<i, o>'    the agent's states
  psicert draw model.psi --only bigger          the relation, the refutation, or the networks"
)]
pub struct Arguments {
    /// The model, or - for standard input
    file: PathBuf,
    /// Draw the states of this agent
    #[arg(long, group = "subject")]
    agent: Option<String>,
    /// Draw the evidence for this statement, or the layout of its networks
    #[arg(long, value_name = "NAME", group = "subject")]
    only: Option<String>,
    /// The most states of an agent to draw
    #[arg(long, value_name = "N", default_value_t = 30, value_parser = clap::value_parser!(u16).range(1..=300))]
    states: u16,
    /// The folder for the pictures
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Override a `const` of the file; may be repeated
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = super::tasks::assignment)]
    constants: Vec<(String, String)>,
    #[command(flatten)]
    limits: super::supervisor::Limits,
}

type Drawing = Box<dyn FnOnce(&Budget) -> Result<Vec<Figure>, Undecided> + Send>;

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let document = arguments.limits.load(
        &arguments.file,
        &Overrides { constants: arguments.constants.clone(), ..Overrides::default() },
    )?;
    let certifier = arguments.limits.certifier(&arguments.file, document, true);
    let (stem, drawing) = match &arguments.only {
        Some(name) => (
            files::stem_of(&certifier.document, name),
            arguments.statement(certifier, Word::new(name))?,
        ),
        None => ("agent".to_owned(), arguments.agent(certifier)?),
    };
    let figures = match arguments.limits.supervise(&stem, drawing).outcome {
        Ok(figures) if !figures.is_empty() => figures,
        outcome => {
            let reason = outcome.map_or_else(
                |reason| arguments.limits.explain(&reason),
                |_| "its evidence is too large, or of a kind that has no picture".into(),
            );
            complain!("nothing is drawn: {reason}");
            return Ok(Status::Unknown);
        }
    };
    for figure in figures {
        for (ending, text) in [("dot", &figure.dot), ("svg", &figure.svg)] {
            let path = arguments.out.join(format!("{stem}.{}.{ending}", figure.name));
            files::write_text(&path, text)?;
            say!("{}", path.display());
        }
    }
    Ok(Status::AsStated)
}

impl Arguments {
    fn agent(&self, certifier: Arc<Certifier>) -> Result<Drawing, BadInput> {
        let Calculus::Psi(model) = &certifier.document.calculus else {
            return Err(BadInput::new(
                "--agent is for psi-calculi; for a network, give --only and a statement",
            ));
        };
        let (agent, limit) =
            (model.parse_agent(self.agent.as_deref().unwrap_or_default())?, self.states.into());
        Ok(Box::new(move |budget| {
            certifier.with_context(budget, |context| {
                Ok(vec![state_space(context, &agent, limit)?.figure("states", "")])
            })
        }))
    }

    fn statement(&self, certifier: Arc<Certifier>, name: Word) -> Result<Drawing, BadInput> {
        if certifier.document.headings().iter().all(|&(heading, _)| heading != name) {
            return Err(files::no_such_statement(&self.file, &certifier.document, name.as_str()));
        }
        Ok(Box::new(move |budget| {
            // A network's layout needs no verdict.
            let is_psi = matches!(certifier.document.calculus, Calculus::Psi(_));
            let report = is_psi
                .then(|| certifier.certify(name.as_str(), &Options::default(), budget))
                .transpose()?;
            let certificate = report.as_ref().and_then(|report| report.certificate());
            let (figures, _) = figures(&certifier.document, name, certificate, budget);
            budget.check().map(|()| figures)
        }))
    }
}
