//! Murmur3Partitioner's token. No crate will do: Cassandra's Murmur3 is not the standard one.

const A: u64 = 0x87c3_7b91_1142_53d5;
const B: u64 = 0x4cf5_ad43_2745_937f;

#[inline]
pub(super) fn of(key: &[u8]) -> i64 {
    // Cassandra's: the empty key is not hashed.
    if key.is_empty() {
        return i64::MIN;
    }
    let first = |word: u64| word.wrapping_mul(A).rotate_left(31).wrapping_mul(B);
    let second = |word: u64| word.wrapping_mul(B).rotate_left(33).wrapping_mul(A);
    let (blocks, tail) = key.as_chunks::<16>();
    let (mut x, mut y) = (0_u64, 0_u64);
    for block in blocks.iter().map(|&block| u128::from_le_bytes(block)) {
        x = (x ^ first(block as u64)).rotate_left(27).wrapping_add(y);
        x = x.wrapping_mul(5).wrapping_add(0x52dc_e729);
        y = (y ^ second((block >> 64) as u64)).rotate_left(31).wrapping_add(x);
        y = y.wrapping_mul(5).wrapping_add(0x3849_5ab5);
    }
    // Cassandra's: Java's bytes are signed, and the tail extends their sign.
    let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 ^ byte as i8 as u64);
    let (low, high) = tail.split_at(tail.len().min(8));
    let length = key.len() as u64;
    (x, y) = (x ^ first(word(low)) ^ length, y ^ second(word(high)) ^ length);
    x = x.wrapping_add(y);
    match finish(x).wrapping_add(finish(y.wrapping_add(x))) as i64 {
        // Cassandra's: the least token is reserved for the start of the ring.
        i64::MIN => i64::MAX,
        token => token,
    }
}

#[inline(always)]
fn finish(v: u64) -> u64 {
    let v = (v ^ v >> 33).wrapping_mul(0xff51_afd7_ed55_8ccd);
    let v = (v ^ v >> 33).wrapping_mul(0xc4ce_b9fe_1a85_ec53);
    v ^ v >> 33
}
