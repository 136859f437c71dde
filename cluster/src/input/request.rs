//! What a system hashes of a request, so that people can paste the request.
//!
//! The part that is hashed, given alone, comes out as it went in.

use std::borrow::Cow;
use std::net::{IpAddr, SocketAddr};

use anyhow::{anyhow, bail};

/// How a file takes a key from a request.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Key {
    /// The setting, in the file's words; empty if it has none.
    pub(crate) setting: String,
    pub(super) part: Part,
    /// Whether the system goes round robin if that part is empty.
    pub(super) needs_value: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Part {
    #[default]
    All,
    Uri(Uri),
    /// nginx's `$uri`: the path, decoded and tidied.
    TidyPath,
    /// The first of that name. nginx ignores its case.
    Parameter {
        name: String,
        any_case: bool,
        /// The bytes that end a value.
        separators: &'static [u8],
    },
    Header(Header),
    /// The first of that name. nginx ignores its case, and Envoy drops the quotes round its value.
    Cookie {
        name: String,
        any_case: bool,
        unquotes: bool,
    },
    /// All of a key, which the system may hold as another type than text.
    Text,
    /// A client's address as text. Other keys are refused if it is strict.
    Address {
        strict: bool,
    },
    AddressBytes,
    /// Envoy's routes for Redis keys, of which the longest that fits is taken.
    Prefixes {
        routes: Vec<Prefix>,
        any_case: bool,
    },
}

/// The arguments of HAProxy's `balance uri`.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Uri {
    pub(super) whole: bool,
    pub(super) path_only: bool,
    pub(super) len: Option<usize>,
    pub(super) depth: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Header {
    pub(super) name: String,
    /// Whether only the first or the last of the values between commas counts.
    pub(super) value: Option<End>,
    pub(super) domain_only: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum End {
    First,
    Last,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Prefix {
    pub(super) text: String,
    pub(super) is_removed: bool,
    /// The cluster that it leads to, if that is not the chosen one.
    pub(super) elsewhere: Option<String>,
}

impl Part {
    /// The path and the query.
    pub(super) const TARGET: Self =
        Self::Uri(Uri { whole: true, path_only: true, len: None, depth: None });
    pub(super) const PATH: Self =
        Self::Uri(Uri { whole: false, path_only: true, len: None, depth: None });
}

impl Key {
    pub(super) fn new(setting: impl Into<String>, part: Part) -> Self {
        Self { setting: setting.into(), part, needs_value: false }
    }

    /// Whether two files of one system hash different things of a request. One that does not say, does not.
    pub(crate) fn differs_from(&self, other: &Self) -> bool {
        let both_say = !self.setting.is_empty() && !other.setting.is_empty();
        both_say
            && (self.part != other.part || self.part == Part::All && self.setting != other.setting)
    }

    /// The setting, if it hashes less than a request that is pasted.
    pub fn cut_by(&self) -> Option<&str> {
        let is_whole = matches!(
            self.part,
            Part::All
                | Part::Text
                | Part::Address { .. }
                | Part::Header(Header { value: None, .. })
        );
        (!is_whole).then_some(&self.setting)
    }

    /// Whether every key is hashed as it is given.
    pub fn takes_all(&self) -> bool {
        self.part == Part::All && !self.needs_value && self.setting.is_empty()
    }

    /// The bytes that are hashed. Refuses a request that the system gives no fixed server.
    pub fn hashed<'a>(&self, given: &'a [u8]) -> anyhow::Result<Cow<'a, [u8]>> {
        let part = self.part.of(given).and_then(|part| match part.is_empty() && self.needs_value {
            true => bail!("it leaves nothing to hash, so it goes round robin"),
            false => Ok(part),
        });
        part.map_err(|error| {
            let shown: String = String::from_utf8_lossy(given).chars().take(80).collect();
            error.context(format!("key {shown:?}, under `{}`", self.setting))
        })
    }

    /// What the user should know of the way in which a key was taken.
    pub fn caveat(&self, given: &[u8]) -> Option<String> {
        match &self.part {
            _ if !self.setting.is_empty() && self.part.is_not_in(given) => Some(format!(
                "ringlab cannot find the value of `{}` in a key such as this, so it is hashed as it stands; \
                 give its value as the key. A request without it has no fixed server",
                self.setting
            )),
            Part::Text if looks_typed(given) => Some(
                "each key is hashed as text; a uuid, a number or a date that is stored as its own type is hashed \
                 as other bytes, and goes elsewhere".into(),
            ),
            Part::Uri(Uri { path_only: false, .. }) if origin(target(given)) > 0 => Some(
                "a whole URL is hashed with its scheme and host, as it is over HTTP/2; \
                 an HTTP/1.1 client sends only the path, so give that for one".into(),
            ),
            Part::Parameter { .. } if is_request(given) && !given.contains(&b'?') => Some(
                "a key without ? is taken for the parameter's value; a request without the parameter has no fixed server".into(),
            ),
            _ => None,
        }
    }
}

impl Part {
    /// Whether a key looks like some other piece of a request than one that has this part.
    fn is_not_in(&self, given: &[u8]) -> bool {
        let is_another_header = |own: &str| {
            header_name(given).is_some_and(|name| !name.eq_ignore_ascii_case(own.as_bytes()))
        };
        match self {
            Self::All => is_request(given),
            Self::Address { strict: false } => address(given).is_err(),
            Self::Header(Header { name, .. }) => is_request(given) || is_another_header(name),
            Self::Cookie { name, any_case, .. } => {
                cookie(given, name, *any_case).is_none()
                    && (is_request(given) || header_name(given).is_some() || given.contains(&b';'))
            }
            _ => false,
        }
    }

    fn of<'a>(&self, given: &'a [u8]) -> anyhow::Result<Cow<'a, [u8]>> {
        Ok(match self {
            Self::All | Self::Text => given.into(),
            Self::Uri(uri) => uri.of(given),
            Self::TidyPath if is_request(given) => tidy(&Self::PATH.of(given)?).into(),
            Self::TidyPath => given.into(),
            Self::Parameter { name, any_case, separators } => {
                parameter(given, name, *any_case, separators)?.into()
            }
            Self::Cookie { name, any_case, unquotes } => {
                match cookie(given, name, *any_case).unwrap_or(given) {
                    [b'"', value @ .., b'"'] if *unquotes => value.into(),
                    value => value.into(),
                }
            }
            Self::Header(header) => header.of(given).into(),
            Self::Address { strict } => match address(given) {
                Ok(address) => address.to_string().into_bytes().into(),
                Err(error) if *strict => return Err(error),
                Err(_) => given.into(),
            },
            Self::AddressBytes => match address(given) {
                Ok(IpAddr::V4(address)) => address.octets().to_vec().into(),
                Ok(IpAddr::V6(address)) => address.octets().to_vec().into(),
                Err(_)
                    if matches!(given.len(), 4 | 16) && !given.iter().all(u8::is_ascii_graphic) =>
                {
                    given.into()
                }
                Err(error) => return Err(error),
            },
            Self::Prefixes { routes, any_case } => {
                let fits = |route: &&Prefix| starts(given, &route.text, *any_case).is_some();
                match routes.iter().filter(fits).max_by_key(|route| route.text.len()) {
                    Some(Prefix { elsewhere: Some(other), .. }) => {
                        bail!("it goes to the cluster {other:?}; choose that with --pool")
                    }
                    Some(route) => {
                        given[if route.is_removed { route.text.len() } else { 0 }..].into()
                    }
                    None => bail!("no route takes it"),
                }
            }
        })
    }
}

/// What follows a prefix.
fn starts<'a>(text: &'a [u8], prefix: &str, any_case: bool) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    let prefix = prefix.as_bytes();
    (start == prefix || any_case && start.eq_ignore_ascii_case(prefix)).then_some(rest)
}

fn before(text: &[u8], end: u8) -> &[u8] {
    text.split(|&byte| byte == end).next().unwrap_or(text)
}

/// The target of a line such as `GET /a HTTP/1.1`, or else all of it.
fn target(given: &[u8]) -> &[u8] {
    let mut words = given.split(|&byte| byte == b' ');
    match (words.next(), words.next(), words.next(), words.next()) {
        (Some(method), Some(target), version, None)
            if method.len() > 2
                && method.iter().all(u8::is_ascii_uppercase)
                && (target.starts_with(b"/") || origin(target) > 0)
                && version.is_none_or(|version| version.starts_with(b"HTTP/")) =>
        {
            target
        }
        _ => given,
    }
}

/// The length of a URL's scheme and host; 0 for anything else.
fn origin(target: &[u8]) -> usize {
    let rest = ["http://", "https://"].iter().find_map(|scheme| starts(target, scheme, true));
    rest.map_or(0, |rest| {
        let host = rest.iter().position(|byte| b"/?#".contains(byte)).unwrap_or(rest.len());
        target.len() - rest.len() + host
    })
}

fn is_request(given: &[u8]) -> bool {
    let target = target(given);
    target.starts_with(b"/") || origin(target) > 0
}

impl Uri {
    fn of<'a>(&self, given: &'a [u8]) -> Cow<'a, [u8]> {
        let target = target(given);
        // A client keeps a URL's fragment to itself, and asks for / where the URL has no path.
        let mut uri: Cow<'a, [u8]> = match origin(target) {
            0 => target.into(),
            length => {
                let (origin, rest) = before(target, b'#').split_at(length);
                let is_secure = starts(origin, "https", true).is_some();
                let origin = origin
                    .strip_suffix(if is_secure { &b":443"[..] } else { b":80" })
                    .unwrap_or(origin);
                let root: &[u8] = if rest.starts_with(b"/") { b"" } else { b"/" };
                [if self.path_only { b"" } else { origin }, root, rest].concat().into()
            }
        };
        let query = (!self.whole).then(|| before(&uri, b'?').len());
        let mut slashes = uri.iter().enumerate().filter(|(_, byte)| **byte == b'/');
        let deeper = self.depth.and_then(|depth| slashes.nth(depth)).map(|(offset, _)| offset);
        let end = [query, deeper, self.len].into_iter().flatten().fold(uri.len(), usize::min);
        match &mut uri {
            Cow::Borrowed(bytes) => *bytes = &bytes[..end],
            Cow::Owned(bytes) => bytes.truncate(end),
        }
        uri
    }
}

/// Decoded, with doubled slashes, `.` and `..` resolved.
fn tidy(path: &[u8]) -> Vec<u8> {
    let decoded: Vec<u8> = percent_encoding::percent_decode(path).collect();
    let (mut kept, mut is_folder) = (Vec::new(), false);
    for segment in decoded.split(|&byte| byte == b'/') {
        is_folder = matches!(segment, b"" | b"." | b"..");
        match segment {
            b".." => drop(kept.pop()),
            _ if is_folder => {}
            name => kept.push(name),
        }
    }
    kept.extend(is_folder.then_some(&b""[..]));
    [&b"/"[..], &kept.join(&b'/')].concat()
}

/// A parameter's value in a request or a query. Anything else is taken for that value.
fn parameter<'a>(
    given: &'a [u8],
    name: &str,
    any_case: bool,
    separators: &[u8],
) -> anyhow::Result<&'a [u8]> {
    let target = target(given);
    let target = if origin(target) > 0 { before(target, b'#') } else { target };
    let value_in = |query: &'a [u8]| {
        let mut pairs = query.split(|byte| separators.contains(byte));
        pairs.find_map(|pair| starts(pair, name, any_case)?.strip_prefix(b"="))
    };
    match target.get(before(target, b'?').len() + 1..) {
        Some(query) if is_request(given) || given.starts_with(b"?") => value_in(query)
            .ok_or_else(|| anyhow!("it has no parameter {name:?}, and so no fixed server")),
        _ => Ok(value_in(given).unwrap_or(given)),
    }
}

/// The name of the header, if this is a line such as `Host: example.com`.
fn header_name(given: &[u8]) -> Option<&[u8]> {
    let name = before(given, b':');
    let is_name =
        !name.is_empty() && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'-');
    (is_name && given[name.len()..].starts_with(b": ")).then_some(name)
}

/// A cookie's value, in `name=value` alone, among other cookies, or in a `Cookie` or `Set-Cookie` line.
fn cookie<'a>(given: &'a [u8], name: &str, any_case: bool) -> Option<&'a [u8]> {
    let pairs = ["cookie:", "set-cookie:"].iter().find_map(|header| starts(given, header, true));
    let mut pairs = pairs.unwrap_or(given).split(|&byte| byte == b';');
    pairs.find_map(|pair| starts(pair.trim_ascii(), name, any_case)?.strip_prefix(b"="))
}

/// Whether a key reads as a UUID, a number, a date, an IPv4 address or a blob.
fn looks_typed(key: &[u8]) -> bool {
    let is_of =
        |others: &[u8]| key.iter().all(|byte| byte.is_ascii_digit() || others.contains(byte));
    let is_uuid = key.len() == 36 && is_of(b"abcdefABCDEF-");
    is_uuid || key.starts_with(b"0x") || is_of(b"+-.:TZ ") && key.iter().any(u8::is_ascii_digit)
}

impl Header {
    fn of<'a>(&self, given: &'a [u8]) -> &'a [u8] {
        let value = starts(given, &self.name, true).and_then(|rest| rest.strip_prefix(b": "));
        let value = value.unwrap_or(given);
        let (mut is_quoted, mut is_escaped) = (false, false);
        let mut values = value.split(|&byte| {
            let was_escaped = std::mem::replace(&mut is_escaped, false);
            is_escaped = is_quoted && !was_escaped && byte == b'\\';
            is_quoted ^= !was_escaped && byte == b'"';
            !is_quoted && byte == b','
        });
        let value = match self.value {
            Some(End::First) => values.next(),
            // From the front, since only that way are quotes known.
            Some(End::Last) => values.reduce(|_, later| later),
            None => Some(value),
        };
        let value = value.unwrap_or_default().trim_ascii();
        let mut labels = value.rsplit(|&byte| byte == b'.');
        labels.nth(1).filter(|_| self.domain_only).unwrap_or(value)
    }
}

fn address(given: &[u8]) -> anyhow::Result<IpAddr> {
    let text = str::from_utf8(given).unwrap_or_default().trim();
    let with_port = || text.parse().map(|address: SocketAddr| address.ip());
    let bare = text.trim_start_matches('[').trim_end_matches(']');
    bare.parse().or_else(|_| with_port()).map_err(|_| anyhow!("it is not a client's IP address"))
}
