//! A paper's artefact: models, certificates, a report and LaTeX. The same input gives the same bytes.

mod html;
mod manifest;
mod summary;
mod tex;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::mem::take;

pub use manifest::{CHECKSUMS, Listing, MANIFEST, Manifest, checksum, listed_checksums};
pub(crate) use manifest::{checksum_list, checksum_of};

use super::Ruling;
use super::argument::{self, Passage};
use super::exhibit::Exhibit;
use super::notation::Notation;
use super::outline::{Item, Outline};
use super::picture::Figure;
use crate::extracted::BrowserChecker;
use crate::logic::smt::Obligation;

/// One model, at one point of a sweep.
pub struct Chapter {
    /// Its name in the bundle: safe in a path, and unique.
    pub stem: String,
    pub source: String,
    pub rows: Vec<Row>,
}

/// One statement and what came of it.
pub struct Row {
    pub listing: Listing,
    /// The certificate's JSON.
    pub certificate: Option<Vec<u8>>,
    pub explanation: Vec<String>,
    pub obligations: Vec<Obligation>,
    pub exhibit: Option<Exhibit>,
    pub figures: Vec<Figure>,
}

/// A chapter, with all that the report and the LaTeX show of it.
pub(crate) struct Section {
    pub stem: String,
    pub source: String,
    pub results: Vec<Reported>,
}

pub(crate) struct Reported {
    pub row: Row,
    pub ruling: Ruling,
    /// Its symbolic relation or its argument by laws.
    pub argument: Vec<Passage>,
    /// The certificate as the extracted checker reads it, if the report is to hold that.
    pub checker_input: Option<String>,
}

const README: &str = include_str!("README.md");
const RECHECK: &str =
    "#!/bin/sh\nexec \"${PSICERT:-psicert}\" recheck \"$(dirname \"$0\")\" \"$@\"\n";

impl Chapter {
    pub fn model_path(&self) -> String {
        model_path(&self.stem)
    }
}

pub(crate) fn model_path(stem: &str) -> String {
    format!("models/{stem}.psi")
}

impl Section {
    /// What each result's files are called.
    fn stems(&self) -> Vec<String> {
        distinct_stems(&self.results.iter().map(|it| &it.row.listing.name).collect::<Vec<_>>())
    }
}

impl From<Chapter> for Section {
    fn from(Chapter { stem, source, rows }: Chapter) -> Self {
        let reported = |row: Row| {
            let ruling = Ruling::named(&row.listing.verdict).unwrap_or_default();
            Reported { row, ruling, argument: Vec::new(), checker_input: None }
        };
        Self { stem, source, results: rows.into_iter().map(reported).collect() }
    }
}

impl Reported {
    /// The search's account, without the steps of a chain if those are shown as mathematics.
    fn account(&self) -> Vec<&str> {
        let is_shown = self.ruling == Ruling::Proved && self.argument.iter().any(Passage::is_chain);
        let is_step = |line: &str| line.starts_with("  ") || line.starts_with("by ");
        let lines = self.row.explanation.iter().map(String::as_str);
        lines.filter(|line| !(is_shown && is_step(line))).collect()
    }

    /// Its evidence as mathematics, if that is short.
    fn passages(&self, notation: &Notation) -> Vec<Passage> {
        let groups =
            self.row.exhibit.iter().flat_map(|exhibit| argument::groups(exhibit, notation));
        self.argument.iter().cloned().chain(groups).collect()
    }
}

fn picture_path(chapter: &str, stem: &str, figure: &Figure, ending: &str) -> String {
    format!("pictures/{chapter}/{stem}.{}.{ending}", figure.name)
}

impl Row {
    /// Gives up its own files, by their paths in the bundle, and keeps what the summaries need.
    pub(crate) fn take_files(&mut self, chapter: &str, stem: &str) -> Vec<(String, Vec<u8>)> {
        let mut files =
            Vec::from_iter(self.listing.certificate.clone().zip(self.certificate.take()));
        for (index, obligation) in take(&mut self.obligations).into_iter().enumerate() {
            let path = format!("smt/{chapter}/{}", obligation_file(stem, index, &obligation));
            files.push((path, obligation.script.into_bytes()));
        }
        for figure in &self.figures {
            for (ending, text) in figure.files() {
                files.push((picture_path(chapter, stem, figure, ending), text.into()));
            }
        }
        files
    }
}

/// A model's statements by name.
struct Statements<'a>(HashMap<&'a str, &'a Item>);

impl<'a> Statements<'a> {
    fn of(outline: &'a Outline) -> Self {
        Self(outline.statements.iter().map(|item| (item.name.as_str(), item)).collect())
    }

    fn get(&self, name: &str) -> Item {
        self.0.get(name).copied().cloned().unwrap_or_default()
    }
}

/// The bundle's files, by their paths in it.
pub fn files(
    chapters: Vec<Chapter>,
    versions: BTreeMap<String, String>,
) -> BTreeMap<String, Vec<u8>> {
    let mut sections: Vec<Section> = chapters.into_iter().map(Section::from).collect();
    let mut files = BTreeMap::from_iter(shared_files(&sections, versions, Err("none was given")));
    for section in &mut sections {
        let stems = section.stems();
        for (result, stem) in section.results.iter_mut().zip(stems) {
            files.extend(result.row.take_files(&section.stem, &stem));
        }
    }
    let sums = files.iter().map(|(path, bytes)| (path.clone(), checksum(bytes))).collect();
    files.insert(CHECKSUMS.into(), checksum_list(&sums).into_bytes());
    files
}

/// All files but the checksums and those of single rows. In place of the checker for browsers
/// there may be the reason why there is none.
pub(crate) fn shared_files(
    sections: &[Section],
    mut versions: BTreeMap<String, String>,
    checker: Result<&BrowserChecker, &str>,
) -> Vec<(String, Vec<u8>)> {
    let compilers = checker.iter().flat_map(|checker| checker.versions.clone());
    versions.extend(compilers.map(|(tool, version)| (tool.to_owned(), version)));
    let outlines: Vec<Outline> = sections.iter().map(|it| Outline::of(&it.source)).collect();
    let report = html::report(sections, &outlines, &versions, checker.map(|it| &*it.script));
    let results = sections.iter().flat_map(|section| &section.results);
    let manifest =
        Manifest { versions, results: results.map(|it| it.row.listing.clone()).collect() };
    let mut files = vec![
        ("README.md".to_owned(), README.to_owned()),
        ("recheck.sh".to_owned(), RECHECK.to_owned()),
        ("report.html".to_owned(), report),
        (MANIFEST.to_owned(), manifest.to_json()),
    ];
    files.extend(
        tex::files(sections, &outlines).map(|(name, text)| (format!("latex/{name}"), text)),
    );
    files.extend(sections.iter().map(|it| (model_path(&it.stem), it.source.clone())));
    let licences = BrowserChecker::licences().filter(|_| checker.is_ok());
    files.extend(licences.map(|(name, text)| (format!("licences/{name}"), text.to_owned())));
    files.into_iter().map(|(path, text)| (path, text.into_bytes())).collect()
}

/// `STEM.001.NAME.smt2`; in the folder `sat` if that is its answer, so that all beside it are `unsat`.
pub fn obligation_file(stem: &str, index: usize, obligation: &Obligation) -> String {
    let folder = if obligation.is_satisfiable() { "sat/" } else { "" };
    format!("{folder}{stem}.{:03}.{}.smt2", index + 1, safe_in_path(&obligation.name))
}

/// A stem for each name, such that no two are one file on a system that folds case. The first of
/// those that would be keeps its name, and the others get `-2`, `-3` and so on.
pub(crate) fn distinct_stems(names: &[impl AsRef<str>]) -> Vec<String> {
    let (mut taken, mut numbers) = (HashSet::new(), HashMap::new());
    let folded = |stem: &str| stem.to_lowercase().to_uppercase();
    let stem = |name: &str| {
        let (mut stem, number) = (name.to_owned(), numbers.entry(folded(name)).or_insert(1));
        while !taken.insert(folded(&stem)) {
            *number += 1;
            stem = format!("{name}-{number}");
        }
        stem
    };
    names.iter().map(AsRef::as_ref).map(stem).collect()
}

pub fn safe_in_path(text: &str) -> String {
    text.chars()
        .take(80)
        .map(|letter| if letter.is_alphanumeric() || "-=".contains(letter) { letter } else { '_' })
        .collect()
}
