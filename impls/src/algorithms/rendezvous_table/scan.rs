//! The vector scans that find, among some nodes, the next to reach a slot.

use super::clock::ArrivalClock;
use crate::algorithms::shared::shuffle::Shuffle;
use crate::vector::LANES;
use crate::{VectorPath, bytes_of};

/// The clocks of some nodes that can serve, laid out for vectors. A node's *place* is its position here.
#[derive(Clone, Debug, Default)]
pub(super) struct Group {
    /// The nodes' indexes, by name, so that a tie goes to the first place.
    pub(super) indexes: Vec<u32>,
    /// Each column is padded to whole vectors with copies of the last node's key.
    keys: [Vec<u32>; 3],
    rough_paces: Vec<f32>,
}

impl Group {
    pub(super) fn new(mut indexes: Vec<u32>, clocks: &[ArrivalClock]) -> Self {
        indexes.shrink_to_fit();
        let own = || indexes.iter().map(|&index| &clocks[index as usize]);
        let padded = indexes.len().next_multiple_of(LANES);
        let keys = [0, 1, 2].map(|round| {
            let mut column = Vec::with_capacity(padded);
            column.extend(own().map(|clock| clock.keys[round]));
            column.resize(padded, column.last().copied().unwrap_or_default());
            column
        });
        Self { keys, rough_paces: own().map(|clock| clock.rough_pace).collect(), indexes }
    }

    /// The least score and the index of its node, which among equal weights is the first to arrive.
    #[inline(always)]
    pub(super) fn least_score(
        &self,
        path: VectorPath,
        shuffle: Shuffle,
        slot: u32,
    ) -> Option<(u32, usize)> {
        let [first, second, third] = self.keys.each_ref().map(|keys| keys.as_chunks::<LANES>().0);
        // Each lane keeps its least score, and the vector in which that stood.
        let (mut least, mut starts, mut start) = ([u32::MAX; LANES], [0_u32; LANES], 0);
        for ((first, second), third) in first.iter().zip(second).zip(third) {
            for lane in 0..LANES {
                let score = shuffle.score([first[lane], second[lane], third[lane]], slot);
                starts[lane] = if score < least[lane] { start } else { starts[lane] };
                least[lane] = least[lane].min(score);
            }
            start += LANES as u32;
        }
        let (inverted, place) = path.first_highest(&least.map(|score| !score), &starts);
        self.indexes.get(place as usize).map(|&index| (!inverted, index as usize))
    }

    /// The index of the node with the least cost over `last`'s, unless another comes within `margin` of
    /// either. `last` is in this group.
    #[inline(always)]
    pub(super) fn least_cost(
        &self,
        (shuffle, slot): (Shuffle, u32),
        last: Option<&ArrivalClock>,
        margin: u32,
        cost: impl Fn(u32, f32) -> u32,
    ) -> Option<usize> {
        const CHUNK: usize = 256;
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
        let place = found.filter(|_| best <= !floor && (last.is_none() || near_last == 1))?;
        Some(self.indexes[place] as usize)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let keys: usize = self.keys.iter().map(bytes_of).sum();
        bytes_of(&self.indexes) + keys + bytes_of(&self.rough_paces)
    }
}
