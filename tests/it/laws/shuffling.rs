//! Uses the laws of `==` at random, one at a time and as they are written. It shares no code with
//! the canonical form, which it is there to test.

use psicert::kernel::laws::parts::{binders, children, head, is_prefix, with_children};
use psicert::model::{Agent, Form, Hint, Model, Name, Term, Word};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

pub struct Shuffler<'a> {
    pub model: &'a Model,
    pub random: &'a mut ChaCha8Rng,
    pub names: u32,
}

fn new(name: Name, agent: &Agent) -> Agent {
    agent.restrict(&[(Hint(Word::new("k")), name)])
}

impl Shuffler<'_> {
    pub fn shuffle(&mut self, agent: &Agent, steps: usize) -> Agent {
        (0..steps).fold(agent.clone(), |agent, _| self.somewhere(&agent))
    }

    fn fresh(&mut self) -> Name {
        self.names += 1;
        Name::Fresh(self.names)
    }

    /// The name and body of a restriction. Any agent is one, of a name that it does not use.
    fn open(&mut self, agent: &Agent, name: Name) -> Agent {
        match agent.form() {
            Form::New(_, body) => body.instantiate(&[name.into()]),
            _ => agent.clone(),
        }
    }

    fn somewhere(&mut self, agent: &Agent) -> Agent {
        let mut parts = children(agent);
        if parts.is_empty() || self.random.random_bool(0.3) {
            let options = self.uses(agent);
            return options.choose(self.random).unwrap().clone();
        }
        let index = self.random.random_range(0..parts.len());
        let names: Vec<Name> = binders(agent).iter().map(|_| self.fresh()).collect();
        let values: Vec<Term> = names.iter().map(|&name| name.into()).collect();
        let changed = self.somewhere(&parts[index].instantiate(&values));
        let hinted: Vec<(Hint, Name)> =
            names.iter().rev().map(|&name| (Hint(Word::new("k")), name)).collect();
        parts[index] =
            names.iter().fold(changed.restrict(&hinted), |closed, _| children(&closed).remove(0));
        with_children(agent, parts)
    }

    fn uses(&mut self, agent: &Agent) -> Vec<Agent> {
        let name = self.fresh();
        let mut options = vec![agent.clone()];
        if self.random.random_bool(0.2) {
            options.extend([Agent::par(agent.clone(), Agent::nil()), new(name, agent)]);
        }
        match agent.form() {
            Form::Par(left, right) => {
                options.extend([
                    Agent::par(right.clone(), left.clone()),
                    new(name, &Agent::par(left.clone(), self.open(right, name))),
                ]);
                if let Form::Par(middle, last) = right.form() {
                    options
                        .push(Agent::par(Agent::par(left.clone(), middle.clone()), last.clone()));
                }
            }
            Form::Replicate(body) => {
                options.extend(std::iter::repeat_n(Agent::par(body.clone(), agent.clone()), 3))
            }
            Form::Call(callee, arguments) => {
                options.push(self.model.unfold(*callee, arguments).unwrap())
            }
            Form::New(..) => options.extend(self.inwards(agent, name)),
            Form::Case(_) | Form::Output(_) | Form::Tau(_) => {
                let opened: Vec<Agent> =
                    children(agent).iter().map(|child| self.open(child, name)).collect();
                options.push(new(name, &with_children(agent, opened)));
            }
            Form::Nil | Form::Assert(_) | Form::Input(_) => {}
        }
        options
    }

    fn inwards(&mut self, restriction: &Agent, name: Name) -> Option<Agent> {
        let (body, other) = (self.open(restriction, name), self.fresh());
        let passes = (is_prefix(&body) || matches!(body.form(), Form::Case(_)))
            && !head(&body).names().contains(&name);
        match body.form() {
            Form::New(..) => Some(new(other, &new(name, &self.open(&body, other)))),
            Form::Par(left, right) if !left.names().contains(&name) => {
                Some(Agent::par(left.clone(), new(name, right)))
            }
            Form::Input(input) if passes && input.binders.len() == 1 => {
                let then = new(other, &new(name, &input.then.instantiate(&[other.into()])));
                Some(with_children(&body, children(&then)))
            }
            _ if passes && binders(&body).is_empty() => {
                Some(with_children(&body, children(&body).iter().map(|child| new(name, child))))
            }
            _ => None,
        }
    }
}
