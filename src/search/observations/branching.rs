//! The attacks that show two classes not to be branching bisimilar.
//!
//! Two nodes are parted in a round if one can go inertly to a step that the other cannot match. The
//! attack is that step, or the first on the way to it. So each pair that it rests on was parted in
//! an earlier round, or is nearer to such a step.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::rounds::Rounds;
use crate::kernel::network::Attack;
use crate::limits::{Budget, Undecided};
use crate::search::wording;
use crate::semantics::automata::Answers;
use crate::semantics::network::{Edge, Graph, Pair, TAU};
use crate::semantics::walk::Frontier;

/// Each attack, with the pairs that it rests on, after all of those.
pub(super) struct Attacks(IndexMap<Pair, (Attack, Vec<Pair>), FxBuildHasher>);

struct Planner<'a> {
    graph: &'a Graph,
    rounds: Rounds,
    answers: Answers<'a>,
}

impl Attacks {
    pub fn new(graph: &Graph, start: Pair, budget: &Budget) -> Result<Self, Undecided> {
        let rounds = Rounds::until_parted(graph.lts(), start, budget)?;
        let mut planner = Planner { graph, rounds, answers: Answers::new(graph, true, budget) };
        let (mut done, mut pending) = (IndexMap::default(), vec![(start, None)]);
        while let Some((pair, planned)) = pending.pop() {
            budget.check()?;
            if let Some(planned) = planned {
                done.insert(pair, planned);
            } else if !done.contains_key(&pair) {
                let (attack, sequels) = planner.attack(pair)?;
                pending.push((pair, Some((attack, sequels.clone()))));
                pending.extend(sequels.into_iter().map(|sequel| (sequel, None)));
            }
        }
        Ok(Self(done))
    }

    pub fn list(&self) -> Vec<Attack> {
        self.0.values().map(|&(attack, _)| attack).collect()
    }

    /// The run in which the defender holds out longest.
    pub fn tell(&self, names: &[String; 2], show: impl Fn(u32) -> String) -> Vec<String> {
        let (mut rounds, mut next) = (Vec::new(), self.0.len().checked_sub(1));
        while let Some((attack, sequels)) = next.map(|index| &self.0[index]) {
            let [mover, defender] = [attack.right, !attack.right].map(|it| &names[usize::from(it)]);
            next = sequels.iter().filter_map(|sequel| self.0.get_index_of(sequel)).max();
            let has_moved = next
                .is_some_and(|it| self.0[it].0.pair[usize::from(attack.right)] != attack.mover());
            let reply = match next {
                Some(_) if !has_moved && attack.edge.target != attack.mover() => {
                    format!(
                        "{defender} first goes silently to a state that differs, and play goes on from there"
                    )
                }
                Some(_) => wording::reply(defender, 1),
                None => wording::reply(defender, 0),
            };
            rounds.push(format!("{mover} does {}; {reply}", show(attack.edge.label)));
        }
        let heading = format!("a strategy of {}", crate::search::count(self.0.len(), "attack"));
        wording::with_run(heading, rounds)
    }
}

impl Planner<'_> {
    fn attack(&mut self, pair: Pair) -> Result<(Attack, Vec<Pair>), Undecided> {
        let lost = || Undecided::because("the refinement does not part two classes");
        let before = self.rounds.parting(pair).ok_or_else(lost)? - 1;
        let ways = [false, true].into_iter().filter_map(|right| {
            let (distance, edge) =
                self.way(pair[usize::from(right)], pair[usize::from(!right)], before)?;
            Some((distance, Attack { pair, right, edge }))
        });
        let (_, attack) = ways.min_by_key(|&(distance, _)| distance).ok_or_else(lost)?;
        let (mover, label, mut sequels) = (attack.mover(), attack.edge.label, Vec::new());
        for waiting in self.answers.find(attack.defender(), TAU)? {
            if self.rounds.block(waiting, before) != self.rounds.block(mover, before) {
                sequels.push(if attack.right { [waiting, mover] } else { [mover, waiting] });
            } else {
                let ends =
                    self.graph.targets(waiting, label).chain((label == TAU).then_some(waiting));
                sequels.extend(ends.map(|end| attack.outcome(end)));
            }
        }
        sequels.sort_unstable();
        sequels.dedup();
        Ok((attack, sequels))
    }

    /// The steps that a node has after inert ones, nearest first, each with its source.
    fn exits(&self, node: u32, round: u32) -> (Frontier<u32>, Vec<(u32, Edge)>) {
        let (mut walk, mut exits) = (Frontier::at(node), Vec::new());
        while let Some(source) = walk.advance() {
            for &edge in self.graph.edges(source) {
                match edge.label == TAU
                    && self.rounds.block(edge.target, round) == self.rounds.block(node, round)
                {
                    true => walk.meet(edge.target, ()),
                    false => exits.push((source, edge)),
                }
            }
        }
        (walk, exits)
    }

    /// How many inert steps `mover` is from a step that `defender` lacks, and the first step to take.
    fn way(&self, mover: u32, defender: u32, round: u32) -> Option<(usize, Edge)> {
        let lift = |edge: Edge| Edge { target: self.rounds.block(edge.target, round), ..edge };
        let answered: FxHashSet<Edge> =
            self.exits(defender, round).1.into_iter().map(|(_, edge)| lift(edge)).collect();
        let (walk, exits) = self.exits(mover, round);
        let (source, edge) =
            exits.into_iter().find(|&(_, edge)| !answered.contains(&lift(edge)))?;
        let path = walk.path_to(&source, |&target, ()| Edge { label: TAU, target })?;
        Some((path.len(), path.first().copied().unwrap_or(edge)))
    }
}
