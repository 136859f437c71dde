//! Lookups as a server meets them.

use crate::report::{Section, Table, cells, nodes};
use crate::results::{Cell, Metric, Op, Profile, Results, Size, Workload};
use crate::text;

fn table(results: &Results, size: &Size) -> Table {
    let metrics = Workload::ALL.map(|workload| Metric::Time(workload.into()));
    let columns = std::iter::once("Plain lookup".to_owned()).chain(metrics.map(Metric::label));
    let mut table = cells::table(format!("A lookup at {}", nodes(size.nodes)), columns);
    let ran =
        |of: &&Profile| size.cells.get(&of.name).is_some_and(|cell| !cell.workloads.is_empty());
    cells::fill(&mut table, results.schemes.iter().filter(ran), |of| {
        let metrics = std::iter::once(Metric::time(Op::Lookup)).chain(metrics);
        metrics.map(|by| cells::entry(by, size, of)).collect()
    });
    table.sort_by(1);
    table
}

pub(super) fn section(results: &Results) -> Section {
    let sizes = results.sizes.iter().filter(|size| size.cells.values().any(Cell::has_workloads));
    let sizes: Vec<String> = sizes.map(|size| text::count(size.nodes)).collect();
    let scope = match sizes.is_empty() {
        true => "Only replicas over zones were measured.".to_owned(),
        false => format!(
            "These were measured at {} nodes. At other sizes at most replicas over zones were.",
            text::list(&sizes)
        ),
    };
    let text = format!(
        "{scope} Mixed weights are 1, 2 and 4. A zone is a group \
        of nodes that may fail together: there are three unless the nodes have their own, and other crates have none."
    );
    let tables = super::by_size(results, |size| table(results, size));
    let gist = "Lookups with weights, zones, an outage and keys of other lengths.";
    Section::new("Servers' workloads", text).with([], tables).folded(gist)
}
