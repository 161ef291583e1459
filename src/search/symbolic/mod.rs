//! Decides statements over infinitely many inputs or assertions.
//!
//! Proof and refutation take turns, first with little effort. Effort counts queries and their
//! size, not time, so every run agrees.

mod evidence;
mod generalise;
mod projection;
mod proof;
mod refuter;
mod relation;
mod replay;
mod replies;
mod samples;
mod solving;
mod unrolling;
mod writing;

use dashu::integer::IBig;
use indexmap::IndexSet;

use self::generalise::Method;
use self::proof::ProofSearch;
use self::refuter::Refuter;
use super::{Finding, count};
use crate::kernel::symbolic::{Evidence, start, theory_of};
use crate::kernel::{self, Context, Verdict};
use crate::limits::Undecided;
use crate::model::{Agent, Behaviour, Comparand, Form, Members, Model, Name, Part, Sort, Term};
use crate::semantics::symbolic::Game;

type Result<T> = std::result::Result<T, Undecided>;

const METHODS: [Method; 3] = [Method::Sorts, Method::Guards, Method::Everything];
/// The work of each method, in the first turn and in the second.
const EFFORTS: [usize; 2] = [1_000, 20_000];
/// The size of the unrolled game, in the first turn and in the second.
const ROOMS: [usize; 2] = [300, 4_000];
/// A range of more values than this is better not listed.
const MAX_LISTED: u32 = 64;

/// What there may be infinitely many of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Infinity {
    /// At most components, which the methods here do not help with.
    Nothing,
    /// Values that the agents compute.
    Results,
    /// Inputs or assertions.
    Choices,
}

pub fn decide(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
) -> Result<Finding> {
    let infinity = infinity(context.model, comparand);
    if infinity == Infinity::Nothing {
        return Err(Undecided::because(
            "the agents take no input of an infinite sort and compute no value",
        ));
    }
    let theory = theory_of(context, comparand)?;
    let (game, start) = (Game { theory: &theory, behaviour }, start(&theory, comparand, &[])?);
    let mut proving = ProofSearch::new(context, game, comparand, &start)?;
    let refutation = match infinity {
        Infinity::Choices => {
            take_turns(&mut proving, &mut Refuter::new(context, game, comparand, &start))?
        }
        // The explicit search can do the rest.
        _ => proving.run(&METHODS[..2], EFFORTS[0]).map(|()| None)?,
    };
    let objections = proving.objections();
    let Some(mut finding) = refutation.or(proving.proof.map(proved)) else {
        return Err(Undecided::Because([vec![proving.reason], objections].concat().join("\n")));
    };
    if !objections.is_empty() {
        finding.details.insert("invariants".to_owned(), objections.clone().into());
        finding.explanation.extend(objections);
    }
    Ok(finding)
}

/// Goes on until there is a proof, a refutation or no effort left, and gives the refutation.
fn take_turns(proving: &mut ProofSearch<'_>, refuter: &mut Refuter<'_>) -> Result<Option<Finding>> {
    let turns: [(&[Method], usize, Option<usize>); 3] = [
        (&METHODS[..1], EFFORTS[0], Some(ROOMS[0])),
        (&METHODS[1..], EFFORTS[0], None),
        (&[], 0, Some(ROOMS[1])),
    ];
    for (methods, effort, room) in turns {
        proving.run(methods, effort)?;
        if proving.proof.is_none() {
            let found = match room {
                Some(room) => refuter.by_solver(room),
                None => refuter.by_guesses(),
            };
            if let Some(finding) = unless_declined(found)?.flatten() {
                return Ok(Some(finding));
            }
        }
    }
    proving.run(&METHODS, EFFORTS[1]).map(|()| None)
}

/// A proof that the agents are related for all values of the default sort in the place of `names`.
pub fn prove_for_all(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
    names: &[Name],
) -> Result<Evidence> {
    let theory = theory_of(context, comparand)?;
    let start = start(&theory, comparand, names)?;
    let mut proving =
        ProofSearch::new(context, Game { theory: &theory, behaviour }, comparand, &start)?;
    EFFORTS.into_iter().try_for_each(|effort| proving.run(&METHODS, effort))?;
    proving.proof.ok_or(Undecided::Because(proving.reason))
}

/// Lists of values for `names` at which the agents may differ. They are guesses of the solver's.
pub fn distinguishing_values(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
    names: &[Name],
) -> Result<Vec<Vec<Term>>> {
    let theory = theory_of(context, comparand)?;
    let start = start(&theory, comparand, names)?;
    Refuter::new(context, Game { theory: &theory, behaviour }, comparand, &start)
        .starting_values(ROOMS[1])
}

fn proved(evidence: Evidence) -> Finding {
    let explanation = format!("a symbolic relation of {}", count(evidence.triples.len(), "triple"));
    Finding::decided(Verdict::Proved, kernel::Evidence::Symbolic(evidence), vec![explanation])
}

/// `None` if the method did not apply; only a spent budget is an error.
fn unless_declined<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Undecided::Because(_)) => Ok(None),
        other => other.map(Some),
    }
}

fn infinity(model: &Model, comparand: &Comparand) -> Infinity {
    if !model.instance.has_only_unit() || !comparand.invariants.is_empty() {
        return Infinity::Choices;
    }
    let (mut found, mut called) = (Infinity::Nothing, IndexSet::new());
    let mut waiting: Vec<Agent> = vec![comparand.left.clone(), comparand.right.clone()];
    while let Some(agent) = waiting.pop() {
        match agent.form() {
            Form::Input(input) if input.binders.iter().any(|binder| is_vast(&binder.sort)) => {
                return Infinity::Choices;
            }
            Form::Call(callee, arguments) => {
                if arguments.iter().any(|term| matches!(term, Term::App(_)) && !term.is_closed()) {
                    found = Infinity::Results;
                }
                waiting.extend(
                    model
                        .definitions
                        .get(callee)
                        .filter(|_| called.insert(*callee))
                        .map(|definition| definition.body.clone()),
                );
            }
            _ => {}
        }
        agent.form().for_each_part(&mut |part| {
            if let Part::Agent(inner, _) = part {
                waiting.push(inner.clone());
            }
        });
    }
    found
}

fn is_vast(sort: &Sort) -> bool {
    match sort {
        Sort::Name => false,
        Sort::Int | Sort::Nat | Sort::Term => true,
        Sort::Finite(finite) => {
            matches!(&finite.members, Members::Range(low, high) if high - low >= IBig::from(MAX_LISTED))
        }
    }
}
