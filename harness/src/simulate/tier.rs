//! One run's cache tier: a router with its policy, and an LRU cache on each node.

use std::collections::VecDeque;

use lru::LruCache;
use ringlab::analysis::sample_keys;
use ringlab::policy::{BoundedLoads, Slot};
use ringlab::{AnyPlacement, Change, Node, Placement};
use xxhash_rust::xxh3::xxh3_64;

use super::scenario::{Action, Policy, Run, Scenario};

struct Server {
    /// By the hash of a key. It grows as it fills, so a large capacity costs nothing at the start.
    cache: LruCache<u64, ()>,
    capacity: usize,
    /// Requests in this window.
    served: u64,
}

impl Server {
    fn store(&mut self, id: u64) {
        self.cache.put(id, ());
        if self.cache.len() > self.capacity {
            self.cache.pop_lru();
        }
    }
}

pub(super) struct Tier {
    /// Every policy goes through its `Health`; only `Bounded` takes slots.
    router: BoundedLoads<AnyPlacement>,
    run: Run,
    cache: u64,
    servers: Vec<Server>,
    in_flight: VecDeque<Slot>,
    requests: u64,
    hits: u64,
}

impl Tier {
    pub(super) fn new(scenario: &Scenario, run: &Run) -> anyhow::Result<Self> {
        let placement = run.scheme.build(scenario.nodes.iter().map(|node| seen_by(run, node)))?;
        let factor = if let Policy::Bounded(factor, _) = run.policy { factor } else { 1.0 };
        let mut tier = Self {
            router: BoundedLoads::with_factor(placement, factor)?,
            run: run.clone(),
            cache: scenario.cache,
            servers: Vec::new(),
            in_flight: VecDeque::new(),
            requests: 0,
            hits: 0,
        };
        scenario.nodes.iter().for_each(|node| tier.add_server(node));
        Ok(tier)
    }

    fn add_server(&mut self, node: &Node) {
        let capacity = (self.cache as f64 * node.weight()) as usize;
        self.servers.push(Server { cache: LruCache::unbounded(), capacity, served: 0 });
    }

    /// A request that no node can serve is a miss.
    pub(super) fn request(&mut self, key: &[u8]) {
        self.requests += 1;
        let Some(index) = self.route(key) else { return };
        let (server, id) = (&mut self.servers[index], xxh3_64(key));
        server.served += 1;
        let mut hit = server.cache.promote(&id);
        if !hit {
            server.store(id);
        }
        // Any copy spares the origin, and each request keeps them all fresh and complete.
        if let Policy::Replicate(copies) = self.run.policy {
            for index in self.router.health().preference(key).take(copies).skip(1) {
                let server = &mut self.servers[index];
                if server.cache.promote(&id) { hit = true } else { server.store(id) }
            }
        }
        self.hits += u64::from(hit);
    }

    fn route(&mut self, key: &[u8]) -> Option<usize> {
        match &mut self.run.policy {
            Policy::Plain | Policy::Replicate(_) => self.router.health().index_of(key),
            Policy::Spread(hot) => hot.route(self.router.health(), key),
            Policy::Bounded(_, most) => {
                if self.in_flight.len() == *most {
                    self.in_flight.pop_front();
                }
                self.in_flight.push_back(self.router.acquire(key)?);
                self.in_flight.back().map(Slot::index)
            }
        }
    }

    pub(super) fn apply(&mut self, action: &Action) -> anyhow::Result<()> {
        match action {
            Action::Join(nodes) => {
                for node in nodes {
                    self.router.apply(&Change::Insert(seen_by(&self.run, node)))?;
                    self.add_server(node);
                }
            }
            Action::Leave(names) => {
                for name in names {
                    self.servers.swap_remove(self.router.apply(&Change::Remove(name.clone()))?);
                }
            }
            Action::Fail(names) => {
                for name in names {
                    self.router.health().mark_down(name)?;
                    let index = self.router.health().members().index_of(name);
                    index.into_iter().for_each(|index| self.servers[index].cache.clear());
                }
            }
            Action::Recover(names) => {
                names.iter().try_for_each(|name| self.router.health().mark_up(name))?
            }
            Action::Viral(_) => {}
        }
        Ok(())
    }

    /// A digest of the owner's name, for each of some sample keys.
    pub(super) fn owners(&self, samples: usize) -> Vec<u64> {
        let name = |key| self.router.health().locate(key).map_or("", Node::name);
        sample_keys(samples).map(|key| xxh3_64(name(key).as_bytes())).collect()
    }

    /// Ends a window. Returns its hit rate, and the busiest node's requests over its fair share.
    pub(super) fn close_window(&mut self) -> [f64; 2] {
        let weights: Vec<f64> = (0..self.servers.len())
            .map(|index| self.router.health().effective_weight(index))
            .collect();
        let (whole, requests) =
            (weights.iter().sum::<f64>(), std::mem::take(&mut self.requests).max(1) as f64);
        let loads = self.servers.iter_mut().zip(&weights).map(|(server, &weight)| {
            let served = std::mem::take(&mut server.served) as f64;
            if weight > 0.0 { served / requests * whole / weight } else { 0.0 }
        });
        [std::mem::take(&mut self.hits) as f64 / requests, loads.fold(0.0, f64::max)]
    }
}

fn seen_by(run: &Run, node: &Node) -> Node {
    if run.ignore_zones { node.clone().with_zone("").with_region("") } else { node.clone() }
}
