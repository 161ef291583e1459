//! Sound and broken instances come out as their files say.

use psicert::model::{BUILTINS, Requisite};
use psicert::search::requisites::survey;

use super::{case, model};
use crate::support::{assert_as_stated, budget, certifier, certify, files_under, project};

#[test]
fn the_papers_instances_and_their_broken_variants() {
    files_under(&project("tests/cases/instances"), ".psi")
        .iter()
        .for_each(|path| assert_as_stated(path));
}

#[test]
fn instances_that_need_lemmas_arithmetic_or_orders() {
    files_under(&project("tests/cases/requisites"), ".psi")
        .iter()
        .for_each(|path| assert_as_stated(path));
}

#[test]
fn each_builtin_agrees_with_its_case_file() {
    for (name, _) in BUILTINS {
        let survey = survey(&model(&format!("instance {name};")), &budget()).unwrap();
        let has_file = !name.ends_with("pi");
        let file = if has_file { case(&format!("instances/{name}")) } else { String::new() };
        for requisite in Requisite::ALL {
            let fails = file.contains(&format!("refute {}:", requisite.keyword()));
            let is_refuted = survey.refuted.iter().any(|(refuted, _)| *refuted == requisite);
            let is_proved = survey.proved.0.contains_key(&requisite);
            assert_eq!((is_proved, is_refuted), (!fails, fails), "{requisite:?} of {name}");
        }
    }
}

fn explanation(path: &str, name: &str) -> String {
    certify(&certifier(&case(path)), name).unwrap().explanation.join("\n")
}

#[test]
fn counterexamples_are_small_and_in_the_models_syntax() {
    let examples = [
        ("instances/broken_asymmetric", "channel_symmetry"),
        ("instances/broken_two_hops", "channel_transitivity"),
        ("instances/broken_serial_numbers", "associativity"),
        ("instances/broken_no_current_generation", "compositionality"),
        ("instances/broken_deep_tunnel", "output_support"),
        ("instances/broken_infinite_table", "finite_tables"),
        ("instances/broken_overlapping_rewrites", "confluence"),
        ("instances/broken_looping_rewrite", "termination"),
    ];
    insta::assert_snapshot!(examples.map(|(path, name)| explanation(path, name)).join("\n"));
}

#[test]
fn an_infinite_composition_gives_unknown_with_the_place_of_its_rule() {
    let source = case("instances/broken_infinite_table") + "claim unit: requisite identity;";
    let reason = certify(&certifier(&source), "unit").unwrap_err().to_string();
    assert!(reason.contains("no counterexample in") && reason.contains("test.psi:4:"), "{reason}");
}

#[test]
fn certificates_are_the_same_on_every_run() {
    for (path, name) in
        [("instances/lunar", "compositionality"), ("requisites/threshold", "compositionality")]
    {
        let [first, second] = [(); 2].map(|()| {
            let report = certify(&certifier(&case(path)), name).unwrap();
            serde_json::to_string(report.certificate().unwrap()).unwrap()
        });
        assert_eq!(first, second);
    }
}
