//! Lists of nodes, in the shapes in which people keep them. This crate reads JSON and the output of Ansible
//! and kubectl. CSV and plain lists go to the reader that it shares with a service.

mod ansible;
mod json;
mod kubectl;

use ringlab::nodes_file::{NodeList, names, table};

use super::{Cluster, Hints, snapshot};

/// Reads a file that is no real system's.
pub(super) fn read(text: &str, hints: Hints<'_>) -> anyhow::Result<Cluster> {
    if snapshot::recognise(text) {
        return snapshot::read(text);
    } else if json::recognise(text) {
        return json::read(text);
    }
    names::refuse_status_pages(text)?;
    let of_a_tool =
        ansible::read(text, hints).or_else(|| kubectl::read(&table::without_comments(text)));
    of_a_tool.unwrap_or_else(|| Ok(Cluster { list: NodeList::read(text)?, ..Cluster::default() }))
}
