//! The bisimulation game: positions, the attacker's moves, and the defender's answers.

use std::ops::Range;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::space::{ComponentId, EnvironmentId, LabelId, Space, StateId, StateSet, Steps, Traits};
use super::{Action, FIRST_NEW_NAME, Gap, Supply};
use crate::limits::Undecided;
use crate::model::{Behaviour, Comparand, Condition, Name, Term};
use crate::semantics::walk::Frontier;

const RECENT_POSITIONS: usize = 1 << 14;
/// The edges of a longer run are looked up by label, and not searched.
const SHORT_RUN: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Side {
    Left,
    Right,
}

impl std::fmt::Display for Side {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(if *self == Self::Left { "left" } else { "right" })
    }
}

impl Side {
    pub fn other(self) -> Self {
        match self {
            Self::Left => Self::Right,
            Self::Right => Self::Left,
        }
    }

    /// The sides whose moves must be answered.
    pub fn attacking(behaviour: Behaviour) -> &'static [Self] {
        if behaviour.symmetric { &[Self::Left, Self::Right] } else { &[Self::Right] }
    }
}

/// `(Ψ, P, Q)`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub environment: EnvironmentId,
    pub left: StateId,
    pub right: StateId,
}

impl Position {
    pub fn state(self, side: Side) -> StateId {
        match side {
            Side::Left => self.left,
            Side::Right => self.right,
        }
    }

    /// The position after `side` went to `moved` and the other side to `answered`.
    pub fn after(self, side: Side, moved: StateId, answered: StateId) -> Self {
        match side {
            Side::Left => Self { left: moved, right: answered, ..self },
            Side::Right => Self { left: answered, right: moved, ..self },
        }
    }
}

/// True findings, and why there may be others.
#[derive(Clone, Debug)]
pub struct Listed<T> {
    pub items: Vec<T>,
    pub gap: Option<Gap>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    pub label: LabelId,
    pub target: StateId,
    has_more_copies: bool,
}

/// Some of an arena's edges, and why there may be others.
type Run = (Range<u32>, Option<Gap>);

/// A space whose states are numbered as they are met, and whose steps are remembered.
#[derive(Clone)]
pub struct Arena<'m> {
    pub space: Space<'m>,
    pub states: StateSet,
    /// By the input asked for, or `LabelId::TAU` for silent steps and outputs.
    runs: FxHashMap<(EnvironmentId, StateId, LabelId), Run>,
    edges: Vec<Edge>,
    /// Each long run, by where it starts, sorted by label.
    sorted_runs: FxHashMap<u32, Vec<Edge>>,
    recently_settled: FxHashMap<Position, Position>,
    free_names: FxHashMap<ComponentId, Vec<Name>>,
}

impl<'m> Arena<'m> {
    pub fn new(space: Space<'m>, states: StateSet) -> Self {
        let (runs, edges, sorted_runs, recently_settled, free_names) = Default::default();
        Self { space, states, runs, edges, sorted_runs, recently_settled, free_names }
    }

    /// The position that a statement starts in.
    pub fn start(&mut self, comparand: &Comparand, pinned: bool) -> Result<Position, Undecided> {
        let state_of = if pinned { Space::pinned_state_of } else { Space::state_of };
        let left = self.states.insert(&state_of(&mut self.space, &comparand.left)?).0;
        let right = self.states.insert(&state_of(&mut self.space, &comparand.right)?).0;
        Ok(Position { environment: self.space.environment_of(&comparand.under)?, left, right })
    }

    /// The position that `settle` gives. A move of either side often leads to the same one.
    pub fn settled(&mut self, position: Position) -> Position {
        if let Some(&known) = self.recently_settled.get(&position) {
            return known;
        }
        if self.recently_settled.len() >= RECENT_POSITIONS {
            self.recently_settled.clear();
        }
        let settled = self.settle(position).0;
        self.recently_settled.insert(position, settled);
        settled
    }

    /// Renames the `Name::Fresh`s that the environment does not hold, canonically and on both sides
    /// alike. Afterwards no `new_name` is in use. Also gives the old and new name of each.
    pub fn settle(&mut self, position: Position) -> (Position, Vec<(Name, Name)>) {
        let sides = [self.states.get(position.left), self.states.get(position.right)];
        if !sides.iter().any(|state| self.space.components.traits(state).has(Traits::FRESH_NAMES)) {
            return (position, Vec::new());
        }
        let mut fixed = Vec::new();
        self.space.environment(position.environment).for_each_name(&mut |name| fixed.push(name));
        let is_movable = |name| matches!(name, Name::Fresh(_)) && !fixed.contains(&name);
        let order = self.space.components.order_shared_names(&sides, is_movable);
        let renaming: Vec<(Name, Name)> = order
            .into_iter()
            .zip((0..).map(Name::Fresh).filter(|&name| is_movable(name)))
            .collect();
        if renaming.iter().all(|(old, new)| old == new) {
            return (position, renaming);
        }
        let [left, right] = sides.map(<[ComponentId]>::to_vec).map(|mut state| {
            let rename =
                |name| renaming.iter().find(|&&(old, _)| old == name).map_or(name, |&(_, new)| new);
            self.space.components.rename(&mut state, &rename);
            self.space.components.number_private_names(&mut state);
            self.states.insert(&state).0
        });
        (Position { left, right, ..position }, renaming)
    }

    /// Whether no `new_name` is in use, so that they are new to the position.
    pub fn is_settled(&self, position: Position) -> bool {
        let components =
            [position.left, position.right].into_iter().flat_map(|state| self.states.get(state));
        let mut names = components.flat_map(|&id| self.space.components.generated_names(id));
        !names.any(|name| matches!(name, Name::Fresh(FIRST_NEW_NAME..)))
    }

    /// The public names of both sides and of the environment, sorted.
    pub fn known_names(&mut self, position: Position) -> Vec<Name> {
        let mut names = Vec::new();
        self.space.environment(position.environment).for_each_name(&mut |name| names.push(name));
        for &id in [position.left, position.right].iter().flat_map(|&state| self.states.get(state))
        {
            names.extend(
                self.free_names
                    .entry(id)
                    .or_insert_with(|| self.space.components.agent(id).names())
                    .iter(),
            );
        }
        names.retain(|name| matches!(name, Name::Free(_) | Name::Fresh(_)));
        names.into_iter().sorted().dedup().collect()
    }

    /// Every step of one side of a settled position, with `samples` for infinite sorts.
    pub fn moves(
        &mut self,
        position: Position,
        side: Side,
        samples: &[Term],
    ) -> Result<Listed<Edge>, Undecided> {
        let (environment, id) = (position.environment, position.state(side));
        let state = self.states.get(id).to_vec();
        let view = self.space.view(environment, &state)?;
        let mut messages = Vec::new();
        let mut gap = self.space.input_messages(&view, None, &mut messages)?;
        if gap.is_some() {
            let known = self.known_names(position);
            gap = self.space.input_messages(
                &view,
                Some(Supply { known: &known, samples }),
                &mut messages,
            )?;
        }
        let mut labels = vec![LabelId::TAU];
        labels.extend(messages.iter().map(|&message| self.space.input_label(message)));
        let mut items = Vec::new();
        for label in labels {
            let (edges, own_gap) = self.edges(environment, id, label)?;
            let has_more_copies = edges.iter().any(|edge| edge.has_more_copies);
            gap = gap.or(own_gap).or(has_more_copies.then_some(Gap::Copies));
            items.extend(edges);
        }
        Ok(Listed { items, gap })
    }

    /// The states that `state` reaches by one step that does the action of `label`.
    pub fn successors(
        &mut self,
        environment: EnvironmentId,
        state: StateId,
        label: LabelId,
    ) -> Result<Listed<StateId>, Undecided> {
        let label = self.own_label(environment, state, label)?;
        let asked =
            if matches!(self.space.label(label), Action::Input(_)) { label } else { LabelId::TAU };
        let (run, gap) = self.run(environment, state, asked)?;
        let mut edges = &self.edges[run.start as usize..run.end as usize];
        if edges.len() > SHORT_RUN {
            let sort = || edges.iter().copied().sorted_by_key(|edge| edge.label).collect();
            let sorted = self.sorted_runs.entry(run.start).or_insert_with(sort);
            edges = &sorted[sorted.partition_point(|edge| edge.label < label)..];
            edges = &edges[..edges.partition_point(|edge| edge.label == label)];
        }
        let matching = || edges.iter().filter(|edge| edge.label == label);
        let gap = gap.or(matching().any(|edge| edge.has_more_copies).then_some(Gap::Copies));
        Ok(Listed { items: matching().map(|edge| edge.target).collect(), gap })
    }

    /// Whether `path` is an answer of `from` to `label`: `⇒ α ⇒`, or `⇒`, if `weak`; else one step.
    pub fn is_answer(
        &mut self,
        environment: EnvironmentId,
        from: StateId,
        label: LabelId,
        path: &[StateId],
        weak: bool,
    ) -> Result<bool, Undecided> {
        if !weak && path.len() != 1 {
            return Ok(false);
        }
        // Whether the path so far can be read as not having, and as having, done the action.
        let (mut before, mut after) = (true, weak && label == LabelId::TAU);
        for (source, target) in std::iter::once(&from).chain(path).copied().tuple_windows() {
            let silent =
                weak && self.successors(environment, source, LabelId::TAU)?.items.contains(&target);
            after = (after && silent)
                || (before && self.successors(environment, source, label)?.items.contains(&target));
            before = before && silent;
        }
        Ok(after)
    }

    /// The answers of `from` to `label`, nearest first. The walk stops once it has met `limit`
    /// states; `Answers::is_cut` says if it did.
    pub fn answers(
        &mut self,
        environment: EnvironmentId,
        from: StateId,
        label: LabelId,
        weak: bool,
        limit: usize,
    ) -> Result<Answers, Undecided> {
        let start = (from, weak && label == LabelId::TAU);
        let mut answers = Answers::at(start);
        while let Some((state, done)) = answers.frontier.advance() {
            if answers.frontier.met().len() >= limit && (state, done) != start {
                answers.is_cut = weak;
                break;
            }
            self.space.budget().check()?;
            let options = [(!done).then_some((label, true)), weak.then_some((LabelId::TAU, done))];
            for (label, done) in options.into_iter().flatten() {
                let successors = self.successors(environment, state, label)?;
                answers.gap = answers.gap.or(successors.gap);
                successors
                    .items
                    .into_iter()
                    .for_each(|target| answers.frontier.meet((target, done), ()));
            }
        }
        Ok(answers)
    }

    /// The answers of `from` to a test: it, or if `weak` its `tau` derivatives, where the frame
    /// entails `condition`. The limit is as for `answers`.
    pub fn test_answers(
        &mut self,
        environment: EnvironmentId,
        from: StateId,
        condition: &Condition,
        weak: bool,
        limit: usize,
    ) -> Result<Answers, Undecided> {
        let mut answers = match weak {
            true => self.answers(environment, from, LabelId::TAU, true, limit)?,
            false => Answers::at((from, true)),
        };
        for state in answers.ends().collect::<Vec<StateId>>() {
            if !self.entails(environment, state, condition)? {
                answers.failing.insert(state);
            }
        }
        Ok(answers)
    }

    pub fn entails(
        &mut self,
        environment: EnvironmentId,
        state: StateId,
        condition: &Condition,
    ) -> Result<bool, Undecided> {
        self.space.entails(environment, self.states.get(state), condition)
    }

    /// The standard subject of a label depends on the frame, which may differ between the sides.
    fn own_label(
        &mut self,
        environment: EnvironmentId,
        state: StateId,
        label: LabelId,
    ) -> Result<LabelId, Undecided> {
        if label == LabelId::TAU || self.space.model().instance.has_only_unit() {
            return Ok(label);
        }
        let framed = self.space.with_frame(environment, self.states.get(state))?;
        self.space.label_of(framed, &self.space.label(label).clone())
    }

    fn edges(
        &mut self,
        environment: EnvironmentId,
        id: StateId,
        asked: LabelId,
    ) -> Result<(&[Edge], Option<Gap>), Undecided> {
        let (run, gap) = self.run(environment, id, asked)?;
        Ok((&self.edges[run.start as usize..run.end as usize], gap))
    }

    fn run(
        &mut self,
        environment: EnvironmentId,
        id: StateId,
        asked: LabelId,
    ) -> Result<Run, Undecided> {
        match self.runs.get(&(environment, id, asked)) {
            Some(known) => Ok(known.clone()),
            None => self.derive_edges(environment, id, asked),
        }
    }

    fn derive_edges(
        &mut self,
        environment: EnvironmentId,
        id: StateId,
        asked: LabelId,
    ) -> Result<Run, Undecided> {
        let mut steps = Steps::default();
        let view = self.space.view(environment, self.states.get(id))?;
        if let Action::Input(message) = self.space.label(asked).clone() {
            let message = self.space.message_of(&view, &message)?;
            self.space.input_steps(&view, message, &mut steps)?;
        } else {
            self.space.own_steps(&view, &mut steps)?;
        }
        drop(view);
        let edge = |step: super::space::Step<'_>| Edge {
            label: step.label,
            target: self.states.insert(step.target).0,
            has_more_copies: step.has_more_copies,
        };
        let number = |edges: &[Edge]| u32::try_from(edges.len()).expect("memory runs out first");
        let start = number(&self.edges);
        self.edges.extend(steps.iter().map(edge).collect::<IndexSet<Edge, FxBuildHasher>>());
        let run = (start..number(&self.edges), steps.gap);
        self.runs.insert((environment, id, asked), run.clone());
        Ok(run)
    }
}

/// A breadth-first walk over states, each marked by whether the action has been done.
#[derive(Clone, Debug, Default)]
pub struct Answers {
    pub(crate) frontier: Frontier<(StateId, bool)>,
    /// States that were reached but fail the test.
    failing: FxHashSet<StateId>,
    pub gap: Option<Gap>,
    pub is_cut: bool,
}

impl Answers {
    fn at(start: (StateId, bool)) -> Self {
        Self { frontier: Frontier::at(start), ..Self::default() }
    }

    /// The states in which an answer ends.
    pub fn ends(&self) -> impl Iterator<Item = StateId> {
        self.frontier
            .met()
            .filter(|(state, done)| *done && !self.failing.contains(state))
            .map(|&(state, _)| state)
    }
}
