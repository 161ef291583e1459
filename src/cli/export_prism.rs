//! `psicert export-prism`

use std::collections::HashMap;
use std::path::PathBuf;

use super::supervisor::{Limits, interruption, is_interrupted};
use super::{BadInput, Status, complain, files, say, tasks};
use crate::export::bundle::distinct_stems;
use crate::export::prism::export;
use crate::model::energy::EnergyProposition;
use crate::model::{Calculus, Document, Overrides, Statement};

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Example:
  psicert export-prism arq.psi --only gbn_min --out prism
  storm --exact --prism prism/gbn_min.prism --prop prism/gbn_min.props")]
pub struct Arguments {
    /// A model in the calculus pebum
    file: PathBuf,
    /// Export only this statement, not all of `prob` and `cost`; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// The folder for NAME.prism and NAME.props
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Override a `const` of the file; may be repeated
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = tasks::assignment)]
    constants: Vec<(String, String)>,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let overrides = Overrides { constants: arguments.constants.clone(), ..Overrides::default() };
    let document = arguments.limits.load(&arguments.file, &overrides)?;
    let mut status = Status::AsStated;
    let names: Vec<&str> = document.headings().into_iter().map(|(name, _)| name.as_str()).collect();
    let stems: HashMap<&str, String> = names.iter().copied().zip(distinct_stems(&names)).collect();
    for statement in arguments.selection(&document)? {
        status = status.max(arguments.write(statement, &stems[statement.name.as_str()])?);
        if is_interrupted() {
            return Ok(interruption());
        }
    }
    Ok(status)
}

type Exported = Statement<EnergyProposition>;

impl Arguments {
    fn selection<'d>(&self, document: &'d Document) -> Result<Vec<&'d Exported>, BadInput> {
        let refuse =
            |cause: &str| BadInput::new(format_args!("{}: {cause}", files::label(&self.file)));
        let Calculus::Energy(model) = &document.calculus else {
            return Err(refuse("only a model in the calculus pebum can be exported"));
        };
        let has_query = |statement: &&Exported| statement.proposition.query().is_some();
        if self.only.is_empty() {
            let all: Vec<_> = model.statements.iter().filter(has_query).collect();
            let none = || refuse("it has no `prob` or `cost` statement");
            return if all.is_empty() { Err(none()) } else { Ok(all) };
        }
        let named = |name: &String| match model.statements.iter().find(|s| s.name.as_str() == name)
        {
            Some(statement) if has_query(&statement) => Ok(statement),
            Some(Statement { place, .. }) => Err(BadInput::new(format_args!(
                "{place}: `{name}` is not a `prob` or `cost` statement, so it cannot be exported"
            ))),
            None => Err(files::no_such_statement(&self.file, document, name)),
        };
        self.only.iter().map(named).collect()
    }

    fn write(&self, statement: &Exported, stem: &str) -> Result<Status, BadInput> {
        let (name, proposition) = (statement.name, statement.proposition.clone());
        let work = move |budget: &_| export(&proposition, budget);
        match self.limits.supervise(name.as_str(), work).outcome {
            Ok(exported) => {
                let [model, properties] =
                    ["prism", "props"].map(|ending| self.out.join(format!("{stem}.{ending}")));
                files::write_text(&model, &exported.model)?;
                files::write_text(&properties, &exported.properties)?;
                say!("{name}: {} {}", model.display(), properties.display());
                Ok(Status::AsStated)
            }
            Err(reason) => {
                complain!("{name}: not exported: {}", self.limits.explain(&reason));
                Ok(Status::Unknown)
            }
        }
    }
}
