//! Checks certificates about automata. That for `~`, `~~` or a simulation has the form of a network's: classes of
//! states, and an argument on the graph of the classes.
//!
//! A step is *inert* if it is silent and stays in its class, and the comparison is weak. A *root* is
//! a state of rank 0, and any other state has an inert step to a lower rank. The edges of a class
//! are those that each of its roots can take after inert steps, so all its states can match them.
//! If the edges in turn answer every step, each state is bisimilar to its class.

use itertools::Itertools;

use super::network::{Argument, Case, Duel, Evidence, Partition};
use super::{Certificate, Established, Rejection, Verdict, require};
use crate::limits::{Budget, Undecided};
use crate::model::Behaviour;
use crate::semantics::automata::{Answers, Question, Said, Unread};
use crate::semantics::network::{Edge, Graph, Pair, TAU};
use crate::semantics::properties::{AutomatonBoard, Game, Plan};

/// What a certificate about automata states.
pub(crate) fn stated(certificate: &Certificate, budget: &Budget) -> Result<Question, Rejection> {
    let (question, name) = (read(&certificate.source, budget)?, &certificate.name);
    require!(question.name == *name, "its source has no statement called {name}");
    Ok(question)
}

pub(crate) fn read(source: &str, budget: &Budget) -> Result<Question, Rejection> {
    Question::parse(source, budget).map_err(|unread| match unread {
        Unread::Expected(line, what) => {
            Rejection::Invalid(format!("its source does not load: line {line} is not {what}"))
        }
        Unread::Stopped(reason) => reason.into(),
    })
}

pub(crate) fn misplaced() -> Rejection {
    Rejection::invalid("its evidence is not about automata, or not for this kind of statement")
}

pub(super) fn check(certificate: &Certificate, budget: &Budget) -> Result<Established, Rejection> {
    let question = stated(certificate, budget)?;
    let (statement, union) = (question.to_string(), question.union(budget)?);
    drop(question.automata);
    let starts = || [union.starts[0], union.starts[1]];
    let verdict = match (&question.said, &certificate.evidence) {
        (
            Said::Behaves(behaviour),
            super::Evidence::Network(Evidence::Fixed(Case::Classes { partition, argument })),
        ) => compare(&union.graph, starts(), *behaviour, partition, argument, budget)?,
        (Said::Observes(observation), super::Evidence::Observation(evidence)) => {
            evidence.check(*observation, &union.graph, starts(), budget)?
        }
        (Said::Satisfies(formula), super::Evidence::Property(evidence)) => {
            let plan = Plan::new(formula);
            let mut game = Game { plan: &plan, board: AutomatonBoard::new(&union, budget) };
            evidence.of_automaton(&plan, &union)?.check(&mut game)?
        }
        _ => return Err(misplaced()),
    };
    Ok(Established::new(verdict, statement))
}

fn compare(
    graph: &Graph,
    starts: Pair,
    behaviour: Behaviour,
    partition: &Partition,
    argument: &Argument,
    budget: &Budget,
) -> Result<Verdict, Rejection> {
    let classes = Classified::new(graph, partition, behaviour.weak)?;
    let quotient = classes.quotient(budget)?;
    let answers = &mut Answers::new(&quotient, behaviour.weak, budget);
    classes.check_ranks()?;
    let spare = classes.spare_edges(&quotient, budget)?;
    for class in 0..spare.explored() {
        for edges in spare.edges(class).chunk_by(|one, other| one.label == other.label) {
            let ends = answers.find(class, edges[0].label)?;
            require!(
                edges.iter().all(|edge| ends.contains(&edge.target)),
                "a state of class {class} has a step that another does not answer"
            );
        }
    }
    let start = [classes.class(starts[0]), classes.class(starts[1])];
    let mut duel = Duel { answers, symmetric: behaviour.symmetric, budget };
    match argument {
        Argument::Relation(pairs) => duel.relation(pairs, start).map(|()| Verdict::Proved),
        Argument::Strategy(attacks) => duel.strategy(attacks, start).map(|()| Verdict::Refuted),
        _ => Err(Rejection::invalid("its evidence is no relation or strategy")),
    }
}

/// A graph with a class and a rank for each state.
pub(crate) struct Classified<'a> {
    graph: &'a Graph,
    classes: &'a [u32],
    ranks: &'a [u32],
    weak: bool,
}

impl<'a> Classified<'a> {
    pub fn new(graph: &'a Graph, partition: &'a Partition, weak: bool) -> Result<Self, Rejection> {
        let (Partition { classes, ranks }, count) = (partition, graph.explored());
        require!(
            classes.len() == count as usize && (ranks.is_empty() || ranks.len() == classes.len()),
            "it does not give a class and a rank to each of {count} states"
        );
        require!(classes.iter().all(|&class| class < count), "it has more classes than states");
        Ok(Self { graph, classes, ranks, weak })
    }

    pub fn class(&self, state: u32) -> u32 {
        self.classes[state as usize]
    }

    /// If no rank is given, all are 0.
    pub fn rank(&self, state: u32) -> u32 {
        self.ranks.get(state as usize).copied().unwrap_or(0)
    }

    /// A step of `state` as an edge between classes, unless it is inert.
    fn lift(&self, state: u32, step: &Edge) -> Option<Edge> {
        let edge = Edge { target: self.class(step.target), ..*step };
        (!self.weak || edge != Edge { label: TAU, target: self.class(state) }).then_some(edge)
    }

    /// The graph of the classes.
    pub fn quotient(&self, budget: &Budget) -> Result<Graph, Undecided> {
        let states = 0..self.graph.explored();
        let roots = states.filter(|&state| self.rank(state) == 0);
        let roots = roots.map(|root| (self.class(root), root)).sorted_unstable().collect_vec();
        let mut seen_from = vec![u32::MAX; self.classes.len()];
        let (mut quotient, mut common) = (Graph::default(), Vec::new());
        let (mut edges, mut pending) = (Vec::new(), Vec::new());
        for roots in roots.chunk_by(|one, other| one.0 == other.0) {
            for (index, &(_, root)) in roots.iter().enumerate() {
                seen_from[root as usize] = root;
                pending.push(root);
                while let Some(state) = pending.pop() {
                    budget.check()?;
                    for step in self.graph.edges(state) {
                        if let Some(edge) = self.lift(state, step) {
                            edges.push(edge);
                        } else if std::mem::replace(&mut seen_from[step.target as usize], root)
                            != root
                        {
                            pending.push(step.target);
                        }
                    }
                }
                edges.sort_unstable();
                edges.dedup();
                if index == 0 {
                    common.append(&mut edges);
                } else {
                    common.retain(|edge| edges.binary_search(edge).is_ok());
                    edges.clear();
                }
            }
            quotient.fill_up_to(roots[0].0);
            quotient.push_from(&mut common);
        }
        Ok(quotient)
    }

    pub fn check_ranks(&self) -> Result<(), Rejection> {
        for state in (0..self.graph.explored()).filter(|&state| self.rank(state) > 0) {
            let descends = |step: &Edge| {
                self.lift(state, step).is_none() && self.rank(step.target) < self.rank(state)
            };
            require!(
                self.graph.edges(state).iter().any(descends),
                "state {state} has no silent step to a lower rank in its class"
            );
        }
        Ok(())
    }

    /// For each class, the steps of its states that are not among its edges.
    pub fn spare_edges(&self, quotient: &Graph, budget: &Budget) -> Result<Graph, Undecided> {
        let mut spare = Vec::new();
        for state in 0..self.graph.explored() {
            budget.check()?;
            let edges = self.graph.edges(state).iter().filter_map(|step| self.lift(state, step));
            let class = self.class(state);
            spare.extend(
                edges.filter(|&edge| !quotient.has_edge(class, edge)).map(|edge| (class, edge)),
            );
        }
        Ok(Graph::of_steps(spare, 0))
    }
}
