//! The commands that describe psicert itself: completions, manual pages and schemas.

use std::path::PathBuf;

use clap::CommandFactory;

use super::{BadInput, CommandLine, Status, files, output};

#[derive(clap::Args, Debug)]
pub struct ManArguments {
    /// Write psicert.1, and a page for each command, into this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
pub enum Schema {
    /// Of a certificate
    Certificate,
    /// Of what --json prints
    Results,
}

pub fn schema(schema: Schema) -> Status {
    let text = match schema {
        Schema::Certificate => include_str!("../../docs/schema/certificate.json"),
        Schema::Results => include_str!("../../docs/schema/results.json"),
    };
    output::document(text);
    Status::AsStated
}

pub fn completions(shell: clap_complete::Shell) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "psicert", &mut script);
    output::document(&String::from_utf8_lossy(&script));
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
            .map(|()| output::document(&String::from_utf8_lossy(&page))),
    }
    .map_err(|error| BadInput::new(format_args!("cannot write the manual pages: {error}")))?;
    Ok(Status::AsStated)
}
