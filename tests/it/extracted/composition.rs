//! Compositions, with explicit evidence inside.

use super::verify;
use crate::composition::random::{BROADCAST, UNICAST, source};
use crate::composition::{composed, forgeries};
use crate::support::{certifier, generated, is_acceptance};

#[test]
fn forged_compositions_are_rejected_and_their_twins_accepted() {
    let (accepted, forgeries) = forgeries::twins();
    accepted.iter().for_each(|it| assert!(is_acceptance(verify(it))));
    for (forgery, reason) in forgeries {
        assert!(!is_acceptance(verify(&forgery)), "{reason}");
    }
}

#[test]
fn random_compositions_are_accepted() {
    let sources =
        [UNICAST, BROADCAST].map(|instance| (0..8).map(move |seed| source(instance, false, seed)));
    let families = [["philosophers", "6"], ["election", "4"], ["protocols", "3"], ["mutex", "4"]];
    let families = families.map(|arguments| generated("reductions.py", &arguments));
    for source in sources.into_iter().flatten().chain(families) {
        let certificate = composed(&certifier(&source)).unwrap();
        verify(&certificate).unwrap_or_else(|why| panic!("{why}\n{source}"));
    }
}
