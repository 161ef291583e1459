//! Cycles among definitions, and among predicates.

use indexmap::IndexSet;

use crate::model::graph::components;

/// The last of the `edges` (from, to, label) that lies on a cycle and of whose label `counts` holds.
pub fn edge_on_cycle<L>(
    edges: &[(usize, usize, L)],
    counts: impl Fn(&L) -> bool,
) -> Option<&(usize, usize, L)> {
    let vertices: IndexSet<usize> = edges.iter().flat_map(|&(from, to, _)| [from, to]).collect();
    let number = |vertex: &usize| vertices.get_index_of(vertex).expect("every end is listed");
    let mut successors = vec![Vec::new(); vertices.len()];
    edges.iter().for_each(|(from, to, _)| successors[number(from)].push(number(to) as u32));
    let found = components(vertices.len(), |from| successors[from as usize].iter().copied());
    let mut component = vec![0; vertices.len()];
    for (index, members) in found.iter().enumerate() {
        members.iter().for_each(|&member| component[member as usize] = index);
    }
    let is_inside = |from, to| component[number(from)] == component[number(to)];
    edges.iter().rfind(|(from, to, label)| is_inside(from, to) && counts(label))
}
