//! What inertness, determinacy and confluence ask of the steps of one derivative.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Answers, Edge, Ends, Graph, Label, TAU};
use crate::limits::Undecided;
use crate::model::network::Says;

/// Two ways on from one node. Without a `second`, the first is silent and the other way is to stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fork {
    pub from: u32,
    pub first: Edge,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub second: Option<Edge>,
}

impl Graph {
    /// The forks that `property` may speak of: all silent edges, and then all pairs of visible ones.
    pub fn forks(&self, property: &Says) -> impl Iterator<Item = Fork> {
        let silent = (0..self.explored()).flat_map(move |from| {
            let edges = self.edges(from).iter().filter(|edge| edge.label == TAU);
            edges.map(move |&first| Fork { from, first, second: None })
        });
        let forking = if matches!(property, Says::Inert) { 0 } else { self.explored() };
        let visible = (0..forking).flat_map(move |from| {
            let edges = self.edges(from).iter().filter(|edge| edge.label != TAU);
            edges.array_combinations().map(move |[&first, &second]| Fork {
                from,
                first,
                second: Some(second),
            })
        });
        silent.chain(visible)
    }
}

impl Answers<'_> {
    /// Where each way may go on to. The `property` asks that one end of each be bisimilar; this is
    /// `None` if it asks nothing of the fork, or the graph has no such fork.
    pub fn joins(&mut self, fork: Fork, property: &Says) -> Result<Option<[Ends; 2]>, Undecided> {
        let Fork { from, first, second } = fork;
        let stay = |node| Ends { nodes: vec![node], is_complete: true };
        if !second.iter().chain([&first]).all(|&edge| self.graph.has_edge(from, edge)) {
            return Ok(None);
        }
        let Some(second) = second else {
            return Ok((first.label == TAU).then(|| [stay(from), stay(first.target)]));
        };
        let (alpha, beta) = (self.label(first.label), self.label(second.label));
        match property {
            Says::Determinate | Says::Confluent if alpha.is_similar(beta) => {
                Ok(Some([stay(first.target), stay(second.target)]))
            }
            Says::Confluent => {
                let may_stay = self.are_rival_inputs(alpha, beta);
                let mut go_on = |taken: Edge, other: Edge| {
                    let ends = self.ends(taken.target, other.label)?;
                    let nodes = ends.nodes.iter().copied().chain(may_stay.then_some(taken.target));
                    Ok(Ends { nodes: nodes.unique().collect(), is_complete: ends.is_complete })
                };
                Ok(Some([go_on(first, second)?, go_on(second, first)?]))
            }
            _ => Ok(None),
        }
    }

    /// Whether both are inputs of one type by one node.
    fn are_rival_inputs(&self, alpha: &Label, beta: &Label) -> bool {
        let port = |label: &Label| match label {
            Label::Reception { message, node, .. } => {
                Some((node.clone(), &self.machine.locals.message(*message).channel))
            }
            _ => None,
        };
        port(alpha).is_some() && port(alpha) == port(beta)
    }
}
