//! Other people's crates, each used the best way that its interface allows.
//!
//! A crate that takes a hasher or a ready hash gets our xxh3, so that it races on its structure and
//! not on SipHash. Nodes are 8-byte ids, the cheapest thing to store and return.

mod adapters;
pub(crate) mod hasher;
mod placement;
mod timed;

use std::net::SocketAddrV4;
use std::process::Command;

use anyhow::Context;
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
    use Law::{AtomicChange, BoundedWork, EvenFailover, EveryByte, SameAnswers};
    let mut exempt = vec![AtomicChange, SameAnswers, EveryByte, EvenFailover, BoundedWork];
    if !P::REPLICAS {
        exempt.extend([Law::DistinctReplicas, Law::StableReplicas]);
    }
    Trial::new(&[P::NAME, P::AS_TESTED].concat(), |nodes, _| Wrapped::<P>::new(nodes, true))
        .without(&exempt)
}

fn implementation<P: OtherCrate>() -> Implementation {
    Implementation::new(P::NAME, P::SUMMARY, |nodes, _| {
        Ok(Box::new(Wrapped::<P>::new(nodes, false)?))
    })
    .timed_by(timed::prepare::<P>)
    .counted_by(count_in_another_process)
    .tested_by(trial::<P>)
    .like(P::COUNTERPART)
    .with_example(P::EXAMPLE)
}

/// Runs the program `heap`, which Cargo builds beside this one, or one folder above a bench.
fn count_in_another_process(name: &str, nodes: usize) -> anyhow::Result<usize> {
    let own = std::env::current_exe()?;
    let folder = own.ancestors().skip(1).find(|folder| !folder.ends_with("deps"));
    let heap = folder.context("this program is in no folder")?.join("heap");
    let printed = crate::output_of(Command::new(heap).args([name, &nodes.to_string()]))?;
    Ok(printed.trim().parse()?)
}

/// Counts a crate's heap on some nodes, given a function that tells the bytes in use.
type CountHeap = fn(&[Node], fn() -> usize) -> anyhow::Result<usize>;

fn entries() -> [(Implementation, CountHeap); 10] {
    fn entry<P: OtherCrate>() -> (Implementation, CountHeap) {
        (implementation::<P>(), timed::heap_bytes::<P>)
    }
    [
        entry::<adapters::Pingora<false>>(),
        entry::<adapters::Pingora<true>>(),
        entry::<adapters::HashRing>(),
        entry::<adapters::Maglev<hasher::Folding>>(),
        entry::<adapters::JumpCh>(),
        entry::<adapters::HrwHash>(),
        entry::<adapters::MpcHash>(),
        entry::<adapters::AnchorHash>(),
        entry::<adapters::ChooseK>(),
        entry::<adapters::ConHash>(),
    ]
}

/// Every crate.
pub fn all() -> [Implementation; 10] {
    entries().map(|(implementation, _)| implementation)
}

/// The heap of the crate with this name on these nodes. `allocated` tells the bytes in use.
pub fn heap_bytes(name: &str, nodes: &[Node], allocated: fn() -> usize) -> anyhow::Result<usize> {
    let entry = entries().into_iter().find(|(implementation, _)| implementation.name() == name);
    let (_, count) = entry.with_context(|| format!("no other crate is called {name:?}"))?;
    count(nodes, allocated)
}

/// The `maglev` crate as its first example has it, hashing with SipHash.
pub fn maglev_by_default() -> Implementation {
    let with_siphash = implementation::<adapters::Maglev<std::hash::DefaultHasher>>();
    Implementation::timed("maglev-crate with its SipHash", move |nodes| with_siphash.prepare(nodes))
}
