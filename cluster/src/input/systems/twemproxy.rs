//! twemproxy's YAML file.

use anyhow::{Context, bail, ensure};
use ringlab::Node;
use serde_json::Value;

use super::yaml::{self, Lines};
use super::{choose, cluster_of, code_lines, unmodelled};
use crate::input::columns::whole;
use crate::input::{Cluster, at_line};

pub(super) fn recognise(text: &str) -> bool {
    code_lines(text).any(|line| line.starts_with("servers:"))
}

pub(super) fn read(text: &str, pool: Option<&str>) -> anyhow::Result<Cluster> {
    let Value::Object(root) = yaml::parse(text)? else { bail!("it is not a map of pools") };
    let pools = root.into_iter().filter(|(_, pool)| pool.get("servers").is_some());
    let (name, pool) = choose(pools.collect(), pool, "twemproxy pool")?;
    let lines = || {
        let mut lines = Lines::new(text);
        lines.find(&format!("{name}:"));
        lines
    };

    let setting = |key: &str| pool.get(key).filter(|value| !value.is_null()).map(yaml::scalar);
    for (key, known) in [("distribution", &["ketama"][..]), ("hash", &["fnv1a_64", "md5"])] {
        if let Some(value) = setting(key).filter(|value| !known.contains(&value.as_str())) {
            let error = unmodelled(
                format!("{key}: {value}"),
                &format!("only {} can be", known.join(" or ")),
            );
            return Err(at_line(lines().find(&format!("{key}:")), error));
        }
    }
    let options = ["hash", "hash_tag"].into_iter().filter_map(|key| Some((key, setting(key)?)));
    let mut cluster = cluster_of("twemproxy", &options.collect::<Vec<_>>())?;
    let mut lines = lines();
    lines.find("servers:");
    for entry in pool["servers"].as_array().context("`servers` is not a list; start each with -")? {
        let entry = yaml::scalar(entry);
        let line = lines.find(&entry);
        server(&entry)
            .and_then(|node| cluster.push(node, line))
            .map_err(|error| at_line(line, error))?;
    }
    Ok(cluster)
}

/// `host:port:weight`, and perhaps a space and an alias.
fn server(entry: &str) -> anyhow::Result<Node> {
    let (first, alias) =
        entry.rsplit_once(' ').map_or((entry, None), |(first, alias)| (first, Some(alias)));
    let parts = first.trim_end().rsplit_once(':');
    let (address, weight) = parts
        .filter(|(address, _)| address.contains(':') || address.starts_with('/'))
        .with_context(|| format!("write {entry:?} as host:port:weight"))?;
    ensure!(
        alias.is_some() || !address.starts_with('/'),
        "a Unix socket without an alias is not modelled; only one with an alias is"
    );
    let node =
        alias.map_or_else(|| Node::new(address), |alias| Node::new(alias).with_address(address));
    Ok(node.with_weight(whole::<u32>(weight, "weight")?))
}
