//! The attacks on a pair of states, and the answers to each.
//!
//! The attacks are all there are: each real one is an instance of some attack whose guard holds.
//! The answers are true: one whose guard holds is a real answer. Neither list need be more.

use std::fmt;
use std::ops::Range;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::Result;
use super::state::{Pair, State};
use super::steps::{Channels, Rules, Step, check_count};
use crate::logic::symbolic::term::{is_private, may_hide, spelt, substitute, unknown, variable};
use crate::logic::symbolic::{Formula, Frame, Setting, Theory};
use crate::model::{Agent, Behaviour, Input, Name, Predicate, Term};
use crate::semantics::psi::arena::Side;
use crate::semantics::psi::{Action, Medium, Message};

/// The most opened names that are paired with the attacker's in every order.
const MAX_PERMUTED: usize = 5;

/// What is in use, so that an attack can take new variables and names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scope {
    /// Every variable is below this number.
    pub variables: u32,
    /// Every `Name::Fresh` is below this number.
    pub names: u32,
    /// The stage of the present environment.
    pub stage: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Challenge {
    /// To entail all that the environment does with this frame.
    Frame(Frame),
    Action(Action),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Attack {
    pub side: Side,
    pub challenge: Challenge,
    pub guard: Formula,
    pub target: State,
    /// With the variables and names of the action.
    pub scope: Scope,
    /// Whether it stands for infinitely many attacks, so that it cannot be answered.
    pub is_endless: bool,
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub guard: Formula,
    pub target: State,
}

/// The steps of an answer, each by its index among those of the state that it starts from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Path {
    /// Silent steps.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub before: Vec<u32>,
    /// The step that does the action, if that is visible.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<u32>,
    /// Silent steps after the visible one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub after: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Game<'g> {
    pub theory: &'g Theory<'g>,
    pub behaviour: Behaviour,
}

/// The attacks of one side.
struct Attacker<'g> {
    theory: &'g Theory<'g>,
    rules: Rules<'g>,
    side: Side,
    scope: Scope,
    /// The variables that an opened name must be new to.
    in_use: &'g [Term],
    attacks: Vec<Attack>,
}

impl Game<'_> {
    /// The attacks on `pair`, the left side's first. `in_use` are the variables that matter.
    pub fn attacks(&self, pair: &Pair, scope: Scope, in_use: &[Term]) -> Result<Vec<Attack>> {
        let mut attacks = Vec::new();
        for &side in Side::attacking(self.behaviour) {
            let state = pair.state(side);
            let rules = Rules::new(self.theory, scope.stage, state)?;
            let (challenge, target) =
                (Challenge::Frame(rules.setting.frame.clone()), state.clone());
            let test =
                Attack { side, challenge, guard: Formula::TRUE, target, scope, is_endless: false };
            if !self.stays(&test, pair.state(side.other()))?.is_true() {
                attacks.push(test);
            }
            let mut attacker =
                Attacker { theory: self.theory, rules, side, scope, in_use, attacks: Vec::new() };
            attacker.own_steps(state)?;
            attacker.inputs(state)?;
            attacks.extend(attacker.attacks.into_iter().unique());
        }
        Ok(attacks)
    }

    /// Silent steps of the defender.
    pub fn silent_steps(&self, stage: u32, state: &State) -> Result<Vec<Answer>> {
        let mut answers = Vec::new();
        for step in Rules::new(self.theory, stage, state)?.own_steps(&state.0, Channels::Closed)? {
            let is_silent = match &step.sent {
                None => Formula::TRUE,
                Some(message) if message.medium == Medium::Broadcast => {
                    self.theory.hidden(&message.channel)?
                }
                Some(_) => Formula::FALSE,
            };
            answers.extend(self.answer(step.guard.and(&is_silent), &step.derivative)?);
        }
        Ok(answers)
    }

    /// Steps of the defender that do the visible `action`.
    pub fn visible_steps(&self, stage: u32, state: &State, action: &Action) -> Result<Vec<Answer>> {
        let (mut rules, mut answers) = (Rules::new(self.theory, stage, state)?, Vec::new());
        match action {
            Action::Tau => {}
            Action::Input(message) => {
                for step in rules.receptions(&state.0, message)? {
                    answers.extend(self.answer(step.guard, &step.derivative)?);
                }
            }
            Action::Output(message, opened) => {
                let is_broadcast = message.medium == Medium::Broadcast;
                for step in rules
                    .own_steps(&state.0, Channels::Only(is_broadcast.then_some(&message.channel)))?
                {
                    let Some(sent) =
                        step.sent.as_ref().filter(|sent| sent.medium == message.medium)
                    else {
                        continue;
                    };
                    let is_on_channel = if is_broadcast {
                        Formula::TRUE
                    } else {
                        rules.holds(Predicate::Equivalent, &sent.channel, &message.channel)?
                    };
                    let step = Step { guard: step.guard.and(&is_on_channel), ..step.clone() };
                    answers.extend(self.outputs_like(
                        &step,
                        &sent.objects,
                        &message.objects,
                        opened,
                    )?);
                }
            }
        }
        Ok(answers)
    }

    /// The ways in which `step`, which sends `objects`, sends `wanted` and opens `names`.
    fn outputs_like(
        &self,
        step: &Step,
        objects: &[Term],
        wanted: &[Term],
        names: &[Name],
    ) -> Result<Vec<Answer>> {
        let mut answers = Vec::new();
        for (opens, opened) in openings(self.theory, objects)?
            .into_iter()
            .filter(|(_, opened)| opened.len() == names.len())
        {
            let orders = if opened.len() > MAX_PERMUTED { 1 } else { usize::MAX };
            for order in opened.into_iter().permutations(names.len()).take(orders) {
                let (objects, derivative) = extruded(objects, &step.derivative, &order, names);
                let guard = Formula::all([
                    step.guard.clone(),
                    opens.clone(),
                    self.theory.all_equal(&objects, wanted)?,
                ]);
                answers.extend(self.answer(guard, &derivative)?);
            }
        }
        Ok(answers)
    }

    fn answer(&self, guard: Formula, derivative: &Agent) -> Result<Option<Answer>> {
        if guard.is_false() {
            return Ok(None);
        }
        Ok(Some(Answer { guard, target: State::of(self.theory, derivative)? }))
    }

    /// What must hold of the state in which an answer to `attack` ends.
    pub fn finish(&self, attack: &Attack, end: &State) -> Result<Formula> {
        Ok(match &attack.challenge {
            Challenge::Frame(frame) => self.theory.covers(
                &Setting { stage: attack.scope.stage, frame: end.frame(self.theory)? },
                frame,
            ),
            Challenge::Action(_) => Formula::TRUE,
        })
    }

    /// When `state` answers a challenge to its frame by staying as it is.
    pub fn stays(&self, attack: &Attack, state: &State) -> Result<Formula> {
        match attack.challenge {
            Challenge::Frame(_) => self.finish(attack, state),
            Challenge::Action(_) => Ok(Formula::FALSE),
        }
    }

    /// The answer of `state` to `attack` along `path`, unless there is no such answer.
    pub fn follow(&self, attack: &Attack, state: &State, path: &Path) -> Result<Option<Answer>> {
        let (visible, silent) = (attack.visible(), path.before.len() + path.after.len());
        let is_strong = silent == usize::from(attack.challenge == Challenge::Action(Action::Tau));
        if path.step.is_some() != visible.is_some() || !(self.behaviour.weak || is_strong) {
            return Ok(None);
        }
        let (before, after) = (
            path.before.iter().map(|index| (index, None)),
            path.after.iter().map(|index| (index, None)),
        );
        let mut so_far = Answer { guard: Formula::TRUE, target: state.clone() };
        for (&index, action) in
            before.chain(path.step.iter().map(|index| (index, visible))).chain(after)
        {
            let steps = match action {
                Some(action) => self.visible_steps(attack.scope.stage, &so_far.target, action)?,
                None => self.silent_steps(attack.scope.stage, &so_far.target)?,
            };
            let Some(step) = steps.into_iter().nth(index as usize) else { return Ok(None) };
            so_far = Answer { guard: so_far.guard.and(&step.guard), ..step };
        }
        Ok(Some(Answer {
            guard: so_far.guard.and(&self.finish(attack, &so_far.target)?),
            ..so_far
        }))
    }
}

impl Attack {
    pub fn visible(&self) -> Option<&Action> {
        match &self.challenge {
            Challenge::Action(action) if *action != Action::Tau => Some(action),
            _ => None,
        }
    }
}

impl fmt::Display for Attack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.challenge {
            Challenge::Frame(_) => write!(f, "the test of the {} agent's frame", self.side),
            Challenge::Action(action) => {
                write!(f, "the {} agent's {}", self.side, action.rename(&mut spelt))
            }
        }
    }
}

impl Attacker<'_> {
    fn add(&mut self, action: Action, step: &Step, guard: Formula, scope: Scope) -> Result<()> {
        let guard = step.guard.and(&guard);
        if !guard.is_false() {
            let (challenge, target) =
                (Challenge::Action(action), State::of(self.theory, &step.derivative)?);
            self.attacks.push(Attack {
                side: self.side,
                challenge,
                guard,
                target,
                scope,
                is_endless: step.is_endless,
            });
        }
        check_count(self.attacks.len())
    }

    /// The first new variable is kept for the subject of the label.
    fn subject(&self) -> Term {
        variable(self.scope.variables)
    }

    /// Subjects of labels, which stand for all those of a prefix on `subject`.
    fn channels(&self, predicate: Predicate, subject: &Term, wanted: usize) -> Result<Vec<Term>> {
        let subject = self.theory.simplify(subject)?;
        // Where no assertion bears on `<->`, equivalent subjects are alike to both sides.
        if predicate == Predicate::Equivalent
            && !self.theory.varying().contains(&predicate)
            && !may_hide(&subject)
        {
            return Ok(vec![subject]);
        }
        Ok(self
            .theory
            .solutions(predicate, &subject, wanted)?
            .unwrap_or_else(|| vec![self.subject()]))
    }

    /// Scope, Open, BrOpen and BrClose, for all the restrictions at once.
    fn own_steps(&mut self, state: &State) -> Result<()> {
        for step in self.rules.own_steps(&state.0, Channels::Every(&self.subject()))? {
            match &step.sent {
                None => self.add(Action::Tau, &step, Formula::TRUE, self.scope)?,
                Some(sent) if sent.medium == Medium::Broadcast => {
                    self.add(Action::Tau, &step, self.theory.hidden(&sent.channel)?, self.scope)?;
                    if sent.channel != unknown(0) {
                        self.output(&step, sent, Formula::TRUE)?;
                    }
                }
                Some(sent) => {
                    for channel in self.channels(Predicate::Equivalent, &sent.channel, 1)? {
                        let guard =
                            self.rules.holds(Predicate::Equivalent, &sent.channel, &channel)?;
                        self.output(&step, &Message { channel, ..sent.clone() }, guard)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn output(&mut self, step: &Step, sent: &Message, guard: Formula) -> Result<()> {
        let guard = guard.and(&self.theory.public([&sent.channel])?);
        for (opens, opened) in openings(self.theory, &sent.objects)? {
            let scope = Scope {
                variables: self.scope.variables + 1,
                names: self.scope.names + opened.len() as u32,
                ..self.scope
            };
            let names = (self.scope.names..scope.names).map(Name::Fresh).collect_vec();
            let mut guards = vec![guard.clone(), opens];
            for (&name, value) in
                names.iter().cartesian_product(self.in_use.iter().chain([&sent.channel]))
            {
                guards.push(self.theory.mentions(name, value)?.negated());
            }
            let (objects, derivative) = extruded(&sent.objects, &step.derivative, &opened, &names);
            let action = Action::Output(Message { objects, ..sent.clone() }, names);
            self.add(action, &Step { derivative, ..step.clone() }, Formula::all(guards), scope)?;
        }
        Ok(())
    }

    /// Each input is of the form of some listener's pattern, so those are the labels to try.
    fn inputs(&mut self, state: &State) -> Result<()> {
        let mut labels = Vec::new();
        for listener in self.rules.listeners(&state.0)? {
            labels.extend(self.labels(&listener)?);
        }
        for (message, guard, scope) in
            labels.into_iter().unique().filter(|(_, guard, _)| !guard.is_false())
        {
            for step in self.rules.receptions(&state.0, &message)? {
                self.add(Action::Input(message.clone()), &step, guard.clone(), scope)?;
            }
        }
        Ok(())
    }

    fn labels(&self, listener: &Input) -> Result<Vec<(Message, Formula, Scope)>> {
        let first = self.scope.variables + 1;
        let numbers: Range<u32> = first..first + listener.binders.len() as u32;
        let (scope, values) =
            (Scope { variables: numbers.end, ..self.scope }, numbers.map(variable).collect_vec());
        let objects = self.theory.simplify_all(
            &listener.patterns.iter().map(|pattern| pattern.instantiate(&values)).collect_vec(),
        )?;
        let sorts = values
            .iter()
            .zip(&listener.binders)
            .map(|(value, binder)| self.theory.is(value, &binder.sort));
        let (is_sorted, mut labels) =
            (Formula::all(sorts.collect::<Result<Vec<_>>>()?), Vec::new());
        for (medium, predicate) in
            [(Medium::Unicast, Predicate::Equivalent), (Medium::Broadcast, Predicate::Hears)]
        {
            for channel in self.channels(predicate, &listener.subject, 0)? {
                let message = Message { medium, channel, objects: objects.clone() };
                let guard = is_sorted.and(&self.theory.public(message.terms())?);
                labels.push((message, guard, scope));
            }
        }
        Ok(labels)
    }
}

/// Each set of restricted names that the values of `objects` may hold, and when they hold just those.
fn openings(theory: &Theory<'_>, objects: &[Term]) -> Result<Vec<(Formula, Vec<Name>)>> {
    let mut written = Vec::new();
    objects.iter().for_each(|object| object.for_each_name(&mut |name| written.push(name)));
    let mut cases = vec![(Formula::TRUE, Vec::new())];
    for name in written.into_iter().filter(|&name| is_private(name)).unique() {
        let is_held = Formula::any(
            objects
                .iter()
                .map(|object| theory.mentions(name, object))
                .collect::<Result<Vec<_>>>()?,
        );
        let split = cases.into_iter().flat_map(|(guard, opened): (Formula, Vec<Name>)| {
            [
                (guard.and(&is_held), [&opened[..], &[name]].concat()),
                (guard.and(&is_held.negated()), opened),
            ]
        });
        cases = split.filter(|(guard, _)| !guard.is_false()).collect();
        check_count(cases.len())?;
    }
    Ok(cases)
}

/// The objects and the derivative of an output, with the public `names` for the `opened` ones.
fn extruded(
    objects: &[Term],
    derivative: &Agent,
    opened: &[Name],
    names: &[Name],
) -> (Vec<Term>, Agent) {
    let rename =
        |name| opened.iter().position(|&other| other == name).map_or(name, |index| names[index]);
    let objects =
        objects.iter().map(|object| substitute(object, &|name| Some(rename(name).into())));
    (objects.collect(), derivative.rename_generated(&mut |name| rename(name)))
}
