//! The laws that each implementation declares, what the tests found, and a counterexample for each violation.

use crate::laws::Law;
use crate::report::picker::{View, is_featured};
use crate::report::table::Example;
use crate::report::{Entry, Mark, Section, Table, cells};
use crate::results::{METHOD, Need, Profile, Results};

/// The laws that the first table has. The rest are in a second.
const MAIN: [Law; 5] = [
    Law::MinimalMovement,
    Law::DistinctReplicas,
    Law::StableReplicas,
    Law::Balance,
    Law::Agreement,
];

pub(super) fn section(results: &Results, view: &View<'_>) -> Section {
    let sizes = match results.method() {
        METHOD.. => {
            " Our schemes play those series with few points or slots, so that collisions are common, and some \
            of them again with exactly the options of their row. So does each tuned row, unless it has millions of slots."
        }
        _ => "",
    };
    let text = format!(
        "A law is a property that is tested, here on {} random series of joins, leaves and changes of weight. \
        ✓ means that no violation was found, which is evidence and no proof. ✗ opens a counterexample. \
        Not offered means that the implementation does not claim the law; another crate is taken to claim \
        what the paper of its algorithm does.{sizes}",
        results.histories
    );
    let others = Law::all().filter(|law| !MAIN.contains(law));
    let others: Vec<Law> = others
        .filter(|&law| results.schemes.iter().any(|profile| profile.law(law).is_some()))
        .collect();
    let tables = [
        table(results, view, "The main laws", &MAIN),
        table(results, view, "The other laws", &others).folded(),
    ];
    Section { has_minor_rows: true, ..Section::new("Correctness", text).with([], tables) }
}

fn table(results: &Results, view: &View<'_>, caption: &str, laws: &[Law]) -> Table {
    let mut table = cells::table(caption, laws.iter().map(Law::to_string));
    table.notes = std::iter::once("").chain(laws.iter().map(|law| law.statement())).collect();
    // A tuned variant has a row only for a violation of its own.
    let has_row = |of: &&Profile| of.variant_of.is_none() || !of.counterexamples.is_empty();
    for profile in results.schemes.iter().filter(has_row).filter(|of| !of.laws.is_empty()) {
        let entries: Vec<Entry> = laws.iter().map(|&law| entry(profile, law)).collect();
        let has_violation = entries.iter().any(|entry| entry.mark == Some(Mark::Bad));
        let row = table.push_scheme(cells::pen(profile), entries);
        row.is_minor = !has_violation && !is_featured(results, profile);
        row.is_chosen = row.pen.as_ref().map(|pen| &pen.name) == view.tested_as().as_ref();
    }
    table
}

fn entry(profile: &Profile, law: Law) -> Entry {
    let example =
        profile.counterexamples.get(&law).map(|found| Example::new(&profile.name, law, found));
    // Maglev declares a bound on needless movement. Keeping within that is not minimal movement.
    let has_excess = law == Law::MinimalMovement && !profile.meets.contains(&Need::MinimalMovement);
    let violated = Entry::text("✗").marked(Mark::Bad);
    let entry = match profile.law(law).map(|record| (record.declared, record.held)) {
        Some((true, Some(true))) if has_excess => {
            let entry = if example.is_some() { violated } else { Entry::text("not offered") };
            entry.with_note("within its own bound")
        }
        Some((true, Some(true))) => Entry::text("✓").marked(Mark::Good),
        Some((true, Some(false))) if example.is_some() => violated,
        Some((true, Some(false))) => violated.with_note("this file holds no example"),
        Some((false, _)) => Entry::text("not offered"),
        Some((true, None)) | None => Entry::text("not tested"),
    };
    Entry { example: example.map(Box::new), ..entry }
}
