//! From tower's `Discover` to a pool's members.

use std::collections::{BTreeMap, BTreeSet};
use std::future::poll_fn;
use std::pin::pin;
use std::time::Duration;

use futures_util::FutureExt;
use ringlab::Pool;
use ringlab::{Node, Placement};
use tokio::runtime::Handle;
use tokio::task::{AbortHandle, spawn_blocking};
use tokio::time::timeout;
use tower::BoxError;
use tower::discover::{Change, Discover};

use crate::Error;
use crate::reclaimer::Reclaimer;

/// The most changes that are made as one, so that a stream that never pauses is still followed.
const MOST_AT_ONCE: usize = 10_000;

/// How often changes that met a migration are tried again.
const RETRY: Duration = Duration::from_millis(50);

/// The task that follows a stream. Dropping this ends it.
pub(crate) struct Discovery(AbortHandle);

impl Drop for Discovery {
    fn drop(&mut self) {
        self.0.abort();
    }
}

/// What the stream has said, by name.
struct Wanted<S> {
    members: BTreeMap<String, (Node, S)>,
    /// Those whose service the pool does not have yet.
    fresh: BTreeSet<String>,
    /// Those that have been removed, and that the pool may still have.
    removed: BTreeSet<String>,
    /// Those that are marked down only because a migration keeps them from leaving.
    marked: BTreeSet<String>,
    /// Whether the members wait for a migration to end.
    is_waiting: bool,
}

impl Discovery {
    pub(crate) fn start<D, P>(
        discover: D,
        pool: Pool<D::Service, P>,
        mut report: impl FnMut(BoxError) + Send + 'static,
    ) -> Result<Self, Error>
    where
        D: Discover<Service: Clone + Send + Sync, Key: Into<Node> + Send, Error: Into<BoxError>>
            + Send
            + 'static,
        P: Placement + Clone + Send + Sync + 'static,
    {
        let runtime = Handle::try_current().map_err(|error| Error::Invalid(error.to_string()))?;
        let task = runtime.spawn(async move {
            let (mut discover, mut has_ended) = (pin!(discover), false);
            let (mut wanted, _reclaimer) = (Wanted::new(), Reclaimer::start(pool.clone()));
            loop {
                if has_ended && !wanted.is_waiting {
                    // Only the reclaimer has work left.
                    return std::future::pending().await;
                } else if has_ended {
                    tokio::time::sleep(RETRY).await;
                }
                for taken in 0..if has_ended { 0 } else { MOST_AT_ONCE } {
                    let next = poll_fn(|context| {
                        discover.as_mut().poll_discover(context).map_err(Into::into)
                    });
                    // Unconstrained, since Tokio would otherwise feign a pause to share the thread.
                    let next = match taken {
                        0 if wanted.is_waiting => timeout(RETRY, next).await.ok(),
                        0 => Some(next.await),
                        _ => tokio::task::unconstrained(next).now_or_never(),
                    };
                    match next {
                        Some(Some(Ok(change))) => wanted.take(change),
                        Some(Some(Err(error))) => report(error),
                        ended => {
                            has_ended = ended.is_some();
                            break;
                        }
                    }
                }
                let pool = pool.clone();
                let Ok((outcome, kept)) =
                    spawn_blocking(move || (wanted.apply(&pool), wanted)).await
                else {
                    return;
                };
                wanted = kept;
                outcome.unwrap_or_else(|error| report(error.into()));
            }
        });
        Ok(Self(task.abort_handle()))
    }
}

impl<S: Clone> Wanted<S> {
    fn new() -> Self {
        let (members, [fresh, removed, marked]) = (BTreeMap::new(), Default::default());
        Self { members, fresh, removed, marked, is_waiting: false }
    }

    fn take(&mut self, change: Change<impl Into<Node>, S>) {
        match change {
            Change::Insert(key, service) => {
                let node = key.into();
                self.removed.remove(node.name());
                self.fresh.insert(node.name().to_owned());
                self.members.insert(node.name().to_owned(), (node, service));
            }
            Change::Remove(key) => {
                let node = key.into();
                self.fresh.remove(node.name());
                self.members.remove(node.name());
                self.removed.insert(node.name().to_owned());
            }
        }
    }

    fn apply(&mut self, pool: &Pool<S, impl Placement + Clone>) -> Result<(), Error> {
        let made = pool.set_members(self.members.values().map(|(node, _)| node), |node| {
            self.fresh.remove(node.name());
            self.members[node.name()].1.clone()
        });
        self.is_waiting = matches!(made, Err(ringlab::Error::Migrating { .. }));
        if !self.is_waiting {
            made?;
        }
        // During a migration a newcomer waits, but a member can get its new service, and can stop getting
        // requests. The pool refuses the names that it does not have.
        self.fresh.retain(|name| pool.set_value(name, self.members[name].1.clone()).is_err());
        self.marked.difference(&self.removed).for_each(|name| _ = pool.mark_up(name));
        self.marked.retain(|name| self.removed.contains(name));
        self.removed.retain(|name| {
            let was_down = pool.is_down(name);
            let is_member = pool.mark_down(name).is_ok();
            self.marked.extend((is_member && !was_down).then(|| name.clone()));
            is_member
        });
        Ok(())
    }
}
