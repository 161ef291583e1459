//! Reads models, and writes files whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::BadInput;
use super::loading::{ModelFile, warn};
use super::reading::{certificate_text, unreadable};
pub(crate) use super::reading::{label, open, read_within};
use super::unfinished::Unfinished;
use crate::export::bundle::{distinct_stems, obligation_file};
use crate::kernel::Certificate;
use crate::limits::Budget;
use crate::logic::smt::Obligation;
use crate::model::{Document, Overrides};
use crate::syntax::decode;

/// Reads a model. A file that ends in `.pwb` is the Psi-calculi Workbench's.
pub fn read(path: &Path, overrides: &Overrides) -> Result<Document, BadInput> {
    let budget = Budget::unlimited();
    ModelFile::read(path, &budget)?.parse(overrides, &budget)
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, BadInput> {
    read_within(path, &Budget::unlimited())
}

/// A text file in any of the encodings that a model may have.
pub fn read_text(path: &Path) -> Result<String, BadInput> {
    read_bytes(path).map(|bytes| decode(&bytes))
}

/// The files under `folder`, at any depth, in order. Links to folders are not followed.
pub fn walk(folder: &Path) -> Result<Vec<PathBuf>, BadInput> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let paths =
        entries.filter_map_ok(|entry| (!entry.file_type().is_dir()).then(|| entry.into_path()));
    paths.try_collect().map_err(|error| unreadable(folder, error))
}

/// Reads a model, and prints its warnings.
pub fn load(path: &Path, overrides: &Overrides) -> Result<Document, BadInput> {
    read(path, overrides).inspect(warn)
}

/// What the files about a statement are called. No two of a model's differ only in case.
pub(crate) fn stem_of(document: &Document, name: &str) -> String {
    let names = document.headings().into_iter().map(|(name, _)| name.as_str()).collect_vec();
    let mut stems = names.iter().zip(distinct_stems(&names));
    stems.find(|(known, _)| **known == name).map_or_else(|| name.to_owned(), |(_, stem)| stem)
}

/// The error for an `--only` that names no statement.
pub fn no_such_statement(path: &Path, document: &Document, wanted: &str) -> BadInput {
    none_called(
        path,
        &document.headings().iter().map(|(name, _)| name.as_str()).collect_vec(),
        wanted,
    )
}

pub fn none_called(path: &Path, names: &[&str], wanted: &str) -> BadInput {
    let distance = |name: &&&str| strsim::damerau_levenshtein(name, wanted);
    let help = match names.iter().min_by_key(distance) {
        Some(nearest) if distance(&nearest) <= wanted.len() / 3 + 1 => {
            format!("did you mean `{nearest}`?")
        }
        Some(_) => format!("it has {}", itertools::join(names.iter().take(20), ", ")),
        None => "it has none".to_owned(),
    };
    BadInput::new(format_args!("{}: no statement is called `{wanted}`; {help}", label(path)))
}

pub fn create_folder(folder: &Path) -> Result<(), BadInput> {
    std::fs::create_dir_all(folder).map_err(|error| {
        BadInput::new(format_args!("cannot create the folder {}: {error}", folder.display()))
    })
}

/// Fills a temporary file beside `path`, and then renames it. The folder is made if need be.
pub fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&std::fs::File>) -> io::Result<()>,
) -> Result<(), BadInput> {
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    create_folder(folder)?;
    let write = || {
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let (file, unfinished) =
            Unfinished::create(|| builder.prefix(".psicert").tempfile_in(folder))?;
        let mut writer = BufWriter::with_capacity(1 << 16, file.as_file());
        fill(&mut writer)?;
        writer.into_inner().map_err(io::IntoInnerError::into_error)?.sync_data()?;
        unfinished.undisturbed(|| file.persist(path)).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| BadInput::new(format_args!("cannot write {}: {error}", path.display())))
}

pub fn write_text(path: &Path, text: &str) -> Result<(), BadInput> {
    write_atomically(path, |file| file.write_all(text.as_bytes()))
}

pub fn certificate_path(folder: &Path, stem: &str) -> PathBuf {
    folder.join(format!("{stem}.cert.json"))
}

/// Writes `STEM.cert.json` in `folder`, as a stream.
pub fn write_certificate(
    folder: &Path,
    stem: &str,
    certificate: &Certificate,
) -> Result<PathBuf, BadInput> {
    let path = certificate_path(folder, stem);
    write_atomically(&path, |file| {
        serde_json::to_writer(&mut *file, certificate)?;
        writeln!(file)
    })?;
    Ok(path)
}

/// Writes each obligation as `STEM.N.NAME.smt2` in `folder`, or if it is satisfiable, in `sat` there.
pub fn write_obligations(
    folder: &Path,
    stem: &str,
    obligations: &[Obligation],
) -> Result<(), BadInput> {
    for (index, obligation) in obligations.iter().enumerate() {
        write_text(&folder.join(obligation_file(stem, index, obligation)), &obligation.script)?;
    }
    Ok(())
}

/// A certificate's text, which an editor may have given a byte-order mark or another encoding.
pub fn read_certificate_text(path: &Path) -> Result<String, BadInput> {
    certificate_text(path, &Budget::unlimited())
}
