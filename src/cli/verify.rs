//! `psicert verify`

use std::path::{Path, PathBuf};

use super::certify::overall;
use super::supervisor::{Limits, is_interrupted};
use super::{BadInput, Record, Status, files, print_json};
use crate::extracted;
use crate::kernel::{self, Certificate, Rejection};

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  psicert verify out/*.cert.json
  psicert verify --extracted out/main.cert.json")]
pub struct Arguments {
    #[arg(required = true, value_name = "CERTIFICATE")]
    certificates: Vec<PathBuf>,
    /// Use the checker extracted from Coq, and not the kernel
    #[arg(long, conflicts_with = "emit_smt")]
    extracted: bool,
    /// Write what the kernel asks of Z3 into this folder, as SMT-LIB
    #[arg(long, value_name = "DIR")]
    emit_smt: Option<PathBuf>,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let mut records = Vec::new();
    for path in arguments.certificates.iter().take_while(|_| !is_interrupted()) {
        let record = match files::read_certificate_text(path) {
            Ok(text) => arguments.check(path, text)?,
            Err(error) => Record {
                verdict: "rejected".into(),
                reason: Some(error.cause().to_owned()),
                status: Status::BadInput,
                ..Record::default()
            },
        };
        let record = Record { certificate: Some(path.clone()), ..record };
        arguments.print(path, &record);
        records.push(record);
    }
    if arguments.json {
        print_json(&records);
    }
    Ok(overall(&records))
}

impl Arguments {
    fn check(&self, path: &Path, text: String) -> Result<Record, BadInput> {
        let verify = if self.extracted { extracted::verify } else { kernel::verify };
        let checked = self.limits.supervise(&path.to_string_lossy(), move |budget| {
            let certificate = Certificate::from_json(&text);
            drop(text);
            let name = certificate
                .as_ref()
                .map(|certificate| certificate.name.clone())
                .unwrap_or_default();
            Ok((name, certificate.and_then(|certificate| verify(&certificate, budget))))
        });
        let (name, outcome) =
            checked.outcome.unwrap_or_else(|reason| (String::new(), Err(reason.into())));
        let mut record = Record::new(&name, checked.time);
        match outcome {
            Ok(established) => {
                record.establish(&established);
                if self.extracted {
                    record.trusts = vec!["extracted"];
                }
                if let Some(folder) = &self.emit_smt {
                    let stem = path.file_name().unwrap_or_default().to_string_lossy();
                    files::write_obligations(
                        folder,
                        stem.trim_end_matches(".cert.json"),
                        &established.obligations,
                    )?;
                }
                Ok(record)
            }
            Err(Rejection::Unchecked(spent)) if spent.is_final() || self.extracted => {
                Ok(record.unknown(self.limits.explain(&spent)))
            }
            Err(rejection) => Ok(Record {
                verdict: "rejected".into(),
                reason: Some(rejection.to_string()),
                status: Status::Contrary,
                ..record
            }),
        }
    }

    fn print(&self, path: &Path, record: &Record) {
        match (&record.statement, &record.reason) {
            (_, Some(reason)) => eprintln!("{}: {}: {reason}", path.display(), record.verdict),
            (Some(statement), None) if !self.json => {
                let by = record.trusts.join(" and ").replace("z3", "Z3");
                let by = by.replace("extracted", "extracted checker");
                record.print(&format!(
                    "{}: accepted by the {by} ({:.2} s)\n  {} is {}: {statement}",
                    path.display(),
                    record.seconds,
                    record.name,
                    record.verdict
                ));
            }
            _ => {}
        }
    }
}
