//! What the tests share.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use proptest::test_runner::{Config, RngSeed};
use psicert::certify::{Certifier, Report};
use psicert::kernel::{Rejection, Verdict};
use psicert::limits::{Budget, Undecided};
use psicert::model::{Calculus, Document, Keyword, Model, Overrides};
use psicert::search::Options;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

/// A path in the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Generous, so that it ends only a search that has run away.
pub fn budget() -> Budget {
    Budget::new(Some(std::time::Duration::from_secs(300)), None)
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn certifier(source: &str) -> Certifier {
    let document = Document::parse("test.psi", source).unwrap_or_else(|error| panic!("{error}"));
    Certifier::new(document, &budget())
}

pub fn psi_model(source: &str) -> Model {
    match Document::parse("test.psi", source).map(|document| document.calculus) {
        Ok(Calculus::Psi(model)) => model,
        Ok(_) => panic!("not a psi-calculus:\n{source}"),
        Err(error) => panic!("{error}\n{source}"),
    }
}

/// Whether a check accepted. A forgery must be rejected, so "could not be checked" fails the test.
#[track_caller]
pub fn is_acceptance<T>(outcome: Result<T, Rejection>) -> bool {
    match outcome {
        Err(Rejection::Unchecked(reason)) => panic!("neither accepted nor rejected: {reason}"),
        outcome => outcome.is_ok(),
    }
}

/// The JSON pointer of `value` and of everything in it, each with what it points to.
pub fn places(value: &Value) -> Vec<(String, &Value)> {
    let children: Vec<(String, &Value)> = match value {
        Value::Array(items) => (0..).map(|index: usize| index.to_string()).zip(items).collect(),
        Value::Object(fields) => fields.iter().map(|(key, field)| (key.clone(), field)).collect(),
        _ => Vec::new(),
    };
    let inner = children.into_iter().flat_map(|(key, child)| {
        places(child).into_iter().map(move |(path, it)| (format!("/{key}{path}"), it))
    });
    std::iter::once((String::new(), value)).chain(inner).collect()
}

/// The JSON pointer of each number in `value`.
pub fn numbers_in(value: &Value) -> Vec<String> {
    places(value).into_iter().filter(|(_, it)| it.is_number()).map(|(path, _)| path).collect()
}

/// `value` with `new` at the JSON pointer `path`.
pub fn replaced(value: &Value, path: &str, new: impl Into<Value>) -> Value {
    let mut copy = value.clone();
    *copy.pointer_mut(path).unwrap() = new.into();
    copy
}

pub type Grammar = &'static [(char, &'static [&'static str])];

/// `text` with a random one of the choices of `x` for each `$x`.
pub fn expand(grammar: Grammar, text: &str, random: &mut ChaCha8Rng) -> String {
    let Some((before, rest)) = text.split_once('$') else { return text.to_owned() };
    let (_, choices) = grammar.iter().find(|(symbol, _)| rest.starts_with(*symbol)).unwrap();
    let chosen = expand(grammar, choices.choose(random).unwrap(), random);
    format!("{before}{chosen}{}", expand(grammar, &rest[1..], random))
}

/// Decides one statement, with the kernel's check.
pub fn certify(certifier: &Certifier, name: &str) -> Result<Report, Undecided> {
    certifier.certify(name, &Options::default(), &budget())
}

/// Requires every claim of the file to be proved, and every `refute` to be refuted.
pub fn assert_as_stated(path: &Path) {
    let document =
        Document::read(path, &Overrides::default()).unwrap_or_else(|error| panic!("{error}"));
    let certifier = Certifier::new(document, &budget());
    let headings = certifier.document.headings();
    assert!(!headings.is_empty(), "{} has no statement", path.display());
    for (name, keyword) in headings {
        let expected = match keyword {
            Keyword::Claim => Some(Verdict::Proved),
            Keyword::Refute => Some(Verdict::Refuted),
            Keyword::Estimate => None,
        };
        let verdict = certify(&certifier, name.as_str()).map(|report| report.verdict());
        assert_eq!(verdict, Ok(expected), "{name} in {}", path.display());
    }
}

/// The files under `folder`, at any depth, whose names end in `ending`; sorted.
pub fn files_under(folder: &Path, ending: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            found.extend(files_under(&path, ending));
        } else if path.to_string_lossy().ends_with(ending) {
            found.push(path);
        }
    }
    found.sort();
    found
}

/// The `psicert` binary, to be run in `folder`.
pub fn command(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_psicert"));
    command.current_dir(folder);
    command
}

/// How a run of the binary ended.
#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().expect("no signal ended it"),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

pub fn run(folder: &Path, arguments: &[&str]) -> Run {
    command(folder).args(arguments).output().unwrap().into()
}

/// What a script in `tests/generators` prints.
pub fn generated(script: &str, arguments: &[&str]) -> String {
    let printed = Run::from(
        Command::new("python3")
            .arg(project("tests/generators").join(script))
            .args(arguments)
            .output()
            .unwrap(),
    );
    assert_eq!(printed.status, 0, "{}", printed.stderr);
    printed.stdout
}
