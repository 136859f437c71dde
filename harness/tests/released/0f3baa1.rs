//! Every public item of release 0f3baa1, from `scripts/interface.py`. Never edit it.

// ringlab::Anchor
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::Anchor, ringlab::Error> { <ringlab::Anchor>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::KeyHash) -> std::result::Result<ringlab::Anchor, ringlab::Error> { <ringlab::Anchor>::with_hash(p0, p1) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: & [u32], p2: ringlab::KeyHash) -> std::result::Result<ringlab::Anchor, ringlab::Error> { <ringlab::Anchor>::restore(p0, p1, p2) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Anchor>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::AnyPlacement
const _: () = { fn f<'s, >(p0: &'s ringlab::AnyPlacement, p1: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::AnyPlacement, ringlab::Error> { <ringlab::AnyPlacement>::with_members(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::AnyPlacement) -> ringlab::Scheme { <ringlab::AnyPlacement>::scheme(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::AnyPlacement) -> std::vec::Vec<ringlab::Node> { <ringlab::AnyPlacement>::listing(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::AnyPlacement) -> std::string::String { <ringlab::AnyPlacement>::fingerprint(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::AnyPlacement>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::BTreeRing
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::BTreeRing, ringlab::Error> { <ringlab::BTreeRing>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::RingOptions) -> std::result::Result<ringlab::BTreeRing, ringlab::Error> { <ringlab::BTreeRing>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::BTreeRing>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::Balance
const _: () = { fn f() -> ringlab::Balance { ringlab::Balance::Exact {  } } };
const _: () = { fn f(p0: u32) -> ringlab::Balance { ringlab::Balance::Points { 0: p0 } } };
const _: () = { fn f(p0: u32) -> ringlab::Balance { ringlab::Balance::Slots { 0: p0 } } };
const _: () = { fn f(pprobes: u32, pvnodes: u32) -> ringlab::Balance { ringlab::Balance::Probes { probes: pprobes, vnodes: pvnodes } } };
const _: () = { fn f() -> ringlab::Balance { ringlab::Balance::Unbounded {  } } };
const _: () = { fn f(p0: u32) -> ringlab::Balance { ringlab::Balance::Draws { 0: p0 } } };
const _: () = { fn f<'s, >(it: Box<ringlab::Balance>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::default::Default + std::cmp::PartialEq> { it } };

// ringlab::Change
const _: () = { fn f(p0: ringlab::Node) -> ringlab::Change { ringlab::Change::Insert { 0: p0 } } };
const _: () = { fn f(p0: std::string::String) -> ringlab::Change { ringlab::Change::Remove { 0: p0 } } };
const _: () = { fn f(p0: std::string::String, p1: f64) -> ringlab::Change { ringlab::Change::SetWeight { 0: p0, 1: p1 } } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Change) -> &'s str { <ringlab::Change>::name(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Change>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq> { it } };

// ringlab::Cursor
const _: () = { fn f(it: ringlab::Cursor) -> u64 { it.state } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Cursor) -> u64 { <ringlab::Cursor>::step(p0) } };
const _: () = { fn f<'s, P: ringlab::Placement + ?std::marker::Sized>(p0: &'s mut ringlab::Cursor, p1: & P, p2: u64) -> std::option::Option<usize> { <ringlab::Cursor>::advance(p0, p1, p2) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Cursor>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::default::Default> { it } };

// ringlab::Error
const _: () = { fn f() -> ringlab::Error { ringlab::Error::EmptyName {  } } };
const _: () = { fn f(p0: std::string::String) -> ringlab::Error { ringlab::Error::DuplicateName { 0: p0 } } };
const _: () = { fn f(p0: std::string::String) -> ringlab::Error { ringlab::Error::UnknownNode { 0: p0 } } };
const _: () = { fn f(pnode: std::string::String, pweight: f64) -> ringlab::Error { ringlab::Error::InvalidWeight { node: pnode, weight: pweight } } };
const _: () = { fn f() -> ringlab::Error { ringlab::Error::AllDrained {  } } };
const _: () = { fn f(pnode: std::string::String, pweight: f64) -> ringlab::Error { ringlab::Error::WeightsUnsupported { node: pnode, weight: pweight } } };
const _: () = { fn f(pnode: std::string::String, plast: std::string::String) -> ringlab::Error { ringlab::Error::OnlyLastCanLeave { node: pnode, last: plast } } };
const _: () = { fn f(psize: usize, pnodes: usize) -> ringlab::Error { ringlab::Error::InvalidTableSize { size: psize, nodes: pnodes } } };
const _: () = { fn f(pwhat: &'static str, prequested: u64, plimit: u64) -> ringlab::Error { ringlab::Error::TooLarge { what: pwhat, requested: prequested, limit: plimit } } };
const _: () = { fn f(poption: &'static str, preason: std::string::String) -> ringlab::Error { ringlab::Error::InvalidOption { option: poption, reason: preason } } };
const _: () = { fn f(pnode: std::string::String, preason: std::string::String) -> ringlab::Error { ringlab::Error::InvalidNode { node: pnode, reason: preason } } };
const _: () = { fn f(poffered: u64, pcurrent: u64) -> ringlab::Error { ringlab::Error::StaleEpoch { offered: poffered, current: pcurrent } } };
const _: () = { fn f(pepoch: u64) -> ringlab::Error { ringlab::Error::Migrating { epoch: pepoch } } };
const _: () = { fn f(p0: std::string::String) -> ringlab::Error { ringlab::Error::InvalidScheme { 0: p0 } } };
const _: () = { fn f(p0: std::string::String) -> ringlab::Error { ringlab::Error::InvalidSnapshot { 0: p0 } } };
const _: () = { fn f() -> ringlab::Error { ringlab::Error::Shared {  } } };
const _: () = { fn f<'s, >(it: Box<ringlab::Error>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq + std::fmt::Display + std::error::Error> { it } };

// ringlab::Guarantees
const _: () = { fn f(it: ringlab::Guarantees) -> bool { it.weights } };
const _: () = { fn f(it: ringlab::Guarantees) -> bool { it.any_removal } };
const _: () = { fn f(it: ringlab::Guarantees) -> bool { it.agreement } };
const _: () = { fn f(it: ringlab::Guarantees) -> bool { it.zones } };
const _: () = { fn f(it: ringlab::Guarantees) -> bool { it.stable_replicas } };
const _: () = { fn f(it: ringlab::Guarantees) -> bool { it.even_failover } };
const _: () = { fn f(it: ringlab::Guarantees) -> ringlab::Movement { it.movement } };
const _: () = { fn f(it: ringlab::Guarantees) -> ringlab::Balance { it.balance } };
const _: () = { fn f<'s, >(it: Box<ringlab::Guarantees>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::default::Default + std::cmp::PartialEq> { it } };

// ringlab::Jump
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::Jump, ringlab::Error> { <ringlab::Jump>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::KeyHash) -> std::result::Result<ringlab::Jump, ringlab::Error> { <ringlab::Jump>::with_hash(p0, p1) } };
const _: () = { fn f(p0: u64, p1: u32) -> std::option::Option<u32> { <ringlab::Jump>::bucket(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Jump>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::JumpBack
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::JumpBack, ringlab::Error> { <ringlab::JumpBack>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::KeyHash) -> std::result::Result<ringlab::JumpBack, ringlab::Error> { <ringlab::JumpBack>::with_hash(p0, p1) } };
const _: () = { fn f(p0: u64, p1: u32) -> std::option::Option<u32> { <ringlab::JumpBack>::bucket(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::JumpBack>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::Key
const _: () = { fn f<'s, R: , T: ringlab::Key + ?Sized>(p0: &'s T, p1: impl std::ops::FnOnce(& [u8]) -> R) -> R { ringlab::Key::with_bytes(p0, p1) } };
const _: () = { struct T; impl ringlab::Key for T { fn with_bytes<R: >(self: & T, read: impl std::ops::FnOnce(& [u8]) -> R) -> R { loop {} } } };
const _: () = { fn f<'s, >(it: Box<str>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<std::string::String>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<[u8]>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<std::vec::Vec<u8>>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, const N: usize>(it: Box<[u8; N]>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<u8>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<u16>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<u32>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<u64>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<usize>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<i8>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<i16>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<i32>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<i64>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<isize>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<u128>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<i128>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<uuid::Uuid>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, >(it: Box<std::net::IpAddr>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, K: ringlab::Key + ?std::marker::Sized>(it: Box<&'s K>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, K: ringlab::Key + ?std::marker::Sized>(it: Box<std::boxed::Box<K>>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, K: ringlab::Key + ?std::marker::Sized>(it: Box<std::sync::Arc<K>>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, K: ringlab::Key + ?std::marker::Sized + std::borrow::ToOwned>(it: Box<std::borrow::Cow<'s, K>>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, A: ringlab::Key, B: ringlab::Key>(it: Box<(A,B,)>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, A: ringlab::Key, B: ringlab::Key, C: ringlab::Key>(it: Box<(A,B,C,)>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, A: ringlab::Key, B: ringlab::Key, C: ringlab::Key, D: ringlab::Key>(it: Box<(A,B,C,D,)>) -> Box<impl ?Sized + ringlab::Key> { it } };
const _: () = { fn f<'s, A: ringlab::Key, B: ringlab::Key, C: ringlab::Key, D: ringlab::Key, E: ringlab::Key>(it: Box<(A,B,C,D,E,)>) -> Box<impl ?Sized + ringlab::Key> { it } };

// ringlab::KeyBytes
const _: () = { fn f<'s, >(it: Box<ringlab::KeyBytes>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::convert::AsRef<[u8]> + ringlab::Key> { it } };

// ringlab::KeyHash
const _: () = { const C: ringlab::KeyHash = <ringlab::KeyHash>::XXH3; };
const _: () = { const C: ringlab::KeyHash = <ringlab::KeyHash>::XXH64; };
const _: () = { const C: ringlab::KeyHash = <ringlab::KeyHash>::MURMUR3; };
const _: () = { const C: ringlab::KeyHash = <ringlab::KeyHash>::MD5; };
const _: () = { const C: ringlab::KeyHash = <ringlab::KeyHash>::CRC32; };
const _: () = { const C: ringlab::KeyHash = <ringlab::KeyHash>::FNV1A; };
const _: () = { const C: ringlab::KeyHash = <ringlab::KeyHash>::AHASH; };
const _: () = { const fn f(p0: &'static str, p1: fn(& [u8]) -> u64) -> ringlab::KeyHash { <ringlab::KeyHash>::custom(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::KeyHash) -> &'static str { <ringlab::KeyHash>::name(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::KeyHash, p1: & [u8]) -> u64 { <ringlab::KeyHash>::hash(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::KeyHash>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::default::Default + std::cmp::PartialEq + std::fmt::Debug> { it } };

// ringlab::Maglev
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::Maglev, ringlab::Error> { <ringlab::Maglev>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::MaglevOptions) -> std::result::Result<ringlab::Maglev, ringlab::Error> { <ringlab::Maglev>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Maglev>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::MaglevOptions
const _: () = { fn f(p0: ringlab::MaglevOptions, p1: usize) -> ringlab::MaglevOptions { <ringlab::MaglevOptions>::with_table_size(p0, p1) } };
const _: () = { fn f(p0: ringlab::MaglevOptions, p1: ringlab::KeyHash) -> ringlab::MaglevOptions { <ringlab::MaglevOptions>::with_hash(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::MaglevOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::default::Default> { it } };

// ringlab::Members
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::Members, ringlab::Error> { <ringlab::Members>::new(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Members, p1: & str) -> std::option::Option<usize> { <ringlab::Members>::index_of(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s mut ringlab::Members, p1: & ringlab::Change) -> std::result::Result<usize, ringlab::Error> { <ringlab::Members>::apply(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Members) -> usize { <ringlab::Members>::heap_bytes(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Members>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::default::Default + std::fmt::Debug + std::ops::Deref<Target = [ringlab::Node]>> { it } };
const _: () = { fn f<'s, 'a>(it: Box<&'a ringlab::Members>) -> Box<impl ?Sized + std::iter::IntoIterator<Item = &'a ringlab::Node, IntoIter = std::slice::Iter<'a, ringlab::Node>>> { it } };

// ringlab::Modulo
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::Modulo, ringlab::Error> { <ringlab::Modulo>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::KeyHash) -> std::result::Result<ringlab::Modulo, ringlab::Error> { <ringlab::Modulo>::with_hash(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Modulo>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::Movement
const _: () = { fn f() -> ringlab::Movement { ringlab::Movement::Minimal {  } } };
const _: () = { fn f(p0: f64) -> ringlab::Movement { ringlab::Movement::Excess { 0: p0 } } };
const _: () = { fn f() -> ringlab::Movement { ringlab::Movement::Unbounded {  } } };
const _: () = { fn f<'s, >(it: Box<ringlab::Movement>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::default::Default + std::cmp::PartialEq> { it } };

// ringlab::MultiProbe
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::MultiProbe, ringlab::Error> { <ringlab::MultiProbe>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::MultiProbeOptions) -> std::result::Result<ringlab::MultiProbe, ringlab::Error> { <ringlab::MultiProbe>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::MultiProbe>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::MultiProbeOptions
const _: () = { fn f(p0: ringlab::MultiProbeOptions, p1: u32) -> ringlab::MultiProbeOptions { <ringlab::MultiProbeOptions>::with_probes(p0, p1) } };
const _: () = { fn f(p0: ringlab::MultiProbeOptions, p1: u32) -> ringlab::MultiProbeOptions { <ringlab::MultiProbeOptions>::with_vnodes(p0, p1) } };
const _: () = { fn f(p0: ringlab::MultiProbeOptions, p1: ringlab::KeyHash) -> ringlab::MultiProbeOptions { <ringlab::MultiProbeOptions>::with_hash(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::MultiProbeOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::default::Default> { it } };

// ringlab::Node
const _: () = { fn f(p0: impl std::convert::AsRef<str>) -> ringlab::Node { <ringlab::Node>::new(p0) } };
const _: () = { fn f(p0: ringlab::Node, p1: impl std::convert::Into<f64>) -> ringlab::Node { <ringlab::Node>::with_weight(p0, p1) } };
const _: () = { fn f(p0: ringlab::Node, p1: impl std::convert::AsRef<str>) -> ringlab::Node { <ringlab::Node>::with_zone(p0, p1) } };
const _: () = { fn f(p0: ringlab::Node, p1: impl std::convert::AsRef<str>) -> ringlab::Node { <ringlab::Node>::with_region(p0, p1) } };
const _: () = { fn f(p0: ringlab::Node, p1: bool) -> ringlab::Node { <ringlab::Node>::with_down(p0, p1) } };
const _: () = { fn f(p0: ringlab::Node, p1: impl std::convert::AsRef<str>) -> ringlab::Node { <ringlab::Node>::with_address(p0, p1) } };
const _: () = { fn f(p0: ringlab::Node, p1: u32) -> ringlab::Node { <ringlab::Node>::with_id(p0, p1) } };
const _: () = { fn f(p0: ringlab::Node, p1: impl std::iter::IntoIterator<Item = i64>) -> ringlab::Node { <ringlab::Node>::with_tokens(p0, p1) } };
const _: () = { fn f(p0: ringlab::Node, p1: impl std::iter::IntoIterator<Item = std::ops::RangeInclusive<u16>>) -> ringlab::Node { <ringlab::Node>::with_slots(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Node) -> &'s str { <ringlab::Node>::name(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Node) -> f64 { <ringlab::Node>::weight(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Node) -> std::option::Option<&'s str> { <ringlab::Node>::zone(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Node) -> std::option::Option<&'s str> { <ringlab::Node>::region(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Node) -> bool { <ringlab::Node>::is_down(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Node) -> std::option::Option<&'s str> { <ringlab::Node>::address(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Node) -> std::option::Option<std::net::SocketAddr> { <ringlab::Node>::socket_addr(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Node) -> std::option::Option<u32> { <ringlab::Node>::id(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Node) -> &'s [i64] { <ringlab::Node>::tokens(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Node) -> &'s [std::ops::RangeInclusive<u16>] { <ringlab::Node>::slots(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Node>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq + std::cmp::Eq + std::cmp::PartialOrd + std::cmp::Ord + std::hash::Hash + std::convert::From<&'static str> + std::convert::From<&'static &'static str> + std::convert::From<std::string::String> + std::convert::From<&'static std::string::String> + std::convert::From<std::net::SocketAddr> + std::convert::From<&'static std::net::SocketAddr> + std::convert::From<&'static ringlab::Node>> { it } };

// ringlab::Placement
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T) -> &'s ringlab::Members { ringlab::Placement::members(p0) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T) -> ringlab::Guarantees { ringlab::Placement::guarantees(p0) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T, p1: & [u8]) -> u64 { ringlab::Placement::hash_key(p0, p1) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T, p1: u64) -> std::option::Option<usize> { ringlab::Placement::index_of_hash(p0, p1) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s mut T, p1: & ringlab::Change) -> std::result::Result<usize, ringlab::Error> { ringlab::Placement::apply(p0, p1) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T) -> usize { ringlab::Placement::heap_bytes(p0) } };
const _: () = { fn f<'s, T: ringlab::Placement>(p0: &'s T, p1: impl std::convert::AsRef<[u8]>) -> std::option::Option<&'s ringlab::Node> where T: std::marker::Sized { ringlab::Placement::locate(p0, p1) } };
const _: () = { fn f<'s, T: ringlab::Placement>(p0: &'s T, p1: impl std::convert::AsRef<[u8]>) -> std::option::Option<usize> where T: std::marker::Sized { ringlab::Placement::index_of(p0, p1) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T, p1: u64) -> std::option::Option<&'s ringlab::Node> { ringlab::Placement::locate_hash(p0, p1) } };
const _: () = { fn f<'s, T: ringlab::Placement>(p0: &'s T, p1: & [impl std::convert::AsRef<[u8]>], p2: & mut [usize]) -> usize where T: std::marker::Sized { ringlab::Placement::index_batch(p0, p1, p2) } };
const _: () = { fn f<'s, T: ringlab::Placement>(p0: &'s T, p1: impl std::convert::AsRef<[u8]>) -> ringlab::Preference<'s, T> where T: std::marker::Sized { ringlab::Placement::preference(p0, p1) } };
const _: () = { fn f<'s, 'a, T: ringlab::Placement>(p0: &'s T, p1: impl std::convert::AsRef<[u8]>, p2: &'a mut [usize]) -> &'a [usize] where T: std::marker::Sized { ringlab::Placement::replicas(p0, p1, p2) } };
const _: () = { fn f<'s, T: ringlab::Placement>(p0: &'s mut T, p1: impl std::convert::Into<ringlab::Node>) -> std::result::Result<usize, ringlab::Error> where T: std::marker::Sized { ringlab::Placement::insert(p0, p1) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s mut T, p1: & str) -> std::result::Result<usize, ringlab::Error> { ringlab::Placement::remove(p0, p1) } };
const _: () = { fn f<'s, T: ringlab::Placement>(p0: &'s mut T, p1: & str, p2: impl std::convert::Into<f64>) -> std::result::Result<(), ringlab::Error> where T: std::marker::Sized { ringlab::Placement::set_weight(p0, p1, p2) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T, p1: u64, p2: & mut ringlab::Cursor) -> std::option::Option<usize> { ringlab::Placement::candidate(p0, p1, p2) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T, p1: u64, p2: usize) -> u64 { ringlab::Placement::distance(p0, p1, p2) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T, p1: & [u64], p2: & mut [usize]) -> usize { ringlab::Placement::index_hash_batch(p0, p1, p2) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T, p1: u64, p2: & mut [usize]) -> usize { ringlab::Placement::replicas_of_hash(p0, p1, p2) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T, p1: usize) -> f64 { ringlab::Placement::effective_weight(p0, p1) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T) -> std::option::Option<ringlab::analysis::Layout> { ringlab::Placement::layout(p0) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T) -> std::option::Option<std::vec::Vec<f64>> { ringlab::Placement::exact_shares(p0) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T) -> std::vec::Vec<usize> { ringlab::Placement::build_order(p0) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s T) -> &'s [u32] { ringlab::Placement::vacancies(p0) } };
const _: () = { fn f<'s, T: ringlab::Placement + ?Sized>(p0: &'s mut T, p1: ringlab::VectorPath) { ringlab::Placement::set_vector_path(p0, p1) } };
const _: () = { struct T; impl ringlab::Placement for T { fn members(self: & T) -> & ringlab::Members { loop {} } fn guarantees(self: & T) -> ringlab::Guarantees { loop {} } fn hash_key(self: & T, key: & [u8]) -> u64 { loop {} } fn index_of_hash(self: & T, hash: u64) -> std::option::Option<usize> { loop {} } fn apply(self: & mut T, change: & ringlab::Change) -> std::result::Result<usize, ringlab::Error> { loop {} } fn heap_bytes(self: & T) -> usize { loop {} } } const C: &dyn ringlab::Placement = &T; };
const _: () = { fn f<'s, P: ringlab::Placement + ?std::marker::Sized>(it: Box<std::boxed::Box<P>>) -> Box<impl ?Sized + ringlab::Placement> { it } };
const _: () = { fn f<'s, >(it: Box<&'s (dyn ringlab::Placement + 's)>) -> Box<impl ?Sized + ringlab::Placement> { it } };
const _: () = { fn f<'s, >(it: Box<std::sync::Arc<(dyn ringlab::Placement + 's)>>) -> Box<impl ?Sized + ringlab::Placement> { it } };
const _: () = { fn f<'s, >(it: Box<&'s (dyn ringlab::Placement + std::marker::Send + 's)>) -> Box<impl ?Sized + ringlab::Placement> { it } };
const _: () = { fn f<'s, >(it: Box<std::sync::Arc<(dyn ringlab::Placement + std::marker::Send + 's)>>) -> Box<impl ?Sized + ringlab::Placement> { it } };
const _: () = { fn f<'s, >(it: Box<&'s (dyn ringlab::Placement + std::marker::Sync + 's)>) -> Box<impl ?Sized + ringlab::Placement> { it } };
const _: () = { fn f<'s, >(it: Box<std::sync::Arc<(dyn ringlab::Placement + std::marker::Sync + 's)>>) -> Box<impl ?Sized + ringlab::Placement> { it } };
const _: () = { fn f<'s, >(it: Box<&'s (dyn ringlab::Placement + std::marker::Send + std::marker::Sync + 's)>) -> Box<impl ?Sized + ringlab::Placement> { it } };
const _: () = { fn f<'s, >(it: Box<std::sync::Arc<(dyn ringlab::Placement + std::marker::Send + std::marker::Sync + 's)>>) -> Box<impl ?Sized + ringlab::Placement> { it } };

// ringlab::Pool
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p2: impl std::ops::FnMut(& ringlab::Node) -> T) -> std::result::Result<u64, ringlab::Error> where P: std::clone::Clone { <ringlab::Pool<T, P>>::set_members(p0, p1, p2) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p2: impl std::ops::FnMut(& ringlab::Node) -> T) -> std::result::Result<u64, ringlab::Error> where P: std::clone::Clone { <ringlab::Pool<T, P>>::migrate(p0, p1, p2) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: u64, p2: P, p3: impl std::ops::FnMut(& ringlab::Node) -> T) -> std::result::Result<(), ringlab::Error> { <ringlab::Pool<T, P>>::publish(p0, p1, p2, p3) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: & str, p2: T) -> std::result::Result<(), ringlab::Error> { <ringlab::Pool<T, P>>::set_value(p0, p1, p2) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: u64) -> std::result::Result<(), ringlab::Error> { <ringlab::Pool<T, P>>::finish_migration(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: u64) -> std::result::Result<u64, ringlab::Error> { <ringlab::Pool<T, P>>::abandon_migration(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: & str) -> std::result::Result<(), ringlab::Error> { <ringlab::Pool<T, P>>::mark_down(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: & str) -> std::result::Result<(), ringlab::Error> { <ringlab::Pool<T, P>>::mark_up(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl std::iter::IntoIterator<Item: std::convert::AsRef<str>>) -> std::result::Result<(), ringlab::Error> { <ringlab::Pool<T, P>>::mark_all_down(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl std::iter::IntoIterator<Item: std::convert::AsRef<str>>) -> std::result::Result<(), ringlab::Error> { <ringlab::Pool<T, P>>::mark_all_up(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>) { <ringlab::Pool<T, P>>::reclaim(p0) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl ringlab::Key, p2: usize) -> std::vec::Vec<ringlab::pool::Replica<T>> { <ringlab::Pool<T, P>>::replicas(p0, p1, p2) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl ringlab::Key, p2: usize) -> std::vec::Vec<ringlab::pool::Replica<T>> { <ringlab::Pool<T, P>>::previous_replicas(p0, p1, p2) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl ringlab::Key, p2: usize) -> std::vec::Vec<ringlab::pool::Replica<T>> { <ringlab::Pool<T, P>>::sloppy_quorum(p0, p1, p2) } };
const _: () = { fn f<T: >(p0: & ringlab::Snapshot, p1: impl std::ops::FnMut(& ringlab::Node) -> T) -> std::result::Result<ringlab::Pool<T>, ringlab::Error> { <ringlab::Pool<T>>::from_snapshot(p0, p1) } };
const _: () = { fn f<'s, T: >(p0: &'s ringlab::Pool<T>) -> std::result::Result<ringlab::Snapshot, ringlab::Error> { <ringlab::Pool<T>>::snapshot(p0) } };
const _: () = { fn f<'s, T: >(p0: &'s ringlab::Pool<T>, p1: & ringlab::Snapshot, p2: impl std::ops::FnMut(& ringlab::Node) -> T) -> std::result::Result<bool, ringlab::Error> { <ringlab::Pool<T>>::apply(p0, p1, p2) } };
const _: () = { fn f<T: , P: ringlab::Placement>(p0: P, p1: impl std::ops::FnMut(& ringlab::Node) -> T) -> ringlab::Pool<T, P> { <ringlab::Pool<T, P>>::new(p0, p1) } };
const _: () = { fn f<T: , P: ringlab::Placement>(p0: P, p1: f64, p2: impl std::ops::FnMut(& ringlab::Node) -> T) -> std::result::Result<ringlab::Pool<T, P>, ringlab::Error> { <ringlab::Pool<T, P>>::bounded(p0, p1, p2) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl ringlab::Key) -> std::option::Option<ringlab::pool::Pick<T>> { <ringlab::Pool<T, P>>::pick(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl ringlab::Key, p2: ringlab::pool::Pick<T>) -> std::option::Option<ringlab::pool::Pick<T>> { <ringlab::Pool<T, P>>::pick_again(p0, p1, p2) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: & (impl ringlab::Placement), p2: impl ringlab::Key, p3: std::option::Option<ringlab::pool::Pick<T>>) -> std::option::Option<ringlab::pool::Pick<T>> { <ringlab::Pool<T, P>>::pick_among(p0, p1, p2, p3) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl ringlab::Key) -> std::option::Option<ringlab::pool::Pick<T>> { <ringlab::Pool<T, P>>::pick_previous(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: impl ringlab::Key, p2: ringlab::pool::Pick<T>) -> std::option::Option<ringlab::pool::Pick<T>> { <ringlab::Pool<T, P>>::pick_previous_again(p0, p1, p2) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>) -> ringlab::pool::Picker<T, P> { <ringlab::Pool<T, P>>::picker(p0) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>) -> std::sync::Arc<ringlab::pool::Epoch<T, P>> { <ringlab::Pool<T, P>>::epoch(p0) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: & str) -> bool { <ringlab::Pool<T, P>>::is_down(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::Pool<T, P>, p1: & str) -> std::option::Option<usize> { <ringlab::Pool<T, P>>::load(p0, p1) } };
const _: () = { fn f<'s, T: , P: >(it: Box<ringlab::Pool<T, P>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync> where P: std::marker::Sync + std::marker::Send, T: std::marker::Sync + std::marker::Send { it } };
const _: () = { fn f<'s, T: , P: >(it: Box<ringlab::Pool<T, P>>) -> Box<impl ?Sized + std::marker::Unpin + std::clone::Clone> { it } };
const _: () = { fn f<'s, T: , P: >(it: Box<ringlab::Pool<T, P>>) -> Box<impl ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe> where P: std::panic::RefUnwindSafe, T: std::panic::RefUnwindSafe { it } };
const _: () = { fn f<'s, T: , P: std::fmt::Debug>(it: Box<ringlab::Pool<T, P>>) -> Box<impl ?Sized + std::fmt::Debug> { it } };

// ringlab::Preference
const _: () = { fn f<'a, P: ringlab::Placement + ?std::marker::Sized>(p0: &'a P, p1: u64) -> ringlab::Preference<'a, P> { <ringlab::Preference<'a, P>>::new(p0, p1) } };
const _: () = { fn f<'s, 'a, P: >(it: Box<ringlab::Preference<'a, P>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync> where P: std::marker::Sync + ?std::marker::Sized { it } };
const _: () = { fn f<'s, 'a, P: >(it: Box<ringlab::Preference<'a, P>>) -> Box<impl ?Sized + std::marker::Unpin> where P: ?std::marker::Sized { it } };
const _: () = { fn f<'s, 'a, P: >(it: Box<ringlab::Preference<'a, P>>) -> Box<impl ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe> where P: std::panic::RefUnwindSafe + ?std::marker::Sized { it } };
const _: () = { fn f<'s, 'a, P: std::fmt::Debug + ?std::marker::Sized>(it: Box<ringlab::Preference<'a, P>>) -> Box<impl ?Sized + std::fmt::Debug> { it } };
const _: () = { fn f<'s, P: ringlab::Placement + ?std::marker::Sized>(it: Box<ringlab::Preference<'s, P>>) -> Box<impl ?Sized + std::iter::Iterator<Item = usize> + std::iter::FusedIterator> { it } };

// ringlab::Rendezvous
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::Rendezvous, ringlab::Error> { <ringlab::Rendezvous>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::KeyHash) -> std::result::Result<ringlab::Rendezvous, ringlab::Error> { <ringlab::Rendezvous>::with_hash(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Rendezvous>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::RendezvousTable
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::RendezvousTable, ringlab::Error> { <ringlab::RendezvousTable>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::RendezvousTableOptions) -> std::result::Result<ringlab::RendezvousTable, ringlab::Error> { <ringlab::RendezvousTable>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::RendezvousTable>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::RendezvousTableOptions
const _: () = { fn f(p0: ringlab::RendezvousTableOptions, p1: usize) -> ringlab::RendezvousTableOptions { <ringlab::RendezvousTableOptions>::with_slots(p0, p1) } };
const _: () = { fn f(p0: ringlab::RendezvousTableOptions, p1: usize) -> ringlab::RendezvousTableOptions { <ringlab::RendezvousTableOptions>::with_replicas(p0, p1) } };
const _: () = { fn f(p0: ringlab::RendezvousTableOptions, p1: ringlab::KeyHash) -> ringlab::RendezvousTableOptions { <ringlab::RendezvousTableOptions>::with_hash(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::RendezvousTableOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::default::Default> { it } };

// ringlab::RingOptions
const _: () = { fn f(p0: ringlab::RingOptions, p1: u32) -> ringlab::RingOptions { <ringlab::RingOptions>::with_vnodes(p0, p1) } };
const _: () = { fn f(p0: ringlab::RingOptions, p1: ringlab::KeyHash) -> ringlab::RingOptions { <ringlab::RingOptions>::with_hash(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::RingOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::default::Default> { it } };

// ringlab::Scheme
const _: () = { fn f() -> impl std::iter::Iterator<Item = ringlab::Scheme> { <ringlab::Scheme>::all() } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Scheme) -> &'static str { <ringlab::Scheme>::name(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Scheme, p1: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::AnyPlacement, ringlab::Error> { <ringlab::Scheme>::build(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Scheme>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::default::Default + std::cmp::PartialEq + std::str::FromStr<Err = ringlab::Error> + std::fmt::Display + std::fmt::Debug + serde::Serialize> { it } };
const _: () = { fn f<'s, 'de>(it: Box<ringlab::Scheme>) -> Box<impl ?Sized + serde::Deserialize<'de>> { it } };

// ringlab::SimdRing
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::SimdRing, ringlab::Error> { <ringlab::SimdRing>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::RingOptions) -> std::result::Result<ringlab::SimdRing, ringlab::Error> { <ringlab::SimdRing>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::SimdRing>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::SlotTable
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::SlotTable, ringlab::Error> { <ringlab::SlotTable>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::SlotTableOptions) -> std::result::Result<ringlab::SlotTable, ringlab::Error> { <ringlab::SlotTable>::with_options(p0, p1) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: impl std::iter::IntoIterator<Item = usize>, p2: ringlab::KeyHash) -> std::result::Result<ringlab::SlotTable, ringlab::Error> { <ringlab::SlotTable>::restore(p0, p1, p2) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::SlotTable) -> impl std::iter::Iterator<Item = usize> { <ringlab::SlotTable>::owners(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::SlotTable>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::SlotTableOptions
const _: () = { fn f(p0: ringlab::SlotTableOptions, p1: usize) -> ringlab::SlotTableOptions { <ringlab::SlotTableOptions>::with_slots(p0, p1) } };
const _: () = { fn f(p0: ringlab::SlotTableOptions, p1: ringlab::KeyHash) -> ringlab::SlotTableOptions { <ringlab::SlotTableOptions>::with_hash(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::SlotTableOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::default::Default> { it } };

// ringlab::Snapshot
const _: () = { fn f(p0: ringlab::Snapshot, p1: & ringlab::Snapshot) -> std::result::Result<ringlab::Snapshot, ringlab::Error> { <ringlab::Snapshot>::migrating_from(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Snapshot) -> std::option::Option<&'s ringlab::Snapshot> { <ringlab::Snapshot>::previous(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Snapshot) -> ringlab::Snapshot { <ringlab::Snapshot>::finished(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Snapshot) -> std::result::Result<ringlab::Snapshot, ringlab::Error> { <ringlab::Snapshot>::abandoned(p0) } };
const _: () = { fn f(p0: & ringlab::AnyPlacement, p1: u64) -> std::result::Result<ringlab::Snapshot, ringlab::Error> { <ringlab::Snapshot>::of(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Snapshot) -> std::result::Result<ringlab::AnyPlacement, ringlab::Error> { <ringlab::Snapshot>::build(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Snapshot) -> u64 { <ringlab::Snapshot>::epoch(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Snapshot) -> &'s ringlab::Scheme { <ringlab::Snapshot>::scheme(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::Snapshot) -> &'s [ringlab::Node] { <ringlab::Snapshot>::nodes(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::Snapshot>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq + serde::Serialize> { it } };
const _: () = { fn f<'s, 'de>(it: Box<ringlab::Snapshot>) -> Box<impl ?Sized + serde::Deserialize<'de>> { it } };

// ringlab::SortedRing
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::SortedRing, ringlab::Error> { <ringlab::SortedRing>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::RingOptions) -> std::result::Result<ringlab::SortedRing, ringlab::Error> { <ringlab::SortedRing>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::SortedRing>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::VectorPath
const _: () = { const C: ringlab::VectorPath = <ringlab::VectorPath>::PORTABLE; };
const _: () = { fn f() -> impl std::iter::Iterator<Item = ringlab::VectorPath> { <ringlab::VectorPath>::available() } };
const _: () = { fn f() -> ringlab::VectorPath { <ringlab::VectorPath>::best() } };
const _: () = { fn f<'s, >(it: Box<ringlab::VectorPath>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::cmp::Eq + std::fmt::Display> { it } };

// ringlab::analysis::Flow
const _: () = { fn f(it: ringlab::analysis::Flow) -> std::option::Option<usize> { it.from } };
const _: () = { fn f(it: ringlab::analysis::Flow) -> std::option::Option<usize> { it.to } };
const _: () = { fn f(it: ringlab::analysis::Flow) -> f64 { it.share } };
const _: () = { fn f<'s, >(it: Box<ringlab::analysis::Flow>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq> { it } };

// ringlab::analysis::Layout
const _: () = { fn f(p0: ringlab::analysis::Space, p1: impl std::iter::IntoIterator<Item = (u64,usize,)>) -> std::option::Option<ringlab::analysis::Layout> { <ringlab::analysis::Layout>::circle(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Layout) -> &'s ringlab::analysis::Space { <ringlab::analysis::Layout>::space(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Layout) -> impl std::iter::Iterator<Item = (std::ops::RangeInclusive<u64>,usize,)> { <ringlab::analysis::Layout>::ranges(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Layout) -> impl std::iter::DoubleEndedIterator<Item = (u64,usize,)> + std::clone::Clone { <ringlab::analysis::Layout>::points(p0) } };
const _: () = { fn f<'a>(p0: &'a ringlab::analysis::Layout, p1: &'a ringlab::analysis::Layout) -> std::option::Option<impl std::iter::Iterator<Item = ringlab::analysis::Overlap> + 'a> { <ringlab::analysis::Layout>::overlay(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::analysis::Layout>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq> { it } };

// ringlab::analysis::Migration
const _: () = { fn f(it: ringlab::analysis::Migration) -> f64 { it.moved } };
const _: () = { fn f(it: ringlab::analysis::Migration) -> f64 { it.minimum } };
const _: () = { fn f(it: ringlab::analysis::Migration) -> std::vec::Vec<ringlab::analysis::Flow> { it.flows } };
const _: () = { fn f(it: ringlab::analysis::Migration) -> std::option::Option<(ringlab::analysis::Space,std::vec::Vec<ringlab::analysis::Overlap>,)> { it.ranges } };
const _: () = { fn f(it: ringlab::analysis::Migration) -> std::option::Option<usize> { it.samples } };
const _: () = { fn f<A: , B: >(p0: & A, p1: & B, p2: usize) -> ringlab::analysis::Migration where A: ringlab::Placement + ?std::marker::Sized, B: ringlab::Placement + ?std::marker::Sized { <ringlab::analysis::Migration>::between(p0, p1, p2) } };
const _: () = { fn f<A: , B: >(p0: & A, p1: & B, p2: impl std::iter::IntoIterator<Item: std::convert::AsRef<[u8]>>) -> ringlab::analysis::Migration where A: ringlab::Placement + ?std::marker::Sized, B: ringlab::Placement + ?std::marker::Sized { <ringlab::analysis::Migration>::of_keys(p0, p1, p2) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Migration) -> f64 { <ringlab::analysis::Migration>::error(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::analysis::Migration>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq> { it } };

// ringlab::analysis::Overlap
const _: () = { fn f(it: ringlab::analysis::Overlap) -> std::ops::RangeInclusive<u64> { it.range } };
const _: () = { fn f(it: ringlab::analysis::Overlap) -> usize { it.from } };
const _: () = { fn f(it: ringlab::analysis::Overlap) -> usize { it.to } };
const _: () = { fn f<'s, >(it: Box<ringlab::analysis::Overlap>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq + std::cmp::Eq> { it } };

// ringlab::analysis::RangeCopy
const _: () = { fn f(it: ringlab::analysis::RangeCopy) -> std::ops::RangeInclusive<u64> { it.range } };
const _: () = { fn f(it: ringlab::analysis::RangeCopy) -> std::option::Option<usize> { it.from } };
const _: () = { fn f(it: ringlab::analysis::RangeCopy) -> usize { it.to } };
const _: () = { fn f<'s, >(it: Box<ringlab::analysis::RangeCopy>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq + std::cmp::Eq> { it } };

// ringlab::analysis::ReplicaMoves
const _: () = { fn f<'a, A: ringlab::Placement + ?std::marker::Sized, B: ringlab::Placement + ?std::marker::Sized>(p0: &'a A, p1: &'a B, p2: usize) -> ringlab::analysis::ReplicaMoves<'a, A, B> { <ringlab::analysis::ReplicaMoves<'a, A, B>>::new(p0, p1, p2) } };
const _: () = { fn f<'s, 'a, A: ringlab::Placement + ?std::marker::Sized, B: ringlab::Placement + ?std::marker::Sized>(p0: &'s mut ringlab::analysis::ReplicaMoves<'a, A, B>, p1: impl std::convert::AsRef<[u8]>) -> impl std::iter::Iterator<Item = (std::option::Option<&'a ringlab::Node>,&'a ringlab::Node,)> { <ringlab::analysis::ReplicaMoves<'a, A, B>>::of_key(p0, p1) } };
const _: () = { fn f<'s, 'a, A: ringlab::Placement + ?std::marker::Sized, B: ringlab::Placement + ?std::marker::Sized>(p0: &'s mut ringlab::analysis::ReplicaMoves<'a, A, B>, p1: usize) -> std::vec::Vec<ringlab::analysis::Flow> { <ringlab::analysis::ReplicaMoves<'a, A, B>>::flows(p0, p1) } };
const _: () = { fn f<'s, 'a, A: ringlab::Placement + ?std::marker::Sized, B: ringlab::Placement + ?std::marker::Sized>(p0: &'s mut ringlab::analysis::ReplicaMoves<'a, A, B>) -> std::option::Option<(ringlab::analysis::Space,std::vec::Vec<ringlab::analysis::RangeCopy>,)> { <ringlab::analysis::ReplicaMoves<'a, A, B>>::ranges(p0) } };
const _: () = { fn f<'s, 'a, A: , B: >(it: Box<ringlab::analysis::ReplicaMoves<'a, A, B>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync> where A: std::marker::Sync + ?std::marker::Sized, B: std::marker::Sync + ?std::marker::Sized { it } };
const _: () = { fn f<'s, 'a, A: , B: >(it: Box<ringlab::analysis::ReplicaMoves<'a, A, B>>) -> Box<impl ?Sized + std::marker::Unpin> where A: ?std::marker::Sized, B: ?std::marker::Sized { it } };
const _: () = { fn f<'s, 'a, A: , B: >(it: Box<ringlab::analysis::ReplicaMoves<'a, A, B>>) -> Box<impl ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe> where A: std::panic::RefUnwindSafe + ?std::marker::Sized, B: std::panic::RefUnwindSafe + ?std::marker::Sized { it } };
const _: () = { fn f<'s, 'a, A: std::fmt::Debug + ?std::marker::Sized, B: std::fmt::Debug + ?std::marker::Sized>(it: Box<ringlab::analysis::ReplicaMoves<'a, A, B>>) -> Box<impl ?Sized + std::fmt::Debug> { it } };

// ringlab::analysis::Shares
const _: () = { fn f(it: ringlab::analysis::Shares) -> std::vec::Vec<f64> { it.shares } };
const _: () = { fn f(it: ringlab::analysis::Shares) -> std::vec::Vec<f64> { it.ideal } };
const _: () = { fn f(it: ringlab::analysis::Shares) -> std::option::Option<usize> { it.samples } };
const _: () = { fn f<P: ringlab::Placement + ?std::marker::Sized>(p0: & P, p1: usize) -> ringlab::analysis::Shares { <ringlab::analysis::Shares>::of(p0, p1) } };
const _: () = { fn f<P: ringlab::Placement + ?std::marker::Sized>(p0: & P, p1: usize, p2: usize) -> ringlab::analysis::Shares { <ringlab::analysis::Shares>::of_replicas(p0, p1, p2) } };
const _: () = { fn f<P: ringlab::Placement + ?std::marker::Sized>(p0: & P, p1: impl std::iter::IntoIterator<Item = impl std::convert::AsRef<[u8]>>) -> ringlab::analysis::Shares { <ringlab::analysis::Shares>::of_keys(p0, p1) } };
const _: () = { fn f<P: ringlab::Placement + ?std::marker::Sized>(p0: & P, p1: & [u64]) -> ringlab::analysis::Shares { <ringlab::analysis::Shares>::of_counts(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Shares, p1: usize) -> std::option::Option<f64> { <ringlab::analysis::Shares>::load(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Shares) -> f64 { <ringlab::analysis::Shares>::peak(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Shares) -> f64 { <ringlab::analysis::Shares>::minimum(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Shares) -> f64 { <ringlab::analysis::Shares>::deviation(p0) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Shares) -> f64 { <ringlab::analysis::Shares>::noise(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::analysis::Shares>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq> { it } };

// ringlab::analysis::Space
const _: () = { fn f(it: ringlab::analysis::Space) -> std::string::String { it.name } };
const _: () = { fn f(it: ringlab::analysis::Space) -> u64 { it.last } };
const _: () = { fn f(it: ringlab::analysis::Space) -> i64 { it.origin } };
const _: () = { fn f(p0: impl std::convert::Into<std::string::String>, p1: u64) -> ringlab::analysis::Space { <ringlab::analysis::Space>::new(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Space, p1: u64) -> u64 { <ringlab::analysis::Space>::position(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::analysis::Space, p1: & std::ops::RangeInclusive<u64>) -> f64 { <ringlab::analysis::Space>::share(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::analysis::Space>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq + std::cmp::Eq> { it } };

// ringlab::analysis::sample_keys
const _: () = { fn f(p0: usize) -> impl std::iter::ExactSizeIterator<Item = [u8; 16]> + std::clone::Clone { ringlab::analysis::sample_keys(p0) } };

// ringlab::delegate
const _: () = { use ringlab::delegate; };

// ringlab::key
const _: () = { fn f(p0: impl ringlab::Key) -> ringlab::KeyBytes { ringlab::key(p0) } };

// ringlab::limits::MAX_NODES
const _: () = { const C: usize = ringlab::limits::MAX_NODES; };

// ringlab::limits::MAX_POINTS
const _: () = { const C: usize = ringlab::limits::MAX_POINTS; };

// ringlab::limits::MAX_WEIGHT
const _: () = { const C: f64 = ringlab::limits::MAX_WEIGHT; };

// ringlab::policy::BoundedLoads
const _: () = { fn f<P: ringlab::Placement>(p0: P) -> ringlab::policy::BoundedLoads<P> { <ringlab::policy::BoundedLoads<P>>::new(p0) } };
const _: () = { fn f<P: ringlab::Placement>(p0: P, p1: f64) -> std::result::Result<ringlab::policy::BoundedLoads<P>, ringlab::Error> { <ringlab::policy::BoundedLoads<P>>::with_factor(p0, p1) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::BoundedLoads<P>) -> &'s ringlab::policy::Health<P> { <ringlab::policy::BoundedLoads<P>>::health(p0) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s mut ringlab::policy::BoundedLoads<P>, p1: & ringlab::Change) -> std::result::Result<usize, ringlab::Error> { <ringlab::policy::BoundedLoads<P>>::apply(p0, p1) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::BoundedLoads<P>, p1: impl std::convert::AsRef<[u8]>) -> std::option::Option<ringlab::policy::Slot> { <ringlab::policy::BoundedLoads<P>>::acquire(p0, p1) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::BoundedLoads<P>, p1: usize) -> usize { <ringlab::policy::BoundedLoads<P>>::load(p0, p1) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::BoundedLoads<P>) -> usize { <ringlab::policy::BoundedLoads<P>>::in_flight(p0) } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::BoundedLoads<P>>) -> Box<impl ?Sized + std::marker::Send> where P: std::marker::Send { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::BoundedLoads<P>>) -> Box<impl ?Sized + std::marker::Sync> where P: std::marker::Sync { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::BoundedLoads<P>>) -> Box<impl ?Sized + std::marker::Unpin> where P: std::marker::Unpin { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::BoundedLoads<P>>) -> Box<impl ?Sized + std::panic::UnwindSafe> where P: std::panic::UnwindSafe { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::BoundedLoads<P>>) -> Box<impl ?Sized + std::panic::RefUnwindSafe> where P: std::panic::RefUnwindSafe { it } };
const _: () = { fn f<'s, P: std::fmt::Debug>(it: Box<ringlab::policy::BoundedLoads<P>>) -> Box<impl ?Sized + std::fmt::Debug> { it } };
const _: () = { fn f<'s, P: ringlab::Placement + std::clone::Clone>(it: Box<ringlab::policy::BoundedLoads<P>>) -> Box<impl ?Sized + std::clone::Clone> { it } };

// ringlab::policy::Health
const _: () = { fn f<P: ringlab::Placement>(p0: P) -> ringlab::policy::Health<P> { <ringlab::policy::Health<P>>::new(p0) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::Health<P>) -> &'s P { <ringlab::policy::Health<P>>::inner(p0) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::Health<P>, p1: & str) -> std::result::Result<(), ringlab::Error> { <ringlab::policy::Health<P>>::mark_down(p0, p1) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::Health<P>, p1: & str) -> std::result::Result<(), ringlab::Error> { <ringlab::policy::Health<P>>::mark_up(p0, p1) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::Health<P>, p1: impl std::iter::IntoIterator<Item: std::convert::AsRef<str>>) -> std::result::Result<(), ringlab::Error> { <ringlab::policy::Health<P>>::mark_all_down(p0, p1) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::Health<P>, p1: impl std::iter::IntoIterator<Item: std::convert::AsRef<str>>) -> std::result::Result<(), ringlab::Error> { <ringlab::policy::Health<P>>::mark_all_up(p0, p1) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::Health<P>, p1: usize) -> bool { <ringlab::policy::Health<P>>::is_down(p0, p1) } };
const _: () = { fn f<'s, 'a, P: ringlab::Placement>(p0: &'s ringlab::policy::Health<P>, p1: impl std::convert::AsRef<[u8]>, p2: &'a mut [ringlab::policy::Replica]) -> &'a [ringlab::policy::Replica] { <ringlab::policy::Health<P>>::sloppy_quorum(p0, p1, p2) } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Health<P>>) -> Box<impl ?Sized + std::marker::Send> where P: std::marker::Send { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Health<P>>) -> Box<impl ?Sized + std::marker::Sync> where P: std::marker::Sync { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Health<P>>) -> Box<impl ?Sized + std::marker::Unpin> where P: std::marker::Unpin { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Health<P>>) -> Box<impl ?Sized + std::panic::UnwindSafe> where P: std::panic::UnwindSafe { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Health<P>>) -> Box<impl ?Sized + std::panic::RefUnwindSafe> where P: std::panic::RefUnwindSafe { it } };
const _: () = { fn f<'s, P: std::fmt::Debug>(it: Box<ringlab::policy::Health<P>>) -> Box<impl ?Sized + std::fmt::Debug> { it } };
const _: () = { fn f<'s, P: ringlab::Placement + std::clone::Clone>(it: Box<ringlab::policy::Health<P>>) -> Box<impl ?Sized + std::clone::Clone> { it } };
const _: () = { fn f<'s, P: ringlab::Placement>(it: Box<ringlab::policy::Health<P>>) -> Box<impl ?Sized + ringlab::Placement> { it } };

// ringlab::policy::HotKeys
const _: () = { fn f(p0: ringlab::policy::HotKeysOptions) -> std::result::Result<ringlab::policy::HotKeys, ringlab::Error> { <ringlab::policy::HotKeys>::with_options(p0) } };
const _: () = { fn f<'s, >(p0: &'s mut ringlab::policy::HotKeys, p1: impl std::convert::AsRef<[u8]>) -> bool { <ringlab::policy::HotKeys>::observe(p0, p1) } };
const _: () = { fn f<'s, >(p0: &'s ringlab::policy::HotKeys) -> std::vec::Vec<(&'s [u8],f64,)> { <ringlab::policy::HotKeys>::hottest(p0) } };
const _: () = { fn f<'s, >(p0: &'s mut ringlab::policy::HotKeys, p1: & (impl ringlab::Placement), p2: impl std::convert::AsRef<[u8]>) -> std::option::Option<usize> { <ringlab::policy::HotKeys>::route(p0, p1, p2) } };
const _: () = { fn f<'s, 'a, P: ringlab::Placement, K: std::convert::AsRef<[u8]>>(p0: &'s ringlab::policy::HotKeys, p1: &'a P, p2: K) -> impl std::iter::Iterator<Item = usize> { <ringlab::policy::HotKeys>::holders(p0, p1, p2) } };
const _: () = { fn f<'s, >(it: Box<ringlab::policy::HotKeys>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::default::Default> { it } };

// ringlab::policy::HotKeysOptions
const _: () = { fn f(p0: ringlab::policy::HotKeysOptions, p1: f64) -> ringlab::policy::HotKeysOptions { <ringlab::policy::HotKeysOptions>::with_threshold(p0, p1) } };
const _: () = { fn f(p0: ringlab::policy::HotKeysOptions, p1: usize) -> ringlab::policy::HotKeysOptions { <ringlab::policy::HotKeysOptions>::with_copies(p0, p1) } };
const _: () = { fn f(p0: ringlab::policy::HotKeysOptions, p1: u64) -> ringlab::policy::HotKeysOptions { <ringlab::policy::HotKeysOptions>::with_window(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::policy::HotKeysOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::default::Default> { it } };

// ringlab::policy::Live
const _: () = { fn f<P: >(p0: u64, p1: P) -> ringlab::policy::Live<P> { <ringlab::policy::Live<P>>::new(p0, p1) } };
const _: () = { fn f<'s, P: >(p0: &'s ringlab::policy::Live<P>) -> ringlab::policy::Reader<P> { <ringlab::policy::Live<P>>::reader(p0) } };
const _: () = { fn f<'s, P: >(p0: &'s ringlab::policy::Live<P>) -> std::sync::Arc<ringlab::policy::View<P>> { <ringlab::policy::Live<P>>::view(p0) } };
const _: () = { fn f<'s, P: >(p0: &'s ringlab::policy::Live<P>, p1: u64, p2: P) -> std::result::Result<(), ringlab::Error> { <ringlab::policy::Live<P>>::publish(p0, p1, p2) } };
const _: () = { fn f<'s, P: >(p0: &'s ringlab::policy::Live<P>, p1: u64, p2: P) -> std::result::Result<(), ringlab::Error> { <ringlab::policy::Live<P>>::migrate(p0, p1, p2) } };
const _: () = { fn f<'s, P: >(p0: &'s ringlab::policy::Live<P>, p1: u64) -> std::result::Result<(), ringlab::Error> { <ringlab::policy::Live<P>>::finish_migration(p0, p1) } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Live<P>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync> where P: std::marker::Sync + std::marker::Send { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Live<P>>) -> Box<impl ?Sized + std::marker::Unpin + std::clone::Clone> { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Live<P>>) -> Box<impl ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe> where P: std::panic::RefUnwindSafe { it } };
const _: () = { fn f<'s, P: std::fmt::Debug>(it: Box<ringlab::policy::Live<P>>) -> Box<impl ?Sized + std::fmt::Debug> { it } };

// ringlab::policy::Owners
const _: () = { fn f<'a>(it: ringlab::policy::Owners<'a>) -> &'a ringlab::Node { it.current } };
const _: () = { fn f<'a>(it: ringlab::policy::Owners<'a>) -> std::option::Option<&'a ringlab::Node> { it.previous } };
const _: () = { fn f<'s, 'a>(it: Box<ringlab::policy::Owners<'a>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq> { it } };

// ringlab::policy::Reader
const _: () = { fn f<'s, P: >(p0: &'s mut ringlab::policy::Reader<P>) -> &'s ringlab::policy::View<P> { <ringlab::policy::Reader<P>>::view(p0) } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Reader<P>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync> where P: std::marker::Sync + std::marker::Send { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Reader<P>>) -> Box<impl ?Sized + std::marker::Unpin> { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::Reader<P>>) -> Box<impl ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe> where P: std::panic::RefUnwindSafe { it } };
const _: () = { fn f<'s, P: std::fmt::Debug>(it: Box<ringlab::policy::Reader<P>>) -> Box<impl ?Sized + std::fmt::Debug> { it } };

// ringlab::policy::Regions
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = (impl std::convert::AsRef<str>,u32,)>) -> std::result::Result<ringlab::policy::Regions, ringlab::Error> { <ringlab::policy::Regions>::new(p0) } };
const _: () = { fn f<'a, P: ringlab::Placement, K: std::convert::AsRef<[u8]>>(p0: &'a ringlab::policy::Regions, p1: &'a P, p2: K) -> impl std::iter::Iterator<Item = usize> { <ringlab::policy::Regions>::replicas(p0, p1, p2) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::Regions, p1: & ringlab::policy::Health<P>, p2: impl std::convert::AsRef<[u8]>, p3: & str) -> std::option::Option<usize> { <ringlab::policy::Regions>::route(p0, p1, p2, p3) } };
const _: () = { fn f<'s, >(it: Box<ringlab::policy::Regions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq> { it } };

// ringlab::policy::Replica
const _: () = { fn f(it: ringlab::policy::Replica) -> usize { it.index } };
const _: () = { fn f(it: ringlab::policy::Replica) -> std::option::Option<usize> { it.hint } };
const _: () = { fn f<'s, >(it: Box<ringlab::policy::Replica>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::default::Default + std::cmp::PartialEq + std::cmp::Eq> { it } };

// ringlab::policy::Slot
const _: () = { fn f<'s, >(p0: &'s ringlab::policy::Slot) -> usize { <ringlab::policy::Slot>::index(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::policy::Slot>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::fmt::Debug + std::ops::Drop> { it } };

// ringlab::policy::View
const _: () = { fn f<'s, P: >(p0: &'s ringlab::policy::View<P>) -> u64 { <ringlab::policy::View<P>>::epoch(p0) } };
const _: () = { fn f<'s, P: >(p0: &'s ringlab::policy::View<P>) -> &'s P { <ringlab::policy::View<P>>::placement(p0) } };
const _: () = { fn f<'s, P: >(p0: &'s ringlab::policy::View<P>) -> std::option::Option<&'s P> { <ringlab::policy::View<P>>::previous(p0) } };
const _: () = { fn f<'s, P: ringlab::Placement>(p0: &'s ringlab::policy::View<P>, p1: impl std::convert::AsRef<[u8]>) -> std::option::Option<ringlab::policy::Owners<'s>> { <ringlab::policy::View<P>>::owners(p0, p1) } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::View<P>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync> where P: std::marker::Sync + std::marker::Send { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::View<P>>) -> Box<impl ?Sized + std::marker::Unpin> { it } };
const _: () = { fn f<'s, P: >(it: Box<ringlab::policy::View<P>>) -> Box<impl ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe> where P: std::panic::RefUnwindSafe { it } };
const _: () = { fn f<'s, P: std::fmt::Debug>(it: Box<ringlab::policy::View<P>>) -> Box<impl ?Sized + std::fmt::Debug> { it } };

// ringlab::policy::shuffle_shard
const _: () = { fn f(p0: & ringlab::Members, p1: impl ringlab::Key, p2: usize) -> std::result::Result<ringlab::Rendezvous, ringlab::Error> { ringlab::policy::shuffle_shard(p0, p1, p2) } };

// ringlab::pool::Epoch
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::pool::Epoch<T, P>) -> u64 { <ringlab::pool::Epoch<T, P>>::number(p0) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::pool::Epoch<T, P>) -> &'s P { <ringlab::pool::Epoch<T, P>>::placement(p0) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::pool::Epoch<T, P>) -> std::option::Option<&'s P> { <ringlab::pool::Epoch<T, P>>::previous(p0) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::pool::Epoch<T, P>) -> impl std::iter::ExactSizeIterator<Item = (&'s ringlab::Node,&'s T,)> { <ringlab::pool::Epoch<T, P>>::members(p0) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::pool::Epoch<T, P>, p1: usize) -> std::option::Option<&'s T> { <ringlab::pool::Epoch<T, P>>::serving(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s ringlab::pool::Epoch<T, P>, p1: usize) -> std::option::Option<ringlab::analysis::ReplicaMoves<'s, ringlab::policy::Health<P>, ringlab::policy::Health<P>>> { <ringlab::pool::Epoch<T, P>>::replica_moves(p0, p1) } };
const _: () = { fn f<'s, T: , P: >(it: Box<ringlab::pool::Epoch<T, P>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync> where P: std::marker::Sync + std::marker::Send, T: std::marker::Sync + std::marker::Send { it } };
const _: () = { fn f<'s, T: , P: >(it: Box<ringlab::pool::Epoch<T, P>>) -> Box<impl ?Sized + std::marker::Unpin> { it } };
const _: () = { fn f<'s, T: , P: >(it: Box<ringlab::pool::Epoch<T, P>>) -> Box<impl ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe> where P: std::panic::RefUnwindSafe, T: std::panic::RefUnwindSafe { it } };
const _: () = { fn f<'s, T: , P: std::fmt::Debug>(it: Box<ringlab::pool::Epoch<T, P>>) -> Box<impl ?Sized + std::fmt::Debug> { it } };

// ringlab::pool::Pick
const _: () = { fn f<'s, T: >(p0: &'s ringlab::pool::Pick<T>) -> &'s ringlab::Node { <ringlab::pool::Pick<T>>::node(p0) } };
const _: () = { fn f<'s, T: >(it: Box<ringlab::pool::Pick<T>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync> where T: std::marker::Sync + std::marker::Send { it } };
const _: () = { fn f<'s, T: >(it: Box<ringlab::pool::Pick<T>>) -> Box<impl ?Sized + std::marker::Unpin + std::ops::Deref<Target = T> + std::fmt::Debug> { it } };
const _: () = { fn f<'s, T: >(it: Box<ringlab::pool::Pick<T>>) -> Box<impl ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe> where T: std::panic::RefUnwindSafe { it } };

// ringlab::pool::Picker
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s mut ringlab::pool::Picker<T, P>, p1: impl ringlab::Key) -> std::option::Option<ringlab::pool::Pick<T>> { <ringlab::pool::Picker<T, P>>::pick(p0, p1) } };
const _: () = { fn f<'s, T: , P: ringlab::Placement>(p0: &'s mut ringlab::pool::Picker<T, P>, p1: impl ringlab::Key) -> std::option::Option<&'s T> { <ringlab::pool::Picker<T, P>>::get(p0, p1) } };
const _: () = { fn f<'s, T: , P: >(it: Box<ringlab::pool::Picker<T, P>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync> where P: std::marker::Sync + std::marker::Send, T: std::marker::Sync + std::marker::Send { it } };
const _: () = { fn f<'s, T: , P: >(it: Box<ringlab::pool::Picker<T, P>>) -> Box<impl ?Sized + std::marker::Unpin + std::fmt::Debug> { it } };
const _: () = { fn f<'s, T: , P: >(it: Box<ringlab::pool::Picker<T, P>>) -> Box<impl ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe> where P: std::panic::RefUnwindSafe, T: std::panic::RefUnwindSafe { it } };

// ringlab::pool::Replica
const _: () = { fn f<'s, T: >(p0: &'s ringlab::pool::Replica<T>) -> &'s ringlab::Node { <ringlab::pool::Replica<T>>::node(p0) } };
const _: () = { fn f<'s, T: >(p0: &'s ringlab::pool::Replica<T>) -> bool { <ringlab::pool::Replica<T>>::is_down(p0) } };
const _: () = { fn f<'s, T: >(p0: &'s ringlab::pool::Replica<T>) -> std::option::Option<&'s ringlab::Node> { <ringlab::pool::Replica<T>>::hint(p0) } };
const _: () = { fn f<'s, T: >(it: Box<ringlab::pool::Replica<T>>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync> where T: std::marker::Sync + std::marker::Send { it } };
const _: () = { fn f<'s, T: >(it: Box<ringlab::pool::Replica<T>>) -> Box<impl ?Sized + std::marker::Unpin + std::ops::Deref<Target = T> + std::fmt::Debug> { it } };
const _: () = { fn f<'s, T: >(it: Box<ringlab::pool::Replica<T>>) -> Box<impl ?Sized + std::panic::UnwindSafe + std::panic::RefUnwindSafe> where T: std::panic::RefUnwindSafe { it } };

// ringlab::systems::Cassandra
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::systems::Cassandra, ringlab::Error> { <ringlab::systems::Cassandra>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::systems::CassandraOptions) -> std::result::Result<ringlab::systems::Cassandra, ringlab::Error> { <ringlab::systems::Cassandra>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::Cassandra>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::systems::CassandraOptions
const _: () = { fn f(p0: ringlab::systems::CassandraOptions, p1: impl std::convert::Into<std::string::String>, p2: u32) -> ringlab::systems::CassandraOptions { <ringlab::systems::CassandraOptions>::with_data_centre(p0, p1, p2) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::CassandraOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::default::Default + std::cmp::PartialEq> { it } };

// ringlab::systems::EnvoyHash
const _: () = { fn f() -> ringlab::systems::EnvoyHash { ringlab::systems::EnvoyHash::Xxh64 {  } } };
const _: () = { fn f() -> ringlab::systems::EnvoyHash { ringlab::systems::EnvoyHash::Murmur2 {  } } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::EnvoyHash>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::default::Default + std::cmp::PartialEq + std::cmp::Eq> { it } };

// ringlab::systems::EnvoyKeys
const _: () = { fn f() -> ringlab::systems::EnvoyKeys { ringlab::systems::EnvoyKeys::HashPolicy {  } } };
const _: () = { fn f() -> ringlab::systems::EnvoyKeys { ringlab::systems::EnvoyKeys::Redis {  } } };
const _: () = { fn f() -> ringlab::systems::EnvoyKeys { ringlab::systems::EnvoyKeys::RedisTags {  } } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::EnvoyKeys>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::default::Default + std::cmp::PartialEq + std::cmp::Eq> { it } };

// ringlab::systems::EnvoyMaglev
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::systems::EnvoyMaglev, ringlab::Error> { <ringlab::systems::EnvoyMaglev>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::systems::EnvoyMaglevOptions) -> std::result::Result<ringlab::systems::EnvoyMaglev, ringlab::Error> { <ringlab::systems::EnvoyMaglev>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::EnvoyMaglev>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::systems::EnvoyMaglevOptions
const _: () = { fn f(p0: ringlab::systems::EnvoyMaglevOptions, p1: usize) -> ringlab::systems::EnvoyMaglevOptions { <ringlab::systems::EnvoyMaglevOptions>::with_table_size(p0, p1) } };
const _: () = { fn f(p0: ringlab::systems::EnvoyMaglevOptions, p1: ringlab::systems::EnvoyKeys) -> ringlab::systems::EnvoyMaglevOptions { <ringlab::systems::EnvoyMaglevOptions>::with_keys(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::EnvoyMaglevOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::default::Default> { it } };

// ringlab::systems::EnvoyRing
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::systems::EnvoyRing, ringlab::Error> { <ringlab::systems::EnvoyRing>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::systems::EnvoyRingOptions) -> std::result::Result<ringlab::systems::EnvoyRing, ringlab::Error> { <ringlab::systems::EnvoyRing>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::EnvoyRing>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::systems::EnvoyRingOptions
const _: () = { fn f(p0: ringlab::systems::EnvoyRingOptions, p1: usize) -> ringlab::systems::EnvoyRingOptions { <ringlab::systems::EnvoyRingOptions>::with_min_ring_size(p0, p1) } };
const _: () = { fn f(p0: ringlab::systems::EnvoyRingOptions, p1: usize) -> ringlab::systems::EnvoyRingOptions { <ringlab::systems::EnvoyRingOptions>::with_max_ring_size(p0, p1) } };
const _: () = { fn f(p0: ringlab::systems::EnvoyRingOptions, p1: ringlab::systems::EnvoyHash) -> ringlab::systems::EnvoyRingOptions { <ringlab::systems::EnvoyRingOptions>::with_hash(p0, p1) } };
const _: () = { fn f(p0: ringlab::systems::EnvoyRingOptions, p1: ringlab::systems::EnvoyKeys) -> ringlab::systems::EnvoyRingOptions { <ringlab::systems::EnvoyRingOptions>::with_keys(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::EnvoyRingOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::default::Default> { it } };

// ringlab::systems::HaProxy
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::systems::HaProxy, ringlab::Error> { <ringlab::systems::HaProxy>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::systems::HaProxyOptions) -> std::result::Result<ringlab::systems::HaProxy, ringlab::Error> { <ringlab::systems::HaProxy>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::HaProxy>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::systems::HaProxyHash
const _: () = { fn f() -> ringlab::systems::HaProxyHash { ringlab::systems::HaProxyHash::Sdbm {  } } };
const _: () = { fn f() -> ringlab::systems::HaProxyHash { ringlab::systems::HaProxyHash::Djb2 {  } } };
const _: () = { fn f() -> ringlab::systems::HaProxyHash { ringlab::systems::HaProxyHash::Crc32 {  } } };
const _: () = { fn f() -> ringlab::systems::HaProxyHash { ringlab::systems::HaProxyHash::Wt6 {  } } };
const _: () = { fn f() -> ringlab::systems::HaProxyHash { ringlab::systems::HaProxyHash::Source {  } } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::HaProxyHash>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::default::Default + std::cmp::PartialEq + std::cmp::Eq> { it } };

// ringlab::systems::HaProxyOptions
const _: () = { fn f(p0: ringlab::systems::HaProxyOptions, p1: ringlab::systems::HaProxyHash) -> ringlab::systems::HaProxyOptions { <ringlab::systems::HaProxyOptions>::with_hash(p0, p1) } };
const _: () = { fn f(p0: ringlab::systems::HaProxyOptions, p1: bool) -> ringlab::systems::HaProxyOptions { <ringlab::systems::HaProxyOptions>::with_avalanche(p0, p1) } };
const _: () = { fn f(p0: ringlab::systems::HaProxyOptions, p1: ringlab::systems::HaProxyPoints) -> ringlab::systems::HaProxyOptions { <ringlab::systems::HaProxyOptions>::with_points(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::HaProxyOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::default::Default> { it } };

// ringlab::systems::HaProxyPoints
const _: () = { fn f() -> ringlab::systems::HaProxyPoints { ringlab::systems::HaProxyPoints::Id {  } } };
const _: () = { fn f() -> ringlab::systems::HaProxyPoints { ringlab::systems::HaProxyPoints::MixedId {  } } };
const _: () = { fn f() -> ringlab::systems::HaProxyPoints { ringlab::systems::HaProxyPoints::Addr {  } } };
const _: () = { fn f() -> ringlab::systems::HaProxyPoints { ringlab::systems::HaProxyPoints::AddrPort {  } } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::HaProxyPoints>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::default::Default + std::cmp::PartialEq + std::cmp::Eq> { it } };

// ringlab::systems::Kafka
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::systems::Kafka, ringlab::Error> { <ringlab::systems::Kafka>::new(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::Kafka>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::systems::Libmemcached
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::systems::Libmemcached, ringlab::Error> { <ringlab::systems::Libmemcached>::new(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::Libmemcached>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::systems::Nginx
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::systems::Nginx, ringlab::Error> { <ringlab::systems::Nginx>::new(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::Nginx>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::systems::Redis
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::systems::Redis, ringlab::Error> { <ringlab::systems::Redis>::new(p0) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::Redis>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::systems::Twemproxy
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> std::result::Result<ringlab::systems::Twemproxy, ringlab::Error> { <ringlab::systems::Twemproxy>::new(p0) } };
const _: () = { fn f(p0: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>, p1: ringlab::systems::TwemproxyOptions) -> std::result::Result<ringlab::systems::Twemproxy, ringlab::Error> { <ringlab::systems::Twemproxy>::with_options(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::Twemproxy>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + ringlab::Placement> { it } };

// ringlab::systems::TwemproxyHash
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Fnv1a64 {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Md5 {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Fnv64 {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Fnv32 {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Fnv1a32 {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::OneAtATime {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Crc16 {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Crc32 {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Crc32a {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Hsieh {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Murmur {  } } };
const _: () = { fn f() -> ringlab::systems::TwemproxyHash { ringlab::systems::TwemproxyHash::Jenkins {  } } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::TwemproxyHash>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::default::Default + std::cmp::PartialEq + std::cmp::Eq> { it } };

// ringlab::systems::TwemproxyOptions
const _: () = { fn f(p0: ringlab::systems::TwemproxyOptions, p1: ringlab::systems::TwemproxyHash) -> ringlab::systems::TwemproxyOptions { <ringlab::systems::TwemproxyOptions>::with_hash(p0, p1) } };
const _: () = { fn f(p0: ringlab::systems::TwemproxyOptions, p1: [u8; 2]) -> ringlab::systems::TwemproxyOptions { <ringlab::systems::TwemproxyOptions>::with_hash_tag(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab::systems::TwemproxyOptions>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::default::Default + std::cmp::PartialEq> { it } };

// ringlab_harness::laws::Failure
const _: () = { fn f(it: ringlab_harness::laws::Failure) -> std::string::String { it.scheme } };
const _: () = { fn f(it: ringlab_harness::laws::Failure) -> ringlab_harness::laws::Law { it.law } };
const _: () = { fn f(it: ringlab_harness::laws::Failure) -> std::string::String { it.detail } };
const _: () = { fn f(it: ringlab_harness::laws::Failure) -> std::option::Option<u64> { it.seed } };
const _: () = { fn f(it: ringlab_harness::laws::Failure) -> ringlab_harness::laws::History { it.history } };
const _: () = { fn f<'s, >(it: Box<ringlab_harness::laws::Failure>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Display + std::fmt::Debug + std::error::Error> { it } };

// ringlab_harness::laws::History
const _: () = { fn f<'s, >(it: Box<ringlab_harness::laws::History>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + quickcheck::Arbitrary + std::fmt::Display + std::str::FromStr<Err = anyhow::Error> + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq> { it } };
const _: () = { fn f<'s, 'a>(it: Box<ringlab_harness::laws::History>) -> Box<impl ?Sized + arbitrary::Arbitrary<'a>> { it } };

// ringlab_harness::laws::Law
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::Membership {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::MinimalMovement {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::Agreement {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::DistinctReplicas {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::StableReplicas {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::Balance {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::SameAnswers {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::AtomicChange {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::EveryByte {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::EvenFailover {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::BoundedWork {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::Repeatability {  } } };
const _: () = { fn f() -> ringlab_harness::laws::Law { ringlab_harness::laws::Law::Weights {  } } };
const _: () = { const C: [ringlab_harness::laws::Law; 8] = <ringlab_harness::laws::Law>::ALL; };
const _: () = { fn f() -> impl std::iter::Iterator<Item = ringlab_harness::laws::Law> + std::clone::Clone { <ringlab_harness::laws::Law>::all() } };
const _: () = { fn f(p0: ringlab_harness::laws::Law, p1: & ringlab::Guarantees) -> bool { <ringlab_harness::laws::Law>::is_declared(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab_harness::laws::Law>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::marker::Copy + std::fmt::Debug + std::cmp::PartialEq + std::cmp::Eq + std::cmp::PartialOrd + std::cmp::Ord + serde::Serialize + std::fmt::Display> { it } };
const _: () = { fn f<'s, 'de>(it: Box<ringlab_harness::laws::Law>) -> Box<impl ?Sized + serde::Deserialize<'de>> { it } };

// ringlab_harness::laws::Proof
const _: () = { fn f<'s, >(p0: &'s ringlab_harness::laws::Proof, p1: ringlab_harness::laws::Law) -> u64 { <ringlab_harness::laws::Proof>::checks(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab_harness::laws::Proof>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::default::Default + std::fmt::Display> { it } };

// ringlab_harness::laws::Trial
const _: () = { fn f<'a, P: ringlab::Placement + 'static>(p0: & str, p1: impl std::ops::Fn(std::vec::Vec<ringlab::Node>, ringlab::KeyHash) -> std::result::Result<P, ringlab::Error> + 'a) -> ringlab_harness::laws::Trial<'a> { <ringlab_harness::laws::Trial<'a>>::new(p0, p1) } };
const _: () = { fn f<'a>(p0: & ringlab::Scheme) -> ringlab_harness::laws::Trial<'a> { <ringlab_harness::laws::Trial<'a>>::of(p0) } };
const _: () = { fn f<'a>(p0: ringlab_harness::laws::Trial<'a>, p1: & [ringlab_harness::laws::Law]) -> ringlab_harness::laws::Trial<'a> { <ringlab_harness::laws::Trial<'a>>::without(p0, p1) } };
const _: () = { fn f<'s, 'a>(p0: &'s ringlab_harness::laws::Trial<'a>, p1: u32) -> std::result::Result<ringlab_harness::laws::Proof, std::boxed::Box<ringlab_harness::laws::Failure>> { <ringlab_harness::laws::Trial<'a>>::prove(p0, p1) } };
const _: () = { fn f<'s, 'a>(p0: &'s ringlab_harness::laws::Trial<'a>, p1: u64) -> std::result::Result<(), std::boxed::Box<ringlab_harness::laws::Failure>> { <ringlab_harness::laws::Trial<'a>>::quickcheck(p0, p1) } };
const _: () = { fn f<'s, 'a>(p0: &'s ringlab_harness::laws::Trial<'a>, p1: & ringlab_harness::laws::History) -> std::result::Result<(), std::boxed::Box<ringlab_harness::laws::Failure>> { <ringlab_harness::laws::Trial<'a>>::play(p0, p1) } };
const _: () = { fn f<'s, 'a>(it: Box<ringlab_harness::laws::Trial<'a>>) -> Box<impl ?Sized + std::marker::Unpin> { it } };

// ringlab_harness::laws::fuzz
const _: () = { fn f(p0: & ringlab_harness::laws::History) -> std::result::Result<(), std::boxed::Box<ringlab_harness::laws::Failure>> { ringlab_harness::laws::fuzz(p0) } };

// ringlab_harness::laws::prove
const _: () = { fn f<P: ringlab::Placement + 'static>(p0: & str, p1: impl std::ops::Fn(std::vec::Vec<ringlab::Node>, ringlab::KeyHash) -> std::result::Result<P, ringlab::Error>) -> std::result::Result<(), std::boxed::Box<ringlab_harness::laws::Failure>> { ringlab_harness::laws::prove(p0, p1) } };

// ringlab_harness::race::Race
const _: () = { fn f() -> ringlab_harness::race::Race { <ringlab_harness::race::Race>::new() } };
const _: () = { fn f<P: ringlab::Placement + std::marker::Send + std::marker::Sync + 'static>(p0: ringlab_harness::race::Race, p1: & str, p2: & str, p3: impl std::ops::Fn(std::vec::Vec<ringlab::Node>, ringlab::KeyHash) -> std::result::Result<P, ringlab::Error> + std::marker::Send + std::marker::Sync + 'static) -> ringlab_harness::race::Race { <ringlab_harness::race::Race>::enter(p0, p1, p2, p3) } };
const _: () = { fn f(p0: ringlab_harness::race::Race, p1: impl std::iter::IntoIterator<Item = impl std::convert::Into<ringlab::Node>>) -> ringlab_harness::race::Race { <ringlab_harness::race::Race>::with_nodes(p0, p1) } };
const _: () = { fn f(p0: ringlab_harness::race::Race, p1: f64) -> ringlab_harness::race::Race { <ringlab_harness::race::Race>::with_max_peak(p0, p1) } };
const _: () = { fn f(p0: ringlab_harness::race::Race, p1: impl std::convert::AsRef<std::path::Path>) -> std::result::Result<std::option::Option<std::string::String>, std::boxed::Box<(dyn std::error::Error + std::marker::Send + std::marker::Sync)>> { <ringlab_harness::race::Race>::run(p0, p1) } };
const _: () = { fn f<'s, >(it: Box<ringlab_harness::race::Race>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::default::Default> { it } };

// ringlab_service::Balancer
const _: () = { fn f<S: tower::Service<R, Error: std::convert::Into<tower::BoxError>>, R: , P: , K: ringlab::Key>(p0: ringlab::Pool<S, P>, p1: impl std::ops::Fn(& R) -> K + std::marker::Send + std::marker::Sync + 'static) -> ringlab_service::Balancer<S, R, P> { <ringlab_service::Balancer<S, R, P>>::new(p0, p1) } };
const _: () = { fn f<S: tower::Service<R, Error: std::convert::Into<tower::BoxError>>, R: , P: >(p0: ringlab_service::Balancer<S, R, P>, p1: usize, p2: impl std::ops::Fn(& R) -> std::option::Option<R> + std::marker::Send + std::marker::Sync + 'static) -> ringlab_service::Balancer<S, R, P> { <ringlab_service::Balancer<S, R, P>>::with_retries(p0, p1, p2) } };
const _: () = { fn f<'s, S: tower::Service<R, Error: std::convert::Into<tower::BoxError>>, R: , P: >(p0: &'s ringlab_service::Balancer<S, R, P>) -> &'s ringlab::Pool<S, P> { <ringlab_service::Balancer<S, R, P>>::pool(p0) } };
const _: () = { fn f<S: , R: , P: , D: , K: ringlab::Key>(p0: D, p1: P, p2: std::option::Option<f64>, p3: impl std::ops::Fn(& R) -> K + std::marker::Send + std::marker::Sync + 'static, p4: impl std::ops::FnMut(tower::BoxError) + std::marker::Send + 'static) -> std::result::Result<ringlab_service::Balancer<S, R, P>, ringlab_service::Error> where S: tower::Service<R, Error: std::convert::Into<tower::BoxError>> + std::clone::Clone + std::marker::Send + std::marker::Sync + 'static, P: ringlab::Placement + std::clone::Clone + std::marker::Send + std::marker::Sync + 'static, D: tower::discover::Discover<Service = S, Key: std::convert::Into<ringlab::Node> + std::marker::Send, Error: std::convert::Into<tower::BoxError>> + std::marker::Send + 'static { <ringlab_service::Balancer<S, R, P>>::discover(p0, p1, p2, p3, p4) } };
const _: () = { fn f<'s, S: tower::Service<R>, R: , P: >(it: Box<ringlab_service::Balancer<S, R, P>>) -> Box<impl ?Sized + std::marker::Send> where S: std::marker::Send + std::marker::Sync, P: std::marker::Sync + std::marker::Send { it } };
const _: () = { fn f<'s, S: tower::Service<R>, R: , P: >(it: Box<ringlab_service::Balancer<S, R, P>>) -> Box<impl ?Sized + std::marker::Sync> where S: std::marker::Sync + std::marker::Send, P: std::marker::Sync + std::marker::Send { it } };
const _: () = { fn f<'s, S: tower::Service<R>, R: , P: >(it: Box<ringlab_service::Balancer<S, R, P>>) -> Box<impl ?Sized + std::marker::Unpin> where S: std::marker::Unpin { it } };
const _: () = { fn f<'s, S: , R: , P: >(it: Box<ringlab_service::Balancer<S, R, P>>) -> Box<impl ?Sized + tower::Service<R, Response = <S as tower::Service<R>>::Response, Error = std::boxed::Box<(dyn std::error::Error + std::marker::Sync + std::marker::Send)>, Future = std::pin::Pin<std::boxed::Box<(dyn std::future::Future<Output = std::result::Result<<S as tower::Service<R>>::Response, std::boxed::Box<(dyn std::error::Error + std::marker::Sync + std::marker::Send)>>> + std::marker::Send)>>>> where S: tower::Service<R, Future: std::marker::Send> + std::clone::Clone + std::marker::Send + std::marker::Sync + 'static, R: std::marker::Send + 'static, P: ringlab::Placement + std::marker::Send + std::marker::Sync + 'static { it } };
const _: () = { fn f<'s, S: tower::Service<R>, R: , P: >(it: Box<ringlab_service::Balancer<S, R, P>>) -> Box<impl ?Sized + std::clone::Clone> { it } };
const _: () = { fn f<'s, S: tower::Service<R>, R: , P: std::fmt::Debug>(it: Box<ringlab_service::Balancer<S, R, P>>) -> Box<impl ?Sized + std::fmt::Debug> { it } };

// ringlab_service::Error
const _: () = { fn f() -> ringlab_service::Error { ringlab_service::Error::NoNode {  } } };
const _: () = { fn f(p0: ringlab::Error) -> ringlab_service::Error { ringlab_service::Error::Placement { 0: p0 } } };
const _: () = { fn f(p0: std::string::String) -> ringlab_service::Error { ringlab_service::Error::Empty { 0: p0 } } };
const _: () = { fn f(p0: std::string::String) -> ringlab_service::Error { ringlab_service::Error::Invalid { 0: p0 } } };
const _: () = { fn f(p0: std::string::String) -> ringlab_service::Error { ringlab_service::Error::Unavailable { 0: p0 } } };
const _: () = { fn f(p0: std::string::String) -> ringlab_service::Error { ringlab_service::Error::Refused { 0: p0 } } };
const _: () = { fn f(p0: std::string::String) -> ringlab_service::Error { ringlab_service::Error::Uncertain { 0: p0 } } };
const _: () = { fn f<'s, >(it: Box<ringlab_service::Error>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe + std::clone::Clone + std::fmt::Debug + std::cmp::PartialEq + std::fmt::Display + std::error::Error + std::convert::From<ringlab::Error>> { it } };

// ringlab_service::Etcd
const _: () = { fn f(p0: & str) -> std::result::Result<ringlab_service::Etcd, ringlab_service::Error> { <ringlab_service::Etcd>::new(p0) } };
const _: () = { fn f(p0: & str) -> std::result::Result<ringlab_service::Etcd, ringlab_service::Error> { <ringlab_service::Etcd>::from_env(p0) } };
const _: () = { fn f(p0: ringlab_service::Etcd, p1: impl std::convert::Into<std::string::String>, p2: impl std::convert::Into<std::string::String>) -> std::result::Result<ringlab_service::Etcd, ringlab_service::Error> { <ringlab_service::Etcd>::with_password(p0, p1, p2) } };
const _: () = { fn f(p0: ringlab_service::Etcd, p1: & [u8]) -> std::result::Result<ringlab_service::Etcd, ringlab_service::Error> { <ringlab_service::Etcd>::with_authority(p0, p1) } };
const _: () = { fn f(p0: ringlab_service::Etcd, p1: & [u8], p2: & [u8]) -> std::result::Result<ringlab_service::Etcd, ringlab_service::Error> { <ringlab_service::Etcd>::with_identity(p0, p1, p2) } };
const _: () = { async fn f<'s, >(p0: &'s ringlab_service::Etcd) -> std::result::Result<std::option::Option<ringlab::Snapshot>, ringlab_service::Error> { <ringlab_service::Etcd>::read(p0).await } };
const _: () = { async fn f<'s, E: std::convert::From<ringlab_service::Error>>(p0: &'s ringlab_service::Etcd, p1: impl std::ops::FnMut(std::option::Option<& ringlab::Snapshot>) -> std::result::Result<ringlab::Snapshot, E>) -> std::result::Result<ringlab::Snapshot, E> { <ringlab_service::Etcd>::update(p0, p1).await } };
const _: () = { fn f<'s, >(it: Box<ringlab_service::Etcd>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::clone::Clone + std::fmt::Display + std::fmt::Debug> { it } };

// ringlab_service::Pool
const _: () = { use ringlab_service::Pool; };

// ringlab_service::Source
const _: () = { fn f(p0: impl std::convert::Into<std::path::PathBuf>) -> ringlab_service::Source { <ringlab_service::Source>::file(p0) } };
const _: () = { fn f(p0: impl std::convert::Into<std::string::String>, p1: std::time::Duration) -> ringlab_service::Source { <ringlab_service::Source>::dns(p0, p1) } };
const _: () = { fn f(p0: ringlab_service::Etcd) -> ringlab_service::Source { <ringlab_service::Source>::etcd(p0) } };
const _: () = { async fn f<T: std::marker::Send + std::marker::Sync + 'static>(p0: ringlab_service::Source, p1: ringlab::Pool<T>, p2: impl std::ops::Fn(& ringlab::Node) -> T + std::marker::Send + std::marker::Sync + 'static, p3: impl std::ops::FnMut(std::result::Result<& ringlab::pool::Epoch<T>, ringlab_service::Error>)) -> std::convert::Infallible { <ringlab_service::Source>::follow(p0, p1, p2, p3).await } };
const _: () = { fn f<'s, >(it: Box<ringlab_service::Source>) -> Box<impl ?Sized + std::marker::Send + std::marker::Sync + std::marker::Unpin + std::fmt::Debug> { it } };
