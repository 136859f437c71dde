//! The CRCs of keys, from the `crc` crate's tables.

use ::crc::{CRC_16_XMODEM, CRC_32_ISO_HDLC, Crc, Table};

use crate::VectorPath;

static CRC16: Crc<u16, Table<16>> = Crc::<u16, Table<16>>::new(&CRC_16_XMODEM);
static CRC32: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_ISO_HDLC);

#[inline]
pub(super) fn crc16(bytes: &[u8]) -> u16 {
    CRC16.checksum(bytes)
}

/// twemproxy's: the same in a register of 32 bits, whose top keeps what should have been shifted out.
pub(super) fn crc16_unmasked(bytes: &[u8]) -> u32 {
    let entry = |index: u8| u32::from(CRC16.table()[0][usize::from(index)]);
    bytes.iter().fold(0, |crc, &byte| crc << 8 ^ entry((crc >> 8) as u8 ^ byte))
}

/// zlib's CRC32. The crates' own loops do not inline, and take the end of a key byte by byte, which
/// together cost more than the search that follows.
#[inline(always)]
pub(super) fn crc32(path: VectorPath, bytes: &[u8]) -> u32 {
    let (blocks, rest) = bytes.as_chunks::<16>();
    !match path.crc32(blocks) {
        Some(crc) if rest.is_empty() => crc,
        Some(crc) => by_table(crc, rest),
        None => by_table(!0, bytes),
    }
}

fn by_table(crc: u32, bytes: &[u8]) -> u32 {
    let (blocks, rest) = bytes.as_chunks::<16>();
    let (words, rest) = rest.as_chunks::<4>();
    let byte = |crc: u32, &byte: &u8| crc >> 8 ^ CRC32.table()[0][usize::from(crc as u8 ^ byte)];
    rest.iter().fold(words.iter().fold(blocks.iter().fold(crc, slice), slice), byte)
}

/// Takes in 4 to 16 bytes with loads that do not wait for each other.
#[inline(always)]
pub(super) fn slice<const N: usize>(crc: u32, block: &[u8; N]) -> u32 {
    let (state, mut sum) = (crc.to_le_bytes(), 0);
    for at in (0..N).rev() {
        sum ^= CRC32.table()[N - 1 - at][usize::from(block[at] ^ state.get(at).unwrap_or(&0))];
    }
    sum
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_length_on_every_path_gives_the_crates_checksum() {
        let bytes: Vec<u8> = (0..70).map(|number| crate::hashing::mix::mix(number) as u8).collect();
        for end in 0..bytes.len() {
            for path in crate::VectorPath::available() {
                assert_eq!(
                    super::crc32(path, &bytes[..end]),
                    super::CRC32.checksum(&bytes[..end]),
                    "{path}"
                );
            }
        }
    }
}
