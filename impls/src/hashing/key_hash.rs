use std::fmt;

use xxhash_rust::{xxh3::xxh3_64, xxh64::xxh64};

use crate::hashing::mix;

type HashFn = fn(&[u8]) -> u64;

/// The function that turns keys and node names into 64 bits. The default is [`KeyHash::XXH3`].
///
/// Hosts agree on placement only if they use the same hash. Two hashes are equal if their names are.
#[derive(Clone, Copy)]
pub struct KeyHash {
    name: &'static str,
    /// `None` is xxh3, which is called directly so that it inlines into a lookup.
    function: Option<HashFn>,
    naming: Naming,
}

/// How a node's name becomes the words that its points, permutation or score are made from.
#[derive(Clone, Copy)]
enum Naming {
    /// SplitMix64, seeded with this hash of the name.
    Stream,
    /// SplitMix64, seeded with xxh3: among 10,000 names, 32 bits would collide once in 86 clusters.
    #[cfg(feature = "hashes")]
    WideStream,
    /// This hash of the name and the word's index.
    Labels,
}

impl KeyHash {
    /// XXH3, 64 bits, seed 0.
    pub const XXH3: Self = Self { name: "xxh3", function: None, naming: Naming::Stream };

    /// XXH64, seed 0.
    pub const XXH64: Self = Self::stream("xxh64", |bytes| xxh64(bytes, 0));

    /// The first half of MurmurHash3 x64 128, seed 0.
    #[cfg(feature = "hashes")]
    pub const MURMUR3: Self =
        Self::stream("murmur3", |bytes| murmur3::murmur3_x64_128_of_slice(bytes, 0) as u64);

    /// The first eight bytes of MD5, little-endian.
    #[cfg(feature = "hashes")]
    pub const MD5: Self = Self::stream("md5", |bytes| u128::from_le_bytes(md5(bytes)) as u64);

    /// zlib's CRC32, then a mixer, so that similar keys do not clump. Names are hashed by xxh3.
    #[cfg(feature = "hashes")]
    pub const CRC32: Self = Self {
        name: "crc32",
        function: Some(|bytes| mix::mix(crc32fast::hash(bytes).into())),
        naming: Naming::WideStream,
    };

    /// 64-bit FNV-1a, then a mixer, so that similar keys do not clump.
    #[cfg(feature = "hashes")]
    pub const FNV1A: Self = Self::stream("fnv1a", |bytes| {
        use std::hash::Hasher;
        let mut hasher = fnv::FnvHasher::default();
        hasher.write(bytes);
        mix::mix(hasher.finish())
    });

    /// aHash, with keys drawn once for each process. **Two processes do not agree.**
    #[cfg(feature = "hashes")]
    pub const AHASH: Self = Self::stream("ahash", |bytes| {
        use std::hash::Hasher;
        let mut hasher = ahash::AHasher::default();
        hasher.write(bytes);
        hasher.finish()
    });

    const fn stream(name: &'static str, function: HashFn) -> Self {
        Self { name, function: Some(function), naming: Naming::Stream }
    }

    /// A hash of your own, used as it is: all 64 bits should be well mixed, the high ones above all.
    /// A node's point `i` is the hash of its name followed by `i` as four little-endian bytes.
    pub const fn custom(name: &'static str, function: fn(&[u8]) -> u64) -> Self {
        Self { name, function: Some(function), naming: Naming::Labels }
    }

    /// The name, as the command line spells it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Hashes a key.
    #[inline(always)]
    pub fn hash(&self, key: &[u8]) -> u64 {
        match self.function {
            // xxh3's own path for these lengths is a dozen instructions. Inlining that alone keeps
            // a whole lookup small enough to inline into its caller.
            None if (9..=16).contains(&key.len()) => xxh3_64(key),
            None => xxh3_any_length(key),
            Some(function) => function(key),
        }
    }

    /// The first `count` words that stand for a node.
    pub(crate) fn words(self, name: &str, count: usize) -> impl Iterator<Item = u64> + use<> {
        let name = name.as_bytes();
        let (seed, mut label) = match self.naming {
            Naming::Stream => (self.hash(name), None),
            #[cfg(feature = "hashes")]
            Naming::WideStream => (xxh3_any_length(name), None),
            // The index has a fixed width, so that "1" and 11 cannot read as "11" and 1.
            Naming::Labels => (0, Some([name, &[0; 4]].concat())),
        };
        let index_at = name.len();
        (0..count as u32).map(move |index| match &mut label {
            None => mix::word(seed, index.into()),
            Some(label) => {
                label[index_at..].copy_from_slice(&index.to_le_bytes());
                self.hash(label)
            }
        })
    }

    /// The first two of [`KeyHash::words`].
    pub(crate) fn word_pair(self, name: &str) -> [u64; 2] {
        let mut words = self.words(name, 2);
        std::array::from_fn(|_| words.next().unwrap_or_default())
    }
}

#[inline(never)]
pub(crate) fn xxh3_any_length(bytes: &[u8]) -> u64 {
    xxh3_64(bytes)
}

#[cfg(any(feature = "hashes", feature = "systems"))]
pub(crate) fn md5(bytes: &[u8]) -> [u8; 16] {
    <md5::Md5 as md5::Digest>::digest(bytes).into()
}

impl Default for KeyHash {
    fn default() -> Self {
        Self::XXH3
    }
}

impl PartialEq for KeyHash {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl fmt::Debug for KeyHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
