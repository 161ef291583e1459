//! Decides one statement within the limits, and has the verdict checked as the flags ask.

use std::path::Path;
use std::sync::Arc;

use super::checking::add_kept_queries;
use super::model_text::{MANY_STATEMENTS, ModelText};
use super::supervisor::Supervised;
use super::tasks::{Point, Settings, Task};
use crate::certify::{self, Certifier, Outcome, Report, names_a_place};
use crate::export::bundle::distinct_stems;
use crate::extracted::{self, Checker};
use crate::kernel::{Certificate, Evidence, Rejection};
use crate::limits::{Budget, Undecided, alongside, memory};
use crate::model::{Document, Word};
use crate::search::Options;

/// A task, with what depends on the other statements of its model.
pub(super) struct Job {
    pub task: Task,
    /// What its files are called, before the point of a sweep.
    pub stem: String,
    /// Only for a model whose certificates carry excerpts.
    pub text: Option<Arc<ModelText>>,
}

impl Job {
    pub fn all_of(file: &Path, certifier: &Arc<Certifier>, point: &Point) -> Vec<Self> {
        let (document, headings) = (&certifier.document, certifier.document.headings());
        let is_excerpted = headings.len() > MANY_STATEMENTS;
        let text = is_excerpted.then(|| Arc::new(ModelText::of(&document.source)));
        let names: Vec<&str> = headings.iter().map(|(name, _)| name.as_str()).collect();
        let job = |((name, keyword), stem)| {
            let (file, certifier, point) = (file.to_owned(), Arc::clone(certifier), point.clone());
            Self { task: Task { file, certifier, name, keyword, point }, stem, text: text.clone() }
        };
        headings.into_iter().zip(distinct_stems(&names)).map(job).collect()
    }
}

/// What is done with a certificate that the search has found.
#[derive(Clone, Copy, Default)]
pub(super) struct Checks {
    pub kernel: bool,
    /// Adds all else that the kernel asks of Z3 to the obligations.
    pub keeps_queries: bool,
    /// Makes its JSON while the kernel checks it.
    pub makes_text: bool,
}

impl Settings {
    /// The report, and the certificate's text if that was made.
    pub(super) fn settle(
        &self,
        certifier: &Arc<Certifier>,
        name: Word,
        model_text: Option<Arc<ModelText>>,
        checks: Checks,
    ) -> (Supervised<Report>, Option<String>) {
        let (certifier, options) = (Arc::clone(certifier), Options { seed: self.seed });
        let needs_extracted = self.extracted;
        let Supervised { outcome, time, progress } =
            self.limits.supervise(name.as_str(), move |budget| {
                needs_extracted.then(Checker::find).transpose()?;
                let mut report = certifier.search(name.as_str(), &options, budget)?;
                let text = checks.apply(&mut report, model_text.as_deref(), budget)?;
                if needs_extracted {
                    require_extracted(report.certificate(), budget)?;
                }
                Ok((report, text))
            });
        let (outcome, text) = match outcome {
            Ok((report, text)) => (Ok(report), text),
            Err(reason) => (Err(reason), None),
        };
        (Supervised { outcome, time, progress }, text)
    }
}

impl Checks {
    fn apply(
        self,
        report: &mut Report,
        text: Option<&ModelText>,
        budget: &Budget,
    ) -> Result<Option<String>, Undecided> {
        let Outcome::Certified(certificate, established) = &mut report.outcome else {
            return Ok(None);
        };
        if let Some(excerpt) = text.and_then(|text| excerpt_for(certificate, text, budget)) {
            certificate.source = excerpt;
        }
        if !self.kernel {
            return Ok(None);
        }
        if self.keeps_queries {
            budget.keep_queries();
        }
        let check = || certify::check(certificate, budget);
        let make_text = || {
            // The kernel's thread cannot use what the search's has freed.
            memory::release();
            Some(certificate.to_json())
        };
        let (text, checked) =
            if self.makes_text { alongside(make_text, check) } else { (None, check()) };
        add_kept_queries(established.insert(checked?), &certificate.evidence, budget);
        Ok(text)
    }
}

fn excerpt_for(certificate: &Certificate, text: &ModelText, budget: &Budget) -> Option<String> {
    // Only a proof by laws draws on other statements, and so on their definitions.
    let lemmas = match &certificate.evidence {
        Evidence::Law(proof) => serde_json::to_string(proof).ok()?,
        Evidence::Algebra(proof) => serde_json::to_string(proof).ok()?,
        _ => String::new(),
    };
    let excerpt = text.excerpt(&certificate.name, &lemmas)?;
    // A place counts the lines of the whole source, and a target may name another statement's node.
    let stands_alone = !names_a_place(&certificate.explanation)
        && Document::parse_within("source", &excerpt, budget).is_ok();
    stands_alone.then_some(excerpt)
}

/// Fails unless the extracted checker accepts a certificate that the kernel has accepted.
pub(super) fn require_extracted(
    certificate: Option<&Certificate>,
    budget: &Budget,
) -> Result<(), Undecided> {
    let certificate = certificate.ok_or_else(|| {
        Undecided::because("an estimate has no certificate for the extracted checker")
    })?;
    // What the search found must not show through an `unknown`.
    budget.report(String::new());
    extracted::verify(certificate, budget).map(drop).map_err(|rejection| match rejection {
        Rejection::Unchecked(reason) => reason,
        Rejection::Invalid(reason) => Undecided::Because(format!(
            "the two checkers disagree, which is a fault in psicert; the extracted one says: {reason}"
        )),
    })
}
