//! The statistics behind the sampled laws. Every bound follows from one false-alarm rate.

use ringlab::Placement;
use ringlab::internal::text::{count, percent};

use crate::laws::Verdict;

/// −ln of the chance that a sound scheme fails one comparison: 10^-12, so that a fuzzer can run for days.
pub(crate) const LOG_FALSE_ALARM_RATE: f64 = 27.7;

/// The relative entropy of a coin of bias `p` from one of bias `q`. By Chernoff's bound, n tosses
/// of `q` come out as far off as `p` with a chance under exp(−n × this).
pub(crate) fn divergence(p: f64, q: f64) -> f64 {
    let term = |p: f64, q: f64| if p > 0.0 { p * (p / q.max(0.0)).ln() } else { 0.0 };
    term(p, q) + term(1.0 - p, 1.0 - q)
}

/// Bisects from `from` towards `to` for the last number at which `holds` is true. It must be true at `from`.
pub(crate) fn furthest(mut from: f64, mut to: f64, holds: impl Fn(f64) -> bool) -> f64 {
    if holds(to) {
        return to;
    }
    for _ in 0..40 {
        let middle = (from + to) / 2.0;
        *(if holds(middle) { &mut from } else { &mut to }) = middle;
    }
    from
}

/// Of the true shares that could have given `observed` over this many samples, the one nearest to
/// `fair`. Without samples it allows only for rounding, and for positions that are 32 bits wide.
pub(crate) fn nearest_plausible_share(observed: f64, samples: Option<usize>, fair: f64) -> f64 {
    let plausible = |truth: f64, samples: usize| {
        samples as f64 * divergence(observed, truth) <= LOG_FALSE_ALARM_RATE
    };
    let nearest =
        samples.map_or(observed, |count| furthest(observed, fair, |share| plausible(share, count)));
    fair.clamp(nearest - 1e-9, nearest + 1e-9)
}

/// The most draws that it can take to succeed `successes` times, each draw with this chance.
pub(crate) fn most_draws(successes: f64, chance: f64) -> f64 {
    let slack = (LOG_FALSE_ALARM_RATE * (LOG_FALSE_ALARM_RATE + 2.0 * successes)).sqrt();
    (successes + LOG_FALSE_ALARM_RATE + slack) / chance
}

/// A set of nodes: how many there are, their fair share, and the share that they got.
#[derive(Clone, Copy, Default)]
pub(crate) struct NodeSet {
    pub(crate) nodes: usize,
    pub(crate) fair: f64,
    pub(crate) share: f64,
}

/// Checks with `fits` each node that has a fair share, and then sets of nodes: the first few by index, by
/// name and by weight. A bias too slight to show in one node of a thousand shows in a few hundred together.
pub(crate) fn compare(
    placement: &dyn Placement,
    fair_shares: &[f64],
    shares: &[f64],
    samples: Option<usize>,
    fits: &dyn Fn(NodeSet) -> bool,
) -> Verdict {
    let members = placement.members();
    let judge = |set: NodeSet, who: &dyn Fn() -> String| {
        let NodeSet { fair, share, .. } = set;
        if fits(set)
            || fits(NodeSet { share: nearest_plausible_share(share, samples, fair), ..set })
        {
            return Ok(());
        }
        let keys = samples.map_or("the".to_owned(), count);
        let [share, fair] = [share, fair].map(percent);
        Err(format!("{share} of {keys} keys go to {}, for a fair share of {fair}", who()))
    };
    let mut order: Vec<usize> =
        (0..members.len()).filter(|&index| fair_shares[index] > 0.0).collect();
    for &index in &order {
        let set = NodeSet { nodes: 1, fair: fair_shares[index], share: shares[index] };
        judge(set, &|| format!("{:?}", members[index].name()))?;
    }
    // With fewer than four nodes, every set is one node or all but one, and has been checked.
    if order.len() < 4 {
        return Ok(());
    }
    for by in ["index", "weight", "name"] {
        match by {
            "weight" => order.sort_by_key(|&index| fair_shares[index].to_bits()),
            "name" => order.sort_unstable_by_key(|&index| members[index].name()),
            _ => {}
        }
        let (mut first, stride) = (NodeSet::default(), order.len().div_ceil(8));
        for &index in &order[..order.len() - 1] {
            let (fair, share) = (first.fair + fair_shares[index], first.share + shares[index]);
            first = NodeSet { nodes: first.nodes + 1, fair: fair.min(1.0), share: share.min(1.0) };
            if first.nodes.is_power_of_two() || first.nodes.is_multiple_of(stride) {
                judge(first, &|| format!("the first {} nodes by {by}", first.nodes))?;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Binomial, DiscreteCDF};

    use super::*;

    #[test]
    fn a_sound_coin_is_refused_less_than_once_in_a_trillion_and_not_far_less() {
        for (fair, samples) in [(0.5, 1000), (0.1, 500_000), (0.001, 100_000)] {
            let refused = |count: &u64| {
                let observed = *count as f64 / samples as f64;
                nearest_plausible_share(observed, Some(samples as usize), fair) != fair
            };
            let least = ((fair * samples as f64) as u64..).find(refused).unwrap();
            let chance = Binomial::new(fair, samples).unwrap().sf(least - 1);
            assert!((1e-14..1e-12).contains(&chance), "{fair}: {chance}");
        }
    }

    #[test]
    fn the_most_draws_are_too_few_less_than_once_in_a_trillion() {
        for (successes, chance) in [(1, 0.5), (3, 0.001), (40, 0.3)] {
            let draws = most_draws(successes as f64, chance) as u64;
            assert!(Binomial::new(chance, draws).unwrap().cdf(successes - 1) < 1e-12);
        }
    }
}
