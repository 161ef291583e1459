//! `psicert build-checker` and `psicert elaborate`

use std::path::PathBuf;

use super::checking::{self, Refusal};
use super::supervisor::Limits;
use super::{BadInput, Status, complain, files, output, say, signals};
use crate::extracted::{self, CHECKER_VARIABLE, Checker};

const NEEDS: &str = "\
It needs make and OCaml. With Coq 8.16 and std++ it checks the proofs and extracts the checker;
without them it compiles the extraction that comes with psicert. On Debian 12:
  apt install make ocaml                    to compile the extraction
  apt install make ocaml coq libcoq-stdpp   to check the proofs too";

#[derive(clap::Args, Debug)]
#[command(after_help = NEEDS)]
pub struct BuildArguments {
    /// Build it here, and not in the data folder, where `verify --extracted` finds it by itself
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
    /// Compile the extraction that comes with psicert, even if Coq is there
    #[arg(long)]
    without_coq: bool,
}

pub fn build(arguments: &BuildArguments) -> Result<Status, BadInput> {
    signals::end_at_once();
    let folder = arguments.folder.clone().or_else(Checker::folder);
    let folder = folder.ok_or_else(|| BadInput::new("there is no home folder: give --folder"))?;
    Checker::unpack(&folder).map_err(|error| {
        BadInput::new(format_args!("cannot write the proofs to {}: {error}", folder.display()))
    })?;
    let obstacle = match arguments.without_coq {
        true => Some("Coq is not to be used".to_owned()),
        false => Checker::obstacle_to_proving(),
    };
    let (built, how) = match obstacle {
        None => {
            complain!("Checking the proofs in {}. This takes some minutes.", folder.display());
            (Checker::build(&folder), "a fresh extraction. Coq has checked the proofs")
        }
        Some(obstacle) => {
            complain!("{obstacle}, so the generated OCaml is compiled in {}.", folder.display());
            let how = "the generated OCaml that comes with psicert. No proof was checked here";
            (Checker::build_generated(&folder), how)
        }
    };
    let checker = built.map_err(|error| {
        NEEDS.lines().for_each(|line| complain!("{line}"));
        BadInput::new(format_args!("the checker was not built: {error}"))
    })?;
    complain!("The checker is built from {how}.");
    say!("{}", checker.path.display());
    if arguments.folder.is_some() {
        complain!("To use it, set {CHECKER_VARIABLE} to that path.");
    }
    Ok(Status::AsStated)
}

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Example:
  psicert elaborate out/main.cert.json --out main.sexp
  psicert-checker main.sexp")]
pub struct ElaborateArguments {
    /// The certificate, or - for standard input
    certificate: PathBuf,
    /// Write to this file, and not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

pub fn elaborate(arguments: &ElaborateArguments) -> Result<Status, BadInput> {
    let (path, label) = (arguments.certificate.clone(), files::label(&arguments.certificate));
    let (elaborated, _) = arguments.limits.examine(&label, move |budget| {
        Ok(extracted::elaborate(&checking::read_certificate(&path, budget)?, budget)?)
    });
    match (elaborated, &arguments.out) {
        (Ok(elaborated), Some(out)) => files::write_text(out, &elaborated)?,
        (Ok(elaborated), None) => output::document(&elaborated),
        (Err(Refusal::Unreadable(error)), _) => return Err(error),
        (Err(Refusal::Rejected(reason)), _) => {
            complain!("{label}: rejected: {reason}");
            return Ok(Status::Contrary);
        }
        (Err(Refusal::Unchecked(reason)), _) => {
            complain!("{label}: unknown: {}", arguments.limits.explain(&reason));
            return Ok(Status::Unknown);
        }
    }
    Ok(Status::AsStated)
}
