//! Loads a model within the limits.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::reading::{label, read_start};
use super::supervisor::Limits;
use super::{BadInput, complain};
use crate::export::workbench;
use crate::limits::Budget;
use crate::model::{Document, Overrides, Unloaded};
use crate::syntax::decode;

/// More than the largest model takes in UTF-16. A device may never end.
const MOST_BYTES: usize = (32 << 20) + 4;

/// Loading always gets this much, so that a tight limit still gives each statement its `unknown`.
const LEAST: Limits = Limits { timeout: Duration::from_secs(2), memory_limit: 64 };

/// A model's own text. It is read once, because it may come from a pipe.
#[derive(Clone)]
pub(super) struct ModelFile {
    path: PathBuf,
    pub text: Arc<str>,
}

impl ModelFile {
    pub fn read(path: &Path, budget: &Budget) -> Result<Self, BadInput> {
        let text = decode(&read_start(path, MOST_BYTES, budget)?).into();
        Ok(Self { path: path.to_owned(), text })
    }

    /// A file that ends in `.pwb` is the Psi-calculi Workbench's.
    pub fn parse(&self, overrides: &Overrides, budget: &Budget) -> Result<Document, BadInput> {
        let (label, folder) = (label(&self.path), self.path.parent());
        if self.path.extension().is_none_or(|ending| !ending.eq_ignore_ascii_case("pwb")) {
            return Ok(Document::of_text_within(&label, &self.text, folder, overrides, budget)?);
        }
        if !overrides.constants.is_empty() || !overrides.statements.is_empty() {
            return Err(BadInput::new(
                "a Workbench file takes no --const or --statement; convert it with `psicert import-pwb`",
            ));
        }
        Ok(Document::parse_within(&label, &workbench::translate(&label, &self.text)?, budget)?)
    }

    pub fn read_under(path: &Path, limits: Limits) -> Result<Self, BadInput> {
        let owned = path.to_owned();
        limits.load_with(&label(path), move |budget| Self::read(&owned, budget))
    }

    pub fn parse_under(&self, overrides: Overrides, limits: Limits) -> Result<Document, BadInput> {
        let file = self.clone();
        limits.load_with(&label(&self.path), move |budget| file.parse(&overrides, budget))
    }
}

impl Limits {
    /// Reads a model, and prints its warnings.
    pub(crate) fn load(self, path: &Path, overrides: &Overrides) -> Result<Document, BadInput> {
        ModelFile::read_under(path, self)?.parse_under(overrides.clone(), self).inspect(warn)
    }

    pub(super) fn load_with<T: Send + 'static>(
        self,
        title: &str,
        load: impl FnOnce(&Budget) -> Result<T, BadInput> + Send + 'static,
    ) -> Result<T, BadInput> {
        let timeout = self.timeout.max(LEAST.timeout);
        Self { timeout, memory_limit: self.memory_limit.max(LEAST.memory_limit) }
            .attempt(title, load)
    }
}

pub(super) fn warn(document: &Document) {
    document.warnings.iter().for_each(|warning| complain!("{warning}"));
}

impl From<Unloaded> for BadInput {
    fn from(unloaded: Unloaded) -> Self {
        match unloaded {
            Unloaded::Bad(diagnostic) => diagnostic.into(),
            Unloaded::Stopped(reason) => reason.into(),
        }
    }
}
