//! Decides a statement about automata. To compare two, it reduces both to classes, and argues on those.

mod minimise;
mod shallow;
mod story;
mod strategy;

pub(crate) use minimise::minimise;

use itertools::Itertools;

use super::network::game::{Aim, Game};
use super::observations::decide_on_graph;
use super::properties::decide_of_automaton;
use super::refine::{Classes, Lts, ranks};
use super::{Finding, count};
use crate::kernel::automata::Classified;
use crate::kernel::network::{self, Argument, Attack, Case, Partition};
use crate::kernel::{Evidence, Verdict};
use crate::limits::{Budget, Undecided};
use crate::model::Behaviour;
use crate::semantics::automata::{Answers, Question, Said, Union};
use crate::semantics::network::{Graph, Pair};

/// Saturating more classes than these may take long, so a shallow difference is looked for first.
const FEW_CLASSES: u32 = 2000;

pub(crate) fn decide(question: Question, budget: &Budget) -> Result<Finding, Undecided> {
    let union = question.union(budget)?;
    let files = question.automata.into_iter().map(|automaton| automaton.file).collect_vec();
    budget.report(size(&union.graph));
    match question.said {
        Said::Behaves(behaviour) => compare(&union, &story::names(&files), behaviour, budget),
        Said::Observes(observation) => {
            let (starts, names) = ([union.starts[0], union.starts[1]], story::names(&files));
            decide_on_graph(observation, &union.graph, starts, &names, |it| union.show(it), budget)
        }
        Said::Satisfies(formula) => decide_of_automaton(&union, &formula, budget),
    }
}

/// The classes of branching bisimilarity if `weak`, and else of strong bisimilarity.
pub(super) fn classify(graph: &Graph, weak: bool, budget: &Budget) -> Result<Partition, Undecided> {
    let lts = graph.lts();
    let classes = match weak {
        true => Classes::weak(lts, |_| true, budget)?,
        false => Classes::strong(lts, budget)?,
    };
    Ok(ranked(lts, lts.nodes().map(|state| classes.class(state)).collect(), weak))
}

fn finding(partition: Partition, argument: Argument, explanation: Vec<String>) -> Finding {
    let verdict =
        if let Argument::Relation(_) = argument { Verdict::Proved } else { Verdict::Refuted };
    let evidence = network::Evidence::Fixed(Case::Classes { partition, argument });
    Finding::decided(verdict, Evidence::Network(evidence), explanation)
}

fn compare(
    union: &Union,
    names: &[String; 2],
    behaviour: Behaviour,
    budget: &Budget,
) -> Result<Finding, Undecided> {
    let (lts, partition) = (union.graph.lts(), classify(&union.graph, behaviour.weak, budget)?);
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
            let told = story::tell(union, names, answers, &attacks, start)?;
            finding(partition, Argument::Strategy(attacks), Vec::new()).explained(told)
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
pub(super) fn quotient(
    graph: &Graph,
    partition: &Partition,
    weak: bool,
    budget: &Budget,
) -> Result<Graph, Undecided> {
    let classified = Classified::new(graph, partition, weak);
    classified.map_err(|unfit| Undecided::Because(unfit.to_string()))?.quotient(budget)
}

fn proof(graph: &Graph, partition: Partition, pairs: Vec<Pair>) -> Finding {
    let related = match pairs.len() {
        0 => String::new(),
        pairs => format!(", related in {}", count(pairs, "pair")),
    };
    let explanation = vec![reduced_size(graph, &partition) + &related];
    finding(partition, Argument::Relation(pairs), explanation)
}

pub(crate) fn size(graph: &Graph) -> String {
    let states = count(graph.explored() as usize, "state");
    format!("{states} and {}", count(graph.lts().arrow_count(), "transition"))
}

pub(super) fn reduced_size(graph: &Graph, partition: &Partition) -> String {
    let classes = partition.classes.iter().max().map_or(0, |&last| last as usize + 1);
    format!("{} in {}", size(graph), count(classes, "class"))
}
