//! Numbered states, packed into one arena.

use hashbrown::HashTable;

use super::ComponentId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub u32);

impl StateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct StateSet {
    arena: Vec<ComponentId>,
    /// State `i` is `arena[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
    /// With each state its hash, so that growing the table need not read the arena.
    table: HashTable<(StateId, u32)>,
}

impl Default for StateSet {
    fn default() -> Self {
        Self { arena: Vec::new(), bounds: vec![0], table: HashTable::new() }
    }
}

impl StateSet {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of components in all states together.
    pub fn volume(&self) -> usize {
        self.arena.len()
    }

    pub fn get(&self, id: StateId) -> &[ComponentId] {
        &self.arena[self.bounds[id.index()]..self.bounds[id.index() + 1]]
    }

    pub fn find(&self, state: &[ComponentId]) -> Option<StateId> {
        self.find_hashed(state, hash(state))
    }

    /// The state's number, and whether it is new.
    pub fn insert(&mut self, state: &[ComponentId]) -> (StateId, bool) {
        let hash = hash(state);
        if let Some(known) = self.find_hashed(state, hash) {
            return (known, false);
        }
        let id =
            StateId(u32::try_from(self.len()).expect("memory runs out before state numbers do"));
        self.arena.extend_from_slice(state);
        self.bounds.push(self.arena.len());
        self.table.insert_unique(spread(hash), (id, hash), |&(_, hash)| spread(hash));
        (id, true)
    }

    fn find_hashed(&self, state: &[ComponentId], hash: u32) -> Option<StateId> {
        let found =
            self.table.find(spread(hash), |&(id, other)| other == hash && self.get(id) == state);
        found.map(|&(id, _)| id)
    }
}

fn hash(state: &[ComponentId]) -> u32 {
    let fold =
        |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let words = state
        .chunks(2)
        .map(|pair| u64::from(pair[0].0) << 32 | pair.get(1).map_or(0, |id| u64::from(id.0) + 1));
    (fold(words.fold(1, fold), 0) >> 32) as u32
}

/// The table takes its slot from the low bits and a tag from the high ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
