//! The addresses of a DNS name.

use std::collections::BTreeSet;
use std::net::SocketAddr;
use std::time::Duration;

use ringlab::Node;
use tokio::time::{sleep, timeout};

use crate::Error;

const REQUEST_TIMEOUT: Duration = Duration::from_secs(30);
const LEAST_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub(super) struct Name {
    name: String,
    interval: Duration,
    has_asked: bool,
}

impl Name {
    pub(super) fn new(name: String, interval: Duration) -> Self {
        Self { name, interval: interval.max(LEAST_INTERVAL), has_asked: false }
    }

    pub(super) async fn next(&mut self) -> Result<Vec<Node>, Error> {
        if std::mem::replace(&mut self.has_asked, true) {
            sleep(self.interval).await;
        }
        let name = &self.name;
        match timeout(REQUEST_TIMEOUT, tokio::net::lookup_host(name)).await {
            Ok(Ok(addresses)) => Ok(nodes(addresses)),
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

/// In one order, however a server has shuffled them.
fn nodes(addresses: impl Iterator<Item = SocketAddr>) -> Vec<Node> {
    let (v4, v6): (BTreeSet<_>, BTreeSet<_>) = addresses.partition(SocketAddr::is_ipv4);
    if v4.is_empty() { v6 } else { v4 }.into_iter().map(Node::from).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn answers_are_sorted_without_repeats_and_of_one_family() {
        let names = |answer: &str| {
            let nodes = super::nodes(answer.split(' ').map(|address| address.parse().unwrap()));
            nodes.iter().map(|node| node.name()).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(names("10.0.0.10:1 [::1]:1 10.0.0.2:1 10.0.0.10:1"), "10.0.0.2:1 10.0.0.10:1");
        assert_eq!(names("[::2]:1 [::1]:1"), "[::1]:1 [::2]:1");
    }
}
