//! Looks for a set of triples that is closed under the attacks.
//!
//! A triple is taken to hold until some attack on it has no answer. The values at which that
//! happens are then excluded from it, and the triples that lean on it are looked at again.

use std::ops::Range;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::generalise::{Goal, Method};
use super::replies::{Arranged, Reply, SilentSteps, replies};
use super::{Result, projection};
use crate::kernel::symbolic::Case;
use crate::limits::Undecided;
use crate::logic::symbolic::{Formula, History, Outcome, Prover, Solution};
use crate::search::count;
use crate::semantics::symbolic::{Attack, Game, Instance, Link, Pair, Triple};

/// The most regions that are excluded from one triple.
const MAX_EXCLUSIONS: usize = 24;
/// How many more components than the first pair a pair may have.
const MAX_GROWTH: usize = 12;
/// How many pairs may outgrow that before the search ends.
const MAX_OVERGROWN: usize = 4;

pub struct TripleNode {
    /// Its constraint is what was known when it was made.
    pub triple: Triple,
    pub exclusions: Vec<Formula>,
    pub form: u64,
    pub parent: Option<usize>,
    /// If it was dropped: the attack that has no answer, and values at which it has none.
    pub fall: Option<(Attack, Option<Solution>)>,
    defences: Option<Vec<Defence>>,
}

/// An attack, and how far its answering has come.
struct Defence {
    attack: Attack,
    answers: Vec<Candidate>,
    /// Once it is met, each node that it leans on, with the exclusions that node had.
    leans_on: Option<Vec<(usize, usize)>>,
}

struct Candidate {
    reply: Reply,
    arranged: Arranged,
    /// The nodes that its pair can be an instance of, among the first `seen` of its form.
    offers: Vec<Offer>,
    seen: usize,
    has_spawned: bool,
}

struct Offer {
    link: Link,
    instance: Instance,
    /// When the pair is in the node, were nothing excluded.
    fits: Formula,
    /// When it is outside each excluded region.
    avoids: Vec<Formula>,
    is_adopted: bool,
}

pub enum Ending {
    /// Every node that is left is closed.
    Settled,
    OutOfEffort,
}

pub struct Relation<'r, 't> {
    pub game: Game<'t>,
    pub prover: &'r mut Prover<'t>,
    pub method: Method,
    /// The first are given, and nothing is excluded from them: the start, and the user's invariants.
    pub nodes: Vec<TripleNode>,
    given: usize,
    by_form: FxHashMap<u64, Vec<usize>>,
    silent: SilentSteps,
    max_width: usize,
    overgrown: usize,
}

fn width(pair: &Pair) -> usize {
    pair.0.iter().map(|state| state.0.len()).max().unwrap_or(0)
}

impl TripleNode {
    pub fn constraint(&self) -> Formula {
        self.triple.constraint.and(&Formula::all(self.exclusions.iter().cloned()))
    }
}

impl Offer {
    fn node(&self) -> usize {
        self.link.to as usize
    }

    fn holds(&self) -> Formula {
        self.fits.and(&Formula::all(self.avoids.iter().cloned()))
    }
}

/// A breadth-first walk along the present answers, which can stop at a node and go on from it.
struct Walk {
    found: IndexSet<usize>,
    next: usize,
}

impl Walk {
    fn of(relation: &Relation<'_, '_>, roots: Range<usize>) -> Self {
        Self { found: roots.filter(|&node| relation.stands(node)).collect(), next: 0 }
    }

    fn find(
        &mut self,
        relation: &Relation<'_, '_>,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        while let Some(&node) = self.found.get_index(self.next) {
            if is_wanted(node) {
                return Some(node);
            }
            let defences = relation.nodes[node].defences.iter().flatten();
            let adopted = defences.flat_map(|defence| relation.adopted(defence));
            self.found.extend(adopted.map(|(_, offer)| offer.node()));
            self.next += 1;
        }
        None
    }
}

impl<'r, 't> Relation<'r, 't> {
    pub fn new(
        game: Game<'t>,
        prover: &'r mut Prover<'t>,
        method: Method,
        given: &[Triple],
    ) -> Self {
        let max_width =
            given.iter().map(|triple| width(&triple.pair)).max().unwrap_or(0) + MAX_GROWTH;
        let (nodes, by_form, silent) = Default::default();
        let mut relation = Self {
            game,
            prover,
            method,
            nodes,
            given: given.len(),
            by_form,
            silent,
            max_width,
            overgrown: 0,
        };
        for triple in given {
            let Arranged { pair, form, .. } = Arranged::new(&triple.pair, false);
            relation.add(Triple { pair, ..triple.clone() }, form, None);
        }
        relation
    }

    fn add(&mut self, triple: Triple, form: u64, parent: Option<usize>) -> usize {
        self.by_form.entry(form).or_default().push(self.nodes.len());
        self.nodes.push(TripleNode {
            triple,
            exclusions: Vec::new(),
            form,
            parent,
            fall: None,
            defences: None,
        });
        self.nodes.len() - 1
    }

    /// Works until the prover's measure of work is `limit`.
    pub fn settle(&mut self, limit: usize) -> Result<Ending> {
        let mut walk = Walk::of(self, 0..self.given);
        let mut is_fresh = true;
        loop {
            let Some(node) = walk.find(self, |node| self.is_open(node)) else {
                if is_fresh {
                    return Ok(Ending::Settled);
                }
                (walk, is_fresh) = (Walk::of(self, 0..self.given), true);
                continue;
            };
            if self.prover.work > limit {
                return Ok(Ending::OutOfEffort);
            } else if self.overgrown > MAX_OVERGROWN {
                return Err(Undecided::because("the states keep gaining components"));
            }
            self.game.theory.budget.report(count(self.nodes.len(), "symbolic pair"));
            let exclusions = self.nodes[node].exclusions.len();
            self.visit(node, limit)?;
            // Only a node that has shrunk can reopen those before it; otherwise the walk goes on.
            is_fresh = !self.stands(node) || self.nodes[node].exclusions.len() != exclusions;
            if is_fresh {
                walk = Walk::of(self, 0..self.given);
            }
        }
    }

    /// The standing nodes that the present answers lead to from `roots`, nearest first.
    pub fn reachable(&self, roots: Range<usize>) -> IndexSet<usize> {
        let mut walk = Walk::of(self, roots);
        walk.find(self, |_| false);
        walk.found
    }

    /// The cases of the answer to each attack on a closed node.
    pub fn cases(&self, node: usize) -> Vec<Vec<Case>> {
        let case = |(answer, offer): (&Candidate, &Offer)| Case {
            path: answer.reply.path.clone(),
            link: offer.link.clone(),
        };
        self.nodes[node]
            .defences
            .iter()
            .flatten()
            .map(|defence| self.adopted(defence).map(case).collect())
            .collect()
    }

    pub fn stands(&self, node: usize) -> bool {
        self.nodes[node].fall.is_none()
    }

    fn adopted<'d>(
        &self,
        defence: &'d Defence,
    ) -> impl Iterator<Item = (&'d Candidate, &'d Offer)> {
        let offers = defence
            .answers
            .iter()
            .flat_map(|answer| answer.offers.iter().map(move |offer| (answer, offer)));
        offers.filter(|(_, offer)| offer.is_adopted && self.stands(offer.node()))
    }

    fn is_met(&self, defence: &Defence) -> bool {
        let is_unchanged = |&(node, exclusions): &(usize, usize)| {
            self.stands(node) && self.nodes[node].exclusions.len() == exclusions
        };
        defence.leans_on.as_ref().is_some_and(|nodes| nodes.iter().all(is_unchanged))
    }

    fn is_open(&self, node: usize) -> bool {
        self.nodes[node]
            .defences
            .as_ref()
            .is_none_or(|defences| !defences.iter().all(|defence| self.is_met(defence)))
    }

    fn visit(&mut self, node: usize, limit: usize) -> Result<()> {
        let mut defences =
            self.nodes[node].defences.take().map_or_else(|| self.defences(node), Ok)?;
        for defence in &mut defences {
            while self.stands(node) && !self.is_met(defence) && self.prover.work <= limit {
                self.serve(node, defence)?;
            }
        }
        self.nodes[node].defences = Some(defences);
        Ok(())
    }

    fn defences(&mut self, node: usize) -> Result<Vec<Defence>> {
        let triple = &self.nodes[node].triple;
        if triple.is_identity() {
            return Ok(Vec::new());
        }
        let mut defences = Vec::new();
        for attack in self.game.attacks(&triple.pair, triple.scope, &triple.variables())? {
            let replies = replies(
                self.game,
                &attack,
                triple.pair.state(attack.side.other()),
                &mut self.silent,
            )?;
            self.prover.work += 1 + replies.len() / 4;
            let candidate = |reply: Reply| {
                let arranged = Arranged::new(&reply.pair, self.method.sheds());
                Candidate { reply, arranged, offers: Vec::new(), seen: 0, has_spawned: false }
            };
            defences.push(Defence {
                attack,
                answers: replies.into_iter().map(candidate).collect(),
                leans_on: None,
            });
        }
        Ok(defences)
    }

    /// Completes the defence, or takes one step towards that: a new case, or a new exclusion.
    fn serve(&mut self, node: usize, defence: &mut Defence) -> Result<()> {
        self.catch_up(defence)?;
        let stays = self.game.stays(
            &defence.attack,
            self.nodes[node].triple.pair.state(defence.attack.side.other()),
        )?;
        let premise = self.nodes[node].constraint().and(&defence.attack.guard);
        let cases =
            self.adopted(defence).map(|(answer, offer)| answer.reply.guard.and(&offer.holds()));
        let cover = Formula::any(cases.chain([stays.clone()]));
        let offers = defence
            .answers
            .iter()
            .flat_map(|answer| &answer.offers)
            .flat_map(|offer| offer.avoids.iter().chain([&offer.fits]));
        let watched = defence
            .answers
            .iter()
            .map(|answer| &answer.reply.guard)
            .chain(offers)
            .chain([&stays])
            .collect_vec();
        let solution = match self.prover.solve(
            &premise.and(&cover.given(&premise).negated()),
            &History::Chain,
            &watched,
        )? {
            Outcome::Impossible => {
                defence.leans_on = Some(
                    self.adopted(defence)
                        .map(|(_, offer)| (offer.node(), self.nodes[offer.node()].exclusions.len()))
                        .collect(),
                );
                return Ok(());
            }
            Outcome::Possible(solution) => Some(solution),
            Outcome::Unknown => None,
        };
        if !self.add_case(node, defence, &premise, solution.as_ref())? {
            self.exclude(node, defence, &stays, solution)?;
        }
        Ok(())
    }

    /// Brings the offers up to date with what their nodes have excluded.
    fn catch_up(&self, defence: &mut Defence) -> Result<()> {
        // An invariant that fell says nothing about the pairs in it.
        let is_void = |node: usize| node < self.given && !self.stands(node);
        defence
            .answers
            .iter_mut()
            .for_each(|answer| answer.offers.retain(|offer| !is_void(offer.node())));
        for offer in defence.answers.iter_mut().flat_map(|answer| &mut answer.offers) {
            for exclusion in &self.nodes[offer.node()].exclusions[offer.avoids.len()..] {
                offer.avoids.push(offer.instance.meets(self.game.theory, exclusion)?);
            }
        }
        Ok(())
    }

    /// Finds something that may answer the attack at `solution`; if that is unknown, anywhere.
    fn add_case(
        &mut self,
        node: usize,
        defence: &mut Defence,
        premise: &Formula,
        solution: Option<&Solution>,
    ) -> Result<bool> {
        let holds =
            |formula: &Formula| solution.is_some_and(|solution| solution.satisfies(formula));
        let mut enabled = defence
            .answers
            .iter_mut()
            .filter(|answer| solution.is_none() || holds(&answer.reply.guard))
            .collect_vec();
        let mut offers = enabled.iter_mut().flat_map(|answer| &mut answer.offers);
        if let Some(offer) = offers
            .find(|offer| !offer.is_adopted && self.stands(offer.node()) && holds(&offer.holds()))
        {
            offer.is_adopted = true;
            return Ok(true);
        }
        let mut has_news = false;
        for answer in &mut enabled {
            let first_new = answer.offers.len();
            self.seek_offers(answer, defence.attack.scope.stage)?;
            has_news |= answer.offers.len() > first_new;
            let known = premise.and(&answer.reply.guard);
            let is_certain = |offer: &&mut Offer| {
                self.stands(offer.node())
                    && self.nodes[offer.node()].exclusions.is_empty()
                    && offer.fits.given(&known).is_true()
            };
            if let Some(offer) = answer.offers[first_new..].iter_mut().find(is_certain) {
                offer.is_adopted = true;
                return Ok(true);
            }
        }
        let is_new = |answer: &&mut Candidate| {
            !answer.has_spawned && !answer.offers.iter().any(|offer| holds(&offer.fits))
        };
        match enabled.into_iter().find(is_new) {
            Some(answer) if !has_news => self.spawn(node, &defence.attack, answer).map(|()| true),
            _ => Ok(has_news),
        }
    }

    fn seek_offers(&mut self, answer: &mut Candidate, stage: u32) -> Result<()> {
        let nodes = self.by_form.get(&answer.arranged.form).map_or(&[][..], Vec::as_slice);
        self.prover.work += (nodes.len() - answer.seen) / 8;
        for &node in &nodes[answer.seen..] {
            let earlier = 0..self.nodes[node].triple.scope.stage;
            let maps = [
                earlier.clone().map(|earlier| earlier.min(stage)).collect_vec(),
                earlier.map(|_| stage).collect_vec(),
            ];
            for stages in maps.into_iter().dedup() {
                let is_known = answer
                    .offers
                    .iter()
                    .any(|offer| offer.node() == node && offer.link.stages == stages);
                answer
                    .offers
                    .extend(self.offer(answer, node, stages, stage)?.filter(|_| !is_known));
            }
        }
        answer.seen = nodes.len();
        Ok(())
    }

    fn offer(
        &self,
        answer: &Candidate,
        node: usize,
        stages: Vec<u32>,
        stage: u32,
    ) -> Result<Option<Offer>> {
        let (theory, triple) = (self.game.theory, &self.nodes[node].triple);
        let link = Link { to: node as u32, order: answer.arranged.order.clone(), stages };
        let Some(instance) = triple.instance(theory, &link, &answer.reply.pair, stage)? else {
            return Ok(None);
        };
        let fits = instance.fits.and(&instance.meets(theory, &triple.constraint)?);
        Ok((!fits.is_false()).then_some(Offer {
            link,
            instance,
            fits,
            avoids: Vec::new(),
            is_adopted: false,
        }))
    }

    /// Makes a node for all that `answer` leads to.
    fn spawn(&mut self, parent: usize, attack: &Attack, answer: &mut Candidate) -> Result<()> {
        answer.has_spawned = true;
        if width(&answer.arranged.pair) > self.max_width {
            self.overgrown += 1;
            return Ok(());
        }
        let ancestors = std::iter::successors(Some(parent), |&node| self.nodes[node].parent)
            .map(|node| &self.nodes[node]);
        let ancestors = ancestors
            .filter(|node| node.form == answer.arranged.form)
            .map(|node| &node.triple)
            .collect_vec();
        let goal = Goal {
            pair: &answer.arranged.pair,
            scope: attack.scope,
            inherited: &self.nodes[parent].triple.constraint,
            learnt: attack.guard.and(&answer.reply.guard),
            excluded: Formula::all(self.nodes[parent].exclusions.iter().cloned()),
        };
        let Some(triple) = goal.triple(self.game.theory, self.prover, self.method, &ancestors)?
        else {
            return Ok(());
        };
        let stages =
            (0..triple.scope.stage).map(|earlier| earlier.min(attack.scope.stage)).collect();
        let node = self.add(triple, answer.arranged.form, Some(parent));
        answer.offers.extend(
            self.offer(answer, node, stages, attack.scope.stage)?
                .map(|offer| Offer { is_adopted: true, ..offer }),
        );
        Ok(())
    }

    /// Takes a region around `solution` out of the node, or else gives the node up.
    fn exclude(
        &mut self,
        node: usize,
        defence: &Defence,
        stays: &Formula,
        solution: Option<Solution>,
    ) -> Result<()> {
        let may_shrink = node >= self.given && self.nodes[node].exclusions.len() < MAX_EXCLUSIONS;
        if let Some(solution) = solution.as_ref().filter(|_| may_shrink) {
            let failures = defence.answers.iter().map(|answer| self.failure(answer, solution));
            let is_lost = Formula::all(
                [defence.attack.guard.clone(), stays.negated()].into_iter().chain(failures),
            );
            let exclusion =
                projection::region(self.game.theory, &self.nodes[node].triple, &is_lost, solution)?
                    .negated();
            let rest = self.nodes[node].constraint().and(&exclusion);
            let is_progress = !self.nodes[node].exclusions.contains(&exclusion);
            if is_progress
                && !matches!(self.prover.solve(&rest, &History::Chain, &[])?, Outcome::Impossible)
            {
                self.nodes[node].exclusions.push(exclusion);
                return Ok(());
            }
        }
        self.nodes[node].fall = Some((defence.attack.clone(), solution));
        Ok(())
    }

    /// Why `answer` is of no use at `solution`.
    fn failure(&self, answer: &Candidate, solution: &Solution) -> Formula {
        let fitting = answer.offers.iter().find(|offer| solution.satisfies(&offer.fits));
        let is_lost = match fitting {
            Some(offer) if self.stands(offer.node()) => {
                Formula::all(offer.avoids.iter().cloned()).negated()
            }
            Some(offer) if !offer.is_adopted => offer.fits.clone(),
            Some(_) => Formula::TRUE,
            None => answer.has_spawned.into(),
        };
        Formula::any([is_lost, answer.reply.guard.negated()])
    }
}
