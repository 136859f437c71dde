//! Clusters as people name and run them, in as many different copies as a test of balance needs.

use ringlab::{Balance, Change, Node};

use super::cluster::spell;
use super::words;

words! {
    /// A kind of cluster.
    Population {
        /// `cache-1` and so on. A point's label of name then index is ambiguous here.
        Numbered = "numbered",
        Addresses = "addresses",
        Ports = "ports",
        /// `1.cache` and so on. A label of index then name is ambiguous here.
        Leading = "leading",
        /// Short names, long ones, and one host's ports.
        Mixed = "mixed",
        /// Weights of 1, 2 and 3.
        Weighted = "weighted",
        /// The last tenth joined later, and some weights were raised or lowered.
        Changed = "changed",
    }
}

const WORDS: [&str; 8] = ["cache", "node", "server", "shard", "redis", "db", "web", "host"];

impl Population {
    /// The nodes in each cluster, and the keys that are counted in it. Shares of a ring show most for the
    /// work when a node has about twice as many keys as points. A scheme without points may score every
    /// node for each key, so its clusters are small.
    pub(crate) fn size(balance: Balance) -> (usize, usize) {
        match balance {
            Balance::Points(vnodes) => (100, 100 * (2 * vnodes as usize).clamp(64, 2000)),
            Balance::Unbounded => (100, 32_000),
            _ => (12, 12_000),
        }
    }

    pub(crate) fn has_equal_weights(self) -> bool {
        !matches!(self, Self::Weighted | Self::Changed)
    }

    /// The name of a node, from 1 up. No two clusters of a population share a name.
    pub(crate) fn name(self, cluster: u32, node: usize) -> String {
        let suffix =
            (cluster / 8).checked_sub(1).map(|rest| spell(rest, &['a', 'e', 'n', 'r', 's', 't']));
        let word = format!("{}{}", WORDS[cluster as usize % 8], suffix.unwrap_or_default());
        let [_, _, high, low] = cluster.to_be_bytes();
        match (self, node % 3) {
            (Self::Numbered, _) => format!("{word}-{node}"),
            (Self::Addresses, _) => format!("10.{high}.{low}.{node}"),
            (Self::Ports, _) => format!("10.{high}.{low}.{node}:11211"),
            (Self::Leading, _) => format!("{node}.{word}"),
            (Self::Mixed, 0) => format!("{word}-{node:03}.eu-west-1.compute.internal.example.com"),
            (Self::Mixed, 1) => format!("{word}.example.com:{}", 7000 + node),
            (Self::Mixed, _) => format!("{}{node:03}", word.to_uppercase()),
            (Self::Weighted, _) => format!("{word}-{node:03}.large"),
            (Self::Changed, _) => format!("{word}-{node:03}.live"),
        }
    }

    /// The nodes that a cluster is built with, and the changes that are then made.
    pub(crate) fn cluster(
        self,
        cluster: u32,
        size: usize,
        has_weights: bool,
    ) -> (Vec<Node>, Vec<Change>) {
        let weight = |node: usize| match self {
            Self::Weighted if has_weights => 1 + node as u32 % 3,
            Self::Changed if has_weights && node % 20 == 2 => 3,
            _ => 1,
        };
        let node = |node: usize| Node::new(self.name(cluster, node)).with_weight(weight(node));
        let mut nodes: Vec<Node> = (1..=size).map(node).collect();
        if self != Self::Changed {
            return (nodes, Vec::new());
        }
        let joins = nodes.split_off(size - size.div_ceil(10)).into_iter().map(Change::Insert);
        let weigh = |node: usize| {
            Change::SetWeight(self.name(cluster, node), if node % 20 == 2 { 2.0 } else { 3.0 })
        };
        let weighed = (2..=size).step_by(10).filter(|_| has_weights).map(weigh);
        (nodes, joins.chain(weighed).collect())
    }
}
