//! Calls: unfolding them, and what unfolding cannot change.
//!
//! No law moves anything to another depth, counted in prefixes. So `P == Q` just if, for some
//! depth, unfolding every call above it gives agents that the other laws relate.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::parts::{binders, body_of, children, for_each_agent, is_prefix, with_children};
use crate::kernel::Context;
use crate::kernel::requisites::totality::require_total;
use crate::limits::Undecided;
use crate::logic::smt::Signature;
use crate::model::data::MAX_TERM_SIZE;
use crate::model::{Agent, Form, Model, Name, Symbol, Term, Word};

/// The most operators that an unfolding may have.
pub const MAX_UNFOLDED: usize = 200_000;
/// The most sub-agents that are visited while waiting for the calls of two agents to repeat.
const MAX_VISITS: usize = 50_000;

/// Unfolds calls, with a bound on the work.
pub struct Unfolder<'m> {
    model: &'m Model,
    fuel: usize,
}

impl<'m> Unfolder<'m> {
    pub fn new(model: &'m Model, fuel: usize) -> Self {
        Self { model, fuel }
    }

    /// Unfolds each call that stands under fewer than `depth` prefixes.
    pub fn above(&mut self, agent: &Agent, depth: u32) -> Result<Agent, Undecided> {
        self.walk(agent, depth, &|_, depth| depth > 0, false)
    }

    /// As `above`, with `0` for whatever stands under `depth` prefixes.
    pub fn cut_at(&mut self, agent: &Agent, depth: u32) -> Result<Agent, Undecided> {
        self.walk(agent, depth, &|_, _| true, true)
    }

    /// Unfolds each call, wherever it stands, of a definition that passes `test`.
    pub fn wherever(
        &mut self,
        agent: &Agent,
        test: impl Fn(Word) -> bool,
    ) -> Result<Agent, Undecided> {
        self.walk(agent, 0, &|callee, _| test(callee), false)
    }

    fn walk(
        &mut self,
        agent: &Agent,
        depth: u32,
        unfolds: &impl Fn(Word, u32) -> bool,
        cuts: bool,
    ) -> Result<Agent, Undecided> {
        let too_large = || Undecided::because("unfolding the calls gives too large an agent");
        self.fuel = self.fuel.checked_sub(1).ok_or_else(too_large)?;
        match agent.form() {
            _ if cuts && depth == 0 => Ok(Agent::nil()),
            Form::Call(callee, arguments) if unfolds(*callee, depth) => {
                // Arguments are not evaluated, so they may grow with each call.
                let symbols: usize = arguments.iter().map(|term| term.size() as usize - 1).sum();
                self.fuel = self.fuel.checked_sub(symbols).ok_or_else(too_large)?;
                self.walk(&body_of(self.model, *callee, arguments), depth, unfolds, cuts)
            }
            _ => {
                let depth = depth.saturating_sub(is_prefix(agent).into());
                let walked = children(agent).into_iter();
                let walked = walked.map(|child| self.walk(&child, depth, unfolds, cuts));
                Ok(with_children(agent, walked.collect::<Result<Vec<Agent>, Undecided>>()?))
            }
        }
    }
}

/// Whether unfolding some calls of `folded`, and of their bodies, gives `unfolded`.
pub fn unfolds_to(
    context: Context<'_>,
    folded: &Agent,
    unfolded: &Agent,
) -> Result<bool, Undecided> {
    context.budget.check()?;
    if folded == unfolded {
        return Ok(true);
    }
    if let Form::Call(callee, arguments) = folded.form() {
        let is_modest = arguments.iter().all(|argument| argument.size() <= MAX_TERM_SIZE);
        return Ok(is_modest
            && unfolds_to(context, &body_of(context.model, *callee, arguments), unfolded)?);
    }
    if with_children(folded, children(unfolded)) != *unfolded {
        return Ok(false);
    }
    for (folded, unfolded) in children(folded).iter().zip(&children(unfolded)) {
        if !unfolds_to(context, folded, unfolded)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Fails unless each call that the agents can come to has values for its arguments. One that has
/// not does nothing and has no frame, so it is not bisimilar to its body, nor is `!P` to `P | !P`.
pub(crate) fn require_values_for_calls<'a>(
    context: Context<'a>,
    agents: impl IntoIterator<Item = &'a Agent>,
) -> Result<(), Undecided> {
    if context.evaluation_ends() {
        return Ok(());
    }
    let (model, mut waiting) = (context.model, Vec::from_iter(agents));
    let (mut callees, mut arguments) = (FxHashSet::default(), Vec::new());
    while let Some(agent) = waiting.pop() {
        context.budget.check()?;
        for_each_agent(agent, &mut |part| {
            if let Form::Call(callee, terms) = part.form() {
                arguments.extend_from_slice(terms);
                waiting.extend(callees.insert(*callee).then(|| &model.definitions[callee].body));
            }
        });
    }
    let mut symbols = BTreeSet::new();
    for argument in &arguments {
        symbols_applied_to_variables(&model.data.evaluate(argument)?, &mut symbols);
    }
    require_total(&Signature::new(&model.data), &symbols)
}

fn symbols_applied_to_variables(term: &Term, found: &mut BTreeSet<Symbol>) {
    if let (Term::App(application), false) = (term, term.is_closed()) {
        found.insert(application.symbol);
        application.arguments.iter().for_each(|part| symbols_applied_to_variables(part, found));
    }
}

/// A call that one of the agents holds at infinitely many depths where the other does not. A chain
/// of laws unfolds finitely many calls, so then there is none between them.
///
/// Arguments count only if `with_arguments`, and then all bound names count as one. Identifying
/// names must not change what evaluates, so that needs a model without `rewrite`.
pub fn recurring_difference(
    context: Context<'_>,
    agents: [&Agent; 2],
    with_arguments: bool,
) -> Result<Option<Word>, Undecided> {
    if with_arguments && !context.model.data.rewrites.is_empty() {
        return Ok(None);
    }
    let mut descent = Descent { context, with_arguments, visits: 0 };
    let mut layers = agents.map(|agent| vec![agent.clone()]);
    let (mut first_met, mut differences) = (FxHashMap::default(), Vec::new());
    while descent.visits < MAX_VISITS {
        match first_met.entry(layers.clone()) {
            Entry::Occupied(depth) => {
                return Ok(differences.drain(*depth.get()..).flatten().next());
            }
            Entry::Vacant(slot) => slot.insert(differences.len()),
        };
        let [left, right] = [descent.layer(&layers[0])?, descent.layer(&layers[1])?];
        differences.push(left.calls.symmetric_difference(&right.calls).map(|call| call.0).min());
        layers = [left.below, right.below].map(|below| below.into_iter().collect());
    }
    Ok(None)
}

struct Descent<'a> {
    context: Context<'a>,
    with_arguments: bool,
    visits: usize,
}

/// The calls at one depth, and the agents at the next.
#[derive(Default)]
struct Layer {
    calls: FxHashSet<(Word, Vec<Term>)>,
    below: IndexSet<Agent, FxBuildHasher>,
}

impl Descent<'_> {
    const ANY: Term = Term::Name(Name::Spare(0));

    fn layer(&mut self, agents: &[Agent]) -> Result<Layer, Undecided> {
        let mut layer = Layer::default();
        agents.iter().try_for_each(|agent| self.visit(agent, &mut layer))?;
        layer.below.sort_by_cached_key(|agent| agent.fingerprint());
        Ok(layer)
    }

    fn visit(&mut self, agent: &Agent, layer: &mut Layer) -> Result<(), Undecided> {
        self.context.budget.check()?;
        self.visits += 1;
        if let Form::Call(callee, arguments) = agent.form() {
            let arguments = match self.with_arguments {
                true => self.context.model.data.evaluate_all(arguments)?,
                false => vec![Self::ANY; arguments.len()],
            };
            self.visits += arguments.iter().map(|term| term.size() as usize).sum::<usize>();
            let body = body_of(self.context.model, *callee, &arguments);
            let is_new = layer.calls.insert((*callee, arguments));
            return if is_new { self.visit(&body, layer) } else { Ok(()) };
        }
        for child in children(agent) {
            let child = child.instantiate(&vec![Self::ANY; binders(agent).len()]);
            if is_prefix(agent) {
                layer.below.insert(child);
            } else {
                self.visit(&child, layer)?;
            }
        }
        Ok(())
    }
}
