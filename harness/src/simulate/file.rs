//! A scenario's TOML file, checked so that each fault has its line.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::ops::{Range, RangeInclusive};

use anyhow::{Context, anyhow, bail, ensure};
use ringlab::policy::{HotKeys, HotKeysOptions};
use ringlab::{Node, Scheme};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::scenario::{Action, Event, Policy, Run, Scenario, Traffic};
use crate::text;

const VERSION: i64 = 1;
const MOST_NODES: usize = 10_000;
const MOST_REQUESTS: u64 = 10_000_000_000;
const MOST_RUNS: usize = 10;
const MOST_EVENTS: usize = 1000;

/// Gives the nodes that a word stands for: `NAME[,column=value]`, or the path of a nodes file.
type ParseNodes<'a> = &'a dyn Fn(&str) -> anyhow::Result<Vec<Node>>;

type Given<T> = Option<Spanned<T>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: Option<u64>,
    title: Option<String>,
    #[serde(default)]
    seed: u64,
    nodes: Spanned<Value>,
    zones: Given<u64>,
    cache: Spanned<u64>,
    keys: Given<u64>,
    zipf: Given<f64>,
    trace: Given<String>,
    warm_up: Given<u64>,
    requests: Given<u64>,
    #[serde(default)]
    run: Vec<Spanned<RunTable>>,
    #[serde(default)]
    event: Vec<Spanned<EventTable>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RunTable {
    name: Option<String>,
    scheme: Given<String>,
    policy: Given<String>,
    factor: Given<f64>,
    in_flight: Given<u64>,
    threshold: Given<f64>,
    copies: Given<u64>,
    #[serde(default)]
    ignore_zones: bool,
}

type EventTable = BTreeMap<String, Spanned<Value>>;

/// Reads the parts in order, keeping the members as they stand at each point of the timeline.
struct Checker<'a> {
    text: &'a str,
    parse_nodes: ParseNodes<'a>,
    zones: u64,
    members: Vec<Node>,
    /// How many nodes have been given a number for a name.
    numbered: u64,
}

impl Scenario {
    /// Reads a scenario, whose nodes are written as `parse_nodes` takes them. An error names its line
    /// and cause.
    pub fn read(text: &str, parse_nodes: ParseNodes<'_>) -> anyhow::Result<Self> {
        let mut checker = Checker { text, parse_nodes, zones: 0, members: Vec::new(), numbered: 0 };
        let located = |error: toml::de::Error| {
            let line = checker.line(error.span().unwrap_or_default());
            anyhow!("line {line}: {}", error.message().trim())
        };
        let table = text.parse::<toml::Table>().map_err(located)?;
        let version = table.get("version").and_then(Value::as_integer).unwrap_or(VERSION);
        ensure!(
            version == VERSION,
            "it has format version {version}, and this ringlab reads {VERSION}"
        );
        let file: File = toml::from_str(text).map_err(located)?;
        checker.scenario(file)
    }
}

impl Checker<'_> {
    fn line(&self, span: Range<usize>) -> usize {
        1 + self.text.bytes().take(span.start).filter(|&byte| byte == b'\n').count()
    }

    fn at<T>(&self, span: Range<usize>, result: anyhow::Result<T>) -> anyhow::Result<T> {
        result.with_context(|| format!("line {}", self.line(span)))
    }

    fn number<T: Copy + PartialOrd + Display>(
        &self,
        name: &str,
        given: Option<&Spanned<T>>,
        range: RangeInclusive<T>,
    ) -> anyhow::Result<Option<T>> {
        let Some(given) = given else { return Ok(None) };
        let (value, line) = (*given.get_ref(), self.line(given.span()));
        let (least, most) = (range.start(), range.end());
        ensure!(range.contains(&value), "line {line}: {name} is {value}; use {least} to {most}");
        Ok(Some(value))
    }

    fn scenario(&mut self, file: File) -> anyhow::Result<Scenario> {
        self.zones = self.number("zones", file.zones.as_ref(), 0..=MOST_NODES as u64)?.unwrap_or(0);
        let nodes = self.newcomers(file.nodes.get_ref());
        let nodes = self.at(file.nodes.span(), nodes)?;
        let keys = self.number("keys", file.keys.as_ref(), 1..=MOST_REQUESTS)?;
        let exponent = self.number("zipf", file.zipf.as_ref(), 0.0..=10.0)?;
        let requests = self.number("requests", file.requests.as_ref(), 1..=MOST_REQUESTS)?;
        let traffic = match (file.trace, keys, exponent) {
            (Some(path), None, None) => Traffic::Trace(path.into_inner()),
            (Some(path), ..) => bail!(
                "line {}: a trace takes the place of keys and zipf; drop those",
                self.line(path.span())
            ),
            (None, Some(keys), _) if requests.is_some() => {
                Traffic::Zipf(keys, exponent.unwrap_or(0.9))
            }
            (None, ..) => bail!("line 1: there is no traffic; set keys and requests, or trace"),
        };

        ensure!(
            (1..=MOST_RUNS).contains(&file.run.len()),
            "line 1: write from 1 to {MOST_RUNS} [[run]] tables"
        );
        let mut runs: Vec<Run> = Vec::new();
        for table in &file.run {
            let run = self.run(table)?;
            let Run { line, name, .. } = &run;
            let is_new = runs.iter().all(|other| other.name != *name);
            ensure!(is_new, "line {line}: two runs are called {name:?}; give one a name");
            runs.push(run);
        }
        ensure!(file.event.len() <= MOST_EVENTS, "it is past the limit of {MOST_EVENTS} events");
        let timed = file.event.iter().map(|table| Ok((self.time(table)?, table)));
        let mut timed = timed.collect::<anyhow::Result<Vec<_>>>()?;
        timed.sort_by_key(|(time, _)| *time);
        let scenario = Scenario {
            title: file.title.unwrap_or_else(|| "Simulation".to_owned()),
            seed: file.seed,
            warm_up: self.number("warm_up", file.warm_up.as_ref(), 0..=MOST_REQUESTS)?.unwrap_or(0),
            requests: requests.unwrap_or(MOST_REQUESTS),
            cache: self.number("cache", Some(&file.cache), 1..=100_000_000)?.unwrap_or_default(),
            events: timed
                .into_iter()
                .map(|(time, table)| self.event(time, table))
                .collect::<Result<_, _>>()?,
            traffic,
            nodes,
            runs,
        };
        scenario.check_times().map(|()| scenario)
    }

    fn run(&self, table: &Spanned<RunTable>) -> anyhow::Result<Run> {
        let (line, run) = (self.line(table.span()), table.get_ref());
        let parse = |text: &str| Ok(text.parse::<Scheme>()?);
        let scheme = run.scheme.as_ref().map(|text| self.at(text.span(), parse(text.get_ref())));
        let scheme = scheme.transpose()?.unwrap_or_default();
        let factor = self.number("factor", run.factor.as_ref(), 1.0..=1e6)?;
        let in_flight = self.number("in_flight", run.in_flight.as_ref(), 1..=1_000_000)?;
        let threshold = self.number("threshold", run.threshold.as_ref(), 0.0001..=1.0)?;
        let copies =
            self.number("copies", run.copies.as_ref(), 1..=64)?.map(|copies| copies as usize);

        let word = run.policy.as_ref().map_or("plain", |word| word.get_ref());
        let (policy, reads): (Policy, &[&str]) = match word {
            "plain" => (Policy::Plain, &[]),
            "bounded" => (
                Policy::Bounded(factor.unwrap_or(1.25), in_flight.unwrap_or(500) as usize),
                &["factor", "in_flight"],
            ),
            "spread" => {
                let options = threshold
                    .into_iter()
                    .fold(HotKeysOptions::default(), HotKeysOptions::with_threshold);
                let options = copies.into_iter().fold(options, HotKeysOptions::with_copies);
                (Policy::Spread(HotKeys::with_options(options)?), &["threshold", "copies"])
            }
            "replicate" => (Policy::Replicate(copies.unwrap_or(2)), &["copies"]),
            _ => {
                let advice =
                    text::suggest(word, ["plain", "bounded", "spread", "replicate"].into_iter());
                bail!(
                    "line {}: unknown policy {word:?}; {advice}",
                    run.policy.as_ref().map_or(line, |policy| self.line(policy.span()))
                );
            }
        };
        let set = [
            ("factor", factor.is_some()),
            ("in_flight", in_flight.is_some()),
            ("threshold", threshold.is_some()),
            ("copies", copies.is_some()),
        ];
        if let Some((idle, _)) = set.into_iter().find(|(name, set)| *set && !reads.contains(name)) {
            bail!("line {line}: policy {word:?} takes no {idle}; drop it, or set the policy");
        }
        let name = run.name.clone().unwrap_or_else(|| match policy {
            Policy::Plain => scheme.to_string(),
            _ => format!("{scheme}, {word}"),
        });
        Ok(Run { line, name, scheme, policy, ignore_zones: run.ignore_zones })
    }

    fn time(&self, table: &Spanned<EventTable>) -> anyhow::Result<u64> {
        let at = table.get_ref().get("at");
        let time = at.and_then(|value| value.get_ref().as_integer()?.try_into().ok());
        self.at(
            at.map_or(table.span(), Spanned::span),
            time.context("an event needs `at`, a whole number of requests"),
        )
    }

    fn event(&mut self, at: u64, table: &Spanned<EventTable>) -> anyhow::Result<Event> {
        let mut actions = table.get_ref().iter().filter(|(verb, _)| *verb != "at");
        let (Some((verb, value)), None) = (actions.next(), actions.next()) else {
            bail!(
                "line {}: an event has `at` and one action; write an [[event]] for each",
                self.line(table.span())
            );
        };
        let action = self.action(verb, value.get_ref());
        let (label, action) = self.at(value.span(), action)?;
        Ok(Event { line: self.line(value.span()), at, label, action })
    }

    fn action(&mut self, verb: &str, value: &Value) -> anyhow::Result<(String, Action)> {
        let label = |count: usize, verb: &str| match value.as_str() {
            Some(name) => format!("{name} {verb}s"),
            None if count == 1 => format!("1 {verb}s"),
            None => format!("{count} {verb}"),
        };
        Ok(match verb {
            "join" => self
                .newcomers(value)
                .map(|nodes| (label(nodes.len(), verb), Action::Join(nodes)))?,
            "leave" => {
                let names = self.named(value)?;
                self.members.retain(|node| !names.iter().any(|name| name == node.name()));
                (label(names.len(), verb), Action::Leave(names))
            }
            "fail" => {
                self.named(value).map(|names| (label(names.len(), verb), Action::Fail(names)))?
            }
            "recover" => {
                self.named(value).map(|names| (label(names.len(), verb), Action::Recover(names)))?
            }
            "viral" => {
                let share = value.as_float().or(value.as_integer().map(|whole| whole as f64));
                let share = share
                    .filter(|share| (0.0..=1.0).contains(share))
                    .context("viral is a fraction from 0 to 1")?;
                (
                    if share > 0.0 { "a key goes viral" } else { "it cools" }.to_owned(),
                    Action::Viral(share),
                )
            }
            _ => bail!(
                "unknown action {verb:?}; {}",
                text::suggest(verb, ["join", "leave", "fail", "recover", "viral"].into_iter())
            ),
        })
    }

    /// A number of nodes to invent, or words that stand for nodes.
    fn newcomers(&mut self, value: &Value) -> anyhow::Result<Vec<Node>> {
        let count = value
            .as_integer()
            .unwrap_or_else(|| value.as_array().map_or(1, |list| list.len() as i64));
        let room = MOST_NODES - self.members.len();
        ensure!(
            (1..=room as i64).contains(&count),
            "{count} nodes; use 1 to {room}, for a limit of {MOST_NODES} in all"
        );
        let mut invent = |_| {
            self.numbered += 1;
            let node = Node::new(format!("cache-{}", self.numbered));
            let zone = (self.numbered - 1).checked_rem(self.zones);
            zone.into_iter().fold(node, |node, zone| node.with_zone(format!("zone-{}", zone + 1)))
        };
        let nodes: Vec<Node> = match value {
            Value::Integer(_) => (0..count).map(&mut invent).collect(),
            _ => words(value)?
                .into_iter()
                .map(self.parse_nodes)
                .collect::<Result<Vec<_>, _>>()?
                .concat(),
        };
        ensure!(nodes.len() <= room, "it is past the limit of {MOST_NODES} nodes in all");
        for node in &nodes {
            let name = node.name();
            ensure!(!node.is_down(), "{name:?} cannot start down; write an event that fails it");
            ensure!(
                self.members.iter().all(|other| other.name() != node.name()),
                ringlab::Error::DuplicateName(node.name().into())
            );
            self.members.push(node.clone());
        }
        Ok(nodes)
    }

    /// The members that these words name, each being a node's name or a zone's.
    fn named(&self, value: &Value) -> anyhow::Result<Vec<String>> {
        let mut names = std::collections::BTreeSet::new();
        for word in words(value)? {
            let by_name: Vec<&Node> =
                self.members.iter().filter(|node| node.name() == word).collect();
            let by_zone = self.members.iter().filter(|node| node.zone() == Some(word));
            let found = if by_name.is_empty() { by_zone.collect() } else { by_name };
            let known =
                self.members.iter().flat_map(|node| [Some(node.name()), node.zone()]).flatten();
            let advice =
                || text::nearest(word, known).map(|near| format!("; did you mean {near:?}?"));
            ensure!(
                !found.is_empty(),
                "no node or zone is called {word:?} at that time{}",
                advice().unwrap_or_default()
            );
            names.extend(found.into_iter().map(|node| node.name().to_owned()));
        }
        // Newest first, which is the only order in which numbered shards can leave.
        let members = self.members.iter().rev().map(|node| node.name().to_owned());
        Ok(members.filter(|name| names.contains(name)).collect())
    }
}

fn words(value: &Value) -> anyhow::Result<Vec<&str>> {
    let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    items
        .iter()
        .map(|item| item.as_str().with_context(|| format!("{item} is not a name in quotes")))
        .collect()
}
