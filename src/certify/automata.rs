//! Compares and minimises automata. Nothing is returned unless the kernel accepts it.

use serde_json::Map;

use super::{Outcome, Report, check};
use crate::kernel::network::{self, Argument, Case};
use crate::kernel::requisites::Basis;
use crate::kernel::{Certificate, Evidence, FORMAT, Verdict};
use crate::limits::{Budget, Undecided};
use crate::model::Behaviour;
use crate::search::automata::{self, Found};
use crate::semantics::automata::{Automaton, Comparison, Hiding};

pub(crate) fn compare(comparison: Comparison, budget: &Budget) -> Result<Report, Undecided> {
    let (name, source) = (comparison.name.clone(), comparison.source(budget)?);
    certified(name, source, automata::decide(comparison, budget)?, budget)
}

/// The quotient, called `file`, with the report that it is bisimilar to `automaton`.
pub(crate) fn minimise(
    name: &str,
    automaton: Automaton,
    hiding: Hiding,
    weak: bool,
    file: String,
    budget: &Budget,
) -> Result<(Report, Automaton), Undecided> {
    let (least, found) = automata::minimise(&automaton, &hiding, weak, file, budget)?;
    let behaviour = Behaviour { weak, symmetric: true };
    let comparison =
        Comparison { name: name.into(), automata: [automaton, least], hiding, behaviour };
    let source = comparison.source(budget)?;
    let Comparison { name, automata: [given, least], .. } = comparison;
    drop(given);
    Ok((certified(name, source, found, budget)?, least))
}

fn certified(
    name: String,
    source: String,
    found: Found,
    budget: &Budget,
) -> Result<Report, Undecided> {
    let Found { partition, argument, explanation } = found;
    let is_proof = matches!(argument, Argument::Relation(_));
    let certificate = Certificate {
        format: FORMAT,
        name,
        verdict: if is_proof { Verdict::Proved } else { Verdict::Refuted },
        source,
        explanation: explanation.clone(),
        basis: Basis::default(),
        evidence: Evidence::Network(network::Evidence::Fixed(Case::Classes {
            partition,
            argument,
        })),
    };
    let established = check(&certificate, budget)?;
    let outcome = Outcome::Certified(Box::new(certificate), Some(established));
    Ok(Report { outcome, explanation, details: Map::new() })
}
