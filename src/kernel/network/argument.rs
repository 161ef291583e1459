//! Checks relations, strategies and forks on the graph of the classes.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Argument, Attack};
use crate::kernel::{Rejection, Verdict, require};
use crate::limits::Budget;
use crate::model::network::Says;
use crate::semantics::network::{Answers, Fork, Graph, Pair};

/// The attacks that the rules allow at `pair`. In a simulation only the right moves.
pub fn attacks(graph: &Graph, pair: Pair, symmetric: bool) -> impl Iterator<Item = Attack> {
    [false, true].into_iter().filter(move |&right| right || symmetric).flat_map(move |right| {
        graph.edges(pair[usize::from(right)]).iter().map(move |&edge| Attack { pair, right, edge })
    })
}

pub(super) struct Checker<'a> {
    pub answers: Answers<'a>,
    pub says: &'a Says,
    /// Whether no state is open.
    pub is_complete: bool,
    pub budget: &'a Budget,
}

impl Checker<'_> {
    /// `starts` has the class of each network.
    pub fn check(&mut self, argument: &Argument, starts: &[u32]) -> Result<Verdict, Rejection> {
        let is_property = matches!(self.says, Says::Inert | Says::Determinate | Says::Confluent);
        match (argument, starts) {
            (Argument::Relation(pairs), &[left, right]) => {
                self.relation(pairs, [left, right]).map(|()| Verdict::Proved)
            }
            (Argument::Strategy(attacks), &[left, right]) => {
                require!(
                    self.won(attacks)?.contains(&[left, right]),
                    "no attack starts at the two networks"
                );
                Ok(Verdict::Refuted)
            }
            (Argument::Joined, _) if is_property => self.joined().map(|()| Verdict::Proved),
            (Argument::Split { fork, attacks }, _) if is_property => {
                self.split(*fork, attacks).map(|()| Verdict::Refuted)
            }
            _ => Err(Rejection::invalid("its evidence is for another kind of statement")),
        }
    }

    fn is_symmetric(&self) -> bool {
        !matches!(self.says, Says::Simulates(_))
    }

    fn relation(&mut self, pairs: &[Pair], start: Pair) -> Result<(), Rejection> {
        let (graph, symmetric) = (self.answers.graph, self.is_symmetric());
        let listed: FxHashSet<Pair> = pairs.iter().copied().collect();
        let is_related = |pair: Pair| pair[0] == pair[1] || listed.contains(&pair);
        require!(is_related(start), "its relation does not hold the two networks");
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
    fn won(&mut self, attacks: &[Attack]) -> Result<FxHashSet<Pair>, Rejection> {
        let mut won = FxHashSet::default();
        for attack @ Attack { pair, right, edge } in attacks {
            self.budget.check()?;
            require!(
                *right || self.is_symmetric(),
                "in a simulation only the right network attacks"
            );
            require!(
                self.answers.graph.has_edge(attack.mover(), *edge),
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

    /// A silent edge is a fork that cannot close in one class. So where all forks close, no edge is
    /// silent, an answer is a single edge, and the forks are all that the property speaks of.
    fn joined(&mut self) -> Result<(), Rejection> {
        require!(self.is_complete, "it does not cover every derivative");
        for fork in self.answers.graph.forks(self.says) {
            self.budget.check()?;
            if let Some([one, other]) = self.answers.joins(fork, self.says)? {
                let closes = one.nodes.iter().any(|end| other.nodes.contains(end));
                require!(closes, "two ways on from class {} end in different classes", fork.from);
            }
        }
        Ok(())
    }

    fn split(&mut self, fork: Fork, attacks: &[Attack]) -> Result<(), Rejection> {
        let Some([one, other]) = self.answers.joins(fork, self.says)? else {
            return Err(Rejection::invalid("its fork is not one that the property speaks of"));
        };
        require!(one.is_complete && other.is_complete, "the ends of its fork are not all explored");
        let won = self.won(attacks)?;
        for (&one, &other) in one.nodes.iter().cartesian_product(&other.nodes) {
            require!(won.contains(&[one, other]), "no attack tells class {one} from class {other}");
        }
        Ok(())
    }
}
