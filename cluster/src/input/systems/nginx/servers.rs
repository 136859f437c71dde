//! An upstream's `server` lines.

use std::collections::HashMap;
use std::net::{IpAddr, SocketAddr};

use anyhow::{bail, ensure};
use ringlab::Node;
use ringlab::internal::text;

use crate::input::resolve::host_and_port;
use crate::input::systems::{REMOVE, spills, unmodelled};
use crate::input::{Cluster, Hints, at_line, ensure_rendered};
use ringlab::nodes_file::columns::whole;

pub(super) struct Server {
    node: Node,
    line: usize,
    pub(super) is_backup: bool,
}

pub(super) fn parse(
    name: &str,
    parameters: &[&str],
    line: usize,
    cluster: &mut Cluster,
) -> anyhow::Result<Server> {
    ensure_rendered(name)?;
    let mut server = Server { node: Node::new(name), line, is_backup: false };
    for parameter in parameters {
        match parameter
            .split_once('=')
            .map_or((*parameter, None), |(key, value)| (key, Some(value)))
        {
            ("weight", Some(weight)) => {
                server.node = server.node.with_weight(whole::<u32>(weight, "weight")?)
            }
            ("down", None) => server.node = server.node.with_down(true),
            ("backup", None) => server.is_backup = true,
            ("max_fails" | "fail_timeout" | "route" | "sid", Some(_))
            | ("max_conns", Some("0"))
            | ("resolve", None) => {}
            ("max_conns", Some(_)) => cluster.note(0, spills("max_conns")),
            ("drain" | "service" | "slow_start", _) => return Err(unmodelled(parameter, REMOVE)),
            _ => bail!("{parameter:?} is not a parameter of `server`; is a ; missing?"),
        }
    }
    Ok(server)
}

/// Puts the servers that can get keys on the ring.
pub(super) fn place(
    servers: Vec<Server>,
    hints: Hints<'_>,
    cluster: &mut Cluster,
) -> anyhow::Result<()> {
    let (backups, primaries): (Vec<_>, Vec<_>) =
        servers.into_iter().partition(|server| server.is_backup);
    let mut ring = without_repeats(primaries);
    let weight = |down: bool| {
        ring.iter()
            .filter(|server| server.node.is_down() == down)
            .map(|server| server.node.weight())
            .sum::<f64>()
    };
    let (down, up) = (weight(true), weight(false));
    // nginx gives up on the ring after 21 points of servers that are down.
    let lost = (down / (down + up)).powi(21);
    if lost > 1e-6 && ring.iter().filter(|server| !server.node.is_down()).count() > 1 {
        let lost = text::percent(lost);
        let note = format!(
            "so many servers are down that nginx goes round robin for about {lost} of the keys"
        );
        cluster.note(0, note);
    }
    if up > 0.0 || ring.is_empty() {
        for Server { node, line, .. } in &backups {
            cluster.note(*line, format!("{:?} is a backup, which is not on the ring", node.name()));
        }
    } else {
        let mut standing =
            without_repeats(backups.into_iter().filter(|server| !server.node.is_down()).collect());
        if let [_, second, ..] = &standing[..] {
            bail!(
                "line {}: every other server is down, and nginx goes round robin among backups",
                second.line
            );
        }
        if let Some(backup) = standing.pop() {
            let name = backup.node.name();
            let note =
                format!("every other server is down, so the backup {name:?} takes every key");
            cluster.note(backup.line, note);
            ring.retain(|server| server.node.name() != backup.node.name());
            ring.push(backup);
            cluster.edit_obstacle = Some("its backup is serving");
        }
    }

    let mut open = Vec::new();
    for Server { node, line, .. } in ring {
        let (name, (host, port)) = (node.name(), host_and_port(node.name()));
        let (port, is_socket) = (port.unwrap_or(80), name.to_lowercase().starts_with("unix:"));
        let machine = match (host.parse::<IpAddr>(), hints.addresses(host, port)) {
            (Ok(ip), _) | (_, &[ip]) => SocketAddr::new(ip, port).to_string(),
            _ if is_socket => name[5..].to_owned(),
            _ => {
                let is_host = !host.is_empty() && !host.contains([':', '/']) && port > 0;
                ensure!(
                    is_host,
                    "line {line}: nginx does not start on {name:?}, which is not a host and a port"
                );
                open.extend((!node.is_down()).then(|| (name.to_owned(), line)));
                format!("{host}:{port}")
            }
        };
        cluster.machines.insert(name.to_owned(), machine);
        cluster.push(node, line).map_err(|error| at_line(line, error))?;
    }
    if let Some(&(_, line)) = open.first() {
        let names: Vec<String> = open.into_iter().map(|(name, _)| name).collect();
        cluster.note(line, format!("nginx goes round robin among one name's addresses, so a key is only fixed to the name: {}", text::some(&names)));
    }
    Ok(())
}

/// A repeated name has the same points again, and any of its lines that is up serves all of them.
fn without_repeats(servers: Vec<Server>) -> Vec<Server> {
    let (mut kept, mut places) = (Vec::<Server>::new(), HashMap::new());
    for server in servers {
        let place = *places.entry(server.node.name().to_owned()).or_insert(kept.len());
        match kept.get_mut(place) {
            Some(Server { node, .. }) => {
                let weight = node.weight().max(server.node.weight());
                *node = node
                    .clone()
                    .with_weight(weight)
                    .with_down(node.is_down() && server.node.is_down());
            }
            None => kept.push(server),
        }
    }
    kept
}
