//! Strongly connected components, by Tarjan's algorithm without recursion.

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// The components of a graph on `0..count`, each after those that it can reach.
pub fn components<I: Iterator<Item = u32>>(
    count: usize,
    successors: impl Fn(u32) -> I,
) -> Vec<Vec<u32>> {
    let mut found = Vec::new();
    visit_components(count, 0..count as u32, successors, |it| {
        found.push(it.iter().rev().copied().collect())
    });
    found
}

/// As `components`, starting from each of `roots` in turn. It allocates nothing for a component.
pub(crate) fn visit_components<I: Iterator<Item = u32>>(
    count: usize,
    roots: impl Iterator<Item = u32>,
    successors: impl Fn(u32) -> I,
    mut visit: impl FnMut(&[u32]),
) {
    // The least height on `open` that a vertex is known to reach, counting from 1.
    let mut low = vec![UNSEEN; count];
    let (mut open, mut path) = (Vec::new(), Vec::new());
    for root in roots {
        let mut entering = (low[root as usize] == UNSEEN).then_some(root);
        loop {
            if let Some(vertex) = entering.take() {
                open.push(vertex);
                low[vertex as usize] = open.len() as u32;
                path.push((vertex as usize, open.len(), successors(vertex).peekable()));
            }
            let Some((vertex, height, rest)) = path.last_mut() else { break };
            match rest.peek() {
                Some(&next) if low[next as usize] == UNSEEN => entering = Some(next),
                Some(&next) => {
                    low[*vertex] = low[*vertex].min(low[next as usize]);
                    rest.next();
                }
                None => {
                    if low[*vertex] as usize == *height {
                        visit(&open[*height - 1..]);
                        open.drain(*height - 1..).for_each(|member| low[member as usize] = DONE);
                    }
                    path.pop();
                }
            }
        }
    }
}
