use std::collections::{HashMap, HashSet};
use std::net::{IpAddr, SocketAddr};

use xxhash_rust::xxh32::xxh32;

use super::crc::crc32;
use super::search::{Continuum, listed_first};
use super::system::{Rules, System, system_type};
use super::{weighted, whole_weights};
use crate::algorithms::core::ring::Point;
use crate::placement::layout::Space;
use crate::support::setters;
use crate::{Balance, Error, Guarantees, Members, Movement, Node, VectorPath, limits};

/// HAProxy's `hash-type consistent`, as of 2.6.12. For 3.0 to 3.2, see [`HaProxyPoints`].
///
/// By default only a server's numeric [id](crate::Node::with_id) is hashed, not its name or address. It has
/// 16 points for each unit of weight, a whole number from 0 to 256, and a key goes to the *nearer*
/// of the points on either side. [`layout`](crate::Placement::layout) therefore has the midpoints.
///
/// **Costs.** Those of [`SimdRing`](crate::SimdRing) for a lookup and a point; a change rebuilds.
///
/// **Guarantees.** Weights, and any node can leave. Servers without an id are numbered by their
/// place in the list, so removing one renumbers those after it and moves their keys too. If every
/// server has an id, movement is minimal and order does not matter.
///
/// HAProxy falls back to round robin for an empty key. This type hashes it like any other.
#[derive(Clone, Debug)]
pub struct HaProxy(System<HaProxyOptions>);

system_type!(HaProxy, HaProxyOptions);

/// The function that `hash-type` names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HaProxyHash {
    /// `sdbm`.
    #[default]
    Sdbm,
    /// `djb2`.
    Djb2,
    /// `crc32`.
    Crc32,
    /// `wt6`.
    Wt6,
    /// What `balance source` does, whichever function is named. A key is an IP address as text;
    /// any other key is taken for the bytes of one.
    Source,
}

/// What a server's points are made from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum HaProxyPoints {
    /// Its id, as before 3.0 and again from 3.3.
    #[default]
    Id,
    /// Its id, mixed, as from 3.0 to about 3.2.6.
    MixedId,
    /// `hash-key addr`: the IP address in its [address](Node::with_address), or else in its name.
    Addr,
    /// `hash-key addr-port`: that and its port.
    AddrPort,
}

/// The options of [`HaProxy`]. The default is a plain `hash-type consistent`: sdbm with avalanche.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HaProxyOptions {
    hash: HaProxyHash,
    avalanche: bool,
    points: HaProxyPoints,
}

impl Default for HaProxyOptions {
    fn default() -> Self {
        Self { hash: HaProxyHash::Sdbm, avalanche: true, points: HaProxyPoints::Id }
    }
}

impl HaProxyOptions {
    setters! {
        /// Sets the function.
        with_hash(hash: HaProxyHash);
        /// Sets whether the hash is mixed. A configuration that names a function turns this off,
        /// unless the word `avalanche` follows.
        with_avalanche(avalanche: bool);
        /// Sets what a server's points are made from.
        with_points(points: HaProxyPoints);
    }
}

const POINTS: u32 = 16;
const MOST_WEIGHT: u32 = 256;

#[inline(always)]
fn avalanche(a: u32) -> u32 {
    let a = a.wrapping_mul(4097).wrapping_add(0x7ed5_5d16);
    let a = a ^ a >> 19 ^ 0xc761_c23c;
    let a = a.wrapping_mul(33).wrapping_add(0x1656_67b1);
    let a = a.wrapping_add(0xd3a2_646c) ^ a << 9;
    let a = a.wrapping_mul(9).wrapping_add(0xfd70_46c5);
    (a ^ a >> 16 ^ 0xb55a_4f09).wrapping_mul(3_221_225_473)
}

fn wt6(key: &[u8]) -> u32 {
    let (mut a, mut b, mut turns) = (0xa53c_965a_u32, 0x5ca6_953a_u32, [6, 18]);
    for byte in key.iter().map(|&byte| u32::from(byte)) {
        (a, b) =
            ((!b.wrapping_add(byte)).rotate_left(turns[0]), (!(a ^ byte)).rotate_left(turns[1]));
        let next = (a >> 16 ^ b) as u16;
        turns = [u32::from(next & 31), u32::from(next >> 11)];
    }
    a ^ b
}

/// An address's words, folded into one.
fn source(key: &[u8]) -> u32 {
    let fold = |bytes: &[u8]| {
        bytes.as_chunks().0.iter().fold(0, |sum, &word| sum ^ u32::from_be_bytes(word))
    };
    match str::from_utf8(key).ok().and_then(|text| text.parse().ok()) {
        Some(IpAddr::V4(address)) => address.to_bits(),
        Some(IpAddr::V6(address)) => fold(&address.octets()),
        None => fold(key),
    }
}

fn base_of_address(node: &Node, with_port: bool) -> Result<u32, Error> {
    let text = node.address().unwrap_or(node.name());
    let portless = || text.parse().ok().map(|address| SocketAddr::new(address, 0));
    let Some(address) = text.parse::<SocketAddr>().ok().or_else(portless) else {
        let reason =
            format!("its points come from its IP address, and {text:?} is none; give it one");
        return if node.is_down() { Ok(0) } else { Err(Error::node(node, reason)) };
    };
    let seed = if with_port { avalanche(address.port().into()) } else { 0 };
    Ok(match address.ip() {
        // HAProxy's: the bytes are read in the machine's order, here a little-endian one's.
        IpAddr::V4(ip) => avalanche(seed.wrapping_add(u32::from_le_bytes(ip.octets()))),
        IpAddr::V6(ip) => xxh32(&ip.octets(), seed),
    })
}

/// The number, by index, that each server's points count up from.
fn bases(members: &Members, points: HaProxyPoints) -> Result<Vec<u32>, Error> {
    let of_addresses =
        |with_port: bool| members.iter().map(move |node| base_of_address(node, with_port));
    match points {
        HaProxyPoints::Id => bases_of_ids(members, |id| id.wrapping_mul(POINTS * MOST_WEIGHT)),
        HaProxyPoints::MixedId => bases_of_ids(members, avalanche),
        HaProxyPoints::Addr => of_addresses(false).collect(),
        HaProxyPoints::AddrPort => of_addresses(true).collect(),
    }
}

fn bases_of_ids(members: &Members, base: fn(u32) -> u32) -> Result<Vec<u32>, Error> {
    let taken: HashSet<u32> = members.iter().filter_map(|node| node.id()).collect();
    let (mut bases, mut holders, mut counter) = (vec![0; members.len()], HashMap::new(), 1);
    for &index in members.listed() {
        let node = &members[index as usize];
        while node.id().is_none() && taken.contains(&counter) {
            counter += 1;
        }
        let id = node.id().unwrap_or(counter);
        // HAProxy's: the counter moves on after a server with an id of its own, too.
        counter += 1;
        if id == 0 {
            return Err(Error::node(node, "its id is 0; ids start at 1"));
        }
        bases[index as usize] = base(id);
        if let Some(other) = holders.insert(bases[index as usize], node.name()) {
            let reason = format!("id {id} gives it the points of {other:?}; choose another id");
            return Err(Error::node(node, reason));
        }
    }
    Ok(bases)
}

impl Rules for HaProxyOptions {
    type Search = Continuum;

    fn place(&self, members: &Members) -> Result<(Continuum, Vec<f64>), Error> {
        let weights = whole_weights(members, 0..=MOST_WEIGHT)?;
        let count = limits::check_points(weights.iter().sum::<f64>() * f64::from(POINTS))?;
        let mut points = Vec::with_capacity(count);
        let (bases, order) = (bases(members, self.points)?, listed_first(members));
        for ((base, &weight), owner) in bases.into_iter().zip(&weights).zip(0..) {
            let positions =
                (0..weight as u32 * POINTS).map(|point| avalanche(base.wrapping_add(point)));
            points.extend(positions.map(|position| Point { position, owner }));
        }
        // Of servers that share a point, the first listed takes the keys below it and the last those above.
        points.sort_unstable_by(|a, b| {
            a.position.cmp(&b.position).then_with(|| order(a.owner, b.owner))
        });
        // HAProxy's: the nearer point wins, and the earlier of two that are as near. Moving each
        // point halfway to the next makes that the usual search for the first at or after a key.
        let moved = points.iter().zip(points.iter().cycle().skip(1)).map(|(point, next)| {
            let halfway = next.position.wrapping_sub(point.position) / 2;
            Point { position: point.position.wrapping_add(halfway), ..*point }
        });
        Ok((Continuum::new(moved, count, members, order), weights))
    }

    #[inline(always)]
    fn hash(&self, path: VectorPath, key: &[u8]) -> u64 {
        let fold = |start: u32, factor: u32| {
            key.iter().fold(start, |sum, &byte| sum.wrapping_mul(factor).wrapping_add(byte.into()))
        };
        let hash = match self.hash {
            HaProxyHash::Sdbm => fold(0, 65_599),
            HaProxyHash::Djb2 => fold(5381, 33),
            HaProxyHash::Crc32 => crc32(path, key),
            HaProxyHash::Wt6 => wt6(key),
            HaProxyHash::Source => source(key),
        };
        if self.avalanche { avalanche(hash) } else { hash }.into()
    }

    fn space(&self, last: u64) -> Space {
        let modifier = if self.avalanche { " with avalanche" } else { "" };
        Space::new(format!("{:?}{modifier}", self.hash).to_lowercase(), last)
    }

    fn guarantees(&self, members: &Members) -> Guarantees {
        let numbered = !members.is_empty() && members.iter().all(|node| node.id().is_some());
        let by_id = matches!(self.points, HaProxyPoints::Id | HaProxyPoints::MixedId);
        // Only plain ids keep two servers' points apart for certain.
        Guarantees {
            agreement: numbered && self.points == HaProxyPoints::Id,
            movement: if numbered && by_id { Movement::Minimal } else { Movement::Unbounded },
            balance: if by_id { Balance::Points(POINTS) } else { Balance::Unbounded },
            ..weighted()
        }
    }
}
