//! A table from slot to node. It holds indexes of nodes, each in as few bytes as the cluster allows.

use crate::hashing::mix;
use crate::placement::layout::{RangeStream, Space};
use crate::{Cursor, KeyHash, bytes_of};

/// An index at one width.
pub(crate) trait Owner: Copy + PartialEq {
    fn of(index: usize) -> Self;

    fn index(self) -> usize;
}

macro_rules! owner {
    ($($type:ty),*) => {$(
        impl Owner for $type {
            #[inline(always)]
            fn of(index: usize) -> Self {
                debug_assert!(Self::try_from(index).is_ok(), "an owner fits its slot");
                index as Self
            }

            #[inline(always)]
            fn index(self) -> usize {
                self as usize
            }
        }
    )*};
}
owner!(u8, u16, u32);

/// At most one of these holds anything. Unlike an enum's, a lookup's one comparison then checks both
/// the width and the bounds.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cells {
    pub(crate) bytes: Vec<u8>,
    pub(crate) halves: Vec<u16>,
    pub(crate) words: Vec<u32>,
}

/// Evaluates the body with the cells at their own width.
macro_rules! with_cells {
    ($cells:expr, |$name:ident| $body:expr) => {
        match $cells {
            $crate::algorithms::shared::owners::Cells { bytes: $name, .. } if !$name.is_empty() => {
                $body
            }
            $crate::algorithms::shared::owners::Cells { halves: $name, .. }
                if !$name.is_empty() =>
            {
                $body
            }
            $crate::algorithms::shared::owners::Cells { words: $name, .. } => $body,
        }
    };
}
pub(crate) use with_cells;

/// The bytes that an index below `nodes` takes.
fn width(nodes: usize) -> usize {
    match nodes {
        ..=0x100 => 1,
        0x101..=0x1_0000 => 2,
        _ => 4,
    }
}

impl Cells {
    fn collect(nodes: usize, indexes: impl Iterator<Item = usize>) -> Self {
        let mut cells = Self::default();
        match width(nodes) {
            1 => cells.bytes = indexes.map(Owner::of).collect(),
            2 => cells.halves = indexes.map(Owner::of).collect(),
            _ => cells.words = indexes.map(Owner::of).collect(),
        }
        cells
    }
}

/// The index of each slot's owner. A table that stores replicas has a row for each slot after those.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Owners {
    /// Empty if no node can serve.
    pub(crate) cells: Cells,
    pub(crate) slots: usize,
}

impl Owners {
    /// Takes indexes below `nodes`.
    pub(crate) fn new(slots: usize, nodes: usize, indexes: impl Iterator<Item = usize>) -> Self {
        Self { cells: Cells::collect(nodes, indexes), slots }
    }

    /// A table with a slot for each of `owners`, which are indexes below `nodes`.
    pub(crate) fn of(owners: &[u32], nodes: usize) -> Self {
        Self::new(owners.len(), nodes, owners.iter().map(|&owner| owner as usize))
    }

    /// Widens or narrows the cells to hold the indexes below `nodes`.
    pub(crate) fn fit(&mut self, nodes: usize) {
        if with_cells!(&self.cells, |cells| cells
            .first()
            .is_some_and(|cell| size_of_val(cell) != width(nodes)))
        {
            self.cells = with_cells!(&self.cells, |cells| {
                Cells::collect(nodes, cells.iter().map(|cell| cell.index()))
            });
        }
    }

    #[inline(always)]
    pub(crate) fn slot_of(&self, hash: u64) -> usize {
        mix::scale(hash, self.slots)
    }

    #[inline(always)]
    pub(crate) fn get(&self, cell: usize) -> Option<usize> {
        let Cells { bytes, halves, words } = &self.cells;
        match (bytes.get(cell), halves.get(cell)) {
            (Some(owner), _) => Some(owner.index()),
            (_, Some(owner)) => Some(owner.index()),
            _ => words.get(cell).map(|owner| owner.index()),
        }
    }

    /// The cell at which a slot's row starts, in a table whose rows have `depth` nodes.
    #[inline(always)]
    pub(crate) fn row_start(&self, slot: usize, depth: usize) -> usize {
        slot * depth + if depth > 1 { self.slots } else { 0 }
    }

    /// Fills `indexes` with the start of a slot's row, which is at least as long.
    #[inline(always)]
    pub(crate) fn copy_row(&self, slot: usize, depth: usize, indexes: &mut [usize]) {
        #[inline(always)]
        fn copy(row: &[impl Owner], indexes: &mut [usize]) {
            indexes.iter_mut().zip(row).for_each(|(index, cell)| *index = cell.index());
        }
        // The caller's length is usually a constant, which settles this when it is compiled.
        let start = if indexes.len() > 1 { self.slots + slot * depth } else { slot };
        let Cells { bytes, halves, words } = &self.cells;
        let cells = start..start + indexes.len();
        if let Some(row) = bytes.get(cells.clone()) {
            copy(row, indexes);
        } else if let Some(row) = halves.get(cells.clone()) {
            copy(row, indexes);
        } else if let Some(row) = words.get(cells) {
            copy(row, indexes);
        }
    }

    /// The owner of each slot in turn.
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        (0..self.slots).map_while(|slot| self.get(slot))
    }

    /// A key's next candidate: the owner of its slot, and then those of slots that are drawn from that one. All
    /// the keys of a slot share one order.
    #[inline(always)]
    pub(crate) fn candidate(&self, slot: usize, cursor: &Cursor) -> Option<usize> {
        match cursor.step() {
            0 => self.get(slot),
            step => (step < self.slots as u64).then(|| self.get(self.drawn_slot(slot, step)))?,
        }
    }

    #[inline(always)]
    fn drawn_slot(&self, slot: usize, step: u64) -> usize {
        self.slot_of(mix::word(mix::mix(slot as u64), step))
    }

    /// Fills `indexes` with the first [candidates](Self::candidate), if the table has that many slots.
    #[inline(always)]
    pub(crate) fn first_candidates(&self, hash: u64, indexes: &mut [usize]) -> bool {
        let slot = self.slot_of(hash);
        with_cells!(&self.cells, |cells| {
            let Some(cells) = cells.get(..self.slots).filter(|_| self.slots >= indexes.len())
            else {
                return false;
            };
            for (step, index) in (0..).zip(indexes) {
                *index = cells[if step == 0 { slot } else { self.drawn_slot(slot, step) }].index();
            }
        });
        true
    }

    pub(crate) fn batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        with_cells!(&self.cells, |cells| {
            let Some(column) = cells.get(..self.slots) else { return 0 };
            for (owner, &hash) in owners.iter_mut().zip(hashes) {
                *owner = column[self.slot_of(hash)].index();
            }
        });
        hashes.len().min(owners.len())
    }

    /// The slots that each of the nodes owns.
    pub(crate) fn counts(&self, nodes: usize) -> Vec<u32> {
        let mut counts = vec![0; nodes];
        with_cells!(&self.cells, |cells| {
            cells.iter().take(self.slots).for_each(|cell| counts[cell.index()] += 1);
        });
        counts
    }

    pub(crate) fn shares(&self, nodes: usize) -> Option<Vec<f64>> {
        let share = |count: u32| f64::from(count) / self.slots as f64;
        self.get(0).map(|_| self.counts(nodes).into_iter().map(share).collect())
    }

    pub(crate) fn range_stream(&self, hash: KeyHash) -> Option<RangeStream<'_>> {
        let last_hashes = (0..self.slots).map(|slot| mix::last_scaled_to(slot, self.slots));
        RangeStream::new(Space::of(hash), last_hashes.zip(self.iter()))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        with_cells!(&self.cells, |cells| bytes_of(cells))
    }
}
