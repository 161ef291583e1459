//! Compositional minimisation, for `~~`, `simulates`, `reaches` and weak formulas.
//!
//! A group of components is listed by itself under the names that only it holds, and gives way to
//! its quotient. That takes away inert steps and much else. The ordinary engines then prove each
//! group weakly bisimilar to its quotient, and decide the statement for what is left.

mod automaton;
mod groups;
mod plan;
mod registers;
mod tokens;
mod writing;

use groups::Groups;
use itertools::Itertools;
use plan::{Aim, Plan};
use writing::Draft;

use super::finite::{self, BRIEF_EFFORT, Samples, Search};
use super::{Conclusion, Finding, attempt, laws, properties, reach, symbolic};
use crate::kernel::composition::{WEAK_BISIMILARITY, agents_in};
use crate::kernel::{Context, Evidence, Verdict};
use crate::limits::Undecided;
use crate::model::{Agent, Behaviour, Comparand, Proposition, Reaches, Satisfies};

/// With so many components, a difference may lie too deep for a search by breadth.
const MANY_PARTS: usize = 12;
/// How many quotients may turn out to be wrong.
const MAX_SETBACKS: usize = 4;

type Found = Result<Option<Finding>, Undecided>;

struct Composer<'a> {
    context: Context<'a>,
    proposition: Proposition,
    aim: Aim,
    /// Of each agent of the statement.
    components: Vec<Vec<Agent>>,
    groups: Groups<'a>,
}

/// As `Search::while_steady`, but turns to composition if the first turn settles nothing.
pub(super) fn while_steady(search: &mut Search<'_>, effort: usize) -> Found {
    let obstacle = match attempt(search.while_steady(BRIEF_EFFORT))? {
        Ok(Some(finding)) => return Ok(Some(finding)),
        unfinished => unfinished.err(),
    };
    let go_on = |search: &mut Search<'_>| match &obstacle {
        Some(reason) => Err(Undecided::because(reason)),
        None if search.goes_on(effort) => search.while_steady(effort),
        None => Ok(None),
    };
    let (context, behaviour, comparand) = search.question();
    let proposition = Proposition::Behaves(behaviour, comparand.clone());
    let Some(mut composer) = unless_declined(Composer::new(context, proposition, Aim::FewStates))?
    else {
        return go_on(search);
    };
    if composer.components.iter().any(|all| all.len() >= MANY_PARTS)
        && let Some(finding) =
            unless_declined(finite::refute_by_trace(context, behaviour, comparand))?
    {
        return Ok(Some(finding));
    }
    let Some(plans) = unless_declined(composer.plan())? else { return go_on(search) };
    // Symbolic lemmas rest on Z3, so they come after the attempt at an explicit proof.
    if composer.holds_values(&plans) {
        let explicit = attempt(go_on(search))?;
        if let Ok(Some(finding)) = explicit {
            return Ok(Some(finding));
        }
        return match unless_declined(composer.decide(plans))? {
            None => explicit.map_err(Undecided::Because),
            found => Ok(found),
        };
    }
    unless_declined(composer.decide(plans))?.map_or_else(|| go_on(search), |it| Ok(Some(it)))
}

/// Only a refutation: a run must be one of the agent as written.
pub(super) fn refute_reaching(context: Context<'_>, goal: &Reaches) -> Found {
    let found =
        unless_declined(decide(context, Proposition::Reaches(goal.clone()), Aim::FewStates))?;
    Ok(found.filter(|it| matches!(it.conclusion, Conclusion::Decided(Verdict::Refuted, _))))
}

pub(super) fn decide_formula(context: Context<'_>, goal: &Satisfies) -> Found {
    unless_declined(decide(context, Proposition::Satisfies(goal.clone()), Aim::FewStates))
}

/// Minimises every group that it can, however small the agents are, and decides what is left.
/// `None` if composition does not apply, or if that is not decided.
pub fn decide_by_composition(
    context: Context<'_>,
    proposition: &Proposition,
) -> Result<Option<Finding>, Undecided> {
    decide(context, proposition.clone(), Aim::FewParts)
}

fn decide(context: Context<'_>, proposition: Proposition, aim: Aim) -> Found {
    let Some(mut composer) = Composer::new(context, proposition, aim)? else { return Ok(None) };
    composer.plan()?.map_or(Ok(None), |plans| composer.decide(plans))
}

/// `None` also if the method gave up; only a spent budget is an error.
fn unless_declined<T>(outcome: Result<Option<T>, Undecided>) -> Result<Option<T>, Undecided> {
    Ok(attempt(outcome)?.ok().flatten())
}

impl<'a> Composer<'a> {
    fn new(
        context: Context<'a>,
        mut proposition: Proposition,
        aim: Aim,
    ) -> Result<Option<Self>, Undecided> {
        let agents = agents_in(&mut proposition).into_iter().filter(|_| context.composes());
        let components: Vec<_> =
            agents.map(|agent| plan::components(context, agent)).try_collect()?;
        let has_groups = components.iter().any(|parts| parts.len() > 1);
        Ok(has_groups.then(|| Self {
            context,
            proposition,
            aim,
            components,
            groups: Groups::new(context),
        }))
    }

    /// A plan for each agent, if they do any good.
    fn plan(&mut self) -> Result<Option<Vec<Plan>>, Undecided> {
        let plans = self.components.iter().map(|all| Plan::find(&mut self.groups, all, self.aim));
        let plans: Vec<Plan> = plans.try_collect()?;
        let replaced = plans.iter().flat_map(|plan| &plan.replaced);
        let mut quotients = replaced.filter_map(|&id| self.groups.quotient(id));
        let helps =
            quotients.any(|it| it.automaton.size() < it.listed || self.aim == Aim::FewParts);
        Ok(helps.then_some(plans))
    }

    fn holds_values(&self, plans: &[Plan]) -> bool {
        let mut replaced = plans.iter().flat_map(|plan| &plan.replaced);
        replaced.any(|&id| self.groups.automaton(id).holds_values())
    }

    fn decide(&mut self, mut plans: Vec<Plan>) -> Found {
        'planning: for _ in 0..MAX_SETBACKS {
            let draft = Draft::new(&self.groups, &plans);
            let Some(reading) = draft.read(self.context, &self.proposition)? else { break };
            let (context, mut proofs) =
                (Context { model: &reading.model, ..self.context }, Vec::new());
            for (&id, lemma) in draft.replaced.iter().zip(&reading.lemmas) {
                let holds_values = self.groups.automaton(id).holds_values();
                let Some(proof) = unless_declined(prove(context, lemma, holds_values))? else {
                    // As where a prefix has more channels than the one in the label.
                    self.groups.forbid(id);
                    let Some(others) = self.plan()? else { break 'planning };
                    plans = others;
                    continue 'planning;
                };
                proofs.push(proof);
            }
            let rest = match &reading.reduced {
                Proposition::Behaves(behaviour, reduced) => {
                    self.compare(context, *behaviour, reduced, &plans)?
                }
                Proposition::Reaches(goal) => reach::decide_within(context, goal, usize::MAX)?,
                Proposition::Satisfies(goal) => {
                    properties::decide_within(context, goal, usize::MAX)?
                }
                _ => None,
            };
            return Ok(rest.map(|rest| draft.finish(&self.groups, proofs, rest)));
        }
        Ok(None)
    }

    fn compare(
        &self,
        context: Context<'_>,
        behaviour: Behaviour,
        reduced: &Comparand,
        plans: &[Plan],
    ) -> Found {
        let samples = Samples::from_text(self.context.model, reduced);
        let is_brief = self.holds_values(plans) || laws::goes_first(context, reduced);
        let effort = if is_brief { BRIEF_EFFORT } else { finite::STEADY_EFFORT };
        let finite = plans.iter().filter(|plan| plan.is_finite(&self.groups));
        let expected = finite.map(|plan| plan.estimate(&self.groups)).max().unwrap_or(0);
        let mut search = Search::begin(context, behaviour, reduced, &samples)?;
        search.expect(expected);
        if let Some(finding) = unless_declined(search.while_steady(effort))? {
            return Ok(Some(finding));
        }
        drop(search);
        if let Some(finding) = finite::refute_with_few_values(context, behaviour, reduced)? {
            return Ok(Some(finding));
        }
        match attempt(symbolic::decide(context, behaviour, reduced))? {
            Ok(finding) => Ok(Some(finding)),
            // That leaves inputs of names to the explicit search.
            Err(_) if self.holds_values(plans) => {
                let proof = symbolic::prove_for_all(context, behaviour, reduced, &[])?;
                let size = super::count(proof.triples.len(), "triple");
                let explanation = vec![format!("a symbolic relation of {size}")];
                Ok(Some(Finding::decided(Verdict::Proved, Evidence::Symbolic(proof), explanation)))
            }
            Err(_) => Ok(None),
        }
    }
}

/// Evidence that a group is weakly bisimilar to its stand-in.
fn prove(
    context: Context<'_>,
    lemma: &Comparand,
    holds_values: bool,
) -> Result<Option<Evidence>, Undecided> {
    if holds_values {
        let proof = symbolic::prove_for_all(context, WEAK_BISIMILARITY, lemma, &[])?;
        return Ok(Some(Evidence::Symbolic(proof)));
    }
    Ok(match finite::decide_by_partition(context, WEAK_BISIMILARITY, lemma)? {
        Some(Finding { conclusion: Conclusion::Decided(Verdict::Proved, proof), .. }) => {
            Some(*proof)
        }
        _ => None,
    })
}
