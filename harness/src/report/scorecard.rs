//! The scorecard: what was found in each real library, whether it hurts a user, and what to do about it.

use std::collections::BTreeMap;

use super::table::Example;
use super::{Entry, Mark, Page, Section, Table};
use crate::laws::{Counterexample, Law, Outcome, Outcomes};
use crate::text;

/// The scorecard's name in a published folder, without its ending.
pub const SCORECARD: &str = "scorecard";

/// One library, and what was found.
pub struct Scored {
    /// Its name.
    pub name: String,
    /// Its language and version.
    pub edition: String,
    /// The address of its home page.
    pub home: String,
    /// How it was used, and what it was held to.
    pub basis: String,
    /// The verdict on each law.
    pub outcomes: Outcomes,
    /// For each law that it does not keep, ringlab's counterexample and the confirmation of that.
    pub findings: BTreeMap<Law, (Counterexample, Confirmation)>,
}

/// A program that shows a finding with the library alone, and what its opening comments say.
pub struct Confirmation {
    /// The program, without those comments.
    pub program: String,
    /// What it printed, which has the share of the keys that are concerned.
    pub printed: String,
    /// The condition under which it happens.
    pub when: String,
    /// How likely that is in an ordinary cluster.
    pub likelihood: String,
    /// What a user can do.
    pub remedy: String,
    /// What the library says, or why this is no promise of its own.
    pub claim: String,
    /// Where it makes the promise, if it does.
    pub promised_at: Option<String>,
}

/// The page for these libraries. `seconds` is the time that each was given.
pub fn scorecard(libraries: &[Scored], seconds: u64, date: &str) -> Page {
    let breaks_a_promise =
        |library: &&Scored| library.findings.values().any(|(_, found)| found.promised_at.is_some());
    let lede = format!(
        "On {date}, ringlab tested {} implementations from other projects, each for at most {seconds} seconds. {} break a \
        promise of their own, most of them only under conditions that you may never meet.",
        libraries.len(),
        libraries.iter().filter(breaks_a_promise).count()
    );
    let mut page = Page::new("Do real hash rings keep their promises?", lede);
    let verdicts = "✗ is a promise that the library makes and breaks. ○ is a property that it never claimed, and lacks. \
        Each opens how likely it is, the keys that it touches, a way round it, and a program that shows it without ringlab.";
    let by_law = "A law is a property that is tested. ✓ means that all of its test cases were played and found no violation, \
        which is evidence and no proof. Cut short means that the library was too slow for some of them, and that the others \
        found none. Deviation is measured on clusters named as people name them, with the noise of sampling taken out. Theory \
        is what the library's number of random points should give.";
    let method = "A library is tested for what its documentation promises or plainly implies. Python's, JavaScript's and Rust's \
        are at their current releases. The others are the newest that Debian packages, which may be behind their own.";
    page.sections = vec![
        Section::new("Verdicts", verdicts).with([], [verdict_table(libraries)]),
        Section::new("By law", by_law).with([], [law_table(libraries)]),
        Section::new("Method", method).with([], [method_table(libraries)]),
    ];
    page
}

fn name_entry(library: &Scored) -> Entry {
    Entry {
        link: Some(library.home.clone()),
        ..Entry::text(&library.name).with_note(&library.edition)
    }
}

/// A row for each finding, or one for a library that has none. It has few columns, so that a phone shows them all.
fn verdict_table(libraries: &[Scored]) -> Table {
    let mut table = Table::new("What was found", ["Library", "Finding"]);
    for library in libraries {
        for (&law, (counterexample, found)) in &library.findings {
            let Confirmation { program, printed, when, likelihood, remedy, claim, promised_at } =
                found;
            let facts = [
                ("When", when),
                ("How likely", likelihood),
                ("How many keys", printed),
                ("A way round it", remedy),
                (if promised_at.is_some() { "The promise" } else { "No promise" }, claim),
            ];
            let example = Example {
                facts: facts.map(|(heading, fact)| (heading, fact.clone())).into(),
                promised_at: promised_at.clone(),
                program: Some(program.clone()),
                ..Example::new(&library.name, law, counterexample)
            };
            let entry = finding_entry(found, &format!(" {law}")).with_note(when);
            table.push([name_entry(library), Entry { example: Some(example.into()), ..entry }]);
        }
        if library.findings.is_empty() {
            let cut = Vec::from_iter(library.outcomes.cut_short().map(|(law, _)| law.to_string()));
            let entry = match cut.is_empty() {
                true => Entry::text("✓ no violation found").marked(Mark::Good),
                false => Entry::text("not tested in full")
                    .with_note(format!("Cut short: {}.", text::list(&cut))),
            };
            table.push([name_entry(library), entry]);
        }
    }
    table
}

fn finding_entry(found: &Confirmation, words: &str) -> Entry {
    match found.promised_at {
        Some(_) => Entry::text(format!("✗{words}")).marked(Mark::Bad),
        None => Entry::text(format!("○{words}")),
    }
}

fn law_table(libraries: &[Scored]) -> Table {
    let was_tried = |law: &Law| {
        let mut outcomes = libraries.iter().flat_map(|library| &library.outcomes.laws);
        outcomes.any(|found| {
            found.0 == *law && matches!(found.1, Outcome::NoViolation | Outcome::Violated(..))
        })
    };
    let laws: Vec<Law> = Law::all().filter(was_tried).collect();
    let columns = std::iter::once("Library".to_owned()).chain(laws.iter().map(Law::to_string));
    let mut table = Table::new("The laws", columns.chain(["Deviation".to_owned()]));
    let deviation = "How far a typical node is from its fair share, among equal nodes.";
    table.notes =
        [""].into_iter().chain(laws.iter().map(|law| law.statement())).chain([deviation]).collect();
    for library in libraries {
        let entry = |(law, outcome): &(Law, Outcome)| match (library.findings.get(law), outcome) {
            (Some((_, found)), _) => finding_entry(found, ""),
            (None, Outcome::NoViolation) => Entry::text("✓").marked(Mark::Good),
            (None, Outcome::CutShort(_)) => Entry::text("cut short"),
            (None, Outcome::NotOffered(_)) => Entry::text("not offered"),
            (None, _) => Entry::text("not tested"),
        };
        let marks = library.outcomes.laws.iter().filter(|(law, _)| laws.contains(law)).map(entry);
        let (seen, theory) = library.outcomes.deviation().unzip();
        let theory = theory.flatten().map(|theory| format!("theory {}", text::percent(theory)));
        let deviation = Entry::number(seen, text::percent).with_note(theory.unwrap_or_default());
        table.push(std::iter::once(name_entry(library)).chain(marks).chain([deviation]));
    }
    table
}

fn method_table(libraries: &[Scored]) -> Table {
    let mut table = Table::new(
        "How each was tested",
        ["Library", "Use and promises", "Most nodes", "Cut short"],
    );
    for library @ Scored { basis, outcomes, .. } in libraries {
        let nodes =
            Entry::number(outcomes.proof.largest as f64, |nodes| text::count(nodes as usize));
        table.push([
            name_entry(library),
            Entry::text(basis),
            nodes,
            Entry::text(text::list(&outcomes.unfinished)),
        ]);
    }
    table
}
