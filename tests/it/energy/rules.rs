//! Each rule and scheduler clause, on a network whose answer can be worked out by hand.

use super::{holds, value};

const WORLD: &str = "calculus pebum;
    const r = 5, twice = 2 * r, p = 1/3;
    constructor pair/2;
    locations { o = (0, 0), k = (3, 4), far = (3, 5) };
    chain J { o -> {o: 1 - p, far: p} };
    Ping(c) <= 'c to all radius r;
    Echo(c, ok) <= c.'ok to all radius 0;
    Pair(c, ok) <= n[Ping<c>]{at o, radius 5} | m[Echo<c, ok>]{at k, radius 0};
    schedulers Sure { lossless; }
    schedulers Late { lossless; priority c > tau; }
    schedulers Sender { lossless; move sender before c; }
    schedulers All { lossless; move all before c; }";

#[track_caller]
fn check(query: &str, rest: &str, expected: &str) {
    assert_eq!(value(WORLD, query, rest).to_string(), expected, "{query} {rest}");
}

#[test]
fn a_send_reaches_any_subset_of_the_listeners_within_its_radius() {
    check("min prob(Pair<c, ok>, barb ok)", "", "0");
    check("mean prob(Pair<c, ok>, barb ok)", "", "1/2");
    check("min prob(Pair<c, ok>, barb ok)", "under Sure", "1");
    check("max prob(Pair<c, ok>, barb ok)", "with r = 4", "0");
    let unaddressed = "n['c to {} radius 5]{at o, radius 5} | m[Echo<c, ok>]{at k, radius 0}";
    check(&format!("min cost({unaddressed}, barb ok)"), "under Sure", "5");
}

#[test]
fn an_output_beyond_the_radius_of_its_node_never_fires() {
    check("max prob(Pair<c, ok>, barb c)", "with r = 6", "0");
    let stuck = "n[Ping<c> + tau.'ok to all radius 0]{at o, radius 4}";
    check(&format!("min prob({stuck}, barb ok)"), "under Late", "1");
}

#[test]
fn the_mean_counts_each_choice_of_prefixes() {
    let twice = "n[Ping<c>]{at o, radius 5} | m[Echo<c, ok> + Echo<c, ok>]{at k, radius 0}";
    check(&format!("mean prob({twice}, barb ok)"), "", "2/3");
    check(&format!("mean prob({twice} | t[tau]{{at o, radius 0}}, barb ok)"), "", "2/3");
    let racing = "n[Ping<c> + tau]{at o, radius 5} | m[Echo<c, ok>]{at k, radius 0}";
    check(&format!("mean prob({racing}, barb ok)"), "", "1/3");
    check(&format!("mean prob({racing}, barb ok)"), "under Late", "1");
}

#[test]
fn what_priority_does_not_list_is_in_the_first_level() {
    let network = "n['d to all radius 0 + tau.'ok to all radius 0]{at o, radius 0}";
    check(&format!("max prob({network}, barb ok)"), "under Late", "0");
}

#[test]
fn a_move_clause_moves_the_sender_or_all_and_nothing_else() {
    let network = "n[Ping<c>]{at o, radius 5} | m[Echo<c, ok>]{at o, radius 0, moves J}";
    check(&format!("max prob({network}, m at far)"), "", "1");
    check(&format!("max prob({network}, m at far)"), "under Sender", "0");
    check(&format!("min prob({network}, barb ok)"), "under All", "2/3");
    check(&format!("min prob((new c)({network}), barb ok)"), "under All with p = 1/4", "3/4");
}

#[test]
fn a_barb_needs_a_free_channel_and_addressed_locations_in_range() {
    let sender = "n['c<pair(1, 2)> to {k, far} radius 5]{at o, radius 5}";
    for (barb, expected) in [
        ("c", "1"),
        ("c<pair(1, 1 + 1)> at {k}", "1"),
        ("c<>", "0"),
        ("c at {o}", "0"),
        ("c at {k, far}", "0"),
    ] {
        check(&format!("max prob({sender}, barb {barb})"), "", expected);
    }
    check(&format!("max prob((new c){sender}, barb c)"), "", "0");
}

#[test]
fn conditions_are_resolved_once() {
    let network = "n[if here = far then Ping<c>]{at o, radius 5, moves J}";
    check(&format!("max prob({network}, barb c)"), "", "0");
    let later = "n[tau.if ypos(here) = 5 then Ping<c>]{at o, radius 5, moves J}";
    check(&format!("max prob({later}, barb c)"), "", "1");
}

#[test]
fn an_input_receives_only_what_matches_its_pattern() {
    for (input, expected) in [("c(\\x)pair(x, x)", "0"), ("c(\\x)pair(x, r - 3)", "1")] {
        let sender = "n['c<pair(1, 2)> to all radius 0]{at o, radius 0}";
        let network = format!("{sender} | m[{input}.'ok to all radius 0]{{at o, radius 0}}");
        check(&format!("max prob({network}, barb ok)"), "", expected);
    }
}

#[test]
fn later_constants_follow_an_overridden_one() {
    assert!(holds(WORLD, "min cost(Pair<c, ok>, barb ok) = twice / 2 under Sure"));
    assert!(holds(
        WORLD,
        "min cost(Pair<c, ok>, barb ok) < twice - 6 under Sure with r = 5 + 0, twice = 12"
    ));
    assert!(holds(WORLD, "max prob(0, barb ok) = twice - 14 with r = 7"));
    assert!(holds(WORLD, "min cost(0, barb ok) >= inf"));
}
