//! The cases that criterion and iai-callgrind both measure.

use std::fmt;

use anyhow::Context;
use ringlab_harness::measure::{self, Case, Implementation, KeySet, Op};

/// The size at which the short grid has every implementation.
const USUAL: usize = 100;

/// The short grid has the leading schemes at every size, and their nearest rival's lookups. It leaves
/// out the joins and leaves of real systems and other crates, most of which are one more build.
fn is_short(implementation: &Implementation, op: Op, nodes: usize) -> bool {
    match (implementation.name(), op) {
        ("simd-ring" | "rendezvous-table", _) | ("pingora-ketama", Op::Lookup) => true,
        (_, Op::Lookup | Op::Build) => nodes == USUAL,
        _ => nodes == USUAL && implementation.family().is_own(),
    }
}

/// One operation of one implementation at one size.
#[derive(Clone, Debug)]
pub struct Point {
    /// The operation.
    pub op: Op,
    /// The implementation's name.
    pub implementation: String,
    /// The number of nodes.
    pub nodes: usize,
}

/// The short grid. `RINGLAB_GRID=full` gives every implementation at every size, and `RINGLAB_GRID=smoke` just
/// enough to show that the benches work.
pub fn points() -> Vec<Point> {
    let grid = std::env::var("RINGLAB_GRID").unwrap_or_default();
    let mut points = Vec::new();
    for implementation in crate::implementations(|| 0) {
        let name = implementation.name();
        for nodes in [10, USUAL, 1000, 10_000] {
            let ops = Op::BENCHED.into_iter().filter(|op| name != "floor" || !op.is_change());
            let wanted = ops.filter(|&op| match grid.as_str() {
                "full" => true,
                "smoke" => nodes == USUAL && ["simd-ring", "pingora-ketama"].contains(&name),
                _ => is_short(&implementation, op, nodes),
            });
            points.extend(wanted.map(|op| Point { op, implementation: name.to_owned(), nodes }));
        }
    }
    points
}

impl Point {
    /// Builds the implementation. The error says why it cannot run at this size.
    pub fn prepare(&self, keys: KeySet) -> anyhow::Result<Case> {
        let implementations = crate::implementations(|| 0);
        let implementation = implementations.iter().find(|at| at.name() == self.implementation);
        implementation.context("no such implementation")?.prepare(&measure::nodes(self.nodes), keys)
    }

    /// The operations that Callgrind watches in one run.
    pub fn repeats(&self) -> usize {
        if self.op.is_change() { 1 } else { 4096 }
    }

    /// The name as an identifier, which iai-callgrind needs.
    pub fn id(&self) -> String {
        self.to_string().replace(|c: char| !c.is_ascii_alphanumeric(), "_")
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/nodes={}", self.op, self.implementation, self.nodes)
    }
}
