//! What to do about an `unknown`. It is a guess from a short trial, and bears on no verdict.

mod growth;
mod remedies;
mod subjects;

use std::sync::Arc;
use std::time::Duration;

use itertools::Itertools;

use self::growth::{Growth, Owner, growths};
use self::subjects::{Agents, Networks};
use super::Ruled;
use super::supervisor::{Limits, Supervised, is_interrupted};
use super::tasks::Task;
use crate::certify::{Certifier, Report};
use crate::export::exhibit::stated;
use crate::export::folding::Folder;
use crate::kernel::Context;
use crate::kernel::laws::plainly;
use crate::limits::{Budget, Undecided};
use crate::model::network::{NetworkProposition, Topology};
use crate::model::{Agent, Assertion, Calculus, Comparand, Model, Observes, Proposition, Word};
use crate::search::finite::Samples;
use crate::semantics::network::Machine;
use crate::semantics::psi::arena::Arena;
use crate::semantics::psi::space::StateSet;

/// The trial gets a tenth of the statement's time, within these bounds.
const TRIAL_TIME: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(3)];
const MAX_GROWTHS: usize = 3;

#[derive(Default)]
struct Diagnosis {
    lines: Vec<String>,
    has_grown: bool,
}

impl Limits {
    /// Adds advice to the record of a search that ended without a verdict.
    pub(super) fn advise(self, task: &Task, decided: &Supervised<Report>, record: &mut Ruled) {
        let Err(reason) = &decided.outcome else { return };
        // Nothing in the model is to blame for these.
        let causes = ["extracted checker", "fault in psicert", "internal error"];
        if is_interrupted() || causes.iter().any(|cause| reason.to_string().contains(cause)) {
            return;
        }
        let lines = if decided.progress.ends_with("checking the certificate") && reason.is_final() {
            vec!["time: a higher limit may help: a certificate was found, and its check was cut short".into()]
        } else {
            let (certifier, name) = (Arc::clone(&task.certifier), task.name);
            let timeout = (self.timeout / 10).clamp(TRIAL_TIME[0], TRIAL_TIME[1]);
            let trial = Self { timeout, ..self }
                .supervise(name.as_str(), move |budget| diagnose(&certifier, name, budget));
            let Diagnosis { mut lines, has_grown } = trial.outcome.unwrap_or_default();
            let survey = &task.certifier.survey;
            let is_psi = matches!(task.certifier.document.calculus, Calculus::Psi(_));
            // A solver that is cut short gives a reason of its own, and a survey gives none.
            let was_cut_short = reason.is_final()
                || decided.time > self.timeout - self.timeout / 10
                || (is_psi && survey.proved.0.is_empty() && survey.refuted.is_empty());
            lines.push(format!("time: {}", outlook(reason, was_cut_short, has_grown)));
            lines
        };
        record.details.insert("advice".into(), lines.into());
    }
}

fn outlook(reason: &Undecided, was_cut_short: bool, has_grown: bool) -> String {
    let more = if *reason == Undecided::Memory { "more memory" } else { "more time" };
    match (was_cut_short, has_grown) {
        (false, _) => "more time cannot help: the search ended by itself".to_owned(),
        (true, true) => format!(
            "if that growth has no bound, {more} cannot list the states; it could only find a late difference or run"
        ),
        (true, false) => format!("{more} may help, or a smaller model: nothing was seen to grow"),
    }
}

fn diagnose(certifier: &Certifier, name: Word, budget: &Budget) -> Result<Diagnosis, Undecided> {
    match &certifier.document.calculus {
        Calculus::Psi(model) => certifier.with_context(budget, |context| {
            let Some(proposition) = stated(&model.statements, name.as_str()) else {
                return Ok(Diagnosis::default());
            };
            let mut diagnosis = of_agents(context, proposition);
            if !matches!(
                proposition,
                Proposition::Requisite(_) | Proposition::StructurallyCongruent(..)
            ) {
                diagnosis.lines.splice(0..0, remedies::for_requisites(&certifier.survey));
            }
            Ok(diagnosis)
        }),
        Calculus::Network(model) => stated(&model.statements, name.as_str())
            .map_or(Ok(Diagnosis::default()), |it| of_networks(it, budget)),
        Calculus::Energy(_) => {
            let line = "try: `estimate` for a probability or a cost: it lists no states, and proves nothing";
            Ok(Diagnosis { lines: vec![line.into()], has_grown: false })
        }
    }
}

fn both(pair: &Comparand) -> Vec<(&'static str, &Agent)> {
    vec![("the left agent", &pair.left), ("the right agent", &pair.right)]
}

fn of_agents(context: Context<'_>, proposition: &Proposition) -> Diagnosis {
    let (model, mut compared, mut is_closed) = (context.model, None, false);
    let (sides, under): (Vec<(&str, &Agent)>, _) = match proposition {
        Proposition::Behaves(_, pair) | Proposition::StronglyCongruent(pair) => {
            compared = Some((model, pair));
            (both(pair), pair.under.clone())
        }
        Proposition::Reaches(goal) => {
            is_closed = true;
            (vec![("the agent", &goal.agent)], Assertion::UNIT)
        }
        Proposition::Satisfies(goal) => {
            is_closed = goal.alone;
            (vec![("the agent", &goal.agent)], goal.under.clone())
        }
        Proposition::Observes(Observes { sides, .. }) => (both(sides), Assertion::UNIT),
        _ => return Diagnosis::default(),
    };
    let (mut found, mut open_input) = (Vec::new(), None);
    for (whose, agent) in sides {
        let alone = Comparand { under: under.clone(), ..plainly(agent, &Agent::nil()) };
        let mut subject = Agents {
            arena: Arena::new(context.space(2), StateSet::default()),
            folder: Folder::within(model, agent),
            samples: Samples::from_text(model, &alone).values.into_iter().take(2).collect(),
            is_closed,
            measured: Default::default(),
            open_input: None,
        };
        if let Ok(start) = subject.arena.start(&alone, false) {
            found.extend(
                growths(&mut subject, start, context.budget).into_iter().map(|it| (it, whose)),
            );
        }
        open_input = open_input.or(subject.open_input);
    }
    let mut diagnosis = Diagnosis::of(Some(model), compared, &found);
    diagnosis
        .lines
        .extend(open_input.map(|(binder, place)| remedies::for_input(model, &binder, place)));
    diagnosis
}

fn of_networks(proposition: &NetworkProposition, budget: &Budget) -> Result<Diagnosis, Undecided> {
    if matches!(proposition.scene.topology, Topology::Forall(_)) {
        let line = "try: fewer locations or radii after `forall`, or a narrower `where`";
        return Ok(Diagnosis { lines: vec![line.into()], has_grown: false });
    }
    let mut subject = Networks { machine: Machine::of(proposition, budget)?, proposition };
    let (starts, mut found) = (subject.machine.starts.clone(), Vec::new());
    let names: &[&str] = if proposition.networks().count() == 1 {
        &["the network"]
    } else {
        &["the left network", "the right network"]
    };
    for (start, &whose) in starts.into_iter().zip(names) {
        found.extend(growths(&mut subject, start, budget).into_iter().map(|it| (it, whose)));
    }
    Ok(Diagnosis::of(None, None, &found))
}

impl Diagnosis {
    fn of(
        model: Option<&Model>,
        compared: Option<(&Model, &Comparand)>,
        found: &[(Growth, &str)],
    ) -> Self {
        // A parameter that grows says more than its definition does.
        let is_told_better = |growth: &Growth| {
            found.iter().any(|(other, _)| {
                other.site.kind == growth.site.kind
                    && matches!(other.site.owner, Owner::Parameter(it, _) if growth.site.owner == Owner::Definition(it))
            })
        };
        let told = found.iter().filter(|(growth, _)| !is_told_better(growth));
        let told = told
            .sorted_by_key(|(growth, _)| growth.site.kind)
            .dedup_by(|one, next| one.0.site == next.0.site);
        let told = told.take(MAX_GROWTHS).collect_vec();
        let mut lines =
            told.iter().map(|(growth, whose)| remedies::grew(model, growth, whose)).collect_vec();
        let all = found.iter().map(|(growth, _)| growth).collect_vec();
        let kinds = told.iter().map(|(growth, _)| growth.site.kind).dedup();
        lines.extend(kinds.flat_map(|kind| remedies::for_growth(kind, compared, &all)).unique());
        Self { lines, has_grown: !told.is_empty() }
    }
}
