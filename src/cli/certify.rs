//! `psicert certify-bisimulation`

use std::path::PathBuf;

use itertools::Itertools;

use super::supervisor::is_interrupted;
pub use super::tasks::Settings;
use super::tasks::Task;
use super::{BadInput, Record, Status, files, print_json, say, sweep};
use crate::certify::{Outcome, Report};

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
    let tasks: Vec<Task> =
        arguments.wanted_tasks()?.into_iter().skip(part - 1).step_by(whole).collect();
    if !tasks.is_empty() {
        files::create_folder(&arguments.out)?;
    }
    let records = arguments.settings.in_jobs(&tasks, |task| arguments.perform(task))?;
    // A shard has only some of the points, and its table would pass for the whole one.
    let sweeps = if whole == 1 { &arguments.settings.sweeps[..] } else { &[] };
    let summaries = sweep::write_results(&arguments.out, sweeps, &records)?;
    if arguments.json {
        print_json(&records);
    } else {
        summaries.iter().for_each(|path| say!("wrote {}", path.display()));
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

impl Arguments {
    fn wanted_tasks(&self) -> Result<Vec<Task>, BadInput> {
        let mut tasks = self.settings.tasks(&self.file, &self.statement)?;
        let names: Vec<&str> = tasks.iter().map(|task| task.name.as_str()).unique().collect();
        if let Some(absent) = self.only.iter().find(|wanted| !names.contains(&wanted.as_str())) {
            return Err(files::none_called(&self.file, &names, absent));
        }
        let given = &names[names.len() - self.statement.len()..];
        let wanted: Vec<&str> =
            self.only.iter().map(String::as_str).chain(given.iter().copied()).collect();
        tasks.retain(|task| wanted.is_empty() || wanted.contains(&task.name.as_str()));
        Ok(tasks)
    }

    fn perform(&self, task: &Task) -> Result<Record, BadInput> {
        let (decided, text) = match self.no_verify {
            true => (self.settings.decide(&task.certifier, task.name, false), None),
            false => self.settings.certify_with_text(task),
        };
        let mut record = self.settings.record(task.name, task.keyword, &decided);
        if let Ok(Report { outcome: Outcome::Certified(certificate, established), .. }) =
            &decided.outcome
        {
            let stem = format!("{}{}", task.name, task.suffix());
            let path = files::certificate_path(&self.out, &stem);
            match &text {
                Some(text) => files::write_text(&path, text)?,
                None => _ = files::write_certificate(&self.out, &stem, certificate)?,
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
