//! Who takes part in a transition, and what passes between them.
//!
//! The rules keep the tree of `|` as it is, so each component can be found again in the derivative.
//! Calls are unfolded first: then a component that moves never stays the same.

mod spread;

use itertools::Itertools;

pub(crate) use self::spread::{Spellings, Spread};
use crate::limits::Undecided;
use crate::logic::Environment;
use crate::model::{Agent, Form, Hint, Model, Name, Term, Word};
use crate::semantics::psi::{Action, Medium, Message, RuleName, Rules, Transition};

/// Ends the hint of a restriction that was there before the step. No identifier holds it.
const MARK: char = '\'';
/// Stands for every name that is new in the step, where components are compared.
const BLUR: Name = Name::Spare(u32::MAX);

pub(crate) struct Anatomy {
    /// The agent, with its calls unfolded and its restrictions marked.
    marked: Agent,
    /// With the restricted names spelt, as `Name::Free`s.
    pub components: Vec<Agent>,
    /// Each component as the agent has it: a call, if it came from one.
    pub written: Vec<Agent>,
    spellings: Spellings,
}

/// One transition, taken apart.
pub(crate) struct Traced {
    /// Its opened names are spelt.
    pub action: Action,
    /// The place of each component that moves, and what it becomes.
    pub moves: Vec<(usize, Agent)>,
    /// The names that are restricted around the derivative.
    pub restricted: Vec<Word>,
    /// How the component at this place sends, even if the whole step is silent.
    pub sent: Option<(usize, Message)>,
    /// The hint and the spelling of each name that the step brings.
    brought: Vec<(Word, Word)>,
}

impl Traced {
    pub fn receivers(&self) -> impl Iterator<Item = usize> {
        let sender = self.sent.as_ref().map(|sent| sent.0);
        self.moves.iter().map(|moved| moved.0).filter(move |&place| Some(place) != sender)
    }

    fn blurred(&self, agent: &Agent) -> Agent {
        let mut agent = agent.clone();
        while let Form::New(_, body) = agent.form() {
            agent = body.instantiate(&[BLUR.into()]);
        }
        let is_new = |name| match name {
            Name::Free(word) => self.brought.iter().any(|it| it.1 == word),
            _ => true,
        };
        agent.substitute(&|name| is_new(name).then(|| Term::from(BLUR)))
    }

    fn spell(&mut self, Hint(hint): Hint, spellings: &mut Spellings) -> Word {
        hint.as_str().strip_suffix(MARK).map(Word::new).unwrap_or_else(|| {
            self.brought.push((hint, spellings.unused(hint)));
            self.brought[self.brought.len() - 1].1
        })
    }
}

impl Anatomy {
    /// `spellings` must hold the agent's free names.
    pub fn of(model: &Model, agent: &Agent, spellings: Spellings) -> Result<Self, Undecided> {
        let mut anatomy =
            Self { marked: Agent::nil(), components: Vec::new(), written: Vec::new(), spellings };
        anatomy.marked = anatomy.mark(model, agent)?;
        Ok(anatomy)
    }

    fn mark(&mut self, model: &Model, agent: &Agent) -> Result<Agent, Undecided> {
        Ok(match agent.form() {
            Form::Par(left, right) => Agent::par(self.mark(model, left)?, self.mark(model, right)?),
            Form::Call(callee, arguments) => {
                let body = self.mark(model, &model.unfold(*callee, arguments)?)?;
                if !matches!(
                    body.form(),
                    Form::Par(..) | Form::New(..) | Form::Assert(_) | Form::Nil
                ) {
                    self.written.pop();
                    self.written.push(agent.clone());
                }
                body
            }
            Form::New(hint, body) => {
                let word = self.spellings.unused(hint.0);
                let body = self.mark(model, &body.instantiate(&[Name::Free(word).into()]))?;
                body.restrict(&[(Hint(Word::new(&format!("{word}{MARK}"))), Name::Free(word))])
            }
            _ => {
                self.components.push(agent.clone());
                self.written.push(agent.clone());
                agent.clone()
            }
        })
    }

    /// The silent steps and outputs, or else the ways to take `input`, in the order of the rules.
    pub fn transitions(
        &self,
        rules: &mut Rules<'_>,
        environment: &Environment,
        input: Option<&Message>,
    ) -> Result<Vec<Traced>, Undecided> {
        let derived = match input {
            Some(message) => rules.receptions(environment, &self.marked, message)?,
            None => rules.transitions(environment, &self.marked)?,
        };
        // The next call of the rules forgets the hints of the names that these open.
        let mut traced = derived.list.iter().map(|it| self.trace(rules, it)).collect_vec();
        let frame = rules.frame(&Agent::parallel(self.components.iter().cloned()))?;
        let framed = rules.logic.compose(environment, &frame.assertion)?;
        for (traced, derived) in traced.iter_mut().zip(&derived.list) {
            let media = [(RuleName::Out, Medium::Unicast), (RuleName::BrOut, Medium::Broadcast)];
            if let Some((_, medium)) = media.iter().find(|(rule, _)| derived.rules.contains(rule)) {
                traced.sent = self.sending(rules, &framed, traced, *medium)?;
            }
        }
        Ok(traced)
    }

    fn trace(&self, rules: &Rules<'_>, derived: &Transition) -> Traced {
        let (moves, restricted, brought) = Default::default();
        let mut traced = Traced { action: Action::Tau, moves, restricted, sent: None, brought };
        let (mut spellings, mut spelt) = (self.spellings.clone(), Vec::new());
        if let Action::Output(_, opened) = &derived.action {
            for (name, hint) in opened.iter().filter_map(|&name| Some((name, rules.hint(name)?))) {
                spelt.push((name, Name::Free(traced.spell(hint, &mut spellings))));
            }
        }
        let mut spell = |name| spelt.iter().find(|it| it.0 == name).map_or(name, |it| it.1);
        traced.action = derived.action.rename(&mut spell);
        let mut pending = vec![(&self.marked, derived.derivative.rename_generated(&mut spell))];
        let mut place = 0;
        while let Some((mut before, mut after)) = pending.pop() {
            while let Form::New(_, body) = before.form() {
                before = body;
            }
            while let Form::New(hint, body) = after.form() {
                let word = traced.spell(*hint, &mut spellings);
                traced.restricted.push(word);
                after = body.instantiate(&[Name::Free(word).into()]);
            }
            if let (Form::Par(left, right), Form::Par(one, other)) = (before.form(), after.form()) {
                pending.extend([(right, other.clone()), (left, one.clone())]);
                continue;
            }
            traced.moves.extend((after != self.components[place]).then_some((place, after)));
            place += 1;
        }
        traced
    }

    /// The mover with an output that accounts for the whole step.
    fn sending(
        &self,
        rules: &mut Rules<'_>,
        framed: &Environment,
        traced: &Traced,
        medium: Medium,
    ) -> Result<Option<(usize, Message)>, Undecided> {
        let leads_to =
            |way: &Transition, after| traced.blurred(&way.derivative) == traced.blurred(after);
        let may_be_it = |message: &Message| match traced.action.message() {
            Some(seen) => seen.channel == message.channel && message.medium == medium,
            None if medium == Medium::Unicast => message.medium == medium && traced.moves.len() > 1,
            None => {
                message.medium == medium
                    && traced.restricted.iter().any(|&it| message.channel.mentions(Name::Free(it)))
            }
        };
        for (sender, after) in &traced.moves {
            let own = rules.transitions(framed, &self.components[*sender])?.list;
            let mut spell = |name| {
                let Some(Hint(hint)) = rules.hint(name) else { return name };
                Name::Free(traced.brought.iter().find(|it| it.0 == hint).map_or(hint, |it| it.1))
            };
            let outputs = own.iter().filter(|way| leads_to(way, after));
            let messages = outputs.filter_map(|way| Some(way.action.message()?.rename(&mut spell)));
            'messages: for message in messages.filter(may_be_it).collect_vec() {
                let message = traced.action.message().cloned().unwrap_or(message);
                for (receiver, after) in traced.moves.iter().filter(|it| it.0 != *sender) {
                    let ways = rules.receptions(framed, &self.components[*receiver], &message)?;
                    if !ways.list.iter().any(|way| leads_to(way, after)) {
                        continue 'messages;
                    }
                }
                return Ok(Some((*sender, message)));
            }
        }
        Ok(None)
    }
}
