//! A cluster's hosts, and the text that each is hashed by.

use std::net::{IpAddr, SocketAddr};

use anyhow::{Context, anyhow, bail, ensure};
use ringlab::Node;

use super::balancer::Balancer;
use super::fields;
use super::scalars::{self, Scalar};
use crate::input::systems::{REMOVE, unmodelled};
use crate::input::tree::{Style, Tree, Value};
use crate::input::{Cluster, Hints, at_line, ensure_rendered, resolve};

const HEALTH: &str = "UNKNOWN HEALTHY UNHEALTHY DRAINING TIMEOUT DEGRADED";

pub(super) struct Host {
    pub(super) node: Node,
    pub(super) line: usize,
    pub(super) priority: u32,
    /// The line of that, or else of its group.
    pub(super) priority_line: usize,
}

/// What the hosts of one cluster share.
pub(super) struct Reader<'a> {
    pub(super) balancer: &'a Balancer<'a>,
    /// The cluster's `type`.
    pub(super) kind: &'a str,
    pub(super) hints: Hints<'a>,
}

impl Reader<'_> {
    pub(super) fn read(
        &self,
        assignment: &Tree,
        cluster: &mut Cluster,
    ) -> anyhow::Result<Vec<Host>> {
        fields::note_unknown(assignment, fields::ASSIGNMENT, cluster);
        let (groups, mut hosts) = (assignment.list("endpoints")?, Vec::new());
        if let Some(line) = self.balancer.weighs_localities {
            let is_moot = matches!(groups, [only] if only.get("load_balancing_weight").is_some());
            ensure!(is_moot, at_line(line, unmodelled("locality_weighted_lb_config", REMOVE)));
        }
        for group in groups {
            for path in ["load_balancer_endpoints", "leds_cluster_locality_config"] {
                group.get(path).map_or(Ok(()), |found| {
                    Err(at_line(
                        found.line,
                        unmodelled(path, "list the hosts under `lb_endpoints`"),
                    ))
                })?;
            }
            fields::note_unknown(group, fields::GROUP, cluster);
            let priority = scalars::whole(group, "priority")?.unwrap_or(0);
            let priority_line = group.get("priority").unwrap_or(group).line;
            for entry in group.list("lb_endpoints")? {
                let line =
                    entry.get("endpoint/address/socket_address/address").unwrap_or(entry).line;
                for node in self.nodes(entry, line, cluster)? {
                    let node =
                        group.text_at("locality/zone").into_iter().fold(node, Node::with_zone);
                    let node =
                        group.text_at("locality/region").into_iter().fold(node, Node::with_region);
                    hosts.push(Host { node, line, priority, priority_line });
                }
            }
        }
        Ok(hosts)
    }

    /// One for each address of an entry.
    fn nodes(&self, entry: &Tree, line: usize, cluster: &mut Cluster) -> anyhow::Result<Vec<Node>> {
        fields::note_unknown(entry, fields::HOST, cluster);
        let is_down = match scalars::choice(entry, "health_status", HEALTH)? {
            "UNKNOWN" | "HEALTHY" => false,
            "UNHEALTHY" | "TIMEOUT" => true,
            other => {
                return Err(at_line(line, unmodelled(format!("health_status: {other}"), REMOVE)));
            }
        };
        let weight = scalars::whole::<u32>(entry, "load_balancing_weight")?.unwrap_or(1);
        let port = scalars::whole(entry, "endpoint/address/socket_address/port_value")?;
        let nodes = self.named(entry, port, line, cluster).map_err(|error| at_line(line, error))?;
        Ok(nodes.into_iter().map(|node| node.with_down(is_down).with_weight(weight)).collect())
    }

    fn named(
        &self,
        entry: &Tree,
        port: Option<u16>,
        line: usize,
        cluster: &mut Cluster,
    ) -> anyhow::Result<Vec<Node>> {
        let host = entry.text_at("endpoint/address/socket_address/address");
        let pipe = entry.text_at("endpoint/address/pipe/path");
        let label = self.label(entry, host, cluster)?;
        let host = match (host, pipe) {
            (Some(host), _) => host,
            (None, Some(path)) => {
                return Ok(vec![
                    label.map_or(Node::new(path), |label| Node::new(label).with_address(path)),
                ]);
            }
            (None, None) => bail!("this endpoint has neither a `socket_address` nor a `pipe`"),
        };
        let port = port.context("this address has no `port_value`")?;
        let literal = host.parse::<IpAddr>().ok();
        let given =
            if literal.is_some() { literal.as_slice() } else { self.hints.addresses(host, port) };
        let given =
            &given[..given.len().min(if self.kind == "LOGICAL_DNS" { 1 } else { usize::MAX })];
        let addresses: Vec<String> =
            given.iter().map(|&ip| SocketAddr::new(ip, port).to_string()).collect();
        match (label, &addresses[..]) {
            (None, []) => {
                ensure_rendered(host)?;
                bail!(
                    "Envoy hashes the addresses that {host:?} resolves to; {}",
                    resolve::remedy(host, port)
                )
            }
            (None, _) => Ok(addresses.iter().map(Node::new).collect()),
            (Some(label), []) => {
                cluster.note(line, format!("{host:?} is taken to have one address"));
                Ok(vec![Node::new(label).with_address(format!("{host}:{port}"))])
            }
            (Some(label), [address]) => {
                cluster.machines.insert(label.clone(), address.clone());
                Ok(vec![Node::new(label).with_address(format!("{host}:{port}"))])
            }
            (Some(label), _) => bail!(
                "every address of {host:?} is hashed as {label:?}, so which of them gets a key cannot be known"
            ),
        }
    }

    /// What a host is hashed by in place of its address, if anything.
    fn label(
        &self,
        entry: &Tree,
        host: Option<&str>,
        cluster: &mut Cluster,
    ) -> anyhow::Result<Option<String>> {
        // Metadata is no message, so its keys have one spelling.
        let metadata =
            entry.get("metadata/filter_metadata/envoy.lb").into_iter().flat_map(Tree::entries);
        if let Some((_, key)) = metadata.into_iter().find(|(name, _)| *name == "hash_key") {
            match scalars::typed(key) {
                Some(Scalar::Text(text)) if !text.is_empty() => {
                    if matches!(key.value, Value::Scalar(_, Style::Plain))
                        && text.parse::<f64>().is_ok_and(f64::is_finite)
                    {
                        cluster.note(key.line, format!("Envoy 1.40 takes this `hash_key` for the text {text:?}, and other versions may not; quote it"));
                    }
                    return Ok(Some(text));
                }
                Some(Scalar::Text(_)) | None => {}
                Some(_) => cluster.note(
                    key.line,
                    format!(
                        "Envoy does not take `hash_key: {}` for text, and ignores it; quote it",
                        key.text().unwrap_or_default()
                    ),
                ),
            }
        }
        if !self.balancer.hashes_hostnames {
            return Ok(None);
        }
        let own = entry.text_at("endpoint/hostname").filter(|name| !name.is_empty());
        let name = own.or(host.filter(|_| self.kind.ends_with("DNS")));
        name.map(|name| Some(name.to_owned())).ok_or_else(|| {
            anyhow!("`use_hostname_for_hashing` is set, and this host has no `hostname` to hash")
        })
    }
}
