//! Snapshots: a scheme, its options and its members in one versioned file.

pub(crate) mod member;
mod migration;
mod table;

use std::collections::BTreeMap;

use member::{Member, field};
use serde::{Deserialize, Deserializer, Serialize, de};
use table::Table;
use xxhash_rust::xxh3::Xxh3;

use crate::analysis::sample_keys;
use crate::registry::Quirk;
use crate::support::versioned;
use crate::{AnyPlacement, Error, Node, Placement, Scheme};

const FORMAT: &str = "ringlab-snapshot";

/// Version 2 adds `table`, and version 3 `previous`. A snapshot is written in the first version that can hold
/// it, so that older readers open all that they understand.
const VERSION: u32 = 3;

/// The number of keys whose owners go into the fingerprint. It is part of the file format.
const FINGERPRINT_KEYS: usize = 1024;

/// All that it takes to build one placement on any host: the file of `ringlab snapshot`.
///
/// ```
/// use ringlab::{Placement, Scheme, Snapshot};
///
/// let mut here = "anchor".parse::<Scheme>()?.build(["a", "b", "c"])?;
/// here.remove("a")?;
/// let text = serde_json::to_string_pretty(&Snapshot::of(&here, 2)?)?;
///
/// let there = serde_json::from_str::<Snapshot>(&text)?.build()?;
/// assert_eq!(there.locate("user:42"), here.locate("user:42"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Deserialising refuses another format, a newer version, an unknown field and an unknown scheme.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "File")]
pub struct Snapshot {
    epoch: u64,
    fingerprint: Option<String>,
    scheme: Scheme,
    nodes: Vec<Node>,
    table: Option<Table>,
    /// During a migration, the members before it. It has no `previous` of its own.
    previous: Option<Box<Snapshot>>,
    /// If `Pool::migrate` started the migration: the last epoch that the pool had from outside. The file holds
    /// it as the epoch of `previous`, which is otherwise the snapshot's own.
    pub(crate) last_published: Option<u64>,
}

/// A snapshot as it is written.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "struct Snapshot")]
pub struct File {
    #[serde(deserialize_with = "known_format")]
    format: String,
    #[serde(deserialize_with = "known_version")]
    version: u32,
    epoch: u64,
    fingerprint: Option<String>,
    scheme: String,
    options: BTreeMap<String, String>,
    members: Vec<Member>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    table: Option<Table>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    previous: Option<Box<File>>,
}

// These two come first in a file, so they are judged before any field that a later version adds.
fn known_format<'de, D: Deserializer<'de>>(from: D) -> Result<String, D::Error> {
    let format = String::deserialize(from)?;
    versioned::check_format(Some(&format), FORMAT).map(|()| format).map_err(de::Error::custom)
}

fn known_version<'de, D: Deserializer<'de>>(from: D) -> Result<u32, D::Error> {
    let version = u32::deserialize(from)?;
    versioned::check_version(version.into(), VERSION).map(|()| version).map_err(de::Error::custom)
}

fn invalid(reason: impl Into<String>) -> Error {
    Error::InvalidSnapshot(reason.into())
}

impl Snapshot {
    /// Describes a placement as it is now. `epoch` orders the snapshots of one cluster.
    ///
    /// # Errors
    /// Refuses a placement with no nodes, a `slot-table` whose nodes are all drained, and one hashed
    /// by `ahash`, which no file can reproduce.
    pub fn of(placement: &AnyPlacement, epoch: u64) -> Result<Self, Error> {
        let (scheme, nodes) = (placement.scheme(), placement.listing());
        if scheme.is_process_local() {
            return Err(invalid(
                "ahash differs from process to process, so no file can reproduce it; choose another hash",
            ));
        } else if nodes.is_empty() {
            return Err(invalid("no node is left to write"));
        }
        let table = Table::of(placement);
        if table.is_none() && scheme.has(Quirk::KeepsItsTable) {
            return Err(Error::AllDrained);
        }
        Ok(Self {
            epoch,
            fingerprint: Some(placement.fingerprint()),
            scheme,
            nodes,
            table,
            previous: None,
            last_published: None,
        })
    }

    /// Builds the placement.
    ///
    /// # Errors
    /// Refuses what [`Scheme::build`] does, and a snapshot whose fingerprint does not match.
    pub fn build(&self) -> Result<AnyPlacement, Error> {
        self.build_as(&self.scheme)
    }

    /// Builds any scheme on its nodes. A table that still fits is kept.
    #[doc(hidden)]
    pub fn build_as(&self, scheme: &Scheme) -> Result<AnyPlacement, Error> {
        let placement = match self.table.as_ref().filter(|_| scheme.name() == self.scheme.name()) {
            Some(table) => {
                let owners = table.owners(&self.nodes, &self.scheme).map_err(invalid)?;
                AnyPlacement::restore(scheme, self.nodes.clone(), owners)?
            }
            None => scheme.build(&self.nodes)?,
        };
        if *scheme == self.scheme {
            self.verify(&placement)?;
        }
        Ok(placement)
    }

    fn verify(&self, placement: &AnyPlacement) -> Result<(), Error> {
        match &self.fingerprint {
            Some(stored) if *stored != placement.fingerprint() => Err(invalid(
                "its fingerprint does not match, so it was edited or damaged; restore it, or \
                 delete the fingerprint to take it as it is",
            )),
            _ => Ok(()),
        }
    }

    /// The epoch.
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    /// The scheme, with its options.
    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    /// The nodes, in the order in which the scheme is built from them.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }
}

impl File {
    /// The format's name, and its newest version.
    pub const FORMAT: (&str, u32) = (FORMAT, VERSION);
}

#[doc(hidden)]
impl TryFrom<File> for Snapshot {
    type Error = Error;

    fn try_from(file: File) -> Result<Self, Error> {
        let mut scheme: Scheme = file.scheme.parse()?;
        file.options.iter().try_for_each(|(option, value)| scheme.set(option, value))?;
        let node = |member: &Member| {
            member.node().map_err(|reason| invalid(format!("member {:?}: {reason}", member.name)))
        };
        let nodes = file.members.iter().map(node).collect::<Result<_, _>>()?;
        let File { epoch, fingerprint, table, version, previous, .. } = file;
        let last_published =
            previous.as_ref().map(|before| before.epoch).filter(|&before| before < epoch);
        let previous = match previous {
            Some(_) if version < 3 => {
                return Err(invalid("it has a migration, which takes version 3"));
            }
            Some(before) if before.previous.is_some() => {
                return Err(invalid("it has a migration within a migration"));
            }
            Some(before) => Some(Box::new(Self { epoch, ..Self::try_from(*before)? })),
            None => None,
        };
        match (scheme.has(Quirk::KeepsItsTable), &table) {
            (true, None) => Err(invalid("its table is missing, and with it where the keys are")),
            (false, Some(_)) => {
                Err(invalid(format!("it has a table, which {scheme} does not keep")))
            }
            (true, Some(_)) if version < 2 => Err(invalid("it has a table, which takes version 2")),
            _ => Ok(Self { epoch, fingerprint, scheme, nodes, table, previous, last_published }),
        }
    }
}

impl Serialize for Snapshot {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.file().serialize(serializer)
    }
}

impl Snapshot {
    fn file(&self) -> File {
        let options = self.scheme.options().map(|(name, value)| (name.into(), value.into()));
        File {
            format: FORMAT.to_owned(),
            version: if self.previous.is_some() { 3 } else { 1 + u32::from(self.table.is_some()) },
            epoch: self.epoch,
            fingerprint: self.fingerprint.clone(),
            scheme: self.scheme.name().to_owned(),
            options: options.collect(),
            members: self.nodes.iter().map(Member::of).collect(),
            table: self.table.clone(),
            previous: self.previous().map(|previous| {
                Box::new(File {
                    epoch: self.last_published.unwrap_or(self.epoch),
                    ..previous.file()
                })
            }),
        }
    }
}

impl AnyPlacement {
    /// A digest of the members, of any table and of the owners of some keys, as a [`Snapshot`] holds it. Where the
    /// scheme does not mind the order of the members, that plays no part.
    pub fn fingerprint(&self) -> String {
        let (mut sum, mut nodes) = (Xxh3::new(), self.listing());
        let table = Table::of(self);
        if self.guarantees().agreement || table.is_some() {
            nodes.sort_unstable_by(|a, b| a.name().cmp(b.name()));
        }
        nodes.iter().for_each(|node| Member::of(node).digest(&mut sum));
        table.iter().for_each(|table| field(&mut sum, &table.owners));
        for key in sample_keys(FINGERPRINT_KEYS) {
            field(&mut sum, Placement::locate(&self.as_listed(), key).map_or("", Node::name));
        }
        format!("{:016x}", sum.digest())
    }
}
