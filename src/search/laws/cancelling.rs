//! Guesses at what two agents differ in, by taking away the context that they share.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::matching::{Bindings, Fuel, match_atom};
use crate::kernel::Context;
use crate::kernel::laws::canonical::{Atom, Level, Normaliser, Rearrangement, is_local};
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

    /// Pairs whose bisimilarity would give that of the sides, the boldest first. All their names
    /// are spelt. A shared replication may be what hides the difference, so the later ones keep it.
    pub fn remainders(&self, fuel: &mut Fuel) -> Result<Vec<(Agent, Agent)>, Undecided> {
        let is_finite = |atom: &Atom| atom.replicated().is_none();
        let (bindings, twins) = self.pair_atoms(fuel);
        let finite_twins = twins
            .iter()
            .copied()
            .filter(|twin| is_finite(&self.levels[0].atoms[twin[0]]))
            .collect_vec();
        let pairs = [
            self.without_atoms(&bindings, &twins)?,
            self.without_molecules(|_| true)?,
            self.without_atoms(&bindings, &finite_twins)?,
            self.without_molecules(|molecule| molecule.atoms.iter().all(is_finite))?,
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

    /// Pairs up the sides' outermost restricted names, and the atoms that then are the same.
    fn pair_atoms(&self, fuel: &mut Fuel) -> (Bindings, Vec<[usize; 2]>) {
        let [left, right] = &self.levels;
        let mut bindings: Bindings = self.names.iter().map(|&name| (name, name.into())).collect();
        let (mut ours, mut theirs) =
            ((0..left.atoms.len()).collect_vec(), (0..right.atoms.len()).collect_vec());
        let unpaired = |index: usize, bindings: &Bindings| {
            left.atoms[index].free.iter().filter(|name| !bindings.contains_key(name)).count()
        };
        let mut twins = Vec::new();
        // An atom that the names paired so far pin down is the least likely to be paired wrongly.
        while let Some(next) = ours.iter().position_min_by_key(|&index| unpaired(index, &bindings))
        {
            let index = ours.remove(next);
            let twin = theirs.iter().enumerate().find_map(|(position, &other)| {
                let mut ways = match_atom(&left.atoms[index], &right.atoms[other], &bindings, fuel)
                    .into_iter();
                Some((position, ways.find(|way| self.pairs_names(way))?))
            });
            if let Some((position, way)) = twin {
                twins.push([index, theirs.remove(position)]);
                bindings = way;
            }
        }
        bindings.retain(|name, _| left.names.contains(name));
        (bindings, twins)
    }

    /// Without `twins`. The paired names are then part of the context, and free in what is left.
    fn without_atoms(
        &self,
        paired: &Bindings,
        twins: &[[usize; 2]],
    ) -> Result<(Agent, Agent), Undecided> {
        let is_paired =
            |name: &Name| paired.iter().any(|(own, image)| own == name || image.mentions(*name));
        let [left, right] = [0, 1].map(|side| {
            let level = &self.levels[side];
            let kept = (0..level.atoms.len())
                .filter(|&index| twins.iter().all(|twin| twin[side] != index));
            let shared = level.names.iter().copied().filter(is_paired).collect();
            self.normaliser.ordered_agent(level.select(&kept.collect_vec(), &shared))
        });
        Ok((left?.substitute(&|name| paired.get(&name).cloned()), right?))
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
