//! The addresses of a DNS name.

use std::time::Duration;

use ringlab::Node;
use tokio::time::{sleep, timeout};

use super::answers::{Answers, Doubt};
use crate::Error;

const REQUEST_TIMEOUT: Duration = Duration::from_secs(30);
const LEAST_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub(super) struct Name {
    name: String,
    interval: Duration,
    has_asked: bool,
    answers: Answers,
}

impl Name {
    pub(super) fn new(name: String, interval: Duration) -> Self {
        let interval = interval.max(LEAST_INTERVAL);
        Self { name, interval, has_asked: false, answers: Answers::new(interval) }
    }

    pub(super) async fn next(&mut self) -> Result<Vec<Node>, Error> {
        if std::mem::replace(&mut self.has_asked, true) {
            sleep(self.interval).await;
        }
        let name = &self.name;
        match timeout(REQUEST_TIMEOUT, tokio::net::lookup_host(name)).await {
            Ok(Ok(addresses)) => {
                let before = self.answers.members();
                let (doubt, members) = (self.answers.take(addresses), self.answers.members());
                match doubt.filter(|_| members == before) {
                    None => Ok(members.into_iter().map(Node::from).collect()),
                    Some(Doubt::OtherFamily) => Err(Error::Unavailable(format!(
                        "{name} has no IPv4 address for now, so the last ones stay; a new source would take its IPv6 ones"
                    ))),
                    Some(Doubt::Incomplete) => Err(Error::Unavailable(format!(
                        "the answers for {name} leave out members, which stay until it is clear that they have gone"
                    ))),
                }
            }
            Ok(Err(error)) if error.kind() == std::io::ErrorKind::InvalidInput => {
                Err(Error::Invalid(format!("write {name:?} as host:port")))
            }
            Ok(Err(error)) => Err(Error::Unavailable(format!("cannot resolve {name}: {error}"))),
            Err(_) => Err(Error::Unavailable(format!(
                "cannot resolve {name}: no answer in {REQUEST_TIMEOUT:?}"
            ))),
        }
    }
}
