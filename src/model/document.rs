//! A file of any calculus, and the text that it came from.

use std::path::Path;

use super::energy::EnergyModel;
use super::network::NetworkModel;
use super::{Keyword, Model, Statement, Word};
use crate::syntax::Diagnostic;

#[derive(Clone, Debug)]
pub struct Document {
    /// The text with includes resolved and overrides applied: what a certificate carries.
    pub source: String,
    pub calculus: Calculus,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub enum Calculus {
    Psi(Model),
    Network(NetworkModel),
    Energy(EnergyModel),
}

/// What the command line changes in a file.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    /// `--const NAME=VALUE`, written into the file's `const` declarations.
    pub constants: Vec<(String, String)>,
    /// `--statement`, each appended as a claim.
    pub statements: Vec<String>,
}

impl Document {
    pub fn read(_path: &Path, _overrides: &Overrides) -> Result<Self, Diagnostic> {
        Err(Diagnostic)
    }

    /// Reads a text that stands alone: `include` is refused, so that no other file is opened.
    pub fn parse(_label: &str, _source: &str) -> Result<Self, Diagnostic> {
        Err(Diagnostic)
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
