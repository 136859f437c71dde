//! The report: a [`Page`] made from [`Results`], which renders as HTML or as Markdown.

mod axis;
mod chart;
mod fits;
mod metric;
mod page;
mod picker;
mod ring;
mod sections;
mod svg;
mod table;

pub use fits::fits_table;
pub use page::{Figure, Page, Section};
pub use sections::{ranking_table, simulation_section, simulation_table};
pub use table::{Entry, Mark, Row, Table};

use base64::Engine;

use crate::results::Results;
use crate::text::nodes;

/// The page for a run, which starts with what changed if there is an earlier one to compare with.
pub fn page(results: &Results, baseline: Option<&Results>) -> anyhow::Result<Page> {
    let machine = &results.machine;
    let raced = results.schemes.iter().filter(|at| !at.laws.is_empty() && at.variant_of.is_none());
    let raced = raced.count();
    let lede = format!(
        "{raced} consistent-hashing implementations, raced on one machine with {}. {}, {}.",
        results.workload, machine.processor, machine.date
    );
    let mut page = Page::new("Which consistent hash should I use?", lede);
    if !machine.optimised {
        page.warnings.push("This run was not a release build, so its times say little.".to_owned());
    }
    page.warnings.extend(disturbance(results).into_iter().chain(self_timed(results)));
    page.picker = Some(picker::Picker::new(results)?);
    page.sections = sections::all(results)?;
    if let Some(baseline) = baseline {
        page.warnings.extend(sections::changes::warning(results, baseline));
        page.sections.insert(0, sections::changes::since(results, baseline));
    }
    page.download = Some(base64::engine::general_purpose::STANDARD.encode(results.to_json()?));
    Ok(page)
}

/// Says so, if over a twentieth of the times could not be taken on a calm machine.
pub fn disturbance(results: &Results) -> Option<String> {
    let cells = || results.sizes.iter().flat_map(|size| size.cells.values());
    let disturbed: usize = cells().map(|cell| cell.disturbed.len()).sum();
    let all: usize = cells().map(|cell| cell.races().count()).sum();
    (20 * disturbed > all).then(|| {
        let [disturbed, all] = [disturbed, all].map(crate::text::count);
        format!(
            "Something else used this machine's cores, even when races were run again: {disturbed} of \
            {all} times are marked as disturbed, and cannot be compared with another run's."
        )
    })
}

/// Says whose times are their own word, if anyone's are.
pub fn self_timed(results: &Results) -> Option<String> {
    let timed = |name: &str| {
        results.sizes.iter().any(|at| at.cells.get(name).is_some_and(|at| !at.times.is_empty()))
    };
    let programs = results.schemes.iter().filter(|at| at.is_self_timed() && timed(&at.name));
    let names: Vec<&String> = programs.map(|profile| &profile.name).collect();
    (!names.is_empty()).then(|| {
        format!(
            "Times marked * are self-timed, by {}: each program's own clock round its own loop, without the pipe.",
            crate::text::list(&names)
        )
    })
}
