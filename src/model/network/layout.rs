//! Where the nodes of a statement stand, in the form that a picture needs. `export/placing.rs` makes it.

use super::Location;
use crate::model::Word;

#[derive(Clone, Debug)]
pub struct Layout {
    /// Each location, with its coordinates unless the calculus is CSDT.
    pub locations: Vec<(Word, Option<(f64, f64)>)>,
    /// The links of CSDT: `normal`, `high` or `moves`, and from where to where.
    pub links: Vec<(&'static str, Location, Location)>,
    /// The nodes of each network that the statement names.
    pub sides: Vec<Vec<PlacedNode>>,
}

#[derive(Clone, Debug)]
pub struct PlacedNode {
    pub label: String,
    pub location: Location,
    pub radius: f64,
    pub mobile: bool,
}
