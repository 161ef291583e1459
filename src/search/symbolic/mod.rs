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
mod sealed;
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
use crate::model::{
    Agent, Behaviour, Comparand, Form, Members, Model, Name, Part, Sort, Term, Word,
};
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

/// Whether the agents have infinitely many inputs, assertions or results to reason about.
pub(crate) fn applies(model: &Model, comparand: &Comparand) -> bool {
    infinity(model, comparand) != Infinity::Nothing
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
    if let Some(finding) = unless_declined(sealed::prove(context, behaviour, comparand))?.flatten()
    {
        return Ok(finding);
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
    let takes_any = |agent: &Agent| matches!(agent.form(), Form::Input(input) if input.binders.iter().any(|binder| is_vast(&binder.sort)));
    if !model.instance.has_only_unit()
        || !comparand.invariants.is_empty()
        || any_part(model, comparand, takes_any)
        || stores_terms(model, comparand)
    {
        Infinity::Choices
    } else if any_argument(model, comparand, |term| {
        matches!(term, Term::App(_)) && !term.is_closed()
    }) {
        Infinity::Results
    } else {
        Infinity::Nothing
    }
}

/// Whether a definition calls itself with a parameter inside a constructor, as a stack does.
pub(super) fn stores_terms(model: &Model, comparand: &Comparand) -> bool {
    fn grows(model: &Model, name: Word, agent: &Agent, depth: usize) -> bool {
        let mut found = false;
        if let Form::Call(callee, arguments) = agent.form() {
            found = *callee == name
                && arguments.iter().enumerate().any(|(index, term)| {
                    matches!(term, Term::App(call) if !model.data.is_evaluated(call.symbol)
                    && call.arguments.contains(&Term::Var((depth + index) as u32)))
                });
        }
        agent.form().for_each_part(&mut |part| {
            if let Part::Agent(inner, binders) = part {
                found |= grows(model, name, inner, depth + binders as usize);
            }
        });
        found
    }
    any_part(model, comparand, |agent| {
        let Form::Call(callee, _) = agent.form() else { return false };
        model.definitions.get(callee).is_some_and(|it| grows(model, *callee, &it.body, 0))
    })
}

fn any_argument(model: &Model, comparand: &Comparand, test: impl Fn(&Term) -> bool) -> bool {
    any_part(
        model,
        comparand,
        |agent| matches!(agent.form(), Form::Call(_, arguments) if arguments.iter().any(&test)),
    )
}

/// Whether `test` holds of a part of the agents, or of a definition that they may call.
fn any_part(model: &Model, comparand: &Comparand, mut test: impl FnMut(&Agent) -> bool) -> bool {
    let mut called = IndexSet::new();
    let mut waiting: Vec<Agent> = vec![comparand.left.clone(), comparand.right.clone()];
    while let Some(agent) = waiting.pop() {
        if test(&agent) {
            return true;
        }
        if let Form::Call(callee, _) = agent.form() {
            let definition = model.definitions.get(callee).filter(|_| called.insert(*callee));
            waiting.extend(definition.map(|definition| definition.body.clone()));
        }
        agent.form().for_each_part(&mut |part| {
            if let Part::Agent(inner, _) = part {
                waiting.push(inner.clone());
            }
        });
    }
    false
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
