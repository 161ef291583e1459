//! Proofs about tables, by induction on the derivation of a condition.

mod fact;
mod step;

use serde::{Deserialize, Serialize};

use self::fact::Fact;
pub use self::fact::{Lemma, Property};
use self::step::Stage;
use super::world::{Label, World, varying};
use super::{Session, misplaced, subject};
use crate::kernel::{Rejection, require};
use crate::limits::Undecided;
use crate::logic::smt::{Tables, text};
use crate::model::{Assertions, Entry, Predicate, Requisite, Word};

/// The choices in a proof. The obligations follow from them and from the instance.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Induction {
    /// The lemmas of a group are proved together, from those of the groups before it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lemmas: Vec<Vec<Lemma>>,
    /// Tables that are equal, entry by entry, in the assertions compared.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub same_tables: Vec<Word>,
    /// Whether Z3 is told what the names of a term are.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub names: bool,
    /// Whether Z3 is told that some name and some number are in no key of a finite table.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub spare: bool,
}

/// The lemma that `requisite` is, if it is about one relation.
pub fn as_lemma(requisite: Requisite) -> Option<Lemma> {
    let property = match requisite {
        Requisite::ChannelSymmetry => Property::Symmetric,
        Requisite::ChannelTransitivity => Property::Transitive,
        Requisite::OutputSupport => Property::NamesWithin(1, 0),
        _ => Property::NamesWithin(0, 1),
    };
    subject(requisite).map(|predicate| Lemma { predicate, property })
}

impl Induction {
    pub fn check(&self, session: &mut Session<'_>, requisite: Requisite) -> Result<(), Rejection> {
        let world = World::of(requisite).ok_or_else(|| misplaced(requisite))?;
        self.check_lemmas(session, &world)?;
        let Some(goal) = as_lemma(requisite) else {
            return self.check_comparisons(session, &world, &[]);
        };
        if self.lemmas.iter().flatten().any(|lemma| *lemma == goal) {
            return Ok(());
        }
        self.check_group(session, &world, &[goal], self.lemmas.len())
    }

    /// Accepts the proof if it shows that the two literals are equivalent.
    pub fn check_equivalent(
        &self,
        session: &mut Session<'_>,
        literals: [&[Entry]; 2],
    ) -> Result<(), Rejection> {
        self.check_lemmas(session, &World::EQUIVALENCE)?;
        self.check_comparisons(session, &World::EQUIVALENCE, &literals)
    }

    fn check_lemmas(&self, session: &mut Session<'_>, goal: &World) -> Result<(), Rejection> {
        let has_tables = matches!(session.model.instance.assertions, Assertions::Tables(_));
        require!(has_tables, "an induction proves nothing about formulas");
        session.admit_encoding()?;
        let mut groups = self.lemmas.iter().enumerate();
        groups.try_for_each(|(index, group)| self.check_group(session, goal, group, index))
    }

    fn check_group(
        &self,
        session: &mut Session<'_>,
        goal: &World,
        group: &[Lemma],
        earlier: usize,
    ) -> Result<(), Rejection> {
        for lemma in group {
            require!(lemma.fits(session.rules), "a lemma does not fit its predicate: {lemma:?}");
        }
        self.in_group(session, goal, group, earlier, |session, stage| {
            group.iter().try_for_each(|lemma| stage.require(session, &lemma.at_a()))
        })
    }

    /// Those of `group` whose steps go through if the whole group is the induction hypothesis,
    /// after all the lemmas of this proof, and on the way to a proof about `goal`.
    pub fn preserved(
        &self,
        session: &mut Session<'_>,
        goal: &World,
        group: &[Lemma],
    ) -> Result<Vec<Lemma>, Undecided> {
        self.in_group(session, goal, group, self.lemmas.len(), |session, stage| {
            let mut kept = Vec::new();
            for lemma in group {
                if stage.failing_rule(session, &lemma.at_a())?.is_none() {
                    kept.push(*lemma);
                }
            }
            Ok(kept)
        })
    }

    fn in_group<T>(
        &self,
        session: &mut Session<'_>,
        goal: &World,
        group: &[Lemma],
        earlier: usize,
        work: impl FnOnce(&mut Session<'_>, &Stage<'_>) -> T,
    ) -> T {
        let world = if group.iter().any(Lemma::composes) { World::PAIR } else { World::SINGLE };
        let stage = Stage {
            world: &world,
            facts: group.iter().map(Lemma::at_a).collect(),
            known: self.known(&world, earlier),
            names: self.names || group.iter().any(|lemma| lemma.property.is_about_names()),
            // A lemma that rests on finiteness may not be used of a composition.
            spare: self.spare
                && goal.composed.is_empty()
                && !self.lemmas.concat().iter().any(Lemma::composes),
        };
        session.assuming(&world.commands(session.rules, &[]), |session| work(session, &stage))
    }

    /// The first groups of lemmas, about each assertion of `world`.
    fn known(&self, world: &World, groups: usize) -> Vec<Fact> {
        self.lemmas[..groups].iter().flatten().flat_map(|lemma| lemma.instances(world)).collect()
    }

    fn check_comparisons(
        &self,
        session: &mut Session<'_>,
        world: &World,
        literals: &[&[Entry]],
    ) -> Result<(), Rejection> {
        session.assuming(&world.commands(session.rules, literals), |session| {
            world.compared.iter().try_for_each(|&pair| self.check_comparison(session, world, pair))
        })
    }

    fn check_comparison(
        &self,
        session: &mut Session<'_>,
        world: &World,
        (first, second): (Label, Label),
    ) -> Result<(), Rejection> {
        let rules = session.rules;
        for &table in &self.same_tables {
            let differs = differs(session, table, first, second)?;
            session.show(&format!("the table {table} is the same on both sides"), &differs)?;
        }
        let is_settled = |predicate: Predicate| {
            rules.tables_read(predicate).all(|table| self.same_tables.contains(&table))
        };
        let inclusions = |from, to| {
            varying(rules).into_iter().map(move |predicate| Fact::within(predicate, from, to))
        };
        let backwards = inclusions(second, first)
            .filter(|fact| !world.is_ordered || is_settled(fact.predicate));
        let stage = Stage {
            world,
            facts: inclusions(first, second).chain(backwards).collect(),
            known: self.known(world, self.lemmas.len()),
            names: self.names,
            spare: self.spare,
        };
        let mut open = stage.facts.iter().filter(|fact| {
            !is_settled(fact.predicate) && (fact.label == first || !world.is_symmetric)
        });
        open.try_for_each(|fact| stage.require(session, fact))
    }
}

/// The commands that say that `table` differs somewhere between two assertions.
pub fn differs(
    session: &Session<'_>,
    table: Word,
    first: Label,
    second: Label,
) -> Result<String, Rejection> {
    let Some((_, declared)) = session.rules.tables().iter().find(|(name, _)| *name == table) else {
        return Err(Rejection::Invalid(format!("there is no table {table}")));
    };
    let keys = text::numbered("s.", declared.keys.len());
    let [first, second] = [first, second].map(|label| Tables::read(label, table, &keys));
    Ok(text::constants(&keys) + &text::assert(&text::not(&text::equal(&first, &second))))
}
