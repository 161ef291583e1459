//! Looks for a chain with an e-graph: lemmas and unfolding, at any depth of either agent.
//!
//! An e-node is one parallel composition, with its restrictions and its components' prefixes; what
//! stands under those is its children. Order and scope are left to the canonical form, so the
//! e-graph never sees associativity. It adds congruence, and the explanation that becomes the chain.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use egg::{CostFunction, EGraph, Extractor, FlatTerm, Id, Language, RecExpr};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::chains::ANY_REARRANGEMENT;
use super::definitions::{Callees, callees, inlined, recursive_callees};
use super::joining::{SMALL_UNFOLDING, join};
use super::library::{Goal, Library};
use super::matching::{Fuel, Rule, Subject, pin, unpin};
use crate::kernel::laws::calls::Unfolder;
use crate::kernel::laws::canonical::{
    Rearrangement, canonical_form, evaluate_terms, is_evaluation_stable,
};
use crate::kernel::laws::chain::{Chain, Hole, Law};
use crate::kernel::laws::parts::{
    children, for_each_agent, is_prefix, is_well_formed, size, with_children,
};
use crate::limits::Undecided;
use crate::model::{Agent, Form, Model};

const FUEL: usize = 60_000;
/// The part of it that is held back until some lemma has fitted, if there are lemmas.
const RESERVE: usize = 50_000;
/// How many uses of one rule in one agent are tried.
const USES: usize = 4;
/// How many rounds later the result of a single step is looked at. That of a run comes next round.
const DETOUR: usize = 3;

pub enum Saturated {
    Joined(Chain),
    /// Chains from the two agents to the simplest forms found.
    Apart([Chain; 2]),
}

/// Where a node stands. Which lemmas hold of it depends on that.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Site {
    hole: Hole,
    /// Whether it is a branch of a `case` or the body of a `!`.
    forbids_frame: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct AgentENode {
    /// An index into `Saturation::layers`.
    layer: usize,
    children: Vec<Id>,
}

impl Language for AgentENode {
    type Discriminant = usize;

    fn discriminant(&self) -> usize {
        self.layer
    }

    fn matches(&self, other: &Self) -> bool {
        self.layer == other.layer
    }

    fn children(&self) -> &[Id] {
        &self.children
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.children
    }
}

struct Saturation<'a, 'm> {
    library: &'a mut Library<'m>,
    goal: &'a Goal,
    rules: &'a [&'a Rule],
    recursive: Callees,
    graph: EGraph<AgentENode, ()>,
    /// Agents with `0` under each prefix, `case` and `!`.
    layers: IndexSet<(Site, Agent), FxBuildHasher>,
    /// Every agent that has been added, with its id.
    terms: IndexMap<(Site, Agent), Id, FxBuildHasher>,
    /// Indices into `terms`, by the round in which they are due.
    agenda: BinaryHeap<Reverse<(usize, usize)>>,
    laws: FxHashMap<egg::Symbol, Law>,
    fuel: Fuel,
    reserve: usize,
}

/// Rewrites both sides of the goal until they meet, or a fixed amount of work is done.
pub fn saturate(
    library: &mut Library<'_>,
    goal: &Goal,
    rules: &[&Rule],
) -> Result<Saturated, Undecided> {
    let context = library.context;
    let everything = context.model.definitions.values().map(|definition| definition.body.clone());
    let reserve = if rules.is_empty() { 0 } else { RESERVE };
    let mut saturation = Saturation {
        recursive: recursive_callees(context.model, &Agent::parallel(everything)),
        graph: EGraph::default()
            .with_explanations_enabled()
            .without_explanation_length_optimization(),
        reserve,
        fuel: Fuel(FUEL - reserve + 20 * (size(&goal.left) + size(&goal.right))),
        layers: IndexSet::default(),
        terms: IndexMap::default(),
        agenda: BinaryHeap::new(),
        laws: FxHashMap::default(),
        library,
        goal,
        rules,
    };
    let roots = [&goal.left, &goal.right].map(|agent| saturation.add(&Site::default(), agent, 0));
    let simplest = saturation.run(roots)?;
    if saturation.graph.find(roots[0]) == saturation.graph.find(roots[1]) {
        return Ok(Saturated::Joined(saturation.explain(roots[0], roots[1]).tidied(context)?));
    }
    let [left, right] = [0, 1].map(|side| saturation.explain(roots[side], simplest[side]));
    Ok(match join(context, [left.end(), right.end()], SMALL_UNFOLDING)? {
        Some(middle) => Saturated::Joined(
            left.followed_by(middle).followed_by(right.reversed()).tidied(context)?,
        ),
        None => Saturated::Apart([left.tidied(context)?, right.tidied(context)?]),
    })
}

impl Saturation<'_, '_> {
    /// Gives the simplest form of each root.
    fn run(&mut self, roots: [Id; 2]) -> Result<[Id; 2], Undecided> {
        let mut simplest = roots;
        while let Some(&Reverse((round, _))) = self.agenda.peek() {
            while let Some(&Reverse((due, term))) = self.agenda.peek()
                && due == round
                && !self.fuel.is_spent()
            {
                self.agenda.pop();
                let (site, agent) =
                    self.terms.get_index(term).expect("the agenda lists terms").0.clone();
                self.expand(&site, &agent, round)?;
            }
            // Rewriting below may have made a new order canonical above, or a new lemma fit.
            simplest =
                self.extract(roots).map(|agent| self.add(&Site::default(), &agent, round + 1));
            self.graph.rebuild();
            if self.graph.find(roots[0]) == self.graph.find(roots[1])
                || !self.fuel.burn(self.layers.len() / 8)
            {
                break;
            }
        }
        Ok(simplest)
    }

    /// Records what the top of `agent` can become.
    fn expand(&mut self, site: &Site, agent: &Agent, round: usize) -> Result<(), Undecided> {
        let context = self.library.context;
        self.fuel.burn(size(agent));
        if !is_evaluation_stable(context) && evaluates_variables(context.model, agent, &site.hole)?
        {
            return Ok(());
        }
        let start = || Chain::new(agent.clone());
        let form = canonical_form(context, &pin(agent, &site.hole), Rearrangement::Absorption)?;
        self.record(site, &start().then(ANY_REARRANGEMENT, unpin(&form)), round);
        for is_forward in [true, false] {
            let run = self.longest_run(site, agent, is_forward)?;
            self.record(site, &run, round + 1);
        }
        let flat = inlined(context.model, agent, &self.recursive, SMALL_UNFOLDING);
        for unfolded in
            flat.into_iter().chain(Unfolder::new(context.model, SMALL_UNFOLDING).above(agent, 1))
        {
            self.record(site, &start().then(Law::Call, unfolded), round + 1);
        }
        let mut subject = Subject::new(context, agent, &site.hole)?;
        let mut steps = subject.unfoldings();
        for rule in self.rules {
            steps.extend(self.rewrites(site, &mut subject, rule, USES)?);
        }
        steps.iter().for_each(|chain| self.record(site, chain, round + DETOUR));
        Ok(())
    }

    /// Uses lemmas in one direction for as long as they fit, and the agent does not grow much.
    fn longest_run(
        &mut self,
        site: &Site,
        agent: &Agent,
        is_forward: bool,
    ) -> Result<Chain, Undecided> {
        let (mut run, mut seen) = (Chain::new(agent.clone()), FxHashSet::default());
        let most = 2 * size(agent);
        'extend: while seen.len() < most && seen.insert(run.end().clone()) {
            let mut subject = Subject::new(self.library.context, run.end(), &site.hole)?;
            for rule in self.rules.iter().filter(|rule| rule.is_forward == is_forward) {
                if let Some(step) = self.rewrites(site, &mut subject, rule, 1)?.pop() {
                    run = run.followed_by(step);
                    continue 'extend;
                }
            }
        }
        Ok(run)
    }

    fn rewrites(
        &mut self,
        site: &Site,
        subject: &mut Subject<'_>,
        rule: &Rule,
        wanted: usize,
    ) -> Result<Vec<Chain>, Undecided> {
        let model = self.library.context.model;
        let mut chains =
            self.library.rewrites(self.goal, &[], subject, rule, wanted, &mut self.fuel)?;
        chains.retain(|chain| {
            !site.forbids_frame
                || is_well_formed(model, &Form::Replicate(chain.end().clone()).into())
        });
        if !chains.is_empty() {
            self.fuel.0 += std::mem::take(&mut self.reserve);
        }
        Ok(chains)
    }

    /// Makes the chain's agents equal. Only its end is put on the agenda, for round `due`.
    fn record(&mut self, site: &Site, chain: &Chain, due: usize) {
        if chain.steps.is_empty() {
            return;
        }
        self.add(site, chain.end(), due);
        let mut before = self.add(site, &chain.from, due);
        for (law, agent) in &chain.steps {
            let after = self.add(site, agent, due + 2 * DETOUR);
            let reason = egg::Symbol::from(format!("{law:?}"));
            self.laws.insert(reason, *law);
            self.graph.union_trusted(before, after, reason);
            before = after;
        }
    }

    fn add(&mut self, site: &Site, agent: &Agent, due: usize) -> Id {
        let key = (site.clone(), agent.clone());
        if let Some(&id) = self.terms.get(&key) {
            return id;
        }
        let mut children = Vec::new();
        let layer = map_guarded(agent, site, &mut |site, child| {
            children.push(self.add(site, child, due));
            Agent::nil()
        });
        self.fuel.burn(1);
        let layer = self.layers.insert_full((site.clone(), layer)).0;
        let id = self.graph.add_uncanonical(AgentENode { layer, children });
        self.agenda.push(Reverse((due, self.terms.insert_full(key, id).0)));
        id
    }

    fn fill(&self, layer: usize, children: impl IntoIterator<Item = Agent>) -> Agent {
        let mut children = children.into_iter();
        map_guarded(&self.layers[layer].1, &Site::default(), &mut |_, _| {
            children.next().unwrap_or_else(Agent::nil)
        })
    }

    fn extract(&mut self, roots: [Id; 2]) -> [Agent; 2] {
        self.graph.rebuild();
        let model = self.library.context.model;
        let extractor = Extractor::new(
            &self.graph,
            Weights(self.layers.iter().map(|layer| weight(model, &layer.1)).collect()),
        );
        roots.map(|root| {
            let best = extractor.find_best(root).1;
            self.agent_in(&best, best.root())
        })
    }

    fn agent_in(&self, expression: &RecExpr<AgentENode>, id: Id) -> Agent {
        self.fill(
            expression[id].layer,
            expression[id].children.iter().map(|&child| self.agent_in(expression, child)),
        )
    }

    fn explain(&mut self, from: Id, to: Id) -> Chain {
        let mut explanation = self.graph.explain_id_equivalence(from, to);
        let terms = explanation.make_flat_explanation();
        let step = |chain: Chain, term| match self.law_in(term) {
            Some(law) => chain.then(law, self.agent_of(term)),
            None => chain,
        };
        terms[1..].iter().fold(Chain::new(self.agent_of(&terms[0])), step)
    }

    fn agent_of(&self, term: &FlatTerm<AgentENode>) -> Agent {
        self.fill(term.node.layer, term.children.iter().map(|child| self.agent_of(child)))
    }

    fn law_in(&self, term: &FlatTerm<AgentENode>) -> Option<Law> {
        let own = term.forward_rule.or(term.backward_rule).map(|reason| self.laws[&reason]);
        own.or_else(|| term.children.iter().find_map(|child| self.law_in(child)))
    }
}

/// Whether taking the hole's variables for names would let some term be rewritten.
fn evaluates_variables(model: &Model, agent: &Agent, hole: &Hole) -> Result<bool, Undecided> {
    let evaluate = |agent: &Agent| evaluate_terms(agent, |term| model.data.evaluate(term));
    Ok(evaluate(&pin(agent, hole))? != pin(&evaluate(agent)?, hole))
}

/// Replaces each agent that stands directly under a prefix, a `case` or a `!` at the top of `agent`.
fn map_guarded(agent: &Agent, site: &Site, map: &mut impl FnMut(&Site, &Agent) -> Agent) -> Agent {
    let is_static = matches!(agent.form(), Form::Par(..) | Form::New(..));
    let inside = Site { hole: site.hole.inside(agent), forbids_frame: !is_prefix(agent) };
    let mapped = children(agent).into_iter().map(|child| match is_static {
        true => map_guarded(&child, &inside, map),
        false => map(&inside, &child),
    });
    with_children(agent, mapped)
}

struct Weights(Vec<usize>);

impl CostFunction<AgentENode> for Weights {
    type Cost = usize;

    fn cost<C: FnMut(Id) -> usize>(&mut self, node: &AgentENode, mut costs: C) -> usize {
        node.fold(self.0[node.layer], |sum, child| sum.saturating_add(costs(child)))
    }
}

/// A guess at how hard an agent is to explore. A call weighs all the code that it can reach.
pub fn weight(model: &Model, agent: &Agent) -> usize {
    let own = |form: &Form| match form {
        Form::Par(..) => 8,
        Form::Replicate(_) => 16,
        _ => 1,
    };
    let mut total = 0;
    for_each_agent(agent, &mut |part| {
        total += own(part.form());
        if matches!(part.form(), Form::Call(..)) {
            for callee in callees(model, part) {
                for_each_agent(&model.definitions[&callee].body, &mut |code| {
                    total += own(code.form())
                });
            }
        }
    });
    total
}
