//! The sets in which a walk remembers nodes and zones.

/// The number of indexes that a [`Seen`] holds without allocating.
pub(super) const INLINE: usize = 8;

pub(super) trait Set {
    fn contains(&self, index: usize) -> bool;

    /// Returns whether `index` is new.
    fn insert(&mut self, index: usize) -> bool;
}

/// A bit for each index.
impl Set for [u64] {
    #[inline(always)]
    fn contains(&self, index: usize) -> bool {
        self.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    #[inline(always)]
    fn insert(&mut self, index: usize) -> bool {
        let new = !Set::contains(self, index);
        self[index / 64] |= 1 << (index % 64);
        new
    }
}

/// A set of indexes that stays on the stack while it is small.
#[derive(Clone, Debug, Default)]
pub(super) struct Seen {
    len: usize,
    first: [u32; INLINE],
    rest: Vec<u64>,
}

impl Seen {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }
}

impl Set for Seen {
    #[inline]
    fn contains(&self, index: usize) -> bool {
        self.first[..self.len.min(INLINE)].contains(&(index as u32))
            || Set::contains(&self.rest[..], index)
    }

    #[inline]
    fn insert(&mut self, index: usize) -> bool {
        if self.contains(index) {
            return false;
        }
        if let Some(slot) = self.first.get_mut(self.len) {
            *slot = index as u32;
        } else {
            self.rest.resize(self.rest.len().max(index / 64 + 1), 0);
            Set::insert(&mut self.rest[..], index);
        }
        self.len += 1;
        true
    }
}
