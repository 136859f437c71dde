//! What each routing policy adds to a bare lookup, on `simd-ring` unless its name says otherwise.
//!
//! A pool's pick misses its goal: a guard that can cross threads costs two locked instructions, and the
//! epoch, health and value come on top. A live handle can miss its goal with a change every 2 ms, since
//! each change is a new 1.25 MB ring that the readers must fetch from the writer's core.

use std::cell::RefCell;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use ringlab::policy::{BoundedLoads, Health, HotKeys, Live, Regions, Replica};
use ringlab::{Node, Placement, Pool, RendezvousTable, Scheme, SimdRing};
use ringlab_harness::measure::{self, Case, Key, Op, TimedCode, independent};
use ringlab_harness::results::Target::{self, Shown, Within};

use super::{Goals, Side};

const NODES: usize = 1000;

fn side(
    name: &str,
    op: Op,
    bytes: usize,
    run: impl Fn(&[Key]) -> u64 + Send + Sync + 'static,
) -> Side {
    let case = Case::new(TimedCode::looping(run), bytes);
    (name.to_owned(), case, op)
}

fn through(live: Live<SimdRing>) -> impl Fn(&[Key]) -> u64 {
    move |keys| {
        let reader = RefCell::new(live.reader());
        independent(keys, |key| reader.borrow_mut().view().placement().index_of(key).unwrap_or(0))
    }
}

impl Goals<'_> {
    pub(super) fn policies(&mut self) -> anyhow::Result<()> {
        let ring = SimdRing::new(measure::nodes(NODES))?;
        let health = |down: usize| {
            let pool = Health::new(ring.clone());
            ring.members()[..down]
                .iter()
                .try_for_each(|node| pool.mark_down(node.name()))
                .map(|()| pool)
        };
        for (name, down, target) in
            [("health, all up", 0, Within(1.3)), ("health, a tenth down", NODES / 10, Shown)]
        {
            let pool = health(down)?;
            self.overhead(name, target, &ring, move |keys| {
                independent(keys, |key| pool.index_of(key).unwrap_or(0))
            })?;
        }
        self.overhead("live handle", Within(1.5), &ring, through(Live::new(0, ring.clone())))?;
        [20, 2].into_iter().try_for_each(|pause| self.live_while_changing(&ring, pause))?;

        self.pool("simd-ring", &ring)?;
        self.pool("rendezvous-table", &RendezvousTable::new(measure::nodes(NODES))?)?;
        self.pool(
            "any scheme",
            &"rendezvous-table".parse::<Scheme>()?.build(measure::nodes(NODES))?,
        )?;

        let bounded = BoundedLoads::new(ring.clone());
        self.overhead("bounded loads, a slot taken and dropped", Shown, &ring, move |keys| {
            independent(keys, |key| bounded.acquire(key).map_or(0, |slot| slot.index()))
        })?;
        let (hot, placement) = (Mutex::new(HotKeys::default()), ring.clone());
        self.overhead("hot keys, none hot", Shown, &ring, move |keys| {
            let hot = RefCell::new(hot.lock().unwrap_or_else(PoisonError::into_inner));
            independent(keys, |key| hot.borrow_mut().route(&placement, key).unwrap_or(0))
        })?;
        let pool = health(0)?;
        self.overhead("sloppy quorum of 3", Shown, &ring, move |keys| {
            independent(keys, |key| {
                pool.sloppy_quorum(key, &mut [Replica::default(); 3])
                    .iter()
                    .map(|at| at.index)
                    .sum()
            })
        })?;
        let regional = ring.members().iter().zip(["eu", "us", "ap"].iter().cycle());
        let pool = Health::new(SimdRing::new(
            regional.map(|(node, region)| node.clone().with_region(region)),
        )?);
        let regions = Regions::new([("eu", 2), ("us", 2), ("ap", 1)])?;
        self.overhead("regions, the local replica of 5", Shown, &ring, move |keys| {
            independent(keys, |key| regions.route(&pool, key, "us").unwrap_or(0))
        })
    }

    /// Each way to pick from a pool of a scheme, against that scheme's bare lookup.
    fn pool<P>(&mut self, scheme: &str, bare: &P) -> anyhow::Result<()>
    where
        P: Placement + Clone + Send + Sync + 'static,
    {
        let value = |node: &Node| node.name().len();
        let pool = Pool::new(bare.clone(), value);
        let name = |way: &str| format!("pool of {scheme}, {way}");
        let handle = pool.clone();
        self.overhead(&name("a picker's borrowed value"), Within(2.0), bare, move |keys| {
            let picker = RefCell::new(handle.picker());
            independent(keys, |key| picker.borrow_mut().get(key).map_or(0, |value| *value))
        })?;
        let handle = pool.clone();
        self.overhead(&name("a picker's pick"), Within(2.0), bare, move |keys| {
            let picker = RefCell::new(handle.picker());
            independent(keys, |key| picker.borrow_mut().pick(key).map_or(0, |pick| *pick))
        })?;
        let (placement, values) =
            (bare.clone(), Vec::from_iter(bare.members().iter().map(value).map(Arc::new)));
        self.overhead(&name("no pool but an Arc cloned"), Shown, bare, move |keys| {
            independent(keys, |key| *Arc::clone(&values[placement.index_of(key).unwrap_or(0)]))
        })?;
        let bounded = Pool::bounded(bare.clone(), 1.25, value)?;
        for (way, target, pool) in
            [("a pick", Within(2.0), pool), ("a bounded pick", Shown, bounded)]
        {
            self.overhead(&name(way), target, bare, move |keys| {
                independent(keys, |key| pool.pick(key).map_or(0, |pick| *pick))
            })?;
        }
        Ok(())
    }

    fn overhead(
        &mut self,
        name: &str,
        target: Target,
        ring: &(impl Placement + Clone + Send + Sync + 'static),
        run: impl Fn(&[Key]) -> u64 + Send + Sync + 'static,
    ) -> anyhow::Result<()> {
        let bare = ("a bare lookup".to_owned(), Case::of(ring.clone()), Op::Lookup);
        self.race(format!("{name}, 1,000 nodes"), target, |_| {
            Ok(vec![side("", Op::Lookup, ring.heap_bytes(), run), bare])
        })
    }

    /// The writer runs beside both sides, so that the cores it takes count against neither. Its
    /// changes come faster than a slice ends, so the readers of the handle meet a new ring in each.
    fn live_while_changing(&mut self, ring: &SimdRing, pause: u64) -> anyhow::Result<()> {
        let (live, (stop, stopped)) = (Live::new(0, ring.clone()), mpsc::channel::<()>());
        let handle = live.clone();
        let writer = thread::spawn(move || -> Result<(), ringlab::Error> {
            while stopped.recv_timeout(Duration::from_millis(pause))
                == Err(RecvTimeoutError::Timeout)
            {
                let view = handle.view();
                let mut next = view.placement().clone();
                next.remove("visitor").or_else(|_| next.insert(Node::new("visitor")))?;
                handle.publish(view.epoch() + 1, next)?;
            }
            Ok(())
        });
        let bare = Arc::new(ring.clone());
        let raced = self.race(
            format!("live handle, 2 readers and a change every {pause} ms"),
            Within(1.5),
            |_| {
                let bare =
                    move |keys: &[Key]| independent(keys, |key| bare.index_of(key).unwrap_or(0));
                Ok(vec![
                    side("", Op::TwoThreads, 0, through(live)),
                    side("bare lookups on 2 threads", Op::TwoThreads, 0, bare),
                ])
            },
        );
        drop(stop);
        writer.join().map_err(|_| anyhow::anyhow!("the writer panicked"))??;
        raced
    }
}
