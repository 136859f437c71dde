//! The first exchange, in which a program says what it promises and which requests it takes.

use anyhow::{Context, anyhow, bail, ensure};
use ringlab::{Balance, Guarantees, Movement};

use super::process::{NoAnswer, Process, Reply};
use super::{LaunchSpec, excerpt, is_plain};
use crate::text;

const VERSION: &str = "1";

/// The requests that a program need not take.
const REQUESTS: [&str; 7] = ["add", "remove", "weigh", "replicas", "time", "zones", "down"];

const PROMISES: [&str; 16] = [
    "name",
    "about",
    "weights",
    "fractions",
    "any-removal",
    "agreement",
    "minimal-movement",
    "excess",
    "stable-replicas",
    "even",
    "points",
    "mean-points",
    "slots",
    "drawn-slots",
    "any-count",
    "unordered-replicas",
];

pub(super) struct Handshake {
    pub(super) name: String,
    pub(super) about: String,
    pub(super) promised: Guarantees,
    /// Whether a weight need not be whole.
    pub(super) fractions: bool,
    /// Whether its points are a fixed number for each node, divided by weight.
    pub(super) rescales_points: bool,
    /// Whether it can be asked for more replicas than there are nodes.
    pub(super) any_count: bool,
    /// Whether a key's replicas are a set, in which the owner need not come first.
    pub(super) has_unordered_replicas: bool,
    requests: Vec<&'static str>,
}

/// Starts a process, and reads its answer to `hello`.
pub(super) fn exchange(launch_spec: &LaunchSpec) -> anyhow::Result<(Process, Handshake)> {
    let mut process = Process::start(launch_spec)?;
    let silent = |NoAnswer { what, is_timeout, .. }| match is_timeout {
        true => anyhow!("the program, whose output may not be flushed, {what}"),
        false => anyhow!("the program {what}"),
    };
    let words =
        match process.ask(format!("hello\t{VERSION}"), launch_spec.timeout).map_err(silent)? {
            Reply::Ok(words) => words,
            Reply::No(reason) => {
                bail!("the program refuses version {VERSION} of the protocol: {}", excerpt(&reason))
            }
        };
    Ok((process, Handshake::read(&words).context("in the program's answer to hello")?))
}

impl Handshake {
    pub(super) fn offers(&self, request: &str) -> bool {
        self.requests.contains(&request)
    }

    /// `fields` has a tab before each.
    fn read(fields: &str) -> anyhow::Result<Self> {
        let mut words = fields.split('\t').skip(1);
        let version = words.next().unwrap_or_default();
        let theirs = excerpt(version);
        ensure!(
            version == VERSION,
            "it speaks version {theirs}, and this ringlab speaks {VERSION}"
        );
        let mut handshake = Self {
            name: "external".to_owned(),
            about: "A program in another language".to_owned(),
            promised: Guarantees::default(),
            fractions: false,
            rescales_points: false,
            any_count: false,
            has_unordered_replicas: false,
            requests: Vec::new(),
        };
        words.try_for_each(|word| handshake.take(word).with_context(|| excerpt(word)))?;
        handshake.promised.zones = handshake.offers("zones");
        let Guarantees { stable_replicas, zones, .. } = handshake.promised;
        for (word, is_said) in [
            ("stable-replicas", stable_replicas),
            ("zones", zones),
            ("any-count", handshake.any_count),
            ("unordered-replicas", handshake.has_unordered_replicas),
        ] {
            ensure!(
                !is_said || handshake.offers("replicas"),
                "it promises {word}, and does not offer replicas"
            );
        }
        Ok(handshake)
    }

    fn take(&mut self, word: &str) -> anyhow::Result<()> {
        let (name, value) = word.split_once('=').unwrap_or((word, ""));
        let count = || value.parse().ok().filter(|count| (1..=1 << 26).contains(count));
        let count = || count().context("it takes a whole number from 1 to 67,108,864");
        let text = |most: usize| {
            let fits = (1..=most).contains(&value.chars().count())
                && is_plain(value)
                && !value.contains(text::is_hidden);
            fits.then(|| value.to_owned())
                .with_context(|| format!("it takes 1 to {most} visible characters"))
        };
        let promised = &mut self.promised;
        match (name, word.contains('=')) {
            ("name", _) => self.name = text(40)?,
            ("about", _) => self.about = text(200)?,
            ("weights", false) => promised.weights = true,
            ("fractions", false) => (promised.weights, self.fractions) = (true, true),
            ("any-removal", false) => promised.any_removal = true,
            ("agreement", false) => promised.agreement = true,
            ("minimal-movement", false) => promised.movement = Movement::Minimal,
            ("stable-replicas", false) => promised.stable_replicas = true,
            ("even", false) => promised.balance = Balance::Exact,
            ("points", _) => promised.balance = Balance::Points(count()?),
            ("mean-points", _) => {
                (promised.balance, self.rescales_points) = (Balance::Points(count()?), true)
            }
            ("any-count", false) => self.any_count = true,
            ("unordered-replicas", false) => self.has_unordered_replicas = true,
            ("slots", _) => promised.balance = Balance::Slots(count()?),
            ("drawn-slots", _) => promised.balance = Balance::Draws(count()?),
            ("excess", _) => {
                let excess = value.parse().ok().filter(|excess| (0.0..=1.0).contains(excess));
                promised.movement =
                    Movement::Excess(excess.context("it takes a fraction from 0 to 1")?);
            }
            _ => match REQUESTS.into_iter().find(|request| *request == word) {
                Some(request) => self.requests.push(request),
                None if PROMISES.contains(&name) || REQUESTS.contains(&name) => {
                    bail!("it takes no value")
                }
                None => {
                    let start: String = name.chars().take(40).collect();
                    bail!(
                        "it is unknown; {}",
                        text::suggest(&start, PROMISES.into_iter().chain(REQUESTS))
                    )
                }
            },
        }
        Ok(())
    }
}
