//! A certificate of CMN, BUM or CSDT, as the extracted checker reads it.

pub(super) mod problem;
pub(super) mod syntax;

use indexmap::IndexSet;
use itertools::Itertools;

use self::problem::{linear, situation};
use self::syntax::{Syntax, all, flag};
use super::misplaced;
use super::model::{Text, list, section};
use crate::kernel::network::{
    Argument, Attack, Case, Evidence, Folded, Metric, Partition, PlacedCase,
};
use crate::kernel::{self, Certificate, Rejection, Verdict, lookup};
use crate::limits::Budget;
use crate::model::network::{Ambient, Linear, NetworkModel, NetworkProposition, Topology};
use crate::semantics::network::{Edge, Exploration, Label, Local, LocalId, Machine, MessageId};

pub fn elaborate(
    model: &NetworkModel,
    certificate: &Certificate,
    budget: &Budget,
) -> Result<String, Rejection> {
    let statement = kernel::named(&model.statements, &certificate.name)?;
    let proposition = &statement.proposition;
    let nodes = proposition.networks().flat_map(|network| &network.nodes);
    let syntax = Syntax::new(&proposition.scene.library, nodes.map(|node| &node.process), []);
    let problem = problem::write(&syntax, statement, certificate.verdict)?;
    let (evidence, machine, heading) = match &certificate.evidence {
        kernel::Evidence::Network(evidence) => (evidence, Machine::of(proposition, budget)?, ""),
        kernel::Evidence::Folded(folded) => {
            (&folded.evidence, Folded::machine(proposition, budget)?, "(folded)\n")
        }
        _ => return Err(misplaced()),
    };
    let mut writer = Writer { syntax, machine, locals: IndexSet::new() };
    let evidence = writer.evidence(proposition, evidence, certificate.verdict)?;
    Ok(problem + heading + &writer.locals()? + &evidence)
}

struct Writer<'a> {
    syntax: Syntax<'a>,
    machine: Machine<'a>,
    /// The states of single nodes that the evidence refers to.
    locals: IndexSet<LocalId>,
}

impl Writer<'_> {
    fn evidence(
        &mut self,
        proposition: &NetworkProposition,
        evidence: &Evidence,
        verdict: Verdict,
    ) -> Result<String, Rejection> {
        let (forall, cases) = match (&proposition.scene.topology, evidence) {
            (Topology::Forall(forall), Evidence::Patterns(cases)) => (forall, cases),
            (Topology::Plane { .. } | Topology::Links { .. }, Evidence::Fixed(case)) => {
                return Ok(section("evidence fixed", [self.case(case)?]));
            }
            _ => return Err(misplaced()),
        };
        let (metric, mut patterns) = (Metric::new(proposition, forall), Vec::new());
        for PlacedCase { values, case } in cases {
            let placement = metric.placement(values)?;
            let pattern = self.machine.place(&forall.step, &placement)?;
            let case = self.case(case)?;
            if verdict == Verdict::Refuted {
                let values = linear(&Linear { coefficients: placement, ..Linear::default() });
                return Ok(section("evidence counterexample", [values, case]));
            }
            let comparisons = pattern.iter().map(|((from, to, radius), &holds)| {
                format!("({} {from} {to} {})", linear(radius), flag(holds))
            });
            patterns.push(list([list(comparisons), case]));
        }
        Ok(section("evidence patterns", patterns))
    }

    fn case(&mut self, case: &Case) -> Result<String, Rejection> {
        let mut exploration = Exploration::new(&self.machine);
        let (standings, explored, argument) = match case {
            Case::Outputs { explored } => {
                exploration.explore(&mut self.machine, *explored)?;
                // The outputs of an open state count too.
                let count = exploration.states.len();
                (vec![(0, 0); count], count, "(outputs)".to_owned())
            }
            Case::Classes { partition, argument } => {
                let count = partition.classes.len();
                exploration.explore(&mut self.machine, count.try_into().unwrap_or(u32::MAX))?;
                (standings(partition, &exploration)?, count, self.argument(argument, &exploration)?)
            }
        };
        let mut states = exploration.states.iter().zip(standings).map(|(state, (class, rank))| {
            let locals = state.iter().map(|&id| self.locals.insert_full(id).0);
            list([class as usize, rank as usize].into_iter().chain(locals))
        });
        Ok(list([list(states.by_ref().take(explored)), list(states), argument]))
    }

    fn argument(
        &self,
        argument: &Argument,
        exploration: &Exploration,
    ) -> Result<String, Rejection> {
        let labels = exploration.labels.iter().collect_vec();
        let edge = |edge: &Edge| -> Result<String, Rejection> {
            Ok(format!("({} {})", self.label(lookup(&labels, edge.label, "label")?)?, edge.target))
        };
        let attacks = |attacks: &[Attack]| {
            let written = attacks.iter().map(|it| -> Result<String, Rejection> {
                Ok(format!("({} {} {})", list(it.pair), flag(it.right), edge(&it.edge)?))
            });
            written.process_results(|mut all| all.join("\n"))
        };
        Ok(match argument {
            Argument::Relation(pairs) => format!("(relation {})", pairs.iter().map(list).join(" ")),
            Argument::Strategy(listed) => format!("(strategy {})", attacks(listed)?),
            Argument::Joined => "(joined)".to_owned(),
            Argument::Split { fork, attacks: listed } => {
                let second = fork.second.as_ref().map(edge).transpose()?.unwrap_or_default();
                let first = edge(&fork.first)?;
                format!("(split ({} {first} {second}) {})", fork.from, attacks(listed)?)
            }
        })
    }

    fn label(&self, label: &Label) -> Text {
        let value = |term| self.syntax.value(term);
        let message = |id: &MessageId| -> Text {
            let message = self.machine.locals.message(*id);
            Ok(format!("{} {}", value(&message.channel)?, all(&message.values, value)?))
        };
        Ok(match label {
            Label::Tau => "tau".to_owned(),
            Label::Output(id, seen) => format!("(out {} {})", message(id)?, list(seen.iter())),
            Label::Input(id, location) => format!("(in {} {location})", message(id)?),
            Label::Broadcast { message: id, recipient, high, location } => {
                let to = self.syntax.value(recipient.as_ref().unwrap_or(&Ambient::All.term()))?;
                format!("(b {} {to} {} {location})", message(id)?, flag(*high))
            }
            Label::Reception { message: id, node, location } => {
                format!("(r {} {node} {location})", message(id)?)
            }
        })
    }

    fn locals(&self) -> Text {
        let lines = self.locals.iter().map(|&id| {
            let Local { member, process, location, connected, beliefs } = self.machine.local(id);
            let situation = situation(&self.syntax, *location, *connected, beliefs, process)?;
            Ok(format!("({member} {situation})"))
        });
        lines.process_results(|lines| section("locals", lines))
    }
}

/// The class and the rank of each numbered state.
fn standings(
    partition: &Partition,
    exploration: &Exploration,
) -> Result<Vec<(u32, u32)>, Rejection> {
    partition.require_complete(&exploration.graph)?;
    let count = partition.classes.iter().max().map_or(0, |last| last + 1);
    let explored = partition.classes.iter().copied().zip(partition.ranks.iter().copied());
    let open = (count..).map(|class| (class, 0));
    Ok(explored.chain(open).take(exploration.states.len()).collect())
}
