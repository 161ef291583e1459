//! Decides statements about automata, and minimises them. Nothing is returned unless the kernel
//! accepts it.

use super::{Outcome, Report, check};
use crate::kernel::requisites::Basis;
use crate::kernel::{Certificate, FORMAT};
use crate::limits::{Budget, Undecided};
use crate::search::{Conclusion, Finding, automata};
use crate::semantics::automata::{Automaton, Hiding, Question, Said};

pub(crate) fn decide(question: Question, budget: &Budget) -> Result<Report, Undecided> {
    let (name, source) = (question.name.clone(), question.source(budget)?);
    certified(name, source, automata::decide(question, budget)?, budget)
}

/// The quotient, called `file`, with the report that it is related to `automaton` as `said`.
pub(crate) fn minimise(
    name: &str,
    automaton: Automaton,
    hiding: Hiding,
    said: Said,
    file: String,
    budget: &Budget,
) -> Result<(Report, Automaton), Undecided> {
    let (least, found) = automata::minimise(&automaton, &hiding, &said, file, budget)?;
    let mut question =
        Question { name: name.into(), automata: vec![automaton, least], hiding, said };
    let (source, least) = (question.source(budget)?, question.automata.remove(1));
    drop(question);
    Ok((certified(name.into(), source, found, budget)?, least))
}

fn certified(
    name: String,
    source: String,
    Finding { conclusion, explanation, details }: Finding,
    budget: &Budget,
) -> Result<Report, Undecided> {
    let Conclusion::Decided(verdict, evidence) = conclusion else {
        return Err(Undecided::because("nothing about automata is estimated"));
    };
    let certificate = Certificate {
        format: FORMAT,
        name,
        verdict,
        source,
        explanation: explanation.clone(),
        basis: Basis::default(),
        evidence: *evidence,
    };
    let established = check(&certificate, budget)?;
    let outcome = Outcome::Certified(Box::new(certificate), Some(established));
    Ok(Report { outcome, explanation, details })
}
