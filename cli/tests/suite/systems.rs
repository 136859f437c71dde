//! Real systems' files as people write them.

use crate::{Workdir, assert_has, root};

#[test]
fn each_file_routes_like_its_plain_equivalent() {
    let dir = Workdir::new();
    for (file, scheme, plain) in [
        (
            "nginx.conf",
            "nginx",
            "name,weight,down\n10.0.0.1:80,2,\n10.0.0.2:80,,\n10.0.0.3:80,,true",
        ),
        (
            "haproxy.cfg",
            "haproxy:hash=djb2",
            "name,weight,id\nimg1,20,1\nimg2,10,3\nedge1,5,5\nedge2,5,6",
        ),
        (
            "nutcracker.yml",
            "twemproxy:hash=md5,hash_tag=::",
            "name,weight,address\n10.0.0.1:11211,2,\nsecond,1,b",
        ),
        (
            "envoy.yaml",
            "envoy-ring:min_ring_size=256",
            "name,weight,down\n10.0.0.1:80,2,\n[2001:db8::2]:80,,true\nthird,,",
        ),
    ] {
        dir.write("plain.csv", plain);
        let expected = dir.routes(&format!("--nodes plain.csv --scheme {scheme}"));
        assert_eq!(dir.routes(&format!("--nodes {file} --pool images")), expected, "{file}");
        dir.write("windows", format!("\u{feff}{}", dir.read(file).replace('\n', "\r\n")));
        assert_eq!(dir.routes("--nodes windows --pool images"), expected, "{file}");
        if file == "nutcracker.yml" {
            dir.refuses("route --nodes nutcracker.yml key", &["--pool", "sessions, images"]);
        } else {
            assert_eq!(dir.routes(&format!("--nodes {file}")), expected, "only one pool hashes");
        }
        dir.refuses(
            &format!("route --nodes {file} --pool imagse key"),
            &["did you mean \"images\""],
        );
    }
}

#[test]
fn a_setting_that_is_not_modelled_is_refused_by_name() {
    let dir = Workdir::new();
    for (file, old, new, causes) in [
        ("nginx.conf", " consistent;", ";", &["line 21", "`hash`", "consistent"][..]),
        ("nginx.conf", "keepalive 32", "ip_hash", &["line 22", "ip_hash"]),
        ("nginx.conf", "keepalive 32", "include more.conf", &["include"]),
        ("nginx.conf", "keepalive 32", "sticky cookie id", &["sticky"]),
        ("nginx.conf", "keepalive 32", "upsync a", &["upsync", "unknown"]),
        ("nginx.conf", "hash ${host}$request_uri consistent;", "", &["round robin"]),
        ("nginx.conf", "down;", "drain;", &["line 18", "drain"]),
        ("nginx.conf", "down;", "down", &["line 18", "; missing"]),
        ("nginx.conf", "weight=2", "weight=0", &["line 15", "whole number from 1"]),
        ("nginx.conf", "keepalive 32;\n    }", "", &["never closed"]),
        ("haproxy.cfg", "balance uri", "balance first", &["line 25", "balance first"]),
        ("haproxy.cfg", "consistent djb2 avalanche", "consistent none", &["line 6", "none"]),
        ("haproxy.cfg", "hash-type consistent djb2 avalanche", "", &["map-based"]),
        ("haproxy.cfg", "balance uri", "balance uri\nstick on src", &["stick"]),
        ("haproxy.cfg", "balance uri", ".if defined(X)\nbalance uri\n.endif", &[".if"]),
        ("haproxy.cfg", "check weight 10", "hash-key id32", &["hash-key id32"]),
        ("haproxy.cfg", "from hashing", "from elsewhere", &["\"elsewhere\""]),
        ("haproxy.cfg", " from hashing", "", &["map-based"]),
        ("haproxy.cfg", "edge 2", "edge 99999999", &["limit"]),
        (
            "nutcracker.yml",
            "distribution: ketama",
            "distribution: random",
            &["line 11", "distribution: random"],
        ),
        ("nutcracker.yml", "hash: md5", "hash: murmer", &["line 12", "did you mean \"murmur\""]),
        ("nutcracker.yml", "11211:2", "11211", &["line 16", "host:port:weight"]),
        ("nutcracker.yml", "timeout: 400", "timeout: [400", &["not valid YAML", "line"]),
        ("envoy.yaml", "connect_timeout: 0.25s", "lb_subset_config: {}", &["lb_subset_config"]),
        ("envoy.yaml", "connect_timeout: 0.25s", "type: EDS", &["EDS"]),
        ("envoy.yaml", "v3.RingHash", "v3.LeastRequest", &["LeastRequest"]),
        ("envoy.yaml", "locality: { zone: b }", "priority: 1", &["line 29", "priority"]),
        ("envoy.yaml", "UNHEALTHY", "DEGRADED", &["line 27", "DEGRADED"]),
        ("envoy.yaml", "hash_key: third", "other: third", &["img3.internal", "resolves"]),
        ("nginx.conf", "10.0.0.2:80", "${BACKEND}:80", &["line 16", "template"]),
        ("nginx.conf", "10.0.0.2:80", "http://10.0.0.2", &["line 16", "not a host and a port"]),
        ("nginx.conf", "zone images 64k;", "zone images 64k", &["line 14", "; missing"]),
        ("haproxy.cfg", "weight 5", "weight \"${WEIGHT}\"", &["line 29", "variables"]),
        ("haproxy.cfg", "id 7", "id 7 hash-key addr", &["line 30", "all servers share"]),
        (
            "haproxy.cfg",
            "check weight 10",
            "hash-key addr",
            &["line 31", "--resolve edge.internal:80:"],
        ),
        ("haproxy.cfg", "balance uri", "balance uri\ndisabled", &["line 26", "`disabled`"]),
        (
            "haproxy.cfg",
            "balance uri",
            "balance uri\ndispatch 10.0.0.1:80",
            &["line 26", "dispatch"],
        ),
        ("haproxy.cfg", "balance uri", "balance uri\n{% for a in b %}", &["line 26", "template"]),
        ("haproxy.cfg", "hashing\n    mode http", "hashing", &["without `mode http`"]),
        ("nutcracker.yml", "timeout: 400", "hash_tags: a", &["line 14", "hash_tags"]),
        ("nutcracker.yml", "timeout: 400", "hash: md5", &["line 14", "twice"]),
        ("envoy.yaml", "weight: 2", "weight: two", &["line 26", "whole number"]),
        (
            "envoy.yaml",
            "connect_timeout: 0.25s",
            "cluster_type: {name: a}",
            &["line 12", "cluster_type"],
        ),
    ] {
        dir.edit(file, old, new);
        dir.refuses("route --nodes edited --pool images key", causes);
    }
}

#[test]
fn a_setting_that_bears_on_the_pool_from_anywhere_is_noted_or_refused() {
    let dir = Workdir::new();
    let (proxy, envoy, redis) =
        ("haproxy-plain.cfg", "envoy-panic-threshold.yaml", "envoy-redis-proxy.yaml");
    let (bind, policy) = ("bind 127.0.0.1:22000", "{header: {header_name: x-key}}");
    for (file, old, new, status, said) in [
        (
            proxy,
            bind,
            "http-request set-header X-KEY %[path]",
            0,
            "line 7: `set-header` may change the key",
        ),
        (
            proxy,
            "mode http",
            "mode http\nload-server-state-from-file global",
            0,
            "line 3: `load-server-state",
        ),
        (
            proxy,
            "mode http",
            "mode http\nhash-by-moon full",
            0,
            "line 3: `hash-by-moon full` is unknown",
        ),
        (proxy, "22102", "22102 agent-check", 0, "agent-check"),
        (proxy, "22102", "22102 track other/a", 0, "line 13: \"other/a\""),
        (proxy, "22102", "22102 weight 1.5", 0, "reads weight \"1.5\" as 1"),
        (proxy, "hdr(X-Key)", "hash req.hdr(a),crc32", 0, "not for a number"),
        ("haproxy-uri-query.cfg", "21200", "21200 ssl crt a.pem", 0, "line 8: without `path-only`"),
        ("haproxy-source.cfg", "127.0.0.1:21200", ":::80 v4v6", 0, "::ffff:"),
        (
            "haproxy-source.cfg",
            "balance source",
            "balance source\ndefault_backend other",
            2,
            "default_backend",
        ),
        (envoy, policy, "", 2, "line 21: this route has no `hash_policy`"),
        (envoy, policy, "{filter_state: {key: a}}", 2, "filter_state"),
        (envoy, "x-key}", "x-key, regex_rewrite: {}}", 0, "line 21: `regex_rewrite`"),
        (envoy, "http.router.v3", "http.stateful_session.v3", 2, "line 13: `stateful_session`"),
        (envoy, "http.router.v3", "http.lua.v3", 0, "line 13: `lua` may change the key"),
        (envoy, "type: STATIC", "hash_by: moon", 0, "line 24: `hash_by` is unknown"),
        (envoy, "type: STATIC", "<<: {type: STATIC}", 0, "line 24: Envoy does not merge"),
        (
            envoy,
            "healthy_panic_threshold: {value: 0}",
            "consistent_hashing_lb_config: {hash_balance_factor: 150}",
            0,
            "first choice",
        ),
        (
            envoy,
            "static_resources:",
            "layered_runtime: {layers: [{static_layer: {envoy.reloadable_features.new_hash: true}}]}\nstatic_resources:",
            0,
            "line 2: the runtime's",
        ),
        (redis, "{cluster: shards}", "{cluster: shards, key_formatter: a}", 2, "key_formatter"),
        (
            redis,
            "catch_all_route: {cluster: shards}",
            "catch_all_route: {cluster: b}, routes: [{prefix: a, cluster: shards}]",
            2,
            "the cluster \"b\"",
        ),
        ("nginx-repeated-server.conf", "21202;", "21202 max_conns=9;", 0, "first choice"),
        (
            "nginx-repeated-server.conf",
            "21202;",
            "21202 weight=90 down;",
            0,
            "round robin for about",
        ),
        ("nginx-repeated-server.conf", "$request_uri", "request_uri", 0, "is a $ missing"),
        (
            "twemproxy-murmur.yml",
            "hash: murmur",
            "hash: crc32",
            0,
            "line 3: twemproxy's crc32 keeps 15 bits",
        ),
    ] {
        dir.edit(file, old, new);
        assert_has(&dir.run("route --nodes edited 10.0.0.1", status).1, &[said]);
    }
    assert_has(&dir.ok("balance --nodes edited"), &["sampled"]);
}

#[test]
fn harmless_settings_get_no_note() {
    let dir = Workdir::new();
    let settings = "option httpchk GET /\nhttp-request set-header Other a\nhttp-request set-path /a\nno option redispatch\n\
        server s1 127.0.0.1:22101 check inter 2s ssl verify none sni str(a) cookie disabled";
    dir.edit("haproxy-plain.cfg", "server s1 127.0.0.1:22101", settings);
    assert_eq!(dir.notes("route --nodes edited --scheme haproxy:version=2.8 key"), "");
    assert_eq!(dir.routes("--nodes edited"), dir.routes("--nodes haproxy-plain.cfg"));
    dir.edit(
        "envoy-redis-proxy.yaml",
        "type: STATIC",
        "outlierDetection: {}\n    dns_refresh_rate: 5s",
    );
    assert_eq!(dir.notes("route --nodes edited key"), "");
}

#[test]
fn scalars_are_typed_as_the_system_types_them() {
    let dir = Workdir::new();
    let first = |file: &str| dir.members(file).split(' ').next().unwrap().to_owned();
    for (written, name) in [
        ("yes", None),
        ("0x1F", None),
        ("010", None),
        ("-3", None),
        ("~", None),
        ("!!str 7", None),
        ("yEs", Some("yEs")),
        ("'1'", Some("1")),
        ("1.50", Some("1.50")),
        ("08", Some("08")),
        ("0x100000000", Some("4294967296")),
    ] {
        dir.edit("envoy-numeric-hash-key.yml", "hash_key: 1", &format!("hash_key: {written}"));
        let address = "127.0.0.1:22101";
        assert_eq!(
            first("edited"),
            name.map_or(address.to_owned(), |name| format!("{name}/{address}"))
        );
    }
    dir.edit("envoy-ext-harmless.yml", "22101}}}", "0120}}}\n      load_balancing_weight: 010");
    assert_eq!(first("edited"), "127.0.0.1:80/8.0");
    dir.edit("twemproxy-murmur.yml", "redis: true", "hash_tag: 00");
    assert_has(&dir.ok("snapshot --nodes edited"), &["\"hash_tag\": \"00\""]);
}

#[test]
fn a_server_that_tracks_a_disabled_one_is_down() {
    let dir = Workdir::new();
    dir.edit("haproxy-plain.cfg", "22104", "22104 disabled");
    let expected = dir.routes("--nodes edited");
    dir.edit(
        "haproxy-plain.cfg",
        "22104",
        "22104 track b/x\nbackend b\nserver x a:1 track y\nserver y a:1 check disabled",
    );
    assert_eq!(dir.routes("--nodes edited"), expected);
}

#[test]
fn any_systems_file_reads_the_same_inside_a_config_map() {
    let dir = Workdir::new();
    for file in [
        "haproxy-plain.cfg",
        "envoy-redis-proxy.yaml",
        "twemproxy-murmur.yml",
        "nginx-repeated-server.conf",
        "list-commas.txt",
    ] {
        let (text, expected) = (dir.read(file), dir.routes(&format!("--nodes {file}")));
        let indented: String = text.lines().map(|line| format!("    {line}\n")).collect();
        dir.write("map", format!("kind: Service\n---\napiVersion: v1\ndata:\n  {file}: |-\n{indented}kind: ConfigMap\n"));
        assert_eq!(dir.routes("--nodes map"), expected, "{file}");
        let item = serde_json::json!({"kind": "ConfigMap", "metadata": {}, "data": {file: text}});
        dir.write("map", serde_json::json!({"kind": "List", "items": [item]}).to_string());
        assert_eq!(dir.routes("--nodes map"), expected, "{file}");
    }
    dir.edit("configmap-nginx.yaml", "10.0.0.2:80", "10.0.0.2:80 wieght=2");
    dir.refuses("route --nodes edited key", &["line 10", "wieght"]);
    dir.edit(
        "configmap-nginx.yaml",
        "server 10.0.0.2:80;\n    }",
        "include /etc/nginx/more.*;\n    }\n  more.inc: |\n    server 10.0.0.2:80;",
    );
    assert_eq!(dir.routes("--nodes edited"), dir.routes("--nodes configmap-nginx.yaml"));
}

#[test]
fn a_clusters_own_output_is_refused_where_it_is_incomplete() {
    let dir = Workdir::new();
    for (file, old, new, cause) in [
        ("redis/three.txt", "5461-", "5470-", "from slot 5461"),
        ("cassandra/vnodes.txt", "Normal", "Joining", "Joining"),
        ("cassandra/vnodes.txt", " -", " 9999999999", "Murmur3Partitioner"),
        ("cassandra/vnodes.txt", "Address", "Status=Up/Down\nAddress", "nodetool ring"),
        ("cassandra/vnodes.txt", "Up     Normal", "Up", "line 6: this is not a whole row"),
        (
            "cassandra/vnodes.txt",
            "Up     Normal",
            "Upp    Normal",
            "line 6: this row has no Up or Down",
        ),
        ("cassandra/vnodes.txt", "10.0.0.3", "...\n10.0.0.3", "line 7"),
        ("redis/three.txt", "connected 5461-", "connected\n5461-", "cut or wrapped"),
    ] {
        dir.write(
            "edited",
            std::fs::read_to_string(root().join("corpora/recordings").join(file))
                .unwrap()
                .replacen(old, new, 1),
        );
        dir.refuses("route --nodes edited key", &[cause]);
    }
}

#[test]
fn a_scheme_says_what_it_derives_or_ignores() {
    let dir = Workdir::new();
    let notes = dir.run("route --nodes nodes.csv --scheme cassandra:rf=2 --replicas 3 key", 0).1;
    assert_has(&notes, &["16 derived from its name", "no weights", "rf keeps 2"]);
    assert_has(&dir.run("route --nodes nginx.conf --pool images key", 0).1, &["backup"]);
    dir.refuses(
        "route --nodes nodes.csv --scheme cassandra:rf=mars:3 key",
        &["\"mars\"", "no node can serve"],
    );
}
