//! An nginx configuration, or one `upstream` block.

mod syntax;

use anyhow::{Context, bail, ensure};
use ringlab::Node;

use super::{REMOVE, choose, cluster_of, code_lines, unmodelled};
use crate::input::Cluster;
use crate::input::columns::whole;

const CONSISTENT: &str = "only `hash KEY consistent` is";

pub(super) fn recognise(text: &str) -> bool {
    let opens = |line: &str| {
        let first = line.split([' ', '\t', '{']).next().unwrap_or_default();
        ["upstream", "http", "stream", "events", "server"].contains(&first) && line.contains('{')
            || line == "{"
    };
    !text.trim_start().starts_with(['{', '[']) && text.contains(';') && code_lines(text).any(opens)
}

pub(super) fn read(text: &str, pool: Option<&str>) -> anyhow::Result<Cluster> {
    let upstreams = syntax::upstreams(text)?;
    ensure!(
        !upstreams.is_empty(),
        "it has no upstream block, and `include` is not followed; give the output of `nginx -T`"
    );
    let (name, directives) = choose(upstreams, pool, "upstream")?;
    let mut cluster = cluster_of("nginx", &[])?;
    for directive in &directives {
        let line = directive.line;
        take(&mut cluster, &directive.words, line).with_context(|| format!("line {line}"))?;
    }
    ensure!(
        directives.iter().any(|directive| directive.words[0] == "hash"),
        "upstream {name:?} is round robin, which gives a key no fixed server; add `hash KEY consistent`"
    );
    Ok(cluster)
}

fn take(cluster: &mut Cluster, words: &[String], line: usize) -> anyhow::Result<()> {
    match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["server", name, ref parameters @ ..] => server(cluster, name, parameters, line)?,
        ["hash", _, "consistent"] => {}
        ["hash", _] => return Err(unmodelled("hash", "without `consistent` it is another scheme")),
        ["server" | "hash", ..] => bail!("cannot read `{}`; is a ; missing?", words.join(" ")),
        [
            method @ ("ip_hash" | "least_conn" | "least_time" | "random" | "fair"
            | "consistent_hash"),
            ..,
        ] => {
            return Err(unmodelled(method, CONSISTENT));
        }
        [source @ ("include" | "state"), ..] => {
            return Err(unmodelled(source, "paste that file's servers into a copy of this one"));
        }
        [other, ..] if other.starts_with("sticky") || other.starts_with("balancer_by") => {
            return Err(unmodelled(other, REMOVE));
        }
        ["zone" | "ntlm" | "queue" | "resolver" | "resolver_timeout", ..] | [] => {}
        [other, ..] if other.starts_with("keepalive") || other.starts_with("check") => {}
        [other, ..] => bail!("`{other}` is unknown, so it may change where keys go; {REMOVE}"),
    }
    Ok(())
}

fn server(
    cluster: &mut Cluster,
    name: &str,
    parameters: &[&str],
    line: usize,
) -> anyhow::Result<()> {
    let mut node = Node::new(name);
    for parameter in parameters {
        match parameter.split_once('=').unwrap_or((parameter, "")) {
            ("weight", weight) => node = node.with_weight(whole::<u32>(weight, "weight")?),
            ("down", _) => node = node.with_down(true),
            ("backup" | "max_fails" | "fail_timeout" | "max_conns" | "resolve" | "route", _) => {}
            ("drain" | "service" | "slow_start", _) => return Err(unmodelled(parameter, REMOVE)),
            _ => bail!("{parameter:?} is not a parameter of `server`; is a ; missing?"),
        }
    }
    if parameters.contains(&"backup") {
        cluster.notes.push(format!("line {line}: {name:?} is a backup, which is not on the ring"));
        return Ok(());
    }
    cluster.push(node, line)
}
