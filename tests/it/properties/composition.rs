//! Groups of components are minimised for the formulas that see no silent step, and for no others.

use psicert::kernel::{self, Certificate, Verdict};

use super::report;
use crate::composition::composed;
use crate::composition::random::{BROADCAST, UNICAST, source};
use crate::extracted;
use crate::support::{budget, certifier, generated, is_acceptance};

const WEAK: [&str; 4] = [
    "satisfies always possibly <<'a or 'a!>>true",
    "satisfies [[c0 or c0?]]<<tau>>[['a or 'a!]]false",
    "alone satisfies forall v: Bit. possibly <<c0(v) or c0?(v)>>not <<_>>[[not tau]]false",
    "satisfies greatest X. least Y. <<c0 or c0?>>X or <<'_ or '_!>>Y",
];

#[test]
fn a_weak_formula_has_the_same_verdict_after_minimising() {
    let mut verdicts = Vec::new();
    for (seed, said) in (0..16).zip(WEAK.iter().cycle()) {
        let source = source(if seed < 8 { UNICAST } else { BROADCAST }, false, seed);
        let (definitions, statement) = source.split_once("claim it:").unwrap();
        let ends = [" reaches", " simulates", " ~~"].map(|word| statement.find(word));
        let agent = &statement[..ends.into_iter().flatten().next().unwrap()];
        let source = format!("{definitions} claim it: {agent} {said};");
        let certificate = composed(&certifier(&source)).expect(&source);
        assert_eq!(Some(certificate.verdict), report(&source).verdict(), "{source}");
        kernel::verify(&certificate, &budget()).expect(&source);
        extracted::verify(&certificate).expect(&source);
        verdicts.push(certificate.verdict);
    }
    assert!(verdicts.contains(&Verdict::Proved) && verdicts.contains(&Verdict::Refuted));
}

#[test]
fn a_scheduler_too_large_to_list_satisfies_a_weak_formula() {
    let model = generated("families.py", &["scheduler", "24"]).replace("main", "it");
    let (left, _) = model.split_once("~~").unwrap();
    let told = report(&format!("{left} satisfies always [['a0]]([['a2]]false and <<'a1>>true);"));
    assert_eq!(told.verdict(), Some(Verdict::Proved));
    assert!(told.explanation.concat().contains("minimised"), "{:?}", told.explanation);
}

/// Minimising would drop the silent loop, and the silent step before `'a`.
#[test]
fn a_formula_that_sees_silent_steps_is_not_decided_of_the_smaller_agent() {
    let stated = |formula: &str| {
        format!(
            "instance pi; Spin(m) <= 'm.Spin<m>; Sink(m) <= m.Sink<m>;
             claim it: (new m, k)(Spin<m> | Sink<m> | 'k | k.'a) satisfies {formula};"
        )
    };
    let honest = composed(&certifier(&stated("<<'a>>true"))).unwrap();
    kernel::verify(&honest, &budget()).unwrap();
    extracted::verify(&honest).unwrap();
    for strong in ["<'a>true", "eventually [['a]]false", "not deadlock_free"] {
        assert_eq!(report(&stated(strong)).verdict(), Some(Verdict::Refuted));
        assert!(composed(&certifier(&stated(strong))).is_none());
        let forged = Certificate { source: stated(strong), ..honest.clone() };
        let refusal = kernel::verify(&forged, &budget()).unwrap_err().to_string();
        assert!(refusal.contains("says nothing of this kind of statement"), "{refusal}");
        assert!(!is_acceptance(extracted::verify(&forged)));
    }
}
