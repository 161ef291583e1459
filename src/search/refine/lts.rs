//! The graphs that refinement derives from a labelled graph.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::limits::{Budget, Undecided};
use crate::model::graph::visit_components;
use crate::search::pipeline::in_portions;
pub use crate::semantics::lts::{Edge as Arrow, Lts, Node, TAU};
use crate::semantics::walk::Frontier;

const PORTION_NODES: usize = 2048;

impl Lts {
    pub fn arrow_count_of(&self, nodes: std::ops::Range<usize>) -> usize {
        (self.bounds[nodes.end] - self.bounds[nodes.start]) as usize
    }

    pub fn silently_from(&self, node: Node) -> impl Iterator<Item = Node> {
        self.from(node).iter().filter(|arrow| arrow.label == TAU).map(|arrow| arrow.target)
    }

    /// The graph turned round, with only the arrows that pass `keep(source, arrow)`.
    pub fn reversed(&self, keep: impl Fn(Node, Arrow) -> bool) -> Self {
        let kept =
            |source: Node| self.from(source).iter().copied().map(move |arrow| (source, arrow));
        let all = || self.nodes().flat_map(kept).filter(|&(source, arrow)| keep(source, arrow));
        let (bounds, arrows) = sort_by_node(self.nodes().len(), || {
            all().map(|(source, arrow)| (arrow.target, Arrow { target: source, ..arrow }))
        });
        Self { bounds, arrows }
    }

    /// Each class as one node, without the silent steps inside a class.
    pub fn quotient(&self, class_of: &[u32], classes: usize) -> Self {
        let (bounds, members) =
            sort_by_node(classes, || self.nodes().map(|node| (class_of[node as usize], node)));
        let mut quotient = Self::default();
        quotient.arrows.reserve(self.arrows.len());
        let lift = |classes: std::ops::Range<usize>, part: &mut Self| {
            let mut arrows = Vec::new();
            for class in classes {
                let members = &members[bounds[class] as usize..bounds[class + 1] as usize];
                for &node in members {
                    let lift =
                        |arrow: &Arrow| Arrow { target: class_of[arrow.target as usize], ..*arrow };
                    arrows.extend(self.from(node).iter().map(lift));
                }
                arrows.retain(|arrow| *arrow != Arrow { label: TAU, target: class as u32 });
                if members.len() > 1 {
                    arrows.sort_unstable();
                    arrows.dedup();
                }
                part.push(arrows.drain(..));
            }
        };
        in_portions(classes, PORTION_NODES, lift, |part| quotient.append(part));
        quotient
    }

    /// Moves the nodes of `part` to the end, with their arrows as they are.
    fn append(&mut self, part: &mut Self) {
        let start = self.arrows.len() as u32;
        self.bounds.extend(part.bounds.drain(1..).map(|bound| start + bound));
        self.arrows.append(&mut part.arrows);
    }

    /// Numbers the cycles of silent steps so that no such step leads to a higher number. Also gives
    /// how many there are.
    pub fn tau_cycles(&self) -> (Vec<u32>, usize) {
        let (mut cycle_of, mut cycles) = (vec![0; self.nodes().len()], 0);
        visit_components(
            cycle_of.len(),
            self.nodes().rev(),
            |it| self.silently_from(it),
            |cycle| {
                cycle.iter().for_each(|&member| cycle_of[member as usize] = cycles);
                cycles += 1;
            },
        );
        (cycle_of, cycles as usize)
    }

    /// The graph of `⇒` and `⇒ α ⇒`.
    pub fn saturate(&self, budget: &Budget) -> Result<Self, Undecided> {
        let mut closures = Self::default();
        for node in self.nodes() {
            budget.check()?;
            closures
                .push(self.walk(node, TAU, true).ends().map(|target| Arrow { label: TAU, target }));
        }
        let mut saturated = Self::default();
        for node in self.nodes() {
            let visible = closures
                .silently_from(node)
                .flat_map(|middle| self.from(middle))
                .filter(|arrow| arrow.label != TAU);
            let mut arrows: IndexSet<Arrow, FxBuildHasher> =
                closures.from(node).iter().copied().collect();
            for &Arrow { label, target } in visible {
                budget.check()?;
                // What is there already came with its closure.
                if !arrows.contains(&Arrow { label, target }) {
                    arrows.extend(
                        closures.silently_from(target).map(|target| Arrow { label, target }),
                    );
                }
            }
            saturated.push(arrows);
        }
        Ok(saturated)
    }

    /// The answers of `from` to `label`, found lazily and nearest first.
    pub fn walk(&self, from: Node, label: u32, weak: bool) -> Walk<'_> {
        Walk { lts: self, label, weak, frontier: Frontier::at((from, weak && label == TAU)) }
    }
}

/// A breadth-first walk over nodes, each marked by whether the label has been done.
pub struct Walk<'a> {
    lts: &'a Lts,
    label: u32,
    weak: bool,
    frontier: Frontier<(Node, bool)>,
}

impl Walk<'_> {
    /// The next node, and whether an answer may end in it.
    pub fn advance(&mut self) -> Option<(Node, bool)> {
        let (node, done) = self.frontier.advance()?;
        for arrow in self.lts.from(node) {
            let acts = !done && arrow.label == self.label;
            if acts || (self.weak && arrow.label == TAU) {
                self.frontier.meet((arrow.target, done || acts), ());
            }
        }
        Some((node, done))
    }

    pub fn ends(mut self) -> impl Iterator<Item = Node> {
        std::iter::from_fn(move || self.advance()).filter(|&(_, done)| done).map(|(node, _)| node)
    }

    /// A shortest answer that ends where `wanted` holds, without the node that it starts from.
    pub fn path_to(mut self, wanted: impl Fn(Node) -> bool) -> Option<Vec<Node>> {
        let end = std::iter::from_fn(|| self.advance()).find(|&(end, done)| done && wanted(end))?;
        self.frontier.path_to(&end, |&(node, _), ()| node)
    }
}

/// A counting sort of `items` by node, as bounds and values.
fn sort_by_node<T: Copy + Default, I: Iterator<Item = (Node, T)>>(
    nodes: usize,
    items: impl Fn() -> I,
) -> (Vec<u32>, Vec<T>) {
    let mut bounds = vec![0_u32; nodes + 2];
    items().for_each(|(node, _)| bounds[node as usize + 2] += 1);
    (2..bounds.len()).for_each(|index| bounds[index] += bounds[index - 1]);
    let mut values = vec![T::default(); bounds[nodes + 1] as usize];
    items().for_each(|(node, value)| {
        let slot = &mut bounds[node as usize + 1];
        values[*slot as usize] = value;
        *slot += 1;
    });
    bounds.pop();
    (bounds, values)
}
