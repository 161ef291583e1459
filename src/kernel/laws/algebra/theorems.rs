//! What a theorem says, and the reasons that can be given for it.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::game::Game;
use super::outlasting::Outlasting;
use super::rules::Rule;
use super::{asserted, plain_patterns};
use crate::kernel::laws::chain::Chain;
use crate::kernel::laws::instance::Fact;
use crate::kernel::laws::parts::{bind, unused_name};
use crate::kernel::laws::plainly;
use crate::kernel::laws::substitution::BISIMILAR;
use crate::kernel::laws::up_to::pair_fact;
use crate::kernel::pool::sort_called;
use crate::kernel::{Evidence, Rejection};
use crate::model::{
    Agent, Behaviour, Binder, Comparand, Form, Hint, Input, Model, Name, Proposition, Sort, Word,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Strength {
    /// `~`
    Strong,
    /// `~~`, in such a way that the right agent never needs more steps than the left one took.
    Expansion,
    /// `~~`
    Weak,
    /// The right agent simulates the left one.
    Simulation,
}

impl Strength {
    /// Whether a relation of this strength, read forward or backward, is one of the `wanted`.
    pub(crate) fn serves_as(self, wanted: Self, is_forward: bool) -> bool {
        match (self, wanted) {
            (Self::Strong, _) | (Self::Expansion | Self::Weak, Self::Weak | Self::Simulation) => {
                true
            }
            _ => self == wanted && is_forward,
        }
    }
}

/// Free names that stand for any value of their sort.
pub(crate) type Variables = [(Name, Sort)];

/// Two closed agents that are related under the unit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Statement {
    pub strength: Strength,
    pub variables: Vec<(Name, Sort)>,
    pub left: Agent,
    pub right: Agent,
}

/// A statement with its reason, as a certificate has them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Theorem {
    pub strength: Strength,
    /// Each one's spelling and sort.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variables: Vec<(Word, Word)>,
    pub left: u32,
    pub right: u32,
    pub reason: Reason<u32>,
}

/// `A` is an agent, or in a certificate its index. In a chain, a lemma is an earlier theorem.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Reason<A = Agent> {
    /// Any proof of `Statement::premise`.
    Premise(Box<Evidence>),
    /// Any proof of `Statement::under_its_assertion`.
    Asserted(Box<Evidence>),
    Chain(Chain<A>),
    Law(Rule),
    /// For `A` and `!M(x).R`: a chain from `A` to `M(x).(R | A)`.
    Recursion(Chain<A>),
    /// On the first variable, `n`: chains from `left` at 0 to `right`, and at `n + 1` to `left`.
    Induction(Chain<A>, Chain<A>),
    Game(Game<A>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Conclusion<A = Agent> {
    /// Proves the comparison.
    Chain(Chain<A>),
    /// Leads each agent to a simpler one, and decides the same comparison of those.
    Reduction(Chain<A>, Chain<A>, Box<Evidence>),
    /// Refutes the comparison, by a reduction of both agents in one context.
    Probe(Probe<A>, Chain<A>, Chain<A>, Box<Evidence>),
    /// Refutes `~~` of the chains' ends, with a refutation of `Outlasting::premise`.
    Outlasting(Outlasting<A>, Chain<A>, Chain<A>, Box<Evidence>),
}

/// The context `(new hidden)(_ | tester)`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Probe<A = Agent> {
    pub hidden: Vec<Word>,
    pub tester: A,
}

impl Probe {
    pub(crate) fn around(&self, agent: &Agent) -> Agent {
        let hidden = self.hidden.iter().map(|&word| (Hint(word), Name::Free(word))).collect_vec();
        Agent::par(agent.clone(), self.tester.clone()).restrict(&hidden)
    }
}

impl Statement {
    pub(crate) fn closed(strength: Strength, left: &Agent, right: &Agent) -> Self {
        Self { strength, variables: Vec::new(), left: left.clone(), right: right.clone() }
    }

    /// The weakest statement that gives a comparison, under any assertion.
    pub(crate) fn of(behaviour: Behaviour, Comparand { left, right, .. }: &Comparand) -> Self {
        match (behaviour.weak, behaviour.symmetric) {
            (false, _) => Self::closed(Strength::Strong, left, right),
            (true, true) => Self::closed(Strength::Weak, left, right),
            (true, false) => Self::closed(Strength::Simulation, right, left),
        }
    }

    pub(crate) fn fact(&self) -> Fact {
        pair_fact(&self.left, &self.right)
    }

    pub(crate) fn names(&self) -> Vec<Name> {
        [self.left.names(), self.right.names()].concat()
    }

    pub(super) fn uses_its_variables(&self) -> bool {
        let (names, variables) = (self.names(), self.variables.iter().map(|(name, _)| name));
        variables.clone().all_unique() && variables.into_iter().all(|name| names.contains(name))
    }

    /// The name on which the premise receives the variables.
    pub(crate) fn channel(&self) -> Name {
        unused_name("c", &self.names())
    }

    /// The comparison that says the same: of both agents under an input of their variables, if
    /// there are any. No comparison says that one agent expands another.
    pub(crate) fn premise(&self) -> Option<Proposition> {
        let (left, right) = (self.receiving(&self.left), self.receiving(&self.right));
        let (weak, symmetric, sides) = match self.strength {
            Strength::Strong => (false, true, plainly(&left, &right)),
            Strength::Expansion => return None,
            Strength::Weak => (true, true, plainly(&left, &right)),
            Strength::Simulation => (true, false, plainly(&right, &left)),
        };
        Some(Proposition::Behaves(Behaviour { weak, symmetric }, sides))
    }

    /// `P ~ Q under A`, if the statement is `(| A |) | P ~ (| A |) | Q`.
    pub(crate) fn under_its_assertion(&self) -> Option<Proposition> {
        let ((under, left), (same, right)) = (asserted(&self.left)?, asserted(&self.right)?);
        let sides = Comparand { under: under.clone(), ..plainly(left, right) };
        (under == same && self.strength == Strength::Strong && self.variables.is_empty())
            .then_some(Proposition::Behaves(BISIMILAR, sides))
    }

    fn receiving(&self, agent: &Agent) -> Agent {
        if self.variables.is_empty() {
            return agent.clone();
        }
        let binder = |(name, sort): &(Name, Sort)| Binder {
            hint: Hint(Word::new(&name.to_string())),
            sort: sort.clone(),
        };
        let names = self.variables.iter().map(|(name, _)| *name).collect_vec();
        let input = Input {
            subject: self.channel().into(),
            binders: self.variables.iter().map(binder).collect(),
            patterns: plain_patterns(names.len()),
            then: bind(agent, &names),
        };
        Form::Input(input).into()
    }
}

impl Theorem {
    pub(super) fn decode(
        &self,
        model: &Model,
        agent: &mut impl FnMut(&u32) -> Result<Agent, Rejection>,
    ) -> Result<(Statement, Reason), Rejection> {
        let variable = |&(name, sort): &(Word, Word)| {
            sort_called(model, sort).map(|sort| (Name::Free(name), sort))
        };
        let statement = Statement {
            strength: self.strength,
            variables: self.variables.iter().map(variable).try_collect()?,
            left: agent(&self.left)?,
            right: agent(&self.right)?,
        };
        Ok((statement, self.reason.try_map(agent)?))
    }
}

impl<A> Reason<A> {
    /// The same reason about `map` of each agent.
    pub(crate) fn try_map<B, E>(
        &self,
        map: &mut impl FnMut(&A) -> Result<B, E>,
    ) -> Result<Reason<B>, E> {
        Ok(match self {
            Self::Premise(evidence) => Reason::Premise(evidence.clone()),
            Self::Asserted(evidence) => Reason::Asserted(evidence.clone()),
            Self::Chain(chain) => Reason::Chain(chain.try_map(map)?),
            Self::Law(rule) => Reason::Law(*rule),
            Self::Recursion(chain) => Reason::Recursion(chain.try_map(map)?),
            Self::Induction(base, step) => {
                Reason::Induction(base.try_map(map)?, step.try_map(map)?)
            }
            Self::Game(game) => Reason::Game(game.try_map(map)?),
        })
    }
}

impl<A> Conclusion<A> {
    pub(crate) fn try_map<B, E>(
        &self,
        map: &mut impl FnMut(&A) -> Result<B, E>,
    ) -> Result<Conclusion<B>, E> {
        Ok(match self {
            Self::Chain(chain) => Conclusion::Chain(chain.try_map(map)?),
            Self::Reduction(left, right, rest) => {
                Conclusion::Reduction(left.try_map(map)?, right.try_map(map)?, rest.clone())
            }
            Self::Outlasting(how, left, right, rest) => Conclusion::Outlasting(
                how.try_map(map)?,
                left.try_map(map)?,
                right.try_map(map)?,
                rest.clone(),
            ),
            Self::Probe(Probe { hidden, tester }, left, right, rest) => {
                let probe = Probe { hidden: hidden.clone(), tester: map(tester)? };
                Conclusion::Probe(probe, left.try_map(map)?, right.try_map(map)?, rest.clone())
            }
        })
    }
}
