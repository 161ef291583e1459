//! Follows an agent through given steps, to see which of its components take each.

use itertools::Itertools;

use super::{Chart, Delivery, Event, LaneId, Party, TITLE_WIDTH, sent};
use crate::export::anatomy::{Anatomy, Spellings, Spread, Traced};
use crate::export::folding::Folder;
use crate::limits::Undecided;
use crate::logic::Environment;
use crate::model::{Agent, Form, Model, Name, Term};
use crate::semantics::psi::Action;
use crate::semantics::psi::space::Space;

/// The plain rules list every set of hearers, which takes too long in a larger state.
const MAX_COMPONENTS: usize = 16;

pub(super) struct Follower {
    party: Party,
    /// `None` once a step was not found among the components'. One lane then stands for all.
    state: Option<State>,
}

struct State {
    spread: Spread,
    /// Of each component. An assertion of the first state has none.
    lanes: Vec<Option<LaneId>>,
}

pub(super) fn can_move(component: &Agent) -> bool {
    !matches!(component.form(), Form::Assert(_) | Form::Nil)
}

pub(super) fn spellings_of(model: &Model, agent: &Agent) -> Spellings {
    let mut spellings = Spellings::of(model);
    agent.names().into_iter().for_each(|name| spellings.note(name));
    spellings
}

impl Follower {
    pub fn new(
        chart: &mut Chart,
        party: Party,
        model: &Model,
        agent: &Agent,
    ) -> Result<Self, Undecided> {
        let (spread, folder) =
            (Spread::of(model, agent, spellings_of(model, agent))?, Folder::within(model, agent));
        let mut lane = |component| {
            can_move(component).then(|| chart.lane(party, folder.shortened(component, TITLE_WIDTH)))
        };
        let lanes = spread.components.iter().map(&mut lane).collect();
        Ok(Self { party, state: Some(State { spread, lanes }) })
    }

    /// Draws a step to `target`. All the names given must be spelt.
    pub fn follow(
        &mut self,
        chart: &mut Chart,
        space: &mut Space<'_>,
        environment: &Environment,
        action: &Action,
        target: &Agent,
    ) -> Result<(), Undecided> {
        let state = self.state.take().filter(|it| it.lanes.len() <= MAX_COMPONENTS);
        let found =
            state.as_ref().map(|it| it.step(space, environment, action, target)).transpose()?;
        let (movers, passed) = match state.zip(found.flatten()) {
            Some((state, (traced, next))) => {
                self.state = Some(next);
                let places = traced.sent.iter().map(|sent| sent.0).chain(traced.receivers());
                (places.filter_map(|place| state.lanes[place]).collect_vec(), traced.sent)
            }
            None => (vec![chart.named(self.party, "the whole agent")], None),
        };
        let Some((&from, others)) = movers.split_first() else { return Ok(()) };
        let event = match (action, passed) {
            (Action::Input(message), _) => {
                let kind = Delivery::of(message, true);
                Event::Message { from: chart.outside(), to: movers, text: action.to_string(), kind }
            }
            (Action::Output(message, _), _) => {
                let to = [others, &[chart.outside()]].concat();
                Event::Message {
                    from,
                    to,
                    text: action.to_string(),
                    kind: Delivery::of(message, true),
                }
            }
            (Action::Tau, Some((_, message))) => Event::Message {
                from,
                to: others.to_vec(),
                text: sent(&message),
                kind: Delivery::of(&message, false),
            },
            (Action::Tau, None) => Event::Local(from, "tau".into()),
        };
        chart.events.push(event);
        Ok(())
    }
}

impl State {
    fn step(
        &self,
        space: &mut Space<'_>,
        environment: &Environment,
        action: &Action,
        target: &Agent,
    ) -> Result<Option<(Traced, Self)>, Undecided> {
        let (model, agent) = (space.model(), self.spread.agent());
        let mut spellings = spellings_of(model, &agent);
        environment.for_each_name(&mut |name| spellings.note(name));
        let terms = action.message().into_iter().flat_map(|message| message.terms());
        terms.for_each(|term| term.for_each_name(&mut |name| spellings.note(name)));
        let anatomy = Anatomy::of(model, &agent, spellings.clone())?;
        let input = action.message().filter(|_| matches!(action, Action::Input(_)));
        let wanted = space.state_of(target)?;
        for traced in anatomy.transitions(&mut space.rules, environment, input)? {
            let Some(opened) = correspondence(&traced.action, action) else { continue };
            let next = self.after(model, &anatomy, &traced, &opened, spellings.clone())?;
            if space.state_of(&next.spread.agent())? == wanted {
                return Ok(Some((traced, next)));
            }
        }
        Ok(None)
    }

    fn after(
        &self,
        model: &Model,
        anatomy: &Anatomy,
        traced: &Traced,
        opened: &[(Name, Name)],
        mut spellings: Spellings,
    ) -> Result<Self, Undecided> {
        let rename = |name| opened.iter().find(|it| it.0 == name).map(|it| Term::from(it.1));
        let mut spread = Spread { restricted: traced.restricted.clone(), components: Vec::new() };
        let mut lanes = Vec::new();
        for (place, (before, &lane)) in anatomy.components.iter().zip(&self.lanes).enumerate() {
            let after = traced.moves.iter().find(|it| it.0 == place).map_or(before, |it| &it.1);
            spread.restricted.iter().for_each(|&word| spellings.note(Name::Free(word)));
            let parts = Spread::of(model, &after.substitute(&rename), spellings.clone())?;
            lanes.extend(parts.components.iter().map(|_| lane));
            spread.restricted.extend(parts.restricted);
            spread.components.extend(parts.components);
        }
        Ok(Self { spread, lanes })
    }
}

/// Pairs the names that two actions open, if the actions are then alike. Their subjects need only
/// be equivalent, and are not compared.
fn correspondence(found: &Action, wanted: &Action) -> Option<Vec<(Name, Name)>> {
    let (Action::Output(_, ours), Action::Output(message, theirs)) = (found, wanted) else {
        return (found == wanted).then(Vec::new);
    };
    let pairs = ours.iter().copied().zip(theirs.iter().copied()).collect_vec();
    let renamed = found
        .message()?
        .rename(&mut |name| pairs.iter().find(|it| it.0 == name).map_or(name, |it| it.1));
    let is_alike = ours.len() == theirs.len()
        && (renamed.medium, &renamed.objects) == (message.medium, &message.objects);
    is_alike.then_some(pairs)
}
