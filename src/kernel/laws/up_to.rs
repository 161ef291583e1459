//! Strong bisimulation, or simulation, up to structural congruence, restriction and `|`.
//!
//! After a move of a pair and its answer, a chain must link the two derivatives. It may use the
//! pairs themselves, renamed, but only under `|` and restrictions. Those contexts take part in a
//! step through its label alone, so the closure of the relation under them is a bisimulation.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::calls::{MAX_UNFOLDED, Unfolder, require_values_for_calls};
use super::canonical::{Rearrangement, canonical_form};
use super::chain::{Chain, Claim, Setting};
use super::instance::Fact;
use super::parts::is_spelt;
use super::plainly;
use crate::kernel::{Context, Rejection, require};
use crate::limits::Undecided;
use crate::model::{Agent, Assertion, Behaviour};
use crate::semantics::psi::Action;
use crate::semantics::psi::arena::{Arena, Side};
use crate::semantics::psi::space::{EnvironmentId, LabelId, StateId, StateSet};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UpTo<A = Agent> {
    pub pairs: Vec<(A, A)>,
    /// Each leads from the standard form of a left agent to that of a right one.
    pub links: Vec<Chain<A>>,
}

/// A move of one side of a pair.
pub struct Challenge {
    pub side: Side,
    pub action: Action,
    /// For each answer, the standard forms of the left and the right derivative.
    pub outcomes: Vec<(Agent, Agent)>,
}

/// The agent with its unguarded calls unfolded, in normal form.
pub fn standard_form(context: Context<'_>, agent: &Agent) -> Result<Agent, Undecided> {
    let unfolded = Unfolder::new(context.model, MAX_UNFOLDED).above(agent, 1)?;
    canonical_form(context, &unfolded, Rearrangement::Absorption)
}

pub fn pair_fact(left: &Agent, right: &Agent) -> Fact {
    Fact { left: left.clone(), right: right.clone(), under: Assertion::UNIT, is_congruent: false }
}

/// Every move of a pair that needs an answer, unless there are more than `limit` moves and answers.
pub fn challenges(
    context: Context<'_>,
    pair: &Fact,
    claim: Claim,
    limit: usize,
) -> Result<Vec<Challenge>, Undecided> {
    let sides = Side::attacking(Behaviour { weak: false, symmetric: claim != Claim::Simulates });
    let attacks = sides.iter().map(|&side| (side, Reply::OneStep)).collect_vec();
    challenges_of(context, pair, &attacks, limit)
}

/// How a defender may answer.
#[derive(Clone, Copy)]
pub(crate) enum Reply {
    OneStep,
    /// By one step, or a silent step by none.
    Leanly,
    /// With up to so many silent steps before the action, and as many after.
    Weakly(u32),
}

/// The states that up to `steps` silent ones lead to, nearest first.
fn drift(
    arena: &mut Arena<'_>,
    environment: EnvironmentId,
    from: Vec<StateId>,
    steps: u32,
) -> Result<Vec<StateId>, Undecided> {
    let (mut reached, mut expanded) = (IndexSet::<StateId>::from_iter(from), 0);
    for _ in 0..steps {
        for index in std::mem::replace(&mut expanded, reached.len())..expanded {
            arena.space.budget().check()?;
            reached.extend(arena.successors(environment, reached[index], LabelId::TAU)?.items);
        }
    }
    Ok(reached.into_iter().collect())
}

impl Reply {
    pub(crate) fn answers(
        self,
        arena: &mut Arena<'_>,
        environment: EnvironmentId,
        defender: StateId,
        label: LabelId,
    ) -> Result<Vec<StateId>, Undecided> {
        let steps = if let Self::Weakly(steps) = self { steps } else { 0 };
        let before = drift(arena, environment, vec![defender], steps)?;
        let mut after = Vec::new();
        match self {
            Self::Weakly(_) if label == LabelId::TAU => return Ok(before),
            Self::Leanly if label == LabelId::TAU => after.push(defender),
            _ => {}
        }
        for state in before {
            after.extend(arena.successors(environment, state, label)?.items);
        }
        drift(arena, environment, after, steps)
    }
}

/// As `challenges`, for the given attackers. One that its defender can silently become has none.
pub(crate) fn challenges_of(
    context: Context<'_>,
    pair: &Fact,
    attacks: &[(Side, Reply)],
    limit: usize,
) -> Result<Vec<Challenge>, Undecided> {
    let mut arena = Arena::new(context.space(2), StateSet::default());
    let position = arena.start(&plainly(&pair.left, &pair.right), false)?;
    let mut forms = FxHashMap::<StateId, Agent>::default();
    let mut form_of = |arena: &Arena<'_>, state: StateId| {
        if let Some(known) = forms.get(&state) {
            return Ok::<Agent, Undecided>(known.clone());
        }
        let form = standard_form(context, &arena.space.agent_of(arena.states.get(state)))?;
        forms.insert(state, form.clone());
        Ok(form)
    };
    let (mut challenges, mut count) = (Vec::new(), 0);
    for &(side, reply) in attacks {
        let (environment, defender) = (position.environment, position.state(side.other()));
        if let Reply::Weakly(_) = reply {
            let attacker = form_of(&arena, position.state(side))?;
            let reached = reply.answers(&mut arena, environment, defender, LabelId::TAU)?;
            let reached = reached.into_iter().take(limit).map(|state| form_of(&arena, state));
            if reached.process_results(|mut forms| forms.contains(&attacker))? {
                continue;
            }
        }
        let moves = arena.moves(position, side, &[])?;
        if let Some(gap) = moves.gap {
            return Err(Undecided::Because(format!(
                "the moves of a pair cannot all be listed: {gap}"
            )));
        }
        for edge in moves.items {
            let answers = reply.answers(&mut arena, environment, defender, edge.label)?;
            count += 1 + answers.len();
            if count > limit {
                return Err(Undecided::Because(format!(
                    "a pair has more than {limit} moves and answers"
                )));
            }
            let mut outcomes = Vec::new();
            for after in answers.into_iter().map(|answer| position.after(side, edge.target, answer))
            {
                outcomes.push((form_of(&arena, after.left)?, form_of(&arena, after.right)?));
            }
            let action = arena.space.label(edge.label).clone();
            challenges.push(Challenge {
                side,
                action,
                outcomes: outcomes.into_iter().unique().collect(),
            });
        }
    }
    Ok(challenges)
}

impl UpTo {
    pub(super) fn check(
        &self,
        setting: Setting<'_>,
        left: &Agent,
        right: &Agent,
    ) -> Result<(), Rejection> {
        let context = setting.context;
        require!(
            context.is_lawful() && context.model.instance.has_only_unit(),
            "a proof up to context needs an instance without assertions, whose requisites are proved"
        );
        let is_public = self.pairs.iter().all(|(left, right)| is_spelt(left) && is_spelt(right));
        require!(is_public, "a pair holds a name that a model cannot spell");
        let paired = self.pairs.iter().flat_map(|(left, right)| [left, right]);
        require_values_for_calls(context, paired.chain([left, right]))?;
        let pairs: Vec<Fact> =
            self.pairs.iter().map(|(left, right)| pair_fact(left, right)).collect();
        self.links.iter().try_for_each(|link| Setting { pairs: &pairs, ..setting }.check(link))?;

        let linked: FxHashSet<(&Agent, &Agent)> =
            self.links.iter().map(|link| (&link.from, link.end())).collect();
        let is_linked =
            |(left, right): &(Agent, Agent)| left == right || linked.contains(&(left, right));
        let start = (standard_form(context, left)?, standard_form(context, right)?);
        require!(is_linked(&start), "no chain links the statement's agents");
        for (number, pair) in pairs.iter().enumerate() {
            for Challenge { side, action, outcomes } in
                challenges(context, pair, setting.claim, usize::MAX)?
            {
                require!(
                    outcomes.iter().any(is_linked),
                    "in pair {number}, the {side} agent's step {action} has no answer that a chain links"
                );
            }
        }
        Ok(())
    }
}
