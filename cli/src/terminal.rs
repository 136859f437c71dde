//! Text for a person. Colour goes only to a terminal, and only unless `NO_COLOR` is set.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use anstyle::{AnsiColor, Style};
use ringlab_harness::report::Table;
use ringlab_harness::text::{self, printable};

pub const BOLD: Style = Style::new().bold();

/// Standard output, with styles dropped where they do not belong.
pub fn stdout() -> impl Write {
    BufWriter::new(anstream::stdout().lock())
}

/// Writes a message to standard error. If that fails there is nobody left to tell.
pub fn complain(kind: &str, message: &str) {
    let colour = if kind == "note" { AnsiColor::Yellow } else { AnsiColor::Red };
    let style = BOLD.fg_color(Some(colour.into()));
    crate::progress::above(|| {
        _ = writeln!(anstream::stderr(), "{style}{kind}:{style:#} {}", with_quoted_lines(message));
    });
}

/// Makes a message printable. Only the quoted lines of a program's standard error, each after a bar, keep
/// their line breaks.
pub fn with_quoted_lines(message: &str) -> String {
    message.split("\n  | ").map(printable).collect::<Vec<_>>().join("\n  | ")
}

/// The notes that have been printed, each with the number of those before it.
static NOTES: Mutex<BTreeMap<String, usize>> = Mutex::new(BTreeMap::new());

/// Tells the user something once, however many files or keys give cause.
pub fn note(message: &str) {
    let mut said = NOTES.lock().unwrap_or_else(PoisonError::into_inner);
    let count = said.len();
    if *said.entry(message.to_owned()).or_insert(count) == count {
        complain("note", message);
    }
}

/// The notes so far, in order, for a page to repeat.
pub fn notes() -> Vec<String> {
    let said = NOTES.lock().unwrap_or_else(PoisonError::into_inner);
    let in_order = BTreeMap::from_iter(said.iter().map(|(note, place)| (place, printable(note))));
    in_order.into_values().map(Into::into).collect()
}

/// Does some work, and prints the notes that it leaves, also if it fails.
pub fn with_notes<T>(work: impl FnOnce(&mut Vec<String>) -> T) -> T {
    let mut notes = Vec::new();
    let outcome = work(&mut notes);
    notes.iter().for_each(|text| note(text));
    outcome
}

/// Whether a figure was computed or counted.
pub fn basis(samples: Option<usize>) -> String {
    samples
        .map_or("exact".to_owned(), |samples| format!("from {} sampled keys", text::count(samples)))
}

/// Tables under their captions, then sentences, then the path of a page.
pub fn report(
    out: &mut impl Write,
    tables: &[Table],
    lines: &[String],
    page: Option<&Path>,
) -> anyhow::Result<()> {
    for each in tables {
        writeln!(out, "\n{}:", each.caption)?;
        table(out, each)?;
    }
    writeln!(out)?;
    let page = page.map(|path| format!("Page: {}", path.display()));
    lines.iter().chain(&page).try_for_each(|line| writeln!(out, "{}", printable(line)))?;
    Ok(out.flush()?)
}

pub fn table(out: &mut impl Write, table: &Table) -> io::Result<()> {
    let text = table.to_string();
    let (headings, rows) = text.split_once('\n').unwrap_or_default();
    write!(out, "{BOLD}{headings}{BOLD:#}\n{rows}")
}
