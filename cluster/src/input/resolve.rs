//! Addresses that the user gives for DNS names. Nothing is looked up.

use std::fmt;
use std::net::IpAddr;
use std::str::FromStr;

use anyhow::{Context, ensure};

/// `HOST:PORT:ADDRESS[,ADDRESS...]`, as curl's `--resolve` takes it. The port may be `*`, or left out.
#[derive(Clone, Debug)]
pub struct Resolved {
    host: String,
    port: Option<u16>,
    addresses: Vec<IpAddr>,
}

impl fmt::Display for Resolved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let port = self.port.map_or("*".to_owned(), |port| port.to_string());
        let addresses: Vec<String> = self.addresses.iter().map(IpAddr::to_string).collect();
        write!(f, "{}:{port}:{}", self.host, addresses.join(","))
    }
}

impl FromStr for Resolved {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        const FORM: &str = "write HOST:PORT:ADDRESS, with commas between several addresses";
        let (host, rest) = text.split_once([':', '=']).context(FORM)?;
        let (port, rest) = match rest.split_once(':') {
            Some(("*", rest)) => (None, rest),
            Some((port, rest)) if !port.contains('[') => {
                (Some(port.parse().ok().context(FORM)?), rest)
            }
            _ => (None, rest),
        };
        let address = |text: &str| {
            let bare = text.trim().trim_start_matches('[').trim_end_matches(']');
            bare.parse().ok().with_context(|| format!("{text:?} is not an IP address; {FORM}"))
        };
        let mut addresses = Vec::new();
        for found in rest.split(',').map(address) {
            let found: IpAddr = found?;
            addresses.extend((!addresses.contains(&found)).then_some(found));
        }
        ensure!(!host.is_empty(), FORM);
        Ok(Self { host: host.to_owned(), port, addresses })
    }
}

/// What the user says of a file that the file does not.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints<'a> {
    /// Which upstream, backend, pool, cluster or group.
    pub pool: Option<&'a str>,
    /// The addresses of DNS names.
    pub resolved: &'a [Resolved],
}

impl Hints<'_> {
    /// The addresses given for a host, if any. The last word counts.
    pub(super) fn addresses(&self, host: &str, port: u16) -> &[IpAddr] {
        let fits = |entry: &&Resolved| {
            entry.host.trim_end_matches('.').eq_ignore_ascii_case(host.trim_end_matches('.'))
                && entry.port.is_none_or(|own| own == port)
        };
        self.resolved.iter().rfind(fits).map_or(&[], |found| &found.addresses)
    }
}

/// The remedy for a name whose address matters.
pub(super) fn remedy(host: &str, port: u16) -> String {
    format!("ringlab resolves nothing, so give it with --resolve {host}:{port}:ADDRESS")
}

/// The host without brackets, and the port if there is one. IPv6 without brackets ends in its port.
pub(super) fn host_and_port(address: &str) -> (&str, Option<u16>) {
    let split =
        address.rsplit_once(':').and_then(|(host, port)| Some((host, Some(port.parse().ok()?))));
    let (host, port) = split.unwrap_or((address, None));
    (host.trim_start_matches('[').trim_end_matches(']'), port)
}
