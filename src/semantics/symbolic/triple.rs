//! A set of related pairs, written as one pair with variables and a constraint; and its instances.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::{Pair, Result, Scope, State};
use crate::logic::symbolic::term::{is_private, may_hide, substitute, symbol, variable_index};
use crate::logic::symbolic::{Formula, Theory};
use crate::model::{Agent, Form, Name, Term};

/// Stands for each `(Ψ, P, Q)` in which `P` and `Q` are the pair at some public values, and `Ψ`
/// ends a chain of `scope.stage` extensions, such that the constraint holds of the values and of
/// the earlier environments of the chain. So it is closed under extension, whatever it says.
#[derive(Clone, Debug)]
pub struct Triple {
    pub scope: Scope,
    pub constraint: Formula,
    pub pair: Pair,
}

/// How a pair is to be read as an instance of a triple.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Link {
    /// The index of the triple.
    pub to: u32,
    /// On each side, which component of the pair each one of the triple's is.
    pub order: [Vec<u32>; 2],
    /// Which stage each earlier stage of the triple is.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<u32>,
}

/// Values for the variables and names of a triple.
#[derive(Clone, Debug)]
pub struct Instance {
    /// When the triple's pair, at these values, is the given one.
    pub fits: Formula,
    values: BTreeMap<Name, Term>,
    stages: Vec<u32>,
}

/// Rebuilds an agent with `map` of each slot: each greatest subterm that holds no bound variable.
pub fn map_slots(agent: &Agent, map: &mut impl FnMut(&Term) -> Term) -> Agent {
    fn rebuild(term: &Term, map: &mut impl FnMut(&Term) -> Term) -> Term {
        match symbol(term) {
            _ if term.is_closed() => map(term),
            Some(root) => {
                Term::apply(root, term.parts().iter().map(|part| rebuild(part, map)).collect())
            }
            None => term.clone(),
        }
    }
    agent.map_terms(0, &|_, _| false, &mut |term, _| rebuild(term, map))
}

/// The form of an agent, which has 0 in each slot, and what was in the slots.
pub fn slots(agent: &Agent) -> (Agent, Vec<Term>) {
    let mut found = Vec::new();
    let form = map_slots(agent, &mut |term| {
        found.push(term.clone());
        Term::int(0)
    });
    (form, found)
}

impl Triple {
    /// The variables of its pair and of its constraint.
    pub fn variables(&self) -> Vec<Term> {
        let names = self.pair.names().into_iter().chain(self.constraint.names());
        names
            .filter(|&name| variable_index(name).is_some())
            .sorted()
            .dedup()
            .map(Term::Name)
            .collect()
    }

    /// Whether its two sides are one state, so that there is nothing to check.
    pub fn is_identity(&self) -> bool {
        self.pair.0[0] == self.pair.0[1]
    }

    /// Reads `pair`, in an environment at `stage`, as an instance. The values are found by laying
    /// the two over each other; `fits` then compares every slot, so any values would be sound.
    pub fn instance(
        &self,
        theory: &Theory<'_>,
        link: &Link,
        pair: &Pair,
        stage: u32,
    ) -> Result<Option<Instance>> {
        let is_chain = link.stages.len() == self.scope.stage as usize
            && link.stages.iter().chain([&stage]).is_sorted();
        let sides =
            [0, 1].map(|side| facing_slots(&self.pair.0[side], &pair.0[side], &link.order[side]));
        let ([Some(left), Some(right)], true) = (sides, is_chain && sheds_alike(pair, link)) else {
            return Ok(None);
        };
        let (mut values, mut private) = (BTreeMap::new(), [BTreeMap::new(), BTreeMap::new()]);
        for is_whole_slot in [true, false] {
            for (slots, private) in [&left, &right].into_iter().zip(&mut private) {
                let slots = slots
                    .iter()
                    .filter(|(pattern, _)| matches!(pattern, Term::Name(_)) == is_whole_slot);
                slots.for_each(|(pattern, term)| bind(pattern, term, &mut values, private));
            }
        }
        let public = self
            .pair
            .names()
            .into_iter()
            .chain(self.constraint.names())
            .filter(|name| matches!(name, Name::Fresh(_)));
        if !is_injective(public, &values) {
            return Ok(None);
        }
        let mut equalities = Vec::new();
        for ((slots, private), state) in [left, right].iter().zip(&private).zip(&self.pair.0) {
            if !is_injective(state.names().into_iter().filter(|&name| is_private(name)), private) {
                return Ok(None);
            }
            for (pattern, term) in slots {
                let value = substitute(pattern, &|name| {
                    values.get(&name).or_else(|| private.get(&name)).cloned()
                });
                equalities.push(theory.equal(&value, term)?);
            }
        }
        Ok(Some(Instance { fits: Formula::all(equalities), values, stages: link.stages.clone() }))
    }
}

impl Instance {
    /// A constraint of the triple, at these values. Its restricted names stand for any new names.
    pub fn meets(&self, theory: &Theory<'_>, constraint: &Formula) -> Result<Formula> {
        let value = |term: &Term| substitute(term, &|name| self.values.get(&name).cloned());
        theory.substitute(constraint, &value, &|stage| self.stages[stage as usize])
    }
}

/// Each slot of `pattern` with that of `state`, if the components in `order` have the same forms.
fn facing_slots(pattern: &State, state: &State, order: &[u32]) -> Option<Vec<(Term, Term)>> {
    if order.len() != pattern.0.len() || !order.iter().all_unique() {
        return None;
    }
    let mut facing = Vec::new();
    for (component, &index) in pattern.0.iter().zip(order) {
        let ((form, patterns), (other_form, terms)) =
            (slots(component), slots(state.0.get(index as usize)?));
        if form != other_form {
            return None;
        }
        facing.extend(patterns.into_iter().zip(terms));
    }
    Some(facing)
}

/// Whether the components that the link leaves out are the same public assertions on both sides.
/// Those are then one more extension of the environment.
fn sheds_alike(pair: &Pair, link: &Link) -> bool {
    let [left, right] = [0, 1].map(|side| {
        let left_out =
            pair.0[side].0.iter().zip(0..).filter(|(_, index)| !link.order[side].contains(index));
        left_out.map(|(component, _)| component).counts()
    });
    let is_public = |agent: &Agent| {
        matches!(agent.form(), Form::Assert(_)) && !agent.names().into_iter().any(is_private)
    };
    left == right && left.into_keys().all(is_public)
}

/// Gives each variable or name of `pattern` that has no value the first suitable term that faces it.
fn bind(
    pattern: &Term,
    term: &Term,
    values: &mut BTreeMap<Name, Term>,
    private: &mut BTreeMap<Name, Term>,
) {
    match (pattern, term) {
        (Term::Name(name @ Name::Private(_)), Term::Name(Name::Private(_))) => {
            _ = private.entry(*name).or_insert_with(|| term.clone())
        }
        (Term::Name(name @ Name::Fresh(_)), Term::Name(Name::Fresh(_))) => {
            _ = values.entry(*name).or_insert_with(|| term.clone())
        }
        (Term::Name(name), _) if variable_index(*name).is_some() && !may_hide(term) => {
            _ = values.entry(*name).or_insert_with(|| term.clone())
        }
        _ if symbol(pattern) == symbol(term) => {
            pattern
                .parts()
                .iter()
                .zip(term.parts())
                .for_each(|(pattern, term)| bind(pattern, term, values, private));
        }
        _ => {}
    }
}

/// Whether distinct `names` stay distinct. One without a value stands for itself.
fn is_injective(names: impl Iterator<Item = Name>, values: &BTreeMap<Name, Term>) -> bool {
    names.unique().map(|name| values.get(&name).cloned().unwrap_or(name.into())).all_unique()
}
