//! The ranks and answers with which classes pass the kernel as a weak bisimulation.

use rustc_hash::FxHashSet;

use super::{Arrow, Classes, Lts, Node, ranks};
use crate::limits::{Budget, Undecided};

/// Why each class is a weak bisimulation: every node descends silently, inside its class, to a
/// node of rank 0, and that one has a step or an answer for each move of the class.
#[derive(Default)]
pub struct Anchors {
    pub rank: Vec<u32>,
    /// A node, a label, and the path by which the node does it.
    pub answers: Vec<(Node, u32, Vec<Node>)>,
}

impl Classes {
    pub fn anchors(&self, lts: &Lts, budget: &Budget) -> Result<Anchors, Undecided> {
        if !self.weak {
            return Ok(Anchors::default());
        }
        let class_of: Vec<u32> = lts.nodes().map(|node| self.class(node)).collect();
        let (rank, has_cycles) = ranks(lts, &class_of);
        let mut answers = Vec::new();
        // Under branching bisimilarity a node without inert steps has every move of its class.
        if has_cycles || self.reduced.is_some() {
            let moves =
                lts.quotient(&class_of, class_of.iter().max().map_or(0, |&last| last as usize + 1));
            for node in lts.nodes().filter(|&node| rank[node as usize] == 0) {
                let own: FxHashSet<Arrow> = lts
                    .from(node)
                    .iter()
                    .map(|arrow| Arrow { target: class_of[arrow.target as usize], ..*arrow })
                    .collect();
                for wanted in moves
                    .from(class_of[node as usize])
                    .iter()
                    .filter(|wanted| !own.contains(wanted))
                {
                    budget.check()?;
                    let path = lts
                        .walk(node, wanted.label, true)
                        .path_to(|end| class_of[end as usize] == wanted.target);
                    answers.extend(path.map(|path| (node, wanted.label, path)));
                }
            }
        }
        Ok(Anchors { rank, answers })
    }
}
