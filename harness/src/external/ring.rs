//! A program's ring behind the trait, for the laws and the analysis.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use ringlab::internal::{Internals, Part};
use ringlab::{Balance, Change, Error, Guarantees, KeyHash, Members, Movement, Node, Placement};

use super::process::{LONGEST, NoAnswer, Process, Reply};
use super::{Program, excerpt, is_plain};

use crate::laws::{Interruption, zone};
use crate::measure::ExternalProgram;
use crate::measure::has_zones;

/// The fewest and the most keys in one request. A ring's requests grow while they are answered within `BRISK`,
/// so that a slow lookup is not taken for a hang.
const BATCH: (usize, usize) = (16, 4096);
const BRISK: Duration = Duration::from_millis(50);

/// Up to this many nodes, and for a change up to this total weight, a request that gets no answer has hung.
/// In a larger cluster the program may only be slow.
const SMALL: (usize, f64) = (48, 300.0);

/// The most answers that are remembered.
const REMEMBERED: usize = 1 << 21;

/// The weights that a program is given. A ring's points grow with them.
const WEIGHTS: (f64, f64) = (0.01, 1000.0);

pub(super) struct Ring {
    program: Program,
    members: Members,
    line: Mutex<Line>,
    /// Whether naming a node that is no member is a fault. Otherwise it is left for the laws to find.
    is_strict: bool,
}

#[derive(Default)]
struct Line {
    /// `None` once the program has failed.
    process: Option<Process>,
    /// By hash, as the ring now stands.
    owners: HashMap<u64, usize>,
    /// By hash and by how many were asked for.
    replicas: HashMap<(u64, usize), Vec<usize>>,
    /// The keys in the next request.
    batch: usize,
    /// If requests are timed: what the program says that they have taken.
    clock: Option<Duration>,
}

impl Ring {
    pub(super) fn new(program: &Program, nodes: Vec<Node>) -> Result<Self, Error> {
        let members = Members::new(nodes)?;
        members.iter().try_for_each(|node| admit(program, node, node.weight()))?;
        let line = Mutex::new(Line { process: program.lease(), batch: BATCH.0, ..Line::default() });
        let mut state = program.state();
        if state.rings == 0 {
            (state.keys, state.unknown_node) = (HashMap::new(), None);
        }
        state.rings += 1;
        drop(state);
        let ring = Self { program: program.clone(), members, line, is_strict: false };
        ring.rebuild()?;
        Ok(ring)
    }

    pub(super) fn without_wrong_answers(mut self) -> Self {
        self.is_strict = true;
        self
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

    /// Records that the program ended, hung or refused a lookup.
    fn crash(&self, what: String) {
        let mut state = self.program.state();
        match state.survives_crashes {
            true => _ = state.interruption.get_or_insert(Interruption::Crash(format!("it {what}"))),
            false => _ = state.fault.get_or_insert(what),
        }
    }

    /// How long to wait for an answer, and whether it is a hang if none comes. `None` if nothing is to be asked.
    fn patience(&self, request: &str) -> Option<(Duration, bool)> {
        let (mut state, timeout) = (self.program.state(), self.program.0.launch_spec.timeout);
        let left =
            state.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        if left == Some(Duration::ZERO) {
            state.interruption.get_or_insert(Interruption::OutOfTime);
        }
        let is_lookup = request.starts_with("locate") || request.starts_with("replicas");
        let is_light =
            || is_lookup || self.members.iter().map(Node::weight).sum::<f64>() <= SMALL.1;
        state.is_usable().then(|| {
            match self.members.len() <= SMALL.0 && is_light() || !state.survives_crashes {
                // Shrinking a hang meets it many times, and cannot wait in full for each.
                true if state.has_hung => {
                    (timeout.min(Duration::from_millis(300).max(5 * state.slowest)), true)
                }
                true => (timeout, true),
                false => (left.map_or(timeout, |left| left.min(timeout)), false),
            }
        })
    }

    /// `None` if the program has failed.
    pub(super) fn ask(&self, request: String) -> Option<Reply> {
        let (patience, is_small) = self.patience(&request)?;
        let (mut line, start) = (self.line(), Instant::now());
        let request = if line.clock.is_some() { format!("time\t{request}") } else { request };
        let time_left = self.program.time_left();
        let reply = line.process.as_mut()?.ask(request, patience.min(time_left));
        let is_out_of_time = start.elapsed() >= time_left;
        if let Some(left) = &mut self.program.state().time_left {
            *left = left.saturating_sub(start.elapsed());
        }
        let reply = match reply {
            Ok(reply) => reply,
            Err(NoAnswer { is_timeout: true, .. }) if is_out_of_time => {
                line.process = None;
                return None;
            }
            Err(NoAnswer { what, is_timeout, is_garbled }) => {
                line.process = None;
                self.program.state().has_hung |= is_timeout && is_small;
                match () {
                    () if is_garbled => self.program.fail(what),
                    () if is_timeout && !is_small => {
                        let had_whole_timeout = patience == self.program.0.launch_spec.timeout;
                        let why = if had_whole_timeout {
                            Interruption::Slow
                        } else {
                            Interruption::OutOfTime
                        };
                        self.program.state().interruption.get_or_insert(why);
                    }
                    () => self.crash(what),
                }
                return None;
            }
        };
        if is_small {
            let mut state = self.program.state();
            state.slowest = state.slowest.max(start.elapsed());
        }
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
            None if self.program.time_left().is_zero() => {
                Err(refusal("the program ran out of time".to_owned()))
            }
            None => Err(refusal("the program has failed".to_owned())),
        }
    }

    /// Sends `down` or `up` for a member.
    pub(super) fn mark(&self, request: &str, name: &str) -> Result<(), Error> {
        self.forget();
        self.demand(format!("{request}\t{name}"))
    }

    fn forget(&self) {
        let mut line = self.line();
        (line.owners, line.replicas) = Default::default();
    }

    /// Sends a request that brings in these nodes: after their zones, and before those that are down are marked.
    fn bring_in(&self, nodes: &[&Node], request: String) -> Result<(), Error> {
        if self.guarantees().zones {
            let zone = |node: &&Node| {
                let region = node.region().map(|region| format!("{region}/")).unwrap_or_default();
                format!("\t{}\t{region}{}", node.name(), node.zone().unwrap_or_default())
            };
            self.demand(format!("zones{}", nodes.iter().map(zone).collect::<String>()))?;
        }
        self.demand(request)?;
        nodes
            .iter()
            .filter(|node| node.is_down())
            .try_for_each(|node| self.mark("down", node.name()))
    }

    /// Builds it afresh. A program is never given no nodes.
    pub(super) fn rebuild(&self) -> Result<(), Error> {
        let nodes: Vec<&Node> =
            self.build_order().into_iter().map(|index| &self.members[index]).collect();
        let mut request = "build".to_owned();
        nodes.iter().for_each(|node| _ = write!(request, "\t{}\t{}", node.name(), node.weight()));
        if nodes.is_empty() { Ok(()) } else { self.bring_in(&nodes, request) }
    }

    /// How many replicas to ask for. A program is not asked while no node is up.
    fn askable(&self, wanted: usize) -> usize {
        let up = self.members.iter().filter(|node| !node.is_down()).take(wanted).count();
        if up > 0 && self.program.0.handshake.any_count { wanted } else { up }
    }

    /// Orders a set of replicas as the laws expect a list: the owner, one node of each other zone, and the rest.
    fn put_in_order(&self, replicas: &mut [usize], owner: Option<usize>) {
        let node = |index: usize| self.members.get(index);
        replicas.sort_by_key(|&index| (Some(index) != owner, node(index).map(Node::name)));
        let mut seen = HashSet::new();
        let (first, rest): (Vec<usize>, Vec<usize>) =
            replicas.iter().partition(|&&index| seen.insert(node(index).map(zone)));
        replicas.copy_from_slice(&[first, rest].concat());
    }

    /// Sends a change that `self.members` already has. `old` are the members before it.
    fn send(&self, change: &Change, index: usize, old: &Members) -> Result<(), Error> {
        let (name, offers) =
            (change.name(), |request: &str| self.program.0.handshake.offers(request));
        let told = |how: &'static str| self.program.state().last_change = Some(how);
        let add = |node: &Node| self.bring_in(&[node], format!("add\t{name}\t{}", node.weight()));
        let before = old.len();
        told("");
        match change {
            Change::Insert(_) if offers("add") && before > 0 => add(&self.members[index]),
            Change::Remove(_) if offers("remove") && before > 1 => {
                self.demand(format!("remove\t{name}"))
            }
            Change::Remove(_) if before == 1 => {
                told(" (no request is sent for the last node)");
                Ok(())
            }
            Change::SetWeight(_, weight) if offers("weigh") => {
                self.demand(format!("weigh\t{name}\t{weight}"))
            }
            // This is how its users would do it. A new build might draw new random points for every node.
            Change::SetWeight(..)
                if offers("add")
                    && offers("remove")
                    && before > 1
                    && self.guarantees().any_removal =>
            {
                told(", by `remove` and `add`");
                self.demand(format!("remove\t{name}"))?;
                // If the program refuses the new weight, the node comes back with its old one.
                add(&self.members[index]).inspect_err(|_| _ = add(&old[index]))
            }
            _ => {
                told(", by a new `build`");
                self.rebuild()
            }
        }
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
                let words = self.line().process.take().map(|process| process.stderr_tail());
                let (reason, words) = (excerpt(&reason), words.unwrap_or_default());
                self.crash(format!("refused to look up keys: {reason}{words}"));
                return None;
            }
        };
        let (found, expected) = (fields.matches('\t').count(), each * keys.len());
        // A library may give fewer replicas than were asked for, or more. Key by key, that is for the laws to judge.
        if found != expected && replicas.is_some() && hashes.len() > 1 {
            return hashes.iter().map(|&hash| self.fetch(&[hash], replicas)?.pop()).collect();
        }
        if found != expected && replicas.is_none() {
            return self.fail(format!(
                "answered {} with {found} names, where {expected} were expected",
                excerpt(&verb)
            ));
        }
        let names: Vec<&str> = fields.split('\t').skip(1).collect();
        let indexes = |(names, key): (&[&str], &String)| {
            let given = names.iter().filter(|name| replicas.is_none() || !name.is_empty());
            let index =
                |name| self.members.index_of(name).unwrap_or_else(|| self.unknown_node(key, name));
            given.copied().map(index).collect()
        };
        Some(match &keys[..] {
            [key] => vec![indexes((&names, key))],
            keys => names.chunks(each).zip(keys).map(indexes).collect(),
        })
    }

    fn unknown_node(&self, key: &str, name: &str) -> usize {
        if self.program.state().unknown_node.is_none() {
            let words = self.line().process.as_ref().map(Process::stderr_tail).unwrap_or_default();
            let [key, name] = [excerpt(key), excerpt(name)];
            let said = format!("the key {key} goes to {name}, which is not a member{words}");
            if self.is_strict {
                self.program.fail(format!("gave a wrong answer: {said}"));
            }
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
        () if node.is_down() && !handshake.offers("down") => {
            "it is down, and the program does not take the request `down`".to_owned()
        }
        () if ![Some(node.name()), node.zone(), node.region()]
            .into_iter()
            .flatten()
            .all(is_plain) =>
        {
            "a program is not given names with control characters".to_owned()
        }
        () => return Ok(()),
    };
    Err(Error::InvalidNode { node: name, reason })
}

impl Placement for Ring {
    fn members(&self) -> &Members {
        &self.members
    }

    fn guarantees(&self) -> Guarantees {
        let mut promised = self.program.0.handshake.promised;
        // A key whose owner is down may go to its replica in another zone. Shares then no longer follow weights, and a
        // change that gives the key another home gives it another fallback node too.
        if promised.zones && self.members.iter().any(Node::is_down) && has_zones(&self.members) {
            (promised.balance, promised.movement) = (Balance::Unbounded, Movement::Unbounded);
        }
        promised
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
            self.prefetch_answers(&[hash], 1);
            known()
        })
    }

    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        let count = self.askable(indexes.len());
        self.prefetch_answers(&[hash], count);
        let known = self.line().replicas.get(&(hash, count)).cloned();
        let mut known = known.unwrap_or_else(|| Vec::from_iter(self.index_of_hash(hash)));
        if self.program.0.handshake.has_unordered_replicas {
            self.put_in_order(&mut known, self.index_of_hash(hash));
        }
        indexes.iter_mut().zip(known).map(|(place, index)| *place = index).count()
    }

    fn __internals(&self, part: Part) -> Option<&dyn Internals> {
        (part == Part::Order).then_some(self)
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        self.program.state().last_change = None;
        let mut members = self.members.clone();
        let index = members.apply(change)?;
        if !self.guarantees().any_removal {
            ringlab::internal::only_last_leaves(&self.members, change)?;
        }
        match change {
            Change::Remove(_) => {}
            // A weight that is the same is no change, and nothing is sent.
            Change::SetWeight(_, weight) if self.members[index].weight() == *weight => {
                return Ok(index);
            }
            _ => admit(&self.program, &members[index], members[index].weight())?,
        }
        let before = std::mem::replace(&mut self.members, members);
        let done = self.send(change, index, &before);
        self.forget();
        done.map(|()| index).inspect_err(|_| self.members = before)
    }

    fn heap_bytes(&self) -> usize {
        0
    }
}

impl Internals for Ring {
    fn prefetch_answers(&self, hashes: &[u64], replicas: usize) {
        let count = self.askable(replicas);
        let replicas =
            Some(count).filter(|&count| count > 1 && self.program.0.handshake.offers("replicas"));
        if self.is_strict && {
            let line = self.line();
            line.owners.len() + line.replicas.len() > REMEMBERED
        } {
            // A command streams any number of keys, and asks for each batch's answers at once.
            self.forget();
            let kept: HashSet<&u64> = hashes.iter().collect();
            self.program.state().keys.retain(|hash, _| kept.contains(hash));
        }
        let line = self.line();
        let is_new = |&hash: &u64| match replicas {
            Some(count) => !line.replicas.contains_key(&(hash, count)),
            None => count > 0 && !line.owners.contains_key(&hash),
        };
        let new: Vec<u64> = hashes.iter().copied().filter(is_new).collect();
        drop(line);
        let longest = || self.members.iter().map(|node| node.name().len() + 1).max().unwrap_or(1);
        let most =
            if new.len() > 1 { (LONGEST / 2 / (count * longest())).clamp(1, BATCH.1) } else { 1 };
        let mut rest = &new[..];
        while !rest.is_empty() {
            let (hashes, start);
            (start, (hashes, rest)) =
                (Instant::now(), rest.split_at(rest.len().min(most).min(self.line().batch)));
            let Some(answers) = self.fetch(hashes, replicas) else { return };
            let (mut line, answers) = (self.line(), hashes.iter().zip(answers));
            line.batch = match start.elapsed() {
                time if time < BRISK => line.batch.max(8 * hashes.len()).min(BATCH.1),
                time if time > 20 * BRISK => (line.batch / 4).max(1),
                _ => line.batch,
            };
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
}

impl Drop for Ring {
    fn drop(&mut self) {
        let (process, mut state) = (self.line().process.take(), self.program.state());
        state.idle.extend(process);
        state.rings -= 1;
    }
}
