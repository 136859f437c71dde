use super::{ALL_GUARANTEES, Weights, at_least_one, members_and_hash};
use crate::algorithms::shared::wide::Wide;
use crate::hashing::mix;
use crate::placement::internals::InternalsMut;
use crate::placement::{own_internals, summary};
use crate::support::setters;
use crate::{
    Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Node, Placement, VectorPath,
    limits,
};

/// Multi-probe hashing: a low peak from one point a node, at the price of several searches a key.
///
/// A key probes the ring in k places, and goes to the point that follows any of them most closely
/// (Appleton and O'Reilly, *Multi-probe consistent hashing*, 2015).
///
/// **Costs.** k searches of O(1) a lookup, and about 20 bytes a point. A change makes one pass over the points.
///
/// **Guarantees.** Any node can leave, minimal movement, agreement without shared history, and
/// stable, zone-aware replicas. The peak share tends to k/(k − 1) of the mean, but **nothing bounds
/// the minimum**: a node behind a small gap starves, unless it has several
/// [`vnodes`](MultiProbeOptions::with_vnodes). There are no weights.
///
/// ```
/// use ringlab::{MultiProbe, Placement};
///
/// let pool = MultiProbe::new((0..100).map(|n| format!("cache-{n}")))?;
/// assert!(pool.exact_shares().unwrap().iter().all(|&share| share < 0.012));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct MultiProbe {
    /// A point is its position, and below that its owner's rank by name. Subtracting a probe then
    /// gives a number that orders points by distance and settles ties by name.
    points: Wide,
    options: MultiProbeOptions,
    members: Members,
    path: VectorPath,
}

summary!(MultiProbe, options);

/// The plain version: the node with the point that follows any probe most closely, with ties by name.
#[cfg(test)]
pub(super) fn plain_owner(nodes: &[Node], options: MultiProbeOptions, hash: u64) -> Option<usize> {
    let probes = || (0..options.probes).map(|probe| mix::word(hash, probe.into()) & POSITION);
    let distance = |node: &Node| {
        let points =
            options.hash.words(node.name(), options.vnodes as usize).map(|word| word & POSITION);
        points.flat_map(|point| probes().map(move |probe| point.wrapping_sub(probe))).min()
    };
    (0..nodes.len()).min_by_key(|&index| (distance(&nodes[index]), nodes[index].name()))
}

/// The options of [`MultiProbe`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MultiProbeOptions {
    probes: u32,
    vnodes: u32,
    hash: KeyHash,
}

impl Default for MultiProbeOptions {
    fn default() -> Self {
        Self { probes: 21, vnodes: 1, hash: KeyHash::XXH3 }
    }
}

impl MultiProbeOptions {
    setters! {
        /// Sets the probes for each key, from 1 to 4,096. The default, 21, gives a peak of 1.05.
        with_probes(probes: u32);
        /// Sets the points for each node: 1 by default.
        with_vnodes(vnodes: u32);
        /// Sets the hash.
        with_hash(hash: KeyHash);
    }
}

const MAX_PROBES: usize = 4096;
const POSITION: u64 = !0 << 32;

impl MultiProbe {
    /// 21 probes and one point a node, hashed by xxh3.
    ///
    /// # Errors
    /// Refuses what [`Members::new`] does, a node that is down, and weights that differ or are 0.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Self, Error> {
        Self::with_options(nodes, MultiProbeOptions::default())
    }

    /// The same with other options.
    ///
    /// # Errors
    /// Refuses what [`MultiProbe::new`] does, and probes or points that are 0 or past their limits.
    pub fn with_options(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        options: MultiProbeOptions,
    ) -> Result<Self, Error> {
        at_least_one("probes", options.probes)?;
        at_least_one("vnodes", options.vnodes)?;
        limits::check("probes", options.probes.into(), MAX_PROBES)?;
        let members = Weights::Equal.members(nodes)?;
        let points = Self::points(&members, options)?;
        Ok(Self { points, options, members, path: VectorPath::best() })
    }

    fn points(members: &Members, options: MultiProbeOptions) -> Result<Wide, Error> {
        let count = limits::check_points(members.len() as f64 * f64::from(options.vnodes))?;
        let mut points = Vec::with_capacity(count);
        for (rank, &index) in members.by_name().iter().enumerate() {
            let words = options.hash.words(members[index as usize].name(), options.vnodes as usize);
            points.extend(words.map(|word| word & POSITION | rank as u64));
        }
        points.sort_unstable();
        Ok(Wide::new(points))
    }

    /// Adds or takes out the points of the node that has this name and rank. The ranks after it shift by one.
    fn edit(&mut self, name: &str, rank: u32, is_added: bool) {
        let (words, points) =
            (self.options.hash.words(name, self.options.vnodes as usize), &mut self.points);
        self.path.run(
            #[inline(always)]
            |_| {
                if is_added {
                    points
                        .positions_mut()
                        .iter_mut()
                        .for_each(|point| *point += u64::from(*point as u32 >= rank));
                }
                words.for_each(
                    #[inline(always)]
                    |word| points.edit(word & POSITION | u64::from(rank), is_added),
                );
                if !is_added {
                    points
                        .positions_mut()
                        .iter_mut()
                        .for_each(|point| *point -= u64::from(*point as u32 > rank));
                }
            },
        );
    }

    #[inline(always)]
    fn probes(&self, hash: u64) -> impl Iterator<Item = u64> {
        (0..self.options.probes).map(move |probe| mix::word(hash, probe.into()) & POSITION)
    }

    /// The least distance, with its rank, from any probe to any point, that is at least `from`.
    #[inline(always)]
    fn nearest(&self, hash: u64, from: u64) -> Option<u64> {
        let points = Some(self.points.positions()).filter(|points| !points.is_empty())?;
        let beyond = self.probes(hash).map(|probe| {
            let start = probe.wrapping_add(from);
            points[self.points.find(start)].wrapping_sub(start)
        });
        from.checked_add(beyond.fold(u64::MAX, u64::min))
    }

    #[inline(always)]
    fn owner_of(&self, point: u64) -> usize {
        self.members.by_name()[point as u32 as usize] as usize
    }
}

/// The share of the point at the end of each gap, for gaps in ascending order that sum to 1.
///
/// One probe is further than x from its point with probability S(x) = Σ max(gap − x, 0). Between
/// two gap lengths S is linear, and the points whose gaps are still longer share what S^k loses.
fn shares_of_gaps(gaps: &[f64], probes: u32) -> Vec<f64> {
    let (mut shorter, mut survival, mut share) = (0.0, 1.0_f64, 0.0);
    let shares = gaps.iter().enumerate().map(|(rank, &gap)| {
        let longer = (gaps.len() - rank) as f64;
        let next = (survival - longer * (gap - shorter)).max(0.0);
        share += (survival.powi(probes as i32) - next.powi(probes as i32)) / longer;
        (shorter, survival) = (gap, next);
        share
    });
    shares.collect()
}

impl Placement for MultiProbe {
    members_and_hash!(options.hash);
    own_internals!(members);

    fn guarantees(&self) -> Guarantees {
        Guarantees {
            weights: false,
            even_failover: false,
            balance: Balance::Probes { probes: self.options.probes, vnodes: self.options.vnodes },
            ..ALL_GUARANTEES
        }
    }

    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.nearest(hash, 0).map(|point| self.owner_of(point))
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let nodes = match change {
            Change::Insert(_) => self.members.len() + 1,
            Change::Remove(_) => self.members.len().saturating_sub(1),
            Change::SetWeight(..) => return Weights::Equal.apply(&mut self.members, change),
        };
        let points = limits::check_points(nodes as f64 * f64::from(self.options.vnodes))
            .or_else(|error| Weights::Equal.check(&self.members, change).and(Err(error)))?;
        let (Ok(rank) | Err(rank)) = self.members.rank_of(change.name());
        let index = Weights::Equal.apply(&mut self.members, change)?;
        // Each point that is edited takes a pass over the others, and a hundred passes cost a sort.
        if self.options.vnodes < 100 && self.points.suits(points) {
            self.edit(change.name(), rank as u32, matches!(change, Change::Insert(_)));
        } else {
            self.points = Self::points(&self.members, self.options)?;
        }
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + self.points.heap_bytes()
    }

    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        let nearest = self.nearest(hash, cursor.state)?;
        // A rank is never all ones, so this cannot overflow.
        cursor.state = nearest + 1;
        Some(self.owner_of(nearest))
    }

    fn distance(&self, hash: u64, index: usize) -> u64 {
        let name = self.members.get(index).map_or("", Node::name);
        let words = self.options.hash.words(name, self.options.vnodes as usize);
        let from_probes =
            |word: u64| self.probes(hash).map(move |probe| (word & POSITION).wrapping_sub(probe));
        words.flat_map(from_probes).fold(u64::MAX, u64::min)
    }

    fn set_vector_path(&mut self, path: VectorPath) {
        self.path = path;
    }

    fn exact_shares(&self) -> Option<Vec<f64>> {
        let points = self.points.positions();
        let mut previous = (points.last()? >> 32) as f64 - 4_294_967_296.0;
        let gap_before = |&point: &u64| {
            let position = (point >> 32) as f64;
            ((position - std::mem::replace(&mut previous, position)) / 4_294_967_296.0, point)
        };
        let mut gaps: Vec<(f64, u64)> = points.iter().map(gap_before).collect();
        gaps.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (gaps, points): (Vec<f64>, Vec<u64>) = gaps.into_iter().unzip();
        let mut shares = vec![0.0; self.members.len()];
        for (share, point) in shares_of_gaps(&gaps, self.options.probes).into_iter().zip(points) {
            shares[self.owner_of(point)] += share;
        }
        Some(shares)
    }
}

impl InternalsMut for MultiProbe {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        if let Some(members) = Weights::Equal.set_few(self, wanted)? {
            (self.points, self.members) = (Self::points(&members, self.options)?, members);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn four_gaps_give_the_worked_shares() {
        let shares = super::shares_of_gaps(&[0.1, 0.2, 0.3, 0.4], 2);
        for (share, expected) in shares.into_iter().zip([0.16, 0.25, 0.29, 0.30]) {
            assert!((share - expected).abs() < 1e-12);
        }
    }
}
