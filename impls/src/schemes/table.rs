//! A table from slot to node, and Maglev's way of filling one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::hashing::mix;
use crate::limits::{self, MAX_POINTS};
use crate::{Cursor, Error, Movement, bytes_of};

/// Owners take two bytes a slot, which keeps the default table within a small second-level cache.
/// Only past 65,536 nodes is there a second array, for the high halves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    low: Vec<u16>,
    high: Vec<u16>,
}

impl Table {
    pub(crate) fn new(slots: usize, owners: usize) -> Self {
        Self { low: vec![0; slots], high: if owners > 1 << 16 { vec![0; slots] } else { vec![] } }
    }

    /// A table with a slot for each of `slots`, which are indexes below `owners`.
    #[cfg(feature = "systems")]
    pub(crate) fn of(slots: &[u32], owners: usize) -> Self {
        let mut table = Self::new(slots.len(), owners);
        slots.iter().enumerate().for_each(|(slot, &owner)| table.set(slot, owner));
        table
    }

    /// 0 if no node can serve.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.low.len()
    }

    #[inline(always)]
    pub(crate) fn get(&self, slot: usize) -> Option<usize> {
        let low = usize::from(*self.low.get(slot)?);
        Some(self.high.get(slot).map_or(low, |&high| usize::from(high) << 16 | low))
    }

    #[inline]
    pub(crate) fn set(&mut self, slot: usize, owner: u32) {
        debug_assert!(owner >> 16 == 0 || !self.high.is_empty(), "an owner fits its slot");
        self.low[slot] = owner as u16;
        if let Some(high) = self.high.get_mut(slot) {
            *high = (owner >> 16) as u16;
        }
    }

    pub(crate) fn owners(&self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.len()).map(|slot| self.get(slot).unwrap_or_default())
    }

    #[inline]
    pub(crate) fn candidate(&self, slot: usize, cursor: &Cursor) -> Option<usize> {
        self.get(drawn_slot(slot, self.len(), cursor)?)
    }

    #[inline(always)]
    pub(crate) fn first_candidates(&self, slot: usize, indexes: &mut [usize]) -> bool {
        self.high.is_empty() && first_drawn(slot, &self.low, indexes)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        bytes_of(&self.low) + bytes_of(&self.high)
    }
}

/// The slot of a key's next candidate: its own, and then slots drawn from that. All the keys of a
/// slot share one order.
#[inline(always)]
pub(crate) fn drawn_slot(slot: usize, size: usize, cursor: &Cursor) -> Option<usize> {
    match cursor.step() {
        0 => Some(slot),
        step => (step < size as u64).then(|| later_slot(slot, size, step)),
    }
}

#[inline(always)]
fn later_slot(slot: usize, size: usize, step: u64) -> usize {
    mix::scale(mix::word(mix::mix(slot as u64), step), size)
}

/// Fills `indexes` with the owners of the first [drawn slots](drawn_slot), if the table has that many.
#[inline(always)]
pub(crate) fn first_drawn<T: Copy + Into<u32>>(
    slot: usize,
    owners: &[T],
    indexes: &mut [usize],
) -> bool {
    if owners.len() < indexes.len() {
        return false;
    }
    for (step, index) in (0..).zip(indexes) {
        let drawn = if step == 0 { slot } else { later_slot(slot, owners.len(), step) };
        *index = owners[drawn].into() as usize;
    }
    true
}

/// A node's permutation of the slots: `next`, `next + skip`, … modulo the table's size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Permutation {
    pub(crate) owner: u32,
    pub(crate) next: u32,
    pub(crate) skip: u32,
    pub(crate) weight: f64,
}

impl Permutation {
    pub(crate) fn new(owner: u32, [offset, skip]: [u64; 2], weight: f64, size: usize) -> Self {
        let size = size as u64;
        Self { owner, next: (offset % size) as u32, skip: (skip % (size - 1)) as u32 + 1, weight }
    }
}

/// With a composite size, a permutation could cycle without reaching the free slots.
pub(crate) fn check_size(size: usize, nodes: usize) -> Result<(), Error> {
    limits::check("slots", size as f64, MAX_POINTS)?;
    let prime = size >= 2 && (2..=size.isqrt()).all(|divisor| !size.is_multiple_of(divisor));
    if prime && size >= nodes { Ok(()) } else { Err(Error::InvalidTableSize { size, nodes }) }
}

/// A node's progress through its permutation wavers by about √(nodes / size) of the whole.
pub(crate) fn movement(nodes: usize, size: usize) -> Movement {
    Movement::Excess((nodes as f64 / size as f64).sqrt())
}

/// Lets the nodes claim slots in turn, in the order given, until a table of prime `size` is full.
///
/// In round t a node is skipped if t × weight is below its target, which grows by the largest weight with
/// each slot that it claims. This is Envoy's rule, in Envoy's floating-point steps.
pub(crate) fn populate(size: usize, owners: usize, mut permutations: Vec<Permutation>) -> Table {
    let Some(top) = permutations.iter().map(|permutation| permutation.weight).reduce(f64::max)
    else {
        return Table::default();
    };
    let mut population = Population::new(size, owners);
    if permutations.iter().all(|permutation| permutation.weight == top) {
        while population.free > 0 {
            let turns = population.free.min(permutations.len());
            permutations[..turns].iter_mut().for_each(|permutation| population.claim(permutation));
        }
        return population.table;
    }

    // Nodes wait in a queue for their next round, so that light ones cost nothing while they sit out.
    let mut targets = vec![0.0; permutations.len()];
    let mut queue: BinaryHeap<_> =
        (0..permutations.len()).map(|node| Reverse((1_u32, node as u32))).collect();
    while population.free > 0
        && let Some(mut turn) = queue.peek_mut()
    {
        let Reverse((round, node)) = &mut *turn;
        let (permutation, target) =
            (&mut permutations[*node as usize], &mut targets[*node as usize]);
        population.claim(permutation);
        *target += top;
        // The heaviest node claims a slot in every round, so no round past `size` comes.
        let last = size as u32 + 1;
        *round = ((*target / permutation.weight - 1.0) as u32).min(last).max(*round + 1);
        while *round < last && f64::from(*round) * permutation.weight < *target {
            *round += 1;
        }
    }
    population.table
}

struct Population {
    table: Table,
    taken: Vec<bool>,
    free: usize,
    /// The free slots, once they are few.
    last_free: Vec<u32>,
}

impl Population {
    fn new(size: usize, owners: usize) -> Self {
        let table = Table::new(size, owners);
        Self { table, taken: vec![false; size], free: size, last_free: Vec::new() }
    }

    #[inline(always)]
    fn claim(&mut self, permutation: &mut Permutation) {
        let size = self.taken.len() as u32;
        // Probing takes size / free steps, and solving for each free slot takes `free`.
        let slot = if self.free * self.free > size as usize / 2 {
            self.probe(permutation)
        } else {
            self.solve(permutation)
        };
        debug_assert!(!self.taken[slot as usize], "a slot is claimed once");
        self.taken[slot as usize] = true;
        self.table.set(slot as usize, permutation.owner);
        self.free -= 1;
        permutation.next = add(slot, permutation.skip, size);
    }

    /// Tries four slots at a time: their loads overlap, and one branch in four is left to mispredict.
    #[inline(always)]
    fn probe(&self, permutation: &Permutation) -> u32 {
        let size = self.taken.len() as u32;
        let double = add(permutation.skip, permutation.skip, size);
        let (mut first, stride) = (permutation.next, add(double, double, size));
        loop {
            let (second, third) = (add(first, permutation.skip, size), add(first, double, size));
            let slots = [first, second, third, add(second, double, size)];
            let taken = slots
                .iter()
                .rev()
                .fold(0, |bits, &slot| bits << 1 | u32::from(self.taken[slot as usize]));
            if taken != 0b1111 {
                return slots[taken.trailing_ones() as usize % 4];
            }
            first = add(first, stride, size);
        }
    }

    /// A slot's place in a permutation is (slot − next) / skip, modulo the size: take the earliest.
    /// This also spares the worst case of probing, a walk of the whole table for each last slot.
    fn solve(&mut self, permutation: &Permutation) -> u32 {
        let size = self.taken.len() as u64;
        if self.last_free.is_empty() {
            self.last_free = (0..size as u32).filter(|&slot| !self.taken[slot as usize]).collect();
        }
        // The fractional part of steps × inverse / size orders the slots as the remainder would,
        // and 64 bits of it are exact enough for sizes up to 2^26.
        let ratio = ((u128::from(inverse(permutation.skip, size as u32)) << 64) / u128::from(size))
            as u64
            + 1;
        let place =
            |slot: u32| (u64::from(slot) + size - u64::from(permutation.next)).wrapping_mul(ratio);
        let earliest = (0..self.last_free.len()).min_by_key(|&at| place(self.last_free[at]));
        self.last_free.swap_remove(earliest.unwrap_or_default())
    }
}

#[inline(always)]
fn add(a: u32, b: u32, size: u32) -> u32 {
    (a + b).min((a + b).wrapping_sub(size))
}

/// The inverse of `value` modulo a prime, by Euclid's algorithm.
fn inverse(value: u32, prime: u32) -> u32 {
    let (mut remainders, mut factors) = ((prime as i32, value as i32), (0, 1));
    while remainders.1 != 0 {
        let quotient = remainders.0 / remainders.1;
        remainders = (remainders.1, remainders.0 - quotient * remainders.1);
        factors = (factors.1, factors.0 - quotient * factors.1);
    }
    factors.0.rem_euclid(prime as i32) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(size: usize, permutations: &[Permutation]) -> Vec<usize> {
        populate(size, permutations.len(), permutations.to_vec()).owners().collect()
    }

    #[test]
    fn reproduces_the_papers_worked_example() {
        let permutation = |owner, next, skip| Permutation { owner, next, skip, weight: 1.0 };
        let permutations = [permutation(0, 3, 4), permutation(1, 0, 2), permutation(2, 3, 1)];
        assert_eq!(filled(7, &permutations), [1, 0, 1, 0, 2, 2, 0]);
        assert_eq!(filled(7, &[permutations[0], permutations[2]]), [0, 0, 0, 0, 2, 2, 2]);
    }

    #[test]
    fn shortcuts_fill_as_plain_rounds_do() {
        for (seed, size) in (0..120).zip([2, 3, 13, 251, 1009, 5003].into_iter().cycle()) {
            let weight = |node| {
                [1.0, 1.0 + (node % 3) as f64, 0.1 + node as f64 / 7.0, 1e-300]
                    [seed as usize % 7 % 4]
            };
            let words = |node| [mix::word(seed, 2 * node), mix::word(seed, 2 * node + 1)];
            let nodes = 0..1 + seed % 11;
            let mut permutations: Vec<Permutation> = nodes
                .map(|node| Permutation::new(node as u32, words(node), weight(node), size))
                .collect();
            permutations[0].weight = 1.0;
            let fast = filled(size, &permutations);

            let top = permutations.iter().map(|permutation| permutation.weight).fold(0.0, f64::max);
            let (mut table, mut targets) = (vec![None; size], vec![0.0; permutations.len()]);
            let (mut free, mut round) = (size, 0.0);
            while free > 0 {
                round += 1.0;
                for (permutation, target) in permutations.iter_mut().zip(&mut targets) {
                    if free > 0 && round * permutation.weight >= *target {
                        while table[permutation.next as usize].is_some() {
                            permutation.next = (permutation.next + permutation.skip) % size as u32;
                        }
                        table[permutation.next as usize] = Some(permutation.owner as usize);
                        (*target, free) = (*target + top, free - 1);
                    }
                }
            }
            assert_eq!(fast, table.into_iter().flatten().collect::<Vec<_>>(), "seed {seed}");
        }
    }
}
