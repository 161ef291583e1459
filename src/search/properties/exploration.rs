//! Explores the game on a formula breadth first, and solves what it has now and then. So a
//! shallow verdict is found in an infinite space.

use std::collections::VecDeque;
use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::parity::{Layout, Solution};
use super::strategy::claims;
use crate::kernel::properties::Claims;
use crate::limits::Undecided;
use crate::model::Term;
use crate::search::count;
use crate::semantics::properties::{Board, Game, Moves, Player, Position, Target};
use crate::semantics::psi::Gap;

/// The two ends of the game, and then the positions.
pub(super) type Vertex = u32;

const ENDS: u32 = 2;
/// The work, in moves and components, before the first solution; and its growth until the next.
const FIRST_WORK: usize = 256;
const GROWTH: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Unexplored,
    /// It may have more moves than are known.
    Partial,
    /// As `Partial`, and those that are known come from samples.
    Sampled,
    Complete,
}

#[derive(Default)]
pub(super) struct Graph {
    positions: IndexSet<Position, FxBuildHasher>,
    rows: Vec<(Range<u32>, Status)>,
    targets: Vec<Vertex>,
}

impl Graph {
    pub fn won_by(player: Player) -> Vertex {
        (player == Player::Refuter).into()
    }

    pub fn len(&self) -> usize {
        ENDS as usize + self.positions.len()
    }

    /// Those that are positions.
    pub fn vertices(&self) -> Range<Vertex> {
        ENDS..self.len() as Vertex
    }

    pub fn position(&self, vertex: Vertex) -> Position {
        self.positions[(vertex - ENDS) as usize]
    }

    pub fn find(&self, target: Target) -> Option<Vertex> {
        match target {
            Target::Won(player) => Some(Self::won_by(player)),
            Target::At(position) => Some(ENDS + self.positions.get_index_of(&position)? as Vertex),
        }
    }

    pub fn status(&self, vertex: Vertex) -> Status {
        self.rows[(vertex - ENDS) as usize].1
    }

    pub fn targets(&self, vertex: Vertex) -> &[Vertex] {
        let Range { start, end } = self.rows[(vertex - ENDS) as usize].0;
        &self.targets[start as usize..end as usize]
    }

    /// Its vertex, and whether that is new.
    fn insert(&mut self, target: Target) -> (Vertex, bool) {
        let position = match target {
            Target::Won(player) => return (Self::won_by(player), false),
            Target::At(position) => position,
        };
        let (index, is_new) = self.positions.insert_full(position);
        if is_new {
            self.rows.push((0..0, Status::Unexplored));
        }
        (ENDS + u32::try_from(index).expect("memory runs out first"), is_new)
    }
}

/// What the search knows of a board beyond its rules.
pub(super) trait Advice<B> {
    /// The values to try at a position for an infinite sort.
    fn samples(&mut self, _: &mut B, _: Position) -> Result<Vec<Term>, Undecided> {
        Ok(Vec::new())
    }

    /// Those that the kernel needs in order to find this move.
    fn samples_for(&self, _: &B, _: &Moves, _: usize) -> Vec<Term> {
        Vec::new()
    }

    /// What a move from this position costs, as a number that is at least 1.
    fn weight(&self, _: &B, _: Position) -> usize {
        1
    }
}

impl<B> Advice<B> for () {}

pub(super) enum Ending {
    Won(Box<Claims>),
    /// It has done all the work that it was allowed.
    Spent,
    /// Why some moves are not known, whether more samples or copies could add any, and whether
    /// the search stopped before it had tried all that are known.
    Open {
        reason: Undecided,
        may_widen: bool,
        is_cut: bool,
    },
}

pub(super) struct Exploration<'g, 'f, B, A> {
    pub game: &'g mut Game<'f, B>,
    pub advice: A,
    pub graph: Graph,
    pub moves: Moves,
    frontier: VecDeque<Vertex>,
    work: usize,
    doubt: Option<Undecided>,
    may_widen: bool,
}

impl<'g, 'f, B: Board<'f>, A: Advice<B>> Exploration<'g, 'f, B, A> {
    pub fn new(game: &'g mut Game<'f, B>, advice: A) -> Self {
        let (graph, moves, frontier, work, doubt, may_widen) = Default::default();
        Self { game, advice, graph, moves, frontier, work, doubt, may_widen }
    }

    /// It gives up past `allowance`; and past `patience`, if a wider search could know more moves.
    pub fn run(mut self, patience: usize, allowance: usize) -> Result<Ending, Undecided> {
        let start = self.game.start()?;
        let (root, is_new) = self.graph.insert(start);
        self.frontier.extend(is_new.then_some(root));
        let (budget, mut next_solution) = (self.game.board.budget().clone(), FIRST_WORK);
        loop {
            while self.work < next_solution
                && let Some(vertex) = self.frontier.pop_front()
            {
                self.expand(vertex)?;
            }
            budget.report(count(self.graph.positions.len(), "position"));
            let (layout, mut sure) = (Layout::new(self.game.plan, &self.graph), Vec::new());
            for player in [Player::Prover, Player::Refuter] {
                let solution = layout.solve(player, &budget)?;
                if solution.winners[root as usize] == Some(player) {
                    drop(layout);
                    return claims(&mut self, &solution, root, player)
                        .map(|it| Ending::Won(it.into()));
                }
                sure.push((player, solution));
            }
            // If what seemed to matter ran out early, all is taken, or each bit might need a solution.
            let is_early = self.work < next_solution;
            let wanted = self.undecided_frontier(root, &sure);
            if !wanted.is_empty() && self.work > allowance {
                return Ok(Ending::Spent);
            }
            if wanted.is_empty() || (self.may_widen && self.work > patience) {
                let reason = self.doubt.unwrap_or_else(|| Undecided::because("a move was lost"));
                return Ok(Ending::Open {
                    reason,
                    may_widen: self.may_widen,
                    is_cut: !wanted.is_empty(),
                });
            }
            let is_unexplored = |&it: &Vertex| self.graph.status(it) == Status::Unexplored;
            self.frontier = match is_early {
                true => self.graph.vertices().filter(is_unexplored).collect(),
                false => wanted,
            };
            next_solution = next_solution.max(GROWTH * self.work);
        }
    }

    /// The unexplored vertices that the game reaches before anybody is sure to win, nearest first.
    fn undecided_frontier(&self, root: Vertex, sure: &[(Player, Solution)]) -> VecDeque<Vertex> {
        let is_decided =
            |it: usize| sure.iter().any(|(player, by)| by.winners[it] == Some(*player));
        let mut is_passed: Vec<bool> = (0..self.graph.len()).map(is_decided).collect();
        let (mut pending, mut found) = (VecDeque::from([root]), VecDeque::new());
        while let Some(vertex) = pending.pop_front() {
            if self.graph.status(vertex) == Status::Unexplored {
                found.push_back(vertex);
            }
            for &target in self.graph.targets(vertex) {
                if !std::mem::replace(&mut is_passed[target as usize], true) {
                    let is_step = self.graph.position(target).spot.state
                        != self.graph.position(vertex).spot.state;
                    if is_step { pending.push_back(target) } else { pending.push_front(target) }
                }
            }
        }
        found
    }

    /// Sets `moves` to those of a position, and says whether they needed samples.
    pub fn list_moves(&mut self, position: Position) -> Result<bool, Undecided> {
        self.game.moves(position, &[], &mut self.moves)?;
        if self.moves.gap != Some(Gap::Values) {
            return Ok(false);
        }
        let samples = self.advice.samples(&mut self.game.board, position)?;
        self.game.moves(position, &samples, &mut self.moves).map(|()| true)
    }

    fn expand(&mut self, vertex: Vertex) -> Result<(), Undecided> {
        if self.graph.status(vertex) != Status::Unexplored {
            return Ok(());
        }
        let position = self.graph.position(vertex);
        let listed = self.list_moves(position);
        let is_sampled = listed == Ok(true);
        let mut doubt = match listed {
            Ok(_) => self.moves.gap.map(|gap| Undecided::Because(gap.to_string())),
            Err(reason) if reason.is_final() => return Err(reason),
            Err(reason) => {
                self.moves = Moves::default();
                Some(reason)
            }
        };
        let Self { graph, frontier, moves, .. } = self;
        let win = Target::Won(self.game.plan[position.part].chooser);
        if moves.targets.contains(&win) {
            (doubt, moves.gap) = (None, None);
            moves.targets.clear();
            moves.targets.push(win);
        }
        let number =
            |targets: &[Vertex]| u32::try_from(targets.len()).expect("memory runs out first");
        let first = number(&graph.targets);
        for (&target, arrival) in moves.targets.iter().zip(&moves.arrivals) {
            let (target, is_new) = graph.insert(target);
            graph.targets.push(target);
            match (is_new, arrival.label) {
                (true, Some(_)) => frontier.push_back(target),
                // What is asked of one state is settled before the next; but an assertion may be
                // added, or a value chosen, again and again without a step.
                (true, None) if graph.position(target).part > position.part => {
                    frontier.push_front(target)
                }
                (true, None) => frontier.push_back(target),
                (false, _) => {}
            }
        }
        let status = match doubt {
            _ if is_sampled => Status::Sampled,
            Some(_) => Status::Partial,
            None => Status::Complete,
        };
        graph.rows[(vertex - ENDS) as usize] = (first..number(&graph.targets), status);
        self.work += (1 + moves.targets.len()) * self.advice.weight(&self.game.board, position);
        self.may_widen |= matches!(moves.gap, Some(Gap::Values | Gap::Copies));
        self.doubt = self.doubt.take().or(doubt);
        Ok(())
    }
}
