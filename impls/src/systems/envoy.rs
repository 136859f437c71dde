//! Envoy's two hashing load balancers.

use xxhash_rust::xxh64::xxh64;

use super::search::TokenRing;
use super::system::{Rules, System, system_type};
use super::{Labels, tagged, total_weight, weighted, whole_weights};
use crate::algorithms::core::maglev::{self, Permutation};
use crate::algorithms::shared::owners::Owners;
use crate::placement::layout::Space;
use crate::support::setters;
use crate::{Balance, Error, Guarantees, KeyHash, Members, Movement, Node, VectorPath, limits};

/// Envoy's `RING_HASH`, as of 1.40.2.
///
/// A node's name is `ip:port`, or its `hash_key` if it has one, and its weight a positive whole
/// number. Down hosts are left out, unless fewer than half are up: Envoy then panics and uses them all.
/// The ring has about `min_ring_size` points in all, shared out by weight.
///
/// **Costs.** O(1) a lookup and about 20 bytes a point; a change rebuilds.
///
/// **Guarantees.** Weights, and any node can leave. A host's points depend on the whole list, so a
/// change moves keys between the hosts that stay, and a large cluster has one point a host.
#[derive(Clone, Debug)]
pub struct EnvoyRing(System<EnvoyRingOptions>);

system_type!(EnvoyRing, EnvoyRingOptions);

/// Envoy's `MAGLEV`, as of 1.40.2.
///
/// Hosts are named, weighted and left out as for [`EnvoyRing`]. The table fills as that of
/// [`Maglev`](crate::Maglev) does, from XXH64.
///
/// **Costs.** The hash, a division and one load; 2 bytes a slot; a change refills the table.
///
/// **Guarantees.** Those of [`Maglev`](crate::Maglev), but for zones. Envoy accepts more hosts than
/// slots, and so does this type: the rest get no keys.
#[derive(Clone, Debug)]
pub struct EnvoyMaglev(System<EnvoyMaglevOptions>);

system_type!(EnvoyMaglev, EnvoyMaglevOptions);

/// A ring's `hash_function`. It hashes the points, and not the [keys](EnvoyKeys).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EnvoyHash {
    /// `XX_HASH`.
    #[default]
    Xxh64,
    /// `MURMUR_HASH_2`.
    Murmur2,
}

/// How keys are hashed, which the filter in front of the cluster decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EnvoyKeys {
    /// By XXH64, as under one `hash_policy`.
    #[default]
    HashPolicy,
    /// By 64-bit MurmurHash2, as `redis_proxy` does.
    Redis,
    /// The same with `enable_hashtagging`: of a key with a `{tag}`, only that.
    RedisTags,
}

impl EnvoyKeys {
    #[inline(always)]
    fn hash(self, key: &[u8]) -> u64 {
        match self {
            Self::HashPolicy => xxh64(key, 0),
            Self::Redis => murmur(key),
            Self::RedisTags => murmur(tagged(key, *b"{}")),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::HashPolicy => "xxh64",
            Self::Redis => "murmur2",
            Self::RedisTags => "murmur2 with tag {}",
        }
    }
}

fn murmur(bytes: &[u8]) -> u64 {
    murmur2::murmur64a(bytes, 0xc70f_6907)
}

/// The options of [`EnvoyRing`], with Envoy's defaults.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EnvoyRingOptions {
    min_ring_size: usize,
    max_ring_size: usize,
    hash: EnvoyHash,
    keys: EnvoyKeys,
}

const MOST_POINTS: usize = 8_388_608;
const MOST_SLOTS: usize = 5_000_011;

impl Default for EnvoyRingOptions {
    fn default() -> Self {
        let (hash, keys) = Default::default();
        Self { min_ring_size: 1024, max_ring_size: MOST_POINTS, hash, keys }
    }
}

impl EnvoyRingOptions {
    setters! {
        /// Sets `minimum_ring_size`: 1,024 by default.
        with_min_ring_size(min_ring_size: usize);
        /// Sets `maximum_ring_size`: 8,388,608 by default, and at most.
        with_max_ring_size(max_ring_size: usize);
        /// Sets `hash_function`.
        with_hash(hash: EnvoyHash);
        /// Sets how keys are hashed.
        with_keys(keys: EnvoyKeys);
    }
}

/// The options of [`EnvoyMaglev`], with Envoy's defaults.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EnvoyMaglevOptions {
    table_size: usize,
    keys: EnvoyKeys,
}

impl Default for EnvoyMaglevOptions {
    fn default() -> Self {
        Self { table_size: 65_537, keys: EnvoyKeys::default() }
    }
}

impl EnvoyMaglevOptions {
    setters! {
        /// Sets `table_size`: a prime up to 5,000,011, and 65,537 by default.
        with_table_size(table_size: usize);
        /// Sets how keys are hashed.
        with_keys(keys: EnvoyKeys);
    }
}

/// The weight of each host in use, and their sum.
fn hosts_in_use(members: &Members) -> Result<(Vec<f64>, f64), Error> {
    let mut weights = whole_weights(members, 1..=u32::MAX)?;
    // Envoy's: with under half of the hosts up, by count, it ignores health.
    if 2 * members.iter().filter(|node| !node.is_down()).count() < members.len() {
        weights = members.iter().map(Node::weight).collect();
    }
    total_weight(&weights).map(|total| (weights, total))
}

impl Rules for EnvoyRingOptions {
    type Search = TokenRing;

    fn place(&self, members: &Members) -> Result<(TokenRing, Vec<f64>), Error> {
        let most = limits::check("points", self.max_ring_size as f64, MOST_POINTS)?;
        if !(1..=most).contains(&self.min_ring_size) {
            return Err(Error::option("min_ring_size", format!("must be from 1 to {most}")));
        }
        let (weights, total) = hosts_in_use(members)?;
        let lightest =
            weights.iter().filter(|&&weight| weight > 0.0).fold(total, |a, &b| a.min(b)) / total;
        let scale = ((lightest * self.min_ring_size as f64).ceil() / lightest).min(most as f64);

        // Envoy's: fractions of a point carry over to the next host, so order and rounding matter.
        let (mut points, mut target) = (Vec::new(), 0.0);
        for &index in members.listed() {
            let mut labels = Labels::new(members[index as usize].name(), b'_');
            target += scale * (weights[index as usize] / total);
            while (points.len() as f64) < target {
                let position = match self.hash {
                    EnvoyHash::Xxh64 => xxh64(labels.next(), 0),
                    EnvoyHash::Murmur2 => murmur(labels.next()),
                };
                points.push((position, index));
            }
        }
        points.sort_unstable();
        Ok((TokenRing::new(&points), weights))
    }

    #[inline(always)]
    fn hash(&self, _: VectorPath, key: &[u8]) -> u64 {
        self.keys.hash(key)
    }

    fn space(&self, last: u64) -> Space {
        match self.keys {
            EnvoyKeys::HashPolicy => Space::of(KeyHash::XXH64),
            keys => Space::new(keys.name(), last),
        }
    }

    fn guarantees(&self, _: &Members) -> Guarantees {
        weighted()
    }
}

impl Rules for EnvoyMaglevOptions {
    type Search = Owners;

    fn place(&self, members: &Members) -> Result<(Owners, Vec<f64>), Error> {
        let size = limits::check("slots", self.table_size as f64, MOST_SLOTS)?;
        maglev::check_size(size, members.len().min(size))?;
        let (weights, total) = hosts_in_use(members)?;
        let in_use = members.by_name().iter().filter(|&&index| weights[index as usize] > 0.0);
        let permutations = in_use.map(|&index| {
            let words = [0, 1].map(|seed| xxh64(members[index as usize].name().as_bytes(), seed));
            Permutation::new(index, words, weights[index as usize] / total, size)
        });
        Ok((maglev::populate(size, members.len(), permutations.collect()), weights))
    }

    #[inline(always)]
    fn hash(&self, _: VectorPath, key: &[u8]) -> u64 {
        self.keys.hash(key)
    }

    fn space(&self, last: u64) -> Space {
        Space::new(format!("{} slot", self.keys.name()), last)
    }

    fn guarantees(&self, members: &Members) -> Guarantees {
        // With hosts down, one change can cross the panic threshold and bring them all back.
        let movement = match members.iter().any(Node::is_down) {
            true => Movement::Unbounded,
            false => maglev::movement(members.len(), self.table_size),
        };
        let balance = Balance::Slots(self.table_size as u32);
        Guarantees { agreement: true, movement, balance, ..weighted() }
    }
}
