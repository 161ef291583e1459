//! Seeded random networks: psicert against the reference semantics, and against itself.

use std::collections::HashSet;

use itertools::Itertools;
use psicert::limits::Budget;
use psicert::model::{self, Document};
use psicert::semantics::network::{Label, Machine, State};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::holds;
use super::oracle::Oracle;
use super::reference::{Calculus, Network, PLACES, Program};

const CSDT: [Calculus; 2] =
    [Calculus::Csdt { stationary: true }, Calculus::Csdt { stationary: false }];
pub const ALL: [Calculus; 4] = [Calculus::Cmn, Calculus::Bum, CSDT[0], CSDT[1]];
/// The naive oracle takes no more states than this.
const MAX_STATES: usize = 70;

pub fn samples(calculus: Calculus, count: u64) -> impl Iterator<Item = (Program, ChaCha8Rng)> {
    (0..count).map(move |seed| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        (Program::random(calculus, &mut random), random)
    })
}

pub fn network(program: &Program, size: usize, random: &mut ChaCha8Rng) -> Network {
    (0..size).map(|_| program.node(random)).collect()
}

/// Two networks that differ a little, since unrelated ones are nearly always told apart at once.
pub fn neighbours(program: &Program, random: &mut ChaCha8Rng) -> [Network; 2] {
    let left = network(program, random.random_range(1..=2), random);
    let (mut right, other) = (left.clone(), program.node(random));
    match random.random_range(0..5) {
        0 => right[0].process = other.process,
        1 => right[0].at = other.at,
        2 => (right[0].radius, right[0].believes) = (other.radius, other.believes),
        _ if right.len() == 1 => right.push(other),
        _ => right.truncate(1),
    }
    [left, right]
}

fn decide(program: &Program, statement: &str) -> bool {
    let ending = if program.calculus == CSDT[0] { " stationary" } else { "" };
    holds(&format!("{}claim c: {statement}{ending};", program.text()))
}

/// A property test is worth little unless both verdicts are common.
pub fn assert_mixed(verdicts: &[bool]) {
    let proved = verdicts.iter().filter(|&&verdict| verdict).count();
    assert!(proved.min(verdicts.len() - proved) >= 10, "{proved} of {} hold", verdicts.len());
}

#[test]
fn silent_steps_are_the_reductions() {
    for (program, mut random) in
        [Calculus::Cmn, Calculus::Bum].into_iter().flat_map(|it| samples(it, 100))
    {
        let start = network(&program, 4, &mut random);
        let reducts = program.reductions(&start).into_iter().map(|(_, next)| next).unique();
        let claims = [start].into_iter().chain(reducts).enumerate();
        let mut claims =
            claims.map(|(k, it)| format!("claim c{k}: {} ~~ 0;", program.network(&it)));
        let source = format!("{}{}", program.text(), claims.join("\n"));
        let model::Calculus::Network(model) = Document::parse("m.psi", &source).unwrap().calculus
        else {
            panic!("not a network");
        };
        let (budget, scene) = (Budget::unlimited(), &model.statements[0].proposition.scene);
        let networks =
            model.statements.iter().map(|it| (&it.proposition.subject, false)).collect_vec();
        let mut machine = Machine::new(scene, &networks, false, &budget).unwrap();
        let steps = machine.steps(&machine.starts[0].clone()).unwrap();
        let meaning = |state: &State| {
            let locals = state.iter().map(|&id| machine.local(id));
            let offers = |process| scene.library.offers(process, &[], &budget).unwrap();
            locals.map(|it| (offers(&it.process), it.location, it.connected)).collect_vec()
        };
        let silent = steps.iter().filter(|step| step.label == Label::Tau);
        let silent: HashSet<_> = silent.map(|step| meaning(&step.target)).collect();
        assert!(silent == machine.starts[1..].iter().map(meaning).collect(), "{source}");
    }
}

#[test]
fn relations_agree_with_their_definitions() {
    for calculus in ALL {
        let mut verdicts = Vec::new();
        for (program, mut random) in samples(calculus, 200) {
            let [left, right] = neighbours(&program, &mut random);
            let Some(oracle) = Oracle::new(&program, &[&left, &right], MAX_STATES) else {
                continue;
            };
            for (symmetric, sign) in [(true, "~~"), (false, "simulates")] {
                let statement =
                    format!("{} {sign} {}", program.network(&left), program.network(&right));
                let expected =
                    oracle.relation(symmetric).contains(&(oracle.starts[1], oracle.starts[0]));
                assert_eq!(decide(&program, &statement), expected, "{}{statement}", program.text());
                verdicts.push(expected);
            }
        }
        assert_mixed(&verdicts);
    }
}

#[test]
fn properties_agree_with_their_definitions() {
    let mut verdicts = [const { Vec::new() }; 3];
    for (program, mut random) in CSDT.into_iter().flat_map(|it| samples(it, 250)) {
        let subject = network(&program, random.random_range(1..=2), &mut random);
        let Some(oracle) = Oracle::new(&program, &[&subject], MAX_STATES) else { continue };
        let expected = ["inert", "determinate", "confluent"].into_iter().zip(oracle.properties());
        for ((property, expected), verdicts) in expected.zip(&mut verdicts) {
            let statement = format!("{} is {property}", program.network(&subject));
            assert_eq!(decide(&program, &statement), expected, "{}{statement}", program.text());
            verdicts.push(expected);
        }
    }
    verdicts.iter().for_each(|verdicts| assert_mixed(verdicts));
}

#[test]
fn the_order_of_nodes_never_matters() {
    for (program, mut random) in ALL.into_iter().flat_map(|it| samples(it, 25)) {
        let size = if program.calculus == Calculus::Cmn { 3 } else { 2 };
        let nodes = network(&program, size, &mut random);
        let turned = program.network_in_order(&nodes, (1..size).chain([0]));
        assert!(decide(&program, &format!("{} ~~ {turned}", program.network(&nodes))));
    }
}

#[test]
fn forall_agrees_with_concrete_placements() {
    let mut verdicts = Vec::new();
    for (program, mut random) in
        [Calculus::Cmn, Calculus::Bum].into_iter().flat_map(|it| samples(it, 30))
    {
        let [left, right] = neighbours(&program, &mut random).map(|it| program.network(&it));
        let statement = format!("{left} simulates {right}").replace("radius 2", "radius r");
        let everywhere =
            decide(&program, &format!("forall locations {{l0, l1, l2}} radii {{r}}: {statement}"));
        let mut placed = |_| {
            let mut points =
                (0..PLACES).map(|k| format!("l{k} = ({k}/2, {}/2)", random.random_range(0..6)));
            let text =
                program.text().replace("l0 = (0, 0), l1 = (1, 0), l2 = (2, 0)", &points.join(", "));
            let radius = format!("radius {}/2", random.random_range(0..7));
            holds(&format!("{text}claim c: {};", statement.replace("radius r", &radius)))
        };
        // A refutation's own distances are replayed by the kernel, and need not fit in the plane.
        assert!(!everywhere || (0..10).all(&mut placed), "{}{statement}", program.text());
        verdicts.push(everywhere);
    }
    assert_mixed(&verdicts);
}
