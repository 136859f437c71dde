//! Timing builds, joins and leaves.

use std::sync::Arc;
use std::time::Duration;

use ringlab::{Error, KeyHash, Node, Placement};

use crate::measure::setup::workload;
use crate::measure::timing::loops::{LookupLoop, Timed, clocked};
use crate::results::Op;

/// Something whose builds, joins and leaves can be timed too.
pub trait Changing: Send + Sync {
    /// Its lookups.
    fn lookups(&self) -> &dyn LookupLoop;

    /// Builds a copy on the starting nodes, and returns it so that the caller can drop it after the clock
    /// has stopped.
    fn build(&self) -> Result<Box<dyn Send>, Error>;

    /// Returns to the starting nodes. A structure of fixed capacity leaves `room` for that many joins.
    fn reset(&mut self, room: usize) -> Result<(), Error>;

    /// Adds a node.
    fn add(&mut self, node: Node) -> Result<(), Error>;

    /// Removes a node.
    fn remove(&mut self, node: &Node) -> Result<(), Error>;
}

/// Builds a placement, with loops that were compiled for it.
pub(crate) type Build = dyn Fn(Vec<Node>, KeyHash) -> Result<Box<dyn Timed>, Error> + Send + Sync;

/// A placement, with what it takes to build it again.
pub(crate) struct Rebuildable {
    pub(crate) build: Arc<Build>,
    pub(crate) nodes: Vec<Node>,
    pub(crate) subject: Box<dyn Timed>,
}

impl Changing for Rebuildable {
    fn lookups(&self) -> &dyn LookupLoop {
        &*self.subject
    }

    fn build(&self) -> Result<Box<dyn Send>, Error> {
        Ok(Box::new((self.build)(self.nodes.clone(), KeyHash::XXH3)?))
    }

    fn reset(&mut self, _: usize) -> Result<(), Error> {
        self.subject = (self.build)(self.nodes.clone(), KeyHash::XXH3)?;
        Ok(())
    }

    fn add(&mut self, node: Node) -> Result<(), Error> {
        self.subject.insert(node).map(drop)
    }

    fn remove(&mut self, node: &Node) -> Result<(), Error> {
        self.subject.remove(node.name()).map(drop)
    }
}

/// Times a change, by the implementation's own clock if it has one. Gives `None` if the change is refused.
fn timed<R>(
    code: &mut dyn Changing,
    change: impl FnOnce(&mut dyn Changing) -> Result<R, Error>,
) -> Option<Duration> {
    code.lookups().own_time();
    let (done, elapsed) = clocked(|| change(code));
    done.ok().and(Some(code.lookups().own_time().unwrap_or(elapsed)))
}

/// The members of a [`Changing`], from which the next node to join or leave is chosen.
pub struct MemberList {
    first: Vec<Node>,
    now: Vec<Node>,
    any_removal: bool,
    /// Changes that have been timed and undone.
    undone: usize,
    /// The number of changes that have been made and not undone.
    made: usize,
}

impl MemberList {
    pub(crate) fn new(nodes: &[Node], any_removal: bool) -> Self {
        Self { first: nodes.to_vec(), now: nodes.to_vec(), any_removal, undone: 0, made: 0 }
    }

    /// Each change is to another node, or its cache lines would be warm from the last one.
    fn choose(&self, turn: usize) -> Option<usize> {
        let last = self.now.len().checked_sub(1)?;
        Some(if self.any_removal { turn * 7919 % (last + 1) } else { last })
    }

    /// Times one operation, and undoes it off the clock.
    pub(crate) fn time_one(&mut self, code: &mut dyn Changing, op: Op) -> Option<Duration> {
        self.undone += 1;
        let member = self.choose(self.undone).map(|at| &self.now[at]);
        match op {
            Op::Add => {
                let node = workload::newcomer(self.undone % 4096, member?);
                let time = timed(code, |code| code.add(node.clone()))?;
                code.remove(&node).ok().and(Some(time))
            }
            Op::Remove => {
                let member = member?;
                let time = timed(code, |code| code.remove(member))?;
                code.add(member.clone()).ok().and(Some(time))
            }
            _ => timed(code, |code| code.build()),
        }
    }

    /// The time of each of a run of joins that grows the cluster by a sixth, or of leaves that shrinks
    /// it by two fifths: far enough to meet the rebuilds that a scheme puts off.
    ///
    /// If the whole run would take eight builds' time, a rebuild hardly counts, and `slice` is enough.
    pub(crate) fn time_run(
        &mut self,
        code: &mut dyn Changing,
        op: Op,
        build: Duration,
        slice: Duration,
    ) -> Option<Vec<Duration>> {
        let joins = self.first.len().div_ceil(6);
        let length = if op == Op::Add { joins } else { (2 * self.first.len()).div_ceil(5) };
        // The structure is rebuilt before each run, except for a scheme whose every change is a slow build
        // and that has made only one or two.
        if self.made > 2 || self.now.is_empty() || build < Duration::from_millis(2) {
            code.reset(joins).ok()?;
            (self.now, self.made) = (self.first.clone(), 0);
        }
        let (mut times, mut total, mut least) = (Vec::new(), Duration::ZERO, Duration::MAX);
        while times.len() < length {
            let time = self.change(code, op)?;
            (total, least) = (total + time, least.min(time));
            times.push(time);
            let seen_enough = total >= slice && (times.len() >= 8 || total >= build / 2);
            if seen_enough && least.as_secs_f64() * length as f64 > 8.0 * build.as_secs_f64() {
                break;
            }
        }
        Some(times)
    }

    fn change(&mut self, code: &mut dyn Changing, op: Op) -> Option<Duration> {
        self.made += 1;
        let at = self.choose(self.made)?;
        if op == Op::Add {
            let node = workload::newcomer(self.made, &self.now[at]);
            self.now.push(node.clone());
            timed(code, |code| code.add(node))
        } else {
            let node = self.now.swap_remove(at);
            timed(code, |code| code.remove(&node))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The heap of a ring after a run, over that of a fresh one of the same first nodes.
    fn heap_after(op: Op) -> (usize, f64) {
        let build: Arc<Build> = Arc::new(|nodes, _| Ok(Box::new(ringlab::SimdRing::new(nodes)?)));
        let nodes = workload::nodes(600);
        let subject = build(nodes.clone(), KeyHash::XXH3).unwrap();
        let (fresh, mut members) = (subject.heap_bytes() as f64, MemberList::new(&nodes, true));
        let mut ring = Rebuildable { build, nodes, subject };
        let run = members.time_run(&mut ring, op, Duration::from_secs(3600), Duration::ZERO);
        (run.unwrap().len(), ring.subject.heap_bytes() as f64 / fresh)
    }

    #[test]
    fn a_run_goes_far_enough_for_the_ring_to_rebuild() {
        // The ring's buckets change in number only when it is built again.
        let ((joins, grown), (leaves, shrunk)) = (heap_after(Op::Add), heap_after(Op::Remove));
        assert_eq!((joins, leaves), (100, 240));
        assert!(grown > 1.12 && shrunk < 0.75, "{grown} {shrunk}");
    }
}
