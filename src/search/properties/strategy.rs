//! From a solved game to the positions that the winner keeps to, and their ranks.

use rustc_hash::FxHashMap;

use super::exploration::{Advice, Exploration, Graph, Status, Vertex};
use super::parity::Solution;
use crate::kernel::properties::Claims;
use crate::limits::Undecided;
use crate::model::graph::visit_components;
use crate::semantics::properties::{Board, PartId, Plan, Player};

const UNKEPT: u32 = u32::MAX;

/// The graph with only the winner's own choices.
struct Strategy<'a> {
    plan: &'a Plan<'a>,
    graph: &'a Graph,
    choices: &'a [Vertex],
    winner: Player,
}

impl Strategy<'_> {
    /// The positions that follow one.
    fn after(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        let targets = match self.plan[self.graph.position(vertex).part].chooser == self.winner {
            true => std::slice::from_ref(&self.choices[vertex as usize]),
            false => self.graph.targets(vertex),
        };
        targets.iter().copied().filter(|target| self.graph.vertices().contains(target))
    }

    /// The vertices that can be reached, in the order of exploration.
    fn kept(&self, root: Vertex) -> Vec<Vertex> {
        let mut is_kept = vec![false; self.graph.len()];
        let mut pending = Vec::from_iter(self.graph.vertices().contains(&root).then_some(root));
        is_kept[root as usize] = true;
        while let Some(vertex) = pending.pop() {
            let after = self.after(vertex);
            pending.extend(after.filter(|&it| !std::mem::replace(&mut is_kept[it as usize], true)));
        }
        self.graph.vertices().filter(|&vertex| is_kept[vertex as usize]).collect()
    }

    /// A rank is the most unfoldings of the fixed point that can still come before the game leaves
    /// it. The winner's strategy has no cycle through one, so the longest way is well defined.
    fn rank(&self, kept: &[Vertex], claims: &mut Claims) {
        let mut members = FxHashMap::<PartId, Vec<(Vertex, usize)>>::default();
        for (number, &vertex) in kept.iter().enumerate() {
            for (binder, slot) in claims.slots(number) {
                members.entry(binder).or_default().push((vertex, slot));
            }
        }
        let mut places = vec![UNKEPT; self.graph.len()];
        for (binder, members) in members {
            members
                .iter()
                .zip(0..)
                .for_each(|(&(vertex, _), place)| places[vertex as usize] = place);
            let after = |place: u32| {
                let after = self.after(members[place as usize].0).map(|it| places[it as usize]);
                after.filter(|&place| place != UNKEPT)
            };
            visit_components(members.len(), 0..members.len() as u32, after, |component| {
                let needed = component.iter().flat_map(|&place| after(place)).map(|next| {
                    let (vertex, slot) = members[next as usize];
                    claims.ranks[slot]
                        + u32::from(self.graph.position(vertex).part == binder.next())
                });
                let rank = needed.max().unwrap_or(0);
                component.iter().for_each(|&place| claims.ranks[members[place as usize].1] = rank);
            });
            members.iter().for_each(|&(vertex, _)| places[vertex as usize] = UNKEPT);
        }
    }
}

pub(super) fn claims<'f, B: Board<'f>>(
    explored: &mut Exploration<'_, 'f, B, impl Advice<B>>,
    Solution { choices, .. }: &Solution,
    root: Vertex,
    winner: Player,
) -> Result<Claims, Undecided> {
    let (plan, graph) = (explored.game.plan, &explored.graph);
    let strategy = Strategy { plan, graph, choices, winner };
    let kept = strategy.kept(root);
    let mut claims = Claims::new(plan, winner, kept.iter().map(|&it| graph.position(it)).collect());
    strategy.rank(&kept, &mut claims);
    for (number, &vertex) in kept.iter().enumerate() {
        let (graph, choice) = (&explored.graph, choices[vertex as usize]);
        let position = graph.position(vertex);
        if graph.status(vertex) == Status::Sampled && plan[position.part].chooser == winner {
            explored.list_moves(position)?;
            let Exploration { game, advice, graph, moves, .. } = &*explored;
            let chosen = moves.targets.iter().position(|&it| graph.find(it) == Some(choice));
            let samples = chosen.map(|chosen| advice.samples_for(&game.board, moves, chosen));
            claims.samples.extend(samples.filter(|it| !it.is_empty()).map(|it| (number, it)));
        }
    }
    Ok(claims)
}
