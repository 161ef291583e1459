//! Solves the explored part of the game on a formula.
//!
//! The parts of the formula that lead to one another form a block, and blocks are solved from the
//! innermost out. What a block's exits decide is found breadth first, so that a strategy that heads
//! for an exit takes a shortest way. Zielonka's algorithm solves the rest.

use super::exploration::{Graph, Status, Vertex};
use crate::limits::{Budget, Undecided};
use crate::model::graph::components;
use crate::semantics::properties::{Form, Link, PartId, Plan, Player};

/// Who wins from each vertex, and where the winner goes if the choice is its own.
pub(super) struct Solution {
    pub winners: Vec<Option<Player>>,
    pub choices: Vec<Vertex>,
}

/// The graph turned round, and its vertices by block.
pub(super) struct Layout<'a> {
    plan: &'a Plan<'a>,
    graph: &'a Graph,
    bounds: Vec<u32>,
    sources: Vec<Vertex>,
    blocks: Vec<Vec<Vertex>>,
    choosers: Vec<Player>,
}

struct Solver<'a> {
    layout: &'a Layout<'a>,
    budget: &'a Budget,
    solution: Solution,
    /// A vertex is in the subgame of each depth up to its own.
    depths: Vec<u32>,
    /// For a vertex that the current attractor has met: its moves that still lead elsewhere.
    escapes: Vec<u32>,
    met: Vec<u32>,
    round: u32,
}

impl<'a> Layout<'a> {
    pub fn new(plan: &'a Plan<'a>, graph: &'a Graph) -> Self {
        let stops = |id: u32| {
            plan.links(PartId(id)).filter_map(|link| match link {
                Link::Stop(part) => Some(part.0),
                Link::Won(_) => None,
            })
        };
        let (found, mut block_of) =
            (components(plan.parts.len(), stops), vec![0; plan.parts.len()]);
        for (block, parts) in found.iter().enumerate() {
            parts.iter().for_each(|&part| block_of[part as usize] = block);
        }
        let (mut blocks, mut bounds) = (vec![Vec::new(); found.len()], vec![0; graph.len() + 2]);
        let mut choosers = vec![Player::Prover; graph.len()];
        for vertex in graph.vertices() {
            let part = graph.position(vertex).part;
            blocks[block_of[part.0 as usize]].push(vertex);
            choosers[vertex as usize] = plan[part].chooser;
            graph.targets(vertex).iter().for_each(|&target| bounds[target as usize + 2] += 1);
        }
        (2..bounds.len()).for_each(|index| bounds[index] += bounds[index - 1]);
        let mut sources = vec![0; bounds[graph.len() + 1] as usize];
        for vertex in graph.vertices() {
            for &target in graph.targets(vertex) {
                sources[bounds[target as usize + 1] as usize] = vertex;
                bounds[target as usize + 1] += 1;
            }
        }
        Self { plan, graph, bounds, sources, blocks, choosers }
    }

    fn sources(&self, vertex: Vertex) -> &[Vertex] {
        let index = vertex as usize;
        &self.sources[self.bounds[index] as usize..self.bounds[index + 1] as usize]
    }

    /// The fixed point whose body a vertex is at. An outer one has a lower number.
    fn binder(&self, vertex: Vertex) -> Option<PartId> {
        let binder = PartId(self.graph.position(vertex).part.0.checked_sub(1)?);
        matches!(self.plan[binder].form, Form::Fixed).then_some(binder)
    }

    /// Every move that is not known counts against `wary`, so what that player wins is sure.
    pub fn solve(&self, wary: Player, budget: &Budget) -> Result<Solution, Undecided> {
        let count = self.graph.len();
        let mut solution = Solution { winners: vec![None; count], choices: vec![0; count] };
        for player in [Player::Prover, Player::Refuter] {
            solution.winners[Graph::won_by(player) as usize] = Some(player);
        }
        let [depths, escapes, met] = [(); 3].map(|()| vec![0; count]);
        let mut solver = Solver { layout: self, budget, solution, depths, escapes, met, round: 0 };
        for block in &self.blocks {
            budget.check()?;
            let rest = solver.follow_exits(block, wary);
            solver.zielonka(rest, 1)?;
            block.iter().for_each(|&vertex| solver.depths[vertex as usize] = 0);
        }
        Ok(solver.solution)
    }
}

impl Solver<'_> {
    /// Decides what the exits of a block force, and gives the other vertices.
    fn follow_exits(&mut self, block: &[Vertex], wary: Player) -> Vec<Vertex> {
        let (layout, Solution { winners, choices }) = (self.layout, &mut self.solution);
        let mut decided = Vec::new();
        for &vertex in block {
            let (chooser, targets) =
                (layout.choosers[vertex as usize], layout.graph.targets(vertex));
            let inner = targets.iter().filter(|&&it| winners[it as usize].is_none()).count();
            (self.escapes[vertex as usize], self.depths[vertex as usize]) = (inner as u32, 1);
            if let Some(&exit) = targets.iter().find(|&&it| winners[it as usize] == Some(chooser)) {
                choices[vertex as usize] = exit;
                decided.push((vertex, chooser));
            } else if layout.graph.status(vertex) != Status::Complete && chooser != wary {
                decided.push((vertex, chooser));
            } else if inner == 0 {
                decided.push((vertex, chooser.other()));
            }
        }
        decided.iter().for_each(|&(vertex, winner)| winners[vertex as usize] = Some(winner));
        let mut next = 0;
        while let Some(&(vertex, winner)) = decided.get(next) {
            self.depths[vertex as usize] = 0;
            for &source in layout.sources(vertex) {
                let index = source as usize;
                if self.depths[index] == 1 && winners[index].is_none() {
                    self.escapes[index] -= 1;
                    if layout.choosers[index] == winner || self.escapes[index] == 0 {
                        (winners[index], choices[index]) = (Some(winner), vertex);
                        decided.push((source, winner));
                    }
                }
            }
            next += 1;
        }
        block.iter().copied().filter(|&vertex| winners[vertex as usize].is_none()).collect()
    }

    /// Solves a subgame, whose vertices have this depth. Afterwards they may have a lesser one.
    fn zielonka(&mut self, mut subgame: Vec<Vertex>, depth: u32) -> Result<(), Undecided> {
        let layout = self.layout;
        let loser_at = |binder: PartId| layout.plan[binder].chooser;
        loop {
            self.budget.check()?;
            let binders = || subgame.iter().filter_map(|&vertex| layout.binder(vertex));
            let Some(loser) = binders().min().map(loser_at) else { return Ok(()) };
            let rival = binders().filter(|&binder| loser_at(binder) != loser).min();
            let is_top = |&vertex: &Vertex| {
                rival.is_none_or(|rival| layout.binder(vertex).is_some_and(|binder| binder < rival))
            };
            let top: Vec<Vertex> = subgame.iter().copied().filter(is_top).collect();
            for &vertex in &top {
                // The earliest vertex is the likeliest to close a short loop.
                let targets = layout.graph.targets(vertex).iter().copied();
                let inside = targets.filter(|&target| self.depths[target as usize] >= depth);
                self.solution.choices[vertex as usize] = inside.min().unwrap_or(vertex);
            }
            self.attract(loser.other(), top, depth);
            let mut rest = subgame.clone();
            rest.retain(|&vertex| !self.is_attracted(vertex));
            rest.iter().for_each(|&vertex| self.depths[vertex as usize] = depth + 1);
            self.zielonka(rest.clone(), depth + 1)?;
            rest.iter().for_each(|&vertex| self.depths[vertex as usize] = depth);
            rest.retain(|&vertex| self.solution.winners[vertex as usize] == Some(loser));
            if rest.is_empty() {
                return Ok(());
            }
            for vertex in self.attract(loser, rest, depth) {
                self.depths[vertex as usize] = depth - 1;
            }
            subgame.retain(|&vertex| self.depths[vertex as usize] == depth);
        }
    }

    fn is_attracted(&self, vertex: Vertex) -> bool {
        self.met[vertex as usize] == self.round && self.escapes[vertex as usize] == 0
    }

    /// Gives `player` the vertices of the subgame from which it can force a visit to `found`.
    fn attract(&mut self, player: Player, mut found: Vec<Vertex>, depth: u32) -> Vec<Vertex> {
        let layout = self.layout;
        self.round += 1;
        for &vertex in &found {
            (self.met[vertex as usize], self.escapes[vertex as usize]) = (self.round, 0);
        }
        let mut next = 0;
        while let Some(&vertex) = found.get(next) {
            self.solution.winners[vertex as usize] = Some(player);
            for &source in layout.sources(vertex) {
                let index = source as usize;
                if self.depths[index] < depth || self.is_attracted(source) {
                    continue;
                }
                if std::mem::replace(&mut self.met[index], self.round) != self.round {
                    let targets = layout.graph.targets(source).iter();
                    self.escapes[index] = match layout.choosers[index] == player {
                        true => 1,
                        false => {
                            targets.filter(|&&it| self.depths[it as usize] >= depth).count() as u32
                        }
                    };
                }
                self.escapes[index] -= 1;
                if self.escapes[index] == 0 {
                    self.solution.choices[index] = vertex;
                    found.push(source);
                }
            }
            next += 1;
        }
        found
    }
}
