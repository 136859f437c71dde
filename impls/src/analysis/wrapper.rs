//! Whether a [`delegate!`](crate::delegate) wrapper that writes its own lookup still has the ranges and
//! exact shares of the scheme inside it. A method's body cannot be inspected, so a sample of keys decides.

use super::sample_keys;
use crate::Placement;
use crate::hashing::mix;
use crate::placement::layout::RangeStream;

/// This many keys show a wrapper that reroutes one key in 1,000, 98 times in 100.
const KEYS: usize = 4096;

/// Whether the wrapper gives each sampled hash the owner that the inner scheme does.
pub fn keeps_owners(
    wrapper: &(impl Placement + ?Sized),
    inner_owner: impl Fn(u64) -> Option<usize>,
) -> bool {
    (0..KEYS as u64)
        .map(|number| mix::word(0, number))
        .all(|hash| wrapper.index_of_hash(hash) == inner_owner(hash))
}

/// Gives the inner scheme's ranges a space of their own if the wrapper hashes keys in another way, so that
/// they are not compared with those of the bare scheme.
pub fn in_own_space<'a, W: Placement + ?Sized>(
    wrapper: &W,
    mut ranges: RangeStream<'a>,
    inner_hash: impl Fn(&[u8]) -> u64,
) -> RangeStream<'a> {
    if sample_keys(KEYS).any(|key| wrapper.hash_key(&key) != inner_hash(&key)) {
        ranges.space.name += &format!(" as in {}", std::any::type_name::<W>());
    }
    ranges
}
