//! What the editor underlines: the faults of a text, and the verdicts that were asked for.

use std::ops::Range;
use std::path::Path;
use std::process::Command;

use serde::Deserialize;
use serde_json::{Value, json};

use super::text::Text;
use crate::cli::Status;
use crate::cli::supervisor::Limits;
use crate::export::Ruling;
use crate::extracted::output_of;
use crate::limits::{Budget, Undecided};
use crate::model::{Document, Overrides, Unloaded};
use crate::syntax::{Diagnostic, Kind, tokens};

/// With the protocol's numbers, which serve for diagnostics and for messages.
#[derive(Clone, Copy)]
pub(super) enum Severity {
    Error = 1,
    Warning = 2,
    Information = 3,
}

pub(super) fn underlined(
    text: &Text,
    range: Range<usize>,
    severity: Severity,
    message: &str,
) -> Value {
    json!({ "range": text.extent(range), "severity": severity as u8, "source": "psicert", "message": message })
}

/// The error or the warnings of a text. `None` if the loading was interrupted.
pub(super) fn faults(text: &Text, budget: &Budget) -> Option<Vec<Value>> {
    let path = text.path();
    // A file that is meant to be included is no model by itself.
    if path.as_ref().is_some_and(|path| path.extension().is_some_and(|ending| ending == "inc")) {
        let fault = tokens(&text.source).err();
        return Some(Vec::from_iter(
            fault.map(|it| underlined(text, it.span.range(), Severity::Error, &it.cause)),
        ));
    }
    let label = path.as_ref().map_or("untitled".into(), |path| path.to_string_lossy());
    let show = |diagnostic: &Diagnostic, severity| {
        let rendered = diagnostic.to_string();
        let help = rendered.lines().filter_map(|line| line.trim_start().strip_prefix("= help: "));
        let message = itertools::join(std::iter::once(diagnostic.cause()).chain(help), "\n");
        match diagnostic.place() {
            Some(place) if *place.file == *label => {
                underlined(text, text.range_at(place), severity, &message)
            }
            Some(place) => underlined(
                text,
                include_of(text, &place.file),
                severity,
                &format!("{place}: {message}"),
            ),
            None => underlined(text, 0..0, severity, &message),
        }
    };
    let folder = path.as_deref().and_then(Path::parent);
    Some(
        match Document::of_text_within(&label, &text.source, folder, &Overrides::default(), budget)
        {
            Ok(document) => {
                document.warnings.iter().map(|it| show(it, Severity::Warning)).collect()
            }
            Err(Unloaded::Bad(error)) => vec![show(&error, Severity::Error)],
            Err(Unloaded::Stopped(Undecided::Interrupted)) => return None,
            Err(Unloaded::Stopped(reason)) => vec![underlined(
                text,
                0..0,
                Severity::Warning,
                &format!("it was not loaded: {reason}"),
            )],
        },
    )
}

/// The quoted name of `file`, or else of the first file that is included.
fn include_of(text: &Text, file: &str) -> Range<usize> {
    let quoted = text.tokens.iter().filter_map(|token| match &token.kind {
        Kind::Quoted(name) => Some((!file.ends_with(&**name), token.span.range())),
        _ => None,
    });
    quoted.min_by_key(|it| it.0).map_or(0..0, |it| it.1)
}

pub(super) struct Decision {
    /// As `certify --json` gives it, without a certificate.
    pub result: Value,
    pub severity: Severity,
    pub message: String,
}

#[derive(Deserialize)]
struct Told {
    verdict: Ruling,
    reason: Option<String>,
    #[serde(default)]
    explanation: Vec<String>,
    #[serde(default)]
    advice: Vec<String>,
}

/// Runs `psicert certify` on the text. A process of its own can be ended at once, even inside Z3.
pub(super) fn decide(
    text: &Text,
    name: &str,
    limits: Limits,
    scratch: &Path,
    budget: &Budget,
) -> Result<Decision, String> {
    let mut command = Command::new(std::env::current_exe().map_err(|error| error.to_string())?);
    command.args(["certify", "-", "--json", &format!("--only={name}"), "--out"]).arg(scratch);
    command.arg(format!("--timeout={}", limits.timeout.as_secs_f64()));
    command.arg(format!("--memory-limit={}", limits.memory_limit));
    if let Some(folder) = text.path().as_deref().and_then(Path::parent).filter(|it| it.is_dir()) {
        command.current_dir(folder);
    }
    let (status, printed, complaint) =
        output_of(&mut command, &text.source, budget).map_err(|error| error.to_string())?;
    let mut result =
        serde_json::from_str::<Value>(&printed).unwrap_or_default()["results"][0].clone();
    let told = Told::deserialize(&result)
        .map_err(|_| format!("{name} was not decided: {}", complaint.trim()))?;
    result.as_object_mut().and_then(|fields| fields.shift_remove("certificate"));
    let (severity, remark) = match told.verdict {
        _ if status.code() == Some(Status::Contrary.code().into()) => {
            (Severity::Error, ", NOT AS STATED")
        }
        Ruling::Proved | Ruling::Refuted => (Severity::Information, ", as stated"),
        _ => (Severity::Warning, ""),
    };
    let heading = format!("{name}: {}{remark}", told.verdict);
    let lines = [heading].into_iter().chain(told.reason).chain(told.explanation).chain(told.advice);
    Ok(Decision { result, severity, message: itertools::join(lines, "\n") })
}
