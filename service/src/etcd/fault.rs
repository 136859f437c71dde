//! What a failed request to one member means.

use hyper::StatusCode;
use hyper_util::client::legacy;
use serde_json::Value;

use super::tls;

/// The gRPC status codes that etcd's refusals have.
pub(super) mod code {
    pub(in crate::etcd) const INVALID_ARGUMENT: u64 = 3;
    pub(in crate::etcd) const PERMISSION_DENIED: u64 = 7;
    pub(in crate::etcd) const RESOURCE_EXHAUSTED: u64 = 8;
    pub(in crate::etcd) const FAILED_PRECONDITION: u64 = 9;
    pub(in crate::etcd) const UNAUTHENTICATED: u64 = 16;
    /// Cancelled, unknown, deadline exceeded, aborted, internal and unavailable.
    pub(super) const PASSING: [u64; 6] = [1, 2, 4, 10, 13, 14];
}

/// Each holds its message.
pub(super) enum Fault {
    /// The member is away for now. It may have carried the request out.
    Unavailable(String),
    /// This address does not lead to etcd's gateway, as it is set up. Another member may do.
    Misconfigured(String),
    /// etcd refuses with this code, and every member would.
    Refused(u64, String),
}

/// An error with all of its causes, which is where hyper and rustls name the real one.
pub(super) fn in_full(error: &dyn std::error::Error) -> String {
    let causes = std::iter::successors(Some(error), |error| error.source());
    causes.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

impl Fault {
    pub(super) fn of_connection(member: &str, error: &(dyn std::error::Error + 'static)) -> Self {
        const HTTP_PORT: &str = "if etcd has --listen-client-http-urls, this port speaks only gRPC, so give the port of that flag";
        let words = in_full(error);
        let mut causes = std::iter::successors(Some(error), |error| error.source());
        let is_not_http =
            causes.any(|cause| cause.downcast_ref().is_some_and(hyper::Error::is_parse));
        let was_connected =
            error.downcast_ref::<legacy::Error>().is_some_and(|error| !error.is_connect());
        match tls::remedy(error) {
            Some(remedy) => {
                Self::Misconfigured(format!("TLS to etcd at {member} fails: {words}; {remedy}"))
            }
            None if is_not_http => Self::Misconfigured(format!(
                "etcd at {member} does not answer in HTTP/1.1; {HTTP_PORT}"
            )),
            // A gRPC server may also just close the connection, as a member that stops does.
            None if was_connected => {
                Self::Unavailable(format!("etcd at {member} gave no answer: {words}; {HTTP_PORT}"))
            }
            None => Self::Unavailable(format!("etcd at {member} cannot be reached: {words}")),
        }
    }

    /// Judges a response that is no success by its codes. Its text only chooses the advice.
    pub(super) fn of_response(member: &str, is_tls: bool, status: StatusCode, body: &[u8]) -> Self {
        let answer: Value = serde_json::from_slice(body).unwrap_or_default();
        // A watch's error stands one level down, and has another name for its code.
        let answer = if answer["error"].is_object() { &answer["error"] } else { &answer };
        let Some(code) = answer["code"].as_u64().or(answer["grpc_code"].as_u64()) else {
            let text: String = String::from_utf8_lossy(body).trim().chars().take(200).collect();
            let words = format!("etcd at {member} says: {status} {text}");
            return match status.as_u16() {
                408 | 429 | 500.. => Self::Unavailable(words),
                404 => Self::Misconfigured(format!(
                    "{words}; it has no JSON gateway, which etcd 3.4 with --config-file starts only for \
                     `enable-grpc-gateway: true`"
                )),
                _ => Self::Misconfigured(words),
            };
        };
        let words = answer["message"].as_str().unwrap_or_default();
        // etcd gives one code to a busy member, to a full one and to a large request.
        let is_busy = code == code::RESOURCE_EXHAUSTED && words == "etcdserver: too many requests";
        if is_busy || code::PASSING.contains(&code) {
            // The gateway is itself a client of its member, and shows the member's certificate.
            let advice = match is_tls && !words.starts_with("etcdserver:") {
                true => {
                    "; if this lasts, check that the member's own certificate allows clientAuth as well as serverAuth"
                }
                false => "",
            };
            Self::Unavailable(format!("etcd at {member} says: {words}{advice}"))
        } else if words.contains("large") {
            let advice =
                "a request may have 1.5 MiB, unless etcd's --max-request-bytes allows more";
            Self::Refused(code, format!("{words}; {advice}"))
        } else {
            Self::Refused(code, words.to_owned())
        }
    }
}
