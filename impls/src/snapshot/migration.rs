//! A snapshot that says that data is moving, and the rule for which snapshot may follow it.

use super::{Snapshot, invalid};
use crate::{Error, Members, Node};

impl Snapshot {
    /// Makes this the start of a migration from `before`. Hosts that [apply](crate::Pool::apply) it then know
    /// each key's old nodes too. The migration ends with [`Snapshot::finished`] or [`Snapshot::abandoned`].
    ///
    /// # Errors
    /// Refuses an epoch that is not past `before`'s, and a `before` whose own migration is still going on.
    pub fn migrating_from(self, before: &Self) -> Result<Self, Error> {
        if before.previous.is_some() {
            Err(Error::Migrating { epoch: before.epoch })
        } else if self.epoch <= before.epoch {
            Err(Error::StaleEpoch { offered: self.epoch, current: before.epoch })
        } else {
            self.with_previous(before)
        }
    }

    /// During a migration, the members before it. They have this snapshot's epoch.
    pub fn previous(&self) -> Option<&Self> {
        self.previous.as_deref()
    }

    /// The snapshot that says that the data has moved. It keeps the epoch, since no key changes its node.
    #[must_use]
    pub fn finished(&self) -> Self {
        Self { previous: None, last_published: None, ..self.clone() }
    }

    /// The snapshot that puts every key back where it was before the migration, under the next epoch.
    ///
    /// # Errors
    /// Refuses a snapshot that has no migration, and one whose old members [`Snapshot::build`] refuses.
    pub fn abandoned(&self) -> Result<Self, Error> {
        let before = self.previous().ok_or_else(|| invalid("no migration is going on"))?;
        before.build()?;
        let epoch = self.epoch.checked_add(1).ok_or_else(|| invalid("no epoch is left"))?;
        Ok(Self { epoch, ..before.clone() })
    }
}

/// For ringlab's other crates, and no promise to anyone else.
#[doc(hidden)]
impl Snapshot {
    /// Sets the side before a migration. A node that is on both sides is down there if it is down here.
    pub fn with_previous(self, before: &Self) -> Result<Self, Error> {
        let mut before = Self { epoch: self.epoch, previous: None, ..before.clone() };
        // A real system may place keys differently when a node is down.
        if !before.scheme.is_system() {
            let here = Members::new(&self.nodes)?;
            let nodes = Vec::from_iter(before.nodes.iter().map(|node| node.listed_as_in(&here)));
            // The old side gets a fingerprint even if its own file had none, so that damage to it is noticed.
            if nodes != before.nodes || before.fingerprint.is_none() {
                // A new fingerprint must not pass off damage as sound.
                before.build()?;
                let unchecked = Self { nodes, fingerprint: None, ..before };
                before = Self::of(&unchecked.build()?, self.epoch)?;
            }
        }
        Ok(Self { previous: Some(Box::new(before)), ..self })
    }

    /// Refuses this as the successor of `stored` if hosts would refuse it, or would lose track of data.
    pub fn ensure_follows(&self, stored: &Self) -> Result<(), Error> {
        let is_finish = stored.previous.is_some() && *self == stored.finished();
        if self.epoch <= stored.epoch && !is_finish {
            return Err(Error::StaleEpoch { offered: self.epoch, current: stored.epoch });
        }
        self.ensure_keeps_data_of(stored)
    }

    /// During a migration, a snapshot may only end it, or list other nodes as down.
    pub(crate) fn ensure_keeps_data_of(&self, stored: &Self) -> Result<(), Error> {
        let Some(old) = stored.previous() else { return Ok(()) };
        let is_safe = match self.previous() {
            Some(previous) => self.has_homes_of(stored) && previous.has_homes_of(old),
            None => self.has_homes_of(stored) || self.has_homes_of(old),
        };
        is_safe.then_some(()).ok_or(Error::Migrating { epoch: stored.epoch })
    }

    /// Whether two snapshots differ in nothing but their epochs, their migrations and which nodes are down.
    fn has_homes_of(&self, other: &Self) -> bool {
        let all_up = |of: &Self| -> Vec<Node> {
            of.nodes.iter().map(|node| node.clone().with_down(false)).collect()
        };
        self.scheme == other.scheme && self.table == other.table && all_up(self) == all_up(other)
    }
}
