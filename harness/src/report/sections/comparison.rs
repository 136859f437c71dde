//! Every implementation at the size that the reader chose: whether it fits, and its figures.

use crate::recommend;
use crate::report::picker::View;
use crate::report::{Entry, Section, Table, cells, nodes};
use crate::results::{Metric, Op, Profile, Results, Size};

const TERMS: [(&str, &str); 11] = [
    (
        "Lookup, latency",
        "The time to find one key's node when keys are independent, and when each waits for the previous answer.",
    ),
    (
        "Replicas",
        "The time to find several different nodes for one key. Replicas are stable if a join or leave changes at most one of them.",
    ),
    (
        "Join, leave, build",
        "The time to add one node, to remove one, and to start from a list of nodes. A join or leave includes its share of any rebuild that it puts off.",
    ),
    (
        "Fullest node",
        "How far it is over its fair share, which is the part of the keys that its weight asks for. The small figure is for the worst of several sets of node names.",
    ),
    (
        "Deviation",
        "How far a typical node is from its fair share. Where keys had to be sampled, it is even if the design says so and the sample agrees, or else unknown.",
    ),
    (
        "Keys moved",
        "The keys that a join or leave moves, over the least that it could. At 1.00× no key moves needlessly.",
    ),
    ("Instructions", "The processor instructions in one lookup."),
    (
        "Small times, ties",
        "A rerun should fall in the small range, which is in the same unit. Noisy means that something else was using the machine. Two times tie if the measurement cannot tell them apart.",
    ),
    (
        "Tuned",
        "Given the least options that keep the fullest node within your limit, now and when the cluster has grown. The options follow the colon in a name, and a name without them has the defaults.",
    ),
    (
        "vnodes, slots, table_size, replicas",
        "Options: the points that each node has on a ring, the entries in a table, the same for Maglev, and the nodes that a table stores in each entry.",
    ),
    (
        "Ring, table",
        "A ring searches sorted points for a key's hash. A table reads the entry that the hash names.",
    ),
];

pub(super) fn section(results: &Results, view: &View<'_>) -> Section {
    let replicas = results.question.replicas;
    let mut text =
        format!("Lower is better in every column. Replicas are timed {replicas} at a time.");
    if !results.crates_hold_names && results.implementations().any(Profile::is_crate) {
        text += " In this run our memory and changes include the nodes' names, and other crates' do not.";
    }
    let tables = super::by_size(results, |size| table(results, size, view));
    let terms = TERMS.map(|(term, meaning)| (term.to_owned(), meaning.to_owned())).into();
    Section { terms, has_minor_rows: true, ..Section::new("Comparison", text).with([], tables) }
}

/// The rows of every limit. Those of the view come first and have verdicts, and the script gives the others theirs.
fn table(results: &Results, size: &Size, view: &View<'_>) -> Table {
    let is_measured = |by: &Metric| results.implementations().any(|of| by.of(size, of).is_some());
    let metrics = Metric::COMPARED.into_iter().chain([Metric::Instructions(Op::Lookup)]);
    let metrics: Vec<Metric> = metrics.filter(is_measured).collect();
    let columns = std::iter::once("Fits?".to_owned()).chain(metrics.iter().map(|by| by.label()));
    let mut table = cells::table(format!("Every implementation at {}", nodes(size.nodes)), columns);

    let viewed = view.rows.iter().filter(|_| size.nodes == view.question.nodes);
    let mut rows: Vec<_> = viewed.map(|row| (row.profile, &*row.verdict, row.is_minor)).collect();
    for limit in size.limits().into_iter().map(Some).chain([None]) {
        for profile in recommend::rows(results, size, limit) {
            if rows.iter().all(|row| row.0.name != profile.name) {
                rows.push((profile, "", false));
            }
        }
    }
    for (profile, verdict, is_minor) in rows {
        let figures = metrics.iter().map(|&by| cells::entry(by, size, profile));
        let entries = std::iter::once(Entry::text(verdict)).chain(figures);
        table.push_scheme(cells::pen(profile), entries).is_minor = is_minor;
    }
    table
}
