//! The nodes and keys that are measured on.

use std::sync::Arc;

use ringlab::Node;
use xxhash_rust::xxh3::xxh3_64;

/// A key. Its length is not known at compile time, as it is not in a server.
pub type Key = Box<[u8]>;

/// Keys made beforehand, and a ready hash for each.
#[derive(Clone, Debug)]
pub struct Keys {
    pub(super) keys: Arc<[Key]>,
    pub(super) hashes: Arc<[u64]>,
}

impl Keys {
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

/// Node `number` of the invented cluster. Its name is an address, as every contender can take.
pub(super) fn node(number: usize) -> Node {
    let [_, a, b, c] = (number as u32 + 1).to_be_bytes();
    Node::new(format!("10.{a}.{b}.{c}:11211"))
}

/// An invented cluster of equal nodes.
pub fn nodes(count: usize) -> Vec<Node> {
    (0..count).map(node).collect()
}

/// Node `number` of those that join a cluster of which `like` is a member.
pub(super) fn newcomer(number: usize, like: &Node) -> Node {
    let fresh = node((250 << 16) + number).with_weight(like.weight());
    let fresh = like.zone().into_iter().fold(fresh, Node::with_zone);
    like.region().into_iter().fold(fresh, Node::with_region)
}
