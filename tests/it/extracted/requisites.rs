//! Requisites that the extracted checker proves itself, with no Z3.

use std::process::Command;

use psicert::extracted;
use psicert::kernel::{Certificate, Rejection, Verdict};
use psicert::model::{Keyword, Proposition};
use tempfile::NamedTempFile;

use super::{CHECKER, certificate, model, verify};
use crate::support::{Run, files_under, project};

fn case(name: &str) -> String {
    std::fs::read_to_string(project(&format!("tests/cases/{name}.psi"))).unwrap()
}

/// The checker's input for a proof of `requisite`, which has no hint of any kind.
fn problem(instance: &str, requisite: &str) -> String {
    let model = model(&format!("{instance} claim it: requisite {requisite};"));
    extracted::pose(&model, "it", Verdict::Proved).unwrap()
        + "(agents) (states) (evidence requisite)"
}

fn checker(options: &[&str], input: &str) -> Run {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, input).unwrap();
    Command::new(&CHECKER.path).args(options).arg(file.path()).output().unwrap().into()
}

fn arguments(problem: &str) -> String {
    let found = checker(&["--prove"], problem);
    assert_eq!(found.status, 0, "{}", found.stderr);
    found.stdout
}

#[test]
fn it_accepts_the_stored_proofs_of_the_papers_instances() {
    let mut accepted = 0;
    for folder in ["lunar/theorem17", "topology/proposition15", "topology/proposition16"] {
        for path in files_under(&project("certificates").join(folder), ".cert.json") {
            let stored = Certificate::from_json(&std::fs::read_to_string(&path).unwrap()).unwrap();
            if stored.verdict == Verdict::Proved {
                let established = verify(&stored).unwrap_or_else(|why| panic!("{path:?}: {why}"));
                assert!(!established.consulted_solver);
                accepted += 1;
            }
        }
    }
    assert_eq!(accepted, 27);
}

#[test]
fn it_proves_what_the_cases_claim() {
    let instances = files_under(&project("tests/cases/instances"), ".psi");
    let harder = ["congruence", "directed_walks", "fusion_generations", "numbered_paths", "ring"]
        .into_iter()
        .chain(["lossy_projection", "revocation", "stuck_sum", "subterms", "tally", "walks"])
        .map(|name| project(&format!("tests/cases/requisites/{name}.psi")));
    for path in instances.into_iter().chain(harder) {
        let model = model(&std::fs::read_to_string(&path).unwrap());
        for statement in model.statements.iter().filter(|it| it.keyword == Keyword::Claim) {
            assert!(matches!(statement.proposition, Proposition::Requisite(_)));
            let posed = extracted::pose(&model, statement.name.as_str(), Verdict::Proved).unwrap();
            let checked = checker(&[], &(posed + "(agents) (states) (evidence requisite)"));
            assert_eq!(checked.status, 0, "{path:?}, {}: {}", statement.name, checked.stderr);
        }
    }
}

/// Each edit breaks the requisite, and leaves the numbering of rules and symbols as it was.
#[test]
fn an_argument_does_not_carry_over_to_a_broken_instance() {
    let topology =
        std::fs::read_to_string(project("src/model/builtin/simple_topology.psi")).unwrap();
    let fusion = std::fs::read_to_string(project("src/model/builtin/fusion.psi")).unwrap();
    let scoped = std::fs::read_to_string(project("src/model/builtin/scoped_topology.psi")).unwrap();
    let walks = case("requisites/walks");
    let walks = walks.split("claim").next().unwrap();
    for (instance, requisite, from, to) in [
        (&*topology, "identity", "left.gen >= right.gen", "left.gen > right.gen"),
        (&topology, "commutativity", "max(left.gen, right.gen)", "max(left.gen, left.gen)"),
        (&topology, "associativity", "max(left.gen, right.gen)", "left.gen + right.gen"),
        (&topology, "compositionality", "if gen = G", "if 0 = G"),
        (&scoped, "finite_tables", "max(left.gen(D), right.gen(D))", "max(left.gen(D), 1)"),
        (&fusion, "weakening", "if fused(A, B)", "if not fused(A, B)"),
        (walks, "channel_symmetry", "or edge(B, A)", "or edge(A, B)"),
        (walks, "channel_transitivity", "and B <-> C", "and B = C"),
    ] {
        assert!(instance.contains(from), "{from}");
        let honest = problem(instance, requisite);
        let found = arguments(&honest);
        assert_eq!(checker(&[], &(honest + &found)).status, 0, "{requisite}");
        let broken = checker(&[], &(problem(&instance.replace(from, to), requisite) + &found));
        assert_eq!(broken.status, 3, "{requisite}: {}", broken.stderr);
        assert!(broken.stderr.contains("not seen to"), "{}", broken.stderr);
    }
}

/// Given arguments are checked as they stand: the prover does not mend them.
#[test]
fn a_damaged_refutation_is_not_accepted() {
    let honest = problem("instance simple_topology;", "compositionality");
    let found = arguments(&honest);
    // The prover numbers its new variables from 10,000, and variable 0 is the rule's.
    let unknown = &found[found.find("#100").unwrap()..][..6];
    for (from, to) in [
        ("(farkas ((1 ", "(farkas ((-1 "),
        ("(farkas ((1 ", "(farkas ((2 "),
        ("(expand assumed", "(expand denied"),
        ("(covering (1 2", "(covering (1 3"),
        ("(compose (1 3 4", "(compose (3 1 4"),
        (unknown, "#0"),
    ] {
        assert!(found.contains(from), "{from}");
        let damaged = checker(&[], &(honest.clone() + &found.replace(from, to)));
        assert_eq!(damaged.status, 3, "{from}: {}", damaged.stderr);
    }
    assert_eq!(checker(&[], &(honest.clone() + "(arguments (compositionality))")).status, 3);
    assert_eq!(checker(&[], &(honest + "(arguments (compositionality (x)))")).status, 2);
}

#[test]
fn it_argues_what_a_counterexample_takes_for_granted() {
    for (name, requisite, from, to) in [
        (
            "hidden_legs",
            "compositionality",
            "leg(B, C);",
            "leg(B, C); condition Leg(A) if leg(A, B);",
        ),
        (
            "secret_revocation",
            "compositionality",
            "revoked(K);\n}",
            "revoked(K); condition Gone if revoked(K); }",
        ),
        ("threshold", "compositionality", ">= 1000;", ">= 1000; condition Any if votes(C) > 0;"),
        ("open_window", "finite_tables", "or N < right.top", "or N < right.top and N > 0 - 9"),
    ] {
        let source =
            case(&format!("requisites/{name}")) + &format!("refute it: requisite {requisite};");
        let refutation = certificate(&source);
        let established = verify(&refutation).unwrap_or_else(|why| panic!("{name}: {why}"));
        assert_eq!(established.verdict, Verdict::Refuted);
        assert!(source.contains(from), "{from}");
        let forged = Certificate { source: source.replace(from, to), ..refutation };
        assert!(matches!(verify(&forged), Err(Rejection::Unchecked(_))), "{name}");
    }
}

fn about_rewriting(rules: &str, requisite: &str) -> String {
    let constructors = "constructor f/2, g/1, h/1, s/1, c/0, d/0;";
    format!("instance it {{ {constructors} {rules} }} claim it: requisite {requisite};")
}

#[test]
fn it_accepts_termination_and_confluence() {
    let names = ["accumulator", "groups", "peano", "states", "weighted"];
    for source in names.map(|name| case(&format!("requisites/{name}"))) {
        for requisite in ["termination", "confluence"] {
            let proof = certificate(&format!("{source} claim it: requisite {requisite};"));
            verify(&proof).unwrap_or_else(|why| panic!("{source}{requisite}: {why}"));
        }
    }
    verify(&certificate(&about_rewriting("rewrite g(X) => s(g(X + 1));", "confluence"))).unwrap();
}

#[test]
fn evidence_about_rewriting_does_not_carry_over_to_broken_rules() {
    for (requisite, honest, broken) in [
        ("termination", "rewrite g(s(X)) => s(g(X));", "rewrite g(s(X)) => s(g(s(X)));"),
        ("termination", "rewrite f(s(X), Y) => f(Y, X);", "rewrite f(s(X), Y) => f(Y, Y);"),
        ("termination", "rewrite g(1) => g(0);", "rewrite g(1) => g(0 + 1);"),
        ("confluence", "rewrite g(g(X)) => g(X);", "rewrite g(g(X)) => s(X);"),
        ("confluence", "rewrite g(s(X)) => X;", "rewrite g(X + 1) => X;"),
        (
            "confluence",
            "rewrite g(c) => c; rewrite g(X) => X;",
            "rewrite g(c) => d; rewrite g(X) => X;",
        ),
        // Huet's example: no two rules overlap, but a variable is repeated and the rules loop.
        (
            "confluence",
            "rewrite f(X, Y) => d; rewrite c => s(c);",
            "rewrite f(X, X) => d; rewrite f(X, s(X)) => h(d); rewrite c => s(c);",
        ),
    ] {
        let proof = certificate(&about_rewriting(honest, requisite));
        verify(&proof).unwrap_or_else(|why| panic!("{honest}: {why}"));
        let forged = Certificate { source: about_rewriting(broken, requisite), ..proof };
        let answer = verify(&forged);
        assert!(matches!(answer, Err(Rejection::Unchecked(_))), "{broken}: {answer:?}");
    }
}
