//! Entailment between formulas, and the replay of explanations.

use psicert::logic::Query;
use psicert::logic::entailment::Explanation;

use super::{Asker, model};

/// Returns whether Z3 was consulted.
#[track_caller]
fn check(declarations: &str, assertion: &str, entailed: &[&str], not_entailed: &[&str]) -> bool {
    let model = model(&format!("instance test {{ assertions formulas; {declarations} }}"));
    let mut asker = Asker::new(&model, &[assertion]);
    asker.check(entailed, not_entailed);
    asker.logic.consulted_solver()
}

const EUF: &str =
    "constructor enc/2, dec/2; equation dec(enc(M, K), K) = M; condition M <-> N if M = N;";

#[test]
fn equalities_are_decided_without_z3() {
    let consulted = [
        check(EUF, "", &["dec(enc(a, k), k) <-> a"], &["a = b", "a != b", "dec(enc(a, k), j) = a"]),
        check(EUF, "c = enc(m, k)", &["dec(c, k) = m"], &["dec(c, j) = m", "c != m"]),
        check(EUF, "enc(a, k) = enc(b, k)", &["a <-> b"], &["a = k"]),
        check(EUF, "enc(a, k) = enc(b, j)", &["a = b or k != j"], &["a = b"]),
        check(EUF, "c = enc(m, k), d = enc(n, k), m = n", &["c = d"], &["c = m"]),
        check(EUF, "a = enc(a, k)", &["dec(dec(a, k), k) = a"], &["a = k"]),
        check(EUF, "a = 1, b = 2", &["a != b", "enc(a, k) != enc(b, k)"], &["a = b"]),
    ];
    assert_eq!(consulted, [false; 7]);
}

#[test]
fn a_contradiction_entails_all_but_a_predicate_without_rules() {
    for contradiction in ["not a = a", "a = 1, a = 2", "enc(1, k) = enc(2, k)", "a < a"] {
        check(EUF, contradiction, &["k <-> a", "false"], &["a -< a", "a = a and a >- a"]);
    }
}

#[test]
fn z3_takes_connectives_and_arithmetic() {
    assert!(check(EUF, "a = b or a = c, b = c", &["a = c"], &["a = d"]));
    check(EUF, "c = enc(m, k) or c = enc(m, j), k = j", &["dec(c, k) = m"], &["c = m"]);
    check(EUF, "c = enc(x + 1, k), x > 2", &["dec(c, k) > 3"], &["dec(c, k) > 4"]);
    check(EUF, "a <= b, b <= a", &["enc(a, k) = enc(b, k)", "a + 0 = a"], &["a = 0"]);
    // A name need not be an integer.
    check(EUF, "not a < b", &["not b > a"], &["a >= b", "a + 0 = a", "a / 0 = 0"]);
}

#[test]
fn other_equations_have_proofs_and_models() {
    let commutative = "constructor f/2; equation f(X, Y) = f(Y, X);";
    check(commutative, "c = f(a, b)", &["f(b, a) = c"], &["f(a, a) = c"]);
    let both = format!("{commutative} equation f(f(X, Y), Z) = f(X, f(Y, Z)); {EUF}");
    check(&both, "", &["dec(enc(m, f(a, f(b, c))), f(c, f(b, a))) = m"], &["f(a, b) = f(a, c)"]);
    let public = "constructor aenc/2, adec/2, pk/1; equation adec(aenc(M, pk(K)), K) = M;";
    check(public, "p = pk(k), aenc(a, p) = aenc(b, p)", &["a = b"], &["a = k"]);
    check(public, "aenc(a, p) = aenc(b, p)", &[], &["a = b"]);
    let involution = "constructor inv/1; equation inv(inv(X)) = X;";
    check(involution, "inv(a) = inv(b)", &["a = b"], &["inv(a) = a"]);
    let length = "constructor len/1, cons/2, nil/0;
        equation len(nil) = 0; equation len(cons(X, L)) = len(L) + 1;";
    check(length, "l = cons(a, cons(b, nil))", &["len(l) = 2"], &[]);
}

#[test]
fn an_equality_that_is_not_found_is_not_denied() {
    let model = model(
        "instance test { assertions formulas; constructor f/2, e/0, i/1;
           equation f(f(X, Y), Z) = f(X, f(Y, Z)); equation f(X, Y) = f(Y, X);
           equation f(e, X) = X; equation f(i(X), X) = e; }",
    );
    assert_ne!(Asker::new(&model, &["f(a, c) = f(b, c)"]).entails("a = b"), Ok(false));
}

#[test]
fn heads_and_sorts_are_read_as_written() {
    let rules = "constructor h/1;
        condition A -< A if A is name;
        condition Same(A, B) if A = X and X = B;
        condition Hashed(A) if A = h(X);";
    check(
        rules,
        "a = b, c = 1, d = h(e)",
        &["a -< a", "Same(a, b)", "Hashed(d)"],
        &["a -< b", "c is int", "Same(a, c)"],
    );
    let model = model(&format!("instance test {{ assertions formulas;\n{rules} }}"));
    let mut asker = Asker::new(&model, &["a = b"]);
    assert!(asker.entails("Hashed(a)").unwrap_err().to_string().contains("test.psi:5:"));
    assert_eq!(asker.channels(Query::SentOn, "a"), "All: a");
    assert_eq!(asker.channels(Query::EquivalentAfter, "a"), "All: ");
}

#[test]
fn explanations_are_replayed_before_they_are_used() {
    let model = model("instance euf;");
    let term = |text: &str| model.parse_term(text).unwrap();
    let explanation = |assumed: (&str, &str), steps: &[&str]| Explanation {
        assumed: vec![(term(assumed.0), term(assumed.1))],
        steps: steps.iter().map(|step| term(step)).collect(),
    };
    let right = explanation(("c", "enc(m, k)"), &["dec(c, k)", "dec(enc(m, k), k)", "m"]);
    let mut asker = Asker::new(&model, &["c = enc(m, k)"]);
    asker.check(&["dec(c, k) = m"], &[]);
    assert_eq!(asker.logic.explanations(), [right]);

    let wrong_key = explanation(("c", "enc(m, k)"), &["dec(c, j)", "dec(enc(m, k), j)", "m"]);
    assert!(asker.logic.admit(wrong_key).unwrap_err().contains("step 2"));
    // It replays, but from an equality that is not asserted.
    asker.logic.admit(explanation(("a", "b"), &["a", "b"])).unwrap();
    asker.check(&[], &["a = b"]);
}

#[test]
fn rewrite_rules_that_a_formula_does_not_use_are_not_sent_to_z3() {
    // Written out, the last rule would have 2^30 symbols.
    let doubling = |n| format!("constructor f{n}/1; rewrite f{n}(X) => f{0}(f{0}(X));", n - 1);
    let rules: String = (1..=30).map(doubling).collect();
    check(&format!("constructor f0/1; {rules}"), "x < y, y < z", &["x < z"], &["z < x"]);
}
