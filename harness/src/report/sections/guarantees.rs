//! The laws that each scheme declares, and those that it kept.

use crate::laws::Law;
use crate::report::{Entry, Mark, Section, Table, metric};
use crate::results::{LawRecord, Results};
use crate::text;

pub(super) fn section(results: &Results) -> Section {
    let laws = Law::all().filter(|&law| results.schemes.iter().any(|at| at.law(law).is_some()));
    let columns =
        std::iter::once("Scheme".to_owned()).chain(laws.clone().map(|law| law.to_string()));
    let mut table = Table::new("Laws: observed, and declared", columns);
    let entry = |record: Option<&LawRecord>| match record
        .map(|record| (record.declared, record.held))
    {
        Some((true, Some(true))) => Entry::text("✓ held").with_note("declared").marked(Mark::Good),
        Some((true, Some(false))) => {
            Entry::text("✗ broken").with_note("declared").marked(Mark::Bad)
        }
        Some((false, Some(true))) => Entry::text("held").with_note("no promise"),
        Some((false, Some(false))) => Entry::text("✗ fails").with_note("no promise"),
        Some((_, None)) | None => Entry::text("–").with_note("not tried"),
    };
    for profile in metric::standing(results).filter(|profile| !profile.laws.is_empty()) {
        table.push_scheme(
            metric::pen(results, profile),
            laws.clone().map(|law| entry(profile.law(law))),
        );
    }
    let broken = metric::standing(results)
        .flat_map(|profile| profile.broken_laws().map(|law| format!("{} ({law})", profile.name)));
    let broken: Vec<String> = broken.collect();
    let text = format!(
        "Each scheme played {} seeded histories of joins, leaves and changes of weight, with every law tried \
        whether declared or not. Held is no proof. Maglev declares movement up to a stated excess. For \
        another crate, declared is what its algorithm's paper gives.",
        results.histories
    );
    let gist = match &broken[..] {
        [] => "No declared law was broken.".to_owned(),
        _ => format!("Declared but broken: {}.", text::list(&broken)),
    };
    Section { tables: vec![table], ..Section::new("Guarantees", text) }.folded(gist)
}
