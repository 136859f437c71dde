use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::algorithms::shared::owners::Owners;
use crate::algorithms::{ALL_GUARANTEES, Weights, members_and_hash};
use crate::limits::{self, MAX_POINTS};
use crate::members::serving::ServingCounts;
use crate::placement::internals::{Internals, InternalsMut};
use crate::placement::layout::RangeStream;
use crate::placement::{changes_to, own_internals, summary};
use crate::routing::outage_rows::{OrderBySlot, OutageRows};
use crate::routing::shortcuts::first_of_drawn_zones;
use crate::support::setters;
use crate::{
    Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Movement, Node, Placement,
};

/// Maglev: one load from a table, and shares that are right to within a slot.
///
/// Each node has its own permutation of the slots of a table, and the nodes take turns at
/// claiming their first free slot, heavier nodes more often (Eisenbud et al., *Maglev*, 2016).
/// Turns go by name, so the order of the list does not matter.
///
/// **Costs.** O(1) a lookup. A slot takes one byte up to 256 nodes, two up to 65,536, and then four.
/// Every change refills the table, in O(M log M) for
/// M slots. The table never resizes by itself, since that would move every key: choose
/// [a size](MaglevOptions::with_table_size) of 100 times the most nodes that you expect.
///
/// **Guarantees.** Weights, any node can leave, and agreement without shared history. Movement is
/// not minimal: a change also passes some slots between nodes that did not change. A node's progress through its
/// permutation wavers by about √(n/M) of the whole, and that is the excess declared; the usual one is
/// far smaller. It is no worst case: two names whose strides are equal, or in a small ratio, can
/// trade a quarter of a small cluster's keys. Check a change with
/// [`Migration`](crate::analysis::Migration), or use
/// [`RendezvousTable`](crate::RendezvousTable) if no needless move is acceptable.
///
/// ```
/// use ringlab::{Maglev, Node, Placement};
///
/// let table = Maglev::new([Node::new("a"), Node::new("b").with_weight(2)])?;
/// let slots = table.exact_shares().unwrap().into_iter().map(|share| (share * 65_537.0).round());
/// assert!(slots.eq([21_846.0, 43_691.0]));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct Maglev {
    table: Owners,
    options: MaglevOptions,
    members: Members,
}

summary!(Maglev, options);

/// A node's permutation of the slots: `next`, `next + skip`, … modulo the table's size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Permutation {
    owner: u32,
    next: u32,
    skip: u32,
    weight: f64,
}

impl Permutation {
    pub(crate) fn new(owner: u32, [offset, skip]: [u64; 2], weight: f64, size: usize) -> Self {
        let size = size as u64;
        Self { owner, next: (offset % size) as u32, skip: (skip % (size - 1)) as u32 + 1, weight }
    }
}

/// The plain version: the paper's `Populate`, with Envoy's rule for weights, in Envoy's floating-point steps.
///
/// The nodes take turns, in the order given, until a table of prime `size` is full. In round t a node is skipped
/// if t × weight is below its target, which grows by the largest weight with each slot that it claims.
#[cfg(test)]
fn plain_populate(size: usize, mut nodes: Vec<Permutation>) -> Vec<usize> {
    let top = nodes.iter().map(|node| node.weight).fold(0.0, f64::max);
    let (mut table, mut targets) = (vec![None; size], vec![0.0; nodes.len()]);
    let (mut free, mut round) = (size, 0.0);
    while free > 0 {
        round += 1.0;
        for (node, target) in nodes.iter_mut().zip(&mut targets) {
            if free > 0 && round * node.weight >= *target {
                while table[node.next as usize].is_some() {
                    node.next = (node.next + node.skip) % size as u32;
                }
                table[node.next as usize] = Some(node.owner as usize);
                (*target, free) = (*target + top, free - 1);
            }
        }
    }
    table.into_iter().flatten().collect()
}

/// The tuned version of `plain_populate`. The owners are indexes below `nodes`.
pub(crate) fn populate(size: usize, nodes: usize, mut permutations: Vec<Permutation>) -> Owners {
    let Some(top) = permutations.iter().map(|permutation| permutation.weight).reduce(f64::max)
    else {
        return Owners::of(&[], 0);
    };
    let mut population = Population::new(size);
    if permutations.iter().all(|permutation| permutation.weight == top) {
        while population.free > 0 {
            let turns = population.free.min(permutations.len());
            permutations[..turns].iter_mut().for_each(|permutation| population.claim(permutation));
        }
        return Owners::of(&population.table, nodes);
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
    Owners::of(&population.table, nodes)
}

struct Population {
    table: Vec<u32>,
    taken: Vec<bool>,
    free: usize,
    /// The free slots, once they are few.
    last_free: Vec<u32>,
}

impl Population {
    fn new(size: usize) -> Self {
        Self { table: vec![0; size], taken: vec![false; size], free: size, last_free: Vec::new() }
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
        self.table[slot as usize] = permutation.owner;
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
        let earliest = (0..self.last_free.len()).min_by_key(|&entry| place(self.last_free[entry]));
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

/// The options of [`Maglev`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MaglevOptions {
    table_size: usize,
    hash: KeyHash,
}

impl Default for MaglevOptions {
    fn default() -> Self {
        Self { table_size: 65_537, hash: KeyHash::XXH3 }
    }
}

impl MaglevOptions {
    setters! {
        /// Sets the number of slots: a prime, no less than the number of nodes. 65,537 by default.
        with_table_size(table_size: usize);
        /// Sets the hash.
        with_hash(hash: KeyHash);
    }
}

impl Maglev {
    /// A table of 65,537 slots, hashed by xxh3.
    ///
    /// # Errors
    /// Refuses what [`Members::new`] does, a node that is down, weights that are all 0, and more
    /// nodes than slots.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Self, Error> {
        Self::with_options(nodes, MaglevOptions::default())
    }

    /// A table with other options.
    ///
    /// # Errors
    /// Refuses what [`Maglev::new`] does, and a size that is no prime or is past the
    /// [limit](crate::limits).
    pub fn with_options(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        options: MaglevOptions,
    ) -> Result<Self, Error> {
        Self::build(Weights::Honoured.members(nodes)?, options)
    }

    fn build(members: Members, options: MaglevOptions) -> Result<Self, Error> {
        let MaglevOptions { table_size, hash } = options;
        check_size(table_size, members.iter().filter(|node| node.weight() > 0.0).count())?;
        let permutations = members.by_name().iter().filter_map(|&index| {
            let node = &members[index as usize];
            let permutation =
                || Permutation::new(index, hash.word_pair(node.name()), node.weight(), table_size);
            (node.weight() > 0.0).then(permutation)
        });
        Ok(Self {
            table: populate(table_size, members.len(), permutations.collect()),
            options,
            members,
        })
    }
}

impl Placement for Maglev {
    members_and_hash!(options.hash);
    own_internals!();

    #[inline]
    fn guarantees(&self) -> Guarantees {
        let size = self.options.table_size;
        Guarantees {
            stable_replicas: false,
            movement: movement(self.members.len(), size),
            balance: Balance::Slots(size as u32),
            ..ALL_GUARANTEES
        }
    }

    /// The paper takes the hash modulo the size. Scaling is as even, and needs no division.
    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.table.get(self.table.slot_of(hash))
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        Weights::Honoured.check(&self.members, change)?;
        let (members, index) = self.members.changed(change)?;
        *self = Self::build(members, self.options)?;
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + self.table.heap_bytes()
    }

    #[inline]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        self.table.candidate(self.table.slot_of(hash), cursor)
    }
}

impl Internals for Maglev {
    #[inline(always)]
    fn serving_counts(&self) -> ServingCounts<'_> {
        self.members.serving_counts()
    }

    #[inline(always)]
    fn first_of_zones(&self, hash: u64, indexes: &mut [usize]) -> bool {
        first_of_drawn_zones(self.members.zones(), indexes, |drawn| {
            self.table.first_candidates(hash, drawn)
        })
    }

    #[inline(always)]
    fn outage_rows(&self) -> Option<&dyn OutageRows> {
        (self.table.slots > 0).then_some(self)
    }

    fn range_stream(&self) -> Option<RangeStream<'_>> {
        self.table.range_stream(self.options.hash)
    }
}

impl InternalsMut for Maglev {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        let changes = changes_to(self, wanted)?;
        *self = Self::build(Weights::Honoured.changed(&self.members, &changes)?, self.options)?;
        Ok(())
    }
}

impl OrderBySlot for Maglev {
    fn slots(&self) -> usize {
        self.table.slots
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hashing::mix;

    fn filled(size: usize, permutations: &[Permutation]) -> Vec<usize> {
        populate(size, permutations.len(), permutations.to_vec()).iter().collect()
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
            let plain = plain_populate(size, permutations.clone());
            assert_eq!(filled(size, &permutations), plain, "seed {seed}");
        }
    }
}
