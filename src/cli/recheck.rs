//! `psicert recheck`

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use itertools::Itertools;

use super::supervisor::{Limits, is_interrupted};
use super::{BadInput, Status, files, say};
use crate::export::bundle::{CHECKSUMS, Listing, MANIFEST, Manifest, checksum, listed_checksums};
use crate::extracted::{self, Checker};
use crate::kernel::{self, Certificate, Verdict};
use crate::limits::{Budget, Undecided};
use crate::model::{Document, Keyword};
use crate::search::count;

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Example:
  psicert recheck artefact")]
pub struct Arguments {
    /// A folder that `psicert artifact` wrote
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let manifest: Manifest = serde_json::from_str(&files::read_text(
        &arguments.folder.join(MANIFEST),
    )?)
    .map_err(|error| {
        BadInput::new(format_args!("{}: {error}", arguments.folder.join(MANIFEST).display()))
    })?;
    let mut faults = arguments.changed_files()?;
    faults.extend(arguments.unlisted_statements(&manifest));
    let mut status = Status::AsStated;
    for listing in manifest.results.iter().take_while(|_| !is_interrupted()) {
        let title = format!("{} {}", listing.model, listing.name);
        match arguments.recheck(listing) {
            Ok(how) => say!("{title}: {}, {how}", listing.verdict),
            Err(Undecided::Because(fault)) => faults.push(format!("{title}: {fault}")),
            Err(spent) => {
                eprintln!("{title}: not checked: {}", arguments.limits.explain(&spent));
                status = Status::Unknown;
            }
        }
    }
    faults.iter().for_each(|fault| eprintln!("FAULT {fault}"));
    if is_interrupted() {
        return Ok(Status::Interrupted);
    }
    say!("{}, {}", count(manifest.results.len(), "result"), count(faults.len(), "fault"));
    Ok(if faults.is_empty() { status } else { Status::Contrary })
}

impl Arguments {
    /// A bundle may name only files of its own.
    fn path(&self, relative: &str) -> Result<PathBuf, BadInput> {
        match Path::new(relative).components().all(|part| matches!(part, Component::Normal(_))) {
            true => Ok(self.folder.join(relative)),
            false => Err(BadInput::new(format_args!("{relative} is outside the artefact"))),
        }
    }

    fn text(&self, relative: &str) -> Result<String, Undecided> {
        self.path(relative)
            .and_then(|path| files::read_certificate_text(&path))
            .map_err(|error| Undecided::because(error.cause()))
    }

    fn changed_files(&self) -> Result<Vec<String>, BadInput> {
        let sums = files::read_text(&self.folder.join(CHECKSUMS))?;
        let fault = |(sum, relative): (&str, &str)| match self
            .path(relative)
            .and_then(|path| files::read_bytes(&path))
        {
            Ok(bytes) => {
                (checksum(&bytes) != sum).then(|| format!("{relative}: it has been changed"))
            }
            Err(error) => Some(error.cause().to_owned()),
        };
        Ok(listed_checksums(&sums).filter_map(fault).collect())
    }

    /// So that a result cannot be dropped from the manifest.
    fn unlisted_statements(&self, manifest: &Manifest) -> Vec<String> {
        let listed: BTreeSet<(&str, &str)> = manifest
            .results
            .iter()
            .map(|listing| (listing.model.as_str(), listing.name.as_str()))
            .collect();
        let models = listed.iter().map(|&(model, _)| model).dedup();
        let documents = models.filter_map(|model| {
            Some((model, Document::parse(model, &self.text(model).ok()?).ok()?))
        });
        let statements = documents.flat_map(|(model, document)| {
            document.headings().into_iter().map(move |(name, _)| (model, name.as_str()))
        });
        statements
            .filter(|statement| !listed.contains(statement))
            .map(|(model, name)| format!("{model} {name}: it has no result"))
            .collect()
    }

    /// Says how the result was checked.
    fn recheck(&self, listing: &Listing) -> Result<String, Undecided> {
        let Some(certificate) = &listing.certificate else {
            let needs_none = ["unknown", "estimated"].contains(&listing.verdict.as_str());
            return if needs_none {
                Ok("not checked".into())
            } else {
                Err(Undecided::because("it has no certificate"))
            };
        };
        let (model, certificate, listing) =
            (self.text(&listing.model)?, self.text(certificate)?, listing.clone());
        self.limits
            .supervise(&listing.name.clone(), move |budget| {
                check(&listing, &model, &certificate, budget)
            })
            .outcome
    }
}

fn check(
    listing: &Listing,
    model: &str,
    certificate: &str,
    budget: &Budget,
) -> Result<String, Undecided> {
    let rejected = |rejection| match rejection {
        kernel::Rejection::Unchecked(spent) if spent.is_final() => spent,
        rejection => Undecided::Because(format!("its certificate is rejected: {rejection}")),
    };
    let certificate = Certificate::from_json(certificate).map_err(rejected)?;
    if certificate.source != model || certificate.name != listing.name {
        return Err(Undecided::because("its certificate is for another model or statement"));
    }
    let established = kernel::verify(&certificate, budget).map_err(rejected)?;
    let headings = Document::parse(&listing.model, model)
        .map(|document| document.headings())
        .unwrap_or_default();
    let is_denied = headings
        .iter()
        .any(|&(name, keyword)| name.as_str() == listing.name && keyword == Keyword::Refute);
    let found = (
        established.verdict.to_string(),
        is_denied == (established.verdict == Verdict::Refuted),
        &established.value,
        &established.relative_to,
    );
    if found != (listing.verdict.clone(), listing.as_stated, &listing.value, &listing.relative_to) {
        return Err(Undecided::Because(format!(
            "the manifest misreports it: the certificate shows that it is {}",
            established.verdict
        )));
    }
    let z3 = if established.rests_on_z3() { " with Z3" } else { "" };
    let is_promised = listing.trusts.iter().any(|trusted| trusted == "extracted");
    let extracted = match (passes_extracted(&certificate, budget)?, is_promised) {
        (true, _) => ", and by the extracted checker",
        (false, false) => "",
        (false, true) if Checker::find().is_err() => {
            "; `psicert build-checker` adds the extracted checker"
        }
        (false, true) => {
            return Err(Undecided::because(
                "the extracted checker does not cover it, as the manifest says it does",
            ));
        }
    };
    Ok(format!("checked by the kernel{z3}{extracted}"))
}

/// Whether the extracted checker is built, covers the certificate, and accepts it. That it rejects
/// one is an error.
pub fn passes_extracted(certificate: &Certificate, budget: &Budget) -> Result<bool, Undecided> {
    if Checker::find().is_err() {
        return Ok(false);
    }
    match extracted::verify(certificate, budget) {
        Ok(_) => Ok(true),
        Err(kernel::Rejection::Invalid(reason)) => Err(Undecided::Because(format!(
            "the extracted checker rejects its certificate: {reason}"
        ))),
        Err(kernel::Rejection::Unchecked(spent)) if spent.is_final() => Err(spent),
        Err(kernel::Rejection::Unchecked(_)) => Ok(false),
    }
}
