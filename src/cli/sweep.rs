//! `--sweep`: the points at which to decide, and the table and plot of the results.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use dashu::rational::RBig;
use itertools::Itertools;
use serde_json::Value;

use super::tasks::Point;
use super::{BadInput, Ruled, files};
use crate::export::sweep::{Reading, RuledRow, plot_of, table_of};
use crate::model::energy::{Measure, Quantity, parse_fraction};
use crate::syntax::rational;

/// The most points of all sweeps together. The model is read for each before any is decided.
const MAX_POINTS: usize = 10_000;

/// `NAME=FROM:TO:STEP`
#[derive(Clone, Debug)]
pub struct Sweep {
    constant: String,
    values: Vec<RBig>,
}

impl FromStr for Sweep {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
        let parts = parts.and_then(|(name, range)| Some((name, range.split(':').collect_array()?)));
        let Some((constant, [from, to, step])) = parts else {
            return Err("write it as NAME=FROM:TO:STEP, such as p=1/10:9/10:1/5".into());
        };
        let (from, to, step) = (number(from)?, number(to)?, number(step)?);
        if step <= RBig::ZERO {
            return Err(format!("the step must be positive, not {step}"));
        }
        if from > to {
            return Err(format!("it starts at {from}, which is after its end, {to}"));
        }
        let upwards = std::iter::successors(Some(from), |value| Some(value + &step));
        let values = upwards.take_while(|value| *value <= to).take(MAX_POINTS + 1).collect();
        Ok(Self { constant: constant.trim().to_owned(), values })
    }
}

/// A decimal or a fraction.
pub(super) fn number(text: &str) -> Result<RBig, String> {
    rational(text.trim()).map_or_else(|| parse_fraction(text), Ok)
}

/// Every combination of values, the last sweep varying fastest; one empty point if there is no
/// sweep. `fixed` are the constants of `--const`.
pub fn points(sweeps: &[Sweep], fixed: &[(String, String)]) -> Result<Vec<Point>, BadInput> {
    let swept = sweeps.iter().map(|sweep| &sweep.constant);
    if let Some(name) = swept.chain(fixed.iter().map(|(name, _)| name).unique()).duplicates().next()
    {
        return Err(BadInput::new(format_args!("--sweep: `{name}` is given values twice")));
    }
    if sweeps.iter().map(|sweep| sweep.values.len()).fold(1, usize::saturating_mul) > MAX_POINTS {
        return Err(BadInput::new(format_args!("--sweep: there are over {MAX_POINTS} points")));
    }
    let assignments = |sweep: &Sweep| {
        sweep.values.iter().map(|value| (sweep.constant.clone(), value.to_string())).collect_vec()
    };
    Ok(sweeps.iter().map(assignments).multi_cartesian_product().collect())
}

/// Writes `sweep.csv` and `sweep.svg` in `folder`, and gives their paths; nothing without a sweep.
pub fn write_results(
    folder: &Path,
    sweeps: &[Sweep],
    records: &[Ruled],
) -> Result<Vec<PathBuf>, BadInput> {
    let constants = sweeps.iter().map(|sweep| sweep.constant.as_str()).collect_vec();
    let rows = records.iter().filter_map(|record| row(record, &constants)).collect_vec();
    if constants.is_empty() || rows.is_empty() {
        return Ok(Vec::new());
    }
    let texts =
        [("sweep.csv", table_of(&constants, &rows)), ("sweep.svg", plot_of(&constants, &rows))];
    let write = |(name, text): (&str, String)| {
        let path = folder.join(name);
        files::write_text(&path, &text).map(|()| path)
    };
    texts.into_iter().map(write).collect()
}

fn row(record: &Ruled, constants: &[&str]) -> Option<RuledRow> {
    let swept = record.details.get("constants")?;
    let point = constants.iter().map(|name| parse_fraction(swept.get(name)?.as_str()?).ok());
    Some(RuledRow {
        statement: record.name.clone(),
        point: point.collect::<Option<_>>()?,
        verdict: record.verdict,
        reading: reading(record),
    })
}

fn reading(record: &Ruled) -> Option<(Measure, Reading)> {
    let field = |key: &str| record.details.get(key);
    let keyword = field("measure")?;
    let measure = Measure::ALL.into_iter().find(|measure| keyword == measure.keyword())?;
    if let Some(value) = field("value").and_then(Value::as_str) {
        return Some((measure, Reading::Exact(value.parse().ok()?)));
    }
    if let Some(ends) = field("bounds") {
        let end = |side: usize| Some(ends[side].as_str()?.parse::<Quantity>().ok()?.approximate());
        let interval @ [low, high] = [end(0)?, end(1)?];
        return Some((measure, Reading::Estimate { mean: low.midpoint(high), interval }));
    }
    let ends = field("interval")?;
    let interval = [ends[0].as_f64()?, ends[1].as_f64()?];
    Some((measure, Reading::Estimate { mean: field("estimate")?.as_f64()?, interval }))
}
