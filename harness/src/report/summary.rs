//! What a terminal shows of a run: the same view as its page opens with.

use super::picker::{View, lines};
use super::{Entry, Table, cells, nodes};
use crate::results::{Metric, Op, Profile, Question, Results, Size};
use crate::text;

/// The time of a lookup at each size, for the lines that the page's chart starts with.
pub fn lookups(results: &Results) -> Table {
    let view = View::new(results, &results.question);
    let columns = results.askable_sizes().map(|size| nodes(size.nodes));
    let mut table = cells::table("The time of one lookup, hashing included", columns);
    for line in lines::drawn(&lines::all(results, results.question.max_peak), &view) {
        let entry = |(size, row): (&Size, &Option<&Profile>)| match row {
            Some(row) => cells::entry(Metric::time(Op::Lookup), size, row),
            None => Entry::unranked("–"),
        };
        let times = results.askable_sizes().zip(&line.rows).map(entry);
        table.push(std::iter::once(Entry::text(&line.label)).chain(times));
    }
    table
}

/// The implementations that fit the run's question, best first, and then those that do not.
pub fn comparison(results: &Results) -> [Table; 2] {
    let view = View::new(results, &results.question);
    let times = [Op::Lookup, Op::Latency, Op::Add].map(Metric::time);
    let metrics =
        [&times[..], &[Metric::Bytes, Metric::Fullest, Metric::Deviation, Metric::Moved]].concat();
    let (fits, others) = view.fits_and_others();
    let at = nodes(results.question.nodes);
    [(format!("Those that fit at {at}, best first"), fits), ("The others".to_owned(), others)].map(
        |(caption, rows)| {
            let mut table = cells::table(caption, metrics.iter().map(|metric| metric.label()));
            if let Some(size) = results.at(results.question.nodes) {
                let entries =
                    |of: &Profile| metrics.iter().map(|&by| cells::entry(by, size, of)).collect();
                cells::fill(&mut table, rows.iter().map(|row| row.profile), entries);
            }
            table
        },
    )
}

/// What was asked, in a sentence.
pub fn question(question: &Question) -> String {
    let at = nodes(question.nodes);
    if let Some(system) = &question.system {
        return format!("The question: {at}, placed exactly like {system}.");
    }
    let needs: Vec<&str> = question.needs.iter().map(|need| need.noun()).collect();
    let needs = if needs.is_empty() { "no particular need".to_owned() } else { text::list(&needs) };
    let peak =
        question.max_peak.map(|peak| format!("; no node with over {peak} times its fair share"));
    format!(
        "The question: {at}; {needs}{}; {} matters most.",
        peak.unwrap_or_default(),
        question.priority
    )
}

/// The recommendation in a line, and the lines that explain it.
pub fn recommendation(results: &Results) -> (String, Vec<String>) {
    let View { answer, winner, .. } = View::new(results, &results.question);
    let mut lines = [vec![question(&results.question)], answer.reasons, answer.caveats].concat();
    lines.extend((!answer.losses.is_empty()).then(|| "Where it loses:".to_owned()));
    lines.extend(answer.losses.iter().map(|loss| format!("  {loss}")));
    let spec = winner.map_or("none", |profile| &profile.spec);
    let printable = |line: &String| text::printable(line).into_owned();
    (printable(&format!("Recommendation: {spec}")), lines.iter().map(printable).collect())
}
