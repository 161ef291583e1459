//! Rules of each kind that the engine for tables has to handle.

use psicert::logic::Query;
use psicert::model::Name;

use super::{Asker, model};

#[track_caller]
fn check(declarations: &str, assertion: &str, entailed: &[&str], not_entailed: &[&str]) {
    let model = model(&format!("instance test {{ {declarations} }}"));
    Asker::new(&model, &[assertion]).check(entailed, not_entailed);
}

#[test]
fn closure_over_an_infinite_reflexive_base_ends() {
    let fusion = model("instance fusion;");
    let mut asker = Asker::new(&fusion, &["fused(a, b), fused(1, a)", "fused(c, b), fused(d, e)"]);
    asker.check(&["a <-> c", "c <-> a", "z <-> z"], &["a <-> d", "1 <-> 1", "1 <-> a"]);
    assert_eq!(asker.channels(Query::EquivalentBefore, "c"), "All: a, b, c");

    let lunar = model("instance lunar;");
    let mut asker = Asker::new(&lunar, &["route(node(0), ip, 2, s), route(node(0), ip, 3, t)"]);
    asker.check(
        &["pair(s, m) <-> pair(t, m)"],
        &["pair(s, m) <-> pair(t, n)", "node(0) <-> node(0)"],
    );
    assert_eq!(
        asker.channels(Query::EquivalentAfter, "pair(s, m)"),
        "All: pair(s, m), pair(t, m), pair(RouteOf(node(0), ip), m)"
    );
}

#[test]
fn recursion_on_terms_ends_in_both_directions() {
    let tunnels = "constructor via/1; condition A -< A if A is name;";
    let inwards =
        format!("{tunnels} condition via(M) -< K if M -< K; condition Sent(K) if M -< K;");
    check(&inwards, "", &["via(via(a)) -< a", "Sent(a)"], &["via(via(a)) -< b", "Sent(1)"]);
    check(&format!("{tunnels} condition M -< K if via(M) -< K;"), "", &["a -< a"], &["a -< b"]);
}

#[test]
fn existential_variables_that_are_only_constrained_find_witnesses() {
    check(
        "table taken(N, S); sort Bit = 0..1;
         condition Spare(N) if S is name and not taken(N, S);
         condition SpareBit(N) if S is Bit and not taken(N, S);
         condition Above(X) if N is nat and N > X;
         condition Between(X, Y) if X < N and N < Y;
         condition Inside(M) if S is name and names(S) subset names(M) and not taken(M, S);
         condition Odd if not X is name and not X is int;",
        "taken(a, 0), taken(a, 1), taken(a, a), taken(b, 0)",
        &["Spare(a)", "SpareBit(b)", "Above(1000)", "Between(1, 3)", "Inside(b)", "Odd"],
        &["SpareBit(a)", "Above(a)", "Between(1, 2)", "Inside(a)", "Inside(3)"],
    );
}

#[test]
fn arithmetic_is_run_backwards() {
    check(
        "condition Even(2 * N);
         condition Next(N, N + 1);
         condition Triple(0); condition Triple(N + 3) if N is nat and Triple(N);
         condition Half(H) if N / 2 = H and N % 2 = 1 and N > 8;
         condition Square(S) if N * N = S;
         condition Sum(S) if A is nat and B is nat and 3 * A + 5 * B = S;",
        "",
        &[
            "Even(-4)",
            "Even(2 * a)",
            "Next(a, a + 1)",
            "Triple(3000)",
            "Half(4)",
            "Square(144)",
            "Sum(83)",
        ],
        &["Even(7)", "Even(a)", "Next(1, 3)", "Triple(3001)", "Half(3)", "Square(-1)", "Sum(7)"],
    );
}

#[test]
fn rewrite_rules_are_run_backwards_with_their_priority() {
    check(
        "constructor pair/2, fst/1, sign/1, zero/0, other/0;
         rewrite fst(pair(X, Y)) => X; rewrite sign(0) => zero; rewrite sign(X) => other;
         condition Tagged(P) if fst(P) = 1;
         condition First(fst(P));
         condition Signed(S) if sign(X) = S;
         condition Shadowed if sign(X) = other and X = 0;",
        "",
        &["Tagged(pair(1, a))", "First(a)", "First(fst(a))", "Signed(zero)", "Signed(other)"],
        &["Tagged(a)", "Signed(a)", "Shadowed"],
    );
}

#[test]
fn a_nat_table_is_zero_where_it_is_not_set() {
    check(
        "table gen(D) : nat;
         condition Gen(D, G) if gen(D) = G;
         condition Somewhere(G) if gen(D) = G;
         condition Newest(D) if not Newer(D); condition Newer(D) if gen(E) > gen(D);",
        "gen(a) = 2, gen(a) = 5, gen(b) = 3, gen(c) = 0 - 1",
        &["Gen(a, 5)", "Gen(c, 0)", "Somewhere(0)", "Somewhere(3)", "Newest(a)"],
        &["Gen(a, 2)", "Somewhere(2)", "Newest(b)", "Newest(z)"],
    );
}

#[test]
fn infinite_sets_of_channels_have_witnesses_with_the_fewest_names() {
    let channels = |rules: &str, query, subject| {
        let model = model(&format!("instance test {{ constructor f/2; {rules} }}"));
        Asker::new(&model, &[]).channels(query, subject)
    };
    let after = Query::EquivalentAfter;
    assert_eq!(channels("condition M <-> N;", after, "a"), "LeastNames: #any0");
    assert_eq!(
        channels("condition f(A, B) <-> f(C, B);", after, "f(a, b)"),
        "LeastNames: f(#any0, b)"
    );
    let within = "condition K >- M if names(K) subset names(M)";
    assert_eq!(channels(&format!("{within};"), Query::HeardFrom, "f(a, b)"), "LeastNames: 0");
    assert_eq!(
        channels(&format!("{within} and K is name;"), Query::HeardFrom, "f(a, b)"),
        "All: a, b"
    );
    let growing = "condition M -< M; condition M -< f(K, 0) if M -< K;";
    assert!(channels(growing, Query::SentOn, "a").starts_with("Some: a, f(a, 0), "));
}

#[test]
fn a_rule_that_cannot_be_evaluated_is_named_and_not_guessed() {
    let model = model(
        "instance test {
           condition Any(X);
           condition Stray if not Any(X);
           condition Endless(N) if Endless(N + 1);
         }",
    );
    let mut asker = Asker::new(&model, &[]);
    for (condition, place) in
        [("Stray", "test.psi:3:"), ("not Stray", "test.psi:3:"), ("Endless(0)", "test.psi:4:")]
    {
        let reason = asker.entails(condition).unwrap_err().to_string();
        assert!(reason.contains(place), "{reason}");
    }
    asker.check(&["Stray or Any(a)"], &["Stray and false"]);
}

#[test]
fn the_newer_generation_wins_a_composition() {
    let model = model("instance simple_topology;");
    let composed =
        Asker::new(&model, &["gen = 1, link(a, a)", "gen = 2, link(b, b)", "link(c, c)"]);
    let expected = Asker::new(&model, &["link(b, b), gen = 2"]).environment;
    assert_eq!(composed.environment, expected);
    assert_eq!(expected.to_assertion().to_string(), "(| gen = 2, link(b, b) |)");
    let renamed = expected.rename(&mut |_| Name::Fresh(0));
    assert_eq!(renamed.to_assertion().to_string(), "(| gen = 2, link(#0, #0) |)");
}

#[test]
fn an_infinite_composition_is_undecided() {
    let model = model(
        "instance test { table hops(D) : nat; compose hops(D) = left.hops(D) + right.hops(D) + 1; }",
    );
    let reason = Asker::try_new(&model, &["", "hops(a) = 1"]).err().unwrap().to_string();
    assert!(reason.contains("hops may be infinite"), "{reason}");
}
