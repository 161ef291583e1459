//! What the environment may send to an agent: the labels to try with In and BrIn.

use itertools::Itertools;

use super::{Gap, Medium, Message, Rules};
use crate::limits::Undecided;
use crate::logic::{Environment, Query};
use crate::model::{Agent, Data, Form, Name, Sort, Term};

/// The most messages that are listed for one input prefix.
pub const MAX_MESSAGES: usize = 1 << 20;

/// An enabled input prefix on one channel. Its patterns are the objects of `pattern`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Listener {
    pub pattern: Message,
    pub sorts: Vec<Sort>,
}

/// Where the values of infinite sorts come from.
#[derive(Clone, Copy, Debug, Default)]
pub struct Supply<'a> {
    /// Every name that either side or the environment knows.
    pub known: &'a [Name],
    /// Values to try for `int`, `nat` and `term`. Trying them proves nothing.
    pub samples: &'a [Term],
}

/// Names from here up are new to both sides: just received from outside, or just extruded.
pub const FIRST_NEW_NAME: u32 = 1 << 30;

pub fn new_name(index: usize) -> Name {
    Name::Fresh(FIRST_NEW_NAME + index as u32)
}

impl Rules<'_> {
    /// Listeners whose messages include every input of the agent, unless there is a gap.
    pub fn listeners(
        &mut self,
        environment: &Environment,
        agent: &Agent,
    ) -> Result<(Vec<Listener>, Option<Gap>), Undecided> {
        self.locals.clear();
        self.gap = None;
        let mut found = Vec::new();
        self.find_listeners(environment, agent, &mut found)?;
        let is_bound = |name| matches!(name, Name::Local(_));
        found.retain(|listener| !listener.pattern.terms().any(|term| term.any_name(&is_bound)));
        Ok((found, self.gap))
    }

    fn find_listeners(
        &mut self,
        environment: &Environment,
        agent: &Agent,
        found: &mut Vec<Listener>,
    ) -> Result<(), Undecided> {
        self.logic.budget.check()?;
        match agent.form() {
            Form::Input(prefix) => {
                for (medium, query) in [
                    (Medium::Unicast, Query::EquivalentBefore),
                    (Medium::Broadcast, Query::HeardFrom),
                ] {
                    for channel in self.channels(environment, query, &prefix.subject)? {
                        let objects = self.logic.model.data.evaluate_all(&prefix.patterns)?;
                        let sorts =
                            prefix.binders.iter().map(|binder| binder.sort.clone()).collect();
                        found.push(Listener {
                            pattern: Message { medium, channel, objects },
                            sorts,
                        });
                    }
                }
            }
            Form::Case(branches) => {
                for (condition, branch) in branches {
                    if self.logic.entails(environment, condition)? {
                        self.find_listeners(environment, branch, found)?;
                    }
                }
            }
            Form::Par(left, right) => {
                for operand in self.operands(environment, left, right)? {
                    self.find_listeners(&operand.environment, operand.agent, found)?;
                }
            }
            Form::New(hint, body) => {
                let (_, body) = self.open_binder(*hint, body);
                self.find_listeners(environment, &body, found)?;
            }
            Form::Replicate(body) => {
                if !self.lawful {
                    self.gap = Some(Gap::Replication);
                }
                self.find_listeners(environment, body, found)?;
            }
            Form::Call(callee, arguments) => {
                self.find_listeners(
                    environment,
                    &self.logic.model.unfold(*callee, arguments)?,
                    found,
                )?;
            }
            Form::Nil | Form::Assert(_) | Form::Tau(_) | Form::Output(_) => {}
        }
        Ok(())
    }
}

impl Listener {
    /// Whether its messages are the same whatever the supply.
    pub fn is_ground(&self) -> bool {
        self.sorts.iter().all(|sort| matches!(sort, Sort::Finite(_)))
    }

    /// Its messages, up to renaming of the names that nobody knows. By equivariance those behave
    /// alike, so a variable takes a known name, a new one used before, or the next new one.
    pub fn messages(
        &self,
        data: &Data,
        supply: Supply<'_>,
    ) -> Result<(Vec<Message>, Option<Gap>), Undecided> {
        let mut gap = None;
        let mut partial: Vec<(Vec<Term>, usize)> = vec![(Vec::new(), 0)];
        for sort in &self.sorts {
            let (values, all) = known_values(data, sort, supply)?;
            let takes_names = matches!(sort, Sort::Name | Sort::Term);
            let extended = partial.iter().flat_map(|(chosen, new_names)| {
                let old = values.iter().map(|value| (value.clone(), *new_names));
                let new = (0..=*new_names).filter(|_| takes_names);
                let new = new.map(|index| (new_name(index).into(), (index + 1).max(*new_names)));
                new.chain(old)
                    .map(|(value, new_names)| ([&chosen[..], &[value]].concat(), new_names))
            });
            partial = extended.take(MAX_MESSAGES + 1).collect();
            if !all || partial.len() > MAX_MESSAGES {
                gap = Some(Gap::Values);
            }
        }
        let message = |(values, _): &(Vec<Term>, usize)| Message {
            objects: self
                .pattern
                .objects
                .iter()
                .map(|pattern| pattern.instantiate(values))
                .collect(),
            ..self.pattern.clone()
        };
        Ok((partial.iter().map(message).collect(), gap))
    }
}

/// The values of `sort` other than new names, and whether those are all.
fn known_values(
    data: &Data,
    sort: &Sort,
    supply: Supply<'_>,
) -> Result<(Vec<Term>, bool), Undecided> {
    let names = supply.known.iter().map(|&name| Term::from(name));
    let (candidates, all): (Vec<Term>, bool) = match sort {
        Sort::Name => return Ok((names.collect(), true)),
        Sort::Finite(finite) => {
            let values: Vec<Term> = finite.values().take(MAX_MESSAGES + 1).collect();
            let all = values.len() <= MAX_MESSAGES;
            (values, all)
        }
        Sort::Int | Sort::Nat | Sort::Term => {
            let candidates = names.chain(supply.samples.iter().cloned());
            (candidates.filter(|value| sort.contains(value)).unique().collect(), false)
        }
    };
    let mut values = Vec::new();
    for candidate in candidates {
        if data.is_value(&candidate)? {
            values.push(candidate);
        }
    }
    Ok((values, all))
}
