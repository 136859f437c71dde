//! The law of every byte: keys and names that are nearly the same are still told apart.

use ringlab::{Node, Placement};

use crate::laws::checks::lookup;
use crate::laws::history::cases::{Kind, NearDuplicates};
use crate::laws::history::keys::scatter;
use crate::laws::player::subject::Build;
use crate::laws::{Verdict, require};

/// A law is broken only if this many pairs all collide. If each does so half of the time, which is
/// far more than any sound hash gives, that is one chance in 10^12.
const PAIRS: u64 = 40;

impl NearDuplicates {
    /// The pairs vary in all that the kind leaves open, since a CRC that misses a difference
    /// misses it in every pair.
    fn pair(self, number: u64) -> [Vec<u8>; 2] {
        let (length, random) = (self.length.max(1) as usize, scatter(number, self.length.into()));
        let letters =
            std::array::from_fn::<u8, 13, _>(|place| b'a' + ((random >> (4 * place)) % 26) as u8);
        let mut first = letters.repeat(length / letters.len() + 2);
        first.truncate(match self.kind {
            Kind::Swapped | Kind::AfterZero => length.max(2),
            Kind::Shuffled => length.max(9),
            Kind::Leading => length + number as usize % letters.len(),
            _ => length,
        });
        let mut second = first.clone();
        let (place, digit) = ((random >> 40) as usize, b'0' + (number % 10) as u8);
        let at = place % first.len();
        match self.kind {
            Kind::Byte => second[self.at as usize % length] = digit,
            Kind::Case => second[at].make_ascii_uppercase(),
            Kind::Accent => {
                first.splice(at..at, "é".bytes());
                second.splice(at..at, [0xc3, 0xb0 + (number % 7) as u8]);
            }
            Kind::Wide => {
                // These are U+0161, and U+0261 to U+0461.
                first.splice(at..at, "š".bytes());
                second.splice(at..at, [0xc9 + 4 * (number % 3) as u8, 0xa1]);
            }
            Kind::HighBit => second[at] |= 0x80,
            Kind::Invalid => (first[at], second[at]) = (0xff, 0xf8 + (number % 7) as u8),
            Kind::AfterZero => {
                let at = at.max(1);
                (first[at - 1], second[at - 1], second[at]) = (0, 0, digit);
            }
            Kind::Padded => second.push(0),
            Kind::Trailing => second.push(b' '),
            Kind::Leading => second.insert(0, b' '),
            Kind::Swapped | Kind::Shuffled => {
                let apart = if self.kind == Kind::Swapped { 1 } else { 8 };
                let at = place % (first.len() - apart);
                (first[at], second[at], second[at + apart]) = (digit, first[at + apart], digit);
            }
        }
        [first, second]
    }

    fn describe(self) -> String {
        let Self { kind, length, at } = self;
        let how = match kind {
            Kind::Byte => &format!("byte {}", at % length.max(1)),
            Kind::Case => "the case of one letter",
            Kind::Accent => "one letter that is not ASCII",
            Kind::Wide => "the bits of one character above its low byte",
            Kind::HighBit => "the top bit of one byte",
            Kind::Invalid => "one byte that is not UTF-8",
            Kind::AfterZero => "a byte after a zero",
            Kind::Padded => "a zero at the end",
            Kind::Trailing => "a space at the end",
            Kind::Leading => "a space at the start",
            Kind::Swapped => "the order of two neighbouring bytes",
            Kind::Shuffled => "the order of two bytes that are eight apart",
        };
        let [first, second] = self.pair(0).map(|text| match text.len() {
            ..=40 => str::from_utf8(&text)
                .map_or(format!("\"{}\"", text.escape_ascii()), |text| format!("{text:?}")),
            _ => format!("\"{}…\"", text[..20].escape_ascii()),
        });
        let length = self.pair(0)[0].len();
        format!("of {length} bytes that differ in {how}, such as {first} and {second},")
    }
}

pub(crate) fn keys(placement: &dyn Placement, pairs: NearDuplicates) -> Verdict {
    let differ =
        |[first, second]: [Vec<u8>; 2]| placement.hash_key(&first) != placement.hash_key(&second);
    let any_differs = (0..PAIRS).map(|number| pairs.pair(number)).any(differ);
    require!(any_differs, "keys {} always have the same hash", pairs.describe());
    Ok(())
}

/// Checks near-duplicate keys by their owners, for a scheme whose hash cannot be seen. It fails if every
/// pair shares an owner while no node has over three quarters of the pairs, here and in three other clusters.
///
/// One cluster is not enough. A CRC's values for two keys differ by a pattern that depends only on how the
/// keys differ, so modulo a power of two they may always be equal. Modulo 3, 5 and 7 they are not. The
/// shortest keys have only 26 different pairs, and those all meet by chance under once in 10^12.
pub(crate) fn keys_by_owner(
    placement: &dyn Placement,
    build: &Build<'_>,
    pairs: NearDuplicates,
) -> Verdict {
    let always_meet = |placement: &dyn Placement| {
        let owner = |number: u64| {
            let [first, second] =
                pairs.pair(number).map(|key| lookup::owner(placement, placement.hash_key(&key)));
            (first == second).then_some(first)
        };
        let Some(mut owners) = (0..2 * PAIRS).map(owner).collect::<Option<Vec<_>>>() else {
            return false;
        };
        owners.sort_unstable();
        owners.chunk_by(|a, b| a == b).all(|same| 4 * same.len() <= 3 * owners.len())
    };
    let elsewhere = |size: usize| {
        build((1..=size).map(|number| Node::new(format!("cache-{number}"))).collect())
            .is_ok_and(|other| always_meet(&*other))
    };
    let are_confused = always_meet(placement) && [3, 5, 7].into_iter().all(elsewhere);
    require!(!are_confused, "keys {} always go to the same node", pairs.describe());
    Ok(())
}

/// Renames one of two nodes. If a wholly different name moves keys, then a nearly equal name must move some
/// too.
pub(crate) fn names(build: &Build<'_>, pairs: NearDuplicates) -> Verdict {
    let owners = |name: &[u8]| {
        let placement =
            build(vec![Node::new(str::from_utf8(name).ok()?), Node::new("~other")]).ok()?;
        let first = |key: u8| lookup::owner(&*placement, placement.hash_key(&[key])) == Some(0);
        Some((0..16).fold(0_u16, |bits, key| bits << 1 | u16::from(first(key))))
    };
    let mut names_matter = false;
    for number in 0..PAIRS {
        let [first, second] = pairs.pair(number);
        // A name that is refused, or is not text, is not lost.
        let Some(same) = owners(&first).filter(|&found| Some(found) == owners(&second)) else {
            return Ok(());
        };
        // The control sorts on the same side of the other name, or it would change the order too.
        let control = if first[0].is_ascii() { "Control" } else { "Écran" };
        names_matter =
            names_matter || owners(control.as_bytes()).is_some_and(|other| other != same);
        if !names_matter && number == 1 {
            return Ok(());
        }
    }
    Err(format!("nodes with names {} always get the same keys", pairs.describe()))
}

#[cfg(test)]
mod tests {
    use super::{Kind, NearDuplicates, PAIRS};

    #[test]
    fn near_duplicates_differ_and_have_no_hash_tag() {
        for (&kind, length) in
            Kind::ALL.iter().flat_map(|kind| (0..40).map(move |place| (kind, place)))
        {
            for number in 0..PAIRS {
                let [first, second] = NearDuplicates { kind, length, at: 7 }.pair(number);
                assert!(first != second && !first.contains(&b'{') && !second.contains(&b'{'));
            }
        }
    }
}
