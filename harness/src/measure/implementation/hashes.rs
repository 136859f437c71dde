//! Compares the hash functions: their speed, and their balance on names and keys that differ by a digit.

use std::hash::Hasher;

use ringlab::analysis::Shares;
use ringlab::internal::HASHES;
use ringlab::{KeyHash, RingOptions, SimdRing};

use crate::measure::timing::loops::OneLoop;
use crate::measure::untimed::quality;
use crate::measure::{Implementation, Key, Op, independent};
use crate::results::{HashRecord, Size};

/// The two weak hashes as a textbook ring would use them, without the library's mixer.
const UNMIXED: [KeyHash; 2] = [
    KeyHash::custom("crc32 (unmixed)", |bytes| u64::from(crc32fast::hash(bytes)) << 32),
    KeyHash::custom("fnv1a (unmixed)", |bytes| {
        let mut hasher = fnv::FnvHasher::default();
        hasher.write(bytes);
        hasher.finish()
    }),
];

fn all() -> impl Iterator<Item = KeyHash> {
    HASHES.into_iter().chain(UNMIXED)
}

pub(crate) fn implementations() -> impl Iterator<Item = Implementation> {
    all().map(|hash| {
        let run = move |keys: &[Key]| independent(keys, |key| hash.hash(key) as usize);
        Implementation::reference(hash.name(), "", move |_| (OneLoop(run), 0))
    })
}

/// `times` holds the times of [`implementations`].
pub(crate) fn records(times: &Size) -> Vec<HashRecord> {
    let sequential: Vec<String> = (0..1_000_000).map(|key| format!("key-{key}")).collect();
    let record = |hash: KeyHash| {
        let names = (1..=HashRecord::NODES).map(|host| format!("10.0.0.{host}:80"));
        let ring = SimdRing::with_options(names, RingOptions::default().with_hash(hash)).ok()?;
        Some(HashRecord {
            name: hash.name().to_owned(),
            process_local: hash == KeyHash::AHASH,
            times: times.cells.get(hash.name())?.times.get(&Op::Lookup)?.clone(),
            spread: quality::spread(&[Shares::of_keys(&ring, &sequential)])?,
        })
    };
    all().filter_map(record).collect()
}
