//! The columns of a list of nodes, whatever its syntax: their names, and their values.

use std::ops::RangeInclusive;

use crate::Node;
use crate::limits::MAX_WEIGHT;
use anyhow::{Context, bail, ensure};

use crate::support::text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Field {
    Name,
    Weight,
    Zone,
    Region,
    Down,
    Id,
    Tokens,
    Slots,
    /// The name, if no column gives one; otherwise where to reach a node whose name is an alias.
    Address,
}

/// Each field's own heading, and then its synonyms, without case, spaces or punctuation.
const HEADINGS: [(Field, &[&str]); 9] = [
    (
        Field::Name,
        &[
            "name",
            "host",
            "hostname",
            "server",
            "servername",
            "node",
            "nodename",
            "backend",
            "shard",
            "names",
            "hosts",
            "servers",
            "nodes",
        ],
    ),
    (Field::Weight, &["weight", "weights", "capacity"]),
    (Field::Zone, &["zone", "rack", "az", "availabilityzone"]),
    (Field::Region, &["region", "dc", "datacenter", "datacentre"]),
    (Field::Down, &["down", "disabled", "isdown"]),
    (Field::Id, &["id"]),
    (Field::Tokens, &["tokens", "token"]),
    (Field::Slots, &["slots"]),
    (Field::Address, &["address", "addr", "ip", "ipaddress", "endpoint"]),
];

/// Spaces of every kind, and the invisible characters that copying from a page brings along.
pub fn trim(cell: &str) -> &str {
    cell.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\u{200e}' | '\u{200f}')
    })
}

/// Without the double quotes round it, if it has both.
pub fn unquoted(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell)
}

/// A heading's field, and whether it is that field's own heading and not a synonym.
pub fn field_of(heading: &str) -> Option<(Field, bool)> {
    let letters = heading.chars().filter(|c| c.is_alphanumeric()).take(32);
    let plain: String = letters.flat_map(char::to_lowercase).collect();
    HEADINGS.iter().find_map(|(field, words)| {
        Some((*field, words.iter().position(|word| *word == plain)? == 0))
    })
}

/// The field that each column gives.
pub struct Columns {
    fields: Vec<Option<Field>>,
    /// Whether the file's syntax says that a comma in a number is a decimal comma.
    pub decimal_comma: bool,
}

impl Columns {
    /// Also returns a note for each column that is ignored. `ids` says whether the `id` column at an
    /// index holds numbers; if not, it is somebody else's id and not HAProxy's.
    pub fn new(
        headings: &[&str],
        ids: impl Fn(usize) -> bool,
    ) -> anyhow::Result<(Self, Vec<String>)> {
        let found: Vec<Option<(Field, bool)>> =
            headings.iter().map(|heading| field_of(heading)).collect();
        let mut fields = vec![None; headings.len()];
        for (field, words) in HEADINGS {
            let of_kind = |own: bool| {
                (0..found.len())
                    .filter(|&column| found[column] == Some((field, own)))
                    .collect::<Vec<_>>()
            };
            let own = of_kind(true);
            match (if own.is_empty() { of_kind(false) } else { own }).as_slice() {
                [] => {}
                &[at] if field == Field::Address && !fields.contains(&Some(Field::Name)) => {
                    fields[at] = Some(Field::Name)
                }
                &[at] if field == Field::Id && !ids(at) => {}
                &[at] => fields[at] = Some(field),
                [..] if field == Field::Address && fields.contains(&Some(Field::Name)) => {}
                &[first, second, ..] => bail!(
                    "columns {:?} and {:?} could both be the {2}; call one \"{2}\", and rename or drop the other",
                    headings[first],
                    headings[second],
                    words[0]
                ),
            }
        }
        ensure!(
            fields.contains(&Some(Field::Name)),
            "nothing is called \"name\"; every node needs one"
        );
        let unused = HEADINGS
            .iter()
            .filter(|(field, _)| !fields.contains(&Some(*field)))
            .map(|(_, words)| words[0]);
        let ignored = headings
            .iter()
            .zip(&fields)
            .filter(|(heading, field)| field.is_none() && !heading.is_empty());
        let notes = ignored.map(|(heading, _)| match text::nearest(heading, unused.clone()) {
            Some(meant) if field_of(heading).is_none() => {
                format!("column {heading:?} is ignored; did you mean {meant:?}?")
            }
            _ => format!("column {heading:?} is ignored"),
        });
        let notes = notes.collect();
        Ok((Self { fields, decimal_comma: false }, notes))
    }

    /// An empty or missing cell means "not set".
    pub fn node<'a>(&self, cells: impl Iterator<Item = &'a str> + Clone) -> anyhow::Result<Node> {
        let filled = self.fields.iter().zip(cells.map(trim)).filter(|(_, cell)| !cell.is_empty());
        let mut filled = filled.filter_map(|(field, cell)| Some(((*field)?, cell)));
        let name = filled.clone().find(|(field, _)| *field == Field::Name);
        let name = name.context("the name is empty; give this node one, or drop it")?.1;
        filled.try_fold(Node::new(name), |node, (field, cell)| {
            ensure!(!cell.contains('\n'), "a value runs over several lines; close its quote");
            Ok(match field {
                Field::Name => node,
                Field::Address => node.with_address(cell),
                Field::Weight => node.with_weight(weight(cell, self.decimal_comma)?),
                Field::Zone => node.with_zone(cell),
                Field::Region => node.with_region(cell),
                Field::Down => node.with_down(truth(cell)?),
                Field::Id => node.with_id(whole(cell, "id")?),
                Field::Tokens => node.with_tokens(each(cell, |token| whole(token, "token"))?),
                Field::Slots => node.with_slots(each(cell, slot_range)?),
            })
        })
    }
}

/// A node on one line: `NAME[,weight=2][,zone=a]`, with any column of a nodes file.
pub fn parse_node(text: &str) -> anyhow::Result<Node> {
    let mut parts = text.split(',');
    let mut pairs = vec![("name", parts.next().unwrap_or_default())];
    for part in parts {
        pairs
            .push(part.split_once('=').with_context(|| format!("write {part:?} as column=value"))?);
    }
    let (headings, cells): (Vec<&str>, Vec<&str>) = pairs.into_iter().unzip();
    let (columns, ignored) = Columns::new(&headings, |_| true)?;
    if let Some(note) = ignored.first() {
        bail!("{}", note.replace("is ignored", "is unknown"));
    }
    columns.node(cells.into_iter())
}

fn each<T>(cell: &str, read: impl Fn(&str) -> anyhow::Result<T>) -> anyhow::Result<Vec<T>> {
    cell.split([' ', ',']).filter(|word| !word.is_empty()).map(read).collect()
}

pub fn whole<T: std::str::FromStr>(word: &str, what: &str) -> anyhow::Result<T> {
    text::whole(word, what).map_err(anyhow::Error::msg)
}

pub fn slot_range(word: &str) -> anyhow::Result<RangeInclusive<u16>> {
    text::slot_range(word).map_err(anyhow::Error::msg)
}

fn truth(cell: &str) -> anyhow::Result<bool> {
    match cell.to_lowercase().as_str() {
        "true" | "yes" | "y" | "t" | "1" | "down" => Ok(true),
        "false" | "no" | "n" | "f" | "0" | "up" => Ok(false),
        _ => bail!("down is {cell:?}; write true or false"),
    }
}

pub fn weight(cell: &str, decimal_comma: bool) -> anyhow::Result<f64> {
    // The separator that this kind of file does not use for decimals may be grouping thousands.
    let (foreign, own) = if decimal_comma { ('.', ',') } else { (',', '.') };
    if let Some((before, after)) = cell.split_once(foreign) {
        let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        let grouped =
            after.len() == 3 && (1..=3).contains(&before.len()) && !before.starts_with('0');
        ensure!(
            !(grouped && digits(before) && digits(after)),
            "weight {cell:?} is ambiguous; write {before}{after} or {before}{own}{after}"
        );
    }
    let weight = cell.replacen(',', ".", 1).parse().ok();
    let weight = weight.filter(|weight| (0.0..=MAX_WEIGHT).contains(weight));
    weight.with_context(|| {
        format!(
            "weight {cell:?} is not a number from 0 to {MAX_WEIGHT}; write one such as 2 or 0.5"
        )
    })
}
