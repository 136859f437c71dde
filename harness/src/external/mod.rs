//! A scheme that is a program in any language. docs/protocol.md has what is said to it.
//!
//! A process holds one ring, so each placement that is alive at one time has a process of its own.

mod handshake;
mod laws;
mod process;
mod ring;
mod timed;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use ringlab::{Node, Placement};
use serde::{Deserialize, Serialize};

pub use process::end_all;

use crate::laws::{Interruption, Law, Trial};
use crate::measure::{ExternalProgram, Implementation};
use crate::text;
use handshake::Handshake;
use process::{Process, Reply};
use ring::Ring;

/// How to start a program, and how long to wait for each answer.
#[derive(Clone, Serialize, Deserialize)]
struct LaunchSpec {
    words: Vec<String>,
    timeout: Duration,
}

/// A program that has said what it is. Its processes end when the last copy of this is dropped.
#[derive(Clone)]
pub struct Program(Arc<Shared>);

struct Shared {
    launch_spec: LaunchSpec,
    handshake: Handshake,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    idle: Vec<Process>,
    /// Placements that are alive.
    rings: usize,
    /// The text of each key that has been hashed, until a placement is built while none is alive.
    keys: HashMap<u64, Box<str>>,
    /// The message about the first answer that named a node that is no member. It is cleared with `keys`.
    unknown_node: Option<String>,
    /// What first went wrong with any process. Nothing more is asked after it.
    fault: Option<String>,
    /// Whether a crash is an `interruption` of one history, as it is while the laws are tested, or a `fault`.
    survives_crashes: bool,
    /// Nothing is asked until this has been taken.
    interruption: Option<Interruption>,
    deadline: Option<Instant>,
    /// How much longer its answers may take in all, if there is a limit. Nothing more is asked after that.
    time_left: Option<Duration>,
    /// Whether it has hung before, and the longest that it has taken over an answer in a small cluster.
    has_hung: bool,
    slowest: Duration,
    /// How the last change was sent, if it was.
    last_change: Option<&'static str>,
}

impl Program {
    /// Starts a command, which is split into words as a shell would and not given to one.
    pub fn start(command: &str, timeout: Duration) -> anyhow::Result<Self> {
        let words = shlex::split(command).context("the command has a quote that is not closed")?;
        ensure!(!words.is_empty(), "the command is empty");
        Self::connect(LaunchSpec { words, timeout })
    }

    /// Starts the program again in a timing process, from the text that [`serve`](crate::measure::serve)
    /// gives.
    pub fn restart(launch_spec: &str) -> anyhow::Result<Self> {
        Self::connect(serde_json::from_str(launch_spec)?)
    }

    fn connect(launch_spec: LaunchSpec) -> anyhow::Result<Self> {
        let (process, handshake) = handshake::exchange(&launch_spec)?;
        let state = Mutex::new(State { idle: vec![process], ..State::default() });
        Ok(Self(Arc::new(Shared { launch_spec, handshake, state })))
    }

    /// What it calls itself.
    pub fn name(&self) -> &str {
        &self.0.handshake.name
    }

    /// Fails if it has crashed, hung or broken the protocol. Any verdict on it is then void.
    pub fn health(&self) -> anyhow::Result<()> {
        match &self.state().fault {
            Some(fault) => bail!("{} {fault}", self.name()),
            None => Ok(()),
        }
    }

    /// What it says it is.
    pub fn about(&self) -> &str {
        &self.0.handshake.about
    }

    /// Whether it takes the request `replicas`.
    pub fn has_replicas(&self) -> bool {
        self.0.handshake.offers("replicas")
    }

    /// Fails unless it can build two nodes and look up a key. A program that cannot has no fault to shrink:
    /// it does not work yet.
    pub fn ensure_working(&self) -> anyhow::Result<()> {
        let ring = Ring::new(self, vec![Node::new("cache-1"), Node::new("cache-2")]);
        ring.iter().for_each(|ring| _ = ring.index_of("user:1"));
        self.health()
    }

    /// Tests it for what it declared. Ask for its [health](Self::health) afterwards.
    pub fn trial(&self) -> Trial<'static> {
        let (built, replicas) = (self.clone(), [Law::DistinctReplicas, Law::StableReplicas]);
        let exempt = if self.has_replicas() { &[][..] } else { &replicas };
        Trial::new(self.name(), move |nodes, _| Ring::new(&built, nodes))
            .without(exempt)
            .external(self.clone())
    }

    /// Builds its ring of these nodes, for a command to ask. After each answer, ask for its [health](Self::health).
    pub fn place(&self, nodes: Vec<Node>) -> anyhow::Result<Box<dyn Placement + Send + Sync>> {
        let ring = Ring::new(self, nodes);
        self.health()?;
        Ok(Box::new(ring.with_context(|| self.name().to_owned())?.without_wrong_answers()))
    }

    /// Stops asking it once its answers have taken this long in all. That is not a fault.
    #[must_use]
    pub fn limited_to(self, time: Duration) -> Self {
        self.state().time_left = Some(time);
        self
    }

    /// Enters it in a race. Its timing, its laws and its balance each get the time that it is limited to.
    pub fn implementation(&self) -> Implementation {
        let ([built, raced, tested], limit) = ([(); 3].map(|()| self.clone()), self.time_left());
        let implementation =
            Implementation::new(self.name(), &self.0.handshake.about, move |nodes, _| {
                Ok(Box::new(Ring::new(&built, nodes)?))
            })
            .timed_by(move |nodes| timed::prepare(&raced, nodes))
            // The laws survive a crash and have a deadline, so they get processes of their own.
            .tested_by(move || {
                let again = Self::connect(tested.0.launch_spec.clone());
                again.map_or_else(|_| tested.trial(), |again| again.limited_to(limit).trial())
            });
        implementation.of_program(self.clone())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fail(&self, fault: String) {
        self.state().fault.get_or_insert(fault);
    }

    /// Takes an idle process, or starts one. Gives `None` once the program has failed.
    fn lease(&self) -> Option<Process> {
        let idle = Some(self.state()).filter(|state| state.is_usable())?.idle.pop();
        let start = || handshake::exchange(&self.0.launch_spec).map(|(process, _)| process);
        idle.or_else(|| {
            start().map_err(|error| self.fail(format!("failed to start again: {error:#}"))).ok()
        })
    }

    /// The key that is sent for a hash.
    fn key(state: &State, hash: u64) -> String {
        state.keys.get(&hash).map_or_else(|| format!("{hash:016x}"), ToString::to_string)
    }
}

impl ExternalProgram for Program {
    fn launch_spec(&self) -> String {
        serde_json::json!(self.0.launch_spec).to_string()
    }

    fn health(&self) -> anyhow::Result<()> {
        self.health()
    }

    fn time_left(&self) -> Duration {
        self.state().time_left.unwrap_or(Duration::MAX)
    }
}

impl State {
    /// Whether it has failed or run out of time, so that nothing will be asked of it again.
    fn has_ended(&self) -> bool {
        self.fault.is_some() || self.time_left == Some(Duration::ZERO)
    }

    fn is_usable(&self) -> bool {
        !self.has_ended() && self.interruption.is_none()
    }
}

/// The start of some text, in quotes.
fn excerpt(text: &str) -> String {
    let start: String = text.chars().take(100).collect();
    let more = if start.len() < text.len() { "…" } else { "" };
    format!("\"{}{more}\"", text::printable(&start))
}

/// Whether text can stand in a field, whatever a language takes for the end of a line.
fn is_plain(text: &str) -> bool {
    !text.contains(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'))
}
