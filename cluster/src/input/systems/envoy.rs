//! An Envoy cluster, alone or inside a bootstrap or a dump, as YAML or JSON.

use std::net::{IpAddr, SocketAddr};

use anyhow::{Context, bail, ensure};
use ringlab::Node;
use serde_json::Value;

use super::yaml::{self, Lines};
use super::{REMOVE, choose, cluster_of, code_lines, unmodelled};
use crate::input::columns::whole;
use crate::input::{Cluster, at_line};

const MARKS: [&str; 4] =
    ["lb_policy", "load_assignment", "load_balancing_policy", "eds_cluster_config"];

/// Settings that change placement, by their path in a cluster, and a value that leaves it alone.
const UNMODELLED: [(&str, &str); 7] = [
    ("lb_subset_config", ""),
    ("cluster_type", ""),
    ("common_lb_config/healthy_panic_threshold", "50"),
    ("common_lb_config/locality_weighted_lb_config", ""),
    ("common_lb_config/consistent_hashing_lb_config/use_hostname_for_hashing", "false"),
    ("common_lb_config/consistent_hashing_lb_config/hash_balance_factor", ""),
    ("load_assignment/policy/overprovisioning_factor", "140"),
];

/// A field's other spelling in protobuf's JSON: `lbPolicy` for `lb_policy`.
fn camel(name: &str) -> String {
    let mut words = name.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| name + &word[..1].to_uppercase() + &word[1..])
}

/// The value at a path of field names, in either spelling.
fn get<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    let field = |value: &'a Value, name: &str| value.get(name).or_else(|| value.get(camel(name)));
    path.split('/').try_fold(value, field).filter(|value| !value.is_null())
}

/// The same as text. A number may be wrapped in `{value: …}`.
fn text_at(value: &Value, path: &str) -> Option<String> {
    let value = get(value, path)?;
    let text = yaml::scalar(value.get("value").unwrap_or(value));
    Some(text.strip_suffix(".0").filter(|_| !value.is_string()).unwrap_or(&text).to_owned())
}

fn list<'a>(value: &'a Value, path: &str) -> impl Iterator<Item = &'a Value> + use<'a> {
    get(value, path).and_then(Value::as_array).into_iter().flatten()
}

pub(super) fn recognise(text: &str) -> bool {
    let mut spellings = MARKS.iter().flat_map(|mark| [(*mark).to_owned(), camel(mark)]);
    spellings.any(|mark| {
        let is_key = |line: &str| {
            line.split_once(&mark)
                .is_some_and(|(_, after)| after.trim_start_matches(['"', ' ']).starts_with(':'))
        };
        text.contains(&mark) && code_lines(text).any(is_key)
    })
}

fn find_clusters<'a>(value: &'a Value, found: &mut Vec<(String, &'a Value)>) {
    match value {
        _ if MARKS.iter().any(|mark| get(value, mark).is_some()) => {
            found.push((text_at(value, "name").unwrap_or_default(), value));
        }
        Value::Object(fields) => fields.values().for_each(|value| find_clusters(value, found)),
        Value::Array(items) => items.iter().for_each(|value| find_clusters(value, found)),
        _ => {}
    }
}

pub(super) fn read(text: &str, pool: Option<&str>) -> anyhow::Result<Cluster> {
    let (root, mut clusters) = (yaml::parse(text)?, Vec::new());
    find_clusters(&root, &mut clusters);
    let (name, config) = choose(clusters, pool, "Envoy cluster")?;
    read_cluster(config, text).with_context(|| format!("cluster {name:?}"))
}

fn read_cluster(config: &Value, text: &str) -> anyhow::Result<Cluster> {
    let mut cluster = balancer(config)?;
    for (path, harmless) in UNMODELLED {
        if text_at(config, path).is_some_and(|value| value != harmless) {
            return Err(unmodelled(path.replace('/', "."), REMOVE));
        }
    }
    let kind = text_at(config, "type").unwrap_or_default();
    ensure!(
        get(config, "load_assignment").is_some() && !kind.eq_ignore_ascii_case("EDS"),
        "its hosts come from EDS or are not listed; put them under `load_assignment` in a STATIC copy"
    );
    let mut lines = Lines::new(text);
    for group in list(config, "load_assignment/endpoints") {
        ensure!(
            text_at(group, "priority").is_none_or(|at| at == "0"),
            unmodelled("priority", REMOVE)
        );
        for endpoint in list(group, "lb_endpoints") {
            let host = text_at(endpoint, "endpoint/address/socket_address/address");
            let host =
                host.context("an endpoint has no `socket_address`; a `pipe` is not modelled")?;
            let line = lines.find(&host);
            let node = node(endpoint, &host).map(|node| {
                let node = text_at(group, "locality/zone").into_iter().fold(node, Node::with_zone);
                text_at(group, "locality/region").into_iter().fold(node, Node::with_region)
            });
            node.and_then(|node| cluster.push(node, line)).map_err(|error| at_line(line, error))?;
        }
    }
    Ok(cluster)
}

/// The scheme, from `load_balancing_policy` or else from the older `lb_policy`.
fn balancer(config: &Value) -> anyhow::Result<Cluster> {
    let extension = list(config, "load_balancing_policy/policies").next();
    let extension = extension.and_then(|policy| get(policy, "typed_extension_config/typed_config"));
    let policy = extension.map_or(text_at(config, "lb_policy"), |typed| text_at(typed, "@type"));
    let policy = policy.unwrap_or_else(|| "ROUND_ROBIN".to_owned());
    let (scheme, older) =
        match policy.rsplit('.').next().unwrap_or_default().to_uppercase().as_str() {
            "RING_HASH" | "RINGHASH" => ("envoy-ring", "ring_hash_lb_config"),
            "MAGLEV" => ("envoy-maglev", "maglev_lb_config"),
            _ => {
                return Err(unmodelled(
                    format!("lb_policy: {policy}"),
                    "only RING_HASH and MAGLEV are",
                ));
            }
        };
    let settings = extension.or(get(config, older)).unwrap_or(&Value::Null);
    let mut options = Vec::new();
    for key in settings.as_object().into_iter().flat_map(|fields| fields.keys()) {
        let value = &settings[key];
        let value = yaml::scalar(value.get("value").unwrap_or(value));
        options.push(
            match (key.replace('_', "").to_lowercase().as_str(), value.to_uppercase().as_str()) {
                ("@type", _) | ("usehostnameforhashing", "FALSE") => continue,
                ("minimumringsize", _) => ("min_ring_size", value),
                ("maximumringsize", _) => ("max_ring_size", value),
                ("tablesize", _) => ("table_size", value),
                ("hashfunction", "XX_HASH" | "DEFAULT_HASH") => ("hash", "xxh64".to_owned()),
                ("hashfunction", "MURMUR_HASH_2") => ("hash", "murmur2".to_owned()),
                _ => return Err(unmodelled(format!("{key}: {value}"), REMOVE)),
            },
        );
    }
    cluster_of(scheme, &options)
}

fn node(endpoint: &Value, host: &str) -> anyhow::Result<Node> {
    let port = text_at(endpoint, "endpoint/address/socket_address/port_value");
    let port: u16 = whole(&port.unwrap_or_default(), "port_value")?;
    let hash_key = text_at(endpoint, "metadata/filter_metadata/envoy.lb/hash_key");
    let node = match (hash_key.filter(|key| !key.is_empty()), host.parse::<IpAddr>()) {
        (Some(key), _) => Node::new(key).with_address(format!("{host}:{port}")),
        (None, Ok(address)) => Node::new(SocketAddr::new(address, port).to_string()),
        (None, Err(_)) => bail!(
            "Envoy hashes the address that {host:?} resolves to, and ringlab resolves nothing; \
             write that address"
        ),
    };
    let down = match text_at(endpoint, "health_status").unwrap_or_default().to_uppercase().as_str()
    {
        "" | "UNKNOWN" | "HEALTHY" => false,
        "UNHEALTHY" | "TIMEOUT" => true,
        other => return Err(unmodelled(format!("health_status: {other}"), REMOVE)),
    };
    let weight = text_at(endpoint, "load_balancing_weight");
    Ok(node.with_down(down).with_weight(weight.map_or(Ok(1), |at| whole::<u32>(&at, "weight"))?))
}
