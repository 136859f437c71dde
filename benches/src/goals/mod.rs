//! The project's goals for speed and memory, each as a race of its own.

mod outages;
mod policies;
mod replicas;
mod show;
mod tables;

pub use show::table;

use std::time::Duration;

use anyhow::Context;
use ringlab::{Node, Placement, SimdRing};
use ringlab_harness::measure::{self, Case, Implementation, Op, Pace, TimedCode, mixed, race};
use ringlab_harness::results::Target::{self, BytesAPoint, Faster, Within};
use ringlab_harness::results::{Goal, Interval};
use ringlab_harness::text;

const PACE: Pace = Pace {
    slice: Duration::from_micros(500),
    warm_up: Duration::from_millis(40),
    patience: Duration::from_secs(1),
};

/// A goal against it counts the faster of its two rings.
const PINGORA: &[&str] = &["pingora-ketama", "pingora-v2"];

// What limits the goals that can fall short:
// - `simd-ring` lookups and batches: without AVX-512 they are near their goals. Up to 100 nodes the hash is
//   over half of the time, and from 1,000 the ring outgrows the core's own cache.
// - `maglev` lookup: most of it is the hash, which both sides pay. Given xxh3, the other crate differs by one
//   division, so the goal is met only where division is slow.
// - `maglev` build: each slot ends a search on a branch that cannot be predicted. Our cost is the same at
//   100 nodes as at 1,000, where the other crate's is ten times higher.
// - `jump` lookup: it is the same chain of divisions as the other crate's, so the two tie.
// - `jumpback` and `anchor`: to match hash4j, each draw is a SplitMix64 of two multiplications, and at 100
//   nodes every key pays for two draws to avoid a branch. `anchorhash` draws with FNV as it is built here,
//   since its CRC instruction needs a target flag.
// - `rendezvous` with mixed weights: each weight has its own vectors and its own reduction.

/// Ours and its operation, theirs and its operation, and the target at each size.
type Row = (&'static str, Op, &'static [&'static str], Op, &'static [(usize, Target)]);

#[rustfmt::skip]
const ROWS: &[Row] = &[
    ("simd-ring", Op::Lookup, PINGORA, Op::Lookup,
        &[(10, Faster(4.0)), (100, Faster(5.0)), (1000, Faster(8.0)), (10_000, Faster(12.0))]),
    ("nginx", Op::Lookup, PINGORA, Op::Lookup, &[(10, Faster(2.5)), (100, Faster(3.3)), (1000, Faster(5.5))]),
    ("simd-ring", Op::HashBatch, &["sorted-ring"], Op::HashLookup, &[(1000, Faster(15.0))]),
    ("simd-ring", Op::Build, PINGORA, Op::Build, &[(1000, Faster(1.5))]),
    ("simd-ring", Op::Add, PINGORA, Op::Build, &[(1000, Faster(100.0))]),
    ("simd-ring", Op::Remove, PINGORA, Op::Build, &[(1000, Faster(100.0))]),
    ("simd-ring", Op::Replicas, &["simd-ring"], Op::Lookup, &[(1000, Within(5.0))]),
    ("maglev", Op::Lookup, &["maglev-crate"], Op::Lookup, &[(100, Faster(2.0))]),
    ("maglev", Op::Build, &["maglev-crate"], Op::Build, &[(100, Faster(30.0)), (1000, Faster(100.0))]),
    ("jump", Op::Lookup, &["jumpch"], Op::Lookup, &[(100, Faster(1.0)), (10_000, Faster(1.0))]),
    ("jump", Op::Batch, &["jumpch"], Op::Lookup, &[(100, Faster(2.0)), (10_000, Faster(2.0))]),
    ("jumpback", Op::Lookup, &["jumpch"], Op::Lookup, &[(100, Faster(3.0)), (10_000, Faster(4.0))]),
    ("jumpback", Op::Lookup, &["maglev"], Op::Lookup, &[(100, Target::Shown)]),
    ("rendezvous", Op::Lookup, &["hrw-hash"], Op::Lookup, &[(100, Faster(25.0))]),
    ("multi-probe", Op::Lookup, &["mpchash"], Op::Lookup, &[(1000, Faster(15.0))]),
    ("anchor", Op::Lookup, &["anchorhash"], Op::Lookup, &[(1000, Faster(1.0))]),
];

/// A name, and what is timed.
type Side = (String, Case, Op);

struct Goals<'a> {
    implementations: &'a [Implementation],
    filter: &'a str,
    measured: Vec<Goal>,
}

/// Measures the goals whose names hold `filter`.
pub fn measure(implementations: &[Implementation], filter: &str) -> anyhow::Result<Vec<Goal>> {
    let mut goals = Goals { implementations, filter, measured: Vec::new() };
    goals.tables()?;
    for &(ours, op, theirs, their_op, targets) in ROWS {
        for &(nodes, target) in targets {
            goals.race(format!("{ours} {op}, {} nodes", text::count(nodes)), target, |goals| {
                let theirs = theirs.iter().map(|name| goals.side(name, nodes, their_op));
                std::iter::once(goals.side(ours, nodes, op)).chain(theirs).collect()
            })?;
        }
    }
    goals.maglev_by_default()?;
    goals.rendezvous_weighted()?;
    goals.anchor_half_removed()?;
    goals.ring_memory()?;
    goals.ring_after_resizing()?;
    goals.policies()?;
    goals.outages()?;
    goals.replicas()?;
    Ok(goals.measured)
}

impl Goals<'_> {
    fn side(&self, name: &str, nodes: usize, op: Op) -> anyhow::Result<Side> {
        self.side_on(name, &measure::nodes(nodes), op)
    }

    /// `name` is an implementation, or a scheme with its options.
    fn side_on(&self, name: &str, nodes: &[Node], op: Op) -> anyhow::Result<Side> {
        let implementation = match self.implementations.iter().find(|at| at.name() == name) {
            Some(implementation) => implementation.clone(),
            None => Implementation::of(name.parse()?),
        };
        let case = implementation.prepare(nodes)?;
        Ok((format!("{name} {op}"), case, op))
    }

    /// Races the first side against the fastest of the others.
    fn race(
        &mut self,
        ours: String,
        target: Target,
        sides: impl FnOnce(&Self) -> anyhow::Result<Vec<Side>>,
    ) -> anyhow::Result<()> {
        if !ours.contains(self.filter) {
            return Ok(());
        }
        let mut sides = sides(self)?;
        let (count, pace) = match sides[0].2 {
            Op::TwoThreads => (31, Pace { slice: 24 * PACE.slice, ..PACE }),
            op if op.is_change() => (9, PACE),
            _ => (31, PACE),
        };
        let mut cases: Vec<_> = sides.iter_mut().map(|(_, case, op)| (case, *op)).collect();
        let rounds = race(&mut cases, count, pace);
        let median = |side: usize| {
            Interval::of_median(&rounds[side]).map_or(f64::INFINITY, |time| time.middle)
        };
        let fastest = (1..sides.len())
            .min_by(|&a, &b| median(a).total_cmp(&median(b)))
            .context("no rival")?;
        let (above, below) = if matches!(target, Faster(_)) { (fastest, 0) } else { (0, fastest) };
        let measured = Interval::of_ratio(&rounds[above], &rounds[below])
            .with_context(|| format!("{ours} did not run"))?;
        let (against, times) = (sides[fastest].0.clone(), Some([median(0), median(fastest)]));
        self.measured.push(Goal { ours, against, target, measured, times });
        Ok(())
    }

    fn count(&mut self, ours: String, against: &str, target: Target, figure: f64) {
        if ours.contains(self.filter) {
            let (against, measured) = (against.to_owned(), Interval::exact(figure));
            self.measured.push(Goal { ours, against, target, measured, times: None });
        }
    }

    fn maglev_by_default(&mut self) -> anyhow::Result<()> {
        self.race("maglev lookup, 100 nodes".to_owned(), Faster(2.0), |goals| {
            let theirs = crate::crates::maglev_by_default().prepare(&measure::nodes(100))?;
            let theirs = ("maglev-crate with its SipHash".to_owned(), theirs, Op::Lookup);
            Ok(vec![goals.side("maglev", 100, Op::Lookup)?, theirs])
        })
    }

    fn rendezvous_weighted(&mut self) -> anyhow::Result<()> {
        self.race("rendezvous lookup, 100 nodes, mixed weights".to_owned(), Within(2.0), |goals| {
            let (_, equal, op) = goals.side("rendezvous", 100, Op::Lookup)?;
            Ok(vec![
                goals.side_on("rendezvous", &mixed(100), op)?,
                ("equal weights".to_owned(), equal, op),
            ])
        })
    }

    fn anchor_half_removed(&mut self) -> anyhow::Result<()> {
        let nodes = measure::nodes(1000);
        self.race("anchor lookup, 1,000 nodes, half removed".to_owned(), Faster(1.0), |goals| {
            let halved = |name: &str| {
                let mut side = goals.side(name, nodes.len(), Op::Lookup)?;
                if let TimedCode::Changing(code, _) = side.1.code() {
                    // A stride that shares no factor with 1,000 scatters the leavers.
                    (0..500).try_for_each(|turn| code.remove(&nodes[turn * 617 % 1000]))?;
                }
                Ok(side)
            };
            ["anchor", "anchorhash"].into_iter().map(halved).collect()
        })
    }

    fn ring_memory(&mut self) -> anyhow::Result<()> {
        for nodes in [100, 1000, 10_000] {
            let bytes =
                SimdRing::new(measure::nodes(nodes))?.heap_bytes() as f64 / (160 * nodes) as f64;
            self.count(
                format!("simd-ring heap, {} nodes", text::count(nodes)),
                "",
                BytesAPoint(8.0),
                bytes,
            );
        }
        Ok(())
    }

    fn ring_after_resizing(&mut self) -> anyhow::Result<()> {
        let all: Vec<Node> = measure::nodes(10_000);
        let mut ring = SimdRing::new(&all[..10])?;
        for (history, size) in
            [("grown from 10 to 10,000", 10_000), ("shrunk to 1,000", 1000), ("shrunk to 10", 10)]
        {
            all[ring.members().len().min(size)..size]
                .iter()
                .try_for_each(|node| ring.insert(node).map(drop))?;
            all[size..ring.members().len()]
                .iter()
                .try_for_each(|node| ring.remove(node.name()).map(drop))?;
            let fresh = SimdRing::new(&all[..size])?;
            let memory = ring.heap_bytes() as f64 / fresh.heap_bytes() as f64;
            self.count(format!("simd-ring heap, {history}"), "a fresh build", Within(2.0), memory);
            let side = |ring: SimdRing| ("a fresh build".to_owned(), Case::of(ring), Op::Lookup);
            self.race(format!("simd-ring lookup, {history}"), Within(1.3), |_| {
                Ok(vec![side(ring.clone()), side(fresh)])
            })?;
        }
        Ok(())
    }
}
