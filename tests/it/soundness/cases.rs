//! Statements on which a shortcut that is sound in ordinary instances goes wrong.

use psicert::logic::smt::{Rules, Signature};

use crate::support::{assert_as_stated, certifier, certify, files_under, project, psi_model};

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
fn where_does_not_apply_a_rule_to_an_unknown_radius() {
    let source = "calculus cmn; locations { k = (0, 0) };
        constructor pick/1; rewrite pick(0) => 5; rewrite pick(X) => 1;
        claim it: forall locations {k} radii {r} where pick(r) = 5: n['c]{at k, radius r} ~~ 0;";
    let error = psicert::Model::parse("m.psi", source).err().unwrap().to_string();
    assert!(error.contains("m.psi:3:") && error.contains("not linear"), "{error}");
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
