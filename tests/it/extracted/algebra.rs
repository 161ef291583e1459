//! Evidence that rests on the algebra of expansion.

use psicert::kernel::Evidence;

use super::verify;
use crate::algebra::forgeries::twins;
use crate::support::{certifier, certify, project};

#[test]
fn no_forgery_is_accepted_and_each_twin_is() {
    for [twin, forgery] in twins() {
        verify(&twin).unwrap_or_else(|why| panic!("{why}\n{}", twin.source));
        assert!(verify(&forgery).is_err(), "{}", forgery.source);
    }
}

#[test]
fn the_proofs_of_the_cases_are_accepted() {
    for file in ["beta", "daemons", "forwarders", "handshakes", "lemmas", "loops", "resources"] {
        let source = std::fs::read_to_string(project(&format!("tests/cases/weak/{file}.psi")));
        let (certifier, mut by_algebra) = (certifier(&source.unwrap()), 0);
        for (name, _) in certifier.document.headings() {
            let report = certify(&certifier, name.as_str()).unwrap();
            let certificate = report.certificate().unwrap();
            if let Evidence::Algebra(_) = certificate.evidence {
                verify(certificate).unwrap_or_else(|why| panic!("{file}, {name}: {why}"));
                by_algebra += 1;
            }
        }
        assert!(by_algebra > 0, "{file}");
    }
}
