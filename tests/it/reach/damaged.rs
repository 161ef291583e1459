//! The kernel rejects a certificate of reachability that is no proof.

use psicert::kernel::{Certificate, verify};
use serde_json::{Value, json};

use super::decide;
use crate::support::budget;

const RELAY: &str = "(new k)'a<k>.k(y).'c<y> | a(x).'x<m> reaches 'c<m>";

fn certificate(declarations: &str, statement: &str) -> Value {
    serde_json::to_value(decide(declarations, statement).unwrap().certificate().unwrap()).unwrap()
}

#[track_caller]
fn assert_rejected(original: &Value, reason: &str, damage: impl FnOnce(&mut Value)) {
    let mut damaged = original.clone();
    damage(&mut damaged);
    assert_ne!(&damaged, original);
    let checked =
        Certificate::from_json(&damaged.to_string()).and_then(|it| verify(&it, &budget()));
    let rejection = checked.expect_err("the certificate was accepted").to_string();
    assert!(rejection.contains(reason), "{rejection}");
}

fn edit_source(from: &str, to: &str) -> impl FnOnce(&mut Value) {
    move |it| it["source"] = it["source"].as_str().unwrap().replace(from, to).into()
}

fn run(certificate: &mut Value) -> &mut Value {
    &mut certificate["evidence"]["reach"]["run"]
}

fn steps(certificate: &mut Value) -> &mut Vec<Value> {
    run(certificate)["steps"].as_array_mut().unwrap()
}

#[test]
fn a_run_must_be_a_run_of_the_statement() {
    let relay = certificate("instance pi;", RELAY);
    assert_rejected(&relay, "does not start", edit_source("'x<m>", "'x<n>"));
    assert_rejected(
        &relay,
        "not the statement's output",
        edit_source("reaches 'c<m>", "reaches 'c<n>"),
    );
    assert_rejected(
        &relay,
        "does not entail",
        edit_source("reaches 'c<m>", "reaches 'c<m> with c = m"),
    );
    assert_rejected(&relay, "no step", |it| steps(it).clear());
    assert_rejected(&relay, "not in the state", |it| drop(steps(it).remove(0)));
    assert_rejected(&relay, "with 1 receivers", |it| drop(steps(it).pop()));
    assert_rejected(&relay, "with 0 receivers", |it| steps(it)[0]["receivers"] = json!([]));
    assert_rejected(&relay, "has no transition", |it| steps(it)[0]["sender"][1] = json!([]));
    assert_rejected(&relay, "has no transition", |it| steps(it)[0]["receivers"][0][1] = json!([]));
    assert_rejected(&relay, "there is no label 99", |it| steps(it)[1]["label"] = json!(99));
    assert_rejected(&relay, "says refuted", |it| it["verdict"] = json!("refuted"));
}

#[test]
fn a_new_name_cannot_be_one_in_use() {
    let twice = certificate("instance pi;", "(new j)j.'d | tau.(new k)('k | k.'c) reaches 'c");
    assert_rejected(&twice, "has no transition", |it| {
        let merged = it.to_string().replace(r#"{"fresh":1}"#, r#"{"fresh":0}"#);
        *it = serde_json::from_str(&merged).unwrap();
    });
}

#[test]
fn an_explanation_must_replay() {
    let statement = "(| c = enc(m, k) |) | if dec(c, k) = m then 'b<m> reaches 'b<m>";
    assert_rejected(
        &certificate("instance euf;", statement),
        "explanation 0 fails: its step 1",
        |it| {
            run(it)["explanations"][0]["steps"].as_array_mut().unwrap().remove(1);
        },
    );
}

#[test]
fn a_set_of_states_must_be_closed_and_miss_the_output() {
    let closed = certificate("instance pi;", &RELAY.replace("reaches 'c<m>", "reaches 'c<n>"));
    assert_rejected(&closed, "can do the statement's output", edit_source("'c<n>", "'c<m>"));
    assert_rejected(&closed, "not among its states", edit_source("'x<m>", "'x<n>"));
    assert_rejected(&closed, "not listed", |it| {
        for list in ["base", "change"] {
            it["evidence"]["reach"]["closed"][list].as_array_mut().unwrap().pop();
        }
    });
}

#[test]
fn a_set_of_states_is_no_refutation_where_steps_cannot_be_listed() {
    let closed = certificate("instance broadcast_pi; Rest(c) <= 0;", "'a | !a.Rest<c> reaches 'b");
    assert_rejected(&closed, "not listed", edit_source("<= 0;", "<= c;"));
}
