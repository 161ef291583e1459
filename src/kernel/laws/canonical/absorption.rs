//! `P | !P` becomes `!P`.
//!
//! A level is a multiset of molecules, and each replication that it has, or can unfold, adds or
//! removes its body's. A molecule is *spare* if some body is that molecule and other spare ones:
//! then it can come and go at will. The rest of a body is its *core*. Removing spare molecules and
//! whole cores is always sound. The result is canonical too, unless two cores overlap, or a body
//! holds a replication on its own restricted names, which makes each copy a new supplier.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Normaliser;
use super::level::{Atom, Level};
use crate::limits::Undecided;
use crate::model::{Agent, Name};

/// How often each molecule occurs, by its canonical form.
type Molecules = IndexMap<Agent, usize, FxBuildHasher>;

/// What one replication can absorb.
struct Supplier {
    /// The names that copies share with the replication.
    shared: BTreeSet<Name>,
    molecules: Molecules,
    /// How many atoms those molecules have.
    widths: FxHashSet<usize>,
}

#[derive(Default)]
struct Suppliers {
    by_replication: IndexMap<Agent, Supplier, FxBuildHasher>,
    /// Whether absorbing a copy can take a supplier away.
    are_transient: bool,
}

impl Normaliser<'_> {
    /// Absorbs copies at every depth, and says whether the result is canonical.
    pub(super) fn absorb(&self, level: &mut Level) -> Result<bool, Undecided> {
        let mut is_canonical = true;
        for part in level.atoms.iter_mut().flat_map(|atom| &mut atom.parts) {
            is_canonical &= self.absorb(part)?;
        }
        'again: loop {
            let mut suppliers = Suppliers::default();
            level.atoms.iter().try_for_each(|atom| self.add_supplier(atom, &mut suppliers))?;
            let cores_are_apart = suppliers.reduce_to_cores();
            for supplier in suppliers.by_replication.values() {
                if self.remove_copies(level, supplier)? && suppliers.are_transient {
                    continue 'again;
                }
            }
            return Ok(is_canonical && cores_are_apart && !suppliers.are_transient);
        }
    }

    fn add_supplier(&self, atom: &Atom, suppliers: &mut Suppliers) -> Result<(), Undecided> {
        let Some(body) = atom.replicated() else { return Ok(()) };
        let replication =
            self.ordered_agent(Level { names: Vec::new(), atoms: vec![atom.clone()] })?;
        if suppliers.by_replication.contains_key(&replication) {
            return Ok(());
        }
        let mut supplier = Supplier {
            shared: atom.free.clone(),
            molecules: Molecules::default(),
            widths: FxHashSet::default(),
        };
        for indices in body.molecules(&supplier.shared) {
            let molecule = body.select(&indices, &supplier.shared);
            if molecule.names.is_empty() {
                molecule.atoms.iter().try_for_each(|atom| self.add_supplier(atom, suppliers))?;
            } else {
                suppliers.are_transient |=
                    molecule.atoms.iter().any(|atom| atom.replicated().is_some());
            }
            supplier.widths.insert(indices.len());
            *supplier.molecules.entry(self.ordered_agent(molecule)?).or_default() += 1;
        }
        suppliers.by_replication.insert(replication, supplier);
        Ok(())
    }

    /// Removes the supplier's molecules as often as all of them are there; says whether they were.
    fn remove_copies(&self, level: &mut Level, supplier: &Supplier) -> Result<bool, Undecided> {
        let mut present = FxHashMap::<Agent, Vec<Vec<usize>>>::default();
        for indices in level.molecules(&supplier.shared) {
            if supplier.widths.contains(&indices.len()) {
                let molecule = self.ordered_agent(level.select(&indices, &supplier.shared))?;
                present.entry(molecule).or_default().push(indices);
            }
        }
        let occurrences = |molecule| present.get(molecule).map_or(&[][..], |found| found);
        let wanted = || supplier.molecules.iter();
        let copies = wanted()
            .map(|(molecule, count)| occurrences(molecule).len() / count)
            .min()
            .unwrap_or(0);
        if copies == 0 {
            return Ok(false);
        }
        let removed: FxHashSet<usize> = wanted()
            .flat_map(|(molecule, count)| occurrences(molecule)[..copies * count].concat())
            .collect();
        let kept = (0..level.atoms.len()).filter(|index| !removed.contains(index)).collect_vec();
        *level = level.select(&kept, &BTreeSet::new());
        Ok(true)
    }
}

impl Suppliers {
    /// Leaves each supplier one spare molecule, or its core. Says whether the cores are apart.
    fn reduce_to_cores(&mut self) -> bool {
        let mut pending: Vec<&mut Supplier> = self.by_replication.values_mut().collect();
        while let Some(single) =
            pending.iter().position(|supplier| supplier.molecules.values().sum::<usize>() == 1)
        {
            let spare = &pending.remove(single).molecules;
            for supplier in &mut pending {
                supplier.molecules.retain(|molecule, _| !spare.contains_key(molecule));
            }
        }
        pending.iter().array_combinations().all(|[one, other]| {
            one.molecules == other.molecules
                || !one.molecules.keys().any(|molecule| other.molecules.contains_key(molecule))
        })
    }
}
