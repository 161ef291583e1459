//! Bad input is refused with its place and its cause.

use psicert::model::Document;

const START: &str = "calculus pebum; const p = 1/2; locations { a = (0, 0), b = (3, 4) }; \
    chain J { a -> {a: p, b: 1 - p} }; M() <= n[0]{at a, radius 1, moves J}; \
    target T(l) = n at l; schedulers F { closed; }\n";

/// In each text, `^` stands before the place of the fault.
const FAULTS: &[(&str, &str)] = &[
    ("chain K { ^a -> {a: 1/2, b: 1/3} };", "sum to 5/6"),
    ("chain K { ^a -> {} };", "sum to 0"),
    ("chain K { a -> {a: 3/2, b: ^-1/2} };", "negative"),
    ("chain K { a -> {^c: 1} };", "no location is called `c`"),
    ("chain K { a -> {b: 1/2, ^b: 1/2} };", "already"),
    ("chain K { a -> {b: 1}, ^a -> {a: 1} };", "already"),
    ("chain ^J { };", "already"),
    ("const q = ^1 / (2 * p - 1);", "divides by 0"),
    ("const q = ^later, later = 1;", "`later`"),
    ("locations { c = (^1/2, 0) };", "integer"),
    ("P(c) <= 'c to all radius ^p;", "integer"),
    ("P(c) <= 'c to all radius ^-1;", "negative"),
    ("P(c) <= ^'c to all;", "radius"),
    ("claim s: min prob(M<>, T(a)) = ^1/0;", "divides by 0"),
    ("claim s: min prob(M<>, T(a)) = ^q;", "`q`"),
    ("claim s: min prob(M<>, T(a)) = 1 with ^q = 1;", "`q`"),
    ("claim s: min prob(M<>, T(a)) = 1 with p = 1, ^p = 0;", "already"),
    ("claim s: min prob(M<>, T(a)) = 1 under ^G;", "`G`"),
    ("claim s: min prob(M<>, ^U) = 1;", "no target is called `U`"),
    ("claim s: min prob(M<>, ^T) = 1;", "takes 1 argument"),
    ("claim s: min prob(M<>, ^m at a) = 1;", "`m`"),
    ("claim s: min prob(M<>, n at ^3) = 1;", "location"),
    ("claim s: min prob(M<>, barb c at ^{a, 3}) = 1;", "location"),
    ("claim s: min prob(n[0]{at a, radius 1, moves ^K}, T(a)) = 1;", "`K`"),
    ("claim s: M<> ^simulates M<>;", "`simulates`"),
    ("target U = not ^U;", "itself"),
    ("target U = ^V;", "no target is called `V`"),
    ("schedulers G { priority c > tau, ^c; }", "already"),
    ("schedulers G { priority c > d; ^priority e > f; }", "already"),
    ("schedulers G { move all before c; move sender before ^c; }", "already"),
    ("estimate s: ^min prob(M<>, T(a));", "`mean`"),
    ("estimate s: mean prob(M<>, T(a)) runs ^0;", "runs"),
    ("estimate s: mean prob(M<>, T(a)) in [^1, 0];", "empty"),
];

#[test]
fn each_fault_is_reported_at_its_place() {
    for (text, cause) in FAULTS {
        let source = format!("{START}{}", text.replace('^', ""));
        let error = Document::parse("m.psi", &source).expect_err(text);
        let place = format!("m.psi:2:{}", text.find('^').unwrap() + 1);
        assert_eq!(error.place().unwrap().to_string(), place, "{error}");
        assert!(error.cause().contains(cause), "{error}");
    }
}

#[test]
fn a_fault_that_only_an_override_causes_names_the_override() {
    let source = format!("{START}claim s: min prob(M<>, T(a)) = 1 with p = 2;");
    let error = Document::parse("m.psi", &source).unwrap_err();
    assert!(error.cause().contains("negative"), "{error}");
    assert!(error.to_string().contains("with p = 2"), "{error}");
}
