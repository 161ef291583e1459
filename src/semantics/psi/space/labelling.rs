//! Orders the names of a multiset of components by structure alone.
//!
//! Colour refinement tells most names apart. The rest fall into groups that share no component;
//! within a group one name is singled out and refinement resumes. There is no backtracking, so in
//! a very regular structure two isomorphic inputs may be ordered differently. That costs a
//! repeated state and never a verdict: any order is a renaming.

use std::convert::Infallible;

use itertools::Itertools;
use smallvec::SmallVec;

use crate::model::classes::Classes;
use crate::model::colours::refine;
use crate::model::fingerprint::mix;

/// A component: a hash of all but its renameable names, and those, numbered from 0.
pub struct Edge {
    /// Where the component stands in its state.
    pub position: usize,
    pub hash: u64,
    pub vertices: SmallVec<[usize; 6]>,
}

impl Edge {
    fn colour(&self, colours: &[u64]) -> u64 {
        self.vertices.iter().fold(self.hash, |hash, &vertex| mix(hash, colours[vertex]))
    }
}

pub struct Colouring<'a> {
    edges: &'a [Edge],
    colours: Vec<u64>,
    sums: Vec<u64>,
}

impl<'a> Colouring<'a> {
    pub fn new(vertices: usize, edges: &'a [Edge]) -> Self {
        Self { edges, colours: vec![0; vertices], sums: vec![0; vertices] }
    }

    /// The vertices in canonical order.
    pub fn order(mut self) -> Vec<usize> {
        let (mut vertices, edges) = self.everything();
        self.separate(&vertices, &edges);
        // Sorting first by a vertex's least edge keeps numbers steady from a state to its successors.
        let mut anchors = vec![u64::MAX; vertices.len()];
        for edge in self.edges {
            for (position, &vertex) in (0..).zip(&edge.vertices) {
                let anchor = &mut anchors[vertex];
                *anchor = mix(edge.hash, position).min(*anchor);
            }
        }
        vertices.sort_by_key(|&vertex| (anchors[vertex], self.colour(vertex)));
        vertices
    }

    /// The vertices that refinement tells from all others, which no symmetry can move.
    pub fn rigid(mut self) -> Vec<usize> {
        let (mut vertices, edges) = self.everything();
        self.refine(&vertices, &edges);
        let tied = self.tied(&vertices);
        vertices.retain(|vertex| tied.binary_search(vertex).is_err());
        vertices.sort_by_key(|&vertex| self.colour(vertex));
        vertices
    }

    fn everything(&self) -> (Vec<usize>, Vec<&'a Edge>) {
        ((0..self.colours.len()).collect(), self.edges.iter().collect())
    }

    fn colour(&self, vertex: usize) -> u64 {
        self.colours[vertex]
    }

    /// Gives the sorted `vertices`, which lie on `edges`, distinct colours.
    fn separate(&mut self, vertices: &[usize], edges: &[&'a Edge]) {
        if self.refine(vertices, edges) == vertices.len() {
            return;
        }
        let mut ranked = Vec::new();
        for (group, edges) in connected(&self.tied(vertices), edges) {
            if group.len() == vertices.len() {
                let chosen = group.iter().copied().min_by_key(|&vertex| self.colour(vertex));
                chosen
                    .into_iter()
                    .for_each(|vertex| self.colours[vertex] = mix(self.colour(vertex), 1));
            }
            self.separate(&group, &edges);
            let summary =
                edges.iter().map(|edge| edge.colour(&self.colours)).fold(0, u64::wrapping_add);
            ranked.push((summary, group));
        }
        ranked.sort();
        for (rank, (_, group)) in ranked.iter().enumerate() {
            group
                .iter()
                .for_each(|&vertex| self.colours[vertex] = mix(self.colour(vertex), rank as u64));
        }
    }

    /// Recolours each vertex by its neighbours until no more are told apart; counts the colours.
    fn refine(&mut self, vertices: &[usize], edges: &[&Edge]) -> usize {
        let vertices = vertices.iter().copied();
        let Ok(count) = refine(&mut self.colours, vertices, 0, &mut self.sums, |colours, sums| {
            for edge in edges {
                let colour = edge.colour(colours);
                for (position, &vertex) in (0..).zip(&edge.vertices) {
                    let sum = &mut sums[vertex];
                    *sum = sum.wrapping_add(mix(colour, position));
                }
            }
            Ok::<(), Infallible>(())
        });
        count
    }

    /// The vertices that share their colour with another, sorted.
    fn tied(&self, vertices: &[usize]) -> Vec<usize> {
        let by_colour: Vec<usize> =
            vertices.iter().copied().sorted_by_key(|&vertex| self.colour(vertex)).collect();
        let classes = by_colour.chunk_by(|&one, &other| self.colour(one) == self.colour(other));
        classes.filter(|class| class.len() > 1).flatten().copied().sorted().collect()
    }
}

/// Splits the sorted `vertices` into groups that no edge joins, each with its edges.
pub fn connected<'a>(vertices: &[usize], edges: &[&'a Edge]) -> Vec<(Vec<usize>, Vec<&'a Edge>)> {
    let members = |edge: &'a Edge| {
        edge.vertices.iter().filter_map(|vertex| vertices.binary_search(vertex).ok())
    };
    let mut classes = Classes::new(vertices.len());
    for (one, other) in edges.iter().flat_map(|edge| members(edge).tuple_windows()) {
        classes.join(one, other);
    }
    let mut groups = vec![(Vec::new(), Vec::new()); vertices.len()];
    for (node, &vertex) in vertices.iter().enumerate() {
        groups[classes.find(node)].0.push(vertex);
    }
    for &edge in edges {
        if let Some(node) = members(edge).next() {
            groups[classes.find(node)].1.push(edge);
        }
    }
    groups.retain(|(group, _)| !group.is_empty());
    groups
}
