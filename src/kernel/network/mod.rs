//! Checks certificates of CMN, BUM and CSDT.

mod argument;
mod duel;
mod evidence;
mod metric;
mod partition;

use argument::Checker;
pub(crate) use duel::Duel;
pub use duel::attacks;
pub use evidence::{Argument, Attack, Case, Evidence, Folded, Partition, PlacedCase};
pub use metric::Metric;

use super::{Established, Rejection, Verdict, Within, require};
use crate::limits::Budget;
use crate::logic::smt::{Answer, Effort, Obligation, text};
use crate::model::Statement;
use crate::model::network::{NetworkModel, NetworkProposition, Topology};
use crate::semantics::network::{Answers, Exploration, Machine, Measure};

pub fn check(
    _: &NetworkModel,
    statement: &Statement<NetworkProposition>,
    evidence: &Evidence,
    budget: &Budget,
) -> Result<Established, Rejection> {
    let proposition = &statement.proposition;
    check_by(Machine::of(proposition, budget)?, proposition, evidence)
}

impl Folded {
    pub(crate) fn machine<'m>(
        proposition: &'m NetworkProposition,
        budget: &Budget,
    ) -> Result<Machine<'m>, Rejection> {
        let mut machine = Machine::of(proposition, budget)?;
        require!(machine.fold(), "it leaves out the beliefs, which a process reads");
        Ok(machine)
    }

    pub(super) fn check(
        &self,
        proposition: &NetworkProposition,
        budget: &Budget,
    ) -> Result<Established, Rejection> {
        check_by(Self::machine(proposition, budget)?, proposition, &self.evidence)
    }
}

fn check_by(
    mut machine: Machine<'_>,
    proposition: &NetworkProposition,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    let ((verdict, value), obligation) = match (&proposition.scene.topology, evidence) {
        (Topology::Forall(forall), Evidence::Patterns(cases)) => {
            let metric = Metric::new(proposition, forall);
            let (verdict, obligation) = check_patterns(proposition, &metric, cases, &mut machine)?;
            ((verdict, None), obligation)
        }
        (Topology::Plane { .. } | Topology::Links { .. }, Evidence::Fixed(case)) => {
            (check_case(proposition, case, &mut machine)?, None)
        }
        _ => return Err(Rejection::invalid("its evidence is for another kind of statement")),
    };
    Ok(Established {
        relative_to: Some(proposition.relative_to()),
        value,
        obligations: obligation.into_iter().collect(),
        ..Established::new(verdict, proposition)
    })
}

/// A proof comes with the obligation that no pattern is missing.
fn check_patterns(
    proposition: &NetworkProposition,
    metric: &Metric<'_>,
    cases: &[PlacedCase],
    machine: &mut Machine<'_>,
) -> Result<(Verdict, Option<Obligation>), Rejection> {
    let mut uncovered = Vec::new();
    for (number, PlacedCase { values, case }) in cases.iter().enumerate() {
        let place = format!("case {number}");
        let pattern =
            machine.place(&metric.forall.step, &metric.placement(values).within(&place)?)?;
        if check_case(proposition, case, machine).within(&place)?.0 == Verdict::Refuted {
            return Ok((Verdict::Refuted, None));
        }
        uncovered.push(Metric::differs_from(&pattern));
    }
    let mut solver = metric.solver(machine.budget());
    solver.assert(&text::or([metric.meaningless(), text::and(uncovered)]));
    require!(
        solver.check(Effort::UNLIMITED)? == Answer::Unsat,
        "its patterns do not cover every metric"
    );
    Ok((Verdict::Proved, Some(solver.obligation("no_pattern_is_missing"))))
}

/// The verdict for the machine's present distances, with the measure if that is known.
fn check_case(
    proposition: &NetworkProposition,
    case: &Case,
    machine: &mut Machine<'_>,
) -> Result<(Verdict, Option<String>), Rejection> {
    let mut exploration = Exploration::new(machine);
    match case {
        Case::Outputs { explored } => {
            exploration.explore(machine, *explored)?;
            check_measure(proposition, &exploration, machine)
        }
        Case::Classes { partition, argument } => {
            exploration.explore(machine, partition.classes.len().try_into().unwrap_or(u32::MAX))?;
            let (says, budget) = (&proposition.says, machine.budget());
            let quotient = partition.check(&exploration.graph, budget)?;
            let starts = exploration.starts.iter().map(|&start| partition.class(start, &quotient));
            let answers = Answers::new(&quotient, &exploration, machine);
            let mut checker =
                Checker { answers, says, is_complete: exploration.is_complete(), budget };
            Ok((checker.check(argument, &starts.collect::<Vec<_>>())?, None))
        }
    }
}

fn check_measure(
    proposition: &NetworkProposition,
    exploration: &Exploration,
    machine: &Machine<'_>,
) -> Result<(Verdict, Option<String>), Rejection> {
    if !Measure::applies(proposition) {
        return Ok((Verdict::Refuted, None));
    }
    let Some(measure) = Measure::of(&proposition.says, machine, exploration) else {
        return Err(Rejection::invalid("its evidence is for another kind of statement"));
    };
    let is_complete = exploration.is_complete();
    require!(is_complete || measure.found > measure.stated, "it does not cover every state");
    let verdict = if measure.found == measure.stated { Verdict::Proved } else { Verdict::Refuted };
    Ok((verdict, is_complete.then(|| measure.value())))
}
