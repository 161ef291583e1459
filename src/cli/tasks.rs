//! What `certify` and `artifact` share: which statements to decide, and deciding them in parallel.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use dashu::rational::RBig;
use itertools::Itertools;

use super::deciding::{Checks, Job};
use super::loading::{ModelFile, warn};
use super::supervisor::{Limits, Supervised, is_interrupted};
use super::sweep::{self, Sweep};
use super::{BadInput, Record, RecordOf, Status, complain, files};
use crate::certify::{Certifier, Outcome, Report};
use crate::export::Ruling;
use crate::export::bundle::safe_in_path;
use crate::kernel::Verdict;
use crate::limits::{Undecided, memory, thread_count};
use crate::model::{Calculus, Document, Keyword, Overrides, Word};
use crate::search::requisites::Survey;

/// The values of the swept constants.
pub type Point = Vec<(String, String)>;

/// For a thread that hands out work, and walks no agent itself.
const JOB_STACK_BYTES: usize = 16 << 20;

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
    /// Answer `= ?` by two certified bounds at most this far apart, such as 1e-6
    #[arg(long, value_name = "E", value_parser = precision)]
    pub(super) precision: Option<RBig>,
    /// How many statements to decide at a time
    #[arg(long, value_name = "N", default_value = "1")]
    pub jobs: NonZeroUsize,
    /// Give a verdict only if the checker extracted from Coq accepts it too
    #[arg(long)]
    pub(super) extracted: bool,
    #[command(flatten)]
    pub limits: Limits,
}

pub fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn precision(text: &str) -> Result<RBig, String> {
    let width = sweep::number(text)?;
    if width > RBig::ZERO { Ok(width) } else { Err(format!("it must be positive, not {width}")) }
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
        Self {
            constants: Vec::new(),
            sweeps: Vec::new(),
            seed: 0,
            precision: None,
            jobs: NonZeroUsize::MIN,
            extracted: false,
            limits,
        }
    }

    /// Every statement of a file at every point, `statements` being added to the file's own.
    pub fn tasks(&self, file: &Path, statements: &[String]) -> Result<Vec<Task>, BadInput> {
        Ok(self.jobs_of(file, statements)?.into_iter().map(|job| job.task).collect())
    }

    pub(super) fn jobs_of(&self, file: &Path, statements: &[String]) -> Result<Vec<Job>, BadInput> {
        let points = sweep::points(&self.sweeps, &self.constants)?;
        let model = ModelFile::read_under(file, self.limits)?;
        let mut jobs = Vec::new();
        for (index, point) in points.into_iter().enumerate() {
            if is_interrupted() {
                return Err(BadInput::unfinished(self.limits.explain(&Undecided::Interrupted)));
            }
            let overrides = Overrides {
                constants: [&self.constants[..], &point].concat(),
                statements: statements.to_vec(),
            };
            let mut document = model.parse_under(overrides, self.limits)?;
            if let (Calculus::Energy(model), Some(most)) = (&mut document.calculus, &self.precision)
            {
                model.set_precision(most);
            }
            if index == 0 {
                warn(&document);
            }
            jobs.extend(Job::all_of(file, &self.certifier(file, document, index == 0), &point));
        }
        if jobs.is_empty() {
            complain!("warning: {}: it has no statement", files::label(file));
        }
        Ok(jobs)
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
        let checks = Checks { kernel: verify, ..Checks::default() };
        self.settle(certifier, name, None, checks).0
    }

    /// As `decide` with the kernel, and the certificate's text, which is made while that checks it.
    pub fn certify_with_text(&self, task: &Task) -> (Supervised<Report>, Option<String>) {
        let checks = Checks { kernel: true, makes_text: true, ..Checks::default() };
        self.settle(&task.certifier, task.name, None, checks)
    }

    /// The result of `decide`, without a certificate's path.
    pub fn record(&self, name: Word, keyword: Keyword, decided: &Supervised<Report>) -> Record {
        self.result(name, keyword, decided)
    }

    pub(super) fn result<V: Default + From<Ruling>>(
        &self,
        name: Word,
        keyword: Keyword,
        decided: &Supervised<Report>,
    ) -> RecordOf<V> {
        let mut record = RecordOf::<V>::new(name.as_str(), decided.time);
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
                record.verdict = Ruling::Estimated.into();
                *as_stated
            }
            Outcome::Certified(certificate, established) => {
                record.verdict = Ruling::from(certificate.verdict).into();
                established.iter().for_each(|established| record.establish(established));
                record.trusts.extend(self.extracted.then_some("extracted"));
                (certificate.verdict == Verdict::Refuted) == (keyword == Keyword::Refute)
            }
        };
        RecordOf { status: if as_stated { Status::AsStated } else { Status::Contrary }, ..record }
    }

    /// Maps `work` over `tasks`, `--jobs` at a time, until one fails or Ctrl-C is pressed.
    pub fn in_jobs<T: Send>(
        &self,
        tasks: &[Task],
        work: impl Fn(&Task) -> Result<T, BadInput> + Sync,
    ) -> Result<Vec<T>, BadInput> {
        self.share_out(tasks, work)
    }

    pub(super) fn share_out<Work: Sync, T: Send>(
        &self,
        tasks: &[Work],
        work: impl Fn(&Work) -> Result<T, BadInput> + Sync,
    ) -> Result<Vec<T>, BadInput> {
        let room = if memory::address_space().is_some() { thread_count() } else { usize::MAX };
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
                std::thread::Builder::new()
                    .stack_size(JOB_STACK_BYTES)
                    .spawn_scoped(scope, drain)
                    .ok()
            };
            let others =
                (1..self.jobs.get().min(tasks.len()).min(room)).filter_map(start).collect_vec();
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
            .for_each(|warning| complain!("warning: {}: {warning}", files::label(path)));
        Arc::new(certifier)
    }
}
