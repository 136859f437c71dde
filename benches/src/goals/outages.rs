//! What an outage costs each scheme under `Health`, against the same cluster with every node up.
//!
//! `rendezvous-table` misses the goal for replicas with its default options, because it then scans the nodes
//! once more for each down node that it meets.

use ringlab::policy::Health;
use ringlab::{Error, Node, Placement, RendezvousTableOptions};
use ringlab_harness::measure::{self, Case, Op};
use ringlab_harness::results::Target::Within;
use xxhash_rust::xxh3::xxh3_64;

use super::Goals;

/// A name, the numbers of nodes, of zones and of different weights, and which nodes are down.
type Outage = (&'static str, [usize; 3], fn(usize) -> bool);

const OUTAGES: [Outage; 6] = [
    ("1 of 3 nodes down", [3, 1, 1], |index| index == 0),
    ("1 of 3 zones down", [999, 3, 1], |index| index % 3 == 0),
    ("2 of 3 zones down", [99, 3, 1], |index| index % 3 > 0),
    ("half of 999 nodes down", [999, 1, 1], toss),
    ("half of 3 zones down", [99, 3, 1], toss),
    ("half down, mixed weights", [99, 1, 3], toss),
];

pub(super) fn toss(index: usize) -> bool {
    xxh3_64(&(index as u64).to_le_bytes()).is_multiple_of(2)
}

pub(super) fn cluster([count, zones, weights]: [usize; 3]) -> Vec<Node> {
    let nodes = measure::nodes(count).into_iter().enumerate();
    let described = nodes.map(|(index, node)| {
        node.with_zone((index % zones).to_string()).with_weight((1 + index % weights) as f64)
    });
    described.collect()
}

impl Goals<'_> {
    pub(super) fn outages(&mut self) -> anyhow::Result<()> {
        self.outages_of("simd-ring", ringlab::SimdRing::new)?;
        self.outages_of("sorted-ring", ringlab::SortedRing::new)?;
        self.outages_of("btree-ring", ringlab::BTreeRing::new)?;
        self.outages_of("rendezvous-table", ringlab::RendezvousTable::new)?;
        self.outages_of("rendezvous-table:replicas=3", |nodes| {
            ringlab::RendezvousTable::with_options(
                nodes,
                RendezvousTableOptions::default().with_replicas(3),
            )
        })?;
        self.outages_of("slot-table", ringlab::SlotTable::new)?;
        self.outages_of("maglev", ringlab::Maglev::new)?;
        self.outages_of("jump", ringlab::Jump::new)?;
        self.outages_of("jumpback", ringlab::JumpBack::new)?;
        self.outages_of("anchor", ringlab::Anchor::new)?;
        self.outages_of("rendezvous", ringlab::Rendezvous::new)?;
        self.outages_of("multi-probe", ringlab::MultiProbe::new)?;
        self.outages_of("modulo", ringlab::Modulo::new)?;
        // The real systems search either a circle or a table.
        self.outages_of("nginx", ringlab::systems::Nginx::new)?;
        self.outages_of("redis", ringlab::systems::Redis::new)
    }

    /// Races lookups and replicas in every outage. A run of all the goals keeps only the worst.
    fn outages_of<P: Placement + Clone + Send + Sync + 'static>(
        &mut self,
        scheme: &str,
        build: fn(Vec<Node>) -> Result<P, Error>,
    ) -> anyhow::Result<()> {
        let (start, weighted) = (self.measured.len(), build(cluster([1; 3]))?.guarantees().weights);
        for (outage, shape, is_down) in OUTAGES.into_iter().filter(|at| weighted || at.1[2] == 1) {
            for op in [Op::Lookup, Op::Replicas] {
                self.race(format!("outage: {scheme} {op}, {outage}"), Within(10.0), |_| {
                    let healthy = Health::new(build(cluster(shape))?);
                    let failing = healthy.clone();
                    let down = (0..shape[0]).filter(|&index| is_down(index));
                    failing.mark_all_down(down.map(|index| healthy.members()[index].name()))?;
                    let sides =
                        [failing, healthy].map(|at| ("all up".to_owned(), Case::of(at), op));
                    Ok(sides.into())
                })?;
            }
        }
        if self.filter.is_empty() {
            let all = self.measured.split_off(start).into_iter();
            self.measured
                .extend(all.max_by(|a, b| a.measured.middle.total_cmp(&b.measured.middle)));
        }
        Ok(())
    }
}
