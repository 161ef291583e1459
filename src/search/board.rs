//! The state of a game that is played on the fly: a position holds until it is lost.
//!
//! The defender keeps one answer to each attack, and turns to the next only when that one is lost
//! (Liu and Smolka, "Simple linear-time algorithms for minimal fixed points"). Each calculus brings
//! its attacks and answers, and chooses which position to open next.

use std::hash::Hash;
use std::ops::Range;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use typed_index_collections::TiVec;

use crate::limits::Undecided;
use crate::model::index::index_types;

index_types! {
    pub(super) PositionId(pub u32);
    pub(super) DefenceId(u32);
}

/// An attack in a position, and how far the defender has come in answering it.
pub(super) struct Defence<A, Progress> {
    pub position: PositionId,
    pub attack: A,
    pub progress: Progress,
    /// Where the present answer leads, if it has one that can still be lost.
    pub leads_to: Option<PositionId>,
}

struct Status<A> {
    /// Set when it is opened.
    defences: Option<Range<u32>>,
    /// The defences whose present answer leads here.
    waiting: Vec<DefenceId>,
    /// When it was lost, and to which attack unless it was given up.
    loss: Option<(u32, Option<A>)>,
}

pub(super) struct Board<P, A, Progress> {
    pub positions: IndexSet<P, FxBuildHasher>,
    pub defences: TiVec<DefenceId, Defence<A, Progress>>,
    statuses: TiVec<PositionId, Status<A>>,
    losses: u32,
}

impl<P: Copy + Eq + Hash, A: Copy, Progress> Board<P, A, Progress> {
    pub fn new() -> Self {
        let (positions, defences, statuses, losses) = Default::default();
        Self { positions, defences, statuses, losses }
    }

    /// Positions are numbered in the order in which they are first entered.
    pub fn enter(&mut self, position: P) -> PositionId {
        let (index, is_new) = self.positions.insert_full(position);
        self.statuses.extend(is_new.then(|| Status {
            defences: None,
            waiting: vec![],
            loss: None,
        }));
        index.into()
    }

    pub fn position(&self, id: PositionId) -> P {
        self.positions[usize::from(id)]
    }

    pub fn is_opened(&self, id: PositionId) -> bool {
        self.statuses[id].defences.is_some()
    }

    pub fn is_lost(&self, id: PositionId) -> bool {
        self.statuses[id].loss.is_some()
    }

    /// Whether an answer leads here from a position that still holds.
    pub fn is_wanted(&self, id: PositionId) -> bool {
        self.statuses[id].waiting.iter().any(|&it| !self.is_lost(self.defences[it].position))
    }

    pub fn open(&mut self, position: PositionId, attacks: impl IntoIterator<Item = (A, Progress)>) {
        let first = self.defences.next_key();
        let defence = |(attack, progress)| Defence { position, attack, progress, leads_to: None };
        self.defences.extend(attacks.into_iter().map(defence));
        self.statuses[position].defences = Some(first.0..self.defences.next_key().0);
    }

    pub fn defences_of(&self, id: PositionId) -> std::iter::Map<Range<u32>, fn(u32) -> DefenceId> {
        self.statuses[id].defences.clone().unwrap_or_default().map(DefenceId)
    }

    /// Takes the answer that leads to `outcome`, unless that is lost.
    pub fn adopt(&mut self, defence: DefenceId, outcome: PositionId) -> bool {
        if !self.is_lost(outcome) {
            self.statuses[outcome].waiting.push(defence);
            self.defences[defence].leads_to = Some(outcome);
        }
        !self.is_lost(outcome)
    }

    /// Gives the defences that now need another answer.
    pub fn lose(&mut self, id: PositionId, attack: Option<A>) -> Vec<DefenceId> {
        self.losses += 1;
        self.statuses[id].loss = Some((self.losses, attack));
        std::mem::take(&mut self.statuses[id].waiting)
    }

    /// What the present answers lead to from `start`, nearest first, each with its distance.
    pub fn live(&self, start: PositionId) -> Vec<(PositionId, u32)> {
        let (mut live, mut next) = (vec![(start, 0)], 0);
        let mut seen = TiVec::<PositionId, bool>::from(vec![false; self.statuses.len()]);
        seen[start] = true;
        while let Some(&(id, distance)) = live.get(next) {
            let outcomes = self.defences_of(id).filter_map(|it| self.defences[it].leads_to);
            let new = outcomes.filter(|&outcome| !std::mem::replace(&mut seen[outcome], true));
            live.extend(new.map(|outcome| (outcome, distance + 1)));
            next += 1;
        }
        live
    }

    /// The plays that win the lost positions `starts`, in the order in which they were won. `play`
    /// turns the winning attack of a position into one, and gives the outcomes of all its answers.
    pub fn strategy<T>(
        &self,
        starts: impl IntoIterator<Item = P>,
        mut play: impl FnMut(P, A) -> Result<(T, Vec<P>), Undecided>,
    ) -> Result<impl Iterator<Item = T>, Undecided> {
        let (mut needed, mut won) = (IndexSet::<P, FxBuildHasher>::from_iter(starts), Vec::new());
        while let Some(&position) = needed.get_index(won.len()) {
            let index = self.positions.get_index_of(&position);
            let Some((time, Some(attack))) = index.and_then(|it| self.statuses.raw[it].loss) else {
                return Err(Undecided::because("the attacker's strategy has a hole"));
            };
            let (play, outcomes) = play(position, attack)?;
            needed.extend(outcomes);
            won.push((time, play));
        }
        Ok(won.into_iter().sorted_by_key(|&(time, _)| time).map(|(_, play)| play))
    }
}
