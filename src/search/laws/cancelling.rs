//! Guesses at what two agents differ in, by taking away the context that they share.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::matching::{Bindings, Fuel, match_atom};
use crate::kernel::Context;
use crate::kernel::laws::canonical::{Level, Normaliser, Rearrangement, is_local};
use crate::kernel::laws::parts::{size, unused_name};
use crate::limits::Undecided;
use crate::model::{Agent, Name, Term};

/// Two closed agents, taken apart.
pub struct Sides<'a> {
    normaliser: Normaliser<'a>,
    levels: [Level; 2],
    names: Vec<Name>,
}

impl<'a> Sides<'a> {
    pub fn new(context: Context<'a>, left: &Agent, right: &Agent) -> Result<Self, Undecided> {
        let mut normaliser = Normaliser::new(context);
        let levels = [
            normaliser.level(left, Rearrangement::Restriction)?,
            normaliser.level(right, Rearrangement::Restriction)?,
        ];
        Ok(Self { normaliser, levels, names: [left.names(), right.names()].concat() })
    }

    /// The size of the molecules that only one side has.
    pub fn distance(&self) -> Result<usize, Undecided> {
        let (left, right) = self.without_molecules(|_| true)?;
        Ok(size(&left) + size(&right))
    }

    /// Pairs whose bisimilarity would give that of the sides, the boldest first. All their names are spelt.
    pub fn remainders(&self, fuel: &mut Fuel) -> Result<Vec<(Agent, Agent)>, Undecided> {
        let is_finite =
            |molecule: &Level| molecule.atoms.iter().all(|atom| atom.replicated().is_none());
        let pairs = [
            self.without_atoms(fuel)?,
            self.without_molecules(|_| true)?,
            self.without_molecules(is_finite)?,
            self.without_molecules(|_| false)?,
        ];
        Ok(pairs
            .iter()
            .map(|pair| self.spell(pair))
            .filter(|(left, right)| left != right)
            .unique()
            .collect())
    }

    /// Without the molecules that both sides have, of those that `may_go`.
    fn without_molecules(
        &self,
        may_go: impl Fn(&Level) -> bool,
    ) -> Result<(Agent, Agent), Undecided> {
        let (none, mut kept) = (BTreeSet::new(), [Vec::new(), Vec::new()]);
        for (side, level) in self.levels.iter().enumerate() {
            for molecule in
                level.molecules(&none).iter().map(|indices| level.select(indices, &none))
            {
                let (may_go, molecule) =
                    (may_go(&molecule), self.normaliser.ordered_agent(molecule)?);
                match kept[1 - side].iter().position(|other| may_go && *other == molecule) {
                    Some(twin) => _ = kept[1 - side].remove(twin),
                    None => kept[side].push(molecule),
                }
            }
        }
        Ok(kept.map(|molecules| Agent::parallel(molecules.into_iter())).into())
    }

    /// Without the atoms that both sides have if restricted names are paired up. Those names are
    /// then part of the context, and free in what is left.
    fn without_atoms(&self, fuel: &mut Fuel) -> Result<(Agent, Agent), Undecided> {
        let [left, right] = &self.levels;
        let mut bindings: Bindings = self.names.iter().map(|&name| (name, name.into())).collect();
        let (mut pending, mut theirs) =
            ((0..left.atoms.len()).collect_vec(), (0..right.atoms.len()).collect_vec());
        let mut ours = Vec::new();
        // An atom that the names paired so far pin down is the least likely to be paired wrongly.
        while let Some(next) = pending.iter().position_min_by_key(|&index| {
            left.atoms[index].free.iter().filter(|name| !bindings.contains_key(name)).count()
        }) {
            let index = pending.remove(next);
            let twin = theirs.iter().enumerate().find_map(|(position, &other)| {
                let mut ways = match_atom(&left.atoms[index], &right.atoms[other], &bindings, fuel)
                    .into_iter();
                Some((position, ways.find(|way| self.pairs_names(way))?))
            });
            match twin {
                Some((position, way)) => (_, bindings) = (theirs.remove(position), way),
                None => ours.push(index),
            }
        }
        bindings.retain(|name, _| left.names.contains(name));
        let shared = right
            .names
            .iter()
            .copied()
            .filter(|&name| bindings.values().any(|image| image.mentions(name)))
            .collect();
        let left = self
            .normaliser
            .ordered_agent(left.select(&ours, &bindings.keys().copied().collect()))?;
        Ok((
            left.substitute(&|name| bindings.get(&name).cloned()),
            self.normaliser.ordered_agent(right.select(&theirs, &shared))?,
        ))
    }

    /// Whether the left's outermost restricted names go to different ones of the right's.
    fn pairs_names(&self, bindings: &Bindings) -> bool {
        let images = || self.levels[0].names.iter().filter_map(|name| bindings.get(name));
        images()
            .all(|image| matches!(image, Term::Name(name) if self.levels[1].names.contains(name)))
            && images().all_unique()
    }

    fn spell(&self, (left, right): &(Agent, Agent)) -> (Agent, Agent) {
        let (mut taken, mut spellings) = (self.names.clone(), BTreeMap::new());
        let mut spell = |name| {
            *spellings.entry(name).or_insert_with(|| {
                let stem = if is_local(name) { self.normaliser.hint(name).0.as_str() } else { "n" };
                taken.push(unused_name(stem, &taken));
                taken[taken.len() - 1]
            })
        };
        (left.rename_generated(&mut spell), right.rename_generated(&mut spell))
    }
}
