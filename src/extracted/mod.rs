//! Checking by the program extracted from Coq. `docs/format/extracted.md` describes its input.
//!
//! Only what writes down the problem is trusted here: `model`, `property`, `network::{syntax,
//! problem}`, and the problems in `automata` and `energy`. The other writers fill in what the kernel
//! would find for itself, and the extracted checker rechecks all of it.

mod algebra;
mod automata;
mod browser;
mod claims;
mod composition;
mod counterexample;
mod energy;
mod evidence;
mod laws;
mod model;
mod network;
mod observations;
mod partition;
mod program;
mod property;
mod reach;
mod relation;
mod rounds;
mod strategy;
mod symbolic;
mod writer;

pub(crate) use browser::BrowserChecker;
pub(crate) use program::output_of;
pub use program::{CHECKER_VARIABLE, Checker};

use self::evidence::Elaboration;
use self::writer::Writer;
use crate::kernel::finite::Attack;
use crate::kernel::states::StateTable;
use crate::kernel::{self, Certificate, Context, Established, Evidence, Rejection, Verdict};
use crate::limits::{Budget, Undecided, with_deep_stack};
use crate::model::{Calculus, Model, Proposition, Requisite};
use crate::semantics::automata::is_source;

/// Checks a certificate with the extracted checker, and with nothing else. What that does not
/// cover is `Rejection::Unchecked`.
pub fn verify(certificate: &Certificate, budget: &Budget) -> Result<Established, Rejection> {
    let elaborated = elaborate(certificate, budget)?;
    let printed = Checker::find()?.run(&[], &elaborated, budget)?;
    let keyword = if certificate.verdict == Verdict::Proved { "claim" } else { "refute" };
    let heading = format!("{keyword} {}: ", certificate.name);
    let statement = printed.lines().last().and_then(|line| line.strip_prefix(&heading));
    let statement = statement.and_then(|statement| statement.strip_suffix(';'));
    let statement = statement
        .ok_or_else(|| Undecided::because("the extracted checker did not print the statement"))?;
    Ok(Established::new(certificate.verdict, statement))
}

/// The certificate as the extracted checker reads it.
pub fn elaborate(certificate: &Certificate, budget: &Budget) -> Result<String, Rejection> {
    if is_source(&certificate.source) {
        return automata::elaborate(certificate, budget);
    }
    with_deep_stack(|| {
        let document = kernel::load(&certificate.source, budget)?;
        let model = match &document.calculus {
            Calculus::Psi(model) => model,
            Calculus::Network(model) => return network::elaborate(model, certificate, budget),
            Calculus::Energy(model) => return energy::elaborate(model, certificate, budget),
        };
        let problem = model::Problem::new(model, &certificate.name)?;
        Ok(problem.write(certificate.verdict)? + &evidence(certificate, &problem, budget)?)
    })
}

/// A model with one of its statements and no evidence: enough for `--model` and `--transitions`.
pub fn pose(model: &Model, name: &str, verdict: Verdict) -> Result<String, Rejection> {
    Ok(model::Problem::new(model, name)?.write(verdict)?)
}

fn evidence(
    certificate: &Certificate,
    problem: &model::Problem<'_>,
    budget: &Budget,
) -> Result<String, Rejection> {
    // The basis only says how the states are to be read. The checker proves the requisites again.
    let proved = certificate.basis.0.keys().copied().collect();
    let context = Context { model: problem.model, proved: &proved, budget };
    let missing = Requisite::STRUCTURAL.iter().find(|requisite| !proved.contains(requisite));
    let has_axioms = problem.model.instance.axioms().is_some();
    match (problem.proposition, &certificate.evidence, missing) {
        (Proposition::Behaves(..), Evidence::Mirror(_), _) => {
            Ok(Writer::new(problem, 0).finish("mirror", Vec::new()))
        }
        // The checker finds these proofs again by itself.
        (Proposition::Behaves(..), Evidence::Sealed(_), None) => Ok(uniform(problem)),
        (Proposition::Behaves(..), Evidence::Symbolic(_), None) if has_axioms => {
            Ok(uniform(problem))
        }
        (_, Evidence::Law(_) | Evidence::Algebra(_), _) if has_axioms => {
            Err(uncovered("it argues by laws, and its assertions are not tables").into())
        }
        (Proposition::Requisite(_), Evidence::Requisite(evidence), _) => {
            counterexample::write(problem, evidence)
        }
        (Proposition::StructurallyCongruent(..), Evidence::Law(evidence), _)
        | (_, Evidence::Law(evidence), None) => {
            laws::write(problem, evidence, certificate.verdict, context)
        }
        (_, Evidence::Algebra(evidence), None) => laws::write_algebra(problem, evidence, context),
        (_, _, Some(requisite)) => {
            Err(uncovered(&format!("it does not show {}", requisite.keyword())).into())
        }
        (_, Evidence::Composition(it), None) => composition::write(problem, it, context),
        (_, evidence, None) => basic_evidence(problem, evidence, context),
    }
}

/// Evidence about transitions, which may also stand inside an argument by laws.
fn basic_evidence(
    problem: &model::Problem<'_>,
    evidence: &Evidence,
    context: Context<'_>,
) -> Result<String, Rejection> {
    match (problem.proposition, evidence) {
        (_, Evidence::Symbolic(_)) if problem.model.instance.axioms().is_some() => {
            Err(uncovered("its evidence is symbolic").into())
        }
        (_, Evidence::Symbolic(proof)) => {
            symbolic::write(problem, std::slice::from_ref(proof), context)
        }
        (Proposition::Reaches(_), Evidence::Reach(evidence)) => {
            reach::write(problem, evidence, context)
        }
        (Proposition::Satisfies(goal), Evidence::Property(evidence)) => {
            claims::write(problem, goal, evidence, context)
        }
        (Proposition::Observes(observed), Evidence::Observation(evidence)) => {
            observations::write(problem, observed, evidence, context)
        }
        (Proposition::Behaves(behaviour, comparand), evidence) => {
            let start = |states: &StateTable| {
                let writer = Writer::new(problem, states.copies);
                Ok(Elaboration::new(*behaviour, comparand, states.load(context)?, writer))
            };
            comparison(problem, evidence, start)
        }
        _ => Err(misplaced()),
    }
}

fn comparison<'a>(
    problem: &model::Problem<'_>,
    evidence: &Evidence,
    start: impl Fn(&StateTable) -> Result<Elaboration<'a>, Rejection>,
) -> Result<String, Rejection> {
    let has_tables = !problem.model.instance.has_only_unit();
    match evidence {
        // With tables, the only explicit proof is that the two agents have one state.
        Evidence::Relation(_) | Evidence::Partition(_) if has_tables => {
            Ok(Writer::new(problem, 0).finish("same", Vec::new()))
        }
        Evidence::Relation(relation) => start(&relation.states)?.relation(relation),
        Evidence::Partition(partition) => start(&partition.states)?.partition(partition),
        Evidence::Strategy(strategy) => {
            let only_moves =
                strategy.plays.iter().all(|play| matches!(play.attack, Attack::Move(..)));
            match has_tables || !only_moves {
                true => start(&strategy.states)?.rounds(strategy),
                false => start(&strategy.states)?.strategy(strategy),
            }
        }
        _ => Err(misplaced()),
    }
}

fn uniform(problem: &model::Problem<'_>) -> String {
    Writer::new(problem, 0).finish("uniform", Vec::new())
}

fn misplaced() -> Rejection {
    Rejection::invalid("its evidence is for another kind of statement")
}

fn uncovered(why: &str) -> Undecided {
    Undecided::Because(format!("it is outside what the extracted checker covers: {why}"))
}
