//! From a key to 64 bits: the bytes of typed keys, the hash functions, and integer mixing.

mod key;
mod key_hash;
pub(crate) mod mix;

pub use key::{Key, KeyBytes, key};
pub use key_hash::KeyHash;
#[cfg(feature = "systems")]
pub(crate) use key_hash::md5;
pub(crate) use key_hash::xxh3_any_length;
