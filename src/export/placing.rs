//! Places the nodes of a statement about networks, for a picture.

use dashu::rational::RBig;

use crate::model::network::{Layout, Network, NetworkProposition, PlacedNode, Topology};

fn approximate(number: &RBig) -> f64 {
    number.to_f64().value()
}

impl NetworkProposition {
    /// `None` under `forall`, which fixes no distance.
    pub fn layout(&self) -> Option<Layout> {
        let (world, mut links) = (&self.scene.library.world, Vec::new());
        match &self.scene.topology {
            Topology::Forall(_) => return None,
            Topology::Plane { .. } => {}
            Topology::Links { normal, high, moves } => {
                for (kind, ends) in [("normal", normal), ("high", high), ("moves", moves)] {
                    for (from, ends) in ends.iter().enumerate() {
                        links.extend(ends.iter().map(|&to| (kind, from, to)));
                    }
                }
            }
        }
        let point =
            |at: usize| world.coordinates.get(at).map(|(x, y)| (approximate(x), approximate(y)));
        let locations = world.locations.iter().enumerate().map(|(at, &name)| (name, point(at)));
        Some(Layout {
            locations: locations.collect(),
            links,
            sides: self.networks().map(placed).collect(),
        })
    }
}

fn placed(network: &Network) -> Vec<PlacedNode> {
    let nodes = network.nodes.iter().map(|node| PlacedNode {
        label: node.label.to_string(),
        location: node.location,
        radius: approximate(&node.radius.constant),
        mobile: node.mobile,
    });
    nodes.collect()
}
