//! A file of any calculus, and the text that it came from.

use std::path::Path;

use super::energy::EnergyModel;
use super::network::NetworkModel;
use super::resolve::Session;
use super::{Keyword, Model, Statement, Word, energy, resolve};
use crate::limits::{Budget, Undecided, with_deep_stack};
use crate::syntax::{Checked, Diagnostic, Dialect, Loaded, Overrides, Parser, Sources};

const MAX_WARNINGS: usize = 20;

#[derive(Clone, Debug)]
pub struct Document {
    /// The text with includes resolved and overrides applied: what a certificate carries.
    pub source: String,
    pub calculus: Calculus,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a document has just one")]
pub enum Calculus {
    Psi(Model),
    Network(NetworkModel),
    Energy(EnergyModel),
}

/// Why a model was not read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unloaded {
    #[error(transparent)]
    Bad(Diagnostic),
    /// The budget was spent first.
    #[error(transparent)]
    Stopped(Undecided),
}

impl Unloaded {
    fn of(error: Diagnostic, budget: &Budget) -> Self {
        budget.check().map_or_else(Self::Stopped, |()| Self::Bad(error))
    }
}

impl Document {
    pub fn read(path: &Path, overrides: &Overrides) -> Result<Self, Diagnostic> {
        Self::of_file(path, overrides, &Budget::unlimited())
    }

    /// Reads a text that stands alone: `include` is refused, so that no other file is opened.
    pub fn parse(label: &str, source: &str) -> Result<Self, Diagnostic> {
        Self::of_text(label, source, None, &Overrides::default(), &Budget::unlimited())
    }

    /// As `read`, until the budget is spent.
    pub fn read_within(
        path: &Path,
        overrides: &Overrides,
        budget: &Budget,
    ) -> Result<Self, Unloaded> {
        Self::of_file(path, overrides, budget).map_err(|error| Unloaded::of(error, budget))
    }

    /// As `parse`, until the budget is spent.
    pub fn parse_within(label: &str, source: &str, budget: &Budget) -> Result<Self, Unloaded> {
        Self::of_text_within(label, source, None, &Overrides::default(), budget)
    }

    /// As `read_within`, for a text that is already read. Its includes are relative to `folder`.
    pub fn of_text_within(
        label: &str,
        text: &str,
        folder: Option<&Path>,
        overrides: &Overrides,
        budget: &Budget,
    ) -> Result<Self, Unloaded> {
        Self::of_text(label, text, folder, overrides, budget)
            .map_err(|error| Unloaded::of(error, budget))
    }

    fn of_file(path: &Path, overrides: &Overrides, budget: &Budget) -> Result<Self, Diagnostic> {
        let mut sources = Sources::within(budget);
        let loaded = sources.read(path, overrides)?;
        Self::load(sources, loaded)
    }

    fn of_text(
        label: &str,
        text: &str,
        folder: Option<&Path>,
        overrides: &Overrides,
        budget: &Budget,
    ) -> Result<Self, Diagnostic> {
        let mut sources = Sources::within(budget);
        let loaded =
            sources.gather(label, text, folder, overrides).map_err(|fault| sources.error(fault))?;
        Self::load(sources, loaded)
    }

    fn load(sources: Sources, mut loaded: Loaded) -> Result<Self, Diagnostic> {
        let mut session = Session { sources, warnings: Vec::new() };
        let calculus = with_deep_stack(|| Calculus::load(&mut loaded, &mut session));
        let Session { sources, mut warnings } = session;
        warnings.extend(sources.reordered());
        warnings.sort();
        warnings.dedup_by(|one, other| (one.span, &one.cause) == (other.span, &other.cause));
        let warnings = warnings.into_iter().take(MAX_WARNINGS);
        Ok(Self {
            source: loaded.text,
            calculus: calculus.map_err(|fault| sources.error(fault))?,
            warnings: warnings.map(|warning| sources.warning(warning)).collect(),
        })
    }

    /// The name and keyword of each statement, in the order of the file.
    pub fn headings(&self) -> Vec<(Word, Keyword)> {
        fn headings<P>(statements: &[Statement<P>]) -> Vec<(Word, Keyword)> {
            statements.iter().map(|statement| (statement.name, statement.keyword)).collect()
        }
        match &self.calculus {
            Calculus::Psi(model) => headings(&model.statements),
            Calculus::Network(model) => headings(&model.statements),
            Calculus::Energy(model) => headings(&model.statements),
        }
    }
}

impl Calculus {
    fn load(loaded: &mut Loaded, session: &mut Session) -> Checked<Self> {
        let hinted = |fault| session.sources.hinted(fault);
        let mut parser = Parser::new(loaded).map_err(hinted)?;
        session.warnings.append(&mut parser.warnings);
        match parser.header().map_err(hinted)? {
            Dialect::Psi => {
                resolve::psi(parser.whole_file().map_err(hinted)?, session).map(Self::Psi)
            }
            Dialect::Pebum => {
                let file = parser.energy_file().map_err(hinted)?;
                energy::load(file, parser.words(), session).map(Self::Energy)
            }
            dialect => {
                let file = parser.network_file().map_err(hinted)?;
                resolve::network_model(file, dialect, session).map(Self::Network)
            }
        }
    }
}
