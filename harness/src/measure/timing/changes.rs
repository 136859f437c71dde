//! Timing builds, joins and leaves, alike for the side-by-side benchmark, criterion and Callgrind.
//!
//! The time of a join or a leave is its mean, with its share of any rebuild that it puts off. So a change is
//! timed and then undone off the clock, unless the implementation puts off rebuilds. Then a *series* of
//! changes is timed, which is long enough to meet one.

use std::sync::Arc;
use std::time::Duration;

use ringlab::{Error, KeyHash, Node, Placement};

use crate::measure::setup::workload;
use crate::measure::timing::loops::{LookupLoop, Timed, clocked};
use crate::measure::timing::race::Sample;
use crate::results::Op;

/// Something whose builds, joins and leaves can be timed too.
pub trait Changing: Send + Sync {
    /// Its lookups.
    fn lookups(&self) -> &dyn LookupLoop;

    /// Builds a copy on the starting nodes, and returns it so that the caller can drop it after the clock
    /// has stopped.
    fn build(&self) -> Result<Box<dyn Send>, Error>;

    /// Returns to the starting nodes.
    fn reset(&mut self) -> Result<(), Error>;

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

    fn reset(&mut self) -> Result<(), Error> {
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

/// The changes in a series: joins that grow a cluster by a sixth, or leaves that shrink it by two fifths.
pub(crate) fn series_length(op: Op, nodes: usize) -> usize {
    match op {
        Op::Add => nodes.div_ceil(6),
        Op::Remove => (2 * nodes).div_ceil(5),
        _ => 1,
    }
}

/// The members of a [`Changing`], from which the next node to join or leave is chosen.
pub struct MemberList {
    nodes: Vec<Node>,
    any_removal: bool,
    /// Whether changes are timed in series. It is `None` for a user's code until one change has been timed.
    pub(crate) in_series: Option<bool>,
    /// The number of changes that have been timed.
    made: usize,
}

impl MemberList {
    pub(crate) fn new(nodes: &[Node], any_removal: bool) -> Self {
        Self { nodes: nodes.to_vec(), any_removal, in_series: None, made: 0 }
    }

    /// The mean time of at least `count` operations. `build` is about how long a build takes.
    pub(crate) fn mean_time(
        &mut self,
        code: &mut dyn Changing,
        op: Op,
        count: usize,
        build: Duration,
    ) -> Option<Sample> {
        let length = series_length(op, self.nodes.len());
        if self.in_series.is_none() && op != Op::Build {
            // A user's code may put off rebuilds. One hardly counts if a series takes eight builds' time.
            let series = self.time_alone(code, op)?.mul_f64(length as f64);
            self.in_series = Some(series < 8 * build);
        }
        let (in_series, mut times) = (op != Op::Build && self.in_series == Some(true), Vec::new());
        while times.len() < count {
            match in_series {
                true => times.extend(self.time_series(code, op, length)?),
                false => times.push(self.time_alone(code, op)?),
            }
        }
        let nanoseconds = |time: Duration| time.as_nanos().max(1) as f64;
        let slowest = times.iter().copied().max().filter(|_| in_series).map(nanoseconds);
        Some(Sample { time: nanoseconds(times.iter().sum()) / times.len() as f64, slowest })
    }

    /// The place, among `count` members, of the one that leaves next or that the next newcomer is like. Each
    /// change is to another node, or its cache lines would be warm from the last one.
    fn choose(&mut self, count: usize) -> Option<usize> {
        self.made += 1;
        let last = count.checked_sub(1)?;
        Some(if self.any_removal { self.made * 7919 % count } else { last })
    }

    /// Times one operation, and undoes it off the clock.
    fn time_alone(&mut self, code: &mut dyn Changing, op: Op) -> Option<Duration> {
        let member = self.choose(self.nodes.len()).map(|place| &self.nodes[place]);
        match op {
            Op::Add => {
                let node = workload::newcomer(self.made, member?);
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

    /// Times each change of a series, and then builds the structure again off the clock.
    fn time_series(
        &mut self,
        code: &mut dyn Changing,
        op: Op,
        length: usize,
    ) -> Option<Vec<Duration>> {
        let mut members = self.nodes.clone();
        let change = |_| {
            let place = self.choose(members.len())?;
            if op == Op::Add {
                let node = workload::newcomer(self.made, &members[place]);
                timed(code, |code| code.add(node.clone()))
            } else {
                let node = members.swap_remove(place);
                timed(code, |code| code.remove(&node))
            }
        };
        let times = (0..length).map(change).collect();
        code.reset().ok().and(times)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use ringlab::Scheme;

    use super::*;
    use crate::measure::{Implementation, TimedCode};

    /// Records the members of a ring, and its heap, after each change.
    struct Watched(Rebuildable, Mutex<Vec<(usize, usize)>>);

    impl Changing for Watched {
        fn lookups(&self) -> &dyn LookupLoop {
            let ring = &self.0.subject;
            self.1.lock().unwrap().push((ring.members().len(), ring.heap_bytes()));
            self.0.lookups()
        }

        fn build(&self) -> Result<Box<dyn Send>, Error> {
            self.0.build()
        }

        fn reset(&mut self) -> Result<(), Error> {
            self.0.reset()
        }

        fn add(&mut self, node: Node) -> Result<(), Error> {
            self.0.add(node)
        }

        fn remove(&mut self, node: &Node) -> Result<(), Error> {
            self.0.remove(node)
        }
    }

    /// The members of a ring after the last timed change, and its heap then over that of a fresh one.
    fn after(op: Op, in_series: bool) -> (usize, f64) {
        let build: Arc<Build> = Arc::new(|nodes, _| Ok(Box::new(ringlab::SimdRing::new(nodes)?)));
        let nodes = workload::nodes(600);
        let subject = build(nodes.clone(), KeyHash::XXH3).unwrap();
        let (fresh, mut members) = (subject.heap_bytes() as f64, MemberList::new(&nodes, true));
        let mut ring = Watched(Rebuildable { build, nodes, subject }, Mutex::default());
        members.in_series = Some(in_series);
        let sample = members.mean_time(&mut ring, op, 3, Duration::ZERO).unwrap();
        assert!(sample.slowest.is_some() == in_series && ring.0.subject.members().len() == 600);
        let (members, heap) = ring.1.into_inner().unwrap().pop().unwrap();
        (members, heap as f64 / fresh)
    }

    #[test]
    fn a_series_goes_far_enough_for_the_ring_to_rebuild_and_a_single_change_is_undone() {
        // The ring's buckets change in number only when it is built again.
        let ((most, grown), (fewest, shrunk)) = (after(Op::Add, true), after(Op::Remove, true));
        assert_eq!((most, fewest), (700, 360));
        assert!(grown > 1.12 && shrunk < 0.75, "{grown} {shrunk}");
        assert_eq!([after(Op::Add, false).0, after(Op::Remove, false).0], [601, 599]);
    }

    #[test]
    fn the_changes_that_callgrind_divides_by_are_those_that_are_timed() {
        for implementation in Scheme::all().map(Implementation::of) {
            let mut case = implementation.prepare(&workload::nodes(30)).unwrap();
            case.time(Op::Remove, 1).unwrap();
            let TimedCode::Changing(_, members) = case.code() else { unreachable!() };
            assert_eq!(members.made, implementation.fewest_timed(Op::Remove, 30));
            assert_eq!(members.made > 1, implementation.name() == "simd-ring");
        }
    }
}
