//! The game on the states of an agent, up to renaming of the names that the statement lacks.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::labels::{Filter, Found, Stepper};
use super::{Arrival, Board, Part, PartId, Passage, Position, Spot, ValuationId};
use crate::limits::{Budget, Undecided};
use crate::model::property::Pattern;
use crate::model::{Agent, Condition, Form, Name, Satisfies, Sort, Term, Word};
use crate::semantics::psi::space::{EnvironmentId, Space, StateId, StateSet, Traits};
use crate::semantics::psi::{Action, Gap, Listener, Medium, Message, Supply};

/// An environment, and the value of each variable, innermost first. One that the game will not
/// read again has the value 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Valuation {
    pub environment: EnvironmentId,
    pub values: Vec<Term>,
}

pub(crate) struct AgentBoard<'m> {
    pub stepper: Stepper<'m>,
    goal: &'m Satisfies,
    /// The formula's free names.
    names: Vec<Name>,
    valuations: IndexSet<Valuation, FxBuildHasher>,
    filters: FxHashMap<(PartId, ValuationId), Filter>,
    trimmed: FxHashMap<(PartId, ValuationId), ValuationId>,
    renamed: FxHashMap<Spot, Spot>,
    /// By state, whether it has a `Name::Fresh`.
    has_fresh_names: Vec<bool>,
    found: Found,
}

impl<'m> AgentBoard<'m> {
    pub fn new(space: Space<'m>, states: StateSet, goal: &'m Satisfies) -> Self {
        let (valuations, filters, trimmed, renamed, has_fresh_names, found) = Default::default();
        let (stepper, names) = (Stepper::new(space, states), goal.formula.names());
        Self { stepper, goal, names, valuations, filters, trimmed, renamed, has_fresh_names, found }
    }

    pub fn valuation(&self, id: ValuationId) -> &Valuation {
        &self.valuations[id.0 as usize]
    }

    pub fn intern(&mut self, valuation: Valuation) -> ValuationId {
        ValuationId(self.valuations.insert_full(valuation).0 as u32)
    }

    /// The valuation with more variables.
    fn bind(&mut self, id: ValuationId, bound: impl Iterator<Item = Term>) -> ValuationId {
        let Valuation { environment, values } = self.valuation(id);
        let values = bound.chain(values.iter().cloned()).collect();
        self.intern(Valuation { environment: *environment, values })
    }

    fn steps(
        &mut self,
        Position { part, spot }: Position,
        pattern: &Pattern,
        may_stay: bool,
        samples: &[Term],
        arrivals: &mut Vec<Arrival>,
    ) -> Result<Option<Gap>, Undecided> {
        let valuation = &self.valuations[spot.valuation.0 as usize];
        let filter = match self.filters.entry((part, spot.valuation)) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::hash_map::Entry::Vacant(vacant) => {
                let pattern =
                    pattern.evaluated(&self.stepper.space.model().data, &valuation.values)?;
                vacant.insert(Filter::new(pattern, self.goal.alone))
            }
        };
        if may_stay && filter.matches_tau() {
            arrivals.push(Arrival { label: None, spot });
        }
        let mut found = std::mem::take(&mut self.found);
        let known =
            |stepper: &Stepper<'_>| known_names(stepper, &self.names, valuation, spot.state);
        let at = (valuation.environment, spot.state);
        self.stepper.matching(at, filter, known, samples, &mut found)?;
        let binds = !pattern.opened().is_empty();
        for (label, state) in found.steps.drain(..) {
            let mut valuation = spot.valuation;
            if binds && let Action::Output(_, opened) = self.stepper.space.label(label).clone() {
                valuation = self.bind(valuation, opened.into_iter().map(Term::from));
            }
            arrivals.push(Arrival { label: Some(label), spot: Spot { valuation, state } });
        }
        let gap = found.gap.take();
        self.found = found;
        Ok(gap)
    }

    /// A quantifier ranges over what an input of its sort can receive.
    fn values(
        &mut self,
        spot: Spot,
        sort: &Sort,
        samples: &[Term],
        arrivals: &mut Vec<Arrival>,
    ) -> Result<Option<Gap>, Undecided> {
        let pattern =
            Message { medium: Medium::Unicast, channel: Term::int(0), objects: vec![Term::Var(0)] };
        let known =
            known_names(&self.stepper, &self.names, self.valuation(spot.valuation), spot.state);
        let (messages, gap) = Listener { pattern, sorts: vec![sort.clone()] }
            .messages(&self.stepper.space.model().data, Supply { known: &known, samples })?;
        for Message { objects, .. } in messages {
            self.budget().check()?;
            let valuation = self.bind(spot.valuation, objects.into_iter());
            arrivals.push(Arrival { label: None, spot: Spot { valuation, ..spot } });
        }
        Ok(gap)
    }

    /// Keeps the values that `part` can read. They are the outermost: a variable of a fixed point
    /// leaves the scope of those bound since.
    pub fn trim(&mut self, id: PartId, part: &Part<'_>, valuation: ValuationId) -> ValuationId {
        let Valuation { environment, values } = self.valuation(valuation);
        if values.is_empty() {
            return valuation;
        }
        if let Some(&known) = self.trimmed.get(&(id, valuation)) {
            return known;
        }
        let kept = values[values.len() - part.variables.len()..].iter().enumerate();
        let kept =
            kept.map(|(at, it)| if part.live.contains(&at) { it.clone() } else { Term::int(0) });
        let trimmed = self.intern(Valuation { environment: *environment, values: kept.collect() });
        self.trimmed.insert((id, valuation), trimmed);
        trimmed
    }

    /// The old and the standard name for each `Name::Fresh` of a spot. Those of the environment
    /// stay, and afterwards no `new_name` is in use.
    pub fn renaming(&mut self, spot: Spot) -> Vec<(Name, Name)> {
        let Stepper { space, states, .. } = &mut self.stepper;
        let Valuation { environment, values } = &self.valuations[spot.valuation.0 as usize];
        let mut fixed = Vec::new();
        space.environment(*environment).for_each_name(&mut |name| fixed.push(name));
        let is_movable = |name| matches!(name, Name::Fresh(_)) && !fixed.contains(&name);
        // The values count as one more component, beside the state.
        let values = Agent::from(Form::Call(Word::new("values"), values.clone()));
        let sides = [states.get(spot.state), &[space.components.intern(&values)]];
        let order = space.components.order_shared_names(&sides, is_movable);
        let numbers = (0..).map(Name::Fresh).filter(|&name| is_movable(name));
        order.into_iter().zip(numbers).collect()
    }

    fn rename(&mut self, spot: Spot) -> Spot {
        let renaming = self.renaming(spot);
        let rename = |name| renaming.iter().find(|(old, _)| *old == name).map_or(name, |it| it.1);
        let Stepper { space, states, .. } = &mut self.stepper;
        let mut state = states.get(spot.state).to_vec();
        space.components.rename(&mut state, &rename);
        space.components.number_private_names(&mut state);
        let state = states.insert(&state).0;
        let Valuation { environment, values } = self.valuation(spot.valuation);
        let values = values.iter().map(|value| value.rename(&mut |name| rename(name))).collect();
        Spot { valuation: self.intern(Valuation { environment: *environment, values }), state }
    }

    fn has_fresh_names(&mut self, Spot { valuation, state }: Spot) -> bool {
        let Stepper { space, states, .. } = &self.stepper;
        for next in self.has_fresh_names.len()..=state.index() {
            let traits = space.components.traits(states.get(StateId(next as u32)));
            self.has_fresh_names.push(traits.has(Traits::FRESH_NAMES));
        }
        let is_fresh = |name| matches!(name, Name::Fresh(_));
        self.has_fresh_names[state.index()]
            || self.valuation(valuation).values.iter().any(|value| value.any_name(&is_fresh))
    }
}

/// The public names of the formula, the values, the environment and the state. All others are alike.
fn known_names(
    Stepper { space, states, .. }: &Stepper<'_>,
    of_formula: &[Name],
    valuation: &Valuation,
    state: StateId,
) -> Vec<Name> {
    let mut names = of_formula.to_vec();
    space.environment(valuation.environment).for_each_name(&mut |name| names.push(name));
    valuation.values.iter().for_each(|value| value.for_each_name(&mut |name| names.push(name)));
    names.extend(states.get(state).iter().flat_map(|&id| space.components.agent(id).names()));
    names.retain(|name| matches!(name, Name::Free(_) | Name::Fresh(_)));
    names.into_iter().sorted().dedup().collect()
}

impl<'f> Board<'f> for AgentBoard<'_> {
    fn budget(&self) -> &Budget {
        self.stepper.space.budget()
    }

    fn start(&mut self) -> Result<Spot, Undecided> {
        let Stepper { space, states, .. } = &mut self.stepper;
        let state = space.pinned_state_of(&self.goal.agent)?;
        let state = states.insert(&space.without_repeated_assertions(&state)?).0;
        let environment = space.environment_of(&self.goal.under)?;
        Ok(Spot { valuation: self.intern(Valuation { environment, values: Vec::new() }), state })
    }

    fn entails(&mut self, condition: &Condition, spot: Spot) -> Result<bool, Undecided> {
        let Valuation { environment, values } = &self.valuations[spot.valuation.0 as usize];
        let condition = condition.map_terms(&mut |term| term.instantiate(values));
        self.stepper.space.entails(*environment, self.stepper.states.get(spot.state), &condition)
    }

    fn cross(
        &mut self,
        from: Position,
        passage: Passage<'f>,
        samples: &[Term],
        arrivals: &mut Vec<Arrival>,
    ) -> Result<Option<Gap>, Undecided> {
        match passage {
            Passage::Step(pattern) => self.steps(from, pattern, false, samples, arrivals),
            Passage::StepOrStay(pattern) => self.steps(from, pattern, true, samples, arrivals),
            Passage::Choosing(binder) => self.values(from.spot, &binder.sort, samples, arrivals),
            Passage::Adding(added) => {
                let Valuation { environment, values } = self.valuation(from.spot.valuation).clone();
                let added = added.map_terms(&mut |term| term.instantiate(&values));
                let environment = self.stepper.space.extend(environment, &added)?;
                let valuation = self.intern(Valuation { environment, values });
                arrivals.push(Arrival { label: None, spot: Spot { valuation, ..from.spot } });
                Ok(None)
            }
        }
    }

    fn settle(&mut self, id: PartId, part: &Part<'f>, spot: Spot) -> Spot {
        let spot = Spot { valuation: self.trim(id, part, spot.valuation), ..spot };
        if !self.has_fresh_names(spot) {
            return spot;
        }
        self.renamed.get(&spot).copied().unwrap_or_else(|| {
            let renamed = self.rename(spot);
            self.renamed.insert(spot, renamed);
            renamed
        })
    }
}
