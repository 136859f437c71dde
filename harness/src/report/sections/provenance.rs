//! What the run was made on, and what it leaves out.

use crate::report::metric;
use crate::report::{Entry, Section, Table, nodes};
use crate::results::Family;
use crate::results::Results;

pub(super) fn machine(results: &Results) -> Section {
    let machine = &results.machine;
    let mut facts = Table::new("The run", ["Setting", "Value"]);
    for (name, value) in [
        ("Processor", format!("{}, {} cores", machine.processor, machine.cores)),
        ("System", machine.system.clone()),
        ("Vector path", machine.vector_path.clone()),
        ("Compiler", machine.compiler.clone()),
        (
            "ringlab",
            format!(
                "{}, commit {}",
                machine.release,
                machine.commit.as_deref().unwrap_or("unknown")
            ),
        ),
        ("Date", machine.date.clone()),
        ("Timing", timing(results)),
    ] {
        facts.push([Entry::text(name), Entry::text(value)]);
    }
    let mut entrants = Table::new("What each name is", ["Scheme", "What it is", "As measured"]);
    let mut skipped = Table::new("What could not be run", ["Scheme", "At", "Why"]);
    for profile in metric::standing(results) {
        entrants.push_scheme(
            metric::pen(results, profile),
            [&profile.summary, &profile.spec].map(Entry::text),
        );
        for size in &results.sizes {
            if let Some(why) = size.skipped.get(&profile.name) {
                skipped.push_scheme(
                    metric::pen(results, profile),
                    [Entry::text(nodes(size.nodes)), Entry::text(why)],
                );
            }
        }
    }

    let mut text = "Not measured: other processors, and a real server's own work between lookups. Real systems \
        are ringlab's implementations of their placement, so their times are not those systems' times. \
        ringlab's authors wrote this benchmark."
        .to_owned();
    let cells = || results.sizes.iter().flat_map(|size| size.cells.values());
    if cells().all(|cell| cell.workloads.is_empty()) {
        text += " Caches were warm and no node was down; `just bench` has servers' workloads.";
    }
    let has_peers =
        results.schemes.iter().any(|at| at.family == Family::ThirdParty && at.user_entry.is_none());
    if !has_peers {
        text += " Other crates were not in this run; `just bench` races them.";
    }
    if cells().all(|cell| cell.counts.is_empty()) {
        text += " Instructions were not counted, which takes `just bench` and Valgrind.";
    }
    let section = Section::new("Machine and limits", text);
    section
        .with([], [facts, entrants.folded(), skipped.folded()])
        .folded("What was run, on what, and what was not.")
}

fn timing(results: &Results) -> String {
    let Some(conditions) = results.conditions else {
        return "One process, and no gauge: a rerun may fall outside these intervals".to_owned();
    };
    format!(
        "{} passes, {}; the machine was disturbed in {} of all turns, and the calmest were kept",
        conditions.passes,
        if conditions.one_process { "in one process" } else { "each a process" },
        crate::text::percent(conditions.disturbed)
    )
}
