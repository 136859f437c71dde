//! An HAProxy configuration, or one `backend`.

use anyhow::{Context, bail, ensure};
use ringlab::Node;

use super::{REMOVE, choose, cluster_of, code_lines, unmodelled};
use crate::input::columns::whole;
use crate::input::{Cluster, at_line};

const OTHER_SECTIONS: [&str; 14] = [
    "global",
    "frontend",
    "peers",
    "resolvers",
    "userlist",
    "mailers",
    "cache",
    "ring",
    "program",
    "http-errors",
    "fcgi-app",
    "log-forward",
    "crt-store",
    "traces",
];

/// The keywords that bear on placement.
const KEYWORDS: [&str; 9] = [
    "balance",
    "hash-type",
    "hash-balance-factor",
    "default-server",
    "server",
    "server-template",
    "use-server",
    "stick",
    "cookie",
];

/// Server keywords whose value is free text, and so might read as another keyword.
const FREE_TEXT: [&str; 8] =
    ["cookie", "track", "resolvers", "namespace", "agent-send", "check-sni", "verifyhost", "guid"];

pub(super) fn recognise(text: &str) -> bool {
    let starts = |words: &[&str], least: usize| {
        code_lines(text).map(str::split_whitespace).any(|line| {
            line.clone().next().is_some_and(|first| words.contains(&first)) && line.count() >= least
        })
    };
    starts(&["backend", "listen", "frontend", "defaults"], 1)
        && (starts(&["balance", "hash-type", "bind", "mode"], 2) || starts(&["server"], 3))
}

/// A line that bears on placement.
#[derive(Clone, Copy)]
struct Line<'a> {
    number: usize,
    text: &'a str,
    /// Whether it stands between `.if` and `.endif`.
    conditional: bool,
}

struct Section<'a> {
    name: &'a str,
    is_defaults: bool,
    /// The defaults that it names, if it does not take the latest.
    from: Option<&'a str>,
    lines: Vec<Line<'a>>,
}

fn sections(text: &str) -> Vec<Section<'_>> {
    let (mut sections, mut open, mut depth) = (Vec::<Section<'_>>::new(), false, 0_usize);
    for ((text, code), number) in text.lines().zip(code_lines(text)).zip(1..) {
        let words: Vec<&str> = code.split_whitespace().take(4).collect();
        match words[..] {
            [".if", ..] => depth += 1,
            [".endif", ..] => depth = depth.saturating_sub(1),
            [kind @ ("defaults" | "backend" | "listen"), ref rest @ ..] => {
                let from = rest.windows(2).find(|pair| pair[0] == "from").map(|pair| pair[1]);
                let name = rest.first().map_or("", |name| name.trim_matches(['"', '\'']));
                sections.push(Section {
                    name,
                    is_defaults: kind == "defaults",
                    from,
                    lines: Vec::new(),
                });
                open = true;
            }
            [first, ..] if OTHER_SECTIONS.contains(&first) => open = false,
            [first, ..] if open && KEYWORDS.contains(&first) => {
                let line = Line { number, text, conditional: depth > 0 };
                sections.last_mut().into_iter().for_each(|section| section.lines.push(line));
            }
            _ => {}
        }
    }
    sections
}

/// A section's lines, after those of the defaults that it inherits.
fn with_defaults<'a>(sections: &[Section<'a>], mut at: usize) -> anyhow::Result<Vec<Line<'a>>> {
    let mut chain = vec![at];
    while sections[at].from.is_some() || !sections[at].is_defaults {
        let from = sections[at].from;
        let fits =
            |other: &Section<'_>| other.is_defaults && from.is_none_or(|name| other.name == name);
        match (sections[..at].iter().rposition(fits), from) {
            (Some(parent), _) => at = parent,
            (None, Some(name)) => bail!("defaults {name:?} is not in this file; paste it in above"),
            (None, None) => break,
        }
        chain.push(at);
    }
    Ok(chain.into_iter().rev().flat_map(|at| sections[at].lines.iter().copied()).collect())
}

pub(super) fn read(text: &str, pool: Option<&str>) -> anyhow::Result<Cluster> {
    let sections = sections(text);
    // A `listen` without servers, such as a statistics page, is no pool.
    let serves =
        |at: &Section<'_>| at.lines.iter().any(|line| line.text.trim_start().starts_with("server"));
    let pools = sections.iter().enumerate().filter(|(_, at)| !at.is_defaults && serves(at));
    let pools = pools.map(|(at, section)| (section.name.to_owned(), at)).collect();
    let (name, at) = choose(pools, pool, "backend")?;

    let mut backend = Backend::default();
    for line in with_defaults(&sections, at)? {
        backend.take(line).with_context(|| format!("line {}", line.number))?;
    }
    backend.finish().with_context(|| format!("backend {name:?}"))
}

/// What a `server` line, or the `default-server` lines before it, have set.
#[derive(Clone, Copy, Default)]
struct Server {
    weight: Option<u32>,
    id: Option<u32>,
    disabled: bool,
    backup: bool,
    /// Whether `hash-key` is other than the id.
    hash_key: bool,
}

impl Server {
    fn with(mut self, words: &[&str]) -> anyhow::Result<Self> {
        let mut words = words.iter().copied();
        while let Some(word) = words.next() {
            let mut value = || words.next().unwrap_or_default();
            match word {
                "weight" => self.weight = Some(whole(value(), "weight")?),
                "id" => self.id = Some(whole(value(), "id")?),
                "disabled" | "enabled" => self.disabled = word == "disabled",
                "backup" | "no-backup" => self.backup = word == "backup",
                "hash-key" => self.hash_key = value() != "id",
                _ if FREE_TEXT.contains(&word) => drop(value()),
                _ => {}
            }
        }
        Ok(self)
    }
}

/// The last word on each setting, with its line, since a backend overrides its defaults.
#[derive(Default)]
struct Backend {
    balance: Option<(usize, Vec<String>)>,
    hash_type: Option<(usize, Vec<String>)>,
    bounded: Option<usize>,
    defaults: Server,
    cluster: Cluster,
}

impl Backend {
    fn take(&mut self, line: Line<'_>) -> anyhow::Result<()> {
        ensure!(!line.conditional, unmodelled(".if", "settle the condition in a copy of the file"));
        // A comment may touch the word before it, which a shell's may not.
        let unquoted =
            line.text.split_once('#').filter(|(code, _)| !code.contains(['"', '\'', '\\']));
        let owned = shlex::split(unquoted.map_or(line.text, |(code, _)| code));
        let owned = owned.context("a quote is never closed")?;
        match owned.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["balance", ..] => self.balance = Some((line.number, owned[1..].to_vec())),
            ["hash-type", ..] => self.hash_type = Some((line.number, owned[1..].to_vec())),
            ["hash-balance-factor", factor] => {
                self.bounded = (factor != "0").then_some(line.number)
            }
            ["default-server", ref rest @ ..] => self.defaults = self.defaults.with(rest)?,
            ["server", name, address, ref rest @ ..] => {
                self.add(name, address, rest, line.number)?
            }
            ["server-template", prefix, range, address, ref rest @ ..] => {
                let (first, last) = range.split_once('-').unwrap_or(("1", range));
                let numbers = whole::<usize>(first, "number")?..=whole(last, "number")?;
                ensure!(
                    numbers.end().saturating_sub(*numbers.start()) < 10_000
                        && prefix.len() + address.len() < 512,
                    "this is past the limit of 10,000 servers, of 512 bytes each, for a template"
                );
                for number in numbers {
                    self.add(&format!("{prefix}{number}"), address, rest, line.number)?;
                }
                self.cluster.notes.push(format!(
                    "line {}: every server of the template is taken to have an address and be up",
                    line.number
                ));
            }
            ["stick", "store-request" | "store-response", ..] => {}
            [first @ ("use-server" | "stick" | "cookie"), ..] => {
                return Err(unmodelled(first, REMOVE));
            }
            _ => bail!("cannot read `{}`: a value is missing or extra", owned.join(" ")),
        }
        Ok(())
    }

    fn add(
        &mut self,
        name: &str,
        address: &str,
        words: &[&str],
        line: usize,
    ) -> anyhow::Result<()> {
        let server = self.defaults.with(words)?;
        ensure!(!server.hash_key, unmodelled("hash-key", "only `hash-key id` is"));
        if server.backup {
            // It still takes a number, so it cannot be left out.
            self.cluster
                .notes
                .push(format!("line {line}: {name:?} is a backup, and counts as down"));
        }
        let node = Node::new(name).with_address(address).with_weight(server.weight.unwrap_or(1));
        let node = server.id.into_iter().fold(node, Node::with_id);
        self.cluster.push(node.with_down(server.disabled || server.backup), line)
    }

    fn finish(self) -> anyhow::Result<Cluster> {
        const HASHED: &str = "only uri, url_param, hdr, rdp-cookie and hash are";
        let Some((line, balance)) = self.balance else {
            bail!("it has no `balance`, so it is round robin and gives a key no fixed server");
        };
        let method = balance.first().and_then(|word| word.split('(').next()).unwrap_or_default();
        if !["uri", "url_param", "hdr", "rdp-cookie", "hash"].contains(&method) {
            return Err(at_line(line, unmodelled(format!("balance {method}"), HASHED)));
        }
        let mut notes = self.cluster.notes;
        let cuts = ["len", "depth", "use_domain_only"];
        if let Some(cut) = balance.iter().find(|word| cuts.contains(&word.as_str())) {
            notes.push(format!(
                "line {line}: `{cut}` hashes a part of the text; give that part as the key"
            ));
        }
        if let Some(line) = self.bounded {
            return Err(at_line(line, unmodelled("hash-balance-factor", REMOVE)));
        }

        let (line, words) = self.hash_type.unwrap_or((line, vec!["map-based".to_owned()]));
        let (hash, avalanche) = match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["consistent"] => ("sdbm", "yes"),
            ["consistent", hash @ ("sdbm" | "djb2" | "crc32")] => (hash, "no"),
            ["consistent", hash @ ("sdbm" | "djb2" | "crc32"), "avalanche"] => (hash, "yes"),
            _ => {
                let remedy = "only `hash-type consistent` with sdbm, djb2 or crc32 is";
                return Err(at_line(
                    line,
                    unmodelled(format!("hash-type {}", words.join(" ")), remedy),
                ));
            }
        };
        let scheme =
            cluster_of("haproxy", &[("hash", hash.into()), ("avalanche", avalanche.into())])?
                .scheme;
        Ok(Cluster { scheme, notes, ..self.cluster })
    }
}
