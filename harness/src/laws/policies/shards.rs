//! Shuffle shards.

use ringlab::policy::shuffle_shard;
use ringlab::{Members, Node, Placement};

use super::Episode;
use super::pool::text;
use crate::laws::{Verdict, require};

/// A shard has its size, takes every zone before any repeats and does not depend on the order of the
/// nodes. A leave changes at most one of its nodes, and moves only keys from that one or to its successor.
pub(super) fn shards(episode: &Episode) -> Verdict {
    let size = 1 + usize::from(episode.settings[0] % 6);
    let serving: Vec<&Node> = episode.nodes.iter().filter(|node| node.weight() > 0.0).collect();
    for step in episode.steps(8) {
        let of = |nodes: &mut dyn Iterator<Item = &Node>| {
            shuffle_shard(&Members::new(nodes).map_err(text)?, step.action, size).map_err(text)
        };
        let leaver = episode.nodes[usize::from(step.operand) % episode.nodes.len()].name();
        let whole = of(&mut episode.nodes.iter())?;
        let less = of(&mut episode.nodes.iter().rev().filter(|node| node.name() != leaver))?;
        require!(
            whole.members().len() == size.min(serving.len()),
            "the shard has {:?}",
            whole.members()
        );
        let count = |of: &mut dyn Iterator<Item = &Node>, node: &Node| {
            of.filter(|other| (other.region(), other.zone()) == (node.region(), node.zone()))
                .count()
        };
        let taken = |node: &Node| count(&mut whole.members().iter(), node);
        let most = serving.iter().map(|node| taken(node)).max().unwrap_or(0);
        require!(
            serving.iter().all(|node| taken(node) + 1 >= most
                || taken(node) == count(&mut serving.iter().copied(), node)),
            "a zone is passed over in {:?}",
            whole.members()
        );
        let has =
            |shard: &dyn Placement, node: &Node| shard.members().index_of(node.name()).is_some();
        let lost: Vec<&str> =
            whole.members().iter().filter(|node| !has(&less, node)).map(Node::name).collect();
        require!(
            lost.len() <= 1
                && less.members().iter().filter(|node| !has(&whole, node)).count() <= lost.len(),
            "{lost:?} are lost with {leaver}"
        );
        for (old, new) in (0..16).filter_map(|key| whole.locate([key]).zip(less.locate([key]))) {
            require!(
                old == new || !has(&less, old) || !has(&whole, new),
                "a key moves from {old:?} to {new:?}"
            );
        }
    }
    Ok(())
}
