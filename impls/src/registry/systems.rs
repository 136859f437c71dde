//! The real systems' options as text.

use super::options::{Options, Setting, parse_number, setting};
use super::scheme::Scheme;
use crate::Error;
use crate::systems::{
    CassandraOptions, EnvoyHash, EnvoyKeys, EnvoyMaglevOptions, EnvoyRingOptions, HaProxyHash,
    HaProxyOptions, HaProxyPoints, TwemproxyHash, TwemproxyOptions,
};

pub(super) const HAPROXY_HASH: Setting = setting("hash", "sdbm");
pub(super) const AVALANCHE: Setting = setting("avalanche", "yes");
pub(super) const HASH_KEY: Setting = setting("hash_key", "");
pub(super) const VERSION: Setting = setting("version", "");
pub(super) const TWEMPROXY_HASH: Setting = setting("hash", "fnv1a_64");
pub(super) const HASH_TAG: Setting = setting("hash_tag", "");
pub(super) const RF: Setting = setting("rf", "3");
pub(super) const MIN_RING: Setting = Setting { small: "64", ..setting("min_ring_size", "1024") };
pub(super) const MAX_RING: Setting = setting("max_ring_size", "8388608");
pub(super) const ENVOY_HASH: Setting = setting("hash", "xxh64");
pub(super) const ENVOY_KEYS: Setting = setting("keys", "");

impl Options {
    pub(super) fn haproxy(&self) -> Result<HaProxyOptions, Error> {
        use HaProxyHash::{Crc32, Djb2, Sdbm, Source, Wt6};
        let hashes =
            [("sdbm", Sdbm), ("djb2", Djb2), ("crc32", Crc32), ("wt6", Wt6), ("source", Source)];
        let options = HaProxyOptions::default().with_hash(self.choice("hash", &hashes)?);
        let avalanche = self.choice("avalanche", &[("yes", true), ("no", false)])?;
        Ok(options.with_avalanche(avalanche).with_points(self.haproxy_points()?))
    }

    fn haproxy_points(&self) -> Result<HaProxyPoints, Error> {
        use HaProxyPoints::{Addr, AddrPort, Id, MixedId};
        let asked =
            self.optional("hash_key", &[("id", Id), ("addr", Addr), ("addr-port", AddrPort)])?;
        let refuse = |reason: &str| Err(Error::option("version", reason));
        // A distribution's suffix, as in 3.0.11-1, says nothing of the ring.
        let numbers =
            self.text("version").split('-').next().unwrap_or_default().split_terminator('.');
        let version = numbers.map(str::parse).collect::<Result<Vec<u32>, _>>();
        match (version.as_deref(), asked) {
            (Err(_) | Ok([_]), _) => refuse("write it as `haproxy -v` does, such as 2.8 or 3.0.11"),
            (Ok([..3, ..]), Addr | AddrPort) => refuse("HAProxy has no `hash-key` before 3.0"),
            (Ok([3, 2]), Id) => {
                refuse("the ring changed after 3.2.6, so give all of it, such as 3.2.4")
            }
            (Ok([3, 0 | 1, ..] | [3, 2, ..=6, ..]), Id) => Ok(MixedId),
            _ => Ok(asked),
        }
    }

    /// An option that need not be set, and is then the first of its values.
    fn optional<T: Copy>(&self, name: &'static str, of: &[(&str, T)]) -> Result<T, Error> {
        if self.text(name).is_empty() { Ok(of[0].1) } else { self.choice(name, of) }
    }

    pub(super) fn twemproxy(&self) -> Result<TwemproxyOptions, Error> {
        let hash = self.choice("hash", &TwemproxyHash::NAMED)?;
        let options = TwemproxyOptions::default().with_hash(hash);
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
        Ok(named.fold(Default::default(), |options, centre| {
            options.with_data_centre(centre.0, centre.1)
        }))
    }

    pub(super) fn envoy_ring(&self) -> Result<EnvoyRingOptions, Error> {
        let hashes = [("xxh64", EnvoyHash::Xxh64), ("murmur2", EnvoyHash::Murmur2)];
        Ok(EnvoyRingOptions::default()
            .with_min_ring_size(self.number("min_ring_size")?)
            .with_max_ring_size(self.number("max_ring_size")?)
            .with_hash(self.choice("hash", &hashes)?)
            .with_keys(self.envoy_keys()?))
    }

    fn envoy_keys(&self) -> Result<EnvoyKeys, Error> {
        use EnvoyKeys::{HashPolicy, Redis, RedisTags};
        self.optional(
            "keys",
            &[("hash-policy", HashPolicy), ("redis", Redis), ("redis-tags", RedisTags)],
        )
    }

    pub(super) fn envoy_maglev(&self) -> Result<EnvoyMaglevOptions, Error> {
        let options = EnvoyMaglevOptions::default().with_table_size(self.number("table_size")?);
        Ok(options.with_keys(self.envoy_keys()?))
    }
}

impl Scheme {
    /// Each replication factor that its option `rf` sets, with its data centre if it has one.
    #[doc(hidden)]
    pub fn replication_factors(&self) -> Option<Vec<(Option<&str>, u32)>> {
        self.options.factors().ok()
    }
}
