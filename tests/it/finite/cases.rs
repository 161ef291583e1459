//! Statements with known verdicts.

use psicert::kernel::Verdict;

use crate::support::{assert_as_stated, certifier, certify, files_under, project};

fn verdict(source: &str) -> Result<Verdict, String> {
    certify(&certifier(source), "it")
        .map(|report| report.verdict().unwrap())
        .map_err(|reason| reason.to_string())
}

#[test]
fn the_core_cases_and_the_examples_come_out_as_stated() {
    for folder in ["tests/cases/core", "tests/cases/finite", "examples"] {
        files_under(&project(folder), ".psi").iter().for_each(|file| assert_as_stated(file));
    }
}

#[test]
fn the_corner_cases_of_every_calculus_come_out_as_stated() {
    files_under(&project("tests/cases/corners"), ".psi")
        .iter()
        .for_each(|file| assert_as_stated(file));
}

#[test]
fn a_refutation_is_told_in_few_rounds() {
    let model = std::fs::read_to_string(project("examples/handover.psi")).unwrap();
    let explanation = certify(&certifier(&model), "phone_stays_behind").unwrap().explanation;
    assert!(explanation[0].starts_with("formula: ⟨⟨") && explanation.len() <= 4, "{explanation:?}");
}

#[test]
fn a_long_chain_of_prefixes_is_decided() {
    let chain = "a.".repeat(5000);
    assert_eq!(
        verdict(&format!("instance pi; claim it: {chain}0 ~ {chain}(0 + 0);")),
        Ok(Verdict::Proved)
    );
    assert_eq!(
        verdict(&format!("instance pi; claim it: {chain}'b ~~ {chain}'c;")),
        Ok(Verdict::Refuted)
    );
}

#[test]
fn many_identical_components_are_decided() {
    for (instance, component, step) in [
        ("pi", "'a", "'a."),
        ("pi", "(new k)('k | k)", "tau."),
        ("broadcast_pi", "(new k)'k", "tau."),
    ] {
        let source = format!(
            "instance {instance}; claim it: {} ~ {}0;",
            [component; 200].join(" | "),
            step.repeat(200)
        );
        assert_eq!(verdict(&source), Ok(Verdict::Proved), "{component}");
    }
    let listeners = ["a"; 200].join(" | ");
    assert_eq!(
        verdict(&format!("instance broadcast_pi; claim it: {listeners} ~ a | {listeners};")),
        Ok(Verdict::Refuted)
    );
}

#[test]
fn a_rewrite_that_never_ends_is_named() {
    for rule in ["f(X) => f(X)", "f(X) => f(f(X))", "f(X) => g(f(X), f(X))", "f(X) => f(g(X, X))"] {
        let reason = verdict(&format!(
            "instance pi; constructor f/1, g/2; rewrite {rule}; claim it: 'a<f(b)> ~ 'a;"
        ))
        .unwrap_err();
        assert!(reason.contains(rule), "{reason}");
    }
}
