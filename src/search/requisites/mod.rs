//! Decides requisites. Whatever is found here has passed the kernel's check, with less effort.

mod bounded;
mod endless;
mod forks;
mod loops;
mod orders;
mod proofs;
mod samples;
mod witnesses;

use itertools::Itertools;

use self::witnesses::Hunt;
use super::Finding;
use crate::kernel::requisites::{Basis, Evidence, Session, by_construction};
use crate::kernel::{self, Context, Rejection, Verdict};
use crate::limits::{Budget, Undecided};
use crate::model::{Model, Name, Requisite, Term, Word};

/// Evidence either way, and the gist of it in one line.
#[derive(Clone, Debug)]
struct Answer {
    evidence: Evidence,
    gist: String,
}

/// How long to look for a counterexample. The search for a proof is always the same.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Depth {
    Brief,
    Thorough,
}

pub fn decide(context: Context<'_>, requisite: Requisite) -> Result<Finding, Undecided> {
    let Answer { evidence, gist } = Session::with(context.model, context.budget, |session| {
        session.terminates = context.evaluation_ends();
        settle(session, requisite, Depth::Thorough)
    })?;
    Ok(Finding::decided(evidence.verdict(), kernel::Evidence::Requisite(evidence), vec![gist]))
}

/// What is known of an instance's requisites.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    pub proved: Basis,
    /// Each with its counterexample, in one line.
    pub refuted: Vec<(Requisite, String)>,
}

/// Tries every requisite, with a bounded effort that is the same on every run.
pub fn survey(model: &Model, budget: &Budget) -> Result<Survey, Undecided> {
    Session::with(model, budget, |session| {
        let mut survey = Survey::default();
        // The other proofs may lean on termination.
        for requisite in
            Requisite::ALL.into_iter().sorted_by_key(|&it| it != Requisite::Termination)
        {
            match settle(session, requisite, Depth::Brief) {
                Ok(Answer { evidence, .. }) if evidence.verdict() == Verdict::Proved => {
                    session.terminates |= requisite == Requisite::Termination;
                    survey.proved.0.insert(requisite, evidence);
                }
                Ok(Answer { gist, .. }) => survey.refuted.push((requisite, gist)),
                Err(reason) if reason.is_final() => return Err(reason),
                Err(_) => {}
            }
        }
        survey.refuted.sort();
        Ok(survey)
    })
}

fn settle(
    session: &mut Session<'_>,
    requisite: Requisite,
    depth: Depth,
) -> Result<Answer, Undecided> {
    session.is_patient = false;
    session.begin(requisite);
    if let Some(reason) = by_construction(session.model, requisite) {
        let gist = format!("by construction: {reason}");
        return Ok(Answer { evidence: Evidence::ByConstruction, gist });
    }
    match requisite {
        Requisite::Termination => settle_termination(session),
        Requisite::Confluence => settle_confluence(session),
        Requisite::FiniteTables => settle_finiteness(session),
        _ => settle_entailment(session, requisite, depth),
    }
}

/// Cheap tries at each verdict come before dear tries at either.
fn settle_entailment(
    session: &mut Session<'_>,
    requisite: Requisite,
    depth: Depth,
) -> Result<Answer, Undecided> {
    let mut hunt = Hunt::new(requisite);
    if session.model.instance.axioms().is_some() {
        let gist = "the formulas that the rules stand for imply it";
        if let Some(answer) = attempt(session, requisite, Evidence::Implication, gist)? {
            return Ok(answer);
        }
        let trials = if depth == Depth::Brief { 10 } else { 60 };
        return hunt.by_samples(session, trials)?.ok_or_else(|| hunt.excuse(session));
    }
    if let Some(answer) = proofs::direct(session, requisite)? {
        return Ok(answer);
    }
    if let Some(answer) = hunt.by_samples(session, 60)? {
        return Ok(answer);
    }
    if let Some(answer) = hunt.by_solver(session, bounded::FIRST)? {
        return Ok(answer);
    }
    if let Some(answer) = proofs::with_lemmas(session, requisite)? {
        return Ok(answer);
    }
    if depth == Depth::Brief {
        return Err(hunt.excuse(session));
    }
    if let Some(answer) = hunt.by_samples(session, 1500)? {
        return Ok(answer);
    }
    hunt.by_solver(session, bounded::FURTHER)?.ok_or_else(|| hunt.excuse(session))
}

fn settle_finiteness(session: &mut Session<'_>) -> Result<Answer, Undecided> {
    let gist = "every key of a composed entry comes from a finite set";
    if let Some(answer) = attempt(session, Requisite::FiniteTables, Evidence::BoundedKeys, gist)? {
        return Ok(answer);
    }
    endless::find(session)?.ok_or_else(|| {
        Undecided::because("no bound on the composed keys was found, and no infinite composition")
    })
}

fn settle_termination(session: &mut Session<'_>) -> Result<Answer, Undecided> {
    if let Some(orders) = orders::find(&session.model.data, session.budget)? {
        let gist = format!("every rule goes down in {}", orders::describe(&orders));
        return Ok(Answer { evidence: Evidence::Orders(orders), gist });
    }
    loops::find(session)?.ok_or_else(|| {
        Undecided::because("neither weights nor a path order fit the rules, and no loop was found")
    })
}

fn settle_confluence(session: &mut Session<'_>) -> Result<Answer, Undecided> {
    let requisite = Requisite::Confluence;
    let gist = "the rules are left-linear, and every critical pair closes in one parallel step";
    if let Some(answer) = attempt(session, requisite, Evidence::ClosedPairs, gist)? {
        return Ok(answer);
    }
    if let Some(answer) = forks::find(session)? {
        return Ok(answer);
    }
    let Some(orders) = orders::find(&session.model.data, session.budget)? else {
        return Err(Undecided::because(
            "no term with two normal forms was found, but the rules are not shown to terminate",
        ));
    };
    let gist = "the rules terminate, and every critical pair joins";
    attempt(session, requisite, Evidence::JoinablePairs(orders), gist)?.ok_or_else(|| {
        Undecided::because("a critical pair was neither joined nor led to two normal forms")
    })
}

/// The answer, if the kernel accepts `evidence`.
fn attempt(
    session: &mut Session<'_>,
    requisite: Requisite,
    evidence: Evidence,
    gist: &str,
) -> Result<Option<Answer>, Undecided> {
    session.obligations.clear();
    let is_accepted = accepted(session.check(requisite, &evidence))?;
    Ok(is_accepted.then(|| Answer { evidence, gist: gist.to_owned() }))
}

/// Whether a check succeeded. Only a spent budget is an error.
fn accepted(outcome: Result<(), Rejection>) -> Result<bool, Undecided> {
    match outcome {
        Err(Rejection::Unchecked(reason)) if reason.is_final() => Err(reason),
        outcome => Ok(outcome.is_ok()),
    }
}

/// Calls the names and variables that it meets `a`, `b`, `c` and so on, avoiding the constants.
struct Namer<'m> {
    model: &'m Model,
    met: indexmap::IndexSet<Term>,
}

impl<'m> Namer<'m> {
    fn new(model: &'m Model) -> Self {
        Self { model, met: indexmap::IndexSet::new() }
    }

    fn spell(&mut self, term: &Term) -> Term {
        term.map_leaves(&mut |leaf| {
            matches!(leaf, Term::Name(_) | Term::Var(_)).then_some(())?;
            let letters = ('a'..='z').map(String::from).chain((1..).map(|n| format!("a{n}")));
            let mut free = letters
                .map(|spelling| Word::new(&spelling))
                .filter(|word| !self.model.data.constructors.contains_key(word));
            free.nth(self.met.insert_full(leaf.clone()).0).map(|word| Name::Free(word).into())
        })
    }
}
