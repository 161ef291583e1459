//! `psicert export-aut` and `psicert compare-aut`

use std::path::{Path, PathBuf};

use super::certify::heading;
use super::supervisor::Limits;
use super::tasks::{Settings, assignment};
use super::{BadInput, Status, files, print_json, say};
use crate::certify::Report;
use crate::export::aldebaran::{Automaton, StateSpace, as_model};
use crate::limits::Undecided;
use crate::model::{Document, Keyword, Overrides, Proposition, Word};
use crate::search::count;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Example:
  psicert export-aut model.psi --only main
  ltscompare -eweak-bisim out/main.left.aut out/main.right.aut")]
pub struct ExportArguments {
    /// The model
    file: PathBuf,
    /// The statement: a comparison by ~, ~~ or a simulation
    #[arg(long, value_name = "NAME")]
    only: String,
    /// The folder for NAME.left.aut and NAME.right.aut
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Override a `const` of the file; may be repeated
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = assignment)]
    constants: Vec<(String, String)>,
    #[command(flatten)]
    limits: Limits,
}

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Example:
  psicert compare-aut system.aut spec.aut --relation weak")]
pub struct CompareArguments {
    left: PathBuf,
    right: PathBuf,
    #[arg(long, value_enum, default_value = "strong")]
    relation: Relation,
    /// A label that is silent; may be repeated
    #[arg(long, value_name = "LABEL", default_value = "tau")]
    tau: Vec<String>,
    /// The folder for main.cert.json
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum Relation {
    /// Strong bisimilarity
    Strong,
    /// Weak bisimilarity
    Weak,
    /// The left weakly simulates the right
    Simulates,
    /// The left strongly simulates the right
    StronglySimulates,
}

pub fn export(arguments: &ExportArguments) -> Result<Status, BadInput> {
    let ExportArguments { file, only, limits, .. } = arguments;
    let document = files::load(
        file,
        &Overrides { constants: arguments.constants.clone(), ..Overrides::default() },
    )?;
    let name = Word::new(only);
    if document.headings().iter().all(|&(heading, _)| heading != name) {
        return Err(files::no_such_statement(file, &document, only));
    }
    let certifier = limits.certifier(file, document, true);
    let explored = limits.supervise(only, move |budget| {
        certifier.with_context(budget, |context| {
            match context
                .model
                .statements
                .iter()
                .find(|statement| statement.name == name)
                .map(|statement| &statement.proposition)
            {
                Some(Proposition::Behaves(_, comparand)) => {
                    StateSpace::of_agents(context, &[&comparand.left, &comparand.right])
                }
                _ => Err(Undecided::because("it does not compare the behaviour of two agents")),
            }
        })
    });
    let spaces = match explored.outcome {
        Ok(spaces) => spaces,
        Err(reason) => {
            eprintln!("{name} is not exported: {}", limits.explain(&reason));
            return Ok(Status::Unknown);
        }
    };
    for (side, space) in ["left", "right"].iter().zip(&spaces) {
        let path = arguments.out.join(format!("{name}.{side}.aut"));
        files::write_atomically(&path, |file| space.write(file))?;
        say!(
            "{}: {} and {}",
            path.display(),
            count(space.lts.nodes().len(), "state"),
            count(space.lts.arrow_count(), "transition")
        );
    }
    Ok(Status::AsStated)
}

pub fn compare(arguments: &CompareArguments) -> Result<Status, BadInput> {
    let read = |path: &Path| {
        Ok::<Automaton, BadInput>(Automaton::parse(
            &path.to_string_lossy(),
            &files::read_text(path)?,
        )?)
    };
    let sign = match arguments.relation {
        Relation::Strong => "~",
        Relation::Weak => "~~",
        Relation::Simulates => "simulates",
        Relation::StronglySimulates => "strongly simulates",
    };
    let model = as_model(&read(&arguments.left)?, &read(&arguments.right)?, sign, &arguments.tau);
    let (settings, name) = (Settings::within(arguments.limits), Word::new("main"));
    let certifier = arguments.limits.certifier(
        &arguments.left,
        Document::parse("the two automata", &model)?,
        false,
    );
    let decided = settings.decide(&certifier, name, true);
    let mut record = settings.record(name, Keyword::Claim, &decided);
    if let Some(certificate) = decided.outcome.as_ref().ok().and_then(Report::certificate) {
        record.certificate =
            Some(files::write_certificate(&arguments.out, name.as_str(), certificate)?);
    }
    if arguments.json {
        print_json(std::slice::from_ref(&record));
    } else {
        record.print(&heading(&record, &[]));
    }
    Ok(record.status)
}
