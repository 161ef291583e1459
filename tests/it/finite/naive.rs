//! Bisimilarity straight from its definition, on the plain rules, for agents that terminate.
//! It knows no structural law, no canonical name and no partition.

use std::collections::{HashMap, HashSet};

use psicert::logic::{Environment, Logic};
use psicert::model::{Agent, Behaviour, Model, Name};
use psicert::semantics::psi::{Action, Medium, Message, Rules, Supply};

use crate::support::budget;

pub struct Naive<'m> {
    pub rules: Rules<'m>,
    behaviour: Behaviour,
    known: HashMap<(Agent, Agent), bool>,
}

impl<'m> Naive<'m> {
    pub fn new(model: &'m Model, behaviour: Behaviour) -> Self {
        Self {
            rules: Rules::new(Logic::new(model, &budget()), true, 2),
            behaviour,
            known: HashMap::new(),
        }
    }

    pub fn related(&mut self, left: &Agent, right: &Agent) -> bool {
        if let Some(&known) = self.known.get(&(left.clone(), right.clone())) {
            return known;
        }
        let names = [left.names(), right.names()].concat();
        let related = self.steps(right, &names).iter().all(|(action, moved)| {
            self.answers(left, action, &names).iter().any(|answer| self.related(answer, moved))
        }) && (!self.behaviour.symmetric
            || self.steps(left, &names).iter().all(|(action, moved)| {
                self.answers(right, action, &names).iter().any(|answer| self.related(moved, answer))
            }));
        self.known.insert((left.clone(), right.clone()), related);
        related
    }

    /// Every transition, its new names being the first `Name::Fresh`s above `names`.
    pub fn steps(&mut self, agent: &Agent, names: &[Name]) -> Vec<(Action, Agent)> {
        let mut steps = self.own_steps(agent, names);
        let supply = [names, &[unused(names, 0)]].concat();
        let (listeners, _) = self.rules.listeners(&Environment::default(), agent).unwrap();
        for listener in listeners {
            let (messages, _) = listener
                .messages(&self.rules.logic.model.data, Supply { known: &supply, samples: &[] })
                .unwrap();
            // One variable at most is bound, so the one unused name in the supply is enough.
            for message in messages
                .into_iter()
                .filter(|message| message.object_names(|name| !supply.contains(&name)).is_empty())
            {
                steps.extend(
                    self.receive(agent, &message)
                        .into_iter()
                        .map(|next| (Action::Input(message.clone()), next)),
                );
            }
        }
        steps
    }

    pub fn own_steps(&mut self, agent: &Agent, names: &[Name]) -> Vec<(Action, Agent)> {
        let transitions = self.rules.transitions(&Environment::default(), agent).unwrap().list;
        let with_fresh_names = transitions.into_iter().map(|transition| {
            let opened = if let Action::Output(_, opened) = &transition.action {
                opened.clone()
            } else {
                Vec::new()
            };
            let mut rename = |name| {
                opened
                    .iter()
                    .position(|&other| other == name)
                    .map_or(name, |index| unused(names, index as u32))
            };
            (
                transition.action.rename(&mut rename),
                transition.derivative.rename_generated(&mut rename),
            )
        });
        with_fresh_names.collect()
    }

    pub fn receive(&mut self, agent: &Agent, message: &Message) -> Vec<Agent> {
        let receptions = self.rules.receptions(&Environment::default(), agent, message).unwrap();
        receptions.list.into_iter().map(|transition| transition.derivative).collect()
    }

    fn answers(&mut self, agent: &Agent, action: &Action, names: &[Name]) -> HashSet<Agent> {
        if !self.behaviour.weak {
            return self.after(agent, action, names);
        }
        let before = self.silently(HashSet::from([agent.clone()]));
        if *action == Action::Tau {
            return before;
        }
        let after = before.iter().flat_map(|agent| self.after(agent, action, names)).collect();
        self.silently(after)
    }

    fn after(&mut self, agent: &Agent, action: &Action, names: &[Name]) -> HashSet<Agent> {
        if let Action::Input(message) = action {
            return self.receive(agent, message).into_iter().collect();
        }
        let steps = self.own_steps(agent, names);
        steps
            .into_iter()
            .filter(|(done, _)| self.is_same(done, action))
            .map(|(_, next)| next)
            .collect()
    }

    /// The rules list one unicast subject for a class that is infinite.
    fn is_same(&mut self, one: &Action, other: &Action) -> bool {
        use psicert::model::{Condition, Predicate};
        match (one, other) {
            (Action::Output(one, opened), Action::Output(other, also_opened))
                if one.medium == Medium::Unicast && self.rules.lawful =>
            {
                let equivalent = Condition::Holds(
                    Predicate::Equivalent,
                    vec![one.channel.clone(), other.channel.clone()],
                );
                (one.medium, &one.objects, opened) == (other.medium, &other.objects, also_opened)
                    && self.rules.logic.entails(&Environment::default(), &equivalent).unwrap()
            }
            _ => one == other,
        }
    }

    fn silently(&mut self, mut agents: HashSet<Agent>) -> HashSet<Agent> {
        let mut pending: Vec<Agent> = agents.iter().cloned().collect();
        while let Some(agent) = pending.pop() {
            pending.extend(
                self.after(&agent, &Action::Tau, &[])
                    .into_iter()
                    .filter(|next| agents.insert(next.clone())),
            );
        }
        agents
    }
}

fn unused(names: &[Name], offset: u32) -> Name {
    let numbers = names
        .iter()
        .filter_map(|name| if let Name::Fresh(number) = name { Some(number + 1) } else { None });
    Name::Fresh(numbers.max().unwrap_or(0) + offset)
}
