//! Checks a relation or a strategy on a graph, whatever calculus gives the answers in it.

use rustc_hash::FxHashSet;

use super::Attack;
use crate::kernel::{Rejection, require};
use crate::limits::Budget;
use crate::semantics::network::{Answering, Graph, Pair};

/// The attacks that the rules allow at `pair`. In a simulation only the right moves.
pub fn attacks(graph: &Graph, pair: Pair, symmetric: bool) -> impl Iterator<Item = Attack> {
    [false, true].into_iter().filter(move |&right| right || symmetric).flat_map(move |right| {
        graph.edges(pair[usize::from(right)]).iter().map(move |&edge| Attack { pair, right, edge })
    })
}

pub(crate) struct Duel<'d, A> {
    pub answers: &'d mut A,
    pub symmetric: bool,
    pub budget: &'d Budget,
}

impl<'a, A: Answering<'a>> Duel<'_, A> {
    pub fn relation(&mut self, pairs: &[Pair], start: Pair) -> Result<(), Rejection> {
        let (graph, symmetric) = (self.answers.graph(), self.symmetric);
        let listed: FxHashSet<Pair> = pairs.iter().copied().collect();
        let is_related = |pair: Pair| pair[0] == pair[1] || listed.contains(&pair);
        require!(is_related(start), "its relation does not hold the two sides");
        for &pair @ [left, right] in pairs {
            let is_open = graph.is_open(right) || (symmetric && graph.is_open(left));
            require!(!is_open, "the steps of the pair {pair:?} are not explored");
            for attack in attacks(graph, pair, symmetric) {
                self.budget.check()?;
                let ends = self.answers.ends(attack.defender(), attack.edge.label)?;
                require!(
                    ends.nodes.iter().any(|&end| is_related(attack.outcome(end))),
                    "in the pair {pair:?}, a step of class {} has no answer within the relation",
                    attack.mover()
                );
            }
        }
        Ok(())
    }

    /// The pairs that the attacks show not to be related.
    pub fn won(&mut self, attacks: &[Attack]) -> Result<FxHashSet<Pair>, Rejection> {
        let mut won = FxHashSet::default();
        for attack @ Attack { pair, right, edge } in attacks {
            self.budget.check()?;
            require!(*right || self.symmetric, "in a simulation only the right side attacks");
            require!(
                self.answers.graph().has_edge(attack.mover(), *edge),
                "the attack on {pair:?} is no step"
            );
            let ends = self.answers.ends(attack.defender(), edge.label)?;
            require!(
                ends.is_complete,
                "the answers to the attack on {pair:?} are not all explored"
            );
            require!(
                ends.nodes.iter().all(|&end| won.contains(&attack.outcome(end))),
                "an answer to the attack on {pair:?} leads to no earlier attack"
            );
            won.insert(*pair);
        }
        Ok(won)
    }

    pub fn strategy(&mut self, attacks: &[Attack], start: Pair) -> Result<(), Rejection> {
        require!(self.won(attacks)?.contains(&start), "no attack starts at the two sides");
        Ok(())
    }
}
