//! What changes a pool: members, migrations and marks.
//!
//! A writer builds the next epoch under a lock that only writers take. Marks have a second lock, which a
//! writer holds only while it copies the marks into the new epoch and publishes it. So no mark is lost, and
//! marking never waits for a build.

use std::collections::HashSet;
use std::sync::{Arc, PoisonError};

use super::epoch::Side;
use super::pick::Member;
use super::{Epoch, Pool};

use crate::policy::BoundedLoads;
use crate::{Error, Members, Node, Placement};

impl<T, P: Placement> Pool<T, P> {
    /// Makes the members these, in one step and with the least movement that the scheme allows.
    /// Returns the epoch in force, which is one higher unless nothing differs.
    ///
    /// A node keeps its value while its name and address stay; `value` makes those of the others, and
    /// must not change the members itself. A node that is [listed as down](Node::with_down) here stays down
    /// until it is listed as up, whatever is marked. A real system's scheme is built again from the list.
    ///
    /// # Errors
    /// Refuses nodes that the scheme would, weights that are all 0, and any change during a migration.
    pub fn set_members(
        &self,
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        value: impl FnMut(&Node) -> T,
    ) -> Result<u64, Error>
    where
        P: Clone,
    {
        self.change_members(&Members::new(nodes)?, value, false)
    }

    /// The same, but the old members stay within reach of [`Pool::pick_previous`] until the migration is finished or abandoned.
    ///
    /// # Errors
    /// As [`Pool::set_members`].
    pub fn migrate(
        &self,
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        value: impl FnMut(&Node) -> T,
    ) -> Result<u64, Error>
    where
        P: Clone,
    {
        self.change_members(&Members::new(nodes)?, value, true)
    }

    /// Puts a whole placement in force. Values, marks and loads carry over by name.
    /// A node that it lists as down starts down, and comes up by [`Pool::mark_up`] or with the next placement.
    ///
    /// # Errors
    /// Refuses an epoch that is not higher, and any during a migration.
    pub fn publish(
        &self,
        epoch: u64,
        placement: P,
        value: impl FnMut(&Node) -> T,
    ) -> Result<(), Error> {
        let published = self.write(|now| {
            if epoch <= now.number {
                return Err(Error::StaleEpoch { offered: epoch, current: now.number });
            }
            now.ensure_settled()?;
            let current = now.current.followed_by(placement, None, &[&now.current], value)?;
            Ok(Some(Epoch { number: epoch, published: epoch, current, previous: None }))
        });
        published.map(drop)
    }

    /// Gives a member another value, on both sides of a migration. Picks that are held keep the old one.
    ///
    /// # Errors
    /// Refuses a name that is no member.
    pub fn set_value(&self, name: &str, value: T) -> Result<(), Error> {
        let replaced = self.write(|now| {
            let (side, index) = now.find(name).ok_or_else(|| Error::UnknownNode(name.into()))?;
            let new = Member::new(&side.members[index].node, value);
            let with_value = |side: &Side<T, P>| {
                let member = |old: &Arc<Member<T>>| {
                    let is_same =
                        old.node.name() == name && old.node.address() == new.node.address();
                    if is_same { new.as_node(&old.node) } else { old.clone() }
                };
                Side { members: side.members.iter().map(member).collect(), ..side.clone() }
            };
            let (current, previous) =
                (with_value(&now.current), now.previous.as_ref().map(with_value));
            Ok(Some(now.followed_by(now.number, current, previous)))
        });
        replaced.map(drop)
    }

    /// Ends the migration to this epoch, and forgets the old members.
    ///
    /// # Errors
    /// Refuses any epoch but the one in force, so that a late message cannot end a later migration.
    pub fn finish_migration(&self, epoch: u64) -> Result<(), Error> {
        let finished = self.write(|now| {
            Error::unless_in_force(epoch, now.number)?;
            Ok(now.previous.as_ref().map(|_| now.followed_by(epoch, now.current.clone(), None)))
        });
        finished.map(drop)
    }

    /// Ends it the other way: every key is back where it was, under the next epoch, which is returned.
    /// What was written to a new owner meanwhile stays there.
    ///
    /// # Errors
    /// Refuses any epoch but the one in force, and one that is not being migrated to.
    pub fn abandon_migration(&self, epoch: u64) -> Result<u64, Error> {
        self.write(|now| {
            Error::unless_in_force(epoch, now.number)?;
            let current = now.previous.clone().ok_or_else(|| {
                Error::option("epoch", format!("no migration to {epoch} is going on"))
            })?;
            Ok(Some(now.followed_by(now.next_number()?, current, None)))
        })
    }

    /// Marks a node down. The mark stays with its name until it is marked up or has left for good.
    ///
    /// # Errors
    /// Refuses a name that is no member, on either side of a migration.
    pub fn mark_down(&self, name: &str) -> Result<(), Error> {
        self.mark([name], true)
    }

    /// Marks a node up, which gives it back exactly the keys that it had.
    ///
    /// A node stays down if [`Pool::set_members`] lists it so, or if a real system's scheme was built with it down.
    ///
    /// # Errors
    /// As [`Pool::mark_down`].
    pub fn mark_up(&self, name: &str) -> Result<(), Error> {
        self.mark([name], false)
    }

    /// Marks several nodes down, such as a whole zone. It costs at most a few builds, however many they are.
    ///
    /// # Errors
    /// Refuses a name that is no member, and then marks none.
    #[doc(alias("mark_zone_down"))]
    pub fn mark_all_down(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<(), Error> {
        self.mark(names, true)
    }

    /// Marks several nodes up.
    ///
    /// # Errors
    /// As [`Pool::mark_all_down`].
    #[doc(alias("mark_zone_up"))]
    pub fn mark_all_up(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<(), Error> {
        self.mark(names, false)
    }

    fn mark(&self, names: impl IntoIterator<Item: AsRef<str>>, down: bool) -> Result<(), Error> {
        let names: Marks = names.into_iter().map(|name| name.as_ref().into()).collect();
        let mut marks = self.locks.marks.lock().unwrap_or_else(PoisonError::into_inner);
        let now = self.epoch();
        if let Some(name) = names.iter().filter(|name| now.find(name).is_none()).min() {
            return Err(Error::UnknownNode(name.to_string()));
        }
        now.sides().for_each(|side| side.mark(&names, down));
        match down {
            true => marks.extend(names),
            false => marks.retain(|name| !names.contains(name)),
        }
        Ok(())
    }

    fn change_members(
        &self,
        wanted: &Members,
        value: impl FnMut(&Node) -> T,
        is_migration: bool,
    ) -> Result<u64, Error>
    where
        P: Clone,
    {
        self.write(|now| {
            wanted.ensure_some_weight()?;
            if now.current.already_has(wanted) {
                return Ok(None);
            }
            now.ensure_settled()?;
            let (number, mut placement) = (now.next_number()?, now.placement().clone());
            placement.__set_members(wanted)?;
            let current =
                now.current.followed_by(placement, Some(wanted), &[&now.current], value)?;
            Ok(Some(now.followed_by(number, current, is_migration.then(|| now.current.clone()))))
        })
    }

    /// Puts in force the epoch that `next` makes of the present one, if it makes any, and returns the number then in force.
    pub(super) fn write(
        &self,
        next: impl FnOnce(&Epoch<T, P>) -> Result<Option<Epoch<T, P>>, Error>,
    ) -> Result<u64, Error> {
        let turn = self.locks.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let now = self.epoch();
        let Some(next) = next(&now)? else { return Ok(now.number) };
        let lock_marks = || self.locks.marks.lock().unwrap_or_else(PoisonError::into_inner);
        // Marking a new table can cost as much as building it, so it is done before the lock is taken. A side
        // that the epoch in force has too is marked already.
        let is_new =
            |side: &&Side<T, P>| now.sides().all(|old| !Arc::ptr_eq(&old.loads, &side.loads));
        let early = lock_marks().clone();
        next.sides().filter(is_new).for_each(|side| side.mark(&early, true));
        self.retire(&now, &next);

        let (number, mut marks) = (next.number, lock_marks());
        let cleared: Marks = early.difference(&marks).cloned().collect();
        for side in next.sides().filter(is_new) {
            side.mark(&cleared, false);
            side.mark(&marks, true);
        }
        marks.retain(|name| next.find(name).is_some());
        self.state.store(Arc::new(next));
        // No lock is held while destructors run, since a value's own `drop` may mark a node.
        drop((marks, turn, now));
        self.reclaim();
        Ok(number)
    }

    /// Takes a reference to an epoch that is about to be replaced, and to the members that go with it.
    fn retire(&self, now: &Arc<Epoch<T, P>>, next: &Epoch<T, P>) {
        let staying: HashSet<*const Member<T>> =
            next.sides().flat_map(|side| side.members.iter()).map(Arc::as_ptr).collect();
        let mut retired = self.locks.retired.lock().unwrap_or_else(PoisonError::into_inner);
        retired.0.keep(now);
        let members = now.sides().flat_map(|side| side.members.iter());
        members
            .filter(|member| !staying.contains(&Arc::as_ptr(member)))
            .for_each(|member| retired.1.keep(member));
    }

    /// Drops the old epochs, and the values of departed nodes, that no reader holds any more.
    ///
    /// A reader never runs those destructors, however slow they are. Each change of the pool does, and so
    /// does this. Call it now and then if changes are rare and values must close promptly. The sources of
    /// `ringlab-service` call it every second.
    pub fn reclaim(&self) {
        let retired = || self.locks.retired.lock().unwrap_or_else(PoisonError::into_inner);
        let epochs = retired().0.unused();
        drop(epochs);
        // A member may hold an earlier one of its name, which owns the value.
        for _ in 0..2 {
            let members = retired().1.unused();
            drop(members);
        }
    }
}

/// The names that are marked down.
pub(super) type Marks = HashSet<Box<str>>;

impl<T, P> Epoch<T, P> {
    /// The epoch after a change that was made on this host.
    pub(super) fn followed_by(
        &self,
        number: u64,
        current: Side<T, P>,
        previous: Option<Side<T, P>>,
    ) -> Self {
        Self { number, published: self.published, current, previous }
    }

    pub(super) fn ensure_settled(&self) -> Result<(), Error> {
        // Keys that have not moved yet would be lost to readers.
        self.previous.as_ref().map_or(Ok(()), |_| Err(Error::Migrating { epoch: self.number }))
    }

    fn next_number(&self) -> Result<u64, Error> {
        self.number.checked_add(1).ok_or_else(|| Error::option("epoch", "no higher one is left"))
    }
}

impl<T, P: Placement> Side<T, P> {
    pub(super) fn new(
        loads: BoundedLoads<P>,
        is_bounded: bool,
        mut value: impl FnMut(&Node) -> T,
    ) -> Self {
        let nodes = (0..loads.health().members().len()).map(|index| loads.health().node(index));
        let members = nodes.map(|node| Member::new(&node, value(&node))).collect();
        Self { members, loads: Arc::new(loads), is_bounded, is_from_list: false }
    }

    /// Whether giving it this list would change nothing.
    fn already_has(&self, wanted: &Members) -> bool {
        let placement = self.health().inner();
        let is_same = |node: &Node| {
            self.index_of(node.name()).is_some_and(|index| {
                self.members[index].node == *node
                    && (self.is_from_list || !self.is_marked_by_listing(index))
            })
        };
        let in_order = placement.build_order().into_iter().map(|index| &self.members[index].node);
        self.members.len() == wanted.len()
            && wanted.iter().all(is_same)
            && (!placement.__serving_counts().follows_a_system() || in_order.eq(wanted))
    }

    /// Makes a side of the next epoch, which shares this one's loads, and the values of the `known` sides.
    /// `listed` has its nodes as the user gave them, if they came as a list.
    pub(super) fn followed_by(
        &self,
        placement: P,
        listed: Option<&Members>,
        known: &[&Self],
        mut value: impl FnMut(&Node) -> T,
    ) -> Result<Self, Error> {
        let loads = self.loads.on(placement);
        listed.into_iter().try_for_each(|listed| loads.health().mark_as_listed(listed))?;
        let member = |index: usize| {
            let own = loads.health().node(index);
            let node =
                listed.and_then(|listed| listed.get(listed.index_of(own.name())?)).unwrap_or(&own);
            let mut namesakes =
                known.iter().filter_map(|side| Some(&side.members[side.index_of(node.name())?]));
            match namesakes.find(|old| old.node.address() == node.address()) {
                Some(old) => old.as_node(node),
                None => Member::new(node, value(node)),
            }
        };
        let members = (0..loads.health().members().len()).map(member).collect();
        Ok(Self { loads: Arc::new(loads), members, is_from_list: listed.is_some(), ..*self })
    }

    /// Whether a node was listed as down, to a scheme that has no rule of its own for that.
    fn is_marked_by_listing(&self, index: usize) -> bool {
        self.members[index].node.is_down() && !self.health().members()[index].is_down()
    }

    fn mark(&self, names: &Marks, down: bool) {
        let stays_down = |index: usize| self.is_from_list && self.is_marked_by_listing(index);
        let indexes = names.iter().filter_map(|name| self.index_of(name));
        self.health().set_marks(indexes.map(|index| (index, down || stays_down(index))));
    }
}
