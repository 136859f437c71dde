//! A backend's servers: which there are, and which of them get keys.

use std::collections::{HashMap, HashSet};
use std::net::{IpAddr, SocketAddr};

use anyhow::{Context, bail, ensure};
use ringlab::Node;
use ringlab::internal::text;
use ringlab::limits::MAX_NODES;

use super::syntax::{self, Kind, Line, Section};
use crate::input::resolve::{self, host_and_port};
use crate::input::systems::{among, unknown, unmodelled};
use crate::input::{Cluster, Failover, Hints, RENDER, at_line, ensure_rendered};

const HARMLESS_WITH_A_VALUE: &str = "addr agent-addr agent-inter agent-port agent-send alpn ca-file cc check-alpn \
    check-pool-conn-name check-proto check-sni ciphers ciphersuites client-sigalgs cookie crl-file crt curves downinter \
    error-limit fall fastinter guid healthcheck idle-ping init-addr inter interface ktls log-bufsize log-proto \
    max-reuse maxconn maxqueue minconn namespace npn observe on-error on-marked-down on-marked-up pool-* port proto \
    proxy-v2-options redir resolve-* resolvers rise set-proxy-v2-tlv-fmt* shard sigalgs slowstart sni socks4 source \
    ssl-max-ver ssl-min-ver tcp-md5sig tcp-ut usesrc verify verifyhost ws";
const HARMLESS: &str = "allow-0rtt check-* force-* no-* non-stick renegotiate send-proxy* sni-auto ssl ssl-reuse \
    stick strict-maxconn tfo tls-tickets";

/// What a `server` line, and the `default-server` lines before it, have set.
#[derive(Clone, Default)]
pub(super) struct Server<'a> {
    name: String,
    address: &'a str,
    line: usize,
    weight: Option<u32>,
    id: Option<u32>,
    is_disabled: bool,
    is_backup: bool,
    has_agent: bool,
    has_check: bool,
    hash_key: Option<&'a str>,
    track: Option<&'a str>,
    /// Its place in a template.
    slot: Option<usize>,
}

impl<'a> Server<'a> {
    fn with(&self, words: &[&'a str], line: usize, cluster: &mut Cluster) -> anyhow::Result<Self> {
        let (mut this, mut words) = (Self { line, ..self.clone() }, words.iter().copied());
        while let Some(word) = words.next() {
            let mut value = || words.next().unwrap_or_default();
            match word {
                "weight" | "id" => {
                    let written = value();
                    let (number, is_all) = syntax::number(written, word)?;
                    if !is_all {
                        cluster.note(line, format!("HAProxy reads {word} {written:?} as {number}"));
                    }
                    *(if word == "id" { &mut this.id } else { &mut this.weight }) = Some(number);
                }
                "disabled" | "enabled" => this.is_disabled = word == "disabled",
                "backup" | "no-backup" => this.is_backup = word == "backup",
                "agent-check" | "no-agent-check" => this.has_agent = word == "agent-check",
                "check" | "no-check" => this.has_check = word == "check",
                "init-state" => {
                    if let state @ ("down" | "fully-down") = value() {
                        cluster.note(line, format!(
                            "under `init-state {state}` a server gets no keys until a health check passes; it is taken to be up"
                        ));
                    }
                }
                "hash-key" => this.hash_key = Some(value()).filter(|&key| key != "id"),
                "track" => this.track = Some(value()),
                _ if among(HARMLESS_WITH_A_VALUE, word) => drop(value()),
                _ if among(HARMLESS, word) => {}
                _ if word.contains(['$', '{']) => bail!("{word:?} is not known here; {RENDER}"),
                _ => cluster.note(line, unknown(word)),
            }
        }
        Ok(this)
    }
}

/// The servers that these lines of a section list.
pub(super) fn listed<'a>(
    lines: &[&'a Line],
    cluster: &mut Cluster,
) -> anyhow::Result<Vec<Server<'a>>> {
    let (mut defaults, mut servers) = (Server::default(), Vec::new());
    for line in
        lines.iter().filter(|line| among("server server-template default-server", line.keyword()))
    {
        let mut take = || {
            match line.certain()?[..] {
                ["default-server", ref rest @ ..] => {
                    defaults = defaults.with(rest, line.number, cluster)?
                }
                ["server", name, address, ref rest @ ..] => {
                    ensure_rendered(name)?;
                    servers.push(Server {
                        name: name.to_owned(),
                        address,
                        ..defaults.with(rest, line.number, cluster)?
                    });
                }
                ["server-template", prefix, range, address, ref rest @ ..] => {
                    let (first, last) = range.split_once('-').unwrap_or(("1", range));
                    let [first, last] =
                        [syntax::number(first, "number")?.0, syntax::number(last, "number")?.0];
                    ensure!(
                        last.saturating_sub(first) < 10_000 && prefix.len() + address.len() < 512,
                        "this is past the limit of 10,000 servers, of 512 bytes each, for a template"
                    );
                    let server = Server { address, ..defaults.with(rest, line.number, cluster)? };
                    let of = |(slot, number): (usize, u32)| Server {
                        name: format!("{prefix}{number}"),
                        slot: Some(slot),
                        ..server.clone()
                    };
                    servers.extend((first..=last).enumerate().map(of));
                }
                ref words => bail!("cannot read `{}`: a value is missing", words.join(" ")),
            }
            let is_within = servers.len() <= MAX_NODES;
            ensure!(is_within, "this is past the limit of {} nodes", text::count(MAX_NODES));
            Ok(())
        };
        take().with_context(|| format!("line {}", line.number))?;
    }
    Ok(servers)
}

/// Disables each server that tracks one that is disabled, however far the chain goes.
pub(super) fn follow_tracks<'a>(
    servers: &mut [Server<'a>],
    own: &'a str,
    sections: &'a [Section],
    cluster: &mut Cluster,
) -> anyhow::Result<()> {
    type Known<'a> = HashMap<String, (bool, Option<&'a str>)>;
    let backends = sections
        .iter()
        .enumerate()
        .filter(|(_, section)| matches!(section.kind, Kind::Backend | Kind::Listen));
    let places: HashMap<&str, usize> =
        backends.map(|(place, section)| (&*section.name, place)).collect();
    let mut known: HashMap<&str, Known<'a>> = HashMap::new();
    for server in servers {
        let (mut backend, mut next, mut steps) = (own, server.track, 0);
        while let Some(track) = next.filter(|_| !server.is_disabled) {
            let name;
            (backend, name) = track.split_once('/').unwrap_or((backend, track));
            if let (false, Some(&at)) = (known.contains_key(backend), places.get(backend)) {
                let others =
                    listed(&syntax::with_defaults(sections, at)?, &mut Cluster::default())?;
                let states =
                    others.into_iter().map(|other| (other.name, (other.is_disabled, other.track)));
                known.insert(backend, states.collect());
            }
            let Some(&(is_disabled, onward)) = known.get(backend).and_then(|known| known.get(name))
            else {
                let name = &server.name;
                let note = format!(
                    "{track:?}, which {name:?} tracks, is not in this file and is taken to be up"
                );
                cluster.note(server.line, note);
                break;
            };
            steps += 1;
            ensure!(
                steps <= 64,
                "line {}: HAProxy does not start on servers that track each other in a circle",
                server.line
            );
            (server.is_disabled, next) = (is_disabled, onward);
        }
    }
    Ok(())
}

/// The `hash-key` that the servers share, unless it is the id.
pub(super) fn hash_key<'a>(servers: &[Server<'a>]) -> anyhow::Result<Option<&'a str>> {
    let Some(first) = servers.first() else { return Ok(None) };
    if let Some(other) = servers.iter().find(|server| server.hash_key != first.hash_key) {
        return Err(at_line(
            other.line,
            unmodelled("hash-key", "only one that all servers share is"),
        ));
    }
    match first.hash_key {
        None | Some("addr" | "addr-port") => Ok(first.hash_key),
        Some(other) => Err(at_line(
            first.line,
            unmodelled(format!("hash-key {other}"), "only id, addr and addr-port are"),
        )),
    }
}

/// Adds every server, since each takes a number. Those that get no keys are listed as down.
pub(super) fn place(
    mut servers: Vec<Server<'_>>,
    all_backups: bool,
    hints: Hints<'_>,
    cluster: &mut Cluster,
) -> anyhow::Result<()> {
    let addresses = servers
        .iter_mut()
        .map(|server| server.locate(hints, cluster).map_err(|error| at_line(server.line, error)));
    let addresses = addresses.collect::<anyhow::Result<Vec<_>>>()?;
    let is_usable = |server: &Server<'_>| !server.is_disabled && server.weight != Some(0);
    let mut backups_serve = !servers.iter().any(|server| is_usable(server) && !server.is_backup);
    if !servers.iter().any(|server| server.has_check || server.has_agent || server.track.is_some())
    {
        cluster.failover = Failover::ByHand("no server has a `check`");
    }
    let mut seen = HashSet::new();
    for (server, address) in servers.iter().zip(addresses) {
        let Server { name, line, .. } = server;
        let stands_by = server.is_backup && !backups_serve;
        if stands_by {
            cluster.note(*line, format!("{name:?} is a backup, and counts as down"));
        } else if server.is_backup && is_usable(server) {
            (backups_serve, cluster.edit_obstacle) = (all_backups, Some("its backups are serving"));
            let share = if all_backups {
                "the backups share the keys".to_owned()
            } else {
                format!("the backup {name:?} takes every key")
            };
            cluster.note(0, format!("no other server is up, so {share}"));
        }
        if server.has_agent {
            cluster
                .note(0, "an `agent-check` can change weights at any time; these are the file's");
        }
        let point =
            if server.hash_key == Some("addr") { host_and_port(&address).0 } else { &address };
        if server.hash_key.is_some() && is_usable(server) && !seen.insert(point.to_owned()) {
            cluster.note(*line, format!("servers at {point} have the same points, and share them by their order in the file"));
        }
        let node = Node::new(name).with_address(address).with_weight(server.weight.unwrap_or(1));
        let node = server.id.into_iter().fold(node, Node::with_id);
        cluster
            .push(node.with_down(server.is_disabled || stands_by), *line)
            .map_err(|error| at_line(*line, error))?;
    }
    Ok(())
}

impl Server<'_> {
    /// Its address: as written, unless that is hashed or the user has resolved it.
    fn locate(&mut self, hints: Hints<'_>, cluster: &mut Cluster) -> anyhow::Result<String> {
        let bare = ["ipv4@", "ipv6@", "tcp@", "tcp4@", "tcp6@"]
            .iter()
            .find_map(|family| self.address.strip_prefix(family));
        let (host, port) = host_and_port(bare.unwrap_or(self.address));
        let (port, literal) = (port.unwrap_or(0), host.parse::<IpAddr>().ok());
        let given = hints.addresses(host, port);
        if let Some(slot) = self.slot {
            let note = match given.len() {
                0 => "every server of the template is taken to have an address and be up",
                _ => {
                    "the template's servers take the addresses in the order given, and any left over are down"
                }
            };
            cluster.note(self.line, note);
            self.is_disabled |= slot >= given.len() && !given.is_empty();
        }
        let found = literal.or(given.get(self.slot.unwrap_or(0)).copied());
        let machine = found.map(|ip| SocketAddr::new(ip, port).to_string());
        match (machine, self.hash_key) {
            (Some(machine), Some(key)) => {
                ensure!(
                    !self.address.contains(":+") && !self.address.contains(":-"),
                    unmodelled(format!("hash-key {key}"), "a port that is an offset is not")
                );
                ensure!(
                    literal.is_some() || self.slot.is_some() || given.len() == 1,
                    "HAProxy takes one address of {host:?}; give only that to --resolve"
                );
                Ok(machine)
            }
            (None, Some(key)) if !self.is_disabled => bail!(
                "`hash-key {key}` hashes the address of {host:?}; {}",
                resolve::remedy(host, port)
            ),
            (machine, _) => {
                cluster.machines.extend(machine.map(|machine| (self.name.clone(), machine)));
                Ok(self.address.to_owned())
            }
        }
    }
}
