//! Decides a `forall`: Z3 proposes distances and radii of a new pattern until there is none.

use dashu::integer::{IBig, UBig};
use dashu::rational::RBig;
use itertools::Itertools;

use super::{Decision, case};
use crate::kernel::Verdict;
use crate::kernel::network::{Evidence, Metric, PlacedCase};
use crate::limits::Undecided;
use crate::logic::smt::{Answer, Effort, Sexp, Solver};
use crate::model::network::{Forall, NetworkProposition, Unknown};
use crate::search::count;
use crate::semantics::network::{Machine, Placement};

pub fn decide(
    proposition: &NetworkProposition,
    forall: &Forall,
    machine: &mut Machine<'_>,
) -> Result<Decision<Evidence>, Undecided> {
    let metric = Metric::new(proposition, forall);
    let (mut solver, mut cases) = (metric.solver(machine.budget()), Vec::new());
    if solver.refute("", &metric.meaningless(), Effort::UNLIMITED)?.is_none() {
        return Err(Undecided::because(
            "a node's radius may be negative: rule that out by `where`",
        ));
    }
    while let Some(values) = next_values(&mut solver, &metric)? {
        let placement: Placement = metric.unknowns.iter().copied().zip(values.clone()).collect();
        solver.assert(&Metric::differs_from(&machine.place(&forall.step, &placement)?));
        let values = values.iter().map(RBig::to_string).collect();
        let mut decision =
            case::decide(proposition, machine)?.map(|case| PlacedCase { values, case });
        if decision.verdict == Verdict::Refuted {
            decision.explanation.insert(0, describe(&placement, proposition, forall));
            return Ok(decision.map(|case| Evidence::Patterns(vec![case])));
        }
        cases.push(decision.evidence);
        machine.budget().report(count(cases.len(), "pattern"));
    }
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
