//! The extracted step function and the Rust rules give the same transitions.

use std::collections::HashSet;

use proptest::prelude::*;
use psicert::extracted::pose;
use psicert::kernel::{Rejection, Verdict};
use psicert::logic::{Environment, Logic};
use psicert::model::{Agent, Form, Model, Name, Proposition};
use psicert::semantics::psi::space::{ComponentId, Space};
use psicert::semantics::psi::{Action, Medium, Message, Rules, Supply, Transition};

use super::{CHECKER, model};
use crate::finite::agents::{TWO_MEDIA, replicating};
use crate::support::{budget, files_under, project, seeded};

type Steps = Vec<(Action, Agent)>;

/// `None` if there are infinitely many.
fn by_rust(model: &Model, agent: &Agent) -> Option<Steps> {
    let (mut rules, unit) =
        (Rules::new(Logic::new(model, &budget()), true, 2), Environment::default());
    let (listeners, gap) = rules.listeners(&unit, agent).unwrap();
    let mut found = vec![rules.transitions(&unit, agent).unwrap()];
    let mut is_whole = gap.is_none();
    for listener in listeners {
        let (messages, gap) =
            listener.messages(&model.data, Supply { known: &agent.names(), samples: &[] }).unwrap();
        is_whole &= gap.is_none();
        found.extend(
            messages.iter().map(|message| rules.receptions(&unit, agent, message).unwrap()),
        );
    }
    is_whole &= found.iter().all(|transitions| transitions.gap.is_none());
    let found: Vec<Transition> =
        found.into_iter().flat_map(|transitions| transitions.list).collect();
    is_whole &= found.iter().all(|transition| !transition.has_more_copies);
    is_whole.then(|| {
        found.into_iter().map(|transition| (transition.action, transition.derivative)).collect()
    })
}

fn by_coq(model: &Model, name: &str) -> Option<Steps> {
    match CHECKER.run(&["--transitions"], &pose(model, name, Verdict::Proved).unwrap(), &budget()) {
        Ok(printed) => Some(printed.lines().map(|line| read_step(model, line)).collect()),
        Err(Rejection::Unchecked(reason)) if reason.to_string().contains("outside what") => None,
        Err(other) => panic!("{other}"),
    }
}

fn read_step(model: &Model, line: &str) -> (Action, Agent) {
    let [kind, opened, label, derivative] = line.split('\t').collect::<Vec<_>>()[..] else {
        panic!("{line}")
    };
    let derivative = model.parse_agent(derivative).unwrap();
    let label = model.parse_agent(label).unwrap();
    let Form::Output(prefix) = label.form() else { return (Action::Tau, derivative) };
    let medium = if kind.starts_with("unicast") { Medium::Unicast } else { Medium::Broadcast };
    let message =
        Message { medium, channel: prefix.subject.clone(), objects: prefix.objects.clone() };
    let opened =
        message.object_names(|name| opened.split(", ").any(|word| word == name.to_string()));
    (
        if kind.ends_with("input") {
            Action::Input(message)
        } else {
            Action::Output(message, opened)
        },
        derivative,
    )
}

/// Numbers the names that the agent did not have as they occur in the label, and flattens.
fn canonical(
    space: &mut Space<'_>,
    known: &[Name],
    steps: Steps,
) -> HashSet<(Action, Vec<ComponentId>)> {
    let canonical = |(action, derivative): (Action, Agent)| {
        let new = action
            .message()
            .map(|message| message.object_names(|name| !known.contains(&name)))
            .unwrap_or_default();
        let renamed = |name| {
            new.iter().position(|&other| other == name).map(|index| Name::Fresh(index as u32))
        };
        let mut action = action.rename(&mut |name| renamed(name).unwrap_or(name));
        if let Action::Output(_, opened) = &mut action {
            opened.sort();
        }
        (
            action,
            space.state_of(&derivative.substitute(&|name| renamed(name).map(Into::into))).unwrap(),
        )
    };
    steps.into_iter().map(canonical).collect()
}

/// Compares the transitions of the left side of each statement, and counts them.
fn assert_same_transitions(source: &str) -> usize {
    let mut model = model(source);
    for statement in &mut model.statements {
        let Proposition::Behaves(_, comparand) = &mut statement.proposition else {
            panic!("no comparison")
        };
        comparand.right = Agent::nil();
    }
    let mut space = Space::new(Rules::new(Logic::new(&model, &budget()), true, 2));
    let mut compared = 0;
    for statement in &model.statements {
        let Proposition::Behaves(_, comparand) = &statement.proposition else { unreachable!() };
        let found = [by_rust(&model, &comparand.left), by_coq(&model, statement.name.as_str())];
        let [rust, coq] =
            found.map(|steps| Some(canonical(&mut space, &comparand.left.names(), steps?)));
        assert_eq!(rust, coq, "{}: {}", statement.name, comparand.left);
        compared += rust.map_or(0, |steps| steps.len());
    }
    compared
}

#[test]
fn the_cases_have_the_same_transitions() {
    for folder in ["core", "extracted"] {
        for path in files_under(&project("tests/cases").join(folder), ".psi") {
            assert!(assert_same_transitions(&std::fs::read_to_string(path).unwrap()) > 0);
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn random_agents_have_the_same_transitions(left in replicating(), right in replicating(), restricted in "[abk]") {
        assert_same_transitions(&format!("{TWO_MEDIA} claim it: (new {restricted})({} | {}) ~ 0;", left.text(), right.text()));
    }
}
