//! Finds the parts of a state that are copies of one another, each with private names of its own.
//!
//! A *molecule* is a group of components joined by private names. Swapping two equal molecules
//! leaves the state as it is, so a step that involves a later copy is, up to renaming, one that
//! involves an earlier copy.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::components::Part;
use super::labelling::connected;
use super::{ComponentId, Components};
use crate::model::Name;

impl Components {
    /// For each component, how many molecules equal to its own come before that one.
    pub(super) fn twin_ranks(&mut self, state: &[ComponentId]) -> Vec<u32> {
        let part: Part = state.iter().copied().filter(|&id| self.has_private_names(id)).collect();
        if self.twins.get(&part).is_none() {
            self.twins.insert(&part, &self.rank_molecules(&part));
        }
        let mut ranks = self.twins.get(&part).into_iter().flatten().copied();
        let rank = |&id: &ComponentId| if self.has_private_names(id) { ranks.next() } else { None };
        state.iter().map(rank).map(Option::unwrap_or_default).collect()
    }

    fn rank_molecules(&self, state: &[ComponentId]) -> Vec<u32> {
        let (vertices, edges) = self.hypergraph(&[state], |name| matches!(name, Name::Private(_)));
        let mut molecules =
            connected(&(0..vertices.len()).collect_vec(), &edges.iter().collect_vec());
        let mut ranks = vec![0; state.len()];
        if molecules.len() == 1 {
            return ranks;
        }
        molecules.sort_by_key(|(names, _)| names[0]);
        let mut seen = FxHashMap::<_, u32>::default();
        for (names, members) in &molecules {
            let within = |name: Name| {
                let index = vertices
                    .binary_search(&(0, name))
                    .ok()
                    .and_then(|vertex| names.binary_search(&vertex).ok());
                index.map_or(name, |index| Name::Local(index as u32))
            };
            let pattern = |id: ComponentId| {
                (self.shape(id), self.generated_names(id).iter().copied().map(within).collect_vec())
            };
            let earlier = seen
                .entry(
                    members.iter().map(|edge| pattern(state[edge.position])).sorted().collect_vec(),
                )
                .or_default();
            members.iter().for_each(|edge| ranks[edge.position] = *earlier);
            *earlier += 1;
        }
        ranks
    }
}
