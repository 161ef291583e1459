//! Checks evidence for the relations on traces and for branching bisimilarity.
//!
//! The states are put in classes, as for automata, and here every step must be an edge of its class.
//! Each state is then branching bisimilar to its class, or strongly if `tau` is counted, and so has
//! its traces. The argument is about the graph of the classes.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::automata::Classified;
use super::network::{Attack, Partition};
use super::states::{Loaded, StateTable};
use super::{Context, Established, Rejection, Verdict, Within, require};
use crate::limits::{Budget, Undecided};
use crate::model::property::Observation;
use crate::model::{Observes, Proposition};
use crate::semantics::automata::{Answers, Nodes};
use crate::semantics::network::{Edge, Graph, Pair, TAU};
use crate::semantics::psi::space::{LabelId, StateId, Steps};

/// Classes of the states of two agents or automata, and an argument about those classes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evidence {
    /// Absent for automata, whose states and labels have their own numbers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) states: Option<StateTable>,
    pub(crate) partition: Partition,
    pub(crate) argument: Argument,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Argument {
    /// The two are in one class.
    Same,
    /// Each class has no trace that all the classes beside it lack.
    Inclusions(Vec<(u32, Vec<u32>)>),
    /// A trace that only the right has, or else only the left.
    Trace { right: bool, labels: Vec<u32> },
    /// Attacks that part two classes, each resting on earlier ones.
    Apart(Vec<Attack>),
}

pub(super) fn check(
    context: Context<'_>,
    observed: &Observes,
    evidence: &Evidence,
) -> Result<Established, Rejection> {
    let (loaded, graph, starts) = evidence.graph(context, observed)?;
    drop(loaded);
    let verdict = evidence.check(observed.observation, &graph, starts, context.budget)?;
    Ok(Established::new(verdict, Proposition::Observes(observed.clone())))
}

impl Evidence {
    /// Every step of the listed states, under the pool's numbers for labels; and the two agents.
    pub(crate) fn graph<'m>(
        &self,
        context: Context<'m>,
        observed: &Observes,
    ) -> Result<(Loaded<'m>, Graph, Pair), Rejection> {
        require!(context.model.instance.has_only_unit(), "its instance has assertions");
        let states = self.states.as_ref();
        let states = states.ok_or_else(|| Rejection::invalid("its evidence is about automata"))?;
        let (mut loaded, mut numbers) = (states.load(context)?, FxHashMap::default());
        for index in 0..loaded.pool.labels().len() as u32 {
            numbers.entry(loaded.label(index)?).or_insert(index);
        }
        require!(numbers.get(&LabelId::TAU) == Some(&TAU), "its first label is not tau");
        let start = loaded.arena.start(&observed.sides, true)?;
        let starts = [start.left.0, start.right.0];
        let (space, states, listed) =
            (&mut loaded.arena.space, &loaded.arena.states, loaded.listed);
        require!(states.len() == listed, "the statement's agents are not among its states");
        let (mut graph, mut steps, mut row) = (Graph::default(), Steps::default(), Vec::new());
        for number in 0..listed as u32 {
            steps.clear();
            space.ground_steps(states.get(StateId(number)), &mut steps)?;
            if let Some(gap) = steps.gap {
                let why = format!("the steps of state {number} cannot all be listed: {gap}");
                return Err(Rejection::Invalid(why));
            }
            for step in steps.iter() {
                let edge = numbers.get(&step.label).zip(states.find(step.target));
                let Some((&label, StateId(target))) = edge else {
                    let label = space.label(step.label);
                    let why = format!("state {number} has a step {label} that it leaves out");
                    return Err(Rejection::Invalid(why));
                };
                row.push(Edge { label, target });
            }
            graph.push_from(&mut row);
        }
        Ok((loaded, graph, starts))
    }

    pub(crate) fn check(
        &self,
        observation: Observation,
        graph: &Graph,
        starts: Pair,
        budget: &Budget,
    ) -> Result<Verdict, Rejection> {
        let classes = Classified::new(graph, &self.partition, observation.is_weak())?;
        let quotient = classes.quotient(budget)?;
        classes.check_ranks()?;
        require!(
            classes.spare_edges(&quotient, budget)?.lts().arrow_count() == 0,
            "a state has a step that another of its class does not answer"
        );
        let [left, right] = starts.map(|state| classes.class(state));
        let mut answers = Answers::new(&quotient, observation.is_weak(), budget);
        match (&self.argument, observation) {
            (Argument::Same, _) => {
                require!(left == right, "the two sides are not in one class");
                Ok(Verdict::Proved)
            }
            (Argument::Inclusions(inclusions), Observation::Traces { both_ways, .. }) => {
                let goals = [[left, right], [right, left]];
                check_inclusions(&mut answers, inclusions, &goals[..=both_ways.into()])?;
                Ok(Verdict::Proved)
            }
            (
                Argument::Trace { right: of_right, labels },
                Observation::Traces { both_ways, .. },
            ) => {
                require!(*of_right || both_ways, "the right need not have the traces of the left");
                let [owner, other] = if *of_right { [right, left] } else { [left, right] };
                require!(
                    has_trace(&mut answers, owner, labels)?,
                    "its trace is not one of that side"
                );
                require!(!has_trace(&mut answers, other, labels)?, "both sides have its trace");
                Ok(Verdict::Refuted)
            }
            (Argument::Apart(attacks), Observation::Branching) => {
                let mut apart = FxHashSet::default();
                for (number, attack) in attacks.iter().enumerate() {
                    check_attack(&quotient, &mut answers, attack, &apart)
                        .within(format_args!("attack {number}"))?;
                    apart.extend([attack.pair, [attack.pair[1], attack.pair[0]]]);
                }
                require!(apart.contains(&[left, right]), "no attack parts the two sides");
                Ok(Verdict::Refuted)
            }
            _ => Err(Rejection::invalid("its argument is for another relation")),
        }
    }
}

fn has_trace(answers: &mut Answers<'_>, class: u32, labels: &[u32]) -> Result<bool, Undecided> {
    let mut reached = answers.after_silence(Nodes::from_iter([class]))?;
    for &label in labels {
        reached = answers.after(&reached, label)?;
    }
    Ok(!reached.is_empty())
}

/// Each goal is a class that is to have the traces of another. A step of a listed class leads to
/// one that is listed beside no more than where the same label takes those beside it.
fn check_inclusions(
    answers: &mut Answers<'_>,
    inclusions: &[(u32, Vec<u32>)],
    goals: &[Pair],
) -> Result<(), Rejection> {
    let listed = inclusions.iter().map(|(class, beside)| (*class, beside)).into_group_map();
    let is_covered = |class: u32, reached: &Nodes| {
        let mut sets = listed.get(&class).into_iter().flatten();
        reached.contains(&class) || sets.any(|set| set.iter().all(|it| reached.contains(it)))
    };
    for &[wider, narrower] in goals {
        let reached = answers.after_silence(Nodes::from_iter([wider]))?;
        require!(is_covered(narrower, &reached), "the statement is not among its inclusions");
    }
    for (number, (class, beside)) in inclusions.iter().enumerate() {
        require!(!beside.is_empty(), "inclusion {number} is in no class");
        let before = answers.after_silence(beside.iter().copied().collect())?;
        for edges in answers.edges(*class).chunk_by(|one, other| one.label == other.label) {
            let reached = answers.after(&before, edges[0].label)?;
            require!(
                edges.iter().all(|edge| is_covered(edge.target, &reached)),
                "inclusion {number} has a step that leads to none"
            );
        }
    }
    Ok(())
}

/// Wherever the defender goes silently, it is apart from the mover, or each of its answers from
/// there ends apart from the mover's target. To a silent step, staying is an answer.
fn check_attack(
    graph: &Graph,
    answers: &mut Answers<'_>,
    attack: &Attack,
    apart: &FxHashSet<Pair>,
) -> Result<(), Rejection> {
    let (mover, Edge { label, target }) = (attack.mover(), attack.edge);
    require!(graph.has_edge(mover, attack.edge), "class {mover} has no such step");
    for waiting in answers.find(attack.defender(), TAU)? {
        let mut ends = graph.targets(waiting, label).chain((label == TAU).then_some(waiting));
        require!(
            apart.contains(&[mover, waiting]) || ends.all(|end| apart.contains(&[target, end])),
            "class {waiting} has an answer that no earlier attack meets"
        );
    }
    Ok(())
}
