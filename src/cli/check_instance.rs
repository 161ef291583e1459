//! `psicert check-instance`

use super::{BadInput, Status};

#[derive(clap::Args, Debug)]
pub struct Arguments {}

pub fn run(_: &Arguments) -> Result<Status, BadInput> {
    Err(BadInput::new("this release has no such command"))
}
