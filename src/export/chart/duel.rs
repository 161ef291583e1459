//! The run of a refutation in which the defender holds out longest.

use std::collections::HashMap;

use indexmap::IndexMap;
use itertools::Itertools;

use super::follower::Follower;
use super::{Chart, Event, Party};
use crate::export::exhibit::plays_of;
use crate::kernel::finite::Strategy;
use crate::kernel::observations::{self, Argument};
use crate::kernel::{Context, Rejection};
use crate::limits::Undecided;
use crate::model::{Agent, Comparand, Model, Name, Namer, Proposition, Term};
use crate::search::finite::Tactic;
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId};

const MAX_PLAYS: usize = 20_000;
/// Once the chart has so many events, no further round is begun.
const MAX_EVENTS: usize = 100;

struct Duel<'m> {
    arena: Arena<'m>,
    chart: Chart,
    followers: [Follower; 2],
    names: Names,
}

/// Each position numbers its fresh names anew, and the chart must keep their spellings.
struct Names {
    namer: Namer,
    lasting: HashMap<Name, Name>,
    given: u32,
}

impl Names {
    fn new(model: &Model) -> Self {
        Self { namer: Namer::new(model), lasting: HashMap::new(), given: 0 }
    }

    fn spell(&mut self, name: Name) -> Name {
        if matches!(name, Name::Free(_)) {
            return name;
        }
        self.given += 1;
        self.namer.name(*self.lasting.entry(name).or_insert(Name::Fresh(self.given)))
    }

    fn term(&mut self, term: &Term) -> Term {
        term.rename(&mut |name| self.spell(name))
    }

    fn agent(&mut self, arena: &Arena<'_>, state: StateId) -> Agent {
        arena.space.agent_of(arena.states.get(state)).rename_generated(&mut |name| self.spell(name))
    }
}

/// `own` has the agents as the statement writes them, if the strategy starts from those.
pub(super) fn chart(
    context: Context<'_>,
    strategy: &Strategy,
    weak: bool,
    own: Option<&Comparand>,
) -> Result<Chart, Rejection> {
    let mut chart = Chart::default();
    if strategy.plays.len() > MAX_PLAYS {
        return Ok(chart);
    }
    let mut loaded = strategy.states.load(context)?;
    let (plays, mut arena) = (plays_of(&mut loaded, strategy)?, loaded.arena);
    let mut names = Names::new(context.model);
    let Some((&last, _)) = plays.last() else { return Ok(chart) };
    let (start, left, right) = match own {
        Some(own) => (arena.start(own, strategy.pinned)?, own.left.clone(), own.right.clone()),
        None => {
            chart
                .events
                .push(Event::Note("the agents are those that the argument leads to".into()));
            (last, names.agent(&arena, last.left), names.agent(&arena, last.right))
        }
    };
    let (mut duel, mut next) = (Duel::new(arena, chart, names, [&left, &right])?, Some(start));
    while let Some((position, tactic)) = next.and_then(|it| Some((it, plays.get(&it)?))) {
        if duel.chart.events.len() > MAX_EVENTS {
            duel.note("and so on".into());
            break;
        }
        let outcomes = tactic.outcomes(&mut duel.arena, position, weak)?.into_iter();
        let best = outcomes.max_by_key(|&outcome| plays.get_index_of(&duel.arena.settled(outcome)));
        duel.round(position, tactic, best, weak)?;
        next = best.map(|outcome| duel.settle(outcome));
    }
    Ok(duel.chart)
}

/// A run with a trace that the other agent lacks.
pub(super) fn of_trace(
    context: Context<'_>,
    proposition: &Proposition,
    evidence: &observations::Evidence,
) -> Result<Option<Chart>, Rejection> {
    let (Proposition::Observes(observed), Argument::Trace { right, labels }, Some(states)) =
        (proposition, &evidence.argument, &evidence.states)
    else {
        return Ok(None);
    };
    let (mut loaded, sides) = (states.load(context)?, &observed.sides);
    let labels: Vec<LabelId> = labels.iter().map(|&label| loaded.label(label)).try_collect()?;
    let (start, side) =
        (loaded.arena.start(sides, true)?, if *right { Side::Right } else { Side::Left });
    let mut duel = Duel::new(
        loaded.arena,
        Chart::default(),
        Names::new(context.model),
        [&sides.left, &sides.right],
    )?;
    // For each state that the trace so far leads to, one way there: a path for each label.
    let mut ways = IndexMap::from([(start.state(side), Vec::new())]);
    for &label in &labels {
        let mut next = IndexMap::new();
        for (&state, way) in &ways {
            let weak = observed.observation.is_weak();
            let answers = duel.arena.answers(start.environment, state, label, weak, usize::MAX)?;
            for end in answers.ends() {
                next.entry(end).or_insert_with(|| {
                    [&way[..], &[answers.path_to(end).unwrap_or_default()]].concat()
                });
            }
        }
        ways = next;
    }
    let mut at = start;
    for (&label, path) in labels.iter().zip(ways.values().next().into_iter().flatten()) {
        duel.walk(at, side, label, path)?;
        at = at.after(side, path.last().copied().unwrap_or(at.state(side)), at.state(side.other()));
    }
    duel.chart.events.push(Event::Loss(format!("the {} has no such trace", side.other())));
    Ok(Some(duel.chart))
}

impl<'m> Duel<'m> {
    fn new(
        arena: Arena<'m>,
        mut chart: Chart,
        mut names: Names,
        [left, right]: [&Agent; 2],
    ) -> Result<Self, Undecided> {
        left.names().into_iter().chain(right.names()).for_each(|name| names.namer.avoid(name));
        let followers = [
            Follower::new(&mut chart, Party::Left, arena.space.model(), left)?,
            Follower::new(&mut chart, Party::Right, arena.space.model(), right)?,
        ];
        Ok(Self { arena, chart, followers, names })
    }

    fn note(&mut self, text: String) {
        self.chart.events.push(Event::Note(text));
    }

    fn round(
        &mut self,
        from: Position,
        tactic: &Tactic,
        to: Option<Position>,
        weak: bool,
    ) -> Result<(), Undecided> {
        let (side, label) = match tactic {
            Tactic::Move(side, label, path) => {
                self.note(format!("the {side} moves"));
                self.walk(from, *side, *label, path)?;
                (side.other(), *label)
            }
            Tactic::Test(side, condition) => {
                let condition = condition.map_terms(&mut |term| self.names.term(term));
                self.note(format!("the {side} entails {condition}"));
                (side.other(), LabelId::TAU)
            }
            Tactic::Extend(assertion) => {
                let assertion = assertion.map_terms(&mut |term| self.names.term(term));
                let outside = self.chart.outside();
                self.chart.events.push(Event::Local(outside, format!("adds {assertion}")));
                return Ok(());
            }
        };
        let Some(end) = to.map(|to| to.state(side)) else {
            self.chart.events.push(Event::Loss(format!("the {side} cannot answer")));
            return Ok(());
        };
        let path = match weak {
            true => self.arena.path(from.environment, from.state(side), label, end)?,
            false => Vec::from_iter(matches!(tactic, Tactic::Move(..)).then_some(end)),
        };
        self.note(format!(
            "the {side} {}",
            if path.is_empty() { "stays as it is" } else { "answers" }
        ));
        self.walk(from, side, label, &path)
    }

    /// Draws a path that does `label` once, and otherwise only `tau`.
    fn walk(
        &mut self,
        from: Position,
        side: Side,
        mut label: LabelId,
        path: &[StateId],
    ) -> Result<(), Undecided> {
        let states = std::iter::once(from.state(side)).chain(path.iter().copied());
        for (index, (source, target)) in states.tuple_windows().enumerate() {
            let is_now =
                self.arena.successors(from.environment, source, label)?.items.contains(&target)
                    && self.arena.is_answer(
                        from.environment,
                        target,
                        LabelId::TAU,
                        &path[index + 1..],
                        true,
                    )?;
            let done =
                if is_now { std::mem::replace(&mut label, LabelId::TAU) } else { LabelId::TAU };
            self.step(from.environment, side, done, target)?;
        }
        Ok(())
    }

    fn step(
        &mut self,
        environment: EnvironmentId,
        side: Side,
        label: LabelId,
        target: StateId,
    ) -> Result<(), Undecided> {
        let Self { arena, chart, followers, names } = self;
        let action = arena.space.label(label).rename(&mut |name| names.spell(name));
        let environment =
            arena.space.environment(environment).rename(&mut |name| names.spell(name));
        let target = names.agent(arena, target);
        followers[usize::from(side == Side::Right)].follow(
            chart,
            &mut arena.space,
            &environment,
            &action,
            &target,
        )
    }

    fn settle(&mut self, outcome: Position) -> Position {
        let (settled, mut kept) = self.arena.settle(outcome);
        self.arena
            .space
            .environment(settled.environment)
            .for_each_name(&mut |name| kept.push((name, name)));
        let lasting = &self.names.lasting;
        self.names.lasting =
            kept.iter().filter_map(|(old, new)| Some((*new, *lasting.get(old)?))).collect();
        settled
    }
}
