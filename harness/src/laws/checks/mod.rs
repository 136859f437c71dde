//! The checks of the laws. Those in this file are cheap enough to follow every step of a history.

pub(super) mod answers;
pub(super) mod balance;
pub(super) mod bounds;
pub(super) mod distribution;
pub(super) mod excess;
pub(crate) mod lookup;
pub(super) mod model;
pub(super) mod near_duplicates;
pub(super) mod oracle;
pub(super) mod outage;
pub(super) mod restart;
pub(super) mod weights;

use ringlab::internal::text::percent;
use ringlab::{Change, Error, Movement, Node, Placement, Preference, VectorPath, limits};

use crate::laws::checks::answers::{Answers, REPLICAS};
use crate::laws::history::keys;
use crate::laws::player::subject::{Subject, serving, zone};
use crate::laws::{Verdict, require};

/// The most nodes for which a whole order is asked for, which takes n² steps or more.
pub(crate) const WHOLE_ORDER: usize = 64;

/// The number of lookups that are repeated on each vector path. It is enough to reach the end of a batch's
/// second chunk.
pub(crate) const ON_EACH_PATH: usize = 600;

fn who(owner: Option<&str>) -> String {
    owner.map_or("no node".to_owned(), |name| format!("{name:?}"))
}

/// `model` is what the members should be, in the order of their indexes.
pub(crate) fn membership(placement: &dyn Placement, now: &Answers, model: &[Node]) -> Verdict {
    let found = now.nodes.len();
    require!(found == model.len(), "there are {found} members, not {}", model.len());
    for (index, (found, expected)) in now.nodes.iter().zip(model).enumerate() {
        let [found, expected] = [found, expected].map(|node| (node.name(), node.weight()));
        require!(found == expected, "member {index} is {found:?}, not {expected:?}");
    }
    now.hashes
        .iter()
        .zip(&now.owners)
        .try_for_each(|(&hash, &owner)| lookup::judge(placement, hash, owner))
}

pub(crate) fn minimal_movement(
    old: &Answers,
    new: &Answers,
    changed: &str,
    limit: Movement,
) -> Verdict {
    let needless = |from: Option<&str>, to: Option<&str>| {
        from != to && from != Some(changed) && to != Some(changed)
    };
    let strays = || (0..old.hashes.len()).filter(|&key| needless(old.owner(key), new.owner(key)));
    let allowed = if let Movement::Excess(excess) = limit { excess } else { 0.0 };
    if allowed == 0.0
        && let Some(at) = strays().next()
    {
        let (hash, [from, to]) = (old.hashes[at], [old.owner(at), new.owner(at)].map(who));
        return Err(format!("a change to {changed:?} moves hash {hash:#x} from {from} to {to}"));
    }
    let exact = old.layout.as_ref().zip(new.layout.as_ref()).and_then(|(before, after)| {
        let overlaps = before.overlay(after)?;
        let strays = overlaps
            .filter(|overlap| needless(old.name(Some(overlap.from)), new.name(Some(overlap.to))));
        Some(strays.map(|overlap| before.space().share(&overlap.range)).sum::<f64>())
    });
    let samples = old.hashes.len();
    let moved = exact.unwrap_or_else(|| match strays().count() as f64 / samples as f64 {
        seen if seen <= allowed => seen,
        seen => bounds::nearest_plausible_share(seen, Some(samples), allowed),
    });
    require!(
        moved <= allowed,
        "a change to {changed:?} moves {} of all keys between other nodes{}",
        percent(moved),
        if allowed > 0.0 {
            format!(", and only {} may move so", percent(allowed))
        } else {
            String::new()
        }
    );
    Ok(())
}

/// `place` says where the `other` answers came from, as the end of a sentence.
pub(crate) fn same_owners(now: &Answers, other: &Answers, place: &str) -> Verdict {
    for (at, hash) in now.hashes.iter().enumerate() {
        let (ours, theirs) = (now.owner(at), other.owner(at));
        require!(
            ours == theirs,
            "hash {hash:#x} goes to {}, but to {} {place}",
            who(ours),
            who(theirs)
        );
    }
    Ok(())
}

/// `fresh` are the answers of a new build from the same members in another order.
pub(crate) fn agreement(now: &Answers, fresh: &Answers) -> Verdict {
    same_owners(now, fresh, "in a fresh build of the reversed list")?;
    for ((hash, ours), (_, theirs)) in now.replicas().zip(fresh.replicas()) {
        require!(
            now.names(ours).eq(fresh.names(theirs)),
            "hash {hash:#x} has replicas {:?}, but {:?} in a fresh build of the reversed list",
            now.list(ours),
            fresh.list(theirs)
        );
    }
    Ok(())
}

/// Checks the replicas in `now`. For a few hashes it also asks for other numbers of replicas.
pub(crate) fn distinct_replicas(placement: &dyn Placement, now: &Answers) -> Verdict {
    let members = placement.members();
    let usable: Vec<usize> = serving(placement).collect();
    // Each usable node's zone as a number, by way of the first usable node of that zone.
    let (mut zone_of, mut zones) = (vec![0; members.len()], 0);
    if placement.guarantees().zones {
        let mut by_zone = usable.clone();
        by_zone.sort_unstable_by_key(|&index| zone(&members[index]));
        for nodes in by_zone.chunk_by(|&a, &b| zone(&members[a]) == zone(&members[b])) {
            nodes.iter().for_each(|&index| zone_of[index] = zones);
            zones += 1;
        }
    }
    let judge = |key: usize, wanted: usize, replicas: &[usize]| {
        let repeats = |count: usize, group: &dyn Fn(usize) -> usize| {
            let first = &replicas[..count.min(replicas.len())];
            (1..first.len()).any(|place| {
                first[..place].iter().any(|&other| group(other) == group(first[place]))
            })
        };
        let fault = if replicas.len() != wanted.min(usable.len()) {
            "are too few or too many"
        } else if replicas.first().copied() != now.owners[key].filter(|_| wanted > 0) {
            "do not start with the owner"
        } else if repeats(wanted, &|index| index) {
            "repeat a node"
        } else if replicas.iter().any(|index| usable.binary_search(index).is_err()) {
            "include a node that cannot serve"
        } else if repeats(zones, &|index| zone_of[index]) {
            "leave out a zone"
        } else {
            return Ok(());
        };
        let (hash, names, owner) = (now.hashes[key], now.list(replicas), who(now.owner(key)));
        Err(format!(
            "{wanted} replicas of hash {hash:#x}, whose owner is {owner}, are {names:?}: they {fault}"
        ))
    };
    now.replicas().enumerate().try_for_each(|(key, (_, found))| judge(key, REPLICAS, found))?;

    let most = if members.len() <= WHOLE_ORDER { members.len() + 1 } else { 10 };
    let mut indexes = vec![0; most.max(5)];
    // Which hash is used depends on the cluster's size, so that a history covers many.
    for (turn, wanted) in [most, 0, 1, 2, 4, 5].into_iter().enumerate() {
        let at = (turn + members.len()) % now.hashes.len();
        let found = placement.replicas_of_hash(now.hashes[at], &mut indexes[..wanted]).min(wanted);
        judge(at, wanted, &indexes[..found])?;
    }
    Ok(())
}

/// `changed` is the node that joined or left. A key's replicas stay as they are unless it is, or was, one of them.
pub(crate) fn stable_replicas(old: &Answers, new: &Answers, changed: &str) -> Verdict {
    for ((hash, before), (_, after)) in old.replicas().zip(new.replicas()) {
        let (was, is) = (old.names(before), new.names(after));
        let lost = was.clone().filter(|name| is.clone().all(|other| other != *name)).count();
        let gained = is.clone().filter(|name| was.clone().all(|other| other != *name)).count();
        let most = usize::from(was.chain(is).any(|name| name == changed));
        require!(
            lost <= most && gained <= most,
            "the replicas of hash {hash:#x} go from {:?} to {:?}",
            old.list(before),
            new.list(after)
        );
    }
    Ok(())
}

/// `now` are the answers of single lookups on the best vector path, on which this leaves it.
pub(crate) fn same_answers(placement: &mut dyn Subject, now: &Answers) -> Verdict {
    let mut owners = vec![0; now.hashes.len() + 1];
    for path in VectorPath::available() {
        placement.set_vector_path(path);
        let few = now.hashes.len().min(ON_EACH_PATH);
        let single = now.hashes[..few].iter().map(|&hash| placement.index_of_hash(hash));
        require!(single.eq(now.owners[..few].iter().copied()), "lookups differ on the {path} path");
        let count = if path == VectorPath::best() { now.hashes.len() } else { few };
        owners.fill(usize::MAX);
        let found = placement.index_hash_batch(&now.hashes[..count], &mut owners).min(owners.len());
        require!(
            owners[..found].iter().eq(now.owners[..count].iter().flatten()),
            "a batch of {count} differs on the {path} path"
        );
        for (hash, replicas) in now.replicas().take(4) {
            require!(
                Preference::new(placement, hash).take(REPLICAS).eq(replicas.iter().copied()),
                "the replicas of hash {hash:#x} are not the start of its preference on the {path} path"
            );
        }
    }
    if let Some(layout) = &now.layout {
        let ends: Vec<(u64, usize)> =
            layout.ranges().map(|(range, of)| (*range.end(), of)).collect();
        for (&hash, &owner) in now.hashes.iter().zip(&now.owners) {
            let at = ends.partition_point(|&(end, _)| end < layout.space().position(hash));
            require!(Some(ends[at].1) == owner, "the layout and a lookup differ on hash {hash:#x}");
        }
    }
    same_by_key(placement, &mut owners[..now.hashes.len().min(ON_EACH_PATH)])
}

/// The methods that take keys agree with those that take hashes.
fn same_by_key(placement: &dyn Subject, owners: &mut [usize]) -> Verdict {
    // One key too many, which the batch must leave out.
    let mut text = Vec::new();
    let keys = keys::ragged(owners.len() + 1, &mut text);
    let by_hash = |key: &[u8]| placement.index_of_hash(placement.hash_key(key));
    let found = placement.index_keys(&keys, owners);
    let single = keys[..owners.len()].iter().filter_map(|key| by_hash(key));
    let agrees = owners.get(..found).is_some_and(|batch| single.eq(batch.iter().copied()));
    require!(agrees, "a batch of {} keys differs from single lookups", owners.len());
    for key in [keys[0], keys[owners.len()]] {
        let (owner, mut replicas) = (by_hash(key), [0; 2]);
        let found = placement.replicas_of_hash(placement.hash_key(key), &mut replicas).min(2);
        let node = owner.and_then(|index| placement.members().get(index));
        let agrees = placement.index_of_key(key) == owner
            && placement.locate_key(key) == node
            && placement.replicas_of_key(key, &mut [0; 2]) == &replicas[..found];
        require!(agrees, "the key \"{}\" and its hash get different answers", key.escape_ascii());
    }
    Ok(())
}

/// Checks that an invalid change was refused. `known` says whether the node was a member.
pub(crate) fn refused_if_unsound(
    change: &Change,
    known: bool,
    outcome: &Result<usize, Error>,
) -> Verdict {
    let valid = |weight: f64| (0.0..=limits::MAX_WEIGHT).contains(&weight);
    let sound = match change {
        Change::Insert(node) => !known && valid(node.weight()),
        Change::SetWeight(_, weight) => known && valid(*weight),
        _ => known,
    };
    require!(sound || outcome.is_err(), "{change:?} should have been refused");
    Ok(())
}
