//! The run that proves `reaches`. Its certificate names each step's sender and receivers.

use std::collections::HashMap;

use itertools::Itertools;

use super::follower::{can_move, spellings_of};
use super::{Chart, Delivery, Event, LaneId, Party, TITLE_WIDTH, sent};
use crate::export::anatomy::Anatomy;
use crate::export::folding::Folder;
use crate::kernel::Rejection;
use crate::kernel::reach::{Part, Run};
use crate::model::{Agent, Model, Name, Namer};

/// The statement's own spelling of each name that it restricts, by the name that the run has for it.
type Spelt = HashMap<Name, Name>;

pub(super) fn chart(model: &Model, agent: &Agent, run: &Run) -> Result<Chart, Rejection> {
    let (pool, folder) = (run.pool.decode(model)?, Folder::within(model, agent));
    let (mut chart, mut namer, mut spelt) = (Chart::default(), Namer::new(model), Spelt::new());
    let mut unplaced: Vec<(u32, Agent)> =
        run.start.iter().map(|&it| pool.agent(it).map(|agent| (it, agent))).try_collect()?;
    // The lanes are the statement's own components, as far as those are found among the run's.
    let anatomy = Anatomy::of(model, agent, spellings_of(model, agent))?;
    anatomy.components.iter().flat_map(Agent::names).for_each(|name| namer.avoid(name));
    let mut titled = Vec::new();
    for (unfolded, written) in anatomy.components.iter().zip(anatomy.written) {
        let found = unplaced.iter().position(|(_, running)| agree(unfolded, running, &mut spelt));
        titled.extend(found.map(|place| (unplaced.remove(place).0, written)));
    }
    // The labels come first, so that the other names have the numbers that the account gives them.
    let mut spell = |name| {
        let numbered = namer.name(name);
        spelt.get(&name).copied().unwrap_or(numbered)
    };
    let mut actions = Vec::new();
    for step in &run.steps {
        actions.push(pool.label(step.label)?.rename(&mut spell));
    }
    // A component stays in the lane of the one that it came from.
    let mut lanes: HashMap<u32, Vec<LaneId>> = HashMap::new();
    for (component, agent) in titled.into_iter().chain(unplaced).filter(|(_, it)| can_move(it)) {
        let title = folder.shortened(&agent.rename_generated(&mut spell), TITLE_WIDTH);
        lanes.entry(component).or_default().insert(0, chart.lane(Party::Left, title));
    }
    for (number, (step, action)) in run.steps.iter().zip(actions).enumerate() {
        let parts: Vec<&Part> = std::iter::once(&step.sender).chain(&step.receivers).collect();
        let movers: Option<Vec<LaneId>> =
            parts.iter().map(|part| lanes.get_mut(&part.0)?.pop()).collect();
        let movers = movers.ok_or_else(|| Rejection::invalid("a component is not in the state"))?;
        for (part, &lane) in parts.iter().zip(&movers) {
            part.1.iter().for_each(|&component| lanes.entry(component).or_default().push(lane));
        }
        let (from, mut to, is_last) =
            (movers[0], movers[1..].to_vec(), number + 1 == run.steps.len());
        to.extend(is_last.then(|| chart.outside()));
        chart.events.push(match action.message() {
            Some(message) => {
                let text = format!("{}. {}", number + 1, sent(message));
                Event::Message { from, to, text, kind: Delivery::of(message, is_last) }
            }
            None => Event::Local(from, format!("{}. tau", number + 1)),
        });
    }
    Ok(chart)
}

/// Whether the two are one component if `spelt` is extended. If so, it is.
fn agree(written: &Agent, running: &Agent, spelt: &mut Spelt) -> bool {
    let pairs =
        running.names().into_iter().zip(written.names()).filter(|(one, other)| one != other);
    let pairs: Spelt = pairs.collect();
    let is_consistent = pairs.iter().all(|(name, word)| match spelt.get(name) {
        Some(known) => known == word,
        None => !spelt.values().contains(word),
    });
    let fits = is_consistent
        && running.rename_generated(&mut |it| pairs.get(&it).copied().unwrap_or(it)) == *written;
    spelt.extend(pairs.into_iter().filter(|_| fits));
    fits
}
