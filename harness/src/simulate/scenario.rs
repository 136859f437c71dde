//! A scenario that has been checked, and the requests that it generates.

use std::io::Write;

use anyhow::ensure;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::Zipf;
use ringlab::Node;
use ringlab::policy::HotKeys;

use ringlab::Scheme;

/// Nodes, traffic, a timeline, and the schemes and policies to compare on them.
#[derive(Clone, Debug)]
pub struct Scenario {
    /// Where requests come from.
    pub traffic: Traffic,
    pub(super) title: String,
    pub(super) seed: u64,
    /// Requests that are played before the timeline starts, and not charted.
    pub(super) warm_up: u64,
    /// Requests in the timeline.
    pub(super) requests: u64,
    /// Keys that a node of weight 1 can hold.
    pub(super) cache: u64,
    pub(super) nodes: Vec<Node>,
    pub(super) runs: Vec<Run>,
    /// In order of time.
    pub(super) events: Vec<Event>,
}

/// Where requests come from.
#[derive(Clone, Debug)]
pub enum Traffic {
    /// This many keys, whose popularity falls with this power of their rank.
    Zipf(u64, f64),
    /// A keys file, at this path from the scenario's folder.
    Trace(String),
}

#[derive(Clone, Debug)]
pub(super) struct Run {
    pub(super) line: usize,
    pub(super) name: String,
    pub(super) scheme: Scheme,
    pub(super) policy: Policy,
    pub(super) ignore_zones: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Policy {
    Plain,
    /// The factor, and the requests that are in flight at once.
    Bounded(f64, usize),
    Spread(HotKeys),
    /// The nodes that keep a copy of each key.
    Replicate(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Event {
    pub(super) line: usize,
    /// Requests since the timeline started.
    pub(super) at: u64,
    pub(super) label: String,
    pub(super) action: Action,
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Join(Vec<Node>),
    Leave(Vec<String>),
    Fail(Vec<String>),
    Recover(Vec<String>),
    /// The fraction of the requests that go to one key from now on.
    Viral(f64),
}

impl Scenario {
    /// The scheme of each run.
    pub fn schemes(&self) -> impl Iterator<Item = &Scheme> {
        self.runs.iter().map(|run| &run.scheme)
    }

    /// The nodes at the start, and those that join.
    pub fn nodes(&self) -> impl Iterator<Item = &Node> {
        let joining = self.events.iter().flat_map(|event| match &event.action {
            Action::Join(nodes) => &nodes[..],
            _ => &[],
        });
        self.nodes.iter().chain(joining)
    }

    /// All the requests that it plays, the warm-up included.
    pub fn length(&self) -> u64 {
        self.warm_up + self.requests
    }

    /// Fits the timeline to a trace of this many keys.
    pub fn fit_to_trace(&mut self, keys: u64) -> anyhow::Result<()> {
        let warm_up = self.warm_up;
        ensure!(
            keys > warm_up,
            "the trace has {keys} keys, which leaves none after a warm_up of {warm_up}"
        );
        self.requests = self.requests.min(keys - warm_up);
        self.check_times()
    }

    pub(super) fn check_times(&self) -> anyhow::Result<()> {
        let late = self.events.iter().find(|event| event.at >= self.requests);
        late.map_or(Ok(()), |Event { line, at, .. }| {
            anyhow::bail!("line {line}: at = {at} is past the last of {} requests", self.requests)
        })
    }

    /// Calls `each` with successive blocks of Zipf traffic. A trace is the caller's to read.
    pub fn generate(
        &self,
        mut each: impl FnMut(&[&[u8]]) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        const BLOCK: u64 = 1 << 14;
        let Traffic::Zipf(keys, exponent) = self.traffic else { return Ok(()) };
        let (ranks, mut random) =
            (Zipf::new(keys as f64, exponent)?, Xoshiro256PlusPlus::seed_from_u64(self.seed));
        let mut text = Vec::new();
        for start in (0..self.length()).step_by(BLOCK as usize) {
            text.clear();
            for _ in 0..BLOCK.min(self.length() - start) {
                writeln!(text, "key-{}", random.sample(ranks) as u64)?;
            }
            each(&text[..text.len() - 1].split(|&byte| byte == b'\n').collect::<Vec<_>>())?;
        }
        Ok(())
    }
}
