//! Evidence for false statements, which both checkers must reject.

use psicert::kernel::{self, Certificate, Rejection};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use super::Files;
use super::naive::{RELATIONS, Small};
use crate::extracted;
use crate::support::budget;

/// Whether both checkers accept it. Otherwise both must reject it.
fn is_accepted(certificate: &Certificate) -> bool {
    match [kernel::verify(certificate, &budget()), extracted::verify(certificate)] {
        [Ok(one), Ok(other)] => {
            assert_eq!(one.statement, other.statement);
            true
        }
        [Err(Rejection::Invalid(_)), Err(Rejection::Invalid(_))] => false,
        outcomes => panic!("{outcomes:?} on {}", certificate.to_json()),
    }
}

/// Each automaton is given by its rows, in which label 0 is `tau`, 1 is `a` and 2 is `b`.
fn written(
    rows: [&[&str]; 2],
    sign: &str,
    [classes, ranks]: [&[u32]; 2],
    argument: Value,
) -> Certificate {
    let automata = rows.map(|rows| {
        let head =
            json!({"file": "f", "initial": 0, "states": rows.len(), "labels": ["tau", "a", "b"]});
        format!("{head}\n{}\n", rows.join("\n"))
    });
    let hiding = json!({"silent": ["tau"], "hidden": []});
    let source = format!(
        "calculus automata;\n{hiding}\n{}claim main: left {sign} right;",
        automata.concat()
    );
    let verdict = if argument.get("relation").is_some() { "proved" } else { "refuted" };
    let case = json!({"partition": {"classes": classes, "ranks": ranks}, "argument": argument});
    let certificate = json!({
        "format": 1, "name": "main", "verdict": verdict, "source": source,
        "evidence": {"network": {"fixed": {"classes": case}}},
    });
    Certificate::from_json(&certificate.to_string()).unwrap()
}

const NIL: &[&str] = &[""];
const A: &[&str] = &["1 1", ""];
const B: &[&str] = &["2 1", ""];
const TAU_A: &[&str] = &["0 1", "1 2", ""];
const A_LOOP: &[&str] = &["1 0"];
const TAU_LOOP: &[&str] = &["0 0"];

#[test]
fn classes_must_be_a_bisimulation() {
    let accepts = |rows, sign, partition| {
        is_accepted(&written(rows, sign, partition, json!({"relation": []})))
    };
    assert!(accepts([A, A], "~", [&[0, 1, 0, 1], &[]]));
    assert!(!accepts([A, B], "~", [&[0, 1, 0, 1], &[]]));
    assert!(!accepts([A, B], "~", [&[0, 1, 2, 1], &[]]));
    assert!(!accepts([A, B], "~", [&[0, 1, 0], &[]]));
    assert!(!accepts([A, B], "~", [&[9, 1, 9, 1], &[]]));
    assert!(accepts([TAU_A, A], "~~", [&[0, 0, 1, 0, 1], &[1, 0, 0, 0, 0]]));
    assert!(!accepts([TAU_A, A], "~", [&[0, 0, 1, 0, 1], &[1, 0, 0, 0, 0]]));
    assert!(!accepts([TAU_A, A], "~", [&[0, 0, 1, 0, 1], &[]]));
    assert!(!accepts([TAU_LOOP, NIL], "~", [&[0, 0], &[]]));
    // A rank excuses a state from the edges of its class only if it leads to a lower one.
    assert!(!accepts([NIL, A], "~~", [&[0, 0, 1], &[1, 0, 0]]));
    assert!(!accepts([TAU_LOOP, A], "~~", [&[0, 0, 1], &[1, 0, 0]]));
    assert!(!accepts([&["0 1", ""], A], "~~", [&[0, 1, 0, 1], &[1, 0, 0, 0]]));
    // A step that is no edge of its class must be a path of such edges, to the same class.
    let longer: &[&str] = &["1 1", "0 2 2 2", ""];
    assert!(accepts([longer, &["1 1 1 2", "0 2 2 2", ""]], "~~", [&[0, 1, 2, 0, 1, 2], &[]]));
    assert!(!accepts([longer, &["1 1 1 0", "0 2 2 2", ""]], "~~", [&[0, 1, 2, 0, 1, 2], &[]]));
}

#[test]
fn a_relation_must_answer_every_step() {
    let accepts = |rows, sign, pairs| {
        is_accepted(&written(rows, sign, [&[0, 1, 2], &[]], json!({"relation": pairs})))
    };
    assert!(accepts([A, NIL], "simulates", json!([[0, 2]])));
    assert!(!accepts([A, NIL], "~~", json!([[0, 2]])));
    assert!(!accepts([NIL, A], "simulates", json!([[0, 1], [0, 2]])));
    assert!(!accepts([A, A_LOOP], "simulates", json!([[0, 2]])));
    assert!(!accepts([A, A_LOOP], "simulates", json!([[0, 2], [1, 2]])));
    assert!(accepts([A, TAU_LOOP], "simulates", json!([[0, 2]])));
    assert!(!accepts([A, TAU_LOOP], "strongly simulates", json!([[0, 2]])));
}

#[test]
fn a_strategy_must_beat_every_answer() {
    let attack =
        |pair: [u32; 2], right, edge: [u32; 2]| json!({"pair": pair, "right": right, "edge": edge});
    let accepts = |rows: [&[&str]; 2], sign, attacks: &[Value]| {
        let classes: Vec<u32> = (0..rows.concat().len() as u32).collect();
        is_accepted(&written(rows, sign, [&classes, &[]], json!({"strategy": attacks})))
    };
    assert!(accepts([A, NIL], "~", &[attack([0, 2], false, [1, 1])]));
    assert!(!accepts([A, NIL], "simulates", &[attack([0, 2], false, [1, 1])]));
    assert!(!accepts([NIL, NIL], "~", &[attack([0, 1], false, [1, 0])]));
    assert!(!accepts([A_LOOP, A_LOOP], "~", &[attack([0, 1], false, [1, 0])]));
    assert!(!accepts([A, A], "~", &[attack([0, 3], false, [1, 1])]));
    assert!(accepts([TAU_A, A], "~", &[attack([0, 3], true, [1, 4])]));
    assert!(!accepts([TAU_A, A], "~~", &[attack([0, 3], true, [1, 4])]));
    assert!(!accepts([TAU_A, A], "~~", &[attack([0, 3], false, [0, 1])]));
}

#[test]
fn the_statement_is_read_from_the_source_and_the_name() {
    let files = Files::of_runs(&["get", "log", "tau", "put"], &["get", "put"]);
    assert_eq!(files.compare("weak", &["--hide", "log"]).status, 0);
    let sound = files.certificate("main");
    let edited = |old: &str, new: &str| {
        assert!(sound.source.contains(old), "{}", sound.source);
        Certificate { source: sound.source.replacen(old, new, 1), ..sound.clone() }
    };
    assert!(is_accepted(&edited("right;\n", "right;\n-- a note\n(* and (* more *) *)")));
    for (old, new) in [
        ("~~", "~"),
        ("\"put\"", "\"got\""),
        ("[\"log\"]", "[]"),
        ("[\"tau\"]", "[]"),
        ("\"initial\":0", "\"initial\":1"),
        ("\"initial\":0", "\"initial\":5"),
        ("\"states\":5", "\"states\":4000000000"),
        ("\n3 4\n", "\n3 0\n"),
        ("\n3 4\n", "\n3 5\n"),
        ("\n3 4\n", "\n4 4\n"),
        ("\n3 4\n", "\n3 4 3\n"),
        ("main", "other"),
        ("right;", "right; claim main: left ~ right;"),
    ] {
        assert!(!is_accepted(&edited(old, new)), "{new}");
    }
    assert!(!is_accepted(&Certificate { verdict: kernel::Verdict::Refuted, ..sound }));
}

fn damage(value: &mut Value, random: &mut ChaCha8Rng) {
    match value {
        Value::Number(_) if random.random_ratio(1, 8) => *value = random.random_range(0..4).into(),
        Value::Bool(right) => *right ^= random.random_ratio(1, 8),
        Value::Array(items) => items.iter_mut().for_each(|item| damage(item, random)),
        Value::Object(fields) => fields.values_mut().for_each(|field| damage(field, random)),
        _ => {}
    }
}

/// One more step turns the verdict, and the old evidence is offered, whole and then damaged.
#[test]
fn evidence_does_not_survive_a_change_of_verdict() {
    let (mut random, mut forged) = (ChaCha8Rng::seed_from_u64(3), 0);
    while forged < 40 {
        let (relation, weak, symmetric) = RELATIONS[forged % RELATIONS.len()];
        let left = Small::random(&mut random, 4);
        let right = left.variant(&mut random);
        let mut changed = right.clone();
        changed.add_step(&mut random);
        let holds = |right| left.related(right, weak, symmetric).contains(&(0, 0));
        if holds(&right) == holds(&changed) {
            continue;
        }
        let certificates = [&right, &changed].map(|right| {
            let files = Files::new(left.text(), right.text());
            files.compare(relation, &[]);
            files.certificate("main")
        });
        for [one, other] in [[0, 1], [1, 0]].map(|sides| sides.map(|side| &certificates[side])) {
            let mut evidence = serde_json::to_value(&one.evidence).unwrap();
            for _ in 0..4 {
                let offered = serde_json::from_value(evidence.clone()).unwrap();
                let forgery =
                    Certificate { evidence: offered, verdict: one.verdict, ..other.clone() };
                assert!(!is_accepted(&forgery), "{}", forgery.to_json());
                damage(&mut evidence, &mut random);
            }
        }
        forged += 1;
    }
}
