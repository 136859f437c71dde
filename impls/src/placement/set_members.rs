//! How one set of members becomes another. A pool, `plan`, `snapshot` and etcd all come here.

use crate::{Change, Error, Members, Movement, Node, Placement};

/// Whether a member can become the wanted node without leaving and joining again.
fn can_stay(member: &Node, wanted: &Node) -> bool {
    // No `Change` brings up a node that the scheme itself lists as down.
    let is_stuck_down = member.is_down() && !wanted.is_down();
    let changed = member.clone().with_weight(wanted.weight()).with_down(wanted.is_down());
    !is_stuck_down && changed == *wanted
}

/// The changes that give a placement these members and move the fewest keys. They leave every
/// node up: [`Health`](crate::policy::Health) routes round those that are listed as down.
pub(crate) fn changes_to<P: Placement + ?Sized>(
    placement: &P,
    wanted: &Members,
) -> Result<Vec<Change>, Error> {
    wanted.ensure_some_weight()?;
    let members = placement.members();
    let as_wanted =
        |index: usize| wanted.index_of(members[index].name()).map(|place| &wanted[place]);
    let stays = |index: usize| as_wanted(index).is_some_and(|node| can_stay(&members[index], node));
    let (order, promised) = (placement.build_order(), placement.guarantees());
    // Whether a node's keys follow from its place in the list.
    let is_numbered =
        !promised.any_removal || !promised.agreement && promised.movement == Movement::Unbounded;
    let (leavers, joiners): (Vec<usize>, Vec<&Node>) = if !is_numbered {
        let is_new = |node: &&Node| !members.index_of(node.name()).is_some_and(stays);
        let leavers = order.iter().copied().filter(|&index| !stays(index));
        (leavers.collect(), wanted.iter().filter(is_new).collect())
    } else {
        // Every node from the first gap on leaves and joins again under the number that it had.
        // A gap is filled by a newcomer, or else by one of the last nodes.
        let kept = order.iter().take_while(|&&index| stays(index)).count();
        let mut newcomers = wanted.iter().filter(|node| members.index_of(node.name()).is_none());
        let fill = |&index: &usize| as_wanted(index).or_else(|| newcomers.next());
        let mut places: Vec<Option<&Node>> = order[kept..].iter().map(fill).collect();
        places.extend(newcomers.map(Some));
        let mut last = places.split_off(wanted.len() - kept).into_iter().flatten();
        let joiners = places.into_iter().filter_map(|place| place.or_else(|| last.next()));
        (order[kept..].to_vec(), joiners.collect())
    };
    let mut is_leaving = vec![false; members.len()];
    leavers.iter().for_each(|&index| is_leaving[index] = true);
    let leaves =
        leavers.iter().rev().map(|&index| Change::Remove(members[index].name().to_owned()));
    let weights = order.iter().filter(|&&index| !is_leaving[index]).filter_map(|&index| {
        let node = as_wanted(index).filter(|node| node.weight() != members[index].weight())?;
        Some(Change::SetWeight(node.name().to_owned(), node.weight()))
    });
    let joins = joiners.into_iter().map(|node| Change::Insert(node.clone().with_down(false)));
    Ok(leaves.chain(weights).chain(joins).collect())
}
