//! A crate in the race, with nothing between the loop and its own lookups.
//!
//! ringlab's schemes keep their nodes by name, in a [`Members`], and any program that uses a crate must keep
//! them too. So a crate's memory, builds, joins and leaves here include the same `Members`.

use ringlab::{Change, Error, Members, Node};
use ringlab_harness::measure::{
    Case, Changing, Key, LookupLoop, Op, TimedCode, chained, independent,
};

use super::{Member, OtherCrate};

struct Timed<P> {
    inner: P,
    members: Members,
    first: Vec<Node>,
}

fn ids(members: &Members) -> Vec<Member> {
    members.iter().map(Member::of).collect()
}

pub(super) fn prepare<P: OtherCrate>(nodes: &[Node]) -> anyhow::Result<Case> {
    anyhow::ensure!(nodes.len() <= P::LIMIT.0, P::LIMIT.1);
    let members = Members::new(nodes)?;
    let code = Timed { inner: P::build(&ids(&members), false), members, first: nodes.to_vec() };
    Ok(Case::new(TimedCode::changing(code, nodes, P::guarantees(0, false).any_removal), 0))
}

pub(super) fn heap_bytes<P: OtherCrate>(
    nodes: &[Node],
    allocated: fn() -> usize,
) -> anyhow::Result<usize> {
    let (members, before) = (Members::new(nodes)?, allocated());
    let _held = std::hint::black_box(P::build(&ids(&members), false));
    Ok(allocated().saturating_sub(before) + members.heap_bytes())
}

impl<P: OtherCrate> LookupLoop for Timed<P> {
    fn look_up(&self, op: Op, keys: &[Key], _: &[u64]) -> Option<u64> {
        let owner = |key: &Key| self.inner.owner(key).unwrap_or(0) as usize;
        match op {
            Op::Lookup => Some(independent(keys, owner)),
            Op::Latency => Some(chained(keys, owner)),
            _ => None,
        }
    }

    fn look_up_replicas(&self, keys: &[Key], count: usize) -> Option<u64> {
        let mut ids = vec![0; count.min(self.members.len())];
        let replicas = |key: &Key| {
            self.inner.replicas(key, &mut ids);
            ids.iter().sum::<u64>() as usize
        };
        P::REPLICAS.then(|| independent(keys, replicas))
    }
}

impl<P: OtherCrate> Changing for Timed<P> {
    fn lookups(&self) -> &dyn LookupLoop {
        self
    }

    fn build(&self) -> Result<Box<dyn Send>, Error> {
        let members = Members::new(self.first.clone())?;
        Ok(Box::new((P::build(&ids(&members), false), members)))
    }

    fn reset(&mut self) -> Result<(), Error> {
        self.members = Members::new(&self.first)?;
        self.inner = P::build(&ids(&self.members), false);
        Ok(())
    }

    fn add(&mut self, node: Node) -> Result<(), Error> {
        let member = Member::of(&node);
        self.members.apply(&Change::Insert(node))?;
        if !self.inner.add(member) {
            self.inner = P::build(&ids(&self.members), false);
        }
        Ok(())
    }

    fn remove(&mut self, node: &Node) -> Result<(), Error> {
        self.members.apply(&Change::Remove(node.name().to_owned()))?;
        if !self.inner.remove(Member::of(node)) {
            self.inner = P::build(&ids(&self.members), false);
        }
        Ok(())
    }
}
