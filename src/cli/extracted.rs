//! `psicert build-checker` and `psicert elaborate`

use std::path::PathBuf;

use super::supervisor::Limits;
use super::{BadInput, Status, files, say};
use crate::extracted::{self, CHECKER_VARIABLE, Checker};
use crate::kernel::{Certificate, Rejection};

const NEEDS: &str = "It needs make, Coq 8.16, std++ and OCaml. On Debian 12:\n  \
    apt install make coq libcoq-stdpp ocaml-findlib";

#[derive(clap::Args, Debug)]
#[command(after_help = NEEDS)]
pub struct BuildArguments {
    /// Build it here, and not in the data folder, where `verify --extracted` finds it by itself
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub fn build(arguments: &BuildArguments) -> Result<Status, BadInput> {
    let folder = arguments.folder.clone().or_else(Checker::folder);
    let folder = folder.ok_or_else(|| BadInput::new("there is no home folder: give --folder"))?;
    Checker::unpack(&folder).map_err(|error| {
        BadInput::new(format_args!("cannot write the proofs to {}: {error}", folder.display()))
    })?;
    eprintln!("Checking the proofs in {}. This takes a few minutes.", folder.display());
    let checker = Checker::build(&folder).map_err(|error| {
        BadInput::new(format_args!("the checker was not built: {error}\n{NEEDS}"))
    })?;
    say!("{}", checker.path.display());
    if arguments.folder.is_some() {
        eprintln!("To use it, set {CHECKER_VARIABLE} to that path.");
    }
    Ok(Status::AsStated)
}

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Example:
  psicert elaborate out/main.cert.json --out main.sexp
  psicert-checker main.sexp")]
pub struct ElaborateArguments {
    certificate: PathBuf,
    /// Write to this file, and not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

pub fn elaborate(arguments: &ElaborateArguments) -> Result<Status, BadInput> {
    let path = arguments.certificate.display();
    let text = files::read_certificate_text(&arguments.certificate)?;
    let supervised = arguments.limits.supervise(&path.to_string(), move |budget| {
        Ok(Certificate::from_json(&text)
            .and_then(|certificate| extracted::elaborate(&certificate, budget)))
    });
    match (supervised.outcome.unwrap_or_else(|reason| Err(reason.into())), &arguments.out) {
        (Ok(elaborated), Some(out)) => files::write_text(out, &elaborated)?,
        (Ok(elaborated), None) => say!("{}", elaborated.trim_end()),
        (Err(Rejection::Invalid(reason)), _) => {
            eprintln!("{path}: rejected: {reason}");
            return Ok(Status::Contrary);
        }
        (Err(Rejection::Unchecked(reason)), _) => {
            eprintln!("{path}: unknown: {}", arguments.limits.explain(&reason));
            return Ok(Status::Unknown);
        }
    }
    Ok(Status::AsStated)
}
