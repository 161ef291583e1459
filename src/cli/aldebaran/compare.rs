//! `psicert compare-aut`

use std::path::PathBuf;

use super::{NAME, Shared};
use crate::certify;
use crate::cli::{BadInput, Status};
use crate::model::Behaviour;
use crate::semantics::automata::Comparison;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
It writes main.cert.json.

Example:
  psicert compare-aut system.aut spec.aut --relation weak --hide send,ack")]
pub struct CompareArguments {
    /// An Aldebaran file, or - for standard input
    left: PathBuf,
    /// Another
    right: PathBuf,
    #[arg(long, value_enum, default_value = "strong")]
    relation: Relation,
    #[command(flatten)]
    shared: Shared,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum Relation {
    /// Strong bisimilarity
    Strong,
    /// Weak bisimilarity
    Weak,
    /// The left weakly simulates the right
    Simulates,
    /// The left strongly simulates the right
    StronglySimulates,
}

pub fn compare(arguments: &CompareArguments) -> Result<Status, BadInput> {
    let CompareArguments { left, right, relation, shared } = arguments;
    let behaviour = Behaviour {
        weak: matches!(relation, Relation::Weak | Relation::Simulates),
        symmetric: matches!(relation, Relation::Strong | Relation::Weak),
    };
    let (decided, _) =
        shared.run([left.clone(), right.clone()], move |automata, hiding, budget| {
            let comparison = Comparison { name: NAME.into(), automata, hiding, behaviour };
            Ok((certify::automata::compare(comparison, budget)?, ()))
        })?;
    Ok(shared.print(&shared.record(NAME, &decided)?))
}
