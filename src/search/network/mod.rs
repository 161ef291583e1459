//! Decides statements of CMN, BUM and CSDT.

mod case;
pub(crate) mod game;
mod narration;
mod patterns;
mod story;

use super::{Finding, Options};
use crate::kernel::{
    self,
    network::{Evidence, Folded},
};
use crate::limits::{Budget, Undecided};
use crate::model::network::{Network, NetworkModel, NetworkProposition, Node, Topology};
use crate::model::{Dialect, Statement};
use crate::semantics::network::Machine;

/// Up to so many are kept, so that the story of a refutation can tell each move.
const FEW_VARIANTS: usize = 16;

pub fn decide(
    _: &NetworkModel,
    statement: &Statement<NetworkProposition>,
    _: &Options,
    budget: &Budget,
) -> Result<Finding, Undecided> {
    let proposition = &statement.proposition;
    let mut machine = Machine::of(proposition, budget)?;
    let is_folded = variants(proposition) > FEW_VARIANTS && machine.fold();
    let mut decision = match &proposition.scene.topology {
        Topology::Forall(forall) => patterns::decide(proposition, forall, &mut machine)?,
        _ => case::decide(proposition, &mut machine)?.map(Evidence::Fixed),
    };
    let evidence = match is_folded {
        true => kernel::Evidence::Folded(Folded { evidence: decision.evidence }),
        false => kernel::Evidence::Network(decision.evidence),
    };
    decision.explanation.extend(is_folded.then(|| match proposition.scene.library.world.dialect {
        Dialect::Csdt => "the beliefs are left out, since no process reads them".to_owned(),
        _ => "moves are left out: a node acts from any place that it can reach".to_owned(),
    }));
    let mut finding = Finding::decided(decision.verdict, evidence, decision.explanation);
    finding.details.insert("relative_to".into(), proposition.relative_to().into());
    Ok(finding)
}

/// How many states may differ only in what folding leaves out.
fn variants(proposition: &NetworkProposition) -> usize {
    let world = &proposition.scene.library.world;
    let of_network = |network: &Network| {
        let of_node = |node: &Node| {
            let places = if node.mobile { world.locations.len() } else { 1 };
            match world.dialect {
                Dialect::Csdt if proposition.stationary => 1,
                Dialect::Csdt => 4_usize.saturating_pow(network.nodes.len() as u32 - 1),
                Dialect::Bum => 2 * places,
                _ => places,
            }
        };
        network.nodes.iter().map(of_node).fold(1, usize::saturating_mul)
    };
    proposition.networks().map(of_network).max().unwrap_or(1)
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
