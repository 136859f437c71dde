//! A nodes file in its plainest forms. Nobody watches a service read it, so what the command would
//! guess at or pass over with a note is refused.

use ringlab::Node;
use serde::Deserialize;

const REMEDY: &str = "write one name to a line, or CSV under the header name,weight,zone,region,down,address, \
    or a snapshot by `ringlab snapshot`";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    name: String,
    weight: Option<f64>,
    zone: Option<String>,
    region: Option<String>,
    down: Option<bool>,
    address: Option<String>,
}

pub(super) fn parse(text: &str) -> Result<Vec<Node>, String> {
    let lines = || {
        text.lines()
            .map(str::trim)
            .zip(1..)
            .filter(|(line, _)| !line.is_empty() && !line.starts_with('#'))
    };
    let split = |line: &str| {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .trim(csv::Trim::All)
            .from_reader(line.as_bytes());
        reader.records().next().and_then(Result::ok).unwrap_or_default()
    };
    let header = lines()
        .next()
        .map(|(line, _)| split(line))
        .filter(|cells| cells.iter().any(|cell| cell == "name"));
    let node = |line: &str| {
        let Some(header) = &header else {
            return is_host(line).then(|| Node::new(line)).ok_or("it does not read as one host");
        };
        let cells = split(line);
        let is_plain = |cell: &str| {
            !cell.contains(|c: char| {
                c.is_control() || "#\"\u{200b}\u{200e}\u{200f}\u{feff}".contains(c)
            })
        };
        if cells.len() != header.len()
            || cells == *header
            || !cells.iter().all(is_plain)
            || line.matches('"').count() % 2 == 1
        {
            return Err("it is not one plain value for each heading");
        }
        let row: Row = cells.deserialize(Some(header)).map_err(|_| "a heading is unknown or repeated, a weight is no number, or down is not true or false")?;
        let node = Node::new(row.name)
            .with_weight(row.weight.unwrap_or(1.0))
            .with_down(row.down.unwrap_or(false));
        let node = row
            .region
            .into_iter()
            .fold(row.zone.into_iter().fold(node, Node::with_zone), Node::with_region);
        Ok(row.address.into_iter().fold(node, Node::with_address))
    };
    let rows = lines().skip(header.iter().count());
    rows.map(|(line, number)| {
        node(line).map_err(|fault| format!("line {number}: {fault}; {REMEDY}"))
    })
    .collect()
}

/// An address, or a host name with or without a port. A bare word could be a heading or an error message.
fn is_host(line: &str) -> bool {
    let host = line
        .rsplit_once(':')
        .filter(|(_, port)| port.parse::<u16>().is_ok())
        .map_or(line, |(host, _)| host);
    let is_name = host.starts_with(|c: char| c.is_ascii_alphanumeric())
        && host.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c))
        && !line.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
    is_name
        || line.parse::<std::net::SocketAddr>().is_ok()
        || line.parse::<std::net::IpAddr>().is_ok()
}
