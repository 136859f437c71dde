//! Tables, apart from how they are drawn: in a page, in Markdown or in a terminal.

use std::fmt;

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::chart::Pen;
use crate::laws::{Counterexample, Law};
use crate::results::Interval;
use crate::text;

/// Rows under headings. The first column names the row.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Table {
    /// What it holds, with units.
    pub caption: String,
    /// The headings.
    pub columns: Vec<String>,
    /// The rows.
    pub rows: Vec<Row>,
    /// A line that defines each heading, if they need one.
    pub(super) notes: Vec<&'static str>,
    /// Whether a reader has to open it.
    pub(super) folded: bool,
    /// The cluster size that the reader must have chosen for it to be shown.
    pub(super) only_at: Option<usize>,
}

/// One row.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Row {
    /// An entry for each column.
    pub entries: Vec<Entry>,
    /// The scheme that it is about, if any.
    pub(super) pen: Option<Pen>,
    /// Whether it is the recommended implementation's.
    pub(super) is_chosen: bool,
    /// Whether a reader has to ask for all rows to see it.
    pub(super) is_minor: bool,
    /// Whether it belongs to another question than the one that the page opens with.
    pub(super) is_hidden: bool,
}

/// One cell.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Entry {
    /// What it says.
    pub text: String,
    /// A smaller second line, such as an interval.
    pub note: String,
    /// The number that it sorts by, if it is one.
    pub value: Option<f64>,
    /// The length of a bar, from 0 to 1.
    pub bar: Option<f64>,
    /// Whether it is good or bad news. The text always says so too.
    pub mark: Option<Mark>,
    /// Whether it stands where a number would.
    pub(super) is_figure: bool,
    /// The address that a row's first entry links to.
    pub(super) link: Option<String>,
    /// A counterexample that it opens.
    pub(super) example: Option<Box<Example>>,
}

/// A counterexample, in sentences.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Example {
    pub(super) title: String,
    pub(super) law: String,
    pub(super) subject: String,
    pub(super) steps: Vec<String>,
    pub(super) outcome: String,
    /// What a user of the library should know first, each fact under a heading.
    pub(super) facts: Vec<(&'static str, String)>,
    /// The address where the library promises what it breaks here.
    pub(super) promised_at: Option<String>,
    /// A program that shows the same fault without ringlab.
    pub(super) program: Option<String>,
}

impl Example {
    pub(super) fn new(name: &str, law: Law, found: &Counterexample) -> Self {
        // A program's last words follow its crash on lines of their own, and hold the paths of this machine.
        let seen = found.detail.split(". Its last words:").next().unwrap_or_default();
        let outcome = std::iter::once(format!("Then {seen}.")).chain(found.remarks());
        Self {
            title: format!("{name} and {law}"),
            law: format!("The law: {}", law.statement()),
            subject: format!("These steps violate it in {}:", found.scheme),
            steps: found.steps.iter().map(|step| text::printable(step).into_owned()).collect(),
            outcome: text::printable(&outcome.collect::<Vec<String>>().join(" ")).into_owned(),
            facts: Vec::new(),
            promised_at: None,
            program: None,
        }
    }
}

/// A value with the four digits that sorting and drawing need.
pub(super) fn rounded(value: f64) -> f64 {
    text::round(value, 4)
}

/// Good or bad news.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Mark {
    /// Good.
    Good,
    /// Bad.
    Bad,
}

impl Table {
    /// A table without rows.
    pub fn new(
        caption: impl Into<String>,
        columns: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        Self {
            caption: caption.into(),
            columns: columns.into_iter().map(Into::into).collect(),
            ..Self::default()
        }
    }

    /// Adds a row.
    pub fn push(&mut self, entries: impl IntoIterator<Item = Entry>) {
        self.rows.push(Row { entries: entries.into_iter().collect(), ..Row::default() });
    }

    pub(super) fn push_scheme(
        &mut self,
        pen: Pen,
        entries: impl IntoIterator<Item = Entry>,
    ) -> &mut Row {
        let entries = std::iter::once(Entry::text(&pen.name)).chain(entries).collect();
        let place = self.rows.len();
        self.rows.push(Row { entries, pen: Some(pen), ..Row::default() });
        &mut self.rows[place]
    }

    /// Draws these columns' values as bars from zero, all on one scale.
    pub fn add_bars(&mut self, columns: &[usize]) {
        let cells = self
            .rows
            .iter()
            .flat_map(|row| columns.iter().map(|&column| row.entries.get(column)?.value));
        let longest = cells.flatten().fold(f64::MIN_POSITIVE, f64::max);
        for (at, entry) in self.rows.iter_mut().flat_map(|row| row.entries.iter_mut().enumerate()) {
            if columns.contains(&at) {
                entry.bar = entry.value.map(|value| value / longest);
            }
        }
    }

    /// Moves the columns that have these headings to the front, where a phone shows them.
    pub fn lead_with(&mut self, headings: &[&str]) {
        for heading in headings.iter().rev() {
            let Some(column) = self.columns.iter().position(|other| other == heading) else {
                continue;
            };
            self.columns[1..=column].rotate_right(1);
            self.rows.iter_mut().for_each(|row| row.entries[1..=column].rotate_right(1));
        }
    }

    /// Orders the rows by a column, least first and those without a value last.
    pub(super) fn sort_by(&mut self, column: usize) {
        let value = |row: &Row| {
            row.entries.get(column).and_then(|entry| entry.value).unwrap_or(f64::INFINITY)
        };
        self.rows.sort_by(|a, b| value(a).total_cmp(&value(b)));
    }

    pub(super) fn folded(self) -> Self {
        Self { folded: true, ..self }
    }
}

impl fmt::Display for Table {
    /// Aligned text, with bars and without notes.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const BAR: usize = 24;
        let column =
            |column: usize| self.rows.iter().filter_map(move |row| row.entries.get(column));
        let shapes = self.columns.iter().enumerate().map(|(number, heading)| {
            let width =
                column(number).map(|entry| entry.text.width()).fold(heading.width(), usize::max);
            let has_bars = column(number).any(|entry| entry.bar.is_some());
            (width, column(number).any(|entry| entry.is_figure), has_bars)
        });
        let shapes: Vec<(usize, bool, bool)> = shapes.collect();
        let headings: Vec<Entry> = self.columns.iter().map(Entry::text).collect();
        for entries in std::iter::once(&headings).chain(self.rows.iter().map(|row| &row.entries)) {
            let mut line = String::new();
            for (entry, &(width, numeric, bars)) in entries.iter().zip(&shapes) {
                let padding = " ".repeat(width - entry.text.width());
                line.extend(if numeric {
                    [&padding, &entry.text, "  "]
                } else {
                    [&entry.text, &padding, "  "]
                });
                if bars {
                    let eighths = (entry.bar.unwrap_or(0.0) * 8.0 * BAR as f64).round() as usize;
                    let bar = "█".repeat(eighths / 8)
                        + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
                    line += &format!("{bar:BAR$}  ");
                }
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

impl Entry {
    /// Words. Control characters in them are spelt out.
    pub fn text(words: impl AsRef<str>) -> Self {
        Self { text: text::printable(words.as_ref()).into_owned(), ..Self::default() }
    }

    /// A number, or a dash for none.
    pub fn number(value: impl Into<Option<f64>>, format: impl Fn(f64) -> String) -> Self {
        let value = value.into();
        Self {
            text: value.map_or("–".to_owned(), format),
            value,
            is_figure: true,
            ..Self::default()
        }
    }

    /// A number with the digits that its interval supports, and that interval as the note.
    pub fn interval(value: Option<Interval>, format: fn(f64) -> String) -> Self {
        let Some(value) = value else { return Self::number(None, format) };
        let entry = Self::number(value.middle, |_| value.text(format));
        let shown = text::split_unit(&entry.text).0.replace(',', "").parse::<f64>();
        let (Ok(shown), true) = (shown, value.low < value.high) else { return entry };
        // The ends are in the figure's own unit, which they leave out.
        let unit = 1000_f64.powf((value.middle / shown).log(1000.0).round());
        let [low, high] =
            [value.low, value.high].map(|end| text::to_digits(end / unit, 2, text::figure));
        entry.with_note(format!("{low}–{high}"))
    }

    /// Adds a second line.
    pub fn with_note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    /// Words in a column of numbers, which sort last.
    pub(super) fn unranked(words: &str) -> Self {
        Self { is_figure: true, ..Self::text(words) }
    }

    /// Marks it as good or bad news.
    pub fn marked(self, mark: Mark) -> Self {
        Self { mark: Some(mark), ..self }
    }
}
