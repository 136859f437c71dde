//! CSV and TSV under a header, as people and spreadsheets save them.

use anyhow::{Context, ensure};
use csv::StringRecord;

use super::NodeList;
use super::columns::{Columns, Field, field_of, trim, unquoted};

const DELIMITERS: [u8; 5] = *b",;\t| ";

/// How far down a header is looked for, in lines that are not empty.
const TITLE_LINES: usize = 20;

/// Reads a text without comments, if it has a header.
pub fn read(text: &str) -> Option<anyhow::Result<NodeList>> {
    let header = find_header(text)?;
    let (heading, rest) = text[header.byte..].split_once('\n')?;
    // `nodes:` or `[[servers]]` may head anything, so what follows must look like names.
    let is_alone = !heading.trim().contains(DELIMITERS.map(char::from));
    if is_alone && !header.has_title && heading.contains([':', '[', '{', '<', '=']) {
        return Some(super::names::read(&("\n".repeat(header.line) + rest)));
    }
    Some(read_table(text, header))
}

/// Blanks comments, and keeps every line so that line numbers hold. A comment after a value is
/// a `#` with space on both sides, so that `rack #1` stays a value.
pub fn without_comments(text: &str) -> String {
    let mut kept = String::with_capacity(text.len() + 1);
    for line in text.lines() {
        let start = trim(line);
        let trailing = [" # ", "\t# "].iter().filter_map(|mark| line.find(mark)).min();
        let trailing = trailing.filter(|&offset| line[..offset].matches('"').count() % 2 == 0);
        // `#` can also head a column of row numbers.
        let numbered = start.starts_with("#,") || start.starts_with("#;");
        if !start.starts_with('#') || numbered && start.contains(char::is_alphabetic) {
            kept.push_str(&line[..trailing.unwrap_or(line.len())]);
        }
        kept.push('\n');
    }
    kept
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    let reader = builder.from_reader(text.as_bytes());
    // Reading from memory cannot fail, and a flexible reader finds no fault with any text.
    let rows = reader.into_records().flatten().map(move |row| {
        // The reader's position is from before the empty lines that it skipped.
        let (line, byte) = row
            .position()
            .map_or((0, 0), |position| (position.line() as usize, position.byte() as usize));
        let line = line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        let cells = row.iter().map(trim).filter(|cell| delimiter != b' ' || !cell.is_empty());
        // The reader sees no quotes in `a, "b"`, because of the space.
        (line, cells.map(unquoted).collect::<StringRecord>())
    });
    rows.filter(|(_, row)| row.iter().any(|cell| !cell.is_empty()))
}

struct Header {
    line: usize,
    /// Where that line starts.
    byte: usize,
    delimiter: u8,
    has_title: bool,
}

/// The line and delimiter that give the most known headings, a name among them.
fn find_header(text: &str) -> Option<Header> {
    let (mut best, mut most, mut byte) = (None, 0, 0);
    let (mut above, mut only_titles_above) = (0, true);
    for (at, line) in text.split_inclusive('\n').enumerate() {
        let start = byte;
        byte += line.len();
        if line.chars().all(|c| c.is_whitespace() || ",;".contains(c)) || line.starts_with("sep=") {
            continue;
        }
        // A CSV reader takes longer to set up than to read a line, so most lines are spared one.
        let is_name =
            |cell: &str| matches!(field_of(cell), Some((Field::Name | Field::Address, _)));
        let may_head =
            |&delimiter: &u8| line.contains('"') || line.split(char::from(delimiter)).any(is_name);
        for delimiter in DELIMITERS.into_iter().filter(may_head) {
            let Some((_, row)) = rows(line, delimiter).next() else { continue };
            let known: Vec<(Field, bool)> = row.iter().filter_map(field_of).collect();
            let named = row.iter().any(is_name);
            // Among prose or a list of names, a lone "server" is only a word.
            let plausible = match (delimiter, &known[..]) {
                (b' ', _) => known.len() == row.len() && known.len() > 1,
                (_, [(_, own)]) => *own || only_titles_above,
                _ => true,
            };
            let score = (2 * known.len()) + usize::from(row.len() > 1);
            if named && plausible && score > most {
                (best, most) = (
                    Some(Header { line: at + 1, byte: start, delimiter, has_title: above > 0 }),
                    score,
                );
            }
        }
        only_titles_above &= trim(line).contains(' ');
        above += 1;
        if above == TITLE_LINES {
            break;
        }
    }
    best
}

fn read_table(text: &str, header: Header) -> anyhow::Result<NodeList> {
    let body = || {
        rows(&text[header.byte..], header.delimiter)
            .map(|(line, row)| (line + header.line - 1, row))
    };
    let headings = body().next().unwrap_or_default().1;
    let numeric = |column: usize| {
        let mut ids = body()
            .skip(1)
            .filter(|(_, row)| row.get(column).is_some_and(|id| !id.is_empty()))
            .peekable();
        ids.peek().is_none() || ids.any(|(_, row)| row[column].parse::<u32>().is_ok())
    };
    let (mut columns, mut notes) = Columns::new(&headings.iter().collect::<Vec<_>>(), numeric)
        .with_context(|| format!("line {}", header.line))?;
    columns.decimal_comma = header.delimiter == b';';
    if header.has_title {
        notes.push(format!(
            "line {} is the header, and what stands above it is ignored",
            header.line
        ));
    }

    let mut nodes = NodeList { notes, ..NodeList::default() };
    let mut body = body().filter(|(_, row)| *row != headings).peekable();
    while let Some((line, row)) = body.next() {
        let last = body.peek().is_none();
        let mut add = || {
            let stray = row.iter().skip(headings.len()).find(|cell| !cell.is_empty());
            ensure!(
                stray.is_none(),
                "{:?} is past the last column; add a heading for it, or quote a value that holds a {:?}",
                stray.unwrap_or_default(),
                char::from(header.delimiter)
            );
            let other = row.iter().skip(1).all(str::is_empty)
                && headings.len() > 1
                && row[0].contains([',', ';', '\t']);
            let delimiter = char::from(header.delimiter);
            ensure!(!other, "this row is not separated by {delimiter:?} as the header is");
            let node = columns.node(row.iter())?;
            let total = ["total", "totals", "sum", "grand total"]
                .contains(&node.name().to_lowercase().as_str());
            ensure!(
                !(last && total),
                "{:?} looks like a row of totals; drop it, or move it up if it is a node",
                node.name()
            );
            nodes.push(node, line)
        };
        add().with_context(|| format!("line {line}"))?;
    }
    Ok(nodes)
}
