//! The minimum radius and the interference of a network of BUM.

use dashu::rational::RBig;
use itertools::Itertools;

use super::locals::{LocalId, Send};
use super::{Exploration, Machine, Places};
use crate::model::network::{Location, NetworkProposition, Says, square_root};

/// The greatest distance to a recipient, squared, or the greatest number of disturbed locations.
#[derive(Clone, Debug)]
pub struct Measure {
    pub found: RBig,
    /// What the statement says that it is.
    pub stated: RBig,
    /// Who attains it, and by what output.
    pub witness: Option<String>,
    is_squared: bool,
}

impl Measure {
    /// Whether the statement is about a network that can have such a measure.
    pub fn applies(proposition: &NetworkProposition) -> bool {
        let is_one_stationary_node =
            matches!(proposition.subject.nodes.as_slice(), [node] if !node.mobile);
        is_one_stationary_node || !matches!(proposition.says, Says::MinimumRadius(_))
    }

    /// Over the outputs of the states found so far; `None` if the statement is not about a measure.
    pub fn of(says: &Says, machine: &Machine<'_>, exploration: &Exploration) -> Option<Self> {
        let (stated, is_squared) = match says {
            Says::MinimumRadius(square) => (square.clone(), true),
            Says::Interference(level) => (level.clone().into(), false),
            _ => return None,
        };
        let mut measure = Self { found: RBig::ZERO, stated, witness: None, is_squared };
        let locals = exploration.states.iter().flatten().copied().unique();
        for id in locals.filter(|&id| machine.is_connected(id)) {
            for (from, reach) in machine.stands(id) {
                for send in machine.locals.sends(id).iter() {
                    measure.take(machine, id, (from, &reach.cell), send);
                }
            }
        }
        Some(measure)
    }

    fn take(
        &mut self,
        machine: &Machine<'_>,
        id: LocalId,
        (from, cell): (Location, &Places),
        send: &Send,
    ) {
        let world = &machine.scene.library.world;
        let (value, remark) = if self.is_squared {
            let distances = send.intended.iter().map(|to| (world.squared_distance(from, to), to));
            let Some((square, farthest)) = distances.max() else { return };
            (square, format!("whose farthest recipient is {}", world.locations[farthest]))
        } else {
            let disturbed = cell.without(&send.intended);
            (
                disturbed.iter().count().into(),
                format!("which disturbs {}", machine.places(&disturbed)),
            )
        };
        if value > self.found {
            let (node, output) = (machine.who_at(id, from), machine.output(id, send));
            (self.found, self.witness) =
                (value, Some(format!("{node} can send {output}, {remark}")));
        }
    }

    /// The number found, as a statement would have it.
    pub fn value(&self) -> String {
        if self.is_squared { square_root(&self.found) } else { self.found.to_string() }
    }
}
