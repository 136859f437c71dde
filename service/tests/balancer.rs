//! The balancer, over services in this process. Time is paused, so nothing here waits for a clock.

use std::collections::HashSet;
use std::future::{Ready, pending, ready};
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Poll};
use std::time::Duration;

use futures_util::{FutureExt, stream};
use ringlab::{Node, Placement, RendezvousTable, SimdRing, key};
use ringlab_service::{Balancer, Error, Pool};
use tokio::sync::mpsc;
use tokio::time::{sleep, timeout};
use tower::discover::Change;
use tower::limit::ConcurrencyLimit;
use tower::{BoxError, Service, ServiceExt, service_fn};

/// Answers with its name. One whose name starts with "dead" fails each call, and with "broken" is never ready.
#[derive(Clone)]
struct Backend(String, Arc<AtomicUsize>);

impl Service<u64> for Backend {
    type Response = String;
    type Error = BoxError;
    type Future = Ready<Result<String, BoxError>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), BoxError>> {
        Poll::Ready(if self.0.starts_with("broken") { Err(self.0.clone().into()) } else { Ok(()) })
    }

    fn call(&mut self, _: u64) -> Self::Future {
        self.1.fetch_add(1, SeqCst);
        ready(if self.0.starts_with("dead") {
            Err(self.0.clone().into())
        } else {
            Ok(self.0.clone())
        })
    }
}

fn over(names: &[&str]) -> (Balancer<Backend, u64, SimdRing>, SimdRing, Arc<AtomicUsize>) {
    let (ring, calls) = (SimdRing::new(names).unwrap(), Arc::new(AtomicUsize::new(0)));
    let pool = Pool::bounded(ring.clone(), 1.25, |node| Backend(node.name().into(), calls.clone()))
        .unwrap();
    (Balancer::new(pool, |id: &u64| *id), ring, calls)
}

#[tokio::test]
async fn a_request_goes_to_the_first_node_of_its_order_that_answers() {
    let (balancer, ring, calls) = over(&["a", "b", "dead-1", "dead-2", "broken"]);
    let retrying = balancer.clone().with_retries(5, |id| (id % 2 == 0).then_some(*id));
    let once_more = balancer.clone().with_retries(1, |id| Some(*id));
    for id in 0..200 {
        let order = ring
            .preference(key(id))
            .map(|index| ring.members()[index].name())
            .filter(|name| *name != "broken");
        let order: Vec<&str> = order.collect();
        let failures = order.iter().take_while(|name| name.starts_with("dead")).count();
        for (balancer, retries) in
            [(&balancer, 0), (&once_more, 1), (&retrying, if id % 2 == 0 { 5 } else { 0 })]
        {
            calls.store(0, SeqCst);
            let answer = tokio::spawn(balancer.clone().oneshot(id)).await.unwrap();
            assert_eq!(
                (answer.is_ok(), calls.load(SeqCst)),
                (failures <= retries, 1 + failures.min(retries))
            );
            assert_eq!(
                answer.unwrap_or_else(|error| error.to_string()),
                order[failures.min(retries)]
            );
        }
    }
    assert!(ring.members().iter().all(|node| balancer.pool().load(node.name()) == Some(0)));
}

#[tokio::test]
async fn with_no_node_left_a_request_fails_with_the_reason() {
    let (balancer, ..) = over(&["dead"]);
    let balancer = balancer.with_retries(9, |id| Some(*id));
    assert_eq!(balancer.clone().oneshot(1).await.unwrap_err().to_string(), "dead");
    balancer.pool().mark_down("dead").unwrap();
    assert_eq!(balancer.oneshot(1).await.unwrap_err().downcast_ref(), Some(&Error::NoNode));
}

#[tokio::test(start_paused = true)]
async fn a_hot_key_spills_and_the_balancer_waits_when_every_node_is_full() {
    let stuck = |_: &Node| {
        ConcurrencyLimit::new(service_fn(|_: &str| pending::<Result<(), BoxError>>()), 2)
    };
    let pool = Pool::bounded(SimdRing::new(["a", "b", "c"]).unwrap(), 1.0, stuck).unwrap();
    let (mut balancer, mut held) =
        (Balancer::new(pool.clone(), |text: &&str| key(text)), Vec::new());
    while held.len() < 99 && balancer.ready().now_or_never().is_some() {
        held.push(balancer.call("hot"));
    }
    assert_eq!(["a", "b", "c"].map(|name| pool.load(name)), [Some(2); 3]);
    assert!(timeout(Duration::from_secs(1), balancer.ready()).await.is_err());

    held.pop();
    assert!(
        balancer.ready().now_or_never().is_some(),
        "a request that is dropped makes room at once"
    );
    held.push(balancer.call("hot"));
    let waiter = tokio::spawn(balancer.ready_oneshot());
    sleep(Duration::from_secs(1)).await;
    assert!(!waiter.is_finished());
    pool.set_members(["a", "b", "c", "d"], stuck).unwrap();
    assert!(timeout(Duration::from_secs(1), waiter).await.is_ok(), "a newcomer makes room too");
}

#[tokio::test]
async fn a_node_that_fails_does_not_turn_off_backpressure() {
    let limited =
        |node: &Node| ConcurrencyLimit::new(Backend(node.name().into(), Arc::default()), 2);
    let pool = Pool::new(SimdRing::new(["a", "broken"]).unwrap(), limited);
    let balancer = Balancer::new(pool, |id: &u64| *id);
    let mut holders = vec![balancer.clone(); 9];
    holders.retain_mut(|holder| holder.ready().now_or_never().is_some());
    assert_eq!(holders.len(), 2);
    let (only_broken, ..) = over(&["broken"]);
    assert_eq!(only_broken.oneshot(1).await.unwrap_err().to_string(), "broken");
}

#[tokio::test(start_paused = true)]
async fn a_request_waits_for_its_own_node() {
    let slow = |_: &Node| {
        ConcurrencyLimit::new(
            service_fn(|()| sleep(Duration::from_secs(1)).map(Ok::<_, BoxError>)),
            1,
        )
    };
    let balancer = Balancer::new(Pool::new(SimdRing::new(["a", "b"]).unwrap(), slow), |()| 7);
    let start = tokio::time::Instant::now();
    let answers =
        futures_util::future::join_all((0..3).map(|_| balancer.clone().oneshot(()))).await;
    assert!(answers.iter().all(Result::is_ok) && start.elapsed().as_secs() == 3);
}

#[tokio::test(start_paused = true)]
async fn discovery_inserts_replaces_and_removes_and_ends_with_the_balancer() {
    let ((changes, mut receiver), (faults, mut reported)) =
        (mpsc::unbounded_channel(), mpsc::unbounded_channel());
    let discover = stream::poll_fn(move |context| receiver.poll_recv(context));
    let report = move |error: BoxError| faults.send(error.to_string()).unwrap();
    let balancer = Balancer::discover(
        discover,
        RendezvousTable::new([""; 0]).unwrap(),
        Some(1.25),
        |id: &u64| *id,
        report,
    )
    .unwrap();
    let address = |port: u16| SocketAddr::from(([127, 0, 0, 1], port));
    let insert = |port: u16, name: &str| {
        changes
            .send(Ok(Change::Insert(address(port), Backend(name.into(), Arc::default()))))
            .unwrap()
    };
    let answers = async || {
        sleep(Duration::from_millis(1)).await;
        let all =
            futures_util::future::try_join_all((0..300).map(|id| balancer.clone().oneshot(id)))
                .await;
        all.unwrap().into_iter().collect::<HashSet<_>>()
    };

    let early = tokio::spawn(balancer.clone().oneshot(1));
    sleep(Duration::from_secs(1)).await;
    (0..300).for_each(|port| insert(port % 2, "old"));
    assert_eq!(
        (early.await.unwrap().unwrap().as_str(), balancer.pool().epoch().number()),
        ("old", 1)
    );
    insert(1, "new");
    changes.send(Err("lost")).unwrap();
    assert_eq!(
        (answers().await, reported.recv().await),
        (["old".into(), "new".into()].into(), Some("lost".into()))
    );
    changes.send(Ok(Change::Remove(address(0)))).unwrap();
    assert_eq!(answers().await, ["new".into()].into());
    drop(balancer);
    timeout(Duration::from_secs(1), changes.closed()).await.unwrap();
}

/// A balancer over nodes that each take one request at a time, and answer after a second.
fn one_at_a_time(
    names: &[&str],
) -> Balancer<
    impl Service<u64, Response = (), Error = BoxError, Future: Send> + Clone + Send + Sync + use<>,
    u64,
    SimdRing,
> {
    let slow = |_: &Node| {
        ConcurrencyLimit::new(
            service_fn(|_: u64| sleep(Duration::from_secs(1)).map(Ok::<_, BoxError>)),
            1,
        )
    };
    Balancer::new(Pool::new(SimdRing::new(names).unwrap(), slow), |id: &u64| *id)
}

#[tokio::test(start_paused = true)]
async fn one_response_admits_one_waiting_caller() {
    let (balancer, admitted) = (one_at_a_time(&["a"]), Arc::new(AtomicUsize::new(0)));
    for id in 0..200 {
        let (mut balancer, admitted) = (balancer.clone(), admitted.clone());
        tokio::spawn(async move {
            balancer.ready().await?;
            admitted.fetch_add(1, SeqCst);
            tokio::task::yield_now().await;
            balancer.call(id).await
        });
    }
    // Each is admitted when the last response comes, and not at the next look for room.
    sleep(Duration::from_millis(1)).await;
    for responses in 0..5 {
        assert_eq!(admitted.load(SeqCst), responses + 1);
        sleep(Duration::from_secs(1)).await;
    }
}

/// Callers give up at any point, and keep their handles, as connections do.
#[tokio::test(start_paused = true)]
async fn cancelled_calls_leave_every_node_free() {
    for seed in 0..40_u64 {
        let balancer = one_at_a_time(&["a", "b", "c"][..1 + seed as usize % 3]);
        let caller = async |id: u64| {
            let (mut handle, draw) =
                (balancer.clone(), ringlab::KeyHash::XXH3.hash(key((seed, id)).as_ref()));
            sleep(Duration::from_millis(draw % 2000)).await;
            let request = async { handle.ready().await?.call(draw).await };
            _ = timeout(Duration::from_millis((draw >> 32) % 2500), request).await;
            handle
        };
        let _handles = futures_util::future::join_all((0..12).map(caller)).await;
        for id in 0..20 {
            let answer = timeout(Duration::from_millis(1001), balancer.clone().oneshot(id)).await;
            assert!(answer.is_ok(), "seed {seed}: a node is still held");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_removal_during_a_migration_stops_requests_at_once_and_is_made_when_it_ends() {
    let (changes, mut receiver) = mpsc::unbounded_channel::<Result<_, BoxError>>();
    let discover = stream::poll_fn(move |context| receiver.poll_recv(context));
    let empty = SimdRing::new([""; 0]).unwrap();
    let balancer =
        Balancer::discover(discover, empty, None, |id: &u64| *id, |error| panic!("{error}"))
            .unwrap();
    let (pool, backend) = (balancer.pool(), |name: &str| Backend(name.into(), Arc::default()));
    let answers = async |sent: Vec<Change<&'static str, Backend>>| {
        sent.into_iter().for_each(|change| changes.send(Ok(change)).unwrap());
        sleep(Duration::from_millis(200)).await;
        let all =
            futures_util::future::try_join_all((0..300).map(|id| balancer.clone().oneshot(id)))
                .await;
        Vec::from_iter(std::collections::BTreeSet::from_iter(all.unwrap())).join(" ")
    };
    let insert = |name: &'static str| Change::Insert(name, backend(name));
    assert_eq!(answers(vec![insert("a"), insert("b"), insert("c")]).await, "a b c");
    let epoch = pool.migrate(["a", "b", "c", "d"], |node| backend(node.name())).unwrap();
    assert_eq!(
        answers(vec![insert("d"), Change::Remove("a"), Change::Remove("b"), insert("e")]).await,
        "c d"
    );
    assert_eq!(answers(vec![Change::Insert("b", backend("b2"))]).await, "b2 c d");
    pool.finish_migration(epoch).unwrap();
    assert_eq!((answers(vec![]).await, pool.epoch().members().len()), ("b2 c d e".into(), 4));
    assert_eq!(answers(vec![insert("a")]).await, "a b2 c d e");
}
