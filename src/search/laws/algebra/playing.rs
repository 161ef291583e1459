//! Looks for a weak bisimulation or simulation up to expansion and context, depth first.
//!
//! Two derivatives are simplified, and then covered with the pairs assumed so far. What they still
//! differ in becomes a new pair, unless a short game settles it.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::super::cancelling::Sides;
use super::super::chains::ANY_REARRANGEMENT;
use super::super::matching::Rule;
use super::super::{decided, optional};
use super::ledger::rules_of;
use super::sites::Site;
use super::{Found, Prover};
use crate::kernel::Verdict;
use crate::kernel::laws::algebra::game::{Game, are_side_by_side, challenges};
use crate::kernel::laws::algebra::{Reason, Statement, Strength, is_free};
use crate::kernel::laws::calls::{MAX_UNFOLDED, Unfolder};
use crate::kernel::laws::chain::{Chain, Law};
use crate::kernel::laws::parts::size;
use crate::kernel::laws::plainly;
use crate::kernel::laws::up_to::{Challenge, standard_form};
use crate::limits::Undecided;
use crate::model::{Agent, Form, Proposition};
use crate::search::finite::{self, Samples};

/// How many pairs may wait on one another, and the patience of an answer, in turn.
const ATTEMPTS: [(usize, u32); 5] = [(1, 1), (3, 1), (3, 2), (8, 2), (20, 3)];
/// The most moves and answers of one pair.
const MAX_CHALLENGES: usize = 2_000;
/// The effort of the game that vets a new pair.
const VETTING: usize = 150;
/// How many pairs may stand side by side in a link.
const MAX_HOLES: usize = 4;

type Pair = (Agent, Agent);
type Link = [Chain; 2];

/// A pair, or a theorem, that links may use.
#[derive(Clone)]
struct Cover {
    statement: Statement,
    rules: Rc<[Rule; 2]>,
    source: Source,
}

#[derive(Clone, Copy)]
enum Source {
    Pair,
    Theorem(u32),
    /// An earlier statement, which is proved if a link uses it.
    Earlier(usize),
}

#[derive(Clone)]
enum Vetted {
    /// It is false, or its moves cannot be listed.
    Useless,
    Proved(u32),
    Open(Rc<[Challenge]>),
}

struct Player<'a, 'm> {
    prover: &'a mut Prover<'m>,
    strength: Strength,
    patience: u32,
    covers: Vec<Cover>,
    links: Vec<Link>,
    vetted: FxHashMap<(Pair, u32), Vetted>,
    simplified: FxHashMap<Agent, Chain>,
}

impl Prover<'_> {
    pub(super) fn play(&mut self, goal: &Statement) -> Found<Chain> {
        let (context, strength) = (self.context, goal.strength);
        if strength == Strength::Strong || !goal.variables.is_empty() || !is_free(context) {
            return Ok(None);
        }
        // The plain search is better at agents that cannot grow.
        if self.earlier.is_empty() && !super::grows(context, &plainly(&goal.left, &goal.right)) {
            return Ok(None);
        }
        let start = (standard_form(context, &goal.left)?, standard_form(context, &goal.right)?);
        let earlier = self.earlier.iter().enumerate().map(|(index, earlier)| Cover {
            statement: earlier.statement.clone(),
            rules: earlier.rules.clone(),
            source: Source::Earlier(index),
        });
        let covers = earlier.filter(|it| it.statement.strength.serves_as(strength, true)).collect();
        let (links, vetted, simplified) = Default::default();
        let mut player =
            Player { prover: self, strength, patience: 0, covers, links, vetted, simplified };
        for (depth, patience) in ATTEMPTS {
            player.patience = patience;
            if player.relate(&start, depth)? {
                let game = player.into_game();
                return Ok(Some(self.ledger.step_by(goal.clone(), Reason::Game(game))));
            }
        }
        Ok(None)
    }
}

impl Player<'_, '_> {
    fn into_game(self) -> Game {
        let (mut pairs, mut theorems) = (Vec::new(), Vec::new());
        for Cover { statement, source, .. } in self.covers {
            match source {
                Source::Pair => pairs.push((statement.left, statement.right)),
                Source::Theorem(index) => theorems.push(index),
                Source::Earlier(_) => theorems.extend(self.prover.ledger.find(&statement)),
            }
        }
        Game { pairs, theorems, patience: self.patience, links: self.links }
    }

    /// Links two standard forms, with new pairs to `depth`. On failure nothing is left behind.
    fn relate(&mut self, outcome: &Pair, depth: usize) -> Result<bool, Undecided> {
        if self.is_linked(outcome) || !self.prover.fuel.burn(size(&outcome.0) + size(&outcome.1)) {
            return Ok(self.is_linked(outcome));
        }
        let chains = [self.expanded(&outcome.0)?, self.expanded(&outcome.1)?];
        if self.link(&chains)? {
            return Ok(true);
        }
        let sides = Sides::new(self.prover.context, chains[0].end(), chains[1].end())?;
        for pair in if depth > 0 { sides.remainders(&mut self.prover.fuel)? } else { Vec::new() } {
            let (covers, links) = (self.covers.len(), self.links.len());
            if self.assume(pair, &chains, depth - 1)? {
                return Ok(true);
            }
            self.covers.truncate(covers);
            self.links.truncate(links);
        }
        Ok(false)
    }

    fn assume(&mut self, pair: Pair, chains: &Link, depth: usize) -> Result<bool, Undecided> {
        let statement = Statement::closed(self.strength, &pair.0, &pair.1);
        let (source, challenges) = match self.vet(pair, &statement)? {
            Vetted::Useless => return Ok(false),
            Vetted::Proved(theorem) => (Source::Theorem(theorem), Rc::default()),
            Vetted::Open(challenges) => (Source::Pair, challenges),
        };
        let Some(rules) = rules_of(self.prover.context, &statement)? else { return Ok(false) };
        self.covers.push(Cover { statement, rules, source });
        if !self.link(chains)? {
            return Ok(false);
        }
        for challenge in challenges.iter() {
            if !self.answer(&challenge.outcomes, depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn vet(&mut self, pair: Pair, statement: &Statement) -> Result<Vetted, Undecided> {
        let key = (pair, self.patience);
        if let Some(known) = self.vetted.get(&key) {
            return Ok(known.clone());
        }
        let (context, cost) =
            (self.prover.context, 10 + size(&statement.left) + size(&statement.right));
        let premise = statement.premise().filter(|_| self.prover.fuel.burn(VETTING * cost / 4));
        let Some(Proposition::Behaves(behaviour, sides)) = premise else {
            return Ok(Vetted::Useless);
        };
        let played = finite::refute(context, behaviour, &sides, &Samples::default(), VETTING);
        let vetted = match optional(played)?.flatten().and_then(decided) {
            Some((Verdict::Refuted, ..)) => Vetted::Useless,
            Some((Verdict::Proved, evidence, _)) => {
                let reason = Reason::Premise(evidence);
                Vetted::Proved(self.prover.ledger.add(statement.clone(), reason, None))
            }
            None => optional(challenges(context, statement, self.patience, MAX_CHALLENGES))?
                .map_or(Vetted::Useless, |challenges| Vetted::Open(challenges.into())),
        };
        if let Vetted::Open(challenges) = &vetted {
            self.prover
                .fuel
                .burn(cost * challenges.iter().map(|it| it.outcomes.len()).sum::<usize>());
        }
        self.vetted.insert(key, vetted.clone());
        Ok(vetted)
    }

    /// Tries the most alike outcomes first, and all of them without new pairs before any with.
    fn answer(&mut self, outcomes: &[Pair], depth: usize) -> Result<bool, Undecided> {
        let mut ranked = Vec::new();
        for outcome in outcomes {
            if self.relate(outcome, 0)? {
                return Ok(true);
            }
            if depth == 0 || self.prover.fuel.is_spent() {
                continue;
            }
            let [left, right] = [self.expanded(&outcome.0)?, self.expanded(&outcome.1)?];
            ranked.push((
                Sides::new(self.prover.context, left.end(), right.end())?.distance()?,
                outcome,
            ));
        }
        for (_, outcome) in ranked.into_iter().sorted_by_key(|&(distance, _)| distance) {
            if self.relate(outcome, depth)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_linked(&self, (left, right): &Pair) -> bool {
        left == right
            || self.links.iter().any(|[one, other]| one.from == *left && other.from == *right)
    }

    /// A chain to the standard form of an agent that this one expands.
    fn expanded(&mut self, agent: &Agent) -> Result<Chain, Undecided> {
        if let Some(known) = self.simplified.get(agent) {
            return Ok(known.clone());
        }
        let chain = self.prover.simplify(agent, &[], Strength::Expansion)?;
        let chain = self.standardised(chain)?;
        self.simplified.insert(agent.clone(), chain.clone());
        Ok(chain)
    }

    fn standardised(&self, chain: Chain) -> Result<Chain, Undecided> {
        let context = self.prover.context;
        let unfolded = Unfolder::new(context.model, MAX_UNFOLDED).above(chain.end(), 1)?;
        let form = standard_form(context, &unfolded)?;
        Ok(chain.then(Law::Call, unfolded).then(ANY_REARRANGEMENT, form))
    }

    /// Extends the chains to agents that differ only by pairs side by side, and keeps the link.
    fn link(&mut self, chains: &Link) -> Result<bool, Undecided> {
        let Some(ends) = self.cover([chains[0].end(), chains[1].end()], MAX_HOLES)? else {
            return Ok(false);
        };
        let (context, citing) = (self.prover.context, self.prover.citing(&[]));
        let mut link = chains.clone();
        for (chain, end) in link.iter_mut().zip(ends) {
            let back = self.standardised(Chain::new(end))?.reversed();
            if back.from != standard_form(context, chain.end())? {
                return Ok(false);
            }
            *chain = chain.clone().then(ANY_REARRANGEMENT, back.from.clone()).followed_by(back);
        }
        let pairs = self.covers.iter().map(|cover| cover.statement.clone()).collect_vec();
        let is_valid = are_side_by_side(citing, &pairs, link[0].end(), link[1].end());
        self.links.extend(is_valid.then_some(link));
        Ok(is_valid)
    }

    /// The agents, rearranged so that they differ by at most `holes` pairs.
    fn cover(&mut self, agents: [&Agent; 2], holes: usize) -> Found<[Agent; 2]> {
        let context = self.prover.context;
        if standard_form(context, agents[0])? == standard_form(context, agents[1])? {
            return Ok(Some([agents[0].clone(), agents[0].clone()]));
        }
        for cover in self.covers.clone().into_iter().rev().filter(|_| holes > 0) {
            // A side that is `0` cannot be found, so the other is looked for.
            let side = usize::from(matches!(cover.statement.left.form(), Form::Nil));
            for chain in self.prover.matches(agents[side], &cover.statement, &cover.rules[side])? {
                let before = chain.steps.iter().rev().nth(1).map_or(&chain.from, |step| &step.1);
                let Some(mut found) =
                    self.cover_rest([before, chain.end()], agents[1 - side], side, holes)?
                else {
                    continue;
                };
                if let Source::Earlier(index) = cover.source
                    && self.prover.establish(index)?.is_none()
                {
                    break;
                }
                found.rotate_left(side);
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// One pair rewrites `before` to `after`, on the given side. Further pairs beside it may make
    /// that the `target`.
    fn cover_rest(
        &mut self,
        [before, after]: [&Agent; 2],
        target: &Agent,
        side: usize,
        holes: usize,
    ) -> Found<[Agent; 2]> {
        let context = self.prover.context;
        if standard_form(context, after)? == standard_form(context, target)? {
            return Ok(Some([before.clone(), after.clone()]));
        }
        let (Some((ours, rest)), Some((theirs, same))) = (first_apart(before), first_apart(after))
        else {
            return Ok(None);
        };
        let molecules = |agent: &Agent| -> Result<Vec<Agent>, Undecided> {
            let molecules = Site::top(&standard_form(context, agent)?, &[]).soup.molecules();
            molecules.iter().map(|molecule| standard_form(context, molecule)).collect()
        };
        let mut others = molecules(target)?;
        for molecule in molecules(&theirs)? {
            let Some(position) = others.iter().position(|other| *other == molecule) else {
                return Ok(None);
            };
            others.remove(position);
        }
        let others = Agent::parallel(others.into_iter());
        let mut rests = [&rest, &others];
        rests.rotate_left(side);
        let covered = if rest == same { self.cover(rests, holes - 1)? } else { None };
        Ok(covered.map(|mut rests| {
            rests.rotate_left(side);
            let [rest, others] = rests;
            [Agent::par(ours, rest), Agent::par(theirs, others)]
        }))
    }
}

/// `P` and `(new a, b)Q`, if the agent is `(new a, b)(P | Q)` and `P` has neither name.
fn first_apart(agent: &Agent) -> Option<(Agent, Agent)> {
    match agent.form() {
        Form::New(hint, body) => {
            first_apart(body).map(|(first, rest)| (first, Form::New(*hint, rest).into()))
        }
        Form::Par(first, rest) => (first.loose() == 0).then(|| (first.clone(), rest.clone())),
        _ => None,
    }
}
