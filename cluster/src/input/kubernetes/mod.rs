//! Kubernetes objects, as YAML or JSON, alone or in a list.

mod config_map;
mod endpoints;

use std::borrow::Cow;

use anyhow::bail;

use super::tree::{self, Tree};
use super::{Cluster, Hints, code_lines};

/// Reads the text, if it holds Kubernetes objects.
pub(super) fn read(text: &str, hints: Hints<'_>) -> Option<anyhow::Result<Cluster>> {
    let is_top = |key: &str| {
        let with_key = code_lines(text).zip(text.lines()).filter(|(_, line)| line.starts_with(key));
        with_key.map(|(code, _)| code.len() - key.len()).max()
    };
    // kubectl prints a list's `kind` last, where a paste easily loses it.
    let has_kinds =
        || code_lines(text).any(|line| line.trim_start_matches("- ").starts_with("kind: "));
    let is_yaml =
        is_top("kind:").is_some_and(|rest| rest > 0) || is_top("items:").is_some() && has_kinds();
    let text =
        &*if is_yaml || text.contains("\"kind\"") { without_prompts(text) } else { text.into() };
    let is_json = text.trim_start().starts_with('{')
        && text.contains("\"kind\"")
        && text.contains("\"metadata\"");
    if !is_yaml && !is_json {
        return None;
    }
    let documents = match tree::parse(text) {
        Ok(parsed) => parsed.documents,
        Err(error) => return is_yaml.then_some(Err(error)),
    };
    let mut objects = Vec::new();
    for document in &documents {
        let kind =
            document.text_at("kind").or(document.get("items").map(|_| "List")).unwrap_or_default();
        match kind.strip_suffix("List") {
            Some(of) => {
                let items = document.get("items").map_or(&[][..], Tree::items);
                objects.extend(items.iter().map(|item| (item.text_at("kind").unwrap_or(of), item)));
            }
            None if document.get("name").is_some() || document.get("nodes").is_some() => {
                return None;
            }
            None => objects.extend((!kind.is_empty()).then_some((kind, document))),
        }
    }
    (is_yaml || !objects.is_empty()).then(|| read_objects(&objects, text, hints))
}

/// Blanks a shell's prompt, with its command, on the first or the last line. Line numbers stay as they are.
fn without_prompts(text: &str) -> Cow<'_, str> {
    let is_prompt = |line: &str| {
        let start = line.split_whitespace().next().unwrap_or_default();
        let is_data = line.starts_with([' ', '#', '-', '{', '"']) || start.ends_with(':');
        !is_data
            && (line.contains("kubectl ")
                || line.split_whitespace().take(3).any(|word| word.ends_with(['$', '#', '>', '%'])))
    };
    let mut lines: Vec<&str> = text.lines().collect();
    let is_filled = |line: &&str| !line.trim().is_empty();
    let ends = [lines.iter().position(is_filled), lines.iter().rposition(is_filled)];
    let prompts: Vec<usize> =
        ends.into_iter().flatten().filter(|&number| is_prompt(lines[number])).collect();
    prompts.iter().for_each(|&number| lines[number] = "");
    if prompts.is_empty() { text.into() } else { lines.join("\n").into() }
}

fn read_objects(
    objects: &[(&str, &Tree)],
    text: &str,
    hints: Hints<'_>,
) -> anyhow::Result<Cluster> {
    let of = |kinds: &[&str]| {
        let of_kind = objects.iter().filter(|(kind, _)| kinds.contains(kind));
        Vec::from_iter(of_kind.map(|(_, tree)| *tree))
    };
    match (&of(&["ConfigMap"])[..], &of(&["EndpointSlice", "Endpoints"])[..], objects.first()) {
        ([], [], None) => bail!("it is a Kubernetes list with nothing in it"),
        ([], [], Some((kind, _))) => {
            bail!(
                "a Kubernetes {kind} lists no nodes; give a ConfigMap, EndpointSlices, or `kubectl get pods -o wide`"
            )
        }
        ([], endpoints, _) => endpoints::read(endpoints, hints),
        (maps, ..) => config_map::read(maps, text, hints),
    }
}
