//! What a scheme gives `Health` so that lookups stay at one load while nodes are down.

use std::sync::atomic::Ordering::Relaxed;

use super::{Candidates, Cursor, shortcuts};
use crate::hashing::mix;
use crate::support::sync::{AtomicU8, AtomicU16, AtomicU32};

/// A scheme that can keep the start of each slot's preference order as nodes are marked. It is no part of the
/// public interface. The numbers that go with the rows are the scheme's own notes on them.
#[doc(hidden)]
pub trait OutageRows {
    /// The rows while every node is up.
    fn healthy(&self) -> (AtomicRows, Vec<f64>);

    /// Brings the rows up to date after the nodes in `marked` have gone down or come up, and returns whether
    /// it could.
    fn update(
        &self,
        rows: (&AtomicRows, &mut Vec<f64>),
        is_down: &[bool],
        marked: &[usize],
    ) -> bool;
}

/// An algorithm whose candidates for a key depend on that key's slot alone, as Maglev's do.
pub(crate) trait OrderBySlot: Candidates {
    /// The number of slots, to which a hash is scaled.
    fn slots(&self) -> usize;
}

/// A slot's fallback node depends on the slot alone too, if a short walk finds it. For the other slots the rows
/// hold no answer, and a lookup searches.
impl<T: OrderBySlot> OutageRows for T {
    fn healthy(&self) -> (AtomicRows, Vec<f64>) {
        let owner = |hash: u64| self.candidate(hash, &mut Cursor::default()).unwrap_or_default();
        let owners = hash_of_each(self.slots()).map(owner);
        (AtomicRows::new((self.slots(), 1), self.members().len(), owners), Vec::new())
    }

    fn update(
        &self,
        (rows, _): (&AtomicRows, &mut Vec<f64>),
        is_down: &[bool],
        marked: &[usize],
    ) -> bool {
        let any_came_up = marked.iter().any(|&index| !is_down[index]);
        for (slot, hash) in hash_of_each(self.slots()).enumerate() {
            let held = rows.cell(slot);
            let is_fallback = || self.candidate(hash, &mut Cursor::default()) != Some(held);
            if is_down.get(held).is_none_or(|&down| down) || any_came_up && is_fallback() {
                let found = shortcuts::first_of_short_walk(self, hash, |index| !is_down[index]);
                rows.store(slot, &[found.unwrap_or(is_down.len())]);
            }
        }
        true
    }
}

/// A hash from the middle of each slot, in order.
fn hash_of_each(slots: usize) -> impl Iterator<Item = u64> {
    let width = u64::MAX / slots as u64;
    (0..slots as u64).map(move |slot| slot * width + width / 2)
}

/// A row of nodes' indexes for each slot, which one thread writes while others read.
///
/// If a row has more than one node, the cells start with a copy of each row's first. An owner that is
/// no node's index means that the slot has no answer.
pub struct AtomicRows {
    slots: usize,
    depth: usize,
    /// The cell at which the rows start.
    start: usize,
    // Only one of these holds anything.
    bytes: Box<[AtomicU8]>,
    halves: Box<[AtomicU16]>,
    words: Box<[AtomicU32]>,
}

impl AtomicRows {
    /// Takes the cells, which are indexes below `nodes`.
    #[inline(always)]
    pub(crate) fn new(
        (slots, depth): (usize, usize),
        nodes: usize,
        cells: impl Iterator<Item = usize>,
    ) -> Self {
        let (mut bytes, mut halves, mut words) = Default::default();
        match nodes {
            ..=0xff => bytes = cells.map(|cell| AtomicU8::new(cell as u8)).collect(),
            0x100..=0xffff => halves = cells.map(|cell| AtomicU16::new(cell as u16)).collect(),
            _ => words = cells.map(|cell| AtomicU32::new(cell as u32)).collect(),
        }
        Self { slots, depth, start: if depth > 1 { slots } else { 0 }, bytes, halves, words }
    }

    #[inline(always)]
    fn get(&self, at: usize) -> Option<usize> {
        match (self.bytes.get(at), self.halves.get(at)) {
            (Some(cell), _) => Some(cell.load(Relaxed).into()),
            (_, Some(cell)) => Some(cell.load(Relaxed).into()),
            _ => self.words.get(at).map(|cell| cell.load(Relaxed) as usize),
        }
    }

    #[inline(always)]
    fn set(&self, at: usize, index: usize) {
        match (self.bytes.get(at), self.halves.get(at)) {
            (Some(cell), _) => cell.store(index as u8, Relaxed),
            (_, Some(cell)) => cell.store(index as u16, Relaxed),
            _ => self.words[at].store(index as u32, Relaxed),
        }
    }

    /// The first cell of a hash's row, which is no node's index if the slot has no answer.
    #[inline(always)]
    pub(crate) fn owner(&self, hash: u64) -> Option<usize> {
        self.get(mix::scale(hash, self.slots))
    }

    /// One node of a hash's row, if rows have more than one.
    pub(crate) fn replica(&self, hash: u64, column: usize) -> Option<usize> {
        let at = mix::scale(hash, self.slots) * self.depth + column;
        (self.depth > 1 && column < self.depth).then(|| self.cell(at))
    }

    /// Fills `indexes` with the start of a hash's row, if rows have more than one node and are that long.
    #[inline(always)]
    pub(crate) fn copy_row(&self, hash: u64, indexes: &mut [usize]) -> bool {
        if self.depth < indexes.len().max(2) {
            return false;
        }
        let first = self.slots + mix::scale(hash, self.slots) * self.depth;
        let (cells, copy) = (first..first + indexes.len(), indexes.iter_mut());
        if let Some(row) = self.bytes.get(cells.clone()) {
            copy.zip(row).for_each(|(index, cell)| *index = cell.load(Relaxed).into());
        } else if let Some(row) = self.halves.get(cells.clone()) {
            copy.zip(row).for_each(|(index, cell)| *index = cell.load(Relaxed).into());
        } else if let Some(row) = self.words.get(cells) {
            copy.zip(row).for_each(|(index, cell)| *index = cell.load(Relaxed) as usize);
        }
        true
    }

    /// Cell `slot × depth + column`.
    #[inline(always)]
    pub(crate) fn cell(&self, at: usize) -> usize {
        self.get(self.start + at).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn store(&self, slot: usize, row: &[usize]) {
        for (column, &index) in row.iter().enumerate() {
            self.set(self.start + slot * self.depth + column, index);
        }
        if self.depth > 1 {
            self.set(slot, row[0]);
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.bytes) + size_of_val(&*self.halves) + size_of_val(&*self.words)
    }
}

impl Clone for AtomicRows {
    fn clone(&self) -> Self {
        Self {
            bytes: self.bytes.iter().map(|cell| AtomicU8::new(cell.load(Relaxed))).collect(),
            halves: self.halves.iter().map(|cell| AtomicU16::new(cell.load(Relaxed))).collect(),
            words: self.words.iter().map(|cell| AtomicU32::new(cell.load(Relaxed))).collect(),
            ..*self
        }
    }
}
