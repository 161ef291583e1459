//! Lemmas that nobody stated: the parts in which two agents differ, if those are bisimilar.

use itertools::Itertools;

use super::cancelling::Sides;
use super::joining::SMALL_UNFOLDING;
use super::library::{Goal, Library};
use super::matching::Fuel;
use super::{briefly, decided, optional};
use crate::kernel::laws::chain::Claim;
use crate::kernel::laws::instance::Fact;
use crate::kernel::laws::parts::{Bound, binders, children, head, names_in, size, unused_name};
use crate::kernel::laws::up_to::standard_form;
use crate::kernel::{Context, Verdict};
use crate::limits::Undecided;
use crate::model::{Agent, Assertion, Form, Term};

/// How many conjectures get a brief search.
const MAX_CONJECTURES: usize = 12;

/// Makes a lemma of each part in which the agents differ, if a brief search proves it.
pub fn learn_differences(
    library: &mut Library<'_>,
    goal: &Goal,
    agents: [&Agent; 2],
) -> Result<bool, Undecided> {
    let mut learner = Learner {
        context: library.context,
        library,
        under: &goal.under,
        fuel: Fuel(SMALL_UNFOLDING),
        tries: MAX_CONJECTURES,
    };
    Ok(optional(learner.within(agents, goal.claim == Claim::Congruent))? == Some(true))
}

struct Learner<'a, 'm> {
    context: Context<'m>,
    library: &'a mut Library<'m>,
    under: &'a Assertion,
    fuel: Fuel,
    tries: usize,
}

impl Learner<'_, '_> {
    /// Whether lemmas about smaller agents now account for all that these differ in.
    fn within(&mut self, agents: [&Agent; 2], is_congruent: bool) -> Result<bool, Undecided> {
        let (left, right) =
            (standard_form(self.context, agents[0])?, standard_form(self.context, agents[1])?);
        let whole = size(&left) + size(&right);
        if left == right || self.tries == 0 || !self.fuel.burn(whole) {
            return Ok(left == right);
        }
        let remainders = Sides::new(self.context, &left, &right)?.remainders(&mut self.fuel)?;
        if let Some((left, right)) = remainders.first()
            && self.componentwise(left, right, is_congruent)?
        {
            return Ok(true);
        }
        for (left, right) in
            remainders.iter().filter(|(left, right)| size(left) + size(right) < whole).take(2)
        {
            if self.test([left, right], is_congruent)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Pairs the components that begin alike, and looks under their first operators.
    fn componentwise(
        &mut self,
        left: &Agent,
        right: &Agent,
        is_congruent: bool,
    ) -> Result<bool, Undecided> {
        let mut theirs = components(right);
        for ours in components(left) {
            let twin = theirs.iter().position(|other| beginning(other) == beginning(&ours));
            match twin.map(|index| theirs.remove(index)) {
                Some(twin) if self.below(&ours, &twin, is_congruent)? => {}
                _ => return Ok(false),
            }
        }
        Ok(theirs.is_empty())
    }

    /// Under an input the parts must be strongly congruent.
    fn below(
        &mut self,
        left: &Agent,
        right: &Agent,
        is_congruent: bool,
    ) -> Result<bool, Undecided> {
        let bound = binders(left);
        let mut taken = [left.names(), right.names(), names_in(self.under)].concat();
        let first = taken.len();
        bound.iter().for_each(|_| taken.push(unused_name("x", &taken)));
        let values = taken[first..].iter().map(|&name| Term::from(name)).collect_vec();
        let is_congruent = is_congruent || bound.iter().any(|bound| *bound != Bound::Restricted);
        for (left, right) in children(left).iter().zip(children(right)) {
            let parts = [&left.instantiate(&values), &right.instantiate(&values)];
            if !self.within(parts, is_congruent)? && !self.test(parts, is_congruent)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn test(&mut self, agents: [&Agent; 2], is_congruent: bool) -> Result<bool, Undecided> {
        let Some(tries) = self.tries.checked_sub(1) else { return Ok(false) };
        self.tries = tries;
        let fact = Fact {
            left: agents[0].clone(),
            right: agents[1].clone(),
            under: self.under.clone(),
            is_congruent,
        };
        match briefly(self.context, &fact.proposition())?.and_then(decided) {
            Some((Verdict::Proved, evidence, _)) => self.library.learn(fact, evidence),
            Some((Verdict::Refuted, ..)) => return Ok(false),
            None => return self.library.learn_symbolically(fact),
        }
        Ok(true)
    }
}

fn components(agent: &Agent) -> Vec<Agent> {
    match agent.form() {
        Form::Par(left, right) => [components(left), components(right)].concat(),
        _ => vec![agent.clone()],
    }
}

/// The first operator, and for a replication that of its body too.
pub(super) fn beginning(agent: &Agent) -> (Agent, Option<Agent>) {
    (head(agent), if let Form::Replicate(body) = agent.form() { Some(head(body)) } else { None })
}
