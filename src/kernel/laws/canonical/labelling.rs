//! Canonical labelling of a graph, by individualisation and refinement.
//!
//! Hashes only guide the search. Every choice depends on the graph up to isomorphism alone, and
//! ties are broken by comparing whole graphs, so a collision costs time and nothing else.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{Budget, Undecided};
use crate::model::classes::Classes;
use crate::model::colours::{count, refine};
use crate::model::fingerprint::mix;

/// The kind of a vertex that has been singled out.
const CHOSEN: u32 = u32::MAX;

/// Labelled, directed edges on the vertices `0..n`.
#[derive(Default)]
pub struct Graph {
    /// For each vertex, the label and other end of each edge. The label's last bit is the direction.
    edges: Vec<Vec<(u32, usize)>>,
}

#[derive(Clone, Copy)]
enum Search {
    /// Any one way through the choices.
    Probe,
    Canonical,
}

/// The vertices in an order, and the graph written out in that order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Labelled {
    code: Vec<u32>,
    order: Vec<usize>,
}

impl Graph {
    pub fn add_vertex(&mut self) -> usize {
        self.edges.push(Vec::new());
        self.edges.len() - 1
    }

    pub fn add_edge(&mut self, from: usize, label: u32, to: usize) {
        self.edges[from].push((2 * label, to));
        self.edges[to].push((2 * label + 1, from));
    }

    /// An order of the vertices that isomorphic graphs share, up to automorphism.
    pub fn canonical_order(&self, kinds: &[u32], budget: &Budget) -> Result<Vec<usize>, Undecided> {
        self.order(kinds, Search::Canonical, budget)
    }

    /// The vertices that refinement tells apart come first. The rest fall into connected pieces,
    /// which are labelled on their own: that keeps trees and equal components cheap.
    fn order(
        &self,
        kinds: &[u32],
        search: Search,
        budget: &Budget,
    ) -> Result<Vec<usize>, Undecided> {
        let cells = cells(kinds, &self.refine(kinds, budget)?);
        let mut order: Vec<usize> =
            cells.iter().filter(|cell| cell.len() == 1).map(|cell| cell[0]).collect();
        let fixed = positions(&order, kinds.len());
        let pieces = self.pieces(&fixed);
        if order.is_empty() && pieces.len() == 1 {
            let smallest = cells.iter().min_by_key(|cell| cell.len());
            return self.choose(kinds, smallest.map_or(&[], |cell| cell), search, budget);
        }
        let kinds = self.kinds_beside(&cells, &fixed);
        let mut labelled = Vec::new();
        for piece in pieces {
            let (graph, kinds) =
                (self.induced(&piece), piece.iter().map(|&v| kinds[v]).collect_vec());
            let Labelled { code, order } =
                graph.write(&kinds, graph.order(&kinds, search, budget)?);
            labelled.push(Labelled { code, order: order.iter().map(|&v| piece[v]).collect() });
        }
        order.extend(labelled.into_iter().sorted().flat_map(|piece| piece.order));
        Ok(order)
    }

    /// Singles out each vertex of `cell` in turn, one of each orbit, and keeps the least outcome.
    fn choose(
        &self,
        kinds: &[u32],
        cell: &[usize],
        search: Search,
        budget: &Budget,
    ) -> Result<Vec<usize>, Undecided> {
        let candidates = match search {
            Search::Probe => cell[..1].to_vec(),
            Search::Canonical => self.candidates(kinds, cell, budget)?,
        };
        let mut outcomes = Vec::new();
        for vertex in candidates {
            outcomes
                .push(self.write(kinds, self.order(&single_out(kinds, vertex), search, budget)?));
        }
        Ok(outcomes.into_iter().min().map(|least| least.order).unwrap_or_default())
    }

    /// The vertices of `cell` whose refinement has the least hash, less those that an automorphism
    /// maps to an earlier one. Two probes that write the same graph give an automorphism.
    fn candidates(
        &self,
        kinds: &[u32],
        cell: &[usize],
        budget: &Budget,
    ) -> Result<Vec<usize>, Undecided> {
        let probe = |vertex| {
            let order = self.order(&single_out(kinds, vertex), Search::Probe, budget)?;
            Ok::<Labelled, Undecided>(self.write(kinds, order))
        };
        let mut orbits = Classes::new(kinds.len());
        let mut by_hash = BTreeMap::<u64, Vec<usize>>::new();
        let (mut probed, mut probes) = (FxHashSet::default(), FxHashMap::default());
        let mut tried = Vec::new();
        // Going from the first to the last tends to find a long cycle, and so a large orbit.
        for &vertex in cell[..1].iter().chain(cell[1..].iter().rev()) {
            if tried.iter().any(|&earlier| orbits.same(earlier, vertex)) {
                continue;
            }
            tried.push(vertex);
            let colours = self.refine(&single_out(kinds, vertex), budget)?;
            let alike = by_hash.entry(colours.into_iter().fold(0, u64::wrapping_add)).or_default();
            alike.push(vertex);
            for &rival in alike.iter().filter(|&&rival| alike.len() > 1 && probed.insert(rival)) {
                let Labelled { code, order } = probe(rival)?;
                let earlier: &Vec<usize> = probes.entry(code).or_insert_with(|| order.clone());
                earlier.iter().zip(&order).for_each(|(&one, &other)| orbits.join(one, other));
            }
        }
        let least = by_hash.into_values().next().unwrap_or_default();
        Ok(least.into_iter().unique_by(|&vertex| orbits.find(vertex)).collect())
    }

    /// Colours each vertex by its neighbours' colours, until no more are told apart.
    fn refine(&self, kinds: &[u32], budget: &Budget) -> Result<Vec<u64>, Undecided> {
        let mut colours: Vec<u64> = kinds.iter().map(|&kind| mix(0, kind.into())).collect();
        let (known, mut sums) = (count(colours.iter().copied()), vec![0; kinds.len()]);
        refine(&mut colours, 0..kinds.len(), known, &mut sums, |colours, sums| {
            for (sum, edges) in sums.iter_mut().zip(&self.edges) {
                let around = edges.iter().map(|&(label, other)| mix(colours[other], label.into()));
                *sum = around.fold(0, u64::wrapping_add);
            }
            budget.check()
        })?;
        Ok(colours)
    }

    /// The connected components of the vertices that have no position yet.
    fn pieces(&self, fixed: &[Option<u32>]) -> Vec<Vec<usize>> {
        let loose = || (0..fixed.len()).filter(|&vertex| fixed[vertex].is_none());
        let mut connected = Classes::new(fixed.len());
        for vertex in loose() {
            let neighbours = self.edges[vertex].iter().filter(|edge| fixed[edge.1].is_none());
            neighbours.for_each(|&(_, other)| connected.join(vertex, other));
        }
        connected.group(loose())
    }

    /// Kinds that hold all that the fixed vertices say about the others.
    fn kinds_beside(&self, cells: &[Vec<usize>], fixed: &[Option<u32>]) -> Vec<u32> {
        let mut descriptions = vec![(0, Vec::new()); fixed.len()];
        for (number, cell) in cells.iter().enumerate().filter(|(_, cell)| cell.len() > 1) {
            for &vertex in cell {
                descriptions[vertex] = (number, self.edges_into(vertex, fixed));
            }
        }
        ranks(&descriptions)
    }

    fn edges_into(&self, vertex: usize, positions: &[Option<u32>]) -> Vec<[u32; 2]> {
        let placed = self.edges[vertex]
            .iter()
            .filter_map(|&(label, other)| Some([label, positions[other]?]));
        placed.sorted_unstable().collect()
    }

    /// The subgraph on the sorted `vertices`.
    fn induced(&self, vertices: &[usize]) -> Self {
        let within =
            |&(label, other): &(u32, usize)| Some((label, vertices.binary_search(&other).ok()?));
        Self {
            edges: vertices
                .iter()
                .map(|&v| self.edges[v].iter().filter_map(within).collect())
                .collect(),
        }
    }

    fn write(&self, kinds: &[u32], order: Vec<usize>) -> Labelled {
        let (positions, mut code) = (positions(&order, kinds.len()), Vec::new());
        for &vertex in &order {
            code.extend([kinds[vertex], self.edges[vertex].len() as u32]);
            code.extend(self.edges_into(vertex, &positions).into_iter().flatten());
        }
        Labelled { code, order }
    }
}

/// For each item, how many different items are less.
pub fn ranks<T: Ord>(items: &[T]) -> Vec<u32> {
    let sorted: Vec<&T> = items.iter().sorted().dedup().collect();
    items.iter().map(|item| sorted.partition_point(|&other| other < item) as u32).collect()
}

/// The vertices, grouped by kind and colour, in the order of those.
fn cells(kinds: &[u32], colours: &[u64]) -> Vec<Vec<usize>> {
    let class = |vertex: &usize| (kinds[*vertex], colours[*vertex]);
    let sorted: Vec<usize> = (0..kinds.len()).sorted_by_key(class).collect();
    sorted.chunk_by(|one, other| class(one) == class(other)).map(<[usize]>::to_vec).collect()
}

fn positions(order: &[usize], vertices: usize) -> Vec<Option<u32>> {
    let mut positions = vec![None; vertices];
    (0..).zip(order).for_each(|(position, &vertex)| positions[vertex] = Some(position));
    positions
}

fn single_out(kinds: &[u32], vertex: usize) -> Vec<u32> {
    let mut kinds = kinds.to_vec();
    kinds[vertex] = CHOSEN;
    kinds
}
