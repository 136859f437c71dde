//! Requests to etcd's JSON gateway: members in turn, and tokens.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::{Request, Uri};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::{Client, connect::HttpConnector};
use hyper_util::rt::TokioExecutor;
use serde_json::{Value, json};
use tokio::time::timeout;

use super::fault::{Fault, code, in_full};
use super::tls::Access;
use crate::Error;

const TO_CONNECT: Duration = Duration::from_secs(1);

/// A snapshot's own limit, in Base64, and some more.
pub(super) const MOST_BYTES: usize = 96 << 20;

pub(super) struct Gateway {
    pub(super) access: Access,
    client: Client<HttpsConnector<HttpConnector>, Full<Bytes>>,
    /// Counts the members that have failed. The next is asked until it does too.
    turn: AtomicUsize,
    /// `None` before a login. It is empty if the login found authentication off.
    token: Mutex<Option<String>>,
}

impl Gateway {
    pub(super) fn new(access: Access) -> Result<Self, Error> {
        let config = super::tls::config(&access).map_err(|error| {
            Error::Invalid(format!("TLS cannot be set up: {}", in_full(&*error)))
        })?;
        let mut tcp = HttpConnector::new();
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        tcp.set_connect_timeout(Some(TO_CONNECT));
        let connector = HttpsConnectorBuilder::new().with_tls_config(config);
        let connector = connector.https_or_http().enable_http1().wrap_connector(tcp);
        let client = Client::builder(TokioExecutor::new()).build(connector);
        Ok(Self { access, client, turn: AtomicUsize::new(0), token: Mutex::default() })
    }

    /// Leaves the member that is being asked for the next.
    pub(super) fn move_on(&self) {
        self.turn.fetch_add(1, Relaxed);
    }

    /// One request, and its whole answer. If the member is unavailable, the next gets the next request.
    pub(super) async fn call(
        &self,
        path: &str,
        body: &Value,
        time_limit: Duration,
    ) -> Result<Value, Error> {
        let ask =
            |member| async move { whole(self.authorised(member, path, body).await?, member).await };
        self.in_turn(time_limit, ask).await
    }

    /// The same for an answer that goes on.
    pub(super) async fn stream(
        &self,
        path: &str,
        body: &Value,
        time_limit: Duration,
    ) -> Result<Incoming, Error> {
        self.in_turn(time_limit, |member| self.authorised(member, path, body)).await
    }

    /// Asks the member whose turn it is. One that is misconfigured has not seen the request, so the next is
    /// asked at once.
    async fn in_turn<'a, T, F: Future<Output = Result<T, Fault>>>(
        &'a self,
        time_limit: Duration,
        ask: impl Fn(&'a str) -> F,
    ) -> Result<T, Error> {
        let (members, first, mut faults) =
            (&self.access.members, self.turn.load(Relaxed), Vec::new());
        for turn in (0..members.len()).map(|step| first.wrapping_add(step)) {
            let member = &members[turn % members.len()];
            let late = |_| {
                Err(Fault::Unavailable(format!(
                    "etcd at {member} gave no answer in {time_limit:?}"
                )))
            };
            let move_on =
                || _ = self.turn.compare_exchange(turn, turn.wrapping_add(1), Relaxed, Relaxed);
            match timeout(time_limit, ask(member)).await.unwrap_or_else(late) {
                Ok(answer) => return Ok(answer),
                Err(Fault::Refused(_, words)) => return Err(Error::Refused(words)),
                Err(Fault::Unavailable(words)) => {
                    // After a restore from a backup, etcd waits for the Raft index in an old token, and so
                    // never answers a request that has one.
                    *self.token() = None;
                    move_on();
                    return Err(Error::Unavailable(words));
                }
                Err(Fault::Misconfigured(words)) => {
                    move_on();
                    faults.push(words);
                }
            }
        }
        faults.sort();
        Err(Error::Invalid(faults.join(". ")))
    }

    fn token(&self) -> MutexGuard<'_, Option<String>> {
        self.token.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A token expires, goes stale when any user or role changes, and is first needed when authentication is
    /// turned on. Each takes a new login.
    async fn authorised(&self, member: &str, path: &str, body: &Value) -> Result<Incoming, Fault> {
        const ABOUT_THE_USER: [u64; 3] =
            [code::INVALID_ARGUMENT, code::PERMISSION_DENIED, code::UNAUTHENTICATED];
        let Some([name, password]) = &self.access.login else {
            return self.post(member, path, body, "").await.map_err(|fault| match fault {
                // A write comes after a read, so it is refused for its own sake.
                Fault::Refused(code, words)
                    if ABOUT_THE_USER.contains(&code) && path != "kv/txn" =>
                {
                    Fault::Refused(code, format!("{words}; it needs a user and a password"))
                }
                other => other,
            });
        };
        let known = self.token().clone();
        if let Some(token) = known {
            match self.post(member, path, body, &token).await {
                Err(Fault::Refused(code, _)) if ABOUT_THE_USER.contains(&code) => {}
                outcome => return outcome,
            }
        }
        let login = json!({"name": name, "password": password});
        let token = match self.post(member, "auth/authenticate", &login, "").await {
            Err(Fault::Refused(code::FAILED_PRECONDITION, _)) => String::new(),
            answer => {
                whole(answer?, member).await?["token"].as_str().unwrap_or_default().to_owned()
            }
        };
        *self.token() = Some(token.clone());
        self.post(member, path, body, &token).await
    }

    async fn post(
        &self,
        member: &str,
        path: &str,
        body: &Value,
        token: &str,
    ) -> Result<Incoming, Fault> {
        let scheme = if self.access.is_tls { "https" } else { "http" };
        let path = format!("/v3/{path}");
        let uri = Uri::builder().scheme(scheme).authority(member).path_and_query(path).build();
        // Without this header, a member that is cut off from its leader keeps a watch open and silent.
        let request = uri.and_then(|uri| {
            let request = Request::post(uri).header("grpc-metadata-hasleader", "true");
            Some(token)
                .filter(|token| !token.is_empty())
                .into_iter()
                .fold(request, |request, token| request.header("authorization", token))
                .body(Full::from(body.to_string()))
        });
        let request = request.map_err(|error| {
            Fault::Misconfigured(format!("no request can be made of {member}: {error}"))
        })?;
        let response = self.client.request(request).await;
        let response = response.map_err(|error| Fault::of_connection(member, &error))?;
        let status = response.status();
        if status.is_success() {
            return Ok(response.into_body());
        }
        let body = Limited::new(response.into_body(), 1 << 16).collect().await;
        let bytes = body.map(|body| body.to_bytes()).unwrap_or_default();
        Err(Fault::of_response(member, self.access.is_tls, status, &bytes))
    }
}

async fn whole(body: Incoming, member: &str) -> Result<Value, Fault> {
    let body = Limited::new(body, MOST_BYTES).collect().await;
    let bytes = body.map_err(|error| Fault::of_connection(member, &*error))?.to_bytes();
    let answer =
        serde_json::from_slice::<Value>(&bytes).ok().filter(|answer| answer["header"].is_object());
    answer.ok_or_else(|| {
        Fault::Unavailable(format!("{member} does not answer as etcd's JSON gateway does"))
    })
}
