//! The rule that picks a scheme. `compare` and the report's picker both call [`answer`].
//!
//! 1. A user who must match a real system gets that system's scheme.
//! 2. Otherwise the field is ringlab's own schemes, less those that cannot run on the cluster, bound
//!    no movement, broke a law that they declare, or do not declare every need. One that overloads
//!    a node drops out too, if another does not.
//! 3. The best by the priority wins. Schemes that tie with it go on to lookup time, then balance,
//!    then the order of the list.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::laws::Law;
use crate::results::{Family, Need, Op, Priority, Profile, Question, Results, Size};
use crate::text;

/// No speed makes up for a node that has over this many times its due.
const WORST_PEAK: f64 = 1.5;

/// A peak that a user should hear of, and not have if other options of the same scheme avoid it.
const HIGH_PEAK: f64 = 1.15;

impl Priority {
    fn noun(self) -> &'static str {
        match self {
            Self::Speed => "lookup time",
            Self::Balance => "balance",
            Self::Memory => "memory",
            Self::Resize => "time for a join",
        }
    }

    fn op(self) -> Option<Op> {
        match self {
            Self::Speed => Some(Op::Lookup),
            Self::Resize => Some(Op::Add),
            Self::Balance | Self::Memory => None,
        }
    }

    /// Lower is better; what was not measured is worst.
    fn cost(self, size: &Size, name: &str) -> f64 {
        let cost = size.cells.get(name).and_then(|cell| match self {
            Self::Balance => cell.spread.map(|spread| spread.beyond_noise(size.nodes)),
            Self::Memory => Some(cell.bytes as f64),
            Self::Speed | Self::Resize => cell.time(self.op()?).map(|time| time.middle),
        });
        cost.unwrap_or(f64::INFINITY)
    }

    /// Times tie if their ratio's interval spans 1, balance within a point, memory within a tenth.
    fn ties(self, size: &Size, a: &str, b: &str) -> bool {
        let (ours, theirs) = (self.cost(size, a), self.cost(size, b));
        ours == theirs
            || match self.op() {
                Some(op) => size.ratio(op, a, b).is_some_and(|ratio| ratio.is_tie()),
                None if self == Self::Balance => (ours - theirs).abs() <= 0.01,
                None => ours.max(theirs) <= 1.1 * ours.min(theirs),
            }
    }

    fn describe(self, size: &Size, name: &str) -> String {
        match (self, self.cost(size, name)) {
            (_, f64::INFINITY) => "not measured".to_owned(),
            (Self::Balance, 0.0) => "no measurable deviation".to_owned(),
            (Self::Balance, cost) => format!("{} deviation", text::percent(cost)),
            (Self::Memory, cost) => text::bytes(cost),
            (Self::Speed | Self::Resize, cost) => text::duration(cost),
        }
    }
}

/// One scheme, and why.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Answer {
    /// The scheme's name; `None` if none will do.
    pub scheme: Option<String>,
    /// Why, in sentences.
    pub reasons: Vec<String>,
    /// Where it loses, in sentences.
    pub caveats: Vec<String>,
    /// The scheme that would win without it, and how that compares.
    pub runner_up: Option<(String, String)>,
    /// Each scheme of ringlab's own that was ruled out, and what it fails.
    pub excluded: Vec<(String, String)>,
}

/// Why a scheme cannot be the answer, if it cannot.
pub fn objection(profile: &Profile, size: &Size, needs: &BTreeSet<Need>) -> Option<String> {
    let unmet: Vec<String> = needs.difference(&profile.meets).map(Need::to_string).collect();
    if !unmet.is_empty() {
        Some(format!("lacks {}", text::list(&unmet)))
    } else if !size.cells.contains_key(&profile.name) {
        Some(format!(
            "cannot run: {}",
            size.skipped.get(&profile.name).map_or("not measured", String::as_str)
        ))
    } else if let Some(law) = profile.broken_laws().next() {
        Some(format!("broke the law of {law}"))
    } else if profile.laws.get(&Law::MinimalMovement).is_none_or(|law| !law.declared) {
        Some("sets no bound on the keys that a change moves".to_owned())
    } else {
        None
    }
}

/// A scheme's peak, if that is over `most` by more than sampling could explain.
fn peak_over(size: &Size, name: &str, most: f64) -> Option<String> {
    let spread = size.cells.get(name)?.spread.filter(|at| at.peak - 5.0 * at.noise > most)?;
    Some(format!("gives its fullest node {} its due", text::times(spread.peak)))
}

/// Whether two entrants are one scheme with different options.
fn are_kin(a: &str, b: &str) -> bool {
    a.split(':').next() == b.split(':').next()
}

/// Why a scheme's peak rules it out, if another of the field does better.
fn overload(size: &Size, name: &str, field: &[&str]) -> Option<String> {
    let within =
        |most: f64| field.iter().filter(move |other| peak_over(size, other, most).is_none());
    let worst = within(WORST_PEAK).next().and_then(|_| peak_over(size, name, WORST_PEAK));
    let kin = within(HIGH_PEAK).find(|other| are_kin(name, other));
    worst.or_else(|| kin.and_then(|_| peak_over(size, name, HIGH_PEAK)))
}

fn pick<'a>(size: &Size, mut field: Vec<&'a str>, priority: Priority) -> Option<&'a str> {
    for by in [priority, Priority::Speed, Priority::Balance] {
        let best = *field.iter().min_by(|a, b| by.cost(size, a).total_cmp(&by.cost(size, b)))?;
        field.retain(|name| by.ties(size, name, best));
    }
    field.first().copied()
}

/// Answers a question from a run's results.
pub fn answer(results: &Results, question: &Question) -> Answer {
    let Some(size) = results.at(question.nodes) else {
        return Answer {
            reasons: vec!["This size was not measured.".to_owned()],
            ..Answer::default()
        };
    };
    let (mut answer, mut field) = (Answer::default(), Vec::new());
    for profile in results.schemes.iter().filter(|profile| profile.family.is_own()) {
        match objection(profile, size, &question.needs) {
            Some(objection) => answer.excluded.push((profile.name.clone(), objection)),
            None => field.push(profile.name.as_str()),
        }
    }
    let fitting = field.clone();
    field.retain(|&name| {
        let objection = overload(size, name, &fitting);
        let stays = objection.is_none();
        answer.excluded.extend(objection.map(|objection| (name.to_owned(), objection)));
        stays
    });
    let (priority, best) = (question.priority, pick(size, field.clone(), question.priority));
    let system = question.system.as_ref().and_then(|name| results.profile(name));
    let Some(winner) = system.map(|system| system.name.as_str()).or(best) else {
        answer.reasons.push("No scheme that was measured meets all of these needs.".to_owned());
        return answer;
    };
    field.retain(|&name| name != winner);
    answer.scheme = Some(winner.to_owned());

    let figure = |by: Priority, name: &str| by.describe(size, name);
    if let Some(system) = system.filter(|system| system.family == Family::System) {
        answer
            .reasons
            .push("It is the one scheme that puts every key where that system does.".to_owned());
        answer
            .caveats
            .extend(objection(system, size, &question.needs).map(|fault| format!("It {fault}.")));
    } else {
        let needs: Vec<String> = question.needs.iter().map(Need::to_string).collect();
        if !needs.is_empty() {
            answer.reasons.push(format!("It meets every need: {}.", text::list(&needs)));
        }
        let tied: Vec<&str> =
            field.iter().copied().filter(|name| priority.ties(size, name, winner)).collect();
        let (noun, ours, nodes) =
            (priority.noun(), figure(priority, winner), text::nodes(size.nodes));
        answer.reasons.push(match (field.len(), &tied[..]) {
            (0, _) => format!("It is the only scheme that fits at {nodes}; {noun}: {ours}."),
            (others, []) => format!("Of the {} schemes that fit, it has the best {noun} at {nodes}: {ours}.", others + 1),
            (_, tied) => format!(
                "On {noun} at {nodes} ({ours}) it ties with {}; lookup time, and then balance, settle a tie.",
                text::list(tied)
            ),
        });
    }
    // The same scheme with other options is no alternative.
    let rivals = field.iter().copied().filter(|name| !are_kin(name, winner));
    answer.runner_up = pick(size, rivals.collect(), priority).map(|name| {
        let versus = if priority.ties(size, name, winner) { "a tie with" } else { "against" };
        let (noun, theirs, ours) =
            (priority.noun(), figure(priority, name), figure(priority, winner));
        (name.to_owned(), format!("{noun}: {theirs}, {versus} {ours}"))
    });
    for by in Priority::ALL {
        let better = pick(size, field.clone(), by).filter(|name| {
            by.cost(size, name) < by.cost(size, winner) && !by.ties(size, name, winner)
        });
        answer.caveats.extend(better.map(|name| {
            format!(
                "It loses on {} to {name}: {} against {}.",
                by.noun(),
                figure(by, winner),
                figure(by, name)
            )
        }));
    }
    answer.caveats.extend(hazards(size, winner));
    answer
}

/// What a user of this scheme should know, whatever the others do.
fn hazards(size: &Size, name: &str) -> impl Iterator<Item = String> {
    let cell = size.cells.get(name);
    let moved =
        cell.and_then(|cell| cell.moved()).filter(|moved| moved.needless > 0.05 * moved.minimum);
    let spread =
        cell.and_then(|cell| cell.spread).filter(|at| at.samples.is_none() && at.minimum < 0.5);
    let moves = moved.map(|at| {
        format!("A change moves {} the least possible.", text::times(at.over_least().middle))
    });
    let starves = spread
        .map(|at| format!("Its emptiest node gets {} of its due.", text::percent(at.minimum)));
    let overloads = peak_over(size, name, HIGH_PEAK).map(|fault| format!("It {fault}."));
    moves.into_iter().chain(overloads).chain(starves)
}
