//! The nodes and keys that are measured on.

use std::sync::Arc;

use ringlab::Node;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

/// A key. Its length is not known at compile time, as it is not in a server.
pub type Key = Box<[u8]>;

/// Keys made beforehand, and a ready hash for each.
#[derive(Clone, Debug)]
pub struct KeySet {
    pub(crate) keys: Arc<[Key]>,
    pub(crate) hashes: Arc<[u64]>,
}

impl KeySet {
    /// 16-byte keys, `user:` and a scrambled number. There are more than a branch predictor can
    /// learn, and enough to reach most cache lines of a ring of this many nodes.
    pub fn for_nodes(nodes: usize) -> Self {
        Self::generated(if nodes <= 2000 { 1 << 15 } else { 1 << 20 })
    }

    /// The first `count` of those keys, and at least one.
    pub fn generated(count: usize) -> Self {
        let key = |at: u64| format!("user:{:011}", xxh3_64(&at.to_le_bytes()) % 100_000_000_000);
        Self::collect((0..count.max(1) as u64).map(|at| key(at).as_bytes().into()).collect())
    }

    /// Keys of another length: hexadecimal digits, after a shared prefix if there is room for one.
    pub(crate) fn of_length(length: usize) -> Self {
        let key = |at: u64| {
            let digits = format!("{:032x}", xxh3_128(&at.to_le_bytes()));
            let prefix = "/assets/".bytes().cycle().take(length.saturating_sub(digits.len()));
            prefix.chain(digits.bytes()).take(length).collect()
        };
        Self::collect((0..1 << 15).map(key).collect())
    }

    /// A user's keys, or `None` if there are none. A few are repeated, so that loops stay long.
    pub fn new(keys: Vec<Key>) -> Option<Self> {
        let count = keys.len().max(4096);
        (!keys.is_empty())
            .then(|| Self::collect(keys.iter().cycle().take(count).cloned().collect()))
    }

    fn collect(keys: Arc<[Key]>) -> Self {
        Self { hashes: keys.iter().map(|key| xxh3_64(key)).collect(), keys }
    }

    /// The keys.
    pub fn as_slice(&self) -> &[Key] {
        &self.keys
    }
}

/// The name of node `number` in a set. It is an address, as every implementation can take.
fn name(number: usize, set: usize) -> String {
    let [_, a, b, c] = (number as u32 + 1).to_be_bytes();
    format!("10.{a}.{b}.{c}:{}", 11211 + set)
}

/// An invented cluster of equal nodes.
pub fn nodes(count: usize) -> Vec<Node> {
    (0..count).map(|number| Node::new(name(number, 0))).collect()
}

/// An invented cluster of weights 1, 2 and 4.
pub fn mixed(count: usize) -> Vec<Node> {
    let weights = [1, 2, 4].into_iter().cycle();
    nodes(count).into_iter().zip(weights).map(|(node, weight)| node.with_weight(weight)).collect()
}

/// A node of another name, with the weight and place of `like`.
fn like_node(name: String, like: &Node) -> Node {
    let fresh = Node::new(name).with_weight(like.weight());
    let fresh = like.zone().into_iter().fold(fresh, Node::with_zone);
    like.region().into_iter().fold(fresh, Node::with_region)
}

/// The same cluster under other names. Set 0 is its own, and so are nodes that were placed by hand.
pub(crate) fn renamed(nodes: &[Node], set: usize) -> Vec<Node> {
    let placed = |node: &Node| !node.tokens().is_empty() || !node.slots().is_empty();
    if set == 0 || nodes.iter().any(placed) {
        return nodes.to_vec();
    }
    nodes.iter().enumerate().map(|(number, node)| like_node(name(number, set), node)).collect()
}

/// Node `number` of those that join a cluster of which `like` is a member.
pub(crate) fn newcomer(number: usize, like: &Node) -> Node {
    like_node(name((250 << 16) + number, 0), like)
}
