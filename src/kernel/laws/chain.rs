//! Chains of laws: agents in a row, each related to the next by a named law in some context.

use serde::{Deserialize, Serialize};

use super::calls::{require_values_for_calls, unfolds_to};
use super::canonical::{Normaliser, Rearrangement, is_evaluation_stable};
use super::instance::{Fact, Instance};
use super::parts::{Bound, binders, children, is_well_formed, with_children};
use crate::kernel::{Context, Rejection, require};
use crate::model::{Agent, Assertion, Form};

/// `A` is an agent, or in a certificate its index.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Chain<A = Agent> {
    pub from: A,
    pub steps: Vec<(Law, A)>,
}

/// Why an agent is related to the one before it. Laws are read in either direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Law {
    /// `!P == P | !P`, as written.
    Replication,
    /// A call is its body.
    Call,
    Lemma(u32),
    /// A pair of the relation that is being shown to be a bisimulation up to context.
    Pair(u32),
    #[serde(untagged)]
    Rearrange(Rearrangement),
}

/// What a chain is to show of its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    Structural,
    Congruent,
    Bisimilar,
    /// The first simulates the last.
    Simulates,
}

/// What the steps of a chain may use.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub context: Context<'a>,
    pub claim: Claim,
    pub under: &'a Assertion,
    pub lemmas: &'a [Fact],
    pub pairs: &'a [Fact],
}

/// Where in an agent a law is used.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Hole {
    /// The binders around it, innermost last.
    pub scope: Vec<Bound>,
    /// Whether anything but `|` and restrictions is around it.
    pub is_guarded: bool,
}

impl Hole {
    /// The hole of a direct sub-agent of `agent`, which is in this one.
    pub fn inside(&self, agent: &Agent) -> Self {
        Self {
            scope: [self.scope.clone(), binders(agent)].concat(),
            is_guarded: self.is_guarded || !matches!(agent.form(), Form::Par(..) | Form::New(..)),
        }
    }
}

impl<A> Chain<A> {
    pub fn new(from: A) -> Self {
        Self { from, steps: Vec::new() }
    }

    pub fn end(&self) -> &A {
        self.steps.last().map_or(&self.from, |step| &step.1)
    }

    pub fn try_map<B, E>(&self, map: &mut impl FnMut(&A) -> Result<B, E>) -> Result<Chain<B>, E> {
        let from = map(&self.from)?;
        let steps = self.steps.iter().map(|(law, agent)| Ok((*law, map(agent)?)));
        Ok(Chain { from, steps: steps.collect::<Result<_, E>>()? })
    }
}

impl Setting<'_> {
    /// Replays a chain of closed agents whose first is well formed.
    pub fn check(self, chain: &Chain) -> Result<(), Rejection> {
        if chain.steps.is_empty() {
            return Ok(());
        }
        require!(
            self.claim == Claim::Structural || self.context.is_lawful(),
            "the laws say nothing of behaviour unless the instance's requisites are proved"
        );
        require!(
            self.claim != Claim::Congruent || is_evaluation_stable(self.context),
            "the laws say nothing of `~=` unless the `rewrite` rules are proved confluent and terminating"
        );
        let unfolds = |(law, _): &(Law, Agent)| {
            matches!(law, Law::Call | Law::Replication | Law::Rearrange(Rearrangement::Absorption))
        };
        if self.claim != Claim::Structural && chain.steps.iter().any(unfolds) {
            let later = chain.steps.iter().map(|(_, agent)| agent);
            require_values_for_calls(self.context, later.chain([&chain.from]))?;
        }
        let mut before = &chain.from;
        for (number, (law, after)) in chain.steps.iter().enumerate() {
            require!(
                self.justifies(*law, before, after)?,
                "step {number} of a chain is not a use of {law:?}"
            );
            before = after;
        }
        Ok(())
    }

    /// Whether `law` relates the two closed agents.
    pub fn justifies(self, law: Law, before: &Agent, after: &Agent) -> Result<bool, Rejection> {
        let (context, top) = (self.context, Hole::default());
        Ok(match law {
            Law::Rearrange(laws) => {
                let normaliser = match self.claim {
                    Claim::Structural | Claim::Congruent => Normaliser::congruent,
                    Claim::Bisimilar | Claim::Simulates => Normaliser::new,
                };
                let form = |agent| normaliser(context).normalise(agent, laws);
                form(before)?.0 == form(after)?.0
            }
            Law::Call => unfolds_to(context, before, after)? || unfolds_to(context, after, before)?,
            Law::Replication => in_context(before, after, &top, &Hole::inside, &|one, other, _| {
                is_unfolding(one, other) || is_unfolding(other, one)
            }),
            Law::Lemma(_) | Law::Pair(_) => {
                is_well_formed(context.model, after) && self.replaces(law, before, after, &top)
            }
        })
    }

    /// Whether the agents, which stand in `hole`, differ only by sound uses of a lemma or a pair.
    pub fn replaces(self, law: Law, before: &Agent, after: &Agent, hole: &Hole) -> bool {
        let (fact, is_pair) = match law {
            Law::Lemma(index) if self.claim != Claim::Structural => {
                (self.lemmas.get(index as usize), false)
            }
            Law::Pair(index) => (self.pairs.get(index as usize), true),
            _ => return false,
        };
        let Some(fact) = fact else { return false };
        let is_symmetric = !is_pair || self.claim != Claim::Simulates;
        in_context(before, after, hole, &Hole::inside, &|one, other, hole| {
            !(is_pair && hole.is_guarded)
                && (self.is_use(fact, one, other, hole)
                    || (is_symmetric && self.is_use(fact, other, one, hole)))
        })
    }

    fn is_use(self, fact: &Fact, left: &Agent, right: &Agent, hole: &Hole) -> bool {
        Instance::of(fact, left, right).is_some_and(|instance| instance.is_sound(fact, self, hole))
    }
}

/// Whether the agents are the same but for parts that pass `test`. `enter` gives the hole of a
/// direct sub-agent.
pub(super) fn in_context<H>(
    before: &Agent,
    after: &Agent,
    hole: &H,
    enter: &impl Fn(&H, &Agent) -> H,
    test: &impl Fn(&Agent, &Agent, &H) -> bool,
) -> bool {
    if before == after || test(before, after, hole) {
        return true;
    }
    let (theirs, inside) = (children(after), enter(hole, before));
    with_children(before, theirs.clone()) == *after
        && children(before)
            .iter()
            .zip(&theirs)
            .all(|(before, after)| in_context(before, after, &inside, enter, test))
}

fn is_unfolding(replication: &Agent, unfolded: &Agent) -> bool {
    matches!((replication.form(), unfolded.form()),
        (Form::Replicate(body), Form::Par(copy, rest)) if copy == body && rest == replication)
}
