//! Which definitions an agent can call, and which of those recur.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::kernel::laws::calls::Unfolder;
use crate::kernel::laws::parts::for_each_agent;
use crate::model::{Agent, Form, Model, Word};

pub type Callees = IndexSet<Word, FxBuildHasher>;

/// The definitions that unfolding `agent` can lead to.
pub fn callees(model: &Model, agent: &Agent) -> Callees {
    let mut found = Callees::default();
    let (mut body, mut next) = (Some(agent), 0);
    while let Some(agent) = body {
        for_each_agent(agent, &mut |part| {
            if let Form::Call(callee, _) = part.form() {
                found.insert(*callee);
            }
        });
        body = found.get_index(next).map(|callee| &model.definitions[callee].body);
        next += 1;
    }
    found
}

/// Those of its callees that can call themselves.
pub fn recursive_callees(model: &Model, agent: &Agent) -> Callees {
    let mut found = callees(model, agent);
    found.retain(|callee| callees(model, &model.definitions[callee].body).contains(callee));
    found
}

/// Whether the agent, or a definition that it can call, has a part that passes `test`.
fn uses(model: &Model, agent: &Agent, test: impl Fn(&Form) -> bool) -> bool {
    let bodies = callees(model, agent).into_iter().map(|callee| &model.definitions[&callee].body);
    let mut found = false;
    for code in bodies.chain([agent]) {
        for_each_agent(code, &mut |part| found |= test(part.form()));
    }
    found
}

/// The agent with no call but the `recursive` ones, unless that has more than `limit` operators.
pub fn inlined(model: &Model, agent: &Agent, recursive: &Callees, limit: usize) -> Option<Agent> {
    Unfolder::new(model, limit).wherever(agent, |callee| !recursive.contains(&callee)).ok()
}

/// Whether the number of components may have no bound.
pub fn may_grow(model: &Model, agent: &Agent) -> bool {
    let spawns = |callee| {
        uses(model, &model.definitions[&callee].body, |form| matches!(form, Form::Par(..)))
    };
    uses(model, agent, |form| matches!(form, Form::Replicate(_)))
        || recursive_callees(model, agent).into_iter().any(spawns)
}
