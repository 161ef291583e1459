//! The results of a sweep, as a table and as a plot.

mod plot;
mod scale;
mod table;

use dashu::rational::RBig;

pub use plot::plot;
pub use table::table;

use crate::model::energy::{Measure, Quantity};

/// One statement at one point.
#[derive(Clone, Debug)]
pub struct Row {
    pub statement: String,
    /// The value of each swept constant.
    pub point: Vec<RBig>,
    /// `proved`, `refuted`, `estimated` or `unknown`.
    pub verdict: String,
    pub reading: Option<(Measure, Reading)>,
}

#[derive(Clone, Debug)]
pub enum Reading {
    Exact(Quantity),
    Estimate { mean: f64, interval: [f64; 2] },
}

impl Reading {
    fn approximate(&self) -> f64 {
        match self {
            Self::Exact(value) => value.approximate(),
            Self::Estimate { mean, .. } => *mean,
        }
    }

    fn interval(&self) -> Option<[f64; 2]> {
        match self {
            Self::Exact(_) => None,
            Self::Estimate { interval, .. } => Some(*interval),
        }
    }
}
