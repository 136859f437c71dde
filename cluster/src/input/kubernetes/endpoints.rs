//! EndpointSlices, and the older Endpoints. Each port of each service is a pool.

use std::collections::{BTreeMap, HashSet};
use std::net::{IpAddr, SocketAddr};

use anyhow::{Context, anyhow, ensure};
use ringlab::Node;

use crate::input::pools::{ListedPool, choose};
use crate::input::tree::Tree;
use crate::input::{Cluster, Hints, at_line};
use ringlab::nodes_file::columns::whole;

/// The endpoints of one port, and that port's number if the object has one.
type Group<'a> = (Option<&'a Tree>, &'a Tree);

pub(super) fn read(objects: &[&Tree], hints: Hints<'_>) -> anyhow::Result<Cluster> {
    // By service, namespace, port and family.
    let mut services: BTreeMap<[&str; 4], Vec<Group<'_>>> = BTreeMap::new();
    for object in objects {
        let labels = object.get("metadata/labels").into_iter().flat_map(Tree::entries);
        let service = labels
            .into_iter()
            .find(|(key, _)| *key == "kubernetes.io/service-name")
            .and_then(|(_, name)| name.text());
        let [name, namespace, family] = ["metadata/name", "metadata/namespace", "addressType"]
            .map(|path| object.text_at(path).unwrap_or_default());
        for group in object.list("subsets")?.iter().chain(object.get("endpoints").map(|_| *object))
        {
            let ports = group.list("ports")?;
            for port in ports.iter().map(Some).chain(ports.is_empty().then_some(None)) {
                let label = port.and_then(|port| {
                    port.text_at("name").filter(|name| !name.is_empty()).or(port.text_at("port"))
                });
                let key = [service.unwrap_or(name), namespace, label.unwrap_or_default(), family];
                services
                    .entry(key)
                    .or_default()
                    .push((port.and_then(|port| port.get("port")), group));
            }
        }
    }
    // A pool's name has only the parts that tell it from another.
    let varies = [0, 1, 2, 3].map(|part| {
        part == 0 || services.keys().map(|key| key[part]).collect::<HashSet<_>>().len() > 1
    });
    let name = |key: [&str; 4]| {
        let parts = ["", ".", ":", "/"].into_iter().zip(key).zip(varies);
        let parts = parts.filter(|((_, part), varies)| *varies && !part.is_empty());
        parts.flat_map(|(pair, _)| <[&str; 2]>::from(pair)).collect()
    };
    let mut cluster = Cluster::default();
    let pools = services
        .into_iter()
        .map(|(key, content)| ListedPool { name: name(key), hashes: true, content })
        .collect::<Vec<_>>();
    ensure!(!pools.is_empty(), "its service has no endpoints");
    let asked = hints.pool.filter(|_| pools.len() > 1);
    for (port, group) in choose(pools, asked, "service or port", &mut cluster.notes)?.content {
        let port = port
            .map(|port| {
                whole::<u16>(port.text().unwrap_or_default(), "port")
                    .map_err(|error| at_line(port.line, error))
            })
            .transpose()?;
        for (field, is_ready) in
            [("endpoints", true), ("addresses", true), ("notReadyAddresses", false)]
        {
            for endpoint in group.list(field)? {
                let node = node(endpoint, port).map_err(|error| at_line(endpoint.line, error))?;
                let is_ready = is_ready && endpoint.text_at("conditions/ready") != Some("false");
                // While a service changes, two slices may have one endpoint.
                if !cluster.lines.contains_key(node.name()) {
                    cluster.push(node.with_down(!is_ready), endpoint.line)?;
                }
            }
        }
    }
    Ok(cluster)
}

fn node(endpoint: &Tree, port: Option<u16>) -> anyhow::Result<Node> {
    // The addresses of one endpoint are interchangeable, and Kubernetes itself takes the first.
    let first = endpoint.get("ip").or(endpoint.list("addresses")?.first());
    let host = first
        .ok_or_else(|| anyhow!("this endpoint has no address"))?
        .text()
        .context("this address is not text")?;
    let name = match (host.parse::<IpAddr>(), port) {
        (Ok(ip), Some(port)) => SocketAddr::new(ip, port).to_string(),
        (Err(_), Some(port)) => format!("{host}:{port}"),
        (_, None) => host.to_owned(),
    };
    Ok(endpoint.text_at("zone").into_iter().fold(Node::new(name), Node::with_zone))
}
