//! The rule that picks a scheme. `compare` and the report's picker both call [`answer`].
//!
//! 1. A user who must match a real system gets that system's scheme.
//! 2. Otherwise the candidates are ringlab's own schemes, tuned to the user's peak-to-average load, and the
//!    user's own implementations. One is excluded if it passes that peak, cannot run, does not bound key
//!    movement, violated a law that it declares, or lacks a feature that the user needs.
//! 3. The best by the priority wins. Schemes that tie with it go on to lookup time, then balance,
//!    then the order of the list.

mod candidates;
mod priority;

use serde::Serialize;

use crate::results::{Family, Priority, Profile, Question, Results, Size, Workload};
use crate::text;
use candidates::{Candidates, HIGH_PEAK, are_variants, peak_over};

/// One scheme, and why.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The scheme's name, with its options; `None` if none will do.
    pub scheme: Option<String>,
    /// Why, in sentences.
    pub reasons: Vec<String>,
    /// Where it loses, in sentences.
    pub caveats: Vec<String>,
    /// The best scheme that is not a variant of the winner, and how it compares.
    pub runner_up: Option<(String, String)>,
    /// The schemes that fit.
    pub fits: Vec<String>,
    /// Each scheme of ringlab's own that was ruled out, and what it fails.
    pub excluded: Vec<(String, String)>,
}

/// Answers a question from a run's results.
pub fn answer(results: &Results, question: &Question) -> Answer {
    let Some(size) = results.at(question.nodes) else {
        let reasons = vec!["This size was not measured.".to_owned()];
        return Answer { reasons, ..Answer::default() };
    };
    let Candidates { fits, excluded, unraced } = Candidates::new(results, size, question);
    let names = fits.iter().map(|profile| profile.name.clone()).collect();
    let mut answer = Answer { excluded, fits: names, ..Answer::default() };
    let priority = question.priority;
    let system = question.system.as_ref().and_then(|name| results.profile(name));
    let Some(winner) = system.or_else(|| priority.pick(size, &fits)) else {
        answer.reasons.push("No scheme that was measured meets all of these needs.".to_owned());
        return answer;
    };
    answer.scheme = Some(winner.name.clone());
    let others: Vec<&Profile> = fits.into_iter().filter(|at| at.name != winner.name).collect();

    if winner.family == Family::System {
        let reason = "It is the one scheme that puts every key where that system does.";
        answer.reasons.push(reason.to_owned());
        let fault =
            candidates::unable(winner, size).or_else(|| candidates::unfit(winner, &question.needs));
        answer.caveats.extend(fault.map(|fault| format!("It {fault}.")));
        answer.fits.push(winner.name.clone());
    } else {
        answer.reasons = reasons(size, question, winner, &others);
    }
    let rivals: Vec<&Profile> = others.iter().copied().filter(|at| differ(at, winner)).collect();
    answer.runner_up = priority.pick(size, &rivals).map(|rival| {
        let versus = if priority.ties(size, rival, winner) { "a tie with" } else { "against" };
        let [theirs, ours] = [rival, winner].map(|at| priority.describe(size, at));
        (rival.name.clone(), format!("{}: {theirs}, {versus} {ours}", priority.noun()))
    });
    answer
        .caveats
        .extend(Priority::ALL.into_iter().filter_map(|by| loss(size, by, winner, &others)));
    let upsets = Workload::ALL.map(|workload| upset(results, size, &answer, workload));
    answer.caveats.extend(upsets.into_iter().flatten());
    answer.caveats.extend(hazards(size, question, winner));
    let missed = unraced.iter().filter(|(scheme, _)| differ(scheme, winner) && system.is_none());
    let faster = |scheme: &Profile| priority.cost(size, scheme) < priority.cost(size, winner);
    let missed: Vec<&str> = missed.filter(|at| faster(at.0)).map(|at| at.1).collect();
    if priority == Priority::Speed && !missed.is_empty() {
        let missed = text::list(&missed);
        answer.caveats.push(format!("Not raced for this peak, and perhaps faster: {missed}."));
    }
    answer
}

/// Whether two schemes differ by more than their options, or by more than the structure of one ring.
fn differ(a: &Profile, b: &Profile) -> bool {
    !(are_variants(a, b) || a.family == Family::Ring && b.family == Family::Ring)
}

fn reasons(size: &Size, question: &Question, winner: &Profile, others: &[&Profile]) -> Vec<String> {
    let needs: Vec<String> = question.needs.iter().map(ToString::to_string).collect();
    let needs =
        (!needs.is_empty()).then(|| format!("It meets every need: {}.", text::list(&needs)));
    let priority = question.priority;
    let tied = others.iter().filter(|other| priority.ties(size, other, winner));
    let tied: Vec<&str> = tied.map(|other| other.name.as_str()).collect();
    let (noun, ours) = (priority.noun(), priority.describe(size, winner));
    let within = question.max_peak.map(|peak| format!(" and a peak of {peak}"));
    let at = text::nodes(size.nodes) + &within.unwrap_or_default();
    let lead = match (others.len(), &tied[..]) {
        (0, _) => format!("It is the only scheme that fits at {at}; {noun}: {ours}."),
        (count, []) => {
            format!("Of the {} that fit at {at}, it has the best {noun}: {ours}.", count + 1)
        }
        (_, tied) => format!(
            "At {at}, its {noun} ({ours}) ties with {}; lookup time, and then balance, settle a tie.",
            text::list(tied)
        ),
    };
    needs.into_iter().chain([lead]).collect()
}

fn loss(size: &Size, by: Priority, winner: &Profile, others: &[&Profile]) -> Option<String> {
    let beats = |other: &&Profile| {
        by.cost(size, other) < by.cost(size, winner) && !by.ties(size, other, winner)
    };
    let better = by.pick(size, others).filter(beats)?;
    let [ours, theirs] = [winner, better].map(|at| by.describe(size, at));
    Some(format!("It loses on {} to {}: {ours} against {theirs}.", by.noun(), better.name))
}

/// Says so, if under this workload another scheme that fits is clearly faster than the answer.
pub fn upset(
    results: &Results,
    size: &Size,
    answer: &Answer,
    workload: Workload,
) -> Option<String> {
    let winner = results.profile(answer.scheme.as_ref()?)?;
    let time = |name: &str| Some(size.cells.get(name)?.time(workload)?.middle);
    let ours = time(&winner.name)?;
    let fastest = |names: &mut dyn Iterator<Item = &String>| {
        let beats = |name: &&String| {
            size.ratio(workload, &winner.name, name)
                .is_some_and(|at| at.low > 1.0 && at.middle > 1.1)
        };
        let times = names.filter(beats).filter_map(|name| Some((name.clone(), time(name)?)));
        times.min_by(|a, b| a.1.total_cmp(&b.1))
    };
    let (name, theirs) = fastest(&mut answer.fits.iter())?;
    let options = results.schemes.iter().filter(|at| are_variants(at, winner)).map(|at| &at.name);
    let remedy = fastest(&mut options.filter(|other| other.starts_with(&winner.name)));
    let remedy = remedy.map(|(other, time)| {
        let option = other.rsplit([':', ',']).next().unwrap_or_default();
        format!(", which {option} brings to {}", text::duration(time))
    });
    Some(format!(
        "With {}, {name} is faster: {} against {}{}.",
        workload.phrase(),
        text::duration(theirs),
        text::duration(ours),
        remedy.unwrap_or_default()
    ))
}

/// What a user of this scheme should know, whatever the others do.
fn hazards(size: &Size, question: &Question, winner: &Profile) -> impl Iterator<Item = String> {
    let cell = size.cells.get(&winner.name);
    let moved =
        cell.and_then(|cell| cell.moved()).map(|at| at.over_least()).filter(|&at| at > 1.05);
    let moves = moved.map(|at| format!("A change moves {} the least possible.", text::times(at)));
    let spread = cell.and_then(|cell| cell.spread).filter(|at| at.samples.is_none());
    let starves = spread.filter(|at| at.minimum < 0.5);
    let starves = starves.map(|at| {
        format!("Its emptiest node gets {} of its fair share.", text::percent(at.minimum))
    });
    // A user who named a peak has accepted it, unless a real system left no choice.
    let warned = question.max_peak.is_none() || winner.family == Family::System;
    let overloads = peak_over(size, winner, HIGH_PEAK).filter(|_| warned);
    let fixed = (winner.variant_of.is_some() && winner.family == Family::Formula).then(|| {
        let nodes = text::nodes(size.nodes);
        format!("A table never resizes, and this one is for {nodes}: ask about the most that you expect.")
    });
    moves
        .into_iter()
        .chain(overloads.map(|fault| format!("It {fault}.")))
        .chain(starves)
        .chain(fixed)
}
