//! Looks for a bisimulation up to context, depth first.
//!
//! Two derivatives are first rewritten towards each other by the pairs assumed so far. If they do
//! not meet, what they still differ in becomes a new pair, unless a short game settles it.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cancelling::Sides;
use super::chains::ANY_REARRANGEMENT;
use super::definitions::may_grow;
use super::library::{Goal, Library};
use super::matching::{Fuel, Rule, Subject};
use super::{decided, optional};
use crate::kernel::Verdict;
use crate::kernel::laws::calls::{MAX_UNFOLDED, Unfolder};
use crate::kernel::laws::chain::{Chain, Claim, Hole, Law};
use crate::kernel::laws::instance::Fact;
use crate::kernel::laws::parts::{is_spelt, size};
use crate::kernel::laws::plainly;
use crate::kernel::laws::up_to::{Challenge, UpTo, challenges, pair_fact, standard_form};
use crate::limits::Undecided;
use crate::model::{Agent, Behaviour};
use crate::search::finite::{self, Samples};

const FUEL: usize = 150_000;
/// How many pairs may wait on one another, in turn.
const DEPTHS: [usize; 5] = [1, 2, 4, 8, 24];
/// The most moves and answers of one pair.
const MAX_CHALLENGES: usize = 2_000;
/// How many pairs of rewritten derivatives are rewritten further.
const APPROACHES: usize = 6;
/// The effort of the game that vets a new pair.
const VETTING: usize = 150;

type Pair = (Agent, Agent);

struct Prover<'a, 'm> {
    library: &'a mut Library<'m>,
    goal: &'a Goal,
    pairs: Vec<Fact>,
    /// The rules of each pair.
    rules: Vec<Rc<[Rule; 2]>>,
    links: Vec<Chain>,
    /// `None` for a pair that is false, or whose moves cannot be listed.
    vetted: FxHashMap<Pair, Option<Rc<[Challenge]>>>,
    fuel: Fuel,
}

pub fn search(library: &mut Library<'_>, goal: &Goal) -> Result<Option<UpTo>, Undecided> {
    let start =
        (standard_form(library.context, &goal.left)?, standard_form(library.context, &goal.right)?);
    let mut prover = Prover {
        library,
        goal,
        pairs: Vec::new(),
        rules: Vec::new(),
        links: Vec::new(),
        vetted: FxHashMap::default(),
        fuel: Fuel(FUEL),
    };
    for depth in DEPTHS {
        if prover.relate(&start, depth)? {
            let pairs = prover.pairs.into_iter().map(|pair| (pair.left, pair.right)).collect();
            return Ok(Some(UpTo { pairs, links: prover.links }));
        }
    }
    Ok(None)
}

impl Prover<'_, '_> {
    /// Links two standard forms, with new pairs to `depth`. On failure nothing is left behind.
    fn relate(&mut self, outcome: &Pair, depth: usize) -> Result<bool, Undecided> {
        let start = [&outcome.0, &outcome.1].map(|agent| Chain::new(agent.clone()));
        if self.is_linked(outcome) || self.fuel.is_spent() {
            return Ok(self.is_linked(outcome));
        }
        let near = self.approach(start.clone())?;
        if self.link(&near) {
            return Ok(true);
        }
        if depth > 0 && self.link_by_data(&start)? {
            return Ok(true);
        }
        let is_moved = near.iter().any(|chain| !chain.steps.is_empty());
        for chains in [near].into_iter().chain(is_moved.then_some(start)).filter(|_| depth > 0) {
            for pair in Sides::new(self.library.context, chains[0].end(), chains[1].end())?
                .remainders(&mut self.fuel)?
            {
                let (pairs, links) = (self.pairs.len(), self.links.len());
                if self.assume(pair, &chains, depth - 1)? {
                    return Ok(true);
                }
                self.pairs.truncate(pairs);
                self.rules.truncate(pairs);
                self.links.truncate(links);
            }
        }
        Ok(false)
    }

    /// A pair may trade a replication for a recursion that counts in its arguments. What is left
    /// then has infinitely many values but no growing number of components.
    fn link_by_data(&mut self, start: &[Chain; 2]) -> Result<bool, Undecided> {
        let model = self.library.context.model;
        let grows = start.each_ref().map(|chain| may_grow(model, chain.end()));
        let Some(side) = grows.iter().position(|&it| it).filter(|_| grows[0] != grows[1]) else {
            return Ok(false);
        };
        for step in self.rewrites(start[side].end(), side == 0)? {
            let mut chains = start.clone();
            chains[side] = step;
            let fact = pair_fact(chains[0].end(), chains[1].end());
            let is_statable = is_spelt(&fact.left) && is_spelt(&fact.right);
            if is_statable && self.library.learn_symbolically(fact)? {
                let near = self.approach(chains)?;
                return Ok(self.link(&near));
            }
        }
        Ok(false)
    }

    /// Links the chains' ends by `pair`, and answers its moves.
    fn assume(&mut self, pair: Pair, chains: &[Chain; 2], depth: usize) -> Result<bool, Undecided> {
        let Some(challenges) = self.vet(&pair)? else { return Ok(false) };
        if !challenges.is_empty() {
            let fact = pair_fact(&pair.0, &pair.1);
            self.rules.push(Rc::new(Rule::both_ways(
                self.library.context,
                Law::Pair(self.pairs.len() as u32),
                &fact,
            )?));
            self.pairs.push(fact);
        }
        let near = self.approach(chains.clone())?;
        if !self.link(&near) {
            return Ok(false);
        }
        for challenge in challenges.iter() {
            if !self.answer(&challenge.outcomes, depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The moves that are still to be answered: none if the pair has become a lemma.
    fn vet(&mut self, pair: &Pair) -> Result<Option<Rc<[Challenge]>>, Undecided> {
        if let Some(known) = self.vetted.get(pair) {
            return Ok(known.clone());
        }
        if !self.fuel.burn(VETTING * (10 + size(&pair.0) + size(&pair.1)) / 10) {
            return Ok(None);
        }
        let (context, fact) = (self.library.context, pair_fact(&pair.0, &pair.1));
        let symmetric = self.goal.claim != Claim::Simulates;
        let played = finite::refute(
            context,
            Behaviour { weak: false, symmetric },
            &plainly(&pair.0, &pair.1),
            &Samples::default(),
            VETTING,
        );
        let left_to_do = match optional(played)?.flatten().and_then(decided) {
            Some((Verdict::Refuted, ..)) => None,
            Some((Verdict::Proved, evidence, _)) if symmetric => {
                self.library.learn(fact, evidence);
                Some(Rc::default())
            }
            _ => {
                optional(challenges(context, &fact, self.goal.claim, MAX_CHALLENGES))?.map(Rc::from)
            }
        };
        let outcomes = left_to_do
            .iter()
            .flat_map(|challenges: &Rc<[Challenge]>| challenges.iter())
            .flat_map(|challenge| &challenge.outcomes);
        self.fuel.burn(outcomes.map(|(left, right)| size(left) + size(right)).sum::<usize>() / 4);
        self.vetted.insert(pair.clone(), left_to_do.clone());
        Ok(left_to_do)
    }

    /// Tries the most alike outcomes first, and all of them without new pairs before any with.
    fn answer(&mut self, outcomes: &[Pair], depth: usize) -> Result<bool, Undecided> {
        if outcomes.iter().any(|outcome| self.is_linked(outcome)) {
            return Ok(true);
        }
        let mut ranked = Vec::new();
        for outcome in outcomes {
            ranked.push((self.distance(&outcome.0, &outcome.1)?, outcome));
        }
        ranked.sort_by_key(|&(distance, _)| distance);
        let depths =
            [0, depth].into_iter().dedup().skip(usize::from(outcomes.len() == 1 && depth > 0));
        for (depth, (_, outcome)) in depths.cartesian_product(&ranked) {
            if self.relate(outcome, depth)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_linked(&self, (left, right): &Pair) -> bool {
        left == right || self.links.iter().any(|link| link.from == *left && link.end() == right)
    }

    fn link(&mut self, [left, right]: &[Chain; 2]) -> bool {
        let do_meet = left.end() == right.end();
        if do_meet {
            self.links.push(left.clone().followed_by(right.clone().reversed()));
        }
        do_meet
    }

    /// Extends the chains, best first, to bring their ends as near as a short search can.
    fn approach(&mut self, start: [Chain; 2]) -> Result<[Chain; 2], Undecided> {
        let ends = |chains: &[Chain; 2]| (chains[0].end().clone(), chains[1].end().clone());
        let mut seen = FxHashSet::from_iter([ends(&start)]);
        let mut best = (self.distance(start[0].end(), start[1].end())?, start);
        let mut open = vec![best.clone()];
        for _ in 0..APPROACHES {
            let Some(next) = open.iter().position_min_by_key(|(distance, _)| *distance) else {
                break;
            };
            let chains = open.remove(next).1;
            for side in [0, 1] {
                for step in self.rewrites(chains[side].end(), side == 0)? {
                    let mut further = chains.clone();
                    further[side] = chains[side].clone().followed_by(step);
                    if further[0].end() == further[1].end() {
                        return Ok(further);
                    }
                    if seen.insert(ends(&further)) {
                        open.push((self.distance(further[0].end(), further[1].end())?, further));
                        best = std::cmp::min_by_key(
                            best,
                            open[open.len() - 1].clone(),
                            |(distance, _)| *distance,
                        );
                    }
                }
            }
        }
        Ok(best.1)
    }

    /// Chains from one standard form to another, by one pair or lemma.
    fn rewrites(&mut self, agent: &Agent, is_left: bool) -> Result<Vec<Chain>, Undecided> {
        let (context, top) = (self.library.context, Hole::default());
        let mut subject = Subject::new(context, agent, &top)?;
        let lemmas = self.library.rules(self.goal)?;
        let mut chains = Vec::new();
        for rule in self.rules.iter().rev().chain(&lemmas).flat_map(|rules| rules.iter()) {
            let is_directed =
                self.goal.claim == Claim::Simulates && matches!(rule.law, Law::Pair(_));
            if is_directed && rule.is_forward != is_left {
                continue;
            }
            for chain in self.library.rewrites(
                self.goal,
                &self.pairs,
                &mut subject,
                rule,
                3,
                &mut self.fuel,
            )? {
                let unfolded = Unfolder::new(context.model, MAX_UNFOLDED).above(chain.end(), 1)?;
                let form = standard_form(context, &unfolded)?;
                chains.push(chain.then(Law::Call, unfolded).then(ANY_REARRANGEMENT, form));
            }
        }
        Ok(chains)
    }

    fn distance(&mut self, left: &Agent, right: &Agent) -> Result<usize, Undecided> {
        self.fuel.burn(size(left) + size(right));
        Sides::new(self.library.context, left, right)?.distance()
    }
}
