//! The tables of `kubectl get pods` and `kubectl get nodes`, with or without `-o wide`.

use anyhow::{Context, bail, ensure};
use ringlab::Node;

use crate::input::Cluster;

/// A cell may hold single spaces, as in `1 (3d ago)`.
fn cells(line: &str) -> Vec<&str> {
    let cells = line.split("  ").flat_map(|cell| cell.split('\t')).map(str::trim);
    cells.filter(|cell| !cell.is_empty()).collect()
}

/// Reads the text, if it is such a table.
pub(super) fn read(text: &str) -> Option<anyhow::Result<Cluster>> {
    let mut lines = text
        .lines()
        .zip(1..)
        .filter(|(line, _)| !line.trim().is_empty() && !line.contains("kubectl "));
    let (header, line) = lines.next()?;
    let headings = cells(header);
    if header.contains('\t') || !headings.contains(&"NAME") || !headings.contains(&"AGE") {
        return None;
    }
    let read = || {
        ensure!(
            headings.contains(&"STATUS")
                && (headings.contains(&"READY") || headings.contains(&"ROLES")),
            "line {line}: this table of kubectl's is not of pods or of nodes; give one that is, or `kubectl get endpointslices -o json`"
        );
        let mut cluster = Cluster::default();
        for (row, number) in lines.filter(|(row, _)| cells(row) != headings) {
            let node = node(&headings, &cells(row));
            node.and_then(|node| cluster.push(node, number))
                .with_context(|| format!("line {number}"))?;
        }
        cluster.note(line, "each row is a node under its NAME; a client that hashes addresses needs a list of those");
        Ok(cluster)
    };
    Some(read())
}

fn node(headings: &[&str], row: &[&str]) -> anyhow::Result<Node> {
    // A label's column, from `-L`, comes last and may be empty.
    let needed = headings.iter().rposition(|heading| {
        ["AGE", "NODE", "READINESS GATES", "CONTAINER-RUNTIME"].contains(heading)
    });
    if row.len() > headings.len() || Some(row.len()) <= needed {
        let (cells, columns) = (row.len(), headings.len());
        bail!("this row has {cells} cells under {columns} headings; was it cut or wrapped?");
    }
    let cell = |names: &[&str]| {
        let at = headings.iter().position(|heading| names.contains(heading))?;
        row.get(at).copied().filter(|&cell| cell != "<none>")
    };
    let name = cell(&["NAME"]).unwrap_or_default();
    let node = Node::new(name.strip_prefix("pod/").unwrap_or(name));
    let node = cell(&["IP", "INTERNAL-IP"]).into_iter().fold(node, Node::with_address);
    let node = cell(&["ZONE"])
        .filter(|_| row.len() == headings.len())
        .into_iter()
        .fold(node, Node::with_zone);
    let is_ready = cell(&["READY"])
        .and_then(|ready| ready.split_once('/'))
        .is_none_or(|(ready, of)| ready == of);
    let status = cell(&["STATUS"]).and_then(|status| status.split(',').next());
    Ok(node.with_down(!is_ready || !matches!(status, Some("Running" | "Ready"))))
}
