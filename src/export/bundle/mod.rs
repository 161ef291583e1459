//! A paper's artefact: models, certificates, a report and LaTeX. The same input gives the same bytes.

mod html;
mod manifest;
mod tex;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::mem::take;

pub use manifest::{CHECKSUMS, Listing, MANIFEST, Manifest, checksum, listed_checksums};
pub(crate) use manifest::{checksum_list, checksum_of};

use super::exhibit::Exhibit;
use super::outline::{Item, Outline};
use super::picture::Figure;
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

const README: &str = include_str!("README.md");
const RECHECK: &str =
    "#!/bin/sh\nexec \"${PSICERT:-psicert}\" recheck \"$(dirname \"$0\")\" \"$@\"\n";

impl Chapter {
    pub fn model_path(&self) -> String {
        format!("models/{}.psi", self.stem)
    }

    /// What each row's files are called.
    fn row_stems(&self) -> Vec<String> {
        distinct_stems(&self.rows.iter().map(|row| &row.listing.name).collect::<Vec<_>>())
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
        for figure in &mut self.figures {
            for (ending, text) in [("dot", take(&mut figure.dot)), ("svg", take(&mut figure.svg))] {
                files.push((picture_path(chapter, stem, figure, ending), text.into_bytes()));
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
    mut chapters: Vec<Chapter>,
    versions: BTreeMap<String, String>,
) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::from_iter(shared_files(&chapters, versions));
    for chapter in &mut chapters {
        let stems = chapter.row_stems();
        for (row, stem) in chapter.rows.iter_mut().zip(stems) {
            files.extend(row.take_files(&chapter.stem, &stem));
        }
    }
    let sums = files.iter().map(|(path, bytes)| (path.clone(), checksum(bytes))).collect();
    files.insert(CHECKSUMS.into(), checksum_list(&sums).into_bytes());
    files
}

/// All files but the checksums and those of single rows.
pub(crate) fn shared_files(
    chapters: &[Chapter],
    versions: BTreeMap<String, String>,
) -> Vec<(String, Vec<u8>)> {
    let outlines: Vec<Outline> =
        chapters.iter().map(|chapter| Outline::of(&chapter.source)).collect();
    let report = html::report(chapters, &outlines, &versions);
    let rows = chapters.iter().flat_map(|chapter| &chapter.rows);
    let manifest = Manifest { versions, results: rows.map(|row| row.listing.clone()).collect() };
    let mut files = vec![
        ("README.md".to_owned(), README.to_owned()),
        ("recheck.sh".to_owned(), RECHECK.to_owned()),
        ("report.html".to_owned(), report),
        (MANIFEST.to_owned(), manifest.to_json()),
    ];
    files.extend(
        tex::files(chapters, &outlines).map(|(name, text)| (format!("latex/{name}"), text)),
    );
    files.extend(chapters.iter().map(|chapter| (chapter.model_path(), chapter.source.clone())));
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
