//! Reads files and standard input, within a budget.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use super::BadInput;
use crate::limits::Budget;

const CHUNK_BYTES: usize = 4 << 20;

pub(super) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What a file is called in messages.
pub(crate) fn label(path: &Path) -> String {
    if is_standard_input(path) { "stdin".to_owned() } else { path.display().to_string() }
}

pub(super) fn unreadable(path: &Path, cause: impl Display) -> BadInput {
    BadInput::new(format_args!("cannot read {}: {cause}", label(path)))
}

/// Opens a file. `-` is standard input, which can be opened once.
pub(crate) fn open(path: &Path) -> Result<Box<dyn Read + Send>, BadInput> {
    static IS_TAKEN: AtomicBool = AtomicBool::new(false);
    if !is_standard_input(path) {
        return Ok(Box::new(File::open(path).map_err(|error| unreadable(path, error))?));
    }
    match IS_TAKEN.swap(true, Ordering::Relaxed) {
        true => Err(unreadable(path, "it has been read already")),
        false => Ok(Box::new(io::stdin())),
    }
}

/// A reader that fails once the budget is spent.
pub(super) struct Watched<'a, R>(pub R, pub &'a Budget);

impl<R: Read> Read for Watched<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.check().map_err(io::Error::other)?;
        self.0.read(buffer)
    }
}

pub(crate) fn read_within(path: &Path, budget: &Budget) -> Result<Vec<u8>, BadInput> {
    read_start(path, usize::MAX, budget)
}

/// The first `most` bytes.
pub(super) fn read_start(path: &Path, most: usize, budget: &Budget) -> Result<Vec<u8>, BadInput> {
    let mut reader = open(path)?.take(most as u64);
    let size = path.metadata().ok().filter(|_| !is_standard_input(path)).map_or(0, |it| it.len());
    let size = usize::try_from(size).unwrap_or(usize::MAX).min(most);
    budget.require_room(size)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size).map_err(|error| unreadable(path, error))?;
    loop {
        let read = reader.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut bytes);
        if read.map_err(|error| unreadable(path, error))? < CHUNK_BYTES {
            return Ok(bytes);
        }
        budget.require_room(CHUNK_BYTES)?;
    }
}

/// A certificate's text, which an editor may have given a byte-order mark or another encoding.
pub(super) fn certificate_text(path: &Path, budget: &Budget) -> Result<String, BadInput> {
    let bytes = match String::from_utf8(read_within(path, budget)?) {
        Ok(text) if !text.starts_with('\u{feff}') => return Ok(text),
        Ok(text) => text.into_bytes(),
        Err(damaged) => damaged.into_bytes(),
    };
    // A byte that is no text becomes three.
    budget.require_room(3 * bytes.len())?;
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}
