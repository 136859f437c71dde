//! The files of real systems. Each sets the scheme and its options as well as the nodes.
//!
//! A setting that changes placement and is not modelled is refused by name.

mod envoy;
mod haproxy;
mod nginx;
mod nodetool;
mod redis;
mod twemproxy;
mod yaml;

use anyhow::{anyhow, bail};

use super::Cluster;
use ringlab::Scheme;
use ringlab::text;

type Recognise = fn(&str) -> bool;
type Read = fn(&str, Option<&str>) -> anyhow::Result<Cluster>;

/// The reader for a text, if it is a system's.
pub(super) fn recognise(text: &str) -> Option<Read> {
    let readers: [(Recognise, Read); 6] = [
        (redis::recognise, redis::read),
        (nodetool::recognise, nodetool::read),
        (envoy::recognise, envoy::read),
        (nginx::recognise, nginx::read),
        (haproxy::recognise, haproxy::read),
        (twemproxy::recognise, twemproxy::read),
    ];
    readers.into_iter().find(|(recognise, _)| recognise(text)).map(|(_, read)| read)
}

/// Each line up to any `#`, trimmed.
fn code_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split('#').next().unwrap_or_default().trim())
}

fn cluster_of(scheme: &str, options: &[(&str, String)]) -> anyhow::Result<Cluster> {
    let mut scheme: Scheme = scheme.parse()?;
    options.iter().try_for_each(|(option, value)| scheme.set(option, value))?;
    Ok(Cluster { scheme: Some(scheme), ..Cluster::default() })
}

/// The pool that was asked for, or the only one. `kind` is the system's word for a pool.
fn choose<T>(
    mut pools: Vec<(String, T)>,
    asked: Option<&str>,
    kind: &str,
) -> anyhow::Result<(String, T)> {
    let names = || pools.iter().take(200).map(|(name, _)| name.as_str());
    let wanted = |at: &usize| asked.is_none_or(|asked| pools[*at].0 == asked);
    match ((0..pools.len()).filter(wanted).collect::<Vec<_>>().as_slice(), asked) {
        (&[only], _) => Ok(pools.swap_remove(only)),
        _ if pools.is_empty() => bail!("it has no {kind}; give the file that holds one"),
        ([], Some(asked)) => bail!("it has no {kind} {asked:?}; {}", text::suggest(asked, names())),
        (_, Some(asked)) => {
            bail!("more than one {kind} is called {asked:?}; copy one to its own file")
        }
        (_, None) => bail!(
            "it has more than one {kind}; choose with --pool from {}",
            names().collect::<Vec<_>>().join(", ")
        ),
    }
}

fn unmodelled(setting: impl std::fmt::Display, remedy: &str) -> anyhow::Error {
    anyhow!("`{setting}` changes where keys go, and is not modelled; {remedy}")
}

/// The remedy for a setting that works on top of the hash.
const REMOVE: &str = "take it out of a copy of the file to see placement without it";
