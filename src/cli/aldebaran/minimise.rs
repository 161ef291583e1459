//! `psicert minimise`

use std::path::PathBuf;

use super::{NAME, Shared};
use crate::certify;
use crate::cli::{BadInput, Status, files};
use crate::export::aldebaran;
use crate::model::Behaviour;
use crate::model::property::Observation;
use crate::semantics::automata::Said;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
It writes STEM.min.aut, and STEM.min.cert.json, which shows that to be bisimilar to STEM.aut.

Example:
  psicert minimise system.aut --relation weak --hide send,ack")]
pub struct MinimiseArguments {
    /// An Aldebaran file, or - for standard input
    file: PathBuf,
    #[arg(long, value_enum, default_value = "strong")]
    relation: Equivalence,
    #[command(flatten)]
    shared: Shared,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum Equivalence {
    /// Strong bisimilarity
    Strong,
    /// Weak bisimilarity
    Weak,
    /// Branching bisimilarity
    Branching,
}

pub fn minimise(arguments: &MinimiseArguments) -> Result<Status, BadInput> {
    let MinimiseArguments { file, relation, shared } = arguments;
    let label = PathBuf::from(files::label(file));
    let stem = format!("{}.min", label.file_stem().unwrap_or_default().to_string_lossy());
    let name = format!("{stem}.aut");
    let said = match relation {
        Equivalence::Branching => Said::Observes(Observation::Branching),
        _ => Said::Behaves(Behaviour { weak: *relation == Equivalence::Weak, symmetric: true }),
    };
    let path = shared.out.join(&name);
    let (decided, least) = shared.run([file.clone()], move |[automaton], hiding, budget| {
        certify::automata::minimise(NAME, automaton, hiding, said, name, budget)
    })?;
    if let Some(least) = &least {
        files::write_atomically(&path, |file| aldebaran::write(file, least))?;
    }
    let mut record = shared.record(&stem, &decided)?;
    if let Some(least) = least {
        record
            .explanation
            .iter_mut()
            .take(1)
            .for_each(|size| *size = format!("{}: {size}", path.display()));
        record.details.extend([
            ("quotient".into(), path.to_string_lossy().into()),
            ("states".into(), least.graph.explored().into()),
            ("transitions".into(), least.graph.lts().arrow_count().into()),
        ]);
    }
    Ok(shared.print(&record))
}
