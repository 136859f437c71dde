//! What changes a pool: members, migrations and marks.
//!
//! A writer builds the next epoch under a lock that only writers take. The record of down nodes has a second
//! lock, which a writer holds only while it copies that record into the new epoch and publishes it. So no mark is lost, and
//! marking never waits for a build.

use std::collections::HashSet;
use std::ops::DerefMut;
use std::sync::{Arc, PoisonError};

use super::down::DownNodes;
use super::epoch::Side;
use super::pick::Member;
use super::{Epoch, Pool};

use crate::{Error, Members, Node, Placement};

impl<T, P: Placement> Pool<T, P> {
    /// Makes the members these, in one step and with the least movement that the scheme allows.
    /// Returns the epoch in force, which is one higher unless nothing differs.
    ///
    /// A node keeps its value while its name and address stay; `value` makes those of the others, and
    /// must not change the members itself. A node that is [listed as down](Node::with_down) goes down, also if
    /// the members are the same, until it is listed as up or [marked up](Pool::mark_up). A real system's scheme is built again from the list.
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
        let published = self.write(|now, listed| {
            if epoch <= now.number {
                return Err(Error::StaleEpoch { offered: epoch, current: now.number });
            }
            now.ensure_settled()?;
            let current = now.current.followed_by(placement, None, &[&now.current], value);
            listed.extend(current.listed_as_down());
            Ok(Some(Epoch { number: epoch, published: epoch, current, previous: None }))
        });
        published.map(drop)
    }

    /// Gives a member another value, on both sides of a migration. Picks that are held keep the old one.
    ///
    /// # Errors
    /// Refuses a name that is no member.
    pub fn set_value(&self, name: &str, value: T) -> Result<(), Error> {
        let replaced = self.write(|now, _| {
            let (side, index) = now.find(name).ok_or_else(|| Error::UnknownNode(name.into()))?;
            let new = Member::new(&side.members[index].node, value);
            let with_value = |side: &Side<T, P>| {
                let member = |old: &Arc<Member<T>>| {
                    if old.node.is_same_machine(&new.node) {
                        new.as_node(&old.node)
                    } else {
                        old.clone()
                    }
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
        let finished = self.write(|now, _| {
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
        self.write(|now, _| {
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

    /// Brings a node up, whether it was marked or listed as down, which gives it back exactly the keys that it had.
    ///
    /// A node stays down if a real system's scheme was built with it down.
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
        let names = Vec::from_iter(names);
        let (mut record, names) = (self.down_nodes(), names.iter().map(AsRef::as_ref));
        let now = self.epoch();
        if let Some(name) = names.clone().filter(|name| now.find(name).is_none()).min() {
            return Err(Error::UnknownNode(name.to_owned()));
        }
        names.clone().for_each(|name| record.mark(name, down));
        for side in now.sides() {
            record.copy_to(side, names.clone().filter_map(|name| side.index_of(name)));
        }
        Ok(())
    }

    fn down_nodes(&self) -> impl DerefMut<Target = DownNodes> {
        self.locks.down.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change_members(
        &self,
        wanted: &Members,
        mut value: impl FnMut(&Node) -> T,
        is_migration: bool,
    ) -> Result<u64, Error>
    where
        P: Clone,
    {
        self.write(|now, listed| {
            wanted.ensure_some_weight()?;
            listed.extend(wanted.iter().filter(|node| node.is_down()).cloned());
            if now.current.already_has(wanted) {
                return Ok(None);
            }
            now.ensure_settled()?;
            let (number, current) =
                (now.next_number()?, now.current.with_members(wanted, &mut value)?);
            let previous = is_migration.then(|| now.current.before(wanted, value)).transpose()?;
            Ok(Some(now.followed_by(number, current, previous)))
        })
    }

    /// Puts in force the epoch that `next` makes of the present one, if it makes any, and returns the number
    /// then in force. `next` also gives the nodes that its change lists as down.
    pub(super) fn write(
        &self,
        next: impl FnOnce(&Epoch<T, P>, &mut Vec<Node>) -> Result<Option<Epoch<T, P>>, Error>,
    ) -> Result<u64, Error> {
        let turn = self.locks.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let (now, mut listed) = (self.epoch(), Vec::new());
        let next = next(&now, &mut listed)?.map(Arc::new);
        let epoch = next.as_ref().unwrap_or(&now);
        // Marking a new table can cost as much as building it, so it is done before the lock is taken. The
        // second copy below then finds little or nothing to change.
        let mut early = self.down_nodes().clone();
        early.enter(epoch, &listed);
        for side in epoch.sides() {
            if now.sides().all(|old| !Arc::ptr_eq(&old.loads, &side.loads)) {
                early.copy_to(side, 0..side.members.len());
            }
        }
        next.iter().for_each(|next| self.retire(&now, next));

        let (number, mut record) = (epoch.number, self.down_nodes());
        record.enter(epoch, &listed);
        epoch.sides().for_each(|side| record.copy_to(side, 0..side.members.len()));
        next.into_iter().for_each(|next| self.state.store(next));
        // No lock is held while destructors run, since a value's own `drop` may mark a node.
        drop((record, turn, now));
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
