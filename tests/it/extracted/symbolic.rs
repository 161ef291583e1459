//! Symbolic proofs in instances with tables, or with no assertions.

use psicert::extracted::{elaborate, pose};
use psicert::kernel::{Certificate, Evidence, Rejection, Verdict};
use psicert::model::{Assertions, Keyword};

use super::{CHECKER, certificate, model, verify};
use crate::support::{budget, certifier, certify, files_under, project};

/// The claims of `tests/cases/symbolic`, outside instances with formulas, that are not covered.
const NOT_COVERED: &str = "mobility.replicated_sink";

const VALUES: &str = "instance values {
  constructor pair/2, fst/1;
  rewrite fst(pair(X, Y)) => X;
  condition A <-> A if A is name;
}";

const FLAGS: &str = "instance flags {
  table flag(F);
  condition A <-> A if A is name;
  condition On(F) if flag(F);
}";

const FUSIONS: &str = "instance fusions {
  default name;
  table fused(A, B);
  condition A <-> A if A is name;
  condition A <-> B if fused(A, B) and A is name and B is name;
  condition A <-> B if B <-> A;
  condition A <-> C if A <-> B and B <-> C;
}";

fn is_symbolic(certificate: &Certificate) -> bool {
    matches!(certificate.evidence, Evidence::Symbolic(_))
}

#[test]
fn it_accepts_the_shipped_symbolic_proofs() {
    let read = |path| {
        serde_json::from_str::<Certificate>(&std::fs::read_to_string(path).unwrap()).unwrap()
    };
    let shipped = files_under(&project("certificates/topology"), ".json").into_iter().map(read);
    let verdicts: Vec<_> =
        shipped.filter(is_symbolic).map(|it| verify(&it).unwrap().verdict).collect();
    assert_eq!(verdicts, [Verdict::Proved; 7]);
}

#[test]
fn the_cases_are_accepted_or_said_not_to_be_covered() {
    let mut not_covered = Vec::new();
    for path in files_under(&project("tests/cases/symbolic"), ".psi") {
        let source = std::fs::read_to_string(&path).unwrap();
        if !matches!(model(&source).instance.assertions, Assertions::Tables(_)) {
            continue;
        }
        let (certifier, file) = (certifier(&source), path.file_stem().unwrap().to_string_lossy());
        for (name, keyword) in certifier.document.headings() {
            if keyword == Keyword::Claim {
                match verify(certify(&certifier, name.as_str()).unwrap().certificate().unwrap()) {
                    Ok(established) => assert_eq!(established.verdict, Verdict::Proved),
                    Err(Rejection::Unchecked(_)) => not_covered.push(format!("{file}.{name}")),
                    Err(rejection) => panic!("{file}.{name}: {rejection}"),
                }
            }
        }
    }
    not_covered.sort();
    assert_eq!(not_covered.join(" "), NOT_COVERED);
}

/// The proof of `statement` is accepted, and is not once `from` is replaced by `to`, which makes it
/// false. The forgery's triples have the same change, so they do hold its agents.
#[track_caller]
fn assert_twins(instance: &str, statement: &str, [from, to]: [&str; 2], written: [&str; 2]) {
    let source = format!("{instance} claim it: {statement};");
    let (honest, edited) = (certificate(&source), source.replace(from, to));
    assert!(is_symbolic(&honest), "{statement}");
    assert_eq!(certificate(&edited).verdict, Verdict::Refuted, "{edited}");
    let text = elaborate(&honest, &budget()).unwrap();
    CHECKER.run(&[], &text, &budget()).unwrap();
    let evidence = &text[text.find("(evidence").unwrap()..];
    assert!(evidence.contains(written[0]), "{evidence}");
    let posed = pose(&model(&edited), "it", Verdict::Proved).unwrap();
    let outcome = CHECKER.run(&[], &(posed + &evidence.replace(written[0], written[1])), &budget());
    assert!(
        matches!(&outcome, Err(why) if why.to_string().contains(" of triple ")),
        "{edited}: {outcome:?}"
    );
}

const SAME_TRIPLES: [&str; 2] = ["symbolic", "symbolic"];

#[test]
fn forgeries_about_values_are_not_accepted() {
    let guards = "a(x: int).if x > 3 then 'b ~ a(x: int).if x >= 4 then 'b";
    assert_twins(VALUES, guards, [">= 4", ">= 5"], [" 4)", " 5)"]);
    let parity = "a(x: int, y: int).if 2 * x = 2 * y + 1 then 'b ~ a(x: int, y: int).0";
    assert_twins(VALUES, parity, ["+ 1", "+ 2"], [" 1)) (out", " 2)) (out"]);
    let selected = "a(x).'b<fst(pair(x, b))> ~ a(x).('b<x> + 'b<x>)";
    assert_twins(VALUES, selected, ["=> X", "=> Y"], SAME_TRIPLES);
    assert_twins(VALUES, "a(x).tau.'b<x> ~~ a(x).'b<x>", ["~~", "~"], SAME_TRIPLES);
}

#[test]
fn forgeries_about_assertions_are_not_accepted() {
    let retest = "if On(f) then tau.if On(f) then 'b ~ if On(f) then tau.'b";
    assert_twins(FLAGS, retest, ["if flag", "if not flag"], SAME_TRIPLES);
    let unseen = "(new k)(| flag(k) |) | a(x).'b ~ a(x).'b";
    assert_twins(FLAGS, unseen, ["if flag(F)", "if flag(G) and F is name"], SAME_TRIPLES);
    let raised = "if On(f) then 'b ~ 'b under (| flag(f) |)";
    assert_twins(FLAGS, raised, ["under (| flag(f)", "under (| flag(b)"], SAME_TRIPLES);
    let middle = "(new k)(| fused(a, k), fused(k, b) |) ~ (| fused(a, b) |)";
    assert_twins(
        FUSIONS,
        middle,
        [
            "condition A <-> B if fused",
            "condition Near(A, B) if fused(A, B); condition A <-> B if fused",
        ],
        SAME_TRIPLES,
    );
}

#[test]
fn it_knows_of_destructors_products_and_remainders() {
    for statement in [
        "a(x).if fst(x) = b and x is name then 'c ~ a(x).0",
        "a(x: int, y: int).'b<x * (y + 1)> ~ a(x: int, y: int).'b<y * x + x>",
        "a(x: int).'b<x / -2> ~ a(x: int).'b<0 - x / 2>",
        "a(x: int).if x % 2 = 0 and x % 3 = 0 then 'b ~ a(x: int).if x % 6 = 0 then 'b",
        "a(x: nat, y: nat).if 3 * x + 5 * y = 4 then 'b ~ a(x: nat, y: nat).0",
    ] {
        let proof = certificate(&format!("{VALUES} claim it: {statement};"));
        assert!(is_symbolic(&proof), "{statement}");
        verify(&proof).unwrap_or_else(|why| panic!("{statement}: {why}"));
    }
}

#[test]
fn a_symbolic_proof_serves_as_a_lemma() {
    let certifier = certifier(&format!(
        "{VALUES} claim guard: if x > 3 then 'b ~= if x >= 4 then 'b;
         claim it: !a(x).if x > 3 then 'b ~= !a(x).if x >= 4 then 'b;"
    ));
    certify(&certifier, "guard").unwrap();
    let proof = certify(&certifier, "it").unwrap().certificate().unwrap().clone();
    let text = elaborate(&proof, &budget()).unwrap();
    assert!(text.contains("(lemma") && text.contains("(evidence symbolic"), "{text}");
    verify(&proof).unwrap();
}

#[test]
fn an_answer_may_depend_on_what_the_environment_entails() {
    let source = format!("{FLAGS} claim it: a(x).if On(x) then 'b else 'b ~ a(x).'b;");
    verify(&certificate(&source)).unwrap();
}
