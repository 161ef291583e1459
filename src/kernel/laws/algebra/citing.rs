//! Where in an agent a theorem may be cited.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Statement, Strength, Variables, is_free};
use crate::kernel::laws::chain::{Chain, Claim, Hole, Law, Setting, in_context};
use crate::kernel::laws::instance::Instance;
use crate::kernel::laws::parts::{Bound, for_each_agent, is_prefix};
use crate::kernel::{Context, Rejection, Within, lookup, require};
use crate::model::{Agent, Assertion, Condition, Form, Model, Name, Requisite, Term};

/// What the steps of a chain may use.
#[derive(Clone, Copy)]
pub(crate) struct Citing<'a> {
    pub context: Context<'a>,
    pub known: &'a [Statement],
    /// Those of the chain's own agents.
    pub variables: &'a Variables,
}

/// A hole, and how it stands to the choices around it.
#[derive(Clone, Default)]
pub(super) struct Place {
    pub hole: Hole,
    choice: Choice,
    is_inside: bool,
}

/// A silent step may make a choice, so only `~` survives one, unless a prefix shields the hole.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Choice {
    #[default]
    Shielded,
    /// The hole is a branch.
    Open,
    /// A branch around it is no prefix.
    Exposed,
}

impl Place {
    pub(super) fn inside(&self, agent: &Agent) -> Self {
        let choice = match (self.choice, agent.form()) {
            (Choice::Exposed, _) => Choice::Exposed,
            (_, Form::Case(_)) => Choice::Open,
            (Choice::Open, _) if !is_prefix(agent) => Choice::Exposed,
            _ => Choice::Shielded,
        };
        Self { hole: self.hole.inside(agent), choice, is_inside: true }
    }
}

impl Citing<'_> {
    /// Checks that each agent of a chain is related to the next with the `wanted` strength.
    pub(crate) fn check(self, chain: &Chain, wanted: Strength) -> Result<(), Rejection> {
        let mut before = &chain.from;
        for (number, (law, after)) in chain.steps.iter().enumerate() {
            self.step(*law, before, after, wanted)
                .within(format_args!("step {number} of a chain"))?;
            before = after;
        }
        Ok(())
    }

    fn step(
        self,
        law: Law,
        before: &Agent,
        after: &Agent,
        wanted: Strength,
    ) -> Result<(), Rejection> {
        let is_justified = match law {
            Law::Lemma(index) => {
                self.cites(lookup(self.known, index, "theorem")?, before, after, wanted)
            }
            _ => {
                let claim =
                    if self.variables.is_empty() { Claim::Bisimilar } else { Claim::Congruent };
                let (context, under) = (self.context, &Assertion::UNIT);
                let step = Chain { from: before.clone(), steps: vec![(law, after.clone())] };
                return Setting { context, claim, under, lemmas: &[], pairs: &[] }.check(&step);
            }
        };
        require!(is_justified, "the agents do not differ by uses of {law:?} that keep {wanted:?}");
        Ok(())
    }

    /// Whether two well-formed agents differ only by uses of `theorem`, all in one direction.
    pub(crate) fn cites(
        self,
        theorem: &Statement,
        before: &Agent,
        after: &Agent,
        wanted: Strength,
    ) -> bool {
        let survives = |place: &Place| match theorem.strength {
            Strength::Strong => true,
            _ if place.choice != Choice::Shielded => false,
            Strength::Expansion => true,
            _ if is_free(self.context) || !place.is_inside => true,
            _ => !place.hole.is_guarded && self.are_positive([before, after]),
        };
        let directions = [(true, before, after), (false, after, before)];
        directions.into_iter().any(|(is_forward, from, to)| {
            theorem.strength.serves_as(wanted, is_forward)
                && in_context(from, to, &Place::default(), &Place::inside, &|left, right, place| {
                    self.is_renaming(theorem, left, right, &place.hole) && survives(place)
                })
        })
    }

    /// Whether the agents are the theorem's with other names: all different, a variable for a
    /// variable of its sort, and for any other name one that nothing is put for.
    pub(super) fn is_renaming(
        self,
        theorem: &Statement,
        left: &Agent,
        right: &Agent,
        hole: &Hole,
    ) -> bool {
        let Some(instance) = Instance::of(&theorem.fact(), left, right) else { return false };
        let keeps_its_kind = |(&name, image): (&Name, &Term)| {
            let bound = match *image {
                Term::Var(index) => hole.scope[hole.scope.len() - 1 - index as usize].clone(),
                Term::Name(image) => binder_of(self.variables, image),
                Term::Int(_) | Term::App(_) => return false,
            };
            bound == binder_of(&theorem.variables, name)
        };
        instance.images().all(keeps_its_kind) && instance.images().map(|pair| pair.1).all_unique()
    }

    /// Whether no assertion that one part makes can take a step from another.
    fn are_positive(self, agents: [&Agent; 2]) -> bool {
        self.variables.is_empty()
            && self.context.proved.contains(&Requisite::Weakening)
            && agents.iter().all(|agent| has_positive_guards(self.context.model, agent))
    }
}

/// A name that is no variable is like a restricted one: it stays a name.
fn binder_of(variables: &Variables, name: Name) -> Bound {
    let found = variables.iter().find(|(variable, _)| *variable == name);
    found.map_or(Bound::Restricted, |(_, sort)| Bound::Received(sort.clone()))
}

fn has_positive_guards(model: &Model, agent: &Agent) -> bool {
    let (mut waiting, mut called, mut is_positive) = (vec![agent], FxHashSet::default(), true);
    while let Some(agent) = waiting.pop() {
        for_each_agent(agent, &mut |part| match part.form() {
            Form::Case(branches) => is_positive &= branches.iter().all(|(it, _)| has_no_not(it)),
            Form::Call(callee, _) if called.insert(*callee) => {
                waiting.push(&model.definitions[callee].body);
            }
            _ => {}
        });
    }
    is_positive
}

fn has_no_not(condition: &Condition) -> bool {
    match condition {
        Condition::Not(_) => false,
        Condition::And(left, right) | Condition::Or(left, right) => {
            has_no_not(left) && has_no_not(right)
        }
        _ => true,
    }
}
