use super::{ideal_shares, sample_keys, standard_error};
use crate::Placement;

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

fn root_mean_square(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0_usize), |(sum, count), at| (sum + at * at, count + 1));
    (sum / count.max(1) as f64).sqrt()
}
