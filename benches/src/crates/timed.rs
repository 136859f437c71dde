//! A crate in the race, with nothing between the loop and its own calls.

use std::collections::HashMap;

use ringlab::{Error, Node};
use ringlab_harness::measure::{
    Case, Changing, Key, KeySet, LookupLoop, Op, TimedCode, chained, independent,
};

use super::{Member, OtherCrate};

struct Timed<P> {
    inner: P,
    first: Vec<Member>,
    members: Vec<Member>,
    /// Each member's place by its id, so that no search is on the crate's clock.
    places: HashMap<u64, usize>,
}

fn places(members: &[Member]) -> HashMap<u64, usize> {
    let mut places = HashMap::with_capacity(2 * members.len());
    places.extend(members.iter().map(|member| member.id).zip(0..));
    places
}

pub(super) fn prepare<P: OtherCrate>(
    nodes: &[Node],
    keys: KeySet,
    allocated: fn() -> usize,
) -> anyhow::Result<Case> {
    anyhow::ensure!(nodes.len() <= P::LIMIT.0, P::LIMIT.1);
    let members: Vec<Member> = nodes.iter().map(Member::of).collect();
    let before = allocated();
    let inner = P::build(&members, false);
    let bytes = allocated().saturating_sub(before);
    let code = Timed { inner, first: members.clone(), places: places(&members), members };
    let code = TimedCode::changing(code, nodes, P::guarantees(0, false).any_removal);
    Ok(Case::new(code, keys, bytes))
}

impl<P: OtherCrate> LookupLoop for Timed<P> {
    fn look_up(&self, op: Op, keys: &[Key], _: &[u64]) -> Option<u64> {
        let owner = |key: &Key| self.inner.owner(key).unwrap_or(0) as usize;
        let replicas = |key: &Key| {
            let mut ids = [0; 3];
            self.inner.replicas(key, &mut ids[..self.members.len().min(3)]);
            ids.iter().sum::<u64>() as usize
        };
        match op {
            Op::Lookup => Some(independent(keys, owner)),
            Op::Latency => Some(chained(keys, owner)),
            Op::Replicas if P::REPLICAS => Some(independent(keys, replicas)),
            _ => None,
        }
    }
}

impl<P: OtherCrate> Changing for Timed<P> {
    fn lookups(&self) -> &dyn LookupLoop {
        self
    }

    fn build(&self) -> Result<Box<dyn Send>, Error> {
        Ok(Box::new(P::build(&self.first, false)))
    }

    fn reset(&mut self, room: usize) -> Result<(), Error> {
        (self.members, self.places) = (self.first.clone(), places(&self.first));
        self.members.reserve(room);
        self.inner = P::with_room(&self.first, room);
        Ok(())
    }

    fn add(&mut self, node: Node) -> Result<(), Error> {
        let member = Member::of(&node);
        self.places.insert(member.id, self.members.len());
        self.members.push(member);
        if !self.inner.add(member) {
            self.inner = P::build(&self.members, false);
        }
        Ok(())
    }

    fn remove(&mut self, node: &Node) -> Result<(), Error> {
        let member = Member::of(node);
        let at = self.places.remove(&member.id);
        let at = at.ok_or_else(|| Error::UnknownNode(node.name().to_owned()))?;
        self.members.swap_remove(at);
        self.places.extend(self.members.get(at).map(|moved| (moved.id, at)));
        if !self.inner.remove(member) {
            self.inner = P::build(&self.members, false);
        }
        Ok(())
    }
}
