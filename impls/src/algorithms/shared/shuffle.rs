//! Keyed permutations of 2^b slots, cheap in both directions and in 32-bit lanes.
//! Placement depends on every bit of them.

use crate::KeyHash;
use crate::hashing::mix;

/// The key that selects one permutation.
pub(crate) type PermutationKey = [u32; 3];

const MULTIPLIERS: [u32; 3] = [0x21f0_aaad, 0x735a_2d97, 0x9e37_79b1];

const INVERSES: [u32; 3] = {
    let [first, second, third] = MULTIPLIERS;
    [inverse(first), inverse(second), inverse(third)]
};

/// The inverse of an odd number modulo 2^32. Each of Newton's steps doubles the bits that are right.
const fn inverse(odd: u32) -> u32 {
    let (mut inverse, mut bits) = (odd, 3);
    while bits < 32 {
        inverse = inverse.wrapping_mul(2_u32.wrapping_sub(odd.wrapping_mul(inverse)));
        bits *= 2;
    }
    inverse
}

pub(crate) fn keys_of(hash: KeyHash, name: &str) -> PermutationKey {
    let [first, second] = hash.word_pair(name).map(mix::mix);
    [first as u32, (first >> 32) as u32, second as u32]
}

/// The permutations of one number of slots.
///
/// A slot stands in the top b bits of a word, and goes through three odd multipliers with a fold of
/// the upper half onto the lower between them. The low bits of the first two keys carry into the
/// top, so a small table has more permutations than 3b bits could name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shuffle {
    /// 32 − b.
    spare: u32,
    /// b / 2, rounded up, which makes a fold its own inverse.
    half: u32,
}

impl Shuffle {
    /// For the least power of two, from 2 up, that has this many slots.
    pub(crate) fn covering(slots: usize) -> Self {
        let bits = slots.max(2).next_power_of_two().ilog2();
        Self { spare: 32 - bits, half: bits.div_ceil(2) }
    }

    #[inline(always)]
    pub(crate) fn slots(self) -> u32 {
        1 << (32 - self.spare)
    }

    #[inline(always)]
    fn top(self) -> u32 {
        u32::MAX << self.spare
    }

    #[inline(always)]
    fn fold(self, word: u32) -> u32 {
        (word ^ word >> self.half) & self.top()
    }

    /// The slot's rank in the permutation, in the top b bits, over a phase that depends on the keys alone.
    #[inline(always)]
    pub(crate) fn score(self, keys: PermutationKey, slot: u32) -> u32 {
        let word = (slot << self.spare ^ keys[0]).wrapping_mul(MULTIPLIERS[0]);
        let word = (self.fold(word) ^ keys[1]).wrapping_mul(MULTIPLIERS[1]);
        self.fold(word).wrapping_mul(MULTIPLIERS[2]).wrapping_add(keys[2])
    }

    /// The score of the slot that has this rank.
    #[inline(always)]
    pub(crate) fn score_of_rank(self, keys: PermutationKey, rank: u32) -> u32 {
        rank << self.spare | keys[2] & !self.top()
    }

    /// The slot that has this rank.
    #[inline(always)]
    pub(crate) fn slot(self, keys: PermutationKey, rank: u32) -> u32 {
        let undo = |word: u32, round: usize| {
            let carry = (keys[round] & !self.top()).wrapping_mul(MULTIPLIERS[round]) & self.top();
            self.fold(word).wrapping_sub(carry).wrapping_mul(INVERSES[round])
                ^ keys[round] & self.top()
        };
        let word = (rank << self.spare).wrapping_sub(keys[2] & self.top());
        undo(undo(word.wrapping_mul(INVERSES[2]), 1), 0) >> self.spare
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slot_and_its_rank_undo_each_other_at_every_size() {
        for bits in 1..=26 {
            let shuffle = Shuffle::covering(1 << bits);
            let keys = keys_of(KeyHash::XXH3, &format!("node-{bits}"));
            for rank in (0..shuffle.slots()).step_by(1 + (1 << bits) / 4099) {
                let slot = shuffle.slot(keys, rank);
                assert!(slot < shuffle.slots());
                assert_eq!(shuffle.score(keys, slot), shuffle.score_of_rank(keys, rank));
            }
        }
    }
}
