//! Looks for a concrete refutation: with the solver's choices, and then with guesses.

use indexmap::IndexSet;
use itertools::Itertools;

use super::Result;
use super::replay::{Replay, Spelling};
use super::samples::Guesses;
use super::unrolling::Unrolling;
use crate::kernel::{Context, Evidence};
use crate::logic::smt::Effort;
use crate::logic::symbolic::term::variable;
use crate::logic::symbolic::{Aim, History, Outcome, Prover, Solution};
use crate::model::{Behaviour, Comparand, Term};
use crate::search::finite::{Samples, refute};
use crate::search::{Conclusion, Finding};
use crate::semantics::symbolic::{Game, Triple};

const EFFORT: Effort = Effort(2_000_000);
/// The depths to which the game is unrolled, in turn.
const DEPTHS: [usize; 14] = [1, 2, 3, 4, 5, 6, 8, 11, 16, 24, 36, 54, 80, 120];
/// After this many queries that lead nowhere, deeper ones are not tried.
const MAX_SETBACKS: usize = 6;
/// The most values of the solver's that the explicit game tries.
const MAX_VALUES: usize = 8;
/// The size of the strong game that suggests assertions for the weak one.
const VISIBLE_ROOM: usize = 4_000;
/// The effort of the explicit game with one guess.
const EFFORT_PER_GUESS: usize = 1_500;

pub struct Refuter<'r> {
    context: Context<'r>,
    game: Game<'r>,
    comparand: &'r Comparand,
    start: &'r Triple,
    prover: Prover<'r>,
    /// The depths that are still to be tried.
    depths: &'static [usize],
    setbacks: usize,
    /// The terms in the guards so far, and the values in solutions that were not real.
    shown: IndexSet<Term>,
    values: IndexSet<Term>,
    tries_silent_steps: bool,
}

impl<'r> Refuter<'r> {
    pub fn new(
        context: Context<'r>,
        game: Game<'r>,
        comparand: &'r Comparand,
        start: &'r Triple,
    ) -> Self {
        let (prover, shown, values) =
            (Prover::new(game.theory, Aim::Guess, EFFORT), IndexSet::new(), IndexSet::new());
        Self {
            context,
            game,
            comparand,
            start,
            prover,
            depths: &DEPTHS,
            setbacks: 0,
            shown,
            values,
            tries_silent_steps: true,
        }
    }

    /// Unrolls the game ever deeper, for as long as it fits in `room`.
    pub fn by_solver(&mut self, room: usize) -> Result<Option<Finding>> {
        self.deepen(room, |refuter, unrolling, solution| {
            let mut spelling = Spelling::new(refuter.game.theory, refuter.comparand);
            for &index in solution.values.keys() {
                refuter.values.insert(spelling.value(
                    &variable(index),
                    &solution,
                    &Default::default(),
                )?);
            }
            Replay::new(
                refuter.context,
                refuter.game.theory,
                refuter.game.behaviour,
                refuter.comparand,
                unrolling,
                solution,
            )
            .refutation()
        })
    }

    /// Values for the variables of the start at which the solver finds that the attacker wins.
    pub fn starting_values(&mut self, room: usize) -> Result<Vec<Vec<Term>>> {
        let mut found = Vec::new();
        self.deepen(room, |refuter, _, solution| {
            let mut spelling = Spelling::new(refuter.game.theory, refuter.comparand);
            let values = (0..refuter.start.scope.variables)
                .map(|index| spelling.value(&variable(index), &solution, &Default::default()));
            found.push(values.try_collect()?);
            Ok(None)
        })?;
        Ok(found.into_iter().unique().collect())
    }

    fn deepen(
        &mut self,
        room: usize,
        mut play: impl FnMut(&mut Self, &Unrolling<'_>, Solution) -> Result<Option<Finding>>,
    ) -> Result<Option<Finding>> {
        while let Some((&depth, deeper)) =
            self.depths.split_first().filter(|_| self.setbacks < MAX_SETBACKS)
        {
            let Some(unrolling) =
                Unrolling::new(self.game, self.start, depth, room, self.tries_silent_steps)?
            else {
                break;
            };
            self.depths = if unrolling.is_cut { deeper } else { &[] };
            for atom in unrolling.tries().flat_map(|attempt| attempt.wins.atoms()) {
                atom.for_each_term(&mut |term| _ = self.shown.insert(term.clone()));
            }
            let formula = unrolling.formula().and(&self.start.constraint);
            let watched = unrolling.tries().map(|attempt| &attempt.wins).collect_vec();
            // The plainest refutation adds no assertion, and uses the subjects that the agents do.
            let plain = formula.and(&unrolling.plain_subjects()?);
            let mut queries = vec![(&plain, History::Still)];
            if !self.context.model.instance.has_only_unit() {
                queries.push((&plain, unrolling.history()));
                queries.extend((plain != formula).then(|| (&formula, unrolling.history())));
            }
            for (formula, history) in queries {
                let found =
                    match super::unless_declined(self.prover.solve(formula, &history, &watched))? {
                        Some(Outcome::Impossible) => continue,
                        Some(Outcome::Possible(solution)) => {
                            super::unless_declined(play(self, &unrolling, solution))?.flatten()
                        }
                        Some(Outcome::Unknown) | None => None,
                    };
                if found.is_some() {
                    return Ok(found);
                }
                self.setbacks += 1;
            }
        }
        Ok(None)
    }

    /// Silent steps make the weak game too large to unroll. The assertions that tell the agents
    /// apart in the strong game, by visible steps alone, may do so in the weak one too.
    fn by_visible_steps(&mut self) -> Result<Option<Finding>> {
        let (context, behaviour) = (self.context, self.game.behaviour);
        if !behaviour.weak || context.model.instance.has_only_unit() {
            return Ok(None);
        }
        let game = Game { behaviour: Behaviour { weak: false, ..behaviour }, ..self.game };
        let mut strong = Self::new(context, game, self.comparand, self.start);
        strong.tries_silent_steps = false;
        let found = strong.by_solver(VISIBLE_ROOM)?.map(|finding| finding.conclusion);
        let Some(Conclusion::Decided(_, evidence)) = found else { return Ok(None) };
        let Evidence::Strategy(strategy) = *evidence else { return Ok(None) };
        let Ok(pool) = strategy.states.pool.decode(context.model) else { return Ok(None) };
        let assertions = (0..).map_while(|index| pool.assertion(index).ok().cloned()).collect();
        let values = strong.values.into_iter().take(MAX_VALUES).collect();
        let samples = Samples { values, assertions, conditions: Vec::new() };
        refute(context, behaviour, self.comparand, &samples, 32 * EFFORT_PER_GUESS)
    }

    /// Plays the explicit game with no assertion, with each guessed one, and with them all.
    pub fn by_guesses(&mut self) -> Result<Option<Finding>> {
        let (theory, has_only_unit) =
            (self.game.theory, self.context.model.instance.has_only_unit());
        if has_only_unit && self.values.is_empty() {
            return Ok(None);
        }
        if let Some(finding) = super::unless_declined(self.by_visible_steps())?.flatten() {
            return Ok(Some(finding));
        }
        let mut shown = self.shown.clone();
        shown.extend(self.start.pair.names().into_iter().map(Term::Name));
        shown.sort_by_key(Term::size);
        let Guesses { assertions, conditions } =
            Guesses::new(theory, &shown, Spelling::new(theory, self.comparand).unused().into());
        let values =
            self.values.iter().take(MAX_VALUES).cloned().chain([Term::int(0)]).unique().collect();
        let mut samples = Samples { values, assertions: Vec::new(), conditions };
        let singly = assertions.iter().map(|assertion| (vec![assertion.clone()], EFFORT_PER_GUESS));
        let together = (assertions.len() > 1).then(|| (assertions.clone(), 32 * EFFORT_PER_GUESS));
        for (assertions, effort) in
            [(Vec::new(), 8 * EFFORT_PER_GUESS)].into_iter().chain(singly).chain(together)
        {
            samples.assertions = assertions;
            let found = super::unless_declined(refute(
                self.context,
                self.game.behaviour,
                self.comparand,
                &samples,
                effort,
            ))?
            .flatten();
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }
}
