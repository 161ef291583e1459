//! Shapes on which a quadratic step, in the search or in either checker, would never end.

use psicert::kernel::Verdict;

use super::{Files, aldebaran};
use crate::extracted;

const STATES: usize = 40_000;

fn assert_decided(files: &Files, relation: &str, verdict: Verdict) {
    let compared = files.compare(relation, &[]);
    assert_eq!(compared.status, i32::from(verdict == Verdict::Refuted), "{compared:?}");
    assert_eq!(extracted::verify(&files.certificate("main")).unwrap().verdict, verdict);
}

#[test]
fn chains_that_differ_at_their_ends_are_told_apart() {
    let files = Files::of_runs(&vec!["a"; STATES], &vec!["a"; STATES - 1]);
    assert_decided(&files, "weak", Verdict::Refuted);
    assert_decided(&files, "strong", Verdict::Refuted);
    assert_decided(&files, "strongly-simulates", Verdict::Proved);
}

#[test]
fn a_silent_cycle_offers_the_labels_of_all_its_states() {
    let labels: Vec<String> =
        (0..STATES).map(|number| format!("deliver(packet({number}))")).collect();
    let on_cycle = labels
        .iter()
        .zip(0..)
        .flat_map(|(label, at)| [(at, label.as_str(), at), (at, "tau", (at + 1) % STATES)]);
    let at_once = labels.iter().map(|label| (0, label.as_str(), 0));
    let files = Files::new(aldebaran(STATES, on_cycle), aldebaran(1, at_once));
    assert_decided(&files, "weak", Verdict::Proved);
    assert_decided(&files, "strong", Verdict::Refuted);
}
