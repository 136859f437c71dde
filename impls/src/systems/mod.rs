//! Schemes that put every key where a real system does.
//!
//! Each follows its system in hashes, ties, weights and [down](crate::Node::with_down) nodes, quirks
//! included, and declares only the guarantees that the system keeps. All are replayed against
//! answers recorded from the real software. A change builds the placement afresh, as a reloaded
//! configuration does.
//!
//! Only Cassandra has replicas of its own. For the others the rest of a key's
//! [preference](crate::Placement::preference) is ringlab's: onward round the ring, or further draws
//! from the table, without regard to zones.
//!
//! ```
//! use ringlab::systems::Nginx;
//! use ringlab::{Node, Placement};
//!
//! let upstream = Nginx::new([Node::new("10.0.0.1:80"), Node::new("10.0.0.2:80").with_down(true)])?;
//! assert_eq!(upstream.locate("/img/1.png").map(Node::name), Some("10.0.0.1:80"));
//! # Ok::<(), ringlab::Error>(())
//! ```

mod cassandra;
mod crc;
mod envoy;
mod haproxy;
mod kafka;
mod ketama;
mod nginx;
pub(crate) mod rebalance;
mod redis;
mod search;
mod system;
mod twemproxy_hash;

pub use cassandra::{Cassandra, CassandraOptions};
pub use envoy::{
    EnvoyHash, EnvoyKeys, EnvoyMaglev, EnvoyMaglevOptions, EnvoyRing, EnvoyRingOptions,
};
pub use haproxy::{HaProxy, HaProxyHash, HaProxyOptions, HaProxyPoints};
pub use kafka::Kafka;
pub use ketama::{Libmemcached, Twemproxy, TwemproxyOptions};
pub use nginx::Nginx;
pub use redis::Redis;
pub use twemproxy_hash::TwemproxyHash;

use std::ops::RangeInclusive;

use crate::{Error, Guarantees, Members, Node};

/// What most of these systems promise, and no more.
fn weighted() -> Guarantees {
    Guarantees { weights: true, any_removal: true, ..Guarantees::default() }
}

/// Each node's weight, which must be a whole number in `range`, or 0 for a node that is down.
fn whole_weights(members: &Members, range: RangeInclusive<u32>) -> Result<Vec<f64>, Error> {
    let (least, most) = range.into_inner();
    let weight_of = |node: &Node| {
        let weight = node.weight();
        if weight.fract() != 0.0 || !(least.into()..=most.into()).contains(&weight) {
            let reason =
                format!("its weight is {weight}; use a whole number from {least} to {most}");
            return Err(Error::node(node, reason));
        }
        Ok(if node.is_down() { 0.0 } else { weight })
    };
    members.iter().map(weight_of).collect()
}

/// The sum of weights, for a system that keeps it in 32 bits.
fn total_weight(weights: &[f64]) -> Result<f64, Error> {
    let total = weights.iter().sum();
    crate::limits::check("units of weight", total, u32::MAX as usize).map(|_| total)
}

/// The host and the port, if only digits follow the last colon.
fn split_port(name: &str) -> Option<(&str, &str)> {
    name.rsplit_once(':').filter(|(_, port)| port.bytes().all(|byte| byte.is_ascii_digit()))
}

/// What lies between the first opener and the next closer, or the whole key if nothing does.
#[inline(always)]
fn tagged(key: &[u8], [opener, closer]: [u8; 2]) -> &[u8] {
    let after = key.iter().position(|&byte| byte == opener).map(|start| &key[start + 1..]);
    let tag =
        after.and_then(|after| Some(&after[..after.iter().position(|&byte| byte == closer)?]));
    tag.filter(|tag| !tag.is_empty()).unwrap_or(key)
}

/// Labels that end in a counter: `prefix` followed by 0, 1, 2 and so on, in decimal.
struct Labels {
    text: Vec<u8>,
    prefix: usize,
}

impl Labels {
    fn new(name: &str, separator: u8) -> Self {
        Self { text: [name.as_bytes(), &[separator]].concat(), prefix: name.len() + 1 }
    }

    fn next(&mut self) -> &[u8] {
        let counter = &mut self.text[self.prefix..];
        match counter.iter().rposition(|&digit| digit != b'9') {
            Some(at) => {
                counter[at] += 1;
                counter[at + 1..].fill(b'0');
            }
            None => {
                counter.fill(b'0');
                counter.iter_mut().take(1).for_each(|first| *first = b'1');
                self.text.push(b'0');
            }
        }
        &self.text
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn labels_count_in_decimal() {
        let mut labels = super::Labels::new("host9", b'-');
        (0..1100)
            .for_each(|number| assert_eq!(labels.next(), format!("host9-{number}").as_bytes()));
    }
}
