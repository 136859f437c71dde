//! The sentences that say what a winner is on the reader's cluster: what was assumed, what it costs, how even
//! it is, what no scheme can mend and what cannot be undone.

use super::Rule;
use super::candidates::{HIGH_PEAK, peak_over};
use super::explanation::describe;
use crate::results::{Cell, Family, Metric, Need, Op, Peak, Profile, Question, Results, Size};
use crate::text;

pub(super) fn of(question: &Question, rule: &Rule<'_>, winner: &Profile) -> Vec<String> {
    let size = rule.size;
    let is_tuned = question.max_peak.is_some() && question.system.is_none();
    let growth = Some(question.growth).filter(|&growth| is_tuned && growth > 1.0);
    let [now, grown] =
        [Some(1.0), growth].map(|growth| size.cells.get(&winner.name)?.loads_at(growth?));
    let at_grown = text::nodes(question.grown_nodes());
    let when_grown = |peak: Option<Peak>| {
        peak.map(|peak| format!(", and {} at {at_grown}", over(peak))).unwrap_or_default()
    };

    let keys = Metric::Fullest.of(size, winner).map(|fullest| match fullest.middle {
        0.0 => "Shares of the keys are even.".to_owned(),
        fullest => format!(
            "The fullest node has {} over its fair share of the keys{}.",
            text::percent(fullest),
            match growth.is_some() && grown.is_none() {
                true => format!("; it was not tried at {at_grown}"),
                false => when_grown(grown.map(|loads| loads.keys)),
            }
        ),
    });
    let replicated = now.filter(|_| question.needs_replicas());
    let copies = replicated.and_then(|loads| loads.copies).map(|copies| {
        let later = when_grown(grown.and_then(|loads| loads.copies));
        format!("The fullest node has {} over its fair share of the copies{later}.", over(copies))
    });
    let crowding = now.and_then(|loads| loads.crowding.clone()).map(|crowding| match replicated {
        Some(_) => crowding,
        None => format!(
            "If each key gets {} replicas, the copies are uneven. {crowding}",
            question.replicas
        ),
    });
    let requests = now.and_then(|loads| loads.requests).map(|load| {
        format!("The busiest node gets {} its fair share of your requests.", text::times(load))
    });
    let hot_key =
        size.hottest_key.filter(|&load| load > question.max_peak.unwrap_or(HIGH_PEAK) - 1.0);
    let hot_key = hot_key.map(|load| {
        format!(
            "Your hottest key alone is at least {} a node's fair share of the requests. No scheme spreads one key; \
             the policies for hot keys and bounded loads do.",
            text::times(load)
        )
    });
    let fixed = winner.size_option().map(|(option, _)| match option {
        "vnodes" => {
            "Choose vnodes once: twice as many would move about half of the keys.".to_owned()
        }
        _ => {
            format!("A table never resizes: another value of {option} would move nearly every key.")
        }
    });
    let assumed = is_tuned.then(|| assumptions(question, size, winner));
    let sentences =
        [assumed, costs(question, rule, winner), keys, copies, crowding, requests, hot_key, fixed];
    sentences.into_iter().flatten().collect()
}

/// How far a load is over 1, with the error of its sample.
fn over(Peak { load, error }: Peak) -> String {
    let error = (error > 0.0).then(|| format!(" (±{})", text::percent(error)));
    text::percent(load - 1.0) + &error.unwrap_or_default()
}

fn assumptions(question: &Question, size: &Size, winner: &Profile) -> String {
    let (nodes, most) = (text::nodes(question.nodes), text::count(question.grown_nodes()));
    let (whose, alike) = match size.has_own_nodes {
        true => ("your ", " with the same mix of weights and zones"),
        false => ("", ""),
    };
    let growth = match question.growth {
        1.0 => "never growing".to_owned(),
        _ => format!("growing to {most}{alike}"),
    };
    let replicas =
        question.needs_replicas().then(|| format!(", and {} replicas", question.replicas));
    // The size was chosen for equal nodes, and it is the lightest node's share that it must resolve.
    let has_other_weights = question.needs.contains(&Need::Weights)
        && !size.has_own_nodes
        && winner.size_option().is_some();
    let weights = has_other_weights.then(|| {
        format!(" With weights, count the lightest node as 1: the limit holds up to a total weight of {most}.")
    });
    let (replicas, weights) = (replicas.unwrap_or_default(), weights.unwrap_or_default());
    format!("This assumes {whose}{nodes}, {growth}{replicas}.{weights}")
}

/// The winner's times, memory and movement.
fn costs(question: &Question, rule: &Rule<'_>, winner: &Profile) -> Option<String> {
    let figure = |by: Metric| by.of(rule.size, winner).map(|_| describe(by, rule.size, winner));
    let lookup = Metric::time(Op::Lookup);
    let replicas = figure(rule.speed).filter(|_| rule.speed != lookup);
    let times = [
        Some(format!("A lookup takes {}", figure(lookup)?)),
        replicas.map(|time| format!("{} replicas {time}", question.replicas)),
        figure(Metric::time(Op::Add)).map(|time| format!("a join {time}")),
        figure(Metric::time(Op::Remove)).map(|time| format!("a leave {time}")),
    ];
    let memory = figure(Metric::Bytes).map(|bytes| format!(" It holds {bytes}."));
    let movement = Metric::Moved.of(rule.size, winner).map(|moved| match moved.middle {
        1.0 => " No key moved needlessly.".to_owned(),
        moved => format!(" A change moves {} the keys that it must.", text::times(moved)),
    });
    let times = text::list(&Vec::from_iter(times.into_iter().flatten()));
    Some(format!("{times}.{}{}", memory.unwrap_or_default(), movement.unwrap_or_default()))
}

/// What a user of the winner should know, whatever the others do.
pub(super) fn caveats(
    results: &Results,
    size: &Size,
    question: &Question,
    winner: &Profile,
) -> Vec<String> {
    let cell = size.cells.get(&winner.name);
    let spread = cell.and_then(|cell| cell.spread).filter(|spread| spread.samples.is_none());
    let starves = spread.filter(|spread| spread.minimum < 0.5).map(|spread| {
        format!("Its emptiest node gets {} of its fair share.", text::percent(spread.minimum))
    });
    // A user who named a peak has accepted it, unless a real system left no choice.
    let is_warned = question.max_peak.is_none() || winner.family == Family::System;
    let overloads = peak_over(size, winner, HIGH_PEAK).filter(|_| is_warned);
    let mut cells = results.sizes.iter().flat_map(|size| size.cells.values());
    let is_untimed =
        cells.any(Cell::has_workloads) && cell.is_some_and(|cell| !cell.has_workloads());
    let untimed = is_untimed
        .then_some("It was not timed with weights, an outage or other keys at this size.");
    let overloads = overloads.map(|fault| format!("It {fault}."));
    overloads.into_iter().chain(starves).chain(untimed.map(str::to_owned)).collect()
}
