//! `psicert check-aut`

use std::path::PathBuf;

use super::{NAME, Shared};
use crate::certify;
use crate::cli::{BadInput, Status, complain};
use crate::model::property::Formula;
use crate::semantics::automata::{Question, Said, quoted};

#[derive(clap::Args, Debug)]
#[command(after_help = "\
It writes main.cert.json. The formula is as after `satisfies`, with labels in quotes and no terms.

Example:
  psicert check-aut system.aut 'always [\"request\"] eventually <\"grant\">true'")]
pub struct CheckArguments {
    /// An Aldebaran file, or - for standard input
    file: PathBuf,
    /// What its initial state is to satisfy
    formula: String,
    #[command(flatten)]
    shared: Shared,
}

pub fn check(
    CheckArguments { file, formula, shared }: &CheckArguments,
) -> Result<Status, BadInput> {
    let formula = Formula::about_automaton(formula)?;
    let (decided, _) = shared.run([file.clone()], move |[automaton], hiding, budget| {
        let seen: Vec<String> = automaton
            .labels
            .iter()
            .filter_map(|it| hiding.seen(it))
            .map(|it| quoted(&it))
            .collect();
        for label in formula.quoted_labels().into_iter().map(|label| format!("\"{label}\"")) {
            if !seen.contains(&label) {
                complain!("warning: no visible transition has the label {label}");
            }
        }
        let (automata, said) = (vec![automaton], Said::Satisfies(formula));
        let question = Question { name: NAME.into(), automata, hiding, said };
        Ok((certify::automata::decide(question, budget)?, ()))
    })?;
    Ok(shared.print(&shared.record(NAME, &decided)?))
}
