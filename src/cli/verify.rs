//! `psicert verify`

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use super::aldebaran::AutomatonFile;
use super::certify::status_of;
use super::checking::{self, Refusal};
use super::model_text::{Foundation, Likeness, ModelText, is_from_command_line};
use super::supervisor::{Limits, is_interrupted};
use super::tasks::assignment;
use super::{BadInput, Ruled, Status, complain, files, print_results};
use crate::export::Ruling;
use crate::export::bundle::distinct_stems;
use crate::extracted::{self, Checker};
use crate::kernel::{Certificate, Established, Evidence, Rejection};
use crate::limits::Budget;
use crate::model::Overrides;
use crate::renewal;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  psicert verify out/*.cert.json
  psicert verify out/*.cert.json --model model.psi
  psicert verify --extracted out/main.cert.json")]
pub struct Arguments {
    /// A certificate, or - for standard input
    #[arg(required = true, value_name = "CERTIFICATE")]
    certificates: Vec<PathBuf>,
    /// Use the checker extracted from Coq, and not the kernel
    #[arg(long, conflicts_with = "emit_smt")]
    extracted: bool,
    /// Reject a certificate that is not about this file's declarations and statement, or its automaton
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Override a `const` of that file; may be repeated
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = assignment, requires = "model")]
    constants: Vec<(String, String)>,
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
    let model = arguments.model.as_deref().map(|path| arguments.load(path)).transpose();
    let model = model.inspect_err(|error| error.print_no_results(arguments.json))?;
    let stems: Vec<String> = arguments.certificates.iter().map(|path| stem(path)).collect();
    let mut records = Vec::new();
    for (path, stem) in arguments.certificates.iter().zip(distinct_stems(&stems)) {
        if is_interrupted() {
            break;
        }
        records.push(arguments.check(path, &stem, model.clone())?);
    }
    if arguments.json {
        print_results(&records);
    }
    Ok(status_of(&records))
}

fn stem(path: &Path) -> String {
    let label = PathBuf::from(files::label(path));
    let name = label.file_name().unwrap_or_default().to_string_lossy();
    name.trim_end_matches(".cert.json").to_owned()
}

/// The file of `--model`.
enum Reference {
    Model(ModelReference),
    Automaton(AutomatonFile),
}

struct ModelReference {
    label: String,
    text: ModelText,
}

impl ModelReference {
    /// A line for the reader, if the certificate is about this model.
    fn compare(&self, certificate: &Certificate, source: &ModelText) -> Result<String, Refusal> {
        let (label, name) = (&self.label, &certificate.name);
        // `--statement` and `check-instance` add statements of their own to a model.
        let may_be_added =
            is_from_command_line(name) || matches!(certificate.evidence, Evidence::Requisite(_));
        let difference = match source.likeness(name, &self.text) {
            Likeness::Same => return Ok(format!("about the model and the statement in {label}")),
            Likeness::Unstated if may_be_added => {
                return Ok(format!(
                    "about the model in {label}, which does not make this statement"
                ));
            }
            Likeness::Unstated => format!("that has no statement called {name}"),
            Likeness::OtherStatement => format!("{name} says something else there"),
            Likeness::OtherDeclarations => "their declarations or constants differ".to_owned(),
        };
        Err(Refusal::Rejected(format!("it is not about {label}: {difference}")))
    }
}

struct Accepted {
    established: Established,
    foundation: Option<Foundation>,
    comparison: Option<String>,
}

impl Arguments {
    fn load(&self, path: &Path) -> Result<Arc<Reference>, BadInput> {
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("aut")) {
            return Ok(Arc::new(Reference::Automaton(AutomatonFile::load(path, self.limits)?)));
        }
        let overrides = Overrides { constants: self.constants.clone(), ..Overrides::default() };
        let text = ModelText::of(&self.limits.load(path, &overrides)?.source);
        Ok(Arc::new(Reference::Model(ModelReference { label: files::label(path), text })))
    }

    /// Checks one certificate, and prints the result.
    fn check(
        &self,
        path: &Path,
        stem: &str,
        model: Option<Arc<Reference>>,
    ) -> Result<Ruled, BadInput> {
        let (label, name) = (files::label(path), Arc::new(OnceLock::new()));
        let (file, found_name) = (path.to_owned(), Arc::clone(&name));
        let (is_extracted, keeps_queries) = (self.extracted, self.emit_smt.is_some());
        let (outcome, time) = self.limits.examine(&label, move |budget| {
            let certificate = checking::read_certificate(&file, budget)?;
            _ = found_name.set(certificate.name.clone());
            if keeps_queries {
                budget.keep_queries();
            }
            let established = match is_extracted {
                true => by_extracted(&certificate, budget)?,
                false => checking::by_kernel(&certificate, budget)?,
            };
            let source = ModelText::of(&certificate.source);
            let comparison = model.map(|reference| match &*reference {
                Reference::Model(model) => model.compare(&certificate, &source),
                Reference::Automaton(file) => file.compare(&certificate, budget),
            });
            let comparison = comparison.transpose()?;
            Ok(Accepted { established, foundation: source.foundation(), comparison })
        });
        let record = Ruled::new(name.get().map_or("", String::as_str), time);
        let record = Ruled { certificate: Some(path.to_owned()), ..record };
        let (verdict, reason, status) = match outcome {
            Ok(accepted) => return self.accept(&label, stem, record, accepted),
            Err(Refusal::Unreadable(error)) => {
                (Ruling::Rejected, error.cause().into(), Status::BadInput)
            }
            Err(Refusal::Rejected(reason)) => (Ruling::Rejected, reason, Status::Contrary),
            Err(Refusal::Unchecked(why)) => {
                (Ruling::Unknown, self.limits.explain(&why), Status::Unknown)
            }
        };
        complain!("{label}: {verdict}: {reason}");
        Ok(Ruled { verdict, reason: Some(reason), status, ..record })
    }

    fn accept(
        &self,
        label: &str,
        stem: &str,
        mut record: Ruled,
        Accepted { established, foundation, comparison }: Accepted,
    ) -> Result<Ruled, BadInput> {
        record.establish(&established);
        record.explanation.extend(comparison.map(|line| line.replace('\n', " ")));
        if self.extracted {
            record.trusts = vec!["extracted"];
        }
        if let Some(Foundation { keyword, name, is_declared }) = &foundation {
            record.details.insert(keyword.to_string(), (**name).into());
            record.details.insert("built_in".into(), (!is_declared).into());
        }
        if let Some(folder) = &self.emit_smt {
            files::write_obligations(folder, stem, &established.obligations)?;
        }
        if !self.json {
            let checkers = record.checkers().unwrap_or_default();
            let heading = [
                format!("{label}: accepted by {checkers} ({:.2} s)", record.seconds),
                format!("  {} is {}: {}", record.name, record.verdict, established.statement),
            ];
            record.print_under(heading.into_iter().chain(foundation.map(|it| format!("  {it}"))));
        }
        Ok(record)
    }
}

/// The extracted checker finds some kinds of proof again, so it cannot tell a forgery from a proof
/// that it fails to find. The kernel may then reject the certificate, but never accept it.
fn by_extracted(certificate: &Certificate, budget: &Budget) -> Result<Established, Rejection> {
    let is_found_again = matches!(
        certificate.evidence,
        Evidence::Requisite(_) | Evidence::Law(_) | Evidence::Symbolic(_)
    );
    extracted::verify(certificate, budget).map_err(|rejection| match &rejection {
        Rejection::Unchecked(reason) if is_found_again && Checker::is_beyond(reason) => {
            match renewal::verify(certificate, budget) {
                Err(Rejection::Invalid(fault)) if !budget.has_failed() => {
                    Rejection::Invalid(format!("the kernel says: {fault}"))
                }
                _ => rejection,
            }
        }
        _ => rejection,
    })
}
