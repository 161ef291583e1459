//! Systems with too many states to list are decided, with nothing switched on.

use psicert::kernel::{self, Certificate, Evidence, Verdict};

use crate::support::{budget, certifier, certify, generated};

fn certificate(source: &str) -> Certificate {
    certify(&certifier(source), "main").unwrap().certificate().unwrap().clone()
}

fn assert_decided(script: &str, family: &str, size: &str) {
    let proof = certificate(&generated(script, &[family, size]));
    assert_eq!(proof.verdict, Verdict::Proved, "{family}");
    assert!(matches!(proof.evidence, Evidence::Composition(_)), "{family}");
    let refutation = certificate(&generated(script, &[family, size, "--broken"]));
    assert_eq!(refutation.verdict, Verdict::Refuted, "{family}");
}

#[test]
fn finite_systems_are_minimised_group_by_group() {
    assert_decided("families.py", "scheduler", "40");
    for (family, size) in
        [("philosophers", "30"), ("election", "14"), ("protocols", "7"), ("mutex", "30")]
    {
        assert_decided("reductions.py", family, size);
    }
}

#[test]
fn groups_that_pass_on_values_of_an_infinite_sort_are_minimised() {
    assert_decided("reductions.py", "integers", "12");
    assert_decided("families.py", "names", "10");
}

#[test]
fn a_trace_is_followed_through_a_wide_network() {
    let source = generated("families.py", &["flood", "45", "--broken"]);
    assert_eq!(certificate(&source).verdict, Verdict::Refuted);
}

#[test]
fn equal_groups_share_one_lemma() {
    let proof = certificate(&generated("families.py", &["scheduler", "40"]));
    assert!(proof.explanation[0].starts_with("1 group minimised"), "{:?}", proof.explanation);
}

#[test]
fn inert_steps_do_not_multiply_a_closed_set() {
    let source = "instance broadcast_pi; const n = 10;
        refute main: ('q | (par k in 1..n) q.tau.tau.tau.tau.c[k]) reaches 'ok<>;";
    let refutation = certificate(source);
    assert_eq!(refutation.verdict, Verdict::Refuted);
    assert!(refutation.explanation[0].contains("1,025 states"), "{:?}", refutation.explanation);
}

#[test]
fn a_group_may_add_to_a_number_and_take_finite_inputs_beside_it() {
    let source = "instance pi; sort Bit = 0..1;
        Up(i, o) <= i(b: Bit, x: int).tau.'o<b, x + 1>.Up<i, o>;
        Cell(i, o) <= i(b: Bit, x: int).'o<b, x + 1>.Cell<i, o>;
        Two(i, o) <= (new m)(Up<i, m> | Up<m, o>);
        claim main: Two<a, b> ~~ (new m)(Cell<a, m> | Cell<m, b>);";
    let proof = super::composed(&certifier(source)).unwrap();
    assert!(proof.explanation[0].starts_with("3 groups minimised"), "{:?}", proof.explanation);
    assert_eq!(kernel::verify(&proof, &budget()).unwrap().verdict, Verdict::Proved);
}
