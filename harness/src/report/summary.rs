//! What a terminal shows of a run: the same view as its page opens with.

use super::picker::View;
pub use super::picker::lines::lookups;
use super::{Table, cells, nodes};
use crate::results::{Metric, Op, Profile, Results};
use crate::text;

/// The implementations that fit the run's question, best first, and then those that do not.
pub fn comparison(results: &Results) -> [Table; 2] {
    let view = View::new(results, &results.question);
    let times = [Op::Lookup, Op::Latency, Op::Add].map(Metric::time);
    let metrics =
        [&times[..], &[Metric::Bytes, Metric::Fullest, Metric::Deviation, Metric::Moved]].concat();
    let (fits, others) = view.fits_and_others();
    let at = nodes(results.question.nodes);
    let parts =
        [(format!("Those that fit at {at}, best first"), fits), ("The others".to_owned(), others)];
    parts.map(|(caption, rows)| {
        let mut table = cells::table(caption, metrics.iter().map(|metric| metric.label()));
        if let Some(size) = results.at(results.question.nodes) {
            let entries =
                |of: &Profile| metrics.iter().map(|&by| cells::entry(by, size, of)).collect();
            cells::fill(&mut table, rows.iter().map(|row| row.profile), entries);
        }
        table
    })
}

/// The recommendation in a line, and the lines that explain it.
pub fn recommendation(results: &Results) -> (String, Vec<String>) {
    let View { answer, winner, .. } = View::new(results, &results.question);
    let mut lines = [vec![results.question.sentence()], answer.reasons, answer.caveats].concat();
    lines.extend((!answer.losses.is_empty()).then(|| "Where it loses:".to_owned()));
    lines.extend(answer.losses.iter().map(|loss| format!("  {loss}")));
    let spec = winner.map_or("none", |profile| &profile.spec);
    let printable = |line: &String| text::printable(line).into_owned();
    (printable(&format!("Recommendation: {spec}")), lines.iter().map(printable).collect())
}
