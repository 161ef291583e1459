//! Reads an `.aut` file line by line, so that its text is never in memory as a whole.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::limits::Budget;
use crate::model::Unloaded;
use crate::search::count;
use crate::semantics::automata::{Automaton, MAX_TRANSITIONS};
use crate::semantics::network::{Edge, Graph};
use crate::syntax::Diagnostic;

const MAX_LINE_BYTES: u64 = 1 << 24;
const BUFFER_BYTES: usize = 1 << 16;

/// A file whose header has been read.
pub(crate) struct Reader<'a> {
    lines: Lines<'a>,
    /// The header, with the number of its line.
    first: (usize, String),
    initial: u64,
    pub transitions: u64,
    states: u64,
}

struct Lines<'a> {
    label: &'a str,
    input: Box<dyn BufRead + 'a>,
    line: String,
    number: usize,
    /// The first line that is not UTF-8.
    legacy_line: Option<usize>,
}

impl<'a> Reader<'a> {
    /// `label` is what errors call the file.
    pub fn new(label: &'a str, input: impl Read + 'a) -> Result<Self, Diagnostic> {
        let input = as_lines(input).map_err(|error| unreadable(label, &error))?;
        let mut lines = Lines { label, input, line: String::new(), number: 0, legacy_line: None };
        if !lines.advance()? {
            lines.number = 1;
        }
        let Some((initial, transitions, states)) = header(&lines.line) else {
            return Err(lines.malformed("expected `des (INITIAL, TRANSITIONS, STATES)`"));
        };
        if transitions > MAX_TRANSITIONS.into() {
            let most = count(MAX_TRANSITIONS as usize, "transition");
            return Err(lines.fault(format!("an automaton may have at most {most}")));
        }
        let reader =
            Self { first: (lines.number, lines.line.clone()), lines, initial, transitions, states };
        reader.require_state(initial)?;
        Ok(reader)
    }

    fn require_state(&self, state: u64) -> Result<(), Diagnostic> {
        match state < self.states {
            true => Ok(()),
            false => Err(self.lines.fault(format!(
                "there is no state {state}: the header gives {} states, numbered from 0",
                self.states
            ))),
        }
    }

    /// The automaton, called `file`; and a warning if its encoding had to be guessed.
    pub fn finish(
        mut self,
        file: String,
        budget: &Budget,
    ) -> Result<(Automaton, Option<String>), Unloaded> {
        // States keep their numbers, unless there are more than the transitions can mention.
        let is_sparse = self.states > 2 * self.transitions + 1;
        let mut mentioned = IndexSet::<u64, FxBuildHasher>::default();
        let mut number = |state: u64| match is_sparse {
            true => mentioned.insert_full(state).0 as u32,
            false => state as u32,
        };
        let initial = number(self.initial);
        let mut labels = IndexSet::<String, FxBuildHasher>::default();
        let (mut steps, mut found) = (Vec::new(), 0_u64);
        while self.lines.advance().map_err(Unloaded::Bad)? {
            budget.check().map_err(Unloaded::Stopped)?;
            let Some((source, label, target)) = transition(&self.lines.line) else {
                return Err(Unloaded::Bad(
                    self.lines.malformed("expected `(FROM, \"LABEL\", TO)`"),
                ));
            };
            self.require_state(source.max(target)).map_err(Unloaded::Bad)?;
            found += 1;
            if found <= self.transitions {
                let known = labels.get_index_of(label);
                let label = known.unwrap_or_else(|| labels.insert_full(label.to_owned()).0) as u32;
                steps.push((number(source), Edge { label, target: number(target) }));
            }
        }
        if found != self.transitions {
            (self.lines.number, self.lines.line) = self.first;
            let cause = format!(
                "the header gives {} transitions, but the file has {found}",
                self.transitions
            );
            return Err(Unloaded::Bad(self.lines.fault(cause)));
        }
        let states = if is_sparse { mentioned.len() as u32 } else { self.states as u32 };
        let warning = self.lines.legacy_line.map(|line| {
            format!(
                "{}:{line}: this line is not UTF-8, and is read as Windows-1252",
                self.lines.label
            )
        });
        let labels = labels.into_iter().collect();
        Ok((Automaton { file, initial, labels, graph: Graph::of_steps(steps, states) }, warning))
    }
}

/// The input without a byte-order mark, with `\n` at the end of each line, and not in UTF-16.
fn as_lines<'a>(mut input: impl Read + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
    let mut bytes = Vec::new();
    input.by_ref().take(BUFFER_BYTES as u64).read_to_end(&mut bytes)?;
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match bytes[..] {
        [0, 1..=127, ..] => (UTF_16BE, 0),
        [1..=127, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    });
    bytes.drain(..mark);
    let input: Box<dyn Read + 'a> = if encoding == UTF_8 {
        Box::new(Cursor::new(bytes).chain(input))
    } else {
        input.read_to_end(&mut bytes)?;
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        let text = text.ok_or_else(|| io::Error::other("it starts as UTF-16 does, but is not"))?;
        Box::new(Cursor::new(text.into_owned()))
    };
    Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, Newlines { input, after_return: false })))
}

/// Makes `\n` of `\r`, and a space of a `\n` after it.
struct Newlines<R> {
    input: R,
    after_return: bool,
}

impl<R: Read> Read for Newlines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.input.read(buffer)?;
        if self.after_return || buffer[..length].contains(&b'\r') {
            for byte in &mut buffer[..length] {
                let follows_return = std::mem::replace(&mut self.after_return, *byte == b'\r');
                *byte = match *byte {
                    b'\r' => b'\n',
                    b'\n' if follows_return => b' ',
                    other => other,
                };
            }
        }
        Ok(length)
    }
}

impl Lines<'_> {
    /// Goes on to the next line that is not blank, if there is one.
    fn advance(&mut self) -> Result<bool, Diagnostic> {
        loop {
            let mut bytes = std::mem::take(&mut self.line).into_bytes();
            bytes.clear();
            let read = self.input.by_ref().take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes);
            let length = read.map_err(|error| unreadable(self.label, &error))?;
            self.number += 1;
            if length as u64 == MAX_LINE_BYTES {
                return Err(self.fault("a line may have at most 16 MiB"));
            }
            self.line = String::from_utf8(bytes).unwrap_or_else(|legacy| {
                self.legacy_line.get_or_insert(self.number);
                WINDOWS_1252.decode_without_bom_handling(legacy.as_bytes()).0.into_owned()
            });
            if length == 0 || !self.line.trim_start().is_empty() {
                return Ok(length > 0);
            }
        }
    }

    /// An error that points at the present line.
    fn fault(&self, cause: impl Into<String>) -> Diagnostic {
        let text = "\n".repeat(self.number - 1) + self.line.trim();
        Diagnostic::at(self.label, &text, self.number - 1..text.len(), cause)
    }

    fn malformed(&self, expected: &str) -> Diagnostic {
        self.fault(match has_distribution(&self.line) {
            true => "this is mCRL2's probabilistic format, and only plain automata can be read",
            false => expected,
        })
    }
}

fn unreadable(label: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot read {label}: {error}"))
}

fn bracketed(text: &str) -> Option<&str> {
    text.trim().strip_prefix('(')?.strip_suffix(')')
}

fn header(line: &str) -> Option<(u64, u64, u64)> {
    let (initial, count, states) = bracketed(line.trim().strip_prefix("des")?)?
        .split(',')
        .map(|number| number.trim().parse().ok())
        .collect_tuple()?;
    Some((initial?, count?, states?))
}

/// A label may hold commas and brackets, and need not be quoted.
fn transition(line: &str) -> Option<(u64, &str, u64)> {
    let (source, rest) = bracketed(line)?.split_once(',')?;
    let (label, target) = rest.rsplit_once(',')?;
    let label = match label.trim().strip_prefix('"') {
        Some(quoted) => quoted.strip_suffix('"')?,
        None => label.trim(),
    };
    Some((source.trim().parse().ok()?, label, target.trim().parse().ok()?))
}

/// Whether an initial state or a target is written like `1 1/3 2`.
fn has_distribution(line: &str) -> bool {
    let states = match line.trim().strip_prefix("des") {
        Some(rest) => bracketed(rest).and_then(|fields| fields.split(',').next()),
        None => bracketed(line).and_then(|fields| fields.rsplit(',').next()),
    };
    states.is_some_and(|states| {
        states.contains('/') && states.chars().all(|it| it.is_ascii_digit() || " \t/".contains(it))
    })
}
