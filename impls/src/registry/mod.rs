//! The registry: the one list of all schemes. Tests, fuzzers, benches, the command line and the report all
//! read it.

mod any;
mod entry;
mod options;
mod scheme;
#[cfg(feature = "systems")]
mod systems;

pub use any::AnyPlacement;
pub use entry::{Entry, Kind, Quirk, Visitor};
pub use options::{HASHES, Setting};
pub use scheme::Scheme;

use entry::schemes;
use options::{
    HASH, Options, PROBE_VNODES, PROBES, REPLICAS, SHARED_SLOTS, SLOTS, TABLE_SIZE, VACANCIES,
    VNODES,
};
#[cfg(feature = "systems")]
use systems::{
    AVALANCHE, ENVOY_HASH, ENVOY_KEYS, HAPROXY_HASH, HASH_KEY, HASH_TAG, MAX_RING, MIN_RING, RF,
    TWEMPROXY_HASH, VERSION,
};

use crate::{Error, Node};

// An entry is `"name": Kind + Quirk, Type, "summary";`, built by `Type::new(nodes)`. One with options
// adds their list and a constructor. `"name" in file:` also declares `file.rs`, in this folder.
schemes! {
    #[cfg(all())] {
        "simd-ring": Ring + PutsOffRebuilds, ringlab::SimdRing, "A hash ring that is searched with vector instructions",
            [VNODES, HASH] => |nodes, with| ringlab::SimdRing::with_options(nodes, with.ring()?);
        "sorted-ring": Ring, ringlab::SortedRing, "A hash ring in a sorted Vec",
            [VNODES, HASH] => |nodes, with| ringlab::SortedRing::with_options(nodes, with.ring()?);
        "btree-ring": Ring, ringlab::BTreeRing, "A hash ring in a BTreeMap",
            [VNODES, HASH] => |nodes, with| ringlab::BTreeRing::with_options(nodes, with.ring()?);
        "rendezvous-table": Table + DrawsSlots, ringlab::RendezvousTable, "A table whose slots go to the node that scores highest",
            [SLOTS, REPLICAS, HASH] => |nodes, with| ringlab::RendezvousTable::with_options(nodes, with.rendezvous_table()?);
        "slot-table": Table + KeepsItsTable, ringlab::SlotTable, "A table of slots divided by weight, which hosts must share",
            [SHARED_SLOTS, HASH] => |nodes, with| with.slot_table(nodes);
        "maglev": Formula, ringlab::Maglev, "A table that nodes fill in turns",
            [TABLE_SIZE, HASH] => |nodes, with| ringlab::Maglev::with_options(nodes, with.maglev()?);
        "jump": Formula, ringlab::Jump, "Jump hash: a formula from a key to a numbered shard",
            [HASH] => |nodes, with| ringlab::Jump::with_hash(nodes, with.hash()?);
        "jumpback": Formula, ringlab::JumpBack, "Like jump hash, in constant time",
            [HASH] => |nodes, with| ringlab::JumpBack::with_hash(nodes, with.hash()?);
        "anchor": Formula, ringlab::Anchor, "Like jumpback, but any node can leave",
            [HASH, VACANCIES] => |nodes, with| ringlab::Anchor::restore(nodes, &with.vacancies()?, with.hash()?);
        "rendezvous": Formula + ScoresEveryNode, ringlab::Rendezvous, "Every node scores the key, and the highest wins",
            [HASH] => |nodes, with| ringlab::Rendezvous::with_hash(nodes, with.hash()?);
        "multi-probe": Formula, ringlab::MultiProbe, "A ring with one point for each node, searched several times",
            [PROBES, PROBE_VNODES, HASH] => |nodes, with| ringlab::MultiProbe::with_options(nodes, with.multi_probe()?);
        "modulo": Formula, ringlab::Modulo, "hash % n, which moves most keys at every change",
            [HASH] => |nodes, with| ringlab::Modulo::with_hash(nodes, with.hash()?);
    }
    #[cfg(feature = "systems")] {
        "nginx": System + FailsOverInOrder + ClumpsCounters,
            ringlab::systems::Nginx, "nginx's hash $key consistent";
        "haproxy": System + ChangesWithVersion, ringlab::systems::HaProxy, "HAProxy's hash-type consistent",
            [HAPROXY_HASH, AVALANCHE, HASH_KEY, VERSION] => |nodes, with| ringlab::systems::HaProxy::with_options(nodes, with.haproxy()?);
        "libmemcached": System, ringlab::systems::Libmemcached, "libmemcached's weighted ketama";
        "twemproxy": System, ringlab::systems::Twemproxy, "twemproxy's ketama",
            [TWEMPROXY_HASH, HASH_TAG] => |nodes, with| ringlab::systems::Twemproxy::with_options(nodes, with.twemproxy()?);
        "redis": System + IgnoresWeights + DownKeepsKeys + IsRebalanced + ClumpsCounters,
            ringlab::systems::Redis, "Redis Cluster's hash slots";
        "cassandra": System + IgnoresWeights + DownKeepsKeys + FailsOverInOrder + DerivesTokens + FiltersByOptions + HashesTypedKeys,
            ringlab::systems::Cassandra, "Cassandra's tokens; 16 a node are derived if none are given",
            [RF] => |nodes, with| ringlab::systems::Cassandra::with_options(nodes, with.cassandra()?);
        "kafka": System + IgnoresWeights + DownKeepsKeys + HashesTypedKeys + DependsOnClient,
            ringlab::systems::Kafka, "Kafka's murmur2 partitioner";
        "envoy-ring": System, ringlab::systems::EnvoyRing, "Envoy's RING_HASH",
            [MIN_RING, MAX_RING, ENVOY_HASH, ENVOY_KEYS] => |nodes, with| ringlab::systems::EnvoyRing::with_options(nodes, with.envoy_ring()?);
        "envoy-maglev": System, ringlab::systems::EnvoyMaglev, "Envoy's MAGLEV",
            [TABLE_SIZE, ENVOY_KEYS] => |nodes, with| ringlab::systems::EnvoyMaglev::with_options(nodes, with.envoy_maglev()?);
    }
}
