//! Where members come from, and the rule by which they replace the last ones.

#[cfg(feature = "dns")]
mod answers;
#[cfg(feature = "dns")]
mod dns;
#[cfg(feature = "file")]
mod file;

use std::convert::Infallible;
use std::sync::Arc;

use ringlab::Node;
use ringlab::pool::{Epoch, Pool};
use tokio::task::spawn_blocking;

use crate::Error;
use crate::reclaimer::Reclaimer;

/// What a source has to say.
#[derive(Debug)]
enum Update {
    /// Members for the pool's own scheme.
    #[cfg(any(feature = "file", feature = "dns"))]
    Nodes(Vec<Node>),
    #[cfg(any(feature = "file", feature = "etcd"))]
    Snapshot(ringlab::Snapshot),
}

#[derive(Debug)]
enum Kind {
    #[cfg(feature = "file")]
    File(file::Watched),
    #[cfg(feature = "dns")]
    Dns(dns::Name),
    #[cfg(feature = "etcd")]
    Etcd(Box<crate::etcd::Watch>),
}

/// Something that tells a pool its members, again and again.
///
/// A snapshot brings its own scheme and epoch, and gives every host the same placement. A list of
/// nodes changes the pool's own scheme by the least that it can; hosts then agree only if that scheme needs no shared history.
#[derive(Debug)]
pub struct Source(Kind);

impl Source {
    /// A snapshot, or nodes as CSV or a plain list, read as the `ringlab` command reads them. Nobody
    /// watches a service, so a file that the command would read with a note is refused, and so is a bare
    /// word without a header. `ringlab snapshot` makes a snapshot of any other nodes file.
    ///
    /// It is looked at ten times a second, through any links, and read once it has stayed the same
    /// for one look. Write it beside and rename it: half a list may be a valid list.
    #[cfg(feature = "file")]
    pub fn file(path: impl Into<std::path::PathBuf>) -> Self {
        Self(Kind::File(file::Watched::new(path.into())))
    }

    /// The addresses of `host:port`, as the system's resolver gives them at this interval. Each is a node
    /// named `ip:port`. IPv6 addresses count only if there is no IPv4 one, so that a host with both is one node.
    ///
    /// A new address joins at once. One that is missing stays, and this is reported, if the answer has only IPv6
    /// addresses where the members have IPv4 ones; if it lacks over half the members and has not yet come three
    /// times in a row; or if the resolver gives a few records at random, until chance no longer explains it.
    /// A sample that a cache repeats counts once.
    #[cfg(feature = "dns")]
    pub fn dns(name: impl Into<String>, interval: std::time::Duration) -> Self {
        Self(Kind::Dns(dns::Name::new(name.into(), interval)))
    }

    /// The snapshot in etcd, watched. After a lost connection, a compacted revision or a change of
    /// leader it is read afresh, from the next member that answers.
    #[cfg(feature = "etcd")]
    pub fn etcd(etcd: crate::Etcd) -> Self {
        Self(Kind::Etcd(Box::new(crate::etcd::Watch::new(etcd))))
    }

    /// Keeps a pool's members up to date, until this future is dropped. `value` makes a newcomer's value.
    ///
    /// `report` hears of each epoch that is put in force, again when its migration ends, and once of each fault for as long as it lasts.
    /// An update that is bad, empty or older is such a fault, and the pool keeps its last good epoch.
    /// A snapshot can start and end a migration: see `Pool::apply`. An update that meets any other migration is
    /// put in force when that has ended.
    pub async fn follow<T: Send + Sync + 'static>(
        mut self,
        pool: Pool<T>,
        value: impl Fn(&Node) -> T + Send + Sync + 'static,
        mut report: impl FnMut(Result<&Epoch<T>, Error>),
    ) -> Infallible {
        let (value, _reclaimer) = (Arc::new(value), Reclaimer::start(pool.clone()));
        let (mut last_fault, is_etcd) = (None::<Error>, self.is_etcd());
        let mut tell = |outcome: Result<Option<Arc<Epoch<T>>>, Error>| {
            let last = std::mem::replace(&mut last_fault, outcome.as_ref().err().cloned());
            match (outcome, last) {
                (Ok(epoch), _) => epoch.iter().for_each(|epoch| report(Ok(epoch))),
                // An outage of etcd is one fault, though each member fails in its own words.
                (Err(Error::Unavailable(_)), Some(Error::Unavailable(_))) if is_etcd => {}
                (Err(error), Some(last)) if error == last => {}
                (Err(error), _) => report(Err(error)),
            }
        };
        loop {
            let update = match self.next().await {
                Ok(update) => Arc::new(update),
                Err(error) => {
                    tell(Err(error));
                    continue;
                }
            };
            loop {
                let (handle, update, value) = (pool.clone(), update.clone(), value.clone());
                let applied = spawn_blocking(move || update.apply(&handle, &*value)).await;
                let outcome = applied.unwrap_or_else(|error| {
                    Err(Error::Invalid(format!("the members could not be built: {error}")))
                });
                let must_wait =
                    matches!(outcome, Err(Error::Placement(ringlab::Error::Migrating { .. })));
                tell(outcome);
                if !must_wait {
                    break;
                }
                while pool.epoch().previous().is_some() {
                    tokio::time::sleep(std::time::Duration::from_millis(50)).await;
                }
            }
        }
    }

    fn is_etcd(&self) -> bool {
        #[cfg(feature = "etcd")]
        return matches!(self.0, Kind::Etcd(_));
        #[cfg(not(feature = "etcd"))]
        false
    }

    async fn next(&mut self) -> Result<Update, Error> {
        match &mut self.0 {
            #[cfg(feature = "file")]
            Kind::File(file) => file.next().await,
            #[cfg(feature = "dns")]
            Kind::Dns(name) => name.next().await.map(Update::Nodes),
            #[cfg(feature = "etcd")]
            Kind::Etcd(watch) => watch.next().await.map(Update::Snapshot),
        }
    }
}

impl Update {
    /// The new epoch, unless the pool is already so.
    fn apply<T>(
        &self,
        pool: &Pool<T>,
        value: impl Fn(&Node) -> T,
    ) -> Result<Option<Arc<Epoch<T>>>, Error> {
        let empty = || Error::Empty("the update has no node that can serve".into());
        let serves = |node: &Node| node.weight() > 0.0 && !node.is_down();
        let has_changed = match self {
            #[cfg(any(feature = "file", feature = "dns"))]
            Self::Nodes(nodes) => {
                nodes.iter().any(serves).then_some(()).ok_or_else(empty)?;
                pool.epoch().number() != pool.set_members(nodes, value)?
            }
            #[cfg(any(feature = "file", feature = "etcd"))]
            Self::Snapshot(snapshot) => {
                // Some real systems serve from a node whatever its weight or health.
                if snapshot.scheme().is_system() || !snapshot.nodes().iter().any(serves) {
                    ringlab::Placement::index_of(&snapshot.build()?, "").ok_or_else(empty)?;
                }
                pool.apply(snapshot, value)?
            }
        };
        Ok(has_changed.then(|| pool.epoch()))
    }
}
