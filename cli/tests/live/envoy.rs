//! Envoy's configurations, for HTTP, TCP and Redis, as they are written and as Envoy dumps them.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use crate::backends::BACKENDS;
use crate::trial::{self, Case, Protocol, Request};
use crate::{Server, ports, wait_until};

const TYPES: &str = "type.googleapis.com/envoy.extensions";

type Key = (&'static str, fn(&Request) -> String);

const KEYS: [Key; 7] = [
    ("{header: {header_name: X-Key}}", |at| at.header.clone()),
    ("{header: {headerName: \":path\"}}", |at| format!("http://test{}", at.target)),
    ("{cookie: {name: k}}", |at| format!("Cookie: a=b; k={}", at.cookie)),
    ("{query_parameter: {name: k}}", |at| at.target.clone()),
    ("{connection_properties: {source_ip: yes}}", |at| at.client.to_string()),
    ("{header: {header_name: x-key}, terminal: true}, {cookie: {name: k}}", |at| at.header.clone()),
    ("{connection_properties: {source_ip: false}}, {cookie: {name: k}}", |at| at.cookie.clone()),
];

/// The listener's filter, and the settings that stand beside its chain.
fn filter(case: &mut Case) -> (String, String) {
    let proxied = format!(
        "listener_filters: [{{name: proxy, typed_config: {{\"@type\": {TYPES}.filters.listener.proxy_protocol.v3.ProxyProtocol}}}}]"
    );
    match case.number(0..=9) {
        0..=2 => {
            case.protocol = Protocol::Redis;
            let tags = case.maybe(
                60,
                &[
                    ", enable_hashtagging: true",
                    ", enable_hashtagging: On",
                    ", enable_hashtagging: no",
                ],
            );
            let routes = case.maybe(40, &[
                ", routes: [{prefix: \"s:\", remove_prefix: true, cluster: pool}]",
                ", case_insensitive: true, routes: [{prefix: \"s:\", remove_prefix: true, cluster: pool}, {prefix: s, cluster: pool}]",
            ]);
            let kind = "redis_proxy.v3.RedisProxy";
            (
                format!(
                    "{kind}, settings: {{op_timeout: 9s{tags}}}, prefix_routes: {{catch_all_route: {{cluster: pool}}{routes}}}"
                ),
                String::new(),
            )
        }
        3 => {
            case.key = |at| at.client.to_string();
            (
                "tcp_proxy.v3.TcpProxy, cluster: pool, hash_policy: [{source_ip: {}}]".to_owned(),
                proxied,
            )
        }
        _ => {
            let (mut policy, key) = case.pick(&KEYS);
            case.key = key;
            let others = [
                (" ", "no `hash_policy`"),
                ("{cookie: {name: k}}, {header: {header_name: x-key}}", "second policy"),
            ];
            policy = Some(case.odd(10, &others)).filter(|odd| !odd.is_empty()).unwrap_or(policy);
            let to = case.pick(&[
                "cluster: pool",
                "cluster: pool, timeout: 9s",
                "weighted_clusters: {clusters: [{name: pool, weight: 1}]}",
            ]);
            let split =
                "weighted_clusters: {clusters: [{name: pool, weight: 1}, {name: api, weight: 1}]}";
            let to = Some(case.odd(10, &[(split, "weighted_clusters")]))
                .filter(|odd| !odd.is_empty())
                .unwrap_or(to);
            let rewrite = case.odd(10, &[(", prefix_rewrite: /x/", "prefix_rewrite")]);
            let added = case.odd(
                10,
                &[(
                    ", request_headers_to_add: [{header: {key: x-key, value: a}}]",
                    "request_headers_to_add",
                )],
            );
            let manager = format!(
                "http_connection_manager.v3.HttpConnectionManager, use_remote_address: true,\n          \
                 http_filters: [{{name: router, typed_config: {{\"@type\": {TYPES}.filters.http.router.v3.Router}}}}],\n          \
                 route_config: {{virtual_hosts: [{{name: all, domains: [\"*\"]{added},\n            \
                 routes: [{{match: {{prefix: /}}, route: {{{to}{rewrite}, hash_policy: [{policy}]}}}}]}}]}}"
            );
            (manager, proxied)
        }
    }
}

/// The cluster's `endpoints`.
fn hosts(case: &mut Case, is_dns: bool, by_name: bool) -> String {
    let (outage, levels) =
        (if case.risk(35) { case.pick(&[20, 45, 70]) } else { 0 }, case.chance(25));
    let mut backends = case.backends(!is_dns);
    if is_dns {
        // These are for the name with two addresses.
        backends.retain(|at| !at.starts_with("127.0.0.4") && !at.starts_with("127.0.0.5"));
        backends.push(BACKENDS.tcp[3].clone());
    }
    let (mut text, mut group) = (String::new(), 0);
    for (at, backend) in backends.into_iter().enumerate() {
        if at == 0 || case.chance(25) {
            group += 1;
            let priority = if levels && at > 0 { case.number(0..=1) } else { 0 };
            let weight = case.maybe(30, &["        load_balancing_weight: 3\n"]);
            text += &format!(
                "      - locality: {{zone: z{}}}\n        priority: {priority}\n{weight}        lb_endpoints:\n",
                20 - group
            );
        }
        let (host, port) = backend.rsplit_once(':').map_or(("", 0), |(host, port)| {
            (host.trim_matches(['[', ']']), port.parse::<u16>().unwrap())
        });
        let mut label = if case.chance(25) {
            format!(
                "{}{at}",
                case.pick(&[
                    "shard-",
                    "",
                    "0x",
                    "0",
                    "1.",
                    "1e",
                    "4294967296",
                    "0x10000000",
                    "0o",
                    "1_"
                ])
            )
        } else {
            String::new()
        };
        let mut host = host.replace("::1", case.pick(&["::1", "0:0::1"]));
        if let (true, Some(last)) = (is_dns, host.strip_prefix("127.0.0.").map(str::to_owned)) {
            let is_pair = last == "4" && !by_name;
            host = format!("{last}{}.test", if is_pair { "-5" } else { "" });
            case.arguments.push(format!(
                "--resolve={host}:{port}:127.0.0.{last}{}",
                if is_pair { ",127.0.0.5" } else { "" }
            ));
            label = if is_pair { String::new() } else { label };
        }
        let port =
            [format!("{port}"), format!("\"{port}\""), format!("{port:#x}"), format!("0{port:o}")]
                [case.number(0..=6).saturating_sub(3)]
            .clone();
        let address = match backend.starts_with('/') {
            true => format!("pipe: {{path: {backend}}}"),
            false => format!("socket_address: {{address: \"{host}\", port_value: {port}}}"),
        };
        let hostname = if by_name || case.chance(10) {
            format!("hostname: h{at}.example, ")
        } else {
            String::new()
        };
        text += &format!("        - endpoint: {{{hostname}address: {{{address}}}}}\n");
        let health = if case.chance(outage) {
            case.pick(&["UNHEALTHY", "timeout", "2"])
        } else {
            case.maybe(20, &["HEALTHY", "UNKNOWN"])
        };
        let health = Some(case.odd(1, &[("DRAINING", "DRAINING"), ("DEGRADED", "DEGRADED")]))
            .filter(|odd| !odd.is_empty())
            .unwrap_or(health);
        let quote = case.maybe(40, &["\""]);
        let metadata = if label.is_empty() {
            String::new()
        } else {
            format!("{{filter_metadata: {{envoy.lb: {{hash_key: {quote}{label}{quote}}}}}}}")
        };
        let weight = case.maybe(40, &["2", "5", "010", "\"3\"", "{value: 4}", "2.0"]);
        for (field, value) in
            [("health_status", health), ("metadata", &metadata), ("load_balancing_weight", weight)]
        {
            text.extend((!value.is_empty()).then(|| format!("          {field}: {value}\n")));
        }
        let decimal =
            label.strip_prefix("0x").and_then(|digits| u64::from_str_radix(digits, 16).ok());
        let names = [
            format!("h{at}.example"),
            decimal.map_or(String::new(), |number| number.to_string()),
            label,
        ];
        case.machines.extend(names.map(|name| (name, backend.clone())));
    }
    if outage > 0 {
        ["`priority`", "every host is down", "fail_traffic_on_panic"]
            .into_iter()
            .for_each(|reason| case.excuse(reason));
    }
    text
}

/// Now and then a `hash_policy` for the cluster, which takes the place of a route's.
fn own_policy(case: &mut Case, is_http: bool) -> String {
    if !case.chance(30) {
        return String::new();
    }
    let (policy, key) = case.pick(&KEYS);
    if is_http {
        case.key = key;
    }
    format!("hash_policy: [{policy}]")
}

/// The cluster's settings for its load balancer.
fn balancer(case: &mut Case, by_name: bool, is_http: bool) -> String {
    let (is_ring, is_extension) = (case.chance(60), case.chance(35));
    let size = match is_ring {
        true => case.maybe(
            60,
            &[
                "minimum_ring_size: 64",
                "minimumRingSize: \"300\"",
                "minimum_ring_size: 0x100, maximum_ring_size: 0400",
            ],
        ),
        false => case.maybe(60, &["table_size: 251", "table_size: {value: 5003}"]),
    };
    let function = if is_ring {
        case.maybe(
            40,
            &["hash_function: MURMUR_HASH_2", "hash_function: xx_hash", "hash_function: 1"],
        )
    } else {
        ""
    };
    let policy = match is_extension && (is_http || case.risk(50)) {
        true => own_policy(case, is_http),
        false => String::new(),
    };
    if !policy.is_empty() && !is_http {
        case.excuse("overrides the key");
    }
    let hashing = [
        &*policy,
        if by_name {
            "use_hostname_for_hashing: true"
        } else {
            case.maybe(20, &["use_hostname_for_hashing: off"])
        },
        case.maybe(10, &["hash_balance_factor: 200"]),
    ];
    let joined = |parts: &[&str]| {
        parts.iter().filter(|part| !part.is_empty()).copied().collect::<Vec<_>>().join(", ")
    };
    let hashing = format!("consistent_hashing_lb_config: {{{}}}", joined(&hashing));
    let threshold = case.maybe(
        40,
        &[
            "healthy_panic_threshold: {value: 0}",
            "healthy_panic_threshold: {value: 70}",
            "healthy_panic_threshold: {value: 33.5}",
            "healthy_panic_threshold: {}",
        ],
    );
    let weighed =
        case.odd(4, &[("locality_weighted_lb_config: {}", "locality_weighted_lb_config")]);
    let subsets =
        case.odd(3, &[("lb_subset_config: {subset_selectors: [{keys: [a]}]}", "lb_subset_config")]);
    if is_extension {
        let kind = if is_ring { "ring_hash.v3.RingHash" } else { "maglev.v3.Maglev" };
        let settings = joined(&[
            &format!("\"@type\": {TYPES}.load_balancing_policies.{kind}"),
            size,
            function,
            &hashing,
            weighed,
        ]);
        return format!(
            "common_lb_config: {{{threshold}}}\n    {subsets}\n    load_balancing_policy: {{policies: [{{typed_extension_config: {{name: lb, typed_config: {{{settings}}}}}}}]}}"
        );
    }
    let (policy, field) = if is_ring {
        (case.pick(&["RING_HASH", "ring_hash", "2"]), "ring_hash")
    } else {
        (case.pick(&["MAGLEV", "Maglev"]), "maglev")
    };
    let strict = case.maybe(10, &["zone_aware_lb_config: {fail_traffic_on_panic: true}"]);
    let common = joined(&[threshold, &hashing, if weighed.is_empty() { strict } else { weighed }]);
    format!(
        "lb_policy: {policy}\n    {subsets}\n    {field}_lb_config: {{{}}}\n    common_lb_config: {{{common}}}",
        joined(&[size, function])
    )
}

/// A page of the admin interface, which comes in chunks.
fn get(port: u16, path: &str) -> String {
    let mut stream = BufReader::new(TcpStream::connect(("127.0.0.1", port)).unwrap());
    write!(stream.get_mut(), "GET {path} HTTP/1.1\r\nHost: admin\r\nConnection: close\r\n\r\n")
        .unwrap();
    let (mut body, mut line) = (String::new(), String::new());
    while stream.read_line(&mut line).unwrap() > 0 {
        let size = u64::from_str_radix(std::mem::take(&mut line).trim(), 16).unwrap_or(0);
        stream.by_ref().take(size).read_to_string(&mut body).unwrap();
    }
    body
}

fn configuration(case: &mut Case) -> (String, Result<Server, String>) {
    let (is_dns, by_name, admin) = (case.chance(25), case.risk(15), ports(1)[0]);
    let ((filter, beside), hosts) = (filter(case), hosts(case, is_dns, by_name));
    let is_http = filter.starts_with("http");
    let options = format!(
        "typed_extension_protocol_options: {{envoy.extensions.upstreams.http.v3.HttpProtocolOptions: \
         {{\"@type\": {TYPES}.upstreams.http.v3.HttpProtocolOptions, explicit_http_config: {{http_protocol_options: {{}}}}, {}}}}}",
        own_policy(case, is_http)
    );
    let balancer = balancer(case, by_name, is_http);
    let socket =
        |port: u16| format!("{{socket_address: {{address: 127.0.0.1, port_value: {port}}}}}");
    let kind = match is_dns {
        true => format!(
            "type: STRICT_DNS\n    dns_lookup_family: V4_PREFERRED\n    typed_dns_resolver_config: {{name: cares, typed_config: \
             {{\"@type\": {TYPES}.network.dns_resolver.cares.v3.CaresDnsResolverConfig, resolvers: [{}], dns_resolver_options: {{no_default_search_domain: true}}}}}}",
            socket(BACKENDS.dns)
        ),
        false => case.maybe(50, &["type: STATIC", "type: static"]).to_owned(),
    };
    let runtime = case.maybe(15, &[
        "layered_runtime: {layers: [{name: a, static_layer: {upstream: {healthy_panic_threshold: 80}}}]}",
        "layered_runtime: {layers: [{name: a, static_layer: {upstream.healthy_panic_threshold: 0}}]}",
    ]);
    let factor = case.maybe(
        15,
        &["policy: {overprovisioning_factor: 100}", "policy: {overprovisioning_factor: 250}"],
    );
    let other = case.maybe(
        if filter.contains("api") { 100 } else { 30 },
        &["- {name: api, lb_policy: LEAST_REQUEST, load_assignment: {cluster_name: api}}"],
    );
    let config = format!(
        "admin: {{address: {}}}\n{runtime}\nstatic_resources:\n  listeners:\n  - address: {}\n    {beside}\n    filter_chains:\n    - filters:\n      \
         - name: front\n        typed_config: {{stat_prefix: front, \"@type\": {TYPES}.filters.network.{filter}}}\n  \
         clusters:\n  {other}\n  - name: pool\n    connect_timeout: 9s\n    {kind}\n    {options}\n    {balancer}\n    \
         load_assignment:\n      cluster_name: pool\n      {factor}\n      endpoints:\n{hosts}",
        socket(admin),
        socket(case.front)
    );
    let arguments = [
        "-c",
        &case.write("envoy.yaml", &config),
        "--concurrency",
        "1",
        "--disable-hot-restart",
        "-l",
        "error",
    ];
    let server = Server::try_start("envoy", &arguments, case.front);
    if server.is_ok() && case.risk(25) {
        wait_until("Envoy", || get(admin, "/ready").starts_with("LIVE"));
        case.excuse("another order");
        return (get(admin, case.pick(&["/config_dump", "/config_dump?include_eds"])), server);
    }
    (case.wrapped("envoy.yaml", &config), server)
}

#[test]
#[ignore = "starts Envoy: just live"]
fn envoy_judges_random_configurations() {
    trial::run("Envoy", configuration);
}
