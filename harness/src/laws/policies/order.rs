//! The preference order as it is defined, against the one that ends its walks early.

use ringlab::policy::Health;
use ringlab::{Cursor, Placement, Preference};

use super::Episode;
use crate::laws::player::subject::{serving, zone};
use crate::laws::{Verdict, require};

/// The start of the order, as far as the scheme's own candidates decide it. It reads no count.
fn defined(placement: &dyn Placement, hash: u64) -> Vec<usize> {
    let members = placement.members();
    let (usable, mut order): (Vec<usize>, Vec<usize>) = (serving(placement).collect(), Vec::new());
    for by_zone in
        [true, false].into_iter().filter(|&by_zone| !by_zone || placement.guarantees().zones)
    {
        let is_new = |order: &[usize], index: usize| {
            order.iter().all(|&earlier| {
                earlier != index && !(by_zone && zone(&members[earlier]) == zone(&members[index]))
            })
        };
        let mut cursor = Cursor::default();
        while usable.iter().any(|&index| is_new(&order, index)) {
            // Past this many steps a small zone's nodes may be asked for their distance instead.
            let walking = !by_zone || cursor.step() < 64;
            let Some(index) = walking.then(|| cursor.advance(placement, hash)).flatten() else {
                return order;
            };
            if is_new(&order, index) {
                order.push(index);
            }
        }
    }
    order
}

/// Through marks, joins, leaves and changes of weight, the order is the one defined, it has every
/// node that can serve, and a key goes to the first node of its healthy order that is up.
pub(super) fn order(episode: &Episode) -> Verdict {
    let mut pool = Health::new(episode.build()?);
    for &step in episode.steps(10) {
        match episode.change(step, &pool).filter(|_| step.action.is_multiple_of(3)) {
            Some(change) => _ = pool.apply(&change),
            None => _ = step.toggle(&pool)?,
        }
        let hash = pool.hash_key(&[step.action, step.operand]);
        for placement in [pool.inner() as &dyn Placement, &pool] {
            let order: Vec<usize> = Preference::new(placement, hash).collect();
            let (start, usable) = (defined(placement, hash), serving(placement).count());
            require!(
                order.starts_with(&start) && order.len() == usable,
                "hash {hash:#x} has the order {order:?}, not {usable} nodes from {start:?} on"
            );
        }
        let first_up = Preference::new(pool.inner(), hash).find(|&index| !pool.is_down(index));
        let found = pool.index_of_hash(hash);
        require!(found == first_up, "hash {hash:#x} goes to {found:?}, not {first_up:?}");
    }
    Ok(())
}
