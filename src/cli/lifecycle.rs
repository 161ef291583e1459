//! What happens before and after every command.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;

use clap::Parser;

use super::{BadInput, Status, complain, output, signals};
use crate::limits::{memory, with_deep_stack};

/// Reads the command line, and runs `command` on it. A failure of psicert's own is `unknown`.
pub(super) fn run<Line: Parser>(
    command: impl FnOnce(Line) -> Result<Status, BadInput> + Send,
) -> ExitCode {
    memory::share_arenas();
    signals::watch();
    std::panic::set_hook(Box::new(|panic| {
        complain!("internal error: {}", panic.to_string().replacen('\n', " ", 1));
    }));
    let work = || Line::try_parse().map_or_else(|error| Ok(explain_usage::<Line>(error)), command);
    let mut status = match catch_unwind(AssertUnwindSafe(|| with_deep_stack(work))) {
        Ok(Ok(status)) => status,
        Ok(Err(error)) => {
            complain!("{error}");
            error.status()
        }
        Err(_) => Status::Unknown,
    };
    if let Some(cause) = output::loss() {
        complain!("error: cannot write to standard output: {cause}");
        status = status.max(Status::BadInput);
    }
    signals::conclude(status)
}

fn explain_usage<Line: Parser>(error: clap::Error) -> Status {
    if !error.use_stderr() {
        output::note_loss(error.print());
        return Status::AsStated;
    }
    // It quotes arguments, which may be the names of someone else's files.
    let shown = std::env::args_os().map(|it| output::visible(&it.to_string_lossy()).into_owned());
    let text = Line::try_parse_from(shown).err().unwrap_or(error).render().to_string();
    text.lines().for_each(|line| complain!("{line}"));
    Status::BadInput
}
