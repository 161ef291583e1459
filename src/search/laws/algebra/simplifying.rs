//! Rewrites an agent by the laws, at every depth, for as long as one applies.
//!
//! Inert steps go. A private server is split among its clients and pushed down to their calls,
//! where each call becomes the server's body. A rule only proposes: the kernel's tests decide
//! whether it may be used in that place.

use itertools::Itertools;

use super::super::chains::ANY_REARRANGEMENT;
use super::super::definitions::{callees, inlined, recursive_callees};
use super::super::joining::SMALL_UNFOLDING;
use super::super::matching::{self, Subject};
use super::super::optional;
use super::super::saturation::weight;
use super::ledger::{citations, stated};
use super::redexes::{Redex, calls_itself, groups, redexes};
use super::sites::{Opened, Site, Soup};
use super::{Found, Prover, within_bounds};
use crate::kernel::laws::algebra::citing::Citing;
use crate::kernel::laws::algebra::game::Game;
use crate::kernel::laws::algebra::rules::{Rule, replicate, unrolled};
use crate::kernel::laws::algebra::{Reason, Statement, Strength, Variables, is_free};
use crate::kernel::laws::calls::Unfolder;
use crate::kernel::laws::canonical::{Rearrangement, canonical_form};
use crate::kernel::laws::chain::{Chain, Claim, Hole, Law, Setting};
use crate::kernel::laws::parts::{body_of, is_well_formed, size};
use crate::kernel::laws::up_to::{challenges, pair_fact, standard_form};
use crate::limits::Undecided;
use crate::model::{Agent, Assertion, Form};
use crate::semantics::psi::Action;

pub const REGROUPING: Law = Law::Rearrange(Rearrangement::Restriction);
/// The most moves and answers that are listed to see whether a group has only one.
const FEW_MOVES: usize = 16;

/// An agent that is being rewritten, and how strongly each step must keep it.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub agent: &'a Agent,
    pub variables: &'a Variables,
    pub strength: Strength,
}

impl Prover<'_> {
    pub(super) fn simplify(
        &mut self,
        agent: &Agent,
        variables: &Variables,
        strength: Strength,
    ) -> Result<Chain, Undecided> {
        self.simplify_further(Chain::new(agent.clone()), variables, strength, true)
    }

    fn simplify_further(
        &mut self,
        mut chain: Chain,
        variables: &Variables,
        strength: Strength,
        unrolls: bool,
    ) -> Result<Chain, Undecided> {
        let model = self.context.model;
        while self.fuel.burn(size(chain.end())) {
            let recursive = recursive_callees(model, chain.end());
            if let Some(flat) = inlined(model, chain.end(), &recursive, SMALL_UNFOLDING) {
                chain = chain.then(Law::Call, flat);
            }
            let task = Task { agent: chain.end(), variables, strength };
            let rewrite = |prover: &mut Self, site: &Site| prover.rewrite(task, site, unrolls);
            let Some(step) = self.at_some_site(task, rewrite)? else { break };
            chain = chain.followed_by(step);
        }
        let form = canonical_form(self.context, chain.end(), Rearrangement::Absorption)?;
        Ok(chain.then(ANY_REARRANGEMENT, form))
    }

    /// The first chain that `attempt` finds, from the outside in.
    pub(super) fn at_some_site(
        &mut self,
        task: Task<'_>,
        mut attempt: impl FnMut(&mut Self, &Site) -> Found<Chain>,
    ) -> Found<Chain> {
        let mut waiting = vec![Site::top(task.agent, task.variables)];
        while let Some(site) = waiting.pop() {
            self.context.budget.check()?;
            if !self.fuel.burn(site.soup.parts.iter().map(size).sum()) {
                break;
            }
            if let Some(chain) = attempt(self, &site)? {
                return Ok(Some(chain));
            }
            waiting.extend(site.inner().into_iter().rev());
        }
        Ok(None)
    }

    fn rewrite(&mut self, task: Task<'_>, site: &Site, unrolls: bool) -> Found<Chain> {
        if let Some(chain) = self.by_a_shorter_side(task, site)? {
            return Ok(Some(chain));
        }
        for (rule, redex) in redexes(site) {
            if let Some(chain) = self.by_law(task, site, rule, &redex)? {
                return Ok(Some(chain));
            }
        }
        for redex in groups(&site.soup) {
            let statement = stated(task.strength, &site.variables, &redex.agent, &redex.agent);
            if !statement.variables.is_empty() || self.abandoned.contains(&statement) {
                continue;
            }
            let mut found = if unrolls { self.as_replication(&statement)? } else { None };
            if found.is_none() && task.strength != Strength::Strong && self.conjectures > 0 {
                found = self.after_its_only_step(&statement.left, task.strength)?;
            }
            let Some(theorem) = found else {
                self.abandoned.extend(unrolls.then_some(statement));
                continue;
            };
            if let Some(chain) = self.by_theorem(task, site, theorem, &redex) {
                return Ok(Some(chain));
            }
        }
        Ok(None)
    }

    fn by_law(&mut self, task: Task<'_>, site: &Site, rule: Rule, redex: &Redex) -> Found<Chain> {
        if !rule.strength().serves_as(task.strength, true) {
            return Ok(None);
        }
        let Some(result) = rule.apply(self.context, &site.variables, &redex.agent)? else {
            return Ok(None);
        };
        let statement = stated(rule.strength(), &site.variables, &redex.agent, &result);
        let theorem = self.ledger.add(statement, Reason::Law(rule), None);
        Ok(self.by_theorem(task, site, theorem, redex))
    }

    /// The step by a theorem whose left agent is the redex, but for how names are spelt.
    fn by_theorem(
        &self,
        task: Task<'_>,
        site: &Site,
        theorem: u32,
        redex: &Redex,
    ) -> Option<Chain> {
        let statement = &self.ledger.statements[theorem as usize];
        let names = statement.left.names().into_iter().zip(redex.agent.names()).collect_vec();
        let result = statement.right.substitute(&|name| {
            names.iter().find(|(spelt, _)| *spelt == name).map(|&(_, own)| own.into())
        });
        let [before, after] =
            [redex.agent.clone(), result].map(|agent| (site.plug)(redex.context.beside(agent)));
        let is_allowed =
            self.citing(task.variables).cites(statement, &before, &after, task.strength)
                && is_well_formed(self.context.model, &after);
        let chain = Chain::new(task.agent.clone()).then(REGROUPING, before);
        is_allowed.then(|| chain.then(Law::Lemma(theorem), after))
    }

    pub(super) fn citing<'a>(&'a self, variables: &'a Variables) -> Citing<'a> {
        Citing { context: self.context, known: &self.ledger.statements, variables }
    }

    /// Replaces one side of an earlier statement by the other, if that is the simpler.
    fn by_a_shorter_side(&mut self, task: Task<'_>, site: &Site) -> Found<Chain> {
        let model = self.context.model;
        let is_shorter = |statement: &Statement, is_forward: bool| {
            let [left, right] = [&statement.left, &statement.right].map(|it| weight(model, it));
            if is_forward { right < left } else { left < right }
        };
        self.by_an_earlier(task, site, is_shorter, |_, chain| Ok(Some(chain)))
    }

    /// A step by an earlier statement, in a direction that `is_wanted`, as `finish` extends it.
    pub(super) fn by_an_earlier(
        &mut self,
        task: Task<'_>,
        site: &Site,
        is_wanted: impl Fn(&Statement, bool) -> bool,
        finish: impl Fn(&Self, Chain) -> Found<Chain>,
    ) -> Found<Chain> {
        for index in (0..self.earlier.len()).filter(|_| self.conjectures > 0).collect_vec() {
            let (statement, rules) = {
                let earlier = &self.earlier[index];
                (earlier.statement.clone(), earlier.rules.clone())
            };
            for rule in rules.iter().filter(|rule| is_wanted(&statement, rule.is_forward)) {
                if self.abandoned.contains(&statement) {
                    break;
                }
                for chain in self.by_matching(task, site, &statement, rule)? {
                    let Some(mut chain) = finish(self, chain)? else { continue };
                    let Some(theorem) = self.establish(index)? else { break };
                    citations(&mut chain).for_each(|cited| *cited = theorem);
                    return Ok(Some(chain));
                }
            }
        }
        Ok(None)
    }

    /// The theorem that an earlier statement is, once it has been proved.
    pub(super) fn establish(&mut self, index: usize) -> Found<u32> {
        let (context, earlier) = (self.context, &self.earlier[index]);
        let (statement, name) = (earlier.statement.clone(), earlier.name);
        if self.ledger.find(&statement).is_some() || self.abandoned.contains(&statement) {
            return Ok(self.ledger.find(&statement));
        }
        let mut found = within_bounds(context, earlier.proposition)?;
        if found.is_none() {
            found = super::decide(context, earlier.proposition)?;
        }
        let Some(evidence) = Self::proof_of(found) else {
            self.abandoned.insert(statement);
            return Ok(None);
        };
        Ok(Some(self.ledger.add(statement, Reason::Premise(evidence), Some(name))))
    }

    /// Chains that use a statement once at the site, and cite it as theorem 0.
    pub(super) fn by_matching(
        &mut self,
        task: Task<'_>,
        site: &Site,
        statement: &Statement,
        rule: &matching::Rule,
    ) -> Result<Vec<Chain>, Undecided> {
        if !statement.strength.serves_as(task.strength, rule.is_forward) {
            return Ok(Vec::new());
        }
        let (context, known) = (self.context, std::slice::from_ref(statement));
        let citing = Citing { context, known, variables: task.variables };
        let chains = self.matches(&site.soup.agent(), statement, rule)?;
        let placed = chains.iter().filter_map(|chain| {
            let chain = within(chain, &*site.plug);
            let whole = Chain::new(task.agent.clone()).then(REGROUPING, chain.from.clone());
            let whole = whole.followed_by(chain);
            let is_valid = is_well_formed(context.model, whole.end())
                && citing.check(&whole, task.strength).is_ok();
            is_valid.then_some(whole)
        });
        Ok(placed.collect())
    }

    /// Chains that rewrite some of an agent's components by a statement.
    pub(super) fn matches(
        &mut self,
        agent: &Agent,
        statement: &Statement,
        rule: &matching::Rule,
    ) -> Result<Vec<Chain>, Undecided> {
        let (context, under, top) = (self.context, &Assertion::UNIT, Hole::default());
        let lemmas = &[statement.fact()];
        let setting = Setting { context, claim: Claim::Bisimilar, under, lemmas, pairs: &[] };
        Subject::new(context, agent, &top)?.rewrites(setting, rule, 3, &mut self.fuel)
    }

    /// The theorem that a recursion, by calls or by a server that calls itself, is a replication.
    fn as_replication(&mut self, goal: &Statement) -> Found<u32> {
        let (context, agent) = (self.context, &goal.left);
        let strength =
            if goal.strength == Strength::Strong { goal.strength } else { Strength::Expansion };
        let (task, site) = (Task { agent, variables: &[], strength }, Site::top(agent, &[]));
        let first = match agent.form() {
            _ if !is_free(context) => None,
            Form::Call(callee, arguments) => Some(
                Chain::new(agent.clone())
                    .then(Law::Call, body_of(context.model, *callee, arguments)),
            ),
            _ => match calls_itself(&site.soup) {
                Some(redex) => self.by_law(task, &site, Rule::HandshakeIsInert, &redex)?,
                None => None,
            },
        };
        let Some(first) = first else { return Ok(None) };
        let chain = self.simplify_further(first, &[], strength, false)?;
        let Form::Input(_) = chain.end().form() else { return Ok(None) };
        let mut taken = [agent.names(), chain.end().names()].concat();
        let opened = Opened::new(chain.end(), &mut taken);
        let mut left_behind = Soup::of(&opened.children_of(chain.end())[0], &mut taken).molecules();
        let form = |agent: &Agent| canonical_form(context, agent, Rearrangement::Absorption).ok();
        let again = left_behind.iter().position(|molecule| form(molecule) == form(agent));
        let Some(again) = again.filter(|_| left_behind.len() > 1) else { return Ok(None) };
        left_behind.remove(again);
        let replication = replicate(&opened.closed(&[Agent::parallel(left_behind.into_iter())]));
        // If the recursion is also in what it leaves behind, rewriting would never end.
        let recurs = match agent.form() {
            Form::Call(callee, _) => callees(context.model, &replication).contains(callee),
            _ => size(&replication) >= size(agent),
        };
        if recurs {
            return Ok(None);
        }
        let Some(unrolled) = unrolled(context, agent, &replication)? else { return Ok(None) };
        let chain = chain.then(ANY_REARRANGEMENT, unrolled);
        if self.citing(&[]).check(&chain, strength).is_err() {
            return Ok(None);
        }
        let statement = Statement::closed(strength, agent, &replication);
        Ok(Some(self.ledger.add(statement, Reason::Recursion(chain), None)))
    }

    /// The theorem that an agent with no move is `0`, or one whose only move is silent what that
    /// leads to. With assertions it is only conjectured of `tau.(| A |)`.
    fn after_its_only_step(&mut self, agent: &Agent, strength: Strength) -> Found<u32> {
        let context = self.context;
        if !is_free(context) {
            let Form::Tau(then) = agent.form() else { return Ok(None) };
            let statement = Statement::closed(Strength::Weak, agent, then);
            let is_useful = statement.strength.serves_as(strength, true);
            let found = if is_useful { self.conjecture(&statement)? } else { None };
            return Ok(found.and(self.ledger.find(&statement)));
        }
        let start = standard_form(context, agent)?;
        let moves = challenges(context, &pair_fact(&start, &start), Claim::Simulates, FEW_MOVES);
        let after = match optional(moves)?.as_deref() {
            Some([]) => Agent::nil(),
            Some([only]) if only.action == Action::Tau => only.outcomes[0].0.clone(),
            _ => return Ok(None),
        };
        // A recursion could be unrolled for ever.
        let unfolded = Unfolder::new(context.model, SMALL_UNFOLDING).above(agent, 1)?;
        if matches!(agent.form(), Form::Call(..)) || size(&after) >= size(&unfolded) {
            return Ok(None);
        }
        let statement = Statement::closed(Strength::Expansion, agent, &after);
        let links = vec![[start.clone(), after.clone()].map(Chain::new)];
        let game = Game { pairs: vec![(start, after)], theorems: Vec::new(), patience: 1, links };
        Ok(Some(self.ledger.add(statement, Reason::Game(game), None)))
    }

    /// Extends a chain by dropping each group of components that is weakly bisimilar to `0`.
    pub(super) fn without_the_unseen(&mut self, mut chain: Chain) -> Result<Chain, Undecided> {
        for molecule in Site::top(chain.end(), &[]).soup.molecules() {
            let unseen = Statement::closed(Strength::Weak, &molecule, &Agent::nil());
            let Some(step) = self.conjecture(&unseen)? else { continue };
            let mut others = Site::top(chain.end(), &[]).soup.molecules();
            let Some(position) = others.iter().position(|other| *other == molecule) else {
                continue;
            };
            others.remove(position);
            let context = Soup { names: Vec::new(), parts: others };
            let step = within(&step, &|agent| context.beside(agent));
            if self.citing(&[]).check(&step, Strength::Weak).is_ok() {
                chain = chain.then(REGROUPING, step.from.clone()).followed_by(step);
            }
        }
        Ok(chain)
    }
}

/// The same steps in a context.
pub fn within(chain: &Chain, plug: &dyn Fn(Agent) -> Agent) -> Chain {
    let steps = chain.steps.iter().map(|(law, agent)| (*law, plug(agent.clone())));
    Chain { from: plug(chain.from.clone()), steps: steps.collect() }
}
