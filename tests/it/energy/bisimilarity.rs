//! Probabilistic bisimilarity and the energy preorder.

use psicert::limits::Undecided;

use super::{holds, random, value};
use crate::support::{certifier, certify};

const WORLD: &str = "calculus pebum;
    sort Bit = 0..1;
    locations { s = (0, 0), t = (0, 10), a = (10, 0), b = (20, 0), z = (30, 0), near = (0, 1) };
    chain Even { s -> {a: 1/3, b: 1/3, z: 1/3} };
    chain Staged { s -> {a: 1/3, t: 2/3}, t -> {b: 1/2, z: 1/2} };
    chain Retry { s -> {a: 1/6, b: 1/6, z: 1/6, t: 1/2}, t -> {s: 1} };
    Hello(c) <= 'c to {a, b, z} radius 0;
    schedulers Closed { closed; }";

fn roaming(chain: &str) -> String {
    format!("n[Hello<c>]{{at s, radius 0, moves {chain}}}")
}

#[test]
fn a_step_is_answered_by_any_number_of_steps_with_the_same_probabilities() {
    assert!(holds(WORLD, &format!("{} ~~ {}", roaming("Even"), roaming("Retry"))));
    // After its first step `Staged` may be where `a` is out of the question, and the rest open.
    assert!(!holds(WORLD, &format!("{} ~~ {}", roaming("Even"), roaming("Staged"))));
}

#[test]
fn a_wider_send_answers_a_narrower_one_that_looks_the_same_there() {
    let node = |process: &str| format!("n[{process}]{{at s, radius 1}}");
    let same = |wide: &str, narrow: &str| {
        holds(WORLD, &format!("{} ~~ {}", node(&format!("{wide} + {narrow}")), node(wide)))
    };
    assert!(same("'c to all radius 1", "'c to all radius 0"));
    assert!(!same("'c to {near} radius 1", "'c to all radius 0"));
    assert!(!same("'c to all radius 1", "'c to {near} radius 1"));
}

#[test]
fn inputs_from_outside_count_unless_the_schedulers_are_closed() {
    let statement = "n[c(x: Bit).'d to all radius 0]{at s, radius 0} ~~ 0";
    assert!(!holds(WORLD, statement));
    assert!(holds(WORLD, &format!("{statement} under Closed")));
}

#[test]
fn an_input_of_infinitely_many_values_is_not_decided() {
    let source = format!("{WORLD} claim it: n[c(x: int)]{{at s, radius 0}} ~~ 0;");
    let reason = certify(&certifier(&source), "it").unwrap_err();
    assert!(matches!(&reason, Undecided::Because(why) if why.contains("finite")), "{reason}");
}

#[test]
fn below_needs_both_bisimilarity_and_the_costs() {
    let costing =
        |r| format!("(new d)n['d to all radius {r}.'c to all radius 0]{{at s, radius 9}}");
    assert!(holds(WORLD, &format!("{} below {} for barb c", costing(2), costing(2))));
    assert!(!holds(WORLD, &format!("{} below {} for n at s, barb c", costing(3), costing(2))));
    assert!(!holds(WORLD, &format!("n[0]{{at s, radius 0}} below {} for n at s", costing(2))));
}

#[test]
fn random_pairs_are_decided_symmetrically_and_bisimilar_ones_reach_the_same_barbs() {
    let mut verdicts = [0; 2];
    for seed in 0..80 {
        let model = random::model(seed, seed % 2 == 0);
        let related = holds(&model, "M<c, d> ~~ N<c, d> under F");
        assert_eq!(holds(&model, "N<c, d> ~~ M<c, d> under F"), related, "{model}");
        let busy = "M<c, d> ~~ M<c, d> | busy[tau]{at u, radius 0} under F";
        assert!(model.contains("priority") || model.contains("before") || holds(&model, busy));
        let reach = |name| value(&model, &format!("max prob({name}<c, d>, barb c<1>)"), "under F");
        assert!(!related || reach("M") == reach("N"), "{model}");
        verdicts[usize::from(related)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count >= 5), "{verdicts:?}");
}
