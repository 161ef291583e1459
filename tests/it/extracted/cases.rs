//! What the extracted checker accepts, and what it says that it does not cover.

use psicert::kernel::{Certificate, Rejection, Verdict};
use psicert::model::Keyword;

use super::{certificate, verify};
use crate::support::{certifier, certify, files_under, generated, project};

fn assert_all_accepted(source: &str) {
    let certifier = certifier(source);
    for (name, keyword) in certifier.document.headings() {
        let report =
            certify(&certifier, name.as_str()).unwrap_or_else(|why| panic!("{name}: {why}"));
        let established =
            verify(report.certificate().unwrap()).unwrap_or_else(|why| panic!("{name}: {why}"));
        assert_eq!(established.verdict == Verdict::Proved, keyword == Keyword::Claim, "{name}");
    }
}

#[test]
fn it_accepts_the_certificates_of_the_cases() {
    let files = ["core", "extracted"]
        .map(|folder| files_under(&project("tests/cases").join(folder), ".psi"));
    for path in files.concat().into_iter().chain(
        ["ether", "replication"].map(|name| project(&format!("tests/cases/finite/{name}.psi"))),
    ) {
        assert_all_accepted(&std::fs::read_to_string(path).unwrap());
    }
}

#[test]
fn it_accepts_the_certificates_of_the_families() {
    for family in ["scheduler", "buffers", "names", "ring", "flood"] {
        assert_all_accepted(&generated("families.py", &[family, "4"]));
        assert_all_accepted(&generated("families.py", &[family, "4", "--broken"]));
    }
}

fn reason_not_covered(certificate: &Certificate) -> String {
    match verify(certificate) {
        Err(Rejection::Unchecked(reason)) => reason.to_string(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn it_says_what_it_does_not_cover() {
    for (source, reason) in [
        ("instance euf; claim it: 'a | 0 == 'a;", "its assertions are not tables"),
        ("instance broadcast_pi; refute it: 'a | !a reaches 'b<>;", "a replicated listener"),
        ("instance pi; refute it: (| |) | 'a ~ 0;", "an assertion"),
    ] {
        let said = reason_not_covered(&certificate(source));
        assert!(said.contains(reason), "{source}: {said}");
    }
}

/// The certificate's basis claims every requisite, and the checker takes none on its word.
#[test]
fn it_establishes_the_requisites_itself() {
    let honest = certificate("instance pi; claim it: tau ~ tau + tau;");
    for (declarations, reason) in [
        ("condition f(A) <-> A;", "symmetric and transitive"),
        ("condition f(A) <-> A; condition A <-> f(A);", "symmetric and transitive"),
        ("condition A -< B if B is name;", "output_support"),
        ("condition f(I) >- J if Any(I, J); condition Any(I, 0);", "input_support"),
        ("rewrite f(X) => 0; condition f(A) -< A;", "output_support"),
    ] {
        let source = format!(
            "instance lax {{ constructor f/1; {declarations} }} claim it: tau ~ tau + tau;"
        );
        let said = reason_not_covered(&Certificate { source, ..honest.clone() });
        assert!(said.contains(reason), "{declarations}: {said}");
    }
}
