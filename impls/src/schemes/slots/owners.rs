//! Indexes of nodes, each in as few bytes as the cluster allows.

use crate::hashing::mix;
use crate::placement::layout::{RangeStream, Space};
use crate::{KeyHash, bytes_of};

/// An index at one width.
pub(super) trait Owner: Copy + PartialEq {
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
pub(super) struct Cells {
    pub(super) bytes: Vec<u8>,
    pub(super) halves: Vec<u16>,
    pub(super) words: Vec<u32>,
}

/// Evaluates the body with the cells at their own width.
macro_rules! with_cells {
    ($cells:expr, |$name:ident| $body:expr) => {
        match $cells {
            $crate::schemes::slots::owners::Cells { bytes: $name, .. } if !$name.is_empty() => {
                $body
            }
            $crate::schemes::slots::owners::Cells { halves: $name, .. } if !$name.is_empty() => {
                $body
            }
            $crate::schemes::slots::owners::Cells { words: $name, .. } => $body,
        }
    };
}
pub(super) use with_cells;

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
pub(super) struct Owners {
    /// Empty if no node can serve.
    pub(super) cells: Cells,
    pub(super) slots: usize,
}

impl Owners {
    /// Takes indexes below `nodes`.
    pub(super) fn new(slots: usize, nodes: usize, indexes: impl Iterator<Item = usize>) -> Self {
        Self { cells: Cells::collect(nodes, indexes), slots }
    }

    /// Widens or narrows the cells to hold the indexes below `nodes`.
    pub(super) fn fit(&mut self, nodes: usize) {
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
    pub(super) fn slot_of(&self, hash: u64) -> usize {
        mix::scale(hash, self.slots)
    }

    #[inline(always)]
    pub(super) fn get(&self, cell: usize) -> Option<usize> {
        let Cells { bytes, halves, words } = &self.cells;
        match (bytes.get(cell), halves.get(cell)) {
            (Some(owner), _) => Some(owner.index()),
            (_, Some(owner)) => Some(owner.index()),
            _ => words.get(cell).map(|owner| owner.index()),
        }
    }

    /// The cell at which a slot's row starts, in a table whose rows have `depth` nodes.
    #[inline(always)]
    pub(super) fn row_start(&self, slot: usize, depth: usize) -> usize {
        slot * depth + if depth > 1 { self.slots } else { 0 }
    }

    /// Fills `indexes` with the start of a slot's row, which is at least as long.
    #[inline(always)]
    pub(super) fn copy_row(&self, slot: usize, depth: usize, indexes: &mut [usize]) {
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
    pub(super) fn iter(&self) -> impl Iterator<Item = usize> {
        (0..self.slots).map_while(|slot| self.get(slot))
    }

    pub(super) fn batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        with_cells!(&self.cells, |cells| {
            let Some(column) = cells.get(..self.slots) else { return 0 };
            for (owner, &hash) in owners.iter_mut().zip(hashes) {
                *owner = column[self.slot_of(hash)].index();
            }
        });
        hashes.len().min(owners.len())
    }

    /// The slots that each of the nodes owns.
    pub(super) fn counts(&self, nodes: usize) -> Vec<u32> {
        let mut counts = vec![0; nodes];
        with_cells!(&self.cells, |cells| {
            cells.iter().take(self.slots).for_each(|cell| counts[cell.index()] += 1);
        });
        counts
    }

    pub(super) fn shares(&self, nodes: usize) -> Option<Vec<f64>> {
        let share = |count: u32| f64::from(count) / self.slots as f64;
        self.get(0).map(|_| self.counts(nodes).into_iter().map(share).collect())
    }

    pub(super) fn range_stream(&self, hash: KeyHash) -> Option<RangeStream<'_>> {
        let last_hashes = (0..self.slots).map(|slot| mix::last_scaled_to(slot, self.slots));
        RangeStream::new(Space::of(hash), last_hashes.zip(self.iter()))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        with_cells!(&self.cells, |cells| bytes_of(cells))
    }
}
