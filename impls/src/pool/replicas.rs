//! A key's replicas, each with its value and its health.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::epoch::Side;
use super::pick::Member;
use super::{Epoch, Pool};
use crate::analysis::ReplicaMoves;
use crate::policy::{self, Health};
use crate::{Key, Node, Placement};

/// One of a key's nodes. It dereferences to that node's value, which it keeps alive through any change of
/// members. It takes no part in bounded loads, since a copy cannot go elsewhere.
pub struct Replica<T> {
    member: Arc<Member<T>>,
    is_down: bool,
    hint: Option<Node>,
}

impl<T> Replica<T> {
    /// The node.
    pub fn node(&self) -> &Node {
        &self.member.node
    }

    /// Whether the node was down when the pool was asked.
    pub fn is_down(&self) -> bool {
        self.is_down
    }

    /// For a fallback node of a [sloppy quorum](Pool::sloppy_quorum), the home node that is down, and that
    /// gets the copy when it is back.
    pub fn hint(&self) -> Option<&Node> {
        self.hint.as_ref()
    }
}

impl<T> Deref for Replica<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.member.value()
    }
}

impl<T> fmt::Debug for Replica<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = f.debug_struct("Replica");
        summary.field("node", &self.node().name()).field("is_down", &self.is_down);
        summary.field("hint", &self.hint().map(Node::name)).finish_non_exhaustive()
    }
}

impl<T, P: Placement> Pool<T, P> {
    /// A key's *home nodes*: the `count` nodes that hold its copies, whether they are up or not. [`Health`]'s
    /// `replicas` skips nodes that are down; for that here, use [`Pool::sloppy_quorum`].
    ///
    /// There are fewer only if the members run out.
    ///
    /// ```
    /// use ringlab::{Pool, RendezvousTable};
    ///
    /// let pool = Pool::new(RendezvousTable::new(["a", "b", "c", "d"])?, |node| node.name().len());
    /// let first = pool.replicas("cart:7", 3).remove(0);
    /// pool.mark_down(first.node().name())?;
    /// assert!(pool.replicas("cart:7", 3)[0].is_down());
    /// assert_eq!(pool.sloppy_quorum("cart:7", 3)[2].hint(), Some(first.node()));
    /// # Ok::<(), ringlab::Error>(())
    /// ```
    pub fn replicas(&self, key: impl Key, count: usize) -> Vec<Replica<T>> {
        self.state.load().current.homes(key, count)
    }

    /// During a migration, a key's home nodes before it. They hold its copies until those have been moved.
    /// It is empty at other times.
    pub fn previous_replicas(&self, key: impl Key, count: usize) -> Vec<Replica<T>> {
        let epoch = self.state.load();
        epoch.previous.as_ref().map_or_else(Vec::new, |side| side.homes(key, count))
    }

    /// The nodes that take a write: a key's home nodes that are up, and then a fallback node with a
    /// [hint](Replica::hint) for each that is down. [`Health::sloppy_quorum`] says how they are chosen.
    pub fn sloppy_quorum(&self, key: impl Key, count: usize) -> Vec<Replica<T>> {
        let side = &self.state.load().current;
        let mut chosen = vec![policy::Replica::default(); count.min(side.members.len())];
        let found = key.with_bytes(|bytes| side.health().sloppy_quorum(bytes, &mut chosen).len());
        let replica = |chosen: &policy::Replica| Replica {
            member: side.members[chosen.index].clone(),
            is_down: false,
            hint: chosen.hint.map(|home| side.members[home].node.clone()),
        };
        chosen[..found].iter().map(replica).collect()
    }
}

impl<T, P: Placement> Epoch<T, P> {
    /// During a migration, the copies that it has to make of keys with this many replicas. No source is a
    /// node that is down. Indexes are those of [`Epoch::previous`] and [`Epoch::placement`].
    ///
    /// Nodes are matched by name, so one that gets a new address is taken to bring its data with it.
    pub fn replica_moves(&self, replicas: usize) -> Option<ReplicaMoves<'_, Health<P>, Health<P>>> {
        Some(ReplicaMoves::new(self.previous.as_ref()?.health(), self.current.health(), replicas))
    }
}

impl<T, P: Placement> Side<T, P> {
    fn homes(&self, key: impl Key, count: usize) -> Vec<Replica<T>> {
        let (health, count) = (self.health(), count.min(self.members.len()));
        let (mut few, mut many) = ([0; 8], Vec::new());
        let indexes = few.get_mut(..count).unwrap_or_else(|| {
            many.resize(count, 0);
            &mut many
        });
        let found = health.inner().replicas_of_hash(self.hash(key), indexes);
        let replica = |&index: &usize| {
            let is_down = health.is_down(index) || health.members()[index].is_down();
            Replica { member: self.members[index].clone(), is_down, hint: None }
        };
        indexes[..found].iter().map(replica).collect()
    }
}
