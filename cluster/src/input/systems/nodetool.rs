//! The output of Cassandra's `nodetool ring`.

use std::collections::BTreeMap;

use anyhow::{Context, bail, ensure};
use ringlab::Node;

use super::{cluster_of, code_lines, unmodelled};
use crate::input::Cluster;

pub(super) fn recognise(text: &str) -> bool {
    let mut lines = code_lines(text);
    lines.any(|line| line.starts_with("Datacenter:")) && lines.any(|line| line.contains("Address"))
}

pub(super) fn read(text: &str, _pool: Option<&str>) -> anyhow::Result<Cluster> {
    ensure!(
        !text.contains("Status=Up/Down"),
        "it is from `nodetool status`, which has no tokens; give the output of `nodetool ring`"
    );
    // By address: the first line, the node, and its tokens.
    let mut nodes: BTreeMap<&str, (usize, Node, Vec<i64>)> = BTreeMap::new();
    let (mut centre, mut centres) = ("", 0);
    for (line, number) in text.lines().zip(1..) {
        if let Some(name) = line.trim().strip_prefix("Datacenter:") {
            (centre, centres) = (name.trim(), centres + 1);
        }
        let words: Vec<&str> = line.split_whitespace().collect();
        let Some(status) = words.iter().position(|word| ["Up", "Down", "?"].contains(word)) else {
            continue;
        };
        let mut take = || {
            let ([address, rack @ ..], [status, state, _, .., token]) = words.split_at(status)
            else {
                bail!("this row is cut short");
            };
            ensure!(
                *state == "Normal",
                unmodelled(state, "take the ring when every node is Normal")
            );
            let token = token.parse().ok().with_context(|| {
                format!("token {token:?} is not Murmur3Partitioner's, the only one modelled")
            })?;
            let node = || Node::new(address).with_region(centre).with_zone(rack.join(" "));
            let fresh = || (number, node().with_down(*status == "Down"), Vec::new());
            nodes.entry(address).or_insert_with(fresh).2.push(token);
            Ok(())
        };
        take().with_context(|| format!("line {number}"))?;
    }
    let mut cluster = cluster_of("cassandra", &[])?;
    for (line, node, tokens) in nodes.into_values() {
        cluster.push(node.with_tokens(tokens), line)?;
    }
    if centres > 1 {
        let note = "a ring does not tell its keyspace's strategy: that is SimpleStrategy unless \
            --scheme gives each data centre a factor, as in cassandra:rf=eu:3+us:3";
        cluster.notes.push(note.to_owned());
    }
    Ok(cluster)
}
