//! Lookups as a server meets them, and where that changes the winner.

use crate::recommend::{self, Answer};
use crate::report::metric::{self, Metric, time};
use crate::report::{Section, Table, nodes};
use crate::results::{Op, Question, Results, Size, Workload};
use crate::text;

/// The answer to the page's first question at this size, and each workload in which it is beaten.
fn upsets(results: &Results, size: &Size) -> (Answer, Vec<(Workload, String)>) {
    let question = Question { nodes: size.nodes, ..results.question.clone() };
    let answer = recommend::answer(results, &question);
    let upset = |workload| Some((workload, recommend::upset(results, size, &answer, workload)?));
    let upsets = Workload::ALL.into_iter().filter_map(upset).collect();
    (answer, upsets)
}

fn table(results: &Results, size: &Size) -> Table {
    let metrics = Workload::ALL.map(|workload| Metric::Time(workload.into()));
    let columns = ["Scheme", "Warm and equal"].into_iter().chain(metrics.map(Metric::label));
    let mut table = Table::new(format!("A lookup at {}", nodes(size.nodes)), columns);
    let ran = |name: &str| size.cells.get(name).is_some_and(|cell| !cell.workloads.is_empty());
    metric::fill_with(
        &mut table,
        results,
        results.schemes.iter().filter(|at| ran(&at.name)),
        |of| {
            [time(Op::Lookup)].iter().chain(&metrics).map(|metric| metric.entry(size, of)).collect()
        },
    );
    table.sort_by(1);
    let (answer, upsets) = upsets(results, size);
    let upsets: Vec<String> = upsets.into_iter().map(|(_, sentence)| sentence).collect();
    table.finding = answer.scheme.map_or(String::new(), |winner| match &upsets[..] {
        [] => format!("No scheme that fits is clearly faster than {winner} in any of these."),
        _ => format!("The first answer is {winner}. {}", upsets.join(" ")),
    });
    table
}

pub(super) fn section(results: &Results) -> Section {
    let sizes =
        results.sizes.iter().filter(|at| at.cells.values().any(|at| !at.workloads.is_empty()));
    let sizes: Vec<String> = sizes.map(|size| text::count(size.nodes)).collect();
    let text = format!(
        "Raced at {} nodes. Cold is one lookup after a read of 4 MB, which empties the core's own caches. \
        Mixed weights are 1, 2 and 4. There are three zones, and other crates have none.",
        text::list(&sizes)
    );
    let asked = results.at(results.question.nodes).map(|size| upsets(results, size).1);
    let phrases: Vec<&str> =
        asked.iter().flatten().map(|(workload, _)| workload.phrase()).collect();
    let at = nodes(results.question.nodes);
    let gist = match &phrases[..] {
        [] => {
            format!("Cold caches, weights, zones and other keys do not change the winner at {at}.")
        }
        _ => format!("At {at}, the winner changes with {}.", text::list(&phrases)),
    };
    let tables = super::by_size(results, |size| table(results, size));
    Section::new("Servers' workloads", text).with([], tables).folded(gist)
}
