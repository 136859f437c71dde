//! A circle of 64-bit positions, searched through a directory.
//!
//! The top bits of a position name a cell that holds less than one point on average. The directory
//! gives the cell's first point, and a count over the next few finishes the search without a branch.

use crate::bytes_of;

/// Points compared at once. A cell with more falls back to a binary search.
const WINDOW: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Wide {
    /// Sorted, and followed by `WINDOW` copies of the largest position.
    positions: Vec<u64>,
    directory: Vec<u32>,
    shift: u32,
}

fn cells_for(points: usize) -> usize {
    (points + points / 2).max(2).next_power_of_two()
}

impl Wide {
    /// Takes positions in ascending order.
    pub(crate) fn new(mut positions: Vec<u64>) -> Self {
        debug_assert!(positions.is_sorted());
        let bits = cells_for(positions.len()).ilog2();
        let shift = u64::BITS - bits;
        let mut directory = vec![0_u32; 1 << bits];
        for &position in &positions {
            directory[(position >> shift) as usize] += 1;
        }
        let mut before = 0;
        for cell in &mut directory {
            before += std::mem::replace(cell, before);
        }
        positions.extend([u64::MAX; WINDOW]);
        positions.shrink_to_fit();
        Self { positions, directory, shift }
    }

    /// Whether the directory has a fit size for this many points.
    pub(crate) fn suits(&self, points: usize) -> bool {
        (points..=2 * cells_for(points)).contains(&self.directory.len())
    }

    /// Adds a position, or takes out one that is there.
    #[inline(always)]
    pub(crate) fn edit(&mut self, position: u64, is_added: bool) {
        let cell = (position >> self.shift) as usize;
        let start = self.directory[cell] as usize;
        let at =
            start + self.positions[start..].iter().take_while(|&&point| point < position).count();
        match is_added {
            true => self.positions.insert(at, position),
            false => _ = self.positions.remove(at),
        }
        let step = if is_added { 1 } else { u32::MAX };
        self.directory[cell + 1..].iter_mut().for_each(|first| *first = first.wrapping_add(step));
    }

    /// The positions, for a change that keeps each in its order and in its cell.
    #[inline(always)]
    pub(crate) fn positions_mut(&mut self) -> &mut [u64] {
        let len = self.positions.len() - WINDOW;
        &mut self.positions[..len]
    }

    #[inline(always)]
    pub(crate) fn positions(&self) -> &[u64] {
        &self.positions[..self.positions.len() - WINDOW]
    }

    /// The place of the first point at or after `position`, wrapping round; 0 if there is none.
    #[inline(always)]
    pub(crate) fn find(&self, position: u64) -> usize {
        let start = self.directory[(position >> self.shift) as usize] as usize;
        let window = &self.positions[start..start + WINDOW];
        let mut at =
            start + window.iter().map(|&point| usize::from(point < position)).sum::<usize>();
        if window[WINDOW - 1] < position {
            at = self.find_in_crowd(position);
        }
        if at == self.positions.len() - WINDOW { 0 } else { at }
    }

    #[cold]
    fn find_in_crowd(&self, position: u64) -> usize {
        let cell = (position >> self.shift) as usize;
        let start = self.directory[cell] as usize;
        let end = self.directory.get(cell + 1).map_or(self.positions().len(), |&end| end as usize);
        start + self.positions[start..end].partition_point(|&point| point < position)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        bytes_of(&self.positions) + bytes_of(&self.directory)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hashing::mix;

    #[test]
    fn finds_what_a_scan_finds() {
        for (len, squeeze) in (0..40).flat_map(|len| [(len, 0), (len, 58)]) {
            let mut points: Vec<u64> =
                (0..len).map(|number| mix::word(len, number) >> squeeze).collect();
            points.extend((len % 3 == 1).then_some(u64::MAX));
            points.sort_unstable();
            let wide = Wide::new(points.clone());
            let near = points
                .iter()
                .flat_map(|point| [point.wrapping_sub(1), *point, point.wrapping_add(1)]);
            for position in near.chain([0, u64::MAX]) {
                let expected = points.iter().position(|&point| point >= position).unwrap_or(0);
                assert_eq!(wide.find(position), expected);
            }
        }
    }
}
