//! The directed histories that [`prove`](crate::laws::prove) plays besides random ones. Each looks for one
//! kind of fault. Large samples of keys go to small clusters, where a lookup is cheap and a share is large.

use ringlab::{Balance, Guarantees, Node};

use crate::laws::Law;
use crate::laws::history::cases::WeightCase;
use crate::laws::history::cases::{Kind, NearDuplicates};
use crate::laws::history::keys::{KeyList, Style, scatter};
use crate::laws::history::population::Population;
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

/// Histories that look for one kind of fault.
pub(crate) struct Phase {
    /// What they are, as a user is told.
    pub(crate) name: &'static str,
    /// Its part of a time limit, against the other phases'.
    pub(crate) share: f64,
    /// The laws that it is there to test. None of them passes unless the phase is finished.
    pub(crate) laws: &'static [Law],
    /// The cheapest come first.
    pub(crate) histories: Vec<History>,
}

/// The directed histories of one round. Each round uses other node names, and so other points.
pub(crate) struct DirectedHistories {
    round: u32,
    /// The factor by which the samples of keys are enlarged.
    effort: u32,
    promised: Guarantees,
    /// Whether a heavier node has more points, and not only a larger part of a fixed number.
    weights_add_points: bool,
}

impl DirectedHistories {
    pub(crate) fn new(promised: Guarantees, rescales_points: bool) -> Self {
        Self {
            round: 0,
            effort: 1,
            promised,
            weights_add_points: promised.weights && !rescales_points,
        }
    }

    /// All the directed histories. The large samples are played once, scaled by `effort`, and the others
    /// `effort` times.
    pub(crate) fn phases(&self, seed: u64, effort: u32, given: &[Node]) -> Vec<Phase> {
        let plan = |round: u32| Self { round: (seed as u32).wrapping_add(round), effort, ..*self };
        let rounds = |of: fn(&Self) -> Vec<History>| {
            (0..effort).flat_map(|round| of(&plan(round))).collect()
        };
        use Law::{
            Agreement, DistinctReplicas, Membership, MinimalMovement, Repeatability, StableReplicas,
        };
        let phases: [(&str, f64, &[Law], Vec<History>); 10] = [
            ("basic cases", 1.0, &[Membership, Repeatability], plan(0).basics()),
            ("your own cluster", 4.0, &Law::EVERY, plan(0).given(given)),
            ("similar keys and names", 1.0, &[Law::EveryByte], rounds(Self::pairs)),
            ("weights and shares", 2.0, &[Law::Balance, Law::Weights], rounds(Self::shares)),
            (
                "outages",
                1.0,
                &[DistinctReplicas, Law::EvenFailover, Law::BoundedWork],
                rounds(Self::outages),
            ),
            ("the distribution of shares", 4.0, &[Law::Balance], rounds(Self::distributions)),
            (
                "colliding points",
                4.0,
                &[MinimalMovement, Agreement, Repeatability],
                rounds(Self::collisions),
            ),
            ("long histories", 1.0, &[Membership, MinimalMovement, Agreement], rounds(Self::long)),
            (
                "large samples of keys",
                1.0,
                &[Law::Balance, MinimalMovement, DistinctReplicas, StableReplicas],
                plan(0).deep(),
            ),
            (
                "large clusters",
                1.0,
                &[Membership, MinimalMovement, Agreement, Law::SameAnswers],
                rounds(Self::large),
            ),
        ];
        let phases = phases.into_iter().filter(|(.., histories)| !histories.is_empty());
        phases
            .map(|(name, share, laws, histories)| Phase { name, share, laws, histories })
            .collect()
    }

    /// A new process, keys that are special to a language, and a cluster that is emptied and refilled.
    fn basics(&self) -> Vec<History> {
        // Every first owner leaves, which shows an answer that was remembered.
        let (watch, leave) = (Step::Watch(KeyList::Special), Step::Leave);
        let special = [watch, join(1, 1.0), Step::Pop, leave(0), join(2, 1.0), leave(0), leave(1)];
        let refilled =
            [Step::Leave(0), join(1, 1.0), Step::Pop, Step::Pop, join(2, 1.0), join(1, 1.0)];
        let restart = History::of_check(CostlyCheck::Restart);
        // These are "1", "11" and so on, whose labels run together in many rings and so share points.
        let start = (0..4).map(|name| Member::new(name, 1.0)).collect();
        let steps = vec![Step::Keys(512), check_step(CostlyCheck::Rebuild)];
        let rebuilt = History { focus: Focus(0), start, steps, ..History::EMPTY };
        vec![restart, rebuilt, self.cluster(&[1.0; 3], special), self.cluster(&[1.0; 2], refilled)]
    }

    /// The user's own nodes and keys: their shares, their points, and each of some nodes leaving and coming back.
    fn given(&self, nodes: &[Node]) -> Vec<History> {
        let member = |(name, node): (u32, &Node)| Member {
            name,
            weight: node.weight(),
            down: node.is_down(),
        };
        let start: Vec<Member> = (0..).zip(nodes).map(member).collect();
        let history = |steps: Vec<Step>| History {
            names: Names::Given,
            start: start.clone(),
            steps,
            ..History::EMPTY
        };
        let size = nodes.len() as u32;
        let leaving = start.iter().rev().step_by(nodes.len().div_ceil(6).max(1));
        let changes = leaving.flat_map(|&member| [Step::Remove(member.name), Step::Join(member)]);
        let watched = [Step::Keys(4096), Step::Watch(KeyList::Given), join(size, 1.0), Step::Pop];
        // One shared point among 160 for each node holds about 25 of these keys.
        let searched = size.saturating_mul(4000).clamp(1 << 16, 1 << 20);
        let counted = size.saturating_mul(500).clamp(1 << 14, 1 << 19);
        let histories = [
            vec![check_step(CostlyCheck::CountGiven(counted))],
            vec![check_step(CostlyCheck::Collisions(searched))],
            watched.into_iter().chain(changes).collect(),
        ];
        histories.into_iter().filter(|_| size > 0).map(history).collect()
    }

    fn distributions(&self) -> Vec<History> {
        let wanted = Population::ALL
            .iter()
            .filter(|&&kind| kind != Population::Weighted || self.promised.weights);
        wanted
            .map(|&kind| History::of_check(CostlyCheck::Distribution(kind, self.round % 1024 * 64)))
            .collect()
    }

    /// Rings of 500,000 points, in each of which 32 bits show a shared point in all but one search in 3,000. Their names are
    /// random, since a linear hash has no collisions among numbered ones. A ring of fewer nodes comes first, for a library
    /// that takes time for the square of the nodes to build.
    fn collisions(&self) -> Vec<History> {
        let vnodes = match self.promised.balance {
            Balance::Points(vnodes) => vnodes.max(1),
            // Its points may be few, and a CRC of 80 for each node needs this many nodes for a few colliding pairs.
            Balance::Unbounded => 50,
            _ => return Vec::new(),
        };
        let search = |names: Names, points: u32, keys: u32| History {
            names,
            fill_to: (points / vnodes + self.round % 50).clamp(8, points / 50),
            ..History::of_check(CostlyCheck::Collisions(keys))
        };
        let weight = f64::from((10_000 / vnodes).clamp(1, 1000));
        let heavy = History {
            start: self.cluster(&[weight; 32], []).start,
            ..History::of_check(CostlyCheck::Collisions(300_000))
        };
        vec![
            if self.weights_add_points { heavy } else { search(Names::Tidy, 100_000, 100_000) },
            search(Names::Hex, 500_000, 200_000),
            search(Names::Uuid, 500_000, 200_000),
        ]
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
        let named = Names::TESTED.iter().map(|&names| {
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
        // The whole range of weights that the protocol states, and a weight that is raised and then lowered.
        let range: [&[f64]; 5] =
            [&[1.0, 100.0], &[0.01, 1.0, 5.0], &[1.0, 1.0], &[150.0, 450.0], &[1.0, 10.0, 1000.0]];
        let range = range.into_iter().filter(|_| self.promised.weights).map(|weights| {
            let counted = count(1 << 13);
            let changes =
                [Step::Weigh(0, 9.0), counted, Step::Weigh(0, 1.0), counted, Step::Leave(0)];
            let steps = [count(1 << 14)]
                .into_iter()
                .chain(changes.into_iter().filter(|_| weights[1] < 2.0));
            History { budget: Some(4 * BUDGET), ..self.cluster(weights, steps) }
        });
        let cases = WeightCase::ALL.iter().map(|&case| History {
            budget: Some(4 * BUDGET),
            ..History::of_check(CostlyCheck::Weights(case))
        });
        let keyed = self.cluster(&[1.0; 4], keyed);
        named.chain(range).chain(cases).chain(weighted).chain([keyed]).collect()
    }

    /// Every kind of outage over every kind of zones, and where one node's keys go.
    fn outages(&self) -> Vec<History> {
        let outages =
            || (0..16).map(|turn| check_step(CostlyCheck::Outage(self.round % 1000 * 16 + turn)));
        let weights = [Weights::Down, Weights::Drained, Weights::Whole, Weights::Equal];
        let zoned = Spread::ALL.iter().zip(weights);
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
        // Twelve nodes, so that even a ring of few points shows it if one node takes over all of another's keys.
        let twelve = |check| self.cluster(&[1.0; 12], [check_step(check)]);
        let mut one_down = twelve(CostlyCheck::Count(1 << 15, Style::Random));
        one_down.start[5].down = true;
        let plain = [
            twelve(CostlyCheck::Failover(5, 1 << 15)),
            one_down,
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
        let sizes = [(24, 16_384), (80, 8192), (330, 2048), (1300, 768), (5200, 384)];
        let past = sizes.map(|(fill_to, keys)| {
            let steps = [Step::Keys(keys / 32), count(keys), Step::Pop];
            sized(fill_to, quick, Weights::Whole, &steps)
        });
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
        let many_keys = Step::Keys(keys(50_000));
        let watched = [many_keys, join(1, 1.0), Step::Weigh(0, 2.0), Step::Leave(1), Step::Pop];
        let focus = Focus(Focus::ALL.0 & !Focus::LAYOUT.0);
        let histories = [
            self.cluster(&[1.0; 5], count(200_000)),
            self.cluster(&[2.0, 1.0, 3.0], count(220_000)),
            History { focus, ..self.cluster(&[1.0; 4], watched) },
        ];
        histories.map(|history| History { budget: None, ..history }).into()
    }
}

/// What a report's survey adds to its random histories, so that it tries every law: in parts, each of which
/// gets its own time.
pub(crate) fn survey(plan: &DirectedHistories, seeks_collisions: bool) -> [Vec<History>; 3] {
    let cases = [WeightCase::Raised, WeightCase::Hundred]
        .map(|case| History::of_check(CostlyCheck::Weights(case)));
    let collisions = if seeks_collisions { plan.collisions() } else { Vec::new() };
    let small = [plan.basics(), cases.into(), plan.outages(), plan.pairs()].concat();
    [small, plan.distributions(), collisions]
}
