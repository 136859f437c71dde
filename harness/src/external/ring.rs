//! A program's ring behind the trait, for the laws and the analysis.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ringlab::{Change, Error, Guarantees, KeyHash, Members, Node, Placement};

use super::process::{LONGEST, Process, Reply};
use super::{Program, excerpt, is_plain};

/// The most keys in one request.
const BATCH: usize = 4096;

/// The weights that a program is given. A ring's points grow with them.
const WEIGHTS: (f64, f64) = (0.01, 1000.0);

pub(super) struct Ring {
    program: Program,
    members: Members,
    line: Mutex<Line>,
}

#[derive(Default)]
struct Line {
    /// `None` once the program has failed.
    process: Option<Process>,
    /// By hash, as the ring now stands.
    owners: HashMap<u64, usize>,
    /// By hash and by how many were asked for.
    replicas: HashMap<(u64, usize), Vec<usize>>,
    /// If requests are timed: what the program says that they have taken.
    clock: Option<Duration>,
}

impl Ring {
    pub(super) fn new(program: &Program, nodes: Vec<Node>) -> Result<Self, Error> {
        let members = Members::new(nodes)?;
        members.iter().try_for_each(|node| admit(program, node, node.weight()))?;
        let line = Mutex::new(Line { process: program.lease(), ..Line::default() });
        let mut state = program.state();
        if state.rings == 0 {
            (state.keys, state.unknown_node) = (HashMap::new(), None);
        }
        state.rings += 1;
        drop(state);
        let ring = Self { program: program.clone(), members, line };
        ring.rebuild()?;
        Ok(ring)
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.line.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Has the program time each request from now on, and gives what they have taken so far.
    pub(super) fn take_time(&self) -> Duration {
        self.line().clock.replace(Duration::ZERO).unwrap_or_default()
    }

    /// Stops using the program, and records what it did wrong.
    fn fail<T>(&self, what: String) -> Option<T> {
        let words = self.line().process.take().map(|process| process.stderr_tail());
        self.program.fail(what + &words.unwrap_or_default());
        None
    }

    /// `None` if the program has failed.
    pub(super) fn ask(&self, request: String) -> Option<Reply> {
        let (mut line, start) = (self.line(), Instant::now());
        let request = if line.clock.is_some() { format!("time\t{request}") } else { request };
        let reply = line.process.as_mut()?.ask(request);
        let reply = reply.map_err(|fault| (line.process.take(), self.program.fail(fault))).ok()?;
        let (Some(clock), Reply::Ok(fields)) = (&mut line.clock, &reply) else {
            return Some(reply);
        };
        // Its loop lies within the wait for it, so a longer time is in the wrong unit.
        let most = 2e6 + 1.1 * start.elapsed().as_nanos() as f64;
        let Some(time) = fields.trim().parse().ok().filter(|time: &f64| (0.0..most).contains(time))
        else {
            drop(line);
            return self.fail(format!(
                "answered time with {}, which is not the nanoseconds that it took",
                excerpt(fields.trim())
            ));
        };
        *clock += Duration::from_nanos(time as u64);
        Some(reply)
    }

    fn demand(&self, request: String) -> Result<(), Error> {
        let refusal = |reason: String| Error::InvalidOption { option: "external", reason };
        match self.ask(request) {
            Some(Reply::Ok(_)) => Ok(()),
            Some(Reply::No(reason)) => {
                Err(refusal(format!("the program says {}", excerpt(&reason))))
            }
            None => Err(refusal("the program has failed".to_owned())),
        }
    }

    /// Builds it afresh. A program is never given no nodes.
    pub(super) fn rebuild(&self) -> Result<(), Error> {
        let mut request = "build".to_owned();
        for node in self.build_order().into_iter().map(|index| &self.members[index]) {
            _ = write!(request, "\t{}\t{}", node.name(), node.weight());
        }
        if self.members.is_empty() { Ok(()) } else { self.demand(request) }
    }

    /// Builds it on nodes that it has had before, in the same process.
    pub(super) fn start_again(&mut self, nodes: Vec<Node>) -> Result<(), Error> {
        self.members = Members::new(nodes)?;
        self.rebuild()
    }

    /// The indexes of each hash's owner, or of its replicas. A name that is no member's is one past the last.
    fn fetch(&self, hashes: &[u64], replicas: Option<usize>) -> Option<Vec<Vec<usize>>> {
        let (each, verb) = replicas
            .map_or((1, "locate".to_owned()), |count| (count, format!("replicas\t{count}")));
        let keys: Vec<String> = {
            let state = self.program.state();
            hashes.iter().map(|&hash| Program::key(&state, hash)).collect()
        };
        let fields = match self.ask(format!("{verb}\t{}", keys.join("\t")))? {
            Reply::Ok(fields) => fields,
            Reply::No(reason) => {
                return self.fail(format!("refused to look up keys: {}", excerpt(&reason)));
            }
        };
        let (found, expected) = (fields.matches('\t').count(), each * keys.len());
        if found != expected {
            return self.fail(format!(
                "answered {} with {found} names, where {expected} were expected",
                excerpt(&verb)
            ));
        }
        let names: Vec<&str> = fields.split('\t').skip(1).collect();
        let indexes = |(names, key): (&[&str], &String)| {
            let given = names.iter().filter(|name| replicas.is_none() || !name.is_empty());
            given
                .map(|name| {
                    self.members.index_of(name).unwrap_or_else(|| self.unknown_node(key, name))
                })
                .collect()
        };
        Some(names.chunks(each).zip(&keys).map(indexes).collect())
    }

    fn unknown_node(&self, key: &str, name: &str) -> usize {
        if self.program.state().unknown_node.is_none() {
            let words = self.line().process.as_ref().map(Process::stderr_tail).unwrap_or_default();
            let said = format!(
                "the key {} goes to {}, which is not a member{words}",
                excerpt(key),
                excerpt(name)
            );
            self.program.state().unknown_node = Some(said);
        }
        self.members.len()
    }
}

/// Refuses a node that the protocol cannot carry, or that the program did not say it takes.
fn admit(program: &Program, node: &Node, weight: f64) -> Result<(), Error> {
    let (handshake, name) = (&program.0.handshake, node.name().to_owned());
    let fits =
        (WEIGHTS.0..=WEIGHTS.1).contains(&weight) && (handshake.fractions || weight.fract() == 0.0);
    let reason = match () {
        () if weight != 1.0 && !handshake.promised.weights => {
            return Err(Error::WeightsUnsupported { node: name, weight });
        }
        () if !fits => format!("a program is not given the weight {weight}"),
        () if node.is_down() => "a program is not given nodes that are down".to_owned(),
        () if !is_plain(&name) => "a program is not given names with control characters".to_owned(),
        () => return Ok(()),
    };
    Err(Error::InvalidNode { node: name, reason })
}

impl Placement for Ring {
    fn members(&self) -> &Members {
        &self.members
    }

    fn guarantees(&self) -> Guarantees {
        self.program.0.handshake.promised
    }

    /// A key that is text is sent as it is, and any other as its hash in hexadecimal.
    fn hash_key(&self, key: &[u8]) -> u64 {
        let hash = KeyHash::XXH3.hash(key);
        if let Some(text) = str::from_utf8(key).ok().filter(|text| is_plain(text)) {
            self.program.state().keys.entry(hash).or_insert_with(|| text.into());
        }
        hash
    }

    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        let known = || self.line().owners.get(&hash).copied();
        known().or_else(|| {
            self.__prefetch_answers(&[hash], 1);
            known()
        })
    }

    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        let count = indexes.len().min(self.members.len());
        self.__prefetch_answers(&[hash], count);
        let known = self.line().replicas.get(&(hash, count)).cloned();
        let known = known.unwrap_or_else(|| Vec::from_iter(self.index_of_hash(hash)));
        indexes.iter_mut().zip(known).map(|(place, index)| *place = index).count()
    }

    fn __prefetch_answers(&self, hashes: &[u64], replicas: usize) {
        let count = replicas.min(self.members.len());
        let replicas =
            Some(count).filter(|&count| count > 1 && self.program.0.handshake.offers("replicas"));
        let line = self.line();
        let is_new = |&hash: &u64| match replicas {
            Some(count) => !line.replicas.contains_key(&(hash, count)),
            None => count > 0 && !line.owners.contains_key(&hash),
        };
        let new: Vec<u64> = hashes.iter().copied().filter(is_new).collect();
        drop(line);
        let longest = || self.members.iter().map(|node| node.name().len() + 1).max().unwrap_or(1);
        let batch =
            if new.len() > 1 { (LONGEST / 2 / (count * longest())).clamp(1, BATCH) } else { 1 };
        for hashes in new.chunks(batch) {
            let Some(answers) = self.fetch(hashes, replicas) else { return };
            let (mut line, answers) = (self.line(), hashes.iter().zip(answers));
            match replicas {
                Some(count) => {
                    line.replicas.extend(answers.map(|(&hash, all)| ((hash, count), all)))
                }
                None => line
                    .owners
                    .extend(answers.filter_map(|(&hash, all)| Some((hash, *all.first()?)))),
            }
        }
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let mut members = self.members.clone();
        let (index, name) = (members.apply(change)?, change.name());
        if !self.guarantees().any_removal {
            ringlab::internal::only_last_leaves(&self.members, change)?;
        }
        let (verb, weight) = match change {
            Change::Remove(_) => ("remove", String::new()),
            _ => {
                let weight = members[index].weight();
                admit(&self.program, &members[index], weight)?;
                (if index == self.members.len() { "add" } else { "weigh" }, format!("\t{weight}"))
            }
        };
        let in_place = self.program.0.handshake.offers(verb)
            && !members.is_empty()
            && !self.members.is_empty();
        let before = std::mem::replace(&mut self.members, members);
        let done =
            if in_place { self.demand(format!("{verb}\t{name}{weight}")) } else { self.rebuild() };
        let mut line = self.line();
        (line.owners, line.replicas) = Default::default();
        drop(line);
        done.map(|()| index).inspect_err(|_| self.members = before)
    }

    fn heap_bytes(&self) -> usize {
        0
    }
}

impl Drop for Ring {
    fn drop(&mut self) {
        let (process, mut state) = (self.line().process.take(), self.program.state());
        state.idle.extend(process);
        state.rings -= 1;
    }
}
