//! nginx's configurations, for HTTP and with includes.

use crate::Server;
use crate::trial::{self, Case, Request};

type Key = (&'static str, fn(&Request) -> String);

const KEYS: [Key; 10] = [
    ("$request_uri", |at| at.target.clone()),
    ("\"${request_uri}\"", |at| format!("http://test{}", at.target)),
    ("$uri", |at| format!("GET {} HTTP/1.1", at.target)),
    ("$arg_K", |at| at.target.clone()),
    ("$http_x_key", |at| at.header.clone()),
    ("$cookie_k", |at| at.cookie.clone()),
    ("$remote_addr", |at| at.client.to_string()),
    ("$binary_remote_addr", |at| at.client.to_string()),
    ("$host$request_uri", |at| format!("test{}", at.target)),
    ("'$cookie_k $http_x_key'", |at| format!("{} {}", at.cookie, at.header)),
];

fn servers(case: &mut Case) -> Vec<String> {
    let mut backends = case.backends(true);
    if case.chance(25) {
        backends.push(backends[case.number(0..=2)].clone());
    }
    let outage = if case.risk(15) { case.pick(&[75, 100]) } else { 0 };
    let mut lines = Vec::new();
    for (at, backend) in backends.iter().enumerate() {
        let name =
            if backend.starts_with('/') { format!("unix:{backend}") } else { backend.clone() };
        let quote = case.maybe(15, &["\"", "'"]);
        let weight = case.maybe(50, &[" weight=2", " weight=5", " weight=03", "\n    weight=1"]);
        let harmless =
            case.maybe(30, &[" max_fails=0", " fail_timeout=5s max_fails=3", " max_conns=100"]);
        let down = if case.chance(outage) || at == 2 && case.chance(40) { " down" } else { "" };
        lines.push(format!(
            "server {quote}{name}{quote}{weight}{harmless}{down};{}",
            case.maybe(10, &[" # server 10.0.0.1;"])
        ));
        case.machines.insert(name, backend.clone());
    }
    if outage > 0 {
        ["round robin", "no node can serve"].into_iter().for_each(|reason| case.excuse(reason));
    }
    lines
}

fn configuration(case: &mut Case) -> (String, Result<Server, String>) {
    let (expression, key) = case.pick(&KEYS);
    case.key = key;
    let mut lines = servers(case);
    let backups = if case.chance(40) { case.number(1..=2) } else { 0 };
    let backups: String =
        case.backends(false)[..backups].iter().map(|at| format!("server {at} backup;\n")).collect();
    let includes = case.chance(30);
    if includes {
        let late = lines.split_off(2);
        case.write("pool.d/20.conf", &late[1..].join("\n"));
        case.write("pool.d/10.conf", &late[0]);
        lines.push(
            case.pick(&[
                "include pool.d/*.conf;",
                "include pool.d/10.conf; include pool.d/2?.conf;",
            ])
            .to_owned(),
        );
    }
    let method = match case.odd(
        10,
        &[("hash $uri;", "without `consistent`"), ("ip_hash;", "ip_hash"), (" ", "round robin")],
    ) {
        "" => format!("{}hash {expression} consistent;", case.maybe(10, &["least_conn; "])),
        other => other.to_owned(),
    };
    let place = case.number(0..=lines.len());
    lines.insert(place, method);
    lines.insert(0, format!("{backups}{}", case.maybe(40, &["zone pool 256k;"])));
    lines.push(
        case.odd(
            6,
            &[
                ("server 127.0.0.1:9 backup;", "will not start"),
                ("least_conn;", "least_conn"),
                ("server 127.0.0.1:9 slow_start=3s;", "slow_start"),
            ],
        )
        .to_owned(),
    );
    lines.push(case.maybe(40, &["keepalive 8;", "keepalive 4; keepalive_timeout 5s;"]).to_owned());

    let other = case.maybe(40, &["upstream api { least_conn; server 127.0.0.1:9; }"]);
    if !other.is_empty() && case.chance(30) {
        case.arguments = vec!["--pool".into(), "pool".into()];
    }
    if lines.iter().any(|line| line == " ") {
        case.excuse("none hashes");
    }
    let rewrite = case.odd(8, &[("rewrite ^/(.*)$ /x/$1?k=0 break;", "`rewrite`")]);
    let temporaries = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|kind| format!("{kind}_temp_path {kind};"))
        .concat();
    let config = format!(
        "daemon off; master_process off; pid nginx.pid;\nevents {{}}\nhttp {{\naccess_log off; {temporaries}\n{other}\n\
         upstream pool {{\n{}\n}}\n\
         server {{ listen 127.0.0.1:{} proxy_protocol; set_real_ip_from 127.0.0.1; real_ip_header proxy_protocol;\n\
         location / {{ {rewrite} proxy_pass http://pool; }} }}\n}}\n",
        lines.join("\n"),
        case.front
    );
    let path = case.write("nginx.conf", &config);
    let arguments = ["-p", case.folder.path().to_str().unwrap(), "-e", "stderr", "-c", &path];
    let server = Server::try_start("nginx", &arguments, case.front);
    let dump = || trial::output_of("nginx", &[&arguments[..], &["-T"]].concat());
    match (includes, server) {
        (true, Ok(server)) => (dump(), Ok(server)),
        (true, failed) => {
            case.excuse("`include");
            (config, failed)
        }
        (false, server) => (case.wrapped("nginx.conf", &config), server),
    }
}

#[test]
#[ignore = "starts nginx: just live"]
fn nginx_judges_random_configurations() {
    trial::run("nginx", configuration);
}
