//! What `certify` and `artifact` share: which statements to decide, and deciding them in parallel.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;

use super::supervisor::{Limits, Supervised, is_interrupted, release_memory};
use super::sweep::{self, Sweep};
use super::{BadInput, Record, Status, files};
use crate::certify::{Certifier, Outcome, Report};
use crate::export::bundle::safe_in_path;
use crate::kernel::Verdict;
use crate::limits::STACK_BYTES;
use crate::model::{Document, Keyword, Overrides, Word};
use crate::search::Options;
use crate::search::requisites::Survey;

/// The values of the swept constants.
pub type Point = Vec<(String, String)>;

#[derive(clap::Args, Debug)]
pub struct Settings {
    /// Override a `const` of the file; may be repeated
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = assignment)]
    pub constants: Vec<(String, String)>,
    /// Decide at each of these values of a `const`; may be repeated
    #[arg(long = "sweep", value_name = "NAME=FROM:TO:STEP")]
    pub(super) sweeps: Vec<Sweep>,
    /// The seed of `estimate`
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many statements to decide at a time
    #[arg(long, value_name = "N", default_value = "1")]
    pub jobs: NonZeroUsize,
    #[command(flatten)]
    pub limits: Limits,
}

pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

/// One statement, at one point of a sweep.
pub struct Task {
    pub file: PathBuf,
    pub certifier: Arc<Certifier>,
    pub name: Word,
    pub keyword: Keyword,
    pub point: Point,
}

impl Task {
    /// What tells its files from those of the other points, such as `.p=1_2`.
    pub fn suffix(&self) -> String {
        self.point
            .iter()
            .map(|(name, value)| format!(".{}", safe_in_path(&format!("{name}={value}"))))
            .collect()
    }
}

impl Settings {
    /// The defaults, under the given limits.
    pub fn within(limits: Limits) -> Self {
        Self { constants: Vec::new(), sweeps: Vec::new(), seed: 0, jobs: NonZeroUsize::MIN, limits }
    }

    /// Every statement of a file at every point, `statements` being added to the file's own.
    pub fn tasks(&self, file: &Path, statements: &[String]) -> Result<Vec<Task>, BadInput> {
        let mut tasks = Vec::new();
        for (index, point) in sweep::points(&self.sweeps, &self.constants)?.into_iter().enumerate()
        {
            let overrides = Overrides {
                constants: [&self.constants[..], &point].concat(),
                statements: statements.to_vec(),
            };
            let document = if index == 0 {
                files::load(file, &overrides)?
            } else {
                files::read(file, &overrides)?
            };
            let headings = document.headings();
            let certifier = self.certifier(file, document, index == 0);
            let task = |(name, keyword)| Task {
                file: file.to_owned(),
                certifier: Arc::clone(&certifier),
                name,
                keyword,
                point: point.clone(),
            };
            tasks.extend(headings.into_iter().map(task));
        }
        if tasks.is_empty() {
            eprintln!("warning: {}: it has no statement", file.display());
        }
        Ok(tasks)
    }

    pub fn certifier(&self, path: &Path, document: Document, warn: bool) -> Arc<Certifier> {
        self.limits.certifier(path, document, warn)
    }

    pub fn decide(
        &self,
        certifier: &Arc<Certifier>,
        name: Word,
        verify: bool,
    ) -> Supervised<Report> {
        let (certifier, options) = (Arc::clone(certifier), Options { seed: self.seed });
        let decide = if verify { Certifier::certify } else { Certifier::search };
        self.limits.supervise(name.as_str(), move |budget| {
            decide(&certifier, name.as_str(), &options, budget)
        })
    }

    /// As `decide` with the kernel, and the certificate's text, which is made while that checks it.
    pub fn certify_with_text(&self, task: &Task) -> (Supervised<Report>, Option<String>) {
        let (certifier, name) = (Arc::clone(&task.certifier), task.name.as_str());
        let options = Options { seed: self.seed };
        let Supervised { outcome, time, progress } = self.limits.supervise(name, move |budget| {
            certifier.certify_while(name, &options, budget, |certificate| {
                // The kernel's thread cannot use what the search's has freed.
                release_memory();
                certificate.to_json()
            })
        });
        let mut text = None;
        let outcome = outcome.map(|(report, json)| {
            text = json;
            report
        });
        (Supervised { outcome, time, progress }, text)
    }

    /// The result of `decide`, without a certificate's path.
    pub fn record(&self, name: Word, keyword: Keyword, decided: &Supervised<Report>) -> Record {
        let mut record = Record::new(name.as_str(), decided.time);
        let report = match &decided.outcome {
            Ok(report) => report,
            Err(reason) => {
                record.details.extend(
                    Some(("progress".into(), decided.progress.as_str().into()))
                        .filter(|_| !decided.progress.is_empty()),
                );
                return record.unknown(self.limits.explain(reason));
            }
        };
        (record.explanation, record.details) = (report.explanation.clone(), report.details.clone());
        let as_stated = match &report.outcome {
            Outcome::Estimated { as_stated } => {
                record.verdict = "estimated".into();
                *as_stated
            }
            Outcome::Certified(certificate, established) => {
                record.verdict = certificate.verdict.to_string();
                established.iter().for_each(|established| record.establish(established));
                (certificate.verdict == Verdict::Refuted) == (keyword == Keyword::Refute)
            }
        };
        Record { status: if as_stated { Status::AsStated } else { Status::Contrary }, ..record }
    }

    /// Maps `work` over `tasks`, `--jobs` at a time, until one fails or Ctrl-C is pressed.
    pub fn in_jobs<T: Send>(
        &self,
        tasks: &[Task],
        work: impl Fn(&Task) -> Result<T, BadInput> + Sync,
    ) -> Result<Vec<T>, BadInput> {
        let next = AtomicUsize::new(0);
        let take = || {
            Some(next.fetch_add(1, Ordering::Relaxed))
                .filter(|&index| index < tasks.len() && !is_interrupted())
        };
        let perform = |index: usize| {
            (index, work(&tasks[index]).inspect_err(|_| next.store(tasks.len(), Ordering::Relaxed)))
        };
        let drain = || std::iter::from_fn(take).map(perform).collect_vec();
        let done = std::thread::scope(|scope| {
            let start = |_| {
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, drain).ok()
            };
            let others = (1..self.jobs.get().min(tasks.len())).filter_map(start).collect_vec();
            let mut done = drain();
            done.extend(others.into_iter().flat_map(|thread| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }));
            done
        });
        done.into_iter().sorted_by_key(|&(index, _)| index).map(|(_, outcome)| outcome).collect()
    }
}

impl Limits {
    /// Surveys the requisites of a document's instance, within the limits.
    pub fn certifier(self, path: &Path, document: Document, warn: bool) -> Arc<Certifier> {
        let copy = document.clone();
        let surveyed = self.supervise("requisites", move |budget| Ok(Certifier::new(copy, budget)));
        let certifier =
            surveyed.outcome.unwrap_or_else(|_| Certifier { document, survey: Survey::default() });
        certifier
            .warnings()
            .iter()
            .filter(|_| warn)
            .for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
        Arc::new(certifier)
    }
}
