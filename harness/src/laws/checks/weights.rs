//! The law of weights, which needs no theory of the scheme: a light node gets keys, and a heavy one gets more.

use ringlab::internal::text::{count, percent};
use ringlab::{Balance, Change, Node};

use crate::laws::Verdict;
use crate::laws::checks::balance;
use crate::laws::history::cases::WeightCase;
use crate::laws::history::keys::Style;
use crate::laws::player::subject::Build;

/// A case is tried under other names until it has passed once more than it has failed, or has failed this
/// many times more. Even a ring of one point for each unit of weight fails a case under one time in ten,
/// so the second happens by chance under once in 9^13, or 2.5 × 10^12.
const FAILURES: i32 = 13;

/// A node with nine tenths of the weight must get this much of the keys.
const LEAST_HEAVY_SHARE: f64 = 0.65;

impl WeightCase {
    /// The weights that it is built with, and those that it is then given.
    pub(crate) fn weights(self) -> ([f64; 2], [f64; 2]) {
        let unchanged = |weights: [f64; 2]| (weights, weights);
        match self {
            Self::Built => unchanged([9.0, 1.0]),
            Self::Raised => ([1.0, 1.0], [9.0, 1.0]),
            Self::Lowered => ([9.0, 81.0], [9.0, 1.0]),
            Self::Hundred => unchanged([100.0, 1.0]),
            Self::Thousand => unchanged([1000.0, 1.0]),
            Self::Hundredth => unchanged([1.0, 0.01]),
        }
    }

    fn ratio(self) -> f64 {
        let [heavy, light] = self.weights().1;
        heavy / light
    }

    /// Whether it asks that the light node gets any key.
    pub(crate) fn is_wide(self) -> bool {
        self.ratio() > 9.0
    }

    /// A table cannot give a node less than one slot.
    pub(crate) fn suits(self, balance: Balance) -> bool {
        !matches!(balance, Balance::Slots(slots) | Balance::Draws(slots) if f64::from(slots) < 20.0 * self.ratio())
    }

    /// Enough for the light node to expect 100.
    pub(crate) fn keys(self) -> usize {
        100 * (1 + self.ratio() as usize)
    }

    /// The nodes and the changes. The first set of names is `a` and `b`.
    pub(crate) fn cluster(self, renaming: u32) -> (Vec<Node>, Vec<Change>) {
        let suffix = if renaming == 0 { String::new() } else { format!("-{renaming}.test") };
        let ((before, after), names) =
            (self.weights(), ["a", "b"].map(|name| format!("{name}{suffix}")));
        let changed = (0..2).filter(|&index| before[index] != after[index]);
        let changes =
            changed.map(|index| Change::SetWeight(names[index].clone(), after[index])).collect();
        ((0..2).map(|index| Node::new(&names[index]).with_weight(before[index])).collect(), changes)
    }
}

/// `None` if the scheme refuses these weights.
pub(crate) fn check(build: &Build<'_>, case: WeightCase) -> Option<Verdict> {
    let fault = |renaming: u32| {
        let (nodes, changes) = case.cluster(renaming);
        let mut placement = build(nodes).ok()?;
        changes.iter().try_for_each(|change| placement.apply(change).map(drop)).ok()?;
        let shares =
            |keys: usize| balance::count(&*placement, Style::Random.hashes(&*placement, 0, keys));
        let (keys, fair) = (case.keys(), percent(1.0 / (1.0 + case.ratio())));
        Some(if case.is_wide() {
            // A sound scheme nearly always shows it in the first tenth of the keys.
            let starves = [keys / 10, keys].into_iter().all(|keys| shares(keys)[1] == 0.0);
            starves.then(|| {
                format!("\"b\" gets none of {} keys, for a fair share of {fair}", count(keys))
            })
        } else {
            let light = 1.0 - shares(keys)[0];
            (light > 1.0 - LEAST_HEAVY_SHARE).then(|| {
                format!("\"b\" gets {} of the keys, for a fair share of {fair}", percent(light))
            })
        })
    };
    let Some(first) = fault(0)? else { return Some(Ok(())) };
    let (mut lead, mut renaming) = (1, 0);
    while (0..FAILURES).contains(&lead) && renaming < 200 {
        renaming += 1;
        lead += if fault(renaming)?.is_some() { 1 } else { -1 };
    }
    Some(if lead < FAILURES { Ok(()) } else { Err(format!("{first}. Other names give the like")) })
}
