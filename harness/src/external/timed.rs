//! A program in the race. It times its own loops, so the pipe is never counted.

use std::time::{Duration, Instant};

use ringlab::internal::Internals;
use ringlab::{Error, KeyHash, Node, Placement};

use super::process::Reply;
use super::ring::Ring;
use super::{Program, is_plain};
use crate::measure::{Case, Changing, Key, KeySet, LookupLoop, Op, TimedCode};

/// Lookups before any is timed, for a compiler that works at run time, and the most time that they get.
const WARM_UP: (usize, Duration) = (20_000, Duration::from_millis(200));

struct Timed {
    program: Program,
    first: Vec<Node>,
    ring: Ring,
}

/// Stands in the race for a program that does not offer `time`.
struct Untimed;

impl LookupLoop for Untimed {
    fn look_up(&self, _: Op, _: &[Key], _: &[u64]) -> Option<u64> {
        None
    }
}

pub(super) fn prepare(program: &Program, nodes: &[Node]) -> anyhow::Result<Case> {
    let ring = Ring::new(program, nodes.to_vec())?;
    let (mut keys, start) = (KeySet::default(), Instant::now());
    while keys.taken < WARM_UP.0 && start.elapsed() < WARM_UP.1 {
        let (batch, _) = keys.take(16 + keys.taken);
        ring.prefetch_answers(&Vec::from_iter(batch.iter().map(|key| ring.hash_key(key))), 1);
    }
    let unknown_node = program.state().unknown_node.clone();
    unknown_node.into_iter().for_each(|said| program.fail(format!("gave a wrong answer: {said}")));
    if !program.0.handshake.offers("time") {
        return Ok(Case::new(TimedCode::Fixed(Box::new(Untimed)), 0));
    }
    ring.take_time();
    let any_removal = ring.guarantees().any_removal;
    let code = Timed { program: program.clone(), first: nodes.to_vec(), ring };
    Ok(Case::new(TimedCode::changing(code, nodes, any_removal), 0))
}

impl Timed {
    /// Sends a request that ends with these keys.
    fn ask_about(&self, mut request: String, keys: &[Key]) -> Option<u64> {
        for key in keys {
            request.push('\t');
            match str::from_utf8(key).ok().filter(|text| is_plain(text)) {
                Some(text) => request.push_str(text),
                None => request.push_str(&format!("{:016x}", KeyHash::XXH3.hash(key))),
            }
        }
        matches!(self.ring.ask(request)?, Reply::Ok(_)).then_some(0)
    }
}

impl LookupLoop for Timed {
    fn look_up(&self, op: Op, keys: &[Key], _: &[u64]) -> Option<u64> {
        self.ask_about((op == Op::Lookup).then(|| "locate".to_owned())?, keys)
    }

    fn look_up_replicas(&self, keys: &[Key], count: usize) -> Option<u64> {
        let request = format!("replicas\t{}", self.ring.members().len().min(count));
        self.ask_about(self.program.0.handshake.offers("replicas").then_some(request)?, keys)
    }

    fn own_time(&self) -> Option<Duration> {
        Some(self.ring.take_time())
    }
}

impl Changing for Timed {
    fn lookups(&self) -> &dyn LookupLoop {
        self
    }

    fn build(&self) -> Result<Box<dyn Send>, Error> {
        self.ring.rebuild().map(|()| Box::new(()) as _)
    }

    fn reset(&mut self) -> Result<(), Error> {
        self.ring.start_again(self.first.clone())
    }

    fn add(&mut self, node: Node) -> Result<(), Error> {
        self.ring.insert(node).map(drop)
    }

    fn remove(&mut self, node: &Node) -> Result<(), Error> {
        self.ring.remove(node.name()).map(drop)
    }
}
