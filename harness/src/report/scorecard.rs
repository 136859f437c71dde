//! The scorecard: a row for each real library, and a column for each law.

use std::collections::BTreeMap;

use super::table::Example;
use super::{Entry, Mark, Page, Section, Table};
use crate::laws::{Law, Outcome, Outcomes};
use crate::text;

/// The scorecard's name in a published folder, without its ending.
pub const SCORECARD: &str = "scorecard";

/// One library, and what was found.
pub struct Scored {
    /// Its name.
    pub name: String,
    /// Its language and version.
    pub edition: String,
    /// How it was used, and what it was held to.
    pub basis: String,
    /// The verdict on each law.
    pub outcomes: Outcomes,
    /// For each violated law, a program that shows the fault with the library alone.
    pub confirmations: BTreeMap<Law, String>,
}

/// The page for these libraries. `seconds` is the time that each was given.
pub fn scorecard(libraries: &[Scored], seconds: u64) -> Page {
    let faulty =
        libraries.iter().filter(|library| library.outcomes.violations().next().is_some()).count();
    let lede = format!(
        "ringlab tested {} implementations from other projects, each for at most {seconds} seconds, and found a fault in {faulty}.",
        libraries.len()
    );
    let mut page = Page::new("Do real hash rings keep their promises?", lede);
    let was_tried = |law: &Law| {
        libraries.iter().flat_map(|library| &library.outcomes.laws).any(|found| {
            found.0 == *law && matches!(found.1, Outcome::NoViolation | Outcome::Violated(..))
        })
    };
    let laws: Vec<Law> = Law::all().filter(was_tried).collect();
    let columns = std::iter::once("Library".to_owned()).chain(laws.iter().map(Law::to_string));
    let mut table = Table::new("The laws", columns.chain(["Deviation".to_owned()]));
    let deviation = "How far a typical node is from its fair share, among equal nodes.";
    table.notes =
        [""].into_iter().chain(laws.iter().map(|law| law.statement())).chain([deviation]).collect();
    let mut bases = Table::new(
        "How each was tested",
        ["Library", "Use and promises", "Most nodes", "Cut short for time"],
    );
    for library @ Scored { name, edition, basis, outcomes, .. } in libraries {
        let tried = outcomes.laws.iter().filter(|(law, _)| laws.contains(law));
        let marks = tried.map(|(law, outcome)| entry(library, *law, outcome));
        let (seen, theory) = outcomes.deviation().unzip();
        let theory = theory.flatten().map(|theory| format!("theory {}", text::percent(theory)));
        let deviation = Entry::number(seen, text::percent).with_note(theory.unwrap_or_default());
        table.push(
            std::iter::once(Entry::text(name).with_note(edition)).chain(marks).chain([deviation]),
        );
        let nodes =
            Entry::number(outcomes.proof.largest as f64, |nodes| text::count(nodes as usize));
        let unfinished = Entry::text(text::list(&outcomes.unfinished));
        bases.push([Entry::text(name), Entry::text(basis), nodes, unfinished]);
    }
    let text = "A law is a property that is tested. A library is held only to those that its own documentation \
        promises or plainly implies: one that calls itself a consistent hash implies minimal movement, and one that \
        places nodes by hashing their names implies agreement. ✓ means that no violation was found, which is \
        evidence and no proof. Each ✗ opens a counterexample, and a program that shows the fault without ringlab. \
        Many faults concern few keys, so read the size before you judge a library.";
    let method = "Deviation is measured on clusters named as people name them, with the noise of sampling taken out. \
        Theory is what the library's number of random points should give. A slow library gets through fewer and \
        smaller test cases, so a ✓ says less about it.";
    page.sections = vec![
        Section::new("Scorecard", text).with([], [table]),
        Section::new("Method", method).with([], [bases]),
    ];
    page
}

fn entry(library: &Scored, law: Law, outcome: &Outcome) -> Entry {
    match outcome {
        Outcome::NoViolation => Entry::text("✓").marked(Mark::Good),
        Outcome::NotOffered(Some(true)) => {
            Entry::text("not offered").with_note("no violation found")
        }
        Outcome::NotOffered(_) => Entry::text("not offered"),
        Outcome::NotTested(_) => Entry::text("not tested"),
        Outcome::Violated(_, found) => {
            let example = Example {
                program: library.confirmations.get(&law).cloned(),
                ..Example::new(&library.name, law, found)
            };
            let size = found.share.map(|share| {
                if share < 0.001 { "under 0.1%".to_owned() } else { text::percent(share) }
            });
            let note = size.map(|size| format!("{size} of keys")).unwrap_or_default();
            Entry {
                example: Some(example.into()),
                ..Entry::text("✗").marked(Mark::Bad).with_note(note)
            }
        }
    }
}
