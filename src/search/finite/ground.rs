//! Decides a comparison from the complete graph of both agents.

use super::explore::Explorer;
use super::{Tactic, Tactics};
use crate::kernel::finite::{Partition, RelationAnswer};
use crate::kernel::states::StateTable;
use crate::kernel::{Evidence, Verdict};
use crate::limits::{Budget, Undecided, alongside, discard};
use crate::model::Behaviour;
use crate::search::refine::{Classes, Lts, Node};
use crate::search::writer::StateWriter;
use crate::search::{Finding, count};
use crate::semantics::psi::arena::{Arena, Position, Side};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId};

/// `None` if a simulation is asked for and the agents are not bisimilar, which settles nothing.
pub fn decide(explorer: Explorer<'_>, behaviour: Behaviour) -> Result<Option<Finding>, Undecided> {
    let (lts, budget) = (&explorer.graph.lts, explorer.space.budget());
    budget.report(format!("all {}", explorer.graph.size()));
    let roots = [explorer.roots[0], explorer.roots[1]];
    let classify = || match behaviour.weak {
        true => Classes::weak(
            lts,
            |class_of| class_of[roots[0] as usize] == class_of[roots[1] as usize],
            budget,
        ),
        false => Classes::strong(lts, budget),
    };
    let (written, classes) = alongside(|| write_states(&explorer), classify);
    let classes = classes?;
    if classes.class(roots[0]) == classes.class(roots[1]) {
        let proof = prove(&explorer, &classes, written);
        discard((explorer.graph, classes));
        return proof.map(Some);
    }
    drop(written);
    behaviour.symmetric.then(|| refute(explorer, &classes, behaviour)).transpose()
}

/// The table of all states, in which a node keeps its number; and there the number of each label
/// that a step has.
type Written = (StateTable, Vec<u32>);

fn write_states(explorer: &Explorer<'_>) -> Written {
    let mut writer = StateWriter::new(&explorer.space, &explorer.graph.states);
    for (node, &parent) in explorer.graph.parents.iter().enumerate() {
        writer.state(StateId(node as u32), Some(StateId(parent)));
    }
    let (lts, mut is_used) = (&explorer.graph.lts, vec![false; explorer.space.label_count()]);
    lts.nodes()
        .flat_map(|node| lts.from(node))
        .for_each(|arrow| is_used[arrow.label as usize] = true);
    let number = |(label, is_used)| if is_used { writer.label(LabelId(label)) } else { 0 };
    let labels = (0..).zip(is_used).map(number).collect();
    (writer.finish(), labels)
}

fn prove(
    explorer: &Explorer<'_>,
    classes: &Classes,
    (states, labels): Written,
) -> Result<Finding, Undecided> {
    let lts = &explorer.graph.lts;
    let anchors = classes.anchors(lts, explorer.space.budget())?;
    let answer = |(from, label, path): (Node, u32, Vec<Node>)| {
        RelationAnswer(from, labels[label as usize], path)
    };
    let answers = anchors.answers.into_iter().map(answer).collect();
    let class: Vec<u32> = lts.nodes().map(|node| classes.class(node)).collect();
    let class_count = class.iter().max().map_or(0, |&last| last as usize + 1);
    let explanation = vec![format!("{} in {}", explorer.graph.size(), count(class_count, "class"))];
    let partition = Partition { states, class, rank: anchors.rank, answers };
    Ok(Finding::decided(Verdict::Proved, Evidence::Partition(partition), explanation))
}

fn refute(
    explorer: Explorer<'_>,
    classes: &Classes,
    behaviour: Behaviour,
) -> Result<Finding, Undecided> {
    let roots = [explorer.roots[0], explorer.roots[1]];
    let tactics = tactics(&explorer.graph.lts, classes, roots, explorer.space.budget())?;
    tactics.into_finding(&mut Arena::new(explorer.space, explorer.graph.states), behaviour)
}

/// How the attacker tells the `roots` apart, in a graph of pinned states under the unit.
pub(super) fn tactics(
    lts: &Lts,
    classes: &Classes,
    roots: [Node; 2],
    budget: &Budget,
) -> Result<Tactics, Undecided> {
    let challenges = classes.challenges(lts, roots, budget)?;
    let plays = challenges.into_iter().map(|([left, right], challenge)| {
        let position = Position {
            environment: EnvironmentId::UNIT,
            left: StateId(left),
            right: StateId(right),
        };
        let path = challenge.path.into_iter().map(StateId).collect();
        (
            position,
            Tactic::Move(
                [Side::Left, Side::Right][challenge.mover],
                LabelId(challenge.label),
                path,
            ),
        )
    });
    Ok(Tactics { plays: plays.collect(), pinned: true })
}
