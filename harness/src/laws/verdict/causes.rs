//! The faults that real rings have, known by what is left of a history once it is shrunk.

use crate::laws::history::keys::KeyList;
use crate::laws::history::population::Population;
use crate::laws::history::{CostlyCheck, Member, Names, Step};
use crate::laws::{Failure, Law};

/// `share` is the fraction of the keys that the failure concerns.
pub(super) fn of(
    Failure { law, history, detail, .. }: &Failure,
    share: Option<f64>,
) -> Option<&'static str> {
    let has = |wanted: fn(&Step) -> bool| history.steps.iter().any(wanted);
    let is_weighed = has(|step| matches!(step, Step::Weigh(..) | Step::SetWeight(..)));
    let has_left = has(|step| matches!(step, Step::Leave(_) | Step::Pop | Step::Remove(_)));
    let has_joined = has(|step| matches!(step, Step::Join(_)));
    let is_uneven = is_weighed
        || history.members().any(|member| member.weight != 1.0)
        || has(|step| matches!(step, Step::Join(Member { weight, .. }) if *weight != 1.0));
    // It needs a hash with few values; or just these names, and then concerns the keys of about one point.
    let needs_its_names =
        history.names != Names::Short && history.size() <= 3 && !has_joined && !is_weighed;
    let is_collision =
        history.is_narrow() || needs_its_names && share.is_some_and(|share| share < 0.05);
    let (check, is_most) = (history.steps.last(), share.is_some_and(|share| share > 0.15));
    Some(match (law, check) {
        (_, _) if has(|step| *step == Step::Watch(KeyList::Special)) => {
            "a key is used as a property's name, or is converted to a number or to nothing"
        }
        (_, Some(Step::Check(CostlyCheck::Collisions(_)))) => return None,
        (Law::Membership, _) if !detail.contains("member") => return None,
        (Law::Membership, _) if is_weighed && has_left => {
            "lowering a weight leaves the old points, which outlive their node"
        }
        (Law::Membership, _) if has_left => {
            "a node that leaves keeps some of its points, or a cache of answers is not cleared"
        }
        (Law::MinimalMovement | Law::Agreement, _) if is_collision && has_left => {
            "two nodes have a point at the same position, and the one that leaves takes it along"
        }
        (Law::Agreement, _) if is_collision => {
            "two nodes have a point at the same position, and their order decides which keeps it"
        }
        (Law::MinimalMovement, _) if is_uneven => "points are rescaled by the total weight",
        (Law::MinimalMovement, _) if is_most => {
            "a key's node depends on the number or the order of the nodes, as in hash % n"
        }
        (Law::MinimalMovement, _) => {
            "the points of each node depend on the number of nodes, perhaps only by rounding"
        }
        (Law::Agreement, _) if is_weighed || has_left || has_joined => {
            "a change leaves another structure than a build does"
        }
        (Law::Agreement, _) => "a node's place depends on its index in the list",
        (Law::DistinctReplicas, _) if detail.contains("start with the owner") => {
            "replicas are found by another search than the owner"
        }
        (Law::DistinctReplicas, _) if is_uneven => {
            "a light node has no point, so it is never found"
        }
        (Law::DistinctReplicas, _) if detail.contains("repeat") => {
            "the walk round the ring does not skip nodes that it has already chosen"
        }
        (Law::Balance, Some(Step::Check(CostlyCheck::Distribution(population, _)))) => {
            match population {
                _ if !detail.contains("deviate") => return None,
                Population::Numbered | Population::Leading => {
                    "points repeat or lie close together: a weak hash does that, and so do labels that are ambiguous, \
                as \"cache-1\" + \"10\" and \"cache-11\" + \"0\" are"
                }
                Population::Weighted | Population::Changed => {
                    "a node has fewer points than its weight asks for"
                }
                _ => "points repeat or lie close together, or there are fewer than it declares",
            }
        }
        (Law::Balance, _) if is_weighed => "a change of weight is not applied, or only in part",
        (Law::Balance, _) if is_uneven => "weights are ignored, rounded or capped",
        (Law::Weights, Some(Step::Check(CostlyCheck::Weights(case)))) => match case.weights() {
            _ if case.is_wide() => "a light node's points are rounded down to none",
            (before, after) if before != after => {
                "a change of weight is not applied, or only in part"
            }
            _ => "weights are ignored or capped",
        },
        (Law::EveryByte, _) => {
            "the text is cut, trimmed or converted before it is hashed, or the hash mixes its last bytes too little"
        }
        (Law::Repeatability, _) => {
            "the hash is seeded for each process, points are random, or nodes are kept in an unordered set"
        }
        _ => return None,
    })
}
