//! `==` as graph isomorphism: against brute force, and on graphs with many automorphisms.

use itertools::Itertools;
use psicert::kernel::Verdict;
use psicert::model::Agent;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Bench;
use super::graphs::graphs;

type Edges = Vec<(usize, usize)>;

/// The graph with its names and edges in a random order. `wrap` is put around the edges.
fn drawn(bench: &Bench, edges: &Edges, wrap: &str, random: &mut ChaCha8Rng) -> Agent {
    let mut names = edges
        .iter()
        .flat_map(|edge| [edge.0, edge.1])
        .unique()
        .map(|name| format!("n{name}"))
        .collect_vec();
    let mut outputs = edges.iter().map(|(from, to)| format!("'k<n{from}, n{to}>")).collect_vec();
    names.shuffle(random);
    outputs.shuffle(random);
    bench.agent(&format!("(new {}){wrap}({})", names.join(", "), outputs.join(" | ")))
}

fn edges_where(names: usize, is_edge: impl Fn(usize, usize) -> bool) -> Edges {
    (0..names)
        .cartesian_product(0..names)
        .filter(|&(from, to)| from != to && is_edge(from, to))
        .collect()
}

#[test]
fn small_regular_graphs_are_congruent_just_if_isomorphic() {
    let (bench, mut random) = (Bench::new("instance pi;"), ChaCha8Rng::seed_from_u64(1));
    let mut isomorphic = 0;
    for _ in 0..300 {
        let (names, degree) = (random.random_range(3..=6), random.random_range(1..=2));
        let mut graph = || -> Edges {
            let layer = |_| {
                let mut targets = (0..names).collect_vec();
                targets.shuffle(&mut random);
                targets.into_iter().enumerate()
            };
            (0..degree).flat_map(layer).sorted().collect()
        };
        let (one, other) = (graph(), graph());
        let maps = |map: Vec<usize>| {
            one.iter().map(|edge| (map[edge.0], map[edge.1])).sorted().eq(other.iter().copied())
        };
        let expected = if (0..names).permutations(names).any(maps) {
            Verdict::Proved
        } else {
            Verdict::Refuted
        };
        isomorphic += usize::from(expected == Verdict::Proved);
        let [left, right] = [&one, &other].map(|edges| drawn(&bench, edges, "", &mut random));
        assert_eq!(bench.structurally(&left, &right), Some(expected), "{left} == {right}");
    }
    assert!((30..270).contains(&isomorphic), "{isomorphic}");
}

#[test]
fn highly_symmetric_graphs_are_told_apart_and_recognised() {
    let (bench, mut random) = (Bench::new("instance pi;"), ChaCha8Rng::seed_from_u64(1));
    let offset =
        |from: usize, to: usize| ((4 + to / 4 - from / 4) % 4, (4 + to % 4 - from % 4) % 4);
    let families = [
        // The rook's graph and Shrikhande's are strongly regular, with the same parameters.
        edges_where(16, |from, to| from / 4 == to / 4 || from % 4 == to % 4),
        edges_where(16, |from, to| {
            matches!(offset(from, to), (0, 1 | 3) | (1 | 3, 0) | (1, 1) | (3, 3))
        }),
        edges_where(16, |_, _| true),
        edges_where(18, |from, to| from / 3 != to / 3),
        edges_where(32, |from, to| (from ^ to).is_power_of_two()),
        edges_where(120, |from, to| to == (from + 1) % 120),
        edges_where(120, |from, to| to == from / 3 * 3 + (from + 1) % 3),
    ];
    for wrap in ["", "!go."] {
        for (index, edges) in families.iter().enumerate() {
            let next = &families[(index + 1) % families.len()];
            let [one, copy, other] =
                [edges, edges, next].map(|edges| drawn(&bench, edges, wrap, &mut random));
            assert_eq!(bench.structurally(&one, &copy), Some(Verdict::Proved), "family {index}");
            assert_eq!(bench.structurally(&one, &other), Some(Verdict::Refuted), "family {index}");
        }
    }
}

#[test]
fn the_benchmark_holds_unless_it_is_broken() {
    for (broken, expected) in [(false, Verdict::Proved), (true, Verdict::Refuted)] {
        let bench = Bench::new(&graphs(40, broken, 1));
        assert_eq!(bench.by_laws(&bench.model().statements[0].proposition), Some(expected));
    }
}
