//! One state of a pool's membership, and the picks that it gives.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use super::pick::{Member, Pick, Retry};
use crate::policy::{BoundedLoads, Health, Slot};
use crate::{AnyPlacement, Key, Node, Placement, Preference};

/// A [`Pool`](super::Pool)'s members at one time. They never change, so indexes hold for as long as it is kept.
pub struct Epoch<T, P = AnyPlacement> {
    pub(super) number: u64,
    /// The number of the last epoch that came from outside. Changes made on this host raise only `number`.
    pub(super) published: u64,
    pub(super) current: Side<T, P>,
    /// During a migration, the members before it.
    pub(super) previous: Option<Side<T, P>>,
}

/// A placement, with each node's value by index.
pub(super) struct Side<T, P> {
    pub(super) loads: Arc<BoundedLoads<P>>,
    pub(super) members: Arc<[Arc<Member<T>>]>,
    pub(super) is_bounded: bool,
}

impl<T, P> Clone for Side<T, P> {
    fn clone(&self) -> Self {
        Self { loads: self.loads.clone(), members: self.members.clone(), ..*self }
    }
}

impl<T, P: Placement> Epoch<T, P> {
    /// Its number.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The placement, which gives each key's home node whatever is down. A snapshot of it lists as down
    /// the nodes that were listed so, and not those that are only marked.
    pub fn placement(&self) -> &P {
        self.current.health().inner()
    }

    /// During a migration, the placement before it.
    pub fn previous(&self) -> Option<&P> {
        Some(self.previous.as_ref()?.health().inner())
    }

    /// Each node as it was given, with its value, by index.
    pub fn members(&self) -> impl ExactSizeIterator<Item = (&Node, &T)> {
        self.current.members.iter().map(|member| (&member.node, member.value()))
    }

    /// The value of the node at an index, if that node can serve. Marks count for as long as this epoch is in force.
    pub fn serving(&self, index: usize) -> Option<&T> {
        let member = self.current.members.get(index)?;
        (self.current.health().effective_weight(index) > 0.0).then(|| member.value())
    }

    pub(super) fn pick_again(&self, key: impl Key, retry: Box<Retry>) -> Option<Pick<T>> {
        let from = |side: &Side<T, P>, retry: Box<Retry>| {
            side.pick_from(Preference::new(side.health(), side.hash(&key)), Some(retry))
        };
        let Some(previous) = &self.previous else { return from(&self.current, retry) };
        let [first, second] =
            if retry.is_previous { [previous, &self.current] } else { [&self.current, previous] };
        from(first, retry.clone()).or_else(|| from(second, retry))
    }

    pub(super) fn sides(&self) -> impl Iterator<Item = &Side<T, P>> {
        [&self.current].into_iter().chain(&self.previous)
    }

    /// The first side that has a name, and its index there.
    pub(super) fn find(&self, name: &str) -> Option<(&Side<T, P>, usize)> {
        self.sides().find_map(|side| Some((side, side.index_of(name)?)))
    }
}

impl<T, P: fmt::Debug> fmt::Debug for Epoch<T, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = f.debug_struct("Epoch");
        summary.field("number", &self.number).field("is_migrating", &self.previous.is_some());
        summary.field("placement", &self.current.loads).finish()
    }
}

impl<T, P: Placement> Side<T, P> {
    #[inline(always)]
    pub(super) fn health(&self) -> &Health<P> {
        self.loads.health()
    }

    pub(super) fn index_of(&self, name: &str) -> Option<usize> {
        self.health().members().index_of(name)
    }

    /// A name that has another address here is another machine.
    pub(super) fn index_of_machine(&self, node: &Node) -> Option<usize> {
        self.index_of(node.name()).filter(|&index| self.members[index].node.is_same_machine(node))
    }

    #[inline(always)]
    pub(super) fn hash(&self, key: impl Key) -> u64 {
        key.with_bytes(
            #[inline(always)]
            |bytes| self.health().hash_key(bytes),
        )
    }

    #[inline(always)]
    pub(super) fn owner(&self, key: impl Key) -> Option<usize> {
        self.health().index_of_hash(self.hash(key))
    }

    #[inline(always)]
    pub(super) fn pick(&self, key: impl Key) -> Option<Pick<T>> {
        // One place builds the pick, so that it stays in registers and its drop is inlined.
        let hash = self.hash(key);
        let (index, slot) = if self.is_bounded {
            self.slot(hash).map(|slot| (slot.index(), Some(slot)))?
        } else {
            (self.health().index_of_hash(hash)?, None)
        };
        Some(Pick { member: self.members.get(index)?.clone(), _slot: slot, retry: None })
    }

    #[inline(never)]
    fn slot(&self, hash: u64) -> Option<Slot> {
        self.loads.acquire_hash(hash)
    }

    /// The first node of an order that is up, has not been tried and has room; or, if none has room, the first.
    pub(super) fn pick_from(
        &self,
        order: impl Iterator<Item = usize>,
        retry: Option<Box<Retry>>,
    ) -> Option<Pick<T>> {
        let tried = retry.iter().flat_map(|retry| &retry.tried);
        let left_out: HashSet<usize> =
            tried.filter_map(|node| self.index_of_machine(node)).collect();
        let mut order = order.filter(|index| {
            !left_out.contains(index) && self.health().effective_weight(*index) > 0.0
        });
        let slot = if self.is_bounded { Some(self.loads.acquire_among(&mut order)?) } else { None };
        let index = slot.as_ref().map(|slot| slot.index()).or_else(|| order.next())?;
        Some(Pick { member: self.members.get(index)?.clone(), _slot: slot, retry })
    }
}
