//! Looks for a strategy with few rounds, which a person can read, by allowing one more at a time.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::network::{Attack, attacks};
use crate::limits::{Budget, Undecided};
use crate::semantics::automata::Answers;
use crate::semantics::network::{Answering, Pair};

const MAX_ROUNDS: u32 = 64;
/// Stands for the rounds of a pair that the attacker has won.
const WON: u32 = u32::MAX;
/// The look may try so many answers, and one more for each edge of the graph.
const LEAST_EFFORT: usize = 1_000_000;

struct Look<'a> {
    answers: Answers<'a>,
    symmetric: bool,
    budget: &'a Budget,
    /// The most rounds that the defender is known to last from each pair.
    lasts: FxHashMap<Pair, u32>,
    won: Vec<Attack>,
    tries: usize,
}

/// A winning strategy from `start`, if little effort finds one.
pub fn refutation<'a>(
    answers: Answers<'a>,
    start: Pair,
    symmetric: bool,
    budget: &'a Budget,
) -> Result<Option<Vec<Attack>>, Undecided> {
    let (lasts, won, tries) = Default::default();
    let mut look = Look { answers, symmetric, budget, lasts, won, tries };
    for rounds in 1..=MAX_ROUNDS {
        if look.wins(start, rounds)? {
            return look.needed(start).map(Some);
        }
    }
    Ok(None)
}

impl Look<'_> {
    fn is_spent(&self) -> bool {
        self.tries + self.answers.work() > LEAST_EFFORT + self.answers.graph().lts().arrow_count()
    }

    fn wins(&mut self, pair: Pair, rounds: u32) -> Result<bool, Undecided> {
        self.budget.check()?;
        self.tries += 1;
        let known = self.lasts.get(&pair).copied().unwrap_or(0);
        if known >= rounds || pair[0] == pair[1] {
            return Ok(known == WON);
        }
        'attacks: for attack in attacks(self.answers.graph(), pair, self.symmetric) {
            if self.is_spent() {
                return Ok(false);
            }
            for &end in &self.answers.ends(attack.defender(), attack.edge.label)?.nodes {
                if !self.wins(attack.outcome(end), rounds - 1)? {
                    continue 'attacks;
                }
            }
            // A cycle may have led back here, and won with fewer rounds.
            if self.lasts.insert(pair, WON) != Some(WON) {
                self.won.push(attack);
            }
            return Ok(true);
        }
        let lasts = self.lasts.entry(pair).or_default();
        *lasts = rounds.max(*lasts);
        Ok(*lasts == WON)
    }

    /// Drops the attacks on pairs that the strategy from `start` never meets.
    fn needed(mut self, start: Pair) -> Result<Vec<Attack>, Undecided> {
        let (mut met, mut needed) = (FxHashSet::from_iter([start]), Vec::new());
        for attack in self.won.into_iter().rev() {
            if met.contains(&attack.pair) {
                let ends = self.answers.ends(attack.defender(), attack.edge.label)?;
                met.extend(ends.nodes.iter().map(|&end| attack.outcome(end)));
                needed.push(attack);
            }
        }
        needed.reverse();
        Ok(needed)
    }
}
