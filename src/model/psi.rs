//! A whole psi-calculus file, resolved and well formed.

use indexmap::IndexMap;

use super::{Agent, Data, Instance, Place, Statement, Term, Word};
use crate::limits::Undecided;

#[derive(Clone, Debug)]
pub struct Model {
    pub data: Data,
    pub instance: Instance,
    pub definitions: IndexMap<Word, Definition>,
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub parameters: Vec<Word>,
    pub body: Agent,
    pub place: Place,
}

impl Model {
    /// The body that a closed call stands for.
    pub fn unfold(&self, callee: Word, arguments: &[Term]) -> Result<Agent, Undecided> {
        match self.definitions.get(&callee) {
            Some(definition) if definition.parameters.len() == arguments.len() => {
                Ok(definition.body.instantiate(&self.data.evaluate_all(arguments)?))
            }
            _ => Err(Undecided::Because(format!(
                "no definition {callee} has {} parameters",
                arguments.len()
            ))),
        }
    }
}
