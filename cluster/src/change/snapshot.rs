//! The next snapshot of a cluster: its members, the history that it carries on, and its epoch.

use anyhow::{Context, ensure};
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
}

impl SnapshotRequest<'_> {
    /// The snapshot of a file. It has epoch 1, unless the file or the request sets one.
    pub fn of(&self, file: &Cluster, notes: &mut Vec<String>) -> anyhow::Result<Snapshot> {
        let (placed, epoch) = self.edit(place(file, self.scheme, notes)?, notes)?;
        Ok(Snapshot::of(&placed.placement, epoch.unwrap_or(1))?)
    }

    /// The snapshot that is to replace `stored`, with the nodes of `file` if there is one. A plain list
    /// carries on the stored scheme and history. The result is `stored` itself if nothing changes.
    pub fn replacing(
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
        if epoch.is_some() || stored.snapshot.as_ref() == Some(&same_epoch) {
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
