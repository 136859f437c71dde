//! The sentences that say why a winner won, and where it loses. Every figure in them is of the size that was
//! asked about, and of a row that the question compares.

use super::candidates::Excluded;
use super::{Answer, Rule, promise};
use crate::results::{Family, Metric, Op, Profile, Question, Race, Results, Size, Workload};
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
    let mut reasons = promise::of(question, rule, winner);
    if question.system.is_some() {
        reasons.push("It alone is made to put every key where that system does.".to_owned());
    } else {
        reasons.push(lead(rule, winner, others));
        reasons.extend(runner_up(rule, winner, others, excluded));
        reasons
            .extend(ruled_out(rule, winner, excluded).into_iter().filter(|_| !others.is_empty()));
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
    let caveats = promise::caveats(results, size, question, winner);
    let scheme = Some(winner.name.clone());
    Answer { scheme, reasons, losses: losses.collect(), caveats, ..Answer::default() }
}

pub(super) fn describe(metric: Metric, size: &Size, of: &Profile) -> String {
    let Some(figure) = metric.of(size, of) else { return "not measured".to_owned() };
    let written = figure.text(metric.format());
    match metric {
        Metric::Fullest | Metric::Deviation if figure.middle == 0.0 => "even shares".to_owned(),
        Metric::Time(_) | Metric::JoinAndLeave if of.is_self_timed() => {
            format!("{written}, self-timed")
        }
        _ => written,
    }
}

fn noun(priority: Metric) -> &'static str {
    match priority {
        Metric::Time(Race::Op(Op::Replicas)) => "time for replicas",
        Metric::Time(Race::Workload(Workload::ZoneReplicas)) => "time for replicas over zones",
        Metric::JoinAndLeave => "time for a join and a leave",
        Metric::Deviation => "deviation",
        Metric::Bytes => "memory",
        _ => "lookup time",
    }
}

fn lead(rule: &Rule<'_>, winner: &Profile, others: &[&Profile]) -> String {
    let Rule { size, priority, .. } = *rule;
    let (nodes, count) = (text::nodes(size.nodes), others.len() + 1);
    let best = format!("{} ({})", noun(priority), describe(priority, size, winner));
    let start = format!("Of the {count} that meet every need at {nodes}, it");
    // The others are in order of the priority, so this is the best of those that tie.
    let is_tied = |other: &&&Profile| {
        // A table that also stores replicas is no news, unless its figure differs.
        let is_twin = other.split_replicas().0 == winner.split_replicas().0
            && describe(priority, size, other) == describe(priority, size, winner);
        !is_twin && !priority.beats(size, winner, other)
    };
    let Some(tied) = others.iter().find(is_tied) else {
        return match count {
            1 => format!("It is the only one that meets every need at {nodes}."),
            _ => format!("{start} has the least {best}."),
        };
    };
    let ties = match priority {
        Metric::Deviation => "Deviations within one percentage point tie",
        Metric::Bytes => "Sizes within a tenth tie",
        _ => "Times that the measurement cannot tell apart tie",
    };
    format!(
        "{start} ties for the least {best} with {} ({}). {ties}, and then speed, memory and balance decide, \
         in that order.",
        tied.name,
        describe(priority, size, tied)
    )
}

/// Whether two implementations differ by more than their options, or than the structure of one ring.
fn differ(a: &Profile, b: &Profile) -> bool {
    a.base_name() != b.base_name() && !(a.family == Family::Ring && b.family == Family::Ring)
}

/// The best other scheme that fits, or else the best other options of the winner's, and why it lost. If nothing
/// else fits, it is the best that does not.
fn runner_up(
    rule: &Rule<'_>,
    winner: &Profile,
    others: &[&Profile],
    excluded: &Excluded<'_>,
) -> Option<String> {
    let rivals: Vec<&Profile> =
        others.iter().copied().filter(|profile| differ(profile, winner)).collect();
    let Some(rival) = rule.pick(&rivals).or_else(|| rule.pick(others)) else {
        let near = || excluded.iter().filter(|(rival, _)| is_rival(rival, winner));
        let best = rule.pick(&Vec::from_iter(near().map(|(rival, _)| *rival)))?;
        let (_, objection) = near().find(|(rival, _)| rival.name == best.name)?;
        return Some(format!("The runner-up would be {}, but it {objection}.", best.name));
    };
    let why = match rule.criteria().into_iter().find(|by| by.beats(rule.size, winner, rival)) {
        Some(by) => {
            let [theirs, ours] = [rival, winner].map(|profile| describe(by, rule.size, profile));
            format!("loses on {}: {theirs} against {ours}", noun(by))
        }
        None => "is no worse by any of these figures".to_owned(),
    };
    Some(format!("The runner-up is {} and {why}.", rival.name))
}

fn is_rival(profile: &Profile, winner: &Profile) -> bool {
    profile.family != Family::System && profile.bounds_movement() && differ(profile, winner)
}

/// The two best that would have won or tied, and what each of them lacks.
fn ruled_out(rule: &Rule<'_>, winner: &Profile, excluded: &Excluded<'_>) -> Vec<String> {
    let Rule { size, priority, .. } = *rule;
    let is_as_good = |profile: &Profile| {
        priority.of(size, profile).is_some() && !priority.beats(size, winner, profile)
    };
    let mut rivals: Vec<_> =
        excluded.iter().filter(|rival| is_rival(rival.0, winner) && is_as_good(rival.0)).collect();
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
