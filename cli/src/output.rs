//! CSV and JSON on standard output. Names and keys stay text, whoever reads them.

use std::borrow::Cow;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use ringlab_harness::text::{is_hidden, printable};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}

/// A CSV cell.
pub enum Cell<'a> {
    /// A name or a key.
    Text(&'a [u8]),
    /// A figure of ours, written as it is.
    Figure(String),
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text.as_bytes())
    }
}

impl Cell<'_> {
    /// Empty for `None`.
    pub fn figure(value: Option<impl ToString>) -> Self {
        Self::Figure(value.map(|value| value.to_string()).unwrap_or_default())
    }
}

pub struct Csv {
    writer: csv::Writer<StdoutLock<'static>>,
    to_terminal: bool,
}

impl Csv {
    pub fn new(headings: &[&str]) -> io::Result<Self> {
        let writer = csv::Writer::from_writer(io::stdout().lock());
        let mut this = Self { writer, to_terminal: io::stdout().is_terminal() };
        this.row(headings.iter().map(|&heading| heading.into()))?;
        Ok(this)
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> io::Result<()> {
        let cells = cells.into_iter().map(|cell| match cell {
            Cell::Text(text) if self.to_terminal => {
                inert(printable(&String::from_utf8_lossy(text)).as_bytes()).into_owned().into()
            }
            Cell::Text(text) => inert(text),
            Cell::Figure(figure) => figure.into_bytes().into(),
        });
        self.writer.write_record(cells).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Puts an apostrophe before text that a spreadsheet would take for a formula, and before text that
/// starts with one, so that a program can always take it off again.
fn inert(text: &[u8]) -> Cow<'_, [u8]> {
    let risky = |byte: Option<&u8>| byte.is_some_and(|byte| b"=+-@\t\r'".contains(byte));
    match risky(text.first()) || risky(text.trim_ascii_start().first()) {
        true => [b"'", text].concat().into(),
        false => text.into(),
    }
}

/// Standard output for JSON, with the characters that a terminal obeys escaped. JSON's own rules let some by.
/// Each write must be whole characters, as serde_json's are.
struct JsonOutput(BufWriter<StdoutLock<'static>>);

impl Write for JsonOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_raw = |c: char| c > '~' && is_hidden(c);
        for part in str::from_utf8(bytes).map_err(io::Error::other)?.split_inclusive(is_raw) {
            match part.strip_suffix(is_raw).zip(part.chars().next_back()) {
                Some((plain, last)) => write!(self.0, "{plain}\\u{:04x}", u32::from(last))?,
                None => self.0.write_all(part.as_bytes())?,
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub fn json_text(text: &str) -> io::Result<()> {
    let mut out = JsonOutput(BufWriter::new(io::stdout().lock()));
    out.write_all(text.as_bytes()).and_then(|()| out.flush())
}

/// Writes a value as it is serialised, so that a long list need not be held.
pub fn json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    let mut out = JsonOutput(BufWriter::new(io::stdout().lock()));
    serde_json::to_writer_pretty(&mut out, value).map_err(io::Error::from)?;
    Ok(writeln!(out).and_then(|()| out.flush())?)
}

/// A key in JSON: a string, or its bytes if they are not UTF-8.
pub fn json_key(key: &[u8]) -> serde_json::Value {
    str::from_utf8(key).map_or_else(|_| key.into(), Into::into)
}
