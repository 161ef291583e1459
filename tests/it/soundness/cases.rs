//! Statements on which a shortcut that is sound in ordinary instances goes wrong.

use psicert::logic::smt::{Rules, Signature};

use crate::cli::certified;
use crate::support::{assert_as_stated, certifier, certify, files_under, project, psi_model, run};

fn reason_for_no_verdict(source: &str) -> String {
    let outcome = certify(&certifier(source), "it").map(|report| report.verdict());
    outcome.expect_err("there is a verdict").to_string()
}

#[test]
fn the_cases_come_out_as_stated() {
    files_under(&project("tests/cases/soundness"), ".psi")
        .iter()
        .for_each(|it| assert_as_stated(it));
}

#[test]
fn a_call_whose_argument_may_loop_is_not_its_body() {
    let model = "instance pi; constructor f/1; rewrite f(X) => f(X); A(b, x) <= 'b;";
    for statement in ["A<b, f(0)> ~ 'b", "a(x).A<b, f(x)> ~ a(x).'b", "!a(x).A<b, f(x)> ~ !a(x).'b"]
    {
        let reason = reason_for_no_verdict(&format!("{model} claim it: {statement};"));
        assert!(reason.contains("rewrite f(X) => f(X)"), "{statement}: {reason}");
    }
}

/// In each instance `Q` is false or has no value, so `a <-> 0` is not shown to fail.
#[test]
fn no_requisite_is_proved_by_values_that_only_the_encoding_has() {
    for (declarations, body) in [
        ("constructor neg/1; rewrite neg(neg(X)) => X;", "neg(neg(X)) != X"),
        ("constructor f/1; rewrite f(X) => f(X);", "f(0) = f(0)"),
    ] {
        reason_for_no_verdict(&format!(
            "instance i {{ {declarations} condition Q if {body}; condition A <-> 0 if not Q; }}
             claim it: requisite channel_symmetry;"
        ));
    }
}

#[test]
fn rules_that_read_names_need_a_nameless_value_that_is_no_integer() {
    let division = "rewrite X / 0 => 0; rewrite X % 0 => 0;";
    let nameless = "condition Q if not X is int and names(X) subset names(0);";
    for (declarations, is_faithful) in [
        (format!("{division} {nameless}"), false),
        (format!("{division} {nameless} constructor ack/0;"), true),
        (format!("{division} condition Q if not X is int;"), true),
        (nameless.to_owned(), true),
    ] {
        let model = psi_model(&format!("instance i {{ {declarations} }}"));
        let signature = Signature::new(&model.data);
        assert_eq!(
            Rules::new(&signature, &model.instance).is_faithful(),
            is_faithful,
            "{declarations}"
        );
    }
}

#[test]
fn no_rule_is_applied_to_an_unknown_radius_or_distance() {
    let node = "n['c]{at k, radius r}";
    for (statement, cause) in [
        (format!("where one(r) = 1: {node} ~~ 0"), "not linear"),
        (format!("where one(d(k, l)) = 1: {node} ~~ 0"), "not linear"),
        (format!("where d(k, one(d(k, l))) > 0: {node} ~~ 0"), "not linear"),
        (format!("where r = 1: {node} has interference one(r)"), "must be an integer"),
        (
            format!(": n[(sum j in 0..one(r))'c<j>]{{at k, radius r}} ~~ {node}"),
            "must be an integer",
        ),
    ] {
        let source = format!(
            "calculus bum; locations {{ k = (0, 0) }};
             constructor one/1; rewrite one(1) => 1; rewrite one(X) => 0;
             claim it: forall locations {{k, l}} radii {{r}} {statement};"
        );
        let error = psicert::Model::parse("m.psi", &source).err().expect(&statement).to_string();
        assert!(error.contains("m.psi:3:") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_model_does_not_match_one_whose_statements_differ_after_where() {
    let model = |first: &str, second: &str| {
        let head =
            "forall locations {k, l} radii {r} where (r + 1) <= d(k, l): n['c]{at k, radius r}";
        format!(
            "calculus cmn; locations {{ k = (0, 0) }};
             claim {first}: {head} ~~ n['c]{{at k, radius r}}; refute {second}: {head} ~~ 0;"
        )
    };
    let folder = certified(&model("a", "b"));
    for (text, status) in [
        (model("a", "b"), 0),
        (model("b", "a").replace("claim b", "refute b").replace("refute a", "claim a"), 1),
    ] {
        std::fs::write(folder.path().join("next.psi"), text).unwrap();
        let checked = run(folder.path(), &["verify", "out/a.cert.json", "--model", "next.psi"]);
        assert_eq!(checked.status, status, "{checked:?}");
    }
}

/// Words that the SMT-LIB and s-expression writers use themselves.
#[test]
fn no_identifier_is_captured_in_generated_text() {
    for word in
        ["nm", "num", "stuck", "occ", "sub", "less", "hidden", "x0", "t0", "let", "Term", "é"]
    {
        let certifier = certifier(&format!(
            "instance i {{
               constructor {word}/1; table {word}_(K);
               condition A <-> A if A is name; condition {word}__(A) if {word}_({word}(A));
             }}
             claim  same:  a(x).if {word}__(x) then 'b<{word}(x)> ~ a(y).if {word}__(y) and y = y then 'b<{word}(y)>;
             refute other: a(x).'b<{word}(x)> ~ a(x).'b<x>;"
        ));
        for (name, verdict) in [("same", "proved"), ("other", "refuted")] {
            let found = certify(&certifier, name).unwrap().verdict().unwrap();
            assert_eq!(found.to_string(), verdict, "{word}");
        }
    }
}
