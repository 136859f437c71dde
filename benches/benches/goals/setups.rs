//! What the goals time besides bare schemes: clusters with zones, weights and outages, and the policies.

use std::sync::{Arc, Mutex, PoisonError};

use ringlab::internal::Visitor;
use ringlab::policy::{BoundedLoads, Health, HotKeys, Regions, Replica};
use ringlab::{Error, Node, Placement, Pool, Scheme, SimdRing};
use ringlab_harness::measure::{self, Case, Implementation, Key, TimedCode, independent};

/// A kind of cluster. Zones and weights are dealt to the nodes in turn.
#[derive(Clone, Copy)]
pub(super) struct Cluster {
    pub(super) name: &'static str,
    pub(super) zones: usize,
    pub(super) weights: &'static [f64],
    pub(super) is_down: fn(usize) -> bool,
}

impl Cluster {
    fn describe(self, nodes: &[Node]) -> Vec<Node> {
        let described = nodes.iter().zip(self.weights.iter().cycle()).zip((0..self.zones).cycle());
        let described =
            described.map(|((node, &weight), zone)| (node.clone().with_weight(weight), zone));
        described.map(|(node, zone)| node.with_zone(zone.to_string())).collect()
    }

    fn down_names(self, nodes: &[Node]) -> impl Iterator<Item = &str> {
        (0..nodes.len())
            .filter(move |&index| (self.is_down)(index))
            .map(|index| nodes[index].name())
    }

    /// A scheme on this cluster with every node up.
    pub(super) fn healthy(self, scheme: &str) -> anyhow::Result<Implementation> {
        let zones = if self.zones > 1 { format!(", {} zones", self.zones) } else { String::new() };
        let weights = if self.weights.len() > 1 {
            format!(", weights {:?}", self.weights)
        } else {
            String::new()
        };
        let name = format!("{scheme}, all up{zones}{weights}");
        let bare = ringlab_benches::named(scheme)?;
        Ok(Implementation::timed(&name, move |nodes| bare.prepare(&self.describe(nodes))))
    }

    /// A scheme under `Health`, with this cluster's nodes marked down.
    pub(super) fn in_outage(self, scheme: &str) -> anyhow::Result<Implementation> {
        let (name, scheme) =
            (format!("{scheme} under Health, {}", self.name), scheme.parse::<Scheme>()?);
        Ok(Implementation::timed(
            &name,
            move |nodes| Ok(scheme.visit(self.describe(nodes), self)??),
        ))
    }

    /// Each way to pick from a pool of a scheme on this cluster, from the cheapest.
    pub(super) fn pools<P>(
        self,
        scheme: &str,
        build: fn(Vec<Node>) -> Result<P, Error>,
    ) -> [Implementation; 4]
    where
        P: Placement + Send + Sync + 'static,
    {
        let way = |way: &str, factor: Option<f64>, run: fn(&Pool<usize, P>, &[Key]) -> u64| {
            let name = format!("pool of {scheme}, {}, {way}", self.name);
            Implementation::timed(&name, move |nodes| {
                let (bare, value) = (build(self.describe(nodes))?, |node: &Node| node.name().len());
                let bytes = bare.heap_bytes();
                let pool = match factor {
                    Some(factor) => Pool::bounded(bare, factor, value)?,
                    None => Pool::new(bare, value),
                };
                pool.mark_all_down(self.down_names(nodes))?;
                Ok(Case::new(TimedCode::looping(move |keys| run(&pool, keys)), bytes))
            })
        };
        let pick = |pool: &Pool<usize, P>, keys: &[Key]| {
            independent(keys, |key| pool.pick(key).map_or(0, |pick| *pick))
        };
        [
            way("Picker::get", None, |pool, keys| {
                let mut picker = pool.picker();
                independent(keys, |key| picker.get(key).map_or(0, |value| *value))
            }),
            way("Picker::pick", None, |pool, keys| {
                let mut picker = pool.picker();
                independent(keys, |key| picker.pick(key).map_or(0, |pick| *pick))
            }),
            way("Pool::pick", None, pick),
            way("a bounded Pool::pick", Some(1.25), pick),
        ]
    }

    /// A scheme under `Health`, where each key's owner is marked down and then up.
    pub(super) fn marking(self, scheme: &'static str) -> Implementation {
        let name = format!("{scheme}, {}, a mark down and up", self.name);
        Implementation::timed(&name, move |nodes| {
            let health = Health::new(scheme.parse::<Scheme>()?.build(self.describe(nodes))?);
            Ok(for_each_key(0, move |key| {
                let name = health.locate(key)?.name();
                health.mark_down(name).and_then(|()| health.mark_up(name)).ok().map(|()| 1)
            }))
        })
    }
}

impl Visitor for Cluster {
    type Output = Result<Case, Error>;

    fn visit<P: Placement + Send + Sync + 'static>(self, placement: P) -> Self::Output {
        let health = Health::new(placement);
        health.mark_all_down(self.down_names(health.members()))?;
        Ok(Case::of(health))
    }
}

/// A loop over the keys, for a structure of this many bytes.
fn for_each_key(
    bytes: usize,
    answer: impl Fn(&[u8]) -> Option<usize> + Send + Sync + 'static,
) -> Case {
    Case::new(
        TimedCode::looping(move |keys| independent(keys, |key| answer(key).unwrap_or(0))),
        bytes,
    )
}

/// The policies that have no target, each over `simd-ring`.
pub(super) fn policies() -> [Implementation; 5] {
    let policy = |name: &'static str, case: fn(usize, SimdRing) -> Result<Case, Error>| {
        Implementation::timed(&format!("policy: {name}"), move |nodes| {
            let regional = nodes.iter().zip(["eu", "us", "ap"].iter().cycle());
            let regional = regional.map(|(node, region)| node.clone().with_region(region));
            let ring = SimdRing::new(if name.contains("regions") {
                regional.collect()
            } else {
                nodes.to_vec()
            })?;
            Ok(case(ring.heap_bytes(), ring)?)
        })
    };
    [
        policy("none, but an Arc cloned", |bytes, ring| {
            let values = Vec::from_iter((0..ring.members().len()).map(Arc::new));
            Ok(for_each_key(bytes, move |key| Some(*Arc::clone(&values[ring.index_of(key)?]))))
        }),
        policy("bounded loads, a slot taken and dropped", |bytes, ring| {
            let bounded = BoundedLoads::new(ring);
            Ok(for_each_key(bytes, move |key| Some(bounded.acquire(key)?.index())))
        }),
        policy("hot keys, none hot", |bytes, ring| {
            let hot = Mutex::new(HotKeys::default());
            let run = move |keys: &[Key]| {
                let mut hot = hot.lock().unwrap_or_else(PoisonError::into_inner);
                independent(keys, |key| hot.route(&ring, key).unwrap_or(0))
            };
            Ok(Case::new(TimedCode::looping(run), bytes))
        }),
        policy("sloppy quorum of 3", |bytes, ring| {
            let health = Health::new(ring);
            Ok(for_each_key(bytes, move |key| {
                let copies = &mut [Replica::default(); 3];
                Some(health.sloppy_quorum(key, copies).iter().map(|copy| copy.index).sum())
            }))
        }),
        policy("regions, the local replica of 5", |bytes, ring| {
            let (health, regions) =
                (Health::new(ring), Regions::new([("eu", 2), ("us", 2), ("ap", 1)])?);
            Ok(for_each_key(bytes, move |key| regions.route(&health, key, "us")))
        }),
    ]
}

/// An implementation that was built on another number of nodes, and was then changed one node at a time.
pub(super) fn resized(name: &str, from: usize) -> anyhow::Result<Implementation> {
    let bare = ringlab_benches::named(name)?;
    Ok(Implementation::timed(&format!("{name}, resized from {from} nodes"), move |nodes| {
        let first = measure::nodes(from);
        let mut case = bare.prepare(&first)?;
        if let TimedCode::Changing(code, _) = case.code() {
            nodes.iter().skip(from).try_for_each(|node| code.add(node.clone()))?;
            // A stride that shares no factor with a power of ten scatters the leavers.
            (nodes.len()..from).try_for_each(|turn| code.remove(&first[turn * 617 % from]))?;
        }
        // A fresh case has the size that decides how long the caches are warmed.
        let mut fresh = bare.prepare(nodes)?;
        std::mem::swap(fresh.code(), case.code());
        Ok(fresh)
    }))
}
