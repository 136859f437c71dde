//! Following the snapshot for good.
//!
//! A watch is never resumed. After any fault the key is read afresh and watched from there, which
//! needs no history, and so is the same for a lost connection, a compaction and a restored backup.

use std::pin::pin;
use std::time::Duration;

use futures_util::future::{Either, select};
use ringlab::Snapshot;
use tokio::time::{sleep, timeout};

use super::changes::Changes;
use super::{Etcd, REQUEST_TIMEOUT, Stored, backoff};
use crate::Error;

/// The silence after which a member is asked whether it is still there, and how long it has to say so.
const HEARTBEAT: Duration = Duration::from_secs(1);

/// The longest pause between tries, and so how late a host may be once etcd is back.
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub(crate) struct Watch {
    etcd: Etcd,
    /// What was last passed on, without its value, unless a fault has come since.
    known: Option<Stored>,
    changes: Option<Changes>,
    pause: Duration,
    /// The faults since the watch last worked.
    failures: usize,
}

impl Watch {
    pub(crate) fn new(etcd: Etcd) -> Self {
        Self { etcd, known: None, changes: None, pause: Duration::ZERO, failures: 0 }
    }

    pub(crate) async fn next(&mut self) -> Result<Snapshot, Error> {
        sleep(std::mem::take(&mut self.pause)).await;
        let found = self.next_stored().await.inspect_err(|error| {
            // An election is soon over. A refusal is not, and a login costs etcd much.
            let first = if let Error::Unavailable(_) = error { 100 } else { 2000 };
            let rounds = self.failures / self.etcd.gateway.access.members.len();
            self.pause = backoff::pause(Duration::from_millis(first), LONGEST_PAUSE, rounds);
            self.failures += 1;
            (self.known, self.changes) = (None, None);
        })?;
        self.known = Some(Stored { value: None, ..found });
        self.etcd
            .snapshot(&found)?
            .ok_or_else(|| Error::Empty(format!("{} holds no snapshot", self.etcd)))
    }

    async fn next_stored(&mut self) -> Result<Stored, Error> {
        let Some(known) = &self.known else { return self.etcd.get(true, REQUEST_TIMEOUT).await };
        let changes = match &mut self.changes {
            Some(changes) => changes,
            none => none.insert(Changes::after(&self.etcd, known.revision).await?),
        };
        loop {
            let check = async {
                sleep(HEARTBEAT).await;
                self.etcd.get(false, HEARTBEAT).await
            };
            let first = match select(pin!(changes.next()), pin!(check)).await {
                Either::Left((change, _)) => Either::Left(change),
                Either::Right((checked, _)) => Either::Right(checked),
            };
            match first {
                Either::Left(change) => {
                    // Of changes that came together, only the last matters.
                    let change = change.inspect_err(|_| self.etcd.gateway.move_on())?;
                    self.failures = 0;
                    return Ok(changes.ready.drain(..).next_back().unwrap_or(change));
                }
                Either::Right(checked) => {
                    if checked?.written != known.written {
                        let missed = || Error::Unavailable("etcd's watch has fallen silent".into());
                        return timeout(HEARTBEAT, changes.next()).await.map_err(|_| missed())?;
                    }
                    self.failures = 0;
                }
            }
        }
    }
}
