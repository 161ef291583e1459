//! Which definitions an agent can call, and which of those recur.

use std::collections::VecDeque;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::kernel::laws::calls::Unfolder;
use crate::kernel::laws::parts::{children, for_each_agent};
use crate::model::graph::components;
use crate::model::{Agent, Form, Model, Term, Word};

pub type Callees = IndexSet<Word, FxBuildHasher>;

/// The definitions that unfolding `agent` can lead to.
pub fn callees(model: &Model, agent: &Agent) -> Callees {
    walk(model, VecDeque::from([agent]), |_| {})
}

/// Visits the parts of the `pending` agents and of each definition that they lead to, and gives those.
fn walk<'a>(
    model: &'a Model,
    mut pending: VecDeque<&'a Agent>,
    mut visit: impl FnMut(&Agent),
) -> Callees {
    let mut found = Callees::default();
    while let Some(agent) = pending.pop_front() {
        for_each_agent(agent, &mut |part| {
            visit(part);
            if let Form::Call(callee, _) = part.form()
                && found.insert(*callee)
            {
                pending.push_back(&model.definitions[callee].body);
            }
        });
    }
    found
}

/// Those of its callees that can call themselves.
pub fn recursive_callees(model: &Model, agent: &Agent) -> Callees {
    let mut found = callees(model, agent);
    let called_by = |callee: &Word| {
        let mut called = Vec::new();
        for_each_agent(&model.definitions[callee].body, &mut |part| {
            if let Form::Call(next, _) = part.form() {
                called.extend(found.get_index_of(next).map(|index| index as u32));
            }
        });
        called
    };
    let calls: Vec<Vec<u32>> = found.iter().map(called_by).collect();
    let mut recurs = vec![false; found.len()];
    for members in components(found.len(), |caller| calls[caller as usize].iter().copied()) {
        let is_cycle = members.len() > 1 || calls[members[0] as usize].contains(&members[0]);
        members.iter().for_each(|&member| recurs[member as usize] = is_cycle);
    }
    let mut recurs = recurs.into_iter();
    found.retain(|_| recurs.next() == Some(true));
    found
}

/// Whether one of the `agents`, or a definition that it can call, has a part that passes `test`.
fn uses<'a>(
    model: &'a Model,
    agents: impl Iterator<Item = &'a Agent>,
    test: impl Fn(&Form) -> bool,
) -> bool {
    let mut found = false;
    walk(model, agents.collect(), |part| found |= test(part.form()));
    found
}

/// The agent with no call but the `recursive` ones, unless that has more than `limit` operators.
pub fn inlined(model: &Model, agent: &Agent, recursive: &Callees, limit: usize) -> Option<Agent> {
    Unfolder::new(model, limit).wherever(agent, |callee| !recursive.contains(&callee)).ok()
}

/// Whether a recursion may compute new arguments with no prefix but `tau` in between, so that
/// there may be no end to its silent derivatives.
pub fn counts_silently(model: &Model, agent: &Agent) -> bool {
    fn reaches(agent: &Agent, recursive: &Callees) -> bool {
        match agent.form() {
            Form::Input(_) | Form::Output(_) => false,
            Form::Call(callee, arguments) => {
                let is_computed = |term: &Term| matches!(term, Term::App(_)) && !term.is_closed();
                recursive.contains(callee) && arguments.iter().any(is_computed)
            }
            _ => children(agent).iter().any(|child| reaches(child, recursive)),
        }
    }
    let recursive = recursive_callees(model, agent);
    recursive
        .iter()
        .any(|&callee| reaches(&model.definitions[&callee].body, &Callees::from_iter([callee])))
}

/// Whether the number of components may have no bound.
pub fn may_grow(model: &Model, agent: &Agent) -> bool {
    let recursive = recursive_callees(model, agent);
    let bodies = recursive.iter().map(|callee| &model.definitions[callee].body);
    uses(model, [agent].into_iter(), |form| matches!(form, Form::Replicate(_)))
        || uses(model, bodies, |form| matches!(form, Form::Par(..)))
}
