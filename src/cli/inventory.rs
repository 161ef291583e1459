//! The files of a bundle, held against its checksums.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::BadInput;
use super::files::{open, read_within};
use super::reading::{Watched, unreadable};
use crate::export::bundle::{CHECKSUMS, checksum_of, listed_checksums};
use crate::limits::Budget;
use crate::syntax::decode;

/// Folders that a volume or a repository puts beside what it holds.
const NOT_OURS: [&str; 2] = ["lost+found", ".git"];

/// What is in a folder, by paths relative to it. Links are not followed.
pub(super) struct Inventory {
    folder: PathBuf,
    /// With whether each is an ordinary file.
    entries: BTreeMap<String, bool>,
}

impl Inventory {
    /// Leaves out each folder at the top whose name `is_skipped`.
    pub fn of(folder: &Path, is_skipped: impl Fn(&str) -> bool) -> Result<Self, BadInput> {
        let is_wanted = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            let is_at_top = entry.depth() == 1 && entry.file_type().is_dir();
            !(is_at_top && (NOT_OURS.contains(&&*name) || is_skipped(&name)))
        };
        let mut entries = BTreeMap::new();
        for entry in walkdir::WalkDir::new(folder).min_depth(1).into_iter().filter_entry(is_wanted)
        {
            let entry = entry.map_err(|error| unreadable(folder, error))?;
            if !entry.file_type().is_dir() {
                let parts = entry.path().strip_prefix(folder).unwrap_or(entry.path()).iter();
                let relative = parts.map(|part| part.to_string_lossy()).join("/");
                entries.insert(relative, entry.file_type().is_file());
            }
        }
        Ok(Self { folder: folder.to_owned(), entries })
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    /// A bundle may name only files of its own: no link, no device, and nothing outside.
    pub fn path(&self, relative: &str) -> Result<PathBuf, BadInput> {
        let path = self.folder.join(relative);
        match self.entries.get(relative) {
            Some(true) => Ok(path),
            Some(false) => Err(unreadable(&path, "it is not an ordinary file")),
            None => Err(unreadable(&path, "the artefact has no such file")),
        }
    }

    pub fn text(&self, relative: &str, budget: &Budget) -> Result<String, BadInput> {
        let bytes = read_within(&self.path(relative)?, budget)?;
        budget.require_room(3 * bytes.len())?;
        Ok(decode(&bytes))
    }

    /// Each path at which the folder differs from the list `sums`, with how it does.
    pub fn differences(
        &self,
        sums: &str,
        budget: &Budget,
    ) -> Result<Vec<(String, String)>, BadInput> {
        let (mut differences, mut listed) = (Vec::new(), BTreeSet::from([CHECKSUMS]));
        for (sum, relative) in listed_checksums(sums) {
            listed.insert(relative);
            let difference = match self.checksum(relative, budget) {
                Ok(found) => (found != sum).then(|| "it has been changed".to_owned()),
                Err(error) => Some(error.cause().to_owned()),
            };
            budget.check()?;
            differences.extend(difference.map(|how| (relative.to_owned(), how)));
        }
        let unlisted = self.paths().filter(|path| !listed.contains(path));
        differences
            .extend(unlisted.map(|path| (path.into(), format!("{CHECKSUMS} does not list it"))));
        Ok(differences)
    }

    pub fn has(&self, relative: &str) -> bool {
        self.entries.contains_key(relative)
    }

    fn checksum(&self, relative: &str, budget: &Budget) -> Result<String, BadInput> {
        let path = self.path(relative)?;
        checksum_of(Watched(open(&path)?, budget)).map_err(|error| unreadable(&path, error))
    }
}
