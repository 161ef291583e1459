//! Concrete assertions and conditions that break a requisite.

use std::collections::BTreeMap;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::induction::Induction;
use super::world::{Label, UNIT, World};
use super::{Session, misplaced, subject};
use crate::kernel::{Rejection, require};
use crate::limits::Undecided;
use crate::logic::{Environment, Logic};
use crate::model::{Assertion, Condition, Entry, Model, Predicate, Requisite, Term};

/// A `Witness` in the model's own syntax.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Counterexample {
    pub assertions: Vec<String>,
    /// The conditions in which the requisite fails: two for transitivity, otherwise one.
    pub conditions: Vec<String>,
    /// For compositionality, the proof that the first two assertions are equivalent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub equivalence: Option<Induction>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Witness {
    /// One for each given assertion of the requisite's world.
    pub assertions: Vec<Assertion>,
    pub atoms: Vec<Atom>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub predicate: Predicate,
    pub arguments: Vec<Term>,
}

impl Atom {
    pub fn condition(&self) -> Condition {
        Condition::Holds(self.predicate, self.arguments.clone())
    }
}

pub(super) fn unreadable(text: &str, error: impl std::fmt::Display) -> Rejection {
    Rejection::Invalid(format!("`{text}` cannot be read:\n{error}"))
}

pub(super) fn read_term(model: &Model, text: &str) -> Result<Term, Rejection> {
    model.parse_term(text).map_err(|error| unreadable(text, error))
}

pub(super) fn read_assertion(model: &Model, text: &str) -> Result<Assertion, Rejection> {
    model.parse_assertion(text).map_err(|error| unreadable(text, error))
}

fn read_atom(model: &Model, text: &str) -> Result<Atom, Rejection> {
    match model.parse_condition(text).map_err(|error| unreadable(text, error))? {
        Condition::Holds(predicate, arguments) => {
            Ok(Atom { predicate, arguments: model.data.evaluate_all(&arguments)? })
        }
        _ => Err(Rejection::Invalid(format!("`{text}` is not a single predicate"))),
    }
}

impl Counterexample {
    pub fn new(witness: &Witness, equivalence: Option<Induction>) -> Self {
        Self {
            assertions: witness.assertions.iter().map(Assertion::to_string).collect(),
            conditions: witness.atoms.iter().map(|atom| atom.condition().to_string()).collect(),
            equivalence,
        }
    }

    pub fn check(&self, session: &mut Session<'_>, requisite: Requisite) -> Result<(), Rejection> {
        let model = session.model;
        let assertions = self.assertions.iter().map(|text| read_assertion(model, text));
        let atoms = self.conditions.iter().map(|text| read_atom(model, text));
        let witness =
            Witness { assertions: assertions.try_collect()?, atoms: atoms.try_collect()? };
        let world = World::of(requisite).ok_or_else(|| misplaced(requisite))?;
        let fault = witness.fault(&mut session.logic, requisite)?;
        require!(fault.is_some(), "its counterexample does not break {}", requisite.keyword());
        if !world.assumes_equivalence {
            return Ok(());
        }
        match (&self.equivalence, witness.assertions.as_slice()) {
            (Some(proof), [Assertion::Tables(first), Assertion::Tables(second), _]) => {
                let [first, second] = [first, second].map(|entries| evaluated(model, entries));
                proof.check_equivalent(session, [&first?, &second?])
            }
            _ => Err(Rejection::invalid("it does not show its first two assertions equivalent")),
        }
    }
}

/// The entries in normal form, on which the encoding of evaluation is exact.
pub(super) fn evaluated(model: &Model, entries: &[Entry]) -> Result<Vec<Entry>, Undecided> {
    let evaluate = |entry: &Entry| {
        Ok(Entry {
            table: entry.table,
            keys: model.data.evaluate_all(&entry.keys)?,
            value: entry.value.as_ref().map(|value| model.data.evaluate(value)).transpose()?,
        })
    };
    entries.iter().map(evaluate).collect()
}

impl Witness {
    /// How this breaks `requisite`, if it does. The atoms' arguments must be in normal form.
    /// For compositionality, that the first two assertions are equivalent is left to be shown.
    pub fn fault(
        &self,
        logic: &mut Logic<'_>,
        requisite: Requisite,
    ) -> Result<Option<String>, Undecided> {
        let Some(world) = World::of(requisite) else { return Ok(None) };
        if self.assertions.len() != world.given.len() {
            return Ok(None);
        }
        match (subject(requisite), self.atoms.as_slice()) {
            (Some(predicate), atoms) if atoms.iter().all(|atom| atom.predicate == predicate) => {
                self.relation_fault(logic, requisite)
            }
            (None, [atom]) => self.comparison_fault(logic, &world, &atom.condition()),
            _ => Ok(None),
        }
    }

    fn relation_fault(
        &self,
        logic: &mut Logic<'_>,
        requisite: Requisite,
    ) -> Result<Option<String>, Undecided> {
        let environment = logic.assert(&self.assertions[0])?;
        let premises = self.atoms.iter().map(Atom::condition).collect_vec();
        for premise in &premises {
            if !logic.entails(&environment, premise)? {
                return Ok(None);
            }
        }
        let mut unrelated = |from: &Term, to: &Term| {
            let conclusion =
                Condition::Holds(Predicate::Equivalent, vec![from.clone(), to.clone()]);
            Ok((!logic.entails(&environment, &conclusion)?).then(|| format!("not {conclusion}")))
        };
        let pairs = self.atoms.iter().map(|atom| atom.arguments.as_slice()).collect_vec();
        let fault = match (requisite, pairs.as_slice()) {
            (Requisite::ChannelSymmetry, [[m, n]]) => unrelated(n, m)?,
            (Requisite::ChannelTransitivity, [[l, m], [same, n]]) if m == same => unrelated(l, n)?,
            (Requisite::OutputSupport, [[subject, channel]])
            | (Requisite::InputSupport, [[channel, subject]]) => stray_name(channel, subject),
            _ => None,
        };
        let premises = premises.iter().join(" and ");
        Ok(fault.map(|fault| format!("{} entails {premises}, but {fault}", self.assertions[0])))
    }

    fn comparison_fault(
        &self,
        logic: &mut Logic<'_>,
        world: &World,
        condition: &Condition,
    ) -> Result<Option<String>, Undecided> {
        let environments = environments(logic, world, &self.assertions)?;
        for &(first, second) in world.compared {
            let in_first = logic.entails(&environments[first], condition)?;
            let in_second = logic.entails(&environments[second], condition)?;
            let (more, less) = match (in_first, in_second) {
                (true, false) => (first, second),
                (false, true) if !world.is_ordered => (second, first),
                _ => continue,
            };
            let [more, less] = [more, less].map(|label| self.spell(world, label, false));
            let fault = format!("{more} entails {condition}, but {less} does not");
            return Ok(Some(match world.assumes_equivalence {
                true => format!("{} ≃ {}; {fault}", self.assertions[0], self.assertions[1]),
                false => fault,
            }));
        }
        Ok(None)
    }

    fn spell(&self, world: &World, label: Label, is_operand: bool) -> String {
        if let Some(&(_, left, right)) = world.composed.iter().find(|(other, ..)| *other == label) {
            let [left, right] = [left, right].map(|operand| self.spell(world, operand, true));
            return if is_operand {
                format!("({left} ⊗ {right})")
            } else {
                format!("{left} ⊗ {right}")
            };
        }
        let index = world.given.iter().position(|given| *given == label);
        index.map_or(&Assertion::UNIT, |index| &self.assertions[index]).to_string()
    }
}

/// Every assertion of `world`, evaluated, when the given ones are `assertions`.
pub fn environments(
    logic: &mut Logic<'_>,
    world: &World,
    assertions: &[Assertion],
) -> Result<BTreeMap<Label, Environment>, Undecided> {
    let mut environments = BTreeMap::from([(UNIT, Environment::default())]);
    for (&label, assertion) in world.given.iter().zip(assertions) {
        environments.insert(label, logic.assert(assertion)?);
    }
    for &(label, left, right) in world.composed {
        let composed = logic.compose(&environments[left], &environments[right])?;
        environments.insert(label, composed);
    }
    Ok(environments)
}

fn stray_name(channel: &Term, subject: &Term) -> Option<String> {
    let mut stray = None;
    channel.for_each_name(&mut |name| stray = stray.or((!subject.mentions(name)).then_some(name)));
    stray.map(|name| format!("{name} is not a name of {subject}"))
}
