//! Decides a statement for one set of distances: explore, reduce to classes, and argue on those.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Decision;
use super::game::{Aim, Game};
use super::story::Teller;
use crate::kernel::Verdict;
use crate::kernel::network::{Argument, Case, Partition};
use crate::limits::{Budget, Undecided};
use crate::model::network::{NetworkProposition, Says};
use crate::search::count;
use crate::search::refine::{Arrow, Classes, Lts, ranks};
use crate::semantics::network::{Answers, Exploration, Graph, Machine, Measure, Pair};

/// A verdict is sought after so many states, since there may be infinitely many.
const STAGES: [u32; 5] = [2_000, 40_000, 800_000, 5_000_000, 30_000_000];
/// How many edges a game may follow, for each explored state, while some states are open.
const PARTIAL_EFFORT: usize = 100;

pub fn decide(
    proposition: &NetworkProposition,
    machine: &mut Machine<'_>,
) -> Result<Decision<Case>, Undecided> {
    if !Measure::applies(proposition) {
        let explanation = vec!["only one stationary node has a minimum radius".to_owned()];
        return Ok(Decision {
            verdict: Verdict::Refuted,
            evidence: Case::Outputs { explored: 0 },
            explanation,
        });
    }
    let mut exploration = Exploration::new(machine);
    for stage in STAGES {
        exploration.explore(machine, stage)?;
        let decision = match Measure::of(&proposition.says, machine, &exploration) {
            Some(measure) => by_measure(&measure, &exploration),
            None => by_classes(&proposition.says, &exploration, machine)?,
        };
        if let Some(decision) = decision {
            return Ok(decision);
        }
    }
    let states = count(exploration.states.len(), "state");
    Err(Undecided::Because(format!("{states} settle nothing, and there may be infinitely many")))
}

fn by_measure(measure: &Measure, exploration: &Exploration) -> Option<Decision<Case>> {
    let (is_complete, value) = (exploration.is_complete(), measure.value());
    let verdict = if measure.found == measure.stated { Verdict::Proved } else { Verdict::Refuted };
    let mut explanation = Vec::from_iter(measure.witness.clone());
    if verdict == Verdict::Refuted {
        let bound = if is_complete { "" } else { "at least " };
        explanation.push(format!("the right number is {bound}{value}"));
    }
    let evidence = Case::Outputs { explored: exploration.graph.explored() };
    (is_complete || measure.found > measure.stated).then_some(Decision {
        verdict,
        evidence,
        explanation,
    })
}

fn by_classes(
    says: &Says,
    exploration: &Exploration,
    machine: &mut Machine<'_>,
) -> Result<Option<Decision<Case>>, Undecided> {
    let partition = reduce(exploration, machine.budget())?;
    let quotient = partition.quotient(&exploration.graph);
    let arguer = Arguer { says, exploration, machine, quotient: &quotient };
    let starts = exploration.starts.iter().map(|&start| partition.class(start, &quotient));
    let argument = match starts.collect_array() {
        Some(start) => arguer.compare(start)?,
        None => arguer.close_forks()?,
    };
    let Some(argument) = argument else { return Ok(None) };
    let states = count(partition.classes.len(), "state");
    let size = format!("{states} in {}", count(quotient.explored() as usize, "class"));
    let teller = Teller::new(says, exploration, &partition, &quotient, machine);
    let (verdict, explanation) = match &argument {
        Argument::Relation(pairs) if !pairs.is_empty() => {
            (Verdict::Proved, vec![format!("{size}, related in {}", count(pairs.len(), "pair"))])
        }
        Argument::Relation(_) | Argument::Joined => (Verdict::Proved, vec![size]),
        Argument::Strategy(attacks) => (Verdict::Refuted, teller.duel(attacks)?),
        Argument::Split { fork, attacks } => (Verdict::Refuted, teller.split(*fork, attacks)?),
    };
    Ok(Some(Decision { verdict, evidence: Case::Classes { partition, argument }, explanation }))
}

/// The coarsest branching bisimulation in which each open state is alone.
fn reduce(exploration: &Exploration, budget: &Budget) -> Result<Partition, Undecided> {
    let (graph, mut lts) = (&exploration.graph, Lts::default());
    for state in 0..exploration.states.len() as u32 {
        let mark = Arrow { label: exploration.labels.len() as u32 + state, target: state };
        lts.push(graph.edges(state).iter().copied().chain(graph.is_open(state).then_some(mark)));
    }
    let (found, mut numbers) = (Classes::weak(&lts, |_| true, budget)?, FxHashMap::default());
    let classes = lts.nodes().map(|state| {
        let next = numbers.len() as u32;
        *numbers.entry(found.class(state)).or_insert(next)
    });
    let mut classes = classes.collect_vec();
    let mut ranks = ranks(&lts, &classes).0;
    classes.truncate(graph.explored() as usize);
    ranks.truncate(classes.len());
    Ok(Partition { classes, ranks })
}

struct Arguer<'a> {
    says: &'a Says,
    exploration: &'a Exploration,
    machine: &'a Machine<'a>,
    quotient: &'a Graph,
}

impl<'a> Arguer<'a> {
    fn game(&self, aim: Aim) -> Game<'a, Answers<'a>> {
        let partial = PARTIAL_EFFORT * self.exploration.graph.explored() as usize;
        let effort = if self.exploration.is_complete() { usize::MAX } else { partial };
        let answers = Answers::new(self.quotient, self.exploration, self.machine);
        Game::new(
            answers,
            !matches!(self.says, Says::Simulates(_)),
            aim,
            effort,
            self.machine.budget(),
        )
    }

    fn compare(&self, start: Pair) -> Result<Option<Argument>, Undecided> {
        let mut game = self.game(Aim::Refute);
        if game.is_lost(start)? {
            return Ok(Some(Argument::Strategy(game.strategy([start])?)));
        }
        if !self.exploration.is_complete() {
            game = self.game(Aim::Prove);
            if game.is_lost(start)? || game.is_spent() {
                return Ok(None);
            }
        }
        Ok(Some(Argument::Relation(game.relation(start))))
    }

    /// In a complete graph, some fork that closes in no one class has ends that a game tells apart:
    /// were all silent steps inert, the classes would be those of `~~`.
    fn close_forks(&self) -> Result<Option<Argument>, Undecided> {
        let mut game = self.game(Aim::Refute);
        'forks: for fork in self.quotient.forks(self.says) {
            self.machine.budget().check()?;
            if game.is_spent() {
                return Ok(None);
            }
            let Some([one, other]) = game.answers.joins(fork, self.says)? else { continue };
            let closes = one.nodes.iter().any(|end| other.nodes.contains(end));
            if closes || !one.is_complete || !other.is_complete {
                continue;
            }
            let pairs = one.nodes.iter().cartesian_product(&other.nodes).map(|(&a, &b)| [a, b]);
            for pair in pairs.clone() {
                if !game.is_lost(pair)? {
                    continue 'forks;
                }
            }
            return Ok(Some(Argument::Split { fork, attacks: game.strategy(pairs)? }));
        }
        Ok(self.exploration.is_complete().then_some(Argument::Joined))
    }
}
