//! A scheme's entry in the registry, and the macro that declares the registry.

use std::fmt::Debug;

use super::options::Setting;
use crate::Placement;

/// The family that a scheme belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// ringlab's ring, in any structure. These are checked against a linear scan.
    Ring,
    /// ringlab's tables whose shares grow more even with the option `slots`.
    Table,
    /// ringlab's other schemes: Maglev, arithmetic and scores.
    Formula,
    /// A match for a real system, key for key.
    System,
}

/// Something that is true of a scheme, and that its guarantees do not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quirk {
    /// A lookup takes time for each node.
    ScoresEveryNode,
    /// Most changes edit its structure, and now and then one builds it again.
    PutsOffRebuilds,
    /// It takes weights, and they have no effect.
    IgnoresWeights,
    /// A node that is listed as down keeps its keys.
    DownKeepsKeys,
    /// A system that sends a failed node's keys to the next of their preference, as ringlab's own
    /// schemes do. The others build again without the node, or leave its keys where they are.
    FailsOverInOrder,
    /// A node without tokens gets some from its name.
    DerivesTokens,
    /// Its options pass over nodes that its default options would take.
    FiltersByOptions,
    /// Each slot goes to the node that scores it best, which is checked against a linear scan.
    DrawsSlots,
    /// Its history is in the owners of its slots, so a snapshot must hold those.
    KeepsItsTable,
    /// An operator resizes it with `redis-cli --cluster rebalance`, where a change builds it afresh.
    IsRebalanced,
    /// Some releases of its system make other points of the same ids, and the option `version` says which.
    ChangesWithVersion,
    /// Its hash is linear, so keys that differ only in a counter do not fall as random ones would.
    ClumpsCounters,
    /// Its system hashes a number or a UUID as its bytes, so the same key given as text goes elsewhere.
    HashesTypedKeys,
    /// Its nodes are numbered partitions, and its system's clients have different partitioners by default.
    DependsOnClient,
}

/// One scheme in the registry.
#[derive(Debug)]
pub struct Entry {
    /// The name on the command line.
    pub name: &'static str,
    /// Its family.
    pub kind: Kind,
    /// Its behaviour that its guarantees do not describe.
    pub quirks: &'static [Quirk],
    /// The idea, in a few words.
    pub summary: &'static str,
    /// The options that it takes.
    pub settings: &'static [Setting],
    /// The path of its type, if the crate exports that, and so has frozen its placement.
    pub exported_as: Option<&'static str>,
}

/// Generic code that is compiled for each scheme's own type.
pub trait Visitor {
    /// What it makes of a placement.
    type Output;

    /// Takes a placement as its own type.
    fn visit<P>(self, placement: P) -> Self::Output
    where
        P: Placement + Clone + Debug + Send + Sync + 'static;
}

macro_rules! schemes {
    ($(#[cfg($when:meta)] {$(
        $name:literal $(in $file:ident)?: $kind:ident $(+ $quirk:ident)*,
        $first:ident $(:: $rest:ident)*, $summary:literal
        $(, [$($setting:expr),*] => |$nodes:ident, $with:ident| $build:expr)?;
    )*})*) => {
        $($($(mod $file;)?)*)*

        /// Every name, those that need a feature included.
        const NAMES: &[&str] = &[$($($name,)*)*];

        /// Every scheme, the default first.
        static ALL: &[Entry] = &[$($(#[cfg($when)] Entry {
            name: $name,
            kind: Kind::$kind,
            quirks: &[$(Quirk::$quirk),*],
            summary: $summary,
            settings: &[$($($setting),*)?],
            exported_as: schemes!(@exported $first $($rest)*),
        },)*)*];

        fn construct<V: Visitor>(
            name: &str,
            nodes: Vec<Node>,
            options: &Options,
            visitor: V,
        ) -> Result<V::Output, Error> {
            match name {
                $($(#[cfg($when)] $name => {
                    let built = schemes!(@build nodes options $first $(:: $rest)* $(, $nodes, $with, $build)?);
                    Ok(visitor.visit(built?))
                })*)*
                _ => Err(Error::InvalidScheme(format!("unknown scheme {name:?}"))),
            }
        }
    };
    (@build $given:ident $options:ident $type:path) => { <$type>::new($given) };
    (@build $given:ident $options:ident $type:path, $nodes:ident, $with:ident, $build:expr) => {{
        let ($nodes, $with) = ($given, $options);
        $build
    }};
    (@exported ringlab $($rest:ident)*) => { Some(concat!("ringlab", $("::", stringify!($rest)),*)) };
    (@exported $($path:ident)*) => { None };
}
pub(super) use schemes;
