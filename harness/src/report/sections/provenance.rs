//! What the run was made on, and what it leaves out.

use crate::report::{Entry, Section, Table, cells, nodes};
use crate::results::{Profile, Results};

pub(super) fn machine(results: &Results) -> Section {
    let machine = &results.machine;
    let mut facts = Table::new("The run", ["Setting", "Value"]);
    for (name, value) in [
        ("Processor", format!("{}, {} cores", machine.processor, machine.cores)),
        ("System", machine.system.clone()),
        ("Vector instructions", machine.vector_path.clone()),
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
    let mut names = cells::table("What each name is", ["What it is", "As measured"]);
    let mut skipped = cells::table("What could not be run", ["At", "Why"]);
    for profile in results.implementations() {
        names.push_scheme(cells::pen(profile), [&profile.summary, &profile.spec].map(Entry::text));
        for size in &results.sizes {
            if let Some(why) = size.skipped.get(&profile.name) {
                skipped.push_scheme(
                    cells::pen(profile),
                    [Entry::text(nodes(size.nodes)), Entry::text(why)],
                );
            }
        }
    }

    let mut text = "Not measured: other processors, and a real server's own work between lookups. A name such \
        as nginx or kafka is ringlab's implementation of that system's placement, so its time is not the \
        system's own. Caches were warm. ringlab's authors wrote this benchmark."
        .to_owned();
    let cells = || results.sizes.iter().flat_map(|size| size.cells.values());
    if cells().all(|cell| cell.workloads.is_empty()) {
        text += " No node was down; `just bench` has servers' workloads.";
    }
    if !results.implementations().any(Profile::is_crate) {
        text += " Other crates were not in this run; `just bench` has them.";
    }
    if cells().all(|cell| cell.counts.is_empty()) {
        text += " Instructions were not counted, which takes `just bench` and Valgrind.";
    }
    let section = Section::new("Machine and limits", text);
    section
        .with([], [facts, names, skipped.folded()])
        .folded("What each name is, what it ran on, and what was not measured.")
}

fn timing(results: &Results) -> String {
    let Some(conditions) = results.conditions else {
        return "In one process, with no check for noise: a rerun may fall outside these intervals"
            .to_owned();
    };
    format!(
        "The implementations were timed in turn, in {} passes, {}. The machine was noisy for {} of the samples, \
        and the quietest were kept",
        conditions.passes,
        if conditions.one_process { "all in one process" } else { "each in a new process" },
        crate::text::percent(conditions.disturbed)
    )
}
