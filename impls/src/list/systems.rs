//! The real systems' options as text.

use super::options::{Options, Setting, parse_number, setting};
use super::scheme::Scheme;
use crate::Error;
use crate::systems::{
    CassandraOptions, EnvoyHash, EnvoyMaglevOptions, EnvoyRingOptions, HaProxyHash, HaProxyOptions,
    TwemproxyHash, TwemproxyOptions,
};

pub(super) const HAPROXY_HASH: Setting = setting("hash", "sdbm");
pub(super) const AVALANCHE: Setting = setting("avalanche", "yes");
pub(super) const TWEMPROXY_HASH: Setting = setting("hash", "fnv1a_64");
pub(super) const HASH_TAG: Setting = setting("hash_tag", "");
pub(super) const RF: Setting = setting("rf", "3");
pub(super) const MIN_RING: Setting = Setting { small: "64", ..setting("min_ring_size", "1024") };
pub(super) const MAX_RING: Setting = setting("max_ring_size", "8388608");
pub(super) const ENVOY_HASH: Setting = setting("hash", "xxh64");

impl Options {
    pub(super) fn haproxy(&self) -> Result<HaProxyOptions, Error> {
        use HaProxyHash::{Crc32, Djb2, Sdbm};
        let hash = self.choice("hash", &[("sdbm", Sdbm), ("djb2", Djb2), ("crc32", Crc32)])?;
        let avalanche = self.choice("avalanche", &[("yes", true), ("no", false)])?;
        Ok(HaProxyOptions::default().with_hash(hash).with_avalanche(avalanche))
    }

    pub(super) fn twemproxy(&self) -> Result<TwemproxyOptions, Error> {
        let hashes = [("fnv1a_64", TwemproxyHash::Fnv1a64), ("md5", TwemproxyHash::Md5)];
        let options = TwemproxyOptions::default().with_hash(self.choice("hash", &hashes)?);
        match *self.text("hash_tag").as_bytes() {
            [] => Ok(options),
            [opener, closer] if opener.is_ascii() => Ok(options.with_hash_tag([opener, closer])),
            _ => Err(Error::option("hash_tag", "write two ASCII characters, such as {}")),
        }
    }

    /// `3`, or `eu:3+us:2`: each factor, with its data centre if it has one.
    fn factors(&self) -> Result<Vec<(Option<&str>, u32)>, Error> {
        let text = self.text("rf");
        let factors = text.split('+').map(|part| match part.rsplit_once(':') {
            Some((name, factor)) => Ok((Some(name.trim()), parse_number("rf", factor.trim())?)),
            None => match parse_number("rf", text)? {
                0 => Err(Error::option("rf", "must be at least 1")),
                factor => Ok((None, factor)),
            },
        });
        factors.collect()
    }

    pub(super) fn cassandra(&self) -> Result<CassandraOptions, Error> {
        let named = self.factors()?.into_iter().filter_map(|(name, factor)| Some((name?, factor)));
        Ok(named.fold(Default::default(), |options, at| options.with_data_centre(at.0, at.1)))
    }

    pub(super) fn envoy_ring(&self) -> Result<EnvoyRingOptions, Error> {
        let hashes = [("xxh64", EnvoyHash::Xxh64), ("murmur2", EnvoyHash::Murmur2)];
        Ok(EnvoyRingOptions::default()
            .with_min_ring_size(self.number("min_ring_size")?)
            .with_max_ring_size(self.number("max_ring_size")?)
            .with_hash(self.choice("hash", &hashes)?))
    }

    pub(super) fn envoy_maglev(&self) -> Result<EnvoyMaglevOptions, Error> {
        Ok(EnvoyMaglevOptions::default().with_table_size(self.number("table_size")?))
    }
}

impl Scheme {
    /// Each replication factor that its option `rf` sets, with its data centre if it has one.
    #[doc(hidden)]
    pub fn replication_factors(&self) -> Option<Vec<(Option<&str>, u32)>> {
        self.options.factors().ok()
    }
}
