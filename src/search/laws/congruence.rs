//! Decides `P ~= Q`: by the algebra, by cases on the substitution, or symbolically.

use itertools::Itertools;

use super::guesses::guesses;
use super::library::{Goal, Library};
use super::structural::{SMALL_UNFOLDING, join};
use super::{Proof, decided, optional, rewriting};
use crate::kernel::laws::Argument;
use crate::kernel::laws::substitution::{BISIMILAR, Substitutable};
use crate::kernel::{Context, Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::{Comparand, Term};
use crate::search::writer::PoolWriter;
use crate::search::{Finding, count, decide_proposition, finite};

/// How many substitutions are tried before anything cleverer: all those of five names.
const FIRST_CASES: usize = 52;

/// The substitutions to try, and the proofs of `~` that have been found for them.
pub struct Cases<'a> {
    context: Context<'a>,
    sides: Substitutable<'a>,
    substitutions: Vec<Vec<Term>>,
    /// Whether they stand for every substitution.
    are_all: bool,
    proofs: Vec<Option<Evidence>>,
    /// The indices of those that have not had a brief search, the nearest to the identity last.
    untried: Vec<usize>,
    /// Why one was not decided.
    obstacle: Option<String>,
}

pub fn decide(
    library: &mut Library<'_>,
    goal: &Goal,
    comparand: &Comparand,
    writer: &mut PoolWriter,
) -> Result<Proof, Undecided> {
    let context = library.context;
    let has_laws = rewriting::applies(context, goal);
    if has_laws && let Some(chain) = join(context, [&goal.left, &goal.right], SMALL_UNFOLDING)? {
        return Ok(Proof::of(Argument::Chain(chain)));
    }
    let mut cases = Cases::new(context, comparand)?;
    if let Some(proof) = cases.first_look(writer)? {
        return Ok(proof);
    }
    if has_laws && let Some(proof) = optional(rewriting::decide(library, goal))?.flatten() {
        return Ok(proof);
    }
    if let Some(proof) = cases.briefly(usize::MAX, writer)? {
        return Ok(proof);
    }
    cases.thoroughly(writer)
}

impl<'a> Cases<'a> {
    pub fn new(context: Context<'a>, comparand: &Comparand) -> Result<Self, Undecided> {
        let sides = Substitutable::new(&context.model.data, comparand)?;
        let listed = sides.cases();
        let are_all = listed.is_some();
        let substitutions = listed.unwrap_or_else(|| guesses(context.model, &sides, comparand));
        let changes = |&index: &usize| {
            if are_all { changed(&sides, &substitutions[index]).count() } else { 0 }
        };
        let untried = (0..substitutions.len()).sorted_by_key(changes).rev().collect();
        Ok(Self {
            context,
            proofs: vec![None; substitutions.len()],
            sides,
            substitutions,
            are_all,
            untried,
            obstacle: None,
        })
    }

    pub fn first_look(&mut self, writer: &mut PoolWriter) -> Result<Option<Proof>, Undecided> {
        self.briefly(FIRST_CASES, writer)
    }

    /// Gives a brief search to so many more substitutions.
    fn briefly(
        &mut self,
        how_many: usize,
        writer: &mut PoolWriter,
    ) -> Result<Option<Proof>, Undecided> {
        for _ in 0..how_many {
            let Some(index) = self.untried.pop() else { break };
            let instance = self.sides.substituted(&self.substitutions[index]);
            let found =
                optional(finite::decide_briefly(self.context, BISIMILAR, &instance))?.flatten();
            // Where one needs more than a brief search, so will most of the others.
            let is_open = found.is_none();
            if let Some(refutation) = found.and_then(|found| self.note(index, found, writer)) {
                return Ok(Some(refutation));
            }
            if is_open && how_many == FIRST_CASES {
                break;
            }
        }
        Ok(self.proof())
    }

    fn thoroughly(mut self, writer: &mut PoolWriter) -> Result<Proof, Undecided> {
        for index in 0..self.substitutions.len() {
            if self.proofs[index].is_some() {
                continue;
            }
            match decide_proposition(self.context, &self.sides.instance(&self.substitutions[index]))
            {
                Ok(found) => {
                    if let Some(refutation) = self.note(index, found, writer) {
                        return Ok(refutation);
                    }
                }
                Err(Undecided::Because(reason)) => {
                    _ = self.obstacle.get_or_insert(format!("{}: {reason}", self.spelt(index)))
                }
                Err(spent) => return Err(spent),
            }
        }
        let tried = count(self.substitutions.len(), "substitution");
        self.proof().ok_or_else(|| {
            Undecided::Because(self.obstacle.unwrap_or_else(|| {
                format!(
                    "no difference was found under {tried}, but there are more than can be listed"
                )
            }))
        })
    }

    /// Keeps the proof of a case, or gives the refutation.
    fn note(&mut self, index: usize, found: Finding, writer: &mut PoolWriter) -> Option<Proof> {
        let (verdict, evidence, story) = decided(found)?;
        if verdict == Verdict::Proved {
            self.proofs[index] = Some(*evidence);
            self.context.budget.report(format!(
                "{} of {}",
                self.substitutions.len() - self.untried.len(),
                count(self.substitutions.len(), "substitution")
            ));
            return None;
        }
        let argument = Argument::Substitution(writer.terms(&self.substitutions[index]), evidence);
        let heading = format!("{} the agents are not bisimilar:", self.spelt(index));
        Some(Proof::refuting(argument, [vec![heading], story].concat()))
    }

    fn proof(&mut self) -> Option<Proof> {
        (self.are_all && self.proofs.iter().all(Option::is_some)).then(|| {
            let story = format!(
                "the agents are bisimilar in each of {}, which cover every substitution",
                count(self.proofs.len(), "case")
            );
            Proof {
                story: vec![story],
                ..Proof::of(Argument::Cases(self.proofs.drain(..).flatten().collect()))
            }
        })
    }

    fn spelt(&self, index: usize) -> String {
        match changed(&self.sides, &self.substitutions[index])
            .map(|(name, value)| format!("{name} := {value}"))
            .join(", ")
        {
            none if none.is_empty() => "with no substitution".to_owned(),
            changes => format!("under the substitution [{changes}]"),
        }
    }
}

fn changed<'a>(
    sides: &'a Substitutable<'_>,
    values: &'a [Term],
) -> impl Iterator<Item = (Term, &'a Term)> {
    sides
        .names
        .iter()
        .map(|&name| Term::from(name))
        .zip(values)
        .filter(|(name, value)| name != *value)
}
