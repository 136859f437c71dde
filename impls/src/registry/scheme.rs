//! A scheme and its options, as text.

use std::fmt;
use std::str::FromStr;

use super::options::Options;
use super::{ALL, AnyPlacement, Entry, Kind, NAMES, Quirk, Visitor, construct};
use crate::limits::{self, MAX_NODES};
use crate::support::text::suggest;
use crate::{Error, KeyHash, Node};

/// A scheme with its options, written `NAME[:option=value,...]` as on the command line.
///
/// ```
/// use ringlab::{Placement, Scheme};
///
/// let scheme: Scheme = "maglev:table_size=655373".parse()?;
/// assert_eq!(scheme.to_string(), "maglev:table_size=655373");
/// assert_eq!(format!("{scheme:#}"), "maglev:table_size=655373,hash=xxh3");
/// assert!(scheme.build(["a", "b", "c"])?.locate("user:42").is_some());
/// # Ok::<(), ringlab::Error>(())
/// ```
///
/// Parsing refuses an unknown name or option, and [`Scheme::build`] a value that cannot work. The
/// default is `simd-ring`. With the feature `serde` a scheme is serialised as that text.
#[derive(Clone)]
pub struct Scheme {
    entry: &'static Entry,
    pub(super) options: Options,
}

impl Scheme {
    /// Every scheme, with its default options. The real systems need the feature `systems`.
    pub fn all() -> impl Iterator<Item = Self> {
        ALL.iter().map(Self::of)
    }

    /// Its name, without options.
    pub fn name(&self) -> &'static str {
        self.entry.name
    }

    /// Places keys on these nodes.
    ///
    /// A real system has its own rule for nodes that are [listed as down](Node::with_down). Any
    /// other scheme is built with all of them, and routes round those as [`Health`](crate::policy::Health) does.
    ///
    /// # Errors
    /// Refuses an option's value that cannot work, and whatever the scheme's own type refuses.
    pub fn build(
        &self,
        nodes: impl IntoIterator<Item = impl Into<Node>>,
    ) -> Result<AnyPlacement, Error> {
        let nodes = nodes.into_iter();
        limits::check("nodes", nodes.size_hint().0 as f64, MAX_NODES)?;
        AnyPlacement::new(self, nodes.take(MAX_NODES + 1).map(Into::into).collect())
    }

    fn of(entry: &'static Entry) -> Self {
        Self {
            entry,
            options: Options::new(
                entry.settings.iter().map(|setting| (setting.name, setting.default)),
            ),
        }
    }
}

/// For ringlab's other crates, and no promise to anyone else.
#[doc(hidden)]
impl Scheme {
    /// Its entry in the registry.
    pub fn entry(&self) -> &'static Entry {
        self.entry
    }

    /// Whether its entry lists this.
    pub fn has(&self, quirk: Quirk) -> bool {
        self.entry.quirks.contains(&quirk)
    }

    /// Whether it matches a real system.
    pub fn is_system(&self) -> bool {
        self.entry.kind == Kind::System
    }

    /// Whether two processes get different placements from it.
    pub fn is_process_local(&self) -> bool {
        self.options.hash().is_ok_and(|hash| hash.name() == "ahash")
    }

    /// The options that are set, defaults included.
    pub fn options(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let values = self.options.values.iter().map(|(name, value)| (*name, value.as_str()));
        values.filter(|(_, value)| !value.is_empty())
    }

    /// The value of an option, if that is set.
    pub fn option(&self, name: &str) -> Option<&str> {
        Some(self.options.text(name)).filter(|value| !value.is_empty())
    }

    /// The value of an option, if it has that and it is a number.
    pub fn number(&self, option: &'static str) -> Option<usize> {
        self.options.number(option).ok()
    }

    /// Whether it has an option of this name.
    pub fn takes(&self, option: &str) -> bool {
        self.entry.settings.iter().any(|setting| setting.name == option)
    }

    /// Sets an option. Its value is checked when the scheme is built.
    pub fn set(&mut self, option: &str, value: impl Into<String>) -> Result<(), Error> {
        let (name, known) =
            (self.entry.name, self.entry.settings.iter().map(|setting| setting.name));
        let Some(slot) = self.options.values.iter_mut().find(|(name, _)| *name == option) else {
            return Err(Error::InvalidScheme(match known.len() {
                0 => format!("{name} takes no options, so {option:?} is unknown"),
                _ => format!("{name} has no option {option:?}; {}", suggest(option, known)),
            }));
        };
        slot.1 = value.into();
        Ok(())
    }

    /// The scheme that `text` names. If that is this one, it keeps the options that `text` leaves out.
    pub fn amended(self, text: &str) -> Result<Self, Error> {
        let (name, options) = text.split_once(':').unwrap_or((text, ""));
        let entry = find(name.trim())?;
        let mut scheme = if entry.name == self.entry.name { self } else { Self::of(entry) };
        let mut given = Vec::new();
        for pair in options.split(',').filter(|pair| !pair.trim().is_empty()) {
            let Some((option, value)) = pair.split_once('=') else {
                return Err(Error::InvalidScheme(format!("write {pair:?} as option=value")));
            };
            let option = option.trim();
            if given.contains(&option) {
                return Err(Error::InvalidScheme(format!("option {option} is given twice")));
            }
            scheme.set(option, value.trim())?;
            given.push(option);
        }
        Ok(scheme)
    }

    /// The same scheme with its default options.
    pub fn plain(&self) -> Self {
        Self::of(self.entry)
    }

    /// The same scheme with few points or slots, so that the laws can build it often.
    pub fn small(&self) -> Self {
        let values = self.entry.settings.iter().map(|setting| (setting.name, setting.small));
        Self { options: Options::new(values), ..*self }
    }

    /// The same scheme with any hash. A real system keeps its own.
    pub fn with_hash(&self, hash: KeyHash) -> Self {
        Self { options: Options { hash: Some(hash), ..self.options.clone() }, ..*self }
    }

    /// Builds the scheme's own type, and hands it to code that was compiled for that.
    pub fn visit<V: Visitor>(&self, nodes: Vec<Node>, visitor: V) -> Result<V::Output, Error> {
        construct(self.entry.name, nodes, &self.options, visitor)
    }
}

fn find(name: &str) -> Result<&'static Entry, Error> {
    ALL.iter().find(|known| known.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        Error::InvalidScheme(if NAMES.iter().any(|known| known.eq_ignore_ascii_case(name)) {
            format!("the scheme {name:?} needs ringlab's feature \"systems\"")
        } else {
            format!(
                "unknown scheme {name:?}; {}",
                suggest(name, ALL.iter().map(|entry| entry.name))
            )
        })
    })
}

impl Default for Scheme {
    fn default() -> Self {
        Self::of(&ALL[0])
    }
}

impl PartialEq for Scheme {
    fn eq(&self, other: &Self) -> bool {
        self.entry.name == other.entry.name && self.options == other.options
    }
}

impl FromStr for Scheme {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::default().amended(text)
    }
}

impl fmt::Display for Scheme {
    /// Writes the options that differ from their defaults, or with `{:#}` all that are set.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.entry.name)?;
        let mut separator = ':';
        for (setting, (name, value)) in self.entry.settings.iter().zip(&self.options.values) {
            if value != setting.default || f.alternate() && !value.is_empty() {
                write!(f, "{}{name}={value}", std::mem::replace(&mut separator, ','))?;
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:#}")
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Scheme {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Scheme {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
