//! Integer mixing. Placement depends on every bit of these functions.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// The `index`-th word, from 0, of SplitMix64 seeded with `seed`.
#[inline(always)]
pub(crate) fn word(seed: u64, index: u64) -> u64 {
    mix(seed.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15)))
}

/// SplitMix64's finaliser: one-to-one, and each input bit reaches each output bit.
#[inline(always)]
pub(crate) fn mix(z: u64) -> u64 {
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// Scales a hash to `0..size` by its high bits, without a division.
#[inline(always)]
pub(crate) fn scale(hash: u64, size: usize) -> usize {
    ((u128::from(hash) * size as u128) >> 64) as usize
}

/// The greatest hash that [`scale`] takes to `place`.
pub(crate) fn last_scaled_to(place: usize, size: usize) -> u64 {
    (((place as u128 + 1) << 64).div_ceil(size as u128) - 1) as u64
}

/// The first `count` keys of the sample that figures are drawn from: 16 random bytes each.
pub fn sample_keys(count: usize) -> impl ExactSizeIterator<Item = [u8; 16]> + Clone {
    (0..count).map(|key| {
        let half = |half: u64| u128::from(word(0, 2 * key as u64 + half));
        (half(1) << 64 | half(0)).to_le_bytes()
    })
}

/// A map that is cheap to hash into. It has no defence against flooding, so keep it to bounded
/// sizes or to keys of our own making.
pub(crate) type WordMap<V> = HashMap<u64, V, BuildHasherDefault<WordHasher>>;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WordHasher(u64);

impl Hasher for WordHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        self.0 = mix(self.0 ^ word);
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
