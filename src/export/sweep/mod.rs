//! The results of a sweep, as a table and as a plot.

mod plot;
mod scale;
mod table;

use dashu::rational::RBig;

pub(crate) use plot::plot_of;
pub(crate) use table::table_of;

use super::Ruling;
use crate::model::energy::{Measure, Quantity};

/// A row whose verdict is a word.
pub type Row = RowOf<String>;
pub(crate) type RuledRow = RowOf<Ruling>;

/// One statement at one point.
#[derive(Clone, Debug)]
pub struct RowOf<V> {
    pub statement: String,
    /// The value of each swept constant.
    pub point: Vec<RBig>,
    pub verdict: V,
    pub reading: Option<(Measure, Reading)>,
}

#[derive(Clone, Debug)]
pub enum Reading {
    Exact(Quantity),
    Estimate { mean: f64, interval: [f64; 2] },
}

pub fn table(constants: &[&str], rows: &[Row]) -> String {
    table_of(constants, rows)
}

pub fn plot(constants: &[&str], rows: &[Row]) -> String {
    let ruled = |Row { statement, point, verdict, reading }| {
        // Like an estimate, a word that is no verdict has no height in the plot.
        let verdict = Ruling::named(&verdict).unwrap_or(Ruling::Estimated);
        RuledRow { statement, point, verdict, reading }
    };
    plot_of(constants, &rows.iter().cloned().map(ruled).collect::<Vec<_>>())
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
