//! Decides the relations on traces, and branching bisimilarity, on a complete graph.

mod branching;
mod rounds;
mod traces;

use itertools::Itertools;

use super::automata::{classify, quotient, reduced_size};
use super::finite::explore::{Exploration, Explorer};
use super::wording::Story;
use super::writer::StateWriter;
use super::{Conclusion, Finding, count};
use crate::kernel::observations::{Argument, Evidence};
use crate::kernel::{self, Context, Verdict};
use crate::limits::{Budget, Undecided};
use crate::model::Observes;
use crate::model::property::Observation;
use crate::semantics::automata::Answers;
use crate::semantics::network::{Edge, Graph, Pair, TAU};
use crate::semantics::psi::space::{LabelId, StateId};
use crate::semantics::psi::{Action, Gap};

pub(crate) fn decide(context: Context<'_>, observed: &Observes) -> Result<Finding, Undecided> {
    let Observes { observation, sides } = observed;
    if !context.model.instance.has_only_unit() {
        let why = format!("`{observation}` is for instances without assertions");
        return Err(Undecided::Because(why));
    }
    let mut explorer = Explorer::new(context.space(2), &[&sides.left, &sides.right])?;
    if let Exploration::NotGround(gap) = explorer.run(|_| false)? {
        return Err(Undecided::Because(match gap {
            Gap::Values => format!(
                "`{observation}` is decided only where inputs have finite sorts and no output opens a name"
            ),
            gap => gap.to_string(),
        }));
    }
    let (space, explored) = (&explorer.space, &explorer.graph);
    let mut writer = StateWriter::new(space, &explored.states);
    let (mut numbers, mut labels) = (vec![None; space.label_count()], vec![Action::Tau]);
    numbers[0] = Some(writer.label(LabelId::TAU));
    let (mut graph, mut row) = (Graph::default(), Vec::new());
    for (node, &parent) in explored.lts.nodes().zip(&explored.parents) {
        writer.state(StateId(node), Some(StateId(parent)));
        row.extend(explored.lts.from(node).iter().map(|&Edge { label, target }| {
            let label = *numbers[label as usize].get_or_insert_with(|| {
                labels.push(space.label(LabelId(label)).clone());
                writer.label(LabelId(label))
            });
            Edge { label, target }
        }));
        graph.push_from(&mut row);
    }
    let names = ["the left", "the right"].map(str::to_owned);
    let (starts, show) = ([explorer.roots[0], explorer.roots[1]], |it: u32| {
        labels[it as usize].as_pattern().to_string()
    });
    let mut finding = decide_on_graph(*observation, &graph, starts, &names, show, context.budget)?;
    if let Conclusion::Decided(_, evidence) = &mut finding.conclusion
        && let kernel::Evidence::Observation(evidence) = &mut **evidence
    {
        evidence.states = Some(writer.finish());
    }
    Ok(finding)
}

/// `names` are what the two sides are called, and `show` writes a label as a pattern.
pub(crate) fn decide_on_graph(
    observation: Observation,
    graph: &Graph,
    starts: Pair,
    names: &[String; 2],
    show: impl Fn(u32) -> String,
    budget: &Budget,
) -> Result<Finding, Undecided> {
    let weak = observation.is_weak();
    let partition = classify(graph, weak, budget)?;
    let (start, size) =
        (starts.map(|it| partition.classes[it as usize]), reduced_size(graph, &partition));
    budget.report(size.clone());
    let (mut explanation, mut formula) = (vec![size], None);
    let argument = if start[0] == start[1] {
        Argument::Same
    } else {
        let classes = quotient(graph, &partition, weak, budget)?;
        if let Observation::Traces { both_ways, .. } = observation {
            traces::decide(Answers::new(&classes, weak, budget), start, both_ways, budget)?
        } else {
            let attacks = branching::Attacks::new(&classes, start, budget)?;
            explanation = attacks.tell(names, &show);
            Argument::Apart(attacks.list())
        }
    };
    let verdict = match &argument {
        Argument::Same => Verdict::Proved,
        Argument::Inclusions(pairs) => {
            explanation[0] += &format!(", and {}", count(pairs.len(), "inclusion"));
            Verdict::Proved
        }
        Argument::Trace { right, labels } => {
            let labels =
                labels.iter().filter(|&&it| !weak || it != TAU).map(|&it| show(it)).collect_vec();
            let [owner, other] = [*right, !right].map(|side| &names[usize::from(side)]);
            let length = count(labels.len(), "label");
            explanation = vec![
                format!("{owner} has a trace of {length} that {other} lacks"),
                format!("trace: {}", labels.join("  ")),
            ];
            let (open, close) = if weak { ("⟨⟨", "⟩⟩") } else { ("⟨", "⟩") };
            let text = labels.iter().map(|label| format!("{open}{label}{close}")).join("");
            formula = Some((text + "true", *right));
            Verdict::Refuted
        }
        Argument::Apart(_) => Verdict::Refuted,
    };
    let evidence = kernel::Evidence::Observation(Evidence { states: None, partition, argument });
    Ok(Finding::decided(verdict, evidence, Vec::new())
        .explained(Story { lines: explanation, formula }))
}
