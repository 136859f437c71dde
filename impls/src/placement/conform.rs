//! "Make the members these", in the changes that move the fewest keys.

use crate::{Change, Error, Members, Movement, Node, Placement};

/// Whether a member can become a node by a change of weight alone.
fn is_alike(member: &Node, wanted: &Node) -> bool {
    member.clone().with_weight(wanted.weight()).with_down(wanted.is_down()) == *wanted
}

/// The changes that give a placement these members. A newcomer joins as up, even if it is listed as down.
pub(crate) fn changes_to<P: Placement + ?Sized>(
    placement: &P,
    wanted: &Members,
) -> Result<Vec<Change>, Error> {
    wanted.ensure_some_weight()?;
    let members = placement.members();
    let successor = |index: usize| wanted.index_of(members[index].name()).map(|at| &wanted[at]);
    // One that the placement itself holds as down can only come up by joining again.
    let is_stuck =
        |index: usize| members[index].weight() > 0.0 && placement.effective_weight(index) == 0.0;
    let stays = |index: usize| {
        successor(index).is_some_and(|node| {
            is_alike(&members[index], node) && (node.is_down() || !is_stuck(index))
        })
    };
    let (order, promised) = (placement.build_order(), placement.guarantees());
    // Whether a node's keys follow from its place in the list.
    let is_numbered =
        !promised.any_removal || !promised.agreement && promised.movement == Movement::Unbounded;

    let (leavers, joiners): (Vec<usize>, Vec<&Node>) = if !is_numbered {
        let is_new = |node: &&Node| !members.index_of(node.name()).is_some_and(stays);
        (
            order.iter().copied().filter(|&index| !stays(index)).collect(),
            wanted.iter().filter(is_new).collect(),
        )
    } else {
        // All from the first gap on leave and come back. Each keeps its
        // number, and a gap is filled by a newcomer or else by the last.
        let kept = order.iter().take_while(|&&index| stays(index)).count();
        let mut newcomers = wanted.iter().filter(|node| members.index_of(node.name()).is_none());
        let mut seats: Vec<Option<&Node>> = order[kept..]
            .iter()
            .map(|&index| successor(index).or_else(|| newcomers.next()))
            .collect();
        seats.extend(newcomers.map(Some));
        let beyond = seats.split_off(wanted.len() - kept);
        let mut last = beyond.into_iter().flatten();
        (
            order[kept..].to_vec(),
            seats.into_iter().filter_map(|seat| seat.or_else(|| last.next())).collect(),
        )
    };

    let mut is_leaving = vec![false; members.len()];
    leavers.iter().for_each(|&index| is_leaving[index] = true);
    let leaves =
        leavers.iter().rev().map(|&index| Change::Remove(members[index].name().to_owned()));
    let weights = order.iter().filter(|&&index| !is_leaving[index]).filter_map(|&index| {
        let node = successor(index).filter(|node| node.weight() != members[index].weight())?;
        Some(Change::SetWeight(node.name().to_owned(), node.weight()))
    });
    let joins = joiners.into_iter().map(|node| Change::Insert(node.clone().with_down(false)));
    Ok(leaves.chain(weights).chain(joins).collect())
}
