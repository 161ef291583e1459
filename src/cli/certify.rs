//! `psicert certify-bisimulation`

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use itertools::Itertools;

use super::supervisor::{Limits, Supervised, is_interrupted};
use super::{BadInput, Record, Status, files, print_json};
use crate::certify::{Certifier, Outcome, Report};
use crate::kernel::Verdict;
use crate::limits::{STACK_BYTES, Undecided};
use crate::model::{Document, Keyword, Overrides, Word};
use crate::search::Options;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  psicert certify model.psi --only meets_service --out certificates
  psicert certify model.psi --statement 'Two<i, o> ~~ Cell<i, o>'
  psicert certify scheduler.psi --const n=12 --timeout 60 --json")]
pub struct Arguments {
    /// The model
    file: PathBuf,
    /// Decide only this statement; may be repeated
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Decide this statement with the file's definitions, and not the file's own; may be repeated
    #[arg(long, value_name = "STATEMENT", allow_hyphen_values = true)]
    statement: Vec<String>,
    /// The folder for the certificates
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Write the certificates without having the kernel check them
    #[arg(long)]
    no_verify: bool,
    /// Write what the kernel asks of Z3 into this folder, as SMT-LIB
    #[arg(long, value_name = "DIR", conflicts_with = "no_verify")]
    emit_smt: Option<PathBuf>,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    /// Decide only every Nth statement, starting from the Kth
    #[arg(long, value_name = "K/N", value_parser = shard, default_value = "1/1")]
    shard: (usize, usize),
    #[command(flatten)]
    settings: Settings,
}

/// What `certify` and `artifact` have in common.
#[derive(clap::Args, Debug)]
pub struct Settings {
    /// Override a `const` of the file; may be repeated
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = assignment)]
    pub constants: Vec<(String, String)>,
    /// The seed of `estimate`
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many statements to decide at a time
    #[arg(long, value_name = "N", default_value = "1")]
    pub jobs: NonZeroUsize,
    #[command(flatten)]
    pub limits: Limits,
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(part, whole)| Some((part.parse().ok()?, whole.parse().ok()?)));
    numbers
        .filter(|(part, whole)| (1..=*whole).contains(part))
        .ok_or_else(|| "write it as K/N, with K from 1 to N".to_owned())
}

/// One statement, at one point of a sweep.
struct Task {
    certifier: Arc<Certifier>,
    name: Word,
    keyword: Keyword,
    point: Vec<(String, String)>,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let mut tasks = Vec::new();
    for (index, point) in [Vec::new()].into_iter().enumerate() {
        tasks.extend(arguments.tasks(point, index == 0)?);
    }
    let (part, whole) = arguments.shard;
    let tasks: Vec<Task> = tasks.into_iter().skip(part - 1).step_by(whole).collect();
    if !tasks.is_empty() {
        files::create_folder(&arguments.out)?;
    }
    let records = in_jobs(&tasks, arguments.settings.jobs, |task| arguments.perform(task))?;
    if arguments.json {
        print_json(&records);
    }
    Ok(overall(&records))
}

pub fn overall(records: &[Record]) -> Status {
    if is_interrupted() {
        Status::Interrupted
    } else {
        records.iter().map(|record| record.status).max().unwrap_or_default()
    }
}

/// Maps `work` over `tasks`, `jobs` at a time, until one fails or Ctrl-C is pressed.
pub fn in_jobs<T: Sync, U: Send>(
    tasks: &[T],
    jobs: NonZeroUsize,
    work: impl Fn(&T) -> Result<U, BadInput> + Sync,
) -> Result<Vec<U>, BadInput> {
    let next = AtomicUsize::new(0);
    let take = || {
        Some(next.fetch_add(1, Ordering::Relaxed))
            .filter(|&index| index < tasks.len() && !is_interrupted())
    };
    let perform = |index: usize| {
        (index, work(&tasks[index]).inspect_err(|_| next.store(tasks.len(), Ordering::Relaxed)))
    };
    let done = std::thread::scope(|scope| {
        let start = |_| {
            std::thread::Builder::new()
                .stack_size(STACK_BYTES)
                .spawn_scoped(scope, || std::iter::from_fn(take).map(perform).collect_vec())
                .ok()
        };
        let helpers = (1..jobs.get().min(tasks.len())).filter_map(start).collect_vec();
        let mut done = std::iter::from_fn(take).map(perform).collect_vec();
        done.extend(helpers.into_iter().flat_map(|helper| {
            helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        }));
        done
    });
    done.into_iter().sorted_by_key(|&(index, _)| index).map(|(_, outcome)| outcome).collect()
}

impl Settings {
    /// Surveys the requisites of a document's instance, within the limits.
    pub fn certifier(&self, path: &Path, document: Document, warn: bool) -> Arc<Certifier> {
        let copy = document.clone();
        let surveyed =
            self.limits.supervise("requisites", move |budget| Ok(Certifier::new(copy, budget)));
        let certifier =
            surveyed.outcome.unwrap_or_else(|_| Certifier { document, survey: Default::default() });
        certifier
            .warnings()
            .iter()
            .filter(|_| warn)
            .for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
        Arc::new(certifier)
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

    /// The result of `decide`, without a certificate's path.
    pub fn record(&self, name: Word, keyword: Keyword, decided: &Supervised<Report>) -> Record {
        let mut record = Record::new(name.as_str(), decided.time);
        let report = match &decided.outcome {
            Ok(report) => report,
            Err(reason) => return self.unknown(record, reason, &decided.progress),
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

    fn unknown(&self, mut record: Record, reason: &Undecided, progress: &str) -> Record {
        if !progress.is_empty() {
            record.details.insert("progress".into(), progress.into());
        }
        record.unknown(self.limits.explain(reason))
    }
}

impl Arguments {
    fn tasks(&self, point: Vec<(String, String)>, warn: bool) -> Result<Vec<Task>, BadInput> {
        let overrides = Overrides {
            constants: [&self.settings.constants[..], &point].concat(),
            statements: self.statement.clone(),
        };
        let document = if warn {
            files::load(&self.file, &overrides)?
        } else {
            Document::read(&self.file, &overrides)?
        };
        let headings = document.headings();
        if let Some(absent) = self
            .only
            .iter()
            .find(|&wanted| headings.iter().all(|(name, _)| name.as_str() != wanted))
        {
            return Err(files::no_such_statement(&self.file, &document, absent));
        }
        if headings.is_empty() && warn {
            eprintln!(
                "warning: {}: it has no statement; add one, or give --statement",
                self.file.display()
            );
        }
        let first_given = headings.len() - self.statement.len();
        let wants_all = self.only.is_empty() && self.statement.is_empty();
        let is_wanted = |index: usize, name: Word| {
            wants_all
                || index >= first_given
                || self.only.iter().any(|wanted| wanted == name.as_str())
        };
        let certifier = self.settings.certifier(&self.file, document, warn);
        let wanted =
            headings.into_iter().enumerate().filter(|&(index, (name, _))| is_wanted(index, name));
        Ok(wanted
            .map(|(_, (name, keyword))| Task {
                certifier: Arc::clone(&certifier),
                name,
                keyword,
                point: point.clone(),
            })
            .collect())
    }

    fn perform(&self, task: &Task) -> Result<Record, BadInput> {
        let decided = self.settings.decide(&task.certifier, task.name, !self.no_verify);
        let mut record = self.settings.record(task.name, task.keyword, &decided);
        let at: String = task
            .point
            .iter()
            .map(|(name, value)| format!(".{name}={}", value.replace('/', "_")))
            .collect();
        if let Ok(Report { outcome: Outcome::Certified(certificate, established), .. }) =
            &decided.outcome
        {
            let stem = format!("{}{at}", task.name);
            record.certificate = Some(files::write_certificate(&self.out, &stem, certificate)?);
            if let (Some(folder), Some(established)) = (&self.emit_smt, established) {
                files::write_obligations(folder, &stem, &established.obligations)?;
            }
        }
        if !task.point.is_empty() {
            record.details.insert("constants".into(), task.point.iter().cloned().collect());
        }
        if !self.json {
            record.print(&heading(&record, &task.point));
        }
        Ok(record)
    }
}

/// `swap: proved (0.01 s, checked by the kernel and Z3) out/swap.cert.json`
pub fn heading(record: &Record, point: &[(String, String)]) -> String {
    let at = point.iter().map(|(name, value)| format!(" {name}={value}")).join(",");
    let contrary = if record.status == Status::Contrary { ", NOT AS STATED" } else { "" };
    let checked = match (&record.certificate, record.trusts.len()) {
        (_, 2..) => ", checked by the kernel and Z3",
        (_, 1) => ", checked by the kernel",
        (Some(_), 0) => ", not checked",
        (None, 0) => "",
    };
    let path = record.certificate.iter().map(|path| format!(" {}", path.display())).join("");
    format!(
        "{}{at}: {}{contrary} ({:.2} s{checked}){path}",
        record.name, record.verdict, record.seconds
    )
}
