//! Targets: sets of states, with their definitions unfolded.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::LocationId;
use super::slips::Mention;
use crate::limits::Budget;
use crate::model::network::World;
use crate::model::resolve::{Resolver, Setting, UNKNOWN, check_arity, distinct, undeclared};
use crate::model::{Name, Term, Word};
use crate::syntax::energy::{self as written, TargetDefinition};
use crate::syntax::tree::{Expr, Head, Ident};
use crate::syntax::{Checked, Fault, Span};

/// The most calls that one target may unfold.
const MAX_CALLS: usize = 10_000;

#[derive(Clone, Debug)]
pub enum Target {
    Not(Box<Target>),
    All(Vec<Target>),
    Any(Vec<Target>),
    /// It is empty in a network with no node of that label.
    At(String, LocationId),
    Barb(Barb),
}

#[derive(Clone, Debug)]
pub struct Barb {
    pub channel: Word,
    pub values: Option<Vec<Term>>,
    pub at: Option<Vec<LocationId>>,
}

/// Resolves targets in one world.
pub(super) struct Targets<'a> {
    world: &'a World,
    definitions: IndexMap<Word, &'a TargetDefinition>,
    open: HashSet<Word>,
    calls: usize,
    /// While the definitions are checked: how many calls each unfolds, if no argument is known.
    checked: Option<HashMap<Word, usize>>,
    budget: &'a Budget,
    /// The barbs that the last target mentions.
    pub barbs: Vec<Mention>,
    /// The node labels that the last target mentions.
    pub labels: Vec<(String, Span)>,
}

impl<'a> Targets<'a> {
    /// Checks each definition as far as it can be without arguments.
    pub fn new(
        written: &'a [TargetDefinition],
        world: &'a World,
        budget: &'a Budget,
    ) -> Checked<Self> {
        let names = distinct("target", written.iter().map(|definition| &definition.name))?;
        let definitions = names.into_iter().zip(written).collect();
        let ((open, calls, barbs, labels), checked) = (Default::default(), Some(HashMap::new()));
        let mut targets = Self { world, definitions, open, calls, checked, budget, barbs, labels };
        for TargetDefinition { name, parameters, body } in written {
            distinct("parameter", parameters)?;
            targets.check_calls(body)?;
            if parameters.is_empty() {
                targets.calls = 0;
                targets.unfold(name, Vec::new())?;
            }
        }
        targets.checked = None;
        Ok(targets)
    }

    /// What is wrong with each definition, whatever its arguments are.
    pub fn review(&mut self) -> Vec<Fault> {
        (self.checked, self.labels) = (Some(HashMap::new()), Vec::new());
        let definitions: Vec<_> = self.definitions.values().copied().collect();
        let fault = |TargetDefinition { name, parameters, .. }: &TargetDefinition| {
            (self.calls, self.open) = Default::default();
            self.unfold(name, vec![UNKNOWN.into(); parameters.len()]).err()
        };
        let faults = definitions.into_iter().filter_map(fault).collect();
        (self.checked, self.open) = Default::default();
        faults
    }

    pub fn resolve(&mut self, written: &written::Target) -> Checked<Target> {
        (self.calls, self.barbs, self.labels) = Default::default();
        self.check_calls(written)?;
        self.target(written, &mut self.scope())
    }

    fn scope(&self) -> Resolver<'a> {
        let mut scope = self.world.data.resolver(self.world.dialect);
        scope.setting = Setting::Statement;
        scope
    }

    fn check_calls(&self, written: &written::Target) -> Checked<()> {
        match written {
            written::Target::Not(inner) => self.check_calls(inner),
            written::Target::All(parts) | written::Target::Any(parts) => {
                parts.iter().try_for_each(|part| self.check_calls(part))
            }
            written::Target::Call(name, arguments) => {
                check_arity(name, self.definition(name)?.parameters.len(), arguments.len())
            }
            written::Target::At { .. } | written::Target::Barb { .. } => Ok(()),
        }
    }

    fn definition(&self, name: &Ident) -> Checked<&'a TargetDefinition> {
        let found = self.definitions.get(&Word::from(name)).copied();
        found.ok_or_else(|| undeclared("target", name, self.definitions.keys()))
    }

    fn target(&mut self, written: &written::Target, scope: &mut Resolver<'_>) -> Checked<Target> {
        let mut all = |parts: &[written::Target]| -> Checked<Vec<Target>> {
            parts.iter().map(|part| self.target(part, scope)).collect()
        };
        Ok(match written {
            written::Target::All(parts) | written::Target::Any(parts) if parts.len() == 1 => {
                self.target(&parts[0], scope)?
            }
            written::Target::All(parts) => Target::All(all(parts)?),
            written::Target::Any(parts) => Target::Any(all(parts)?),
            written::Target::Not(inner) => Target::Not(Box::new(self.target(inner, scope)?)),
            written::Target::At { node, location } => {
                Target::At(self.label(node)?, self.location(location, scope)?)
            }
            written::Target::Call(name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.evaluate(argument, scope));
                let arguments = arguments.collect::<Checked<_>>()?;
                self.unfold(name, arguments)?
            }
            written::Target::Barb { channel: name, values, at } => {
                let channel = channel(name, scope)?;
                self.barbs.push((channel, values.as_ref().map(Vec::len), name.span));
                Target::Barb(Barb {
                    channel,
                    values: values.as_ref().map(|values| self.values(values, scope)).transpose()?,
                    at: at.as_ref().map(|at| self.locations(at, scope)).transpose()?,
                })
            }
        })
    }

    fn unfold(&mut self, name: &Ident, arguments: Vec<Term>) -> Checked<Target> {
        let definition = self.definition(name)?;
        check_arity(name, definition.parameters.len(), arguments.len())?;
        name.span.within(self.budget)?;
        if self.open.contains(&name.into()) {
            return Err(name.span.fault(format!("the target `{name}` is defined by itself")));
        }
        let is_general = arguments.iter().all(|argument| *argument == UNKNOWN.into());
        let checked = self.checked.as_ref().filter(|_| is_general);
        let (before, known) = (self.calls, checked.and_then(|it| it.get(&name.into()).copied()));
        self.calls += known.unwrap_or(1);
        if self.calls > MAX_CALLS {
            return Err(name.span.fault(format!("this target unfolds over {MAX_CALLS} calls")));
        }
        if known.is_some() {
            return Ok(Target::All(Vec::new()));
        }
        self.open.insert(name.into());
        let mut scope = self.scope();
        for (parameter, argument) in definition.parameters.iter().zip(arguments) {
            scope.define(parameter.into(), argument);
        }
        let target = self.target(&definition.body, &mut scope)?;
        self.open.remove(&name.into());
        if let Some(checked) = self.checked.as_mut().filter(|_| is_general) {
            checked.insert(name.into(), self.calls - before);
        }
        Ok(target)
    }

    fn label(&mut self, written: &Expr) -> Checked<String> {
        let label = label(written).ok_or_else(|| written.span.fault("expected a node's label"))?;
        self.labels.push((label.clone(), written.span));
        Ok(label)
    }

    fn evaluate(&self, written: &Expr, scope: &mut Resolver<'_>) -> Checked<Term> {
        let term = scope.term(written)?;
        if term.mentions(UNKNOWN) {
            return Ok(UNKNOWN.into());
        }
        let value = self.world.data.evaluate(&term);
        value.map_err(|reason| written.span.fault(reason.to_string()))
    }

    fn values(&self, written: &[Expr], scope: &mut Resolver<'_>) -> Checked<Vec<Term>> {
        let value = |expr: &Expr| {
            let value = self.evaluate(expr, scope)?;
            let mut first = None;
            value.for_each_name(&mut |name| _ = first.get_or_insert(name));
            let undeclared = |name| expr.span.fault(format!("no constant is called `{name}`"));
            first.filter(|&name| name != UNKNOWN).map_or(Ok(value), |name| Err(undeclared(name)))
        };
        written.iter().map(value).collect()
    }

    fn location(&self, written: &Expr, scope: &mut Resolver<'_>) -> Checked<LocationId> {
        let value = self.evaluate(written, scope)?;
        let unknown = || written.span.fault(format!("`{value}` is not a location"));
        let location = self.world.location(&value).or((value == UNKNOWN.into()).then_some(0));
        Ok(location.ok_or_else(unknown)? as LocationId)
    }

    fn locations(&self, written: &Expr, scope: &mut Resolver<'_>) -> Checked<Vec<LocationId>> {
        let value = self.evaluate(written, scope)?;
        let unknown = || written.span.fault(format!("`{value}` is not a set of locations"));
        let locations = self.world.locations_in(&value);
        let locations =
            locations.or((value == UNKNOWN.into()).then(Vec::new)).ok_or_else(unknown)?;
        Ok(locations.into_iter().map(|location| location as LocationId).collect())
    }
}

/// A node's label is taken as it is spelt.
pub(super) fn label(written: &Expr) -> Option<String> {
    match &written.head {
        Head::Word(word) => Some(word.to_string()),
        Head::Int(number) => Some(number.to_string()),
        _ => None,
    }
}

fn channel(written: &Ident, scope: &mut Resolver<'_>) -> Checked<Word> {
    match scope.identifier(written)? {
        Term::Name(Name::Free(word)) => Ok(word),
        Term::Name(UNKNOWN) => Ok(written.into()),
        value => Err(written.span.fault(format!("expected a channel, found the value `{value}`"))),
    }
}
