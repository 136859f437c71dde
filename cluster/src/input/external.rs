//! A user's own program as the one that places a cluster's keys.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::ensure;
use ringlab::Placement;
use ringlab::analysis::sample_keys;
use ringlab::internal::prefetch_answers;

use super::Placed;

/// A program's figures come from this many keys, or from as many as it answers in this time.
const SAMPLE: (usize, Duration) = (1 << 18, Duration::from_secs(5));

/// A program's ring, which answers in place of a scheme.
#[derive(Clone)]
pub struct External {
    /// What the program calls itself.
    pub name: String,
    /// Its ring of the cluster's nodes, in the same order.
    pub ring: Arc<dyn Placement + Send + Sync>,
    /// Fails once the program has crashed, hung or named a node that is no member.
    pub health: Arc<dyn Fn() -> anyhow::Result<()> + Send + Sync>,
    /// The sample keys that it has answered for.
    pub samples: usize,
}

/// The sample of keys as text, which is all that a program can be sent.
pub(crate) fn text_keys(count: usize) -> impl Iterator<Item = String> {
    sample_keys(count).map(|key| format!("{:032x}", u128::from_le_bytes(key)))
}

impl Placed {
    /// What answers lookups: the program if there is one, and otherwise the scheme.
    pub fn answers(&self) -> &dyn Placement {
        self.external.as_ref().map_or(&self.placement, |external| &*external.ring)
    }

    /// The name of the program, or else the scheme; `in_full` adds the scheme's default options.
    pub fn label(&self, in_full: bool) -> String {
        match &self.external {
            Some(external) => external.name.clone(),
            None if in_full => format!("{:#}", self.scheme),
            None => self.scheme.to_string(),
        }
    }

    /// Lets a program answer for these nodes. `start` is given them in the order of their list. The scheme
    /// then only keeps the members.
    pub fn answered_by(
        self,
        start: impl FnOnce(Vec<ringlab::Node>) -> anyhow::Result<External>,
    ) -> anyhow::Result<Self> {
        let nodes = self.placement.listing();
        let (placement, external) = (self.scheme.build(&nodes)?, Some(start(nodes.clone())?));
        Ok(Self { placement, nodes, external, ..self })
    }

    /// Prepares for figures about this many replicas of each key. A program is asked for the sample that they
    /// are drawn from.
    pub fn take_sample(&mut self, replicas: usize) -> anyhow::Result<()> {
        self.store_replicas(replicas);
        let (start, mut keys, mut samples) = (Instant::now(), text_keys(SAMPLE.0), 0);
        while self.external.is_some() && samples < SAMPLE.0 && start.elapsed() < SAMPLE.1 {
            let some: Vec<String> = keys.by_ref().take(samples.clamp(256, 8192)).collect();
            self.prefetch(&some, replicas)?;
            samples += some.len();
        }
        self.external.iter_mut().for_each(|external| external.samples = samples);
        Ok(())
    }

    /// Asks a program about many keys in one request, so that [`Self::answers`] has them ready.
    pub fn prefetch(&self, keys: &[impl AsRef<[u8]>], replicas: usize) -> anyhow::Result<()> {
        let Some(External { ring, health, .. }) = &self.external else { return Ok(()) };
        let is_line = |text: &str| {
            !text.contains(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'))
        };
        let hash = |key: &[u8]| {
            ensure!(
                str::from_utf8(key).is_ok_and(is_line),
                "the key \"{}\" cannot be sent to a program, which takes UTF-8 without control characters",
                key[..key.len().min(80)].escape_ascii()
            );
            Ok(ring.hash_key(key))
        };
        let hashes =
            keys.iter().map(|key| hash(key.as_ref())).collect::<anyhow::Result<Vec<u64>>>()?;
        [1, replicas].into_iter().for_each(|count| prefetch_answers(ring, &hashes, count));
        health()
    }
}
