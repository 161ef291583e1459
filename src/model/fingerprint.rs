//! A hash that is the same on every machine. Canonical forms sort by it; equality never rests on it.

use std::hash::{Hash, Hasher};

pub fn fingerprint(value: &(impl Hash + ?Sized)) -> u64 {
    let mut hasher = Stable(0);
    value.hash(&mut hasher);
    hasher.finish()
}

/// Folds `value` into `state`, with the finaliser of SplitMix64.
pub const fn mix(state: u64, value: u64) -> u64 {
    let mut bits = (state.rotate_left(23) ^ value).wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// Widens every integer, so that neither word size nor byte order shows.
struct Stable(u64);

impl Hasher for Stable {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u32(&mut self, value: u32) {
        self.write_u64(value.into());
    }

    fn write_u64(&mut self, value: u64) {
        self.0 = mix(self.0, value);
    }

    fn write_usize(&mut self, value: usize) {
        self.write_u64(value as u64);
    }
}
