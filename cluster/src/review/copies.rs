//! What a migration has to stream: owners' keys, or every replica's copy of them.

use std::ops::RangeInclusive;

use ringlab::Placement;
use ringlab::analysis::{Flow, Migration, ReplicaMoves, Space, sample_keys, standard_error};
use ringlab::internal::{FlowTotals, Route};

use super::{has_uniform_ranges, machines};
use crate::input::{Placed, text_keys};

/// The copies that a change creates. Amounts are in units of all keys, so they can pass 1.
#[derive(Default)]
pub struct Transfers {
    /// All that is streamed.
    pub total: f64,
    /// The fraction of the keys that has any copy streamed.
    pub affected: f64,
    /// From the node that gives up its copy, or else the old owner, to the one that gains it.
    /// Largest first.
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
        let Migration { moved, minimum, flows, ranges, samples, .. } =
            match has_program(before, after) {
                true => Migration::of_keys(before.answers(), after.answers(), text_keys(samples)),
                false => Migration::matched(
                    &before.placement,
                    &after.placement,
                    samples,
                    machines::identities(before, after),
                ),
            };
        let (space, ranges) = ranges.unzip();
        let ranges =
            ranges.into_iter().flatten().map(|at| (at.range, (Some(at.from), Some(at.to))));
        let (flows, ranges, minimum) = (routed(flows), ranges.collect(), Some(minimum));
        Self { total: moved, affected: moved, flows, space, ranges, samples, minimum }
    }

    /// What moves when each key has this many replicas.
    pub fn of(before: &Placed, after: &Placed, replicas: usize) -> Self {
        if replicas == 1 {
            return Self::of_owners(before, after);
        }
        let (mut this, mut flows) =
            (Self::default(), FlowTotals::new(machines::identities(before, after)));
        let mut copier = copier(before, after, replicas);
        let mut count = |this: &mut Self, routes: &[Route], share: f64| {
            routes.iter().for_each(|&(from, to)| _ = flows.add(from, to, share));
            this.total += share * routes.len() as f64;
            this.affected += if routes.is_empty() { 0.0 } else { share };
        };
        let streams = [before, after]
            .map(|at| has_uniform_ranges(at.answers()).then(|| at.answers().__range_stream())?);
        if let [Some(old), Some(new)] = streams
            && let space = old.space.clone()
            && let Some(overlaps) = old.overlay(new)
        {
            for range in overlaps.map(|overlap| overlap.range) {
                let routes = copier.routes_of_hashes([*range.end(); 2]);
                count(&mut this, routes, space.share(&range));
                routes.iter().for_each(|&route| this.extend_range(range.clone(), route, replicas));
            }
            this.space = Some(space);
        } else {
            let mut samples = before.samples().min(after.samples());
            let mut add = |key: &[u8], samples: usize| {
                count(&mut this, copier.routes([key; 2]), 1.0 / samples as f64)
            };
            if has_program(before, after) {
                text_keys(samples).for_each(|key| add(key.as_bytes(), samples));
            } else {
                samples = (samples / (2 * replicas)).max(1024);
                sample_keys(samples).for_each(|key| add(&key, samples));
            }
            this.samples = Some(samples);
        }
        this.flows = routed(flows.flows(1.0));
        this
    }

    /// Joins a range to one of the last few, if it goes on from there by the same route.
    fn extend_range(&mut self, range: RangeInclusive<u64>, route: Route, few: usize) {
        let mut recent = self.ranges.iter_mut().rev().take(few);
        match recent.find(|at| at.1 == route && at.0.end().checked_add(1) == Some(*range.start())) {
            Some((earlier, _)) => *earlier = *earlier.start()..=*range.end(),
            None => self.ranges.push((range, route)),
        }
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

/// Finds the copies that one key needs, for keys with this many replicas.
pub fn copier<'a>(
    before: &'a Placed,
    after: &'a Placed,
    replicas: usize,
) -> ReplicaMoves<'a, dyn Placement + 'a, dyn Placement + 'a> {
    ReplicaMoves::matched(
        before.answers(),
        after.answers(),
        replicas,
        machines::identities(before, after),
    )
}
