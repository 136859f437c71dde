//! The directed histories that [`prove`](crate::laws::prove) plays besides random ones. Each looks for one
//! kind of fault. Large samples of keys go to small clusters, where a lookup is cheap and a share is large.

use crate::laws::checks::near_duplicates::{Kind, NearDuplicates};
use crate::laws::history::keys::{Style, scatter};
use crate::laws::history::{
    Bulk, CostlyCheck, Focus, History, Member, Names, Spread, Step, Weights,
};

/// The budget of a directed history. It shrinks the cluster only for a scheme that is expensive to build.
const BUDGET: u64 = 30_000_000;

fn check_step(costly: CostlyCheck) -> Step {
    Step::Check(costly)
}

fn join(name: u32, weight: f64) -> Step {
    Step::Join(Member::new(name, weight))
}

/// The directed histories of one round. Each round uses other node names, and so other points.
pub(crate) struct DirectedHistories {
    round: u32,
    /// The factor by which the samples of keys are enlarged.
    effort: u32,
}

impl DirectedHistories {
    /// All the directed histories. The large samples are played once, scaled by `effort`, and the others
    /// `effort` times.
    pub(crate) fn histories(seed: u64, effort: u32) -> impl Iterator<Item = History> {
        let plan = move |round: u32| Self { round: (seed as u32).wrapping_add(round), effort };
        let rounds = (0..effort).map(plan).flat_map(|plan| {
            [plan.pairs(), plan.shares(), plan.outages(), plan.long(), plan.large()].concat()
        });
        rounds.chain(plan(0).deep())
    }

    fn cluster(&self, weights: &[f64], steps: impl IntoIterator<Item = Step>) -> History {
        let names = (self.round % 20 * 10 + 6)..;
        let start = names.zip(weights).map(|(name, &weight)| Member::new(name, weight)).collect();
        let steps = steps.into_iter().collect();
        History { budget: Some(BUDGET), start, steps, ..History::EMPTY }
    }

    /// Every byte of keys of up to 72 bytes, and the ends and some of the middle of longer ones.
    fn pairs(&self) -> Vec<History> {
        let long = [100, 127, 128, 129, 255, 256, 257, 300, 1025, 4097, 70_000];
        let of_length = |length: u32, every_byte: bool| {
            let middle = (0..4).map(move |turn| scatter(self.round.into(), turn) as u32 % length);
            let places: Vec<u32> = match every_byte {
                true => (0..length).collect(),
                false => [0, length / 2, length - 1].into_iter().chain(middle).collect(),
            };
            let pairs = move |kind, at| NearDuplicates { kind, length, at };
            let bytes = places.into_iter().map(move |at| pairs(Kind::Byte, at));
            bytes.chain(Kind::ALL[1..].iter().map(move |&kind| pairs(kind, 0)))
        };
        let keys = (1..=72).chain(long).flat_map(|length| of_length(length, length <= 72));
        let names = [1, 7, 12, 20, 33, 70, 300, 1025]
            .into_iter()
            .flat_map(|length| of_length(length, length <= 20));
        vec![
            self.cluster(&[1.0; 2], keys.map(CostlyCheck::SimilarKeys).map(check_step)),
            self.cluster(&[1.0; 2], names.map(CostlyCheck::SimilarNames).map(check_step)),
        ]
    }

    /// Each kind of name, key and weight, at the start and by way of changes.
    fn shares(&self) -> Vec<History> {
        let count = |keys: u32| check_step(CostlyCheck::Count(keys, Style::Random));
        let named = Names::ALL.iter().map(|&names| {
            let steps = [join(1, 1.0), count(1 << 12), Step::Leave(2), Step::Pop];
            History { names, ..self.cluster(&[1.0; 8], steps) }
        });
        let keyed = Style::ALL.iter().map(|&style| check_step(CostlyCheck::Count(1 << 14, style)));
        let weights: [&[f64]; 7] = [
            &[0.5, 1.5, 2.25],
            &[1.0, 1.1, 1.4],
            &[1e-3, 2e-3, 4e-3],
            &[1e-12, 2e-12, 4e-12],
            &[1.0, 30.0, 300.0],
            &[300.0, 70_000.0, 100_000.0],
            &[1e9, 2e9, 4e9],
        ];
        let weighted = weights.into_iter().map(|weights| {
            let changes = [Step::Weigh(0, weights[2]), join(1, weights[1]), Step::Weigh(1, 0.0)];
            let steps = [count(1 << 15)].into_iter().chain(changes).chain([count(1 << 13)]);
            History { budget: Some(BUDGET / 10), ..self.cluster(weights, steps) }
        });
        named.chain(weighted).chain([self.cluster(&[1.0; 4], keyed)]).collect()
    }

    /// Every kind of outage over every kind of zones, and where one node's keys go.
    fn outages(&self) -> Vec<History> {
        let outages =
            || (0..16).map(|turn| check_step(CostlyCheck::Outage(self.round % 1000 * 16 + turn)));
        let zoned = Spread::ALL.iter().zip([
            Weights::Down,
            Weights::Drained,
            Weights::Whole,
            Weights::Equal,
        ]);
        let zoned = zoned.map(|(&spread, weights)| {
            let steps =
                [check_step(CostlyCheck::Failover(1, 1 << 13)), join(1, 1.0), Step::Leave(3)];
            History {
                zones: 3,
                spread,
                fill_to: 12,
                weights,
                ..self.cluster(&[], outages().chain(steps))
            }
        });
        let failovers = [1, 3].map(|index| check_step(CostlyCheck::Failover(index, 1 << 15)));
        let plain = [
            self.cluster(&[1.0; 3], outages()),
            self.cluster(&[1.0, 2.0, 3.0, 2.0], outages().chain(failovers)),
            History { zones: 3, fill_to: 48, ..self.cluster(&[], outages().take(5)) },
        ];
        zoned.chain(plain).collect()
    }

    /// Hundreds of changes, each of them checked; more in bulk; and growth through every size to 100.
    fn long(&self) -> Vec<History> {
        let step = |turn: u32| {
            let random = scatter(turn.into(), self.round.into()) as u32;
            match turn % 5 {
                0 | 2 => join(turn % 250, 1.0),
                1 => Step::Leave(random),
                3 => Step::Weigh(random, f64::from(1 + random % 3)),
                // For a scheme that refused the leave.
                _ => Step::Pop,
            }
        };
        let bulks = [(Bulk::Grow, 90), (Bulk::Shrink, 85), (Bulk::Churn, 1100)];
        let bulks =
            bulks.into_iter().flat_map(|(bulk, count)| [Step::Bulk(bulk, count), Step::Pop]);
        let checked = [Step::Keys(24)].into_iter().chain((0..600).map(step));
        let growth = (0..100).map(|turn| join(300 + self.round % 20 * 100 + turn, 1.0));
        let focus = Focus(Focus::AGREEMENT.0);
        let count = check_step(CostlyCheck::Count(1 << 13, Style::Random));
        vec![
            History { focus, ..self.cluster(&[1.0; 5], checked.chain([count])) },
            self.cluster(&[1.0; 4], bulks),
            // Rounding may go wrong at just one size, so each is met by a checked change.
            History {
                focus: Focus(0),
                ..self.cluster(&[1.0], [Step::Keys(256)].into_iter().chain(growth))
            },
        ]
    }

    /// Clusters that grow across each power of two, and some that are much larger.
    fn large(&self) -> Vec<History> {
        let sized = |fill_to: u32, focus: Focus, weights: Weights, steps: &[Step]| History {
            fill_to,
            focus,
            weights,
            ..self.cluster(&[1.0], steps.iter().copied())
        };
        let (quick, count) = (Focus(Focus::AGREEMENT.0 | Focus::LAYOUT.0), |keys: u32| {
            check_step(CostlyCheck::Count(keys, Style::Random))
        });
        let crossing = (4..=10).map(|power| {
            let steps = [Step::Keys(16_384 >> power), join(1, 1.0), join(2, 1.0), Step::Leave(3)];
            sized((1 << power) - 1, quick, Weights::Equal, &steps)
        });
        let past = [(24, 16_384), (80, 8192), (330, 2048), (1300, 768), (5200, 384)].map(
            |(fill_to, keys)| {
                let steps = [Step::Keys(keys / 32), count(keys), Step::Pop];
                sized(fill_to, quick, Weights::Whole, &steps)
            },
        );
        let all_but_balance = Focus(Focus::ALL.0 & !Focus::BALANCE.0);
        let thorough = [70, 300, 1100].map(|fill_to| History {
            zones: if fill_to == 300 { 0 } else { 3 },
            ..sized(
                fill_to,
                all_but_balance,
                Weights::Drained,
                &[Step::Keys(12_000 / fill_to), Step::Leave(7)],
            )
        });
        crossing.chain(past).chain(thorough).collect()
    }

    /// Enough keys to see a node that is 5% off, and one stray key in 10,000.
    fn deep(&self) -> Vec<History> {
        let keys = |least: u32| least.saturating_mul(self.effort);
        let count = |least: u32| [check_step(CostlyCheck::Count(keys(least), Style::Random))];
        let watched = [
            Step::Keys(keys(50_000)),
            join(1, 1.0),
            Step::Weigh(0, 2.0),
            Step::Leave(1),
            Step::Pop,
        ];
        let histories = [
            self.cluster(&[1.0; 5], count(200_000)),
            self.cluster(&[2.0, 1.0, 3.0], count(220_000)),
            History {
                focus: Focus(Focus::ALL.0 & !Focus::LAYOUT.0),
                ..self.cluster(&[1.0; 4], watched)
            },
        ];
        histories.map(|history| History { budget: None, ..history }).into()
    }
}

/// What a report's survey adds to its random histories, so that it tries every law.
pub(crate) fn survey() -> Vec<History> {
    let plan = DirectedHistories { round: 0, effort: 1 };
    [plan.pairs(), plan.outages()].concat()
}
