use std::collections::{HashMap, HashSet};

use super::crc::crc32;
use super::search::{Continuum, listed_first};
use super::system::{Rules, System, system_type};
use super::{weighted, whole_weights};
use crate::layout::Space;
use crate::search::Point;
use crate::{Balance, Error, Guarantees, Members, Movement, VectorPath, limits};

/// HAProxy's `hash-type consistent`, as of 2.6.12.
///
/// Only a server's numeric [id](crate::Node::with_id) is hashed, never its name or address. It has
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
}

/// The options of [`HaProxy`]. The default is a plain `hash-type consistent`: sdbm with avalanche.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HaProxyOptions {
    hash: HaProxyHash,
    avalanche: bool,
}

impl Default for HaProxyOptions {
    fn default() -> Self {
        Self { hash: HaProxyHash::Sdbm, avalanche: true }
    }
}

impl HaProxyOptions {
    /// Sets the function.
    #[must_use]
    pub fn with_hash(self, hash: HaProxyHash) -> Self {
        Self { hash, ..self }
    }

    /// Sets whether the hash is mixed. A configuration that names a function turns this off,
    /// unless the word `avalanche` follows.
    #[must_use]
    pub fn with_avalanche(self, avalanche: bool) -> Self {
        Self { avalanche, ..self }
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

/// The number, by index, that each server's points count up from.
fn bases(members: &Members) -> Result<Vec<u32>, Error> {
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
        bases[index as usize] = id.wrapping_mul(POINTS * MOST_WEIGHT);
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
        for ((base, &weight), owner) in bases(members)?.into_iter().zip(&weights).zip(0..) {
            let positions = (0..weight as u32 * POINTS).map(|point| avalanche(base + point));
            points.extend(positions.map(|position| Point { position, owner }));
        }
        points.sort_unstable_by_key(|point| point.position);
        // HAProxy's: the nearer point wins, and the earlier of two that are as near. Moving each
        // point halfway to the next makes that the usual search for the first at or after a key.
        let moved = points.iter().zip(points.iter().cycle().skip(1)).map(|(point, next)| {
            let halfway = next.position.wrapping_sub(point.position) / 2;
            Point { position: point.position.wrapping_add(halfway), ..*point }
        });
        Ok((Continuum::new(moved, count, members, listed_first(members)), weights))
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
        };
        if self.avalanche { avalanche(hash) } else { hash }.into()
    }

    fn space(&self, last: u64) -> Space {
        let modifier = if self.avalanche { " with avalanche" } else { "" };
        Space::new(format!("{:?}{modifier}", self.hash).to_lowercase(), last)
    }

    fn guarantees(&self, members: &Members) -> Guarantees {
        let numbered = !members.is_empty() && members.iter().all(|node| node.id().is_some());
        Guarantees {
            agreement: numbered,
            movement: if numbered { Movement::Minimal } else { Movement::Unbounded },
            balance: Balance::Points(POINTS),
            ..weighted()
        }
    }
}
