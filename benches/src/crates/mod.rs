//! Other people's crates, each used the best way that its interface allows.
//!
//! A crate that takes a hasher or a ready hash gets our xxh3, so that it races on its structure and
//! not on SipHash. Nodes are 8-byte ids, the cheapest thing to store and return.

mod adapters;
pub(crate) mod hasher;
mod placement;
mod timed;

use std::net::SocketAddrV4;

use ringlab::{Guarantees, Node};
use ringlab_harness::laws::{Law, Trial};
use ringlab_harness::measure::Implementation;
use xxhash_rust::xxh3::xxh3_64;

use placement::Wrapped;

/// A node as a crate sees it.
#[derive(Clone, Copy)]
struct Member {
    /// An IPv4 address and a port: the node's own if its name is one, and otherwise its name's hash.
    id: u64,
    weight: u32,
}

impl Member {
    fn of(node: &Node) -> Self {
        let address = node.name().parse().map(|address| id_of(&address));
        Self {
            id: address.unwrap_or_else(|_| xxh3_64(node.name().as_bytes()) >> 16),
            weight: node.weight() as u32,
        }
    }
}

fn id_of(address: &SocketAddrV4) -> u64 {
    u64::from(address.ip().to_bits()) << 16 | u64::from(address.port())
}

/// A crate, through its own interface.
trait OtherCrate: Sized + Send + Sync + 'static {
    const NAME: &str;

    /// Its version, and how it is used.
    const SUMMARY: &str;

    /// The program that the report offers if it is recommended.
    const EXAMPLE: &str;

    /// Our scheme with the same algorithm.
    const COUNTERPART: &str;

    /// The largest cluster that it is given, and why.
    const LIMIT: (usize, &str) = (usize::MAX, "");

    /// How the copy that the laws test differs from the one that is timed, as words to follow its name.
    const AS_TESTED: &str = "";

    /// The most nodes that the copy which the laws test has room for.
    const MOST_TESTED: usize = usize::MAX;

    /// Whether it offers more than one node for a key.
    const REPLICAS: bool = true;

    /// What its algorithm's paper gives.
    fn guarantees(nodes: usize, small: bool) -> Guarantees;

    /// `small` asks for a structure that is cheap to build, for the laws.
    fn build(members: &[Member], small: bool) -> Self;

    /// The same with room for this many joins, if its capacity is fixed.
    fn with_room(members: &[Member], _joins: usize) -> Self {
        Self::build(members, false)
    }

    fn owner(&self, key: &[u8]) -> Option<u64>;

    /// Writes distinct ids, and returns how many. There are no more slots than nodes.
    fn replicas(&self, _key: &[u8], _ids: &mut [u64]) -> usize {
        0
    }

    /// Takes in a node without a rebuild, or returns false if the crate cannot.
    fn add(&mut self, _member: Member) -> bool {
        false
    }

    /// Drops a node without a rebuild, or returns false if the crate cannot.
    fn remove(&mut self, _member: Member) -> bool {
        false
    }
}

fn trial<P: OtherCrate>() -> Trial<'static> {
    // Refusals, batches, the hashing of keys and names, and failover would be the wrapper's doing,
    // so they say nothing of the crate.
    let mut exempt = vec![
        Law::AtomicChange,
        Law::SameAnswers,
        Law::EveryByte,
        Law::EvenFailover,
        Law::BoundedWork,
    ];
    if !P::REPLICAS {
        exempt.extend([Law::DistinctReplicas, Law::StableReplicas]);
    }
    Trial::new(&[P::NAME, P::AS_TESTED].concat(), |nodes, _| Wrapped::<P>::new(nodes, true))
        .without(&exempt)
}

fn implementation<P: OtherCrate>(allocated: fn() -> usize) -> Implementation {
    Implementation::new(P::NAME, P::SUMMARY, |nodes, _| {
        Ok(Box::new(Wrapped::<P>::new(nodes, false)?))
    })
    .timed_by(move |nodes, keys| timed::prepare::<P>(nodes, keys, allocated))
    .tested_by(trial::<P>)
    .like(P::COUNTERPART)
    .with_example(P::EXAMPLE)
}

/// Every crate. `allocated` tells the bytes in use.
pub fn all(allocated: fn() -> usize) -> [Implementation; 10] {
    [
        implementation::<adapters::Pingora<false>>,
        implementation::<adapters::Pingora<true>>,
        implementation::<adapters::HashRing>,
        implementation::<adapters::Maglev<hasher::Folding>>,
        implementation::<adapters::JumpCh>,
        implementation::<adapters::HrwHash>,
        implementation::<adapters::MpcHash>,
        implementation::<adapters::AnchorHash>,
        implementation::<adapters::ChooseK>,
        implementation::<adapters::ConHash>,
    ]
    .map(|implementation| implementation(allocated))
}

/// The `maglev` crate as its first example has it, hashing with SipHash.
pub(crate) fn maglev_by_default() -> Implementation {
    implementation::<adapters::Maglev<std::hash::DefaultHasher>>(|| 0)
}
