//! Turns the refinement's challenges, which may be runs, into attacks of one step each.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::kernel::network::Attack;
use crate::limits::{Budget, Undecided};
use crate::search::refine::Challenge;
use crate::semantics::automata::Answers;
use crate::semantics::network::{Answering, Edge, Graph, Pair, TAU};

/// Every answer to an attack leads to the pair of an earlier one, as it did with the challenges.
pub fn step_by_step(
    challenges: Vec<(Pair, Challenge)>,
    mut answers: Answers<'_>,
    budget: &Budget,
) -> Result<Vec<Attack>, Undecided> {
    let (mut attacks, mut won) = (Vec::new(), FxHashSet::default());
    for (pair, challenge) in challenges {
        let (mut pairs, mut stages) = (vec![pair], Vec::new());
        for edge in edges(answers.graph(), pair[challenge.mover], &challenge) {
            let open = pairs.drain(..).unique().filter(|pair| !won.contains(pair));
            let stage = open.map(|pair| Attack { pair, right: challenge.mover == 1, edge });
            let stage = stage.collect_vec();
            for attack in &stage {
                budget.check()?;
                let ends = answers.ends(attack.defender(), edge.label)?;
                pairs.extend(ends.nodes.iter().map(|&end| attack.outcome(end)));
            }
            stages.push(stage);
        }
        attacks.extend(stages.into_iter().rev().flatten().filter(|attack| won.insert(attack.pair)));
    }
    Ok(attacks)
}

/// The steps of a challenge's path. One has its label, and the others are silent.
fn edges(graph: &Graph, from: u32, Challenge { label, path, .. }: &Challenge) -> Vec<Edge> {
    let steps = || std::iter::once(&from).chain(path).tuple_windows();
    let has =
        |(&source, &target): (&u32, &u32), label| graph.has_edge(source, Edge { label, target });
    let acting = steps()
        .position(|step| !has(step, TAU))
        .or_else(|| steps().position(|step| has(step, *label)));
    let edge =
        |(index, &target)| Edge { label: if Some(index) == acting { *label } else { TAU }, target };
    path.iter().enumerate().map(edge).collect()
}
