//! The file of `verify --model`, where that is an automaton.

use std::path::Path;

use super::{read_rest, start_reading};
use crate::cli::checking::Refusal;
use crate::cli::supervisor::Limits;
use crate::cli::{BadInput, files};
use crate::kernel::{self, Certificate};
use crate::limits::Budget;
use crate::semantics::automata::{Automaton, is_source};

pub(in crate::cli) struct AutomatonFile {
    label: String,
    automaton: Automaton,
}

impl AutomatonFile {
    pub fn load(path: &Path, limits: Limits) -> Result<Self, BadInput> {
        let (path, label) = (path.to_owned(), files::label(path));
        limits.attempt(&label.clone(), move |budget| {
            let automaton = read_rest(start_reading(&path, &label)?, &label, budget)?;
            Ok(Self { label, automaton })
        })
    }

    /// A line for the reader, if one of the certificate's automata is this one.
    pub fn compare(&self, certificate: &Certificate, budget: &Budget) -> Result<String, Refusal> {
        let label = &self.label;
        if is_source(&certificate.source) {
            let comparison = kernel::automata::read(&certificate.source, budget)?;
            for (side, automaton) in ["left", "right"].iter().zip(&comparison.automata) {
                if automaton.is_same_as(&self.automaton, budget).map_err(Refusal::Unchecked)? {
                    return Ok(format!("its {side} automaton is the one in {label}"));
                }
            }
        }
        Err(Refusal::Rejected(format!("it is not about {label}: it does not hold that automaton")))
    }
}
