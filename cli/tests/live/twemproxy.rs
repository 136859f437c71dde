//! twemproxy's configurations, for memcached and for Redis.

use crate::trial::{self, Case, Protocol};
use crate::{Server, ports};

const HASHES: [&str; 12] = [
    "one_at_a_time",
    "md5",
    "crc16",
    "crc32",
    "crc32a",
    "fnv1_64",
    "fnv1a_64",
    "fnv1_32",
    "fnv1a_32",
    "hsieh",
    "murmur",
    "jenkins",
];

fn configuration(case: &mut Case) -> (String, Result<Server, String>) {
    let is_redis = case.chance(50);
    case.protocol = if is_redis { Protocol::Redis } else { Protocol::Memcached };
    let mut servers = String::new();
    for (at, backend) in case.backends(true).into_iter().enumerate() {
        let address = backend.replace(['[', ']'], "");
        let alias = if case.chance(40) {
            format!("{}{at}", case.pick(&["shard-", "0", "1e", "cache:1121"]))
        } else {
            String::new()
        };
        let (weight, quote) =
            (case.pick(&["1", "1", "2", "7", "010", "100"]), case.maybe(30, &["\"", "'"]));
        let entry = format!("{address}:{weight} {alias}");
        servers += &format!(
            "    - {quote}{}{quote}{}\n",
            entry.trim_end(),
            case.maybe(10, &["  # a comment"])
        );
        let name = if !alias.is_empty() {
            alias
        } else if address.starts_with('/') {
            address + ":"
        } else {
            address
        };
        case.machines.insert(name, backend);
    }
    let hash =
        if case.chance(90) { format!("hash: {}", case.pick(&HASHES)) } else { String::new() };
    let tag = case.maybe(
        50,
        &["hash_tag: \"{}\"", "hash_tag: '::'", "hash_tag: 10", "hash_tag: 07", "hash_tag: 1."],
    );
    let tag = if tag.is_empty() {
        case.odd(8, &[("hash_tag: {}", "not start"), ("hash_tag: abc", "hash_tag")])
    } else {
        tag
    };
    let distribution = match case.odd(
        8,
        &[
            ("distribution: modula", "modula"),
            ("distribution: random", "random"),
            ("distrbution: modula", "distrbution"),
        ],
    ) {
        "" => case.maybe(70, &["distribution: ketama", "distribution: \"ketama\""]),
        other => other,
    };
    let harmless = case.maybe(
        50,
        &["auto_eject_hosts: true", "timeout: 9000", "preconnect: true", "server_connections: 2"],
    );
    let [stats, spare] = ports(2)[..] else { unreachable!() };
    let other = format!(
        "other:\n  listen: 127.0.0.1:{spare}\n  distribution: random\n  servers:\n    - 127.0.0.1:9:1\n"
    );
    if distribution.ends_with("random") {
        case.excuse("none hashes");
    }
    let config = format!(
        "{}{}:\n  listen: 127.0.0.1:{}\n  redis: {is_redis}\n  {hash}\n  {tag}\n  {distribution}\n  {harmless}\n  servers:\n{servers}",
        if case.chance(30) { &other } else { "" },
        case.pick(&["alpha", "1", "no"]),
        case.front
    );
    let arguments =
        ["-c", &case.write("nutcracker.yml", &config), "-a", "127.0.0.1", "-s", &stats.to_string()];
    let server = Server::try_start("nutcracker", &arguments, case.front);
    (case.wrapped("nutcracker.yml", &config), server)
}

#[test]
#[ignore = "starts twemproxy: just live"]
fn twemproxy_judges_random_configurations() {
    trial::run("twemproxy", configuration);
}
