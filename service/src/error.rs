use std::fmt;

/// Why a request found no node, or members could not be read, written or put in force.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// Every node is down or drained.
    NoNode,
    /// The scheme or the pool refuses the members, or their epoch.
    Placement(ringlab::Error),
    /// There are no members, or none that can serve. This says where.
    Empty(String),
    /// A file, a value or a setting cannot be used. This says why.
    Invalid(String),
    /// A file, a name or a server cannot be reached, for now. This says why.
    Unavailable(String),
    /// etcd refuses, and would again: a wrong password, say, or a value that is too large. This has its words.
    Refused(String),
    /// A write may or may not have been made. Read the snapshot to find out.
    Uncertain(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoNode => f.write_str("no node can serve: all are gone, down or drained"),
            Self::Placement(error) => error.fmt(f),
            Self::Empty(reason) | Self::Invalid(reason) | Self::Unavailable(reason) => {
                f.write_str(reason)
            }
            Self::Refused(reason) => write!(f, "etcd refuses: {reason}"),
            Self::Uncertain(reason) => {
                write!(f, "etcd may or may not have taken the write, so read it back: {reason}")
            }
        }
    }
}

impl std::error::Error for Error {}

impl From<ringlab::Error> for Error {
    fn from(error: ringlab::Error) -> Self {
        Self::Placement(error)
    }
}
