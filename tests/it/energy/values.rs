//! Laws of the exact probabilities and costs.

use proptest::prelude::*;
use psicert::model::energy::Quantity;

use super::{holds, random, value};
use crate::support::seeded;

fn values(model: &str, measure: &str) -> [Quantity; 3] {
    let query = |aggregate| format!("{aggregate} {measure}(M<c, d>, H)");
    ["min", "mean", "max"].map(|aggregate| value(model, &query(aggregate), "under F"))
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn the_mean_lies_between_the_extremes(seed: u64, recursive: bool) {
        let model = random::model(seed, recursive);
        let [least, mean, most] = values(&model, "prob");
        prop_assert!(least <= mean && mean <= most && most <= Quantity::ONE, "{model}");
        let [cheapest, usual, dearest] = values(&model, "cost");
        prop_assert_eq!(cheapest == Quantity::Infinite, most < Quantity::ONE);
        prop_assert_eq!(dearest == Quantity::Infinite, least < Quantity::ONE);
        prop_assert_eq!(usual == Quantity::Infinite, mean == Quantity::ZERO);
        prop_assert!(mean < Quantity::ONE || (cheapest <= usual && usual <= dearest), "{model}");
    }
}

/// Floating point cannot tell the two ways apart, and takes the loop for one without an exit.
#[test]
fn differences_below_rounding_decide() {
    let model = "calculus pebum;
        const e = 1/1000000000000000000000000000000;
        locations { s = (0, 0), t = (1, 0), good = (2, 0), bad = (3, 0) };
        chain J { s -> {t: 1 - e, good: e/2, bad: e/2}, t -> {s: 1} };
        chain K { s -> {t: 1 - e, good: e/2 + e*e, bad: e/2 - e*e}, t -> {s: 1} };
        Go(c) <= 'c to all radius 1.Go<c>;
        Net(c) <= j[Go<c>]{at s, radius 1, moves J} | k[Go<c>]{at s, radius 1, moves K};
        target Ended = j at good or j at bad or k at good or k at bad;
        schedulers F { move sender before c; }";
    let first_good = "prob(Net<c>, j at good and not k at good and not k at bad)";
    assert_eq!(value(model, &format!("max {first_good}"), "under F").to_string(), "1/2");
    // The first try is free, the second costs 1 by the other node, and each further one costs 2.
    let cost = "min cost(Net<c>, Ended) = (1 - e) + 2 * (1 - e) * (1 - e) / e under F";
    assert!(holds(model, cost));
}
