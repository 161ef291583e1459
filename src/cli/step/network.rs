//! Stepping through a network of CMN, BUM or CSDT.

use itertools::Itertools;

use super::system::{Failure, Listing, System, Transition};
use crate::limits::Budget;
use crate::model::Dialect;
use crate::semantics::network::{Event, Label, Machine, State, Step};

impl System for Machine<'_> {
    type State = State;

    fn limit(&mut self, budget: Budget) {
        self.set_budget(budget);
    }

    fn describe(&mut self, state: &State) -> Result<Vec<(&'static str, String)>, Failure> {
        let nodes = state.iter().map(|&node| self.show_node(node)).join("\n");
        Ok(vec![("network", if state.is_empty() { "0".to_owned() } else { nodes })])
    }

    fn transitions(&mut self, state: &State) -> Result<Listing<State>, Failure> {
        let (steps, dialect) = (self.steps(state)?, self.scene.library.world.dialect);
        let transitions = steps.into_iter().map(|step| {
            let is_mu = dialect == Dialect::Csdt
                && matches!(step.event, Event::Move | Event::Believe { .. });
            Transition {
                label: if is_mu { "mu".to_owned() } else { self.show_label(&step.label) },
                rules: vec![rule(&step).to_owned()],
                details: vec![self.tell(state, &step)],
                target: step.target,
            }
        });
        Ok(Listing { transitions: transitions.collect(), inputs: Vec::new(), notes: Vec::new() })
    }

    fn input(&mut self, _: &State, _: &str) -> Result<Vec<Transition<State>>, Failure> {
        Err(Failure::bad("every input of a network is listed: choose one by its number"))
    }
}

fn rule(step: &Step) -> &'static str {
    match step.event {
        Event::Tau => "tau",
        Event::Send { .. } if step.label == Label::Tau => "unobserved broadcast",
        Event::Send { .. } => "broadcast",
        Event::Receive(_) => "input",
        Event::Move => "move",
        Event::Disconnect => "disconnect",
        Event::Reconnect => "reconnect",
        Event::Believe { .. } => "belief",
    }
}
