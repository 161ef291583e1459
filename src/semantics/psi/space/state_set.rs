//! Numbered states, packed into one arena.
//!
//! Nearly all the time of a look-up is spent waiting for memory. The table is our own so that
//! `warm` can have many look-ups wait together, which a library's table does not allow.

use rayon::prelude::*;

use super::ComponentId;
use crate::limits::in_parallel;

/// So many look-ups wait together.
const WARMED: usize = 128;
/// Fewer states are not worth waking a thread for.
const PARALLEL_STATES: usize = 1 << 14;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub u32);

impl StateId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct StateList {
    arena: Vec<ComponentId>,
    /// State `i` is `arena[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
}

/// A list without repetitions, in which a state can be looked up.
#[derive(Clone, Debug)]
pub struct StateSet {
    list: StateList,
    /// Probed linearly; a power of two, and at most half full.
    slots: Vec<Slot>,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    hash: u32,
    id: StateId,
}

const EMPTY: Slot = Slot { hash: 0, id: StateId(u32::MAX) };

/// A state with its hash.
#[derive(Clone, Copy, Debug)]
pub struct Hashed<'a> {
    pub state: &'a [ComponentId],
    pub hash: u32,
}

impl<'a> From<&'a [ComponentId]> for Hashed<'a> {
    fn from(state: &'a [ComponentId]) -> Self {
        let fold = |hash: u64, word: u64| {
            (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let words = state.chunks(2).map(|pair| {
            u64::from(pair[0].0) << 32 | pair.get(1).map_or(0, |id| u64::from(id.0) + 1)
        });
        Self { state, hash: (fold(words.fold(1, fold), 0) >> 32) as u32 }
    }
}

impl Default for StateList {
    fn default() -> Self {
        Self { arena: Vec::new(), bounds: vec![0] }
    }
}

impl StateList {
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
        &self.arena[self.span(id)]
    }

    /// Where a state's components stand among those of all states.
    pub fn span(&self, id: StateId) -> std::ops::Range<usize> {
        self.bounds[id.index()]..self.bounds[id.index() + 1]
    }

    pub fn push(&mut self, state: &[ComponentId]) -> StateId {
        let id = u32::try_from(self.len()).expect("memory runs out before state numbers do");
        self.arena.extend_from_slice(state);
        self.bounds.push(self.arena.len());
        StateId(id)
    }

    /// The states with these numbers, numbered from 0.
    pub fn copy_of(&self, numbers: std::ops::Range<usize>) -> Self {
        let (start, end) = (self.bounds[numbers.start], self.bounds[numbers.end]);
        let bounds = self.bounds[numbers.start..=numbers.end].iter().map(|bound| bound - start);
        Self { arena: self.arena[start..end].to_vec(), bounds: bounds.collect() }
    }
}

impl Default for StateSet {
    fn default() -> Self {
        Self { list: StateList::default(), slots: vec![EMPTY; 16] }
    }
}

impl std::ops::Deref for StateSet {
    type Target = StateList;

    fn deref(&self) -> &StateList {
        &self.list
    }
}

impl TryFrom<StateList> for StateSet {
    /// The first state that repeats an earlier one.
    type Error = StateId;

    fn try_from(list: StateList) -> Result<Self, StateId> {
        let hash = |id: u32| Hashed::from(list.get(StateId(id))).hash;
        let (ids, size) = (0..list.len() as u32, (2 * list.len()).max(16).next_power_of_two());
        let (hashes, slots): (Vec<u32>, Vec<Slot>) = if ids.len() < PARALLEL_STATES {
            (ids.map(hash).collect(), vec![EMPTY; size])
        } else {
            in_parallel(|| {
                rayon::join(|| ids.into_par_iter().map(hash).collect(), || vec![EMPTY; size])
            })
        };
        let (mut set, mut ids) = (Self { list, slots }, (0..).map(StateId));
        for hashes in hashes.chunks(WARMED) {
            set.warm_slots(hashes);
            for (&hash, id) in hashes.iter().zip(ids.by_ref()) {
                let vacant = set.probe(Hashed { state: set.get(id), hash }).err().ok_or(id)?;
                set.slots[vacant] = Slot { hash, id };
            }
        }
        Ok(set)
    }
}

impl StateSet {
    pub fn find(&self, state: &[ComponentId]) -> Option<StateId> {
        self.probe(state.into()).ok()
    }

    /// As `find` for each state, but sooner.
    pub fn find_all<'a>(
        &self,
        states: impl Iterator<Item = &'a [ComponentId]> + Clone,
    ) -> Vec<Option<StateId>> {
        let hashes: Vec<u32> = states.clone().map(|state| Hashed::from(state).hash).collect();
        self.warm(&hashes);
        states.zip(hashes).map(|(state, hash)| self.probe(Hashed { state, hash }).ok()).collect()
    }

    /// The state's number, and whether it is new.
    pub fn insert(&mut self, state: &[ComponentId]) -> (StateId, bool) {
        self.insert_hashed(state.into())
    }

    pub fn insert_hashed(&mut self, state: Hashed<'_>) -> (StateId, bool) {
        let vacant = match self.probe(state) {
            Ok(known) => return (known, false),
            Err(vacant) => vacant,
        };
        let id = self.list.push(state.state);
        self.slots[vacant] = Slot { hash: state.hash, id };
        if 2 * self.len() > self.slots.len() {
            self.grow();
        }
        (id, true)
    }

    /// Reads what looking up states with these hashes will read, so that it is in the cache.
    pub fn warm(&self, hashes: &[u32]) {
        self.warm_slots(hashes);
        let likely = |&hash: &u32| {
            let slot = self.slots[self.wrap(hash as usize)];
            // Any other slot reads state 0, as a branch would hold up the reads after it.
            let start = self.bounds.get(slot.id.index() * usize::from(slot.hash == hash))?;
            self.arena.get(*start)
        };
        std::hint::black_box(hashes.iter().filter_map(likely).fold(0, |bits, id| bits ^ id.0));
    }

    fn warm_slots(&self, hashes: &[u32]) {
        let slots = hashes.iter().map(|&hash| self.slots[self.wrap(hash as usize)]);
        std::hint::black_box(slots.fold(0, |bits, slot| bits ^ slot.hash));
    }

    fn wrap(&self, index: usize) -> usize {
        index & (self.slots.len() - 1)
    }

    /// The state's number, or else the slot that it would take.
    fn probe(&self, Hashed { state, hash }: Hashed<'_>) -> Result<StateId, usize> {
        let mut index = self.wrap(hash as usize);
        loop {
            match self.slots[index] {
                slot if slot.id == EMPTY.id => return Err(index),
                slot if slot.hash == hash && self.get(slot.id) == state => return Ok(slot.id),
                _ => index = self.wrap(index + 1),
            }
        }
    }

    fn grow(&mut self) {
        let larger = vec![EMPTY; 2 * self.slots.len()];
        for slot in std::mem::replace(&mut self.slots, larger)
            .into_iter()
            .filter(|slot| slot.id != EMPTY.id)
        {
            let mut index = self.wrap(slot.hash as usize);
            while self.slots[index].id != EMPTY.id {
                index = self.wrap(index + 1);
            }
            self.slots[index] = slot;
        }
    }
}
