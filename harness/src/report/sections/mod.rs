//! The evidence, a topic to a function. Every sentence with a figure in it is computed.

mod balance;
pub(super) mod changes;
mod costs;
mod cross_checks;
mod guarantees;
mod head_to_head;
mod movement;
mod provenance;
mod ranking;
mod simulations;
mod workloads;

pub use ranking::ranking_table;
pub use simulations::{simulation_section, simulation_table};

use super::{Section, Table};
use crate::results::{Results, Size};

pub(super) fn all(results: &Results) -> anyhow::Result<Vec<Section>> {
    let mut sections = vec![
        ranking::section(results),
        head_to_head::section(results),
        workloads::section(results),
        costs::lookups(results)?,
        costs::resizing(results)?,
        costs::memory(results)?,
        balance::section(results)?,
        movement::section(results),
        balance::hashes(results),
        guarantees::section(results),
    ];
    for (simulation, number) in results.simulations.iter().zip(1..) {
        let section = simulation_section(simulation)?.folded(&simulation.title);
        sections.push(Section { title: format!("Simulation {number}"), ..section });
    }
    sections.extend([cross_checks::section(results), provenance::machine(results)]);
    for section in &mut sections {
        section.tables.retain(|table| !table.rows.is_empty());
    }
    sections.retain(|section| !section.figures.is_empty() || !section.tables.is_empty());
    Ok(sections)
}

/// A table for each size that the reader can choose, shown only at that size.
fn by_size(results: &Results, table: impl Fn(&Size) -> Table) -> Vec<Table> {
    let sizes = results.sizes.iter().filter(|size| size.is_complete());
    sizes.map(|size| Table { only_at: Some(size.nodes), ..table(size) }).collect()
}
