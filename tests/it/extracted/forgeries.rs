//! Evidence for a true statement with tables, put to a false one. It goes round the elaborator, so
//! that what rejects it is the extracted checker.

use psicert::extracted::{elaborate, pose};
use psicert::kernel::Rejection;

use super::tables::GENERATIONS;
use super::{CHECKER, certificate, model};
use crate::support::budget;

/// Replacing `from` by `to` in `source` turns its verdict round.
#[track_caller]
fn assert_rejected(source: &str, from: &str, to: &str, reason: &str) {
    let (honest, edited) = (certificate(source), source.replace(from, to));
    assert_ne!(certificate(&edited).verdict, honest.verdict, "{edited}");
    let text = elaborate(&honest, &budget()).unwrap();
    CHECKER.run(&[], &text, &budget()).unwrap();
    let evidence = &text[text.find("(copies").unwrap()..];
    let forged = pose(&model(&edited), "it", honest.verdict).unwrap() + evidence;
    match CHECKER.run(&[], &forged, &budget()) {
        Err(Rejection::Invalid(why)) => assert!(why.contains(reason), "{edited}: {why}"),
        other => panic!("{edited}: {other:?}"),
    }
}

#[test]
fn forged_runs_and_closed_sets_are_rejected() {
    for (statement, from, to, reason) in [
        (
            "(| up(a) |) | if Up(a) then tau.'b reaches 'b<>",
            "Up(D) if",
            "Up(D) if not",
            "run is not",
        ),
        ("tau.'b<a> reaches 'b<a>", "reaches 'b<a>", "reaches 'b<b>", "does not end in"),
        ("'b.(| up(a) |) reaches 'b<> with Up(a)", "with Up", "with not Up", "does not end in"),
        ("(| up(a) |) | if Late then tau.'b reaches 'b<>", "gen(D) > 1", "up(D)", "not listed"),
        ("'b.(| up(a) |) reaches 'b<> with Up(b)", "with Up(b)", "with Up(a)", "can do the"),
        ("'a | a.'c | a.'d | c.d.'b reaches 'b<>", "if up(A) and A", "if A", "not listed"),
        ("(| up(a) |) | if Up(a) then tau reaches 'a<>", "then tau", "then 'a", "does not start"),
    ] {
        assert_rejected(&format!("{GENERATIONS} claim it: {statement};"), from, to, reason);
    }
}

#[test]
fn forged_strategies_are_rejected() {
    for (statement, from, to, reason) in [
        ("if Up(a) then 'b ~ 0", "Up(D) if up(D)", "Up(D) if up(D) and false", "run is not"),
        ("if Late then 'b ~ 'b", "gen(D) > 1", "true", "no earlier play"),
        ("(| gen(a) = 1 |) ~ 0", "~ 0", "~ 0 under (| gen(a) = 2 |)", "does not start"),
        ("tau.(| up(a) |) ~ tau.tau.(| up(a) |)", " ~ ", " ~~ ", "no earlier play"),
    ] {
        assert_rejected(&format!("{GENERATIONS} claim it: {statement};"), from, to, reason);
    }
}

#[test]
fn forged_counterexamples_are_rejected() {
    let number = "table n : nat; condition N(X) if n = X; compose n =";
    for (declarations, requisite, from, to) in [
        (
            "table t(A, B); condition A <-> B if t(A, B);",
            "channel_symmetry",
            "if t(A, B)",
            "if t(A, B) or t(B, A)",
        ),
        (
            "table t(A, B); condition A <-> B if t(A, B);",
            "channel_transitivity",
            "if t(A, B)",
            "if t(A, B) and A = B",
        ),
        ("table t(A); condition A -< B if t(B);", "output_support", "if t(B)", "if t(B) and A = B"),
        ("table t(A); condition B >- A if t(B);", "input_support", "if t(B)", "if t(B) and A = B"),
        (&format!("{number} left.n * right.n;"), "identity", "*", "+"),
        (&format!("{number} left.n + 2 * right.n;"), "commutativity", "2 *", "1 *"),
        (&format!("{number} left.n + 2 * right.n;"), "associativity", "2 *", "1 *"),
        (&format!("{number} left.n + right.n;"), "weakening", "+ right.n", "+ 0"),
        (
            "table n : nat; table t; compose t = left.n > 0 and right.t; condition T if t;",
            "compositionality",
            "left.n > 0",
            "left.n >= 0",
        ),
        ("table n(A) : nat; compose n(A) = left.n(A) + 1;", "finite_tables", "+ 1", "+ 0"),
        ("constructor f/1, g/1; rewrite f(X) => g(f(X));", "termination", "g(f(X))", "g(g(X))"),
        (
            "constructor f/1, g/1; rewrite f(X) => X; rewrite f(g(X)) => X;",
            "confluence",
            "f(g(X)) => X",
            "f(g(X)) => g(X)",
        ),
    ] {
        let source = format!("instance t {{ {declarations} }} refute it: requisite {requisite};");
        assert_rejected(&source, from, to, "does not break");
    }
}
