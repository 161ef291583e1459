//! Compositional minimisation, and its certificates.

mod families;
pub mod forgeries;
pub mod random;

use psicert::certify::Certifier;
use psicert::kernel::{Certificate, FORMAT};
use psicert::search::{Conclusion, decide_by_composition};

use crate::support::budget;

/// An unchecked certificate of the first statement, with every group minimised that can be.
pub fn composed(certifier: &Certifier) -> Option<Certificate> {
    let decided = certifier.with_context(&budget(), |context| {
        let statement = &context.model.statements[0];
        Ok(decide_by_composition(context, &statement.proposition)?.zip(Some(statement.name)))
    });
    let (finding, name) = decided.unwrap()?;
    let Conclusion::Decided(verdict, evidence) = finding.conclusion else { panic!("no verdict") };
    Some(Certificate {
        format: FORMAT,
        name: name.to_string(),
        verdict,
        source: certifier.document.source.clone(),
        explanation: finding.explanation,
        basis: certifier.survey.proved.clone(),
        evidence: *evidence,
    })
}
