//! An nginx configuration, the output of `nginx -T`, or one `upstream` block.

mod files;
mod servers;
mod syntax;

pub(super) use files::heading;

use anyhow::{Context, bail, ensure};

use super::{REMOVE, among, code_lines, is_prompt, rewrites, scheme_of, unmodelled};
use crate::input::pools::{ListedPool, choose};
use crate::input::request::{Header, Key, Part};
use crate::input::{Cluster, Hints, at_line};
use servers::Server;
use syntax::Directive;

const METHODS: &str = "hash ip_hash least_conn least_time random fair consistent_hash";
const HARMLESS: &str = "zone ntlm queue resolver resolver_timeout keepalive* check*";

pub(super) fn recognise(text: &str) -> bool {
    let opens = |line: &str| {
        let first = line.split([' ', '\t', '{']).next().unwrap_or_default();
        ["upstream", "http", "stream", "events", "server"].contains(&first) && line.contains('{')
            || line == "{"
    };
    // A prompt may start with a bracket too.
    let first = text.trim_start().lines().next().unwrap_or_default();
    let is_json = first.starts_with('{') || first.starts_with('[') && !is_prompt(first, "nginx");
    !is_json && text.contains(';') && code_lines(text).any(opens)
}

pub(super) fn read(text: &str, hints: Hints<'_>) -> anyhow::Result<Cluster> {
    let (files, mut pools) = (files::split(text), Vec::new());
    for file in files.iter().filter(|file| files.len() == 1 || file.text.contains("upstream")) {
        for (name, content) in syntax::upstreams(file.text, file.line)? {
            // What is included may hold the method.
            let hashes = content.iter().any(|directive| {
                directive.words[0].contains("hash") || directive.words[0] == "include"
            });
            pools.push(ListedPool { name, hashes, content });
        }
    }
    ensure!(
        !pools.is_empty(),
        "it has no upstream block, and `include` is not followed; give the output of `nginx -T`"
    );
    if hints.pool.is_none() && pools.len() <= 1000 {
        for pool in pools.iter_mut().filter(|pool| pool.hashes) {
            let whole = files::expand(pool.content.clone(), &files, &mut Cluster::default());
            pool.hashes = whole
                .ok()
                .is_none_or(|all| all.iter().any(|directive| directive.words[0].contains("hash")));
        }
    }
    let mut cluster = Cluster { scheme: scheme_of("nginx", &[])?, ..Cluster::default() };
    let ListedPool { name, content, .. } =
        choose(pools, hints.pool, "upstream", &mut cluster.notes)?;
    let mut upstream = Upstream::default();
    for directive in files::expand(content, &files, &mut cluster)? {
        let line = directive.line;
        upstream.take(directive, &mut cluster).with_context(|| format!("line {line}"))?;
    }
    let method = upstream.method.with_context(|| {
        format!("upstream {name:?} is round robin, which gives a key no fixed server; add `hash KEY consistent`")
    })?;
    cluster.key = key(&method, text, &mut cluster).map_err(|error| at_line(method.line, error))?;
    servers::place(upstream.servers, hints, &mut cluster)?;
    Ok(cluster)
}

#[derive(Default)]
struct Upstream {
    /// The last one counts.
    method: Option<Directive>,
    servers: Vec<Server>,
}

impl Upstream {
    fn take(&mut self, directive: Directive, cluster: &mut Cluster) -> anyhow::Result<()> {
        match directive.words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["server", name, ref parameters @ ..] => {
                let server = servers::parse(name, parameters, directive.line, cluster)?;
                let method = self.method.as_ref().map(|method| &*method.words[0]);
                if let Some(method @ ("hash" | "ip_hash" | "random")) = method
                    && server.is_backup
                {
                    bail!(
                        "nginx will not start on a `backup` below `{method}`; move it above that line"
                    );
                }
                self.servers.push(server);
            }
            ["hash", _] | ["hash", _, "consistent"] => self.method = Some(directive),
            ["server" | "hash", ..] => {
                bail!("cannot read `{}`; is a ; missing?", directive.words.join(" "))
            }
            [method, ..] if among(METHODS, method) => self.method = Some(directive),
            ["state", ..] => {
                return Err(unmodelled(
                    "state",
                    "paste that file's servers into a copy of this one",
                ));
            }
            [other, ..] if among("sticky* balancer_by*", other) => {
                return Err(unmodelled(other, REMOVE));
            }
            [other, ref rest @ ..] if among(HARMLESS, other) => {
                let swallowed = rest.iter().any(|word| *word == "server" || among(METHODS, word));
                let is_whole = !swallowed || rest.len() < 3;
                ensure!(is_whole, "cannot read `{}`; is a ; missing?", directive.words.join(" "));
            }
            [other, ..] => bail!("`{other}` is unknown, so it may change where keys go; {REMOVE}"),
            [] => {}
        }
        Ok(())
    }
}

fn key(method: &Directive, text: &str, cluster: &mut Cluster) -> anyhow::Result<Key> {
    let expression = match &method.words[..] {
        [hash, expression, _] if hash == "hash" => expression,
        [hash, _] if hash == "hash" => {
            return Err(unmodelled("hash", "without `consistent` it is another scheme"));
        }
        words => return Err(unmodelled(&words[0], "only `hash KEY consistent` is")),
    };
    if !expression.contains('$') {
        cluster.note(method.line, format!("`hash {expression}` has no variable, so every request has the key {expression:?}; is a $ missing?"));
    }
    let variable = expression.strip_prefix('$').unwrap_or_default();
    let variable = variable.trim_start_matches('{').trim_end_matches('}');
    let is_one = !variable.is_empty()
        && variable.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    let variable = if is_one { variable.to_lowercase() } else { String::new() };
    let (part, changers) = match (&*variable, variable.split_once('_')) {
        ("request_uri", _) => (Part::TARGET, ""),
        ("uri" | "document_uri", _) => {
            (Part::TidyPath, "rewrite try_files index error_page merge_slashes")
        }
        ("remote_addr", _) => (Part::Address { strict: false }, ""),
        ("binary_remote_addr", _) => (Part::AddressBytes, ""),
        (_, Some(("arg", name))) => {
            (Part::Parameter { name: name.to_owned(), any_case: true, separators: b"&" }, "rewrite")
        }
        (_, Some(("cookie", name))) => {
            (Part::Cookie { name: name.to_owned(), any_case: true, unquotes: false }, "")
        }
        (_, Some(("http", name))) => {
            (Part::Header(Header { name: name.replace('_', "-"), ..Header::default() }), "")
        }
        _ => (Part::All, ""),
    };
    let words = code_lines(text).zip(1..).flat_map(|(line, number)| {
        line.split([';', '{'])
            .filter_map(move |part| Some((part.split_whitespace().next()?, number)))
    });
    if let Some((word, line)) =
        words.take_while(|_| !changers.is_empty()).find(|(word, _)| among(changers, word))
    {
        cluster.note(line, rewrites(word));
    }
    let setting = if is_one {
        format!("hash ${variable}")
    } else {
        format!("hash {}", expression.replace(['{', '}'], ""))
    };
    Ok(Key { needs_value: true, ..Key::new(setting, part) })
}
