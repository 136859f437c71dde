//! How two hosts' placements differ.

use std::collections::BTreeSet;

use ringlab::{Node, Placement};

use super::Transfers;
use crate::input::Placed;
use ringlab::internal::text;

/// What differs between two placements, and what that does to keys.
pub struct Disagreement {
    /// The fraction of the keys that they route differently.
    pub share: f64,
    /// The keys counted, or `None` if the share is exact.
    pub samples: Option<usize>,
    /// Whether they hash different things of a request, so that `share` holds only where those are equal.
    pub hash_other_things: bool,
    /// What differs, in phrases. Not every difference moves keys.
    pub differences: Vec<String>,
}

/// How `other` differs from `first`, for keys with this many replicas.
pub fn disagreement(first: &Placed, other: &Placed, replicas: usize) -> Disagreement {
    let mut differences = settings(first, other);
    let key = other_key(first, other);
    let hash_other_things = key.is_some();
    differences.extend(key.into_iter().chain(members(first, other)));
    let owners = Transfers::of_owners(first, other);
    let copies = (replicas > 1).then(|| Transfers::of_requests(first, other, replicas));
    let found = copies.filter(|copies| copies.affected > owners.affected).unwrap_or(owners);
    Disagreement { share: found.affected, samples: found.samples, hash_other_things, differences }
}

/// What differs, if two files of one system take different keys from a request.
pub fn other_key(first: &Placed, other: &Placed) -> Option<String> {
    let differs = first.scheme.name() == other.scheme.name() && first.key.differs_from(&other.key);
    differs.then(|| format!("key: `{}`, not `{}`", other.key.setting, first.key.setting))
}

fn settings(first: &Placed, other: &Placed) -> Vec<String> {
    let mut differences = Vec::new();
    let mut compare = |what: &str, [theirs, ours]: [Option<String>; 2]| {
        if ours != theirs {
            let [theirs, ours] =
                [theirs, ours].map(|value| value.unwrap_or_else(|| "none".to_owned()));
            differences.push(format!("{what}: {ours}, not {theirs}"));
        }
    };
    let both = [first, other];
    let name = |side: &Placed| {
        side.external.as_ref().map_or(side.scheme.name(), |program| &program.name).to_owned()
    };
    compare("scheme", both.map(name).map(Some));
    let options = both.iter().flat_map(|side| side.scheme.options()).map(|(name, _)| name);
    let shared = options
        .filter(|name| both.iter().all(|side| side.external.is_none() && side.scheme.takes(name)));
    for name in shared.collect::<BTreeSet<_>>() {
        let value =
            |side: &Placed| side.scheme.options().find(|set| set.0 == name).map(|set| set.1.into());
        compare(name, both.map(value));
    }
    if both.iter().all(|side| side.epoch.is_some()) {
        compare("epoch", both.map(|side| side.epoch.map(|epoch| epoch.to_string())));
    }
    differences
}

fn members(first: &Placed, other: &Placed) -> Vec<String> {
    let find = |of: &Placed, node: &Node| of.placement.members().index_of(node.name());
    let only = |of: &Placed, not: &Placed| -> Vec<String> {
        let missing = of.nodes.iter().filter(|node| find(not, node).is_none());
        missing.map(|node| node.name().into()).collect()
    };
    let mut lists =
        vec![("members missing", only(first, other)), ("members extra", only(other, first))];

    type Trait = fn(&Node) -> String;
    let traits: [(&str, Trait); 6] = [
        ("weights", |node| node.weight().to_string()),
        ("health", |node| if node.is_down() { "down" } else { "up" }.to_owned()),
        ("zones", |node| node.zone().unwrap_or("none").to_owned()),
        ("regions", |node| node.region().unwrap_or("none").to_owned()),
        ("ids", |node| node.id().map_or("none".to_owned(), |id| id.to_string())),
        ("addresses", |node| node.address().unwrap_or("none").to_owned()),
    ];
    let pairs =
        || other.nodes.iter().filter_map(|node| Some((node, &first.nodes[find(first, node)?])));
    for (what, of) in traits {
        let changed = pairs().filter(|(ours, theirs)| ours != theirs && of(ours) != of(theirs));
        let changed = changed
            .map(|(ours, theirs)| format!("{} ({}, not {})", ours.name(), of(ours), of(theirs)));
        lists.push((what, changed.collect()));
    }
    let held = pairs().filter(|(a, b)| a.tokens() != b.tokens() || a.slots() != b.slots());
    lists.push(("tokens or slots", held.map(|(node, _)| node.name().to_owned()).collect()));

    lists.retain(|(_, items)| !items.is_empty());
    let mut differences: Vec<String> =
        lists.iter().map(|(what, items)| format!("{what}: {}", text::some(items))).collect();
    let order = other.placement.listing().into_iter().filter_map(|node| find(first, &node));
    let listed = first.placement.build_order().into_iter();
    let theirs = listed.filter(|&index| find(other, &first.nodes[index]).is_some());
    if !order.eq(theirs) && !other.answers().guarantees().agreement {
        differences.push("order: the members are listed in another order".to_owned());
    }
    differences
}
