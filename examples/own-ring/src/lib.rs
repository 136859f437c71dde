//! A scheme of one's own: ringlab's table, with the keys of one `{tag}` kept together.

use ringlab::{Error, KeyHash, Node, Placement, RendezvousTable, RendezvousTableOptions};

/// Places a key that starts with `{tag}` by that part alone.
pub struct ByTag(RendezvousTable);

impl ByTag {
    /// The laws pass hashes of their own, to force collisions.
    pub fn new(nodes: Vec<Node>, hash: KeyHash) -> Result<Self, Error> {
        let options = RendezvousTableOptions::default().with_slots(1 << 16).with_hash(hash);
        RendezvousTable::with_options(nodes, options).map(Self)
    }
}

impl Placement for ByTag {
    ringlab::delegate!(self.0, except hash_key);

    #[inline]
    fn hash_key(&self, key: &[u8]) -> u64 {
        let tag = key.strip_prefix(b"{").and_then(|rest| rest.split(|&byte| byte == b'}').next());
        self.0.hash_key(tag.unwrap_or(key))
    }
}
