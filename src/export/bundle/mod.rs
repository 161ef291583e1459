//! A paper's artefact: models, certificates, a report and LaTeX. The same input gives the same bytes.

mod html;
mod manifest;
mod tex;

use std::collections::BTreeMap;

pub use manifest::{CHECKSUMS, Listing, MANIFEST, Manifest, checksum, listed_checksums};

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

    fn picture_path(&self, row: &Row, figure: &Figure, ending: &str) -> String {
        format!("pictures/{}/{}.{}.{ending}", self.stem, row.listing.name, figure.name)
    }
}

impl Outline {
    fn statement(&self, name: &str) -> Item {
        self.statements.iter().find(|item| item.name == name).cloned().unwrap_or_default()
    }
}

/// The bundle's files, by their paths in it.
pub fn files(
    mut chapters: Vec<Chapter>,
    versions: BTreeMap<String, String>,
) -> BTreeMap<String, Vec<u8>> {
    let mut files = BTreeMap::new();
    let mut add = |path: String, text: &str| files.insert(path, text.as_bytes().to_vec());
    let outlines: Vec<Outline> =
        chapters.iter().map(|chapter| Outline::of(&chapter.source)).collect();
    add("README.md".into(), README);
    add("recheck.sh".into(), RECHECK);
    add("report.html".into(), &html::report(&chapters, &outlines, &versions));
    tex::files(&chapters, &outlines)
        .into_iter()
        .for_each(|(name, text)| _ = add(format!("latex/{name}"), &text));
    for chapter in &chapters {
        add(chapter.model_path(), &chapter.source);
        for row in &chapter.rows {
            for (index, obligation) in row.obligations.iter().enumerate() {
                add(
                    format!(
                        "smt/{}/{}",
                        chapter.stem,
                        obligation_file(&row.listing.name, index, obligation)
                    ),
                    &obligation.script,
                );
            }
            for figure in &row.figures {
                add(chapter.picture_path(row, figure, "dot"), &figure.dot);
                add(chapter.picture_path(row, figure, "svg"), &figure.svg);
            }
        }
    }
    let rows = chapters.iter().flat_map(|chapter| &chapter.rows);
    add(
        MANIFEST.into(),
        &Manifest { versions, results: rows.map(|row| row.listing.clone()).collect() }.to_json(),
    );
    for row in chapters.iter_mut().flat_map(|chapter| &mut chapter.rows) {
        files.extend(row.listing.certificate.clone().zip(row.certificate.take()));
    }
    let sums: String =
        files.iter().map(|(path, bytes)| format!("{}  {path}\n", checksum(bytes))).collect();
    files.insert(CHECKSUMS.into(), sums.into_bytes());
    files
}

/// `STEM.001.NAME.smt2`
pub fn obligation_file(stem: &str, index: usize, obligation: &Obligation) -> String {
    format!("{stem}.{:03}.{}.smt2", index + 1, safe_in_path(&obligation.name))
}

pub fn safe_in_path(text: &str) -> String {
    text.chars()
        .take(80)
        .map(|letter| if letter.is_alphanumeric() || "-=".contains(letter) { letter } else { '_' })
        .collect()
}
