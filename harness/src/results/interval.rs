use serde::{Deserialize, Serialize};
use statrs::statistics::Statistics;

/// A figure, and the interval in which a rerun should give it 19 times in 20.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    /// The lower end.
    pub low: f64,
    /// The estimate.
    pub middle: f64,
    /// The upper end.
    pub high: f64,
}

impl Interval {
    /// A figure that has no error.
    pub fn exact(value: f64) -> Self {
        Self { low: value, middle: value, high: value }
    }

    /// The median, between the order statistics that hold the median of as many values again. That
    /// assumes nothing of the distribution: timings have long tails. From 8 to 12 values it is their
    /// range. The range of fewer is too narrow, and is widened as if they were log-normal, by up to half.
    pub fn of_median(values: &[f64]) -> Option<Self> {
        let last = values.len().checked_sub(1)?;
        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let outside = spare(values.len()).min(last / 2);
        let middle = (sorted[last / 2] + sorted[values.len() / 2]) / 2.0;
        let reach = reach(values).unwrap_or(1.0).min(1.5);
        let (low, high) =
            (sorted[outside].min(middle / reach), sorted[last - outside].max(middle * reach));
        Some(Self { low, middle, high })
    }

    /// The same for times. A processor's clock differs between runs by more than within one, so the
    /// interval is at least 8% either way.
    pub fn of_times(times: &[f64]) -> Option<Self> {
        let Self { low, middle, high } = Self::of_median(times)?;
        Some(Self { low: low.min(middle / 1.08), middle, high: high.max(middle * 1.08) })
    }

    /// The median of the ratios of times from the same rounds.
    pub fn of_ratio(above: &[f64], below: &[f64]) -> Option<Self> {
        Self::of_median(&above.iter().zip(below).map(|(a, b)| a / b).collect::<Vec<f64>>())
    }

    /// Whether this ratio could be 1.
    pub fn is_tie(&self) -> bool {
        (self.low..=self.high).contains(&1.0)
    }
}

/// The factor within which the medians of two runs of a few values lie, by Student's t.
fn reach(values: &[f64]) -> Option<f64> {
    const T: [f64; 5] = [4.303, 3.182, 2.776, 2.571, 2.447];
    let (t, count) = (T.get(values.len().checked_sub(3)?)?, values.len() as f64);
    let deviation = values.iter().map(|value| value.ln()).std_dev();
    // A median varies π/2 times as much as a mean, and there are two of them.
    Some((t * deviation * (std::f64::consts::PI / count).sqrt()).exp()).filter(|at| at.is_finite())
}

/// How many of `count` values an interval can leave out at each end.
///
/// Pool them with a rerun's, so that all orders are as likely. The number of ours that come before
/// the rerun's median then has the negative hypergeometric distribution.
fn spare(count: usize) -> usize {
    let (all, half) = (count as f64, count.div_ceil(2));
    let none_before = (0..half).map(|at| (all - at as f64) / (2.0 * all - at as f64));
    let (half, mut chance) = (half as f64, none_before.product::<f64>());
    let mut at_most = chance;
    let fits = |before: &usize| {
        let before = *before as f64;
        chance *= (half + before) / (before + 1.0) * (all - before) / (2.0 * all - half - before);
        at_most += chance;
        at_most <= 0.025
    };
    (0..count / 2).take_while(fits).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_holds_the_median_of_a_rerun_and_is_no_wider_than_that_takes() {
        let draw = |at: usize| {
            let bytes = xxhash_rust::xxh3::xxh3_64(&at.to_le_bytes()).to_le_bytes();
            1e4 + bytes.into_iter().map(f64::from).sum::<f64>() + at as f64 * 1e-9 % 1e-3
        };
        for (count, most) in
            [(3, 0.98), (5, 0.98), (7, 0.98), (9, 0.98), (15, 0.99), (31, 0.98), (101, 0.97)]
        {
            let run = |run: usize| {
                Interval::of_median(&Vec::from_iter((0..count).map(|at| draw(run * count + at))))
            };
            let held = (0..4000).filter(|pair| {
                let (first, second) = (run(2 * pair).unwrap(), run(2 * pair + 1).unwrap());
                (first.low..=first.high).contains(&second.middle)
            });
            let held = held.count() as f64 / 4000.0;
            assert!((0.94..most).contains(&held), "{count} values: {held}");
        }
        assert_eq!(Interval::of_median(&[]), None);
    }
}
