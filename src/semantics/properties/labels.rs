//! The steps of a state whose labels match a pattern.

use std::ops::Range;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::limits::Undecided;
use crate::logic::Query;
use crate::logic::entailment::Coverage;
use crate::model::property::Pattern;
use crate::model::{Name, Term};
use crate::semantics::psi::space::{
    EnvironmentId, LabelId, Space, StateId, StateSet, Steps, Traits, is_restricted,
};
use crate::semantics::psi::{Action, Gap, Medium, Message, Supply};

/// It stands for any subject that a pattern does not have.
const STRANGER: Term = Term::Name(Name::Spare(u32::MAX));

/// Labels, and why there may be others.
type Readings = (SmallVec<[LabelId; 1]>, Option<Gap>);

/// An evaluated pattern, and where its steps are to be looked for.
pub(super) struct Filter {
    pattern: Pattern,
    alone: bool,
    /// Whether it may match a silent step or an output.
    takes_own: bool,
    /// The inputs that it spells out in full.
    asked: Vec<Message>,
    /// The alternatives that may match other inputs.
    listening: Vec<Pattern>,
    readings: FxHashMap<(EnvironmentId, LabelId), Readings>,
}

#[derive(Clone, Copy)]
struct Edge {
    label: LabelId,
    target: StateId,
    has_more_copies: bool,
}

#[derive(Clone)]
struct Run {
    edges: Range<u32>,
    /// The environment with the state's frame.
    framed: EnvironmentId,
    gap: Option<Gap>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Wanted {
    Own,
    /// Every input. Its run is empty, with a gap, unless all their sorts are finite.
    Ground,
    Input(LabelId),
}

/// States, with the steps that have been derived of them.
pub(crate) struct Stepper<'m> {
    pub space: Space<'m>,
    pub states: StateSet,
    runs: FxHashMap<(EnvironmentId, StateId, Wanted), Run>,
    edges: Vec<Edge>,
    buffer: Steps,
}

/// What a search for matching steps has found, and why there may be others.
#[derive(Default)]
pub(super) struct Found {
    pub steps: Vec<(LabelId, StateId)>,
    pub gap: Option<Gap>,
}

impl Filter {
    pub fn new(pattern: Pattern, alone: bool) -> Self {
        let (mut takes_own, mut asked, mut listening) = (false, Vec::new(), Vec::new());
        for alternative in pattern.alternatives() {
            match alternative {
                Pattern::Message(input) if !input.is_output => match input.message() {
                    Some(message) => asked.push(message),
                    None => listening.push(alternative.clone()),
                },
                Pattern::Any | Pattern::Not(_) if !alone => {
                    takes_own = true;
                    listening.push(alternative.clone());
                }
                _ => takes_own = true,
            }
        }
        Self { pattern, alone, takes_own, asked, listening, readings: FxHashMap::default() }
    }

    pub fn matches_tau(&self) -> bool {
        self.pattern.matches(self.alone, &Action::Tau) == Some(true)
    }
}

impl<'m> Stepper<'m> {
    pub fn new(space: Space<'m>, states: StateSet) -> Self {
        let (runs, edges, buffer) = Default::default();
        Self { space, states, runs, edges, buffer }
    }

    /// Adds the matching steps of a state that holds no `new_name`. `known` gives every public name
    /// that anything in the position has.
    pub(super) fn matching(
        &mut self,
        at: (EnvironmentId, StateId),
        filter: &mut Filter,
        known: impl FnOnce(&Self) -> Vec<Name>,
        samples: &[Term],
        found: &mut Found,
    ) -> Result<(), Undecided> {
        if filter.takes_own {
            let run = self.run(at, Wanted::Own)?;
            self.sift(run, filter, found)?;
        }
        let mut messages = IndexSet::<Message, FxBuildHasher>::default();
        if !filter.listening.is_empty() {
            let ground = self.run(at, Wanted::Ground)?;
            if ground.gap.is_none() {
                return self.sift(ground, filter, found);
            }
            let supply = Supply { known: &known(self), samples };
            found.gap =
                found.gap.or(self.offered(at, ground.framed, filter, supply, &mut messages)?);
        }
        messages.extend(filter.asked.iter().cloned());
        for message in messages {
            let label = self.space.intern_label(Action::Input(message));
            let run = self.run(at, Wanted::Input(label))?;
            self.sift(run, filter, found)?;
        }
        Ok(())
    }

    /// Adds the messages that stand for all those that the state listens for and that may match.
    fn offered(
        &mut self,
        (_, state): (EnvironmentId, StateId),
        framed: EnvironmentId,
        filter: &Filter,
        supply: Supply<'_>,
        messages: &mut IndexSet<Message, FxBuildHasher>,
    ) -> Result<Option<Gap>, Undecided> {
        let (listeners, mut gap) = self.space.listeners_of(framed, self.states.get(state))?;
        for (listener, pattern) in listeners.iter().cartesian_product(&filter.listening) {
            let action = Action::Input(listener.pattern.clone());
            let (subject, doubt) = self.with_subject(framed, pattern, filter.alone, action)?;
            gap = gap.or(doubt);
            if subject.is_some() {
                let data = &self.space.model().data;
                let (listed, doubt) = match pattern {
                    Pattern::Message(input) => input.narrow(listener).messages(data, supply)?,
                    _ => listener.messages(data, supply)?,
                };
                messages.extend(listed);
                gap = gap.or(doubt);
            }
        }
        Ok(gap)
    }

    fn sift(&mut self, run: Run, filter: &mut Filter, found: &mut Found) -> Result<(), Undecided> {
        found.gap = found.gap.or(run.gap);
        let takes_all = filter.pattern == Pattern::Any && !filter.alone;
        for index in run.edges {
            let Edge { label, target, has_more_copies } = self.edges[index as usize];
            let before = found.steps.len();
            if takes_all {
                found.steps.push((label, target));
            } else {
                let (labels, gap) = match filter.readings.get(&(run.framed, label)) {
                    Some(known) => known,
                    None => {
                        let readings = self.readings(run.framed, filter, label)?;
                        filter.readings.entry((run.framed, label)).or_insert(readings)
                    }
                };
                found.steps.extend(labels.iter().map(|&label| (label, target)));
                found.gap = found.gap.or(*gap);
            }
            if has_more_copies && found.steps.len() > before {
                found.gap = found.gap.or(Some(Gap::Copies));
            }
        }
        Ok(())
    }

    fn readings(
        &mut self,
        framed: EnvironmentId,
        Filter { pattern, alone, .. }: &Filter,
        label: LabelId,
    ) -> Result<(SmallVec<[LabelId; 1]>, Option<Gap>), Undecided> {
        let action = self.space.label(label).clone();
        let (action, gap) = self.with_subject(framed, pattern, *alone, action)?;
        let Some(action) = action else { return Ok((SmallVec::new(), gap)) };
        let readings = pattern.readings(&self.space.model().data, *alone, &action)?;
        Ok((readings.into_iter().map(|action| self.space.intern_label(action)).collect(), gap))
    }

    /// The action, with a subject under which the pattern may match it. A step is listed under one
    /// subject, and has all that are equivalent; but a pattern only tells those that it has from
    /// one another and from the rest.
    fn with_subject(
        &mut self,
        framed: EnvironmentId,
        pattern: &Pattern,
        alone: bool,
        action: Action,
    ) -> Result<(Option<Action>, Option<Gap>), Undecided> {
        let may_match = |action: &Action| pattern.matches(alone, action) != Some(false);
        if may_match(&action) {
            return Ok((Some(action), None));
        }
        let is_unicast = |message: &&Message| message.medium == Medium::Unicast;
        let Some(message) = action.message().filter(is_unicast).filter(|_| self.space.rules.lawful)
        else {
            return Ok((None, None));
        };
        let on = |channel: Term| action.with_message(Message { channel, ..message.clone() });
        let channel = &message.channel;
        let environment = self.space.environment(framed).clone();
        let logic = &mut self.space.rules.logic;
        let mut candidates =
            pattern.messages().into_iter().filter_map(|it| it.subject.clone()).collect_vec();
        let mut gap = None;
        if may_match(&on(STRANGER)) {
            let class = logic.channels(&environment, Query::EquivalentAfter, channel)?;
            candidates.extend(class.terms.into_iter().filter(|it| !it.any_name(&is_restricted)));
            if class.coverage != Coverage::All {
                gap = Some(Gap::Subjects);
                candidates.extend([
                    STRANGER,
                    channel.rename(&mut |_| Name::Spare(0)),
                    Term::int(0),
                ]);
            }
        }
        for other in candidates {
            let is_equivalent = Query::EquivalentAfter.condition(channel.clone(), other.clone());
            if may_match(&on(other.clone()))
                && logic.model.data.is_value(&other)?
                && logic.entails(&environment, &is_equivalent)?
            {
                return Ok((Some(on(other)), None));
            }
        }
        Ok((None, gap))
    }

    fn run(&mut self, at: (EnvironmentId, StateId), wanted: Wanted) -> Result<Run, Undecided> {
        let (environment, id) = at;
        if let Some(known) = self.runs.get(&(environment, id, wanted)) {
            return Ok(known.clone());
        }
        let Self { space, states, edges, buffer: steps, .. } = self;
        steps.clear();
        let view = space.view(environment, states.get(id))?;
        let framed = view.framed();
        match wanted {
            Wanted::Own => space.own_steps(&view, steps)?,
            Wanted::Ground => {
                let mut messages = Vec::new();
                steps.gap = space.input_messages(&view, None, &mut messages)?;
                if steps.gap.is_none() {
                    messages.into_iter().try_for_each(|it| space.input_steps(&view, it, steps))?;
                }
            }
            Wanted::Input(label) => {
                if let Some(message) = space.label(label).message().cloned() {
                    let message = space.message_of(&view, &message)?;
                    space.input_steps(&view, message, steps)?;
                }
            }
        }
        drop(view);
        let number = |edges: &[Edge]| u32::try_from(edges.len()).expect("memory runs out first");
        let start = number(edges);
        for step in steps.iter() {
            let target = match space.components.traits(step.target).has(Traits::ASSERTION) {
                true => states.insert(&space.without_repeated_assertions(step.target)?).0,
                false => states.insert(step.target).0,
            };
            edges.push(Edge { label: step.label, target, has_more_copies: step.has_more_copies });
        }
        let run = Run { edges: start..number(edges), framed, gap: steps.gap };
        self.runs.insert((environment, id, wanted), run.clone());
        Ok(run)
    }
}
