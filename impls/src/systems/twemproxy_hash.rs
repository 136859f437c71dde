//! twemproxy's hashes of keys. Few crates would do: most of these take bytes as signed, or stop
//! short of the published function.

use super::crc::{crc16_unmasked, crc32};
use super::ketama::md5_words;
use crate::VectorPath;

/// A pool's `hash`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TwemproxyHash {
    /// `fnv1a_64`.
    #[default]
    Fnv1a64,
    /// `md5`.
    Md5,
    /// `fnv1_64`.
    Fnv64,
    /// `fnv1_32`.
    Fnv32,
    /// `fnv1a_32`.
    Fnv1a32,
    /// `one_at_a_time`.
    OneAtATime,
    /// `crc16`.
    Crc16,
    /// `crc32`. It keeps 15 bits, which on a ring of 32 puts nearly every key on one server.
    Crc32,
    /// `crc32a`.
    Crc32a,
    /// `hsieh`.
    Hsieh,
    /// `murmur`.
    Murmur,
    /// `jenkins`.
    Jenkins,
}

impl TwemproxyHash {
    /// Each by its name in a configuration.
    pub(crate) const NAMED: [(&str, Self); 12] = [
        ("fnv1a_64", Self::Fnv1a64),
        ("md5", Self::Md5),
        ("fnv1_64", Self::Fnv64),
        ("fnv1_32", Self::Fnv32),
        ("fnv1a_32", Self::Fnv1a32),
        ("one_at_a_time", Self::OneAtATime),
        ("crc16", Self::Crc16),
        ("crc32", Self::Crc32),
        ("crc32a", Self::Crc32a),
        ("hsieh", Self::Hsieh),
        ("murmur", Self::Murmur),
        ("jenkins", Self::Jenkins),
    ];

    pub(super) fn name(self) -> &'static str {
        Self::NAMED.iter().find(|(_, hash)| *hash == self).map_or("", |(name, _)| name)
    }

    /// The default stays inline, and the others cost a call.
    #[inline(always)]
    pub(super) fn of(self, path: VectorPath, key: &[u8]) -> u32 {
        match self {
            _ if key.is_empty() => 0,
            Self::Fnv1a64 => fnv1a(FNV_64, key),
            _ => self.of_any(path, key),
        }
    }

    fn of_any(self, path: VectorPath, key: &[u8]) -> u32 {
        let length = key.len() as u32;
        match self {
            Self::Fnv1a64 => fnv1a(FNV_64, key),
            Self::Md5 => md5_words(key)[0],
            Self::Fnv64 => fnv1(FNV_64, key),
            Self::Fnv32 => fnv1(FNV_32, key),
            Self::Fnv1a32 => fnv1a(FNV_32, key),
            Self::OneAtATime => one_at_a_time(key),
            Self::Crc16 => crc16_unmasked(key),
            Self::Crc32 => crc32(path, key) >> 16 & 0x7fff,
            Self::Crc32a => crc32(path, key),
            Self::Hsieh => hsieh(key),
            Self::Murmur => murmur2::murmur2(key, length.wrapping_mul(0xdead_beef)),
            Self::Jenkins => lookup3(key, 13),
        }
    }
}

/// The offset and the prime. Only the low halves of FNV-64's reach the result.
const FNV_64: [u32; 2] = [0x8422_2325, 0x1b3];
const FNV_32: [u32; 2] = [0x811c_9dc5, 0x0100_0193];

/// A byte as C's `char` is on x86-64.
#[inline(always)]
fn signed(byte: u8) -> u32 {
    byte as i8 as u32
}

/// Up to four bytes.
fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rfold(0, |word, &byte| word << 8 | u32::from(byte))
}

/// The hash plus itself, shifted down.
fn sink(hash: u32, bits: u32) -> u32 {
    hash.wrapping_add(hash >> bits)
}

#[inline(always)]
fn fnv1a([offset, prime]: [u32; 2], key: &[u8]) -> u32 {
    key.iter().fold(offset, |hash, &byte| (hash ^ signed(byte)).wrapping_mul(prime))
}

fn fnv1([offset, prime]: [u32; 2], key: &[u8]) -> u32 {
    key.iter().fold(offset, |hash, &byte| hash.wrapping_mul(prime) ^ signed(byte))
}

fn one_at_a_time(key: &[u8]) -> u32 {
    let step = |hash: u32, &byte: &u8| {
        let spread = hash.wrapping_add(signed(byte)).wrapping_mul(1025);
        spread ^ spread >> 6
    };
    let hash = key.iter().fold(0, step).wrapping_mul(9);
    (hash ^ hash >> 11).wrapping_mul(32_769)
}

/// SuperFastHash, started from 0 and not from the length.
fn hsieh(key: &[u8]) -> u32 {
    let (words, tail) = key.as_chunks::<4>();
    let body = words.iter().fold(0_u32, |hash, word| {
        let low = hash.wrapping_add(little_endian(&word[..2]));
        sink(low << 16 ^ low ^ little_endian(&word[2..]) << 11, 11)
    });
    let sum = body.wrapping_add(little_endian(&tail[..tail.len().min(2)]));
    let hash = match *tail {
        [] => body,
        [_] => sink(sum ^ sum << 10, 1),
        [_, _] => sink(sum ^ sum << 11, 17),
        [.., last] => sink(sum ^ sum << 16 ^ signed(last) << 18, 11),
    };
    [(3, 5), (4, 17), (25, 6)].iter().fold(hash, |hash, &(up, down)| sink(hash ^ hash << up, down))
}

/// Bob Jenkins's `hashlittle`, of a key that is not empty. Each round works on the next of three words.
fn lookup3(key: &[u8], seed: u32) -> u32 {
    let mut state = [0xdead_beef_u32.wrapping_add(key.len() as u32).wrapping_add(seed); 3];
    for (at, block) in key.chunks(12).enumerate() {
        for (round, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate().filter(|_| at > 0) {
            let [this, next, last] = [round % 3, (round + 1) % 3, (round + 2) % 3];
            state[this] = state[this].wrapping_sub(state[last]) ^ state[last].rotate_left(turn);
            state[last] = state[last].wrapping_add(state[next]);
        }
        for (word, bytes) in state.iter_mut().zip(block.chunks(4)) {
            *word = word.wrapping_add(little_endian(bytes));
        }
    }
    for (round, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let (this, last) = ((round + 2) % 3, state[(round + 1) % 3]);
        state[this] = (state[this] ^ last).wrapping_sub(last.rotate_left(turn));
    }
    state[2]
}
