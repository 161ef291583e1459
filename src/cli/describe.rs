//! The commands that describe psicert itself: completions and manual pages.

use std::path::PathBuf;

use clap::CommandFactory;

use super::{BadInput, CommandLine, Status, files, say};

#[derive(clap::Args, Debug)]
pub struct ManArguments {
    /// Write psicert.1, and a page for each command, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn completions(shell: clap_complete::Shell) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "psicert", &mut script);
    say!("{}", String::from_utf8_lossy(&script).trim_end());
    Status::AsStated
}

pub fn man(arguments: &ManArguments) -> Result<Status, BadInput> {
    let mut page = Vec::new();
    match &arguments.out {
        Some(folder) => {
            files::create_folder(folder)?;
            clap_mangen::generate_to(CommandLine::command(), folder)
        }
        None => clap_mangen::Man::new(CommandLine::command())
            .render(&mut page)
            .map(|()| say!("{}", String::from_utf8_lossy(&page).trim_end())),
    }
    .map_err(|error| BadInput::new(format_args!("cannot write the manual pages: {error}")))?;
    Ok(Status::AsStated)
}
