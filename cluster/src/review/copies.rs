//! What a migration has to stream: owners' keys, or every replica's copy of them.

use std::ops::RangeInclusive;

use ringlab::Placement;
use ringlab::analysis::{Flow, Migration, RangeCopy, ReplicaMoves, Space, sample_keys};
use ringlab::internal::standard_error;
use ringlab::internal::{FlowTotals, Route};

use super::machines;
use crate::input::{Placed, text_keys};

/// The copies that a change creates. Amounts are in units of all keys, so they can pass 1.
#[derive(Default)]
pub struct Transfers {
    /// All that is streamed.
    pub total: f64,
    /// The fraction of the keys that has any copy streamed.
    pub affected: f64,
    /// From a node that holds a copy to the one that gains it, largest first.
    pub flows: Vec<(Route, f64)>,
    /// The space of `ranges`, if the figures are exact.
    pub space: Option<Space>,
    /// The ranges that are streamed, in order of their start.
    pub ranges: Vec<(RangeInclusive<u64>, Route)>,
    /// The keys counted, or `None` if the figures are exact.
    pub samples: Option<usize>,
    /// With one replica, the least that must move.
    pub minimum: Option<f64>,
}

impl Transfers {
    pub(super) fn of_owners(before: &Placed, after: &Placed) -> Self {
        let samples = before.samples().min(after.samples());
        let migration = match has_program(before, after) {
            true => Migration::of_keys(before.answers(), after.answers(), text_keys(samples)),
            false => machines::identities(before, after).migration(
                &before.placement,
                &after.placement,
                samples,
            ),
        };
        let Migration { moved, minimum, flows, ranges, samples, .. } = migration;
        let (space, ranges) = ranges.unzip();
        let ranges = ranges
            .into_iter()
            .flatten()
            .map(|overlap| (overlap.range, (Some(overlap.from), Some(overlap.to))));
        let (flows, ranges, minimum) = (routed(flows), ranges.collect(), Some(minimum));
        Self { total: moved, affected: moved, flows, space, ranges, samples, minimum }
    }

    /// What moves when each key has this many replicas, before and after.
    pub fn of(before: &Placed, after: &Placed, replicas: [usize; 2]) -> Self {
        match replicas {
            [1, 1] => Self::of_owners(before, after),
            _ => Self::counted([before, after], replicas[1], copier(before, after, replicas)),
        }
    }

    /// The same for the nodes that requests reach, which may be fallback nodes.
    pub(super) fn of_requests(before: &Placed, after: &Placed, replicas: usize) -> Self {
        Self::counted([before, after], replicas, copier(before, after, [replicas; 2]).of_requests())
    }

    fn counted([before, after]: [&Placed; 2], replicas: usize, mut copier: Copier<'_>) -> Self {
        let (mut this, mut flows) =
            (Self::default(), FlowTotals::new(machines::identities(before, after)));
        if let Some((space, copies)) = copier.ranges() {
            // The first position that no range so far has covered, or `None` past the last.
            let mut uncovered = Some(0);
            for RangeCopy { range, from, to, .. } in copies {
                flows.add(from, Some(to), space.share(&range));
                this.total += space.share(&range);
                if let Some(start) = uncovered.filter(|start| start <= range.end()) {
                    this.affected += space.share(&(start.max(*range.start())..=*range.end()));
                    uncovered = range.end().checked_add(1);
                }
                this.ranges.push((range, (from, Some(to))));
            }
            this.space = Some(space);
        } else {
            let mut samples = before.samples().min(after.samples());
            let mut add = |key: &[u8], share: f64| {
                let routes = copier.routes([key; 2]);
                routes.iter().for_each(|&(from, to)| _ = flows.add(from, to, share));
                this.total += share * routes.len() as f64;
                this.affected += if routes.is_empty() { 0.0 } else { share };
            };
            if has_program(before, after) {
                text_keys(samples).for_each(|key| add(key.as_bytes(), 1.0 / samples as f64));
            } else {
                samples = (samples / (2 * replicas)).max(1024);
                sample_keys(samples).for_each(|key| add(&key, 1.0 / samples as f64));
            }
            this.samples = Some(samples);
        }
        this.flows = routed(flows.flows(1.0));
        this
    }

    /// The part of `total` that has no source, because no node that holds it is up.
    pub fn without_source(&self) -> f64 {
        self.flows.iter().filter(|((from, _), _)| from.is_none()).map(|(_, share)| share).sum()
    }

    /// The standard error of `affected`; 0 if it is exact.
    pub fn error(&self) -> f64 {
        standard_error(self.affected.min(1.0), self.samples)
    }
}

fn has_program(before: &Placed, after: &Placed) -> bool {
    before.external.is_some() || after.external.is_some()
}

fn routed(flows: Vec<Flow>) -> Vec<(Route, f64)> {
    flows.into_iter().map(|flow| ((flow.from, flow.to), flow.share)).collect()
}

type Copier<'a> = ReplicaMoves<'a, dyn Placement + 'a, dyn Placement + 'a>;

/// Finds the copies that one key needs, for keys with this many replicas before and after. With one, it finds the change of
/// owner, which may be to or from a fallback node.
pub fn copier<'a>(before: &'a Placed, after: &'a Placed, replicas: [usize; 2]) -> Copier<'a> {
    let identities = machines::identities(before, after);
    let copier = ReplicaMoves::matched(before.answers(), after.answers(), replicas, identities);
    if replicas == [1, 1] { copier.of_requests() } else { copier }
}
