//! The files that `nginx -T` prints one after another, and the `include`s between them.

use anyhow::{Context, bail, ensure};
use glob::{MatchOptions, Pattern};

use super::syntax::{self, Directive};
use crate::input::Cluster;
use crate::input::systems::is_prompt;

const HEADING: &str = "# configuration file ";

/// The most directives that an upstream's includes may come to.
const MOST_DIRECTIVES: usize = 2_000_000;

pub(in crate::input) fn heading(path: &str) -> String {
    format!("{HEADING}{path}:")
}

pub(super) struct File<'a> {
    /// Empty for text that no heading names.
    path: &'a str,
    pub(super) text: &'a str,
    pub(super) line: usize,
}

/// The files of a text, the main one first.
pub(super) fn split(text: &str) -> Vec<File<'_>> {
    let (mut files, mut start, mut end) = (vec![File { path: "", text, line: 1 }], 0, 0);
    for (line, number) in text.split_inclusive('\n').zip(1..) {
        let path = line.trim().strip_prefix(HEADING).and_then(|rest| rest.strip_suffix(':'));
        // What nginx says of the test comes first on a terminal, and last in some pipes.
        if path.is_some() || line.starts_with("nginx: ") {
            files.last_mut().into_iter().for_each(|file| file.text = &text[start..end]);
            start = end + line.len();
            files.push(File {
                path: path.unwrap_or_default(),
                text: &text[start..],
                line: number + 1,
            });
        }
        end += line.len();
    }
    // Above the first heading stands at most a prompt.
    let is_dump = files.iter().any(|file| !file.path.is_empty());
    // And below the last file.
    if let Some(last) = files.last_mut().filter(|_| is_dump) {
        let (above, line) = last.text.trim_end().rsplit_once('\n').unwrap_or_default();
        if !line.contains([';', '}']) && is_prompt(line, "nginx -t") {
            last.text = above;
        }
    }
    files.retain(|file| !is_dump || !file.path.is_empty() || file.text.contains('{'));
    files
}

/// An upstream's directives, with those of its includes in their places.
pub(super) fn expand(
    directives: Vec<Directive>,
    files: &[File<'_>],
    cluster: &mut Cluster,
) -> anyhow::Result<Vec<Directive>> {
    let mut pending: Vec<(Directive, usize)> =
        directives.into_iter().rev().map(|directive| (directive, 0)).collect();
    let (mut expanded, mut work) = (Vec::new(), 0);
    while let Some((directive, depth)) = pending.pop() {
        let line = directive.line;
        let pattern = match &directive.words[..] {
            [first, pattern] if first == "include" => pattern,
            _ => {
                expanded.push(directive);
                continue;
            }
        };
        let found = matches(pattern, files).with_context(|| format!("line {line}"))?;
        if found.is_empty() {
            cluster
                .note(line, format!("no file here fits `include {pattern}`, so it adds nothing"));
        }
        work += files.len();
        for file in found.into_iter().rev() {
            work += file.text.len() / 16;
            ensure!(
                depth < 16 && work < MOST_DIRECTIVES,
                "line {line}: `include` goes on without end"
            );
            let inside = syntax::inside(file.text, file.line)?;
            pending.extend(inside.into_iter().rev().map(|directive| (directive, depth + 1)));
        }
    }
    Ok(expanded)
}

/// The files that an `include` names, in the order in which nginx reads them.
fn matches<'a>(pattern: &str, files: &'a [File<'a>]) -> anyhow::Result<Vec<&'a File<'a>>> {
    let named = || files.iter().filter(|file| !file.path.is_empty());
    let folder = named().next().and_then(|main| main.path.rsplit_once('/'));
    let whole = match folder {
        // A ConfigMap has bare names, and does not say where it is mounted.
        None => pattern.rsplit('/').next().unwrap_or(pattern).to_owned(),
        Some(_) if pattern.starts_with('/') => pattern.to_owned(),
        Some((folder, _)) => format!("{folder}/{pattern}"),
    };
    let options = MatchOptions {
        require_literal_separator: true,
        require_literal_leading_dot: true,
        ..MatchOptions::new()
    };
    let glob = Some(&whole)
        .filter(|path| path.contains(['*', '?', '[']) && path.matches('*').count() <= 4);
    let glob = glob.and_then(|glob| Pattern::new(glob).ok());
    let fits = |file: &&File<'_>| {
        file.path == whole
            || glob.as_ref().is_some_and(|glob| glob.matches_with(file.path, options))
    };
    let mut found: Vec<&File<'_>> = named().filter(fits).collect();
    if found.is_empty() && (glob.is_none() || folder.is_none()) {
        bail!(
            "`include {pattern}` may hold servers, and that file is not here; give the whole output of `nginx -T`"
        );
    }
    found.sort_by_key(|file| file.path);
    Ok(found)
}
