//! twemproxy's YAML file. Its parser takes every scalar as text.

use anyhow::{Context, anyhow, ensure};
use ringlab::Node;

use super::{among, code_lines, scheme_of, unmodelled};
use crate::input::pools::{ListedPool, choose};
use crate::input::tree::{self, Tree, Value};
use crate::input::{Cluster, Failover, Hints, at_line, ensure_rendered};
use ringlab::nodes_file::columns::whole;

const HARMLESS: &str = "listen timeout backlog client_connections redis tcpkeepalive redis_auth redis_db \
    preconnect auto_eject_hosts server_connections server_retry_timeout server_failure_limit reuseport";

pub(super) fn recognise(text: &str) -> bool {
    code_lines(text).any(|line| line.starts_with("servers:"))
        // An inventory may have a group of that name.
        && code_lines(text).all(|line| line != "hosts:")
}

pub(super) fn read(text: &str, hints: Hints<'_>) -> anyhow::Result<Cluster> {
    let (parsed, mut cluster) = (tree::parse(text)?, Cluster::default());
    let entries = parsed.documents.iter().flat_map(Tree::entries);
    let pools = entries.filter(|(_, pool)| pool.get("servers").is_some());
    let pools = pools.map(|(name, content)| ListedPool {
        name: name.to_owned(),
        hashes: content.text_at("distribution") != Some("random"),
        content,
    });
    let pool = choose(pools.collect(), hints.pool, "twemproxy pool", &mut cluster.notes)?.content;
    if let Some(line) = parsed.beyond_blocks {
        cluster.note(
            line,
            "twemproxy does not start on anchors, tags, `---`, or [ and { outside quotes",
        );
    }

    let mut options = Vec::new();
    for (key, value) in pool.entries() {
        let option =
            setting(key, value, &mut cluster).map_err(|error| at_line(value.line, error))?;
        options.extend(option.map(|text| (key, text)));
    }
    cluster.scheme = scheme_of("twemproxy", &options)?;
    if pool.text_at("auto_eject_hosts") != Some("true") {
        cluster.failover = Failover::Never("this pool does not set `auto_eject_hosts: true`");
    }
    for entry in pool.list("servers")? {
        let node = entry.text().context("write a server as host:port:weight").and_then(server);
        node.and_then(|node| cluster.push(node, entry.line))
            .map_err(|error| at_line(entry.line, error))?;
    }
    Ok(cluster)
}

/// The value of the scheme's option of the same name, if the setting gives one.
fn setting(key: &str, value: &Tree, cluster: &mut Cluster) -> anyhow::Result<Option<String>> {
    let text = match &value.value {
        Value::Scalar(text, _) => text,
        // What `hash_tag: {}` was meant to say.
        Value::Map(entries) if entries.is_empty() => "{}",
        Value::List(items) if items.is_empty() => "[]",
        _ => "…",
    };
    match (key, text) {
        ("hash" | "hash_tag" | "distribution", "")
        | ("servers", _)
        | ("distribution", "ketama") => Ok(None),
        ("distribution", _) => Err(unmodelled(format!("distribution: {text}"), "only ketama is")),
        ("hash" | "hash_tag", _) => {
            let trial = scheme_of("twemproxy", &[(key, text.to_owned())])?.unwrap_or_default();
            trial.build(["trial"])?;
            if text == "crc32" {
                cluster.note(value.line, "twemproxy's crc32 keeps 15 bits, so nearly every key goes to one server; crc32a keeps all");
            }
            Ok(Some(text.to_owned()))
        }
        _ if among(HARMLESS, key) => Ok(None),
        _ => Err(anyhow!(
            "`{key}` is unknown, so twemproxy does not start on it, and a fork may route by it; {}",
            super::REMOVE
        )),
    }
}

/// `host:port:weight` or `/path:weight`, and perhaps a space and an alias.
fn server(entry: &str) -> anyhow::Result<Node> {
    let (first, alias) =
        entry.rsplit_once(' ').map_or((entry, None), |(first, alias)| (first, Some(alias)));
    let is_socket = entry.starts_with('/');
    let parts = first.trim_end().rsplit_once(':');
    let (address, weight) = parts
        .filter(|(address, _)| address.contains(':') || is_socket)
        .with_context(|| format!("write {entry:?} as host:port:weight"))?;
    ensure_rendered(alias.unwrap_or(address))?;
    let port = address.rsplit(':').next().unwrap_or_default();
    ensure!(is_socket || alias.is_some() || whole::<u16>(port, "port")? > 0, "port 0 is no port");
    let node = match alias {
        Some(alias) => Node::new(alias).with_address(address),
        // twemproxy's: the label runs on to where a port would end.
        None if is_socket => Node::new(format!("{address}:")),
        None => Node::new(address),
    };
    Ok(node.with_weight(whole::<u32>(weight, "weight")?))
}
