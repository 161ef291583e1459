//! Finds the branches of a wide choice that may receive a message, so that the plain rules need not
//! try every branch on every message.
//!
//! As with `Abilities::channel_bits`, a branch is passed over only if its listeners are all known,
//! and none is on the message's standard channel.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{ComponentId, EnvironmentId, Space};
use crate::limits::Undecided;
use crate::model::fingerprint::fingerprint;
use crate::model::{Agent, Condition, Form};
use crate::semantics::psi::{Listener, Message};

/// A choice of so many branches or fewer is tried whole.
const NARROW: usize = 16;

/// The positions of a choice's branches, by what they listen for.
#[derive(Default)]
pub(super) struct Branches {
    /// By the `fingerprint` of the one message that a listener takes, or else by its `envelope`.
    listening: FxHashMap<u64, Vec<usize>>,
    /// Those whose listeners are not all known.
    open: Vec<usize>,
}

fn envelope(message: &Message) -> u64 {
    fingerprint(&(message.medium, &message.channel, message.objects.len()))
}

impl Space<'_> {
    /// An agent that receives `message` just as the component does.
    pub(super) fn receiver(
        &mut self,
        environment: EnvironmentId,
        id: ComponentId,
        message: &Message,
    ) -> Result<Agent, Undecided> {
        let agent = self.components.agent(id).clone();
        let all = match agent.form() {
            Form::Case(all) if all.len() > NARROW && self.rules.lawful => all,
            _ => return Ok(agent),
        };
        let (message, bits) = self.with_standard_channel(environment, message.clone())?;
        if bits == u64::MAX {
            return Ok(agent);
        }
        if !self.wide_choices.contains_key(&(environment, id)) {
            let branches = self.sort_branches(environment, all)?;
            self.wide_choices.insert((environment, id), Arc::new(branches));
        }
        let Branches { listening, open } = &*self.wide_choices[&(environment, id)];
        let keys = [fingerprint(&message), envelope(&message)];
        let kept = keys.iter().filter_map(|key| listening.get(key)).flatten().chain(open);
        Ok(Form::Case(kept.sorted().dedup().map(|&at| all[at].clone()).collect()).into())
    }

    fn sort_branches(
        &mut self,
        environment: EnvironmentId,
        all: &[(Condition, Agent)],
    ) -> Result<Branches, Undecided> {
        let mut branches = Branches::default();
        for (position, branch) in all.iter().enumerate() {
            match self.keys(environment, &Form::Case(vec![branch.clone()]).into()) {
                Ok(Some(keys)) => {
                    for key in keys {
                        branches.listening.entry(key).or_default().push(position);
                    }
                }
                Ok(None) | Err(Undecided::Because(_)) => branches.open.push(position),
                Err(spent) => return Err(spent),
            }
        }
        Ok(branches)
    }

    /// One for each listener of `agent`; `None` unless those are all known.
    fn keys(
        &mut self,
        environment: EnvironmentId,
        agent: &Agent,
    ) -> Result<Option<Vec<u64>>, Undecided> {
        let assertion = self.environment(environment).clone();
        let (listeners, None) = self.rules.listeners(&assertion, agent)? else { return Ok(None) };
        let key = |Listener { pattern, sorts }| {
            let (pattern, bits) = self.with_standard_channel(environment, pattern)?;
            let key = if sorts.is_empty() { fingerprint(&pattern) } else { envelope(&pattern) };
            Ok((bits != u64::MAX).then_some(key))
        };
        listeners.into_iter().map(key).collect()
    }
}
