//! Shuffle sharding: a few of the nodes for each tenant.

use crate::hashing::mix;
use crate::hashing::xxh3_any_length;
use crate::{Error, Key, Members, Rendezvous};

/// A tenant's own `size` nodes, as a placement for its keys. Two tenants rarely share all of theirs,
/// so one that overloads its nodes harms few others.
///
/// The nodes take every zone before any repeats, and all that are not drained are equally likely.
/// A join or a leave changes at most one of them, and keys move only from the one that the tenant
/// loses or to the one that it gains. Health plays no part: see [`Pool::pick_among`](crate::Pool::pick_among).
/// It takes time for each member, so keep it until they change.
///
/// ```
/// use ringlab::policy::shuffle_shard;
/// use ringlab::{Members, Placement};
///
/// let members = Members::new((0..100).map(|number| format!("cache-{number}")))?;
/// let shard = shuffle_shard(&members, "acme", 3)?;
/// assert_eq!(shard.members().len(), 3);
/// assert!(shard.locate("order:7").is_some());
/// # Ok::<(), ringlab::Error>(())
/// ```
///
/// # Errors
/// Refuses a size of 0.
pub fn shuffle_shard(
    members: &Members,
    tenant: impl Key,
    size: usize,
) -> Result<Rendezvous, Error> {
    if size == 0 {
        return Err(Error::option("size", "must be at least 1"));
    }
    let seed = tenant.with_bytes(xxh3_any_length);
    // Each node by its rank in its zone, then by its score: one round of the zones after another.
    let mut ranked = Vec::new();
    for zone in members.zones().groups() {
        let nodes =
            zone.iter().map(|&index| &members[index as usize]).filter(|node| node.weight() > 0.0);
        let mut scored: Vec<_> = nodes
            .map(|node| (mix::word(seed, xxh3_any_length(node.name().as_bytes())), node))
            .collect();
        scored.sort_unstable_by_key(|(score, node)| (*score, node.name()));
        ranked.extend(scored.into_iter().take(size).enumerate());
    }
    ranked.sort_unstable_by_key(|(rank, (score, node))| (*rank, *score, node.name()));
    Rendezvous::new(
        ranked.into_iter().take(size).map(|(_, (_, node))| node.clone().with_down(false)),
    )
}
