//! The evidence, a topic to a function. Every sentence with a figure in it is computed.
//!
//! A section's own words hold for every question. What depends on the question is which size's table
//! shows, which tuned rows it has, and which row is marked.

mod balance;
pub(super) mod changes;
mod comparison;
mod correctness;
mod costs;
mod cross_checks;
mod head_to_head;
mod movement;
mod provenance;
mod simulations;
mod workloads;

pub use simulations::{simulation_section, simulation_table};

use super::picker::View;
use super::{Section, Table};
use crate::results::{Results, Size};

pub(super) fn all(results: &Results, view: &View<'_>) -> Vec<Section> {
    let mut sections = vec![
        comparison::section(results, view),
        correctness::section(results, view),
        head_to_head::section(results),
        workloads::section(results),
        costs::lookups(results),
        costs::resizing(results),
        balance::section(results),
        movement::section(results),
        balance::hashes(results),
    ];
    for (simulation, number) in results.simulations.iter().zip(1..) {
        let section = simulation_section(simulation).folded(&simulation.title);
        sections.push(Section { title: format!("Simulation {number}"), ..section });
    }
    sections.extend([cross_checks::section(results), provenance::machine(results)]);
    for section in &mut sections {
        section.tables.retain(|table| !table.rows.is_empty());
        for table in
            section.tables.iter_mut().filter(|table| table.only_at == Some(view.question.nodes))
        {
            view.apply_to(results, table);
        }
    }
    sections.retain(|section| !section.figures.is_empty() || !section.tables.is_empty());
    sections
}

/// A table for each size that the reader can choose, shown only at that size.
fn by_size(results: &Results, table: impl Fn(&Size) -> Table) -> Vec<Table> {
    results.askable_sizes().map(|size| Table { only_at: Some(size.nodes), ..table(size) }).collect()
}
