//! The law of balance for a whole distribution: the shares of all nodes, in many clusters, vary no more than
//! the scheme's theory says, and no class of nodes is light or heavy.
//!
//! On a ring of random points, the nodes' counts of keys have the Dirichlet-multinomial distribution. So do
//! exact shares, as its limit. Each *alternative* is another such distribution, which a faulty scheme might
//! have. The mean of their likelihood ratios has an expected value of 1 for a sound scheme, so by Ville's
//! inequality the chance that it ever reaches 10^12 is at most 10^-12, however many clusters are tried.

use libm::lgamma;
use ringlab::internal::text::{count, percent};
use ringlab::{Balance, Node, Placement};

use crate::laws::Verdict;
use crate::laws::checks::balance::Theory;
use crate::laws::checks::bounds::LOG_FALSE_ALARM_RATE;

/// The alternatives in which every share varies more: by these factors of the variance.
const SPREADS: [f64; 8] = [1.12, 1.25, 1.5, 2.0, 4.0, 10.0, 30.0, 100.0];

/// The alternatives in which a class of nodes has these multiples of its fair share.
const BIASES: [f64; 4] = [0.7, 0.9, 1.1, 1.4];

/// A set of nodes that a fault might single out. It is given a node, its index and the number of nodes.
type Class = fn(&Node, usize, usize) -> bool;

const CLASSES: [(&str, Class); 11] = [
    ("the first node", |_, index, _| index == 0),
    ("the last node", |_, index, nodes| index + 1 == nodes),
    ("the first tenth of the nodes", |_, index, nodes| 10 * index < nodes),
    ("the last tenth of the nodes", |_, index, nodes| 10 * index >= 9 * nodes),
    ("the first half of the nodes", |_, index, nodes| 2 * index < nodes),
    ("every second node", |_, index, _| index % 2 == 1),
    ("the nodes whose names end in an odd byte", |node, _, _| {
        node.name().ends_with(|c| c as u32 % 2 == 1)
    }),
    ("the nodes with long names", |node, _, _| node.name().len() > 32),
    ("the nodes with a port", |node, _, _| node.name().contains(':')),
    ("the nodes of weight 2", |node, _, _| node.weight() == 2.0),
    ("the nodes of weight 3", |node, _, _| node.weight() == 3.0),
];

/// Stands for exact shares. A larger number would lose the likelihood's digits.
const EXACT: f64 = 1e8;

/// How far shares are from fair shares, with the noise of sampling taken out.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Deviation {
    clusters: f64,
    variance: f64,
    /// The square of the standard error that sampling gives `variance`.
    error: f64,
    /// What theory gives, if the scheme declares one.
    expected: Option<f64>,
}

impl Deviation {
    pub(crate) fn add(&mut self, other: Self) {
        self.clusters += other.clusters;
        self.variance += other.variance;
        self.error += other.error;
        self.expected = self.expected.into_iter().chain(other.expected).reduce(|a, b| a + b);
    }

    /// The same as if it were of one cluster, so that each style of name counts alike in a sum.
    pub(crate) fn mean(self) -> Self {
        let mean = |sum: f64| sum / self.clusters.max(1.0);
        Self {
            clusters: self.clusters.min(1.0),
            variance: mean(self.variance),
            error: mean(mean(self.error)),
            expected: self.expected.map(mean),
        }
    }

    /// The deviation that was seen and the one that theory gives, if any cluster was counted. One that the
    /// sample cannot tell from 0 is given as 0.
    pub(crate) fn figures(self) -> Option<(f64, Option<f64>)> {
        let Self { variance, error, expected, .. } = self.mean();
        let seen = if variance > 3.0 * error.sqrt() { variance.sqrt() } else { 0.0 };
        (self.clusters > 0.0).then(|| (seen, expected.map(f64::sqrt)))
    }
}

/// What the clusters so far say against a scheme's theory.
#[derive(Default)]
pub(crate) struct Evidence {
    /// The logarithm of each alternative's likelihood ratio.
    spreads: [f64; SPREADS.len()],
    biases: [[f64; BIASES.len()]; CLASSES.len()],
    /// For each class, its keys and the keys that would be fair.
    totals: [[f64; 2]; CLASSES.len()],
    pub(crate) deviation: Deviation,
    /// The node that is furthest from its fair share, and its load.
    furthest: Option<(String, f64)>,
}

/// The sum of the Dirichlet distribution's parameters, if theory says how shares vary. A table's shares vary
/// less than this gives, which only makes a false alarm rarer.
fn concentration(theory: &Theory) -> Option<f64> {
    let least = theory.fair_shares.iter().copied().filter(|&fair| fair > 0.0).fold(1.0, f64::min);
    match theory.balance {
        Balance::Points(_) => Some(theory.whole),
        Balance::Exact => Some(EXACT),
        // With few slots for a node, rounding is not like chance.
        Balance::Slots(slots) | Balance::Draws(slots) => {
            (least * f64::from(slots) >= 20.0).then(|| f64::from(slots).min(EXACT))
        }
        _ => None,
    }
}

/// The log-likelihood of some counts, each with its parameter, less a term that depends on the counts alone.
fn likelihood(cells: impl Iterator<Item = (f64, f64)> + Clone) -> f64 {
    let (keys, whole) =
        cells.clone().fold((0.0, 0.0), |sums, cell| (sums.0 + cell.0, sums.1 + cell.1));
    let each = cells.map(|(keys, parameter)| lgamma(parameter + keys) - lgamma(parameter));
    each.sum::<f64>() + lgamma(whole) - lgamma(whole + keys)
}

impl Evidence {
    /// Takes in each node's share of some keys. The nodes' names must be new, so that their points are too.
    pub(crate) fn add(
        &mut self,
        placement: &dyn Placement,
        theory: &Theory,
        shares: &[f64],
        keys: usize,
    ) {
        let (members, keys, whole) = (placement.members(), keys as f64, concentration(theory));
        // Each serving node's index, its keys and its fair share.
        let cells = shares
            .iter()
            .zip(&theory.fair_shares)
            .enumerate()
            .filter(|(_, (_, fair))| **fair > 0.0);
        let cells: Vec<_> =
            cells.map(|(index, (share, &fair))| (index, (share * keys).round(), fair)).collect();
        if cells.len() < 2 {
            return;
        }
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            cells.iter().map(|cell| of(cell.1, cell.2)).sum::<f64>() / cells.len() as f64
        };
        let odds = mean(&|_, fair| 1.0 / fair - 1.0);
        let seen = mean(&|got, fair| (got / keys / fair - 1.0).powi(2));
        let expected = whole.map(|whole| {
            if matches!(theory.balance, Balance::Points(_)) { odds / (whole + 1.0) } else { 0.0 }
        });
        self.deviation.add(Deviation {
            clusters: 1.0,
            variance: seen - odds / keys,
            error: 2.0 * (odds / keys).powi(2) / (cells.len() - 1) as f64,
            expected,
        });
        for &(index, got, fair) in &cells {
            let load = got / keys / fair;
            if self
                .furthest
                .as_ref()
                .is_none_or(|furthest| (load - 1.0).abs() > (furthest.1 - 1.0).abs())
            {
                self.furthest = Some((members[index].name().to_owned(), load));
            }
        }

        let Some(whole) = whole else { return };
        let under = |parameter: &dyn Fn(usize, f64) -> f64| {
            likelihood(cells.iter().map(|&(index, got, fair)| (got, parameter(index, fair))))
        };
        let sound = under(&|_, fair| whole * fair);
        for (ratio, factor) in self.spreads.iter_mut().zip(SPREADS) {
            // A count's variance is that of plain sampling, times (keys + whole) / (1 + whole).
            let times = factor * (keys + whole) / (1.0 + whole);
            if 2.0 * times < keys {
                *ratio += under(&|_, fair| fair * (keys - times) / (times - 1.0)) - sound;
            }
        }
        for ((ratios, totals), (_, class)) in
            self.biases.iter_mut().zip(&mut self.totals).zip(CLASSES)
        {
            let is_in = |index: usize| class(&members[index], index, members.len());
            let inside = cells.iter().filter(|cell| is_in(cell.0));
            let (got, part) =
                inside.fold((0.0, 0.0), |sums, cell| (sums.0 + cell.1, sums.1 + cell.2));
            *totals = [totals[0] + got, totals[1] + part * keys];
            for (ratio, bias) in ratios.iter_mut().zip(BIASES) {
                let scale = whole / (1.0 + part * (bias - 1.0));
                *ratio +=
                    under(&|index, fair| scale * fair * if is_in(index) { bias } else { 1.0 })
                        - sound;
            }
        }
    }

    /// The strongest alternative, as its log-likelihood ratio times its weight in the mean, and its class.
    /// The spreads have half of the weight.
    fn strongest(&self) -> (f64, Option<usize>) {
        let weight = |alternatives: usize| (0.5 / alternatives as f64).ln();
        let spreads = self.spreads.map(|ratio| (ratio + weight(SPREADS.len()), None));
        let biases = self.biases.iter().enumerate().flat_map(|(class, ratios)| {
            ratios.map(|ratio| (ratio + weight(BIASES.len() * CLASSES.len()), Some(class)))
        });
        biases.chain(spreads).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }

    /// Whether the evidence grows fast enough to be conclusive within this many clusters.
    pub(crate) fn may_conclude_within(&self, clusters: u32) -> bool {
        self.strongest().0 + 3.0
            >= 0.9 * LOG_FALSE_ALARM_RATE * self.deviation.clusters / f64::from(clusters)
    }

    pub(crate) fn verdict(&self) -> Verdict {
        let (ratio, class) = self.strongest();
        let (Some((seen, expected)), Some((name, load))) =
            (self.deviation.figures(), &self.furthest)
        else {
            return Ok(());
        };
        let over = match self.deviation.clusters as usize {
            1 => String::new(),
            clusters => format!("over {} such clusters, ", count(clusters)),
        };
        match class {
            _ if ratio < LOG_FALSE_ALARM_RATE => Ok(()),
            Some(class) => {
                let part = percent(self.totals[class][0] / self.totals[class][1]);
                Err(format!("{over}{part} of a fair share goes to {}", CLASSES[class].0))
            }
            None => Err(format!(
                "{over}shares deviate by {} from fair shares, where theory gives {}; {name:?} gets {} of its fair share",
                percent(seen),
                percent(expected.unwrap_or(0.0)),
                percent(*load)
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    /// The false-alarm rate rests on this: the likelihoods of all outcomes, each in all its orders, sum to 1.
    #[test]
    fn the_likelihood_is_a_probability() {
        let factorial = |n: u32| f64::from((1..=n).product::<u32>());
        for parameters in [[0.5, 2.0, 7.0], [160.0, 160.0, 320.0], [2e7, 3e7, 5e7]] {
            let outcomes = (0..=9).flat_map(|a| (0..=9 - a).map(move |b| [a, b, 9 - a - b]));
            let chance = |counts: [u32; 3]| {
                let orders = factorial(9) / counts.map(factorial).iter().product::<f64>();
                orders * super::likelihood(counts.map(f64::from).into_iter().zip(parameters)).exp()
            };
            assert!((outcomes.map(chance).sum::<f64>() - 1.0).abs() < 1e-5);
        }
    }
}
