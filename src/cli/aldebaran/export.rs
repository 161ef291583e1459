//! `psicert export-aut`

use std::path::PathBuf;

use crate::cli::supervisor::Limits;
use crate::cli::tasks::assignment;
use crate::cli::{BadInput, Status, complain, files, say};
use crate::export::aldebaran::StateSpace;
use crate::limits::Undecided;
use crate::model::{Overrides, Proposition, Word};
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

pub fn export(arguments: &ExportArguments) -> Result<Status, BadInput> {
    let ExportArguments { file, only, limits, .. } = arguments;
    let document = limits.load(
        file,
        &Overrides { constants: arguments.constants.clone(), ..Overrides::default() },
    )?;
    let name = Word::new(only);
    if document.headings().iter().all(|&(heading, _)| heading != name) {
        return Err(files::no_such_statement(file, &document, only));
    }
    let stem = files::stem_of(&document, only);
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
            complain!("{name} is not exported: {}", limits.explain(&reason));
            return Ok(Status::Unknown);
        }
    };
    if spaces.iter().any(|space| space.has_label("i")) {
        complain!(
            "warning: {}: the label `i` is visible, but CADP takes it for silent",
            files::label(file)
        );
    }
    for (side, space) in ["left", "right"].iter().zip(&spaces) {
        let path = arguments.out.join(format!("{stem}.{side}.aut"));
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
