//! Finds the least `vnodes`, `slots` or `table_size` that keeps a scheme within a peak-to-average load.
//!
//! Theory gives the size at which 999 sets of names in 1,000 do, however far the cluster has grown. It is
//! then raised until the cluster's own names do too. `balance`, `compare` and the report all use this answer.

use libm::erfc;

use crate::analysis::Shares;
use crate::limits::MAX_POINTS;
use crate::registry::{Kind, Quirk};
use crate::{Node, Scheme};

/// The smallest table that is advised. A smaller one would save nothing, and be outgrown at once.
const FEWEST_SLOTS: f64 = 4096.0;

/// The accepted chance that a set of names passes the peak.
const RISK: f64 = 0.001;

/// Where the search gives up. It is far past what can be built.
const GREATEST: f64 = 1e12;

/// The balance that a scheme is tuned to keep.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Limit {
    /// The most that a node may have, over its fair share.
    pub peak: f64,
    /// The factor by which the cluster may grow, with nodes like those that it has. 1 is no growth.
    pub growth: f64,
}

/// A scheme with the options that keep it within a peak-to-average load.
#[derive(Clone, Debug)]
pub struct Tuning {
    /// The scheme, with those options.
    pub scheme: Scheme,
    /// The option that was set.
    pub option: &'static str,
    /// Its value.
    pub value: u64,
    /// The least value that keeps the limit in theory, before any rounding up.
    pub least: u64,
    /// Whether the scheme was small enough to build. If not, the value is theory's estimate.
    pub is_tried: bool,
    /// Its exact peak on the given nodes, if it could be built on them.
    pub peak: Option<f64>,
}

impl Tuning {
    /// The most points, or half the most slots, that are built to answer a user's own question.
    pub const MOST_POINTS: usize = 1 << 23;
}

/// The option that makes a scheme's shares more even.
#[derive(Clone, Copy, PartialEq)]
enum TunedOption {
    /// Points for each unit of weight.
    Vnodes,
    /// The slots of a table in which each slot draws its owner at random.
    DrawnSlots,
    /// The slots of a table that shares them out by quota.
    SharedSlots,
    /// The slots of a Maglev table, whose number is prime. It only grows, since fewer slots would move more
    /// keys.
    PrimeSlots,
}

impl TunedOption {
    fn of(scheme: &Scheme) -> Option<Self> {
        match scheme.entry().kind {
            Kind::Ring => Some(Self::Vnodes),
            Kind::Table if scheme.has(Quirk::DrawsSlots) => Some(Self::DrawnSlots),
            Kind::Table => Some(Self::SharedSlots),
            Kind::Formula if scheme.takes("table_size") => Some(Self::PrimeSlots),
            Kind::Formula | Kind::System => None,
        }
    }

    fn option(self) -> &'static str {
        match self {
            Self::Vnodes => "vnodes",
            Self::DrawnSlots | Self::SharedSlots => "slots",
            Self::PrimeSlots => "table_size",
        }
    }

    /// Rounds `least` up to a value that the option allows and that a person would write.
    fn round(self, least: f64) -> f64 {
        let is_prime = |number: &u64| (2..=number.isqrt()).all(|by| !number.is_multiple_of(by));
        match self {
            Self::Vnodes => {
                let unit = 10_f64.powf((least.log10().floor() - 1.0).max(0.0));
                (least / unit).ceil() * unit
            }
            Self::DrawnSlots | Self::SharedSlots => least.max(FEWEST_SLOTS).log2().ceil().exp2(),
            Self::PrimeSlots => (least.ceil() as u64..).find(is_prime).unwrap_or_default() as f64,
        }
    }

    /// The chance that a node of this weight, among `total`, is over `peak`.
    fn risk(self, value: f64, weight: f64, total: f64, peak: f64) -> f64 {
        let share = weight / total;
        let points = match self {
            Self::Vnodes => value * weight,
            // A slot that is drawn counts for two points.
            Self::DrawnSlots => 2.0 * value * share,
            _ => return if 1.0 + 1.0 / (value * share) > peak { 1.0 } else { 0.0 },
        };
        // The load is near a gamma distribution, whose cube root is near a normal one.
        let variance = (1.0 - share).max(1e-12) / points / 9.0;
        let over = (peak.cbrt() - 1.0 + variance) / variance.sqrt();
        // That fails for under one point, which no node should have.
        if points < 1.0 { 1.0 } else { erfc(over / std::f64::consts::SQRT_2) / 2.0 }
    }
}

/// Tunes a scheme for these nodes, taken as all up. It builds nothing of over `most_points`, or twice
/// as many slots. `None` if the scheme has nothing to tune.
pub fn tune(scheme: &Scheme, nodes: &[Node], limit: Limit, most_points: usize) -> Option<Tuning> {
    let Limit { peak, growth } = limit;
    let kind = TunedOption::of(scheme)?;
    let nodes: Vec<Node> = nodes.iter().map(|node| node.clone().with_down(false)).collect();
    let mut weights: Vec<f64> =
        nodes.iter().map(Node::weight).filter(|&weight| weight > 0.0).collect();
    weights.sort_unstable_by(f64::total_cmp);
    let total: f64 = weights.iter().sum();
    let risk = |value: f64| -> f64 {
        let alike = weights.chunk_by(|a, b| a == b);
        let of_node = |weight: f64| kind.risk(value, weight, growth * total, peak);
        alike.map(|alike| growth * alike.len() as f64 * of_node(alike[0])).sum()
    };
    let (mut low, mut high) = (1.0, GREATEST);
    while high > 1.001 * low {
        let middle: f64 = (low * high).sqrt();
        if risk(middle) > RISK { low = middle } else { high = middle }
    }
    let least = if low > 1.0 { high } else { 1.0 };
    let floor = match kind {
        TunedOption::PrimeSlots => scheme.number(kind.option()),
        // A table never resizes, so only a cluster that will not grow gets one below the default size.
        TunedOption::DrawnSlots | TunedOption::SharedSlots if growth > 1.0 => {
            scheme.plain().number(kind.option())
        }
        _ => None,
    };
    let (mut value, mut tuned) = (kind.round(least.max(floor.unwrap_or(1) as f64)), scheme.clone());
    loop {
        tuned.set(kind.option(), value.to_string()).ok()?;
        let is_tried = match kind {
            TunedOption::Vnodes => {
                value * total <= (most_points as f64).min(MAX_POINTS as f64 / growth)
            }
            _ => value / 2.0 <= most_points as f64,
        };
        let built = is_tried.then(|| tuned.build(&nodes).ok()).flatten();
        let found = built.map(|built| Shares::of(&built, 0).peak());
        if found.is_none_or(|found| found <= peak) {
            let (option, value, least) = (kind.option(), value as u64, least as u64);
            return Some(Tuning { scheme: tuned, option, value, least, is_tried, peak: found });
        }
        value = kind.round(1.15 * value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tune(scheme: &Scheme, nodes: &[Node], peak: f64, most: usize) -> Option<Tuning> {
        super::tune(scheme, nodes, Limit { peak, growth: 1.0 }, most)
    }

    fn cluster(count: usize, weights: &[u8], set: usize) -> Vec<Node> {
        let name = |number: usize| {
            format!("10.0.{}.{}:{}", (number + 1) / 256, (number + 1) % 256, 11211 + set)
        };
        (0..count)
            .map(|number| Node::new(name(number)).with_weight(weights[number % weights.len()]))
            .collect()
    }

    #[test]
    fn most_sets_of_names_keep_within_the_peak_and_at_an_eighth_of_the_size_many_do_not() {
        for (name, count, weights, peak) in [
            ("simd-ring", 20, &[1][..], 1.25),
            ("simd-ring", 12, &[1, 2, 4], 1.15),
            ("rendezvous-table", 30, &[1, 2, 4], 1.09),
            ("slot-table", 500, &[1], 1.04),
        ] {
            let Tuning { scheme: mut tuned, option, is_tried: raced, .. } =
                tune(&name.parse().unwrap(), &cluster(count, weights, 0), peak, 1_000_000).unwrap();
            let misses = |scheme: &Scheme| {
                let built = (0..100).map(|set| scheme.build(cluster(count, weights, set)));
                Vec::from_iter(
                    built.map(|placement| Shares::of(&placement.unwrap(), 0).peak() > peak),
                )
            };
            let count = |misses: Vec<bool>| misses.into_iter().filter(|&miss| miss).count();
            assert!(raced && !misses(&tuned)[0] && count(misses(&tuned)) <= 1, "{tuned}");
            tuned.set(option, (tuned.number(option).unwrap() / 8).to_string()).unwrap();
            assert!(count(misses(&tuned)) > 20, "{tuned}");
        }
    }

    #[test]
    fn a_size_holds_for_uneven_weights_at_every_step_of_the_growth() {
        let limit = Limit { peak: 1.1, growth: 20.0 };
        for name in ["rendezvous-table", "slot-table", "maglev"] {
            let tuned = super::tune(&name.parse().unwrap(), &cluster(100, &[1, 8], 0), limit, 0);
            let tuned = tuned.unwrap().scheme;
            for count in [1300, 1860, 2000] {
                let peak =
                    Shares::of(&tuned.build(cluster(count, &[1, 8], count)).unwrap(), 0).peak();
                assert!(peak <= 1.1, "{tuned} at {count}: {peak}");
            }
        }
        let few = super::tune(&"rendezvous-table".parse().unwrap(), &cluster(2, &[1], 0), limit, 0);
        assert_eq!(few.unwrap().scheme.to_string(), "rendezvous-table");
    }

    #[test]
    fn odd_clusters_and_peaks_get_an_answer() {
        let tuned = |name: &str, nodes: &[Node], peak| {
            tune(&name.parse().unwrap(), nodes, peak, 1_000_000)
                .map(|tuning| (tuning.scheme.to_string(), tuning.is_tried))
        };
        let (one, many) = (cluster(1, &[1], 0), cluster(10_000, &[1], 0));
        assert_eq!(tuned("simd-ring", &one, 1.1), Some(("simd-ring:vnodes=1".into(), true)));
        assert_eq!(tuned("maglev", &one, 1.1), Some(("maglev".into(), true)));
        assert_eq!(tuned("jump", &one, 1.1), None);
        assert!(tuned("maglev", &many, 1.05).unwrap().0.starts_with("maglev:table_size=200"));
        assert!(!tuned("simd-ring", &many, 1.0 + 1e-15).unwrap().1);
        let light = ["a", "b"].map(|name| Node::new(name).with_weight(1e-3));
        assert!(tuned("simd-ring", &light, 1.5).unwrap().0.ends_with("00"));
    }
}
