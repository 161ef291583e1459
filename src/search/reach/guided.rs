//! A search that keeps only the states with something new in them, and takes the newest kind first.
//!
//! It leaves out most interleavings and most of what a lossy broadcast leaves behind, so it can
//! find a run but never show that there is none. Names keep their numbers along a run.

use std::collections::VecDeque;

use itertools::Itertools;

use super::Progress;
use super::novelty::{Kind, Novelty};
use super::run::Move;
use crate::kernel::reach::steps::{Change, Offer, Stepper};
use crate::limits::Undecided;
use crate::semantics::psi::space::{StateId, StateSet};

/// With more choices of hearers than this, a broadcast is heard by none, by one or by all.
const MAX_CHOICES: usize = 64;
/// One state in this many is of a lesser kind, lest a counter keep those waiting for ever.
const FAIRNESS: usize = 8;

pub(super) struct Guided {
    states: StateSet,
    /// How each state but the first was reached.
    arrivals: Vec<Option<(StateId, Move)>>,
    /// The states still to expand, by `Kind`.
    queues: [VecDeque<StateId>; 3],
    novelty: Novelty,
    turn: usize,
}

impl Guided {
    pub fn new(stepper: &Stepper<'_>) -> Self {
        let (mut states, mut novelty) = (StateSet::default(), Novelty::default());
        let start = states.insert(&stepper.start).0;
        novelty.judge(stepper, &stepper.start, &stepper.start);
        novelty.commit();
        let queues = [VecDeque::from([start]), VecDeque::new(), VecDeque::new()];
        Self { states, arrivals: vec![None], queues, novelty, turn: 0 }
    }

    pub fn expand(&mut self, stepper: &mut Stepper<'_>) -> Result<Progress, Undecided> {
        let Some(id) = self.pop() else { return Ok(Progress::Exhausted) };
        let progress = self.take_steps(stepper, id);
        self.novelty.commit();
        stepper.tolerate(progress)
    }

    /// New shapes are few, and are taken in order, which keeps runs short. Links and pairs are many,
    /// and the latest is the likeliest to lead on.
    fn pop(&mut self) -> Option<StateId> {
        self.turn += 1;
        let [shapes, links, pairs] = &mut self.queues;
        let lesser = match (self.turn % FAIRNESS, self.turn / FAIRNESS % 2) {
            (0, 0) => links.pop_front(),
            (0, _) => pairs.pop_front(),
            _ => None,
        };
        lesser
            .or_else(|| shapes.pop_front())
            .or_else(|| links.pop_back())
            .or_else(|| pairs.pop_back())
    }

    fn take_steps(
        &mut self,
        stepper: &mut Stepper<'_>,
        id: StateId,
    ) -> Result<Progress, Undecided> {
        let state = self.states.get(id).to_vec();
        let mut offers = stepper.offers(&state)?;
        offers.sort_by_key(|offer| stepper.space.components.agent(offer.sender.from).fingerprint());
        let mut work = state.len() + 1;
        for offer in &offers {
            let is_wanted = stepper.is_wanted(&state, &offer.action)?;
            for receivers in choices(offer) {
                let target = offer.target(&state, &receivers);
                work += target.len();
                if is_wanted && offer.is_visible(&receivers) && stepper.is_final(&target)? {
                    return Ok(Progress::Found(self.run_to(id, Move::new(offer, &receivers))));
                }
                if !offer.is_inner(&receivers) {
                    continue;
                }
                let changes = receivers.iter().copied().chain([&offer.sender]);
                let added = changes.flat_map(|change| change.to.iter().copied()).collect_vec();
                let kind: Option<Kind> = self.novelty.judge(stepper, &target, &added);
                if let Some(kind) = kind
                    && let (reached, true) = self.states.insert(&target)
                {
                    self.arrivals.push(Some((id, Move::new(offer, &receivers))));
                    self.queues[kind as usize].push_back(reached);
                }
            }
        }
        Ok(Progress::Worked(work))
    }

    fn run_to(&self, mut id: StateId, last: Move) -> Vec<Move> {
        let mut moves = vec![last];
        while let Some((parent, step)) = &self.arrivals[id.index()] {
            moves.push(step.clone());
            id = *parent;
        }
        moves.reverse();
        moves
    }
}

/// Who receives, the fewest first.
fn choices(offer: &Offer) -> Vec<Vec<&Change>> {
    let mut choices = offer.receivers().take(MAX_CHOICES + 1).collect_vec();
    if choices.len() > MAX_CHOICES {
        let alone = offer.audience.iter().flatten().map(|change| vec![change]);
        let all = offer.audience.iter().map(|ways| &ways[0]).collect_vec();
        choices =
            alone.chain([Vec::new()]).chain(Some(all).filter(|_| !offer.is_unicast())).collect();
    }
    choices.sort_by_key(Vec::len);
    choices
}
