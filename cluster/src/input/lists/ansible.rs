//! An Ansible inventory, as INI or YAML. Its groups are pools.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, bail, ensure};
use ringlab::limits::MAX_NODES;

use crate::input::pools::{ListedPool, choose};
use crate::input::tree::{self, Tree};
use crate::input::{Cluster, Hints, at_line, code_lines};
use ringlab::nodes_file::columns::{Columns, Field, field_of};
use ringlab::nodes_file::names::ensure_name;

type Variables = Vec<(String, String)>;

#[derive(Default)]
struct Group {
    /// Each host, and its line.
    hosts: Vec<(String, usize)>,
    children: Vec<String>,
    variables: Variables,
}

#[derive(Default)]
struct Inventory {
    /// In the file's order.
    names: Vec<String>,
    groups: HashMap<String, Group>,
    variables: HashMap<String, Variables>,
    entries: usize,
}

/// The name and the suffix of a line such as `[web:children]`.
fn heading(line: &str) -> Option<(&str, &str)> {
    let inner = line.strip_prefix('[')?.strip_suffix(']')?;
    let (name, suffix) = inner.split_once(':').unwrap_or((inner, ""));
    let is_word =
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
    (is_word && ["", "children", "vars"].contains(&suffix)).then_some((name, suffix))
}

/// Reads the text, if it is an inventory.
pub(super) fn read(text: &str, hints: Hints<'_>) -> Option<anyhow::Result<Cluster>> {
    let mut inventory = Inventory::default();
    let taken = if is_ini(text) && !is_yaml(text) {
        inventory.take_ini(text)
    } else if is_yaml(text) {
        let parsed = tree::parse(text).map(|parsed| parsed.documents);
        parsed.and_then(|documents| {
            documents
                .iter()
                .flat_map(Tree::entries)
                .try_for_each(|(name, group)| inventory.take_yaml(name, group))
        })
    } else {
        return None;
    };
    Some(taken.and_then(|()| inventory.cluster(hints)))
}

fn is_ini(text: &str) -> bool {
    let is_marked =
        |line: &str| heading(line).is_some() || line.contains(" ansible_") && line.contains('=');
    let is_range = |line: &str| {
        !line.starts_with('[')
            && line.contains('[')
            && !line.contains(' ')
            && spelt_out(line).is_ok_and(|hosts| hosts.len() > 1)
    };
    // A table may have a title in brackets.
    let is_row = |line: &str| {
        !line.starts_with(';') && !line.contains('=') && line.contains([',', ';', '|', '\t'])
    };
    (code_lines(text).any(is_marked) || code_lines(text).next().is_some_and(is_range))
        && !code_lines(text).any(is_row)
}

fn is_yaml(text: &str) -> bool {
    text.lines().any(|line| line.starts_with(' ') && line.trim() == "hosts:")
}

impl Inventory {
    fn group(&mut self, name: &str) -> &mut Group {
        self.groups.entry(name.to_owned()).or_insert_with(|| {
            self.names.push(name.to_owned());
            Group::default()
        })
    }

    fn add_host(
        &mut self,
        group: &str,
        pattern: &str,
        variables: &Variables,
        line: usize,
    ) -> anyhow::Result<()> {
        for host in spelt_out(pattern)? {
            // A port here is SSH's.
            let host = host
                .split_once(':')
                .filter(|(_, port)| port.parse::<u16>().is_ok())
                .map_or(&*host, |(host, _)| host);
            ensure_name(host)?;
            self.entries += 1 + variables.len();
            ensure!(self.entries <= 4 * MAX_NODES, "this is past the limit of an inventory");
            self.variables.entry(host.to_owned()).or_default().extend_from_slice(variables);
            self.group(group).hosts.push((host.to_owned(), line));
        }
        Ok(())
    }

    fn take_ini(&mut self, text: &str) -> anyhow::Result<()> {
        let (mut group, mut part) = ("ungrouped", "");
        let pair = |word: &str| {
            word.split_once('=')
                .map(|(key, value)| (key.trim().to_owned(), value.trim().to_owned()))
        };
        for ((code, line), number) in code_lines(text).zip(text.lines()).zip(1..) {
            let mut take = || {
                match (heading(code), part) {
                    _ if code.is_empty() || code.starts_with(';') => {}
                    (Some(found), _) => (group, part) = (found.0, found.1),
                    (None, "children") => self.group(group).children.push(code.to_owned()),
                    (None, "vars") => self
                        .group(group)
                        .variables
                        .push(pair(code).context("write a variable as key=value")?),
                    _ => {
                        let words = shlex::split(line).context("a quote is never closed")?;
                        let variable =
                            |word: &String| pair(word).filter(|(key, _)| !key.is_empty());
                        let variables: Option<Variables> =
                            words.iter().skip(1).map(variable).collect();
                        match (words.first(), variables) {
                            (Some(host), Some(variables)) if !host.contains('=') => {
                                self.add_host(group, host, &variables, number)?
                            }
                            _ => bail!(
                                "this is not a host with its variables, so the file is no inventory, and no list of nodes"
                            ),
                        }
                    }
                }
                Ok(())
            };
            take().with_context(|| format!("line {number}"))?;
        }
        Ok(())
    }

    fn take_yaml(&mut self, name: &str, group: &Tree) -> anyhow::Result<()> {
        let variables = |of: &Tree| -> Variables {
            of.entries()
                .filter_map(|(key, value)| Some((key.to_owned(), value.text()?.to_owned())))
                .collect()
        };
        for (key, part) in group.entries() {
            let is_map = part.items().is_empty() && part.text().is_none();
            ensure!(is_map, "line {}: `{key}` is no map, so this is no inventory", part.line);
            match key {
                "vars" => self.group(name).variables.extend(variables(part)),
                "hosts" => {
                    for (host, own) in part.entries() {
                        self.add_host(name, host, &variables(own), own.line)
                            .map_err(|error| at_line(own.line, error))?;
                    }
                }
                "children" => {
                    for (child, inner) in part.entries() {
                        self.group(name).children.push(child.to_owned());
                        self.take_yaml(child, inner)?;
                    }
                }
                _ => bail!(
                    "line {}: an inventory's group has hosts, children and vars, and no `{key}`",
                    part.line
                ),
            }
        }
        Ok(())
    }

    fn cluster(mut self, hints: Hints<'_>) -> anyhow::Result<Cluster> {
        let is_filled = |name: &&String| {
            !self.groups[*name].hosts.is_empty() || !self.groups[*name].children.is_empty()
        };
        let mut names: Vec<String> = self.names.iter().filter(is_filled).cloned().collect();
        let with_hosts = names.iter().filter(|name| !self.groups[*name].hosts.is_empty()).count();
        self.group("all").children.extend(names.clone());
        names.extend((!names.iter().any(|name| name == "all")).then(|| "all".to_owned()));
        let pools = names.into_iter().map(|name| ListedPool { name, hashes: true, content: () });
        let (mut cluster, asked) =
            (Cluster::default(), hints.pool.or((with_hosts <= 1).then_some("all")));
        let chosen = choose(pools.collect(), asked, "group", &mut cluster.notes)?.name;

        // Each group under the chosen one, in order, with the variables that it inherits.
        let (mut pending, mut seen) =
            (vec![(&chosen, placing(&self.groups["all"].variables))], HashSet::new());
        while let Some((name, mut inherited)) = pending.pop() {
            let Some(group) = self.groups.get(name).filter(|_| seen.insert(name)) else { continue };
            inherited.extend(placing(&group.variables));
            for (host, line) in &group.hosts {
                let mut cells = inherited.clone();
                cells.extend(placing(&self.variables[host]).into_iter().chain([("name", &**host)]));
                let (headings, cells): (Vec<&str>, Vec<&str>) = cells.into_iter().unzip();
                let node = Columns::new(&headings, |_| true)?
                    .0
                    .node(cells.into_iter())
                    .map_err(|error| at_line(*line, error))?;
                if !cluster.lines.contains_key(host) {
                    cluster.push(node, *line)?;
                }
            }
            pending.extend(group.children.iter().rev().map(|child| (child, inherited.clone())));
        }
        Ok(cluster)
    }
}

/// The variables that bear on placement, by the headings of their columns.
fn placing(variables: &Variables) -> HashMap<&'static str, &str> {
    let heading = |key: &str| match field_of(key).map(|found| found.0) {
        Some(Field::Weight) => Some("weight"),
        Some(Field::Zone) => Some("zone"),
        Some(Field::Region) => Some("region"),
        _ => (key == "ansible_host").then_some("address"),
    };
    variables
        .iter()
        .filter_map(|(key, value)| Some((heading(key)?, value.trim_matches(['"', '\'']))))
        .collect()
}

/// The hosts of a pattern such as `cache-[01:12].example`, `[a:f]` or `[0:20:2]`.
fn spelt_out(pattern: &str) -> anyhow::Result<Vec<String>> {
    let (mut hosts, mut rest) = (vec![String::new()], pattern);
    while let Some((head, (range, tail))) =
        rest.split_once('[').and_then(|(head, after)| Some((head, after.split_once(']')?)))
    {
        let unreadable = || format!("cannot read the range [{range}]");
        let (first, last, step) = match range.split(':').collect::<Vec<_>>()[..] {
            _ if range.parse::<std::net::Ipv6Addr>().is_ok() => break,
            [first, last] => (first, last, 1),
            [first, last, step] => {
                (first, last, step.parse().ok().filter(|&step| step > 0).with_context(unreadable)?)
            }
            _ => bail!(unreadable()),
        };
        let width = if first.starts_with('0') { first.len().min(16) } else { 0 };
        let values: Vec<String> = match (
            first.parse::<u32>(),
            last.parse::<u32>(),
            first.parse::<char>(),
            last.parse::<char>(),
        ) {
            (Ok(first), Ok(last), ..) => (first..=last)
                .step_by(step)
                .take(100_001)
                .map(|number| format!("{number:0width$}"))
                .collect(),
            (.., Ok(first), Ok(last)) if first.is_ascii() && last.is_ascii() => {
                (first..=last).step_by(step).map(String::from).collect()
            }
            _ => Vec::new(),
        };
        ensure!(!values.is_empty(), unreadable());
        ensure!(
            hosts.len() * values.len() <= 100_000 && pattern.len() < 256,
            "this is past the limit of 100,000 hosts, of 256 bytes each, for a pattern"
        );
        hosts = hosts
            .iter()
            .flat_map(|host| values.iter().map(move |value| format!("{host}{head}{value}")))
            .collect();
        rest = tail;
    }
    Ok(hosts.into_iter().map(|host| host + rest).collect())
}
