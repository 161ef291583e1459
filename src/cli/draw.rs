//! `psicert draw`

use std::path::PathBuf;
use std::sync::Arc;

use super::supervisor::Limits;
use super::{BadInput, Status, complain, files, say};
use crate::certify::Certifier;
use crate::export::exhibit::{layouts, of_certificate, state_space};
use crate::export::picture::{Figure, graphviz};
use crate::limits::{Budget, Undecided};
use crate::model::{Calculus, Overrides, Word};
use crate::search::Options;

#[derive(clap::Args, Debug)]
#[command(
    group = clap::ArgGroup::new("subject").required(true),
    after_help = "\
Examples:
  psicert draw model.psi --agent 'Two<i, o>'    the agent's states
  psicert draw model.psi --only bigger          the evidence or the networks, and the run"
)]
pub struct Arguments {
    /// The model, or - for standard input
    file: PathBuf,
    /// Draw the states of this agent
    #[arg(long, group = "subject")]
    agent: Option<String>,
    /// Draw the evidence for this statement or the layout of its networks, and its run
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
    layouter: Layouter,
    #[command(flatten)]
    limits: Limits,
}

#[derive(clap::Args, Clone, Copy, Debug)]
pub(super) struct Layouter {
    /// Lay the graphs out with Graphviz's `dot`
    #[arg(long)]
    graphviz: bool,
}

impl Layouter {
    /// The version of Graphviz, if that is asked for. It is bad input if it is not installed.
    pub fn version(self, limits: Limits) -> Result<Option<String>, BadInput> {
        let ask = |budget: &_| graphviz::version(budget).map_err(BadInput::new);
        self.graphviz.then(|| limits.load_with("dot", ask)).transpose()
    }

    pub fn redraw(self, mut figures: Vec<Figure>, limits: Limits) -> Result<Vec<Figure>, BadInput> {
        if !self.graphviz {
            return Ok(figures);
        }
        limits.load_with("dot", move |budget| {
            let redrawn = figures.iter_mut().try_for_each(|it| graphviz::redraw(it, budget));
            redrawn.map(|()| figures).map_err(BadInput::new)
        })
    }
}

type Drawing = Box<dyn FnOnce(&Budget) -> Result<Vec<Figure>, Undecided> + Send>;

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let document = arguments.limits.load(
        &arguments.file,
        &Overrides { constants: arguments.constants.clone(), ..Overrides::default() },
    )?;
    arguments.layouter.version(arguments.limits)?;
    let certifier = arguments.limits.certifier(&arguments.file, document, true);
    let (stem, layouts, drawing) = match &arguments.only {
        Some(name) => (
            files::stem_of(&certifier.document, name),
            layouts(&certifier.document, Word::new(name)),
            arguments.statement(certifier, Word::new(name))?,
        ),
        None => ("agent".to_owned(), Vec::new(), arguments.agent(certifier)?),
    };
    // A layout needs no verdict, and does not wait for one.
    let has_layout = !layouts.is_empty();
    arguments.write(&stem, layouts)?;
    match arguments.limits.supervise(&stem, drawing).outcome {
        Ok(figures) if has_layout || !figures.is_empty() => arguments.write(&stem, figures)?,
        Err(reason) if has_layout => {
            complain!("no run is drawn: {}", arguments.limits.explain(&reason))
        }
        outcome => {
            let reason = outcome.map_or_else(
                |reason| arguments.limits.explain(&reason),
                |_| "its evidence is too large, or of a kind that has no picture".into(),
            );
            complain!("nothing is drawn: {reason}");
            return Ok(Status::Unknown);
        }
    }
    Ok(Status::AsStated)
}

impl Arguments {
    fn write(&self, stem: &str, figures: Vec<Figure>) -> Result<(), BadInput> {
        for figure in self.layouter.redraw(figures, self.limits)? {
            for (ending, text) in figure.files() {
                let path = self.out.join(format!("{stem}.{}.{ending}", figure.name));
                files::write_text(&path, text)?;
                say!("{}", path.display());
            }
        }
        Ok(())
    }

    fn agent(&self, certifier: Arc<Certifier>) -> Result<Drawing, BadInput> {
        let Calculus::Psi(model) = &certifier.document.calculus else {
            return Err(BadInput::new(
                "--agent is for psi-calculi; for a network, give --only and a statement",
            ));
        };
        let (agent, limit) = (
            model.parse_agent_in(
                &certifier.document.source,
                self.agent.as_deref().unwrap_or_default(),
            )?,
            self.states.into(),
        );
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
            // The evidence for a probability or a cost is no run.
            if matches!(certifier.document.calculus, Calculus::Energy(_)) {
                return Ok(Vec::new());
            }
            let report = certifier.certify(name.as_str(), &Options::default(), budget)?;
            let drawn =
                report.certificate().map(|it| of_certificate(&certifier.document, it, budget));
            let (figures, _) = drawn.unwrap_or_default();
            budget.check().map(|()| figures)
        }))
    }
}
