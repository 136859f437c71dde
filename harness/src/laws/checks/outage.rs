//! The laws of an outage: a failed node's keys spread, and lookups stay as cheap as theory says.

use std::cell::Cell;
use std::collections::BTreeMap;

use ringlab::internal::{DOWN_MISSES_BEFORE_CHECK, MISSES_BEFORE_CHECK, REHASHES, ServingCounts};
use ringlab::internal::{Internals, OutageRows, Part, serving_counts};
use ringlab::policy::Health;
use ringlab::{Balance, Change, Cursor, Error, Movement, Placement};

use crate::laws::checks::answers::REPLICAS;
use crate::laws::checks::balance::Theory;
use crate::laws::checks::bounds::{self, LOG_FALSE_ALARM_RATE, NodeSet, divergence, most_draws};
use crate::laws::checks::lookup;
use crate::laws::history::keys::{Style, scatter};
use crate::laws::player::subject::{Build, serving, zone};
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
    /// Whether it passes on the shortcuts that spare a walk, as the placement does for its users.
    has_shortcuts: bool,
}

impl<'a> Metered<'a> {
    pub(crate) fn new(inner: &'a dyn Placement) -> Self {
        Self { inner, done: Cell::default(), limit: Cell::default(), has_shortcuts: false }
    }

    fn shortcuts(&self) -> Option<&dyn Internals> {
        self.inner.__internals(Part::Order).filter(|_| self.has_shortcuts)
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

impl Internals for Metered<'_> {
    fn serving_counts(&self) -> ServingCounts<'_> {
        serving_counts(self.inner)
    }

    fn stored_replica(&self, hash: u64, column: usize) -> Option<usize> {
        self.shortcuts()?.stored_replica(hash, column)
    }

    fn first_of_zones(&self, hash: u64, indexes: &mut [usize]) -> bool {
        self.shortcuts().is_some_and(|inner| inner.first_of_zones(hash, indexes))
    }

    fn outage_rows(&self) -> Option<&dyn OutageRows> {
        self.shortcuts()?.outage_rows()
    }
}

pub(crate) type MeteredHealth<'a> = Health<Metered<'a>>;

/// A placement with some nodes down, which finds every answer by a walk.
pub(crate) fn with_down(
    inner: &dyn Placement,
    is_down: impl Fn(usize) -> bool,
) -> MeteredHealth<'_> {
    marked(Metered::new(inner), is_down)
}

/// The same outage with the shortcuts that users get.
pub(crate) fn with_shortcuts<'a>(pool: &MeteredHealth<'a>) -> MeteredHealth<'a> {
    marked(Metered { has_shortcuts: true, ..Metered::new(pool.inner().inner) }, |index| {
        pool.is_down(index)
    })
}

fn marked(meter: Metered<'_>, is_down: impl Fn(usize) -> bool) -> MeteredHealth<'_> {
    let pool = Health::new(meter);
    let down = pool.members().iter().enumerate().filter(|(index, _)| is_down(*index));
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

/// `pools` are one outage without and with shortcuts. A lookup walks whenever a shortcut has no answer.
pub(crate) fn bounded_work(pools: [&MeteredHealth<'_>; 2], hashes: &[u64]) -> Verdict {
    let allowed = allowance(pools[0]);
    for (pool, &hash) in pools.into_iter().flat_map(|pool| std::iter::repeat(pool).zip(hashes)) {
        let meter = pool.inner();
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
/// the others, or with zones those of the other zones. `None` where theory gives no bound. `build` is given
/// if the scheme has a rule for nodes that are listed as down.
pub(crate) fn even_failover(
    placement: &dyn Placement,
    build: Option<&Build<'_>>,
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
    let successors: f64 = fair_shares.iter().sum();
    if own <= 0.0 || successors <= 0.0 {
        return None;
    }
    fair_shares.iter_mut().for_each(|fair| *fair /= successors);

    // An order that draws no successor for long gives up, and goes by name or by distance. So only the keys that
    // draw one in time are judged. Which successor a key draws does not depend on how soon it does.
    let draws_a_successor = |&hash: &u64| {
        let mut cursor = Cursor::default();
        let mut drawn =
            (0..DOWN_MISSES_BEFORE_CHECK).map_while(|_| cursor.advance(placement, hash));
        drawn.any(|index| fair_shares.get(index).is_some_and(|&fair| fair > 0.0))
    };
    let hashes = Style::Random.map(keys, |key| placement.hash_key(key));
    let mut moved =
        Vec::from_iter(hashes.filter(|&hash| lookup::owner(placement, hash) == Some(failed)));
    let all_moved = moved.len() as f64;
    moved.retain(draws_a_successor);
    // The share of all keys that are judged.
    let own = own * moved.len() as f64 / all_moved;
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

    let judge = |pool: &dyn Placement, how: &str| {
        let mut counts = vec![0.0; members.len()];
        moved.iter().filter_map(|&hash| lookup::owner(pool, hash)).for_each(|successor| {
            counts.get_mut(successor).into_iter().for_each(|count| *count += 1.0);
        });
        let total = Some(counts.iter().sum::<f64>()).filter(|&total| total > 0.0)?;
        counts.iter_mut().for_each(|count| *count /= total);
        let verdict = bounds::compare(placement, &fair_shares, &counts, Some(total as usize), fits);
        Some(verdict.map_err(|what| format!("when {:?} is {how}, {what}", members[failed].name())))
    };
    let verdict = judge(&with_down(placement, |index| index == failed), "down")?;
    // A type may have code of its own for a node that is listed as down. Two builds are comparable only if a key's
    // node depends on nothing but the set of nodes.
    let promised = placement.guarantees();
    let is_comparable = promised.agreement && promised.movement == Movement::Minimal && !zoned;
    let listed = || {
        let mut nodes = members.to_vec();
        nodes[failed] = nodes[failed].clone().with_down(true);
        judge(&*build?(nodes).ok()?, "listed as down")
    };
    Some(verdict.and_then(|()| is_comparable.then(listed).flatten().unwrap_or(Ok(()))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_a_zone_down_the_shortcuts_spare_nearly_every_walk() {
        let node = |number: usize| {
            ringlab::Node::new(format!("n{number}")).with_zone(["x", "y", "z"][number % 3])
        };
        for scheme in ["simd-ring", "maglev", "rendezvous-table", "slot-table"] {
            let placement =
                scheme.parse::<ringlab::Scheme>().unwrap().build((0..99).map(node)).unwrap();
            let walking = with_down(&placement, |index| index % 3 == 0);
            let [plain, fast] = [&walking, &with_shortcuts(&walking)].map(|pool| {
                (0..3000).for_each(|key| _ = pool.index_of_hash(scatter(key, 1)));
                pool.inner().done.get().walks
            });
            assert!(plain > 800 && fast < 30, "{scheme}: {plain} walks, and {fast} with shortcuts");
        }
    }
}
