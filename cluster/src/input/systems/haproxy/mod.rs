//! An HAProxy configuration, or one `backend`.

mod balance;
mod keywords;
mod servers;
mod syntax;

use std::collections::BTreeSet;

use anyhow::{Context, anyhow, bail, ensure};

use super::{REMOVE, code_lines, rewrites, scheme_of, spills, unknown, unmodelled};
use crate::input::pools::{ListedPool, choose};
use crate::input::request::{Part, Uri};
use crate::input::{Cluster, Hints, at_line, ensure_rendered};
use syntax::{Kind, Line, Section};

pub(super) fn recognise(text: &str) -> bool {
    let starts = |words: &[&str], least: usize| {
        code_lines(text).map(str::split_whitespace).any(|line| {
            line.clone().next().is_some_and(|first| words.contains(&first)) && line.count() >= least
        })
    };
    starts(&["backend", "listen", "frontend", "defaults"], 1)
        && (starts(&["balance", "hash-type", "bind", "mode"], 2) || starts(&["server"], 3))
}

pub(super) fn read(text: &str, hints: Hints<'_>) -> anyhow::Result<Cluster> {
    let (sections, mut cluster) = (syntax::sections(text)?, Cluster::default());
    // A `listen` without servers, such as a statistics page, is no pool.
    let serves = |section: &Section| {
        let mut keywords = section.lines.iter().map(|line| line.keyword());
        matches!(section.kind, Kind::Backend | Kind::Listen)
            && keywords.any(|keyword| matches!(keyword, "server" | "server-template"))
    };
    let pools = sections.iter().enumerate().filter(|(_, section)| serves(section));
    let pools = pools.map(|(content, section)| ListedPool {
        name: section.name.clone(),
        hashes: section.hashes,
        content,
    });
    let at = choose(pools.collect(), hints.pool, "backend", &mut cluster.notes)?.content;
    let (name, lines) = (&sections[at].name, syntax::with_defaults(&sections, at)?);

    let mut backend = Backend::default();
    for line in &lines {
        backend.take(line, &mut cluster).with_context(|| format!("line {}", line.number))?;
    }
    let in_backend = || format!("backend {name:?}");
    let [hash, avalanche] = backend.hashing(&mut cluster).with_context(in_backend)?;
    backend.check_mode(&sections, at, &mut cluster).with_context(in_backend)?;
    backend.check_bypasses(&sections[at], &mut cluster).with_context(in_backend)?;
    note_the_way_in(&sections, at, &mut cluster);

    let mut servers = servers::listed(&lines, &mut cluster)?;
    servers::follow_tracks(&mut servers, name, &sections, &mut cluster)?;
    let hash_key = servers::hash_key(&servers)?.unwrap_or_default();
    let options = [("hash", hash), ("avalanche", avalanche), ("hash_key", hash_key)];
    cluster.scheme =
        scheme_of("haproxy", &options.map(|(option, value)| (option, value.to_owned())))?;
    servers::place(servers, backend.all_backups, hints, &mut cluster)?;
    Ok(cluster)
}

/// A setting's line, and its words after the keyword.
type Setting<'a> = Option<(usize, Vec<&'a str>)>;

/// The last word on each setting, since a backend overrides its defaults.
#[derive(Default)]
struct Backend<'a> {
    balance: Setting<'a>,
    hash_type: Setting<'a>,
    mode: Setting<'a>,
    balance_factor: Setting<'a>,
    affinity: Setting<'a>,
    state_file: Setting<'a>,
    disabled: Option<usize>,
    all_backups: bool,
}

impl<'a> Backend<'a> {
    fn take(&mut self, line: &'a Line, cluster: &mut Cluster) -> anyhow::Result<()> {
        let words: Vec<&str> = line.words.iter().map(String::as_str).collect();
        if keywords::is_harmless(&words) || matches!(words[0], "default_backend" | "use_backend") {
            return Ok(());
        }
        let setting = Some((line.number, words[1..].to_vec()));
        match words[..] {
            ["balance", ..] => self.balance = setting,
            ["hash-type", ..] => self.hash_type = setting,
            ["mode", _] => self.mode = setting,
            ["hash-balance-factor", factor] => {
                self.balance_factor = setting.filter(|_| factor != "0")
            }
            ["hash-preserve-affinity", when] => {
                self.affinity = setting.filter(|_| when != "always")
            }
            ["load-server-state-from-file", from] => {
                self.state_file = setting.filter(|_| from != "none")
            }
            ["disabled" | "enabled"] => {
                self.disabled = (words[0] == "disabled").then_some(line.number)
            }
            ["option", "allbackups"] | ["no" | "default", "option", "allbackups"] => {
                self.all_backups = words[0] == "option"
            }
            ["no" | "default", "option", "transparent" | "http_proxy"] => {}
            ["option", first @ ("transparent" | "http_proxy")]
            | [
                first @ ("use-server" | "stick" | "cookie" | "persist" | "appsession" | "dispatch"
                | "transparent"),
                ..,
            ] => {
                return Err(unmodelled(first, REMOVE));
            }
            ["dynamic-cookie-key", _] => {}
            _ => {
                ensure_rendered(words[0])?;
                cluster.note(line.number, unknown(&words[..words.len().min(2)].join(" ")));
                return Ok(());
            }
        }
        line.certain()?.into_iter().try_for_each(ensure_rendered)
    }

    /// Sets the key, and gives the scheme's options `hash` and `avalanche`.
    fn hashing(&self, cluster: &mut Cluster) -> anyhow::Result<[&'a str; 2]> {
        let Some((line, balance)) = &self.balance else {
            bail!("it has no `balance`, so it is round robin and gives a key no fixed server");
        };
        cluster.key =
            balance::key(balance, *line, cluster).map_err(|error| at_line(*line, error))?;
        let (line, words) = self.hash_type.clone().unwrap_or((*line, vec!["map-based"]));
        let [hash, avalanche] = balance::function(&words).map_err(|error| at_line(line, error))?;
        Ok([if balance[0] == "source" { "source" } else { hash }, avalanche])
    }

    fn check_mode(
        &self,
        sections: &[Section],
        at: usize,
        cluster: &mut Cluster,
    ) -> anyhow::Result<()> {
        let Some((line, balance)) = &self.balance else { return Ok(()) };
        let needs_http = match balance[..] {
            ["hash", _] => {
                matches!(cluster.key.part, Part::Uri(_) | Part::Parameter { .. } | Part::Header(_))
            }
            [method, ..] => method != "source" && !method.starts_with("rdp-cookie"),
            [] => false,
        };
        let is_whole = sections[at].parent != Ok(None)
            || sections.iter().any(|section| section.kind == Kind::Global);
        let fallback = format!(
            "HAProxy cannot hash by `{}` and falls back to round robin",
            cluster.key.setting
        );
        match &self.mode {
            Some((_, mode)) if mode[0] == "http" || mode[0] == "tcp" && !needs_http => {}
            Some((line, mode)) => bail!("line {line}: under `mode {}`, {fallback}; it needs `mode http`", mode[0]),
            None if !needs_http => {}
            None if is_whole => bail!("line {line}: without `mode http`, {fallback}"),
            None => cluster.note(*line, format!("the mode is not in this file, and is taken to be `mode http`; otherwise {fallback}")),
        }
        Ok(())
    }

    /// Refuses or notes what takes requests past the ring.
    fn check_bypasses(&self, section: &Section, cluster: &mut Cluster) -> anyhow::Result<()> {
        if let Some(line) = self.disabled {
            return Err(at_line(
                line,
                anyhow!("it is `disabled`, and takes no requests; {REMOVE}"),
            ));
        }
        let other = section.default_backend.as_ref().filter(|_| section.kind == Kind::Listen);
        ensure!(
            other.is_none(),
            "its `default_backend` takes every request before its own servers can; choose that with --pool"
        );
        if let Some(line) = section.lines.iter().find(|line| line.keyword() == "use_backend") {
            cluster
                .note(line.number, "requests that `use_backend` takes never reach these servers");
        }
        for (setting, name) in [
            (&self.balance_factor, "hash-balance-factor"),
            (&self.affinity, "hash-preserve-affinity"),
        ] {
            setting.iter().for_each(|(line, _)| cluster.note(*line, spills(name)));
        }
        if let Some((line, _)) = self.state_file {
            cluster.note(line, "`load-server-state-from-file` may set other weights, addresses and states than these");
        }
        Ok(())
    }
}

/// Notes what the backend, and each frontend that leads to it, does to a key.
fn note_the_way_in(sections: &[Section], backend: usize, cluster: &mut Cluster) {
    let name = &sections[backend].name;
    let leads_here = |section: &Section| {
        let uses = section.lines.iter().filter(|line| line.keyword() == "use_backend");
        let uses = uses.filter_map(|line| line.words.get(1));
        matches!(section.kind, Kind::Frontend | Kind::Listen)
            && uses.chain(&section.default_backend).any(|to| to == name || to.contains("%["))
    };
    let mut way = BTreeSet::new();
    for mut at in
        (0..sections.len()).filter(|&index| index == backend || leads_here(&sections[index]))
    {
        while let (true, Ok(Some(parent))) = (way.insert(at), &sections[at].parent) {
            at = *parent;
        }
    }
    for line in way.into_iter().flat_map(|index| &sections[index].lines) {
        if let Some(action) = balance::rewriter(line, &cluster.key) {
            cluster.note(line.number, rewrites(action));
        }
        let has = |wanted: fn(&str) -> bool| {
            line.keyword() == "bind" && line.words.iter().any(|word| wanted(word))
        };
        match cluster.key.part {
            Part::Uri(Uri { path_only: false, .. })
                if has(|word| {
                    word == "ssl" || word.split(',').any(|protocol| protocol == "h2")
                }) =>
            {
                cluster.note(line.number, "without `path-only`, an HTTP/2 request is hashed with its scheme and host; give it as a whole URL");
            }
            Part::Address { .. } | Part::AddressBytes
                if has(|word| word.starts_with(":::") || word.starts_with("[::]"))
                    && !has(|word| word == "v6only") =>
            {
                cluster.note(
                    line.number,
                    "an IPv4 client of this IPv6 socket is hashed as ::ffff:a.b.c.d; give it so",
                );
            }
            _ => {}
        }
    }
}
