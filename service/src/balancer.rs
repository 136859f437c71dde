//! A tower service that routes each request by its key.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use ringlab::pool::{Pick, Pool};
use ringlab::{AnyPlacement, Key, KeyBytes, Node, Placement};
use tokio::time::{Sleep, sleep};
use tower::discover::Discover;
use tower::{BoxError, Service, ServiceExt};

use crate::Error;
use crate::discovery::Discovery;

/// How often a balancer that is waiting looks whether the members or their health have changed.
const RECHECK: Duration = Duration::from_millis(20);

type Copier<R> = Arc<dyn Fn(&R) -> Option<R> + Send + Sync>;

/// Sends each request to the service of its key's node in a [`Pool`].
///
/// - **Loads.** With a [bounded](Pool::bounded) pool, a request counts against its node from `call`
///   until its response has come or its future is dropped, so a slow node's keys spill to the next.
/// - **Backpressure.** It is ready while some node that is up is ready, and waits while there are no members.
///   A request whose own node is not ready waits for it, and only a bounded pool limits how many do.
///   If every node is down, a request fails at once with [`Error::NoNode`].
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
    /// Clones that were not ready, kept for the wakers that they hold, and when to ask afresh.
    waiting: Option<(Vec<S>, Pin<Box<Sleep>>)>,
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
    /// Clones of the services that are up if none of them is ready, or else `None`.
    fn probe(&mut self, context: &mut Context<'_>) -> Option<Vec<S>> {
        let (epoch, mut unready) = (self.pool.epoch(), Vec::new());
        let count = epoch.members().len();
        for index in (0..count).map(|step| (self.last_ready + step) % count) {
            let Some(mut service) = epoch.serving(index).cloned() else { continue };
            // One that fails is ready too: a request for it goes on to the next.
            if service.poll_ready(context).is_ready() {
                self.last_ready = index;
                return None;
            }
            unready.push(service);
        }
        (count == 0 || !unready.is_empty()).then_some(unready)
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
        loop {
            if let Some((services, timer)) = &mut self.waiting {
                if services.iter_mut().any(|service| service.poll_ready(context).is_ready()) {
                    self.waiting = None;
                    return Poll::Ready(Ok(()));
                }
                std::task::ready!(timer.as_mut().poll(context));
            }
            self.waiting = self.probe(context).map(|services| (services, Box::pin(sleep(RECHECK))));
            if self.waiting.is_none() {
                return Poll::Ready(Ok(()));
            }
        }
    }

    fn call(&mut self, mut request: R) -> Self::Future {
        let (pool, key, mut retries) =
            (self.pool.clone(), (self.key)(&request), self.retries.clone());
        // Room is taken now, so that the next `poll_ready` sees it even if this future is not yet polled.
        let boxed = self.boxed;
        let mut next = pool.pick(&key).map(|pick| Attempt::new(pick, boxed));
        Box::pin(async move {
            let mut last: BoxError = Error::NoNode.into();
            while let Some(Attempt { pick, mut service, readiness }) = next {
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
                next = pool.pick_again(&key, pick).map(|pick| Attempt::new(pick, boxed));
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
}

impl<S: Clone> Attempt<S> {
    fn new<R>(pick: Pick<S>, boxed: fn(S::Error) -> BoxError) -> Self
    where
        S: Service<R>,
    {
        let mut service = S::clone(&pick);
        let readiness = service.poll_ready(&mut Context::from_waker(Waker::noop())).map_err(boxed);
        Self { pick, service, readiness }
    }
}

impl<S: Service<R>, R, P> Clone for Balancer<S, R, P> {
    fn clone(&self) -> Self {
        let (pool, key, retries, discovery) =
            (self.pool.clone(), self.key.clone(), self.retries.clone(), self.discovery.clone());
        Self { pool, key, retries, discovery, waiting: None, ..*self }
    }
}

impl<S: Service<R>, R, P: fmt::Debug> fmt::Debug for Balancer<S, R, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Balancer").field("pool", &self.pool).finish_non_exhaustive()
    }
}
