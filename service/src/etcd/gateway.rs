//! Requests to etcd's JSON gateway: members in turn, TLS, tokens and what each error means.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::{Request, Uri};
use hyper_rustls::{ConfigBuilderExt, HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::{Client, connect::HttpConnector};
use hyper_util::rt::TokioExecutor;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ClientConfig, RootCertStore};
use serde_json::{Value, json};
use tokio::time::timeout;

use crate::Error;

const TO_CONNECT: Duration = Duration::from_secs(1);

/// A snapshot's own limit, in Base64, and some more.
pub(super) const MOST_BYTES: usize = 96 << 20;

/// How to reach a cluster.
#[derive(Clone, Default)]
pub(super) struct Access {
    /// Each as `host:port`.
    pub(super) members: Vec<String>,
    pub(super) is_tls: bool,
    /// PEM. The system's authorities count if there is none.
    pub(super) authority: Option<Vec<u8>>,
    /// A certificate and its key, as PEM.
    pub(super) identity: Option<[Vec<u8>; 2]>,
    pub(super) login: Option<[String; 2]>,
}

pub(super) struct Gateway {
    pub(super) access: Access,
    client: Client<HttpsConnector<HttpConnector>, Full<Bytes>>,
    /// Counts the members that have failed. The next is asked until it does too.
    turn: AtomicUsize,
    token: Mutex<Option<String>>,
}

/// An error with all of its causes, which is where hyper and rustls name the real one.
pub(super) fn in_full(error: &dyn std::error::Error) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

fn tls(access: &Access) -> Result<ClientConfig, Box<dyn std::error::Error>> {
    let certificates =
        |pem: &[u8]| -> Result<Vec<CertificateDer<'static>>, Box<dyn std::error::Error>> {
            let found = CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>()?;
            if found.is_empty() {
                Err("there is no certificate in the PEM".into())
            } else {
                Ok(found)
            }
        };
    // The program's own choice, if it has made one. Otherwise ring, which builds in a fraction of the others' time.
    #[allow(
        deprecated,
        reason = "ring lacks post-quantum key exchange, which the program can install"
    )]
    let ring = || Arc::new(rustls::crypto::ring::default_provider());
    let provider = rustls::crypto::CryptoProvider::get_default().cloned().unwrap_or_else(ring);
    let (builder, mut roots) = (
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?,
        RootCertStore::empty(),
    );
    let builder = match &access.authority {
        Some(pem) => {
            certificates(pem)?.into_iter().try_for_each(|certificate| roots.add(certificate))?;
            builder.with_root_certificates(roots)
        }
        None if access.is_tls => builder.with_native_roots()?,
        None => builder.with_root_certificates(roots),
    };
    Ok(match &access.identity {
        Some([certificate, key]) => builder.with_client_auth_cert(
            certificates(certificate)?,
            PrivateKeyDer::from_pem_slice(key)?,
        )?,
        None => builder.with_no_client_auth(),
    })
}

impl Gateway {
    pub(super) fn new(access: Access) -> Result<Self, Error> {
        let config = tls(&access).map_err(|error| {
            Error::Invalid(format!("TLS cannot be set up: {}", in_full(&*error)))
        })?;
        let mut tcp = HttpConnector::new();
        tcp.enforce_http(false);
        tcp.set_nodelay(true);
        tcp.set_connect_timeout(Some(TO_CONNECT));
        let connector = HttpsConnectorBuilder::new()
            .with_tls_config(config)
            .https_or_http()
            .enable_http1()
            .wrap_connector(tcp);
        let client = Client::builder(TokioExecutor::new()).build(connector);
        Ok(Self { access, client, turn: AtomicUsize::new(0), token: Mutex::default() })
    }

    /// Leaves the member that is being asked for the next.
    pub(super) fn move_on(&self) {
        self.turn.fetch_add(1, Relaxed);
    }

    /// One request to one member, and its whole answer. If that member is unavailable, the next gets the next request.
    pub(super) async fn call(
        &self,
        path: &str,
        body: &Value,
        time_limit: Duration,
    ) -> Result<Value, Error> {
        self.within(time_limit, async |member| {
            whole(self.authorised(member, path, body).await?, member).await
        })
        .await
    }

    /// The same for an answer that goes on.
    pub(super) async fn stream(
        &self,
        path: &str,
        body: &Value,
        time_limit: Duration,
    ) -> Result<Incoming, Error> {
        self.within(time_limit, async |member| self.authorised(member, path, body).await).await
    }

    async fn within<T>(
        &self,
        time_limit: Duration,
        ask: impl AsyncFnOnce(&str) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let turn = self.turn.load(Relaxed);
        let member = &self.access.members[turn % self.access.members.len()];
        let late = |_| {
            Err(Error::Unavailable(format!("etcd at {member} gave no answer in {time_limit:?}")))
        };
        let outcome = timeout(time_limit, ask(member)).await.unwrap_or_else(late);
        if let Err(Error::Unavailable(_)) = outcome {
            _ = self.turn.compare_exchange(turn, turn.wrapping_add(1), Relaxed, Relaxed);
        }
        outcome
    }

    /// A token expires, and goes stale when any user or role changes; either takes a new login.
    async fn authorised(&self, member: &str, path: &str, body: &Value) -> Result<Incoming, Error> {
        let Some([name, password]) = &self.access.login else {
            return self.post(member, path, body, None).await;
        };
        let known = self.token.lock().unwrap_or_else(PoisonError::into_inner).clone();
        if let Some(token) = known {
            match self.post(member, path, body, Some(&token)).await {
                Err(Error::Refused(words))
                    if ["auth token", "auth store", "user name is empty"]
                        .iter()
                        .any(|stale| words.contains(stale)) => {}
                outcome => return outcome,
            }
        }
        let login = json!({"name": name, "password": password});
        let answer =
            whole(self.post(member, "auth/authenticate", &login, None).await?, member).await?;
        let token = answer["token"].as_str().unwrap_or_default();
        *self.token.lock().unwrap_or_else(PoisonError::into_inner) = Some(token.to_owned());
        self.post(member, path, body, Some(token)).await
    }

    async fn post(
        &self,
        member: &str,
        path: &str,
        body: &Value,
        token: Option<&str>,
    ) -> Result<Incoming, Error> {
        let scheme = if self.access.is_tls { "https" } else { "http" };
        let uri = Uri::builder()
            .scheme(scheme)
            .authority(member)
            .path_and_query(format!("/v3/{path}"))
            .build();
        // Without this header, a member that is cut off from its leader keeps a watch open and silent.
        let request = uri.and_then(|uri| {
            let request = Request::post(uri).header("grpc-metadata-hasleader", "true");
            token
                .into_iter()
                .fold(request, |request, token| request.header("authorization", token))
                .body(Full::from(body.to_string()))
        });
        let request = request.map_err(|error| {
            Error::Invalid(format!("no request can be made of {member}: {error}"))
        })?;
        let response =
            self.client.request(request).await.map_err(|error| unreachable(member, &error))?;
        let status = response.status();
        if status.is_success() {
            return Ok(response.into_body());
        }
        let bytes = Limited::new(response.into_body(), 1 << 16)
            .collect()
            .await
            .map(|body| body.to_bytes())
            .unwrap_or_default();
        let answer: Value = serde_json::from_slice(&bytes).unwrap_or_default();
        // A watch's error stands one level down.
        let answer = if answer["error"].is_object() { &answer["error"] } else { &answer };
        let plain = || {
            format!(
                "{status} {}",
                String::from_utf8_lossy(&bytes).trim().chars().take(200).collect::<String>()
            )
        };
        let words = answer["message"].as_str().map_or_else(plain, str::to_owned);
        // The gateway gives gRPC's "unavailable", "deadline exceeded" and "unknown" these statuses.
        let is_passing = status.is_server_error()
            || status.as_u16() == 408
            || words.contains("too many requests");
        Err(match is_passing && !words.contains("auth") {
            true => Error::Unavailable(format!("etcd at {member} says: {words}")),
            false if words.contains("too large") || words.contains("larger than max") => {
                Error::Refused(format!(
                    "{words}; a request may have 1.5 MiB, unless etcd's --max-request-bytes allows more"
                ))
            }
            false
                if token.is_none()
                    && ["user name is empty", "permission denied"]
                        .iter()
                        .any(|sign| words.contains(sign)) =>
            {
                Error::Refused(format!("{words}; it needs a user and a password"))
            }
            false => Error::Refused(words),
        })
    }
}

/// A certificate that is not trusted will not be on the next try either.
fn unreachable(member: &str, error: &dyn std::error::Error) -> Error {
    let words = in_full(error);
    match words.contains("certificate") || words.contains("Certificate") {
        true => Error::Invalid(format!("TLS to etcd at {member} fails: {words}")),
        false => Error::Unavailable(format!("etcd at {member} cannot be reached: {words}")),
    }
}

async fn whole(body: Incoming, member: &str) -> Result<Value, Error> {
    let bytes = Limited::new(body, MOST_BYTES)
        .collect()
        .await
        .map_err(|error| unreachable(member, &*error))?
        .to_bytes();
    let answer =
        serde_json::from_slice::<Value>(&bytes).ok().filter(|answer| answer["header"].is_object());
    answer.ok_or_else(|| {
        Error::Unavailable(format!("{member} does not answer as etcd's JSON gateway does"))
    })
}
