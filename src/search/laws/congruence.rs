//! Decides `P ~= Q`: by the algebra, by cases on the substitution, or symbolically.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::guesses::guesses;
use super::joining::{SMALL_UNFOLDING, join};
use super::library::{Goal, Library};
use super::{Proof, decided, optional, play_briefly, refutation, rewriting};
use crate::kernel::laws::Argument;
use crate::kernel::laws::parts::{names_in, unused_name};
use crate::kernel::laws::substitution::{BISIMILAR, Substitutable};
use crate::kernel::{Context, Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::{Comparand, Name, Term};
use crate::search::writer::PoolWriter;
use crate::search::{Finding, count, decide_proposition, symbolic};

/// How many substitutions are tried before anything cleverer: all those of five names.
const FIRST_CASES: usize = 52;
/// Up to so many easy cases are listed rather than proved symbolically: all those of seven names.
const EASY_CASES: usize = 877;
/// How many guesses get a full search.
const THOROUGH_GUESSES: usize = 12;
/// The most symbolic proofs of one statement.
const MAX_SETS: usize = 256;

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
    if !cases.suit_listing()
        && let Some(proof) = cases.symbolically(writer)?
    {
        return Ok(proof);
    }
    if let Some(proof) = cases.briefly(usize::MAX, writer)? {
        return Ok(proof);
    }
    cases.thoroughly(writer)
}

impl<'a> Cases<'a> {
    pub fn new(context: Context<'a>, comparand: &Comparand) -> Result<Self, Undecided> {
        let sides = Substitutable::within(context, comparand)?;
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
            let found = optional(play_briefly(self.context, BISIMILAR, &instance))?.flatten();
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

    /// Whether the cases are few, and either easy so far or open to proofs up to context.
    fn suit_listing(&self) -> bool {
        let are_easy = self.proofs.iter().flatten().count() == FIRST_CASES;
        self.are_all
            && self.substitutions.len() <= EASY_CASES
            && (are_easy || super::goes_first(self.context, &self.sides.comparand))
    }

    /// A proof for all values, or a refutation under those that the solver suggests.
    fn symbolically(&mut self, writer: &mut PoolWriter) -> Result<Option<Proof>, Undecided> {
        let mut proofs = Vec::new();
        for names in self.sides.replaceable().take(MAX_SETS + 1).collect_vec() {
            match symbolic::prove_for_all(self.context, BISIMILAR, &self.sides.comparand, &names) {
                Ok(proof) => proofs.push(proof),
                Err(Undecided::Because(reason)) => {
                    self.obstacle = Some(format!("symbolically: {reason}"));
                    return self.refute_by_models(&names, writer);
                }
                Err(spent) => return Err(spent),
            }
        }
        let story = vec!["a symbolic bisimulation, in which the free names are variables".into()];
        Ok((proofs.len() <= MAX_SETS)
            .then(|| Proof { story, ..Proof::of(Argument::Symbolic(proofs)) }))
    }

    fn refute_by_models(
        &self,
        names: &[Name],
        writer: &mut PoolWriter,
    ) -> Result<Option<Proof>, Undecided> {
        let models =
            symbolic::distinguishing_values(self.context, BISIMILAR, &self.sides.comparand, names);
        for model in optional(models)?.unwrap_or_default() {
            let values = self.spelt_values(names, &model);
            if optional(self.sides.admits(&values))? == Some(true)
                && let Some(found) =
                    optional(decide_proposition(self.context, &self.sides.instance(&values)))?
                && let Some((evidence, story)) = refutation(found)
            {
                return Ok(Some(self.refuted_by(&values, evidence, story, writer)));
            }
        }
        Ok(None)
    }

    /// The substitution that gives `names` their values in `model`, with its new names spelt.
    fn spelt_values(&self, names: &[Name], model: &[Term]) -> Vec<Term> {
        let mut taken = [self.sides.names.clone(), names_in(&self.sides.comparand.under)].concat();
        let mut spellings = BTreeMap::new();
        let mut spell = |name| match name {
            Name::Free(_) => name,
            _ => *spellings.entry(name).or_insert_with(|| {
                taken.push(unused_name("n", &taken));
                taken[taken.len() - 1]
            }),
        };
        let value = |name: &Name| match names.iter().zip(model).find(|(own, _)| *own == name) {
            Some((_, value)) => value.rename(&mut spell),
            None => Term::from(*name),
        };
        self.sides.names.iter().map(value).collect()
    }

    fn refuted_by(
        &self,
        values: &[Term],
        evidence: Box<Evidence>,
        story: Vec<String>,
        writer: &mut PoolWriter,
    ) -> Proof {
        let heading = format!("{} the agents are not bisimilar:", self.describe(values));
        Proof::refuting(
            Argument::Substitution(writer.terms(values), evidence),
            [vec![heading], story].concat(),
        )
    }

    fn thoroughly(mut self, writer: &mut PoolWriter) -> Result<Proof, Undecided> {
        let most = if self.are_all { usize::MAX } else { THOROUGH_GUESSES };
        for index in 0..self.substitutions.len().min(most) {
            if self.proofs[index].is_some() {
                continue;
            }
            match self.decide_case(index) {
                Ok(found) => {
                    if let Some(refutation) = self.note(index, found, writer) {
                        return Ok(refutation);
                    }
                }
                Err(Undecided::Because(reason)) => {
                    _ = self.obstacle.get_or_insert(format!(
                        "{}: {reason}",
                        self.describe(&self.substitutions[index])
                    ))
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

    /// The case has had its brief game, so where the algebra goes first it can go at once.
    fn decide_case(&self, index: usize) -> Result<Finding, Undecided> {
        let case = self.sides.instance(&self.substitutions[index]);
        let by_laws = match super::goes_first(self.context, &self.sides.comparand) {
            true => optional(super::decide(self.context, &case))?,
            false => None,
        };
        by_laws.map_or_else(|| decide_proposition(self.context, &case), Ok)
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
        Some(self.refuted_by(&self.substitutions[index], evidence, story, writer))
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

    fn describe(&self, values: &[Term]) -> String {
        match changed(&self.sides, values)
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
