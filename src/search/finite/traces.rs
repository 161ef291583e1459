//! Looks for a trace of one agent that the other lacks, where the first has too many states to list.
//!
//! The walk goes on only from a state that shows a component for the first time, beside the set of
//! states that the defender may be in. So it is linear in the components, and gets far.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Tactic, Tactics};
use crate::kernel::Context;
use crate::limits::Undecided;
use crate::model::{Behaviour, Comparand};
use crate::search::Finding;
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId, StateSet, Steps};

/// The most components that the walk of one side may list, over all states.
const EFFORT: usize = 2_000_000;
/// The most components that it may come upon. Each costs a run of the plain rules.
const MAX_COMPONENTS: usize = 2_000;
/// The most states that the defender may pass through in one answer, or be in after a trace.
const MAX_ANSWERS: usize = 64;

/// A state of the attacker, with the step by which it was first reached.
#[derive(Clone, Copy)]
struct Visit {
    state: StateId,
    /// An index into `Walk::defences`.
    defence: usize,
    parent: usize,
    label: LabelId,
}

struct Walk<'a, 'm> {
    arena: &'a mut Arena<'m>,
    start: Position,
    side: Side,
    visits: Vec<Visit>,
    /// Sets of the defender's states.
    defences: IndexSet<Vec<StateId>>,
}

/// For a weak comparison in an instance that has only the unit.
pub(crate) fn refute_by_trace(
    context: Context<'_>,
    behaviour: Behaviour,
    comparand: &Comparand,
) -> Result<Option<Finding>, Undecided> {
    for &side in Side::attacking(behaviour) {
        let mut arena = Arena::new(context.space(2), StateSet::default());
        let start = arena.start(comparand, true)?;
        let first = Visit { state: start.state(side), defence: 0, parent: 0, label: LabelId::TAU };
        let defences = IndexSet::from([vec![start.state(side.other())]]);
        let mut walk = Walk { arena: &mut arena, start, side, visits: vec![first], defences };
        if walk.wins()? {
            return walk.tactics().into_finding(&mut arena, behaviour).map(Some);
        }
    }
    Ok(None)
}

impl Walk<'_, '_> {
    /// Whether it comes to a step that has no answer. That is then the last visit.
    fn wins(&mut self) -> Result<bool, Undecided> {
        let (mut seen, mut steps, mut next, mut spent) =
            (FxHashSet::default(), Steps::default(), 0, 0);
        while let Some(&Visit { state, defence, .. }) = self.visits.get(next) {
            if spent > EFFORT || self.arena.space.components.count() > MAX_COMPONENTS {
                break;
            }
            steps.clear();
            self.arena.space.ground_steps(self.arena.states.get(state), &mut steps)?;
            if steps.gap.is_some() {
                break;
            }
            for step in steps.iter() {
                let Some(defence) = self.answers(defence, step.label, &mut spent)? else {
                    return Ok(false);
                };
                let (known, is_lost) = (seen.len(), self.defences[defence].is_empty());
                seen.extend(step.target.iter().map(|&component| (component, defence)));
                spent += step.target.len();
                if is_lost || seen.len() > known {
                    let state = self.arena.states.insert(step.target).0;
                    self.visits.push(Visit { state, defence, parent: next, label: step.label });
                }
                if is_lost {
                    return Ok(true);
                }
            }
            next += 1;
        }
        Ok(false)
    }

    /// The defence after `label`; `None` if it cannot be listed, or is too large.
    fn answers(
        &mut self,
        defence: usize,
        label: LabelId,
        spent: &mut usize,
    ) -> Result<Option<usize>, Undecided> {
        if label == LabelId::TAU {
            return Ok(Some(defence));
        }
        let mut ends = Vec::new();
        for &state in &self.defences[defence] {
            let answers =
                self.arena.answers(EnvironmentId::UNIT, state, label, true, MAX_ANSWERS)?;
            if answers.is_cut || answers.gap.is_some() {
                return Ok(None);
            }
            *spent += answers.volume(&self.arena.states);
            ends.extend(answers.ends());
        }
        let ends: Vec<StateId> = ends.into_iter().sorted().dedup().collect();
        Ok((ends.len() <= MAX_ANSWERS).then(|| self.defences.insert_full(ends).0))
    }

    /// For each visible step of the trace, last first, a play against each state of the defence.
    fn tactics(&self) -> Tactics {
        let mut tactics = Tactics { pinned: true, ..Tactics::default() };
        let mut at = self.visits.len() - 1;
        while !tactics.plays.contains_key(&self.start) {
            let (label, mut path) = (self.visits[at].label, Vec::new());
            while path.is_empty() || (at > 0 && self.visits[at].label == LabelId::TAU) {
                path.insert(0, self.visits[at].state);
                at = self.visits[at].parent;
            }
            let Visit { state, defence, .. } = self.visits[at];
            for &defender in &self.defences[defence] {
                let position = self.start.after(self.side, state, defender);
                tactics.plays.entry(position).or_insert(Tactic::Move(
                    self.side,
                    label,
                    path.clone(),
                ));
            }
        }
        tactics.plays.truncate(tactics.plays.get_index_of(&self.start).map_or(0, |last| last + 1));
        tactics
    }
}
