//! `psicert compare-aut`

use std::path::PathBuf;

use super::{NAME, Shared};
use crate::certify;
use crate::cli::{BadInput, Status};
use crate::model::Behaviour;
use crate::model::property::Observation;
use crate::semantics::automata::{Question, Said};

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
    /// Branching bisimilarity
    Branching,
    /// The same traces, with silent steps counted
    Trace,
    /// The left has every trace of the right, with silent steps counted
    TraceIncludes,
    /// The same traces, with silent steps left out
    WeakTrace,
    /// The left has every trace of the right, with silent steps left out
    WeakTraceIncludes,
}

pub fn compare(arguments: &CompareArguments) -> Result<Status, BadInput> {
    let CompareArguments { left, right, relation, shared } = arguments;
    let behaves = |weak, symmetric| Said::Behaves(Behaviour { weak, symmetric });
    let traces = |weak, both_ways| Said::Observes(Observation::Traces { weak, both_ways });
    let said = match relation {
        Relation::Strong => behaves(false, true),
        Relation::Weak => behaves(true, true),
        Relation::Simulates => behaves(true, false),
        Relation::StronglySimulates => behaves(false, false),
        Relation::Branching => Said::Observes(Observation::Branching),
        Relation::Trace => traces(false, true),
        Relation::TraceIncludes => traces(false, false),
        Relation::WeakTrace => traces(true, true),
        Relation::WeakTraceIncludes => traces(true, false),
    };
    let (decided, _) =
        shared.run([left.clone(), right.clone()], move |automata, hiding, budget| {
            let question = Question { name: NAME.into(), automata: automata.into(), hiding, said };
            Ok((certify::automata::decide(question, budget)?, ()))
        })?;
    Ok(shared.print(&shared.record(NAME, &decided)?))
}
