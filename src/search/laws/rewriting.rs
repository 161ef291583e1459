//! Decides comparisons of behaviour by the algebra: laws, lemmas, congruence and up-to proofs.

use itertools::Itertools;

use super::cancelling::Sides;
use super::definitions::{recursive_callees, uses};
use super::library::{Goal, Library, lemmas_of};
use super::matching::Fuel;
use super::saturation::{Saturated, saturate, weight};
use super::structural::{SMALL_UNFOLDING, join};
use super::{Proof, briefly, decided, optional, up_to};
use crate::kernel::laws::canonical::is_evaluation_stable;
use crate::kernel::laws::chain::{Chain, Claim};
use crate::kernel::laws::instance::Fact;
use crate::kernel::laws::parts::{Bound, binders, children, head, names_in, size, unused_name};
use crate::kernel::laws::up_to::standard_form;
use crate::kernel::laws::{Argument, with_agents};
use crate::kernel::{Context, Verdict};
use crate::limits::Undecided;
use crate::model::{Agent, Assertion, Form, Model, Name, Term};
use crate::search::decide_proposition;

/// How many guesses at the part in which two agents differ are tested.
const MAX_CONJECTURES: usize = 6;

/// Whether the laws, and so any chain, say anything of the goal.
pub fn applies(context: Context<'_>, goal: &Goal) -> bool {
    context.is_lawful() && (goal.claim != Claim::Congruent || is_evaluation_stable(context))
}

/// A proof, or else the verdict on what the lemmas reduce the goal to.
pub fn decide(library: &mut Library<'_>, goal: &Goal) -> Result<Option<Proof>, Undecided> {
    loop {
        let [left, right] = match attempt(library, goal)? {
            Ok(argument) => return Ok(Some(Proof::of(argument))),
            Err(simplified) => simplified,
        };
        let lemmas = left.lemmas().chain(right.lemmas()).collect_vec();
        let weight = |agents: [&Agent; 2]| {
            agents.map(|agent| weight(library.context.model, agent)).iter().sum::<usize>()
        };
        if lemmas.is_empty()
            || weight([left.end(), right.end()]) >= weight([&goal.left, &goal.right])
        {
            return Ok(None);
        }
        if library.establish(lemmas)? {
            let rest = decide_proposition(
                library.context,
                &with_agents(&goal.proposition, left.end(), right.end()),
            );
            let proof = |(verdict, evidence, story)| Proof {
                verdict,
                argument: Argument::Reduction(left, right, evidence),
                story,
            };
            return Ok(optional(rest)?.and_then(decided).map(proof));
        }
    }
}

/// A proof that needs no long search, other than of the lemmas that it uses.
pub fn prove(library: &mut Library<'_>, goal: &Goal) -> Result<Option<Argument>, Undecided> {
    Ok(if applies(library.context, goal) {
        optional(attempt(library, goal))?.and_then(Result::ok)
    } else {
        None
    })
}

/// A proof whose lemmas are established, or chains to simpler agents, whose lemmas may not be.
fn attempt(
    library: &mut Library<'_>,
    goal: &Goal,
) -> Result<Result<Argument, [Chain; 2]>, Undecided> {
    if let Some(chain) = join(library.context, [&goal.left, &goal.right], SMALL_UNFOLDING)? {
        return Ok(Ok(Argument::Chain(chain)));
    }
    let mut simplified = match by_lemmas(library, goal)? {
        Saturated::Joined(chain) => return Ok(Ok(Argument::Chain(chain))),
        Saturated::Apart(simplified) => simplified,
    };
    if learn_differences(library, goal, [simplified[0].end(), simplified[1].end()])? {
        simplified = match by_lemmas(library, goal)? {
            Saturated::Joined(chain) => return Ok(Ok(Argument::Chain(chain))),
            Saturated::Apart(simplified) => simplified,
        };
    }
    let model = library.context.model;
    let suits_up_to = goal.claim != Claim::Congruent
        && model.instance.has_only_unit()
        && (may_grow(model, &goal.left) || may_grow(model, &goal.right));
    while suits_up_to && let Some(found) = optional(up_to::search(library, goal))?.flatten() {
        let argument = Argument::UpTo(found);
        if library.establish(lemmas_of(&argument))? {
            return Ok(Ok(argument));
        }
    }
    Ok(Err(simplified))
}

/// Saturates again whenever a lemma that joined the agents turns out not to be provable.
fn by_lemmas(library: &mut Library<'_>, goal: &Goal) -> Result<Saturated, Undecided> {
    loop {
        let rules = library.rules(goal)?;
        if rules.is_empty() {
            return Ok(Saturated::Apart(
                [&goal.left, &goal.right].map(|agent| Chain::new(agent.clone())),
            ));
        }
        let saturated =
            saturate(library, goal, &rules.iter().flat_map(|both| both.iter()).collect_vec())?;
        match &saturated {
            Saturated::Joined(chain) if !library.establish(chain.lemmas())? => {}
            _ => return Ok(saturated),
        }
    }
}

/// Whether the number of components may have no bound.
fn may_grow(model: &Model, agent: &Agent) -> bool {
    let spawns = |callee| {
        uses(model, &model.definitions[&callee].body, |form| matches!(form, Form::Par(..)))
    };
    uses(model, agent, |form| matches!(form, Form::Replicate(_)))
        || recursive_callees(model, agent).into_iter().any(spawns)
}

/// Makes a lemma of each part in which the agents differ, if a brief search proves it.
fn learn_differences(
    library: &mut Library<'_>,
    goal: &Goal,
    agents: [&Agent; 2],
) -> Result<bool, Undecided> {
    let context = library.context;
    let mut guesses =
        Guesses { context, under: &goal.under, fuel: Fuel(SMALL_UNFOLDING), facts: Vec::new() };
    optional(guesses.add(agents, goal.claim == Claim::Congruent))?;
    let mut has_learnt = false;
    for fact in guesses.facts.into_iter().take(MAX_CONJECTURES) {
        if let Some((Verdict::Proved, evidence, _)) =
            briefly(context, &fact.proposition())?.and_then(decided)
        {
            library.learn(fact, evidence);
            has_learnt = true;
        }
    }
    Ok(has_learnt)
}

struct Guesses<'a> {
    context: Context<'a>,
    under: &'a Assertion,
    fuel: Fuel,
    /// The innermost first.
    facts: Vec<Fact>,
}

impl Guesses<'_> {
    /// Under an input the parts must be strongly congruent.
    fn add(&mut self, agents: [&Agent; 2], is_congruent: bool) -> Result<(), Undecided> {
        let (left, right) =
            (standard_form(self.context, agents[0])?, standard_form(self.context, agents[1])?);
        let whole = size(&left) + size(&right);
        if left == right || !self.fuel.burn(whole) {
            return Ok(());
        }
        let remainders = Sides::new(self.context, &left, &right)?.remainders(&mut self.fuel)?;
        let known = self.facts.len();
        if let Some((left, right)) =
            remainders.first().filter(|(left, right)| head(left) == head(right))
        {
            let bound = binders(left);
            let mut taken: Vec<Name> = [left.names(), right.names(), names_in(self.under)].concat();
            let first = taken.len();
            bound.iter().for_each(|_| taken.push(unused_name("x", &taken)));
            let values = taken[first..].iter().map(|&name| Term::from(name)).collect_vec();
            let is_congruent =
                is_congruent || bound.iter().any(|bound| *bound != Bound::Restricted);
            for (left, right) in children(left).iter().zip(children(right)) {
                let (left, right) = (left.instantiate(&values), right.instantiate(&values));
                let before = self.facts.len();
                self.add([&left, &right], is_congruent)?;
                if self.facts.len() == before && left != right {
                    self.push(left, right, is_congruent);
                }
            }
        }
        let is_smaller = |(left, right): &(Agent, Agent)| size(left) + size(right) < whole;
        for (left, right) in remainders
            .into_iter()
            .filter(is_smaller)
            .take(if self.facts.len() > known { 1 } else { 2 })
        {
            self.push(left, right, is_congruent);
        }
        Ok(())
    }

    fn push(&mut self, left: Agent, right: Agent, is_congruent: bool) {
        self.facts.push(Fact { left, right, under: self.under.clone(), is_congruent });
    }
}
