//! Reads models, and writes files whole or not at all.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::BadInput;
use crate::export::bundle::obligation_file;
use crate::export::workbench;
use crate::kernel::Certificate;
use crate::logic::smt::Obligation;
use crate::model::{Document, Overrides};
use crate::syntax::decode;

/// Reads a model. A file that ends in `.pwb` is the Psi-calculi Workbench's.
pub fn read(path: &Path, overrides: &Overrides) -> Result<Document, BadInput> {
    if path.extension().is_none_or(|ending| ending != "pwb") {
        return Ok(Document::read(path, overrides)?);
    }
    if !overrides.constants.is_empty() || !overrides.statements.is_empty() {
        return Err(BadInput::new(
            "a Workbench file takes no --const or --statement; convert it with `psicert import-pwb`",
        ));
    }
    let label = path.to_string_lossy();
    Ok(Document::parse(&label, &workbench::translate(&label, &read_text(path)?)?)?)
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>, BadInput> {
    std::fs::read(path)
        .map_err(|error| BadInput::new(format_args!("cannot read {}: {error}", path.display())))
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
    paths
        .try_collect()
        .map_err(|error| BadInput::new(format_args!("cannot read {}: {error}", folder.display())))
}

/// Reads a model, and prints its warnings.
pub fn load(path: &Path, overrides: &Overrides) -> Result<Document, BadInput> {
    let document = read(path, overrides)?;
    document.warnings.iter().for_each(|warning| eprintln!("{warning}"));
    Ok(document)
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
    BadInput::new(format_args!("{}: no statement is called `{wanted}`; {help}", path.display()))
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
        let file = builder.prefix(".psicert").tempfile_in(folder)?;
        let mut writer = BufWriter::with_capacity(1 << 16, file.as_file());
        fill(&mut writer)?;
        writer.into_inner().map_err(io::IntoInnerError::into_error)?.sync_data()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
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

/// Writes each obligation as `STEM.N.NAME.smt2` in `folder`.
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
    let bytes = read_bytes(path)?;
    if encoding_rs::Encoding::for_bom(&bytes).is_some() {
        return Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned());
    }
    Ok(String::from_utf8(bytes)
        .unwrap_or_else(|damaged| String::from_utf8_lossy(damaged.as_bytes()).into_owned()))
}
