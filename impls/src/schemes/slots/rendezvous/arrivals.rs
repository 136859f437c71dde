//! The order in which nodes reach a slot, and the vector scan that finds the next of them.

use std::cmp::Ordering;

use super::super::shuffle::{PermutationKey, Shuffle, keys_of};
use super::clock::{MARGIN, pace, rough_time, time};
use crate::{KeyHash, Members, Node, VectorPath, bytes_of};

/// The values that decide when one node arrives at each slot.
#[derive(Clone, Copy, Debug)]
pub(super) struct ArrivalClock {
    pub(super) keys: PermutationKey,
    /// Its place in the [`Arrivals`]' columns, if it can serve.
    place: u32,
    pub(super) pace: f64,
    /// Its pace divided by the fastest node's, in single precision.
    pub(super) rough_pace: f32,
}

impl ArrivalClock {
    /// The clock of a node that never arrives at any slot.
    pub(super) const ABSENT: Self =
        Self { keys: [0; 3], place: 0, pace: f64::INFINITY, rough_pace: f32::INFINITY };

    pub(super) fn new(hash: KeyHash, node: &Node) -> Self {
        Self { keys: keys_of(hash, node.name()), pace: pace(node.weight()), ..Self::ABSENT }
    }
}

/// The arrival clocks of all the nodes of one table.
#[derive(Clone, Debug)]
pub(super) struct Arrivals {
    pub(super) shuffle: Shuffle,
    pub(super) path: VectorPath,
    /// By index. After a change, call [`Arrivals::refresh`].
    pub(super) clocks: Vec<ArrivalClock>,
    /// The nodes that can serve, by name, so that a tie goes to the first place.
    indexes: Vec<u32>,
    keys: [Vec<u32>; 3],
    rough_paces: Vec<f32>,
    /// Whether they all have one weight.
    pub(super) even: bool,
}

impl Arrivals {
    pub(super) fn new(slots: usize, hash: KeyHash, members: &Members) -> Self {
        let mut this = Self {
            shuffle: Shuffle::covering(slots),
            path: VectorPath::best(),
            clocks: members.iter().map(|node| ArrivalClock::new(hash, node)).collect(),
            indexes: Vec::new(),
            keys: Default::default(),
            rough_paces: Vec::new(),
            even: true,
        };
        this.refresh(members);
        this
    }

    pub(super) fn refresh(&mut self, members: &Members) {
        let clocks = &mut self.clocks;
        if clocks.capacity() > 4 * clocks.len() {
            clocks.shrink_to_fit();
        }
        self.indexes = members.by_name().to_vec();
        self.indexes.retain(|&index| clocks[index as usize].pace.is_finite());
        let (mut fastest, mut slowest) = (f64::INFINITY, 0.0);
        for pace in self.indexes.iter().map(|&index| clocks[index as usize].pace) {
            fastest = if pace < fastest { pace } else { fastest };
            slowest = if pace > slowest { pace } else { slowest };
        }
        // Weights too far apart for single precision all seem to tie, and so are compared exactly.
        let scale = if slowest / fastest < 1e25 { 1.0 / fastest } else { 0.0 };
        for (place, &index) in (0..).zip(&self.indexes) {
            let clock = &mut clocks[index as usize];
            (clock.place, clock.rough_pace) = (place, (clock.pace * scale) as f32);
        }
        let serving = || self.indexes.iter().map(|&index| &clocks[index as usize]);
        self.keys = [0, 1, 2].map(|round| serving().map(|clock| clock.keys[round]).collect());
        self.rough_paces = serving().map(|clock| clock.rough_pace).collect();
        self.even = fastest >= slowest;
    }

    /// The indexes of the nodes that can serve, by name.
    #[inline(always)]
    pub(super) fn serving(&self) -> &[u32] {
        &self.indexes
    }

    #[inline(always)]
    pub(super) fn time(&self, index: usize, slot: usize) -> f64 {
        let ArrivalClock { keys, pace, .. } = self.clocks[index];
        time(self.shuffle.score(keys, slot as u32), pace)
    }

    /// The order in which two nodes reach a slot.
    pub(super) fn compare(&self, slot: usize, a: usize, b: usize) -> Ordering {
        let (ours, theirs) = (&self.clocks[a], &self.clocks[b]);
        let by_time = match ours.pace == theirs.pace {
            true => {
                let score = |clock: &ArrivalClock| self.shuffle.score(clock.keys, slot as u32);
                score(ours).cmp(&score(theirs))
            }
            false => self.time(a, slot).total_cmp(&self.time(b, slot)),
        };
        by_time.then(ours.place.cmp(&theirs.place))
    }

    /// How many slots a node has reached by a given time.
    pub(super) fn reached(&self, clock: ArrivalClock, horizon: f64) -> u32 {
        let ArrivalClock { keys, pace, .. } = clock;
        let (mut low, mut high) = (0, if pace.is_finite() { self.shuffle.slots() } else { 0 });
        while low < high {
            let middle = low.midpoint(high);
            match time(self.shuffle.score_of_rank(keys, middle), pace) <= horizon {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        low
    }

    /// The node that reaches a slot next after `last`, or first of all.
    pub(super) fn next(&self, slot: usize, last: Option<usize>) -> Option<usize> {
        // Each case is compiled apart, so that none pays for another's steps.
        macro_rules! scan {
            ($last:expr, $margin:expr, $cost:expr) => {
                self.path.run(
                    #[inline(always)]
                    |_| self.scan(slot as u32, $last, $margin, $cost),
                )
            };
        }
        let place = match (last.map(|index| &self.clocks[index]), self.even) {
            (None, true) => scan!(None, 0, |score, _| score),
            (Some(last), true) => scan!(Some(last), 0, |score, _| score),
            (None, false) => scan!(None, MARGIN, rough_time),
            (Some(last), false) => scan!(Some(last), MARGIN, rough_time),
        };
        place.map(|place| self.indexes[place] as usize).or_else(|| self.next_exactly(slot, last))
    }

    #[cold]
    fn next_exactly(&self, slot: usize, last: Option<usize>) -> Option<usize> {
        let serving = self.indexes.iter().map(|&index| index as usize);
        let later =
            serving.filter(|&at| last.is_none_or(|last| self.compare(slot, at, last).is_gt()));
        later.min_by(|&a, &b| self.compare(slot, a, b))
    }

    /// The place with the least cost over `last`'s, unless another comes within `margin` of either.
    #[inline(always)]
    fn scan(
        &self,
        slot: u32,
        last: Option<&ArrivalClock>,
        margin: u32,
        cost: impl Fn(u32, f32) -> u32,
    ) -> Option<usize> {
        const CHUNK: usize = 256;
        let shuffle = self.shuffle;
        // Counted from here, the costs of nodes that came earlier wrap round to the greatest.
        let floor = match last {
            Some(last) => {
                cost(shuffle.score(last.keys, slot), last.rough_pace).checked_add(margin + 1)?
            }
            None => 0,
        };
        let (mut costs, mut best, mut found, mut near_last) = ([0; CHUNK], u32::MAX, None, 0);
        for (chunk, paces) in self.rough_paces.chunks(CHUNK).enumerate() {
            let (start, costs, mut least) = (chunk * CHUNK, &mut costs[..paces.len()], u32::MAX);
            let column = |round: usize| &self.keys[round][start..][..paces.len()];
            let (first, second, third) = (column(0), column(1), column(2));
            for at in 0..paces.len() {
                let score = shuffle.score([first[at], second[at], third[at]], slot);
                costs[at] = cost(score, paces[at]).wrapping_sub(floor);
                least = least.min(costs[at]);
                near_last += u32::from(!costs[at] <= 2 * margin);
            }
            if least.saturating_sub(margin) <= best {
                // The count of the near ones, over the sum of their places.
                let (limit, mut near) = (least.saturating_add(margin), 0);
                for (at, &cost) in (0_u32..).zip(&*costs) {
                    near += if cost <= limit { 1 << 16 | at } else { 0 };
                }
                found =
                    (near >> 16 == 1 && limit < best).then_some(start + (near & 0xffff) as usize);
                best = best.min(least);
            }
        }
        found.filter(|_| best <= !floor && (last.is_none() || near_last == 1))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let columns = self.keys.iter().map(bytes_of).sum::<usize>() + bytes_of(&self.rough_paces);
        bytes_of(&self.clocks) + bytes_of(&self.indexes) + columns
    }
}
