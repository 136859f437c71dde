//! A list without a header. Since nothing says that it is one, each entry must look like a node.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};

use crate::Node;
use anyhow::{Context, bail, ensure};

use super::columns::{Columns, trim, unquoted, weight};
use super::{NodeList, ensure_rendered};

const MOST_BYTES: usize = 4096;

const SEPARATORS: [char; 5] = [',', ';', '|', ' ', '\t'];

const REMEDY: &str =
    "if these are nodes, start with a header such as \"name,weight\", and put # before a title";

/// What marks a server's own report, what that is, and what to give in its place.
const STATUS_PAGES: [(&str, &str, &str); 8] = [
    ("::cx_active::", "Envoy's /clusters", "/config_dump?include_eds"),
    ("# pxname,svname,", "HAProxy's statistics", "its configuration"),
    ("# be_id be_name srv_id", "HAProxy's servers' state", "its configuration"),
    ("Active connections: ", "nginx's status", "the output of `nginx -T`"),
    ("redis_version:", "Redis's INFO", "CLUSTER NODES"),
    ("cluster_state:", "Redis's CLUSTER INFO", "CLUSTER NODES"),
    ("STAT pid ", "memcached's statistics", "the client's list of servers"),
    ("<!DOCTYPE ", "a web page", "the configuration, or a list of the nodes"),
];

pub fn refuse_status_pages(text: &str) -> anyhow::Result<()> {
    for (line, number) in text.lines().zip(1..).take(64) {
        let is_marked =
            |mark: &str| line.starts_with(mark) || mark.starts_with(':') && line.contains(mark);
        if let Some((_, what, instead)) = STATUS_PAGES.iter().find(|(mark, ..)| is_marked(mark)) {
            bail!("line {number}: this is {what}, and no list of nodes; give {instead}");
        }
    }
    Ok(())
}

pub fn read(text: &str) -> anyhow::Result<NodeList> {
    let lines =
        || text.lines().map(trim).zip(1..).filter(|(line, _)| !line.is_empty() && *line != "---");
    // One list on one line, or wrapped after a comma. Other lines with commas are rows that lack a header.
    let is_one_run = lines().filter(|(line, _)| !line.ends_with(',')).count() <= 1;
    let is_bulleted = lines().all(|(line, _)| line.starts_with("- "));
    let (mut nodes, mut fields) = (NodeList { is_headerless: true, ..NodeList::default() }, 0);
    for (line, number) in lines() {
        let line = trim(line[if is_bulleted { 2 } else { 0 }..].trim_end_matches([',', ';']));
        let mut add = || {
            if let Some(node) = row(line, !is_one_run, &mut nodes)? {
                return nodes.push(node, number);
            }
            for node in entries(line, is_one_run)? {
                fields += usize::from(is_a_field(node.name()));
                let name = node.name();
                ensure!(fields < 3, "{name:?} and others read as fields with values; {REMEDY}");
                if node.weight() != 1.0 && !line.contains([' ', '\t']) {
                    nodes.note(0, "its entries are read as host:port:weight");
                }
                nodes.push(node, number)?;
            }
            Ok(())
        };
        add().with_context(|| format!("line {number}"))?;
    }
    Ok(nodes)
}

fn is_number(word: &str) -> bool {
    word.parse::<f64>().is_ok() && !word.contains(char::is_alphabetic)
}

/// `host:port` and its weight, from `host:port:weight`.
fn weighted(word: &str) -> Option<(&str, &str)> {
    let (address, weight) = word.rsplit_once(':')?;
    (has_port(address) && is_number(weight) && word.parse::<Ipv6Addr>().is_err())
        .then_some((address, weight))
}

fn has_port(word: &str) -> bool {
    word.rsplit_once(':').is_some_and(|(host, port)| {
        let is_host = !host.is_empty() && !host.contains(':') && !is_number(host)
            || host.starts_with('[') && host.ends_with(']');
        is_host && port.parse::<u16>().is_ok_and(|port| port > 0)
    })
}

fn is_address(word: &str) -> bool {
    has_port(word) || word.parse::<IpAddr>().is_ok() || weighted(word).is_some()
}

/// Like `used_memory:1.2M`, and unlike any host.
fn is_a_field(name: &str) -> bool {
    name.split_once(':').is_some_and(|(key, _)| {
        key.contains('_') && !key.contains(|c: char| c.is_ascii_digit()) && !has_port(name)
    })
}

/// Reads a line of several columns that leave no doubt of what they are. `has_rows` says that the file is not
/// one list of names on one line.
fn row(line: &str, has_rows: bool, list: &mut NodeList) -> anyhow::Result<Option<Node>> {
    const NAMED: &str = "its rows are read as a name, which is what is hashed, and an address";
    let words = unquoted_words(line);
    let is_label = |word: &str| !is_address(word) && !is_number(word) && ensure_name(word).is_ok();
    let is_host = |word: &str| {
        let is_numbered = word.contains(['.', '-']) || word.ends_with(|c: char| c.is_ascii_digit());
        is_label(word) && is_numbered && word.starts_with(char::is_alphabetic)
    };
    let (node, note) = match (&words[..], settings(line)) {
        (&[name, _, ..], Some(settings))
            if is_address(name) && weighted(name).is_none() || is_host(name) =>
        {
            let (headings, cells): (Vec<&str>, Vec<&str>) =
                [("name", name)].into_iter().chain(settings).unzip();
            let (columns, ignored) = Columns::new(&headings, |_| true)?;
            ignored.into_iter().for_each(|note| list.note(0, note));
            return columns.node(cells.into_iter()).map(Some);
        }
        (&[name, host, number], _) if is_label(name) && is_number(number) => {
            let (Ok(ip), Ok(port)) = (host.parse::<IpAddr>(), number.parse::<u16>()) else {
                return Ok(None);
            };
            ensure!(
                port >= 1024 || [80, 443].contains(&port),
                "{port} could be the port or the weight of {host}; {REMEDY}"
            );
            (
                Node::new(name).with_address(SocketAddr::new(ip, port).to_string()),
                format!("{NAMED} with its port"),
            )
        }
        (&[name, address], _)
            if has_rows && is_label(name) && is_address(address) && weighted(address).is_none() =>
        {
            (Node::new(name).with_address(address), NAMED.to_owned())
        }
        _ => return Ok(None),
    };
    list.note(0, note);
    Ok(Some(node))
}

/// Each `key=value` after a line's first word, if nothing else is there. A value may be a list such as `hot,warm`,
/// and in quotes it may have spaces.
fn settings(line: &str) -> Option<Vec<(&str, &str)>> {
    let (mut rest, mut found) = (unquoted(line).split_once(SEPARATORS)?.1, Vec::new());
    while let Some((key, after)) = rest.trim_start_matches(SEPARATORS).split_once('=') {
        let goes_on = |next: &str| {
            let word = next.split(SEPARATORS).next().unwrap_or_default();
            !word.is_empty() && !word.contains('=') && !is_address(word)
        };
        let is_end = |&(at, separator): &(usize, &str)| {
            separator.trim().is_empty() || !goes_on(&after[at + 1..])
        };
        let end = after.match_indices(SEPARATORS).find(is_end).map_or(after.len(), |(at, _)| at);
        let quoted = after.strip_prefix('"').and_then(|inner| inner.split_once('"'));
        let value;
        (value, rest) = quoted.unwrap_or(after.split_at(end));
        found.push((Some(key).filter(|key| !key.contains(SEPARATORS))?, value));
    }
    rest.trim_matches(SEPARATORS).is_empty().then_some(found)
}

fn entries(line: &str, is_one_run: bool) -> anyhow::Result<Vec<Node>> {
    let words: Vec<&str> = unquoted_words(line);
    let is_name = |word: &&str| {
        !is_number(word)
            && (!line.contains(' ')
                || word.contains(['.', ':', '-'])
                || word.ends_with(|c: char| c.is_ascii_digit()))
    };
    let is_spaced = !line.contains([',', ';', '|']);
    match words[..] {
        [] => Ok(Vec::new()),
        [only] if is_spaced => Ok(vec![node(only)?]),
        _ if !line.contains('|')
            && words.iter().all(|word| has_port(word) || weighted(word).is_some()) =>
        {
            words.into_iter().map(node).collect()
        }
        // ketama's server file.
        [address, share]
            if is_spaced
                && is_address(address)
                && weighted(address).is_none()
                && is_number(share) =>
        {
            ensure!(
                has_port(address),
                "{share} could be the port or the weight of {address}; {REMEDY}"
            );
            Ok(vec![node(address)?.with_weight(weight(share, false)?)])
        }
        // As twemproxy and its kin write one.
        [entry, alias] if is_spaced && !is_address(alias) && weighted(entry).is_some() => {
            let server = node(entry)?;
            let named = Node::new(node(alias)?.name());
            Ok(vec![named.with_address(server.name()).with_weight(server.weight())])
        }
        _ if is_one_run && line.split(',').count() == words.len() && words.iter().all(is_name) => {
            // A name beside an address is more likely one row than two nodes.
            ensure!(
                words.iter().all(|word| is_address(word) == is_address(words[0])),
                "this mixes names and addresses; {REMEDY}"
            );
            words.into_iter().map(node).collect()
        }
        _ => bail!("{} is more than a name, and there is no header; {REMEDY}", shown(line)),
    }
}

fn unquoted_words(line: &str) -> Vec<&str> {
    let inner = if line.matches('"').count() == 2 { unquoted(line) } else { line };
    let words = inner.split(SEPARATORS).map(|word| unquoted(trim(word)));
    words.filter(|word| !word.is_empty()).collect()
}

fn shown(text: &str) -> String {
    format!("{:?}", text.chars().take(60).collect::<String>())
}

fn node(word: &str) -> anyhow::Result<Node> {
    // After a dotted host and its port, anything is meant for a weight.
    let misspelt =
        word.rsplit_once(':').filter(|(address, _)| has_port(address) && address.contains('.'));
    let (name, share) = weighted(word).or(misspelt).unwrap_or((word, "1"));
    ensure_name(name)?;
    Ok(Node::new(name).with_weight(weight(share, false)?))
}

/// Refuses a word that is more likely a piece of some other text.
pub fn ensure_name(name: &str) -> anyhow::Result<()> {
    let bare = name
        .strip_prefix('[')
        .and_then(|rest| rest.split_once(']'))
        .map_or(name, |(inner, _)| inner);
    let is_ipv6 = bare.split('%').next().is_some_and(|address| address.parse::<Ipv6Addr>().is_ok());
    let fault = match name {
        _ if is_ipv6 => return Ok(()),
        _ if name.len() > MOST_BYTES => "is too long for a name",
        _ if name.bytes().all(|byte| byte.is_ascii_punctuation()) => "has no letter or digit",
        _ if name.starts_with('[') || name.ends_with(':') && !name.starts_with('/') => {
            "reads as a heading"
        }
        _ if name.contains(['<', '>', '"'])
            || name.ends_with(['{', '}']) && !name.contains('$') =>
        {
            "reads as markup or code"
        }
        _ if name
            .split('?')
            .next()
            .is_some_and(|start| start.trim_end_matches('=').contains('=')) =>
        {
            "reads as a setting"
        }
        _ if name.split_once('[').is_some_and(|(_, range)| {
            range.starts_with(|c: char| c.is_ascii_digit())
                && range.contains([':', '-'])
                && !name.contains("://")
        }) =>
        {
            "reads as a range"
        }
        _ if name.matches("::").count() > 1 => "reads as a statistic",
        _ => return ensure_rendered(name),
    };
    bail!("{} {fault}, so this is taken for no list of nodes; {REMEDY}", shown(name))
}
