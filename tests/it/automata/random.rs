//! Seeded random automata, against the definitions.

use std::collections::BTreeSet;

use psicert::kernel::Verdict;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Files;
use super::naive::{RELATIONS, Small};
use crate::cli::results;
use crate::extracted;

#[test]
fn verdicts_and_formulas_agree_with_the_definitions() {
    let (mut random, mut seen) = (ChaCha8Rng::seed_from_u64(1), BTreeSet::new());
    for _ in 0..80 {
        let left = Small::random(&mut random, 7);
        let right = left.variant(&mut random);
        let files = Files::new(left.text(), right.text());
        for (relation, weak, symmetric) in RELATIONS {
            let holds = left.related(&right, weak, symmetric).contains(&(0, 0));
            let compared = files.compare(relation, &[]);
            assert_eq!(compared.status, i32::from(!holds), "{left:?} {right:?} {compared:?}");
            let certificate = files.certificate("main");
            let verdict = extracted::verify(&certificate).unwrap().verdict;
            assert_eq!(verdict == Verdict::Proved, holds);
            seen.insert((relation, holds));
            if !holds {
                let told = certificate.explanation[0].strip_prefix("formula: ").unwrap();
                let satisfies = |small: &Small| small.satisfying(&mut { told }).contains(&0);
                let of_left = told.ends_with("holds of l.aut, and not of r.aut");
                assert_eq!([satisfies(&left), satisfies(&right)], [of_left, !of_left], "{told}");
            }
        }
    }
    assert_eq!(seen.len(), 2 * RELATIONS.len());
}

#[test]
fn a_quotient_is_bisimilar_and_has_a_state_for_each_class() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..50 {
        let given = Small::random(&mut random, 8).variant(&mut random);
        let files = Files::new(given.text(), "");
        for (relation, weak, _) in &RELATIONS[..2] {
            let minimised = files.run(&["minimise", "l.aut", "--relation", relation]);
            assert_eq!(minimised.status, 0, "{given:?} {minimised:?}");
            let least = Small::parse(&files.read("out/l.min.aut"));
            assert!(given.related(&least, *weak, true).contains(&(0, 0)), "{given:?}");
            assert_eq!(least.related(&least, *weak, true).len(), least.states, "{given:?}");
            assert_eq!(least.closure([0].into(), |_| true).len(), least.states, "{given:?}");
            let established = extracted::verify(&files.certificate("l.min")).unwrap();
            assert_eq!(established.verdict, Verdict::Proved);
        }
    }
}

#[test]
fn both_checkers_can_be_asked_at_once() {
    let files = Files::of_runs(&["a", "tau"], &["a"]);
    files.compare("strong", &[]);
    // This builds the checker, which the command only looks for.
    extracted::verify(&files.certificate("main")).unwrap();
    let compared = results(&files.compare("weak", &["--extracted", "--json"]).stdout);
    assert_eq!(compared[0]["trusts"], serde_json::json!(["kernel", "extracted"]));
}
