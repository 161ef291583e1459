//! Decides statements of CMN, BUM and CSDT.

mod case;
pub(crate) mod game;
mod narration;
mod patterns;
mod story;

use super::{Finding, Options};
use crate::kernel::{self, network::Evidence};
use crate::limits::{Budget, Undecided};
use crate::model::Statement;
use crate::model::network::{NetworkModel, NetworkProposition, Topology};
use crate::semantics::network::Machine;

pub fn decide(
    _: &NetworkModel,
    statement: &Statement<NetworkProposition>,
    _: &Options,
    budget: &Budget,
) -> Result<Finding, Undecided> {
    let proposition = &statement.proposition;
    let mut machine = Machine::of(proposition, budget)?;
    let decision = match &proposition.scene.topology {
        Topology::Forall(forall) => patterns::decide(proposition, forall, &mut machine)?,
        _ => case::decide(proposition, &mut machine)?.map(Evidence::Fixed),
    };
    let evidence = kernel::Evidence::Network(decision.evidence);
    let mut finding = Finding::decided(decision.verdict, evidence, decision.explanation);
    finding.details.insert("relative_to".into(), proposition.relative_to().into());
    Ok(finding)
}

struct Decision<E> {
    verdict: kernel::Verdict,
    evidence: E,
    explanation: Vec<String>,
}

impl<E> Decision<E> {
    fn map<F>(self, map: impl FnOnce(E) -> F) -> Decision<F> {
        Decision {
            verdict: self.verdict,
            evidence: map(self.evidence),
            explanation: self.explanation,
        }
    }
}
