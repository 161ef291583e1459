//! `==` on large, symmetric agents: each draws a regular directed graph on its restricted names.

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// The edges into and out of each name.
const DEGREE: usize = 5;

type Edge = (usize, usize);

/// A model whose statement `main` compares a random graph on `names` names with a shuffled and
/// renamed copy. If `broken`, two of the copy's edges have their targets swapped.
pub fn graphs(names: usize, broken: bool, seed: u64) -> String {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let edges = regular_graph(names, &mut random);
    let mut copy = edges.clone();
    if broken {
        let (from, to) = copy[0];
        let other = copy
            .iter()
            .position(|edge| edge.0 != from && edge.1 != to)
            .expect("there are enough names");
        (copy[0].1, copy[other].1) = (copy[other].1, to);
    }
    let keyword = if broken { "refute" } else { "claim" };
    let (left, right) =
        (agent("a", names, edges, &mut random), agent("b", names, copy, &mut random));
    format!("instance pi;\n{keyword} main: {left}\n  == {right};\n")
}

/// Without loops or double edges, which would give the names away.
fn regular_graph(names: usize, random: &mut ChaCha8Rng) -> Vec<Edge> {
    assert!(names > 2 * DEGREE, "a random graph needs more than {} names", 2 * DEGREE);
    let (mut edges, mut targets) = (Vec::new(), (0..names).collect_vec());
    while edges.len() < DEGREE * names {
        targets.shuffle(random);
        let layer = || targets.iter().copied().enumerate();
        if layer().all(|edge| edge.0 != edge.1 && !edges.contains(&edge)) {
            edges.extend(layer());
        }
    }
    edges
}

fn agent(stem: &str, names: usize, mut edges: Vec<Edge>, random: &mut ChaCha8Rng) -> String {
    let mut renaming = (0..names).collect_vec();
    renaming.shuffle(random);
    edges.shuffle(random);
    let binders = (0..names).map(|name| format!("{stem}{name}")).join(", ");
    let output =
        |&(from, to): &Edge| format!("'k<{stem}{}, {stem}{}>", renaming[from], renaming[to]);
    format!("(new {binders})({})", edges.iter().map(output).join(" | "))
}
