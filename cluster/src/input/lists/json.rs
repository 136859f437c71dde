//! Nodes as JSON: an array of names or of objects, alone, under a key such as `nodes`, or one to a line.

use std::collections::BTreeMap;

use anyhow::{Context, bail, ensure};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::input::Cluster;
use ringlab::nodes_file::columns::{Columns, Field, field_of};

/// A list may also start with `[::1]:80`.
pub(super) fn recognise(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with('{')
        || text.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['{', '"', ']']))
}

pub(super) fn read(text: &str) -> anyhow::Result<Cluster> {
    let documents = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    let mut entries =
        documents.collect::<Result<Vec<_>, _>>().context("it starts like JSON but is not")?;
    let mut cluster = Cluster::default();
    if let [only] = entries[..] {
        let keys: BTreeMap<String, &RawValue> =
            serde_json::from_str(only.get()).unwrap_or_default();
        let is_list = |key: &str, value: &RawValue| {
            value.get().starts_with('[')
                && (key == "members" || field_of(key).is_some_and(|found| found.0 == Field::Name))
        };
        let list = keys.iter().find(|(key, value)| is_list(key, value));
        // A server's report may have a name too.
        let nested = keys
            .iter()
            .find(|(key, value)| field_of(key).is_none() && value.get().starts_with(['{', '[']));
        let nested = nested.filter(|_| list.is_none()).map(|(key, _)| key);
        ensure!(
            nested.is_none(),
            "it is one object, with {:?} in it, and no list of nodes; give an array, or one under \"nodes\"",
            nested.map_or("", String::as_str)
        );
        let others = keys.keys().filter(|key| list.is_some_and(|list| list.0 != *key));
        cluster.notes.extend(others.map(|key| format!("key {key:?} is ignored")));
        entries = serde_json::from_str(list.map_or(only, |list| list.1).get()).unwrap_or(entries);
    }

    let (mut line, mut counted) = (1, 0);
    let mut layouts: BTreeMap<(Vec<String>, bool), Columns> = BTreeMap::new();
    let mut notes = std::collections::BTreeSet::new();
    for entry in entries {
        // A raw value is a slice of the text, so its address gives its line.
        let start = entry.get().as_ptr().addr() - text.as_ptr().addr();
        line += text[std::mem::replace(&mut counted, start)..start].matches('\n').count();
        let mut add = || {
            let (keys, cells): (Vec<String>, Vec<String>) = match serde_json::from_str(entry.get())?
            {
                Value::String(name) => (vec!["name".to_owned()], vec![name]),
                Value::Object(fields) => {
                    fields.into_iter().map(|(key, value)| (key, cell(value))).unzip()
                }
                other => bail!(
                    "{other} is not a node; write a name in quotes, or an object with a \"name\""
                ),
            };
            let is_id = |key: &str| field_of(key).is_some_and(|found| found.0 == Field::Id);
            let numeric = keys
                .iter()
                .zip(&cells)
                .all(|(key, id)| !is_id(key) || id.is_empty() || id.parse::<u32>().is_ok());
            let layout = (keys, numeric);
            if !layouts.contains_key(&layout) {
                let (columns, ignored) =
                    Columns::new(&layout.0.iter().map(String::as_str).collect::<Vec<_>>(), |_| {
                        numeric
                    })?;
                notes.extend(ignored);
                layouts.insert(layout.clone(), columns);
            }
            cluster.push(layouts[&layout].node(cells.iter().map(String::as_str))?, line)
        };
        add().with_context(|| format!("line {line}"))?;
    }
    cluster.notes.extend(notes);
    Ok(cluster)
}

/// A value as a CSV file would hold it.
fn cell(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text,
        Value::Array(items) => items.into_iter().map(cell).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}
