//! A resize of Redis Cluster, as `redis-cli --cluster rebalance` 7.0.15 makes it.

use std::ops::RangeInclusive;

use super::redis::SLOTS;
use crate::{Change, Error, Node, Placement};

/// redis-cli's: it does nothing if every master is within this many percent of its fair share.
const THRESHOLD: f64 = 2.0;

struct Master {
    node: Node,
    slots: Vec<u16>,
    stays: bool,
    /// The slots that it must give; negative if it is to get some.
    surplus: i64,
}

/// The masters and their slots after one rebalance, in which those that join are empty masters and
/// those that leave have weight 0. `cluster` is a [`Redis`](super::Redis), in the order that redis-cli lists it.
///
/// # Errors
/// Refuses a change that [`Members`](crate::Members) does, and a cluster with no master left.
pub fn rebalanced(cluster: &impl Placement, changes: &[Change]) -> Result<Vec<Node>, Error> {
    let master =
        |node: &Node| Master { node: node.clone(), slots: Vec::new(), stays: true, surplus: 0 };
    let mut masters: Vec<Master> = cluster.members().iter().map(master).collect();
    for slot in 0..SLOTS as u16 {
        if let Some(owner) =
            cluster.index_of_hash(slot.into()).and_then(|index| masters.get_mut(index))
        {
            owner.slots.push(slot);
        }
    }
    let mut by_index: Vec<Option<Master>> = masters.into_iter().map(Some).collect();
    let listed = cluster.build_order().into_iter();
    let mut masters: Vec<Master> =
        listed.filter_map(|index| by_index.get_mut(index)?.take()).collect();

    let mut members = cluster.members().clone();
    for change in changes {
        members.apply(change)?;
        match change {
            Change::Insert(node) => masters.push(master(node)),
            Change::Remove(name) => masters
                .iter_mut()
                .filter(|master| master.node.name() == name)
                .for_each(|master| master.stays = false),
            _ => {}
        }
    }
    crate::limits::check("masters", members.len() as f64, SLOTS)?;
    if members.is_empty() {
        return Err(Error::option("slots", "no master would be left to own them"));
    }
    if find_surpluses(&mut masters, members.len()) {
        move_slots(&mut masters);
    }
    let staying = masters.into_iter().filter(|master| master.stays);
    Ok(staying.map(|master| master.node.with_slots(ranges(master.slots))).collect())
}

/// Sets each master's surplus, and says whether any is past the threshold.
fn find_surpluses(masters: &mut [Master], staying: usize) -> bool {
    let (fair_share, mut uneven) = ((SLOTS as f32 / staying as f32) as i64, false);
    for master in masters.iter_mut() {
        let (has, fair_share) =
            (master.slots.len() as i64, if master.stays { fair_share } else { 0 });
        master.surplus = has - fair_share;
        uneven |= match has {
            0 => fair_share > 1,
            _ => (100.0 - 100.0 * fair_share as f64 / has as f64).abs() > THRESHOLD,
        };
    }
    // Fair shares are rounded down. The slots that are left go, one each in turn, to the masters that give
    // none up.
    let mut left: i64 = masters.iter().map(|master| master.surplus).sum();
    while left > 0 && masters.iter().any(|master| master.surplus <= 0) {
        for master in masters.iter_mut().filter(|master| master.surplus <= 0) {
            let one = left.min(1);
            (master.surplus, left) = (master.surplus - one, left - one);
        }
    }
    uneven
}

/// The master that lacks most slots takes from the one with the largest surplus, lowest slots first, until
/// one of the two has its share.
fn move_slots(masters: &mut [Master]) {
    let mut order: Vec<usize> = (0..masters.len()).collect();
    order.sort_by_key(|&index| masters[index].surplus);
    let mut rest = &order[..];
    while let [taker, .., giver] = *rest {
        let count = masters[taker].surplus.abs().min(masters[giver].surplus.abs());
        let given = (count as usize).min(masters[giver].slots.len());
        let slots: Vec<u16> = masters[giver].slots.drain(..given).collect();
        masters[taker].slots.extend(slots);
        masters[taker].surplus += count;
        masters[giver].surplus -= count;
        let [front, back] = [taker, giver].map(|index| usize::from(masters[index].surplus == 0));
        if front + back == 0 {
            break;
        }
        rest = &rest[front..rest.len() - back];
    }
}

fn ranges(mut slots: Vec<u16>) -> Vec<RangeInclusive<u16>> {
    slots.sort_unstable();
    slots.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..=run[run.len() - 1]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::systems::Redis;

    #[test]
    fn every_slot_keeps_one_owner_and_masters_end_near_their_fair_share() {
        for count in [1, 2, 3, 7, 60, 500] {
            let cluster = Redis::new((0..count).map(|host| format!("h{host}:1"))).unwrap();
            let (join, leave) = (Change::Insert("new:1".into()), Change::Remove("h0:1".to_owned()));
            for changes in [vec![join.clone()], vec![leave.clone(), join], vec![leave]] {
                let Ok(nodes) = rebalanced(&cluster, &changes) else {
                    assert_eq!((count, changes.len()), (1, 1));
                    continue;
                };
                let least = (SLOTS / nodes.len()) as f64 / SLOTS as f64;
                let shares = Redis::new(nodes).unwrap().exact_shares().unwrap();
                assert!(shares.iter().all(|&share| share >= least), "{count} {changes:?}");
            }
        }
    }
}
