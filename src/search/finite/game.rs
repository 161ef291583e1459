//! Plays the bisimulation game on the fly, nearest positions first.
//!
//! The defender keeps one answer to each challenge, and turns to the next only when that one is
//! lost (Liu and Smolka, "Simple linear-time algorithms for minimal fixed points").

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Samples, Tactic, Tactics};
use crate::limits::Undecided;
use crate::model::Behaviour;
use crate::search::count;
use crate::semantics::psi::Gap;
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId};

/// Who is taken to win where moves or answers cannot all be listed. Only the other player's wins
/// then count as verdicts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Favour {
    Defender,
    Attacker,
}

pub enum Standing {
    Unfinished,
    DefenderWins,
    AttackerWins,
    /// The favoured player wins, by that favour.
    Doubtful(Doubt),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    Gap(Gap),
    /// An answer has more `tau` steps to choose from than the effort so far allows.
    LongAnswers,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Label(LabelId),
    Condition(u32),
}

#[derive(Clone, Copy)]
enum Challenge {
    /// The side asks the question, having gone to the state.
    Ask(Side, Question, StateId),
    Extend(u32),
}

/// A challenge in a position, and how far the defender has come in answering it.
struct Defence {
    node: u32,
    challenge: Challenge,
    tried: u32,
    /// The state of the present answer, and its node unless the two sides are then equal.
    answer: Option<(StateId, Option<u32>)>,
}

#[derive(Default)]
struct PositionNode {
    depth: u32,
    /// Set when it is expanded.
    defences: Option<std::ops::Range<u32>>,
    /// The defences whose present answer leads here.
    waiting: Vec<u32>,
    /// When it was lost, and by which defence if it was not by favour.
    lost: Option<(u32, Option<u32>)>,
    doubt: Option<Doubt>,
}

/// The nearest answers to a question.
struct Known {
    ends: Vec<StateId>,
    limit: usize,
    doubt: Option<Doubt>,
}

pub struct Game<'s> {
    behaviour: Behaviour,
    favour: Favour,
    samples: &'s Samples,
    nodes: IndexMap<Position, PositionNode, FxBuildHasher>,
    defences: Vec<Defence>,
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    known: FxHashMap<(EnvironmentId, StateId, Question), Rc<Known>>,
    /// Defences that were excused for `Doubt::LongAnswers`.
    postponed: Vec<u32>,
    losses: u32,
    work: usize,
    walk_limit: usize,
    /// The first doubt met anywhere.
    pub doubt: Option<Doubt>,
}

/// A position of the relation, with the answers in it that take more than one step.
pub type Answered = (Position, Vec<(StateId, LabelId, StateId)>);

impl<'s> Game<'s> {
    pub fn new(
        start: Position,
        behaviour: Behaviour,
        favour: Favour,
        samples: &'s Samples,
    ) -> Self {
        Self {
            behaviour,
            favour,
            samples,
            nodes: IndexMap::from_iter([(start, PositionNode::default())]),
            defences: Vec::new(),
            queue: BinaryHeap::new(),
            known: FxHashMap::default(),
            postponed: Vec::new(),
            losses: 0,
            work: 0,
            walk_limit: 0,
            doubt: None,
        }
    }

    /// Plays on until the game is decided, or `effort` has been spent since its start.
    pub fn play(&mut self, arena: &mut Arena<'_>, effort: usize) -> Result<Standing, Undecided> {
        self.walk_limit = (effort / 256).max(64);
        for defence in std::mem::take(&mut self.postponed) {
            let node = &mut self.nodes[self.defences[defence as usize].node as usize];
            node.doubt = node.doubt.filter(|&doubt| doubt != Doubt::LongAnswers);
            self.serve(arena, vec![defence])?;
        }
        loop {
            if self.nodes[0].lost.is_some() {
                let by_favour = self.doubt.filter(|_| self.favour == Favour::Attacker);
                return Ok(by_favour.map_or(Standing::AttackerWins, Standing::Doubtful));
            }
            let live = self.requeue();
            if self.queue.is_empty() {
                let doubt = live.iter().filter_map(|&node| self.nodes[node as usize].doubt);
                return Ok(doubt
                    .max_by_key(|&doubt| doubt == Doubt::LongAnswers)
                    .map_or(Standing::DefenderWins, Standing::Doubtful));
            }
            if self.work >= effort {
                return Ok(Standing::Unfinished);
            }
            // Sweeping out abandoned positions takes a pass over the live ones, so it is done seldom.
            let next_sweep = effort.min(self.work + self.work / 4 + 256);
            while self.work < next_sweep && self.nodes[0].lost.is_none() {
                let Some(Reverse((depth, node))) = self.queue.pop() else { break };
                self.expand(arena, node)?;
                if node % 256 == 0 {
                    arena
                        .space
                        .budget()
                        .report(format!("{}, to depth {depth}", count(self.nodes.len(), "pair")));
                }
            }
        }
    }

    /// Queues the unexpanded nodes that the present answers lead to, and gives all such nodes.
    fn requeue(&mut self) -> IndexSet<u32, FxBuildHasher> {
        self.queue.clear();
        let (mut live, mut next) = (IndexSet::from_iter([0]), 0);
        while let Some(&index) = live.get_index(next) {
            let PositionNode { depth, ref defences, .. } = self.nodes[index as usize];
            if defences.is_none() {
                self.queue.push(Reverse((depth, index)));
            }
            for defence in defences.clone().unwrap_or_default() {
                if let Some((_, Some(child))) = self.defences[defence as usize].answer
                    && live.insert(child)
                {
                    self.nodes[child as usize].depth = depth + 1;
                }
            }
            next += 1;
        }
        live
    }

    fn position(&self, node: u32) -> Position {
        *self.nodes.get_index(node as usize).expect("a defence names a node").0
    }

    fn expand(&mut self, arena: &mut Arena<'_>, index: u32) -> Result<(), Undecided> {
        let node = &self.nodes[index as usize];
        let is_wanted = |&defence: &u32| {
            self.nodes[self.defences[defence as usize].node as usize].lost.is_none()
        };
        if node.defences.is_some() || (index > 0 && !node.waiting.iter().any(is_wanted)) {
            return Ok(());
        }
        let (challenges, gap) = self.challenges(arena, self.position(index))?;
        let first = self.defences.len() as u32;
        self.defences.extend(challenges.into_iter().map(|challenge| Defence {
            node: index,
            challenge,
            tried: 0,
            answer: None,
        }));
        let defences = first..self.defences.len() as u32;
        self.nodes[index as usize].defences = Some(defences.clone());
        let mut pending: Vec<u32> = defences.rev().collect();
        if let Some(gap) = gap {
            pending.extend(self.cast_doubt(index, Doubt::Gap(gap)));
        }
        self.serve(arena, pending)
    }

    fn challenges(
        &mut self,
        arena: &mut Arena<'_>,
        position: Position,
    ) -> Result<(Vec<Challenge>, Option<Gap>), Undecided> {
        let mut challenges = Vec::new();
        let mut gap = (!arena.space.model().instance.has_only_unit()).then_some(Gap::Assertions);
        for &side in Side::attacking(self.behaviour) {
            let state = position.state(side);
            for (index, condition) in self.samples.conditions.iter().enumerate() {
                if arena.entails(position.environment, state, condition)? {
                    challenges.push(Challenge::Ask(side, Question::Condition(index as u32), state));
                }
            }
            let moves = arena.moves(position, side, &self.samples.values)?;
            gap = gap.or(moves.gap);
            challenges.extend(
                moves
                    .items
                    .iter()
                    .map(|edge| Challenge::Ask(side, Question::Label(edge.label), edge.target)),
            );
            self.work += (1 + moves.items.len()) * (1 + arena.states.get(state).len() / 8)
                + self.samples.conditions.len();
        }
        challenges.extend((0..self.samples.assertions.len() as u32).map(Challenge::Extend));
        Ok((challenges, gap))
    }

    /// Finds each defence an answer, or loses its node and serves the defences that waited on that.
    fn serve(&mut self, arena: &mut Arena<'_>, mut pending: Vec<u32>) -> Result<(), Undecided> {
        while let Some(defence) = pending.pop() {
            arena.space.budget().check()?;
            let node = self.defences[defence as usize].node;
            if self.nodes[node as usize].lost.is_some() {
                continue;
            }
            self.defences[defence as usize].answer = None;
            match self.next_answer(arena, defence)? {
                Ok(()) => {}
                Err(None) => pending.extend(self.lose(node, Some(defence))),
                Err(Some(doubt)) => {
                    self.postponed.extend((doubt == Doubt::LongAnswers).then_some(defence));
                    pending.extend(self.cast_doubt(node, doubt));
                }
            }
        }
        Ok(())
    }

    fn cast_doubt(&mut self, node: u32, doubt: Doubt) -> Vec<u32> {
        self.doubt =
            if doubt == Doubt::LongAnswers { Some(doubt) } else { self.doubt.or(Some(doubt)) };
        if self.favour == Favour::Attacker {
            return self.lose(node, None);
        }
        self.nodes[node as usize].doubt.get_or_insert(doubt);
        Vec::new()
    }

    fn lose(&mut self, node: u32, defence: Option<u32>) -> Vec<u32> {
        self.losses += 1;
        let node = &mut self.nodes[node as usize];
        node.lost = Some((self.losses, defence));
        std::mem::take(&mut node.waiting)
    }

    /// The inner error says that no answer is left, and why there may be more.
    fn next_answer(
        &mut self,
        arena: &mut Arena<'_>,
        defence: u32,
    ) -> Result<Result<(), Option<Doubt>>, Undecided> {
        let Defence { node, challenge, tried, .. } = self.defences[defence as usize];
        let position = self.position(node);
        let (side, question, moved) = match challenge {
            Challenge::Ask(side, question, moved) => (side, question, moved),
            Challenge::Extend(index) => {
                let environment = arena
                    .space
                    .extend(position.environment, &self.samples.assertions[index as usize])?;
                let is_open = self.try_answer(
                    arena,
                    defence,
                    position.left,
                    Position { environment, ..position },
                );
                return Ok(if is_open { Ok(()) } else { Err(None) });
            }
        };
        let (mut tried, mut limit) = (tried as usize, 1);
        loop {
            let known = self.answers(
                arena,
                (position.environment, position.state(side.other()), question),
                limit,
            )?;
            let equal = known.ends.iter().take(64).find(|&&end| end == moved);
            for &end in equal.into_iter().chain(&known.ends[tried..]) {
                tried += 1;
                self.defences[defence as usize].tried = tried as u32;
                if self.try_answer(arena, defence, end, position.after(side, moved, end)) {
                    return Ok(Ok(()));
                }
            }
            if known.doubt != Some(Doubt::LongAnswers) || known.limit >= self.walk_limit {
                return Ok(Err(known.doubt));
            }
            limit = (known.limit * 8).min(self.walk_limit);
        }
    }

    /// Adopts an answer unless it leads to a lost position.
    fn try_answer(
        &mut self,
        arena: &mut Arena<'_>,
        defence: u32,
        end: StateId,
        outcome: Position,
    ) -> bool {
        self.work += 1;
        if outcome.left == outcome.right {
            self.defences[defence as usize].answer = Some((end, None));
            return true;
        }
        let depth = self.nodes[self.defences[defence as usize].node as usize].depth + 1;
        let entry = self.nodes.entry(arena.settled(outcome));
        let index = entry.index() as u32;
        let child = entry.or_insert_with(|| PositionNode { depth, ..PositionNode::default() });
        if child.lost.is_some() {
            return false;
        }
        if child.defences.is_none() {
            self.queue.push(Reverse((child.depth, index)));
        }
        child.waiting.push(defence);
        self.defences[defence as usize].answer = Some((end, Some(index)));
        true
    }

    fn answers(
        &mut self,
        arena: &mut Arena<'_>,
        key: (EnvironmentId, StateId, Question),
        limit: usize,
    ) -> Result<Rc<Known>, Undecided> {
        if let Some(known) = self.known.get(&key).filter(|known| known.limit >= limit) {
            return Ok(Rc::clone(known));
        }
        let ((environment, from, question), weak) = (key, self.behaviour.weak);
        let answers = match question {
            Question::Label(label) => arena.answers(environment, from, label, weak, limit)?,
            Question::Condition(index) => arena.test_answers(
                environment,
                from,
                &self.samples.conditions[index as usize],
                weak,
                limit,
            )?,
        };
        self.work += answers.volume(&arena.states) / 8;
        let doubt = answers.is_cut.then_some(Doubt::LongAnswers).or(answers.gap.map(Doubt::Gap));
        let known = Rc::new(Known { ends: answers.ends().collect(), limit, doubt });
        self.known.insert(key, Rc::clone(&known));
        Ok(known)
    }

    /// After `Standing::DefenderWins`: the relation.
    pub fn relation(&mut self, arena: &mut Arena<'_>) -> Result<Vec<Answered>, Undecided> {
        let mut relation = Vec::new();
        for node in self.requeue() {
            let (position, mut long) = (self.position(node), Vec::new());
            for defence in self.nodes[node as usize].defences.clone().unwrap_or_default() {
                if let Defence {
                    challenge: Challenge::Ask(side, Question::Label(label), _),
                    answer: Some((end, _)),
                    ..
                } = self.defences[defence as usize]
                {
                    let from = position.state(side.other());
                    let stays = label == LabelId::TAU && end == from;
                    if self.behaviour.weak
                        && !stays
                        && !arena
                            .successors(position.environment, from, label)?
                            .items
                            .contains(&end)
                    {
                        long.push((from, label, end));
                    }
                }
            }
            relation.push((position, long));
        }
        Ok(relation)
    }

    /// After `Standing::AttackerWins`: the strategy.
    pub fn tactics(&self, arena: &mut Arena<'_>) -> Result<Tactics, Undecided> {
        let (mut plays, mut pending) = (IndexMap::default(), vec![self.position(0)]);
        while let Some(position) = pending.pop() {
            let Some((_, Some(defence))) = self.nodes.get(&position).and_then(|node| node.lost)
            else {
                return Err(Undecided::because("the attacker's strategy has a hole"));
            };
            if plays.contains_key(&position) {
                continue;
            }
            let tactic = match self.defences[defence as usize].challenge {
                Challenge::Ask(side, Question::Label(label), moved) => {
                    Tactic::Move(side, label, vec![moved])
                }
                Challenge::Ask(side, Question::Condition(index), _) => {
                    Tactic::Test(side, self.samples.conditions[index as usize].clone())
                }
                Challenge::Extend(index) => {
                    Tactic::Extend(self.samples.assertions[index as usize].clone())
                }
            };
            for outcome in tactic.outcomes(arena, position, self.behaviour.weak)? {
                pending.push(arena.settled(outcome));
            }
            plays.insert(position, tactic);
        }
        plays.sort_by_cached_key(|position, _| self.nodes[position].lost);
        Ok(Tactics { plays, pinned: false })
    }
}
