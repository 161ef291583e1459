//! Cycles among definitions, and among predicates.

/// The last of the `edges` (from, to, label) that lies on a cycle and of whose label `counts` holds.
pub fn edge_on_cycle<L>(
    size: usize,
    edges: &[(usize, usize, L)],
    counts: impl Fn(&L) -> bool,
) -> Option<&(usize, usize, L)> {
    let (mut forward, mut backward) = (vec![Vec::new(); size], vec![Vec::new(); size]);
    for &(from, to, _) in edges {
        forward[from].push(to);
        backward[to].push(from);
    }
    // Kosaraju's algorithm: each search of the reversed graph finds one strong component.
    let (mut seen, mut finished) = (vec![false; size], Vec::new());
    (0..size).for_each(|root| visit(root, &forward, &mut seen, &mut |node| finished.push(node)));
    let mut component = vec![0; size];
    seen.fill(false);
    for &root in finished.iter().rev() {
        visit(root, &backward, &mut seen, &mut |node| component[node] = root);
    }
    edges.iter().rfind(|(from, to, label)| component[*from] == component[*to] && counts(label))
}

fn visit(node: usize, next: &[Vec<usize>], seen: &mut [bool], finish: &mut impl FnMut(usize)) {
    if !std::mem::replace(&mut seen[node], true) {
        next[node].iter().for_each(|&successor| visit(successor, next, seen, finish));
        finish(node);
    }
}
