//! `psicert check`

use std::path::PathBuf;

use super::supervisor::{Limits, interruption, is_interrupted};
use super::{BadInput, Status, complain, files, say};
use crate::model::Overrides;
use crate::search::count;

#[derive(clap::Args, Debug)]
#[command(
    mut_arg("timeout", |timeout| timeout.help("The time for each file")),
    after_help = "\
Example:
  psicert check models/*.psi

Exit status: 0 if every file loads, with or without warnings; 2 if one does not."
)]
pub struct Arguments {
    /// The models, or - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Override a `const` of each file; may be repeated
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = super::tasks::assignment)]
    constants: Vec<(String, String)>,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let overrides = Overrides { constants: arguments.constants.clone(), ..Overrides::default() };
    let mut status = Status::AsStated;
    for file in arguments.files.iter().take_while(|_| !is_interrupted()) {
        match arguments.limits.load(file, &overrides) {
            Ok(document) => say!(
                "{}: well formed; {}, {}",
                files::label(file),
                count(document.headings().len(), "statement"),
                count(document.warnings.len(), "warning")
            ),
            Err(error) => {
                complain!("{error}");
                status = status.max(error.status());
            }
        }
    }
    Ok(if is_interrupted() { interruption() } else { status })
}
