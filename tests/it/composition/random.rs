//! Composition against the search that reduces nothing, on random systems.

use itertools::Itertools;
use psicert::kernel::{self, Verdict};
use psicert::model::Proposition;
use psicert::search::finite::{Samples, refute};
use psicert::search::{Conclusion, reach};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::composed;
use crate::finite::agents::TWO_MEDIA;
use crate::support::{Grammar, budget, certifier, expand};

pub const UNICAST: &str = "instance pi; sort Bit = 0..1;";
pub const BROADCAST: &str = "instance broadcast_pi; sort Bit = 0..1;";

/// Bodies over the channels `i`, `o` and `e`. `$N` goes on in a state of the same component.
const SIGNALS: Grammar = &[
    ('B', &["$P", "$P", "$P + $P", "tau.$N + $P"]),
    ('P', &["$A.$N", "$A.$A.$N", "i(v: Bit).'o<v>.$N", "i(v: Bit).if v = 1 then $A.$N else $N"]),
    ('A', &["tau", "tau", "i", "i", "'o", "'o", "'o<1>", "'e", "e", "'i", "o"]),
    ('N', &["@0<i, o, e>", "@0<i, o, e>", "@1<i, o, e>", "@1<i, o, e>", "@1<o, i, e>", "0"]),
];

/// Some of these only pass names on, and some look at them or make them.
const NAMES: Grammar = &[
    ('B', &["i(x).$P", "i(x).$P", "i(x).tau.$P"]),
    ('P', &["'o<x>.$N", "'o<x>.$N", "tau.'o<x>.$N", "('o<x>.$N + tau.$N)", "'o<x>.'o<x>.$N", "$I"]),
    ('I', &["(if x = e then 'o<x>.$N)", "'x<e>.$N", "(new y)'o<y>.$N"]),
    ('N', &["@0<i, o, e>", "@1<i, o, e>", "0"]),
];

/// A statement about a random system. A comparison is with the same system, changed a little.
pub fn source(instance: &str, passes_names: bool, seed: u64) -> String {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let grammar = if passes_names { NAMES } else { SIGNALS };
    let mut lines = vec![instance.to_owned()];
    for kind in ["P", "Q", "R"] {
        let bodies = [(); 2].map(|()| expand(grammar, "$B", random));
        // The twin has one more silent step, which may or may not be inert.
        let slower = match random.random_bool(0.7) {
            true => bodies[0].replacen('@', "tau.@", 1),
            false => format!("tau.@1<i, o, e> + {}", bodies[0]),
        };
        for (name, first) in [(kind.to_owned(), &bodies[0]), (format!("Slow{kind}"), &slower)] {
            lines.push(
                format!("@0(i, o, e) <= {first}; @1(i, o, e) <= {};", bodies[1])
                    .replace('@', &name),
            );
        }
    }
    let count = random.random_range(2..=if passes_names { 3 } else { 4 });
    let parts = (0..count).map(|at| {
        let (kind, extra) = (["P", "Q", "R"].choose(random), ["a", "a", "s", "c1"].choose(random));
        format!("{}0<c{at}, c{}, {}>", kind.unwrap(), at + 1, extra.unwrap())
    });
    let mut parts = parts.collect_vec();
    let private = (1..count).map(|at| format!("c{at}")).join(", ");
    let system = |parts: &[String]| format!("(new s, {private})({})", parts.join(" | "));
    let left = system(&parts);
    parts[random.random_range(0..count)].insert_str(0, "Slow");
    parts.rotate_left(1);
    lines.push(match random.random_range(0..4) {
        0 if !passes_names => format!("claim it: ('c0 | {left}) reaches 'a<>;"),
        1 => format!("claim it: {left} simulates {};", system(&parts)),
        _ => format!("claim it: {left} ~~ {};", system(&parts)),
    });
    lines.join("\n")
}

/// How many statements composition proved, and how many it refuted.
fn agreements(instance: &str, passes_names: bool, seeds: u64) -> [usize; 2] {
    let mut counts = [0, 0];
    for source in (0..seeds).map(|seed| source(instance, passes_names, seed)) {
        let certifier = certifier(&source);
        let unreduced = certifier.with_context(&budget(), |context| {
            match &context.model.statements[0].proposition {
                Proposition::Behaves(behaviour, sides) => {
                    refute(context, *behaviour, sides, &Samples::default(), 50_000)
                }
                Proposition::Reaches(goal) => reach::decide(context, goal).map(Some),
                _ => unreachable!("no such statement is made"),
            }
        });
        let Some(Conclusion::Decided(expected, _)) = unreduced.unwrap().map(|it| it.conclusion)
        else {
            continue;
        };
        let Some(certificate) = composed(&certifier) else { continue };
        assert_eq!(certificate.verdict, expected, "{source}");
        kernel::verify(&certificate, &budget()).unwrap_or_else(|why| panic!("{why}\n{source}"));
        counts[usize::from(expected == Verdict::Refuted)] += 1;
    }
    counts
}

#[track_caller]
fn assert_both_verdicts(counts: [usize; 2], least: usize) {
    assert!(counts.iter().all(|&count| count >= least), "proved and refuted: {counts:?}");
}

#[test]
fn handshakes_compose() {
    assert_both_verdicts(agreements(UNICAST, false, 40), 5);
}

#[test]
fn broadcasts_compose() {
    assert_both_verdicts(agreements(BROADCAST, false, 40), 5);
}

/// Here a prefix has two media, so some quotients are wrong and must be set aside.
#[test]
fn channels_of_both_kinds_compose() {
    assert_both_verdicts(agreements(TWO_MEDIA, false, 20), 1);
}

#[test]
fn groups_that_pass_names_compose() {
    assert_both_verdicts(agreements(UNICAST, true, 16), 1);
}
