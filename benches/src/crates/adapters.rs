//! An adapter for each crate. Versions are pinned in `Cargo.toml`.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};
use std::net::{SocketAddr, SocketAddrV4};

use consistent_choose_k::{ConsistentChooseKHasher, ConsistentNodeMap};
use maglev::ConsistentHasher;
use pingora_ketama::{Bucket, Continuum, Version};
use ringlab::{Balance, Guarantees, KeyHash, Movement};

use super::hasher::Folding;
use super::{Member, OtherCrate, id_of};

#[inline(always)]
fn hash(key: &[u8]) -> u64 {
    KeyHash::XXH3.hash(key)
}

/// Minimal movement, any removal and this balance, and whatever `more` adds.
fn promising(balance: Balance, more: impl FnOnce(&mut Guarantees)) -> Guarantees {
    let mut promised = Guarantees::default();
    (promised.any_removal, promised.movement, promised.balance) =
        (true, Movement::Minimal, balance);
    more(&mut promised);
    promised
}

fn history_free(promised: &mut Guarantees) {
    (promised.agreement, promised.stable_replicas) = (true, true);
}

fn weighted_and_history_free(promised: &mut Guarantees) {
    history_free(promised);
    promised.weights = true;
}

/// Fills `ids` with the first distinct ones of `order`.
fn distinct(order: impl Iterator<Item = u64>, ids: &mut [u64]) -> usize {
    let mut found = 0;
    for id in order {
        if found < ids.len() && !ids[..found].contains(&id) {
            ids[found] = id;
            found += 1;
        }
        if found == ids.len() {
            break;
        }
    }
    found
}

pub(super) struct Pingora<const V2: bool>(Continuum);

fn id_of_any(address: &SocketAddr) -> u64 {
    if let SocketAddr::V4(address) = address { id_of(address) } else { 0 }
}

impl<const V2: bool> OtherCrate for Pingora<V2> {
    const NAME: &str = if V2 { "pingora-v2" } else { "pingora-ketama" };
    const EXAMPLE: &str = if V2 {
        include_str!("examples/pingora-v2.rs")
    } else {
        include_str!("examples/pingora-ketama.rs")
    };
    const COUNTERPART: &str = "simd-ring";
    const SUMMARY: &str = if V2 {
        "pingora-ketama 0.9.1, its packed V2 ring; CRC32 is fixed"
    } else {
        "pingora-ketama 0.9.1, its default ring; CRC32 is fixed"
    };
    const LIMIT: (usize, &str) = (65_536, "it keeps a node's index in 16 bits");

    fn guarantees(_: usize, _: bool) -> Guarantees {
        promising(Balance::Points(160), weighted_and_history_free)
    }

    fn build(members: &[Member], _: bool) -> Self {
        let address = |id: u64| SocketAddrV4::new(((id >> 16) as u32).into(), id as u16);
        let buckets: Vec<Bucket> = members
            .iter()
            .map(|member| Bucket::new(address(member.id).into(), member.weight))
            .collect();
        Self(Continuum::new_with_version(
            &buckets,
            if V2 { Version::V2 { point_multiple: 160 } } else { Version::V1 },
        ))
    }

    #[inline]
    fn owner(&self, key: &[u8]) -> Option<u64> {
        self.0.node(key).as_ref().map(id_of_any)
    }

    fn replicas(&self, key: &[u8], ids: &mut [u64]) -> usize {
        distinct(self.0.node_iter(key).map(id_of_any).take(1 << 20), ids)
    }
}

/// One of a node's points, as the crate's docs make virtual nodes.
#[derive(Clone, Copy, Debug)]
struct Vnode {
    id: u64,
    index: u32,
}

impl Hash for Vnode {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write(&(u128::from(self.id) << 64 | u128::from(self.index)).to_le_bytes());
    }
}

fn vnodes(member: Member) -> impl Iterator<Item = Vnode> {
    (0..160 * member.weight).map(move |index| Vnode { id: member.id, index })
}

pub(super) struct HashRing(hashring::HashRing<Vnode, BuildHasherDefault<Folding>>);

impl OtherCrate for HashRing {
    const NAME: &str = "hashring";
    const EXAMPLE: &str = include_str!("examples/hashring.rs");
    const COUNTERPART: &str = "simd-ring";
    const AS_TESTED: &str = " with 160 virtual nodes";
    const SUMMARY: &str = "hashring 0.3.6, given xxh3 and 160 virtual nodes added in batches";

    fn guarantees(_: usize, _: bool) -> Guarantees {
        promising(Balance::Points(160), weighted_and_history_free)
    }

    fn build(members: &[Member], _: bool) -> Self {
        let mut ring = hashring::HashRing::with_hasher(BuildHasherDefault::default());
        ring.batch_add(members.iter().copied().flat_map(vnodes).collect());
        Self(ring)
    }

    #[inline]
    fn owner(&self, key: &[u8]) -> Option<u64> {
        self.0.get(&hash(key)).map(|vnode| vnode.id)
    }

    /// It gives virtual nodes, so a caller asks for more until enough are distinct.
    fn replicas(&self, key: &[u8], ids: &mut [u64]) -> usize {
        let mut asked = ids.len();
        loop {
            let points = self.0.get_with_replicas(&hash(key), asked).unwrap_or_default();
            let found = distinct(points.iter().map(|vnode| vnode.id), ids);
            if found == ids.len() || asked >= self.0.len() {
                return found;
            }
            asked *= 4;
        }
    }

    fn add(&mut self, member: Member) -> bool {
        self.0.batch_add(vnodes(member).collect());
        true
    }

    fn remove(&mut self, member: Member) -> bool {
        vnodes(member).all(|vnode| self.0.remove(&vnode).is_some())
    }
}

pub(super) struct Maglev<H>(maglev::Maglev<u64, BuildHasherDefault<H>>);

fn table_size(small: bool) -> usize {
    if small { 251 } else { 65_537 }
}

impl<H: Hasher + Default + 'static> OtherCrate for Maglev<H> {
    const NAME: &str = "maglev-crate";
    const EXAMPLE: &str = include_str!("examples/maglev-crate.rs");
    const AS_TESTED: &str = " with 251 slots";
    const MOST_TESTED: usize = 125;
    const COUNTERPART: &str = "maglev";
    const SUMMARY: &str = "maglev 0.2.1, given xxh3 and 65,537 slots";
    const LIMIT: (usize, &str) = (2000, "its build holds half a megabyte for every node");
    const REPLICAS: bool = false;

    fn guarantees(nodes: usize, small: bool) -> Guarantees {
        let excess = Movement::Excess((nodes as f64 / table_size(small) as f64).sqrt());
        promising(Balance::Slots(table_size(small) as u32), |promised| promised.movement = excess)
    }

    fn build(members: &[Member], small: bool) -> Self {
        let ids = members.iter().map(|member| member.id);
        let hasher = BuildHasherDefault::default();
        Self(maglev::Maglev::with_capacity_and_hasher(ids, table_size(small), hasher))
    }

    #[inline]
    fn owner(&self, key: &[u8]) -> Option<u64> {
        // A hasher with a state of its own takes the key's bytes; ours takes their hash.
        if size_of::<H>() > size_of::<Folding>() { self.0.get(key) } else { self.0.get(&hash(key)) }
            .copied()
    }
}

pub(super) struct JumpCh(Vec<u64>);

impl OtherCrate for JumpCh {
    const NAME: &str = "jumpch";
    const EXAMPLE: &str = include_str!("examples/jumpch.rs");
    const COUNTERPART: &str = "jump";
    const SUMMARY: &str = "jumpch 2.0.0, its bare function, given xxh3";
    const REPLICAS: bool = false;

    fn guarantees(_: usize, _: bool) -> Guarantees {
        promising(Balance::Exact, |promised| promised.any_removal = false)
    }

    fn build(members: &[Member], _: bool) -> Self {
        Self(members.iter().map(|member| member.id).collect())
    }

    #[inline]
    fn owner(&self, key: &[u8]) -> Option<u64> {
        (!self.0.is_empty()).then(|| self.0[jumpch::hash(hash(key), self.0.len() as u32) as usize])
    }

    fn add(&mut self, member: Member) -> bool {
        self.0.push(member.id);
        true
    }

    fn remove(&mut self, member: Member) -> bool {
        self.0.pop_if(|last| *last == member.id).is_some()
    }
}

#[derive(PartialEq, Eq)]
struct Capacity(u64, u32);

impl Hash for Capacity {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0);
    }
}

impl hrw_hash::HrwNode for Capacity {
    fn capacity(&self) -> usize {
        self.1 as usize
    }
}

pub(super) struct HrwHash(hrw_hash::HrwNodes<Capacity, BuildHasherDefault<Folding>>);

impl OtherCrate for HrwHash {
    const NAME: &str = "hrw-hash";
    const EXAMPLE: &str = include_str!("examples/hrw-hash.rs");
    const COUNTERPART: &str = "rendezvous";
    const SUMMARY: &str = "hrw-hash 2.0.3, given xxh3; it can only sort all nodes for a key";

    fn guarantees(_: usize, _: bool) -> Guarantees {
        promising(Balance::Exact, weighted_and_history_free)
    }

    fn build(members: &[Member], _: bool) -> Self {
        let nodes = members.iter().map(|member| Capacity(member.id, member.weight));
        Self(hrw_hash::HrwNodes::with_build_hasher(BuildHasherDefault::default(), nodes))
    }

    #[inline]
    fn owner(&self, key: &[u8]) -> Option<u64> {
        self.0.sorted(&hash(key)).next().map(|node| node.0)
    }

    fn replicas(&self, key: &[u8], ids: &mut [u64]) -> usize {
        distinct(self.0.sorted(&hash(key)).map(|node| node.0), ids)
    }
}

pub(super) struct MpcHash(mpchash::HashRing<u64>);

impl OtherCrate for MpcHash {
    const NAME: &str = "mpchash";
    const EXAMPLE: &str = include_str!("examples/mpchash.rs");
    const COUNTERPART: &str = "multi-probe";
    const SUMMARY: &str = "mpchash 2.0.10; its 23 probes are fixed, it allows concurrent changes, and its replicas start from a single probe, so not always with the owner";

    fn guarantees(_: usize, _: bool) -> Guarantees {
        promising(Balance::Probes { probes: 23, vnodes: 1 }, history_free)
    }

    fn build(members: &[Member], _: bool) -> Self {
        let ring = mpchash::HashRing::new();
        members.iter().for_each(|member| ring.add(member.id));
        Self(ring)
    }

    #[inline]
    fn owner(&self, key: &[u8]) -> Option<u64> {
        self.0.node(&hash(key)).map(|token| *token.node())
    }

    fn replicas(&self, key: &[u8], ids: &mut [u64]) -> usize {
        distinct(self.0.replicas(&hash(key), ids.len()).iter().map(|token| *token.node()), ids)
    }

    fn add(&mut self, member: Member) -> bool {
        self.0.add(member.id);
        true
    }

    fn remove(&mut self, member: Member) -> bool {
        self.0.remove(&member.id);
        true
    }
}

pub(super) struct AnchorHash(anchorhash::AnchorHash<u64, u64, BuildHasherDefault<Folding>>);

impl OtherCrate for AnchorHash {
    const NAME: &str = "anchorhash";
    const EXAMPLE: &str = include_str!("examples/anchorhash.rs");
    const COUNTERPART: &str = "anchor";
    const SUMMARY: &str =
        "anchorhash 0.2.2, given xxh3 and room for just one more node, its fastest case";
    const AS_TESTED: &str = " with a capacity of 64";
    const MOST_TESTED: usize = 64;
    const LIMIT: (usize, &str) = (65_534, "its capacity is 16 bits");
    const REPLICAS: bool = false;

    fn guarantees(_: usize, _: bool) -> Guarantees {
        promising(Balance::Exact, |_| {})
    }

    fn build(members: &[Member], small: bool) -> Self {
        // The laws add many nodes, and a change of capacity would move every key.
        let joins = if small { 64_usize.saturating_sub(members.len()) } else { 1 };
        let builder = anchorhash::Builder::with_hasher(BuildHasherDefault::default());
        let capacity = u16::try_from(members.len() + joins).unwrap_or(u16::MAX);
        Self(builder.with_resources(members.iter().map(|member| member.id)).build(capacity))
    }

    #[inline]
    fn owner(&self, key: &[u8]) -> Option<u64> {
        self.0.get_resource(hash(key)).copied()
    }

    fn add(&mut self, member: Member) -> bool {
        self.0.add_resource(member.id).is_ok()
    }

    fn remove(&mut self, member: Member) -> bool {
        self.0.remove_resource(&member.id).is_ok()
    }
}

/// The crate keeps a copy of this at each point.
#[derive(Clone, Copy)]
struct Owner(u64);

impl conhash::Node for Owner {
    fn name(&self) -> String {
        format!("{:x}", self.0)
    }
}

pub(super) struct ConHash(conhash::ConsistentHash<Owner>);

impl OtherCrate for ConHash {
    const NAME: &str = "conhash";
    const EXAMPLE: &str = include_str!("examples/conhash.rs");
    const COUNTERPART: &str = "simd-ring";
    const AS_TESTED: &str = " with 160 points";
    const SUMMARY: &str = "conhash 0.5.1, given xxh3 and 160 points";
    const LIMIT: (usize, &str) =
        (2000, "it allocates for each point, and is measured up to 2,000 nodes");
    const REPLICAS: bool = false;

    fn guarantees(_: usize, _: bool) -> Guarantees {
        promising(Balance::Points(160), |promised| {
            (promised.weights, promised.agreement) = (true, true)
        })
    }

    fn build(members: &[Member], _: bool) -> Self {
        let mut ring =
            Self(conhash::ConsistentHash::with_hash(|bytes| hash(bytes).to_be_bytes().into()));
        members.iter().for_each(|&member| _ = ring.add(member));
        ring
    }

    #[inline]
    fn owner(&self, key: &[u8]) -> Option<u64> {
        self.0.get(key).map(|owner| owner.0)
    }

    fn add(&mut self, member: Member) -> bool {
        self.0.add(&Owner(member.id), 160 * member.weight as usize);
        true
    }

    fn remove(&mut self, member: Member) -> bool {
        self.0.remove(&Owner(member.id));
        true
    }
}

/// The crate names a node by a slot, so the caller keeps each slot's node and each node's slot.
#[derive(Default)]
pub(super) struct ChooseK {
    map: ConsistentNodeMap,
    ids: Vec<u64>,
    slots: HashMap<u64, usize, BuildHasherDefault<Folding>>,
}

fn seeded(key: &[u8]) -> Folding {
    let mut hasher = Folding::default();
    hasher.write_u64(hash(key));
    hasher
}

impl OtherCrate for ChooseK {
    const NAME: &str = "consistent-choose-k";
    const EXAMPLE: &str = include_str!("examples/consistent-choose-k.rs");
    const COUNTERPART: &str = "anchor";
    const SUMMARY: &str = "consistent-choose-k 0.1.2, its ConsistentNodeMap, given xxh3";

    fn guarantees(_: usize, _: bool) -> Guarantees {
        promising(Balance::Exact, |promised| promised.stable_replicas = true)
    }

    fn build(members: &[Member], _: bool) -> Self {
        let mut this = Self::default();
        this.slots.reserve(members.len());
        members.iter().for_each(|&member| _ = this.add(member));
        this
    }

    #[inline]
    fn owner(&self, key: &[u8]) -> Option<u64> {
        self.map.get(seeded(key)).map(|slot| self.ids[slot])
    }

    fn replicas(&self, key: &[u8], ids: &mut [u64]) -> usize {
        let slots = ConsistentChooseKHasher::new(seeded(key), self.map.slot_count());
        let order = slots.filter(|&slot| self.map.is_active(slot));
        ids.iter_mut().zip(order).map(|(id, slot)| *id = self.ids[slot]).count()
    }

    fn add(&mut self, member: Member) -> bool {
        let slot = self.map.add();
        self.ids.resize(self.ids.len().max(slot + 1), 0);
        self.ids[slot] = member.id;
        self.slots.insert(member.id, slot).is_none()
    }

    fn remove(&mut self, member: Member) -> bool {
        self.slots.remove(&member.id).is_some_and(|slot| self.map.remove(slot))
    }
}
