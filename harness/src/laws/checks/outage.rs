//! The laws of an outage: a failed node's keys spread, and lookups stay as cheap as theory says.

use std::cell::Cell;
use std::collections::BTreeMap;

use ringlab::internal::{DOWN_MISSES_BEFORE_CHECK, MISSES_BEFORE_CHECK, REHASHES, ServingCounts};
use ringlab::internal::{Internals, Part, serving_counts};
use ringlab::policy::Health;
use ringlab::{Balance, Change, Cursor, Error, Placement};

use crate::laws::checks::answers::REPLICAS;
use crate::laws::checks::balance::Theory;
use crate::laws::checks::bounds::{self, LOG_FALSE_ALARM_RATE, NodeSet, divergence, most_draws};
use crate::laws::history::keys::{Style, scatter};
use crate::laws::player::subject::{serving, zone};
use crate::laws::{Verdict, require};

/// The work of a lookup. A *walk* draws a scheme's candidates for one hash, from the first on.
#[derive(Clone, Copy, Default)]
struct Work {
    walks: u64,
    /// The candidates of the longest walk.
    length: u64,
}

/// A borrowed placement that counts the work done on it, and ends its order once that passes a limit.
pub(crate) struct Metered<'a> {
    inner: &'a dyn Placement,
    done: Cell<Work>,
    limit: Cell<Option<Work>>,
}

impl<'a> Metered<'a> {
    pub(crate) fn new(inner: &'a dyn Placement) -> Self {
        Self { inner, done: Cell::default(), limit: Cell::default() }
    }
}

impl Placement for Metered<'_> {
    ringlab::__forward!(self => self.inner; members guarantees hash_key index_of_hash heap_bytes distance effective_weight);

    fn apply(&mut self, _: &Change) -> Result<usize, Error> {
        Err(Error::Shared)
    }

    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        let Work { walks, length } = self.done.get();
        let step = cursor.step();
        let done = Work { walks: walks + u64::from(step == 0), length: length.max(step + 1) };
        self.done.set(done);
        let allows = |limit: Work| done.walks <= limit.walks && done.length <= limit.length;
        let is_within = self.limit.get().is_none_or(allows);
        is_within.then(|| self.inner.candidate(hash, cursor))?
    }

    fn __internals(&self, _: Part) -> Option<&dyn Internals> {
        Some(self)
    }
}

/// It passes on no shortcut that would spare a walk.
impl Internals for Metered<'_> {
    fn serving_counts(&self) -> ServingCounts<'_> {
        serving_counts(self.inner)
    }
}

pub(crate) type MeteredHealth<'a> = Health<Metered<'a>>;

pub(crate) fn with_down(
    inner: &dyn Placement,
    is_down: impl Fn(usize) -> bool,
) -> MeteredHealth<'_> {
    let pool = Health::new(Metered::new(inner));
    let down = inner.members().iter().enumerate().filter(|(index, _)| is_down(*index));
    // They are members, so this is not refused.
    _ = pool.mark_all_down(down.map(|(_, node)| node.name()));
    pool
}

/// Marks nodes down as `number` selects: one node, one zone, a random half, all but two, all but one zone,
/// or all.
pub(crate) fn outage_of(placement: &dyn Placement, number: u32) -> MeteredHealth<'_> {
    let (members, pick) = (placement.members(), number as usize / 8);
    let one = pick % members.len().max(1);
    with_down(placement, |index| match number % 8 {
        0 | 1 => index == one,
        2 => zone(&members[index]) == zone(&members[one]),
        3 | 4 => scatter(index as u64, number.into()).is_multiple_of(2),
        5 => index != one && index > 0,
        6 => zone(&members[index]) != zone(&members[one]),
        _ => !pick.is_multiple_of(2) || index % 3 == 0,
    })
}

/// The chance that a candidate is each node.
fn chances(placement: &dyn Placement, theory: &Theory) -> Vec<f64> {
    // A table gives a light node a whole slot or none. The law of balance ties slots to weights.
    let slots = matches!(theory.balance, Balance::Slots(_)).then(|| placement.exact_shares());
    slots
        .flatten()
        .filter(|shares| shares.len() == theory.fair_shares.len())
        .unwrap_or(theory.fair_shares.clone())
}

/// The most work that a lookup may do, and that three replicas may.
///
/// The number of walks follows from the definition of the preference order. The length of a walk
/// follows from the false-alarm rate: candidates are like draws by weight, and a walk waits longest for
/// the rarest thing that it needs, which is its last replica or a zone. It then makes the library's stated
/// number of further draws before it checks whether anything is left to find. It must not wait for a
/// node that holds no slot.
fn allowance(pool: &MeteredHealth<'_>) -> [Work; 2] {
    let (placement, promised) = (pool.inner().inner, pool.guarantees());
    let chances = chances(placement, &Theory::of(placement));
    let mut up: Vec<f64> = serving(pool).map(|index| chances[index]).collect();
    up.retain(|&chance| chance > 0.0);
    up.sort_unstable_by(|a, b| b.total_cmp(a));
    // Each zone's chance, and that of its nodes that are up.
    let mut zones = BTreeMap::<_, [f64; 2]>::new();
    for index in serving(placement).filter(|_| promised.zones) {
        let sums = zones.entry(zone(&placement.members()[index])).or_default();
        sums[0] += chances[index];
        sums[1] += if pool.is_down(index) { 0.0 } else { chances[index] };
    }
    let zoned = promised.zones
        && placement.members().windows(2).any(|pair| zone(&pair[0]) != zone(&pair[1]));
    let rarest_zone =
        zones.values().flatten().copied().filter(|&sum| sum > 0.0).fold(1.0, f64::min);
    let repeats = if let Balance::Probes { probes, .. } = promised.balance { probes } else { 1 };
    // An order that promises no spread may go through the members one by one.
    let listed = if promised.even_failover { 0 } else { placement.members().len() };
    // Only ringlab's own schemes can tell a walk who holds no slot. The default order runs its course.
    let is_blind = !serving_counts(placement).is_known()
        && serving(placement).any(|index| chances[index] == 0.0);
    let wasted = if is_blind { REHASHES } else { 0 };

    // The order has a stage that takes any node, and with zones one before it that takes new zones.
    let stages = 1 + u64::from(zoned);
    // A fallback node takes a walk for each stage, and with zones a short one that runs both at once.
    let for_fallback = stages + u64::from(zoned);
    // Replicas take a short walk, and then one for each stage. Each may begin by finding a fallback node.
    let for_replicas = (1 + stages) * (1 + for_fallback);
    [(1, for_fallback), (REPLICAS, for_replicas)].map(|(wanted, walks)| {
        let last: f64 = up.iter().skip(wanted.min(up.len()).saturating_sub(1)).sum();
        let chance = if up.is_empty() { rarest_zone } else { last.min(rarest_zone) };
        let draws = most_draws((wanted + zones.len()) as f64 + MISSES_BEFORE_CHECK as f64, chance)
            * f64::from(repeats);
        let spare = DOWN_MISSES_BEFORE_CHECK + listed as u64 + wasted;
        Work { walks, length: (draws as u64).saturating_add(spare) }
    })
}

pub(crate) fn bounded_work(pool: &MeteredHealth<'_>, hashes: &[u64]) -> Verdict {
    let (allowed, meter) = (allowance(pool), pool.inner());
    for &hash in hashes {
        for (allowed, what) in allowed.into_iter().zip(["a lookup", "three replicas"]) {
            meter.done.take();
            meter.limit.set(Some(allowed));
            match what {
                "a lookup" => _ = pool.index_of_hash(hash),
                _ => _ = pool.replicas_of_hash(hash, &mut [0; REPLICAS]),
            }
            let (done, _) = (meter.done.get(), meter.limit.take());
            require!(
                done.walks <= allowed.walks && done.length <= allowed.length,
                "with {} of {} nodes up, {what} of hash {hash:#x} took over {} walks, or one of over {} candidates",
                serving(pool).count(),
                pool.members().len(),
                allowed.walks,
                allowed.length
            );
        }
    }
    Ok(())
}

/// Whether the keys of the node at `failed` spread by weight over those that should take them:
/// the others, or with zones those of the other zones. `None` where theory gives no bound.
pub(crate) fn even_failover(
    placement: &dyn Placement,
    failed: usize,
    keys: usize,
) -> Option<Verdict> {
    let (members, theory) = (placement.members(), Theory::of(placement));
    let elsewhere = |index: usize| zone(&members[index]) != zone(&members[failed]);
    let zoned = placement.guarantees().zones && serving(placement).any(elsewhere);
    let mut fair_shares = chances(placement, &theory);
    let own = *fair_shares.get(failed)?;
    for (index, fair_share) in fair_shares.iter_mut().enumerate() {
        *fair_share = if index == failed || zoned && !elsewhere(index) { 0.0 } else { *fair_share };
    }
    // Where the successors are rare, the order gives up drawing and goes by name.
    let successors: f64 = fair_shares.iter().sum();
    if own <= 0.0 || successors < if zoned { 0.4 } else { 0.15 } {
        return None;
    }
    fair_shares.iter_mut().for_each(|fair| *fair /= successors);
    let fits: &dyn Fn(NodeSet) -> bool = match theory.balance {
        Balance::Exact => &|node| node.share == node.fair,
        // Each of its slots draws a successor.
        Balance::Slots(slots) | Balance::Draws(slots) => &move |node| {
            own * f64::from(slots) * divergence(node.share, node.fair) <= LOG_FALSE_ALARM_RATE
        },
        // Each run of its points draws a successor for an arc of exponential length. Chernoff's bound
        // for one such draw is the square of the Bhattacharyya coefficient.
        Balance::Points(_) if !zoned => &|NodeSet { fair, share, .. }| {
            let overlap = (fair * share).sqrt() + ((1.0 - fair) * (1.0 - share)).max(0.0).sqrt();
            theory.whole * own * successors * (1.0 - overlap * overlap) <= LOG_FALSE_ALARM_RATE
        },
        _ => return None,
    };

    let (pool, mut counts) =
        (with_down(placement, |index| index == failed), vec![0.0; members.len()]);
    let hashes = Style::Random.map(keys, |key| placement.hash_key(key));
    let moved = hashes.filter(|&hash| placement.index_of_hash(hash) == Some(failed));
    moved.filter_map(|hash| pool.index_of_hash(hash)).for_each(|successor| {
        counts.get_mut(successor).into_iter().for_each(|count| *count += 1.0);
    });
    let total = Some(counts.iter().sum::<f64>()).filter(|&total| total > 0.0)?;
    counts.iter_mut().for_each(|count| *count /= total);
    let verdict = bounds::compare(placement, &fair_shares, &counts, Some(total as usize), fits);
    Some(verdict.map_err(|how| format!("when {:?} is down, {how}", members[failed].name())))
}
