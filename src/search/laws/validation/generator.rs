//! Random well-formed agents over a vocabulary.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::vocabulary::{Vocabulary, names, pick};
use crate::kernel::laws::parts::{binders, children, with_children};
use crate::model::{
    Agent, Assertion, Binder, Condition, Form, Hint, Input, Model, Name, Output, Term, Word,
};

pub struct Generator<'a> {
    model: &'a Model,
    pub random: &'a mut ChaCha8Rng,
    pub vocabulary: Vocabulary,
    /// How many more replications may be drawn.
    pub replications: u32,
    /// Prefixes of one length can talk, so most have the same.
    has_objects: bool,
}

impl<'a> Generator<'a> {
    /// Draws a vocabulary, which all of this generator's agents share.
    pub fn new(model: &'a Model, random: &'a mut ChaCha8Rng) -> Self {
        let (vocabulary, has_objects) = (Vocabulary::draw(model, random), random.random_bool(0.6));
        Self { model, random, vocabulary, replications: 0, has_objects }
    }

    /// An agent with about `size` prefixes and assertions.
    pub fn agent(&mut self, size: u32) -> Agent {
        if size == 0 {
            return Agent::nil();
        }
        let share = self.random.random_range(1..size.max(2));
        match self.random.random_range(0..if size == 1 { 13 } else { 28 }) {
            0..=2 if size == 1 && !self.vocabulary.assertions.is_empty() => {
                Form::Assert(self.assertion()).into()
            }
            0..=6 => with_children(&self.output(), [self.agent(size - 1)]),
            7..=11 => {
                let (input, name) = (self.input(), self.name());
                receive(&input, name, &self.agent(size - 1))
            }
            12 => Form::Tau(self.agent(size - 1)).into(),
            13..=15 => restrict(self.name(), &self.agent(size)),
            16..=17 => with_children(
                &self.guards(),
                [share, size - share].map(|size| guarded(&self.agent(size))),
            ),
            18..=19 if self.replications > 0 => {
                self.replications -= 1;
                Agent::par(
                    Form::Replicate(guarded(&self.agent(share))).into(),
                    self.agent(size - share),
                )
            }
            _ => Agent::par(self.agent(share), self.agent(size - share)),
        }
    }

    /// An output followed by `0`.
    pub fn output(&mut self) -> Agent {
        let objects = self.has_objects.then(|| pick(self.random, &self.vocabulary.objects));
        let subject = pick(self.random, &self.vocabulary.subjects);
        Form::Output(Output { subject, objects: objects.into_iter().collect(), then: Agent::nil() })
            .into()
    }

    /// An input of at most one variable, followed by `0`.
    pub fn input(&mut self) -> Agent {
        let (mut binders, mut patterns) = (Vec::new(), Vec::new());
        if self.has_objects && self.random.random_bool(0.15) {
            patterns.push(pick(self.random, &self.vocabulary.objects));
        } else if self.has_objects {
            binders.push(Binder {
                hint: Hint(Word::new("x")),
                sort: self.model.data.default_sort.clone(),
            });
            patterns.push(Term::Var(0));
        }
        let subject = pick(self.random, &self.vocabulary.subjects);
        Form::Input(Input { subject, binders, patterns, then: Agent::nil() }).into()
    }

    /// A `case` of two branches, both `0`.
    pub fn guards(&mut self) -> Agent {
        let mut branch = || {
            let condition = pick(self.random, &self.vocabulary.conditions);
            let condition = match self.random.random_range(0..5) {
                0 | 1 => Condition::True,
                2 => condition.negate(),
                _ => condition,
            };
            (condition, Agent::nil())
        };
        Form::Case(vec![branch(), branch()]).into()
    }

    pub fn assertion(&mut self) -> Assertion {
        match &self.vocabulary.assertions[..] {
            [] => Assertion::UNIT,
            assertions => pick(self.random, assertions),
        }
    }

    pub fn name(&mut self) -> Name {
        pick(self.random, &names(self.model)[..3])
    }
}

/// `(new name)agent`
pub fn restrict(name: Name, agent: &Agent) -> Agent {
    let hint = if let Name::Free(word) = name { word } else { Word::new("k") };
    agent.restrict(&[(Hint(hint), name)])
}

/// `input` followed by `then`, in which its variable, if it has one, takes the place of `name`.
pub fn receive(input: &Agent, name: Name, then: &Agent) -> Agent {
    match binders(input)[..] {
        [] => with_children(input, [then.clone()]),
        _ => with_children(input, children(&restrict(name, then))),
    }
}

/// The agent without its unguarded assertions.
pub fn guarded(agent: &Agent) -> Agent {
    match agent.form() {
        Form::Assert(_) => Agent::nil(),
        Form::Par(..) | Form::New(..) => with_children(agent, children(agent).iter().map(guarded)),
        _ => agent.clone(),
    }
}
