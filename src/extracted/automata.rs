//! A certificate about automata, as the extracted checker reads it.

use itertools::Itertools;

use crate::kernel::automata::{Classified, Opened};
use crate::kernel::network::{Argument, Attack};
use crate::kernel::{Certificate, Rejection, Verdict};
use crate::limits::Budget;
use crate::semantics::automata::{Comparison, Union, quoted, write_row};
use crate::semantics::network::{Edge, Graph};

pub fn elaborate(certificate: &Certificate, budget: &Budget) -> Result<String, Rejection> {
    let Opened { comparison, partition, argument } = Opened::new(certificate, budget)?;
    let union = comparison.union(budget)?;
    let mut text = problem(&comparison, &union, certificate.verdict);
    let classes = Classified::new(&union.graph, partition, comparison.behaviour.weak)?;
    drop(comparison);
    let states = 0..union.graph.explored();
    write_lines(&mut text, states.map(|state| [classes.class(state), classes.rank(state)]));
    let quotient = classes.quotient(budget)?;
    write_graph(&mut text, &quotient);
    write_graph(&mut text, &classes.spare_edges(&quotient, budget)?);
    match argument {
        Argument::Relation(pairs) => {
            text += "relation\n";
            write_lines(&mut text, pairs.iter().copied());
        }
        Argument::Strategy(attacks) => {
            let numbers = |&Attack { pair: [p, q], right, edge: Edge { label, target } }| {
                [p, q, right.into(), label, target]
            };
            text += "strategy\n";
            write_lines(&mut text, attacks.iter().map(numbers));
        }
        _ => return Err(Rejection::invalid("its evidence is no relation or strategy")),
    }
    Ok(text)
}

/// What is to be checked. Only this part is trusted.
fn problem(comparison: &Comparison, union: &Union, verdict: Verdict) -> String {
    let Comparison { name, automata, hiding, behaviour } = comparison;
    let keyword = if verdict == Verdict::Proved { "claim" } else { "refute" };
    let [left, right] = automata.each_ref().map(|automaton| quoted(&automaton.file));
    let mut text =
        format!("psicert-automata 1\n{keyword} {name} {behaviour}\n{left}\n{right}{hiding}\n");
    let visible = 1..union.labels.len() as u32;
    text += &format!("{}\n", visible.len());
    text.extend(visible.map(|label| union.show(label) + "\n"));
    write_graph(&mut text, &union.graph);
    text + &format!("{}\n", union.starts.iter().format(" "))
}

fn write_graph(text: &mut String, graph: &Graph) {
    *text += &format!("{}\n", graph.explored());
    (0..graph.explored()).for_each(|node| write_row(text, graph.edges(node)));
}

fn write_lines<const N: usize>(text: &mut String, lines: impl ExactSizeIterator<Item = [u32; N]>) {
    *text += &format!("{}\n", lines.len());
    text.extend(lines.map(|numbers| format!("{}\n", numbers.iter().format(" "))));
}
