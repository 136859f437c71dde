//! The laws of a pool that holds data: replicas, the copies of a migration, and restarts.

use ringlab::pool::{Pool, Replica};
use ringlab::{Node, Placement};

use crate::laws::{Verdict, require};

fn names<T>(replicas: &[Replica<T>]) -> Vec<&str> {
    replicas.iter().map(|replica| replica.node().name()).collect()
}

/// A key's replicas are its placement's whatever is down. A sloppy quorum has those that are up, and each
/// other node in it holds a hint for one that is down.
pub(super) fn replicas(pool: &Pool<usize>, key: u8, count: usize) -> Verdict {
    let (epoch, homes) = (pool.epoch(), pool.replicas(key, count));
    let sides = [
        (Some(epoch.placement()), &homes),
        (epoch.previous(), &pool.previous_replicas(key, count)),
    ];
    for (placement, found) in sides {
        let expected = placement.into_iter().flat_map(|of| {
            let indexes = of.replicas(ringlab::key(key), &mut vec![0; count]).to_vec();
            indexes.into_iter().map(|index| of.members()[index].name())
        });
        require!(expected.eq(names(found)), "{key} has the replicas {found:?}");
    }
    let is_right = |home: &Replica<usize>| {
        let value = epoch.members().find(|(node, _)| *node == home.node()).map(|(_, value)| *value);
        home.is_down() == pool.is_down(home.node().name()) && value == Some(**home)
    };
    require!(homes.iter().all(is_right), "one of {homes:?} has the wrong health or value");
    if epoch.placement().scheme().is_system() {
        return Ok(());
    }
    let quorum = pool.sloppy_quorum(key, count);
    let up = epoch.members().filter(|(node, _)| node.weight() > 0.0 && !pool.is_down(node.name()));
    let stands_for = |replica: &Replica<usize>| {
        let name = replica.hint().unwrap_or(replica.node()).name();
        homes
            .iter()
            .any(|home| home.node().name() == name && home.is_down() == replica.hint().is_some())
    };
    require!(
        quorum.len() == count.min(up.count())
            && quorum
                .iter()
                .all(|replica| stands_for(replica) && !pool.is_down(replica.node().name())),
        "{key} has the quorum {quorum:?} for {homes:?}"
    );
    Ok(())
}

/// A migration copies a key to exactly its new home nodes. Each copy comes from an old home node that is up,
/// and from the target's zone if one is there.
pub(super) fn moves(pool: &Pool<usize>, key: u8, count: usize) -> Verdict {
    let epoch = pool.epoch();
    let Some(mut moves) = epoch.replica_moves(count) else { return Ok(()) };
    let (old, new) = (pool.previous_replicas(key, count), pool.replicas(key, count));
    let copies: Vec<(Option<&Node>, &Node)> = moves.of_key(ringlab::key(key)).collect();
    let targets = names(&new).into_iter().filter(|name| !names(&old).contains(name));
    require!(targets.eq(copies.iter().map(|(_, to)| to.name())), "{key} is copied as {copies:?}");
    let agrees = |home: &Replica<usize>| home.is_down() == pool.is_down(home.node().name());
    let is_system = epoch.placement().scheme().is_system();
    require!(is_system || old.iter().all(agrees), "the two sides differ on who is down in {old:?}");
    let holders =
        old.iter().filter(|replica| !replica.is_down() && !pool.is_down(replica.node().name()));
    for (from, to) in copies {
        let is_near = |node: &Node| (node.region(), node.zone()) == (to.region(), to.zone());
        let has_near = holders.clone().any(|holder| is_near(holder.node()));
        let is_right = match from {
            Some(from) => {
                holders.clone().any(|replica| replica.node().name() == from.name())
                    && is_near(from) == has_near
            }
            None => holders.clone().count() == 0,
        };
        require!(is_right, "{key} is copied to {to:?} from {from:?}, and is held by {old:?}");
    }
    Ok(())
}

/// A host that restarts from the pool's snapshot, and a `peer` that has missed some snapshots, both come to
/// the pool's epoch and find each key on the same nodes, also in the middle of a migration. The
/// restarted host then refuses other members, as the pool does.
#[cfg(feature = "results")]
pub(super) fn restart(pool: &Pool<usize>, peer: &Pool<usize>) -> Verdict {
    let text = |error: ringlab::Error| format!("a snapshot of the pool is refused: {error}");
    let snapshot = pool.snapshot().map_err(text)?;
    peer.apply(&snapshot, |_| 0).map_err(text)?;
    let restarted = Pool::from_snapshot(&snapshot, |_| 0).map_err(text)?;
    if pool.epoch().previous().is_some() {
        let others = pool.epoch().placement().with_members(["10.9.9.9:9"]);
        for others in
            others.iter().flat_map(|others| ringlab::Snapshot::of(others, snapshot.epoch() + 2))
        {
            let refusals = [pool, &restarted].map(|host| host.apply(&others, |_| 0));
            require!(
                refusals.iter().all(Result::is_err),
                "other members in a migration give {refusals:?}"
            );
        }
    }
    for host in [peer, &restarted] {
        require!(host.epoch().number() == pool.epoch().number(), "a host is at {:?}", host.epoch());
        for (key, side) in (0..8_u8).flat_map(|key| [(key, false), (key, true)]) {
            let [ours, theirs] = [pool, host].map(|of| match side {
                true => of.previous_replicas(key, 3),
                false => of.replicas(key, 3),
            });
            require!(
                names(&ours) == names(&theirs),
                "a host has {key} on {theirs:?}, not {ours:?}"
            );
        }
    }
    Ok(())
}
