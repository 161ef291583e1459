//! Decides a comparison of two automata: reduce both to classes, and argue on those.

mod minimise;
mod shallow;
mod story;
mod strategy;

pub(crate) use minimise::minimise;

use super::count;
use super::network::game::{Aim, Game};
use super::refine::{Classes, Lts, ranks};
use crate::kernel::automata::Classified;
use crate::kernel::network::{Argument, Attack, Partition};
use crate::limits::{Budget, Undecided};
use crate::model::Behaviour;
use crate::semantics::automata::{Answers, Comparison};
use crate::semantics::network::{Graph, Pair};

/// Saturating more classes than these may take long, so a shallow difference is looked for first.
const FEW_CLASSES: u32 = 2000;

/// Evidence for the kernel, and lines for a person.
pub(crate) struct Found {
    pub partition: Partition,
    pub argument: Argument,
    pub explanation: Vec<String>,
}

pub(crate) fn decide(comparison: Comparison, budget: &Budget) -> Result<Found, Undecided> {
    let (union, behaviour) = (comparison.union(budget)?, comparison.behaviour);
    let files = comparison.automata.map(|automaton| automaton.file);
    budget.report(size(&union.graph));
    let lts = union.graph.lts();
    let classes = match behaviour.weak {
        true => Classes::weak(lts, |_| true, budget)?,
        false => Classes::strong(lts, budget)?,
    };
    let classes = lts.nodes().map(|state| classes.class(state)).collect();
    let partition = ranked(lts, classes, behaviour.weak);
    let start = [0, 1].map(|side| partition.classes[union.starts[side] as usize]);
    if start[0] == start[1] {
        return Ok(proof(&union.graph, partition, Vec::new()));
    }
    let quotient = quotient(&union.graph, &partition, behaviour.weak, budget)?;
    budget.report(reduced_size(&union.graph, &partition));
    Ok(match argue(&quotient, start, behaviour, budget)? {
        Settled::Related(pairs) => proof(&union.graph, partition, pairs),
        Settled::Merged(coarser) => {
            let classes = partition.classes.iter().map(|&class| coarser.class(class)).collect();
            proof(&union.graph, ranked(lts, classes, true), Vec::new())
        }
        Settled::Apart(attacks) => {
            let answers = Answers::new(&quotient, behaviour.weak, budget);
            let explanation = story::tell(&union, &files, answers, &attacks, start)?;
            Found { partition, argument: Argument::Strategy(attacks), explanation }
        }
    })
}

/// What becomes of two different classes.
enum Settled {
    Related(Vec<Pair>),
    /// They are weakly bisimilar, though not branching bisimilar.
    Merged(Classes),
    Apart(Vec<Attack>),
}

fn argue(
    quotient: &Graph,
    start: Pair,
    Behaviour { weak, symmetric }: Behaviour,
    budget: &Budget,
) -> Result<Settled, Undecided> {
    let answers = || Answers::new(quotient, weak, budget);
    if (!symmetric || (weak && quotient.explored() > FEW_CLASSES))
        && let Some(attacks) = shallow::refutation(answers(), start, symmetric, budget)?
    {
        return Ok(Settled::Apart(attacks));
    }
    if !symmetric {
        let mut game = Game::new(answers(), symmetric, Aim::Refute, usize::MAX, budget);
        return match game.is_lost(start)? {
            true => game.strategy([start]).map(Settled::Apart),
            false => Ok(Settled::Related(game.relation(start))),
        };
    }
    let lts = quotient.lts();
    let classes = match weak {
        true => Classes::weak(lts, |_| false, budget)?,
        false => Classes::strong(lts, budget)?,
    };
    if classes.class(start[0]) == classes.class(start[1]) {
        return Ok(Settled::Merged(classes));
    }
    let challenges = classes.challenges(lts, start, budget)?;
    strategy::step_by_step(challenges, answers(), budget).map(Settled::Apart)
}

fn ranked(lts: &Lts, classes: Vec<u32>, weak: bool) -> Partition {
    let ranks = if weak { ranks(lts, &classes).0 } else { Vec::new() };
    Partition { classes, ranks }
}

/// The graph of the classes, as the kernel will see it.
fn quotient(
    graph: &Graph,
    partition: &Partition,
    weak: bool,
    budget: &Budget,
) -> Result<Graph, Undecided> {
    let classified = Classified::new(graph, partition, weak);
    classified.map_err(|unfit| Undecided::Because(unfit.to_string()))?.quotient(budget)
}

fn proof(graph: &Graph, partition: Partition, pairs: Vec<Pair>) -> Found {
    let related = match pairs.len() {
        0 => String::new(),
        pairs => format!(", related in {}", count(pairs, "pair")),
    };
    let explanation = vec![reduced_size(graph, &partition) + &related];
    Found { partition, argument: Argument::Relation(pairs), explanation }
}

pub(crate) fn size(graph: &Graph) -> String {
    let states = count(graph.explored() as usize, "state");
    format!("{states} and {}", count(graph.lts().arrow_count(), "transition"))
}

fn reduced_size(graph: &Graph, partition: &Partition) -> String {
    let classes = partition.classes.iter().max().map_or(0, |&last| last as usize + 1);
    format!("{} in {}", size(graph), count(classes, "class"))
}
