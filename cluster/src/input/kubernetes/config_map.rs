//! The files inside ConfigMaps. Those of one system are read together, as that system would.

use anyhow::{Context, bail, ensure};
use ringlab::internal::text;

use crate::input::systems::{self, System};
use crate::input::tree::{Style, Tree, Value};
use crate::input::{Cluster, Hints};

struct File<'a> {
    name: &'a str,
    text: &'a str,
    /// The line of its name, if its own lines follow that one for one.
    line: Option<usize>,
    system: Option<&'static System>,
}

pub(super) fn read(maps: &[&Tree], manifest: &str, hints: Hints<'_>) -> anyhow::Result<Cluster> {
    let lines: Vec<&str> = manifest.lines().collect();
    let entries = maps.iter().filter_map(|map| map.get("data")).flat_map(Tree::entries);
    let files: Vec<File<'_>> = entries
        .filter_map(|(name, tree)| {
            let is_block = matches!(tree.value, Value::Scalar(_, Style::Literal))
                && lines.get(tree.line.checked_sub(1)?).is_some_and(|line| line.contains('|'));
            let (text, line) = (tree.text()?, is_block.then_some(tree.line));
            Some(File { name, text, line, system: systems::recognise(text) })
        })
        .collect();
    let mut found: Vec<&System> = files.iter().filter_map(|file| file.system).collect();
    found.sort_by_key(|system| system.name);
    found.dedup_by_key(|system| system.name);
    if found.is_empty() {
        return read_list(&files, hints);
    }

    let (mut clusters, mut errors) = (Vec::new(), Vec::new());
    for system in &found {
        let is_own = |file: &&File<'_>| {
            file.system.map_or(system.has_includes, |own| own.name == system.name)
        };
        let own = Vec::from_iter(files.iter().filter(is_own));
        match read_together(&own, system.heading, |text| (system.read)(text, hints)) {
            Ok(cluster) => clusters.push((system.name, cluster)),
            Err(error) if found.len() == 1 => return Err(error),
            Err(error) => errors.push(format!("for {}, {error:#}", system.name)),
        }
    }
    let names: Vec<&str> = clusters.iter().map(|(name, _)| *name).collect();
    let systems = text::list(&names);
    ensure!(
        names.len() < 2,
        "it has pools of {systems}; choose one with --pool, or give its file alone"
    );
    let (name, mut cluster) = clusters.pop().with_context(|| errors.join("; and "))?;
    cluster
        .notes
        .extend(errors.iter().map(|error| format!("the pool of {name} is taken; {error}")));
    Ok(cluster)
}

/// A list of nodes, which nothing marks as one: the entry that was asked for, or the only one.
fn read_list(files: &[File<'_>], hints: Hints<'_>) -> anyhow::Result<Cluster> {
    let asked = files.iter().find(|file| Some(file.name) == hints.pool);
    let file = match (asked, files) {
        (Some(file), _) | (None, [file]) => file,
        (None, []) => bail!("its ConfigMap has no `data`"),
        _ => {
            let names: Vec<&str> = files.iter().map(|file| file.name).collect();
            bail!(
                "no entry of its ConfigMap is a real system's file; if one lists nodes, choose it with --pool from {}",
                text::some(&names)
            )
        }
    };
    let is_lone_word = !file.text.trim().contains(['\n', ',', ':']);
    let is_clear = asked.is_some() || !is_lone_word;
    ensure!(
        is_clear,
        "{:?} is one word, and may be no node; if it is, say so with --pool",
        file.name
    );
    let hints = Hints { pool: hints.pool.filter(|_| asked.is_none()), ..hints };
    read_together(&[file], |_| String::new(), |text| crate::input::lists::read(text, hints))
}

/// Reads files as one text, in which each keeps the lines that it has in the manifest if it can.
fn read_together(
    files: &[&File<'_>],
    heading: fn(&str) -> String,
    read: impl Fn(&str) -> anyhow::Result<Cluster>,
) -> anyhow::Result<Cluster> {
    let (keeps_lines, mut joined, mut count) =
        (files.iter().all(|file| file.line.is_some()), String::new(), 0);
    for file in files {
        let gap =
            file.line.filter(|_| keeps_lines).map_or(0, |line| line.saturating_sub(count + 1));
        let start = joined.len();
        joined.push_str(&"\n".repeat(gap));
        if keeps_lines || files.len() > 1 {
            joined.extend(
                heading(file.name).chars().filter(|&c| c != '\n' && files.len() > 1).chain(['\n']),
            );
        }
        joined.extend(file.text.lines().flat_map(|line| [line, "\n"]));
        count += joined[start..].matches('\n').count();
    }
    if keeps_lines {
        return read(&joined);
    }
    let names: Vec<&str> = files.iter().map(|file| file.name).collect();
    let place = format!("in {}", text::some(&names));
    let mut cluster = read(&joined).with_context(|| place.clone())?;
    cluster.notes.iter_mut().for_each(|note| *note = format!("{place}: {note}"));
    cluster.lines.values_mut().for_each(|line| *line = 0);
    Ok(cluster)
}
