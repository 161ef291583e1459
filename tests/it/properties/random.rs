//! Seeded random agents and formulas, against the definition.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use psicert::kernel::Verdict;

use super::formulas::Generator;
use super::naive;
use crate::extracted;
use crate::soundness::random::seeds;
use crate::support::{Grammar, certifier, certify, expand, psi_model};

/// A name is a channel of both kinds, and has a second spelling for unicast.
pub const INSTANCE: &str = "instance mixed {
  default name; constructor alias/1; sort Bit = 0..1; table on(A);
  condition A <-> A if A is name; condition alias(A) <-> alias(A) if A is name;
  condition A <-> alias(A) if A is name; condition alias(A) <-> A if A is name;
  condition A -< A if A is name; condition A >- A if A is name;
  condition On(A) if on(A);
}";

pub const AGENTS: Grammar = &[
    ('P', &["$Q | $Q", "$h$Q", "(new b)($Q | $R)", "$h$Q + $Q", "(| on($n) |) | $Q"]),
    ('Q', &["$h$R", "$h$R", "($h$R + $R)", "$h($R | $R)", "tau.((| on($n) |) | $R)"]),
    ('R', &["$p", "$p", "$h$p"]),
    ('h', &["$p.", "$p.", "$p.", "(new $n)$p.", "if $n = $n then $p.", "if On($n) then $p."]),
    (
        'p',
        &[
            "tau",
            "'$s<$n>",
            "'$s<$n>",
            "$s($n)",
            "$s($n)",
            "'$s<>",
            "$s()",
            "'$s<1>",
            "$s(v: Bit)",
            "(new c)'$s<c>",
        ],
    ),
    ('s', &["a", "a", "a", "b", "b", "c", "alias(a)"]),
    ('n', &["a", "b", "c"]),
];

#[test]
fn verdicts_agree_with_the_definition() {
    let (model, mut proved) = (psi_model(INSTANCE), [0; 2]);
    for seed in seeds(2) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (mut source, mut expected) = (INSTANCE.to_owned(), Vec::new());
        for number in 0..120 {
            let (agent, alone) = (expand(AGENTS, "$P", &mut random), random.random_ratio(1, 4));
            let formula =
                Generator { random: &mut random, has_data: true }.formula(3 + number % 2, &[]);
            let said = format!("{agent}{} satisfies {formula}", if alone { " alone" } else { "" });
            let Some(holds) = naive::satisfies(&model, &agent, alone, &formula) else { continue };
            source += &format!("\nclaim s{}: {said};", expected.len());
            expected.push((said, holds));
        }
        let certifier = certifier(&source);
        for (number, (said, holds)) in expected.into_iter().enumerate() {
            let report = certify(&certifier, &format!("s{number}")).expect(&said);
            assert_eq!(report.verdict() == Some(Verdict::Proved), holds, "{said}");
            proved[usize::from(holds)] += 1;
            if number % 3 == 0 {
                extracted::verify(report.certificate().unwrap()).expect(&said);
            }
        }
        let statements = psi_model(&source).statements;
        let printed = statements.iter().map(|it| format!("claim {}: {};", it.name, it.proposition));
        let read = psi_model(&(INSTANCE.to_owned() + &printed.collect::<String>())).statements;
        statements
            .iter()
            .zip(read)
            .for_each(|(it, read)| assert_eq!(it.proposition, read.proposition));
    }
    assert!(proved.iter().all(|&count| count > 40), "{proved:?}");
}
