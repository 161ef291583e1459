//! What the extracted checker prints of its input parses to the model that it was written from.

use proptest::prelude::*;
use psicert::extracted::pose;
use psicert::kernel::Verdict;
use psicert::model::Model;

use super::{CHECKER, model};
use crate::finite::agents::{instance, relation, replicating};
use crate::support::{budget, files_under, project, seeded};

/// The parts of a model that have a meaning, without places and the spelling of variables.
fn assert_same_declarations(read: &Model, original: &Model) {
    assert_eq!(read.data.constructors, original.data.constructors);
    assert_eq!(read.data.sorts, original.data.sorts);
    let meaning = |model: &Model| {
        let rewrites =
            model.data.rewrites.iter().map(|rule| (rule.left.clone(), rule.right.clone()));
        let rules = model
            .instance
            .rules
            .iter()
            .map(|rule| (rule.predicate, rule.head.clone(), rule.body.clone()));
        let definitions = model
            .definitions
            .iter()
            .map(|(name, it)| (*name, it.parameters.len(), it.body.clone()));
        (rewrites.collect::<Vec<_>>(), rules.collect::<Vec<_>>(), definitions.collect::<Vec<_>>())
    };
    assert_eq!(meaning(read), meaning(original));
}

fn assert_round_trip(source: &str) {
    let original = model(source);
    for statement in &original.statements {
        let posed = pose(&original, statement.name.as_str(), Verdict::Proved).unwrap();
        let printed = CHECKER.run(&["--model"], &posed, &budget()).unwrap();
        let read = model(&printed);
        assert_same_declarations(&read, &original);
        assert_eq!(read.statements[0].name, statement.name);
        assert_eq!(read.statements[0].proposition, statement.proposition, "{printed}");
    }
}

#[test]
fn the_cases_come_back_as_they_were() {
    for folder in ["core", "extracted"] {
        for path in files_under(&project("tests/cases").join(folder), ".psi") {
            assert_round_trip(&std::fs::read_to_string(path).unwrap());
        }
    }
}

#[test]
fn printed_variables_capture_nothing() {
    assert_round_trip(
        "instance odd { constructor x0/0, f/1; condition P(x0, Y); condition A <-> A; }
         claim it: x1(y).'y<x0, x_0, x1> ~ (new α)f(α)(\\y: int)f(y), (max(1, -2) - α).(f + (b + c));",
    );
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn random_agents_come_back_as_they_were(instance in instance(), left in replicating(), right in replicating(), sign in relation()) {
        assert_round_trip(&format!("{instance} claim it: {} {sign} {};", left.text(), right.text()));
    }
}
