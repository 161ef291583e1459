//! From the tree to the model: resolves each identifier, and checks that the whole is well formed.

mod agent;
mod condition;
mod data;
mod family;
mod graph;
mod hoist;
mod instance;
mod network;
mod property;
mod psi;
mod scope;
mod slips;
mod term;

use std::collections::HashSet;

pub(super) use agent::{AgentResolver, Parameters, check_guarded};
pub(super) use condition::comparison;
pub(super) use data::{Constants, constants, number};
pub(super) use instance::Signature;
pub(super) use network::{NetworkResolver, UNKNOWN, network_model};
pub(super) use property::{Subject, formula};
pub(super) use psi::{parameters, psi};
pub(super) use scope::{Resolver, Setting};
pub(super) use slips::rule_slips;

use super::{Keyword, Statement, Word};
use crate::syntax::tree::{self, Ident};
use crate::syntax::{Checked, Fault, Sources, Span};

/// What lasts while one model is read.
pub struct Session {
    pub sources: Sources,
    pub warnings: Vec<Fault>,
}

impl From<&Ident> for Word {
    fn from(ident: &Ident) -> Self {
        Self::new(&ident.text)
    }
}

/// "no {kind} is called `name`", with the nearest of `known`.
pub fn undeclared<'a>(
    kind: &str,
    name: &Ident,
    known: impl IntoIterator<Item = &'a Word>,
) -> Fault {
    let fault = name.span.fault(format!("no {kind} is called `{name}`"));
    fault.suggest(&name.text, known.into_iter().map(|word| word.as_str()))
}

pub fn check_arity(name: &Ident, wanted: usize, given: usize) -> Checked<()> {
    let plural = if wanted == 1 { "" } else { "s" };
    let cause = || format!("`{name}` takes {wanted} argument{plural}, not {given}");
    if wanted == given { Ok(()) } else { Err(name.span.fault(cause())) }
}

/// The words, of which none may occur twice. `kind` is what they name, as in "parameter".
pub fn distinct<'a>(kind: &str, names: impl IntoIterator<Item = &'a Ident>) -> Checked<Vec<Word>> {
    let mut seen = HashSet::new();
    let checked = names.into_iter().map(|name| match seen.insert(&name.text) {
        true => Ok(name.into()),
        false => Err(name.span.fault(format!("there is already a {kind} called `{name}`"))),
    });
    checked.collect()
}

/// Resolves each statement's proposition, and checks that their names differ.
pub fn statements<Written, P>(
    written: &[tree::Statement<Written>],
    sources: &Sources,
    mut resolve: impl FnMut(&Written) -> Checked<P>,
) -> Checked<Vec<Statement<P>>> {
    distinct("statement", written.iter().map(|statement| &statement.name))?;
    let resolved = written.iter().map(|tree::Statement { keyword, name, proposition }| {
        name.span.within(&sources.budget)?;
        let keyword = match *keyword {
            "claim" => Keyword::Claim,
            "refute" => Keyword::Refute,
            _ => Keyword::Estimate,
        };
        let place = sources.place(name.span);
        Ok(Statement { name: name.into(), keyword, proposition: resolve(proposition)?, place })
    });
    resolved.collect()
}

/// Checks that the unguarded `calls` (caller, callee, place) among `definitions` form no cycle.
pub(super) fn check_recursion(
    definitions: &[tree::Definition],
    calls: &[(usize, usize, Span)],
) -> Checked<()> {
    match graph::edge_on_cycle(calls, |_| true) {
        Some(&(_, callee, span)) => {
            let name = &definitions[callee].name;
            Err(span.fault(format!("this recursive call of `{name}` passes no prefix")))
        }
        None => Ok(()),
    }
}
