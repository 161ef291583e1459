//! Smaller versions of a law's parts, for shrinking a counterexample.

use super::catalogue::Parts;
use super::generator::guarded;
use crate::kernel::laws::parts::{binders, children, is_prefix, with_children};
use crate::model::{Agent, Assertion, Condition, Form, Input, Output};

/// Each way to simplify one part by one step, the boldest first.
pub fn smaller_parts(parts: &Parts) -> Vec<Parts> {
    let mut smaller = Vec::new();
    if parts.substitution.is_some() {
        let mut plain = parts.clone();
        plain.substitution = None;
        smaller.push(plain);
    }
    for (index, agent) in parts.agents.iter().enumerate() {
        // Past `P`, `Q` and `R`, a part is there for its outermost operator.
        for simpler in if index < 3 { smaller_agents(agent) } else { smaller_heads(agent) } {
            let mut changed = parts.clone();
            changed.agents[index] = simpler;
            smaller.push(changed);
        }
    }
    smaller
}

fn smaller_agents(agent: &Agent) -> Vec<Agent> {
    if *agent == Agent::nil() {
        return Vec::new();
    }
    let (own, bound) = (children(agent), binders(agent).len() as u32);
    // Under a prefix an assertion is guarded, and without the prefix it might not be.
    let can_stand_alone = |child: &&Agent| {
        (bound == 0 || child.loose() == 0) && (!is_prefix(agent) || guarded(child) == **child)
    };
    let mut smaller = vec![Agent::nil()];
    smaller.extend(own.iter().filter(can_stand_alone).cloned());
    smaller.extend(smaller_heads(agent));
    for (index, child) in own.iter().enumerate() {
        smaller.extend(smaller_agents(child).into_iter().map(|simpler| {
            let mut changed = own.clone();
            changed[index] = simpler;
            with_children(agent, changed)
        }));
    }
    smaller
}

fn smaller_heads(agent: &Agent) -> Vec<Agent> {
    let forms = match agent.form() {
        Form::Output(output) if !output.objects.is_empty() => {
            vec![Form::Output(Output { objects: Vec::new(), ..output.clone() })]
        }
        Form::Input(input) if input.binders.is_empty() && !input.patterns.is_empty() => {
            vec![Form::Input(Input { patterns: Vec::new(), ..input.clone() })]
        }
        Form::Case(branches) => {
            let tested = (0..branches.len()).filter(|&index| branches[index].0 != Condition::True);
            let untested = |index: usize| {
                let mut changed = branches.clone();
                changed[index].0 = Condition::True;
                Form::Case(changed)
            };
            tested.map(untested).collect()
        }
        Form::Assert(Assertion::Tables(entries)) => {
            let without = |index| {
                Form::Assert(Assertion::Tables([&entries[..index], &entries[index + 1..]].concat()))
            };
            (0..entries.len()).map(without).collect()
        }
        Form::Assert(Assertion::Formula(_)) => vec![Form::Assert(Assertion::UNIT)],
        _ => Vec::new(),
    };
    forms.into_iter().map(Agent::from).collect()
}
