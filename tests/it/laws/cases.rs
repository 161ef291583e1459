//! Whole models, and what their certificates hold.

use psicert::kernel::{Evidence, Verdict};

use super::Bench;
use crate::support::{assert_as_stated, certifier, certify, files_under, project};

#[test]
fn every_case_comes_out_as_stated() {
    files_under(&project("tests/cases/laws"), ".psi")
        .iter()
        .for_each(|path| assert_as_stated(path));
}

fn lemmas_of(source: &str, name: &str) -> Vec<String> {
    let report = certify(&certifier(source), name).unwrap();
    let Evidence::Law(evidence) = &report.certificate().unwrap().evidence else {
        panic!("{name} is not proved by laws")
    };
    evidence.lemmas.iter().map(|lemma| lemma.name.to_string()).collect()
}

const SERVERS: &str = "instance pi;
    Server(a, b) <= a(x).('b<x> | Server<a, b>);
    claim unused: 'a + 'a ~ 'a;
    claim server: Server<a, b> ~= !a(x).'b<x>;
    claim spawned: !r(a).Server<a, b> ~ !r(a).!a(x).'b<x>;
    claim main: c(r).!r(a).Server<a, r> ~ c(r).!r(a).!a(x).'r<x>;";

#[test]
fn a_certificate_holds_just_the_lemmas_that_it_uses() {
    assert_eq!(lemmas_of(SERVERS, "main"), ["server"]);
}

#[test]
fn a_lemma_counts_whatever_its_keyword() {
    assert_eq!(lemmas_of(&SERVERS.replace("claim server", "refute server"), "main"), ["server"]);
}

#[test]
fn a_false_lemma_is_not_used() {
    let bench = Bench::new(
        "instance broadcast_pi; claim wrong: 'a.'b ~= 'a; claim main: !c(x).'x.'b ~ !c(x).'x;",
    );
    assert_ne!(bench.by_laws(&bench.model().statements[1].proposition), Some(Verdict::Proved));
}

#[test]
fn a_lemma_simplifies_a_statement_that_another_engine_decides() {
    let bench = Bench::new(
        "instance pi;
         Spawn(a) <= 'a.(Spawn<a> | Spawn<a>);
         Tick(a) <= 'a.Tick<a>;
         claim tick: Spawn<a> ~ Tick<a>;
         claim hidden: (new k)(Spawn<k> | k.k.'done) ~~ 'done;
         refute seen: (new k)(Spawn<k> | k.k.'done) ~~ 0;",
    );
    let verdicts = [1, 2].map(|index| bench.by_laws(&bench.model().statements[index].proposition));
    assert_eq!(verdicts, [Some(Verdict::Proved), Some(Verdict::Refuted)]);
}

#[test]
fn a_chain_names_the_laws_that_it_needs() {
    let source = "instance pi; Out(c) <= (new a)'c<a>; claim main: tau.(Out<c> + Out<d>) == (new a)tau.('c<a> + 'd<a>) | 0;";
    let story = certify(&certifier(source), "main").unwrap().explanation;
    let laws: Vec<&str> = story.iter().filter_map(|line| line.strip_prefix("by ")).collect();
    assert_eq!(
        laws,
        [
            "a call being its body",
            "moving a restriction past a case",
            "moving a restriction past a prefix"
        ]
    );
}

#[test]
fn a_refutation_of_congruence_shows_the_substitution() {
    let report =
        certify(&certifier("instance pi; refute main: 'a | b ~= 'a.b + b.'a;"), "main").unwrap();
    assert!(report.explanation[0].contains("[b := a]"), "{:?}", report.explanation);
}

#[test]
fn rules_that_are_not_confluent_leave_a_variable_alone() {
    let bench = Bench::new(
        "instance overlapping {
           constructor eq/2, yes/0, no/0;
           rewrite eq(X, X) => yes;
           rewrite eq(X, Y) => no;
           condition A <-> A if A is name;
         }",
    );
    let verdict = |left, right| bench.structurally(&bench.agent(left), &bench.agent(right));
    assert_eq!(verdict("'c<eq(a, a)>", "'c<yes>"), Some(Verdict::Proved));
    assert_eq!(verdict("'c<eq(a, b)>", "'c<no>"), Some(Verdict::Refuted));
    assert_eq!(verdict("c(x).'c<eq(x, b)>", "c(x).'c<no>"), Some(Verdict::Refuted));
}
