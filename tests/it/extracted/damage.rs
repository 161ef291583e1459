//! The kernel and the extracted checker agree, on sound certificates and on damaged ones.

use proptest::prelude::*;
use psicert::extracted;
use psicert::kernel::finite::{Partition, Relation, Strategy};
use psicert::kernel::{self, Certificate, Evidence, Rejection};

use super::{CHECKER, certificate, verify};
use crate::finite::agents::{instance, relation, similar_pair};
use crate::finite::damage::without;
use crate::support::{budget, seeded};

fn each_without<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len().min(3)).map(|index| without(items, index))
}

fn each_zeroed(numbers: &[u32]) -> impl Iterator<Item = Vec<u32>> {
    let others = (0..numbers.len()).filter(|&index| numbers[index] != 0).take(2);
    others.map(|index| [&numbers[..index], &[0], &numbers[index + 1..]].concat())
}

/// The evidence with one pair or play taken out, or one class or rank changed.
fn damaged(evidence: &Evidence) -> Vec<Evidence> {
    match evidence {
        Evidence::Relation(sound) => {
            let pairs = each_without(&sound.pairs).map(|pairs| Relation { pairs, ..sound.clone() });
            pairs.map(Evidence::Relation).collect()
        }
        Evidence::Partition(sound) => {
            let classes =
                each_zeroed(&sound.class).map(|class| Partition { class, ..sound.clone() });
            let ranks = each_zeroed(&sound.rank).map(|rank| Partition { rank, ..sound.clone() });
            classes.chain(ranks).map(Evidence::Partition).collect()
        }
        Evidence::Strategy(sound) => {
            let plays = each_without(&sound.plays).map(|plays| Strategy { plays, ..sound.clone() });
            plays.map(Evidence::Strategy).collect()
        }
        other => panic!("{other:?}"),
    }
}

/// Whether both checkers accept; they must not differ.
fn accepted_by_both(certificate: &Certificate) -> bool {
    match (kernel::verify(certificate, &budget()), verify(certificate)) {
        (Ok(by_kernel), Ok(by_extracted)) if by_kernel.verdict == by_extracted.verdict => true,
        (Err(_), Err(Rejection::Invalid(_))) => false,
        outcomes => panic!("{outcomes:?} on {:?}", certificate.evidence),
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn both_checkers_agree(instance in instance(), (left, right) in similar_pair(), sign in relation()) {
        let sound = certificate(&format!("{instance} claim it: {left} {sign} {right};"));
        prop_assert!(accepted_by_both(&sound));
        for evidence in damaged(&sound.evidence) {
            accepted_by_both(&Certificate { evidence, ..sound.clone() });
        }
    }
}

/// Not one answer at a time: the extracted checker tries a listed path with every label, so it
/// may find that what remains is still a proof where the kernel does not look.
#[test]
fn both_checkers_miss_the_long_answers() {
    let loops =
        "instance pi; Ping(a, b) <= 'a + tau.Pong<a, b>; Pong(a, b) <= 'b + tau.Ping<a, b>;";
    for statement in ["c.Ping<a, b> ~~ c.('a + 'b)", "a(x).tau.'x ~~ a(x).'x"] {
        let mut certificate = certificate(&format!("{loops} claim it: {statement};"));
        match &mut certificate.evidence {
            Evidence::Relation(relation) => relation.answers.clear(),
            Evidence::Partition(partition) => partition.answers.clear(),
            other => panic!("{other:?}"),
        }
        assert!(!accepted_by_both(&certificate), "{statement}");
    }
}

/// The text with one number made one larger, for each number in it.
fn miscounted(text: &str) -> impl Iterator<Item = String> {
    text.match_indices(|digit: char| ('0'..='8').contains(&digit)).map(move |(at, digit)| {
        format!("{}{}{}", &text[..at], char::from(digit.as_bytes()[0] + 1), &text[at + 1..])
    })
}

/// This goes round the elaborator, which would refuse much of it first.
#[test]
fn no_single_edit_makes_elaborated_evidence_fit_a_false_statement() {
    for (statement, sign, other_sign) in [
        ("tau.'a + tau.'b simulates 'a + 'b", "simulates", "~~"),
        ("tau.'a + tau.'b ~~ 'a + 'b", "~~", "simulates"),
        ("a(x).tau.'x ~~ a(x).'x", "~~", "~"),
        ("c.tau.'a ~~ c.'a", "~~", "~"),
        ("(new k)'a<k>.tau.k ~ (new k)'a<k>.k", "~", "~~"),
    ] {
        let sound = certificate(&format!("instance pi; claim it: {statement};"));
        let text = extracted::elaborate(&sound, &budget()).unwrap();
        assert!(CHECKER.run(&[], &text, &budget()).is_ok());
        let (problem, evidence) = text.split_at(text.find("(copies").unwrap());
        let problem = problem.replace(&format!("  {sign}\n"), &format!("  {other_sign}\n"));
        for edited in miscounted(evidence).chain([evidence.to_owned()]) {
            let forged = format!("{problem}{edited}");
            assert!(CHECKER.run(&[], &forged, &budget()).is_err(), "{forged}");
        }
    }
}
