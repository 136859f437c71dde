//! The least `vnodes`, `slots` or `table_size` with which a scheme keeps within a peak.
//!
//! Theory gives the size at which 19 sets of names in 20 do. It is then raised until the cluster's
//! own names do too.

use ringlab::analysis::Shares;
use ringlab::internal::{Kind, Quirk};
use ringlab::{Node, Scheme};
use statrs::function::erf::erfc;

/// A smaller table would save nothing, and be outgrown at once.
const FEWEST_SLOTS: f64 = 4096.0;

/// Where the search gives up. It is far past what can be built.
const GREATEST: f64 = 1e12;

#[derive(Clone, Copy, PartialEq)]
enum Knob {
    /// Points for each unit of weight.
    Vnodes,
    /// Slots that each draw an owner.
    DrawnSlots,
    /// Slots that are shared out.
    SharedSlots,
    /// The same, of which there must be a prime number. Fewer would move more keys, so it only grows.
    PrimeSlots,
}

impl Knob {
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

    /// The least value from `least` up that a person would write.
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

/// The scheme with the options that it needs, and whether it is small enough to race: at most
/// `most_points`, or twice as many slots. `None` if it has nothing to tune.
pub(super) fn tune(
    scheme: &Scheme,
    nodes: &[Node],
    peak: f64,
    most_points: f64,
) -> Option<(Scheme, bool)> {
    let knob = Knob::of(scheme)?;
    let mut weights: Vec<f64> = nodes.iter().map(Node::weight).filter(|&at| at > 0.0).collect();
    weights.sort_unstable_by(f64::total_cmp);
    let total: f64 = weights.iter().sum();
    let risk = |value: f64| -> f64 {
        let alike = weights.chunk_by(|a, b| a == b);
        alike.map(|alike| alike.len() as f64 * knob.risk(value, alike[0], total, peak)).sum()
    };
    let (mut low, mut high) = (1.0, GREATEST);
    while high > 1.001 * low {
        let middle: f64 = (low * high).sqrt();
        if risk(middle) > 0.05 { low = middle } else { high = middle }
    }
    let given = scheme.number(knob.option()).filter(|_| knob == Knob::PrimeSlots);
    let (mut value, mut tuned) = (knob.round(low.max(given.unwrap_or(1) as f64)), scheme.clone());
    loop {
        tuned.set(knob.option(), value.to_string()).ok()?;
        if value * if knob == Knob::Vnodes { total } else { 0.5 } > most_points {
            return Some((tuned, false));
        }
        // If it cannot be built, the race will say why.
        if !tuned.build(nodes).is_ok_and(|built| Shares::of(&built, 0).peak() > peak) {
            return Some((tuned, true));
        }
        value = knob.round(1.15 * value);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::workload;

    #[test]
    fn most_sets_of_names_keep_within_the_peak_and_at_a_quarter_of_the_size_many_do_not() {
        for (name, option, nodes, peak) in [
            ("simd-ring", "vnodes", workload::nodes(20), 1.25),
            ("simd-ring", "vnodes", workload::mixed(12), 1.15),
            ("rendezvous-table", "slots", workload::mixed(30), 1.09),
            ("slot-table", "slots", workload::nodes(500), 1.04),
        ] {
            let (mut tuned, raced) = tune(&name.parse().unwrap(), &nodes, peak, 1e6).unwrap();
            let misses = |scheme: &Scheme| {
                let built = (0..100).map(|set| scheme.build(workload::renamed(&nodes, set)));
                Vec::from_iter(built.map(|at| Shares::of(&at.unwrap(), 0).peak() > peak))
            };
            let count = |misses: Vec<bool>| misses.into_iter().filter(|&miss| miss).count();
            assert!(raced && !misses(&tuned)[0] && count(misses(&tuned)) <= 10, "{tuned}");
            tuned.set(option, (tuned.number(option).unwrap() / 4).to_string()).unwrap();
            assert!(count(misses(&tuned)) > 20, "{tuned}");
        }
    }

    #[test]
    fn odd_clusters_and_peaks_get_an_answer() {
        let tuned = |name: &str, nodes: &[Node], peak| {
            tune(&name.parse().unwrap(), nodes, peak, 1e6)
                .map(|(at, raced)| (at.to_string(), raced))
        };
        let (one, many) = (workload::nodes(1), workload::nodes(10_000));
        assert_eq!(tuned("simd-ring", &one, 1.1), Some(("simd-ring:vnodes=1".into(), true)));
        assert_eq!(tuned("maglev", &one, 1.1), Some(("maglev".into(), true)));
        assert_eq!(tuned("jump", &one, 1.1), None);
        assert!(tuned("maglev", &many, 1.05).unwrap().0.starts_with("maglev:table_size=199"));
        assert!(!tuned("simd-ring", &many, 1.0 + 1e-15).unwrap().1);
        let light = ["a", "b"].map(|name| Node::new(name).with_weight(1e-3));
        assert!(tuned("simd-ring", &light, 1.5).unwrap().0.ends_with("00"));
    }
}
