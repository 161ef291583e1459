//! The certificate format and its checker. Nothing here trusts, or imports, the search.

pub(crate) mod automata;
mod certificate;
pub(crate) mod composition;
pub mod energy;
pub mod finite;
pub mod laws;
pub mod mirror;
pub mod network;
pub mod observations;
mod outcome;
pub mod pool;
pub mod properties;
pub mod reach;
pub mod requisites;
pub mod states;
pub mod symbolic;

use std::collections::BTreeSet;

pub use certificate::{Certificate, Evidence, FORMAT};
pub use outcome::{Established, Rejection, Verdict, lookup};
pub(crate) use outcome::{Within, require};

use crate::limits::{Budget, with_deep_stack};
use crate::model::{Calculus, Document, Model, Proposition, Requisite, Statement, Unloaded};
use crate::semantics::automata::is_source;

/// What a check, or a search, of a psi-calculus statement may draw on.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub model: &'a Model,
    /// The requisites that are proved of the instance.
    pub proved: &'a BTreeSet<Requisite>,
    pub budget: &'a Budget,
}

impl Context<'_> {
    /// Whether Theorems 8, 10 and 11 apply.
    pub fn is_lawful(&self) -> bool {
        Requisite::STRUCTURAL.iter().all(|requisite| self.proved.contains(requisite))
    }

    /// Whether every term is known to have a value.
    pub(crate) fn evaluation_ends(&self) -> bool {
        self.model.data.rewrites.is_empty() || self.proved.contains(&Requisite::Termination)
    }
}

/// Checks a certificate against the statement that its `source` and `name` give.
pub fn verify(certificate: &Certificate, budget: &Budget) -> Result<Established, Rejection> {
    let answers = budget.answers();
    let mut established = with_deep_stack(|| verify_here(certificate, budget))?;
    // The solver's own count, so that no check can forget to own up to it.
    established.consulted_solver |=
        budget.answers() > answers && established.obligations.is_empty();
    Ok(established)
}

fn verify_here(certificate: &Certificate, budget: &Budget) -> Result<Established, Rejection> {
    let check = if is_source(&certificate.source) { automata::check } else { check_on_model };
    let established = check(certificate, budget)?;
    require!(
        established.verdict == certificate.verdict,
        "it says {}, but its evidence shows that the statement is {}",
        certificate.verdict,
        established.verdict
    );
    Ok(established)
}

/// The model in a certificate's source.
pub(crate) fn load(source: &str, budget: &Budget) -> Result<Document, Rejection> {
    Document::parse_within("source", source, budget).map_err(|unloaded| match unloaded {
        Unloaded::Stopped(reason) => reason.into(),
        Unloaded::Bad(error) => Rejection::Invalid(format!("its source does not load:\n{error}")),
    })
}

fn check_on_model(certificate: &Certificate, budget: &Budget) -> Result<Established, Rejection> {
    let document = load(&certificate.source, budget)?;
    let name = &certificate.name;
    let established = match (&document.calculus, &certificate.evidence) {
        (Calculus::Psi(model), evidence) => {
            let proposition = &named(&model.statements, name)?.proposition;
            let (proved, obligations) = certificate.basis.check(model, budget)?;
            let mut established =
                check(Context { model, proved: &proved, budget }, proposition, evidence)?;
            established.obligations.splice(0..0, obligations);
            established
        }
        (Calculus::Network(model), Evidence::Network(evidence)) => {
            network::check(model, named(&model.statements, name)?, evidence, budget)?
        }
        (Calculus::Network(model), Evidence::Folded(folded)) => {
            folded.check(&named(&model.statements, name)?.proposition, budget)?
        }
        (Calculus::Energy(model), Evidence::Energy(evidence)) => {
            energy::check(model, named(&model.statements, name)?, evidence, budget)?
        }
        (Calculus::Energy(model), Evidence::Bounds(bounds)) => {
            bounds.check(&named(&model.statements, name)?.proposition, budget)?
        }
        _ => return Err(Rejection::invalid("its evidence is for another calculus")),
    };
    Ok(established)
}

/// Checks evidence about a proposition of a psi-calculus.
pub fn check(
    context: Context<'_>,
    proposition: &Proposition,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    match (proposition, evidence) {
        (Proposition::Behaves(behaviour, comparand), Evidence::Relation(relation)) => relation
            .check(context, *behaviour, comparand)
            .map(|()| Established::new(Verdict::Proved, proposition)),
        (Proposition::Behaves(behaviour, comparand), Evidence::Partition(partition)) => partition
            .check(context, *behaviour, comparand)
            .map(|()| Established::new(Verdict::Proved, proposition)),
        (Proposition::Behaves(behaviour, comparand), Evidence::Strategy(strategy)) => {
            let consulted_solver = strategy.check(context, *behaviour, comparand)?;
            Ok(Established { consulted_solver, ..Established::new(Verdict::Refuted, proposition) })
        }
        (Proposition::Reaches(goal), Evidence::Reach(evidence)) => {
            reach::check(context, goal, evidence)
        }
        (Proposition::Requisite(requisite), Evidence::Requisite(evidence)) => {
            requisites::check(context, *requisite, evidence)
        }
        (Proposition::Behaves(behaviour, comparand), Evidence::Symbolic(evidence)) => {
            symbolic::check(context, *behaviour, comparand, evidence)
        }
        (Proposition::Behaves(behaviour, comparand), Evidence::Sealed(evidence)) => {
            evidence.check(context, *behaviour, comparand)
        }
        (Proposition::Satisfies(goal), Evidence::Property(evidence)) => {
            properties::check(context, goal, evidence)
        }
        (Proposition::Observes(observed), Evidence::Observation(evidence)) => {
            observations::check(context, observed, evidence)
        }
        (_, Evidence::Mirror(mirror)) => mirror.check(context, proposition),
        (_, Evidence::Composition(composition)) => composition.check(context, proposition),
        (Proposition::Behaves(behaviour, comparand), Evidence::Algebra(evidence)) => {
            laws::algebra::check(context, *behaviour, comparand, evidence)
        }
        (_, Evidence::Law(evidence)) => laws::check(context, proposition, evidence),
        _ => Err(Rejection::invalid("its evidence is for another kind of statement")),
    }
}

pub(crate) fn named<'a, P>(
    statements: &'a [Statement<P>],
    name: &str,
) -> Result<&'a Statement<P>, Rejection> {
    let statement = statements.iter().find(|statement| statement.name.as_str() == name);
    statement
        .ok_or_else(|| Rejection::Invalid(format!("its source has no statement called {name}")))
}
