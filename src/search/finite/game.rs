//! Plays the bisimulation game of a psi-calculus on the fly, nearest positions first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use typed_index_collections::TiVec;

use super::{Samples, Tactic, Tactics};
use crate::limits::Undecided;
use crate::model::Behaviour;
use crate::search::board::{Board, Defence, DefenceId, PositionId};
use crate::search::count;
use crate::semantics::psi::Gap;
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId};

const START: PositionId = PositionId(0);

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
    /// One of the samples.
    Condition(u32),
}

#[derive(Clone, Copy)]
enum Attack {
    /// The side asks the question, having gone to the state.
    Ask(Side, Question, StateId),
    Extend(u32),
}

#[derive(Clone, Copy, Default)]
struct Progress {
    tried: u32,
    /// The state of the present answer.
    answer: Option<StateId>,
}

struct Note {
    depth: u32,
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
    board: Board<Position, Attack, Progress>,
    notes: TiVec<PositionId, Note>,
    /// The positions to open, by depth.
    queue: BinaryHeap<Reverse<(u32, PositionId)>>,
    known: FxHashMap<(EnvironmentId, StateId, Question), Rc<Known>>,
    /// Defences that were excused for `Doubt::LongAnswers`.
    postponed: Vec<DefenceId>,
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
        let mut board = Board::new();
        board.enter(start);
        Self {
            behaviour,
            favour,
            samples,
            board,
            notes: vec![Note { depth: 0, doubt: None }].into(),
            queue: BinaryHeap::new(),
            known: FxHashMap::default(),
            postponed: Vec::new(),
            work: 0,
            walk_limit: 0,
            doubt: None,
        }
    }

    /// Plays on until the game is decided, or `effort` has been spent since its start.
    pub fn play(&mut self, arena: &mut Arena<'_>, effort: usize) -> Result<Standing, Undecided> {
        self.walk_limit = (effort / 256).max(64);
        for defence in std::mem::take(&mut self.postponed) {
            let note = &mut self.notes[self.board.defences[defence].position];
            note.doubt = note.doubt.filter(|&doubt| doubt != Doubt::LongAnswers);
            self.serve(arena, vec![defence])?;
        }
        loop {
            if self.board.is_lost(START) {
                let by_favour = self.doubt.filter(|_| self.favour == Favour::Attacker);
                return Ok(by_favour.map_or(Standing::AttackerWins, Standing::Doubtful));
            }
            let live = self.requeue();
            if self.queue.is_empty() {
                let doubt = live.iter().filter_map(|&(id, _)| self.notes[id].doubt);
                return Ok(doubt
                    .max_by_key(|&doubt| doubt == Doubt::LongAnswers)
                    .map_or(Standing::DefenderWins, Standing::Doubtful));
            }
            if self.work >= effort {
                return Ok(Standing::Unfinished);
            }
            // Sweeping out abandoned positions takes a pass over the live ones, so it is done seldom.
            let next_sweep = effort.min(self.work + self.work / 4 + 256);
            while self.work < next_sweep && !self.board.is_lost(START) {
                let Some(Reverse((depth, id))) = self.queue.pop() else { break };
                self.open(arena, id)?;
                if id.0 % 256 == 0 {
                    let pairs = count(self.notes.len(), "pair");
                    arena.space.budget().report(format!("{pairs}, to depth {depth}"));
                }
            }
        }
    }

    /// Gives the positions that the present answers lead to, and queues those that are not opened.
    fn requeue(&mut self) -> Vec<(PositionId, u32)> {
        self.queue.clear();
        let live = self.board.live(START);
        for &(id, depth) in &live {
            self.notes[id].depth = depth;
            self.queue.extend((!self.board.is_opened(id)).then_some(Reverse((depth, id))));
        }
        live
    }

    fn open(&mut self, arena: &mut Arena<'_>, id: PositionId) -> Result<(), Undecided> {
        if self.board.is_opened(id) || (id != START && !self.board.is_wanted(id)) {
            return Ok(());
        }
        let (attacks, gap) = self.attacks(arena, self.board.position(id))?;
        self.board.open(id, attacks.into_iter().map(|attack| (attack, Progress::default())));
        let mut pending: Vec<DefenceId> = self.board.defences_of(id).rev().collect();
        if let Some(gap) = gap {
            pending.extend(self.cast_doubt(id, Doubt::Gap(gap)));
        }
        self.serve(arena, pending)
    }

    fn attacks(
        &mut self,
        arena: &mut Arena<'_>,
        position: Position,
    ) -> Result<(Vec<Attack>, Option<Gap>), Undecided> {
        let mut attacks = Vec::new();
        let mut gap = (!arena.space.model().instance.has_only_unit()).then_some(Gap::Assertions);
        for &side in Side::attacking(self.behaviour) {
            let state = position.state(side);
            for (index, condition) in (0..).zip(&self.samples.conditions) {
                if arena.entails(position.environment, state, condition)? {
                    attacks.push(Attack::Ask(side, Question::Condition(index), state));
                }
            }
            let moves = arena.moves(position, side, &self.samples.values)?;
            gap = gap.or(moves.gap);
            attacks.extend(
                moves
                    .items
                    .iter()
                    .map(|edge| Attack::Ask(side, Question::Label(edge.label), edge.target)),
            );
            self.work += (1 + moves.items.len()) * (1 + arena.states.get(state).len() / 8)
                + self.samples.conditions.len();
        }
        attacks.extend((0..self.samples.assertions.len() as u32).map(Attack::Extend));
        Ok((attacks, gap))
    }

    /// Finds each defence an answer, or loses its position and serves those that waited on that.
    fn serve(
        &mut self,
        arena: &mut Arena<'_>,
        mut pending: Vec<DefenceId>,
    ) -> Result<(), Undecided> {
        while let Some(id) = pending.pop() {
            arena.space.budget().check()?;
            let Defence { position, attack, .. } = self.board.defences[id];
            if self.board.is_lost(position) {
                continue;
            }
            let defence = &mut self.board.defences[id];
            (defence.progress.answer, defence.leads_to) = (None, None);
            match self.next_answer(arena, id)? {
                Ok(()) => {}
                Err(None) => pending.extend(self.board.lose(position, Some(attack))),
                Err(Some(doubt)) => {
                    self.postponed.extend((doubt == Doubt::LongAnswers).then_some(id));
                    pending.extend(self.cast_doubt(position, doubt));
                }
            }
        }
        Ok(())
    }

    fn cast_doubt(&mut self, id: PositionId, doubt: Doubt) -> Vec<DefenceId> {
        self.doubt =
            if doubt == Doubt::LongAnswers { Some(doubt) } else { self.doubt.or(Some(doubt)) };
        if self.favour == Favour::Attacker {
            return self.board.lose(id, None);
        }
        self.notes[id].doubt.get_or_insert(doubt);
        Vec::new()
    }

    /// The inner error says that no answer is left, and why there may be more.
    fn next_answer(
        &mut self,
        arena: &mut Arena<'_>,
        defence: DefenceId,
    ) -> Result<Result<(), Option<Doubt>>, Undecided> {
        let Defence { position, attack, progress, .. } = self.board.defences[defence];
        let position = self.board.position(position);
        let (side, question, moved) = match attack {
            Attack::Ask(side, question, moved) => (side, question, moved),
            Attack::Extend(index) => {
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
        let (mut tried, mut limit) = (progress.tried, 1);
        loop {
            let known = self.answers(
                arena,
                (position.environment, position.state(side.other()), question),
                limit,
            )?;
            let equal = known.ends.iter().take(64).find(|&&end| end == moved);
            for &end in equal.into_iter().chain(&known.ends[tried as usize..]) {
                tried += 1;
                self.board.defences[defence].progress.tried = tried;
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
        defence: DefenceId,
        end: StateId,
        outcome: Position,
    ) -> bool {
        self.work += 1;
        if outcome.left != outcome.right {
            let depth = self.notes[self.board.defences[defence].position].depth + 1;
            let id = self.board.enter(arena.settled(outcome));
            self.notes.extend((id == self.notes.next_key()).then_some(Note { depth, doubt: None }));
            if !self.board.adopt(defence, id) {
                return false;
            } else if !self.board.is_opened(id) {
                self.queue.push(Reverse((self.notes[id].depth, id)));
            }
        }
        self.board.defences[defence].progress.answer = Some(end);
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
        for (id, _) in self.board.live(START) {
            let (position, mut long) = (self.board.position(id), Vec::new());
            for defence in self.board.defences_of(id).filter(|_| self.behaviour.weak) {
                let Defence { attack, progress, .. } = self.board.defences[defence];
                if let Attack::Ask(side, Question::Label(label), _) = attack
                    && let (from, Some(end)) = (position.state(side.other()), progress.answer)
                    && (label != LabelId::TAU || end != from)
                    && !arena.successors(position.environment, from, label)?.items.contains(&end)
                {
                    long.push((from, label, end));
                }
            }
            relation.push((position, long));
        }
        Ok(relation)
    }

    /// After `Standing::AttackerWins`: the strategy.
    pub fn tactics(&self, arena: &mut Arena<'_>) -> Result<Tactics, Undecided> {
        let plays = self.board.strategy([self.board.position(START)], |position, attack| {
            let tactic = match attack {
                Attack::Ask(side, Question::Label(label), moved) => {
                    Tactic::Move(side, label, vec![moved])
                }
                Attack::Ask(side, Question::Condition(index), _) => {
                    Tactic::Test(side, self.samples.conditions[index as usize].clone())
                }
                Attack::Extend(index) => {
                    Tactic::Extend(self.samples.assertions[index as usize].clone())
                }
            };
            let outcomes = tactic.outcomes(arena, position, self.behaviour.weak)?;
            Ok(((position, tactic), outcomes.into_iter().map(|it| arena.settled(it)).collect()))
        });
        Ok(Tactics { plays: plays?.collect(), pinned: false })
    }
}
