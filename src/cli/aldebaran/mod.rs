//! The commands for Aldebaran files, and what those that read them share.

mod check;
mod compare;
mod export;
mod minimise;
mod reference;

use std::path::{Path, PathBuf};

pub use check::{CheckArguments, check};
pub use compare::{CompareArguments, compare};
pub use export::{ExportArguments, export};
use itertools::Itertools;
pub use minimise::{MinimiseArguments, minimise};
pub(super) use reference::AutomatonFile;

use super::certify::heading;
use super::deciding::require_extracted;
use super::supervisor::{Limits, Supervised};
use super::tasks::Settings;
use super::{BadInput, Record, Status, complain, files, print_json};
use crate::certify::Report;
use crate::export::aldebaran::{Reader, doubts};
use crate::extracted::Checker;
use crate::limits::{Budget, Undecided};
use crate::model::{Keyword, Word};
use crate::search::count;
use crate::semantics::automata::{Automaton, Hiding};

/// The name of the one statement that these commands make.
const NAME: &str = "main";
/// Less than any transition takes, from reading to checking.
const LEAST_BYTES_PER_TRANSITION: u64 = 24;

#[derive(clap::Args, Clone, Debug)]
struct Shared {
    /// A whole label that is silent, in place of `tau`; may be repeated
    #[arg(long, value_name = "LABEL", default_value = "tau")]
    tau: Vec<String>,
    /// Names of actions to hide as well, whatever their arguments; may be repeated
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    hide: Vec<String>,
    /// Give a verdict only if the checker extracted from Coq accepts it too
    #[arg(long)]
    extracted: bool,
    /// The folder for what is written
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

impl Shared {
    fn hiding(&self) -> Hiding {
        let names = self.hide.iter().map(|name| name.trim()).filter(|name| !name.is_empty());
        Hiding {
            silent: self.tau.iter().cloned().collect(),
            hidden: names.map(str::to_owned).collect(),
        }
    }

    /// Reads the files and runs `work` on their automata, all within the limits. What it gives
    /// beside its report is there only if there is a verdict.
    fn run<const N: usize, T: Send + 'static>(
        &self,
        paths: [PathBuf; N],
        work: impl FnOnce([Automaton; N], Hiding, &Budget) -> Result<(Report, T), Undecided>
        + Send
        + 'static,
    ) -> Result<(Supervised<Report>, Option<T>), BadInput> {
        let shared = self.clone();
        let Supervised { outcome, time, progress } = self.limits.supervise(NAME, move |budget| {
            shared.extracted.then(Checker::find).transpose()?;
            let automata = match shared.read(&paths, budget) {
                Ok(automata) => automata,
                Err(error) if error.status() == Status::BadInput => return Ok(Err(error)),
                Err(error) => return budget.check().and(Err(Undecided::because(error.cause()))),
            };
            let (report, more) = work(automata, shared.hiding(), budget)?;
            if shared.extracted {
                require_extracted(report.certificate(), budget)?;
            }
            Ok(Ok((report, more)))
        });
        let (outcome, more) = match outcome {
            Ok(done) => done.map(|(report, more)| (Ok(report), Some(more)))?,
            Err(reason) => (Err(reason), None),
        };
        Ok((Supervised { outcome, time, progress }, more))
    }

    /// Reads every header first, so that what is too large is refused at once.
    fn read<const N: usize>(
        &self,
        paths: &[PathBuf; N],
        budget: &Budget,
    ) -> Result<[Automaton; N], BadInput> {
        let labels = paths.each_ref().map(|path| files::label(path));
        let mut readers = Vec::new();
        for (path, label) in paths.iter().zip(&labels) {
            let reader = start_reading(path, label)?;
            self.require_room(label, reader.transitions)?;
            readers.push(reader);
        }
        let read = readers
            .into_iter()
            .zip(&labels)
            .map(|(reader, label)| read_rest(reader, label, budget));
        let automata: Vec<Automaton> = read.try_collect()?;
        for doubt in doubts(&automata, &self.hiding()) {
            complain!("warning: {}: {doubt}", labels.join(", "));
        }
        Ok(automata.into_iter().collect_array().expect("each path gave an automaton"))
    }

    fn require_room(&self, label: &str, transitions: u64) -> Result<(), Undecided> {
        match transitions * LEAST_BYTES_PER_TRANSITION / 1_000_000 > self.limits.memory_limit.into()
        {
            true => Err(Undecided::Because(format!(
                "{label} has {}, which do not fit in {} MB (--memory-limit)",
                count(transitions as usize, "transition"),
                self.limits.memory_limit
            ))),
            false => Ok(()),
        }
    }

    /// The result, with its certificate written as `STEM.cert.json`.
    fn record(&self, stem: &str, decided: &Supervised<Report>) -> Result<Record, BadInput> {
        let settings = Settings { extracted: self.extracted, ..Settings::within(self.limits) };
        let mut record = settings.record(Word::new(NAME), Keyword::Claim, decided);
        if let Some(certificate) = decided.outcome.as_ref().ok().and_then(Report::certificate) {
            record.certificate = Some(files::write_certificate(&self.out, stem, certificate)?);
        }
        Ok(record)
    }

    fn print(&self, record: &Record) -> Status {
        if self.json {
            print_json(std::slice::from_ref(record));
        } else {
            record.print(&heading(record, &[]));
        }
        record.status
    }
}

fn start_reading<'a>(path: &Path, label: &'a str) -> Result<Reader<'a>, BadInput> {
    Ok(Reader::new(label, files::open(path)?)?)
}

fn read_rest(reader: Reader<'_>, label: &str, budget: &Budget) -> Result<Automaton, BadInput> {
    budget.report(format!("part of {label}"));
    // A certificate must not depend on the folder.
    let file = Path::new(label).file_name().unwrap_or_default().to_string_lossy();
    let (automaton, warning) = reader.finish(file.into_owned(), budget)?;
    warning.iter().for_each(|warning| complain!("warning: {warning}"));
    Ok(automaton)
}
