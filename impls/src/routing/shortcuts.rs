//! Fast paths for the two things that a lookup wants of the preference order: its first few nodes, and its
//! first node that is up.

use std::hint::select_unpredictable;

use super::order::{
    DOWN_MISSES_BEFORE_CHECK, MISSES_BEFORE_CHECK, remaining_by_name, serving, sole,
};
use super::seen::INLINE;
use super::zone_walk::{STEPS_PER_DISTANCE, ZoneWalk, spreads_over_zones};
use super::{Candidates, Cursor, Preference};
use crate::members::serving::Counters;
use crate::members::zones::Zones;

/// The most zones that [`first`] can track on the stack. With more, it allocates.
const STACK_ZONES: usize = 16_384;

/// Writes the start of the preference order to `indexes`, and returns how many it wrote.
#[inline(always)]
pub(crate) fn fill<P: Candidates + ?Sized>(
    placement: &P,
    hash: u64,
    indexes: &mut [usize],
) -> usize {
    if placement.first_of_zones(hash, indexes) {
        return indexes.len();
    }
    // Nearly always a few candidates are all it takes, and `indexes` can serve as the set of
    // nodes seen. No shortcut goes past the least number of steps that `ZoneWalk` takes.
    let zones = spreads_over_zones(placement).then(|| placement.members().zones());
    let group = |index: usize| zones.map_or(index, |zones| zones.zone_of(index));
    let groups = match (placement.serving_counts().counts, zones) {
        (Some(counts), Some(_)) => counts.zones(),
        (Some(counts), None) => counts.nodes(),
        (None, Some(zones)) => zones.groups().len(),
        (None, None) => placement.members().len(),
    };
    if let Some(zones) = zones.filter(|zones| zones.groups().len() <= u64::BITS as usize)
        && indexes.len() <= INLINE.min(groups)
    {
        if fill_from_zones(placement, hash, zones, indexes) {
            return indexes.len();
        }
    } else if indexes.len() <= INLINE.min(groups) {
        let (mut cursor, mut found) = (Cursor::non_allocating(), 0);
        while found < indexes.len()
            && cursor.step() < STEPS_PER_DISTANCE
            && let Some(index) = cursor.draw(placement, hash)
        {
            indexes[found] = index;
            found += usize::from(indexes[..found].iter().all(|&seen| group(seen) != group(index)));
        }
        if found == indexes.len() {
            return found;
        }
    }
    fill_in_full(placement, hash, indexes)
}

/// Fills `indexes` with the first candidates that are in new zones, and returns whether a short walk found
/// that many. There are at most 64 zones.
#[inline(always)]
fn fill_from_zones<P: Candidates + ?Sized>(
    placement: &P,
    hash: u64,
    zones: &Zones,
    indexes: &mut [usize],
) -> bool {
    let (mut cursor, mut seen, mut found) = (Cursor::non_allocating(), 0_u64, 0);
    while found < indexes.len()
        && cursor.step() < STEPS_PER_DISTANCE
        && let Some(index) = cursor.draw(placement, hash)
    {
        let zone = 1 << (zones.zone_of(index) % 64);
        indexes[found] = index;
        (found, seen) = (found + usize::from(seen & zone == 0), seen | zone);
    }
    found == indexes.len()
}

/// [`Candidates::first_of_zones`] for a scheme whose candidates are so cheap that a few needless ones cost less than
/// a mispredicted branch. `draw` fills its argument with the first candidates, and returns whether it could.
#[inline(always)]
pub(crate) fn first_of_drawn_zones(
    zones: &Zones,
    indexes: &mut [usize],
    draw: impl FnOnce(&mut [usize]) -> bool,
) -> bool {
    // Three zones of one size all come up in this many candidates for 19 keys in 20.
    let mut drawn = [0; 10];
    // With two replicas, or with many more zones than replicas, a walk usually ends at its first chance.
    let wanted = indexes.len();
    let is_worthwhile =
        (3..=4).contains(&wanted) && (wanted..4 * wanted).contains(&zones.groups().len());
    if !is_worthwhile || !draw(&mut drawn) {
        return false;
    }
    // This has a bit for each candidate that is the first of its zone.
    let (mut new, mut seen) = (0_u32, 0_u64);
    for (place, &index) in drawn.iter().enumerate() {
        let more = seen | 1 << (zones.zone_of(index) % 64);
        (new, seen) = (new | u32::from(more != seen) << place, more);
    }
    let mut is_complete = true;
    for index in indexes {
        *index = drawn[(new.trailing_zeros() as usize).min(drawn.len() - 1)];
        (is_complete, new) = (new != 0, new & new.wrapping_sub(1));
    }
    is_complete
}

/// Has a function that is not inlined fill `indexes`, by way of a copy if they are few. It then never sees
/// their address, so on its caller's fast path they can stay in registers.
#[inline(always)]
pub(crate) fn via_copy(indexes: &mut [usize], fill: impl FnOnce(&mut [usize]) -> usize) -> usize {
    let mut copy = [0; INLINE];
    let Some(copy) = copy.get_mut(..indexes.len()) else { return fill(indexes) };
    let found = fill(copy);
    indexes.copy_from_slice(copy);
    found
}

#[inline(never)]
fn fill_in_full<P: Candidates + ?Sized>(placement: &P, hash: u64, indexes: &mut [usize]) -> usize {
    let mut order = Preference::of(placement, hash);
    indexes.iter_mut().map_while(|slot| order.advance().map(|index| *slot = index)).count()
}

/// The first node of the preference order that `accept` takes.
///
/// A node that was refused is refused again, so none need be remembered, however many are passed.
#[inline(always)]
pub fn first<P: Candidates + ?Sized>(
    placement: &P,
    hash: u64,
    accept: impl Fn(usize) -> bool,
) -> Option<usize> {
    let mut stored = (0..).map_while(|column| placement.stored_replica(hash, column));
    if let Some(index) = stored.find(|&index| accept(index)) {
        return Some(index);
    }
    if spreads_over_zones(placement) {
        let found = first_of_few_zones(placement, hash, &accept);
        if let Some(index) = found.or_else(|| first_of_many_zones(placement, hash, &accept)) {
            return Some(index);
        }
    }
    let mut cursor = Cursor::non_allocating();
    while let Some(index) = cursor.draw(placement, hash) {
        if accept(index) {
            return Some(index);
        } else if cursor.step() == DOWN_MISSES_BEFORE_CHECK {
            let left = || serving(placement).filter(|&index| accept(index));
            if let Some(last) = sole(left()) {
                return last;
            } else if placement.serving_counts().never_draws(left()) {
                break;
            }
        }
    }
    remaining_by_name(placement, hash, 0).map(|(_, index)| index).find(|&index| accept(index))
}

/// [`first`] if a short walk settles it. The answer then depends on the hash only through its candidates.
#[inline(always)]
pub(super) fn first_of_short_walk<P: Candidates + ?Sized>(
    placement: &P,
    hash: u64,
    accept: impl Fn(usize) -> bool,
) -> Option<usize> {
    if spreads_over_zones(placement) {
        return first_of_few_zones(placement, hash, &accept);
    }
    let mut cursor = Cursor::non_allocating();
    let mut walk = (0..DOWN_MISSES_BEFORE_CHECK).map_while(|_| cursor.draw(placement, hash));
    walk.find(|&index| accept(index))
}

/// Finds the first accepted node if the first few candidates settle it. A branch predictor cannot guess
/// which candidates are refused, so this runs the zone stage and the node stage together and has only one
/// branch.
#[inline(always)]
fn first_of_few_zones<P: Candidates + ?Sized>(
    placement: &P,
    hash: u64,
    accept: &impl Fn(usize) -> bool,
) -> Option<usize> {
    const NONE: usize = usize::MAX;
    let (zones, counted) = (placement.members().zones(), placement.serving_counts());
    let all = Some(zones.groups().len()).filter(|&all| all <= u64::BITS as usize)?;
    let mut missing = counted.counts.filter(|_| counted.is_fixed()).map_or(all, Counters::zones);
    let (mut cursor, mut seen, mut best) = (Cursor::non_allocating(), 0_u64, NONE);
    while cursor.step() < 2 * MISSES_BEFORE_CHECK {
        let index = cursor.draw(placement, hash)?;
        let (bit, taken) = (1 << zones.zone_of(index), accept(index));
        let new = seen & bit == 0;
        (seen, missing) = (seen | bit, missing.wrapping_sub(new.into()));
        best = select_unpredictable(taken & (new | (best == NONE)), index, best);
        if select_unpredictable((taken & new) | (missing == 0), best, NONE) != NONE {
            return Some(best);
        }
    }
    None
}

/// Of the nodes that are the first of their zone in the order, finds the first that `accept` takes.
#[inline(never)]
fn first_of_many_zones<P: Candidates + ?Sized>(
    placement: &P,
    hash: u64,
    accept: &impl Fn(usize) -> bool,
) -> Option<usize> {
    let search = |seen: &mut [u64]| {
        let (mut walk, mut cursor) = (ZoneWalk::new(placement, hash), Cursor::non_allocating());
        let mut index = cursor.draw(placement, hash)?;
        walk.reach(index, seen);
        while !accept(index) {
            index = walk.next(&mut cursor, seen, accept)?;
        }
        Some(index)
    };
    match placement.members().zones().groups().len() {
        ..=1024 => search(&mut [0; 1024 / 64]),
        1025..=STACK_ZONES => search(&mut [0; STACK_ZONES / 64]),
        zones => search(&mut vec![0; zones.div_ceil(64)]),
    }
}
