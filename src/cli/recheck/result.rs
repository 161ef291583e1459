//! Holds one result of a manifest against its model and its certificate.

use indexmap::IndexMap;

use crate::cli::checking::{self, Coverage, Refusal};
use crate::cli::inventory::Inventory;
use crate::cli::model_text::{Likeness, ModelText};
use crate::cli::reading::certificate_text;
use crate::export::Ruling;
use crate::export::bundle::Listing;
use crate::extracted::Checker;
use crate::kernel::{Certificate, Established, Verdict};
use crate::limits::{Budget, Undecided};
use crate::model::{Document, Keyword, Unloaded};

pub(super) struct BundledModel {
    source: String,
    pub text: ModelText,
    pub keywords: IndexMap<&'static str, Keyword>,
}

fn fault<T>(why: impl Into<String>) -> Result<T, Refusal> {
    Err(Refusal::Rejected(why.into()))
}

impl BundledModel {
    pub fn load(inventory: &Inventory, path: &str, budget: &Budget) -> Result<Self, Refusal> {
        // Its path begins each line that is printed, and must not read as a verdict.
        if path.contains(|it: char| it.is_whitespace() || it == ':') {
            return fault("no model of an artefact has such a name");
        }
        let source = certificate_text(&inventory.path(path)?, budget)?;
        let headings = match Document::parse_within(path, &source, budget) {
            Ok(document) => document.headings(),
            Err(Unloaded::Stopped(reason)) => return Err(Refusal::Unchecked(reason)),
            Err(Unloaded::Bad(error)) => return fault(format!("it does not load:\n{error}")),
        };
        let keywords = headings.into_iter().map(|(name, keyword)| (name.as_str(), keyword));
        Ok(Self { text: ModelText::of(&source), source, keywords: keywords.collect() })
    }

    /// Says how the result was checked, and in further lines what was established.
    pub fn check(
        &self,
        inventory: &Inventory,
        listing: &Listing,
        needs_extracted: bool,
        budget: &Budget,
    ) -> Result<(String, Vec<String>), Refusal> {
        let Some(&keyword) = self.keywords.get(listing.name.as_str()) else {
            return fault("its model has no such statement");
        };
        let Some(path) = &listing.certificate else {
            let needs_none = matches!(
                (Ruling::named(&listing.verdict), keyword),
                (Some(Ruling::Unknown), _) | (Some(Ruling::Estimated), Keyword::Estimate)
            );
            return match needs_none {
                true if needs_extracted => {
                    let reason = format!("it is {}, and so has no certificate", listing.verdict);
                    Err(Refusal::Unchecked(Undecided::Because(reason)))
                }
                true => Ok(("not checked".into(), Vec::new())),
                false => fault("it has no certificate"),
            };
        };
        let certificate =
            checking::read_certificate(&inventory.path(path)?, budget).map_err(rejected)?;
        if certificate.name != listing.name || !self.is_subject_of(&certificate) {
            return fault("its certificate is for another model or statement");
        }
        let established = checking::by_kernel(&certificate, budget).map_err(rejected)?;
        require_reported(listing, keyword, &established)?;
        let extracted = match checking::is_renewed(&established) {
            true if needs_extracted => {
                return Err(Refusal::Unchecked(Undecided::because("its evidence is outdated")));
            }
            true => "",
            false => by_extracted(&certificate, listing, needs_extracted, budget)?,
        };
        let z3 = if established.rests_on_z3() { " with Z3" } else { "" };
        let contrary = if listing.as_stated { "" } else { "NOT AS STATED, " };
        let Established { statement, value, relative_to, notes, .. } = established;
        let details = [
            Some(statement),
            value.map(|value| format!("value: {value}")),
            relative_to.map(|confines| format!("relative to {confines}")),
        ];
        let how = format!("{contrary}checked by the kernel{z3}{extracted}");
        Ok((how, details.into_iter().flatten().chain(notes).collect()))
    }

    fn is_subject_of(&self, certificate: &Certificate) -> bool {
        let is_excerpt = || {
            ModelText::of(&certificate.source).likeness(&certificate.name, &self.text)
                == Likeness::Same
        };
        certificate.source == self.source || (self.text.has_many_statements() && is_excerpt())
    }
}

fn rejected(refusal: Refusal) -> Refusal {
    match refusal {
        Refusal::Rejected(why) => Refusal::Rejected(format!("its certificate is rejected: {why}")),
        other => other,
    }
}

/// What to add to "checked by the kernel".
fn by_extracted(
    certificate: &Certificate,
    listing: &Listing,
    is_needed: bool,
    budget: &Budget,
) -> Result<&'static str, Refusal> {
    let is_promised = listing.trusts.iter().any(|trusted| trusted == "extracted");
    match checking::coverage(certificate, budget).map_err(rejected)? {
        Coverage::Accepted => Ok(", and by the extracted checker"),
        Coverage::Beyond(_) if is_promised => {
            fault("the extracted checker does not cover it, as the manifest says it does")
        }
        _ if !is_needed && !is_promised => Ok(""),
        _ if !is_needed && Checker::find().is_err() => {
            Ok("; `psicert build-checker` adds the extracted checker")
        }
        Coverage::Beyond(reason) | Coverage::Unavailable(reason) => Err(Refusal::Unchecked(reason)),
    }
}

fn require_reported(
    listing: &Listing,
    keyword: Keyword,
    established: &Established,
) -> Result<(), Refusal> {
    let Established { verdict, value, relative_to, .. } = established;
    let as_stated = (keyword == Keyword::Refute) == (*verdict == Verdict::Refuted);
    let reported =
        (Ruling::named(&listing.verdict), listing.as_stated, &listing.value, &listing.relative_to);
    if reported != (Some((*verdict).into()), as_stated, value, relative_to) {
        return fault(format!(
            "the manifest misreports it: the certificate shows that it is {verdict}"
        ));
    }
    Ok(())
}
