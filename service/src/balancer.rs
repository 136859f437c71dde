//! A tower service that routes each request by its key.

use std::fmt;
use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use ringlab::pool::{Epoch, Pick, Pool};
use ringlab::{AnyPlacement, Key, KeyBytes, Node, Placement};
use tokio::sync::Notify;
use tokio::time::timeout;
use tower::discover::Discover;
use tower::{BoxError, Service, ServiceExt};

use crate::Error;
use crate::discovery::Discovery;

/// How often a balancer that is waiting looks for room that no request of its own has freed.
const RECHECK: Duration = Duration::from_millis(20);

type Copier<R> = Arc<dyn Fn(&R) -> Option<R> + Send + Sync>;

/// Sends each request to the service of its key's node in a [`Pool`].
///
/// - **Loads.** With a [bounded](Pool::bounded) pool, a request counts against its node from `call`
///   until its response has come or its future is dropped, so a slow node's keys spill to the next.
/// - **Backpressure.** `poll_ready` reserves room on one node that is up, until `call` or until the balancer is
///   dropped. It waits while no node has room, or there are no members, and it holds nothing while it waits.
///   If every node is down or fails to become ready, a request fails at once, with [`Error::NoNode`] or the last node's error.
/// - **Where that differs from tower's contract.** `poll_ready` cannot see the key. If the request is for
///   another node, `call` gives the reservation back, and the response's future waits for the right node. So one
///   free place admits callers until one of them is for its node. To bound the requests that wait, use a bounded
///   pool, or put a `ConcurrencyLimit` round the balancer.
/// - **Failover.** If a service fails to become ready, the request was never sent, and goes to the next node.
///   After any other error it does so only [with retries](Balancer::with_retries). Nothing is marked down for you.
///
/// Each request gets a clone of its node's service, so clones must share their connection or
/// limit, as tonic's `Channel` and tower's `Buffer` do.
///
/// ```
/// use ringlab::{Pool, RendezvousTable};
/// use ringlab_service::Balancer;
/// use tower::{BoxError, ServiceExt, service_fn};
///
/// # tokio::runtime::Runtime::new()?.block_on(async {
/// let pool = Pool::bounded(RendezvousTable::new(["a", "b", "c"])?, 1.25, |node| {
///     let name = node.name().to_owned();
///     service_fn(move |user: u64| std::future::ready(Ok::<_, BoxError>(format!("{name} has {user}"))))
/// })?;
/// let balancer = Balancer::new(pool, |user: &u64| *user).with_retries(2, |user| Some(*user));
/// assert!(balancer.oneshot(42).await?.ends_with("has 42"));
/// # Ok::<(), BoxError>(()) })?;
/// # Ok::<(), BoxError>(())
/// ```
pub struct Balancer<S: Service<R>, R, P = AnyPlacement> {
    pool: Pool<S, P>,
    /// As a bound on `Service`, `Into<BoxError>` would stop rustc from finding a caller's future `Send`.
    boxed: fn(S::Error) -> BoxError,
    key: Arc<dyn Fn(&R) -> KeyBytes + Send + Sync>,
    retries: Option<(usize, Copier<R>)>,
    discovery: Option<Arc<Discovery>>,
    /// The node that was last found ready, which is asked first.
    last_ready: usize,
    reserved: Option<Reservation<S, P>>,
    /// Wakes one waiting clone of the balancer whenever room is given back.
    room: Arc<Notify>,
    /// Ends when it is time to look for room again.
    waiting: Option<Pin<Box<dyn Future<Output = ()> + Send + Sync>>>,
}

/// A clone of one node's service that has said that it is ready.
struct Reservation<S, P> {
    service: S,
    epoch: Weak<Epoch<S, P>>,
    index: usize,
    /// It comes after `service`, so that it is dropped after it.
    release: Release,
}

/// Tells a waiting balancer, when this is dropped, that a node may have room.
struct Release(Arc<Notify>);

impl Drop for Release {
    fn drop(&mut self) {
        self.0.notify_one();
    }
}

impl<S: Service<R, Error: Into<BoxError>>, R, P> Balancer<S, R, P> {
    /// Routes by the key that `key` takes from a request. For one that borrows from the request, return [`ringlab::key`] of it.
    pub fn new<K: Key>(pool: Pool<S, P>, key: impl Fn(&R) -> K + Send + Sync + 'static) -> Self {
        let key = Arc::new(move |request: &R| ringlab::key(key(request)));
        Self {
            pool,
            boxed: Into::into,
            key,
            retries: None,
            discovery: None,
            last_ready: 0,
            reserved: None,
            room: Arc::default(),
            waiting: None,
        }
    }

    /// After an error, tries up to this many other nodes with a copy of the request. `copy` gives
    /// `None` for a request that must not be sent twice. If all fail, the last error is returned.
    #[must_use]
    pub fn with_retries(
        self,
        retries: usize,
        copy: impl Fn(&R) -> Option<R> + Send + Sync + 'static,
    ) -> Self {
        Self { retries: Some((retries, Arc::new(copy))), ..self }
    }

    /// The pool, in which to mark nodes or to read their loads.
    pub fn pool(&self) -> &Pool<S, P> {
        &self.pool
    }
}

impl<S, R, P> Balancer<S, R, P>
where
    S: Service<R, Error: Into<BoxError>> + Clone + Send + Sync + 'static,
    P: Placement + Clone + Send + Sync + 'static,
{
    /// Starts with the members of an empty placement, and follows tower's `Discover` until the last clone is dropped.
    /// Changes that come together are made as one, and a key that is inserted again gets its new service.
    /// During a migration, a key that is removed is marked down at once, and the members change when it ends.
    ///
    /// `factor` bounds loads as in [`Pool::bounded`]. `report` hears of the stream's errors, and of members
    /// that the scheme refuses; routing goes on with the last good ones.
    ///
    /// # Errors
    /// Refuses a placement that has members, a factor that a pool would, and a call outside a Tokio runtime.
    pub fn discover<D, K: Key>(
        discover: D,
        placement: P,
        factor: Option<f64>,
        key: impl Fn(&R) -> K + Send + Sync + 'static,
        report: impl FnMut(BoxError) + Send + 'static,
    ) -> Result<Self, Error>
    where
        D: Discover<Service = S, Key: Into<Node> + Send, Error: Into<BoxError>> + Send + 'static,
    {
        if !placement.members().is_empty() {
            return Err(Error::Invalid(
                "the placement has members, which have no services; give an empty one".into(),
            ));
        }
        let none = |_: &Node| -> S { unreachable!("an empty placement asks for no value") };
        let pool = match factor {
            Some(factor) => Pool::bounded(placement, factor, none)?,
            None => Pool::new(placement, none),
        };
        let discovery = Some(Arc::new(Discovery::start(discover, pool.clone(), report)?));
        Ok(Self { discovery, ..Self::new(pool, key) })
    }
}

impl<S: Service<R> + Clone, R, P: Placement> Balancer<S, R, P> {
    /// Looks for a node with room, and reserves it. Returns whether a request can be taken.
    ///
    /// A clone that is not ready is dropped at once. It would keep its place in its service's queue, and so be
    /// given room that a caller who has stopped waiting never uses.
    fn reserve(&mut self, context: &mut Context<'_>) -> bool {
        let (epoch, mut is_any_full) = (self.pool.epoch(), false);
        let count = epoch.members().len();
        for index in (0..count).map(|step| (self.last_ready + step) % count) {
            let Some(mut service) = epoch.serving(index).cloned() else { continue };
            match service.poll_ready(context) {
                Poll::Pending => is_any_full = true,
                // A node that fails has no room, since a request for it goes on to the next.
                Poll::Ready(Err(_)) => {}
                Poll::Ready(Ok(())) => {
                    let (epoch, release) = (Arc::downgrade(&epoch), Release(self.room.clone()));
                    self.reserved = Some(Reservation { service, epoch, index, release });
                    self.last_ready = index;
                    return true;
                }
            }
        }
        count > 0 && !is_any_full
    }

    /// The first attempt of a request, which uses the reservation if that is on its node.
    fn attempt(&mut self, pick: Pick<S>) -> Attempt<S> {
        let now = self.pool.epoch();
        let is_its_own = |reserved: &Reservation<S, P>| {
            reserved.epoch.as_ptr() == Arc::as_ptr(&now)
                && now.serving(reserved.index).is_some_and(|service| std::ptr::eq(service, &*pick))
        };
        match self.reserved.take().filter(is_its_own) {
            Some(Reservation { service, release, .. }) => {
                Attempt { pick, service, readiness: Poll::Ready(Ok(())), _release: release }
            }
            None => Attempt::new(pick, self.boxed, &self.room),
        }
    }
}

impl<S, R, P> Service<R> for Balancer<S, R, P>
where
    S: Service<R, Future: Send> + Clone + Send + Sync + 'static,
    R: Send + 'static,
    P: Placement + Send + Sync + 'static,
{
    type Response = S::Response;
    type Error = BoxError;
    type Future = Pin<Box<dyn Future<Output = Result<S::Response, BoxError>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), BoxError>> {
        while self.reserved.is_none() && !self.reserve(context) {
            let waiting = self.waiting.get_or_insert_with(|| {
                let room = self.room.clone();
                Box::pin(async move { _ = timeout(RECHECK, room.notified()).await })
            });
            std::task::ready!(waiting.as_mut().poll(context));
            self.waiting = None;
        }
        self.waiting = None;
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, mut request: R) -> Self::Future {
        let (pool, key, mut retries) =
            (self.pool.clone(), (self.key)(&request), self.retries.clone());
        // Room is taken now, so that the next `poll_ready` sees it even if this future is not yet polled.
        let (boxed, room) = (self.boxed, self.room.clone());
        let mut next = pool.pick(&key).map(|pick| self.attempt(pick));
        self.reserved = None;
        Box::pin(async move {
            let mut last: BoxError = Error::NoNode.into();
            while let Some(Attempt { _release, pick, mut service, readiness }) = next {
                let readiness = match readiness {
                    Poll::Ready(readiness) => readiness,
                    Poll::Pending => service.ready().await.map(drop).map_err(boxed),
                };
                last = match readiness {
                    Err(error) => error,
                    Ok(()) => {
                        let copy = retries.as_mut().and_then(|(left, copy)| {
                            *left = left.checked_sub(1)?;
                            copy(&request)
                        });
                        let error = match service.call(request).await {
                            Ok(response) => return Ok(response),
                            Err(error) => boxed(error),
                        };
                        let Some(copy) = copy else { return Err(error) };
                        request = copy;
                        error
                    }
                };
                next = pool.pick_again(&key, pick).map(|pick| Attempt::new(pick, boxed, &room));
            }
            Err(last)
        })
    }
}

/// A node, a clone of its service, and what that said when it was first asked.
struct Attempt<S> {
    pick: Pick<S>,
    service: S,
    readiness: Poll<Result<(), BoxError>>,
    _release: Release,
}

impl<S: Clone> Attempt<S> {
    fn new<R>(pick: Pick<S>, boxed: fn(S::Error) -> BoxError, room: &Arc<Notify>) -> Self
    where
        S: Service<R>,
    {
        let mut service = S::clone(&pick);
        let readiness = service.poll_ready(&mut Context::from_waker(Waker::noop())).map_err(boxed);
        Self { pick, service, readiness, _release: Release(room.clone()) }
    }
}

impl<S: Service<R>, R, P> Clone for Balancer<S, R, P> {
    fn clone(&self) -> Self {
        let (pool, key, retries, discovery) =
            (self.pool.clone(), self.key.clone(), self.retries.clone(), self.discovery.clone());
        let room = self.room.clone();
        Self { pool, key, retries, discovery, reserved: None, room, waiting: None, ..*self }
    }
}

impl<S: Service<R>, R, P: fmt::Debug> fmt::Debug for Balancer<S, R, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Balancer").field("pool", &self.pool).finish_non_exhaustive()
    }
}
