//! All that the commands print passes through here.
//!
//! Certificates, bundles, models and file names come from other people. So a character that would
//! steer the terminal, show as nothing or start a line of its own is written as an escape.

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

use itertools::Itertools;

use crate::syntax::is_invisible;

/// Prints one line on standard output.
macro_rules! say {
    ($($format:tt)*) => {
        $crate::cli::output::lines([format!($($format)*)])
    };
}
pub(crate) use say;

/// Prints one line, or a diagnostic, on standard error.
macro_rules! complain {
    ($($format:tt)*) => {
        $crate::cli::output::message(&format!($($format)*))
    };
}
pub(crate) use complain;

static LOSS: OnceLock<String> = OnceLock::new();

/// Prints lines on standard output, with none of another thread's between them.
pub(crate) fn lines(lines: impl IntoIterator<Item = impl AsRef<str>>) {
    write(&lines.into_iter().map(|line| visible(line.as_ref()).into_owned()).join("\n"));
}

/// Prints a text that may be saved and read back, such as a model.
pub(crate) fn document(text: &str) {
    // An identifier with an escape in it would not read back.
    let keeps_letters = !io::stdout().is_terminal();
    let is_kept = |character: char| {
        matches!(character, '\n' | '\t') || (keeps_letters && character.is_alphanumeric())
    };
    write(&escaped(text.trim_end(), is_kept, rust_escape));
}

/// Prints JSON on one line. Its escapes are JSON's own, so a reader gets the same strings.
pub(crate) fn json(value: &serde_json::Value) {
    let escape = |character: char| {
        character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).join("")
    };
    write(&escaped(&value.to_string(), |_| false, escape));
}

/// Only a diagnostic may run over several lines, because none of its lines can pass for a result.
pub(crate) fn message(text: &str) {
    let mut shown = String::new();
    for (index, line) in text.trim_end_matches('\n').split('\n').enumerate() {
        if index > 0 {
            shown += if is_in_diagnostic(line) { "\n" } else { "\\n" };
        }
        shown += &visible(line);
    }
    // If standard error fails, there is nowhere to say so.
    _ = writeln!(io::stderr().lock(), "{shown}");
}

/// Puts a place before the next message.
pub(super) fn begin_message(place: &str) {
    _ = write!(io::stderr().lock(), "{}", visible(place));
}

fn is_in_diagnostic(line: &str) -> bool {
    let past_number = line.trim_start_matches(|it: char| it == ' ' || it.is_ascii_digit());
    line.starts_with("error: ")
        || ["|", "-->", "= help: "].iter().any(|margin| past_number.starts_with(margin))
}

/// The text as one line in which every character shows.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    escaped(text, |_| false, rust_escape)
}

/// Why some of standard output was lost, if it was.
pub(super) fn loss() -> Option<&'static str> {
    LOSS.get().map(String::as_str)
}

/// A reader that has gone away wants no more, and is no reason to stop working.
pub(super) fn note_loss(written: io::Result<()>) {
    if let Some(error) = written.err().filter(|error| error.kind() != io::ErrorKind::BrokenPipe) {
        _ = LOSS.set(error.to_string());
    }
}

fn write(text: &str) {
    note_loss(writeln!(io::stdout().lock(), "{text}"));
}

fn rust_escape(character: char) -> String {
    character.escape_default().to_string()
}

fn escaped(
    text: &str,
    is_kept: impl Fn(char) -> bool,
    escape: impl Fn(char) -> String,
) -> Cow<'_, str> {
    let needs_escape = |character| is_hidden(character) && !is_kept(character);
    if !text.contains(needs_escape) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match needs_escape(character) {
            true => shown += &escape(character),
            false => shown.push(character),
        }
    }
    shown.into()
}

/// Controls, the separators of lines and annotations, and what Unicode says to show as nothing.
fn is_hidden(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}' | '\u{2029}' | '\u{fff9}'..='\u{fffb}')
        || is_invisible(character)
}
