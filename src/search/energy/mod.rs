//! Decides statements of probabilistic EBUM.

mod answers;
mod arena;
mod blocks;
mod bounds;
mod combined;
mod interval;
mod linear;
mod policy;
mod refine;
mod simplex;
mod simulation;
mod story;
mod strong;
pub(crate) mod survey;
mod traps;
mod values;

use dashu::rational::RBig;
use serde_json::{Map, json};

use self::interval::Interval;
use self::refine::Comparison;
use self::values::Solver;
use super::{Conclusion, Finding, Options, count};
use crate::kernel::energy::{Bounds, Enclosure, Evidence, Valuation};
use crate::kernel::{self, Verdict};
use crate::limits::{Budget, Undecided};
use crate::model::energy::{
    Aggregate, EnergyModel, EnergyProposition, Estimate, Measure, Network, Quantity, Query, Says,
    Setting, Target,
};
use crate::model::{self, Statement};
use crate::semantics::energy::{Explored, Listing, MAX_STATES, Machine, View};

/// The most splits that a refutation shows.
const STORY_LENGTH: usize = 12;

pub fn decide(
    _: &EnergyModel,
    statement: &Statement<EnergyProposition>,
    options: &Options,
    budget: &Budget,
) -> Result<Finding, Undecided> {
    let proposition = &statement.proposition;
    let search = Search { setting: &proposition.setting, budget };
    let mut finding = match &proposition.says {
        Says::Compares(query, how, bound) => search.compare(proposition, query, *how, bound)?,
        Says::Estimates(estimate) => search.estimate(estimate, options.seed)?,
        Says::Bisimilar(networks) => search.relation(networks, &[])?,
        Says::Below(networks, targets) => search.relation(networks, targets)?,
    };
    let measure = proposition.query().map(|query| ("measure", query.measure.keyword().into()));
    let relative_to = proposition.relative_to().map(|text| ("relative_to", text));
    let notes = measure.into_iter().chain(relative_to);
    finding.details.extend(notes.map(|(key, text)| (key.to_owned(), text.into())));
    Ok(finding)
}

fn decided(holds: bool, evidence: Evidence, explanation: Vec<String>) -> Finding {
    Finding::decided(verdict(holds), kernel::Evidence::Energy(evidence), explanation)
}

fn verdict(holds: bool) -> Verdict {
    if holds { Verdict::Proved } else { Verdict::Refuted }
}

/// A fraction with its decimal.
fn shown(value: &Quantity) -> String {
    match value.finite() {
        Some(number) if !number.is_int() => {
            format!("{number} (about {})", rounded(value.approximate()))
        }
        _ => value.to_string(),
    }
}

/// To six significant digits.
fn rounded(number: f64) -> f64 {
    format!("{number:.5e}").parse().unwrap_or(number)
}

struct Search<'a> {
    setting: &'a Setting,
    budget: &'a Budget,
}

impl Search<'_> {
    fn explore(&self, network: &Network, view: View<'_>) -> Result<(Explored, Listing), Undecided> {
        let mut machine = Machine::new(self.setting, network, self.budget);
        let explored = machine.explore(view, MAX_STATES)?;
        let too_many = || Undecided::Because(format!("there are more than {MAX_STATES} states"));
        let explored = explored.ok_or_else(too_many)?;
        let listing = machine.listing(&explored);
        Ok((explored, listing))
    }

    fn value(
        &self,
        network: &Network,
        target: &Target,
        asked: (Aggregate, Measure),
    ) -> Result<(Quantity, Valuation), Undecided> {
        let (Explored { automaton, reached, .. }, states) =
            self.explore(network, View::Until(target))?;
        let (value, solution) =
            values::solve(&Solver::new(&automaton, &reached, self.budget), asked)?;
        Ok((value, Valuation { states, solution }))
    }

    /// By bounds where those will do and the exact value would be dear; else by that value.
    fn compare(
        &self,
        proposition: &EnergyProposition,
        query: &Query,
        how: model::Comparison,
        bound: &Quantity,
    ) -> Result<Finding, Undecided> {
        let (Explored { automaton, reached, .. }, states) =
            self.explore(&query.network, View::Until(&query.target))?;
        let solver = Solver::new(&automaton, &reached, self.budget);
        let (asked, precision) = ((query.aggregate, query.measure), proposition.precision());
        let enough = |found: &Enclosure| match (precision, &found.0) {
            (Some(most), [Quantity::Finite(low), Quantity::Finite(high)]) => high - low <= *most,
            (Some(_), [low, high]) => low == high,
            (None, _) => found.compares(how, bound).is_some(),
        };
        let needs_value = proposition.asks_for_value() || how == model::Comparison::Equal;
        let may_bound = precision.is_some() || (!needs_value && bounds::is_tangled(&automaton));
        let vectors = if may_bound { bounds::enclose(&solver, asked, enough)? } else { None };
        let size = count(states.states.len(), "state");
        let (found, evidence) = match vectors {
            Some((probability, cost)) => {
                let found = Enclosure::of(&probability, cost.as_ref(), query.aggregate);
                let found = found.map_err(|why| Undecided::because(why.to_string()))?;
                (found, kernel::Evidence::Bounds(Bounds { states, probability, cost }))
            }
            None => {
                let (value, solution) = values::solve(&solver, asked)?;
                let evidence = Evidence::Value(Valuation { states, solution });
                (Enclosure([value.clone(), value]), kernel::Evidence::Energy(evidence))
            }
        };
        let [low, high] = found.0.each_ref().map(Quantity::approximate);
        let (said, detail) = match found.value() {
            Some(value) => (shown(value), ("value", json!(value))),
            None => (format!("from about {low} to about {high}"), ("bounds", json!(found.0))),
        };
        let line = format!("{} {} is {said}; {size}", asked.0.keyword(), asked.1.keyword());
        let holds = found.compares(how, bound) == Some(true);
        let mut finding = Finding::decided(verdict(holds), evidence, vec![line]);
        finding.details.insert(detail.0.into(), detail.1);
        Ok(finding)
    }

    /// Decides `below`, or with no targets `~~`. The costs go first: they need fewer states.
    fn relation(&self, networks: &[Network; 2], targets: &[Target]) -> Result<Finding, Undecided> {
        let (mut costs, mut explanation) = (Vec::new(), Vec::new());
        for (index, target) in (0..).zip(targets) {
            let least =
                |side: usize| self.value(&networks[side], target, (Aggregate::Min, Measure::Cost));
            let ((left, for_left), (right, for_right)) = (least(0)?, least(1)?);
            let line = format!(
                "min cost for {}: {} on the left, {} on the right",
                self.setting.spell_target(target),
                shown(&left),
                shown(&right)
            );
            if left > right {
                let costs = Box::new([for_left, for_right]);
                return Ok(decided(false, Evidence::Dearer { target: index, costs }, vec![line]));
            }
            costs.push([for_left, for_right]);
            explanation.push(line);
        }
        let (Explored { mut automaton, .. }, left) = self.explore(&networks[0], View::Observed)?;
        let (other, right) = self.explore(&networks[1], View::Observed)?;
        let (pair, states) = ([0, automaton.append(other.automaton)], [left, right]);
        Ok(match refine::compare(&automaton, pair, self.budget)? {
            Comparison::Bisimilar(partition) => {
                let classes = partition.classes.iter().max().map_or(0, |last| last + 1);
                let sizes =
                    [count(automaton.steps.len(), "state"), count(classes as usize, "class")];
                explanation.insert(0, format!("bisimilar: {}", sizes.join(" in ")));
                decided(true, Evidence::Bisimilar { states, partition, costs }, explanation)
            }
            Comparison::Apart(splits, mut story) => {
                if let Some(skipped @ 2..) = splits.len().checked_sub(STORY_LENGTH) {
                    let middle = STORY_LENGTH / 2..STORY_LENGTH / 2 + skipped;
                    story.splice(middle, [format!("... {skipped} more splits ...")]);
                }
                decided(false, Evidence::Apart { states, splits }, story)
            }
        })
    }

    fn estimate(&self, stated: &Estimate, seed: u64) -> Result<Finding, Undecided> {
        let Estimate { query, range, runs } = stated;
        let tally = simulation::simulate(self.setting, query, *runs, seed, self.budget)?;
        let reached = format!("{} of {runs} runs reached the target", tally.hits);
        let Interval { estimate, low, high } = match query.measure {
            Measure::Probability => tally.probability(*runs),
            Measure::Cost => tally.cost().ok_or_else(|| {
                Undecided::Because(format!("{reached}, and an interval for a cost needs two"))
            })?,
        };
        let exactly = |end: f64| RBig::try_from(end).map(Quantity::Finite);
        let (Ok(from), Ok(to)) = (exactly(low), exactly(high)) else {
            return Err(Undecided::because("the costs are too large for floating point"));
        };
        let as_stated = range.as_ref().is_none_or(|[least, most]| *least <= from && to <= *most);
        let (mean, what) = (rounded(estimate), query.measure.keyword());
        let mut explanation = vec![
            format!(
                "mean {what} is about {mean}; 95% interval [{}, {}]",
                rounded(low),
                rounded(high)
            ),
            format!("{reached}; seed {seed}"),
        ];
        if let Some([least, most]) = range.as_ref().filter(|_| !as_stated) {
            explanation.push(format!("the interval is not within [{least}, {most}]"));
        }
        let doubt = tally.doubt().filter(|_| query.measure == Measure::Cost);
        let note = doubt.map(|doubt| {
            format!("do not trust the interval: {doubt}, so rare costly runs may be missing")
        });
        explanation.extend(note.iter().map(|note| format!("note: {note}")));
        let details = [
            ("estimate", json!(estimate)),
            ("interval", json!([low, high])),
            ("runs", json!(runs)),
            ("seed", json!(seed)),
        ];
        let details = details.into_iter().chain(note.map(|note| ("note", note.into())));
        let details: Map<_, _> = details.map(|(k, v)| (k.to_owned(), v)).collect();
        Ok(Finding { conclusion: Conclusion::Estimated { as_stated }, explanation, details })
    }
}
