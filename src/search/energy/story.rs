//! Replays the splits that part two networks, with their evidence and a sentence for each.

use std::collections::BTreeMap;

use dashu::rational::RBig;
use itertools::Itertools;

use super::answers::Outcome;
use super::blocks::{Blocks, Posed, Splitter};
use crate::kernel::energy::weak::Challenge;
use crate::kernel::energy::{Fraction, Split};
use crate::limits::Undecided;
use crate::semantics::energy::{Label, StateId};

/// The most new classes that one sentence names.
const MAX_NAMED: usize = 6;

/// Only the splits that the last one depends on are kept.
pub fn refutation(
    searched: &Blocks<'_>,
    pair: [StateId; 2],
) -> Result<(Vec<Split>, Vec<String>), Undecided> {
    let mut blocks = Blocks::new(searched.automaton, searched.budget);
    let replay = searched.history(searched.class_of(pair[0])).map(|splitter| match splitter {
        Splitter::Sure(posed) => by_answer(&mut blocks, posed),
        Splitter::Weighed(weights) => by_weight(&mut blocks, weights),
    });
    let (splits, mut story): (_, Vec<_>) = replay.try_collect()?;
    let [left, right] = pair.map(|state| blocks.class_of(state));
    story.push(format!("the left network is in C{left}, and the right one in C{right}"));
    Ok((splits, story))
}

fn by_answer(blocks: &mut Blocks<'_>, original: &Posed) -> Result<(Split, String), Undecided> {
    let by @ (state, step) = original.by;
    let step = &blocks.automaton.steps_of(state)[step as usize];
    let challenge = Challenge::new(step, &original.challenge.label, &blocks.classes);
    let posed = Posed { class: blocks.class_of(state), challenge, by };
    let Outcome::Trapped { answer, trap, able } = blocks.trial(&posed)? else {
        return Err(Undecided::because("a split could not be replayed"));
    };
    let ability = match (&posed.challenge.label, blocks.class_of(step.successors[0])) {
        (label, 0) => format!("do {label}"),
        (Label::Silent, end) => format!("get to C{end} silently"),
        (label, end) => format!("do {label} and end in C{end}"),
    };
    let among = if posed.class == 0 { "all states".into() } else { format!("C{}", posed.class) };
    let first = blocks.members.len();
    let (can, cannot) = if able[0] { (first, first + 1) } else { (first + 1, first) };
    blocks.split_by_answer(posed, &able);
    let sentence = format!("of {among}, C{can} can make sure to {ability}; C{cannot} cannot");
    Ok((Split::Sure { answer, trap }, sentence))
}

fn by_weight(
    blocks: &mut Blocks<'_>,
    original: &[(u32, StateId, RBig)],
) -> Result<(Split, String), Undecided> {
    let weights: BTreeMap<u32, RBig> =
        original.iter().map(|(_, state, w)| (blocks.class_of(*state), w.clone())).collect();
    let quantity = match weights.keys().exactly_one() {
        Ok(class) => format!("probability of getting to C{class} silently"),
        Err(_) => {
            let weights = weights.iter().map(|(class, weight)| format!("C{class}: {weight}"));
            format!("mean weight of a silent end, given {{{}}},", weights.format(", "))
        }
    };
    let first = blocks.members.len();
    let best = blocks.split_by_weight(weights)?;
    let part = |class: usize| {
        let value = &best.numbers[best.values[blocks.members[class][0] as usize] as usize];
        format!("{value} in C{class} (of C{})", blocks.parent(class as u32).unwrap_or(0))
    };
    let mut parts = (first..blocks.members.len()).take(MAX_NAMED).map(part).join(", ");
    if blocks.members.len() - first > MAX_NAMED {
        parts += &format!(", and so on up to C{}", blocks.members.len() - 1);
    }
    let weights = original.iter().map(|(_, state, w)| (*state, Fraction(w.clone()))).collect();
    Ok((Split::Weighed { weights, best }, format!("the greatest {quantity} is {parts}")))
}
