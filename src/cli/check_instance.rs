//! `psicert check-instance`

use std::path::PathBuf;
use std::sync::Arc;

use super::certify::{Settings, status_of};
use super::deciding::Checks;
use super::supervisor::{Limits, is_interrupted};
use super::{BadInput, Ruled, Status, files, output, print_results, say};
use crate::certify::{Certifier, Outcome, Report};
use crate::kernel::requisites::leans_on_termination;
use crate::model::{
    Calculus, Document, Keyword, Model, Place, Proposition, Requisite, Statement, Word,
};
use crate::search::requisites::Survey;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  psicert check-instance calculus.psi
  psicert check-instance calculus.psi --emit-smt obligations

Every requisite counts as claimed, except weakening. --timeout is for each requisite.")]
pub struct Arguments {
    /// The model; its statements play no part
    file: PathBuf,
    /// The folder for the certificates
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Write what the kernel asks of Z3 into this folder, as SMT-LIB
    #[arg(long, value_name = "DIR")]
    emit_smt: Option<PathBuf>,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

/// Where Borgström et al., "Broadcast psi-calculi with an application to wireless protocols", ask
/// for `requisite`. The rewrite rules give Definition 1 its substitution function.
fn place_in_paper(requisite: Requisite) -> &'static str {
    match requisite {
        Requisite::ChannelSymmetry
        | Requisite::ChannelTransitivity
        | Requisite::Identity
        | Requisite::Commutativity
        | Requisite::Associativity
        | Requisite::Compositionality => "Section 2",
        Requisite::OutputSupport => "Definition 6.1",
        Requisite::InputSupport => "Definition 6.2",
        Requisite::FiniteTables | Requisite::Confluence | Requisite::Termination => "Definition 1",
        Requisite::Weakening => "not required",
    }
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let document = arguments
        .limits
        .load(&arguments.file, &Default::default())
        .inspect_err(|error| error.print_no_results(arguments.json))?;
    let Calculus::Psi(model) = &document.calculus else {
        return Err(BadInput::new(format_args!(
            "{}: it is a network model, and only a psi-calculus instance has requisites",
            files::label(&arguments.file)
        )));
    };
    files::create_folder(&arguments.out)?;
    // Every certificate must then carry the proof of termination.
    let survey = match leans_on_termination(model) {
        true => arguments.limits.certifier(&arguments.file, document.clone(), false).survey.clone(),
        false => Survey::default(),
    };
    if !arguments.json {
        print_row("requisite", "in the paper", "verdict", "why");
    }
    let mut records = Vec::new();
    for requisite in Requisite::ALL.into_iter().take_while(|_| !is_interrupted()) {
        let record = arguments.decide(model, &document.source, &survey, requisite)?;
        if !arguments.json {
            let why = record.reason.as_ref().or(record.explanation.first());
            let why = why.map_or("", String::as_str);
            print_row(&record.name, place_in_paper(requisite), record.verdict.word(), why);
        }
        records.push(record);
    }
    let status = status_of(&records);
    match arguments.json {
        true => print_results(&records),
        false => output::lines(["", &arguments.summary(model, &records, status)]),
    }
    Ok(status)
}

fn print_row(requisite: &str, place: &str, verdict: &str, why: &str) {
    say!("{requisite:<22}{place:<16}{verdict:<9}{why}");
}

/// The model with a statement of `requisite`, which is added unless the file has one, and its name.
fn with_claim(model: &Model, source: &str, requisite: Requisite) -> (Document, Word) {
    let (mut model, mut source) = (model.clone(), source.to_owned());
    let proposition = Proposition::Requisite(requisite);
    let mut name = Word::new(requisite.keyword());
    loop {
        match model.statements.iter().find(|statement| statement.name == name) {
            Some(statement) if statement.proposition == proposition => break,
            Some(_) => name = Word::new(&format!("{name}_")),
            None => {
                source += &format!("\nclaim {name}: {proposition};\n");
                let (keyword, place) = (Keyword::Claim, Place::default());
                model.statements.push(Statement { name, keyword, proposition, place });
                break;
            }
        }
    }
    (Document { source, calculus: Calculus::Psi(model), warnings: Vec::new() }, name)
}

impl Arguments {
    fn decide(
        &self,
        model: &Model,
        source: &str,
        survey: &Survey,
        requisite: Requisite,
    ) -> Result<Ruled, BadInput> {
        let (document, name) = with_claim(model, source, requisite);
        let certifier = Arc::new(Certifier { document, survey: survey.clone() });
        let (settings, keeps_queries) = (Settings::within(self.limits), self.emit_smt.is_some());
        let checks = Checks { kernel: true, keeps_queries, makes_text: false };
        let (decided, _) = settings.settle(&certifier, name, None, checks);
        let stem = requisite.keyword();
        let mut record: Ruled = settings.result(Word::new(stem), Keyword::Claim, &decided);
        record.details.insert("paper".into(), place_in_paper(requisite).into());
        if requisite == Requisite::Weakening {
            record.status = Status::AsStated;
        }
        if let Ok(Report { outcome: Outcome::Certified(certificate, established), .. }) =
            &decided.outcome
        {
            record.certificate = Some(files::write_certificate(&self.out, stem, certificate)?);
            if let (Some(folder), Some(established)) = (&self.emit_smt, established) {
                files::write_obligations(folder, stem, &established.obligations)?;
            }
        }
        Ok(record)
    }

    fn summary(&self, model: &Model, records: &[Ruled], status: Status) -> String {
        let those = records.iter().filter(|record| record.status == status);
        let those = itertools::join(those.map(|record| &record.name), ", ");
        let outcome = match status {
            Status::AsStated => "meets the requisites".to_owned(),
            Status::Contrary => format!("fails {those}"),
            Status::Unknown => format!("is not known to meet {those}"),
            Status::BadInput | Status::Interrupted => "was not checked to the end".to_owned(),
        };
        format!(
            "{} {outcome}. The certificates are in {}.",
            model.instance.name,
            self.out.display()
        )
    }
}
