//! The keys that lookups are timed on.
//!
//! A fixed set of keys would be either small, so that it reaches only part of a large structure and a branch
//! predictor learns it, or large, so that it pushes that structure out of the caches. So keys are made off
//! the clock, a block at a time, and none comes twice.

use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64;

/// The most keys between two readings of the clock. They fit a core's own cache many times over, and the
/// clock's own time is under 1% of theirs.
const BLOCK: usize = 2048;

/// A key. Its length is not known at compile time, as it is not in a server.
pub type Key<'a> = &'a [u8];

/// An endless supply of keys, and of ready hashes.
#[derive(Clone, Debug)]
pub struct KeySet {
    /// The user's keys, which are taken in a cycle. Without them, keys are generated.
    given: Option<Arc<[Box<[u8]>]>>,
    /// How many of those the user gave. The rest repeat them, to fill a block.
    given_count: usize,
    /// A block of generated keys, end to end. Thousands of small allocations would change how fast the allocator
    /// is for a crate that allocates in its lookup.
    block: Vec<u8>,
    hashes: Vec<u64>,
    /// How many keys have been taken.
    pub(crate) taken: usize,
}

impl Default for KeySet {
    /// Generated keys of 16 bytes.
    fn default() -> Self {
        Self::of_length(16)
    }
}

impl KeySet {
    /// Generated keys of at least 8 bytes: a shared prefix, and then eight random characters.
    pub(crate) fn of_length(length: usize) -> Self {
        let key: Vec<u8> = "/assets/".bytes().cycle().take(length).collect();
        let (block, hashes) = (key.repeat(BLOCK), vec![0; BLOCK]);
        Self { given: None, given_count: 0, block, hashes, taken: 0 }
    }

    /// A user's keys, or `None` if there are none. A few are repeated, so that loops stay long.
    pub fn new(keys: Vec<Box<[u8]>>) -> Option<Self> {
        let given = keys.iter().cycle().take(keys.len().next_multiple_of(BLOCK)).cloned();
        let (given, given_count) = (Some(given.collect()), keys.len());
        (given_count > 0).then(|| Self { given, given_count, ..Self::default() })
    }

    /// Takes the next keys from another set. The count goes on, so that they are not the keys that have just
    /// brought their cache lines in.
    pub(crate) fn go_on_with(&mut self, other: Self) {
        *self = Self { taken: self.taken, ..other };
    }

    /// The user's keys, or none if keys are generated.
    pub(crate) fn given(&self) -> &[Box<[u8]>] {
        &self.given.as_deref().unwrap_or_default()[..self.given_count]
    }

    /// The next keys, up to `most` or a block of them, and as many random hashes.
    pub fn take(&mut self, most: usize) -> (Vec<Key<'_>>, &[u64]) {
        let (first, count) = (self.taken, most.min(BLOCK - self.taken % BLOCK));
        self.taken += count;
        let hashes = &mut self.hashes[..count];
        for (hash, number) in hashes.iter_mut().zip(first as u64..) {
            *hash = xxh3_64(&number.to_le_bytes());
        }
        if let Some(given) = &self.given {
            let keys = given[first % given.len()..][..count].iter();
            return (keys.map(|key| &key[..]).collect(), hashes);
        }
        let length = self.block.len() / BLOCK;
        for (key, hash) in self.block.chunks_exact_mut(length).zip(&*hashes) {
            // Six bits of each byte choose one of the 64 characters from `0` on.
            let characters = (hash & 0x3f3f_3f3f_3f3f_3f3f) + 0x3030_3030_3030_3030;
            key.last_chunk_mut().into_iter().for_each(|end| *end = characters.to_le_bytes());
        }
        (self.block.chunks_exact(length).take(count).collect(), hashes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first(mut keys: KeySet, count: usize) -> Vec<Box<[u8]>> {
        let mut taken = Vec::new();
        while taken.len() < count {
            taken.extend(keys.take(777.min(count - taken.len())).0.into_iter().map(Box::from));
        }
        taken
    }

    #[test]
    fn generated_keys_are_text_that_never_repeats_and_given_keys_come_in_a_cycle() {
        for length in [8, 16, 200] {
            let keys =
                std::collections::BTreeSet::from_iter(first(KeySet::of_length(length), 50_000));
            assert_eq!(keys.len(), 50_000);
            assert!(
                keys.iter().all(|key| key.len() == length && key.iter().all(u8::is_ascii_graphic))
            );
        }
        let given = Vec::from_iter((0..2 * BLOCK).map(|key| Box::from(key.to_le_bytes())));
        assert_eq!(
            first(KeySet::new(given.clone()).unwrap(), 4 * BLOCK),
            [&given[..], &given].concat()
        );
    }
}
