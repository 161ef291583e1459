//! Terms, conditions, agents and labels inside a certificate: flat lists in which each node is
//! written once and refers to earlier nodes by index.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Rejection, Within, lookup, require};
use crate::model::data::MAX_TERM_SIZE;
use crate::model::well_formed::WellFormed;
use crate::model::{
    Agent, Assertion, Assertions, Binder, Comparison, Condition, Entry, Form, Hint, Input, Model,
    Name, Output, Part, Predicate, Sort, Symbol, Term, Word,
};
use crate::semantics::psi::{Action, Medium, Message};

/// The most nodes in one agent or condition when written out. It bounds the depth of every walk.
const MAX_TREE_SIZE: u64 = 1 << 20;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Pool {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub terms: Vec<TermNode>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<ConditionNode>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assertions: Vec<AssertionNode>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub agents: Vec<AgentNode>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<LabelNode>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TermNode {
    Name(Name),
    Var(u32),
    /// In decimal, since JSON numbers are bounded.
    Int(String),
    Apply(Symbol, Vec<u32>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ConditionNode {
    True,
    False,
    Compare(Comparison, u32, u32),
    Is(u32, Word),
    Holds(Predicate, Vec<u32>),
    Not(u32),
    And(u32, u32),
    Or(u32, u32),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AssertionNode {
    /// Table, keys and number.
    Tables(Vec<(Word, Vec<u32>, Option<u32>)>),
    Formula(u32),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AgentNode {
    Nil,
    /// Subject, objects and continuation.
    Output(u32, Vec<u32>, u32),
    /// Subject, each binder's spelling and sort, patterns and continuation.
    Input(u32, Vec<(Word, Word)>, Vec<u32>, u32),
    Tau(u32),
    Case(Vec<(u32, u32)>),
    New(Word, u32),
    Par(u32, u32),
    Replicate(u32),
    Assert(u32),
    Call(Word, Vec<u32>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LabelNode {
    Tau,
    /// Medium, subject, objects and opened names.
    Output(Medium, u32, Vec<u32>, Vec<Name>),
    Input(Medium, u32, Vec<u32>),
}

/// A pool read back. Everything in it uses only the model's symbols, sorts and tables, and is as
/// well formed as the model's text must be.
#[derive(Clone, Debug, Default)]
pub struct Decoded {
    terms: Vec<Term>,
    conditions: Vec<(Condition, u64)>,
    assertions: Vec<Assertion>,
    agents: Vec<(Agent, u64)>,
    labels: Vec<Action>,
}

impl Pool {
    pub fn decode(&self, model: &Model) -> Result<Decoded, Rejection> {
        let mut decoded = Decoded::default();
        for (index, node) in self.terms.iter().enumerate() {
            decoded
                .terms
                .push(decoded.read_term(model, node).within(format_args!("term {index}"))?);
        }
        for (index, node) in self.conditions.iter().enumerate() {
            decoded.conditions.push(
                decoded.read_condition(model, node).within(format_args!("condition {index}"))?,
            );
        }
        for (index, node) in self.assertions.iter().enumerate() {
            decoded.assertions.push(
                decoded.read_assertion(model, node).within(format_args!("assertion {index}"))?,
            );
        }
        let mut well_formed = WellFormed::new(&model.definitions);
        for (index, node) in self.agents.iter().enumerate() {
            let (agent, size) =
                decoded.read_agent(model, node).within(format_args!("agent {index}"))?;
            if let Some(fault) = well_formed.fault(&model.data, agent.form()) {
                return Err(Rejection::Invalid(format!(
                    "no model could hold agent {index}: {fault}"
                )));
            }
            decoded.agents.push((agent, size));
        }
        for (index, node) in self.labels.iter().enumerate() {
            decoded.labels.push(decoded.read_label(node).within(format_args!("label {index}"))?);
        }
        Ok(decoded)
    }
}

impl Decoded {
    pub fn term(&self, index: u32) -> Result<Term, Rejection> {
        lookup(&self.terms, index, "term").cloned()
    }

    pub fn terms(&self, indices: &[u32]) -> Result<Vec<Term>, Rejection> {
        indices.iter().map(|&index| self.term(index)).collect()
    }

    pub fn condition(&self, index: u32) -> Result<Condition, Rejection> {
        Ok(lookup(&self.conditions, index, "condition")?.0.clone())
    }

    pub fn assertion(&self, index: u32) -> Result<&Assertion, Rejection> {
        lookup(&self.assertions, index, "assertion")
    }

    pub fn agent(&self, index: u32) -> Result<Agent, Rejection> {
        Ok(lookup(&self.agents, index, "agent")?.0.clone())
    }

    pub fn label(&self, index: u32) -> Result<&Action, Rejection> {
        lookup(&self.labels, index, "label")
    }

    pub fn labels(&self) -> &[Action] {
        &self.labels
    }

    fn read_term(&self, model: &Model, node: &TermNode) -> Result<Term, Rejection> {
        let term = match node {
            TermNode::Name(Name::Local(_)) => {
                return Err(Rejection::invalid("a term holds a local name"));
            }
            TermNode::Name(name) => Term::Name(*name),
            TermNode::Var(index) => Term::Var(*index),
            TermNode::Int(digits) => Term::Int(
                digits
                    .parse()
                    .map_err(|_| Rejection::Invalid(format!("`{digits}` is not an integer")))?,
            ),
            TermNode::Apply(symbol, arguments) => {
                let leaves = Term::apply(*symbol, vec![Term::int(0); arguments.len()]);
                require!(
                    model.data.declares(&leaves),
                    "the model has no symbol for the term {leaves}"
                );
                Term::apply(*symbol, self.terms(arguments)?)
            }
        };
        require!(term.size() <= MAX_TERM_SIZE, "a term has more than {MAX_TERM_SIZE} symbols");
        Ok(term)
    }

    fn read_condition(
        &self,
        model: &Model,
        node: &ConditionNode,
    ) -> Result<(Condition, u64), Rejection> {
        let mut size = 1;
        let mut part = |index: u32| {
            let (condition, part_size) = lookup(&self.conditions, index, "condition")?;
            size += part_size;
            Ok::<Condition, Rejection>(condition.clone())
        };
        let condition = match node {
            ConditionNode::True => Condition::True,
            ConditionNode::False => Condition::False,
            ConditionNode::Compare(how, left, right) => {
                Condition::Compare(*how, self.term(*left)?, self.term(*right)?)
            }
            ConditionNode::Is(term, sort) => {
                Condition::Is(self.term(*term)?, sort_called(model, *sort)?)
            }
            ConditionNode::Holds(predicate, terms) => {
                let arity = match predicate {
                    Predicate::Named(_) => {
                        model.instance.rules_of(*predicate).next().map(|rule| rule.head.len())
                    }
                    _ => Some(2),
                };
                require!(
                    arity == Some(terms.len()),
                    "the model has no {predicate:?} with {} arguments",
                    terms.len()
                );
                Condition::Holds(*predicate, self.terms(terms)?)
            }
            ConditionNode::Not(inner) => part(*inner)?.negate(),
            ConditionNode::And(left, right) => part(*left)?.and(part(*right)?),
            ConditionNode::Or(left, right) => part(*left)?.or(part(*right)?),
        };
        require!(size <= MAX_TREE_SIZE, "a condition has more than {MAX_TREE_SIZE} nodes");
        Ok((condition, size))
    }

    fn read_assertion(&self, model: &Model, node: &AssertionNode) -> Result<Assertion, Rejection> {
        match (node, &model.instance.assertions) {
            (AssertionNode::Tables(entries), _) if entries.is_empty() => Ok(Assertion::UNIT),
            (AssertionNode::Tables(entries), Assertions::Tables(tables)) => {
                let entry = |(table, keys, value): &(Word, Vec<u32>, Option<u32>)| {
                    let shape = tables.get(table).map(|table| (table.keys.len(), table.is_nat()));
                    require!(
                        shape == Some((keys.len(), value.is_some())),
                        "an entry does not fit the table {table}"
                    );
                    let value = value.map(|index| self.term(index)).transpose()?;
                    Ok(Entry { table: *table, keys: self.terms(keys)?, value })
                };
                entries
                    .iter()
                    .map(entry)
                    .collect::<Result<Vec<Entry>, Rejection>>()
                    .map(Assertion::Tables)
            }
            (AssertionNode::Formula(index), Assertions::Formulas(_)) => {
                let formula = self.condition(*index)?;
                require!(
                    is_formula(&formula),
                    "{formula} is not built from comparisons and connectives"
                );
                Ok(Assertion::Formula(formula))
            }
            (AssertionNode::Formula(index), Assertions::Equations(_)) => {
                let formula = self.condition(*index)?;
                require!(formula.is_equations(), "{formula} is not a list of equations");
                Ok(Assertion::Formula(formula))
            }
            _ => Err(Rejection::invalid("an assertion is of the wrong logic")),
        }
    }

    fn read_agent(&self, model: &Model, node: &AgentNode) -> Result<(Agent, u64), Rejection> {
        let mut size = 1;
        let mut part = |index: u32| {
            let (agent, part_size) = lookup(&self.agents, index, "agent")?;
            size += part_size;
            Ok::<Agent, Rejection>(agent.clone())
        };
        let form = match node {
            AgentNode::Nil => Form::Nil,
            AgentNode::Output(subject, objects, then) => Form::Output(Output {
                subject: self.term(*subject)?,
                objects: self.terms(objects)?,
                then: part(*then)?,
            }),
            AgentNode::Input(subject, binders, patterns, then) => {
                let binder = |&(hint, sort): &(Word, Word)| {
                    Ok(Binder { hint: Hint(hint), sort: sort_called(model, sort)? })
                };
                let binders =
                    binders.iter().map(binder).collect::<Result<Vec<Binder>, Rejection>>()?;
                let (subject, patterns) = (self.term(*subject)?, self.terms(patterns)?);
                Form::Input(Input { subject, binders, patterns, then: part(*then)? })
            }
            AgentNode::Tau(then) => Form::Tau(part(*then)?),
            AgentNode::Case(branches) => {
                let branch = |&(condition, agent): &(u32, u32)| {
                    Ok((self.condition(condition)?, part(agent)?))
                };
                Form::Case(
                    branches
                        .iter()
                        .map(branch)
                        .collect::<Result<Vec<(Condition, Agent)>, Rejection>>()?,
                )
            }
            AgentNode::New(hint, body) => Form::New(Hint(*hint), part(*body)?),
            AgentNode::Par(left, right) => Form::Par(part(*left)?, part(*right)?),
            AgentNode::Replicate(body) => Form::Replicate(part(*body)?),
            AgentNode::Assert(assertion) => Form::Assert(self.assertion(*assertion)?.clone()),
            AgentNode::Call(callee, arguments) => {
                let arity =
                    model.definitions.get(callee).map(|definition| definition.parameters.len());
                require!(
                    arity == Some(arguments.len()),
                    "the model has no {callee} with {} parameters",
                    arguments.len()
                );
                Form::Call(*callee, self.terms(arguments)?)
            }
        };
        form.for_each_part(&mut |part| {
            if let Part::Term(term, _) = part {
                size += u64::from(term.size()) / 16;
            }
        });
        require!(size <= MAX_TREE_SIZE, "an agent has more than {MAX_TREE_SIZE} nodes");
        Ok((form.into(), size))
    }

    fn read_label(&self, node: &LabelNode) -> Result<Action, Rejection> {
        let message = |medium: Medium, channel: u32, objects: &[u32]| {
            let message =
                Message { medium, channel: self.term(channel)?, objects: self.terms(objects)? };
            require!(message.terms().all(Term::is_closed), "a label holds a variable");
            Ok(message)
        };
        Ok(match node {
            LabelNode::Tau => Action::Tau,
            LabelNode::Output(medium, channel, objects, opened) => {
                let message = message(*medium, *channel, objects)?;
                let is_sent = |&name: &Name| {
                    !message.channel.mentions(name)
                        && message.objects.iter().any(|object| object.mentions(name))
                };
                require!(
                    opened.iter().all(is_sent) && opened.iter().all_unique(),
                    "a label opens a name twice, or one that is not in its objects alone"
                );
                Action::Output(message, opened.clone())
            }
            LabelNode::Input(medium, channel, objects) => {
                Action::Input(message(*medium, *channel, objects)?)
            }
        })
    }
}

pub(crate) fn sort_called(model: &Model, name: Word) -> Result<Sort, Rejection> {
    let built_in = [Sort::Name, Sort::Int, Sort::Nat, Sort::Term]
        .into_iter()
        .find(|sort| sort.name() == name.as_str());
    let sort = model.data.sorts.get(&name).cloned().or(built_in);
    sort.ok_or_else(|| Rejection::Invalid(format!("the model has no sort {name}")))
}

/// Whether a condition may be asserted where assertions are formulas.
fn is_formula(condition: &Condition) -> bool {
    match condition {
        Condition::True | Condition::False | Condition::Compare(..) => true,
        Condition::Not(inner) => is_formula(inner),
        Condition::And(left, right) | Condition::Or(left, right) => {
            is_formula(left) && is_formula(right)
        }
        Condition::Is(..)
        | Condition::Holds(..)
        | Condition::Entry(..)
        | Condition::NamesSubset(..) => false,
    }
}
