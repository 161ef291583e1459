//! Elaborates evidence for the relations on traces and for branching bisimilarity.

use indexmap::IndexSet;
use itertools::Itertools;

use super::automata::{write_attacks, write_classes, write_lines};
use super::model::{Problem, list};
use super::uncovered;
use super::writer::Writer;
use crate::kernel::observations::{Argument, Evidence};
use crate::kernel::{Context, Rejection};
use crate::limits::{Budget, Undecided};
use crate::logic::entailment::Coverage;
use crate::logic::{Environment, Query};
use crate::model::Observes;
use crate::model::property::Observation;
use crate::semantics::network::{Edge, Graph};
use crate::semantics::psi::space::{Space, StateId};
use crate::semantics::psi::{Action, Medium, Message};

/// The classes and the argument, in the lines of a file about automata.
pub(super) fn write_argument(
    text: &mut String,
    evidence: &Evidence,
    observation: Observation,
    graph: &Graph,
    budget: &Budget,
) -> Result<(), Rejection> {
    write_classes(text, graph, &evidence.partition, observation.is_weak(), budget)?;
    match &evidence.argument {
        Argument::Same => *text += "same\n",
        Argument::Inclusions(pairs) => {
            *text += "inclusions\n";
            write_lines(
                text,
                pairs.iter().map(|(class, beside)| [&[*class], &beside[..]].concat()),
            );
        }
        Argument::Trace { right, labels } => {
            *text += "trace\n";
            write_lines(text, [[&[(*right).into()], &labels[..]].concat()].into_iter());
        }
        Argument::Apart(attacks) => write_attacks(text, attacks),
    }
    Ok(())
}

/// The kernel has one label for all equivalent subjects, and the extracted checker one for each.
pub fn write(
    problem: &Problem<'_>,
    observed: &Observes,
    evidence: &Evidence,
    context: Context<'_>,
) -> Result<String, Rejection> {
    let (loaded, graph, [left, right]) = evidence.graph(context, observed)?;
    let (mut space, mut variants) = (loaded.arena.space, Vec::new());
    let mut labels: IndexSet<Action> = loaded.pool.labels().iter().cloned().collect();
    for label in loaded.pool.labels() {
        let all = with_each_subject(&mut space, label)?.into_iter();
        variants.push(all.map(|action| labels.insert_full(action).0 as u32).collect_vec());
    }
    let (mut writer, mut widened) = (Writer::new(problem, space.rules.copies), Graph::default());
    let mut rows = Vec::new();
    for state in 0..graph.explored() {
        context.budget.check()?;
        writer.flat_state(&space, loaded.arena.states.get(StateId(state)), &[])?;
        let edges = graph.edges(state).iter().flat_map(|edge| {
            variants[edge.label as usize].iter().map(|&label| Edge { label, ..*edge })
        });
        widened.push(edges.collect());
        rows.push(list(widened.edges(state).iter().flat_map(|edge| [edge.label, edge.target])));
    }
    let labels: Vec<String> = labels.iter().map(|label| writer.action(label)).try_collect()?;
    let mut argument = String::new();
    write_argument(&mut argument, evidence, observed.observation, &widened, context.budget)?;
    let argument = list(argument.lines().map(|line| format!("({line})")));
    Ok(writer.finish(&format!("observations {left} {right} {} {argument}", list(labels)), rows))
}

fn with_each_subject(space: &mut Space<'_>, action: &Action) -> Result<Vec<Action>, Undecided> {
    let Some(message) = action.message().filter(|it| it.medium == Medium::Unicast) else {
        return Ok(vec![action.clone()]);
    };
    let unit = Environment::default();
    let class = space.rules.logic.channels(&unit, Query::EquivalentAfter, &message.channel)?;
    if class.coverage != Coverage::All {
        return Err(uncovered("a prefix's channels cannot be listed"));
    }
    let on = |channel| action.with_message(Message { channel, ..message.clone() });
    Ok(class.terms.into_iter().map(on).collect())
}
