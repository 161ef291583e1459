//! Numbered states, packed into one arena.
//!
//! Nearly all the time of a look-up is spent waiting for memory. The table is our own so that
//! `warm` can have many look-ups wait together, which a library's table does not allow.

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
pub struct Hashed<'a>(&'a [ComponentId], u32);

impl<'a> From<&'a [ComponentId]> for Hashed<'a> {
    fn from(state: &'a [ComponentId]) -> Self {
        let fold = |hash: u64, word: u64| {
            (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let words = state.chunks(2).map(|pair| {
            u64::from(pair[0].0) << 32 | pair.get(1).map_or(0, |id| u64::from(id.0) + 1)
        });
        Self(state, (fold(words.fold(1, fold), 0) >> 32) as u32)
    }
}

impl Default for StateSet {
    fn default() -> Self {
        Self { arena: Vec::new(), bounds: vec![0], slots: vec![EMPTY; 16] }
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
        self.probe(state.into()).ok()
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
        let id =
            StateId(u32::try_from(self.len()).expect("memory runs out before state numbers do"));
        self.arena.extend_from_slice(state.0);
        self.bounds.push(self.arena.len());
        self.slots[vacant] = Slot { hash: state.1, id };
        if 2 * self.len() > self.slots.len() {
            self.grow();
        }
        (id, true)
    }

    /// Reads the slots at which looking up `states` will start, so that they are in the cache.
    pub fn warm(&self, states: &[Hashed<'_>]) {
        let slots = states.iter().map(|state| self.slots[self.wrap(state.1 as usize)]);
        std::hint::black_box(slots.fold(0, |bits, slot| bits ^ slot.hash));
    }

    fn wrap(&self, index: usize) -> usize {
        index & (self.slots.len() - 1)
    }

    /// The state's number, or else the slot that it would take.
    fn probe(&self, Hashed(state, hash): Hashed<'_>) -> Result<StateId, usize> {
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
