//! Checks certificates of statements over infinitely many inputs or assertions.
//!
//! The evidence is a list of triples, and for each attack on a triple the cases of its answer.
//! The attacks, the guards and the obligations are all derived here. See `docs/format/symbolic.md`.

mod format;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

pub use format::{Case, Constraint, Evidence, Written};

use super::{Context, Established, Rejection, Verdict, Within, lookup, require};
use crate::limits::Undecided;
use crate::logic::smt::{Answer, Effort, Obligation};
use crate::logic::symbolic::term::variable;
use crate::logic::symbolic::{Formula, Proofs, Theory};
use crate::model::{Behaviour, Comparand, Name, Proposition, Requisite, Term};
use crate::semantics::symbolic::{Attack, Game, Link, Pair, Path, Scope, Triple};

/// Far more than the search gives Z3, whose steps depend on what it was asked before.
const EFFORT: Effort = Effort(200_000_000);

/// A symbolic proof whose steps are listed with what is known of private tables.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sealed(pub Evidence);

impl Sealed {
    pub(super) fn check(
        &self,
        context: Context<'_>,
        behaviour: Behaviour,
        comparand: &Comparand,
    ) -> Result<Established, Rejection> {
        let theory = theory_of(context, comparand)?.with_sealing().ok_or_else(|| {
            Rejection::invalid("the instance's rules do not keep to the first keys of its tables")
        })?;
        check_in(theory, context, behaviour, comparand, &self.0)
    }
}

pub fn check(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    check_in(theory_of(context, comparand)?, context, behaviour, comparand, evidence)
}

fn check_in(
    theory: Theory<'_>,
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    let obligations = obligations(
        context,
        Game { theory: &theory, behaviour },
        &start(&theory, comparand, &[])?,
        evidence,
    )?;
    let established =
        Established::new(Verdict::Proved, Proposition::Behaves(behaviour, comparand.clone()));
    Ok(Established { obligations, consulted_solver: theory.consulted_solver.get(), ..established })
}

/// Checks that the agents are related for all values of the default sort in the place of `names`.
pub fn check_for_all(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
    names: &[Name],
    evidence: &Evidence,
) -> Result<Vec<Obligation>, Rejection> {
    let theory = theory_of(context, comparand)?;
    obligations(
        context,
        Game { theory: &theory, behaviour },
        &start(&theory, comparand, names)?,
        evidence,
    )
}

/// Checks that the triples are closed and hold `start`, and gives what Z3 was asked.
fn obligations(
    context: Context<'_>,
    game: Game<'_>,
    start: &Triple,
    evidence: &Evidence,
) -> Result<Vec<Obligation>, Rejection> {
    require!(context.is_lawful(), "a symbolic proof needs the requisites of the instance");
    let triples = evidence.decode(game.theory)?;
    let mut check = Check { game, triples: &triples, prover: Proofs::new(game.theory, EFFORT) };
    let is_related =
        check.membership(&evidence.start, &start.pair, start.scope).within("its start")?;
    check.require("start", &start.constraint, &is_related, || {
        "the statement's agents are not an instance of their triple".to_owned()
    })?;
    for (number, (triple, written)) in triples.iter().zip(&evidence.triples).enumerate() {
        check.triple(number, triple, &written.answers).within(format_args!("triple {number}"))?;
    }
    Ok(check.prover.obligations())
}

pub fn theory_of<'a>(
    context: Context<'a>,
    comparand: &'a Comparand,
) -> Result<Theory<'a>, Undecided> {
    Theory::new(
        context.model,
        &comparand.under,
        context.proved.contains(&Requisite::Termination),
        context.budget,
    )
}

/// The statement's agents, with variable `i` for `names[i]`: that name, or of the default sort.
pub fn start(
    theory: &Theory<'_>,
    comparand: &Comparand,
    names: &[Name],
) -> Result<Triple, Undecided> {
    let variables = (0..names.len() as u32).map(variable).collect_vec();
    let value_of = |name| Some(variables[names.iter().position(|&other| other == name)?].clone());
    let sort = &theory.model.data.default_sort;
    let range = |(value, &name): (&Term, &Name)| {
        let is_itself = if sort.contains(&name.into()) {
            Formula::FALSE
        } else {
            theory.equal(value, &name.into())?
        };
        Ok::<_, Undecided>(Formula::any([theory.is(value, sort)?, is_itself]))
    };
    let sorts: Vec<Formula> = variables.iter().zip(names).map(range).try_collect()?;
    let pair = Pair::of(
        theory,
        &comparand.left.substitute(&value_of),
        &comparand.right.substitute(&value_of),
    )?;
    Ok(Triple {
        scope: Scope { variables: names.len() as u32, ..Scope::default() },
        constraint: Formula::all(sorts),
        pair,
    })
}

struct Check<'c> {
    game: Game<'c>,
    triples: &'c [Triple],
    prover: Proofs<'c>,
}

impl Check<'_> {
    fn triple(
        &mut self,
        number: usize,
        triple: &Triple,
        answers: &[Vec<Case>],
    ) -> Result<(), Rejection> {
        if triple.is_identity() {
            return Ok(());
        }
        let attacks = self.game.attacks(&triple.pair, triple.scope, &triple.variables())?;
        require!(
            attacks.len() == answers.len(),
            "there are {} attacks, but {} are answered",
            attacks.len(),
            answers.len()
        );
        for (index, (attack, cases)) in attacks.iter().zip(answers).enumerate() {
            let is_answered =
                self.cover(triple, attack, cases).within(format_args!("attack {index}"))?;
            let name = format!("triple-{number}-attack-{index}");
            let complaint =
                || format!("attack {index}, {attack}, is not shown to be answered in every case");
            self.require(&name, &triple.constraint.and(&attack.guard), &is_answered, complaint)?;
        }
        Ok(())
    }

    /// That one of the cases answers `attack` and ends in the relation.
    fn cover(
        &self,
        triple: &Triple,
        attack: &Attack,
        cases: &[Case],
    ) -> Result<Formula, Rejection> {
        require!(
            !attack.is_endless || cases.is_empty(),
            "no case answers every number of copies of a replicated listener"
        );
        let defender = triple.pair.state(attack.side.other());
        let mut covers = vec![self.game.stays(attack, defender)?];
        for Case { path, link } in cases {
            let answer = self.game.follow(attack, defender, path)?;
            let answer = answer.ok_or_else(|| no_answer(path))?;
            let pair = Pair::after(attack.side, &attack.target, &answer.target);
            covers.push(answer.guard.and(&self.membership(link, &pair, attack.scope)?));
        }
        Ok(Formula::any(covers))
    }

    /// A formula under which `pair` is in the linked triple.
    fn membership(&self, link: &Link, pair: &Pair, scope: Scope) -> Result<Formula, Rejection> {
        let (theory, triple) = (self.game.theory, lookup(self.triples, link.to, "triple")?);
        let instance = triple.instance(theory, link, pair, scope.stage)?;
        let instance = instance.ok_or_else(|| {
            Rejection::Invalid(format!("a pair does not have the form of triple {}", link.to))
        })?;
        Ok(instance.fits.and(&instance.meets(theory, &triple.constraint)?))
    }

    fn require(
        &mut self,
        name: &str,
        premise: &Formula,
        conclusion: &Formula,
        complaint: impl Fn() -> String,
    ) -> Result<(), Rejection> {
        match self.prover.refute(name, premise, conclusion)? {
            Answer::Unsat => Ok(()),
            Answer::Sat => Err(Rejection::Invalid(complaint())),
            Answer::Unknown => {
                Err(Undecided::Because(format!("Z3 gave up on the obligation {name}")).into())
            }
        }
    }
}

fn no_answer(path: &Path) -> Rejection {
    let steps = path.before.iter().chain(&path.step).chain(&path.after).join(", ");
    Rejection::Invalid(format!("the steps [{steps}] are not an answer"))
}
