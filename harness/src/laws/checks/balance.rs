//! The law of balance: each node's share of the keys stays within the bound that the scheme's theory gives.

use ringlab::analysis::Shares;
use ringlab::internal::prefetch_answers;
use ringlab::{Balance, Placement};

use crate::laws::checks::bounds::{self, LOG_FALSE_ALARM_RATE, NodeSet, divergence};
use crate::laws::checks::lookup;
use crate::laws::{Verdict, require};

/// The largest share that one of `points` points can get when each key makes `probes` probes.
///
/// The largest share is the mean of 1/m, where m is the rank, among points − 1 uniform numbers, of
/// the largest of `probes` others. The Dvoretzky–Kiefer–Wolfowitz inequality caps those numbers.
fn probe_peak(points: usize, probes: u32) -> f64 {
    let others = points as f64 - 1.0;
    let slack = (LOG_FALSE_ALARM_RATE / (2.0 * others)).sqrt();
    let below = |rank: usize| match rank {
        0 => 0.0,
        _ => (rank as f64 / others + slack).min(1.0).powi(probes as i32),
    };
    (1..=points).map(|rank| (below(rank) - below(rank - 1)) / rank as f64).sum()
}

/// The shares that a scheme's theory expects for its present members.
pub(crate) struct Theory {
    pub(crate) balance: Balance,
    /// Each node's fair share: its part of the total weight, or on a ring its part of the points.
    pub(crate) fair_shares: Vec<f64>,
    /// The total weight, or on a ring the total number of points.
    pub(crate) whole: f64,
    serving: usize,
    /// The most that one node can get from probes.
    peak: f64,
}

impl Theory {
    pub(crate) fn of(placement: &dyn Placement) -> Self {
        let balance = placement.guarantees().balance;
        let claim = |index: usize| match (placement.effective_weight(index), balance) {
            (0.0, _) => 0.0,
            (weight, Balance::Points(vnodes)) => (weight * f64::from(vnodes)).round().max(1.0),
            (weight, _) => weight,
        };
        let mut fair_shares: Vec<f64> = (0..placement.members().len()).map(claim).collect();
        let (whole, serving) =
            (fair_shares.iter().sum(), fair_shares.iter().filter(|&&fair| fair > 0.0).count());
        fair_shares.iter_mut().filter(|fair| **fair > 0.0).for_each(|fair| *fair /= whole);
        let peak = match balance {
            Balance::Probes { probes, vnodes } => {
                probe_peak(serving * vnodes as usize, probes) * f64::from(vnodes)
            }
            _ => 1.0,
        };
        Self { balance, fair_shares, whole, serving, peak }
    }

    /// The same for a ring that divides a fixed number of points for each node by weight.
    pub(crate) fn rescaled(placement: &dyn Placement) -> Self {
        let mut theory = Self::of(placement);
        if let Balance::Points(vnodes) = theory.balance {
            let weights =
                (0..placement.members().len()).map(|index| placement.effective_weight(index));
            let total: f64 = weights.clone().sum();
            theory.fair_shares = weights.map(|weight| weight / total).collect();
            theory.whole = theory.serving as f64 * f64::from(vnodes);
        }
        theory
    }

    /// Whether theory allows a set of nodes to have this share.
    fn fits(&self, NodeSet { nodes, fair, share }: NodeSet) -> bool {
        match self.balance {
            // A share is Beta(k, K − k), whose tails fall as exp(−K × divergence).
            Balance::Points(_) => self.whole * divergence(fair, share) <= LOG_FALSE_ALARM_RATE,
            // Every node has a slot from round 1, and is otherwise within a round of its fair share.
            Balance::Slots(slots) => {
                (share - fair).abs() * f64::from(slots)
                    <= self.serving as f64 * fair + 2.0 * nodes as f64
            }
            Balance::Draws(slots) => {
                f64::from(slots) * divergence(share, fair) <= LOG_FALSE_ALARM_RATE
            }
            Balance::Probes { .. } => share <= self.peak * nodes as f64 + 1e-9,
            Balance::Exact => share == fair,
            _ => true,
        }
    }

    pub(crate) fn check(
        &self,
        placement: &dyn Placement,
        shares: &[f64],
        samples: Option<usize>,
    ) -> Verdict {
        let (nodes, found) = (self.fair_shares.len(), shares.len());
        require!(found == nodes, "{nodes} nodes have {found} shares");
        let verdict =
            bounds::compare(placement, &self.fair_shares, shares, samples, &|node| self.fits(node));
        verdict.map_err(|how| format!("{how}. Chance cannot explain that {}", self.assumption()))
    }

    /// What the scheme declares of its shares, as the end of a sentence.
    fn assumption(&self) -> String {
        match self.balance {
            Balance::Points(vnodes) => {
                format!("on a ring of random points, {vnodes} for a node of the usual weight")
            }
            Balance::Slots(slots) | Balance::Draws(slots) => format!("in a table of {slots} slots"),
            Balance::Probes { probes, .. } => format!("with {probes} probes"),
            _ => "if shares follow weights".to_owned(),
        }
    }

    /// The smallest excess of the lightest node over its fair share, as a fraction of that share, that
    /// [`Self::check`] detects 99 times in 100. It is `None` if the node could have all the keys undetected.
    pub(crate) fn resolution(&self, samples: usize) -> Option<f64> {
        let fair = self.fair_shares.iter().copied().filter(|&fair| fair > 0.0).reduce(f64::min)?;
        let unseen = |truth: f64| {
            let observed =
                (truth - 2.33 * (truth * (1.0 - truth) / samples as f64).sqrt()).max(fair);
            let share = bounds::nearest_plausible_share(observed, Some(samples), fair);
            self.fits(NodeSet { nodes: 1, fair, share })
        };
        (!unseen(1.0)).then(|| bounds::furthest(fair, 1.0, unseen) / fair - 1.0)
    }
}

/// Each node's share of the keys that have these hashes.
pub(crate) fn count(placement: &dyn Placement, mut all: impl Iterator<Item = u64>) -> Vec<f64> {
    let mut counts = vec![0; placement.members().len() + 1];
    let (nobody, mut hashes) = (counts.len() - 1, Vec::new());
    loop {
        hashes.clear();
        hashes.extend(all.by_ref().take(4096));
        if hashes.is_empty() {
            break;
        }
        prefetch_answers(placement, &hashes, 1);
        for &hash in &hashes {
            counts[lookup::owner(placement, hash).unwrap_or(nobody)] += 1;
        }
    }
    Shares::of_counts(placement, &counts).shares
}

/// Checks that the shares which a scheme calls exact are those that real keys get.
pub(crate) fn as_claimed(
    placement: &dyn Placement,
    claimed: &[f64],
    counted: &[f64],
    keys: usize,
) -> Verdict {
    let (nodes, found) = (counted.len(), claimed.len());
    require!(found == nodes, "{nodes} nodes have {found} shares");
    let verdict =
        bounds::compare(placement, claimed, counted, Some(keys), &|node| node.share == node.fair);
    verdict.map_err(|how| format!("{how} by its exact shares"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_probe_bound_tends_to_the_published_peak() {
        let peak = super::probe_peak(1_000_000, 21) * 1e6;
        assert!((1.05..1.06).contains(&peak), "{peak}");
    }
}
