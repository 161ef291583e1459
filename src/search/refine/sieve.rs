//! Cheap first rounds of refinement, which never part two bisimilar nodes but may miss a split.
//!
//! A node's set of moves is a few bits for each in one word, so a union needs no sorting; and its
//! next colour is a hash of that word and its colour, so blocks need no table.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use super::{Lts, Node, TAU};
use crate::limits::{Budget, Undecided};
use crate::model::fingerprint::mix;
use crate::search::pipeline::{self, Owner};

const PORTION_NODES: usize = 2048;
const MAX_ROUNDS: usize = 64;
const SAMPLED_COLOURS: usize = 4096;
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// Each node's colour after a round.
pub type Colours = Arc<Vec<u32>>;

/// Runs rounds for as long as they split much and `go_on` holds of their colours, and gives the
/// last colours. If `branching`, every silent step must lead to a lower node.
pub fn sieve(
    lts: &Lts,
    branching: bool,
    budget: &Budget,
    go_on: impl FnMut(&Colours) -> bool + Send,
) -> Result<Colours, Undecided> {
    let count = lts.nodes().len();
    let mut rounds = Rounds {
        colours: Arc::new(vec![0; count]),
        next: Vec::with_capacity(count),
        moves: vec![0; if branching { count } else { 0 }],
        issued: 0,
        rounds_done: 0,
        sample: vec![Sampled::NONE; count.next_power_of_two().min(SAMPLED_COLOURS)],
        budget,
        go_on,
    };
    let stop = pipeline::run(&mut rounds, |(), (nodes, colours), portion| {
        portion.read(lts, nodes.clone(), colours, branching)
    });
    stop.unwrap_or(Ok(())).map(|()| rounds.colours)
}

struct Rounds<'a, F> {
    colours: Colours,
    /// The colours of this round, so far.
    next: Vec<u32>,
    /// Each node's moves, with those that it reaches by inert steps. Empty unless branching.
    moves: Vec<u64>,
    /// How many nodes have been put in a portion in this round.
    issued: usize,
    rounds_done: usize,
    /// A sample that shows how many colours split: for each remainder, the least that has it.
    sample: Vec<Sampled>,
    budget: &'a Budget,
    go_on: F,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Sampled {
    colour: u32,
    next: u32,
    splits: bool,
}

impl Sampled {
    const NONE: Self = Self { colour: u32::MAX, next: 0, splits: false };
}

#[derive(Default)]
struct Portion {
    moves: Vec<u64>,
    /// The silent steps within a colour, as source and target.
    inert: Vec<(Node, Node)>,
}

impl Portion {
    fn read(&mut self, lts: &Lts, nodes: Range<usize>, colours: &[u32], branching: bool) {
        let mut inert = 0;
        self.moves.clear();
        self.inert.resize(if branching { lts.arrow_count_of(nodes.clone()) } else { 0 }, (0, 0));
        for node in nodes {
            let (own, mut moves) = (colours[node], 0);
            for arrow in lts.from(node as Node) {
                let colour = colours[arrow.target as usize];
                let mut bits = bits_of(arrow.label, colour);
                if branching {
                    // Arithmetic, since a branch here would often be mispredicted.
                    let is_inert = (arrow.label == TAU) & (colour == own);
                    self.inert[inert] = (node as Node, arrow.target);
                    inert += usize::from(is_inert);
                    bits &= u64::from(is_inert).wrapping_sub(1);
                }
                moves |= bits;
            }
            self.moves.push(moves);
        }
        self.inert.truncate(inert);
    }
}

/// Up to three bits that stand for a move.
fn bits_of(label: u32, colour: u32) -> u64 {
    const PATTERNS: [u64; 1024] = {
        let (mut patterns, mut index) = ([0; 1024], 0);
        while index < patterns.len() {
            let bits = mix(0, index as u64);
            patterns[index] = 1 << (bits & 63) | 1 << (bits >> 6 & 63) | 1 << (bits >> 12 & 63);
            index += 1;
        }
        patterns
    };
    PATTERNS[((u64::from(label) << 32 | u64::from(colour)).wrapping_mul(SPREAD) >> 54) as usize]
}

impl<F: FnMut(&Colours) -> bool + Send> Owner for Rounds<'_, F> {
    type Job = (Range<usize>, Colours);
    type Buffer = Portion;
    type Stop = Result<(), Undecided>;

    fn issue(&mut self, _: bool) -> Option<Self::Job> {
        let nodes = self.issued..self.colours.len().min(self.issued + PORTION_NODES);
        self.issued = nodes.end;
        (!nodes.is_empty()).then(|| (nodes, Arc::clone(&self.colours)))
    }

    fn finish(
        &mut self,
        (nodes, colours): Self::Job,
        portion: &mut Portion,
    ) -> ControlFlow<Self::Stop> {
        // The last handle on a round's colours lets `turn` use their memory again.
        drop(colours);
        let mut moves = &portion.moves[..];
        if !self.moves.is_empty() {
            self.moves[nodes.clone()].copy_from_slice(moves);
            for &(source, target) in &portion.inert {
                self.moves[source as usize] |= self.moves[target as usize];
            }
            moves = &self.moves[nodes.clone()];
        }
        let mask = self.sample.len() - 1;
        let recolour = |(&colour, &moves): (&u32, &u64)| {
            let next = mix(colour.into(), moves) as u32;
            let sampled = &mut self.sample[colour as usize & mask];
            if colour < sampled.colour {
                *sampled = Sampled { colour, next, splits: false };
            }
            sampled.splits |= (colour == sampled.colour) & (next != sampled.next);
            next
        };
        self.next.extend(self.colours[nodes].iter().zip(moves).map(recolour));
        if self.next.len() < self.colours.len() { ControlFlow::Continue(()) } else { self.turn() }
    }
}

impl<F: FnMut(&Colours) -> bool> Rounds<'_, F> {
    fn turn(&mut self) -> ControlFlow<Result<(), Undecided>> {
        let next = Arc::new(std::mem::take(&mut self.next));
        self.next = Arc::into_inner(std::mem::replace(&mut self.colours, next)).unwrap_or_default();
        self.next.clear();
        (self.issued, self.rounds_done) = (0, self.rounds_done + 1);
        let seen = self.sample.iter().filter(|&&sampled| sampled != Sampled::NONE).count();
        let splits = self.sample.iter().filter(|sampled| sampled.splits).count();
        self.sample.fill(Sampled::NONE);
        // Where one block splits in a round, as in a chain, looking only near it is far cheaper.
        let is_worthwhile = (splits >= 8 || 16 * splits > seen) && self.rounds_done < MAX_ROUNDS;
        match self.budget.check() {
            Ok(()) if (self.go_on)(&self.colours) && is_worthwhile => ControlFlow::Continue(()),
            outcome => ControlFlow::Break(outcome),
        }
    }
}
