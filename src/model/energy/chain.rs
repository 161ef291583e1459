//! Markov chains over the locations.

use dashu::rational::RBig;

use super::LocationId;
use crate::model::Word;
use crate::model::network::World;
use crate::model::resolve::{distinct, number, undeclared};
use crate::syntax::Checked;
use crate::syntax::energy::{self as written, Row};
use crate::syntax::tree::Ident;

/// For each location, distinct locations with positive probabilities that sum to 1.
#[derive(Debug)]
pub struct Chain(Vec<Vec<(LocationId, RBig)>>);

impl Chain {
    /// The chain that stays where it is.
    pub(super) fn still(world: &World) -> Self {
        Self((0..world.locations.len() as LocationId).map(|at| vec![(at, RBig::ONE)]).collect())
    }

    pub(super) fn resolve(written: &written::Chain, world: &World) -> Checked<Self> {
        distinct("row for a location", written.rows.iter().map(|row| &row.from))?;
        let mut chain = Self::still(world);
        for row in &written.rows {
            let from = location(&row.from, world)?;
            chain.0[from as usize] = entries(row, world)?;
        }
        Ok(chain)
    }

    pub fn row(&self, from: LocationId) -> &[(LocationId, RBig)] {
        &self.0[from as usize]
    }
}

fn location(name: &Ident, world: &World) -> Checked<LocationId> {
    let found = world.locations.get_index_of(&Word::from(name));
    Ok(found.ok_or_else(|| undeclared("location", name, &world.locations))? as LocationId)
}

fn entries(row: &Row, world: &World) -> Checked<Vec<(LocationId, RBig)>> {
    distinct("probability for a location", row.entries.iter().map(|(to, _)| to))?;
    let (mut entries, mut sum) = (Vec::new(), RBig::ZERO);
    for (to, expr) in &row.entries {
        let to = location(to, world)?;
        let chance = number(expr, &world.data.constants, world.dialect)?;
        if chance < RBig::ZERO {
            let cause = format!("a probability cannot be negative, and this is {chance}");
            return Err(expr.span.fault(cause));
        }
        sum += &chance;
        entries.extend((!chance.is_zero()).then_some((to, chance)));
    }
    if !sum.is_one() {
        return Err(row.span.fault(format!("the probabilities of this row sum to {sum}, not 1")));
    }
    Ok(entries)
}
