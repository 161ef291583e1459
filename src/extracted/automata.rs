//! A certificate about automata, as the extracted checker reads it.

use itertools::Itertools;

use super::claims::{ranks, second_operands};
use super::model::{Scope, Text};
use super::observations::write_argument;
use super::property::FormulaWriter;
use crate::kernel::automata::{Classified, misplaced, stated};
use crate::kernel::network::{self, Argument, Attack, Case, Partition};
use crate::kernel::{Certificate, Evidence, Rejection, Verdict};
use crate::limits::Budget;
use crate::semantics::automata::{Question, Said, Union, quoted, write_row};
use crate::semantics::network::{Edge, Graph};
use crate::semantics::properties::Plan;

pub fn elaborate(certificate: &Certificate, budget: &Budget) -> Result<String, Rejection> {
    let question = stated(certificate, budget)?;
    let union = question.union(budget)?;
    let mut text = problem(&question, &union, certificate.verdict)?;
    drop(question.automata);
    match (&question.said, &certificate.evidence) {
        (
            Said::Behaves(behaviour),
            Evidence::Network(network::Evidence::Fixed(Case::Classes { partition, argument })),
        ) => {
            write_classes(&mut text, &union.graph, partition, behaviour.weak, budget)?;
            match argument {
                Argument::Relation(pairs) => {
                    text += "relation\n";
                    write_lines(&mut text, pairs.iter().copied());
                }
                Argument::Strategy(attacks) => write_attacks(&mut text, attacks),
                _ => return Err(Rejection::invalid("its evidence is no relation or strategy")),
            }
        }
        (Said::Observes(observation), Evidence::Observation(evidence)) => {
            write_argument(&mut text, evidence, *observation, &union.graph, budget)?;
        }
        (Said::Satisfies(formula), Evidence::Property(evidence)) => {
            let plan = Plan::new(formula);
            let claims = evidence.of_automaton(&plan, &union)?;
            text += &format!("{}\n{}\n", second_operands(&plan), claims.positions.len());
            text.extend(claims.positions.iter().enumerate().map(|(number, it)| {
                format!("{} {} {}\n", it.part.0, it.spot.state.0, ranks(&plan, &claims, number))
            }));
        }
        _ => return Err(misplaced()),
    }
    Ok(text)
}

/// What is to be checked. Only this part is trusted.
fn problem(
    Question { name, automata, hiding, said }: &Question,
    union: &Union,
    verdict: Verdict,
) -> Text {
    let keyword = if verdict == Verdict::Proved { "claim" } else { "refute" };
    let mut labels = (1..union.labels.len() as u32).map(|label| union.show(label)).collect_vec();
    let (relation, formula) = match said {
        Said::Behaves(behaviour) => (behaviour.to_string(), String::new()),
        Said::Observes(observation) => (observation.to_string(), String::new()),
        Said::Satisfies(formula) => {
            // A label that no transition has gets a number too.
            let written = formula.quoted_labels().into_iter().map(|text| format!("\"{text}\""));
            labels = labels.into_iter().chain(written).unique().collect();
            let label =
                |text: &str| Some(1 + labels.iter().position(|it| *it == format!("\"{text}\""))?);
            let mut writer = FormulaWriter { label: &label, fixed: Vec::new() };
            ("satisfies".to_owned(), writer.formula(formula, Scope::CLOSED)? + "\n")
        }
    };
    let [left, right] =
        [0, 1].map(|side| automata.get(side).map(|it| quoted(&it.file)).unwrap_or_default());
    let mut text =
        format!("psicert-automata 1\n{keyword} {name} {relation}\n{left}\n{right}{hiding}\n");
    text += &format!("{}\n", labels.len());
    text.extend(labels.into_iter().map(|label| label + "\n"));
    write_graph(&mut text, &union.graph);
    Ok(text + &format!("{}\n{formula}", union.starts.iter().format(" ")))
}

/// The class and the rank of each state, the edges of each class, and its other steps.
pub(super) fn write_classes(
    text: &mut String,
    graph: &Graph,
    partition: &Partition,
    weak: bool,
    budget: &Budget,
) -> Result<(), Rejection> {
    let classes = Classified::new(graph, partition, weak)?;
    write_lines(
        text,
        (0..graph.explored()).map(|state| [classes.class(state), classes.rank(state)]),
    );
    let quotient = classes.quotient(budget)?;
    write_graph(text, &quotient);
    write_graph(text, &classes.spare_edges(&quotient, budget)?);
    Ok(())
}

pub(super) fn write_attacks(text: &mut String, attacks: &[Attack]) {
    let numbers = |&Attack { pair: [p, q], right, edge: Edge { label, target } }| {
        [p, q, right.into(), label, target]
    };
    *text += "strategy\n";
    write_lines(text, attacks.iter().map(numbers));
}

fn write_graph(text: &mut String, graph: &Graph) {
    *text += &format!("{}\n", graph.explored());
    (0..graph.explored()).for_each(|node| write_row(text, graph.edges(node)));
}

pub(super) fn write_lines(
    text: &mut String,
    lines: impl ExactSizeIterator<Item = impl AsRef<[u32]>>,
) {
    *text += &format!("{}\n", lines.len());
    text.extend(lines.map(|numbers| format!("{}\n", numbers.as_ref().iter().format(" "))));
}
