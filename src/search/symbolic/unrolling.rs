//! The game to a given depth, as one formula whose solutions are winning strategies of the attacker.
//!
//! The attacker's choices are variables. Each sequence of answers has its own, and its own stage
//! of the environment, so that a choice may depend on all that came before.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::Result;
use super::replies::{Arranged, Reply, SilentSteps, replies};
use super::samples::{deducible_equalities, public_formulas};
use crate::logic::symbolic::term::{may_hide, variable, variable_index};
use crate::logic::symbolic::{Atom, Formula, Frame, History, Setting};
use crate::model::{Condition, Predicate, Term};
use crate::semantics::psi::Action;
use crate::semantics::psi::arena::Side;
use crate::semantics::symbolic::{Attack, Challenge, Game, Pair, Scope, Triple};

/// The variables that are set aside for one choice.
const VARIABLES_PER_STAGE: u32 = 32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Spot {
    pub stage: u32,
    pair: Pair,
    names: u32,
}

pub enum Question {
    Action(Action),
    Condition(Condition),
}

/// One thing that the attacker can try.
pub struct Try {
    pub side: Side,
    pub question: Question,
    pub guard: Formula,
    /// When it wins.
    pub wins: Formula,
    /// The spots that the answers lead to.
    pub next: Vec<usize>,
}

pub struct Unrolling<'u> {
    game: Game<'u>,
    /// The first is the start.
    pub spots: IndexMap<Spot, Vec<Try>>,
    /// For each stage but 0, the stage before it and the number of the answer in between.
    stages: IndexSet<(u32, usize)>,
    first_variable: u32,
    silent: SilentSteps,
    /// How many more tries and answers there may be.
    room: usize,
    /// Whether some play goes on beyond the depth.
    pub is_cut: bool,
    /// Whether the attacker makes silent steps too.
    tries_silent_steps: bool,
}

/// That the attacker wins from a spot.
pub fn is_won(spot: usize) -> Formula {
    Atom::Switch(spot as u32).into()
}

impl<'u> Unrolling<'u> {
    /// `None` if there are more than `room` tries and answers.
    pub fn new(
        game: Game<'u>,
        start: &Triple,
        depth: usize,
        room: usize,
        tries_silent_steps: bool,
    ) -> Result<Option<Self>> {
        let (spots, stages, silent) = Default::default();
        let mut unrolling = Self {
            game,
            spots,
            stages,
            first_variable: start.scope.variables,
            silent,
            room,
            is_cut: false,
            tries_silent_steps,
        };
        unrolling.visit(Spot { stage: 0, pair: start.pair.clone(), names: 0 }, depth)?;
        Ok((unrolling.room > 0).then_some(unrolling))
    }

    /// That the attacker wins from the start.
    pub fn formula(&self) -> Formula {
        let explained = self.spots.values().enumerate().map(|(spot, tries)| {
            is_won(spot).implies(&Formula::any(tries.iter().map(|one| one.wins.clone())))
        });
        Formula::all(explained.chain([is_won(0)]))
    }

    /// That each unicast has the subject of its prefix, where that is public.
    pub fn plain_subjects(&self) -> Result<Formula> {
        let mut plain = Vec::new();
        for (spot, tries) in self.spots.values().enumerate() {
            let mut choices = Vec::new();
            for attempt in tries {
                choices.push(attempt.wins.and(&self.has_plain_subject(attempt)?));
            }
            if choices.iter().ne(tries.iter().map(|attempt| &attempt.wins)) {
                plain.push(is_won(spot).implies(&Formula::any(choices)));
            }
        }
        Ok(Formula::all(plain))
    }

    fn has_plain_subject(&self, attempt: &Try) -> Result<Formula> {
        let Question::Action(Action::Input(message) | Action::Output(message, _)) =
            &attempt.question
        else {
            return Ok(Formula::TRUE);
        };
        let premise = attempt.guard.atoms().into_iter().find_map(|atom| match &**atom {
            Atom::Entails(_, Condition::Holds(Predicate::Equivalent, subjects)) => {
                Some(subjects.clone()).filter(|subjects| subjects.contains(&message.channel))
            }
            Atom::Entails(_, Condition::Compare(_, left, right))
                if self.game.theory.has_equations() =>
            {
                Some(vec![left.clone(), right.clone()]).filter(|it| it.contains(&message.channel))
            }
            _ => None,
        });
        match premise.as_deref() {
            Some([one, other]) if !may_hide(one) && !may_hide(other) => {
                self.game.theory.equal(one, other)
            }
            _ => Ok(Formula::TRUE),
        }
    }

    pub fn history(&self) -> History {
        History::Tree(
            [None].into_iter().chain(self.stages.iter().map(|&(before, _)| Some(before))).collect(),
        )
    }

    pub fn tries(&self) -> impl Iterator<Item = &Try> {
        self.spots.values().flatten()
    }

    fn visit(&mut self, spot: Spot, depth: usize) -> Result<usize> {
        if let Some(known) = self.spots.get_index_of(&spot) {
            return Ok(known);
        }
        let index = self.spots.insert_full(spot.clone(), Vec::new()).0;
        if spot.pair.0[0] == spot.pair.0[1] || self.room == 0 {
            return Ok(index);
        }
        let scope = Scope {
            variables: self.first_variable + spot.stage * VARIABLES_PER_STAGE,
            names: spot.names,
            stage: spot.stage,
        };
        let in_use = spot
            .pair
            .names()
            .into_iter()
            .filter(|&name| variable_index(name).is_some())
            .map(Term::Name)
            .collect_vec();
        let mut tries = Vec::new();
        for attack in self.game.attacks(&spot.pair, scope, &in_use)? {
            // The attacker needs only one of the infinitely many moves that it stands for.
            let attack = Attack { is_endless: false, ..attack };
            match &attack.challenge {
                Challenge::Action(Action::Tau) if !self.tries_silent_steps => {}
                Challenge::Action(action) => {
                    let replies = replies(
                        self.game,
                        &attack,
                        spot.pair.state(attack.side.other()),
                        &mut self.silent,
                    )?;
                    let answers =
                        replies.into_iter().map(|reply| (reply.guard, reply.pair)).collect();
                    tries.push(self.attempt(
                        &attack,
                        Question::Action(action.clone()),
                        attack.guard.clone(),
                        answers,
                        depth,
                    )?);
                }
                Challenge::Frame(frame) => {
                    tries.extend(self.tests(&spot.pair, &attack, frame, depth)?)
                }
            }
        }
        self.spots[index] = tries;
        Ok(index)
    }

    /// A try for each condition by which the frames may differ.
    fn tests(
        &mut self,
        pair: &Pair,
        attack: &Attack,
        frame: &Frame,
        depth: usize,
    ) -> Result<Vec<Try>> {
        let (theory, stage, defender) = (self.game.theory, attack.scope.stage, attack.side.other());
        let arguments = |predicate| {
            (0..theory.arity(predicate) as u32)
                .map(|index| variable(attack.scope.variables + index))
                .collect()
        };
        let conditions = match theory.has_formulas() {
            true => [public_formulas(frame), deducible_equalities(theory, frame)?].concat(),
            false => theory
                .varying()
                .iter()
                .map(|&predicate| Condition::Holds(predicate, arguments(predicate)))
                .collect(),
        };
        // The silent runs of the defender are its answers to a `tau` that changes nothing.
        let idle = Attack { challenge: Challenge::Action(Action::Tau), ..attack.clone() };
        let runs = match self.game.behaviour.weak {
            true => replies(self.game, &idle, pair.state(defender), &mut self.silent)?,
            false => {
                vec![Reply { path: Default::default(), guard: Formula::TRUE, pair: pair.clone() }]
            }
        };
        let mut tries = Vec::new();
        for condition in conditions {
            let mut answers = Vec::new();
            for run in &runs {
                let passes = theory.entails(
                    &Setting { stage, frame: run.pair.state(defender).frame(theory)? },
                    &condition,
                )?;
                answers.push((run.guard.and(&passes), run.pair.clone()));
            }
            let guard = theory.entails(&Setting { stage, frame: frame.clone() }, &condition)?;
            // An answer that stays put would only repeat this spot.
            let stays = answers.remove(0).0;
            let mut test =
                self.attempt(attack, Question::Condition(condition), guard, answers, depth)?;
            test.wins = test.wins.and(&stays.negated());
            tries.push(test);
        }
        Ok(tries)
    }

    fn attempt(
        &mut self,
        attack: &Attack,
        question: Question,
        guard: Formula,
        answers: Vec<(Formula, Pair)>,
        depth: usize,
    ) -> Result<Try> {
        self.room = self.room.saturating_sub(1 + answers.len());
        let mut by_pair: IndexMap<Pair, Vec<Formula>> = IndexMap::new();
        for (enabled, pair) in answers {
            by_pair
                .entry(Arranged::new(&pair, false).pair)
                .or_default()
                .push(enabled.given(&guard));
        }
        let (mut wins, mut next) = (vec![guard.clone()], Vec::new());
        for (number, (pair, guards)) in by_pair.into_iter().enumerate() {
            let enabled = Formula::any(guards);
            if enabled.is_false() {
                continue;
            }
            self.is_cut |= depth <= 1;
            let spot = match depth > 1 {
                true => {
                    let stage = self.stages.insert_full((attack.scope.stage, number)).0 as u32 + 1;
                    Some(self.visit(Spot { stage, pair, names: attack.scope.names }, depth - 1)?)
                }
                false => None,
            };
            let spot = spot.filter(|&spot| self.spots[spot].iter().any(|one| !one.wins.is_false()));
            wins.push(enabled.implies(&spot.map_or(Formula::FALSE, is_won)));
            next.extend(spot);
        }
        Ok(Try { side: attack.side, question, guard, wins: Formula::all(wins), next })
    }
}
