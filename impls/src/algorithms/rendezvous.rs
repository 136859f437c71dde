use std::cmp::Reverse;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::{ALL_GUARANTEES, Weights, members_and_hash};
use crate::placement::internals::InternalsMut;
use crate::placement::{own_internals, summary};
use crate::vector::LANES;
use crate::{
    Change, Cursor, Error, Guarantees, KeyHash, Members, Node, Placement, VectorPath, bytes_of,
};

/// Rendezvous hashing: every node scores the key, and the best score wins.
///
/// The idea is Thaler and Ravishankar's (*Using Name-Based Mappings to Increase Hit Rates*, 1998),
/// with Schindelhauer and Schomaker's weights (2005): a score u in (0, 1) costs −ln(u) / weight.
/// Nodes of one weight are scored 16 at a time, and a logarithm is taken only when bounds on it
/// leave the winner in doubt.
///
/// **Costs.** O(n) a lookup, and 12 bytes a node. It suits up to a few hundred nodes.
///
/// **Guarantees.** All of them: shares that follow weights exactly, any node can leave, minimal
/// movement, agreement without shared history, and stable, zone-aware replicas.
///
/// ```
/// use ringlab::{Node, Placement, Rendezvous};
///
/// let pool = Rendezvous::new([Node::new("small"), Node::new("large").with_weight(2.5)])?;
/// assert_eq!(pool.preference("key").count(), 2);
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct Rendezvous {
    members: Members,
    hash: KeyHash,
    path: VectorPath,
    /// The nodes that can serve, by weight and then by name. A *place* is an index into these.
    indexes: Vec<u32>,
    low_seeds: Vec<u32>,
    high_seeds: Vec<u32>,
    /// The places of each weight.
    classes: Vec<(Range<usize>, f64)>,
}

summary!(Rendezvous, hash);

/// The plain version: the node whose score costs least. Ties go by score, and then by name.
#[cfg(test)]
pub(super) fn plain_owner(nodes: &[Node], names_hash: KeyHash, hash: u64) -> Option<usize> {
    let serving = nodes.iter().enumerate().filter(|(_, node)| node.weight() > 0.0);
    let best = serving.min_by_key(|(_, node)| {
        let seed = names_hash.word_pair(node.name())[0];
        let score = score(hash, seed as u32, (seed >> 32) as u32);
        (cost(score, node.weight()).to_bits(), Reverse(score), node.name())
    });
    best.map(|(index, _)| index)
}

/// Two rounds of multiplying, in 32-bit lanes. All 64 bits of the key and of the node take part,
/// so two names do not tie on every key, as 32-bit seeds now and then would.
#[inline(always)]
fn score(hash: u64, low_seed: u32, high_seed: u32) -> u32 {
    let x = (hash as u32 ^ low_seed).wrapping_mul(0x21f0_aaad);
    (x ^ x >> 15).wrapping_add((hash >> 32) as u32 ^ high_seed).wrapping_mul(0x735a_2d97)
}

fn uniform(score: u32) -> f64 {
    (f64::from(score) + 0.5) / 4_294_967_296.0
}

/// `libm` is pure Rust, so its last bit is the same everywhere, which `f64::ln`'s is not.
fn cost(score: u32, weight: f64) -> f64 {
    -libm::log(uniform(score)) / weight
}

/// The highest score, and the first place that has it.
#[inline(always)]
fn best_of(hash: u64, low_seeds: &[u32], high_seeds: &[u32]) -> (u32, usize) {
    let seeds = low_seeds.iter().zip(high_seeds);
    // With the place in the low half, inverted, one maximum finds both.
    let ranked = seeds
        .zip(0_u32..)
        .map(|((&low, &high), place)| u64::from(score(hash, low, high)) << 32 | u64::from(!place));
    let best = ranked.fold(0, u64::max);
    ((best >> 32) as u32, !(best as u32) as usize)
}

/// The same for at least `LANES` seeds, each lane keeping its own best. A score that `admit` refuses
/// at its place counts as 0.
#[inline(always)]
fn best_of_many(
    path: VectorPath,
    hash: u64,
    low_seeds: &[u32],
    high_seeds: &[u32],
    admit: impl Fn(u32, u32) -> bool,
) -> (u32, usize) {
    let (mut scores, mut starts) = ([0_u32; LANES], [0_u32; LANES]);
    let high_seeds = &high_seeds[..low_seeds.len()];
    let (lows, rest) = low_seeds.as_chunks::<LANES>();
    macro_rules! scan {
        ($low:expr, $high:expr, $start:expr) => {
            for lane in 0..LANES {
                let score = score(hash, $low[lane], $high[lane]);
                let score = if admit(score, $start + lane as u32) { score } else { 0 };
                starts[lane] = if score > scores[lane] { $start } else { starts[lane] };
                scores[lane] = scores[lane].max(score);
            }
        };
    }
    let mut start = 0;
    for (low, high) in lows.iter().zip(high_seeds.as_chunks::<LANES>().0) {
        scan!(low, high, start);
        start += LANES as u32;
    }
    // The last vector overlaps the one before, in place of a scalar tail.
    if let (Some(low), Some(high), [_, ..]) =
        (low_seeds.last_chunk::<LANES>(), high_seeds.last_chunk::<LANES>(), rest)
    {
        scan!(low, high, (low_seeds.len() - LANES) as u32);
    }
    let (best, first) = path.first_highest(&scores, &starts);
    (best, first as usize)
}

impl Rendezvous {
    /// Hashes keys and names by xxh3.
    ///
    /// # Errors
    /// Refuses what [`Members::new`] does, a node that is down, and weights that are all 0.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Self, Error> {
        Self::with_hash(nodes, KeyHash::XXH3)
    }

    /// The same with another hash.
    ///
    /// # Errors
    /// As [`Rendezvous::new`].
    pub fn with_hash(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        hash: KeyHash,
    ) -> Result<Self, Error> {
        Ok(Self::build(Weights::Honoured.members(nodes)?, hash, VectorPath::best()))
    }

    fn build(members: Members, hash: KeyHash, path: VectorPath) -> Self {
        let node = |index: u32| &members[index as usize];
        let mut indexes = members.by_name().to_vec();
        indexes.retain(|&index| node(index).weight() > 0.0);
        indexes.sort_by(|&a, &b| node(b).weight().total_cmp(&node(a).weight()));
        let seeds = indexes.iter().map(|&index| hash.word_pair(node(index).name())[0]);
        let (low_seeds, high_seeds) = seeds.map(|seed| (seed as u32, (seed >> 32) as u32)).unzip();
        let mut classes: Vec<(Range<usize>, f64)> = Vec::new();
        for class in indexes.chunk_by(|&a, &b| node(a).weight() == node(b).weight()) {
            let start = classes.last().map_or(0, |(places, _)| places.end);
            classes.push((start..start + class.len(), node(class[0]).weight()));
        }
        Self { members, hash, path, indexes, low_seeds, high_seeds, classes }
    }

    #[inline(always)]
    fn best_in(&self, hash: u64, places: &Range<usize>) -> (u32, usize) {
        let (low, high) = (&self.low_seeds[places.clone()], &self.high_seeds[places.clone()]);
        let (score, at) = if low.len() < LANES {
            best_of(hash, low, high)
        } else {
            self.path.run(
                #[inline(always)]
                |path| best_of_many(path, hash, low, high, |_, _| true),
            )
        };
        (score, places.start + at)
    }

    /// The winner, if bounds on the classes' costs settle it without a logarithm, as they nearly
    /// always do. For v = 1 − u up to 0.8, v + v²/2 < −ln(u) < v + v²/2 + v³.
    fn clear_winner(&self, hash: u64) -> Option<usize> {
        self.path.run(
            #[inline(always)]
            |path| {
                let (mut least, mut second, mut best) = (f64::INFINITY, f64::INFINITY, (1.0, 0));
                for (places, weight) in &self.classes {
                    let (low, high) =
                        (&self.low_seeds[places.clone()], &self.high_seeds[places.clone()]);
                    let (score, at) = match low.len() < LANES {
                        true => best_of(hash, low, high),
                        false => best_of_many(path, hash, low, high, |_, _| true),
                    };
                    let v = uniform(!score);
                    let floor = v * (1.0 + 0.5 * v) / weight;
                    let greater = if floor > least { floor } else { least };
                    second = if greater < second { greater } else { second };
                    best = select_unpredictable(floor < least, (v, places.start + at), best);
                    least = if floor < least { floor } else { least };
                }
                let (v, place) = best;
                // The margin covers rounding.
                (v <= 0.8 && least * (1.000_001 + v * v) < second && second.is_finite())
                    .then_some(place)
            },
        )
    }

    #[inline(never)]
    fn best_of_classes(&self, hash: u64) -> Option<usize> {
        if let Some(place) = self.clear_winner(hash) {
            return Some(place);
        }
        let mut best: Option<Rank<'_>> = None;
        for (places, weight) in &self.classes {
            let (score, place) = self.best_in(hash, places);
            // −ln(u) exceeds 1 − u, so most classes lose without a logarithm. The margin covers rounding.
            let floor = (1.0 - uniform(score)) / weight * 0.999;
            if best.as_ref().is_none_or(|best| floor <= f64::from_bits(best.cost)) {
                let rank = self.rank(hash, place);
                best = Some(best.map_or(rank, |best| best.min(rank)));
            }
        }
        best.map(|best| best.place)
    }

    fn score_at(&self, hash: u64, place: usize) -> u32 {
        score(hash, self.low_seeds[place], self.high_seeds[place])
    }

    fn rank(&self, hash: u64, place: usize) -> Rank<'_> {
        let (node, score) =
            (&self.members[self.indexes[place] as usize], self.score_at(hash, place));
        let cost = if self.classes.len() > 1 { cost(score, node.weight()).to_bits() } else { 0 };
        Rank { cost, score: Reverse(score), name: node.name(), place }
    }

    /// The best of `places` that comes after `last`, a score and a place, among nodes of one weight.
    fn next_in(
        &self,
        hash: u64,
        places: &Range<usize>,
        last: (u32, usize),
    ) -> Option<(u32, usize)> {
        let (low, high) = (&self.low_seeds[places.clone()], &self.high_seeds[places.clone()]);
        let (limit, passed) = (last.0, (last.1 - places.start) as u32);
        let admit =
            move |score: u32, place: u32| (score < limit) | (score == limit) & (place > passed);
        if low.len() >= LANES {
            let (score, at) = self.path.run(
                #[inline(always)]
                |path| best_of_many(path, hash, low, high, admit),
            );
            if score > 0 {
                return Some((score, places.start + at));
            }
        }
        let scores = low.iter().zip(high).map(|(&low, &high)| score(hash, low, high)).zip(0_u32..);
        let rank = |score: u32, place: u32| u64::from(score) << 32 | u64::from(!place);
        let ranked =
            scores.map(|(score, place)| if admit(score, place) { rank(score, place) } else { 0 });
        let best = ranked.fold(0, u64::max);
        (best > 0).then(|| ((best >> 32) as u32, places.start + !(best as u32) as usize))
    }

    /// The best place that ranks after `last`.
    fn next_after(&self, hash: u64, last: usize) -> Option<usize> {
        if let [(places, _)] = &self.classes[..] {
            return Some(self.next_in(hash, places, (self.score_at(hash, last), last))?.1);
        }
        let (last, mut best) = (self.rank(hash, last), None::<Rank<'_>>);
        let passed = f64::from_bits(last.cost);
        // Returns whether the place comes after `last`. As 1 − u < −ln(u) < (1 − u) / u, most
        // places are judged without a logarithm. The margins cover rounding.
        let mut offer = |score: u32, place: usize, weight: f64| {
            let floor = (1.0 - uniform(score)) / weight;
            if best.is_some_and(|best| floor * 0.999 > f64::from_bits(best.cost)) {
                return true;
            } else if floor * 1.001 < passed * uniform(score) && passed.is_finite() {
                return false;
            }
            let rank = self.rank(hash, place);
            if rank > last {
                best = Some(best.map_or(rank, |best| best.min(rank)));
            }
            rank > last
        };
        for &(ref places, weight) in &self.classes {
            if places.len() < LANES || !passed.is_finite() {
                places
                    .clone()
                    .for_each(|place| _ = offer(self.score_at(hash, place), place, weight));
                continue;
            }
            // Start just above the score that would cost as much as `last` does.
            let limit = libm::exp(-passed * weight) * 4_294_967_296.0 + 2.0;
            let mut next = match limit as u32 {
                u32::MAX => Some(self.best_in(hash, places)),
                limit => self.next_in(hash, places, (limit, places.end)),
            };
            while let Some(found) = next.filter(|&(score, place)| !offer(score, place, weight)) {
                next = self.next_in(hash, places, found);
            }
        }
        best.map(|best| best.place)
    }
}

/// The order of nodes for a key. A cost is positive, so its bits order as it does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank<'a> {
    cost: u64,
    score: Reverse<u32>,
    name: &'a str,
    place: usize,
}

impl Placement for Rendezvous {
    members_and_hash!(hash);
    own_internals!(members);

    fn guarantees(&self) -> Guarantees {
        ALL_GUARANTEES
    }

    #[inline]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.candidate(hash, &mut Cursor::default())
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let index = Weights::Honoured.apply(&mut self.members, change)?;
        *self = Self::build(std::mem::take(&mut self.members), self.hash, self.path);
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        let seeds = bytes_of(&self.low_seeds) + bytes_of(&self.high_seeds);
        self.members.heap_bytes() + seeds + bytes_of(&self.indexes) + bytes_of(&self.classes)
    }

    #[inline(always)]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        /// Candidates found by a scan each. A walk that goes further sorts the rest once, if it may.
        const SCANS: usize = 32;
        let place = match (cursor.step() as usize, &self.classes[..]) {
            (0, [(places, _)]) => self.best_in(hash, places).1,
            (0, _) => self.best_of_classes(hash)?,
            (step, _) if step >= self.indexes.len() => return None,
            (step, _) => {
                if step >= SCANS && !cursor.non_allocating && cursor.queue.is_empty() {
                    cursor.queue = (0..self.indexes.len() as u32).collect();
                    cursor
                        .queue
                        .sort_by_cached_key(|&place| Reverse(self.rank(hash, place as usize)));
                    cursor.queue.truncate(self.indexes.len() - step);
                }
                match cursor.queue.pop() {
                    Some(place) => place as usize,
                    None => self.next_after(hash, cursor.state as usize)?,
                }
            }
        };
        cursor.state = place as u64;
        Some(self.indexes[place] as usize)
    }

    fn distance(&self, hash: u64, index: usize) -> u64 {
        self.members.get(index).map_or(u64::MAX, |node| {
            let seed = self.hash.word_pair(node.name())[0];
            cost(score(hash, seed as u32, (seed >> 32) as u32), node.weight()).to_bits()
        })
    }

    fn set_vector_path(&mut self, path: VectorPath) {
        self.path = path;
    }
}

impl InternalsMut for Rendezvous {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        if let Some(members) = Weights::Honoured.set_few(self, wanted)? {
            *self = Self::build(members, self.hash, self.path);
        }
        Ok(())
    }
}
