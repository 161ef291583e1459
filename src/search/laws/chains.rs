//! Builds chains of laws, and tells them to a person.

use crate::kernel::Context;
use crate::kernel::laws::canonical::{Rearrangement, canonical_form};
use crate::kernel::laws::chain::{Chain, Law};
use crate::kernel::laws::parts::size;
use crate::limits::Undecided;
use crate::model::{Agent, Word};
use crate::search::count;

/// An agent with more operators is described, not printed.
const MAX_SHOWN_SIZE: usize = 80;
const MAX_SHOWN_STEPS: usize = 40;

pub const ANY_REARRANGEMENT: Law = Law::Rearrange(Rearrangement::Absorption);

impl Chain {
    /// Adds a step, unless it changes nothing.
    pub fn then(mut self, law: Law, agent: Agent) -> Self {
        if *self.end() != agent {
            self.steps.push((law, agent));
        }
        self
    }

    /// `next` starts where this ends.
    pub fn followed_by(mut self, next: Self) -> Self {
        self.steps.extend(next.steps);
        self
    }

    pub fn reversed(self) -> Self {
        let mut reversed = Self::new(self.from);
        for (law, agent) in self.steps {
            reversed.steps.push((law, std::mem::replace(&mut reversed.from, agent)));
        }
        reversed.steps.reverse();
        reversed
    }

    pub fn lemmas(&self) -> impl Iterator<Item = usize> {
        self.steps.iter().filter_map(|step| match step.0 {
            Law::Lemma(index) => Some(index as usize),
            _ => None,
        })
    }

    /// The same chain, with each run of rearrangements made one, and told by the laws that it needs.
    pub fn tidied(self, context: Context<'_>) -> Result<Self, Undecided> {
        let mut tidy = Self::new(self.from);
        for run in self.steps.chunk_by(|one, other| {
            matches!((one.0, other.0), (Law::Rearrange(_), Law::Rearrange(_)))
        }) {
            let shorter = match run {
                [.., (Law::Rearrange(_), end)] => rearrangement(context, tidy.end(), end)?,
                _ => None,
            };
            tidy.steps.extend(shorter.map_or_else(|| run.to_vec(), |chain| chain.steps));
        }
        Ok(tidy)
    }

    /// A line for each agent, and one for each law between them.
    pub fn tell(&self, lemma_name: &impl Fn(usize) -> Word) -> Vec<String> {
        let mut lines = vec![format!("  {}", shown(&self.from))];
        for (law, agent) in self.steps.iter().take(MAX_SHOWN_STEPS) {
            lines
                .extend([format!("by {}", words(*law, lemma_name)), format!("  {}", shown(agent))]);
        }
        if self.steps.len() > MAX_SHOWN_STEPS {
            lines.push(format!(
                "and {} in the certificate",
                count(self.steps.len() - MAX_SHOWN_STEPS, "further step")
            ));
        }
        lines
    }
}

/// A chain that brings in each group of laws in turn, until the two agents meet.
fn rearrangement(
    context: Context<'_>,
    left: &Agent,
    right: &Agent,
) -> Result<Option<Chain>, Undecided> {
    let mut sides = [left, right].map(|agent| Chain::new(agent.clone()));
    let mut weaker = None;
    for laws in Rearrangement::ALL {
        let forms = [
            canonical_form(context, sides[0].end(), laws)?,
            canonical_form(context, sides[1].end(), laws)?,
        ];
        if forms[0] == forms[1] {
            let [left, right] = sides;
            return Ok(Some(
                left.then(Law::Rearrange(laws), right.end().clone()).followed_by(right.reversed()),
            ));
        }
        if let Some((weaker_laws, weaker_forms)) = weaker.replace((laws, forms.clone())) {
            for ((side, form), weaker_form) in sides.iter_mut().zip(forms).zip(weaker_forms) {
                if form != weaker_form
                    && canonical_form(context, &form, weaker_laws)? != weaker_form
                {
                    side.steps.push((Law::Rearrange(laws), form));
                }
            }
        }
    }
    Ok(None)
}

pub fn shown(agent: &Agent) -> String {
    match size(agent) {
        ..=MAX_SHOWN_SIZE => agent.to_string(),
        size => format!("an agent of {}", count(size, "operator")),
    }
}

fn words(law: Law, lemma_name: &impl Fn(usize) -> Word) -> String {
    match law {
        Law::Rearrange(Rearrangement::Parallel) => {
            "the unit, associativity and commutativity of |".into()
        }
        Law::Rearrange(Rearrangement::Restriction) => {
            "scope extension, (new a)0 == 0 and the exchange of restrictions".into()
        }
        Law::Rearrange(Rearrangement::Prefix) => "moving a restriction past a prefix".into(),
        Law::Rearrange(Rearrangement::Case) => "moving a restriction past a case".into(),
        Law::Rearrange(Rearrangement::Absorption) | Law::Replication => "!P == P | !P".into(),
        Law::Call => "a call being its body".into(),
        Law::Lemma(index) => format!("the lemma {}", lemma_name(index as usize)),
        Law::Pair(index) => format!("pair {index}"),
    }
}
