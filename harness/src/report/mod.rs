//! The report: a [`Page`] made from [`Results`], which renders as HTML or as Markdown.
//!
//! `picker` is the top of the page: the form, the answer and the chart. `sections` is the evidence below it.
//! `publish` writes the page with the files that it links to, and `summary` is what a terminal shows.

mod cells;
mod chart;
mod page;
mod picker;
mod publish;
mod ring;
mod scorecard;
mod sections;
pub mod summary;
mod table;

pub use page::{Figure, Page, Section};
pub use picker::code::{commands, scheme_of};
pub use picker::questions;
pub use publish::publish;
pub use scorecard::{Confirmation, SCORECARD, Scored, scorecard};
pub use sections::{simulation_section, simulation_table};
pub use table::{Entry, Mark, Row, Table};

use crate::results::{CrossCheck, Machine, Results};
use crate::text::{self, nodes};

/// The page for a run, which starts with what changed if there is an earlier one to compare with.
pub fn page(results: &Results, baseline: Option<&Results>) -> anyhow::Result<Page> {
    let machine = &results.machine;
    let compiler: Vec<&str> = machine.compiler.split(' ').take(2).collect();
    let commit = machine.commit.as_ref().map(|commit| format!("commit {commit}, "));
    let Machine { processor, vector_path, date, .. } = machine;
    let (ways, workload) = (results.implementations().count(), &results.workload);
    let (compiler, commit) = (compiler.join(" "), commit.unwrap_or_default());
    let lede = format!(
        "{ways} ways to map keys to nodes, timed side by side with {workload}. Measured on {processor}, with {vector_path} code, {compiler}, {commit}{date}."
    );
    let mut page = Page::new("Which consistent hash should I use?", lede);
    if !machine.optimised {
        page.warnings.push("This run was not a release build, so its times say little.".to_owned());
    }
    let warnings = [failed_cross_check, disturbance, out_of_time, self_timed];
    page.warnings.extend(warnings.iter().filter_map(|warning| warning(results)));
    let view = picker::View::new(results, &results.question);
    page.sections = sections::all(results, &view);
    page.picker = Some(picker::Picker::new(results, &view)?);
    if let Some(baseline) = baseline {
        page.warnings.extend(sections::changes::warning(results, baseline));
        page.sections.insert(0, sections::changes::since(results, baseline));
    }
    Ok(page)
}

/// Says so, if criterion does not confirm the run's times.
pub fn failed_cross_check(results: &Results) -> Option<String> {
    let check = CrossCheck::of(results).filter(|check| !check.passes())?;
    Some(format!(
        "This run fails its cross-check, so do not rely on its times or publish it: {} It takes nine in ten. \
        Run it again when nothing else is using the machine.",
        check.sentence()
    ))
}

/// Says so, if over a twentieth of the times could not be taken on a quiet machine.
pub fn disturbance(results: &Results) -> Option<String> {
    let cells = || results.sizes.iter().flat_map(|size| size.cells.values());
    let disturbed: usize = cells().map(|cell| cell.disturbed.len()).sum();
    let all: usize = cells().map(|cell| cell.races().count()).sum();
    (20 * disturbed > all).then(|| {
        let [disturbed, all] = [disturbed, all].map(text::count);
        format!(
            "Something else used this machine's cores, even when benchmarks were repeated: {disturbed} of \
            {all} times are marked as noisy, and cannot be compared with another run's."
        )
    })
}

/// Names the programs that used up their time limit, if there are any.
pub fn out_of_time(results: &Results) -> Option<String> {
    let names =
        Vec::from_iter(results.schemes.iter().filter(|of| of.ran_out_of_time).map(|of| &of.name));
    (!names.is_empty()).then(|| {
        format!(
            "{} reached the time limit, and so has fewer rounds or lacks some figures. `--time-limit` raises it.",
            text::list(&names)
        )
    })
}

/// Names the programs that reported their own times, if there are any.
pub fn self_timed(results: &Results) -> Option<String> {
    let timed = |name: &str| {
        results
            .sizes
            .iter()
            .any(|size| size.cells.get(name).is_some_and(|cell| !cell.times.is_empty()))
    };
    let programs =
        results.schemes.iter().filter(|profile| profile.is_self_timed() && timed(&profile.name));
    let names: Vec<&String> = programs.map(|profile| &profile.name).collect();
    (!names.is_empty()).then(|| {
        format!(
            "Times marked * are self-timed, by {}: each program's own clock round its own loop, without the pipe.",
            text::list(&names)
        )
    })
}
