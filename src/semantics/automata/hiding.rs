//! Which labels are silent, and which actions are hidden.

use std::collections::BTreeSet;
use std::fmt;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::quoted;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Hiding {
    /// Whole labels.
    pub silent: BTreeSet<String>,
    /// Names of actions, whatever their arguments.
    pub hidden: BTreeSet<String>,
}

impl Hiding {
    /// What an observer sees of a label; `None` if it is silent.
    pub fn seen(&self, label: &str) -> Option<String> {
        let is_hidden = |action: &str| self.hidden.contains(action_name(action));
        let rest = match actions(label).any(is_hidden) {
            true if actions(label).all(is_hidden) => return None,
            true => actions(label).filter(|action| !is_hidden(action)).join("|"),
            false => label.to_owned(),
        };
        (!self.silent.contains(label) && !self.silent.contains(&rest)).then_some(rest)
    }

    /// How a silent step is written in a new file.
    pub fn silent_spelling(&self) -> &str {
        self.silent.get("tau").or(self.silent.first()).map_or("tau", String::as_str)
    }
}

/// The actions of a label, which are several if it is a multi-action such as `a(1)|b`.
pub(crate) fn actions(label: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0_usize;
    let is_bar = move |character| {
        match character {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == '|' && depth == 0
    };
    label.split(is_bar).map(str::trim)
}

pub(crate) fn action_name(action: &str) -> &str {
    action.split_once('(').map_or(action, |(name, _)| name).trim()
}

/// What a statement says of it: nothing, if only `tau` is silent.
impl fmt::Display for Hiding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |texts: &BTreeSet<String>| texts.iter().map(|text| quoted(text)).join(", ");
        if self.silent.is_empty() {
            f.write_str(" with nothing silent")?;
        } else if self.silent.iter().ne(["tau"]) {
            write!(f, " with {} silent", list(&self.silent))?;
        }
        if !self.hidden.is_empty() {
            write!(f, " hiding {}", list(&self.hidden))?;
        }
        Ok(())
    }
}
