//! The least automaton that is bisimilar to a given one.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{finding, quotient, ranked, size};
use crate::kernel::network::Argument;
use crate::kernel::{Evidence, Verdict, observations};
use crate::limits::{Budget, Undecided};
use crate::model::Behaviour;
use crate::search::Finding;
use crate::search::refine::Classes;
use crate::semantics::automata::{Automaton, Hiding, Said, Union};
use crate::semantics::network::{Edge, Graph};

/// The classes that the initial state reaches, as an automaton called `file`; and the evidence that
/// it is bisimilar to the given one, on the right of that. `said` is `~`, `~~` or branching.
pub(crate) fn minimise(
    automaton: &Automaton,
    hiding: &Hiding,
    said: &Said,
    file: String,
    budget: &Budget,
) -> Result<(Automaton, Finding), Undecided> {
    let Union { labels, graph, starts } = Union::of([automaton], hiding, budget)?;
    budget.report(size(&graph));
    let lts = graph.lts();
    let is_branching = matches!(said, Said::Observes(_));
    let weak = is_branching || matches!(said, Said::Behaves(Behaviour { weak: true, .. }));
    let classes = match weak {
        true => Classes::weak(lts, |_| is_branching, budget)?,
        false => Classes::strong(lts, budget)?,
    };
    let mut partition = ranked(lts, lts.nodes().map(|node| classes.class(node)).collect(), weak);
    drop(classes);
    let whole = quotient(&graph, &partition, weak, budget)?;
    let start = partition.classes[starts[0] as usize];
    let mut reached = IndexSet::<u32, FxBuildHasher>::from_iter([start]);
    let (mut least, mut row) = (Graph::default(), Vec::new());
    while let Some(&class) = reached.get_index(least.explored() as usize) {
        budget.check()?;
        let number =
            |edge: &Edge| Edge { target: reached.insert_full(edge.target).0 as u32, ..*edge };
        row.extend(whole.edges(class).iter().map(number));
        least.push_from(&mut row);
    }
    partition.classes.extend(reached);
    if weak {
        partition.ranks.resize(partition.classes.len(), 0);
    }
    let explanation = vec![format!("{}, from {}", size(&least), size(&automaton.graph))];
    let silent = hiding.silent_spelling();
    let labels =
        labels.into_iter().map(|label| label.unwrap_or_else(|| silent.to_owned())).collect();
    let found = if is_branching {
        let argument = observations::Argument::Same;
        let evidence = observations::Evidence { states: None, partition, argument };
        Finding::decided(Verdict::Proved, Evidence::Observation(evidence), explanation)
    } else {
        finding(partition, Argument::Relation(Vec::new()), explanation)
    };
    Ok((Automaton { file, initial: 0, labels, graph: least }, found))
}
