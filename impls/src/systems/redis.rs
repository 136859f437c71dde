use std::collections::HashMap;

use super::crc::crc16;
use super::system::{Rules, System, system_type};
use super::tagged;
use crate::algorithms::shared::owners::Owners;
use crate::placement::layout::Space;
use crate::{Balance, Error, Guarantees, Members, VectorPath, limits};

/// Redis Cluster's hash slots, as of 7.0.15.
///
/// A key, or its `{tag}`, is in one of 16,384 slots. The nodes are the masters. If any has
/// [slots](crate::Node::with_slots), each slot must have exactly one owner. Otherwise the layout is
/// the one that `redis-cli --cluster create` makes from the list. Redis has no weights and does not
/// reassign a failed master's slots, so neither weight nor down has an effect.
///
/// **Costs.** A CRC16 and one load; 32 kB.
///
/// **Guarantees.** Even shares in the default layout, and nothing about movement: in Redis an
/// operator moves slots. Here a change gives the layout of a new cluster, or keeps the slots given.
#[derive(Clone, Debug)]
pub struct Redis(System<Cluster>);

system_type!(Redis);

pub(super) const SLOTS: usize = 16_384;

#[derive(Clone, Debug, Default)]
struct Cluster;

fn has_slots(members: &Members) -> bool {
    members.iter().any(|node| !node.slots().is_empty())
}

fn as_given(members: &Members) -> Result<Vec<u32>, Error> {
    let mut owners: Vec<Option<u32>> = vec![None; SLOTS];
    for (node, index) in members.iter().zip(0..) {
        for range in node.slots() {
            let (first, last) = (*range.start(), *range.end());
            if first > last || usize::from(last) >= SLOTS {
                let reason = format!("{first}-{last} is not a range of slots within 0-16383");
                return Err(Error::node(node, reason));
            }
            for slot in first..=last {
                if let Some(other) = owners[usize::from(slot)].replace(index) {
                    let other = members[other as usize].name();
                    return Err(Error::node(
                        node,
                        format!("slot {slot} is also given to {other:?}"),
                    ));
                }
            }
        }
    }
    if let Some(first) = owners.iter().position(Option::is_none) {
        let count = owners.iter().filter(|owner| owner.is_none()).count();
        let reason =
            format!("{count} would have no owner, from slot {first} on; give each to a node");
        return Err(Error::option("slots", reason));
    }
    Ok(owners.into_iter().flatten().collect())
}

fn as_created(members: &Members) -> Result<Vec<u32>, Error> {
    limits::check("masters", members.len() as f64, SLOTS)?;
    // redis-cli's: the first node of each host, then the second of each, and so on.
    let mut hosts: HashMap<&str, (usize, usize)> = HashMap::new();
    let turns = members.listed().iter().map(|&index| {
        let (name, known) = (members[index as usize].name(), hosts.len());
        let host = name.rsplit_once(':').map_or(name, |(host, _)| host);
        let (nodes, order) = hosts.entry(host).or_insert((0, known));
        *nodes += 1;
        (*nodes, *order, index)
    });
    let mut turns: Vec<(usize, usize, u32)> = turns.collect();
    turns.sort_unstable();

    // redis-cli's: 32-bit floats, which first differ from exact arithmetic at 78 nodes.
    let (step, mut cursor) = (SLOTS as f32 / members.len() as f32, 0.0_f32);
    let mut owners = Vec::with_capacity(SLOTS);
    for (turn, &(.., index)) in turns.iter().enumerate() {
        cursor += step;
        let last = if turn + 1 == turns.len() { SLOTS } else { (cursor - 1.0).round() as usize };
        owners.resize(last.max(owners.len()).min(SLOTS - 1) + 1, index);
    }
    Ok(owners)
}

impl Rules for Cluster {
    type Search = Owners;

    fn place(&self, members: &Members) -> Result<(Owners, Vec<f64>), Error> {
        let owners = if has_slots(members) { as_given(members)? } else { as_created(members)? };
        // A master without slots has the same fair share as any other.
        Ok((Owners::of(&owners, members.len()), vec![1.0; members.len()]))
    }

    #[inline(always)]
    fn hash(&self, _: VectorPath, key: &[u8]) -> u64 {
        u64::from(crc16(tagged(key, *b"{}"))) % SLOTS as u64
    }

    fn space(&self, last: u64) -> Space {
        Space::new("Redis slot", last)
    }

    fn guarantees(&self, members: &Members) -> Guarantees {
        match has_slots(members) {
            true => Guarantees { agreement: true, ..Guarantees::default() },
            false => Guarantees {
                any_removal: true,
                balance: Balance::Slots(SLOTS as u32),
                ..Guarantees::default()
            },
        }
    }
}
