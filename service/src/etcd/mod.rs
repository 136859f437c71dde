//! One snapshot under one key of etcd.

mod backoff;
mod changes;
mod fault;
mod gateway;
mod tls;
mod watch;

pub(crate) use watch::Watch;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use ringlab::{Placement, Snapshot};
use serde_json::{Value, json};
use tokio::time::{Instant, sleep, timeout};

use crate::Error;
use changes::Changes;
use gateway::Gateway;
use tls::Access;

/// How long one member has for one answer.
const REQUEST_TIMEOUT: Duration = Duration::from_secs(3);

/// How long members are tried in turn: several elections, at etcd's default timings.
const RETRY_PERIOD: Duration = Duration::from_secs(10);

/// How often a write may lose to another before it is given up.
const MOST_CONFLICTS: usize = 200;

/// The key in an etcd cluster that holds a snapshot. It speaks to the JSON gateway of etcd 3.4 or later,
/// which is on by default, except in 3.4 with `--config-file`. A clone shares its connections.
///
/// A snapshot is one value, so it must fit in a request: 1.5 MiB, unless etcd's `--max-request-bytes` says otherwise.
///
/// ```no_run
/// use ringlab::{Placement, Snapshot};
/// use ringlab_service::{Error, Etcd};
///
/// # async fn grow() -> Result<(), Error> {
/// let etcd = Etcd::new("etcd://10.0.0.1:2379,10.0.0.2:2379/rings/cache")?;
/// etcd.update(|stored| {
///     let stored = stored.ok_or(Error::Empty("nothing is published".into()))?;
///     let mut placement = stored.build()?;
///     placement.insert("10.0.1.7:80")?;
///     Ok::<_, Error>(Snapshot::of(&placement, stored.epoch() + 1)?)
/// })
/// .await?;
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Etcd {
    gateway: Arc<Gateway>,
    key: String,
}

/// The key at one revision of the store.
#[derive(Debug)]
struct Stored {
    value: Option<Vec<u8>>,
    /// The revision of its last write; 0 if it does not exist.
    written: i64,
    revision: i64,
}

impl Stored {
    /// The gateway gives 64-bit numbers as text, and leaves out what is 0 or empty.
    fn of(pair: &Value, revision: &Value) -> Result<Self, Error> {
        let number = |value: &Value| {
            value.as_str().and_then(|text| text.parse().ok()).or(value.as_i64()).unwrap_or(0)
        };
        let value = pair
            .is_object()
            .then(|| BASE64_STANDARD.decode(pair["value"].as_str().unwrap_or_default()))
            .transpose();
        let value = value.map_err(|_| Error::Unavailable("etcd's answer is not Base64".into()))?;
        Ok(Self { value, written: number(&pair["mod_revision"]), revision: number(revision) })
    }
}

impl Etcd {
    /// Takes `etcd://HOST[:PORT][,HOST[:PORT]...]/KEY`, or `etcds://` for TLS. The port is 2379 unless
    /// given, and the key is all that follows the first slash. Nothing is connected yet.
    ///
    /// # Errors
    /// Refuses any other form, and one that holds a password.
    pub fn new(url: &str) -> Result<Self, Error> {
        Self::with_access(url, Access::default())
    }

    /// The same, with what etcdctl's variables say: `ETCDCTL_USER` (`name` or `name:password`), `ETCDCTL_PASSWORD`,
    /// and for `etcds://` the files `ETCDCTL_CACERT`, `ETCDCTL_CERT` and `ETCDCTL_KEY`.
    ///
    /// # Errors
    /// Refuses what [`Etcd::new`] does, a file that cannot be used, and half of a login or of an identity.
    pub fn from_env(url: &str) -> Result<Self, Error> {
        let variable = |name: &str| {
            std::env::var(format!("ETCDCTL_{name}")).ok().filter(|value| !value.is_empty())
        };
        let file = |name: &str| {
            let read = |path: String| {
                std::fs::read(&path).map_err(|error| {
                    Error::Invalid(format!("cannot read ETCDCTL_{name}, {path}: {error}"))
                })
            };
            variable(name).filter(|_| url.starts_with("etcds:")).map(read).transpose()
        };
        let identity = match (file("CERT")?, file("KEY")?) {
            (Some(certificate), Some(key)) => Some([certificate, key]),
            (None, None) => None,
            _ => {
                return Err(Error::Invalid(
                    "set both ETCDCTL_CERT and ETCDCTL_KEY, or neither".into(),
                ));
            }
        };
        let login =
            variable("USER").map(|user| match (variable("PASSWORD"), user.split_once(':')) {
                (Some(password), _) => Ok([user.clone(), password]),
                (None, Some((name, password))) => Ok([name.to_owned(), password.to_owned()]),
                (None, None) => {
                    Err(Error::Invalid("ETCDCTL_USER has no password; set ETCDCTL_PASSWORD".into()))
                }
            });
        let (authority, login) = (file("CACERT")?, login.transpose()?);
        Self::with_access(url, Access { authority, identity, login, ..Access::default() })
    }

    fn with_access(url: &str, access: Access) -> Result<Self, Error> {
        // The message leaves the text out, in case it holds a password.
        let form = |fault: &str| {
            Error::Invalid(format!(
                "etcd's address {fault}; write etcd://HOST:PORT[,HOST:PORT...]/KEY, or etcds:// for TLS"
            ))
        };
        let (scheme, rest) = url
            .split_once("://")
            .filter(|(scheme, _)| ["etcd", "etcds"].contains(scheme))
            .ok_or_else(|| form("has another scheme"))?;
        if rest.contains('@') {
            return Err(form("has an @, and must hold no user or password"));
        }
        let (members, key) = rest
            .split_once('/')
            .filter(|(_, key)| !key.is_empty())
            .ok_or_else(|| form("has no key"))?;
        let member = |text: &str| {
            let authority: hyper::http::uri::Authority = text.parse().ok()?;
            let port = if authority.host() == text { 2379 } else { authority.port_u16()? };
            (!authority.host().is_empty()).then(|| format!("{}:{port}", authority.host()))
        };
        let members: Option<_> = members.split(',').map(member).collect();
        let members = members.ok_or_else(|| form("has a member that is no host and port"))?;
        Ok(Self {
            gateway: Arc::new(Gateway::new(Access {
                members,
                is_tls: scheme == "etcds",
                ..access
            })?),
            key: key.to_owned(),
        })
    }

    fn changed(self, change: impl FnOnce(&mut Access)) -> Result<Self, Error> {
        let mut access = self.gateway.access.clone();
        change(&mut access);
        if !access.is_tls && (access.authority.is_some() || access.identity.is_some()) {
            return Err(Error::Invalid(format!("{self} has no TLS; write etcds://")));
        }
        Ok(Self { gateway: Arc::new(Gateway::new(access)?), ..self })
    }

    /// Logs in as this user, and again whenever etcd asks. It also works while authentication is off.
    ///
    /// # Errors
    /// Fails only if TLS can no longer be set up.
    pub fn with_password(
        self,
        user: impl Into<String>,
        password: impl Into<String>,
    ) -> Result<Self, Error> {
        self.changed(|access| access.login = Some([user.into(), password.into()]))
    }

    /// Trusts the authorities in this PEM, in place of the system's.
    ///
    /// # Errors
    /// Refuses what is no certificate, and an address without TLS.
    pub fn with_authority(self, pem: &[u8]) -> Result<Self, Error> {
        self.changed(|access| access.authority = Some(pem.to_vec()))
    }

    /// Shows this certificate, given with its key as PEM. The gateway takes no user from it, and with
    /// authentication on it refuses one that has a common name.
    ///
    /// # Errors
    /// Refuses what is no certificate or not its key, and an address without TLS.
    pub fn with_identity(self, certificate: &[u8], key: &[u8]) -> Result<Self, Error> {
        self.changed(|access| access.identity = Some([certificate.to_vec(), key.to_vec()]))
    }

    /// The latest snapshot, if the key exists.
    ///
    /// # Errors
    /// Fails if no member answers for ten seconds, if etcd refuses, or if the value is no snapshot.
    pub async fn read(&self) -> Result<Option<Snapshot>, Error> {
        self.snapshot(&with_retries(|| self.get(true, REQUEST_TIMEOUT)).await?)
    }

    /// Replaces the snapshot with the one that `next` makes of it, by compare-and-swap, and returns that.
    /// If another writer comes between, `next` is asked again, so no update is lost and none is made twice.
    /// Returning the stored snapshot writes nothing.
    ///
    /// # Errors
    /// Passes on those of `next` and of [`Etcd::read`], and refuses an epoch that is not higher, a snapshot
    /// that cannot serve, and other members while a migration is going on. Only after [`Error::Uncertain`] may the write have been made.
    pub async fn update<E: From<Error>>(
        &self,
        mut next: impl FnMut(Option<&Snapshot>) -> Result<Snapshot, E>,
    ) -> Result<Snapshot, E> {
        for conflicts in 0..MOST_CONFLICTS {
            let stored = with_retries(|| self.get(true, REQUEST_TIMEOUT)).await?;
            let current = self.snapshot(&stored)?;
            let snapshot = next(current.as_ref())?;
            if current.as_ref() == Some(&snapshot)
                || self.swap(&stored, &encode(&snapshot, current.as_ref())?).await?
            {
                return Ok(snapshot);
            }
            sleep(backoff::pause(Duration::from_millis(1), Duration::from_millis(100), conflicts))
                .await;
        }
        Err(Error::Unavailable(format!(
            "other writers of {self} came first {MOST_CONFLICTS} times"
        ))
        .into())
    }

    /// Whether the value was the next to be written after `stored`.
    ///
    /// A request that times out or loses its connection may still be carried out. Sending it again is
    /// safe, since only one of them can match; but a mismatch may then be our own doing, which the history tells.
    async fn swap(&self, stored: &Stored, value: &[u8]) -> Result<bool, Error> {
        let key = self.encoded_key();
        let request = json!({
            "compare": [{"key": key, "target": "MOD", "result": "EQUAL", "mod_revision": stored.written.to_string()}],
            "success": [{"request_put": {"key": key, "value": BASE64_STANDARD.encode(value)}}],
        });
        let mut attempts = 0;
        let answer = with_retries(|| {
            attempts += 1;
            self.gateway.call("kv/txn", &request, REQUEST_TIMEOUT)
        });
        let first_change = || async {
            let late = |_| Err(Error::Unavailable("etcd's watch gave nothing".into()));
            timeout(REQUEST_TIMEOUT, Changes::after(self, stored.revision).await?.next())
                .await
                .unwrap_or_else(late)
        };
        match (answer.await, attempts) {
            (Ok(answer), _) if answer["succeeded"] == true => Ok(true),
            (Ok(_), 1) => Ok(false),
            (Err(error @ (Error::Refused(_) | Error::Invalid(_))), 1) => Err(error),
            (Ok(_), _) => with_retries(first_change)
                .await
                .map(|change| change.value.as_deref() == Some(value))
                .map_err(|error| Error::Uncertain(error.to_string())),
            (Err(error), _) => Err(Error::Uncertain(error.to_string())),
        }
    }

    fn encoded_key(&self) -> String {
        BASE64_STANDARD.encode(&self.key)
    }

    /// A linearizable read, from one member.
    async fn get(&self, with_value: bool, time_limit: Duration) -> Result<Stored, Error> {
        let request = json!({"key": self.encoded_key(), "keys_only": !with_value});
        let answer = self.gateway.call("kv/range", &request, time_limit).await?;
        Stored::of(&answer["kvs"][0], &answer["header"]["revision"])
    }

    fn snapshot(&self, stored: &Stored) -> Result<Option<Snapshot>, Error> {
        let parsed = stored.value.as_deref().map(serde_json::from_slice).transpose();
        parsed.map_err(|error| {
            Error::Invalid(format!("{self} holds something that is no snapshot: {error}"))
        })
    }
}

/// The value for a snapshot, if every host would take it after `current`.
fn encode(snapshot: &Snapshot, current: Option<&Snapshot>) -> Result<Vec<u8>, Error> {
    match current {
        Some(current) => snapshot.ensure_follows(current)?,
        None if snapshot.epoch() == 0 => {
            return Err(ringlab::Error::StaleEpoch { offered: 0, current: 0 }.into());
        }
        None => {}
    }
    snapshot.previous().map(Snapshot::build).transpose()?;
    snapshot
        .build()?
        .index_of("")
        .ok_or_else(|| Error::Empty("the snapshot has no node that can serve".into()))?;
    serde_json::to_vec(snapshot).map_err(|error| Error::Invalid(error.to_string()))
}

/// Tries again for as long as etcd is only unavailable.
async fn with_retries<T, F: Future<Output = Result<T, Error>>>(
    mut attempt: impl FnMut() -> F,
) -> Result<T, Error> {
    let (deadline, mut failures) = (Instant::now() + RETRY_PERIOD, 0);
    loop {
        match attempt().await {
            Err(Error::Unavailable(_)) if Instant::now() < deadline => {
                let (first, most) = (Duration::from_millis(50), Duration::from_secs(1));
                sleep(backoff::pause(first, most, failures / 3)).await;
                failures += 1;
            }
            outcome => return outcome,
        }
    }
}

impl fmt::Display for Etcd {
    /// Its address, which holds no secret.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Access { members, is_tls, .. } = &self.gateway.access;
        write!(f, "etcd{}://{}/{}", if *is_tls { "s" } else { "" }, members.join(","), self.key)
    }
}

impl fmt::Debug for Etcd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Etcd({self})")
    }
}
