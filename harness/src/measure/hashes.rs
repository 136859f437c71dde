//! The hash as a contender: its speed, and its balance on names and keys that differ by a digit.

use std::hash::Hasher;

use ringlab::analysis::Shares;
use ringlab::internal::HASHES;
use ringlab::{KeyHash, RingOptions, SimdRing};

use super::{Case, Key, Keys, Op, Pace, Racer, Runner, independent, quality, race};
use crate::results::HashRecord;

/// The two weak hashes as a textbook ring would use them, without the library's mixer.
const UNMIXED: [KeyHash; 2] = [
    KeyHash::custom("crc32 (unmixed)", |bytes| u64::from(crc32fast::hash(bytes)) << 32),
    KeyHash::custom("fnv1a (unmixed)", |bytes| {
        let mut hasher = fnv::FnvHasher::default();
        hasher.write(bytes);
        hasher.finish()
    }),
];

struct Hashing(KeyHash);

impl Runner for Hashing {
    fn look_up(&self, _: Op, keys: &[Key], _: &[u64]) -> Option<u64> {
        Some(independent(keys, |key| self.0.hash(key) as usize))
    }
}

pub(super) fn compare(keys: &Keys, pace: Pace) -> Vec<HashRecord> {
    let hashes: Vec<KeyHash> = HASHES.into_iter().chain(UNMIXED).collect();
    let case = |&hash: &KeyHash| Case::new(Racer::Fixed(Box::new(Hashing(hash))), keys.clone(), 0);
    let mut cases: Vec<Case> = hashes.iter().map(case).collect();
    let mut timers: Vec<_> = cases.iter_mut().map(|case| (case, Op::Lookup)).collect();
    let sequential: Vec<String> = (0..1_000_000).map(|key| format!("key-{key}")).collect();
    let record = |(hash, times): (KeyHash, Vec<f64>)| {
        let names = (1..=100).map(|host| format!("10.0.0.{host}:80"));
        let ring = SimdRing::with_options(names, RingOptions::default().with_hash(hash)).ok()?;
        Some(HashRecord {
            name: hash.name().to_owned(),
            process_local: hash == KeyHash::AHASH,
            times,
            spread: quality::spread(&Shares::of_keys(&ring, &sequential)),
        })
    };
    hashes.into_iter().zip(race(&mut timers, pace)).filter_map(record).collect()
}
