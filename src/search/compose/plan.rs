//! Chooses the groups of one agent, and their order.
//!
//! First each component is minimised alone. Then a candidate is all the parts that hold one private
//! name, since together they hide it. The best candidate is merged, for as long as there is one.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::automaton::{self, Listing};
use super::groups::{GroupId, Groups};
use crate::kernel::Context;
use crate::kernel::composition::{Flat, hide};
use crate::limits::Undecided;
use crate::model::{Agent, Form, Name, Term};

/// The effort that one group may take, in each round.
const EFFORTS: [usize; 3] = [50_000, 400_000, 3_200_000];
/// An agent whose components have fewer states than this, all told, is left as it is.
const FEW_STATES: usize = 100;
/// The whole agent is listed once, and so may take this many times the effort of a candidate.
const WHOLE_EFFORT: usize = 8;
/// An agent is small enough if it has at most this many states for each unit of effort.
const STATES_PER_EFFORT: usize = 12;

#[derive(Clone)]
struct Part {
    agent: Agent,
    private: Vec<Name>,
    /// What it is by itself, or what it stands in for.
    group: GroupId,
}

/// An agent with stand-ins for some of its groups.
#[derive(Clone)]
pub struct Plan {
    parts: Vec<Part>,
    /// The groups that were replaced, each after those whose stand-ins it calls.
    pub replaced: Vec<GroupId>,
    /// The `estimate` before anything was replaced.
    first_estimate: usize,
    /// Whether more effort could give a better plan, and one is needed.
    is_unfinished: bool,
}

/// How far to go.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// Until the agent's states are few enough to list.
    FewStates,
    /// Until no group is left.
    FewParts,
}

/// Which candidate is best.
#[derive(Clone, Copy)]
enum Order {
    /// That with the least quotient. Equal neighbours then pair off, and share their lemmas.
    Smallest,
    /// That whose quotient is least beside its largest part. One part then grows through a mesh.
    LeastGrowth,
}

/// The sequential components of an agent, with `Name::Private` for its restricted names.
pub fn components(context: Context<'_>, agent: &Agent) -> Result<Vec<Agent>, Undecided> {
    fn place(context: Context<'_>, flat: &mut Flat, part: &Agent) -> Result<(), Undecided> {
        if let Form::Call(callee, arguments) = part.form() {
            let body = context.model.unfold(*callee, arguments)?;
            if matches!(body.form(), Form::Par(..) | Form::New(..) | Form::Call(..) | Form::Nil) {
                return flat.add(&body, context.budget, &mut |flat, it| place(context, flat, it));
            }
        }
        flat.parts.push(part.clone());
        Ok(())
    }
    let mut flat = Flat::default();
    flat.add(agent, context.budget, &mut |flat, part| place(context, flat, part))?;
    Ok(flat.parts)
}

impl Part {
    fn new(agent: Agent, group: GroupId) -> Self {
        let private = agent.names().into_iter().filter(|name| matches!(name, Name::Private(_)));
        Self { private: private.collect(), agent, group }
    }
}

impl Plan {
    /// Each round starts afresh: with more effort one part can grow where several had to.
    pub fn find(
        groups: &mut Groups<'_>,
        components: &[Agent],
        aim: Aim,
    ) -> Result<Self, Undecided> {
        let untouched = Self::new(groups, components);
        let mut plan = untouched.clone();
        for (effort, order) in iproduct!(EFFORTS, [Order::Smallest, Order::LeastGrowth]) {
            if plan.is_unfinished {
                plan = untouched.clone();
                plan.improve(groups, effort, order, aim)?;
            }
        }
        Ok(if aim == Aim::FewStates && plan.is_small() { untouched } else { plan })
    }

    /// The plan that replaces nothing.
    fn new(groups: &mut Groups<'_>, components: &[Agent]) -> Self {
        let part = |agent: &Agent| Part::new(agent.clone(), groups.identify(agent).0);
        let parts = components.iter().map(part).collect();
        Self { parts, replaced: Vec::new(), first_estimate: 1, is_unfinished: components.len() > 1 }
    }

    pub fn agent(&self) -> Agent {
        let names = self.parts.iter().flat_map(|part| &part.private).copied().unique();
        hide(self.parts.iter().map(|part| part.agent.clone()).collect(), names)
    }

    /// The product of the parts' sizes, taking 2 for each that is not known.
    pub fn estimate(&self, groups: &Groups<'_>) -> usize {
        let size = |part: &Part| groups.quotient(part.group).map_or(2, |it| it.automaton.size());
        self.parts.iter().map(size).fold(1, usize::saturating_mul)
    }

    /// Whether the agent had so few states that it is better left as it was.
    fn is_small(&self) -> bool {
        self.first_estimate < FEW_STATES
    }

    /// Whether each part is known to have finitely many states, with all its values.
    pub fn is_finite(&self, groups: &Groups<'_>) -> bool {
        let mut quotients = self.parts.iter().map(|part| groups.quotient(part.group));
        quotients.all(|found| found.is_some_and(|it| !it.automaton.holds_values()))
    }

    /// Replaces groups that take at most `effort` each to list.
    fn improve(
        &mut self,
        groups: &mut Groups<'_>,
        effort: usize,
        order: Order,
        aim: Aim,
    ) -> Result<(), Undecided> {
        for at in 0..self.parts.len() {
            let (id, names) = self.group_of(groups, &[at], &self.holders());
            groups.minimise(id, effort)?;
            self.parts[at].group = id;
            let listed = groups.quotient(id).map_or(2, |it| it.listed);
            self.first_estimate = self.first_estimate.saturating_mul(listed);
            if groups.quotient(id).is_some_and(|it| it.automaton.size() < it.listed) {
                self.replace(groups, &[at], id, names);
            }
        }
        if aim == Aim::FewStates && (self.is_small() || self.is_listed(groups, effort)?) {
            self.is_unfinished = false;
            return Ok(());
        }
        let was_stopped = self.merge(groups, effort, order, aim)?;
        // Parts of finite size make finite groups. Any other group may be too large for ever.
        let are_known = self.parts.iter().all(|part| groups.quotient(part.group).is_some());
        self.is_unfinished = was_stopped
            && are_known
            && self.estimate(groups) > STATES_PER_EFFORT * effort
            && !self.is_listed(groups, effort)?;
        Ok(())
    }

    fn is_listed(&self, groups: &Groups<'_>, effort: usize) -> Result<bool, Undecided> {
        let listing = automaton::list(groups.context(), &self.agent(), WHOLE_EFFORT * effort)?;
        Ok(matches!(listing, Listing::Complete(_)))
    }

    /// Merges the best candidate while there is one. Says whether any was left for being too large.
    fn merge(
        &mut self,
        groups: &mut Groups<'_>,
        effort: usize,
        order: Order,
        aim: Aim,
    ) -> Result<bool, Undecided> {
        let mut identified = FxHashMap::<Vec<Agent>, (GroupId, Vec<Name>)>::default();
        loop {
            let holders = self.holders();
            let candidates: BTreeSet<&Vec<usize>> = holders.values().collect();
            let (mut best, mut was_stopped) = (None, false);
            for members in candidates.into_iter().filter(|members| members.len() > 1) {
                let quotients =
                    members.iter().filter_map(|&at| groups.quotient(self.parts[at].group));
                let sizes = quotients.map(|it| (it.automaton.size(), it.automaton.holds_values()));
                let (largest, holds_values) =
                    sizes.fold((1, false), |all, one| (all.0.max(one.0), all.1 || one.1));
                // The last comparison lists the whole anyway, unless that cannot be done.
                if members.len() == self.parts.len() && aim == Aim::FewStates && !holds_values {
                    was_stopped = true;
                    continue;
                }
                let key = members.iter().map(|&at| self.parts[at].agent.clone()).collect();
                let (id, names) = identified
                    .entry(key)
                    .or_insert_with(|| self.group_of(groups, members, &holders));
                groups.minimise(*id, effort)?;
                was_stopped |= groups.is_too_large(*id);
                let Some(quotient) = groups.quotient(*id) else { continue };
                let (states, lts) = (quotient.automaton.size(), &quotient.automaton.lts);
                let cost = match order {
                    Order::Smallest => (states + lts.arrow_count()) as f64,
                    Order::LeastGrowth => states as f64 / largest as f64,
                };
                if best.as_ref().is_none_or(|&(least, _, _, _)| cost < least) {
                    best = Some((cost, members, *id, names.clone()));
                }
            }
            let Some((_, members, id, names)) = best else { return Ok(was_stopped) };
            self.replace(groups, members, id, names);
        }
    }

    /// For each private name, the positions of the parts that hold it.
    fn holders(&self) -> BTreeMap<Name, Vec<usize>> {
        let mut holders = BTreeMap::<Name, Vec<usize>>::new();
        for (at, part) in self.parts.iter().enumerate() {
            part.private.iter().for_each(|&name| holders.entry(name).or_default().push(at));
        }
        holders
    }

    /// The group of some parts, under the private names that no other part holds.
    fn group_of(
        &self,
        groups: &mut Groups<'_>,
        members: &[usize],
        holders: &BTreeMap<Name, Vec<usize>>,
    ) -> (GroupId, Vec<Name>) {
        let parts = members.iter().map(|&at| &self.parts[at]).sorted_by_key(|part| part.group);
        let parts: Vec<&Part> = parts.collect();
        let names = parts.iter().flat_map(|part| &part.private).copied().unique();
        let hidden = names.filter(|name| holders[name].iter().all(|at| members.contains(at)));
        groups.identify(&hide(parts.iter().map(|part| part.agent.clone()).collect(), hidden))
    }

    fn replace(
        &mut self,
        groups: &mut Groups<'_>,
        members: &[usize],
        id: GroupId,
        names: Vec<Name>,
    ) {
        let call = Form::Call(groups.stand_in(id), names.into_iter().map(Term::Name).collect());
        self.parts[members[0]] = Part::new(call.into(), id);
        members[1..].iter().rev().for_each(|&at| _ = self.parts.remove(at));
        if !self.replaced.contains(&id) {
            self.replaced.push(id);
        }
    }
}
