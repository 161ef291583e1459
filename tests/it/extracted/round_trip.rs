//! What the extracted checker prints of its input parses to the model that it was written from.

use proptest::prelude::*;
use psicert::extracted::pose;
use psicert::kernel::Verdict;
use psicert::model::{Assertions, Model};

use super::{CHECKER, model};
use crate::finite::agents::{instance, relation, replicating};
use crate::support::{budget, files_under, project, seeded};

fn tables(model: &Model) -> Vec<String> {
    let Assertions::Tables(tables) = &model.instance.assertions else { panic!("it has formulas") };
    tables.iter().map(|(name, it)| format!("{name} {} {:?}", it.keys.len(), it.compose)).collect()
}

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
    assert_eq!(tables(read), tables(original));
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
    for folder in ["core", "extracted", "lunar"] {
        for path in files_under(&project("tests/cases").join(folder), ".psi") {
            assert_round_trip(&std::fs::read_to_string(path).unwrap());
        }
    }
}

#[test]
fn tables_and_what_is_said_of_them_come_back_as_they_were() {
    assert_round_trip(
        "instance odd {
           constructor t/1; table x0 : nat; table t(A, B); table far(A) : nat;
           compose far(A) = if left.t(A, 0) then (if right.x0 > 1 then 1 else left.far(t(A))) else right.far(A) - 1;
           compose t(A, B) = not (left.t(B, A) or right.far(right.far(A)) = 0) and left.t(1, B);
           condition P(x0, X) if t(X, far(X)) and not t(x0, X);
         }
         claim a: (| t(a, t(b)), x0 = 1 + c |) ~~ (| |) under (| far(d) = -2, t(e, e) |);
         claim b: (new k)'a<k> reaches 't(b)<c, 1> with not P(0, d) or e = e;
         claim c: requisite finite_tables;",
    );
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
