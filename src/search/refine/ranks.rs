//! Ranks: each node has a silent step to a lower rank in its class, or else has rank 0.

use super::{Arrow, Lts, Node, TAU};
use crate::search::pipeline::in_portions;

const UNRANKED: u32 = u32::MAX;
const PORTION_NODES: usize = 4096;

/// Ranks that are 0 for one node of each bottom cycle of a class, and whether any such node lies
/// on a cycle with others.
pub fn ranks(lts: &Lts, class_of: &[u32]) -> (Vec<u32>, bool) {
    by_first_steps(lts, class_of).map_or_else(|| by_distance(lts, class_of), |rank| (rank, false))
}

/// Follows each node's first silent step in its class. `None` if that goes round a cycle.
fn by_first_steps(lts: &Lts, class_of: &[u32]) -> Option<Vec<u32>> {
    let first = |node: usize| {
        let is_inert =
            |&target: &Node| target as usize != node && class_of[target as usize] == class_of[node];
        lts.silently_from(node as Node).find(is_inert).unwrap_or(node as Node)
    };
    let mut next = Vec::with_capacity(class_of.len());
    in_portions(
        class_of.len(),
        PORTION_NODES,
        |nodes, part: &mut Vec<Node>| part.extend(nodes.map(first)),
        |part| next.append(part),
    );
    let (mut rank, mut path) = (vec![UNRANKED; next.len()], Vec::new());
    for mut node in (0..next.len()).rev() {
        while rank[node] == UNRANKED && next[node] as usize != node {
            if path.len() == next.len() {
                return None;
            }
            path.push(node);
            node = next[node] as usize;
        }
        if rank[node] == UNRANKED {
            rank[node] = 0;
        }
        while let Some(source) = path.pop() {
            rank[source] = rank[next[source] as usize] + 1;
        }
    }
    Some(rank)
}

/// The silent distance of each node from one chosen in each bottom cycle.
fn by_distance(lts: &Lts, class_of: &[u32]) -> (Vec<u32>, bool) {
    let is_inert = |source: Node, arrow: Arrow| {
        arrow.label == TAU && class_of[source as usize] == class_of[arrow.target as usize]
    };
    let backwards = lts.reversed(is_inert);
    let mut rank = vec![UNRANKED; class_of.len()];
    let spread = |mut queue: Vec<Node>, rank: &mut [u32]| {
        queue.iter().for_each(|&node| rank[node as usize] = 0);
        let mut next = 0;
        while let Some(&node) = queue.get(next) {
            for source in backwards.silently_from(node) {
                if rank[source as usize] == UNRANKED {
                    rank[source as usize] = rank[node as usize] + 1;
                    queue.push(source);
                }
            }
            next += 1;
        }
    };
    spread(
        lts.nodes()
            .filter(|&node| !lts.from(node).iter().any(|&arrow| is_inert(node, arrow)))
            .collect(),
        &mut rank,
    );
    let mut left_over: Vec<Node> =
        lts.nodes().filter(|&node| rank[node as usize] == UNRANKED).collect();
    if !left_over.is_empty() {
        let (cycle_of, _) = lts.tau_cycles();
        left_over.sort_by_key(|&node| cycle_of[node as usize]);
    }
    for &node in &left_over {
        if rank[node as usize] == UNRANKED {
            spread(vec![node], &mut rank);
        }
    }
    (rank, !left_over.is_empty())
}
