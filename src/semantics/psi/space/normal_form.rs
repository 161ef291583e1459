//! States: agents up to the laws of Theorem 11, as `(new names)(C1 | ... | Cn)`.

use itertools::Itertools;

use super::components::{Traits, is_restricted};
use super::{ComponentId, FragmentId, Space};
use crate::limits::Undecided;
use crate::model::{Agent, Form, Hint, Name, Term, Word};

/// The most components that one state may have.
pub const MAX_COMPONENTS: usize = 100_000;

/// Private names from here up stand for those that a component's output opens.
pub(super) const FIRST_OPENED: u32 = 1 << 29;
/// Private names from here up stand for the restrictions that a step brings to the top.
const FIRST_LIFTED: u32 = 1 << 30;

/// The components that replace one in a step.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Fragment {
    pub components: Vec<ComponentId>,
    /// How many restrictions it brings.
    pub lifted: u32,
    pub traits: Traits,
}

impl Space<'_> {
    /// The state of a closed agent, whose names must all be `Name::Free` or `Name::Fresh`.
    pub fn state_of(&mut self, agent: &Agent) -> Result<Vec<ComponentId>, Undecided> {
        let mut state = self.fragment_of(agent)?.components;
        self.normalise(&mut state)?;
        Ok(state)
    }

    /// As `state_of`, with the restricted names pinned where no symmetry is lost by it. Steps
    /// from such a state renumber nothing, unless they bring new restrictions.
    pub fn pinned_state_of(&mut self, agent: &Agent) -> Result<Vec<ComponentId>, Undecided> {
        let mut state = self.state_of(agent)?;
        self.components.pin_private_names(&mut state);
        Ok(state)
    }

    /// The agent that a state stands for.
    pub fn agent_of(&self, state: &[ComponentId]) -> Agent {
        let names = state.iter().flat_map(|&id| self.components.generated_names(id));
        let restricted = names.copied().filter(|&name| is_restricted(name)).sorted().dedup();
        let binders: Vec<(Hint, Name)> =
            restricted.map(|name| (Hint(Word::new("k")), name)).collect();
        Agent::parallel(state.iter().map(|&id| self.components.agent(id).clone()))
            .restrict(&binders)
    }

    pub(super) fn intern_fragment(&mut self, agent: &Agent) -> Result<FragmentId, Undecided> {
        if let Some(&known) = self.unfolded.get(agent) {
            return Ok(known);
        }
        let fragment = self.fragment_of(agent)?;
        let index = self.fragments.intern(fragment);
        if matches!(agent.form(), Form::Call(..)) {
            self.unfolded.insert(agent.clone(), index);
        }
        Ok(index)
    }

    fn fragment_of(&mut self, agent: &Agent) -> Result<Fragment, Undecided> {
        let mut fragment = Fragment::default();
        if self.rules.lawful {
            self.flatten(agent, &mut fragment)?;
        } else {
            fragment.components.push(self.components.intern(agent));
        }
        fragment.components.sort_unstable();
        fragment.traits = self.components.traits(&fragment.components);
        Ok(fragment)
    }

    /// Unfolds calls, drops `0`, and lifts each restriction to the top.
    fn flatten(&mut self, agent: &Agent, fragment: &mut Fragment) -> Result<(), Undecided> {
        self.rules.logic.budget.check()?;
        match agent.form() {
            Form::Nil => Ok(()),
            Form::Par(left, right) => {
                self.flatten(left, fragment)?;
                self.flatten(right, fragment)
            }
            Form::Call(callee, arguments) => {
                self.flatten(&self.model().unfold(*callee, arguments)?, fragment)
            }
            Form::New(..) => {
                let (mut body, mut names) = (agent, Vec::<Term>::new());
                while let Form::New(_, inner) = body.form() {
                    names.push(Name::Private(FIRST_LIFTED + fragment.lifted).into());
                    fragment.lifted += 1;
                    body = inner;
                }
                self.flatten(&body.instantiate(&names), fragment)
            }
            _ => {
                fragment.components.push(self.components.intern(agent));
                check_width(fragment.components.len())
            }
        }
    }

    /// Adds fragments to `state`, keeping apart the restrictions that they bring.
    pub(super) fn add_fragments(
        &mut self,
        state: &mut Vec<ComponentId>,
        fragments: impl Iterator<Item = FragmentId>,
    ) {
        let mut fragments: Vec<&Fragment> = fragments.map(|index| &self.fragments[index]).collect();
        // Ids depend on what was interned first; the names given out here must not.
        let fingerprint = |id: &ComponentId| self.components.agent(*id).fingerprint();
        fragments.sort_by_key(|fragment| {
            fragment.components.iter().map(fingerprint).fold(0, u64::wrapping_add)
        });
        let mut taken = 0;
        for fragment in fragments {
            let start = state.len();
            state.extend(&fragment.components);
            if taken > 0 && fragment.lifted > 0 {
                self.components.rename(&mut state[start..], &|name| match name {
                    Name::Private(index) if index >= FIRST_LIFTED => Name::Private(index + taken),
                    other => other,
                });
            }
            taken += fragment.lifted;
        }
    }

    /// Sorts the components, absorbs copies into replications, and numbers the private names.
    pub(super) fn normalise(&mut self, state: &mut Vec<ComponentId>) -> Result<(), Undecided> {
        check_width(state.len())?;
        state.sort_unstable();
        let traits = self.components.traits(state);
        if traits.has(Traits::REPLICATION) && self.rules.lawful {
            self.absorb_copies(state)?;
        }
        if traits.has(Traits::PRIVATE_NAMES) {
            self.components.number_private_names(state);
        }
        Ok(())
    }

    /// `P | !P` becomes `!P`, for each `P` that has no restriction at its top.
    pub fn absorb_copies(&mut self, state: &mut Vec<ComponentId>) -> Result<(), Undecided> {
        let is_replication =
            |id: &ComponentId| self.components.traits(&[*id]).has(Traits::REPLICATION);
        let mut replications: Vec<ComponentId> =
            state.iter().copied().dedup().filter(is_replication).collect();
        replications.sort_by_key(|&id| self.components.agent(id).fingerprint());
        for replication in replications {
            let body = self.replicated_body(replication)?;
            let body = &self.fragments[body];
            if body.lifted > 0
                || body.components.is_empty()
                || state.binary_search(&replication).is_err()
            {
                continue;
            }
            while body.components.iter().all(|id| state.binary_search(id).is_ok()) {
                let Some(rest) = without(state, &body.components) else { break };
                *state = rest;
            }
        }
        Ok(())
    }

    fn replicated_body(&mut self, replication: ComponentId) -> Result<FragmentId, Undecided> {
        if let Some(&body) = self.replicated_bodies.get(&replication) {
            return Ok(body);
        }
        let body = match self.components.agent(replication).form().clone() {
            Form::Replicate(body) => self.intern_fragment(&body)?,
            _ => self.fragments.intern(Fragment::default()),
        };
        self.replicated_bodies.insert(replication, body);
        Ok(body)
    }
}

/// The sorted multiset `whole` less the sorted multiset `part`, if it holds all of that.
pub fn without(whole: &[ComponentId], part: &[ComponentId]) -> Option<Vec<ComponentId>> {
    let mut rest = whole.to_vec();
    take_out(&mut rest, part).then_some(rest)
}

/// As `without`, in place. Says whether all of `part` was there.
pub fn take_out(whole: &mut Vec<ComponentId>, part: &[ComponentId]) -> bool {
    let (mut kept, mut found) = (0, 0);
    // Counting, since a branch here would often be mispredicted.
    for index in 0..whole.len() {
        let is_wanted = part.get(found) == Some(&whole[index]);
        whole[kept] = whole[index];
        (kept, found) = (kept + usize::from(!is_wanted), found + usize::from(is_wanted));
    }
    whole.truncate(kept);
    found == part.len()
}

pub(super) fn check_width(components: usize) -> Result<(), Undecided> {
    if components > MAX_COMPONENTS {
        return Err(Undecided::Because(format!(
            "a state has more than {MAX_COMPONENTS} parallel components"
        )));
    }
    Ok(())
}
