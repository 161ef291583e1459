//! The states and moves of a group by itself, and their quotient as definitions.

use itertools::Itertools;

use crate::kernel::Context;
use crate::kernel::composition::definition;
use crate::limits::{Budget, Undecided};
use crate::model::{
    Agent, Binder, Condition, Definition, Form, Hint, Input, Name, Output, Sort, Term, Word,
};
use crate::search::finite::explore::{Exploration, Explorer};
use crate::search::refine::{Classes, Lts, Node, TAU};
use crate::semantics::psi::space::LabelId;
use crate::semantics::psi::{Action, Message};

/// The effort of a run of the plain rules, where listing one step or one component of a state is 1.
pub const RULES_EFFORT: usize = 64;
/// More classes of branching bisimilarity than this are not saturated, which is quadratic.
const MAX_SATURATED: usize = 2_000;

/// What a prefix does. In its terms `Name::Spare(i)` is the `i`th value that the state holds,
/// and `Term::Var(i)` the `i`th variable of the input.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Move {
    pub action: Action,
    /// Of the input's variables.
    pub sorts: Vec<Sort>,
    /// The values that are held afterwards.
    pub kept: Vec<Term>,
}

pub struct Automaton {
    pub lts: Lts,
    pub start: Node,
    /// By label. `TAU` keeps all values.
    pub moves: Vec<Move>,
    /// How many values each node holds; empty if it takes no input of an infinite sort.
    pub held: Vec<usize>,
}

pub enum Listing {
    Complete(Automaton),
    TooLarge,
    /// Its moves cannot be listed once and for all.
    Unlisted,
}

impl Move {
    pub fn ground(action: Action) -> Self {
        Self { action, sorts: Vec::new(), kept: Vec::new() }
    }
}

/// The automaton of an agent whose labels hold no new names.
pub fn list(context: Context<'_>, agent: &Agent, effort: usize) -> Result<Listing, Undecided> {
    let mut explorer = Explorer::new(context.space(2), &[agent])?;
    let is_spent = move |Explorer { graph, space, .. }: &Explorer<'_>| {
        graph.states.volume() + graph.lts.arrow_count() + RULES_EFFORT * space.components.count()
            > effort
    };
    Ok(match explorer.run(is_spent)? {
        Exploration::Paused => Listing::TooLarge,
        Exploration::NotGround(_) => Listing::Unlisted,
        Exploration::Complete => {
            let labels = (0..).map(LabelId).take(explorer.space.label_count());
            let moves = labels.map(|label| Move::ground(explorer.space.label(label).clone()));
            let (moves, start) = (moves.collect(), explorer.roots[0]);
            Listing::Complete(Automaton { lts: explorer.graph.lts, start, moves, held: Vec::new() })
        }
    })
}

impl Automaton {
    pub fn size(&self) -> usize {
        self.lts.nodes().len()
    }

    pub fn holds_values(&self) -> bool {
        !self.held.is_empty()
    }

    /// One node for each class of weakly bisimilar ones, or of branching bisimilar if they are many.
    pub fn quotient(self, budget: &Budget) -> Result<Self, Undecided> {
        let are_many = |class_of: &[u32]| class_of.iter().any(|&it| it as usize >= MAX_SATURATED);
        let classes = Classes::weak(&self.lts, are_many, budget)?;
        let class_of: Vec<u32> = self.lts.nodes().map(|node| classes.class(node)).collect();
        let count = class_of.iter().max().map_or(0, |&last| last as usize + 1);
        // A value that one member of a class lacks is one that no member uses.
        let mut held = vec![usize::MAX; if self.holds_values() { count } else { 0 }];
        for (&class, &values) in class_of.iter().zip(&self.held) {
            held[class as usize] = values.min(held[class as usize]);
        }
        let (lts, start) = (self.lts.quotient(&class_of, count), class_of[self.start as usize]);
        Ok(Self { lts, start, moves: self.moves, held })
    }

    /// A definition for each node. Its parameters are the `ports`, and then the values that it holds.
    pub fn definitions(
        &self,
        ports: &[Term],
        name_of: impl Fn(Node) -> Word,
    ) -> Vec<(Word, Definition)> {
        let names: Vec<Word> = self.lts.nodes().map(name_of).collect();
        let held = |node: Node| self.held.get(node as usize).copied().unwrap_or(0);
        let define = |node: Node| {
            let branches = self.lts.from(node).iter().map(|arrow| {
                let Move { action, sorts, kept } = &self.moves[arrow.label as usize];
                let all = (0..).map(|index| Name::Spare(index).into());
                let kept: Vec<Term> = match arrow.label {
                    TAU => all.take(held(arrow.target)).collect(),
                    _ => kept[..held(arrow.target)].to_vec(),
                };
                let call = Form::Call(names[arrow.target as usize], [ports, &kept].concat());
                prefix(action, sorts, call.into())
            });
            let body = over_parameters(&choice(branches.unique().collect()), ports);
            (names[node as usize], definition(ports.len() + held(node), body))
        };
        self.lts.nodes().map(define).collect()
    }
}

fn prefix(action: &Action, sorts: &[Sort], then: Agent) -> Agent {
    let form = match action.clone() {
        Action::Tau => Form::Tau(then),
        Action::Output(Message { channel, objects, .. }, _) => {
            Form::Output(Output { subject: channel, objects, then })
        }
        Action::Input(Message { channel, objects, .. }) => {
            let binder = |sort: &Sort| Binder { hint: Hint(Word::new("x")), sort: sort.clone() };
            let binders = sorts.iter().map(binder).collect();
            Form::Input(Input { subject: channel, binders, patterns: objects, then })
        }
    };
    form.into()
}

fn choice(mut branches: Vec<Agent>) -> Agent {
    match branches.len() {
        0 | 1 => branches.pop().unwrap_or_else(Agent::nil),
        _ => Form::Case(branches.into_iter().map(|it| (Condition::True, it)).collect()).into(),
    }
}

/// Puts a parameter for each of the `ports`, and a later one for each value held.
pub fn over_parameters(agent: &Agent, ports: &[Term]) -> Agent {
    agent.map_terms(0, &|_, _| false, &mut |term, depth| {
        term.map_leaves(&mut |leaf| {
            let index = match leaf {
                Term::Name(Name::Spare(index)) => ports.len() as u32 + index,
                Term::Name(_) => ports.iter().position(|port| port == leaf)? as u32,
                _ => return None,
            };
            Some(Term::Var(depth + index))
        })
    })
}
