//! One watch of a key: a stream of JSON lines.

use std::collections::VecDeque;

use http_body_util::BodyExt;
use hyper::body::Incoming;
use serde_json::{Value, json};

use super::fault::in_full;
use super::gateway::MOST_BYTES;
use super::{Etcd, REQUEST_TIMEOUT, Stored};
use crate::Error;

#[derive(Debug)]
pub(super) struct Changes {
    body: Incoming,
    /// The start of a line.
    partial: Vec<u8>,
    pub(super) ready: VecDeque<Stored>,
}

impl Changes {
    /// Every change after a revision.
    pub(super) async fn after(etcd: &Etcd, revision: i64) -> Result<Self, Error> {
        let request = json!({"create_request": {"key": etcd.encoded_key(), "start_revision": revision.saturating_add(1).to_string()}});
        Ok(Self {
            body: etcd.gateway.stream("watch", &request, REQUEST_TIMEOUT).await?,
            partial: Vec::new(),
            ready: VecDeque::new(),
        })
    }

    /// The next change. Dropping this future loses nothing.
    pub(super) async fn next(&mut self) -> Result<Stored, Error> {
        let ended = |why: &str| Error::Unavailable(format!("etcd's watch has ended: {why}"));
        loop {
            if let Some(stored) = self.ready.pop_front() {
                return Ok(stored);
            }
            let frame = self.body.frame().await.ok_or_else(|| ended("it was closed"))?;
            let frame = frame.map_err(|error| ended(&in_full(&error)))?;
            for piece in frame
                .data_ref()
                .into_iter()
                .flat_map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n'))
            {
                self.partial.extend_from_slice(piece);
                if self.partial.len() > MOST_BYTES {
                    return Err(ended("a message is too long"));
                } else if !piece.ends_with(b"\n") {
                    continue;
                }
                let message: Value = serde_json::from_slice(&std::mem::take(&mut self.partial))
                    .map_err(|_| ended("a message is not JSON"))?;
                let result = &message["result"];
                if !result.is_object() || result["canceled"] == true {
                    let compacted =
                        result.get("compact_revision").map(|_| "its revision is compacted");
                    let reason =
                        message["error"]["message"].as_str().or(result["cancel_reason"].as_str());
                    return Err(ended(reason.or(compacted).unwrap_or("it was cancelled")));
                }
                for event in result["events"].as_array().into_iter().flatten() {
                    let stored = Stored::of(&event["kv"], &event["kv"]["mod_revision"])?;
                    self.ready.push_back(if event["type"] == "DELETE" {
                        Stored { value: None, written: 0, ..stored }
                    } else {
                        stored
                    });
                }
            }
        }
    }
}
