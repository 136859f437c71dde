//! Kubernetes objects, as YAML or JSON, alone or in a list.

mod config_map;
mod endpoints;

use anyhow::bail;

use super::tree::{self, Tree};
use super::{Cluster, Hints, code_lines};

/// Reads the text, if it holds Kubernetes objects.
pub(super) fn read(text: &str, hints: Hints<'_>) -> Option<anyhow::Result<Cluster>> {
    let is_yaml = code_lines(text)
        .zip(text.lines())
        .any(|(code, line)| line.starts_with("kind:") && code.len() > 5);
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
        let kind = document.text_at("kind").unwrap_or_default();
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

fn read_objects(
    objects: &[(&str, &Tree)],
    text: &str,
    hints: Hints<'_>,
) -> anyhow::Result<Cluster> {
    let of = |kinds: &[&str]| {
        objects
            .iter()
            .filter(|(kind, _)| kinds.contains(kind))
            .map(|(_, tree)| *tree)
            .collect::<Vec<_>>()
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
