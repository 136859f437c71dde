//! A snapshot in etcd, in the place of a file.

use std::path::Path;

use anyhow::Context;
use ringlab::Snapshot;
use ringlab_service::Etcd;
use tokio::runtime::{Builder, Runtime};

pub struct Store {
    etcd: Etcd,
    runtime: Runtime,
}

impl Store {
    /// The key that a path names, if it is `etcd://…` or `etcds://…`.
    pub fn at(path: &Path) -> anyhow::Result<Option<Self>> {
        let Some(url) =
            path.to_str().filter(|url| url.starts_with("etcd://") || url.starts_with("etcds://"))
        else {
            return Ok(None);
        };
        Ok(Some(Self {
            etcd: Etcd::from_env(url)?,
            runtime: Builder::new_current_thread().enable_all().build()?,
        }))
    }

    /// The text of its snapshot.
    pub fn read(&self) -> anyhow::Result<Vec<u8>> {
        let snapshot = self
            .runtime
            .block_on(self.etcd.read())
            .with_context(|| format!("cannot read {}", self.etcd))?;
        Ok(serde_json::to_vec(&snapshot.with_context(|| self.vacant())?)?)
    }

    pub fn update(
        &self,
        next: impl FnMut(Option<&Snapshot>) -> anyhow::Result<Snapshot>,
    ) -> anyhow::Result<Snapshot> {
        self.runtime
            .block_on(self.etcd.update(next))
            .with_context(|| format!("cannot publish to {}", self.etcd))
    }

    /// The refusal of a key that does not exist.
    pub fn vacant(&self) -> String {
        format!(
            "{0} holds no snapshot; publish one with `ringlab snapshot --nodes FILE --out {0}`",
            self.etcd
        )
    }
}
