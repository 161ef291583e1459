//! `satisfies`, the relations on traces and branches, and `global`.

mod composition;
mod distinguishing;
mod forgeries;
pub mod formulas;
mod language;
pub mod naive;
mod random;

use psicert::certify::Report;
use psicert::kernel::{Certificate, Verdict};
use psicert::model::Keyword;

use crate::extracted;
use crate::support::{certifier, certify, files_under, project};

/// The report on the statement called `it`.
fn report(source: &str) -> Report {
    certify(&certifier(source), "it").unwrap_or_else(|reason| panic!("{reason}\n{source}"))
}

fn certificate(source: &str) -> Certificate {
    report(source).certificate().unwrap().clone()
}

#[test]
fn both_checkers_accept_the_cases_as_stated() {
    for path in files_under(&project("tests/cases/properties"), ".psi") {
        let certifier = certifier(&std::fs::read_to_string(&path).unwrap());
        for (name, keyword) in certifier.document.headings() {
            let place = format!("{name} in {}", path.display());
            let report = certify(&certifier, name.as_str()).expect(&place);
            let established = extracted::verify(report.certificate().unwrap()).expect(&place);
            assert_eq!(
                established.verdict == Verdict::Proved,
                keyword == Keyword::Claim,
                "{place}"
            );
        }
    }
}

#[test]
fn a_deadlock_is_explained_by_a_shortest_run_in_the_models_names() {
    let told = report(
        "instance pi; Far(a) <= tau.tau.tau.'a;
         claim it: (new lock)('lock<k> | lock(x).'x + Far<a>) satisfies deadlock_free;",
    );
    let run = ["a run of 2 steps", "  1. tau, passing 'lock<k>", "  2. 'k"];
    assert_eq!(told.explanation, [&run[..], &["then no step is possible", "state: 0"]].concat());
}

#[test]
fn a_failed_eventually_is_explained_by_a_lasso() {
    let told = report(
        "instance pi; global a, b, c; Spin() <= 'b.'c.Spin<>;
         claim it: 'a.(Spin<> + 'd) satisfies always (<'a>true implies eventually [_]false);",
    );
    let lasso = ["  1. 'a", "  2. 'b", "     again and again:", "  3. 'c", "  4. 'b"];
    assert_eq!(told.explanation[0], "a run of 2 steps into a loop of 2 steps");
    assert_eq!(told.explanation[1..6], lasso);
}

#[test]
fn a_failed_inclusion_is_explained_by_a_shortest_trace() {
    let told =
        report("instance pi; claim it: 'a.'a + 'b trace_includes 'a.'a.'a + tau.tau.tau.'b.'c;");
    assert_eq!(told.explanation[1], "trace: 'b  'c");
}

#[test]
fn what_cannot_be_listed_is_unknown_and_never_proved() {
    for (statement, reason) in [
        (
            "instance pi; claim it: a(x: int).if x * x = 2 then 'b satisfies [a(_)]['b]false;",
            "values",
        ),
        ("instance pi; claim it: 0 satisfies exists x: int. entails(x * x = 2);", "values"),
        ("instance simple_topology; claim it: 0 trace_includes 0;", "without assertions"),
    ] {
        let undecided = certify(&certifier(statement), "it").unwrap_err().to_string();
        assert!(undecided.contains(reason), "{undecided}");
    }
}
