//! Parses a scheme's options from text into the library's option types.

use std::str::FromStr;
use std::sync::Arc;

use crate::support::text::suggest;
use crate::{
    Error, KeyHash, MaglevOptions, MultiProbeOptions, Node, RendezvousTableOptions, RingOptions,
    SlotTable, SlotTableOptions,
};

/// Every hash that a scheme of our own can take.
pub const HASHES: [KeyHash; if cfg!(feature = "hashes") { 7 } else { 2 }] = [
    KeyHash::XXH3,
    KeyHash::XXH64,
    #[cfg(feature = "hashes")]
    KeyHash::MURMUR3,
    #[cfg(feature = "hashes")]
    KeyHash::MD5,
    #[cfg(feature = "hashes")]
    KeyHash::CRC32,
    #[cfg(feature = "hashes")]
    KeyHash::FNV1A,
    #[cfg(feature = "hashes")]
    KeyHash::AHASH,
];

/// An option that a scheme takes.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    /// Its name.
    pub name: &'static str,
    /// Its value when none is given; empty for "not set".
    pub default: &'static str,
    /// A value that makes the scheme cheap to build, for laws that build it thousands of times.
    pub(super) small: &'static str,
}

pub(super) const fn setting(name: &'static str, default: &'static str) -> Setting {
    Setting { name, default, small: default }
}

pub(super) const HASH: Setting = setting("hash", "xxh3");
pub(super) const VNODES: Setting = Setting { small: "12", ..setting("vnodes", "160") };
pub(super) const TABLE_SIZE: Setting = Setting { small: "251", ..setting("table_size", "65537") };
pub(super) const SLOTS: Setting = Setting { small: "256", ..setting("slots", "262144") };
pub(super) const REPLICAS: Setting = Setting { small: "2", ..setting("replicas", "1") };
pub(super) const SHARED_SLOTS: Setting = Setting { small: "250", ..setting("slots", "65536") };
pub(super) const PROBES: Setting = Setting { small: "3", ..setting("probes", "21") };
pub(super) const PROBE_VNODES: Setting = Setting { small: "2", ..setting("vnodes", "1") };
pub(super) const VACANCIES: Setting = setting("vacancies", "");

/// A value for each of a scheme's settings.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Options {
    pub(super) values: Vec<(&'static str, String)>,
    /// Takes the place of the hash that `values` names.
    pub(super) hash: Option<KeyHash>,
    /// The owner of each slot, while a snapshot is being built.
    pub(super) table: Option<Arc<[u32]>>,
}

impl Options {
    pub(super) fn new(values: impl Iterator<Item = (&'static str, &'static str)>) -> Self {
        let values = values.map(|(name, value)| (name, value.to_owned())).collect();
        Self { values, hash: None, table: None }
    }

    pub(super) fn text(&self, name: &str) -> &str {
        self.values.iter().find(|(option, _)| *option == name).map_or("", |(_, value)| value)
    }

    pub(super) fn number<T: FromStr>(&self, name: &'static str) -> Result<T, Error> {
        parse_number(name, self.text(name))
    }

    pub(super) fn choice<T: Copy>(&self, name: &'static str, of: &[(&str, T)]) -> Result<T, Error> {
        let text = self.text(name);
        let found = of.iter().find(|(word, _)| word.eq_ignore_ascii_case(text));
        found.map(|&(_, value)| value).ok_or_else(|| {
            let advice = suggest(text, of.iter().map(|choice| choice.0));
            Error::option(name, format!("unknown value {text:?}; {advice}"))
        })
    }

    pub(super) fn hash(&self) -> Result<KeyHash, Error> {
        let named = || self.choice("hash", &HASHES.map(|hash| (hash.name(), hash)));
        self.hash.map_or_else(named, Ok).map_err(|error| match error {
            Error::InvalidOption { option, reason } if !cfg!(feature = "hashes") => {
                Error::option(option, reason + ", or turn on ringlab's feature \"hashes\" for more")
            }
            error => error,
        })
    }

    pub(super) fn ring(&self) -> Result<RingOptions, Error> {
        Ok(RingOptions::default().with_vnodes(self.number("vnodes")?).with_hash(self.hash()?))
    }

    pub(super) fn maglev(&self) -> Result<MaglevOptions, Error> {
        Ok(MaglevOptions::default()
            .with_table_size(self.number("table_size")?)
            .with_hash(self.hash()?))
    }

    pub(super) fn rendezvous_table(&self) -> Result<RendezvousTableOptions, Error> {
        let options = RendezvousTableOptions::default().with_slots(self.number("slots")?);
        Ok(options.with_replicas(self.number("replicas")?).with_hash(self.hash()?))
    }

    /// A stored table is of no use to one of another size, which is built afresh.
    pub(super) fn slot_table(&self, nodes: Vec<Node>) -> Result<SlotTable, Error> {
        let (slots, hash) = (self.number("slots")?, self.hash()?);
        let options = SlotTableOptions::default().with_slots(slots).with_hash(hash);
        match self.table.as_deref().filter(|table| table.len() == slots) {
            Some(table) => {
                SlotTable::restore(nodes, table.iter().map(|&owner| owner as usize), hash)
            }
            None => SlotTable::with_options(nodes, options),
        }
    }

    pub(super) fn multi_probe(&self) -> Result<MultiProbeOptions, Error> {
        let options = MultiProbeOptions::default().with_probes(self.number("probes")?);
        Ok(options.with_vnodes(self.number("vnodes")?).with_hash(self.hash()?))
    }

    pub(super) fn vacancies(&self) -> Result<Vec<u32>, Error> {
        let buckets = self.text("vacancies").split_terminator('+');
        buckets.map(|bucket| parse_number("vacancies", bucket)).collect()
    }
}

pub(super) fn parse_number<T: FromStr>(option: &'static str, text: &str) -> Result<T, Error> {
    text.parse().map_err(|_| {
        let digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let fault = if digits { "is past the limit" } else { "is not a whole number" };
        Error::option(option, format!("{text:?} {fault}"))
    })
}
