//! What an induction may say of every tuple that a predicate holds of.

use serde::{Deserialize, Serialize};

use crate::kernel::requisites::world::{Label, World};
use crate::logic::smt::text::{self, apply, forall, implies};
use crate::logic::smt::{Rules, Tables};
use crate::model::Predicate;

/// A property that a predicate has under every assertion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lemma {
    pub predicate: Predicate,
    pub property: Property,
}

/// What follows from `P(x0, x1, ...)`. Numbers are positions of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Property {
    /// `P(x1, x0)`
    Symmetric,
    /// `P(x1, z)` implies `P(x0, z)`. These are the last two arguments; any before them stay.
    Transitive,
    /// `P(z, x0)` implies `P(z, x1)`, likewise.
    TransitiveBackwards,
    NamesWithin(usize, usize),
    Nameless(usize),
    IsName(usize),
    IsInt(usize),
    Equal(usize, usize),
    /// One of the rules gives it.
    Unfolds,
    /// It still holds when another assertion is composed on the right.
    KeptAsLeft,
    /// It still holds when another assertion is composed on the left.
    KeptAsRight,
    /// As `KeptAsLeft`, provided that the composition keeps every entry of the tables that it reads.
    KeptWithEntries,
}

impl Property {
    pub fn is_about_names(self) -> bool {
        matches!(self, Self::NamesWithin(..) | Self::Nameless(_))
    }
}

impl Lemma {
    pub fn fits(&self, rules: &Rules<'_>) -> bool {
        let arity = rules.arity(self.predicate);
        match self.property {
            Property::Symmetric => arity == 2,
            Property::Transitive | Property::TransitiveBackwards => arity >= 2,
            Property::NamesWithin(i, j) | Property::Equal(i, j) => i.max(j) < arity,
            Property::Nameless(i) | Property::IsName(i) | Property::IsInt(i) => i < arity,
            _ => true,
        }
    }

    pub fn composes(&self) -> bool {
        matches!(
            self.property,
            Property::KeptAsLeft | Property::KeptAsRight | Property::KeptWithEntries
        )
    }

    /// The lemma about the arbitrary assertion `A`, in `World::PAIR` if it composes.
    pub(super) fn at_a(&self) -> Fact {
        self.at("A", if self.property == Property::KeptAsRight { "BA" } else { "AB" })
    }

    /// The lemma about `label`, which is an operand of `composition` if the lemma composes.
    fn at(&self, label: Label, composition: Label) -> Fact {
        let claim = match self.property {
            Property::KeptAsLeft | Property::KeptAsRight => Claim::Within(composition),
            Property::KeptWithEntries => Claim::WithinIfEntriesAre(composition),
            property => Claim::Has(property),
        };
        Fact { label, predicate: self.predicate, claim }
    }

    pub(super) fn instances(&self, world: &World) -> Vec<Fact> {
        if !self.composes() {
            return world.labels().into_iter().map(|label| self.at(label, label)).collect();
        }
        let instance = |&(composition, left, right): &(Label, Label, Label)| {
            self.at(if self.property == Property::KeptAsRight { right } else { left }, composition)
        };
        world.composed.iter().map(instance).collect()
    }
}

/// A claim about all that one assertion entails of one predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Fact {
    pub label: Label,
    pub predicate: Predicate,
    pub claim: Claim,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Claim {
    /// A property other than those that compose.
    Has(Property),
    /// That other assertion entails it too.
    Within(Label),
    /// It does if it has all the entries that the predicate reads.
    WithinIfEntriesAre(Label),
}

impl Fact {
    pub fn within(predicate: Predicate, label: Label, other: Label) -> Self {
        Self { label, predicate, claim: Claim::Within(other) }
    }

    /// The claim about one tuple. It binds `z`, and `e.` and `k.` with any number.
    pub fn at(&self, rules: &Rules<'_>, x: &[String]) -> String {
        let (fixed, pair) = x.split_at(x.len().saturating_sub(2));
        let holds = |first: &String, second: &String| {
            let tuple = [fixed, &[first.clone(), second.clone()]].concat();
            rules.holds(self.label, self.predicate, &tuple)
        };
        let bound = ["z".to_owned()];
        let [z] = &bound;
        let property = match self.claim {
            Claim::Within(other) => return rules.holds(other, self.predicate, x),
            Claim::WithinIfEntriesAre(other) => {
                return implies(
                    &self.entries_are_in(rules, other),
                    &rules.holds(other, self.predicate, x),
                );
            }
            Claim::Has(property) => property,
        };
        match property {
            Property::Symmetric => holds(&pair[1], &pair[0]),
            Property::Transitive => {
                forall(&bound, &implies(&holds(&pair[1], z), &holds(&pair[0], z)))
            }
            Property::TransitiveBackwards => {
                forall(&bound, &implies(&holds(z, &pair[0]), &holds(z, &pair[1])))
            }
            Property::NamesWithin(i, j) => apply("sub", &[&x[i], &x[j]]),
            Property::Nameless(i) => apply("sub", &[&x[i], "(num 0)"]),
            Property::IsName(i) => text::is("nm", &x[i]),
            Property::IsInt(i) => text::is("num", &x[i]),
            Property::Equal(i, j) => text::equal(&x[i], &x[j]),
            Property::Unfolds
            | Property::KeptAsLeft
            | Property::KeptAsRight
            | Property::KeptWithEntries => {
                let holds =
                    |predicate, terms: &[String], _| rules.holds(self.label, predicate, terms);
                rules.unfolding(self.label, self.predicate, x, &holds)
            }
        }
    }

    fn entries_are_in(&self, rules: &Rules<'_>, other: Label) -> String {
        let is_read = |name| rules.tables_read(self.predicate).any(|read| read == name);
        text::and(rules.tables().iter().filter(|&(name, _)| is_read(name)).map(|(name, table)| {
            let keys = text::numbered("k.", table.keys.len());
            let [ours, theirs] = [self.label, other].map(|label| Tables::read(label, name, &keys));
            forall(&keys, &implies(&Tables::is_set(table, &ours), &text::equal(&ours, &theirs)))
        }))
    }

    /// Asserts the claim about every tuple.
    pub fn axiom(&self, rules: &Rules<'_>) -> String {
        let tuple = text::numbered("x.", rules.arity(self.predicate));
        let holds = rules.holds(self.label, self.predicate, &tuple);
        text::assert(&forall(&tuple, &implies(&holds, &self.at(rules, &tuple))))
    }
}
