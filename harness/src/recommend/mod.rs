//! The rule that picks an implementation. `compare`, `just bench` and the report's form all call [`answer`].
//!
//! 1. Every implementation takes part with its default options, and a scheme also as tuned to the user's
//!    peak-to-average load and growth. `candidates` says which of them fit.
//! 2. The best of those by the user's priority wins. Those that tie with it go on to speed, then memory,
//!    then balance, then the order of the list.
//! 3. `promise` says what the winner costs and how even it is, and `explanation` why it won and where it loses.

mod candidates;
mod explanation;
mod promise;

use crate::results::{Metric, Need, Op, Priority, Profile, Question, Results, Size, Workload};
pub use candidates::rows;

/// One implementation, and why.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The implementation's name, with its options; `None` if none fits.
    pub scheme: Option<String>,
    /// Why it was chosen, in sentences.
    pub reasons: Vec<String>,
    /// Each figure on which another that fits is clearly better, with the best of those.
    pub losses: Vec<String>,
    /// What else its user should know.
    pub caveats: Vec<String>,
    /// The implementations that fit, the winner first and the rest by the priority.
    pub fits: Vec<String>,
    /// Every other implementation, with the reason: a phrase that follows its name.
    pub excluded: Vec<(String, String)>,
}

/// Answers a question from a run's results.
pub fn answer(results: &Results, question: &Question) -> Answer {
    let Some(size) = results.at(question.nodes) else {
        let reasons = vec!["This size was not measured.".to_owned()];
        return Answer { reasons, ..Answer::default() };
    };
    let (mut fits, excluded) = candidates::divide(results, size, question);
    let rule = Rule::new(size, question, &fits);
    let mut answer = match rule.pick(&fits) {
        Some(winner) => {
            fits.retain(|other| other.name != winner.name);
            fits.sort_by(|a, b| {
                rule.priority.cost(size, a).total_cmp(&rule.priority.cost(size, b))
            });
            let answer = explanation::of(results, question, &rule, winner, &fits, &excluded);
            fits.insert(0, winner);
            answer
        }
        None => {
            let reason = "Nothing that was measured meets all of these needs at this size.";
            Answer { reasons: vec![reason.to_owned()], ..Answer::default() }
        }
    };
    answer.fits = fits.iter().map(|profile| profile.name.clone()).collect();
    answer.excluded =
        excluded.into_iter().map(|(profile, why)| (profile.name.clone(), why)).collect();
    answer
}

/// How the implementations that fit one question are ranked.
struct Rule<'a> {
    size: &'a Size,
    priority: Metric,
    speed: Metric,
}

impl<'a> Rule<'a> {
    fn new(size: &'a Size, question: &Question, fits: &[&Profile]) -> Self {
        let by_need = [
            (Need::ZoneReplicas, Metric::Time(Workload::ZoneReplicas.into())),
            (Need::Replicas, Metric::time(Op::Replicas)),
        ];
        let is_timed = |by: Metric| {
            fits.iter().all(|profile| profile.is_self_timed() || by.of(size, profile).is_some())
        };
        let needed =
            by_need.into_iter().find(|&(need, by)| question.needs.contains(&need) && is_timed(by));
        let speed = needed.map_or(Metric::time(Op::Lookup), |(_, by)| by);
        let priority = match question.priority {
            Priority::Speed => speed,
            Priority::Balance => Metric::Deviation,
            Priority::Memory => Metric::Bytes,
            Priority::Resize => Metric::JoinAndLeave,
        };
        Self { size, priority, speed }
    }

    /// The priority, and then the figures that settle a tie.
    fn criteria(&self) -> [Metric; 4] {
        [self.priority, self.speed, Metric::Bytes, Metric::Deviation]
    }

    /// The best of some candidates.
    fn pick<'p>(&self, candidates: &[&'p Profile]) -> Option<&'p Profile> {
        let (mut left, size) = (candidates.to_vec(), self.size);
        for by in self.criteria() {
            let best = *left.iter().min_by(|a, b| by.cost(size, a).total_cmp(&by.cost(size, b)))?;
            left.retain(|other| by.ties(size, other, best));
        }
        left.first().copied()
    }
}
