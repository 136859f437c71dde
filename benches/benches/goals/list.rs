//! The goals, and what limits those that can fall short.

use ringlab::{Placement, RendezvousTable, Scheme, SimdRing};
use ringlab_harness::measure::Op::{
    self, Add, Batch, Build, HashBatch, HashLookup, Latency, Lookup, Remove, Replicas,
};
use xxhash_rust::xxh3::xxh3_64;

use super::Target::{self, Faster, Shown, Within};
use super::setups::{self, Cluster};
use super::{Goal, Timed};
use ringlab_benches::named;

/// A goal against it counts the faster of its two rings.
const PINGORA: &[&str] = &["pingora-ketama", "pingora-v2"];

/// Ours and its operation, theirs and its operation, and the target at each size.
type Row = (&'static str, Op, &'static [&'static str], Op, &'static [(usize, Target)]);

// - `simd-ring` lookups and batches: without AVX-512 they are near their goals. Up to 100 nodes the hash is
//   over half of the time, and from 1,000 the ring outgrows the core's own cache.
// - `maglev` lookup: most of it is the hash, which both sides pay. Given xxh3, the other crate differs by one
//   division, so the goal is met only where division is slow.
// - `maglev` build: each slot ends a search on a branch that cannot be predicted. Our cost is the same at
//   100 nodes as at 1,000, where the other crate's is ten times higher.
// - `jumpback` and `anchor`: to match hash4j, each draw is a SplitMix64 of two multiplications, and at 100
//   nodes every key pays for two draws to avoid a branch. `anchorhash` draws with FNV as it is built here,
//   since its CRC instruction needs a target flag.
// - `rendezvous-table` with 2^24 slots: its 32 MB outgrow the shared cache, so a lookup waits for memory.
// - `rendezvous-table` leave: it scans the nodes for each slot that falls vacant, which is one score for every
//   slot of a table that has up to eight times Maglev's slots.
#[rustfmt::skip]
const BARE: &[Row] = &[
    ("simd-ring", Lookup, PINGORA, Lookup, &[(10, Faster(4.0)), (100, Faster(5.0)), (1000, Faster(9.0)), (10_000, Faster(12.0))]),
    ("nginx", Lookup, PINGORA, Lookup, &[(10, Faster(2.5)), (100, Faster(3.3)), (1000, Faster(5.5))]),
    ("simd-ring", HashBatch, &["sorted-ring"], HashLookup, &[(1000, Faster(15.0))]),
    ("simd-ring", Build, PINGORA, Build, &[(1000, Faster(1.5))]),
    ("simd-ring", Add, PINGORA, Build, &[(1000, Faster(100.0))]),
    ("simd-ring", Remove, PINGORA, Build, &[(1000, Faster(100.0))]),
    ("simd-ring", Replicas, &["simd-ring"], Lookup, &[(1000, Within(5.0))]),
    ("maglev", Lookup, &["maglev-crate"], Lookup, &[(100, Faster(2.0))]),
    ("maglev", Build, &["maglev-crate"], Build, &[(100, Faster(30.0)), (1000, Faster(100.0))]),
    ("jump", Lookup, &["jumpch"], Lookup, &[(10, Faster(2.5)), (100, Faster(1.5)), (1000, Faster(1.4)), (10_000, Faster(1.5))]),
    ("jump", Latency, &["jumpch"], Latency, &[(10, Shown), (100, Shown), (1000, Shown), (10_000, Shown)]),
    ("jump", Batch, &["jumpch"], Lookup, &[(100, Faster(2.0)), (10_000, Faster(2.0))]),
    ("jumpback", Lookup, &["jumpch"], Lookup, &[(100, Faster(3.0)), (10_000, Faster(4.0))]),
    ("jumpback", Lookup, &["maglev"], Lookup, &[(100, Shown)]),
    ("rendezvous", Lookup, &["hrw-hash"], Lookup, &[(100, Faster(25.0))]),
    ("multi-probe", Lookup, &["mpchash"], Lookup, &[(1000, Faster(15.0))]),
    ("anchor", Lookup, &["anchorhash"], Lookup, &[(10, Faster(1.0)), (100, Faster(1.0)), (1000, Faster(1.0)), (10_000, Faster(1.0))]),
    (LARGE_TABLE, Lookup, PINGORA, Lookup, &[(10_000, Faster(12.0))]),
    (LARGE_TABLE, Batch, &[LARGE_TABLE], Lookup, &[(10_000, Faster(2.5))]),
    (SMALL_TABLE, Build, &["maglev"], Build, &[(100, Faster(1.0))]),
    (SMALL_TABLE, Add, &["maglev"], Add, &[(100, Faster(5.0))]),
    (SMALL_TABLE, Remove, &["maglev"], Remove, &[(100, Faster(5.0))]),
    ("rendezvous-table:slots=524288", Add, &["maglev"], Add, &[(1000, Faster(5.0))]),
    ("rendezvous-table:slots=524288", Remove, &["maglev"], Remove, &[(1000, Faster(5.0))]),
];

const TABLE: &str = "rendezvous-table";
const SMALL_TABLE: &str = "rendezvous-table:slots=65536";
const LARGE_TABLE: &str = "rendezvous-table:slots=16777216";
const STORING_TABLE: &str = "rendezvous-table:replicas=3";

const EVEN: Cluster = Cluster { name: "all up", zones: 1, weights: &[1.0], is_down: |_| false };
const MIXED: Cluster = Cluster { weights: &[1.0, 2.0, 4.0], ..EVEN };
const ZONES: Cluster = Cluster { name: "3 zones", zones: 3, ..EVEN };
const NODE_DOWN: Cluster =
    Cluster { name: "a node down in 3 zones", is_down: |index| index == 0, ..ZONES };
const ZONE_DOWN: Cluster =
    Cluster { name: "1 of 3 zones down", is_down: |index| index % 3 == 0, ..ZONES };
const HALF_DOWN: Cluster = Cluster { name: "half down", is_down: toss, ..EVEN };

/// The outages that every scheme must stand, each with its number of nodes.
const OUTAGES: [(Cluster, usize); 6] = [
    (Cluster { name: "a node down", zones: 1, ..NODE_DOWN }, 3),
    (ZONE_DOWN, 999),
    (Cluster { name: "2 of 3 zones down", is_down: |index| index % 3 > 0, ..ZONES }, 99),
    (HALF_DOWN, 999),
    (Cluster { name: "half down in 3 zones", zones: 3, ..HALF_DOWN }, 99),
    (Cluster { name: "half down, mixed weights", weights: &[1.0, 2.0, 3.0], ..HALF_DOWN }, 99),
];

fn toss(index: usize) -> bool {
    xxh3_64(&(index as u64).to_le_bytes()).is_multiple_of(2)
}

#[derive(Default)]
struct List(Vec<Goal>);

pub(super) fn all() -> anyhow::Result<Vec<Goal>> {
    let mut list = List::default();
    list.bare_schemes()?;
    list.other_clusters()?;
    list.policies()?;
    list.zones(99, 15.0)?;
    list.zones(999, 30.0)?;
    list.outages()?;
    Ok(list.0)
}

impl List {
    fn add(&mut self, ours: Timed, theirs: Timed, nodes: usize, target: Target) {
        self.0.push(Goal { ours, theirs: vec![theirs], nodes, target });
    }

    /// Adds a goal between implementations that are known by name.
    fn add_named(
        &mut self,
        (ours, op): (&str, Op),
        (theirs, their_op): (&[&str], Op),
        nodes: usize,
        target: Target,
    ) -> anyhow::Result<()> {
        let theirs = theirs
            .iter()
            .map(|name| Ok((named(name)?, their_op)))
            .collect::<anyhow::Result<_>>()?;
        self.0.push(Goal { ours: (named(ours)?, op), theirs, nodes, target });
        Ok(())
    }

    fn bare_schemes(&mut self) -> anyhow::Result<()> {
        for &(ours, op, theirs, their_op, targets) in BARE {
            for &(nodes, target) in targets {
                self.add_named((ours, op), (theirs, their_op), nodes, target)?;
            }
        }
        // Up to 100 nodes the hash alone takes most of a table's allowance. From 1,000 the table outgrows the
        // core's own cache.
        for (nodes, bits, faster) in
            [(10, 16, 8.0), (100, 16, 9.0), (1000, 19, 12.0), (10_000, 22, 18.0)]
        {
            for table in [TABLE, "slot-table"].map(|name| format!("{name}:slots={}", 1 << bits)) {
                self.add_named((&table, Lookup), (PINGORA, Lookup), nodes, Faster(faster))?;
                self.add_named((&table, Lookup), (&["simd-ring"], Lookup), nodes, Faster(1.6))?;
                if nodes <= 100 {
                    self.add_named((&table, Lookup), (&["floor"], Lookup), nodes, Within(1.25))?;
                }
            }
        }
        let with_siphash = ringlab_benches::crates::maglev_by_default();
        self.add((named("maglev")?, Lookup), (with_siphash, Lookup), 100, Faster(2.0));
        Ok(())
    }

    fn other_clusters(&mut self) -> anyhow::Result<()> {
        // Each weight has its own vectors and its own reduction.
        let weighted = MIXED.healthy("rendezvous")?;
        self.add((weighted, Lookup), (named("rendezvous")?, Lookup), 100, Within(2.0));
        self.add((MIXED.healthy(SMALL_TABLE)?, Build), (named("maglev")?, Build), 100, Within(4.0));
        let [ours, theirs] = ["anchor", "anchorhash"].map(|name| setups::resized(name, 1000));
        self.add((ours?, Lookup), (theirs?, Lookup), 500, Faster(1.0));
        for (from, nodes) in [(10, 10_000), (10_000, 1000), (10_000, 10)] {
            let resized = setups::resized("simd-ring", from)?;
            self.add((resized, Lookup), (named("simd-ring")?, Lookup), nodes, Within(1.3));
        }
        Ok(())
    }

    /// A `Pick` misses its goal: a guard that can cross threads costs two locked instructions, and the epoch,
    /// health and value come on top.
    fn policies(&mut self) -> anyhow::Result<()> {
        let tenth_down = Cluster { name: "a tenth down", is_down: |index| index < 100, ..EVEN };
        let health = [
            (EVEN.in_outage("simd-ring")?, Within(1.3)),
            (tenth_down.in_outage("simd-ring")?, Shown),
        ];
        for (ours, target) in
            health.into_iter().chain(setups::policies().map(|policy| (policy, Shown)))
        {
            self.add((ours, Lookup), (named("simd-ring")?, Lookup), 1000, target);
        }
        for (pools, bare) in [
            (EVEN.pools("simd-ring", SimdRing::new), "simd-ring"),
            (EVEN.pools(TABLE, RendezvousTable::new), TABLE),
            (EVEN.pools("any scheme", |nodes| TABLE.parse::<Scheme>()?.build(nodes)), TABLE),
        ] {
            for (ours, target) in
                pools.into_iter().zip([Within(2.0), Within(2.0), Within(2.0), Shown])
            {
                self.add((ours, Lookup), (named(bare)?, Lookup), 1000, target);
            }
        }
        Ok(())
    }

    /// What replicas, zones and outages cost against a healthy lookup, and what it costs to keep them cheap.
    /// `by_scan` is the goal for the replicas that a table does not store.
    fn zones(&mut self, nodes: usize, by_scan: f64) -> anyhow::Result<()> {
        let stored = [(EVEN, 2.0), (ZONES, 2.0), (NODE_DOWN, 4.0), (ZONE_DOWN, 4.0)];
        let mut costs =
            Vec::from_iter(stored.map(|(cluster, most)| (STORING_TABLE, cluster, Replicas, most)));
        // The table's replicas take a score for each node outside the owner's zone. The ring's links are a third
        // cache line, which shows once it outgrows the core's own cache.
        let tables = [(TABLE, by_scan, 2.0), ("maglev", 11.5, 5.5), ("slot-table", 11.5, 5.5)];
        for (scheme, replicas, half_down) in tables.into_iter().chain([("simd-ring", 2.5, 5.5)]) {
            let rows = [
                (ZONES, Replicas, replicas),
                (ZONE_DOWN, Lookup, 2.0),
                (HALF_DOWN, Lookup, half_down),
            ];
            costs.extend(rows.map(|(cluster, op, most)| (scheme, cluster, op, most)));
        }
        for (scheme, cluster, op, most) in costs {
            let (healthy, has_outage) = (cluster.healthy(scheme)?, (0..nodes).any(cluster.is_down));
            let ours = if has_outage { cluster.in_outage(scheme)? } else { healthy.clone() };
            self.add((ours, op), (healthy, Lookup), nodes, Within(most));
        }
        // A pool adds the epoch, the outage table and two loads for the value to a lookup of some 40 instructions.
        for cluster in [ZONE_DOWN, HALF_DOWN] {
            let [get, ..] = cluster.pools(TABLE, RendezvousTable::new);
            self.add((get, Lookup), (cluster.healthy(TABLE)?, Lookup), nodes, Within(1.7));
        }
        for table in [TABLE, STORING_TABLE] {
            for op in [Add, Remove] {
                self.add((ZONES.healthy(table)?, op), (named(table)?, op), nodes, Within(4.0));
            }
            let leave = (ZONES.healthy(table)?, Remove);
            self.add((ZONES.marking(table), Lookup), leave, nodes, Within(2.0));
        }
        Ok(())
    }

    /// `rendezvous-table` misses the goal for replicas with its default options, because it then scans the
    /// nodes once more for each down node that it meets.
    fn outages(&mut self) -> anyhow::Result<()> {
        // The real systems search either a circle or a table, so two stand for them all.
        let own = Scheme::all().filter(|scheme| !scheme.is_system()).map(|scheme| scheme.name());
        for scheme in own.chain([STORING_TABLE, "nginx", "redis"]) {
            let has_weights = scheme.parse::<Scheme>()?.build(["a"])?.guarantees().weights;
            for (cluster, nodes) in OUTAGES {
                for op in [Lookup, Replicas]
                    .into_iter()
                    .filter(|_| has_weights || cluster.weights.len() == 1)
                {
                    let healthy = (cluster.healthy(scheme)?, op);
                    self.add((cluster.in_outage(scheme)?, op), healthy, nodes, Within(10.0));
                }
            }
        }
        Ok(())
    }
}
