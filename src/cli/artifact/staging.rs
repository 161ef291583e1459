//! Fills the folder of a bundle. The folder itself stays, since it may be the current one or a volume.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fs, io};

use crate::cli::inventory::Inventory;
use crate::cli::unfinished::Unfinished;
use crate::cli::{BadInput, files};
use crate::export::bundle::{CHECKSUMS, MANIFEST, checksum, checksum_list};
use crate::limits::{Budget, locked};

const PREFIX: &str = ".psicert-staging";

/// A bundle in the making, hidden inside its folder until it is whole.
pub(super) struct Staging {
    folder: PathBuf,
    hidden: PathBuf,
    unfinished: Unfinished,
    sums: Mutex<BTreeMap<String, String>>,
}

impl Staging {
    pub fn new(folder: &Path) -> Result<Self, BadInput> {
        files::create_folder(folder)?;
        let make = || Ok(tempfile::Builder::new().prefix(PREFIX).tempdir_in(folder)?.keep());
        let (hidden, unfinished) =
            Unfinished::create(make).map_err(|error| unwritable(folder, &error))?;
        Ok(Self { folder: folder.to_owned(), hidden, unfinished, sums: Mutex::default() })
    }

    pub fn add(&self, files: Vec<(String, Vec<u8>)>) -> Result<(), BadInput> {
        for (path, bytes) in files {
            self.write(&path, &bytes)?;
            let sum = checksum(&bytes);
            locked(&self.sums).insert(path, sum);
        }
        Ok(())
    }

    fn write(&self, relative: &str, bytes: &[u8]) -> Result<(), BadInput> {
        let path = self.hidden.join("new").join(relative);
        let write = || {
            path.parent().map(fs::create_dir_all).transpose()?;
            fs::write(&path, bytes)
        };
        self.unfinished
            .undisturbed(write)
            .map_err(|it| unwritable(&self.folder.join(relative), &it))
    }

    /// Moves the old bundle out and the new one in; or, if a move fails, leaves all as it was.
    pub fn install(self) -> Result<(), BadInput> {
        let sums = std::mem::take(&mut *locked(&self.sums));
        self.write(CHECKSUMS, checksum_list(&sums).as_bytes())?;
        let incoming = tops(sums.keys().map(String::as_str).chain([CHECKSUMS]));
        let mut outgoing = tops(replaceable(&self.folder)?.paths());
        outgoing.extend(incoming.iter().filter(|top| self.folder.join(top).exists()).cloned());
        outgoing.extend(self.left_by_killed_runs());
        let (new, old) = (self.hidden.join("new"), self.hidden.join("old"));
        let moves: Vec<(PathBuf, PathBuf)> =
            (outgoing.iter().map(|top| (self.folder.join(top), old.join(top))))
                .chain(incoming.iter().map(|top| (new.join(top), self.folder.join(top))))
                .collect();
        let exchange = || fs::create_dir(&old).and_then(|()| move_all(&moves));
        self.unfinished.undisturbed(exchange).map_err(|error| unwritable(&self.folder, &error))
    }

    fn left_by_killed_runs(&self) -> impl Iterator<Item = String> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let others = entries.filter(|entry| Some(&*entry.file_name()) != self.hidden.file_name());
        others
            .filter_map(|it| it.file_name().into_string().ok())
            .filter(|it| it.starts_with(PREFIX))
    }
}

/// The first parts of relative paths.
fn tops<'a>(paths: impl Iterator<Item = &'a str>) -> BTreeSet<String> {
    paths.filter_map(|path| path.split('/').next()).map(str::to_owned).collect()
}

fn move_all(moves: &[(PathBuf, PathBuf)]) -> io::Result<()> {
    for (done, (from, to)) in moves.iter().enumerate() {
        fs::rename(from, to).inspect_err(|_| {
            moves[..done].iter().rev().for_each(|(from, to)| _ = fs::rename(to, from));
        })?;
    }
    Ok(())
}

fn unwritable(path: &Path, error: &io::Error) -> BadInput {
    BadInput::new(format_args!("cannot write {}: {error}", path.display()))
}

/// What is in `folder`, if replacing it loses nothing that the same command could not make again.
pub(super) fn replaceable(folder: &Path) -> Result<Inventory, BadInput> {
    let (inventory, budget) =
        (Inventory::of(folder, |it| it.starts_with(PREFIX))?, Budget::unlimited());
    let is_bundle = inventory.has(MANIFEST);
    let sums = inventory.text(CHECKSUMS, &budget).ok().filter(|_| is_bundle);
    let differences = inventory.differences(&sums.unwrap_or_default(), &budget)?;
    let altered = differences.iter().map(|(path, _)| path.as_str());
    match altered.chain((!is_bundle).then_some(CHECKSUMS)).find(|path| inventory.has(path)) {
        None => Ok(inventory),
        Some(path) => Err(BadInput::new(format_args!(
            "{} would be lost: give --out a new or empty folder",
            folder.join(path).display()
        ))),
    }
}
