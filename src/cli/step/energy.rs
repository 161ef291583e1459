//! Steps through a network of probabilistic EBUM. The user picks the outcome of each move too.

use dashu::integer::UBig;
use dashu::rational::RBig;
use itertools::Itertools;

use super::system::{Failure, Listing, System, Transition};
use crate::limits::{Budget, Undecided};
use crate::model::energy::{Network, Setting};
use crate::semantics::energy::{self as rules, Action, Choice, Label, Machine, State};

/// The most transitions that are listed.
const MAX_LISTED: usize = 1000;

pub struct Energy<'a>(Machine<'a>);

/// A state, with the cost and the probability of the run that led to it.
#[derive(Clone)]
pub struct Walked {
    state: State,
    cost: UBig,
    probability: RBig,
}

impl<'a> Energy<'a> {
    pub fn start(
        setting: &'a Setting,
        network: &'a Network,
        budget: &Budget,
    ) -> Result<(Self, Walked), Failure> {
        let mut machine = Machine::new(setting, network, budget);
        let start = Walked { state: machine.initial()?, cost: UBig::ZERO, probability: RBig::ONE };
        Ok((Self(machine), start))
    }

    fn name(&self, node: usize) -> &str {
        &self.0.network.nodes[node].label
    }

    fn message(&self, state: &State, choice: Choice) -> String {
        let send = self.0.transmission(state, choice);
        format!("{}<{}>", send.channel.spelling, send.values.iter().join(", "))
    }

    fn of_action(
        &mut self,
        from: &Walked,
        action: Action,
    ) -> Result<Vec<Transition<Walked>>, Undecided> {
        let (label, state) = (self.0.label(&from.state, action), &from.state);
        let mut listed = Vec::new();
        for step in self.0.transitions(state, action)?.iter().take(MAX_LISTED + 1) {
            let (rule, text) = match action {
                Action::Tau(choice) => ("Tau", format!("{} takes tau", self.name(choice.node))),
                Action::Move(node) => ("Move", format!("{} moves", self.name(node))),
                Action::Prepare(choice, _) => {
                    let message = self.message(state, choice);
                    ("Move", format!("{} prepares {message}", self.name(choice.node)))
                }
                Action::Send(choice) => ("Bcast", self.send(state, choice, step)),
            };
            listed.extend(self.outcomes(from, step, rule, &text, &label));
        }
        Ok(listed)
    }

    fn send(&self, state: &State, choice: Choice, step: &rules::Transition) -> String {
        let hearers = step.receivers.iter().map(|receiver| self.name(receiver.node)).join(", ");
        format!(
            "{} sends {}, heard by {}; cost {}",
            self.name(choice.node),
            self.message(state, choice),
            if hearers.is_empty() { "nobody" } else { &hearers },
            step.cost
        )
    }

    /// One transition for each outcome of `step`.
    fn outcomes(
        &self,
        from: &Walked,
        step: &rules::Transition,
        rule: &str,
        text: &str,
        seen: &Label,
    ) -> Vec<Transition<Walked>> {
        let outcome = |(state, probability): (&State, &RBig)| {
            let (mut label, mut details) = (text.to_owned(), Vec::new());
            details.extend(matches!(seen, Label::Output(_)).then(|| format!("seen as {seen}")));
            for (node, (old, new)) in from.state.nodes.iter().zip(&state.nodes).enumerate() {
                let name = self.name(node);
                if new.location != old.location {
                    label += &format!(", {name} to {}", self.0.setting.location_name(new.location));
                }
                if new.process != old.process {
                    details.push(format!("{name}: {}", self.0.processes.spell(new.process)));
                }
            }
            if rule == "Move" {
                label += &format!("; probability {probability}");
            }
            let (cost, probability) = (&from.cost + &step.cost, &from.probability * probability);
            let target = Walked { state: state.clone(), cost, probability };
            Transition { label, rules: vec![rule.to_owned()], details, target }
        };
        step.outcomes.iter().zip(&*step.probabilities).take(MAX_LISTED + 1).map(outcome).collect()
    }
}

impl System for Energy<'_> {
    type State = Walked;

    fn limit(&mut self, budget: Budget) {
        self.0.processes.budget = budget;
    }

    fn describe(&mut self, walked: &Walked) -> Result<Vec<(&'static str, String)>, Failure> {
        let mut nodes = walked.state.nodes.iter().enumerate().map(|(node, local)| {
            let location = self.0.setting.location_name(local.location);
            format!("{} at {location}: {}", self.name(node), self.0.processes.spell(local.process))
        });
        let mut parts = vec![("nodes", nodes.join("\n"))];
        parts.extend(walked.state.pending.map(|choice| {
            let message = self.message(&walked.state, choice);
            ("pending", format!("{} sends {message}", self.name(choice.node)))
        }));
        parts.push(("spent", format!("{}, with probability {}", walked.cost, walked.probability)));
        Ok(parts)
    }

    fn transitions(&mut self, from: &Walked) -> Result<Listing<Walked>, Failure> {
        let (mut transitions, mut notes) = (Vec::new(), Vec::new());
        let mut note = |reason: Undecided| match reason {
            Undecided::Because(why) => {
                notes.push(why);
                Ok(())
            }
            spent => Err(spent),
        };
        for action in self.0.actions(&from.state) {
            self.of_action(from, action).map(|new| transitions.extend(new)).or_else(&mut note)?;
        }
        let inputs = self.0.inputs(&from.state).or_else(|why| note(why).map(|()| Vec::new()))?;
        for (label, step) in inputs.iter().take(MAX_LISTED + 1) {
            let text = format!("{} takes {label}", self.name(step.receivers[0].node));
            transitions.extend(self.outcomes(from, step, "Rcv", &text, label));
        }
        if transitions.len() > MAX_LISTED {
            transitions.truncate(MAX_LISTED);
            notes.push(format!("only the first {MAX_LISTED} are listed"));
        }
        Ok(Listing { transitions, inputs: Vec::new(), notes })
    }
}
