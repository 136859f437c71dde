//! A pool to and from a [`Snapshot`], which is how a host restarts and how a fleet shares a migration.

use super::epoch::Side;
use super::{Epoch, Pool};
use crate::{Error, Node, Placement, Scheme, Snapshot};

impl<T> Pool<T> {
    /// Starts at a snapshot's epoch, and in its migration if it has one. If [`Pool::migrate`] started that, this
    /// pool refuses other members until it ends, as that one did.
    ///
    /// For bounded loads, make a [bounded](Pool::bounded) pool of no nodes and [apply](Pool::apply) the
    /// snapshot to that. It then takes the migration for the fleet's, which any later snapshot may end.
    ///
    /// ```
    /// use ringlab::{Node, Pool, Scheme};
    ///
    /// let connect = |node: &Node| node.name().to_owned();
    /// let pool = Pool::new(Scheme::default().build(["a", "b"])?, connect);
    /// let epoch = pool.migrate(["a", "b", "c"], connect)?;
    ///
    /// let restarted = Pool::from_snapshot(&pool.snapshot()?, connect)?;
    /// assert_eq!(restarted.epoch().number(), epoch);
    /// assert_eq!(restarted.previous_replicas("user:42", 3).len(), 2);
    /// # Ok::<(), ringlab::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Snapshot::build`].
    pub fn from_snapshot(
        snapshot: &Snapshot,
        mut value: impl FnMut(&Node) -> T,
    ) -> Result<Self, Error> {
        let pool = Self::new(Scheme::default().build([""; 0])?, &mut value);
        pool.apply(snapshot, value)?;
        if let Some(published) = snapshot.last_published {
            pool.write(|now, _| Ok(Some(Epoch { published, ..now.unchanged() })))?;
        }
        Ok(pool)
    }

    /// The epoch in force, with its migration if one is going on. Marks are this host's own, and are left out.
    ///
    /// # Errors
    /// As [`Snapshot::of`].
    pub fn snapshot(&self) -> Result<Snapshot, Error> {
        self.epoch().snapshot()
    }

    /// Puts a snapshot in force, and returns whether that changed anything. Values, marks and loads carry over
    /// by name.
    ///
    /// The snapshot says whether a migration is going on, so it can start, finish or abandon one, and a host
    /// may miss some snapshots. Changes that were made on this host alone use up no epoch of a snapshot's.
    ///
    /// # Errors
    /// Refuses what [`Snapshot::build`] does, and an epoch that is not past the last one that was applied or
    /// published. During a migration that [`Pool::migrate`] started, it refuses any members but those
    /// of its two sides.
    pub fn apply(&self, snapshot: &Snapshot, value: impl FnMut(&Node) -> T) -> Result<bool, Error> {
        let (placement, offered, mut has_changed) = (snapshot.build()?, snapshot.epoch(), false);
        self.write(|now, listed| {
            let is_local = now.published != now.number;
            if offered == now.number && placement.fingerprint() == now.placement().fingerprint() {
                match (now.previous.is_some(), snapshot.previous().is_some(), is_local) {
                    // The migration has finished.
                    (true, false, _) => {
                        has_changed = true;
                        let finished = now.followed_by(offered, now.current.clone(), None);
                        return Ok(Some(Epoch { published: offered, ..finished }));
                    }
                    // This host made the change, and the fleet now has it.
                    (true, true, true) | (false, false, true) => {
                        return Ok(Some(Epoch { published: offered, ..now.unchanged() }));
                    }
                    // The fleet is still moving data that this host's own change did not wait for.
                    (false, true, true) => {}
                    _ => return Ok(None),
                }
            }
            let is_unused = now.number == 0 && now.placement().members().is_empty();
            if offered <= now.published && !is_unused {
                return Err(Error::StaleEpoch { offered, current: now.number });
            } else if is_local && now.previous.is_some() {
                // A migration of the fleet's may have ended in a snapshot that this host missed. Its own cannot.
                snapshot.ensure_keeps_data_of(&now.snapshot()?)?;
            }
            has_changed = true;
            let next = now.replaced_by(snapshot, placement, value)?;
            listed.extend(next.sides().flat_map(Side::listed_as_down));
            Ok(Some(next))
        })?;
        Ok(has_changed)
    }
}

impl<T> Epoch<T> {
    fn snapshot(&self) -> Result<Snapshot, Error> {
        let current = Snapshot::of(self.placement(), self.number)?;
        let previous = self.previous().filter(|previous| !previous.members().is_empty());
        let Some(previous) = previous else { return Ok(current) };
        let mut snapshot = current.with_previous(&Snapshot::of(previous, 0)?)?;
        snapshot.last_published = Some(self.published).filter(|&published| published < self.number);
        Ok(snapshot)
    }

    fn unchanged(&self) -> Self {
        self.followed_by(self.number, self.current.clone(), self.previous.clone())
    }

    /// The epoch of a snapshot, whose current placement has been built.
    fn replaced_by(
        &self,
        snapshot: &Snapshot,
        placement: crate::AnyPlacement,
        mut value: impl FnMut(&Node) -> T,
    ) -> Result<Self, Error> {
        let before = snapshot.previous().map(Snapshot::build).transpose()?;
        let known: Vec<_> = self.sides().collect();
        let current = self.current.followed_by(placement, None, &known, &mut value);
        let known = [&[&current], &known[..]].concat();
        let previous = before.map(|before| self.current.followed_by(before, None, &known, value));
        Ok(Self { number: snapshot.epoch(), published: snapshot.epoch(), current, previous })
    }
}
