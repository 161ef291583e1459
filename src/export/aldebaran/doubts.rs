//! Warnings about labels that may not mean what the user takes them to.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use crate::semantics::automata::{Automaton, Hiding, action_name, actions, quoted};

const MAX_LOOKALIKES: usize = 5;

pub(crate) fn doubts(automata: &[Automaton], hiding: &Hiding) -> Vec<String> {
    let labels = automata.iter().flat_map(|automaton| &automaton.labels).unique().collect_vec();
    let mut doubts = Vec::new();
    for silent in hiding.silent.iter().filter(|label| *label != "tau" && !labels.contains(label)) {
        let is_action =
            labels.iter().flat_map(|label| actions(label)).any(|it| action_name(it) == silent);
        let help = if is_action { "; --hide takes the name of an action" } else { "" };
        doubts.push(format!("no transition has the label {} of --tau{help}", quoted(silent)));
    }
    let names: HashSet<&str> =
        labels.iter().flat_map(|label| actions(label)).map(action_name).collect();
    for hidden in hiding.hidden.iter().filter(|name| !names.contains(name.as_str())) {
        let help = if hidden.contains(['(', ')']) { "; --tau takes a whole label" } else { "" };
        doubts.push(format!("no transition has the action {} of --hide{help}", quoted(hidden)));
    }
    let visible = labels.iter().filter_map(|label| hiding.seen(label)).unique().collect_vec();
    if visible.iter().any(|label| label == "tau") {
        doubts.push(
            "--tau replaces \"tau\", which is visible here; add `--tau tau` to keep it silent"
                .into(),
        );
    }
    let mut spellings = HashMap::new();
    let lookalikes = visible.iter().filter_map(|label| {
        let earlier = spellings.insert(outline(label), label)?;
        Some(format!(
            "the labels {} and {} differ only in spaces or in the order of their actions, and are taken to be different",
            quoted(earlier),
            quoted(label)
        ))
    });
    doubts.extend(lookalikes.take(MAX_LOOKALIKES));
    doubts
}

/// A label's actions in order, with spaces only between words.
fn outline(label: &str) -> String {
    let is_letter = |character: char| character.is_alphanumeric() || character == '_';
    let tight = |action: &str| {
        action.split_whitespace().fold(String::new(), |tight, word| {
            let is_apart = tight.ends_with(is_letter) && word.starts_with(is_letter);
            tight + if is_apart { " " } else { "" } + word
        })
    };
    actions(label).map(tight).sorted().join("|")
}
