//! Weighted ketama, in the dialects of libmemcached and twemproxy.

use std::cmp::Ordering;

use super::search::{Continuum, listed_first};
use super::system::{Rules, System, system_type};
use super::{Labels, TwemproxyHash, split_port, tagged, total_weight, weighted, whole_weights};
use crate::algorithms::core::ring::Point;
use crate::hashing::md5;
use crate::placement::layout::Space;
use crate::support::setters;
use crate::{Error, Guarantees, Members, Node, VectorPath, limits};

/// libmemcached with `MEMCACHED_BEHAVIOR_KETAMA_WEIGHTED`, as of 1.1.4.
///
/// A node's name is `host:port`, or a bare host for port 11211. Its weight is a whole number, and
/// 0 counts as 1. A down node has been ejected. Nodes share out about 160 points each by weight.
///
/// **Costs.** An MD5 and then the search of [`SimdRing`](crate::SimdRing); a change rebuilds.
///
/// **Guarantees.** Weights, and any node can leave. A node's points depend on the number of nodes
/// and on their total weight, so a change can move keys between the nodes that stay. The first
/// listed takes a point that two share.
#[derive(Clone, Debug)]
pub struct Libmemcached(System<Client>);

system_type!(Libmemcached);

/// twemproxy's `distribution: ketama`, as of 0.5.0 on x86-64.
///
/// A node's name is `host:port`, or its alias if it has an [address](Node::with_address). A Unix
/// socket is named by its path and a colon. A weight is a whole number from 1, and a down node has been
/// ejected by `auto_eject_hosts`. The ring is that of [`Libmemcached`]; keys have their own hash, and may have a tag.
///
/// **Costs.** The hash and then the search of [`SimdRing`](crate::SimdRing); a change rebuilds.
///
/// **Guarantees.** Weights, any node can leave, and agreement whatever the order. A change can move
/// keys between the nodes that stay.
#[derive(Clone, Debug)]
pub struct Twemproxy(System<TwemproxyOptions>);

system_type!(Twemproxy, TwemproxyOptions);

/// The options of [`Twemproxy`]. The default is `fnv1a_64` and no tag.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct TwemproxyOptions {
    hash: TwemproxyHash,
    hash_tag: Option<[u8; 2]>,
}

impl TwemproxyOptions {
    setters! {
        /// Sets the hash of keys. Points are from MD5 whatever it is.
        with_hash(hash: TwemproxyHash);
    }

    /// Hashes only what a key has between these two bytes, such as `*b"{}"`.
    #[must_use]
    pub fn with_hash_tag(self, hash_tag: [u8; 2]) -> Self {
        Self { hash_tag: Some(hash_tag), ..self }
    }
}

/// Both libraries': memcached's own port is left out of a label.
fn without_default_port(name: &str) -> &str {
    split_port(name).filter(|(_, port)| port.parse() == Ok(11_211)).map_or(name, |(host, _)| host)
}

#[inline]
pub(super) fn md5_words(bytes: &[u8]) -> [u32; 4] {
    let digest = md5(bytes);
    std::array::from_fn(|word| u32::from_le_bytes(digest.as_chunks().0[word]))
}

fn circle(
    members: &Members,
    weights: &[f64],
    label: impl Fn(&Node) -> &str,
    tie: impl Fn(u32, u32) -> Ordering,
) -> Result<Continuum, Error> {
    let total = total_weight(weights)? as f32;
    let up = weights.iter().filter(|&&weight| weight > 0.0).count() as f32;
    // Both libraries': 32-bit floats in this order, which gives 25 equal nodes 39 digests, not 40.
    let digests = |weight: f64| (weight as f32 / total * 160.0 / 4.0 * up) as usize;
    let count =
        limits::check_points(weights.iter().map(|&weight| 4.0 * digests(weight) as f64).sum())?;
    let points = members.iter().zip(weights).zip(0..).flat_map(|((node, &weight), owner)| {
        let mut labels = Labels::new(label(node), b'-');
        let positions = (0..digests(weight)).flat_map(move |_| md5_words(labels.next()));
        positions.map(move |position| Point { position, owner })
    });
    Ok(Continuum::new(points, count, members, tie))
}

#[derive(Clone, Debug, Default)]
struct Client;

impl Rules for Client {
    type Search = Continuum;

    fn place(&self, members: &Members) -> Result<(Continuum, Vec<f64>), Error> {
        let mut weights = whole_weights(members, 0..=u32::MAX)?;
        // libmemcached's: a weight of 0 does not drain.
        let up = weights.iter_mut().zip(members.iter()).filter(|(_, node)| !node.is_down());
        up.for_each(|(weight, _)| *weight = weight.max(1.0));
        let tie = listed_first(members);
        Ok((circle(members, &weights, |node| without_default_port(node.name()), tie)?, weights))
    }

    #[inline]
    fn hash(&self, _: VectorPath, key: &[u8]) -> u64 {
        md5_words(key)[0].into()
    }

    fn space(&self, last: u64) -> Space {
        Space::new("md5", last)
    }

    fn guarantees(&self, _: &Members) -> Guarantees {
        weighted()
    }
}

/// twemproxy's: an alias is hashed as it stands, even if it ends in `:11211`.
fn alias_or_host(node: &Node) -> &str {
    if node.address().is_some() { node.name() } else { without_default_port(node.name()) }
}

impl Rules for TwemproxyOptions {
    type Search = Continuum;

    fn place(&self, members: &Members) -> Result<(Continuum, Vec<f64>), Error> {
        let weights = whole_weights(members, 1..=u32::MAX)?;
        // twemproxy's: it sorts servers by the length of their labels first.
        let rank = |index: u32| {
            let node = &members[index as usize];
            (alias_or_host(node).len(), alias_or_host(node), node.name())
        };
        Ok((circle(members, &weights, alias_or_host, |a, b| rank(a).cmp(&rank(b)))?, weights))
    }

    #[inline(always)]
    fn hash(&self, path: VectorPath, key: &[u8]) -> u64 {
        self.hash.of(path, self.hash_tag.map_or(key, |tag| tagged(key, tag))).into()
    }

    fn fills_its_space(&self) -> bool {
        self.hash != TwemproxyHash::Crc32
    }

    fn space(&self, last: u64) -> Space {
        let hash = self.hash.name();
        let tag = self.hash_tag.map(|tag| format!(" with tag {}", tag.escape_ascii()));
        Space::new(format!("{hash}{}", tag.unwrap_or_default()), last)
    }

    fn guarantees(&self, _: &Members) -> Guarantees {
        Guarantees { agreement: true, ..weighted() }
    }
}
