//! Running the destructors of departed nodes' values soon after their last reader has let go.

use std::time::Duration;

use ringlab::{Placement, Pool};
use tokio::task::{AbortHandle, spawn_blocking};

/// A task that calls [`Pool::reclaim`] every second. Dropping this ends it.
pub(crate) struct Reclaimer(AbortHandle);

impl Reclaimer {
    /// It must be called within a runtime.
    pub(crate) fn start<T, P>(pool: Pool<T, P>) -> Self
    where
        T: Send + Sync + 'static,
        P: Placement + Send + Sync + 'static,
    {
        let task = tokio::spawn(async move {
            loop {
                tokio::time::sleep(Duration::from_secs(1)).await;
                let pool = pool.clone();
                _ = spawn_blocking(move || pool.reclaim()).await;
            }
        });
        Self(task.abort_handle())
    }
}

impl Drop for Reclaimer {
    fn drop(&mut self) {
        self.0.abort();
    }
}
