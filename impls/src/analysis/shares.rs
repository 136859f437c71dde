use super::replicas::uniform_ranges;
use super::sample_keys;
use crate::Placement;
use crate::placement::internals;

/// Each node's share of the keys, beside what its weight asks for.
///
/// A node's *load* is its share over its ideal share, so 1 is perfect. Nodes that cannot serve have
/// no load, and take no part in the statistics.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shares {
    /// The fraction of the keys that each node owns, by index.
    pub shares: Vec<f64>,
    /// The fraction that each node's weight asks for.
    #[doc(alias("fair_share", "due"))]
    pub ideal: Vec<f64>,
    /// The number of keys counted, or `None` if the shares are exact.
    pub samples: Option<usize>,
}

impl Shares {
    /// Exact shares if the scheme has them, and otherwise those of `samples` keys.
    pub fn of<P: Placement + ?Sized>(placement: &P, samples: usize) -> Self {
        match placement.exact_shares() {
            Some(shares) => Self { shares, ideal: ideal_shares(placement), samples: None },
            None => Self::of_keys(placement, sample_keys(samples)),
        }
    }

    /// Each node's share of all the copies, when each key has this many replicas. A node that is down keeps
    /// its copies. The shares are exact if [`ReplicaMoves::ranges`](super::ReplicaMoves::ranges) would be, and
    /// otherwise those of `samples` keys, each of which counts once for each copy.
    ///
    /// ```
    /// use ringlab::{Node, RendezvousTable, analysis::Shares};
    ///
    /// // The only node of a zone holds a copy of every key.
    /// let nodes = (0..9).map(|n| Node::new(n.to_string()).with_zone(if n == 0 { "a" } else { "b" }));
    /// let copies = Shares::of_replicas(&RendezvousTable::new(nodes)?, 2, 100_000);
    /// assert_eq!((copies.shares[0], copies.peak()), (0.5, 4.5));
    /// # Ok::<(), ringlab::Error>(())
    /// ```
    pub fn of_replicas<P: Placement + ?Sized>(
        placement: &P,
        replicas: usize,
        samples: usize,
    ) -> Self {
        if let Some(all_up) = internals::all_up(placement) {
            return Self::of_replicas(all_up, replicas, samples);
        }
        let nodes = placement.members().len();
        let Some(ranges) = uniform_ranges(placement) else {
            return Self::of_replicas_of_keys(placement, replicas, sample_keys(samples));
        };
        let (mut shares, mut set) = (vec![0.0; nodes], vec![0; replicas.min(nodes)]);
        let space = ranges.space.clone();
        for (range, _) in ranges.ranges() {
            let found = placement.replicas_of_hash(*range.end(), &mut set);
            set[..found].iter().for_each(|&index| shares[index] += space.share(&range));
        }
        let total: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= total.max(f64::MIN_POSITIVE));
        Self { shares, ideal: ideal_shares(placement), samples: None }
    }

    /// [`Shares::of_replicas`] for these keys.
    #[doc(hidden)]
    pub fn of_replicas_of_keys<P: Placement + ?Sized>(
        placement: &P,
        replicas: usize,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> Self {
        let nodes = placement.members().len();
        let (mut counts, mut set) = (vec![0; nodes], vec![0; replicas.min(nodes)]);
        for key in keys {
            let found = placement.replicas_of_hash(placement.hash_key(key.as_ref()), &mut set);
            set[..found].iter().for_each(|&index| counts[index] += 1);
        }
        Self::of_counts(placement, &counts)
    }

    /// The shares of these keys. A key counts as often as it comes.
    pub fn of_keys<P: Placement + ?Sized>(
        placement: &P,
        keys: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Self {
        let mut counts = vec![0; placement.members().len() + 1];
        for key in keys {
            let owner = placement.index_of_hash(placement.hash_key(key.as_ref()));
            let nobody = counts.len() - 1;
            counts[owner.unwrap_or(nobody).min(nobody)] += 1;
        }
        Self::of_counts(placement, &counts)
    }

    /// The shares of keys that were counted elsewhere, by index. Counts past the last member are of
    /// keys without an owner.
    pub fn of_counts<P: Placement + ?Sized>(placement: &P, counts: &[u64]) -> Self {
        let total = counts.iter().fold(0, |sum: u64, &count| sum.saturating_add(count));
        let share =
            |index| counts.get(index).map_or(0.0, |&count| count as f64 / total.max(1) as f64);
        let shares = (0..placement.members().len()).map(share).collect();
        Self { shares, ideal: ideal_shares(placement), samples: Some(total as usize) }
    }

    /// A node's load, or `None` if it cannot serve.
    pub fn load(&self, index: usize) -> Option<f64> {
        let ideal = self.ideal.get(index).filter(|&&ideal| ideal > 0.0)?;
        Some(self.shares.get(index)? / ideal)
    }

    fn loads(&self) -> impl Iterator<Item = f64> {
        (0..self.shares.len()).filter_map(|index| self.load(index))
    }

    /// The highest load, or 0 if no node can serve.
    #[doc(alias("peak_to_average"))]
    pub fn peak(&self) -> f64 {
        self.loads().fold(0.0, f64::max)
    }

    /// The lowest load, or 0 if no node can serve.
    pub fn minimum(&self) -> f64 {
        self.loads().reduce(f64::min).unwrap_or(0.0)
    }

    /// The root mean square of the loads' distance from 1: σ/mean, if weights are equal.
    pub fn deviation(&self) -> f64 {
        root_mean_square(self.loads().map(|load| load - 1.0))
    }

    /// The deviation that sampling alone would give a perfect scheme; 0 if the shares are exact.
    pub fn noise(&self) -> f64 {
        let serving = self.ideal.iter().filter(|&&ideal| ideal > 0.0);
        root_mean_square(serving.map(|&ideal| standard_error(ideal, self.samples) / ideal))
    }
}

/// Each node's weight as a fraction of all weight.
pub(super) fn ideal_shares<P: Placement + ?Sized>(placement: &P) -> Vec<f64> {
    let weights = (0..placement.members().len()).map(|index| placement.effective_weight(index));
    let total: f64 = weights.clone().sum();
    weights.map(|weight| if weight > 0.0 { weight / total } else { 0.0 }).collect()
}

/// The standard error of a fraction that was counted over `samples` keys.
pub fn standard_error(fraction: f64, samples: Option<usize>) -> f64 {
    samples.map_or(0.0, |samples| (fraction * (1.0 - fraction) / samples.max(1) as f64).sqrt())
}

/// How far chance alone can put the fullest of `nodes` over its true load, in one sample of a thousand. `noise` is
/// the standard error of one node's load. This is Bernstein's bound, whose second term is for counts of few keys.
pub fn chance_excess(noise: f64, nodes: usize) -> f64 {
    let odds = 2.0 * (1000.0 * nodes.max(1) as f64).ln();
    odds.sqrt() * noise + odds / 3.0 * noise * noise
}

/// The highest load that sampling cannot explain. It is the peak itself if the shares are exact.
pub fn sure_peak(shares: &Shares) -> f64 {
    let sure = |(index, &fair): (usize, &f64)| {
        let noise = standard_error(shares.shares[index].max(fair), shares.samples) / fair;
        Some(shares.load(index)? - chance_excess(noise, shares.ideal.len()))
    };
    shares.ideal.iter().enumerate().filter_map(sure).fold(0.0, f64::max)
}

fn root_mean_square(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.fold((0.0, 0_usize), |(sum, count), value| (sum + value * value, count + 1));
    (sum / count.max(1) as f64).sqrt()
}
