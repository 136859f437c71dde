//! Balance and movement over many sets of names: computed where a scheme allows, and sampled elsewhere.

use std::time::{Duration, Instant};

use ringlab::analysis::{Migration, Shares};
use ringlab::internal::{Quirk, rebalanced};
use ringlab::internal::{prefetch_answers, range_stream};
use ringlab::{Change, Movement, Node, Placement, Scheme};
use xxhash_rust::xxh3::xxh3_128_with_seed;

use crate::measure::Implementation;
use crate::measure::setup::workload;
use crate::results::{Cell, Moved, Op, Spread, VnodeRecord, WorstMove, WorstSpread};

/// The fewest and the most sets of names.
const SETS: (usize, usize) = (3, 40);

/// How much is spent on one scheme at one size.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Bytes of structure to build, which sets the number of sets alike on every machine.
    pub bytes: usize,
    /// About how long to sample for, where a figure cannot be computed.
    pub sampling: Duration,
    /// When to stop early, for a scheme that is slow to build.
    pub time_limit: Duration,
}

impl Effort {
    fn sets(self, bytes: usize, nodes: usize) -> usize {
        (self.bytes / (bytes + 100 * nodes).max(1)).clamp(SETS.0, SETS.1)
    }
}

fn mean<T>(of: &[T], figure: impl Fn(&T) -> f64) -> f64 {
    of.iter().map(figure).sum::<f64>() / of.len() as f64
}

fn most<T>(of: &[T], figure: impl Fn(&T) -> f64) -> f64 {
    of.iter().map(figure).fold(f64::NEG_INFINITY, f64::max)
}

/// The balance of these sets together.
pub(crate) fn spread(sets: &[Shares]) -> Option<Spread> {
    Some(Spread {
        samples: sets.first()?.samples,
        deviation: mean(sets, |set| set.deviation().powi(2)).sqrt(),
        peak: mean(sets, Shares::peak),
        minimum: mean(sets, Shares::minimum),
        noise: mean(sets, |set| set.noise().powi(2)).sqrt(),
        worst: (sets.len() > 1).then(|| WorstSpread {
            sets: sets.len(),
            peak: most(sets, Shares::peak),
            minimum: -most(sets, |set| -set.minimum()),
        }),
    })
}

/// The mean of these changes, and the worst.
fn moved(changes: &[Moved]) -> Option<Moved> {
    (!changes.is_empty()).then(|| Moved {
        moved: mean(changes, |change| change.moved),
        minimum: mean(changes, |change| change.minimum),
        needless: mean(changes, |change| change.needless),
        error: (mean(changes, |change| change.error.powi(2)) / changes.len() as f64).sqrt(),
        worst: Some(WorstMove {
            changes: changes.len(),
            needless: most(changes, |change| change.needless / change.minimum),
            luck: [-most(changes, |change| -change.luck()), most(changes, Moved::luck)],
        }),
    })
}

/// Fills in a cell's balance, and what a join and a leave move. It has its heap and lookup time.
pub(crate) fn measure(
    subject: &Implementation,
    nodes: &[Node],
    is_users_own: bool,
    effort: Effort,
    cell: &mut Cell,
) {
    let is_tuned = subject.profile.variant_of.is_some();
    let sets = effort.sets(cell.bytes, nodes.len());
    // Making a key and counting it take some 30 ns more.
    let cost = cell.time(Op::Lookup).map_or(f64::INFINITY, |time| time.middle + 30.0);
    let affordable = ((effort.sampling.as_nanos() as f64 / cost) as usize).next_power_of_two();
    // A program is too slow for that to resolve anything, and is given a number of keys instead.
    let affordable = subject.program.as_ref().map_or(affordable, |program| {
        // Joins, leaves and the other clusters need most of the time that it has left.
        let most = program.time_left().as_nanos() as f64
            / 8.0
            / cell.time(Op::Lookup).map_or(1.0, |time| time.middle);
        (3000 * nodes.len()).clamp(1 << 16, 3 << 17).min(most as usize)
    });
    // A program that has run out of time gives no answers, so what was being counted then is dropped.
    let has_time = || subject.program.iter().all(|program| !program.time_left().is_zero());
    let (start, mut shares, mut changes) = (Instant::now(), Vec::new(), [Vec::new(), Vec::new()]);
    let mut wanted = sets;
    while shares.len() < wanted && (shares.len() < 2 || start.elapsed() < effort.time_limit) {
        let set = shares.len();
        let Some(mut names) = NameSet::new(subject, workload::renamed(nodes, set), set) else {
            break;
        };
        let exact = names.before.exact_shares().is_some();
        // A deviation is resolved by many keys for each node, and not by many sets.
        let sampled_sets = (affordable / (4000 * nodes.len())).clamp(SETS.0, sets);
        wanted = if exact { sets } else { sampled_sets };
        names.samples = (affordable / wanted).max(16);
        let counted = match exact {
            true => Shares::of(&names.before, 0),
            false => Shares::of_keys(&names.before, names.keys(names.samples, &[&names.before])),
        };
        if !has_time() {
            break;
        }
        shares.push(counted);
        // Tuning changes how large a scheme is, and hardly what it moves.
        if is_tuned && set * cell.bytes > effort.bytes / 4 {
            continue;
        }
        // Either may come first, so that a join does not always fill the place of a leave.
        for joins in if set % 2 == 0 { [true, false] } else { [false, true] } {
            let Some(moved) = names.change(joins).filter(|_| has_time()) else { break };
            changes[usize::from(joins)].extend((moved.minimum > 0.0).then_some(moved));
        }
    }
    (cell.spread, cell.leave, cell.join) =
        (spread(&shares), moved(&changes[0]), moved(&changes[1]));
    // A user is told of their own names, which are the first set. A sample's deviation needs all the sets.
    if let (true, Some(spread), Some(own)) = (is_users_own, &mut cell.spread, shares.first()) {
        (spread.peak, spread.minimum) = (own.peak(), own.minimum());
        spread.deviation = own.samples.map_or(own.deviation(), |_| spread.deviation);
    }
}

/// One set of names, placed twice, so that one copy can go a change ahead of the other.
struct NameSet<'a> {
    subject: &'a Implementation,
    set: usize,
    samples: usize,
    any_removal: bool,
    nodes: Vec<Node>,
    before: Box<dyn Placement>,
    /// Built for the first change.
    after: Option<Box<dyn Placement>>,
    /// The change that `after` has had and `before` has not.
    ahead: Option<Change>,
}

impl<'a> NameSet<'a> {
    fn new(subject: &'a Implementation, nodes: Vec<Node>, set: usize) -> Option<Self> {
        let before = place(subject, nodes.clone())?;
        let any_removal = before.guarantees().any_removal || is_rebalanced(subject);
        Some(Self {
            subject,
            set,
            samples: 0,
            any_removal,
            nodes,
            before,
            after: None,
            ahead: None,
        })
    }

    /// Each set has keys of its own, or their luck would be the same in all.
    fn keys(
        &self,
        count: usize,
        asked: &[&dyn Placement],
    ) -> impl Iterator<Item = [u8; 16]> + use<> {
        let seed = self.set as u64;
        let keys = (0..count as u64)
            .map(move |key| xxh3_128_with_seed(&key.to_le_bytes(), seed).to_le_bytes());
        for placement in asked.iter().filter(|_| self.subject.program.is_some()) {
            let hashes = Vec::from_iter(keys.clone().map(|key| placement.hash_key(&key)));
            prefetch_answers(placement, &hashes, 1);
        }
        keys
    }

    fn change(&mut self, joins: bool) -> Option<Moved> {
        if let Some(change) = self.ahead.take() {
            apply(self.subject, &mut self.before, &change)?;
        }
        let members = self.before.members();
        let serving =
            || (0..members.len()).filter(|&index| self.before.effective_weight(index) > 0.0);
        let some = &members[serving().nth((self.set * 7919 + 1) % serving().count().max(1))?];
        let node = match (joins, self.any_removal) {
            (true, _) => workload::newcomer(self.set, some),
            (false, true) => some.clone(),
            (false, false) => members.last()?.clone(),
        };
        let name = node.name().to_owned();
        let change = if joins { Change::Insert(node) } else { Change::Remove(name.clone()) };
        let mut after = self.after.take().or_else(|| place(self.subject, self.nodes.clone()))?;
        apply(self.subject, &mut after, &change)?;
        (self.ahead, self.after) = (Some(change), Some(after));

        let (before, after) = (&self.before, self.after.as_ref()?);
        // Where nearly every key moves, a few tell as much as many, and each costs a flow.
        let free = before.guarantees().movement == Movement::Unbounded;
        let few = if free || self.subject.program.is_some() {
            self.samples.min(8192)
        } else {
            self.samples / 2
        };
        let migration = match range_stream(before).and(range_stream(after)) {
            Some(_) => Migration::between(before, after, self.samples),
            None => Migration::of_keys(before, after, self.keys(few, &[before, after])),
        };
        let involved = |of: &dyn Placement, index: Option<usize>| {
            index.and_then(|index| of.members().get(index)).is_none_or(|node| node.name() == name)
        };
        let flows = migration.flows.iter();
        let needless =
            flows.filter(|flow| !involved(before, flow.from) && !involved(after, flow.to));
        Some(Moved {
            moved: migration.moved,
            minimum: migration.minimum,
            needless: needless.fold(0.0, |sum, flow| sum + flow.share),
            error: migration.error(),
            worst: None,
        })
    }
}

pub(super) fn place(subject: &Implementation, nodes: Vec<Node>) -> Option<Box<dyn Placement>> {
    Some(subject.build.as_ref()?(nodes, ringlab::KeyHash::XXH3).ok()?)
}

fn is_rebalanced(subject: &Implementation) -> bool {
    subject.scheme.as_ref().is_some_and(|scheme| scheme.has(Quirk::IsRebalanced))
}

/// Makes a change as an operator would.
fn apply(
    subject: &Implementation,
    placement: &mut Box<dyn Placement>,
    change: &Change,
) -> Option<()> {
    if is_rebalanced(subject) {
        let nodes = rebalanced(placement, std::slice::from_ref(change)).ok()?;
        *placement = place(subject, nodes)?;
        return Some(());
    }
    placement.apply(change).ok().map(drop)
}

/// The ring's exact balance on 1,000 nodes, from 1 to 1,000 points a node.
pub(crate) fn by_vnodes(effort: Effort) -> Vec<VnodeRecord> {
    let nodes = workload::nodes(1000);
    let record = |vnodes: u32| {
        let mut scheme = Scheme::default();
        scheme.set("vnodes", vnodes.to_string()).ok()?;
        let build = |set: usize| scheme.build(workload::renamed(&nodes, set)).ok();
        let sets = effort.sets(build(0)?.heap_bytes(), nodes.len());
        let sets: Option<Vec<Shares>> =
            (0..sets).map(|set| Some(Shares::of(&build(set)?, 0))).collect();
        Some(VnodeRecord { nodes: nodes.len(), vnodes, spread: spread(&sets?)? })
    };
    [1, 3, 10, 30, 100, 160, 300, 1000].into_iter().filter_map(record).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(scheme: &str, nodes: usize, lookup: f64) -> Cell {
        let mut cell = Cell { times: [(Op::Lookup, vec![lookup])].into(), ..Cell::default() };
        let effort = Effort {
            bytes: 1 << 30,
            sampling: Duration::from_millis(1),
            time_limit: Duration::MAX,
        };
        measure(
            &Implementation::of(scheme.parse().unwrap()),
            &workload::nodes(nodes),
            false,
            effort,
            &mut cell,
        );
        cell
    }

    #[test]
    fn luck_evens_out_and_stands_apart_from_needless_movement() {
        let ring = cell("simd-ring:vnodes=10", 30, 10.0);
        let (moved, spread) = (ring.moved().unwrap(), ring.spread.unwrap());
        let worst = moved.worst.unwrap();
        assert_eq!((moved.over_least(), worst.changes, spread.sets()), (1.0, 80, 40));
        assert!((moved.luck() - 1.0).abs() < 0.1 && worst.luck[0] < 0.6 && worst.luck[1] > 1.5);
        assert!((spread.deviation / 0.31 - 1.0).abs() < 0.08, "{spread:?}");
        assert!(spread.worst.unwrap().peak > 1.1 * spread.peak);
        assert!(cell("maglev:table_size=251", 30, 10.0).moved().unwrap().over_least() > 1.3);
    }

    #[test]
    fn redis_is_resized_as_an_operator_would() {
        let moved = cell("redis", 100, 10.0).moved().unwrap();
        // A newcomer may get all that rounding leaves over: under a slot for each of the others.
        let [least, most] = moved.worst.unwrap().luck;
        assert!(
            moved.over_least() < 1.1 && least > 0.99 && most < 1.0 + 1e4 / 16384.0,
            "{moved:?}"
        );
    }

    #[test]
    fn an_even_scheme_is_never_given_a_deviation_however_few_keys_are_sampled() {
        for (nodes, lookup) in [(2, 10.0), (10, 10.0), (100, 1e3), (5000, 10.0), (5000, 1e4)] {
            let spread = cell("jumpback", nodes, lookup).spread.unwrap();
            assert!(
                spread.resolved(nodes).is_none() && spread.sure_peak(nodes) < 1.0,
                "{spread:?}"
            );
        }
    }
}
