//! From tower's `Discover` to a pool's members.

use std::collections::{BTreeMap, BTreeSet};
use std::future::poll_fn;
use std::pin::pin;

use futures_util::FutureExt;
use ringlab::Pool;
use ringlab::{Node, Placement};
use tokio::runtime::Handle;
use tokio::task::{AbortHandle, spawn_blocking};
use tower::BoxError;
use tower::discover::{Change, Discover};

use crate::Error;

/// The most changes that are made as one, so that a stream that never pauses is still followed.
const MOST_AT_ONCE: usize = 10_000;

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
            let mut wanted = Wanted { members: BTreeMap::new(), fresh: BTreeSet::new() };
            while !has_ended {
                for taken in 0..MOST_AT_ONCE {
                    let next = poll_fn(|context| {
                        discover.as_mut().poll_discover(context).map_err(Into::into)
                    });
                    // Unconstrained, since Tokio would otherwise feign a pause to share the thread.
                    let next = if taken == 0 {
                        Some(next.await)
                    } else {
                        tokio::task::unconstrained(next).now_or_never()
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
    fn take(&mut self, change: Change<impl Into<Node>, S>) {
        match change {
            Change::Insert(key, service) => {
                let node = key.into();
                self.fresh.insert(node.name().to_owned());
                self.members.insert(node.name().to_owned(), (node, service));
            }
            Change::Remove(key) => {
                let node = key.into();
                self.fresh.remove(node.name());
                self.members.remove(node.name());
            }
        }
    }

    fn apply(&mut self, pool: &Pool<S, impl Placement + Clone>) -> Result<(), Error> {
        pool.set_members(self.members.values().map(|(node, _)| node), |node| {
            self.fresh.remove(node.name());
            self.members[node.name()].1.clone()
        })?;
        while let Some(name) = self.fresh.pop_first() {
            pool.set_value(&name, self.members[&name].1.clone())?;
        }
        Ok(())
    }
}
