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
    let endless = estimate(RETRIES, "mean prob(n[0]{at s, radius 0, moves J}, barb ok)", 0);
    assert!(endless.unwrap_err().to_string().contains("still going after 1000000 steps"));
    let costless = estimate(RETRIES, "mean cost(0, barb ok)", 0);
    assert!(costless.unwrap_err().to_string().contains("0 of 10000 runs"));
}
