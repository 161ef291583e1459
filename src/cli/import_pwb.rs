//! `psicert import-pwb`

use std::path::PathBuf;

use super::loading::ModelFile;
use super::{BadInput, Status, files, output, signals};
use crate::export::workbench;
use crate::limits::Budget;
use crate::model::Document;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Example:
  psicert import-pwb buffer.pwb > buffer.psi

The other commands read a file that ends in .pwb directly.")]
pub struct Arguments {
    /// Definitions, and comparisons by ~s, ~w, ~, <s or <w
    file: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    signals::end_at_once();
    let label = files::label(&arguments.file);
    let model = workbench::translate(
        &label,
        &ModelFile::read(&arguments.file, &Budget::unlimited())?.text,
    )?;
    output::document(&Document::parse(&label, &model)?.source);
    Ok(Status::AsStated)
}
