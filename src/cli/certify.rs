//! `psicert certify-bisimulation`

use std::fmt::Display;
use std::path::PathBuf;

use itertools::Itertools;

use super::deciding::{Checks, Job};
use super::replacing::Replacements;
use super::supervisor::{interruption, is_interrupted};
pub use super::tasks::Settings;
use super::{BadInput, Record, RecordOf, Ruled, Status, files, print_results, say, sweep};
use crate::certify::{Outcome, Report};

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  psicert certify model.psi --only meets_service --out certificates
  psicert certify model.psi --statement 'Two<i, o> ~~ Cell<i, o>'
  psicert certify scheduler.psi --const n=12 --timeout 60 --json")]
pub struct Arguments {
    /// The model, or - for standard input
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
    #[arg(long, conflicts_with = "extracted")]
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

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text
        .split_once('/')
        .and_then(|(part, whole)| Some((part.parse().ok()?, whole.parse().ok()?)));
    numbers
        .filter(|(part, whole)| (1..=*whole).contains(part))
        .ok_or_else(|| "write it as K/N, with K from 1 to N".to_owned())
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let (part, whole) = arguments.shard;
    let wanted =
        arguments.wanted_jobs().inspect_err(|error| error.print_no_results(arguments.json))?;
    let jobs: Vec<Job> = wanted.into_iter().skip(part - 1).step_by(whole).collect();
    if !jobs.is_empty() {
        files::create_folder(&arguments.out)?;
    }
    let replaced = Replacements::default();
    let records = arguments.settings.share_out(&jobs, |job| arguments.perform(job, &replaced));
    replaced.warn();
    let records = records?;
    // A table of only some of the points would pass for the whole one.
    let sweeps = if whole == 1 && !is_interrupted() { &arguments.settings.sweeps[..] } else { &[] };
    let summaries = sweep::write_results(&arguments.out, sweeps, &records)?;
    if arguments.json {
        print_results(&records);
    } else {
        summaries.iter().for_each(|path| say!("wrote {}", path.display()));
    }
    Ok(status_of(&records))
}

pub fn overall(records: &[Record]) -> Status {
    status_of(records)
}

pub(super) fn status_of<V>(records: &[RecordOf<V>]) -> Status {
    let statuses = records.iter().map(|record| record.status);
    statuses.chain(is_interrupted().then(interruption)).max().unwrap_or_default()
}

impl Arguments {
    fn wanted_jobs(&self) -> Result<Vec<Job>, BadInput> {
        let mut jobs = self.settings.jobs_of(&self.file, &self.statement)?;
        let names: Vec<&str> = jobs.iter().map(|job| job.task.name.as_str()).unique().collect();
        if let Some(absent) = self.only.iter().find(|wanted| !names.contains(&wanted.as_str())) {
            return Err(files::none_called(&self.file, &names, absent));
        }
        let given = &names[names.len() - self.statement.len()..];
        let wanted: Vec<&str> =
            self.only.iter().map(String::as_str).chain(given.iter().copied()).collect();
        jobs.retain(|job| wanted.is_empty() || wanted.contains(&job.task.name.as_str()));
        Ok(jobs)
    }

    fn perform(&self, job: &Job, replaced: &Replacements) -> Result<Ruled, BadInput> {
        let (task, keeps_queries) = (&job.task, self.emit_smt.is_some());
        let checks = Checks { kernel: !self.no_verify, keeps_queries, makes_text: true };
        let (decided, text) =
            self.settings.settle(&task.certifier, task.name, job.text.clone(), checks);
        let mut record: Ruled = self.settings.result(task.name, task.keyword, &decided);
        self.settings.limits.advise(task, &decided, &mut record);
        if let Ok(Report { outcome: Outcome::Certified(certificate, established), .. }) =
            &decided.outcome
        {
            let stem = format!("{}{}", job.stem, task.suffix());
            let path = files::certificate_path(&self.out, &stem);
            let is_foreign = Replacements::is_foreign(&path, certificate);
            match &text {
                Some(text) => files::write_text(&path, text)?,
                None => _ = files::write_certificate(&self.out, &stem, certificate)?,
            }
            if is_foreign {
                replaced.add(&path);
            }
            record.certificate = Some(path);
            if let (Some(folder), Some(established)) = (&self.emit_smt, established) {
                files::write_obligations(folder, &stem, &established.obligations)?;
            }
        }
        if !task.point.is_empty() {
            record.details.insert("constants".into(), task.point.iter().cloned().collect());
        }
        if !self.json {
            record.print(&heading_of(&record, &task.point));
        }
        Ok(record)
    }
}

/// `swap: proved (0.01 s, checked by the kernel and Z3) out/swap.cert.json`
pub fn heading(record: &Record, point: &[(String, String)]) -> String {
    heading_of(record, point)
}

pub(super) fn heading_of<V: Display>(record: &RecordOf<V>, point: &[(String, String)]) -> String {
    let at = point.iter().map(|(name, value)| format!(" {name}={value}")).join(",");
    let contrary = if record.status == Status::Contrary { ", NOT AS STATED" } else { "" };
    let checked = match (record.checkers(), &record.certificate) {
        (Some(checkers), _) => format!(", checked by {checkers}"),
        (None, Some(_)) => ", not checked".to_owned(),
        (None, None) => String::new(),
    };
    let path = record.certificate.iter().map(|path| format!(" {}", path.display())).join("");
    format!(
        "{}{at}: {}{contrary} ({:.2} s{checked}){path}",
        record.name, record.verdict, record.seconds
    )
}
