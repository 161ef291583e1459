//! `psicert instances`

use super::{BadInput, Status, output, say};
use crate::model::{BUILTINS, builtin};

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  psicert instances
  psicert instances simple_topology > calculus.psi")]
pub struct Arguments {
    /// The built-in to print, as a start for an instance of your own
    name: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    match &arguments.name {
        Some(name) => output::document(builtin(name).ok_or_else(|| no_such_instance(name))?),
        None => {
            for (name, text) in BUILTINS {
                let comment = text.lines().next().unwrap_or_default();
                say!("{name:<17}{}", comment.trim_start_matches("-- "));
            }
        }
    }
    Ok(Status::AsStated)
}

fn no_such_instance(wanted: &str) -> BadInput {
    let names = itertools::join(BUILTINS.iter().map(|(name, _)| name), ", ");
    BadInput::new(format_args!("no built-in instance is called `{wanted}`; they are {names}"))
}
