//! Writes terms, agents and states into a certificate, each once.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::kernel::pool::{AgentNode, AssertionNode, ConditionNode, LabelNode, Pool, TermNode};
use crate::kernel::states::StateTable;
use crate::model::{Agent, Assertion, Condition, Form, Term, Word};
use crate::semantics::psi::Action;
use crate::semantics::psi::space::{ComponentId, LabelId, Space, StateId, StateSet};

#[derive(Default)]
pub struct PoolWriter {
    pub pool: Pool,
    terms: FxHashMap<Term, u32>,
    conditions: FxHashMap<Condition, u32>,
    assertions: FxHashMap<Assertion, u32>,
    agents: FxHashMap<Agent, u32>,
    labels: FxHashMap<Action, u32>,
}

/// Defines a method that gives the index of a value, writing its node first if it is new.
macro_rules! interning {
    ($method:ident, $kind:ty, $list:ident, $node:ident) => {
        pub fn $method(&mut self, value: &$kind) -> u32 {
            if let Some(&index) = self.$list.get(value) {
                return index;
            }
            let node = self.$node(value);
            let index = self.pool.$list.len() as u32;
            self.pool.$list.push(node);
            self.$list.insert(value.clone(), index);
            index
        }
    };
}

impl PoolWriter {
    interning!(term, Term, terms, term_node);
    interning!(condition, Condition, conditions, condition_node);
    interning!(assertion, Assertion, assertions, assertion_node);
    interning!(agent, Agent, agents, agent_node);
    interning!(label, Action, labels, label_node);

    pub fn terms(&mut self, terms: &[Term]) -> Vec<u32> {
        terms.iter().map(|term| self.term(term)).collect()
    }

    fn term_node(&mut self, term: &Term) -> TermNode {
        match term {
            Term::Name(name) => TermNode::Name(*name),
            Term::Var(index) => TermNode::Var(*index),
            Term::Int(number) => TermNode::Int(number.to_string()),
            Term::App(application) => {
                TermNode::Apply(application.symbol, self.terms(&application.arguments))
            }
        }
    }

    fn condition_node(&mut self, condition: &Condition) -> ConditionNode {
        match condition {
            Condition::True => ConditionNode::True,
            Condition::False => ConditionNode::False,
            Condition::Compare(how, left, right) => {
                ConditionNode::Compare(*how, self.term(left), self.term(right))
            }
            Condition::Is(term, sort) => ConditionNode::Is(self.term(term), Word::new(sort.name())),
            Condition::Holds(predicate, terms) => {
                ConditionNode::Holds(*predicate, self.terms(terms))
            }
            Condition::Not(inner) => ConditionNode::Not(self.condition(inner)),
            Condition::And(left, right) => {
                ConditionNode::And(self.condition(left), self.condition(right))
            }
            Condition::Or(left, right) => {
                ConditionNode::Or(self.condition(left), self.condition(right))
            }
            Condition::Entry(..) | Condition::NamesSubset(..) => {
                unreachable!("only an instance's rules hold {condition}")
            }
        }
    }

    fn assertion_node(&mut self, assertion: &Assertion) -> AssertionNode {
        match assertion {
            Assertion::Formula(formula) => AssertionNode::Formula(self.condition(formula)),
            Assertion::Tables(entries) => {
                let nodes = entries.iter().map(|entry| {
                    (
                        entry.table,
                        self.terms(&entry.keys),
                        entry.value.as_ref().map(|value| self.term(value)),
                    )
                });
                AssertionNode::Tables(nodes.collect())
            }
        }
    }

    fn agent_node(&mut self, agent: &Agent) -> AgentNode {
        match agent.form() {
            Form::Nil => AgentNode::Nil,
            Form::Output(output) => AgentNode::Output(
                self.term(&output.subject),
                self.terms(&output.objects),
                self.agent(&output.then),
            ),
            Form::Input(input) => {
                let binders = input
                    .binders
                    .iter()
                    .map(|binder| (binder.hint.0, Word::new(binder.sort.name())))
                    .collect();
                AgentNode::Input(
                    self.term(&input.subject),
                    binders,
                    self.terms(&input.patterns),
                    self.agent(&input.then),
                )
            }
            Form::Tau(then) => AgentNode::Tau(self.agent(then)),
            Form::Case(branches) => AgentNode::Case(
                branches
                    .iter()
                    .map(|(condition, branch)| (self.condition(condition), self.agent(branch)))
                    .collect(),
            ),
            Form::New(hint, body) => AgentNode::New(hint.0, self.agent(body)),
            Form::Par(left, right) => AgentNode::Par(self.agent(left), self.agent(right)),
            Form::Replicate(body) => AgentNode::Replicate(self.agent(body)),
            Form::Assert(assertion) => AgentNode::Assert(self.assertion(assertion)),
            Form::Call(callee, arguments) => AgentNode::Call(*callee, self.terms(arguments)),
        }
    }

    fn label_node(&mut self, action: &Action) -> LabelNode {
        match action {
            Action::Tau => LabelNode::Tau,
            Action::Input(message) => LabelNode::Input(
                message.medium,
                self.term(&message.channel),
                self.terms(&message.objects),
            ),
            Action::Output(message, opened) => LabelNode::Output(
                message.medium,
                self.term(&message.channel),
                self.terms(&message.objects),
                opened.clone(),
            ),
        }
    }
}

type Few = SmallVec<[ComponentId; 4]>;

/// Numbers the states of a search in the order in which a certificate first mentions them.
pub struct StateWriter<'a> {
    pub pool: PoolWriter,
    pub space: &'a Space<'a>,
    states: &'a StateSet,
    numbers: Vec<Option<u32>>,
    changes: IndexSet<(Few, Few), FxBuildHasher>,
    base: Vec<i32>,
    last_base: i32,
    change: Vec<u32>,
}

impl<'a> StateWriter<'a> {
    pub fn new(space: &'a Space<'a>, states: &'a StateSet) -> Self {
        let (numbers, changes) = (vec![None; states.len()], IndexSet::default());
        Self {
            pool: PoolWriter::default(),
            space,
            states,
            numbers,
            changes,
            base: Vec::new(),
            last_base: 0,
            change: Vec::new(),
        }
    }

    /// The number of `state`. If it is new, it is written as a change to `near`, if that is not.
    pub fn state(&mut self, state: StateId, near: Option<StateId>) -> u32 {
        if let Some(number) = self.numbers[state.index()] {
            return number;
        }
        let (base, old) = match near.and_then(|near| Some((self.numbers[near.index()]?, near))) {
            Some((number, near)) => (number as i32 + 1, self.states.get(near)),
            None => (0, &[][..]),
        };
        let number = self.change.len() as u32;
        self.change
            .push(self.changes.insert_full(difference(old, self.states.get(state))).0 as u32);
        self.base.push(base - std::mem::replace(&mut self.last_base, base));
        self.numbers[state.index()] = Some(number);
        number
    }

    /// The numbers of the states of a run from `from`.
    pub fn path(&mut self, from: StateId, path: &[StateId]) -> Vec<u32> {
        std::iter::once(&from)
            .chain(path)
            .zip(path)
            .map(|(&near, &state)| self.state(state, Some(near)))
            .collect()
    }

    pub fn label(&mut self, label: LabelId) -> u32 {
        self.pool.label(self.space.label(label))
    }

    pub fn finish(mut self) -> StateTable {
        let mut agents = |ids: &Few| {
            ids.iter().map(|&id| self.pool.agent(self.space.components.agent(id))).collect()
        };
        let changes =
            self.changes.iter().map(|(removed, added)| (agents(removed), agents(added))).collect();
        StateTable {
            copies: self.space.rules.copies,
            pool: self.pool.pool,
            changes,
            base: self.base,
            change: self.change,
        }
    }
}

/// What only `old` has, and what only `new` has. Both are sorted.
fn difference(old: &[ComponentId], new: &[ComponentId]) -> (Few, Few) {
    let (mut removed, mut added) = (Few::new(), Few::new());
    for pair in itertools::merge_join_by(old, new, |one, other| one.cmp(other)) {
        match pair {
            itertools::EitherOrBoth::Left(&id) => removed.push(id),
            itertools::EitherOrBoth::Right(&id) => added.push(id),
            itertools::EitherOrBoth::Both(..) => {}
        }
    }
    (removed, added)
}
