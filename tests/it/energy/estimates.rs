//! Simulation.

use psicert::certify::{Outcome, Report};
use psicert::limits::Undecided;
use psicert::model::energy::Quantity;
use psicert::search::Options;

use super::{random, value};
use crate::support::{budget, certifier};

const RETRIES: &str = "calculus pebum;
    locations { s = (20, 0), near = (0, 0), k = (3, 4) };
    chain J { s -> {s: 2/3, near: 1/3} };
    Ping(c, i) <= if i > 0 then 'c to {k} radius 5.Ping<c, i - 1>;
    Net(ok) <= (new c)(n[Ping<c, 4>]{at s, radius 5, moves J} | m[c.'ok to all radius 0]{at k, radius 0});
    schedulers F { move sender before c; }";

fn estimate(declarations: &str, statement: &str, seed: u64) -> Result<Report, Undecided> {
    let source = format!("{declarations}\nestimate it: {statement};");
    certifier(&source).certify("it", &Options { seed }, &budget())
}

fn interval(report: &Report) -> [f64; 2] {
    [0, 1].map(|end| report.details["interval"][end].as_f64().unwrap())
}

fn covers(report: &Report, exact: &Quantity) -> bool {
    let [low, high] = interval(report);
    (low..=high).contains(&exact.approximate())
}

#[test]
fn intervals_cover_the_exact_value_at_about_their_stated_rate() {
    for query in ["mean prob(Net<ok>, barb ok)", "mean cost(Net<ok>, barb ok)"] {
        let exact = value(RETRIES, query, "under F");
        let statement = format!("{query} runs 200 under F");
        let covering = |seed: &u64| covers(&estimate(RETRIES, &statement, *seed).unwrap(), &exact);
        // 380 are expected, with a standard deviation of 4.4.
        let covered = (0..400).filter(covering).count();
        assert!((366..=394).contains(&covered), "{query}: {covered} of 400");
    }
}

#[test]
fn simulation_and_the_exact_solver_agree_on_random_models() {
    let (mut uncertain, mut missed) = (0, 0);
    for seed in 0..150 {
        let (model, query) = (random::model(seed, false), "mean prob(M<c, d>, H)");
        let exact = value(&model, query, "under F");
        let report = estimate(&model, &format!("{query} runs 400 under F"), seed).unwrap();
        uncertain += usize::from(exact != Quantity::ZERO && exact != Quantity::ONE);
        missed += usize::from(!covers(&report, &exact));
    }
    assert!(uncertain >= 20 && missed * 7 <= uncertain, "{missed} of {uncertain} missed");
}

#[test]
fn the_interval_for_a_probability_is_wilsons() {
    let report = estimate(RETRIES, "mean prob(0, barb ok) runs 10", 0).unwrap();
    let [low, high] = interval(&report);
    assert!(low == 0.0 && (high - 0.277_532_8).abs() < 1e-7, "{low} to {high}");
}

#[test]
fn an_estimate_is_as_stated_if_its_whole_interval_is_in_the_range() {
    for (range, expected) in [("[0, 28/100]", true), ("[0, inf]", true), ("[0, 27/100]", false)] {
        let report = estimate(RETRIES, &format!("mean prob(0, barb ok) in {range} runs 10"), 0);
        let Outcome::Estimated { as_stated } = report.unwrap().outcome else { panic!("certified") };
        assert_eq!(as_stated, expected, "{range}");
    }
}

#[test]
fn endless_runs_and_missing_costs_give_no_estimate() {
    let slow = format!("{RETRIES} chain Slow {{ s -> {{s: 1 - 1e-30, k: 1e-30}} }};");
    let endless = estimate(&slow, "mean prob(n[0]{at s, radius 0, moves Slow}, n at k)", 0);
    assert!(endless.unwrap_err().to_string().contains("still going after 1000000 steps"));
    let costless = estimate(RETRIES, "mean cost(0, barb ok)", 0);
    assert!(costless.unwrap_err().to_string().contains("0 of 10000 runs"));
}

#[test]
fn a_run_that_can_no_longer_reach_the_target_is_a_miss() {
    let declarations = format!(
        "{RETRIES}
        chain Lost {{ k -> {{k: 1/3, near: 1/3, s: 1/3}} }};
        chain Roam {{ s -> {{s: 1/2, k: 1/2}}, k -> {{near: 1}}, near -> {{s: 1}} }};
        Retry(c) <= 'c to all radius 0.Retry<c>;
        Coin(ok) <= tau + tau.'ok to all radius 0;
        Starve(c, ok) <= tau.'ok to all radius 0 + tau.Busy<c, ok>;
        Busy(c, ok) <= 'c to all radius 0.Busy<c, ok> + 'ok to all radius 0;
        schedulers Rank {{ priority c > ok; }}"
    );
    let movers: String =
        (0..30).map(|n| format!("| m{n}[0]{{at s, radius 0, moves Roam}}")).collect();
    for query in [
        "(n[Retry<c>]{at k, radius 0, moves Lost}, n at near) runs 400".to_owned(),
        "(n[Retry<c>]{at k, radius 0, moves Lost}, not (n at k or n at s)) runs 400".to_owned(),
        format!("(n[Coin<ok>]{{at k, radius 0}} {movers}, barb ok) runs 400"),
        "(n[Starve<c, ok>]{at k, radius 0}, barb ok) runs 400 under Rank".to_owned(),
    ] {
        let report = estimate(&declarations, &format!("mean prob{query}"), 0).unwrap();
        assert!(covers(&report, &"1/2".parse().unwrap()), "{query}: {:?}", report.explanation);
    }
}

#[test]
fn a_long_run_that_can_still_reach_the_target_goes_on() {
    let slow = format!("{RETRIES} chain Slow {{ s -> {{s: 0.999, k: 0.001}} }};");
    let query = "mean prob(n[0]{at s, radius 0, moves Slow}, n at k) runs 20";
    assert_eq!(estimate(&slow, query, 0).unwrap().details["estimate"], 1.0);
}

#[test]
fn an_interval_for_a_cost_is_not_negative_and_says_when_not_to_trust_it() {
    let rare = "calculus pebum; const p = 0;
        locations { k = (0, 0), good = (1, 0), bad = (2, 0) };
        chain J { k -> {good: 1 - p, bad: p} };
        schedulers F { move sender before c; }
        Net(ok) <= (new c, e) n['c to {} radius 1.if here = bad
            then 'e to {} radius 1000000.'ok to all radius 0
            else 'ok to all radius 0]{at k, radius 1000000, moves J};";
    let report =
        |rest: &str, seed| estimate(rare, &format!("mean cost(Net<ok>, barb ok) {rest}"), seed);
    let note = |rest| {
        let report = report(rest, 0).unwrap();
        let note = report.details.get("note").map_or("", |note| note.as_str().unwrap()).to_owned();
        assert!(report.explanation.last().unwrap().ends_with(&note));
        note
    };
    assert!(note("runs 100 under F with p = 1e-9").contains("all runs cost the same"));
    assert!(note("runs 1000 under F with p = 3e-3").contains("a handful of runs"));
    assert_eq!(note("runs 1000 under F with p = 1/2"), "");
    assert_eq!(note("runs 100 under F with p = 0"), "");
    let lows =
        (0..8).map(|seed| interval(&report("runs 10 under F with p = 0.1", seed).unwrap())[0]);
    assert_eq!(lows.reduce(f64::min), Some(0.0));
}
