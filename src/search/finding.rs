//! What a search ends in.

use serde_json::{Map, Value, json};

use super::wording::{Story, formula_in};
use crate::kernel::{Evidence, Verdict};

#[derive(Clone, Debug)]
pub struct Finding {
    pub conclusion: Conclusion,
    /// Lines for a person: the size of a proof, or the story of a refutation.
    pub explanation: Vec<String>,
    /// Further fields of the `--json` result, such as `value` and `relative_to`.
    pub details: Map<String, Value>,
}

#[derive(Clone, Debug)]
pub enum Conclusion {
    /// Not to be believed until the kernel has checked it.
    Decided(Verdict, Box<Evidence>),
    /// A simulation, which proves nothing; `as_stated` if its interval is within the stated one.
    Estimated { as_stated: bool },
}

impl Finding {
    pub fn decided(verdict: Verdict, evidence: Evidence, explanation: Vec<String>) -> Self {
        Self {
            conclusion: Conclusion::Decided(verdict, Box::new(evidence)),
            explanation,
            details: Map::new(),
        }
    }

    pub(crate) fn explained(mut self, Story { lines, formula }: Story) -> Self {
        if let Some((text, of_right)) = formula {
            let side = if of_right { "right" } else { "left" };
            self.details.insert("formula".into(), json!({ "text": text, "holds_of": side }));
        }
        Self { explanation: lines, ..self }
    }

    /// With the formula of its explanation among its details.
    pub(super) fn with_told_formula(mut self) -> Self {
        let lines = std::mem::take(&mut self.explanation);
        let formula = formula_in(&lines).filter(|_| !self.details.contains_key("formula"));
        self.explained(Story { lines, formula })
    }
}

/// Settings of a search. None of them can turn one verdict into the other.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// For `estimate`.
    pub seed: u64,
}

/// "1 state", "12,000 states", "2 classes".
pub fn count(number: usize, noun: &str) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    let ending = match number {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", groups.join(","))
}
