//! Health, sloppy quorums and regions: where keys go while nodes are down.

use ringlab::policy::{Health, Regions, Replica};
use ringlab::{Node, Placement};

use super::{AnyHealth, Episode, REGIONS};
use crate::laws::checks::answers::Answers;
use crate::laws::checks::outage::with_down;
use crate::laws::{Verdict, checks, require};

/// Calls `check` before any node is down, and after each of the first steps has toggled one.
fn while_failing(episode: &Episode, check: impl Fn(&AnyHealth, &str) -> Verdict) -> Verdict {
    let pool = Health::new(episode.build()?);
    check(&pool, "key")?;
    episode.steps(16).try_for_each(|step| {
        step.toggle(&pool)?;
        check(&pool, &step.key())
    })
}

/// Only the toggled node's keys move, a key is home whenever its home is up, and the laws of every
/// placement still hold.
pub(super) fn health(episode: &Episode) -> Verdict {
    let mut pool = Health::new(episode.build()?);
    let hashes: Vec<u64> = (0..8).map(|key| pool.hash_key(&[key, episode.settings[0]])).collect();
    let mut old = Answers::of(&pool, hashes.clone(), hashes.len(), None);
    for step in episode.steps(6) {
        let name = episode.nodes[step.toggle(&pool)?].name();
        let new = old.again(&pool, (step.action >= 192).then(|| pool.layout()).flatten());
        checks::membership(&pool, &new, &episode.nodes)?;
        checks::minimal_movement(&old, &new, name, ringlab::Movement::Minimal)?;
        match step.action % 2 {
            0 => checks::distinct_replicas(&pool, &new)?,
            _ => checks::same_answers(&mut pool, &new)?,
        }
        for &hash in &hashes {
            let home = pool.inner().index_of_hash(hash).filter(|&home| !pool.is_down(home));
            require!(
                home.is_none() || home == pool.index_of_hash(hash),
                "hash {hash:#x} is not at its home"
            );
        }
        old = new;
    }
    Ok(())
}

/// Whatever is marked or changed, one node or a zone at a time, the answers are those of a search that
/// knows only the scheme's candidates.
pub(super) fn outage_table(episode: &Episode) -> Verdict {
    let mut pool = Health::new(episode.build()?);
    for &step in episode.steps(16) {
        let members = pool.members().clone();
        let chosen = &members[usize::from(step.operand) % members.len()];
        let zone = members.iter().filter(|node| node.zone() == chosen.zone()).map(Node::name);
        match step.action % 8 {
            0 => pool.mark_all_down(zone).map_err(|error| error.to_string())?,
            1 => pool.mark_all_up(zone).map_err(|error| error.to_string())?,
            2 => _ = episode.change(step, &pool).map(|change| pool.apply(&change)),
            _ => _ = step.toggle(&pool)?,
        }
        let searching = with_down(pool.inner(), |index| pool.is_down(index));
        for hash in (0..8).map(|key| pool.hash_key(&[key, step.operand])) {
            let [found, expected] = [&pool as &dyn Placement, &searching].map(|placement| {
                let mut replicas = vec![0; 1 + hash as usize % 4];
                let found = placement.replicas_of_hash(hash, &mut replicas);
                replicas.truncate(found);
                (placement.index_of_hash(hash), replicas)
            });
            require!(
                found == expected,
                "hash {hash:#x} has {found:?}, and by a search {expected:?}"
            );
        }
    }
    Ok(())
}

/// The home nodes that are up, then the first nodes that add a zone, then the first that are left.
/// Each fallback node holds a hint for its own home node that is down, in its zone if one is spare.
pub(super) fn sloppy_quorum(episode: &Episode) -> Verdict {
    let copies = usize::from(episode.settings[0] % 6);
    while_failing(episode, |pool, key| {
        let zone = |index: usize| {
            let node = &pool.members()[index];
            pool.guarantees().zones.then(|| (node.region(), node.zone()))
        };
        let order: Vec<usize> = pool.inner().preference(key).collect();
        let homes = order[..copies.min(order.len())].iter();
        let (mut absent, mut expected): (Vec<usize>, Vec<usize>) =
            homes.partition(|&&home| pool.is_down(home));
        let present = expected.len();
        for any_zone in [false, true] {
            for &index in order.iter().filter(|&&index| !pool.is_down(index)) {
                let differs =
                    |&other: &usize| other != index && (any_zone || zone(other) != zone(index));
                if expected.len() < copies && expected.iter().all(differs) {
                    expected.push(index);
                }
            }
        }
        let mut replicas = [Replica::default(); 5];
        let found = pool.sloppy_quorum(key, &mut replicas[..copies]);
        require!(
            found.iter().map(|replica| replica.index).eq(expected.iter().copied())
                && found[..present].iter().all(|replica| replica.hint.is_none()),
            "{key} has {found:?}, not {expected:?}"
        );
        let (near, far): (Vec<&Replica>, Vec<&Replica>) = found[present..]
            .iter()
            .partition(|replica| replica.hint.map(zone) == Some(zone(replica.index)));
        let one_zone = order.iter().all(|&index| zone(index) == zone(order[0]));
        for replica in near.into_iter().chain(far) {
            let place = absent.iter().position(|&home| Some(home) == replica.hint);
            let nearer = absent.iter().any(|&home| zone(home) == zone(replica.index));
            let fits = |&place: &usize| {
                (place == 0 || !one_zone) && (!nearer || zone(absent[place]) == zone(replica.index))
            };
            absent.remove(place.filter(fits).ok_or_else(|| format!("{key} has hints {found:?}"))?);
        }
        Ok(())
    })
}

/// Each region has its count or all its nodes, and a route is to a replica that is up, a local one
/// if there is any.
pub(super) fn regions(episode: &Episode) -> Verdict {
    let counts = episode.settings.map(|count| u32::from(count % 4));
    let Ok(regions) = Regions::new(REGIONS.into_iter().zip(counts)) else {
        require!(counts == [0; 3], "counts {counts:?} are refused");
        return Ok(());
    };
    while_failing(episode, |pool, key| {
        let replicas: Vec<usize> = regions.replicas(pool.inner(), key).collect();
        let mut total = 0;
        for (region, count) in REGIONS.into_iter().zip(counts) {
            let within = |index: &usize| pool.members()[*index].region() == Some(region);
            let expected: Vec<usize> =
                pool.inner().preference(key).filter(within).take(count as usize).collect();
            require!(
                replicas.iter().copied().filter(within).eq(expected.iter().copied()),
                "{key} has {replicas:?}, without {expected:?} in {region}"
            );
            total += expected.len();

            let first_up = |of: &[usize]| of.iter().copied().find(|&index| !pool.is_down(index));
            let (route, best) =
                (regions.route(pool, key, region), first_up(&expected).or(first_up(&replicas)));
            require!(route == best, "from {region}, {key} goes to {route:?}, not {best:?}");
        }
        require!(replicas.len() == total, "{key} has a replica outside the regions: {replicas:?}");
        Ok(())
    })
}
