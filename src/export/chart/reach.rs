//! The run that proves `reaches`. Its certificate names each step's sender and receivers.

use std::collections::HashMap;

use super::{Chart, Delivery, Event, LaneId, Party, TITLE_WIDTH, sent};
use crate::export::folding::Folder;
use crate::kernel::Rejection;
use crate::kernel::reach::{Part, Run};
use crate::model::{Model, Namer};

pub(super) fn chart(model: &Model, run: &Run) -> Result<Chart, Rejection> {
    let (pool, folder) = (run.pool.decode(model)?, Folder::new(model));
    let (mut chart, mut namer) = (Chart::default(), Namer::new(model));
    // The labels are spelt first, so that their names are those of the account.
    let mut actions = Vec::new();
    for step in &run.steps {
        actions.push(pool.label(step.label)?.rename(&mut |name| namer.name(name)));
    }
    // A component stays in the lane of the one that it came from.
    let mut lanes: HashMap<u32, Vec<LaneId>> = HashMap::new();
    for &component in &run.start {
        let agent = namer.agent(&pool.agent(component)?);
        if super::follower::can_move(&agent) {
            let lane = chart.lane(Party::Left, folder.abridged(&agent, TITLE_WIDTH));
            lanes.entry(component).or_default().insert(0, lane);
        }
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
