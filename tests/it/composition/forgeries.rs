//! Each forgery is a true certificate, changed in one way.

use psicert::kernel::{self, Certificate, Verdict};
use serde_json::{Value, json};

use super::composed;
use crate::support::{budget, certifier, is_acceptance, numbers_in, replaced};

const CELLS: &str = "instance pi;
    Cell(i, o) <= i.tau.'o.Cell<i, o>;
    Echo(i, o) <= i.tau.'o.Echo<i, o>;
    None(i, o) <= i.One<i, o>; One(i, o) <= i.Two<i, o> + 'o.None<i, o>; Two(i, o) <= 'o.One<i, o>;";
const CHAIN: &str = "(new m)(Cell<a, m> | Cell<m, b>)";

fn source(statement: &str) -> String {
    format!("{CELLS} claim it: {statement};")
}

fn truly(statement: &str) -> Certificate {
    composed(&certifier(&source(statement))).unwrap()
}

fn about(certificate: &Certificate, statement: &str) -> Certificate {
    Certificate { source: source(statement), ..certificate.clone() }
}

fn edited(certificate: &Certificate, edit: impl FnOnce(&mut Value)) -> Certificate {
    let mut value = serde_json::to_value(certificate).unwrap();
    edit(&mut value["evidence"]["composition"]);
    serde_json::from_value(value).unwrap()
}

fn push(list: &mut Value, item: Value) -> usize {
    let list = list.as_array_mut().unwrap();
    list.push(item);
    list.len() - 1
}

/// True certificates, and forgeries with a part of the kernel's reason.
pub fn twins() -> (Vec<Certificate>, Vec<(Certificate, &'static str)>) {
    let proof = truly(&format!("{CHAIN} ~~ None<a, b>"));
    let refutation = truly(&format!("{CHAIN} ~~ Cell<a, b>"));
    let unreached = truly(&format!("{CHAIN} reaches 'b<>"));
    assert_eq!([&proof, &refutation].map(|it| it.verdict), [Verdict::Proved, Verdict::Refuted]);
    let rest_of = |it: &Certificate| {
        serde_json::to_value(it).unwrap()["evidence"]["composition"]["rest"].take()
    };
    // The lemma is about a cell on two channels. On one, two cells can talk to each other.
    let apart = truly("Cell<a, b> | Cell<b, a> ~~ Cell<b, a> | Cell<a, b>");
    let merged =
        edited(&about(&apart, "Cell<a, a> | Cell<a, a> ~~ Cell<a, a> | Cell<a, a>"), |it| {
            for term in it["outline"]["pool"]["terms"].as_array_mut().unwrap() {
                if *term == json!({"name": {"free": "b"}}) {
                    *term = json!({"name": {"free": "a"}});
                }
            }
        });
    let forgeries = vec![
        (about(&proof, &format!("{CHAIN} ~ None<a, b>")), "this kind of statement"),
        (about(&proof, "Cell<a, m> | Cell<m, b> ~~ None<a, b>"), "reduced agent 0"),
        (about(&proof, &format!("{CHAIN} ~~ One<a, b>")), "reduced agent 1"),
        (about(&proof, &format!("{CHAIN} reaches 'b<>")), "do not fit the statement"),
        (about(&unreached, &format!("('a | {CHAIN}) reaches 'b<>")), "reduced agent 0"),
        (merged, "reduced agent 0"),
        (Certificate { verdict: Verdict::Proved, ..refutation.clone() }, "its evidence shows"),
        (edited(&proof, |it| it["proofs"].as_array_mut().unwrap().clear()), "proofs do not fit"),
        (edited(&proof, |it| it["proofs"][1] = it["proofs"][0].clone()), "in replacement 1"),
        (edited(&proof, |it| it["rest"] = rest_of(&refutation)), "in the rest"),
        (
            edited(&proof, |it| {
                it["outline"]["definitions"][0][2] = it["outline"]["definitions"][1][2].clone()
            }),
            "in replacement 0",
        ),
        (
            edited(&proof, |it| {
                let body = it["outline"]["definitions"][0][2].clone();
                push(&mut it["outline"]["definitions"], json!(["None", 2, body]));
            }),
            "None is defined twice",
        ),
        (
            edited(&proof, |it| {
                let body = it["outline"]["definitions"][0][2].clone();
                push(&mut it["outline"]["definitions"], json!(["X 0 0) (Y", 2, body]));
            }),
            "not a plain identifier",
        ),
    ];
    (vec![proof, refutation, unreached, apart], forgeries)
}

#[track_caller]
fn assert_rejected(forgery: &Certificate, reason: &str) {
    let why = kernel::verify(forgery, &budget()).map(|it| it.statement).unwrap_err().to_string();
    assert!(why.contains(reason), "`{why}` does not say `{reason}`");
}

#[test]
fn forgeries_are_rejected_and_their_twins_accepted() {
    let (accepted, forgeries) = twins();
    accepted.iter().for_each(|it| assert!(is_acceptance(kernel::verify(it, &budget()))));
    forgeries.iter().for_each(|(forgery, reason)| assert_rejected(forgery, reason));
}

#[test]
fn an_added_definition_is_guarded_and_has_only_its_parameters() {
    let proof = truly(&format!("{CHAIN} ~~ None<a, b>"));
    let with_body = |term: Value, node: fn(usize) -> Value| {
        edited(&proof, |it| {
            let term = push(&mut it["outline"]["pool"]["terms"], term);
            let call =
                push(&mut it["outline"]["pool"]["agents"], json!({"call": ["Extra", [term]]}));
            let body = push(&mut it["outline"]["pool"]["agents"], node(call));
            push(&mut it["outline"]["definitions"], json!(["Extra", 1, body]));
        })
    };
    let guarded = |call| json!({"tau": call});
    assert!(is_acceptance(kernel::verify(&with_body(json!({"var": 0}), guarded), &budget())));
    assert_rejected(&with_body(json!({"var": 1}), guarded), "no parameter");
    assert_rejected(&with_body(json!({"name": {"free": "p0"}}), guarded), "no parameter");
    assert_rejected(
        &with_body(json!({"var": 0}), |call| json!({"par": [call, call]})),
        "not a choice",
    );
}

#[test]
fn a_composition_needs_the_requisites_and_no_assertions() {
    let proof = truly(&format!("{CHAIN} ~~ None<a, b>"));
    assert_rejected(
        &Certificate { basis: Default::default(), ..proof.clone() },
        "a composition needs",
    );
    let source = proof.source.replace("instance pi", "instance simple_topology");
    let basis = certifier(&source).survey.proved;
    assert_rejected(&Certificate { source, basis, ..proof }, "a composition needs");
}

#[test]
fn no_change_to_an_outline_proves_a_false_statement() {
    let proof = truly("(new m)(Cell<a, m> | Echo<m, b>) ~~ None<a, b>");
    let source = proof.source.replace("'o.Echo<i, o>", "'o.0");
    let false_one = certifier(&source);
    assert_eq!(composed(&false_one).unwrap().verdict, Verdict::Refuted);
    let outline =
        serde_json::to_value(&proof).unwrap()["evidence"]["composition"]["outline"].take();
    let checked = false_one.with_context(&budget(), |context| {
        let changes = numbers_in(&outline)
            .into_iter()
            .flat_map(|path| [0, 1, 2].map(|new| replaced(&outline, &path, new)));
        let forgeries =
            changes.map(|changed| edited(&proof, |it| it["outline"] = changed).evidence);
        let proposition = &context.model.statements[0].proposition;
        Ok(forgeries.filter(|it| kernel::check(context, proposition, it).is_ok()).count())
    });
    assert_eq!(checked, Ok(0));
}
