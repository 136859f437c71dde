//! From a member's number to its name, zone and weight.

use ringlab::Node;

use super::keys::scatter;
use super::{History, Member, words};

/// The number of the first filler node. Filler nodes enlarge a cluster without being listed one by one.
pub(crate) const FIRST_FILLER: u32 = 256;

words! {
    Names {
        Tidy = "tidy",
        /// Over 300 bytes, which differ only at the end.
        Prefixed = "prefixed",
        /// The same, which differ only at the start.
        Suffixed = "suffixed",
        /// No byte is ASCII.
        NonAscii = "foreign",
        /// They differ only in case.
        Cased = "cased",
        /// Short, and mostly spaces and separators.
        Punctuated = "punctuated",
        /// `a`, `b` and so on, which a counterexample is given if it can be.
        Short = "short",
        /// The user's own, for as many numbers as there are of those.
        Given = "given",
        /// Random ids of 12 hex digits. A linear hash such as a CRC has no collisions among numbered names.
        Hex = "hex",
        Uuid = "uuid",
    }
}

words! {
    Spread {
        Even = "even",
        /// Each zone has half the nodes of the one before.
        Skewed = "skewed",
        /// The same zone names in two regions, the empty name among them.
        Regions = "regions",
        /// Every node has a zone of its own.
        Single = "single",
    }
}

words! {
    Weights {
        Equal = "equal",
        Whole = "whole",
        Fractions = "fractions",
        /// From 10^-4 to 10^3.
        Wide = "wide",
        /// One node in four is drained.
        Drained = "drained",
        /// One node in four is listed as down.
        Down = "down",
    }
}

impl Weights {
    /// Weights repeat with this period.
    pub(crate) const PERIOD: u32 = 8;

    pub(crate) fn member(self, name: u32) -> Member {
        let turn = (name % Self::PERIOD) as usize;
        let weight = match self {
            Self::Equal | Self::Down => 1.0,
            Self::Whole => [1.0, 2.0, 1.0, 3.0][turn % 4],
            Self::Fractions => [0.5, 1.25, 0.1, 1.0 / 3.0, 2.5, 0.75, 1.0, 1.7][turn],
            Self::Wide => [1.0, 1e-2, 1e2, 1e-4, 1e1, 1e-1, 1e3, 1e-3][turn],
            Self::Drained => [1.0, 1.0, 0.0, 1.0][turn % 4],
        };
        Member { name, weight, down: self == Self::Down && turn % 4 == 2 }
    }
}

/// A different word for each number, the shortest first.
pub(super) fn spell(number: u32, alphabet: &[char]) -> String {
    let base = alphabet.len() as u32;
    let rests = std::iter::successors(Some(number), |rest| (rest / base).checked_sub(1));
    rests.map(|rest| alphabet[(rest % base) as usize]).collect()
}

impl Names {
    /// The styles that test cases are made with.
    pub(crate) const TESTED: &[Self] = Self::ALL.split_at(6).0;

    fn of(self, number: u32) -> String {
        let long = || "cache.payments-production.svc.eu-central-1.cluster.".repeat(6);
        match (self, number) {
            // Labels such as "1" + "11" and "11" + "1" must not run together.
            (Self::Tidy, 0..4) => "1".repeat(number as usize + 1),
            (Self::Tidy, 4..22) => format!("cache-{number}"),
            (Self::Tidy, _) => {
                let [_, high, middle, low] = number.to_be_bytes();
                format!("10.{high}.{middle}.{low}:11211")
            }
            (Self::Short, _) => spell(number, &Vec::from_iter('a'..='z')),
            (Self::Given, _) => format!("new-node-{number}"),
            (Self::Hex, _) => format!("{:012x}", scatter(number.into(), 4) >> 16),
            (Self::Uuid, _) => {
                let hex =
                    format!("{:016x}{:016x}", scatter(number.into(), 5), scatter(number.into(), 6));
                [0..8, 8..12, 12..16, 16..20, 20..32].map(|digits| &hex[digits]).join("-")
            }
            (Self::Prefixed, _) => format!("{}{number}", long()),
            (Self::Suffixed, _) => format!("{number}.{}", long()),
            (Self::NonAscii, _) => spell(number, &['é', 'è', 'я', '缓', '存', '🦀', '\u{301}']),
            (Self::Cased, _) => {
                let letters = "cachenodeinwesteurope".chars().zip(0..);
                let cased = |(letter, bit): (char, u32)| match number >> bit & 1 {
                    0 => letter,
                    _ => letter.to_ascii_uppercase(),
                };
                letters.map(cased).collect()
            }
            (Self::Punctuated, _) => spell(number, &['1', ' ', '-', '_', '#', '0']),
        }
    }
}

impl History {
    pub(crate) fn node(&self, member: Member) -> Node {
        let number = member.name;
        let node = Node::new(self.names.of(number)).with_weight(member.weight);
        let (node, zones) = (node.with_down(member.down), u32::from(self.zones));
        let zone = match self.spread {
            _ if zones == 0 => return node,
            Spread::Even if number == 5 => return node.with_zone("tiny"),
            Spread::Even => number % zones,
            Spread::Skewed => number.trailing_zeros().min(2 * zones),
            Spread::Single => number,
            Spread::Regions => {
                let zone = "z".repeat((number / 2 % zones) as usize);
                return node.with_zone(zone).with_region(["eu", "us"][number as usize % 2]);
            }
        };
        node.with_zone(format!("zone-{zone}"))
    }

    /// The members at the start: those that are listed, and then filler nodes up to `fill_to`.
    pub(crate) fn members(&self) -> impl Iterator<Item = Member> {
        let fill_to = (FIRST_FILLER..).map(|name| self.weights.member(name));
        self.start.iter().copied().chain(fill_to).take(self.size())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::Names;

    #[test]
    fn every_style_gives_each_number_its_own_name() {
        for style in Names::ALL {
            let names: HashSet<String> = (0..70_000).map(|number| style.of(number)).collect();
            assert!(names.len() == 70_000 && !names.contains(""), "{style}");
        }
    }
}
