//! `psicert import-pwb`

use std::path::PathBuf;

use super::{BadInput, Status, files, say};
use crate::export::workbench;
use crate::model::Document;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Example:
  psicert import-pwb buffer.pwb > buffer.psi

The other commands read a file that ends in .pwb directly.")]
pub struct Arguments {
    /// Definitions, and comparisons by ~s, ~w or ~
    file: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let label = arguments.file.to_string_lossy();
    let model = workbench::translate(&label, &files::read_text(&arguments.file)?)?;
    say!("{}", Document::parse(&label, &model)?.source.trim_end());
    Ok(Status::AsStated)
}
