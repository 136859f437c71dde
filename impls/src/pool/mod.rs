//! A [`Pool`]: health, loads and live membership in one handle, for a service.

mod changes;
mod down;
mod epoch;
mod pick;
mod replicas;
mod side;
#[cfg(feature = "serde")]
mod snapshots;
#[cfg(all(test, loom))]
mod tests;

pub use epoch::Epoch;
pub use pick::{Pick, Picker};
pub use replicas::Replica;

use std::fmt;
use std::sync::Arc;

use crate::policy::BoundedLoads;
use crate::support::retired::Retired;
use crate::support::sync::{ArcSwap, Cache, Mutex};
use crate::{AnyPlacement, Error, Key, Node, Placement, Preference};
use down::DownNodes;
use epoch::Side;
use pick::{Member, Retry};

/// A scheme whose nodes each carry a value of yours, such as a connection, while they fail and change.
///
/// A clone is a handle on the same state. Health and loads belong to a node's name, so they hold across
/// epochs and on both sides of a migration, whatever other threads do. A pick never locks, and sees all of a change or none of it.
///
/// ```
/// use ringlab::{Node, Pool, RendezvousTable};
///
/// let connect = |node: &Node| format!("a connection to {}", node.name());
/// let pool = Pool::new(RendezvousTable::new(["a", "b", "c"])?, connect);
///
/// let first = pool.pick(42).unwrap();
/// assert!(first.starts_with("a connection"));
/// let failed = first.node().name().to_owned();
/// pool.mark_down(&failed)?;
/// let second = pool.pick_again(42, first).unwrap();
/// assert_ne!(second.node().name(), failed);
///
/// pool.set_members(["a", "b", "c", "d"], connect)?;
/// assert!(pool.is_down(&failed));
/// # Ok::<(), ringlab::Error>(())
/// ```
pub struct Pool<T, P = AnyPlacement> {
    state: Arc<ArcSwap<Epoch<T, P>>>,
    locks: Arc<Locks<T, P>>,
}

struct Locks<T, P> {
    writer: Mutex<()>,
    down: Mutex<DownNodes>,
    retired: Mutex<Leftovers<T, P>>,
}

/// The epochs and the members that have been replaced.
type Leftovers<T, P> = (Retired<Epoch<T, P>>, Retired<Member<T>>);

impl<T, P: Placement> Pool<T, P> {
    /// Starts at epoch 0, with the value that `value` makes for each node. The placement may be empty.
    pub fn new(placement: P, value: impl FnMut(&Node) -> T) -> Self {
        Self::of(Side::new(BoundedLoads::new(placement), false, value))
    }

    /// The same with [bounded loads](BoundedLoads): no node is picked past `factor` times its share of the picks that are held.
    ///
    /// # Errors
    /// Refuses a factor that is not from 1 to 1,000,000.
    pub fn bounded(
        placement: P,
        factor: f64,
        value: impl FnMut(&Node) -> T,
    ) -> Result<Self, Error> {
        Ok(Self::of(Side::new(BoundedLoads::with_factor(placement, factor)?, true, value)))
    }

    fn of(current: Side<T, P>) -> Self {
        let epoch = Epoch { number: 0, published: 0, current, previous: None };
        let (writer, mut down, retired): (_, DownNodes, _) = Default::default();
        down.enter(&epoch, &Vec::from_iter(epoch.current.listed_as_down()));
        let locks = Arc::new(Locks { writer, down: Mutex::new(down), retired });
        Self { state: Arc::new(ArcSwap::from_pointee(epoch)), locks }
    }

    /// The first node of a key's preference that is up and has room, or `None` if no node can serve.
    /// A thread that picks often does it faster with a [`Picker`].
    #[inline]
    pub fn pick(&self, key: impl Key) -> Option<Pick<T>> {
        self.state.load().current.pick(key)
    }

    /// Releases a pick, and picks among the nodes that the request has not tried. If none of those has
    /// room, the first takes it even so. `None` if none is up.
    ///
    /// During a migration it goes on among the old members if that is where the failed pick came from, and
    /// otherwise among the new ones. When those run out, it takes the others.
    pub fn pick_again(&self, key: impl Key, failed: Pick<T>) -> Option<Pick<T>> {
        self.state.load().pick_again(key, failed.into_retry())
    }

    /// Picks by another placement's order, such as a tenant's [shard](crate::policy::shuffle_shard), among its nodes that
    /// are members and up. `failed` and room count as for [`Pool::pick_again`].
    pub fn pick_among(
        &self,
        shard: &impl Placement,
        key: impl Key,
        failed: Option<Pick<T>>,
    ) -> Option<Pick<T>> {
        let (retry, side) = (failed.map(Pick::into_retry), &self.state.load().current);
        let order = Preference::new(shard, key.with_bytes(|bytes| shard.hash_key(bytes)));
        side.pick_from(
            order.filter_map(|index| side.index_of(shard.members().get(index)?.name())),
            retry,
        )
    }

    /// During a migration, the node that would have served a key before it, if that is not the one that does now.
    pub fn pick_previous(&self, key: impl Key) -> Option<Pick<T>> {
        let epoch = self.state.load();
        let (old, new) = (epoch.previous.as_ref()?, &epoch.current);
        let before = old.owner(&key)?;
        let stays = new
            .owner(&key)
            .is_some_and(|now| new.members[now].node.name() == old.members[before].node.name());
        let retry = || Some(Box::new(Retry { tried: Vec::new(), is_previous: true }));
        (!stays).then(|| old.pick_from([before].into_iter(), retry()))?
    }

    /// As [`Pool::pick_again`], but it goes on among the old members of a migration wherever the failed pick
    /// came from. A read uses it to reach the nodes that still hold a key.
    pub fn pick_previous_again(&self, key: impl Key, failed: Pick<T>) -> Option<Pick<T>> {
        let mut retry = failed.into_retry();
        retry.is_previous = true;
        self.state.load().pick_again(key, retry)
    }

    /// A picker, for a thread that picks often.
    pub fn picker(&self) -> Picker<T, P> {
        Picker(Cache::new(self.state.clone()))
    }

    /// The epoch in force.
    pub fn epoch(&self) -> Arc<Epoch<T, P>> {
        self.state.load_full()
    }

    /// Whether a member is down: marked so, or listed so by a list, a placement or a snapshot.
    pub fn is_down(&self, name: &str) -> bool {
        self.state
            .load()
            .find(name)
            .is_some_and(|(side, index)| side.health().node(index).is_down())
    }

    /// The picks that are held of a name, also after it has left. Only a [bounded](Pool::bounded) pool
    /// counts them; the largest factor counts and never diverts.
    pub fn load(&self, name: &str) -> Option<usize> {
        let epoch = self.state.load();
        let of_member = epoch.find(name).map(|(side, index)| side.loads.load(index));
        epoch
            .current
            .is_bounded
            .then(|| of_member.unwrap_or_else(|| epoch.current.loads.load_of(name)))
    }
}

impl<T, P> Clone for Pool<T, P> {
    fn clone(&self) -> Self {
        Self { state: self.state.clone(), locks: self.locks.clone() }
    }
}

impl<T, P: fmt::Debug> fmt::Debug for Pool<T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Pool").field(&**self.state.load()).finish()
    }
}
