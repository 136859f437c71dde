//! HAProxy's configurations, for whichever version is first on the path.

use crate::Server;
use crate::trial::{self, Case, Request};

type Key = (&'static str, fn(&Request) -> String);

const KEYS: [Key; 18] = [
    ("source", |at| at.client.to_string()),
    ("source", |at| at.client.to_string()),
    ("uri", |at| at.target.clone()),
    ("uri whole", |at| format!("GET {} HTTP/1.1", at.target)),
    ("uri depth 2", |at| at.target.clone()),
    ("uri len 14 whole depth 4", |at| at.target.clone()),
    ("uri path-only len 20", |at| format!("http://test{}", at.target)),
    ("url_param k", |at| at.target.clone()),
    ("url_param k check_post", |at| at.target.clone()),
    ("hdr(X-Key)", |at| at.header.clone()),
    ("hdr(x-key) use_domain_only", |at| format!("X-Key: {}", at.header)),
    ("hash path", |at| at.target.clone()),
    ("hash pathq", |at| at.target.clone()),
    ("hash src", |at| at.client.to_string()),
    ("hash req.hdr(x-key)", |at| at.header.clone()),
    ("hash req.fhdr(x-key)", |at| at.header.clone()),
    ("hash url_param(k)", |at| at.target.clone()),
    ("hash req.cook(k)", |at| format!("a=b; k={}", at.cookie)),
];

fn servers(case: &mut Case) -> String {
    let (outage, mut lines) = (case.risk(15), String::new());
    for (at, backend) in case.backends(false).into_iter().enumerate() {
        let weight = case.maybe(
            50,
            &[
                " weight 3",
                " weight 256",
                " weight 020",
                " weight \"${HEAVY}\"",
                " weight 7%",
                " weight +12",
            ],
        );
        let id = if case.chance(20) {
            format!(" id {}", 3 * at + case.pick(&[1, 2, 100, 70_000]))
        } else {
            String::new()
        };
        let state = match (at, outage) {
            (0, false) => "",
            (_, false) => case.maybe(
                35,
                &[
                    " backup",
                    " disabled",
                    " weight 0",
                    " track watched/up",
                    " track watched/off",
                    " track watched/second",
                ],
            ),
            (_, true) => case.pick(&[
                " backup",
                " backup",
                " disabled",
                " weight 0",
                " backup disabled",
                " backup weight 0",
            ]),
        };
        let harmless = case.maybe(
            30,
            &[
                " maxconn 50",
                " cookie backup",
                " slowstart 30s",
                " rise 2 fall 3",
                "# disabled",
                " no-check",
            ],
        );
        let (family, quote) = if backend.starts_with('[') {
            (case.maybe(50, &["ipv6@"]), "")
        } else {
            (case.maybe(10, &["ipv4@"]), case.maybe(20, &["\"", "'"]))
        };
        if case.chance(8) && at > 0 {
            lines += &format!(
                "  server-template t{at}_ {} {backend}{weight}{state}\n",
                case.pick(&["2", "3-5"])
            );
            case.machines
                .extend((1..=5).map(|number| (format!("t{at}_{number}"), backend.clone())));
        } else {
            lines += &format!(
                "  server {quote}s{at}{quote} {family}{backend}{id}{weight}{state}{harmless}\n"
            );
            case.machines.insert(format!("s{at}"), backend);
        }
        lines += case.maybe(8, &["  default-server weight 9\n"]);
    }
    if outage {
        case.excuse("no node can serve");
    }
    lines
}

fn configuration(case: &mut Case, version: &str) -> (String, Result<Server, String>) {
    let (balance, key) = case.pick(&KEYS);
    case.key = key;
    case.arguments = vec![format!("--scheme=haproxy:version={version}")];
    let function = case.maybe(
        60,
        &[
            "sdbm",
            "djb2",
            "crc32",
            "wt6",
            "sdbm avalanche",
            "djb2 avalanche",
            "crc32 avalanche",
            "wt6 avalanche",
        ],
    );
    let hash_type = match case.odd(5, &[("hash-type map-based", "map-based"), (" ", "map-based")]) {
        "" => format!("hash-type consistent {function}"),
        other => other.to_owned(),
    };
    let mode = match case.odd(10, &[("mode tcp", "round robin"), (" ", "round robin")]) {
        "" => "mode http",
        _ if balance.starts_with("hash req.cook") => "mode http",
        other => other,
    };
    let keyed = if version >= "3" {
        case.maybe(
            40,
            &[
                "default-server hash-key addr",
                "default-server hash-key addr-port",
                "default-server hash-key id",
            ],
        )
    } else {
        ""
    };
    // Each goes in the defaults or in the backend.
    let mut places = [String::new(), String::new()];
    for line in [
        &format!("balance {balance}"),
        &hash_type,
        keyed,
        case.maybe(30, &["default-server weight 40 inter 2s"]),
        case.maybe(40, &["option allbackups", "option allbackups\n  no option allbackups"]),
        case.maybe(
            40,
            &[
                "option redispatch",
                "retries 2",
                "option prefer-last-server",
                "http-reuse always",
                "fullconn 100",
            ],
        ),
        case.maybe(10, &["hash-balance-factor 150", "hash-balance-factor 0"]),
    ] {
        places[case.number(0..=1)] += &format!("  {line}\n");
    }
    let [shared, own] = places;
    let rules = [
        ("http-request set-path /x%[path]", "`set-path`"),
        ("http-request set-query k=%[query]", "`set-query`"),
        ("http-request set-header X-Key %[path]", "`set-header`"),
        ("http-request set-src int(7)", "`set-src`"),
    ];
    let rules = [0, 1].map(|_| if mode == "mode http" { case.odd(8, &rules) } else { "" });
    let bypass = case.odd(
        5,
        &[
            ("use-server s0 if TRUE", "use-server"),
            ("stick-table type integer size 9\n  stick on dst_port", "`stick`"),
        ],
    );
    let (bind, servers) = (format!("bind 127.0.0.1:{} accept-proxy", case.front), servers(case));
    let pool = match case.chance(50) {
        true => format!("listen pool from web\n  {bind}\n  {}\n", rules[0]),
        false => format!(
            "frontend front from web\n  {bind}\n  {}\n  default_backend pool\nbackend pool from web\n",
            rules[0]
        ),
    };
    let (timeouts, watched) = (
        "timeout connect 9s\n  timeout client 9s\n  timeout server 9s",
        &crate::backends::BACKENDS.tcp[0],
    );
    let config = format!(
        "global\n  maxconn 200\n  nbthread 1\n  setenv HEAVY 100\ndefaults web\n  {mode}\n  {timeouts}\n{shared}\
         defaults\n  {timeouts}\nbackend watched\n  server up {watched} check\n  server off {watched} check disabled\n  server second {watched} track off\n\
         {pool}{own}  {}\n  {bypass}\n{servers}",
        rules[1]
    );
    let server = Server::try_start(
        "haproxy",
        &["-db", "-f", &case.write("haproxy.cfg", &config)],
        case.front,
    );
    (case.wrapped("haproxy.cfg", &config), server)
}

#[test]
#[ignore = "starts HAProxy: just live"]
fn haproxy_judges_random_configurations() {
    let banner = trial::output_of("haproxy", &["-v"]);
    let version = banner.split_whitespace().nth(2).unwrap().split('-').next().unwrap();
    trial::run(&format!("HAProxy {version}"), |case| configuration(case, version));
}
