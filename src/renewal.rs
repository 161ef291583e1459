//! Opens stored certificates whose evidence takes a step that the kernel does not accept.
//!
//! Format 1 allowed some steps that are sound only in ordinary instances. A true verdict that took
//! one in an odd instance has no valid evidence to translate, so its statement is decided again.

use crate::certify::{Certifier, Outcome};
use crate::kernel::requisites::leans_on_termination;
use crate::kernel::{self, Certificate, Established, Evidence, Rejection};
use crate::limits::{Budget, Undecided, with_deep_stack};
use crate::logic::smt::{Rules, Signature};
use crate::logic::symbolic::sight::may_find_restricted_names;
use crate::model::network::{Scene, Topology};
use crate::model::{Assertions, Calculus, Data, Document, Model, Requisite};
use crate::search::Options;

/// Checks a certificate, as [`kernel::verify`] does. If that fails in an instance for which format
/// 1 allowed an unsound step, the kernel is given new evidence, and a note in the result says so.
pub(crate) fn verify(certificate: &Certificate, budget: &Budget) -> Result<Established, Rejection> {
    kernel::verify(certificate, budget).or_else(|rejection| {
        let document = Document::parse_within("source", &certificate.source, budget).ok();
        match document.filter(|it| with_deep_stack(|| may_take_withdrawn_step(certificate, it))) {
            Some(document) if budget.check().is_ok() => {
                renew(certificate, document, rejection, budget)
            }
            _ => Err(rejection),
        }
    })
}

fn renew(
    certificate: &Certificate,
    document: Document,
    rejection: Rejection,
    budget: &Budget,
) -> Result<Established, Rejection> {
    let report =
        Certifier::new(document, budget).certify(&certificate.name, &Options::default(), budget);
    match report.map(|report| report.outcome) {
        Ok(Outcome::Certified(_, Some(mut found))) if found.verdict == certificate.verdict => {
            found.notes.push(format!(
                "its own evidence was not accepted ({rejection}), so the statement was decided again"
            ));
            Ok(found)
        }
        Ok(Outcome::Certified(_, Some(found))) => Err(Rejection::Invalid(format!(
            "{rejection}; the statement is in fact {}",
            found.verdict
        ))),
        Err(Undecided::Interrupted) => Err(Undecided::Interrupted.into()),
        _ => Err(rejection),
    }
}

fn may_take_withdrawn_step(certificate: &Certificate, document: &Document) -> bool {
    match &document.calculus {
        Calculus::Psi(model) => {
            rewrites_a_constant(&model.data)
                || evaluates_too_early(certificate, model)
                || has_existential_formulas(model)
                || is_beyond_the_encoding(certificate, model)
        }
        Calculus::Network(model) => model.statements.iter().any(|it| {
            let Scene { library, topology } = &*it.proposition.scene;
            rewrites_a_constant(&library.world.data)
                || (matches!(topology, Topology::Forall(_))
                    && !library.world.data.rewrites.is_empty())
        }),
        Calculus::Energy(model) => (model.statements.first())
            .is_some_and(|it| rewrites_a_constant(&it.proposition.setting.world().data)),
    }
}

fn rewrites_a_constant(data: &Data) -> bool {
    !data.sorts.is_empty() && data.rewrites.iter().any(|rule| rule.left.parts().is_empty())
}

fn evaluates_too_early(certificate: &Certificate, model: &Model) -> bool {
    let needed = [Requisite::Confluence, Requisite::Termination];
    matches!(certificate.evidence, Evidence::Law(_))
        && !model.data.rewrites.is_empty()
        && !needed.iter().all(|requisite| certificate.basis.0.contains_key(requisite))
}

fn has_existential_formulas(model: &Model) -> bool {
    matches!(model.instance.assertions, Assertions::Formulas(_)) && may_find_restricted_names(model)
}

fn is_beyond_the_encoding(certificate: &Certificate, model: &Model) -> bool {
    !Rules::new(&Signature::new(&model.data), &model.instance).is_faithful()
        || (leans_on_termination(model)
            && !certificate.basis.0.contains_key(&Requisite::Termination))
}
