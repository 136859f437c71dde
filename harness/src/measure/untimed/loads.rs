//! The fullest node's keys, copies and requests, on a cluster's own names: as it is, and as it may grow.

use std::collections::HashMap;

use ringlab::analysis::{Shares, sample_keys};
use ringlab::internal::{Kind, chance_excess, crowding};
use ringlab::{Node, Placement};

use super::quality::place;
use crate::measure::setup::group::BenchmarkGroup;
use crate::measure::setup::workload;
use crate::measure::timing::servers;
use crate::measure::{Implementation, KeySet, RunSettings};
use crate::results::{Cell, Family, Loads, Op, Peak};

/// A grown ring is not built if it would take more bytes than this.
const MOST_BYTES: f64 = 3e8;

/// The most keys that are sampled for each node, which resolve a load to about 2%.
const KEYS_FOR_A_NODE: usize = 50_000;

/// A sample takes up to this many times the run's usual time for one, since the answer quotes it.
const SAMPLING: f64 = 8.0;

/// The loads that a question could ask of this implementation. Programs and other crates are too slow for it.
pub(super) fn measure(
    of: &Implementation,
    group: &BenchmarkGroup,
    settings: &RunSettings,
    cell: &Cell,
) -> Vec<Loads> {
    let RunSettings { question, keys, effort, .. } = settings;
    let counts_copies = question.needs_replicas() || servers::has_zones(&group.nodes);
    let peak_now = cell.spread.map_or(f64::INFINITY, |spread| spread.sure_peak(group.nodes.len()));
    let is_wanted = |&growth: &f64| {
        let is_tuned_to = |limit| {
            let mut tunings = group.size.tunings_for(Some(limit));
            tunings.any(|tuning| tuning.tuned == of.profile.split_replicas().0)
        };
        let mut limits = settings.limits().into_iter().filter(|limit| limit.growth == growth);
        let may_fit = limits.any(|limit| {
            peak_now <= limit.peak && (of.profile.variant_of.is_none() || is_tuned_to(limit))
        });
        let is_ring = of.scheme.as_ref().is_some_and(|scheme| scheme.entry().kind == Kind::Ring);
        let is_too_large = is_ring && cell.bytes as f64 * growth > MOST_BYTES;
        match growth {
            _ if of.program.is_some() || of.profile.is_crate() => false,
            1.0 => counts_copies || keys.is_some(),
            _ => may_fit && !is_too_large && of.family() != Family::System,
        }
    };
    let loads = |growth: f64| {
        let placement = place(of, workload::grown(&group.nodes, growth))?;
        let samples = |op: Op| {
            // Making a key and counting it take some 30 ns more, and some schemes score every node.
            let cost = cell.time(op).map_or(1e3, |time| time.middle * growth + 30.0);
            let affordable = SAMPLING * effort.sampling.as_nanos() as f64 / cost;
            (affordable as usize).clamp(1000, KEYS_FOR_A_NODE * placement.members().len())
        };
        let owners = Shares::of(&placement, samples(Op::Lookup));
        let copies = counts_copies.then(|| {
            Shares::of_replicas_of_keys(
                &placement,
                question.replicas,
                sample_keys(samples(Op::Replicas)),
            )
        });
        let crowding = copies
            .as_ref()
            .zip(question.max_peak)
            .and_then(|(copies, most)| crowding(placement.members(), &owners, copies, most));
        let requests = keys.as_ref().filter(|_| growth == 1.0);
        let requests = requests.map(|keys| Shares::of_keys(&placement, keys.given()).peak());
        Some(Loads {
            growth,
            keys: peak(&owners),
            copies: copies.as_ref().map(peak),
            crowding,
            requests,
        })
    };
    settings.growths().into_iter().filter(is_wanted).filter_map(loads).collect()
}

fn peak(shares: &Shares) -> Peak {
    // The lightest node has the fewest keys, and so the most noise. A full node's count varies more.
    let lightest = shares.ideal.iter().copied().filter(|&fair| fair > 0.0).fold(1.0, f64::min);
    let noise = shares.samples.map_or(0.0, |keys| (shares.peak() / lightest / keys as f64).sqrt());
    Peak { load: shares.peak(), error: chance_excess(noise, shares.ideal.len()) }
}

/// The requests for the commonest of a user's keys, over the fair share of the heaviest node.
pub(crate) fn hottest_key(keys: &KeySet, nodes: &[Node]) -> f64 {
    let mut counts = HashMap::<&[u8], usize>::new();
    keys.given().iter().for_each(|key| *counts.entry(key).or_default() += 1);
    let share = counts.into_values().max().unwrap_or(0) as f64 / keys.given().len() as f64;
    let weights = nodes.iter().map(Node::weight);
    share * weights.clone().sum::<f64>() / weights.fold(0.0, f64::max)
}
