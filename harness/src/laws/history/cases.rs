//! The cases of two costly checks, as a history names them. `checks` plays them.

use super::words;

words! {
    /// How the two texts of a pair differ. Each kind catches one way in which code can lose a byte.
    Kind {
        /// In the byte at one place.
        Byte = "byte",
        Case = "case",
        /// In one letter that is not ASCII.
        Accent = "accent",
        /// In the top bit of a byte, which for a key leaves it no longer UTF-8.
        HighBit = "high-bit",
        /// In one byte, which is not UTF-8 in either.
        Invalid = "invalid",
        /// In a byte that follows a zero.
        AfterZero = "after-zero",
        /// One has a zero at its end.
        Padded = "padded",
        /// One has a space at its end.
        Trailing = "trailing",
        /// One has a space at its start.
        Leading = "leading",
        /// In the order of two neighbouring bytes.
        Swapped = "swapped",
        /// In the order of two bytes that are eight apart, and so in one place of two words.
        Shuffled = "shuffled",
        /// In one character, whose code points have the same low byte.
        Wide = "wide",
    }
}

/// Describes pairs of texts that differ only slightly, and all in the same way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct NearDuplicates {
    pub(crate) kind: Kind,
    pub(crate) length: u32,
    /// Where they differ, for [`Kind::Byte`].
    pub(crate) at: u32,
}

words! {
    /// A cluster of two nodes, the first of them heavy.
    WeightCase {
        Built = "built",
        Raised = "raised",
        Lowered = "lowered",
        Hundred = "hundred",
        Thousand = "thousand",
        Hundredth = "hundredth",
    }
}
