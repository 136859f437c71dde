//! The sentences of an answer. Every figure in them is of the size that was asked about, and of a row
//! that the question compares.

use super::candidates::{Excluded, HIGH_PEAK, peak_over};
use super::{Answer, Rule};
use crate::results::{Cell, Family, Metric, Op, Profile, Question, Race, Results, Size, Workload};
use crate::text;

/// Explains a winner. `others` are the rest of those that fit, best first.
pub(super) fn of(
    results: &Results,
    question: &Question,
    rule: &Rule<'_>,
    winner: &Profile,
    others: &[&Profile],
    excluded: &Excluded<'_>,
) -> Answer {
    let size = rule.size;
    let mut reasons = Vec::from_iter(figures(size, winner));
    if question.system.is_some() {
        reasons.push("It alone is made to put every key where that system does.".to_owned());
    } else {
        reasons.push(lead(rule, winner, others));
        reasons.extend(runner_up(rule, winner, others));
        reasons.extend(ruled_out(rule, winner, excluded));
    }
    let users = results
        .implementations()
        .filter(|profile| profile.user_entry.is_some() && profile.name != winner.name);
    reasons.extend(users.map(|own| {
        let objection = excluded
            .iter()
            .find(|entry| entry.0.name == own.name)
            .map(|entry| format!("does not fit: it {}", entry.1));
        let time = describe(Metric::time(Op::Lookup), size, own);
        let verdict = objection.as_deref().unwrap_or("fits too");
        format!("Your {} (lookup: {time}) {verdict}.", own.name)
    }));
    let workloads = Workload::ALL.map(|workload| Metric::Time(workload.into()));
    let losses = Metric::COMPARED
        .into_iter()
        .chain(workloads)
        .filter_map(|by| loss(size, by, winner, others));
    let caveats = caveats(results, size, question, winner);
    let scheme = Some(winner.name.clone());
    Answer { scheme, reasons, losses: losses.collect(), caveats, ..Answer::default() }
}

fn describe(metric: Metric, size: &Size, of: &Profile) -> String {
    let Some(figure) = metric.of(size, of) else { return "not measured".to_owned() };
    let written = figure.text(metric.format());
    match metric {
        Metric::Fullest | Metric::Deviation if figure.middle == 0.0 => "even shares".to_owned(),
        Metric::Time(_) if of.is_self_timed() => format!("{written}, self-timed"),
        _ => written,
    }
}

fn noun(priority: Metric) -> &'static str {
    match priority {
        Metric::Time(Race::Op(Op::Replicas)) => "time for 3 replicas",
        Metric::Time(Race::Workload(Workload::ZoneReplicas)) => "time for 3 replicas over zones",
        Metric::Time(Race::Op(Op::Add)) => "time for a join",
        Metric::Deviation => "deviation",
        Metric::Bytes => "memory",
        _ => "lookup time",
    }
}

/// The winner's lookup time, balance and movement in one sentence.
fn figures(size: &Size, winner: &Profile) -> Option<String> {
    let lookup = Metric::time(Op::Lookup);
    lookup.of(size, winner)?;
    let balance = Metric::Fullest.of(size, winner).map(|over| match over.middle {
        0.0 => "shares are even".to_owned(),
        over => format!("the fullest node has {} over its fair share", text::percent(over)),
    });
    let movement = Metric::Moved.of(size, winner).map(|moved| match moved.middle {
        1.0 => "no key moved needlessly".to_owned(),
        moved => format!("a change moves {} the keys that it must", text::times(moved)),
    });
    let time = format!("A lookup takes {}", describe(lookup, size, winner));
    Some(text::list(&Vec::from_iter([time].into_iter().chain(balance).chain(movement))) + ".")
}

fn lead(rule: &Rule<'_>, winner: &Profile, others: &[&Profile]) -> String {
    let Rule { size, priority, .. } = *rule;
    let (nodes, count) = (text::nodes(size.nodes), others.len() + 1);
    let best = format!("{} ({})", noun(priority), describe(priority, size, winner));
    match others.iter().filter(|other| !priority.beats(size, winner, other)).count() {
        _ if count == 1 => format!("It is the only one that meets every need at {nodes}."),
        0 => format!("Of the {count} that meet every need at {nodes}, it has the least {best}."),
        _ => format!(
            "Of the {count} that meet every need at {nodes}, it ties for the least {best}. \
            Speed, then memory, then balance settle a tie."
        ),
    }
}

/// Whether two implementations differ by more than their options, or than the structure of one ring.
fn differ(a: &Profile, b: &Profile) -> bool {
    a.base_name() != b.base_name() && !(a.family == Family::Ring && b.family == Family::Ring)
}

fn runner_up(rule: &Rule<'_>, winner: &Profile, others: &[&Profile]) -> Option<String> {
    let rivals: Vec<&Profile> =
        others.iter().copied().filter(|profile| differ(profile, winner)).collect();
    let rival = rule.pick(&rivals)?;
    let figure = describe(rule.priority, rule.size, rival);
    Some(format!("The runner-up is {} ({figure}).", rival.name))
}

/// The two best that would have won or tied, and what each of them lacks.
fn ruled_out(rule: &Rule<'_>, winner: &Profile, excluded: &Excluded<'_>) -> Vec<String> {
    let Rule { size, priority, .. } = *rule;
    let is_rival = |profile: &Profile| {
        profile.family != Family::System && profile.bounds_movement() && differ(profile, winner)
    };
    let is_as_good = |profile: &Profile| {
        priority.of(size, profile).is_some() && !priority.beats(size, winner, profile)
    };
    let mut rivals: Vec<_> =
        excluded.iter().filter(|rival| is_rival(rival.0) && is_as_good(rival.0)).collect();
    rivals.sort_by(|a, b| priority.cost(size, a.0).total_cmp(&priority.cost(size, b.0)));
    let second = rivals.iter().find(|rival| differ(rival.0, rivals[0].0));
    let sentence = |&&(rival, ref objection): &&(&Profile, String)| {
        let does = if priority.beats(size, rival, winner) { "does better" } else { "does as well" };
        format!("{} {does} on {}, but {objection}.", rival.name, noun(priority))
    };
    rivals.first().into_iter().chain(second).map(sentence).collect()
}

fn loss(size: &Size, by: Metric, winner: &Profile, others: &[&Profile]) -> Option<String> {
    by.of(size, winner)?;
    let better = others.iter().filter(|other| by.beats(size, other, winner));
    let best = better.min_by(|a, b| by.cost(size, a).total_cmp(&by.cost(size, b)))?;
    let [ours, theirs] = [winner, best].map(|profile| describe(by, size, profile));
    Some(format!("{}: {ours}, against {theirs} for {}.", by.label(), best.name))
}

/// What a user of the winner should know, whatever the others do.
fn caveats(results: &Results, size: &Size, question: &Question, winner: &Profile) -> Vec<String> {
    let cell = size.cells.get(&winner.name);
    let spread = cell.and_then(|cell| cell.spread).filter(|spread| spread.samples.is_none());
    let starves = spread.filter(|spread| spread.minimum < 0.5).map(|spread| {
        format!("Its emptiest node gets {} of its fair share.", text::percent(spread.minimum))
    });
    // A user who named a peak has accepted it, unless a real system left no choice.
    let is_warned = question.max_peak.is_none() || winner.family == Family::System;
    let overloads = peak_over(size, winner, HIGH_PEAK).filter(|_| is_warned);
    let is_table = winner.family.is_own()
        && ["slots=", "table_size="].iter().any(|option| winner.spec.contains(option));
    let fixed =
        is_table.then_some("A table never resizes, so ask about the most nodes that you expect.");
    let mut cells = results.sizes.iter().flat_map(|size| size.cells.values());
    let is_untimed =
        cells.any(Cell::has_workloads) && cell.is_some_and(|cell| !cell.has_workloads());
    let untimed = is_untimed
        .then_some("It was not timed with weights, an outage or other keys at this size.");
    let overloads = overloads.map(|fault| format!("It {fault}."));
    let general = fixed.into_iter().chain(untimed).map(str::to_owned);
    overloads.into_iter().chain(starves).chain(general).collect()
}
