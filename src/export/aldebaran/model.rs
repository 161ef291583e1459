//! Two small automata as a model, for a program that wants to go on with them as agents.

use std::fmt::Write as _;

use indexmap::IndexMap;
use itertools::Itertools;

use super::Reader;
use crate::limits::Budget;
use crate::model::Unloaded;
use crate::semantics::automata;
use crate::semantics::network::Edge;
use crate::syntax::{Diagnostic, is_reserved};

/// An `.aut` file as read.
pub struct Automaton(automata::Automaton);

impl Automaton {
    pub fn parse(label: &str, text: &str) -> Result<Self, Diagnostic> {
        match Reader::new(label, text.as_bytes())?.finish(label.to_owned(), &Budget::unlimited()) {
            Ok((automaton, _)) => Ok(Self(automaton)),
            Err(Unloaded::Bad(diagnostic)) => Err(diagnostic),
            Err(Unloaded::Stopped(reason)) => Err(Diagnostic::new(reason.to_string())),
        }
    }
}

/// A model whose statement `main` compares two automata: a state is a definition, and a label an
/// output on a constant. Every label in `silent` becomes `tau`.
pub fn as_model(left: &Automaton, right: &Automaton, relation: &str, silent: &[String]) -> String {
    let (Automaton(left), Automaton(right)) = (left, right);
    let mut constants = IndexMap::<&str, String>::new();
    let mut definitions = String::new();
    for (stem, automaton) in [("Left", left), ("Right", right)] {
        for state in 0..automaton.graph.explored() {
            let mut summands = Vec::new();
            for Edge { label, target } in automaton.graph.edges(state) {
                let label = &automaton.labels[*label as usize];
                let number = constants.len();
                let prefix = match silent.contains(label) {
                    true => "tau".to_owned(),
                    false => format!(
                        "'{}",
                        constants.entry(label).or_insert_with(|| constant_for(label, number))
                    ),
                };
                summands.push(format!("{prefix}.{stem}{target}<>"));
            }
            _ = writeln!(
                definitions,
                "{stem}{state}() <= {};",
                if summands.is_empty() { "0".into() } else { summands.join(" + ") }
            );
        }
    }
    let declarations: String = constants
        .iter()
        .map(|(label, constant)| format!("constructor {constant}/0; -- {label:?}\n"))
        .collect();
    let statement =
        format!("claim main: Left{}<> {relation} Right{}<>;", left.initial, right.initial);
    // No constant ends in `_`, so none captures the variable.
    format!(
        "instance automata {{ condition M_ <-> M_; }}\n{declarations}{definitions}{statement}\n"
    )
}

/// A label that is a word of letters stays as it is. Any other ends in its number, which keeps them apart.
fn constant_for(label: &str, number: usize) -> String {
    if !label.is_empty()
        && label.chars().all(|letter| letter.is_ascii_alphabetic())
        && !is_reserved(label)
        && !["max", "min"].contains(&label)
    {
        return label.to_owned();
    }
    let words = label
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .join("_");
    format!(
        "{}{words}_{number}",
        if words.starts_with(|letter: char| letter.is_ascii_digit()) { "_" } else { "" }
    )
}
