//! The attacker's strategy for two nodes of different classes, from the rounds that parted them.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::sieve::{Colours, sieve};
use super::{Classes, Lts, Node};
use crate::limits::{Budget, Undecided};

/// A move that the other node of a pair can answer only into pairs that were parted earlier.
pub struct Challenge {
    /// 0 for the first node of the pair, 1 for the second.
    pub mover: usize,
    pub label: u32,
    pub path: Vec<Node>,
    round: u32,
}

type Pair = [Node; 2];

/// The blocks of every round: first the sieve's, and then those of the exact rounds.
struct History<'a> {
    classes: &'a Classes,
    sieved: Vec<Colours>,
}

impl Classes {
    /// A winning strategy from `start`, in an order in which every answer leads to an earlier pair.
    pub fn challenges(
        &self,
        lts: &Lts,
        start: Pair,
        budget: &Budget,
    ) -> Result<Vec<(Pair, Challenge)>, Undecided> {
        let history = History::until_parted(self, lts, start, budget)?;
        let mut found = IndexMap::<Pair, Challenge, FxBuildHasher>::default();
        let mut pending = vec![start];
        while let Some(pair) = pending.pop() {
            budget.check()?;
            if !found.contains_key(&pair) {
                let challenge = history.challenge(lts, pair, &|pair| found.contains_key(&pair));
                let (challenge, outcomes) = challenge.ok_or_else(|| {
                    Undecided::because("no attack parts two states of different classes")
                })?;
                found.insert(pair, challenge);
                pending.extend(outcomes);
            }
        }
        Ok(found.into_iter().sorted_by_key(|(_, challenge)| challenge.round).collect())
    }
}

impl<'a> History<'a> {
    /// The sieve runs again, since keeping its rounds would cost every proof their memory.
    fn until_parted(
        classes: &'a Classes,
        lts: &Lts,
        pair: Pair,
        budget: &Budget,
    ) -> Result<Self, Undecided> {
        let [one, other] = pair.map(|node| classes.place(node) as usize);
        let mut sieved = Vec::new();
        sieve(classes.refined(lts), false, budget, |colours| {
            sieved.push(colours.clone());
            colours[one] == colours[other]
        })?;
        Ok(Self { classes, sieved })
    }

    /// The block of a node of the refined graph after `round`.
    fn at(&self, place: Node, round: u32) -> u32 {
        match round as usize {
            0 => 0,
            early if early <= self.sieved.len() => self.sieved[early - 1][place as usize],
            _ => self.classes.blocks.at(place, round - self.sieved.len() as u32),
        }
    }

    /// The first round that parted two nodes, if any did.
    fn parted(&self, pair: Pair) -> Option<u32> {
        let [one, other] = pair.map(|node| self.classes.place(node));
        let differ = |colours: &Colours| colours[one as usize] != colours[other as usize];
        match self.sieved.iter().position(differ) {
            Some(index) => Some(index as u32 + 1),
            None => Some(self.sieved.len() as u32 + self.classes.blocks.parted(one, other)?),
        }
    }

    /// The attack that seems to leave the least to show, with its outcomes.
    fn challenge(
        &self,
        lts: &Lts,
        pair: Pair,
        is_won: &impl Fn(Pair) -> bool,
    ) -> Option<(Challenge, Vec<Pair>)> {
        let round = self.parted(pair)?;
        let refined = self.classes.refined(lts);
        let signatures = pair.map(|node| {
            let arrows = refined.from(self.classes.place(node)).iter();
            arrows
                .map(|arrow| (arrow.label, self.at(arrow.target, round - 1)))
                .sorted()
                .dedup()
                .collect::<Vec<(u32, u32)>>()
        });
        let only_of = |mover: usize| {
            let theirs = &signatures[1 - mover];
            signatures[mover]
                .iter()
                .filter(|step| theirs.binary_search(step).is_err())
                .map(move |&(label, block)| (mover, label, block))
        };
        let options: Vec<(usize, u32, u32)> = only_of(0).chain(only_of(1)).collect();
        // A large closure is walked only if every option has one.
        let limits = std::iter::successors(Some(16_usize), |limit| limit.checked_mul(8));
        let cheapest = |limit: usize| {
            let attacks = options.iter().filter_map(|&(mover, label, block)| {
                let mut walk = lts.walk(pair[1 - mover], label, self.classes.weak);
                let met: Vec<(Node, bool)> =
                    std::iter::from_fn(|| walk.advance()).take(limit).collect();
                if met.len() == limit {
                    return None;
                }
                let path = lts
                    .walk(pair[mover], label, self.classes.weak)
                    .path_to(|end| self.at(self.classes.place(end), round - 1) == block)?;
                let moved = path.last().copied().unwrap_or(pair[mover]);
                let answers = met.into_iter().filter(|&(_, done)| done);
                let outcomes = answers
                    .map(|(answer, _)| if mover == 0 { [moved, answer] } else { [answer, moved] });
                Some((Challenge { mover, label, path, round }, outcomes.collect::<Vec<Pair>>()))
            });
            let weight = |&pair: &Pair| {
                if is_won(pair) { 0 } else { u64::from(self.parted(pair).unwrap_or(round)).pow(2) }
            };
            attacks.take(MAX_OPTIONS).min_by_key(|(challenge, outcomes)| {
                (outcomes.iter().map(weight).sum::<u64>(), challenge.path.len())
            })
        };
        limits.into_iter().find_map(cheapest)
    }
}

/// How many attacks are compared in one position.
const MAX_OPTIONS: usize = 32;
