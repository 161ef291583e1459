//! Seeded random tests, against the laws as written and against the explicit game.

use psicert::kernel::Verdict;
use psicert::kernel::laws::canonical::{Rearrangement, canonical_form};
use psicert::kernel::laws::plainly;
use psicert::kernel::laws::substitution::{BISIMILAR, Substitutable};
use psicert::limits::with_deep_stack;
use psicert::model::{Agent, Behaviour, Comparand, Form, Proposition};
use psicert::search::laws::validation::Generator;
use psicert::search::{Conclusion, finite};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Bench;
use super::shuffling::Shuffler;

const PI: &str = "instance pi;
    Tick(a) <= 'a.Tick<a>;
    Forget(a, b) <= a(x).Forget<x, a> + tau;
    Pair(a, b) <= (new k)('a<k> | k.'b);
    Drop(a) <= 0;";
const TABLES: &str = "instance linked {
      default name;
      table link(A, B);
      condition A -< A if A is name;
      condition A >- A if link(A, A);
      condition Link(A, B) if link(A, B);
    }";

fn random_agent(bench: &Bench, random: &mut ChaCha8Rng, size: u32, replications: u32) -> Agent {
    let mut generator = Generator::new(bench.model(), random);
    generator.replications = replications;
    generator.agent(size)
}

/// Text over so few pieces that replications overlap, nest and share names.
fn tangled(random: &mut ChaCha8Rng, depth: u32) -> String {
    let name = |random: &mut ChaCha8Rng| *["a", "b"].choose(random).unwrap();
    let (one, other) = (name(random), name(random));
    match if depth == 0 { random.random_range(0..8) } else { random.random_range(8..20) } {
        0..=3 => format!("'{one}"),
        4 => format!("'{one}<{other}>"),
        5 => format!("{}<{one}>", ["Tick", "Drop"].choose(random).unwrap()),
        6 | 7 => format!("{}<{one}, {other}>", ["Forget", "Pair"].choose(random).unwrap()),
        8..=10 => format!("!{}", tangled(random, depth - 1)),
        11..=12 => format!("(new {one}){}", tangled(random, depth - 1)),
        13 => format!("{one}({other}).{}", tangled(random, depth - 1)),
        14 => format!("({} + {})", tangled(random, depth - 1), tangled(random, depth / 2)),
        _ => format!("({} | {})", tangled(random, depth - 1), tangled(random, depth / 2)),
    }
}

fn shuffled(bench: &Bench, random: &mut ChaCha8Rng, agent: &Agent) -> Agent {
    Shuffler { model: bench.model(), random, names: 0 }.shuffle(agent, 40)
}

fn by_game(bench: &Bench, behaviour: Behaviour, comparand: &Comparand) -> Option<Verdict> {
    match finite::decide_briefly(bench.context(), behaviour, comparand).ok()??.conclusion {
        Conclusion::Decided(verdict, _) => Some(verdict),
        Conclusion::Estimated { .. } => None,
    }
}

fn for_seeds(seeds: u64, test: impl Fn(&mut ChaCha8Rng) -> bool + Sync) -> usize {
    with_deep_stack(|| {
        (0..seeds).filter(|&seed| test(&mut ChaCha8Rng::seed_from_u64(seed))).count()
    })
}

#[test]
fn random_uses_of_the_laws_keep_the_canonical_form() {
    for bench in [PI, TABLES].map(Bench::new) {
        let changed = for_seeds(300, |random| {
            let agent = random_agent(&bench, random, 12, 0);
            let other = shuffled(&bench, random, &agent);
            let form = |agent| canonical_form(bench.context(), agent, Rearrangement::Case).unwrap();
            assert!(form(&agent) == form(&other), "{agent} and {other}");
            agent != other
        });
        assert!(changed > 280, "{changed}");
    }
}

#[test]
fn agents_that_the_laws_relate_are_never_refuted_and_nearly_always_joined() {
    let bench = Bench::new(PI);
    let proved = for_seeds(400, |random| {
        let agent = bench.agent(&tangled(random, 4));
        let (left, right) = (shuffled(&bench, random, &agent), shuffled(&bench, random, &agent));
        let verdict = bench.structurally(&left, &right);
        assert_ne!(verdict, Some(Verdict::Refuted), "{left} == {right}");
        verdict.is_some()
    });
    assert!(proved >= 396, "{proved}");
}

#[test]
fn structural_congruence_implies_strong_congruence_which_implies_bisimilarity() {
    for bench in ["instance pi;", "instance broadcast_pi;"].map(Bench::new) {
        let congruent = for_seeds(150, |random| {
            let left = random_agent(&bench, random, 3, 0);
            let right = if random.random_bool(0.4) {
                shuffled(&bench, random, &left)
            } else {
                random_agent(&bench, random, 2, 0)
            };
            let comparand = plainly(&left, &right);
            let sides = Substitutable::new(&bench.model().data, &comparand).unwrap();
            let in_each_case =
                |values: &Vec<_>| by_game(&bench, BISIMILAR, &sides.substituted(values)).unwrap();
            let expected = sides
                .cases()
                .unwrap()
                .iter()
                .map(in_each_case)
                .find(|&verdict| verdict == Verdict::Refuted);
            let congruent = bench.by_laws(&Proposition::StronglyCongruent(comparand.clone()));
            assert_eq!(congruent, expected.or(Some(Verdict::Proved)), "{left} ~= {right}");
            let holds = [
                bench.structurally(&left, &right),
                congruent,
                by_game(&bench, BISIMILAR, &comparand),
            ];
            assert!(
                holds.map(|verdict| verdict.unwrap() == Verdict::Proved).is_sorted(),
                "{left} and {right}: {holds:?}"
            );
            expected.is_none()
        });
        assert!((30..120).contains(&congruent), "{congruent}");
    }
}

#[test]
fn the_game_refutes_nothing_that_is_proved_up_to_context() {
    let bench = Bench::new("instance pi;");
    let replicate = |agent: &Agent| Agent::from(Form::Replicate(agent.clone()));
    let proved = for_seeds(60, |random| {
        let (one, other) = (random_agent(&bench, random, 2, 0), random_agent(&bench, random, 2, 0));
        let both = Agent::par(one.clone(), other.clone());
        let shapes = [
            [replicate(&both), Agent::par(replicate(&one), replicate(&other))],
            [replicate(&replicate(&one)), replicate(&one)],
            [Agent::par(replicate(&one), replicate(&other)), replicate(&one)],
            [Agent::par(replicate(&one), other.clone()), replicate(&one)],
        ];
        let ([left, right], symmetric) = (shapes.choose(random).unwrap(), random.random_bool(0.7));
        let (behaviour, comparand) = (Behaviour { weak: false, symmetric }, plainly(left, right));
        let is_proved = bench.by_laws(&Proposition::Behaves(behaviour, comparand.clone()))
            == Some(Verdict::Proved);
        assert!(
            !is_proved || by_game(&bench, behaviour, &comparand) != Some(Verdict::Refuted),
            "{left} and {right}"
        );
        is_proved
    });
    assert!((25..55).contains(&proved), "{proved}");
}
