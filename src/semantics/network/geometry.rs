//! What distances decide in CMN and BUM: each node's cell, and where it can move.

use std::collections::BTreeMap;

use dashu::base::BitTest;
use dashu::integer::UBig;
use dashu::rational::RBig;

use crate::limits::{Budget, Undecided};
use crate::model::Dialect;
use crate::model::network::{Linear, Location, Node, Unknown, World};

/// A set of locations.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Places(UBig);

impl Places {
    pub fn contains(&self, location: Location) -> bool {
        self.0.bit(location)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_zero()
    }

    pub fn iter(&self) -> impl Iterator<Item = Location> {
        (0..self.0.bit_len()).filter(|&location| self.contains(location))
    }

    pub fn inter(&self, other: &Self) -> Self {
        Self(&self.0 & &other.0)
    }

    pub fn without(&self, other: &Self) -> Self {
        Self(&self.0 ^ self.inter(other).0)
    }
}

impl FromIterator<Location> for Places {
    fn from_iter<I: IntoIterator<Item = Location>>(locations: I) -> Self {
        let mut bits = UBig::ZERO;
        locations.into_iter().for_each(|location| bits.set_bit(location));
        Self(bits)
    }
}

/// A value for each unknown of a `forall`.
pub type Placement = BTreeMap<Unknown, RBig>;

/// Which of `d(x, y) <= ρ` hold, of those that the steps depend on. Each key is `(x, y, ρ)`, x < y.
pub type Pattern = BTreeMap<(Location, Location, Linear), bool>;

/// What a node reaches from one place.
#[derive(Clone, Debug, Default)]
pub struct Reach {
    pub cell: Places,
    /// Where a mobile node can go in one step.
    pub steps: Places,
}

/// The reach of a node from each place where it can be. `within(x, y, ρ)` says if `d(x, y) <= ρ`.
pub fn reaches(
    node: &Node,
    world: &World,
    step: &RBig,
    within: &mut impl FnMut(Location, Location, &Linear) -> bool,
    budget: &Budget,
) -> Result<BTreeMap<Location, Reach>, Undecided> {
    let (everywhere, step) = (0..world.locations.len(), Linear::from(step.clone()));
    let (mut reaches, mut pending) = (BTreeMap::new(), vec![node.location]);
    if node.mobile && world.dialect == Dialect::Bum {
        pending.extend(everywhere.clone());
    }
    while let Some(place) = pending.pop() {
        budget.check()?;
        if reaches.contains_key(&place) {
            continue;
        }
        let mut ball = |radius: &Linear| -> Places {
            everywhere.clone().filter(|&to| to == place || within(place, to, radius)).collect()
        };
        let cell = ball(&node.radius);
        let steps = if node.mobile { ball(&step) } else { Places::default() };
        pending.extend(steps.iter());
        reaches.insert(place, Reach { cell, steps });
    }
    Ok(reaches)
}
