//! Snapshots as nodes files. The format itself is the library's.

use anyhow::ensure;
use ringlab::Snapshot;
use ringlab::internal::SnapshotFile;
use ringlab::internal::versioned;
use serde_json::from_str;

use super::{Cluster, MAX_FILE_BYTES};

/// One that has lost its `format` is still a snapshot. As a plain list it would lose its scheme and its table.
pub(super) fn recognise(text: &str) -> bool {
    let has = |key: &&str| text.contains(&format!("\"{key}\""));
    let own_keys = ["epoch", "fingerprint", "scheme", "options"].into_iter().filter(has);
    text.trim_start().starts_with('{')
        && (has(&"format") && text.contains("\"ringlab-")
            || has(&"members") && own_keys.count() > 2)
}

pub(super) fn read(text: &str) -> anyhow::Result<Cluster> {
    let file =
        versioned::read(from_str(text), || from_str::<SnapshotFile>(text), SnapshotFile::FORMAT);
    let snapshot = Snapshot::try_from(file.map_err(anyhow::Error::msg)?)?;
    let mut cluster = Cluster { scheme: Some(snapshot.scheme().clone()), ..Cluster::default() };
    snapshot.nodes().iter().try_for_each(|node| cluster.push(node.clone(), 0))?;
    if snapshot.previous().is_some() {
        cluster.note(0, "a migration is going on, and these are the members after it");
    }
    Ok(Cluster { snapshot: Some(snapshot), ..cluster })
}

/// The text of a snapshot, which every command reads as a nodes file.
pub fn snapshot_text(snapshot: &Snapshot) -> anyhow::Result<String> {
    let mut text = serde_json::to_string_pretty(snapshot)? + "\n";
    // Without its indentation a large cluster may still fit.
    if text.len() > MAX_FILE_BYTES {
        text = serde_json::to_string(snapshot)?;
    }
    ensure!(text.len() <= MAX_FILE_BYTES, "it would be past the limit of 64 MiB for a nodes file");
    Ok(text)
}
