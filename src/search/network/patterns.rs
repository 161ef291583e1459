//! Decides a `forall`: Z3 proposes distances and radii for each pattern, depth first.

use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;
use indexmap::IndexMap;
use itertools::Itertools;

use super::{Decision, case};
use crate::kernel::Verdict;
use crate::kernel::network::{Evidence, Metric, PlacedCase};
use crate::limits::Undecided;
use crate::logic::smt::{Answer, Effort, Sexp, Solver};
use crate::model::network::{Forall, NetworkProposition, Unknown};
use crate::search::count;
use crate::semantics::network::{Machine, Pattern, Placement};

pub fn decide(
    proposition: &NetworkProposition,
    forall: &Forall,
    machine: &mut Machine<'_>,
) -> Result<Decision<Evidence>, Undecided> {
    let metric = Metric::new(proposition, forall);
    let mut solver = metric.solver(machine.budget());
    if solver.refute("", &metric.meaningless(), Effort::UNLIMITED)?.is_none() {
        return Err(Undecided::because(
            "a node's radius may be negative: rule that out by `where`",
        ));
    }
    let mut census = Census { proposition, metric, solver, cases: IndexMap::new() };
    if let Some(refutation) = census.take(machine, &Pattern::new())? {
        return Ok(refutation.map(|case| Evidence::Patterns(vec![case])));
    }
    let cases = census.cases.into_values().collect_vec();
    let summary = match cases.len() {
        0 => {
            "0 patterns: no metric satisfies `where`, so the statement is vacuously true".to_owned()
        }
        number => format!(
            "distances and radii fall into {}, and it holds in each",
            count(number, "pattern")
        ),
    };
    Ok(Decision {
        verdict: Verdict::Proved,
        evidence: Evidence::Patterns(cases),
        explanation: vec![summary],
    })
}

struct Census<'a> {
    proposition: &'a NetworkProposition,
    metric: Metric<'a>,
    solver: Solver,
    cases: IndexMap<Pattern, PlacedCase>,
}

impl Census<'_> {
    /// Decides each pattern that agrees with `fixed`, which the solver holds, until one fails.
    /// Any other than the first that is found departs from that in some first comparison.
    fn take(
        &mut self,
        machine: &mut Machine<'_>,
        fixed: &Pattern,
    ) -> Result<Option<Decision<PlacedCase>>, Undecided> {
        let Some(values) = next_values(&mut self.solver, &self.metric)? else { return Ok(None) };
        let unknowns = self.metric.unknowns.iter().copied();
        let (placement, forall) = (unknowns.zip(values.clone()).collect(), self.metric.forall);
        let pattern = machine.place(&forall.step, &placement)?;
        if !self.cases.contains_key(&pattern) {
            let values = values.iter().map(RBig::to_string).collect();
            let decision = case::decide(self.proposition, machine)?;
            let mut decision = decision.map(|case| PlacedCase { values, case });
            if decision.verdict == Verdict::Refuted {
                decision.explanation.insert(0, describe(&placement, self.proposition, forall));
                return Ok(Some(decision));
            }
            self.cases.insert(pattern.clone(), decision.evidence);
            machine.budget().report(count(self.cases.len(), "pattern"));
        }
        let mut agreed = fixed.clone();
        for (comparison, holds) in pattern.into_iter().filter(|it| !fixed.contains_key(&it.0)) {
            self.solver.push();
            self.solver.assert(&Metric::differs_from(&[(comparison.clone(), holds)].into()));
            agreed.insert(comparison.clone(), !holds);
            if let Some(refutation) = self.take(machine, &agreed)? {
                return Ok(Some(refutation));
            }
            self.solver.pop();
            self.solver.assert(&Metric::differs_from(&[(comparison.clone(), !holds)].into()));
            agreed.insert(comparison, holds);
        }
        Ok(None)
    }
}

fn next_values(solver: &mut Solver, metric: &Metric<'_>) -> Result<Option<Vec<RBig>>, Undecided> {
    let unusable = || Undecided::because("Z3 could not list the patterns of distances and radii");
    match solver.check(Effort::UNLIMITED)? {
        Answer::Unsat => Ok(None),
        Answer::Unknown => Err(unusable()),
        Answer::Sat => {
            let values = solver.values(&metric.names())?;
            values.iter().map(rational).collect::<Option<_>>().map(Some).ok_or_else(unusable)
        }
    }
}

fn rational(value: &Sexp) -> Option<RBig> {
    match value.application()? {
        ("-", [magnitude]) => Some(-rational(magnitude)?),
        ("/", [above, below]) => {
            Some(rational(above)? / rational(below).filter(|it| !it.is_zero())?)
        }
        (decimal, []) => {
            let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
            let digits: IBig = format!("{whole}{fraction}").parse().ok()?;
            Some(RBig::from_parts(digits, UBig::from(10_u8).pow(fraction.len())))
        }
        _ => None,
    }
}

fn describe(placement: &Placement, proposition: &NetworkProposition, forall: &Forall) -> String {
    let locations = &proposition.scene.library.world.locations;
    let mut values = placement.iter().map(|(unknown, value)| match *unknown {
        Unknown::Radius(index) => format!("{} = {value}", forall.radii[index]),
        Unknown::Distance(x, y) => format!("d({}, {}) = {value}", locations[x], locations[y]),
    });
    if placement.is_empty() {
        "with its one location:".to_owned()
    } else {
        format!("with {}:", values.join(", "))
    }
}
