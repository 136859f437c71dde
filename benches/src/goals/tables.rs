//! The goals of `rendezvous-table` and `slot-table`.
//!
//! Up to 100 nodes the hash alone takes most of a lookup's allowance. At 1,000 nodes a table of 2^19 slots
//! is 1 MB, and outgrows the core's own cache. A leave scans the nodes for each slot that falls vacant,
//! which is one score for every slot of a table that has eight times Maglev's slots.

use ringlab::analysis::Shares;
use ringlab::{Node, Scheme};
use ringlab_harness::measure::{self, Op, mixed};
use ringlab_harness::results::Target::{self, Faster, Within};
use ringlab_harness::text;

use super::{Goals, PINGORA};

/// Nodes, the table's bits, and how many times as fast as `pingora-ketama` a lookup should be.
const SIZES: [(usize, u32, f64); 4] =
    [(10, 16, 8.0), (100, 16, 9.0), (1000, 19, 12.0), (10_000, 22, 18.0)];

/// Nodes whose loads go into a deviation, whatever the cluster's size.
const LOADS: usize = 2000;

impl Goals<'_> {
    pub(super) fn tables(&mut self) -> anyhow::Result<()> {
        for (nodes, bits, faster) in SIZES {
            let [table, shared] = ["rendezvous-table", "slot-table"]
                .map(|name| format!("{name}:slots={}", 1 << bits));
            for ours in [&table, &shared] {
                self.versus(ours, Op::Lookup, nodes, PINGORA, Faster(faster))?;
                self.versus(ours, Op::Lookup, nodes, &["simd-ring"], Faster(1.6))?;
                if nodes <= 100 {
                    self.versus(ours, Op::Lookup, nodes, &["floor"], Within(1.25))?;
                }
            }
            if [100, 1000].contains(&nodes) {
                self.versus(&table, Op::Add, nodes, &["maglev"], Faster(5.0))?;
                self.versus(&table, Op::Remove, nodes, &["maglev"], Faster(5.0))?;
            }
            if nodes == 100 {
                self.versus(&table, Op::Build, nodes, &["maglev"], Faster(1.0))?;
                self.race(
                    format!("{table} build, 100 nodes, mixed weights"),
                    Within(4.0),
                    |goals| {
                        Ok(vec![
                            goals.side_on(&table, &mixed(nodes), Op::Build)?,
                            goals.side("maglev", nodes, Op::Build)?,
                        ])
                    },
                )?;
            }
            self.deviation(&table, nodes, bits)?;
        }
        let peak =
            Shares::of(&"slot-table".parse::<Scheme>()?.build(measure::nodes(100))?, 0).peak();
        self.count("slot-table peak, 100 nodes".to_owned(), "its fair share", Within(1.002), peak);
        Ok(())
    }

    fn versus(
        &mut self,
        ours: &str,
        op: Op,
        nodes: usize,
        theirs: &[&str],
        target: Target,
    ) -> anyhow::Result<()> {
        self.race(format!("{ours} {op}, {} nodes", text::count(nodes)), target, |goals| {
            [ours].iter().chain(theirs).map(|name| goals.side(name, nodes, op)).collect()
        })
    }

    /// The root mean square of each load's distance from 1, in units of 1/√(2 × its fair share of the
    /// slots).
    fn deviation(&mut self, scheme: &str, nodes: usize, bits: u32) -> anyhow::Result<()> {
        for (cluster, weights) in [(measure::nodes(nodes), ""), (mixed(nodes), ", mixed weights")] {
            let name = format!("{scheme} deviation, {} nodes{weights}", text::count(nodes));
            if !name.contains(self.filter) {
                continue;
            }
            let (sets, mut squares) = (LOADS.div_ceil(nodes), 0.0);
            for set in 0..sets {
                let renamed = |node: &Node| {
                    Node::new(format!("{set}.{}", node.name())).with_weight(node.weight())
                };
                let shares =
                    Shares::of(&scheme.parse::<Scheme>()?.build(cluster.iter().map(renamed))?, 0);
                for (share, fair) in shares.shares.iter().zip(&shares.ideal) {
                    squares += (share / fair - 1.0).powi(2) * 2.0 * fair * f64::from(1 << bits);
                }
            }
            self.count(
                name,
                "1/√(2 × slots a node)",
                Within(1.1),
                (squares / (sets * nodes) as f64).sqrt(),
            );
        }
        Ok(())
    }
}
