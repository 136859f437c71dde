//! What the page shows for one question. The sections and the script both follow it.

use std::collections::{BTreeMap, BTreeSet};

use super::code;
use super::lines::{self, Line};
use crate::recommend::{self, Answer};
use crate::report::{Table, cells};
use crate::results::{CORE, Profile, Question, Results};

/// Until a reader asks for all rows, the comparison shows the best row of this many schemes that fit.
const FITS_SHOWN: usize = 4;

/// A view as lists of texts. Those that are shown as they are have a `data-part` in `picker.html`.
pub(super) type Parts = BTreeMap<&'static str, Vec<String>>;

pub(in crate::report) struct View<'a> {
    pub(in crate::report) question: Question,
    /// The place of its size among those that can be asked about.
    pub(super) place: usize,
    pub(in crate::report) answer: Answer,
    pub(in crate::report) winner: Option<&'a Profile>,
    /// What is compared: those that fit, best first, and then the others.
    pub(in crate::report) rows: Vec<Compared<'a>>,
}

/// One row of the comparison.
pub(in crate::report) struct Compared<'a> {
    pub(in crate::report) profile: &'a Profile,
    /// Whether it fits, and why not.
    pub(in crate::report) verdict: String,
    /// Whether a reader has to ask for all rows to see it.
    pub(in crate::report) is_minor: bool,
}

impl<'a> View<'a> {
    pub(in crate::report) fn new(results: &'a Results, question: &Question) -> Self {
        let answer = recommend::answer(results, question);
        let verdict = |place: usize| if place == 0 { "yes, recommended" } else { "yes" }.to_owned();
        let mut schemes = BTreeSet::new();
        let fits = answer.fits.iter().enumerate().map(|(place, name)| {
            let leads = schemes.len() < FITS_SHOWN && schemes.insert(name.split(':').next());
            (name, verdict(place), leads)
        });
        let others =
            answer.excluded.iter().map(|(name, why)| (name, format!("no: it {why}"), false));
        let row = |(name, verdict, leads): (&String, String, bool)| {
            let profile = results.profile(name)?;
            Some(Compared { profile, verdict, is_minor: !leads && !is_featured(results, profile) })
        };
        let rows = fits.chain(others).filter_map(row).collect();
        let winner = answer.scheme.as_deref().and_then(|name| results.profile(name));
        let place = results.askable_sizes().take_while(|size| size.nodes != question.nodes).count();
        Self { question: question.clone(), place, answer, winner, rows }
    }

    pub(in crate::report) fn fits_and_others(&self) -> (&[Compared<'a>], &[Compared<'a>]) {
        self.rows.split_at(self.answer.fits.len().min(self.rows.len()))
    }

    /// The winner's name with its default options, under which its laws were tested.
    pub(in crate::report) fn tested_as(&self) -> Option<String> {
        let name = self.winner.map(|winner| winner.variant_of.as_ref().unwrap_or(&winner.name));
        name.map(|name| crate::text::printable(name).into_owned())
    }

    /// Marks the winner in a table of one size, and hides the variants that were tuned to another limit.
    pub(in crate::report) fn apply_to(&self, results: &Results, table: &mut Table) {
        for row in &mut table.rows {
            let Some(profile) = row.pen.as_ref().and_then(|pen| results.profile(&pen.name)) else {
                continue;
            };
            let is_compared =
                self.rows.iter().any(|compared| compared.profile.name == profile.name);
            row.is_hidden = profile.variant_of.is_some() && !is_compared;
            row.is_chosen = self.winner.is_some_and(|winner| winner.name == profile.name);
        }
    }

    pub(super) fn parts(&self, lines: &[Line<'_>]) -> Parts {
        let name = |row: &Compared<'_>| cells::pen(row.profile).name;
        let summary = self.winner.filter(|winner| !winner.summary.is_empty());
        let scheme =
            self.winner.and_then(code::scheme_of).map(|scheme| format!("--scheme {scheme}"));
        let commands = scheme.map(|scheme| code::commands(&self.question, "nodes.csv", &scheme));
        let line = lines::recommended(lines, self).map(|line| line.id.clone());
        let (fits, others) = self.fits_and_others();
        let mut parts = code::offered(self);
        parts.extend([
            ("scheme", Vec::from_iter(self.winner.map(|winner| cells::pen(winner).name))),
            ("tested", Vec::from_iter(self.tested_as())),
            ("summary", Vec::from_iter(summary.map(|winner| format!("{}.", winner.summary)))),
            ("reasons", [&self.answer.reasons[..], &self.answer.caveats].concat()),
            ("losses", self.answer.losses.clone()),
            ("commands", commands.unwrap_or_default()),
            ("line", Vec::from_iter(line)),
            ("fits", fits.iter().map(name).collect()),
            ("others", others.iter().map(name).collect()),
            ("objections", others.iter().map(|row| row.verdict.clone()).collect()),
            ("main", self.rows.iter().filter(|row| !row.is_minor).map(name).collect()),
        ]);
        parts
    }
}

/// Whether an implementation is shown whatever the question is: one of the five, a user's own, or any of
/// a run that has few.
pub(in crate::report) fn is_featured(results: &Results, profile: &Profile) -> bool {
    let is_narrow = results.implementations().count() <= 7;
    CORE.contains(&profile.name.as_str()) || profile.user_entry.is_some() || is_narrow
}
