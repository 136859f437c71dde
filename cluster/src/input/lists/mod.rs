//! Lists of nodes, in the shapes in which people keep them. None sets a scheme.

mod ansible;
mod json;
mod kubectl;
mod names;
mod table;

use super::{Cluster, Hints};

pub(super) fn read(text: &str, hints: Hints<'_>) -> anyhow::Result<Cluster> {
    if json::recognise(text) {
        return json::read(text);
    }
    names::refuse_status_pages(text)?;
    if let Some(inventory) = ansible::read(text, hints) {
        return inventory;
    }
    let text = table::without_comments(text);
    kubectl::read(&text).or_else(|| table::read(&text)).unwrap_or_else(|| names::read(&text))
}
