//! [`Pick`], which a request holds, and [`Picker`], a thread's cached handle on the pool.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::Epoch;
use crate::policy::Slot;
use crate::support::sync::{ArcSwap, Cache};
use crate::{AnyPlacement, Key, Node, Placement};

/// A node and its value, which lies beside the count of references so that a pick touches one line.
#[repr(C)]
pub(super) struct Member<T> {
    value: Value<T>,
    pub(super) node: Node,
}

enum Value<T> {
    Own(T),
    /// The value belongs to an earlier `Member` of the same name, whose weight or zone was different.
    Kept(Arc<Member<T>>),
}

impl<T> Member<T> {
    pub(super) fn new(node: &Node, value: T) -> Arc<Self> {
        Arc::new(Self { value: Value::Own(value), node: node.clone() })
    }

    /// Gives a member that has this one's value and that node's settings.
    pub(super) fn as_node(self: &Arc<Self>, node: &Node) -> Arc<Self> {
        let owner = if let Value::Kept(owner) = &self.value { owner } else { self };
        match [self, owner].into_iter().find(|member| member.node == *node) {
            Some(member) => member.clone(),
            None => Arc::new(Self { value: Value::Kept(owner.clone()), node: node.clone() }),
        }
    }

    #[inline(always)]
    pub(super) fn value(&self) -> &T {
        let mut member = self;
        loop {
            match &member.value {
                Value::Own(value) => return value,
                Value::Kept(owner) => member = owner,
            }
        }
    }
}

/// A request's node. It dereferences to that node's value, which it keeps alive through any change
/// of members, and under bounded loads it counts against the node until it is dropped.
#[must_use = "dropping a pick releases it"]
pub struct Pick<T> {
    pub(super) member: Arc<Member<T>>,
    pub(super) _slot: Option<Slot>,
    pub(super) retry: Option<Box<Retry>>,
}

/// What the next pick for a request must know of those before it.
#[derive(Clone, Default)]
pub(super) struct Retry {
    /// The nodes that have failed.
    pub(super) tried: Vec<Node>,
    /// Whether the request is among the old members of a migration.
    pub(super) is_previous: bool,
}

impl<T> Pick<T> {
    /// The node.
    #[inline]
    pub fn node(&self) -> &Node {
        &self.member.node
    }

    /// Releases it, and counts its node as tried.
    pub(super) fn into_retry(self) -> Box<Retry> {
        let mut retry = self.retry.unwrap_or_default();
        retry.tried.push(self.member.node.clone());
        retry
    }
}

impl<T> Deref for Pick<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.member.value()
    }
}

impl<T> fmt::Debug for Pick<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pick").field("node", &self.node().name()).finish_non_exhaustive()
    }
}

/// A handle on a [`Pool`](super::Pool) for one thread. While nothing changes, finding the epoch costs one
/// load. It keeps the last epoch that it saw, and that epoch's values, alive until it is used again.
/// It never runs their destructors itself: see [`Pool::reclaim`](super::Pool::reclaim).
pub struct Picker<T, P = AnyPlacement>(pub(super) Cached<Epoch<T, P>>);

type Cached<E> = Cache<Arc<ArcSwap<E>>, Arc<E>>;

impl<T, P: Placement> Picker<T, P> {
    /// As [`Pool::pick`](super::Pool::pick).
    #[inline(always)]
    pub fn pick(&mut self, key: impl Key) -> Option<Pick<T>> {
        self.0.load().current.pick(key)
    }

    /// The value of a key's first node that is up, borrowed. It writes no shared memory, and takes no part in bounded loads.
    #[inline(always)]
    pub fn get(&mut self, key: impl Key) -> Option<&T> {
        let side = &self.0.load().current;
        Some(side.members.get(side.owner(key)?)?.value())
    }
}

impl<T, P> fmt::Debug for Picker<T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Picker").finish_non_exhaustive()
    }
}
