//! The commands.

mod advice;
mod aldebaran;
mod artifact;
pub mod certify;
mod check;
mod check_instance;
mod checking;
mod deciding;
mod describe;
mod draw;
mod export_prism;
mod extracted;
pub mod files;
mod import_pwb;
mod instances;
mod inventory;
mod laws;
mod lifecycle;
mod loading;
mod lsp;
mod model_text;
mod output;
mod reading;
mod recheck;
mod replacing;
mod results;
mod signals;
mod status;
pub mod step;
pub mod supervisor;
mod sweep;
pub mod tasks;
mod unfinished;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
pub(crate) use output::{complain, say};
pub use results::{Record, RecordOf, print_json};
use results::{Ruled, print_results};
pub use status::{BadInput, Status};

const AFTER_HELP: &str = "\
Examples:
  psicert certify model.psi                  decide every statement, and write certificates to out/
  psicert certify model.psi --statement 'a.b + b.a ~ a | b'
  psicert verify out/*.cert.json             recheck certificates, without any search

Exit status: 0 if all came out as stated; 1 if something came out the other way, or a certificate
is rejected; otherwise 3 if something is unknown; 2 for bad input.";

/// Decides whether two concurrent systems behave alike, with certificates that anyone can recheck.
#[derive(Parser)]
#[command(name = "psicert", version, after_help = AFTER_HELP)]
pub struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Decide a file's statements, and write a certificate for each
    #[command(visible_alias = "certify")]
    CertifyBisimulation(certify::Arguments),
    /// Recheck certificates without search, and print what each establishes
    Verify(verify::Arguments),
    /// Load models, and print their errors and warnings
    Check(check::Arguments),
    /// Check the Coq proofs, and build the checker that `verify --extracted` runs
    BuildChecker(extracted::BuildArguments),
    /// Write a certificate as the extracted checker reads it, to run that on its own
    Elaborate(extracted::ElaborateArguments),
    /// Decide every requisite of a file's instance
    CheckInstance(check_instance::Arguments),
    /// Validate the structural laws and congruence rules for a file's instance
    Laws(laws::Arguments),
    /// Walk through the transitions of an agent or a network
    Step(step::Arguments),
    /// List the built-in instances, or print one
    Instances(instances::Arguments),
    /// Write a probabilistic statement as a PRISM model and property
    ExportPrism(export_prism::Arguments),
    /// Write the state spaces of a statement's two agents as Aldebaran files
    ExportAut(aldebaran::ExportArguments),
    /// Compare two Aldebaran files, and write a certificate
    CompareAut(aldebaran::CompareArguments),
    /// Decide a formula of an Aldebaran file, and write a certificate
    CheckAut(aldebaran::CheckArguments),
    /// Reduce an Aldebaran file to the fewest states, and write a certificate
    #[command(visible_alias = "minimize")]
    Minimise(aldebaran::MinimiseArguments),
    /// Print a Psi-calculi Workbench file for pi as a model
    ImportPwb(import_pwb::Arguments),
    /// Draw a state space, a relation, a refutation or a network, as DOT and SVG
    Draw(draw::Arguments),
    /// Write a paper's artefact: models, certificates, a report and LaTeX
    Artifact(artifact::Arguments),
    /// Recheck everything in an artefact
    Recheck(recheck::Arguments),
    /// Serve an editor, by the Language Server Protocol
    Lsp(lsp::Arguments),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, or write one for each command
    Man(describe::ManArguments),
    /// Print a JSON Schema
    Schema { of: describe::Schema },
}

pub fn main() -> ExitCode {
    lifecycle::run(|line: CommandLine| match line.command {
        Command::CertifyBisimulation(arguments) => certify::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::BuildChecker(arguments) => extracted::build(&arguments),
        Command::Elaborate(arguments) => extracted::elaborate(&arguments),
        Command::CheckInstance(arguments) => check_instance::run(&arguments),
        Command::Laws(arguments) => laws::run(&arguments),
        Command::Step(arguments) => step::run(&arguments),
        Command::Instances(arguments) => instances::run(&arguments),
        Command::ExportPrism(arguments) => export_prism::run(&arguments),
        Command::ExportAut(arguments) => aldebaran::export(&arguments),
        Command::CompareAut(arguments) => aldebaran::compare(&arguments),
        Command::CheckAut(arguments) => aldebaran::check(&arguments),
        Command::Minimise(arguments) => aldebaran::minimise(&arguments),
        Command::ImportPwb(arguments) => import_pwb::run(&arguments),
        Command::Draw(arguments) => draw::run(&arguments),
        Command::Artifact(arguments) => artifact::run(&arguments),
        Command::Recheck(arguments) => recheck::run(&arguments),
        Command::Lsp(arguments) => lsp::run(&arguments),
        Command::Man(arguments) => describe::man(&arguments),
        Command::Schema { of } => Ok(describe::schema(of)),
        Command::Completions { shell } => Ok(describe::completions(shell)),
    })
}
