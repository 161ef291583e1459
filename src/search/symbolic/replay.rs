//! Plays a solution of an unrolled game by the plain rules, which gives a concrete strategy.

use std::collections::BTreeMap;

use dashu::integer::IBig;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Result;
use super::projection::arithmetic;
use super::unrolling::{Question, Try, Unrolling, is_won};
use crate::kernel::Context;
use crate::logic::symbolic::term::{may_hide, substitute, symbol, variable_index};
use crate::logic::symbolic::{Atom, Formula, Solution, Theory};
use crate::model::{Assertion, Behaviour, Comparand, Condition, Entry, Name, Operator, Term, Word};
use crate::search::Finding;
use crate::search::finite::{Tactic, Tactics};
use crate::semantics::psi::arena::{Answers, Arena, Position};
use crate::semantics::psi::space::{StateId, StateSet};
use crate::semantics::psi::{Action, Message, new_name};

/// The most states that the defender's answers to one move may pass through.
const MAX_ANSWERS: usize = 10_000;
/// The numbers up to this one are tried in place of the solver's in an assertion.
const MAX_SMALL: u32 = 8;

/// The concrete name of each name that was extruded on the way to a position.
type Naming = BTreeMap<Name, Name>;

/// Turns the terms of a solution into values that a person can write.
pub struct Spelling<'s> {
    theory: &'s Theory<'s>,
    taken: Vec<Name>,
    /// The names that the solver made up, and its terms that are not normal forms.
    names: BTreeMap<Name, Name>,
    redexes: IndexSet<Term>,
}

impl<'s> Spelling<'s> {
    pub fn new(theory: &'s Theory<'s>, comparand: &Comparand) -> Self {
        let mut taken = [comparand.left.names(), comparand.right.names()].concat();
        comparand.under.for_each_term(&mut |term| term.for_each_name(&mut |name| taken.push(name)));
        taken.extend(theory.model.data.constructors.keys().copied().map(Name::Free));
        Self { theory, taken, names: BTreeMap::new(), redexes: IndexSet::new() }
    }

    /// A name that is in no agent, and was not given before.
    pub fn unused(&mut self) -> Name {
        let mut spellings = (1..).map(|number| Name::Free(Word::new(&format!("n{number}"))));
        let name = spellings
            .find(|name| !self.taken.contains(name))
            .expect("there are infinitely many names");
        self.taken.push(name);
        name
    }

    /// The value of `term` at `solution`.
    pub fn value(&mut self, term: &Term, solution: &Solution, naming: &Naming) -> Result<Term> {
        let mut values = BTreeMap::new();
        for (&index, value) in solution
            .values
            .iter()
            .filter(|&(&index, _)| term.any_name(&|name| variable_index(name) == Some(index)))
        {
            values.insert(index, self.normal(value)?);
        }
        let value_of = |name| {
            variable_index(name).map(|index| values.get(&index).cloned().unwrap_or(Term::int(0)))
        };
        let value = self.theory.simplify(&substitute(term, &value_of))?;
        Ok(value.rename(&mut |name| match (
            name,
            naming.get(&name).or(self.names.get(&name)).copied(),
        ) {
            (Name::Free(_), _) => name,
            (_, Some(known)) => known,
            (_, None) => {
                let spelt = self.unused();
                self.names.insert(name, spelt);
                spelt
            }
        }))
    }

    /// To the encoding a term that is not normal is a constant, so each becomes a division by 0.
    fn normal(&mut self, term: &Term) -> Result<Term> {
        let Some(root) = symbol(term) else { return Ok(term.clone()) };
        let term =
            Term::apply(root, term.parts().iter().map(|part| self.normal(part)).try_collect()?);
        if self.theory.model.data.is_value(&term)? {
            return Ok(term);
        }
        Ok(arithmetic(
            Operator::Divide,
            Term::Int(IBig::from(self.redexes.insert_full(term).0 + 1)),
            Term::int(0),
        ))
    }
}

pub struct Replay<'r> {
    unrolling: &'r Unrolling<'r>,
    solution: Solution,
    behaviour: Behaviour,
    comparand: &'r Comparand,
    spelling: Spelling<'r>,
    arena: Arena<'r>,
    tactics: Tactics,
    failed: FxHashSet<(Position, usize)>,
}

impl<'r> Replay<'r> {
    pub fn new(
        context: Context<'r>,
        theory: &'r Theory<'r>,
        behaviour: Behaviour,
        comparand: &'r Comparand,
        unrolling: &'r Unrolling<'r>,
        solution: Solution,
    ) -> Self {
        let (arena, spelling) =
            (Arena::new(context.space(2), StateSet::default()), Spelling::new(theory, comparand));
        Self {
            unrolling,
            solution,
            behaviour,
            comparand,
            spelling,
            arena,
            tactics: Tactics::default(),
            failed: FxHashSet::default(),
        }
    }

    /// The refutation, if the solution is real. Its assertions are made as small as they can be.
    pub fn refutation(mut self) -> Result<Option<Finding>> {
        let Some(mut tactics) = self.play()? else { return Ok(None) };
        for index in (0..self.solution.entries.len()).rev() {
            let entry = self.solution.entries.remove(index);
            match self.play()? {
                Some(simpler) => tactics = simpler,
                None => self.solution.entries.insert(index, entry),
            }
        }
        for index in 0..self.solution.entries.len() {
            let Some(number) = self.solution.entries[index].1.value.clone() else { continue };
            for smaller in (1..=MAX_SMALL).map(Term::int).take_while(|smaller| *smaller < number) {
                self.solution.entries[index].1.value = Some(smaller);
                if let Some(simpler) = self.play()? {
                    tactics = simpler;
                    break;
                }
                self.solution.entries[index].1.value = Some(number.clone());
            }
        }
        tactics.into_finding(&mut self.arena, self.behaviour).map(Some)
    }

    fn play(&mut self) -> Result<Option<Tactics>> {
        self.spelling = Spelling::new(self.spelling.theory, self.comparand);
        self.tactics.plays.clear();
        self.failed.clear();
        let start = self.arena.start(self.comparand, false)?;
        if !self.wins(start, 0, &Naming::new())? {
            return Ok(None);
        }
        let (mut used, mut waiting) = (FxHashSet::default(), vec![start]);
        while let Some(position) = waiting.pop() {
            if used.insert(position) {
                let outcomes = self.tactics.plays[&position].outcomes(
                    &mut self.arena,
                    position,
                    self.behaviour.weak,
                )?;
                waiting.extend(outcomes.into_iter().map(|outcome| self.arena.settled(outcome)));
            }
        }
        self.tactics.plays.retain(|position, _| used.contains(position));
        Ok(Some(std::mem::take(&mut self.tactics)))
    }

    /// Whether the attacker wins from the settled `position` by doing as in `spot`.
    fn wins(&mut self, position: Position, spot: usize, naming: &Naming) -> Result<bool> {
        if self.tactics.plays.contains_key(&position) {
            return Ok(true);
        } else if !self.failed.insert((position, spot)) {
            return Ok(false);
        }
        let Some((place, tries)) = self.unrolling.spots.get_index(spot) else { return Ok(false) };
        for attempt in tries {
            if !self.solution.satisfies(&attempt.wins) {
                continue;
            }
            let extension = self.extension(position, place.stage, attempt, naming)?;
            let environment = self.arena.space.extend(position.environment, &extension)?;
            let (extended, naming) = self.settle(Position { environment, ..position }, naming);
            if let Some(tactic) = self.tactic(extended, attempt, &naming)? {
                self.tactics.plays.entry(extended).or_insert(tactic);
                self.tactics.plays.entry(position).or_insert(Tactic::Extend(extension));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What to add to the environment before `attempt`.
    fn extension(
        &mut self,
        position: Position,
        stage: u32,
        attempt: &Try,
        naming: &Naming,
    ) -> Result<Assertion> {
        if self.spelling.theory.has_formulas() {
            return self.enabling_formula(position, attempt, naming);
        }
        let mut entries = Vec::new();
        for (_, entry) in self.solution.entries.clone().into_iter().filter(|&(of, _)| of == stage) {
            let keys: Vec<Term> =
                entry.keys.iter().map(|key| self.spelling.normal(key)).try_collect()?;
            if !keys.iter().any(may_hide) {
                entries.push(Entry { keys: self.values(&keys, naming)?, ..entry });
            }
        }
        Ok(Assertion::Tables(entries.into_iter().unique().collect()))
    }

    /// More formulas only enable more, so the attacker asserts no more than its move needs.
    fn enabling_formula(
        &mut self,
        position: Position,
        attempt: &Try,
        naming: &Naming,
    ) -> Result<Assertion> {
        let mut needed = Vec::new();
        for atom in attempt
            .guard
            .atoms()
            .into_iter()
            .filter(|_| matches!(attempt.question, Question::Action(_)))
        {
            let Atom::Entails(_, condition) = &**atom else { continue };
            // With equations a guard may also need an equality not to be entailed.
            if self.spelling.theory.has_equations()
                && !self.solution.satisfies(&Formula::Atom(atom.clone()))
            {
                continue;
            }
            let mut is_public = true;
            condition.for_each_term(&mut |term| is_public &= !may_hide(term));
            let condition = self.condition(condition, naming)?;
            if is_public
                && !self.arena.entails(
                    position.environment,
                    position.state(attempt.side),
                    &condition,
                )?
            {
                needed.push(condition);
            }
        }
        let Some(formula) = needed.into_iter().reduce(Condition::and) else {
            return Ok(Assertion::UNIT);
        };
        Ok(self.arena.space.rules.logic.assert(&Assertion::Formula(formula))?.to_assertion())
    }

    /// A way of doing `attempt` after which the attacker wins whatever the answer.
    fn tactic(
        &mut self,
        position: Position,
        attempt: &Try,
        naming: &Naming,
    ) -> Result<Option<Tactic>> {
        let (environment, weak) = (position.environment, self.behaviour.weak);
        let (own, other) = (position.state(attempt.side), position.state(attempt.side.other()));
        match &attempt.question {
            Question::Condition(condition) => {
                let condition = self.condition(condition, naming)?;
                let answers =
                    self.arena.test_answers(environment, other, &condition, weak, MAX_ANSWERS)?;
                let wins = self.arena.entails(environment, own, &condition)?
                    && self.wins_after(position, attempt, own, &answers, naming)?;
                Ok(wins.then_some(Tactic::Test(attempt.side, condition)))
            }
            Question::Action(action) => {
                let (action, naming) = self.action(action, naming)?;
                let label = self.arena.space.standard_label(&action)?;
                let answers = self.arena.answers(environment, other, label, weak, MAX_ANSWERS)?;
                for moved in self.arena.successors(environment, own, label)?.items {
                    if self.wins_after(position, attempt, moved, &answers, &naming)? {
                        return Ok(Some(Tactic::Move(attempt.side, label, vec![moved])));
                    }
                }
                Ok(None)
            }
        }
    }

    fn wins_after(
        &mut self,
        position: Position,
        attempt: &Try,
        moved: StateId,
        answers: &Answers,
        naming: &Naming,
    ) -> Result<bool> {
        if answers.gap.is_some() || answers.is_cut {
            return Ok(false);
        }
        let spots = attempt
            .next
            .iter()
            .copied()
            .filter(|&spot| self.solution.satisfies(&is_won(spot)))
            .collect_vec();
        'answers: for end in answers.ends() {
            let (outcome, naming) = self.settle(position.after(attempt.side, moved, end), naming);
            for &spot in &spots {
                if self.wins(outcome, spot, &naming)? {
                    continue 'answers;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// A name that the position has lost is as good as a new one, and leaves the naming.
    fn settle(&mut self, position: Position, naming: &Naming) -> (Position, Naming) {
        let known = self.arena.known_names(position);
        let (settled, renaming) = self.arena.settle(position);
        let renamed = |name: Name| {
            renaming.iter().find(|(old, _)| *old == name).map_or(name, |&(_, new)| new)
        };
        let kept = naming.iter().filter(|(_, concrete)| known.contains(concrete));
        (settled, kept.map(|(&name, &concrete)| (name, renamed(concrete))).collect())
    }

    /// The concrete action, and the naming with the names that it opens.
    fn action(&mut self, action: &Action, naming: &Naming) -> Result<(Action, Naming)> {
        let (message, opened) = match action {
            Action::Tau => return Ok((Action::Tau, naming.clone())),
            Action::Input(message) => {
                return Ok((Action::Input(self.message(message, naming)?), naming.clone()));
            }
            Action::Output(message, opened) => (message, opened),
        };
        let with_new_names = |order: &[Name]| {
            naming
                .clone()
                .into_iter()
                .chain(order.iter().copied().zip((0..).map(new_name)))
                .collect()
        };
        // A label has its opened names in the order in which they occur in the values.
        let draft = self.message(message, &with_new_names(opened))?;
        let as_opened = |name| (0..opened.len()).position(|index| new_name(index) == name);
        let order = draft
            .object_names(|name| as_opened(name).is_some())
            .into_iter()
            .filter_map(as_opened)
            .map(|index| opened[index])
            .collect_vec();
        let naming = with_new_names(&order);
        Ok((
            Action::Output(
                self.message(message, &naming)?,
                (0..order.len()).map(new_name).collect(),
            ),
            naming,
        ))
    }

    fn message(&mut self, message: &Message, naming: &Naming) -> Result<Message> {
        let channel = self.spelling.value(&message.channel, &self.solution, naming)?;
        Ok(Message {
            medium: message.medium,
            channel,
            objects: self.values(&message.objects, naming)?,
        })
    }

    fn values(&mut self, terms: &[Term], naming: &Naming) -> Result<Vec<Term>> {
        terms.iter().map(|term| self.spelling.value(term, &self.solution, naming)).collect()
    }

    fn condition(&mut self, condition: &Condition, naming: &Naming) -> Result<Condition> {
        let mut terms = Vec::new();
        condition.for_each_term(&mut |term| terms.push(term.clone()));
        let mut values = self.values(&terms, naming)?.into_iter();
        Ok(condition.map_terms(&mut |term| values.next().unwrap_or_else(|| term.clone())))
    }
}
