//! One statement's result, as a person and as a program sees it.

use std::path::PathBuf;

use serde::Serialize;
use serde_json::{Map, Value};

use super::{Status, output};
use crate::export::Ruling;
use crate::kernel::Established;

/// A result whose verdict is a word, as in the JSON.
pub type Record = RecordOf<String>;
/// A result as the commands pass it on.
pub(super) type Ruled = RecordOf<Ruling>;

#[derive(Clone, Debug, Default, Serialize)]
pub struct RecordOf<V> {
    pub name: String,
    pub verdict: V,
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "lossy_path")]
    pub certificate: Option<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub statement: Option<String>,
    /// What has checked the verdict, and is trusted for it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub trusts: Vec<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub explanation: Vec<String>,
    pub seconds: f64,
    #[serde(flatten)]
    pub details: Map<String, Value>,
    #[serde(skip)]
    pub status: Status,
}

fn lossy_path<S: serde::Serializer>(
    path: &Option<PathBuf>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    path.as_ref().map(|path| path.to_string_lossy()).serialize(serializer)
}

impl<V: Default + From<Ruling>> RecordOf<V> {
    pub fn new(name: &str, time: std::time::Duration) -> Self {
        Self { name: name.to_owned(), seconds: time.as_millis() as f64 / 1000.0, ..Self::default() }
    }

    pub fn unknown(self, reason: String) -> Self {
        Self {
            verdict: Ruling::Unknown.into(),
            reason: Some(reason),
            status: Status::Unknown,
            ..self
        }
    }

    /// Takes over what the kernel established.
    pub fn establish(&mut self, established: &Established) {
        self.verdict = Ruling::from(established.verdict).into();
        // A note may quote the certificate, and a line break in it must not start a line.
        self.explanation.extend(established.notes.iter().map(|note| note.replace('\n', " ")));
        self.statement = Some(established.statement.clone());
        self.trusts = if established.rests_on_z3() { vec!["kernel", "z3"] } else { vec!["kernel"] };
        for (key, text) in
            [("relative_to", &established.relative_to), ("value", &established.value)]
        {
            self.details.extend(text.clone().map(|text| (key.to_owned(), text.into())));
        }
    }
}

impl<V> RecordOf<V> {
    /// Prints `heading`, and under it the reason, the explanation and the details.
    pub fn print(&self, heading: &str) {
        self.print_under([heading.to_owned()]);
    }

    pub(super) fn print_under(&self, heading: impl IntoIterator<Item = String>) {
        let mut lines: Vec<String> = self
            .reason
            .iter()
            .chain(&self.explanation)
            .flat_map(|text| text.lines())
            .map(str::to_owned)
            .collect();
        for (key, words) in
            [("value", "value:"), ("relative_to", "relative to"), ("progress", "searched:")]
        {
            let text = self.details.get(key).and_then(Value::as_str);
            lines.extend(
                text.filter(|text| !lines.iter().any(|line| line.contains(text)))
                    .map(|text| format!("{words} {text}")),
            );
        }
        lines.extend(self.advice());
        output::lines(heading.into_iter().chain(lines.iter().map(|line| format!("  {line}"))));
    }

    /// What to do about an `unknown`.
    pub(super) fn advice(&self) -> impl Iterator<Item = String> {
        let lines = self.details.get("advice").and_then(Value::as_array).into_iter().flatten();
        lines.filter_map(Value::as_str).map(str::to_owned)
    }

    /// "the kernel and Z3", or `None` if nothing has checked the verdict.
    pub(super) fn checkers(&self) -> Option<&'static str> {
        Some(match ["kernel", "z3", "extracted"].map(|it| self.trusts.contains(&it)) {
            [true, false, false] => "the kernel",
            [true, true, false] => "the kernel and Z3",
            [true, false, true] => "the kernel and the extracted checker",
            [true, true, true] => "the kernel with Z3, and the extracted checker",
            [false, _, true] => "the extracted checker",
            [false, _, false] => return None,
        })
    }
}

pub fn print_json(records: &[Record]) {
    print_results(records);
}

pub(super) fn print_results<V: Serialize>(records: &[RecordOf<V>]) {
    output::json(&serde_json::json!({ "results": records }));
}
