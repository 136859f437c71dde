//! The keys that the laws look up.

use std::io::Write;

use ringlab::Placement;
use xxhash_rust::xxh3::xxh3_64;

use crate::laws::history::words;

words! {
    /// A kind of key. Each number gives another key of it.
    Style {
        /// 16 random bytes.
        Random = "random",
        Sequential = "sequential",
        /// A counter, as its eight bytes.
        Integer = "integer",
        /// A path of some 90 bytes, not all ASCII, with a counter in the middle.
        Path = "path",
    }
}

words! {
    /// Keys that are not generated.
    KeyList {
        /// [`SPECIAL`].
        Special = "special",
        /// The user's own.
        Given = "given",
    }
}

/// Keys that some language takes for a property of every object, a number, a format or nothing at all.
pub(crate) const SPECIAL: [&str; 20] = [
    "",
    " ",
    "0",
    "-0",
    "007",
    "1e3",
    "NaN",
    "null",
    "nil",
    "None",
    "undefined",
    "false",
    "__proto__",
    "constructor",
    "toString",
    "hasOwnProperty",
    "length",
    "%s%n",
    "{}",
    "\\",
];

/// A number that looks random, from two that need not.
pub(crate) fn scatter(first: u64, second: u64) -> u64 {
    xxh3_64([first, second].map(u64::to_le_bytes).as_flattened())
}

impl Style {
    /// Puts a key in place of what `key` held.
    pub(crate) fn write(self, number: u64, key: &mut Vec<u8>) {
        key.clear();
        match self {
            Self::Random => {
                let word = scatter(number, 0);
                key.extend_from_slice(
                    [word, !word.rotate_left(29)].map(u64::to_le_bytes).as_flattened(),
                );
            }
            Self::Integer => key.extend_from_slice(&number.to_le_bytes()),
            Self::Sequential => _ = write!(key, "user:{number}"),
            Self::Path => {
                let start = "/tenants/société-générale/buckets/photos/objects";
                _ = write!(key, "{start}/{number}/thumbnails/640x480/latest.jpeg");
            }
        }
    }

    /// A placement's hashes of `count` keys, from the key of the number `first` on.
    pub(crate) fn hashes(
        self,
        placement: &dyn Placement,
        first: u64,
        count: usize,
    ) -> impl Iterator<Item = u64> {
        let mut key = Vec::with_capacity(16);
        (first..).take(count).map(move |number| {
            self.write(number, &mut key);
            placement.hash_key(&key)
        })
    }

    /// What `answer` gives for each of the first `count` keys.
    pub(crate) fn map<T>(
        self,
        count: usize,
        mut answer: impl FnMut(&[u8]) -> T,
    ) -> impl Iterator<Item = T> {
        let mut key = Vec::with_capacity(16);
        (0..count as u64).map(move |number| {
            self.write(number, &mut key);
            answer(&key)
        })
    }
}

/// `count` keys of every length from none up, which are mostly not UTF-8, cut from `text`.
pub(crate) fn ragged(count: usize, text: &mut Vec<u8>) -> Vec<&[u8]> {
    const LONGEST: usize = 300;
    let words = 0..(count + count.min(LONGEST)).div_ceil(8) as u64;
    text.extend(words.flat_map(|word| scatter(word, 1).to_le_bytes()));
    (0..count).map(|start| &text[start..start + start % LONGEST]).collect()
}
