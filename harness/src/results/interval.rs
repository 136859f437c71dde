use serde::{Deserialize, Serialize};
use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};
use statrs::statistics::Statistics;

use crate::text;

/// The least half-width of a ratio's interval, times the root of its rounds: 13% for nine rounds. Where code
/// and data land in memory shifts a ratio between runs by more than the rounds of one run show. The margin is
/// a choice, which `just rerun` checks on fresh runs.
const RATIO_MARGIN: f64 = 0.4;

/// A figure, and the interval in which it lies.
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

    /// The median, and where a rerun should give it 19 times in 20: between the order statistics that
    /// hold the median of as many values again. That
    /// assumes nothing of the distribution: timings have long tails. From 8 to 12 values it is their
    /// range. The range of fewer is too narrow, and is widened as if they were log-normal, by up to half.
    pub fn of_median(values: &[f64]) -> Option<Self> {
        let last = values.len().checked_sub(1)?;
        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let outside = spare(values.len()).min(last / 2);
        let middle = (sorted[last / 2] + sorted[values.len() / 2]) / 2.0;
        let reach = reach(values).unwrap_or(1.0).min(1.5);
        Some(Self { low: sorted[outside], middle, high: sorted[last - outside] }.at_least(reach))
    }

    /// The same for times. A processor's clock differs between runs by more than within one, so the
    /// interval is at least 8% either way.
    pub fn of_times(times: &[f64]) -> Option<Self> {
        Some(Self::of_median(times)?.at_least(1.08))
    }

    /// The median of the ratios of times from the same rounds, in the sign test's 95% confidence interval
    /// of that median. From four rounds up it leaves out at least the lowest and the highest, so that one
    /// outlying round cannot make a tie. It is never narrower than [`RATIO_MARGIN`] allows.
    pub fn of_ratio(above: &[f64], below: &[f64]) -> Option<Self> {
        let mut ratios: Vec<f64> = above.iter().zip(below).map(|(a, b)| a / b).collect();
        ratios.sort_unstable_by(f64::total_cmp);
        let (count, last) = (ratios.len(), ratios.len().checked_sub(1)?);
        let signs = Binomial::new(0.5, count as u64).ok()?;
        let outside = (1..count / 2)
            .take_while(|&outside| outside == 1 || signs.cdf(outside as u64) <= 0.025)
            .count();
        // The geometric mean makes the ratio of b to a the exact inverse of that of a to b.
        let middle = (ratios[last / 2] * ratios[count / 2]).sqrt();
        let margin = 1.0 + RATIO_MARGIN / (count as f64).sqrt();
        Some(Self { low: ratios[outside], middle, high: ratios[last - outside] }.at_least(margin))
    }

    /// The same, reaching at least this factor from its estimate either way.
    #[must_use]
    pub fn at_least(self, factor: f64) -> Self {
        let Self { low, middle, high } = self;
        Self { low: low.min(middle / factor), middle, high: high.max(middle * factor) }
    }

    /// Whether this ratio could be 1.
    pub fn is_tie(&self) -> bool {
        (self.low..=self.high).contains(&1.0)
    }

    /// Writes the estimate with the digits that the interval supports: two, or one if the first is itself in
    /// doubt. An exact figure keeps all that `format` gives it.
    pub fn text(self, format: fn(f64) -> String) -> String {
        let place = |value: f64| value.log10().floor();
        match (self.high - self.low) / 2.0 {
            0.0 => format(self.middle),
            doubt if place(doubt) >= place(self.middle) => text::to_digits(self.middle, 1, format),
            _ => text::to_digits(self.middle, 2, format),
        }
    }

    /// Writes a ratio of times, or "tie".
    pub fn ratio_text(self) -> String {
        if self.is_tie() { "tie".to_owned() } else { self.text(text::times) }
    }
}

/// The factor within which the medians of two runs of a few values lie, by Student's t.
fn reach(values: &[f64]) -> Option<f64> {
    let count = Some(values.len()).filter(|count| (3..8).contains(count))? as f64;
    let t = StudentsT::new(0.0, 1.0, count - 1.0).ok()?.inverse_cdf(0.975);
    let deviation = values.iter().map(|value| value.ln()).std_dev();
    // A median varies π/2 times as much as a mean, and there are two of them.
    Some((t * deviation * (std::f64::consts::PI / count).sqrt()).exp())
        .filter(|factor| factor.is_finite())
}

/// How many of `count` values an interval can leave out at each end.
///
/// Pool them with a rerun's, so that all orders are as likely. The number of ours that come before
/// the rerun's median then has the negative hypergeometric distribution.
fn spare(count: usize) -> usize {
    let (all, half) = (count as f64, count.div_ceil(2));
    let none_before = (0..half).map(|drawn| (all - drawn as f64) / (2.0 * all - drawn as f64));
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
    fn one_outlying_round_makes_no_tie_but_two_do() {
        for count in 4..=9 {
            let ratio = |outliers: usize| {
                let mut times = vec![1.3; count];
                times[..outliers].fill(0.5);
                Interval::of_ratio(&times, &vec![1.0; count]).unwrap()
            };
            assert!(!ratio(1).is_tie() && ratio(2).is_tie(), "{count} rounds");
        }
        assert!(Interval::of_ratio(&[1.05; 9], &[1.0; 9]).unwrap().is_tie());
    }

    #[test]
    fn a_figure_has_no_more_digits_than_its_interval_supports() {
        let time = |low, middle, high| Interval { low, middle, high }.text(text::duration);
        assert_eq!([time(4.2, 4.56, 4.9), time(340.0, 373.0, 400.0)], ["4.6 ns", "370 ns"]);
        assert_eq!([time(920.0, 998.0, 1080.0), time(2.0, 4.56, 7.0)], ["1.0 µs", "5 ns"]);
        assert_eq!([time(20.0, 37.8, 60.0), time(4.56, 4.56, 4.56)], ["40 ns", "4.56 ns"]);
        let ratio = |ratio: f64| Interval::of_ratio(&[ratio; 9], &[1.0; 9]).unwrap().ratio_text();
        assert_eq!([1.08, 0.948, 0.739, 11.6].map(ratio), ["tie", "tie", "0.74×", "12×"]);
    }

    #[test]
    fn an_interval_holds_the_median_of_a_rerun_and_is_no_wider_than_that_takes() {
        let draw = |number: usize| {
            let bytes = xxhash_rust::xxh3::xxh3_64(&number.to_le_bytes()).to_le_bytes();
            1e4 + bytes.into_iter().map(f64::from).sum::<f64>() + number as f64 * 1e-9 % 1e-3
        };
        for (count, most) in
            [(3, 0.98), (5, 0.98), (7, 0.98), (9, 0.98), (15, 0.99), (31, 0.98), (101, 0.97)]
        {
            let run = |run: usize| {
                Interval::of_median(&Vec::from_iter(
                    (0..count).map(|number| draw(run * count + number)),
                ))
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
