//! The next snapshot of a cluster: its members, the history that it carries on, and its epoch.

use anyhow::{Context, anyhow, bail, ensure};
use ringlab::Snapshot;
use ringlab::internal::Quirk;

use super::edits::{Edits, place};
use crate::input::{Cluster, Placed};

/// What a user asks of `ringlab snapshot`, besides the nodes.
pub struct SnapshotRequest<'a> {
    /// The scheme, if it is not to be the file's own.
    pub scheme: Option<&'a str>,
    /// Leaves and joins.
    pub edits: &'a Edits,
    /// The epoch, if it is not to be the next one.
    pub epoch: Option<u64>,
    /// What becomes of a migration.
    pub step: Option<MigrationStep>,
}

/// The start or the end of a migration.
#[derive(Clone, Copy, PartialEq)]
pub enum MigrationStep {
    /// The change of members starts one.
    Start,
    /// The data has moved.
    Finish,
    /// Every key goes back.
    Abandon,
}

impl SnapshotRequest<'_> {
    /// The snapshot of a file. It has epoch 1, unless the file or the request sets one.
    pub fn of(&self, file: &Cluster, notes: &mut Vec<String>) -> anyhow::Result<Snapshot> {
        let (placed, epoch) = self.edit(place(file, self.scheme, notes)?, notes)?;
        let next = Snapshot::of(&placed.placement, epoch.unwrap_or(1))?;
        self.with_migration(next, file.snapshot.as_ref())
    }

    /// Starts, carries on or ends a migration. `next` has the members that were asked for, after `base`.
    fn with_migration(&self, next: Snapshot, base: Option<&Snapshot>) -> anyhow::Result<Snapshot> {
        let Some(base) = base else {
            ensure!(
                self.step.is_none(),
                "a migration starts from a snapshot, and there is none; write one first"
            );
            return Ok(next);
        };
        if let Some(previous) = base.previous() {
            previous.build().context("the members before the migration")?;
        }
        let is_same =
            || Ok::<_, ringlab::Error>(next.build()?.fingerprint() == base.build()?.fingerprint());
        let next = match (self.step, base.previous()) {
            (None, None) => return Ok(next),
            (Some(MigrationStep::Start), _) => {
                ensure!(!is_same()?, "--migrate: no member changes, so there is nothing to move");
                next.migrating_from(base)?
            }
            (Some(_), None) => bail!("no migration is going on at epoch {}", base.epoch()),
            (Some(step), Some(_)) => {
                ensure!(is_same()?, "end the migration first, and then change the members");
                if step == MigrationStep::Finish { base.finished() } else { base.abandoned()? }
            }
            (None, Some(previous)) => next.with_previous(previous)?,
        };
        if next != *base {
            next.ensure_follows(base).map_err(|error| match error {
                ringlab::Error::Migrating { .. } => anyhow!("{error}, with --finish or --abandon"),
                other => other.into(),
            })?;
        }
        Ok(next)
    }

    /// The snapshot that is to replace `stored`, with the nodes of `file` if there is one. A plain list
    /// carries on the stored scheme and history. The result is `stored` itself if nothing changes.
    pub fn replacing(
        &self,
        stored: &Cluster,
        file: Option<&Cluster>,
        notes: &mut Vec<String>,
    ) -> anyhow::Result<Snapshot> {
        match file.filter(|file| file.snapshot.is_some() && self.step != Some(MigrationStep::Start))
        {
            // A snapshot says for itself whether data is moving.
            Some(file) => {
                let next = self.of(file, notes)?;
                let migration = stored.snapshot.as_ref().filter(|now| now.previous().is_some());
                if let Some(now) =
                    migration.filter(|_| self.step.is_none() && next.previous().is_none())
                {
                    let refusal = ringlab::Error::Migrating { epoch: now.epoch() };
                    ensure!(
                        file.snapshot.as_ref() == Some(&next),
                        "{refusal}, with --finish or --abandon"
                    );
                    next.ensure_follows(now)?;
                    notes.push(format!("this ends the migration to epoch {}", now.epoch()));
                }
                Ok(next)
            }
            None => self
                .with_migration(self.next_members(stored, file, notes)?, stored.snapshot.as_ref()),
        }
    }

    fn next_members(
        &self,
        stored: &Cluster,
        file: Option<&Cluster>,
        notes: &mut Vec<String>,
    ) -> anyhow::Result<Snapshot> {
        let own = stored.scheme.clone().unwrap_or_default();
        let is_own = |asked| own.clone().amended(asked).is_ok_and(|scheme| scheme == own);
        let placed = match file {
            Some(list) if list.scheme.is_none() && self.scheme.is_none_or(is_own) => {
                let placed = stored.place(own.clone())?.with_members(&list.nodes);
                Placed { epoch: None, ..placed.with_context(|| list.label.clone())? }
            }
            _ => place(file.unwrap_or(stored), self.scheme, notes)?,
        };
        // A snapshot from elsewhere keeps its own epoch, so the store refuses one that is out of date.
        let (placed, epoch) = self.edit(placed, notes)?;
        let epoch = epoch.filter(|_| file.is_some() || self.epoch.is_some());
        let now = stored.snapshot.as_ref().map_or(0, Snapshot::epoch);
        let same_epoch = Snapshot::of(&placed.placement, epoch.unwrap_or(now))?;
        if epoch.is_some()
            || stored.snapshot.as_ref().is_some_and(|now| now.finished() == same_epoch)
        {
            return Ok(same_epoch);
        }
        Ok(Snapshot::of(&placed.placement, now.checked_add(1).context("no epoch is left")?)?)
    }

    /// Makes the edits, and gives the epoch if the file or the request sets one.
    fn edit(
        &self,
        mut placed: Placed,
        notes: &mut Vec<String>,
    ) -> anyhow::Result<(Placed, Option<u64>)> {
        let step = u64::from(!self.edits.is_empty());
        if step > 0 {
            placed = self.edits.apply(&placed, notes)?;
            notes.extend(placed.scheme.has(Quirk::IsRebalanced).then(|| {
                "this is a new cluster's layout, or keeps the slots given, and is not what a rebalance \
                 leaves; after one, take the snapshot from CLUSTER NODES".to_owned()
            }));
        }
        notes.extend(placed.key.cut_by().map(|setting| {
            format!(
                "a snapshot does not hold `{setting}`; give it the part of a request that is hashed"
            )
        }));
        let least = placed
            .epoch
            .map(|epoch| epoch.checked_add(step).context("no epoch is left"))
            .transpose()?;
        if let Some((epoch, least)) = self.epoch.zip(least) {
            ensure!(
                epoch >= least,
                "--epoch {epoch} would be taken for an older state; use {least} or more"
            );
        }
        Ok((placed, self.epoch.or(least)))
    }
}
