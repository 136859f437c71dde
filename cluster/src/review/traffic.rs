//! The load that a user's own requests put on each node, and their hot keys.

use std::borrow::Cow;

use ringlab::analysis::Shares;
use ringlab::policy::{HotKeys, HotKeysOptions};

use crate::input::Placed;

/// The requests that have been counted so far.
pub struct Traffic {
    counts: Vec<u64>,
    /// The keys that alone are a tenth of an average node's load, kept within 0.1% to 1% of all requests.
    pub hot: HotKeys,
}

impl Traffic {
    /// Starts with no requests.
    pub fn new(placed: &Placed) -> anyhow::Result<Self> {
        let threshold = (0.1 / placed.nodes.len() as f64).clamp(0.001, 0.01);
        let options = HotKeysOptions::default().with_threshold(threshold).with_window(u64::MAX);
        Ok(Self { counts: vec![0; placed.nodes.len()], hot: HotKeys::with_options(options)? })
    }

    /// Counts requests, each given as the part that is hashed.
    pub fn add(&mut self, placed: &Placed, keys: &[Cow<'_, [u8]>]) {
        let mut owners = vec![0; keys.len()];
        placed.owners(keys, &mut owners);
        owners.iter().for_each(|&owner| self.counts[owner] += 1);
        keys.iter().for_each(|key| _ = self.hot.observe(key));
    }

    /// Each node's share of the requests.
    pub fn shares(&self, placed: &Placed) -> Shares {
        Shares::of_counts(&placed.placement, &self.counts)
    }
}
