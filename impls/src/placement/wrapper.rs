//! What a [`delegate!`](crate::delegate) wrapper still has of the scheme inside it. A method's body cannot be
//! inspected, so where the wrapper writes its own lookup, a sample of keys decides.

use super::internals::Part;
use super::layout::Layout;
use crate::Placement;
use crate::hashing::mix;

/// This many keys show a wrapper that reroutes one key in 1,000, 98 times in 100.
const KEYS: usize = 4096;

/// The names of the required methods that a wrapper writes itself.
#[derive(Clone, Copy)]
pub struct OwnMethods(pub &'static [&'static str]);

impl OwnMethods {
    /// Whether it writes this one. The names are constants, so the compiler settles it.
    #[inline(always)]
    pub fn has(self, method: &str) -> bool {
        self.0.contains(&method)
    }

    /// Whether a part of the inner scheme's internals still holds for the wrapper.
    #[inline(always)]
    pub fn keep(self, part: Part) -> bool {
        match part {
            Part::Order => {
                !(self.has("members") || self.has("guarantees") || self.has("index_of_hash"))
            }
            Part::Ranges => !(self.has("hash_key") || self.has("index_of_hash")),
            Part::Changes => !self.has("apply"),
            Part::DownNodes => true,
        }
    }

    /// Whether the wrapper gives each sampled hash the owner that the inner scheme does.
    pub fn keep_owners(
        self,
        wrapper: &(impl Placement + ?Sized),
        inner_owner: impl Fn(u64) -> Option<usize>,
    ) -> bool {
        let mut hashes = (0..KEYS as u64).map(|number| mix::word(0, number));
        !self.has("index_of_hash")
            || hashes.all(|hash| wrapper.index_of_hash(hash) == inner_owner(hash))
    }

    /// Gives the inner scheme's ranges a space of their own if the wrapper hashes keys in another way.
    pub fn in_own_space<W: Placement + ?Sized>(
        self,
        wrapper: &W,
        layout: Layout,
        inner_hash: impl Fn(&[u8]) -> u64,
    ) -> Layout {
        let differs = |key: [u8; 16]| wrapper.hash_key(&key) != inner_hash(&key);
        match self.has("hash_key") && mix::sample_keys(KEYS).any(differs) {
            true => layout.renamed(&format!(" as in {}", std::any::type_name::<W>())),
            false => layout,
        }
    }
}
