//! An agent's shadow: what is left when all restricted names are made one and restrictions go.
//!
//! Every law keeps the shadow, up to `|` and `!P == P | !P`, and those laws alone are decidable.
//! Two multisets of components are related just if they can unfold the same replications, and
//! differ by an integer combination of their bodies.

use std::collections::{BTreeMap, BTreeSet};

use dashu::base::{Abs, DivEuclid};
use dashu::integer::IBig;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::canonical::{Atom, Level, is_local};
use super::parts::replace_leaves;
use crate::limits::{Budget, Undecided};
use crate::model::{Agent, Name, Term};

/// How often each kind of component occurs. No count is 0.
type Counts = BTreeMap<usize, IBig>;

/// A level's shadow, in a form that is the same for all that the laws relate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shadow {
    /// The replications that it has or can unfold.
    replications: BTreeSet<usize>,
    /// Its components, modulo the bodies of those.
    balance: Counts,
}

/// Numbers the kinds of component. Only shadows of one caster can be compared.
pub struct Caster<'a> {
    budget: &'a Budget,
    kinds: IndexSet<(Agent, Vec<Shadow>), FxBuildHasher>,
    /// For each input variable, how many are bound outside it.
    variables: FxHashMap<Name, u32>,
    /// For each kind of replication, every kind of component that unfolding it can give.
    yields: FxHashMap<usize, BTreeSet<usize>>,
}

impl<'a> Caster<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self {
            budget,
            kinds: IndexSet::default(),
            variables: FxHashMap::default(),
            yields: FxHashMap::default(),
        }
    }

    /// The shadow of `level`. This also prunes from it, at every depth, each component that has the
    /// shadow of one that a replication beside it yields. What is left no unfolding changes.
    pub fn cast(&mut self, level: &mut Level) -> Result<Shadow, Undecided> {
        Ok(self.level(level, 0)?.0)
    }

    /// Also gives the kinds of component that the level has or can unfold.
    fn level(
        &mut self,
        level: &mut Level,
        depth: u32,
    ) -> Result<(Shadow, BTreeSet<usize>), Undecided> {
        let kinds = level.atoms.iter_mut().map(|atom| self.kind(atom, depth));
        let kinds = kinds.collect::<Result<Vec<usize>, Undecided>>()?;
        let mut reachable: BTreeSet<usize> =
            kinds.iter().filter_map(|kind| self.yields.get(kind)).flatten().copied().collect();
        let mut is_yielded = kinds.iter().map(|kind| reachable.contains(kind));
        level.atoms.retain(|_| is_yielded.next() == Some(false));
        reachable.extend(&kinds);

        let replications: BTreeSet<usize> =
            reachable.iter().copied().filter(|kind| self.yields.contains_key(kind)).collect();
        let mut lattice = Lattice::default();
        for &replication in &replications {
            self.budget.check()?;
            self.kinds[replication].1.iter().for_each(|body| lattice.add(body.balance.clone()));
        }
        let mut counts = Counts::new();
        kinds.iter().for_each(|&kind| *counts.entry(kind).or_default() += 1);
        Ok((Shadow { replications, balance: lattice.remainder(counts) }, reachable))
    }

    fn kind(&mut self, atom: &mut Atom, depth: u32) -> Result<usize, Undecided> {
        self.variables.extend(atom.variables.iter().copied().zip(depth..));
        let head = replace_leaves(&atom.head, &mut |leaf, _| match leaf {
            Term::Name(name) if is_local(*name) => Some(
                self.variables.get(name).map_or(Name::Local(0).into(), |&outer| Term::Var(outer)),
            ),
            _ => None,
        });
        let (mut shadows, mut reachable) = (Vec::new(), BTreeSet::new());
        for part in &mut atom.parts {
            let (shadow, kinds) = self.level(part, depth + atom.variables.len() as u32)?;
            shadows.push(shadow);
            reachable = kinds;
        }
        let kind = self.kinds.insert_full((head, shadows)).0;
        if atom.replicated().is_some() {
            self.yields.insert(kind, reachable);
        }
        Ok(kind)
    }
}

/// The integer combinations of some vectors, as rows in echelon form, by their first column.
#[derive(Default)]
struct Lattice(BTreeMap<usize, Counts>);

impl Lattice {
    /// Euclid's algorithm on the rows that start in one column.
    fn add(&mut self, mut vector: Counts) {
        while let Some((&column, first)) = vector.first_key_value() {
            let Some(row) = self.0.get_mut(&column) else {
                self.0.insert(column, vector);
                return;
            };
            if first.abs() < (&row[&column]).abs() {
                std::mem::swap(row, &mut vector);
            }
            reduce(&mut vector, row, column);
        }
    }

    /// The one vector of its class whose entry in each row's first column is least and not negative.
    fn remainder(&self, mut vector: Counts) -> Counts {
        self.0.iter().for_each(|(&column, row)| reduce(&mut vector, row, column));
        vector
    }
}

fn reduce(vector: &mut Counts, row: &Counts, column: usize) {
    let Some(quotient) = vector.get(&column).map(|count| count.div_euclid(&row[&column])) else {
        return;
    };
    row.iter().for_each(|(&kind, count)| *vector.entry(kind).or_default() -= &quotient * count);
    vector.retain(|_, count| !count.is_zero());
}
