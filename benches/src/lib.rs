//! What the benches share: other people's crates as implementations, and the grid of cases.

pub mod callgrind;
pub mod crates;
pub mod criterion;
pub mod grid;
pub mod libraries;

use std::process::{Command, Stdio};

use anyhow::{Context, ensure};
use ringlab::{Node, Scheme};
use ringlab_harness::measure::Implementation;
use ringlab_harness::text;

use grid::Grid;

/// Every scheme of the registry, the lower bound, and every other crate.
pub fn implementations() -> Vec<Implementation> {
    Implementation::all().into_iter().chain(crates::all()).collect()
}

/// The implementation with this name, or a scheme with these options.
pub fn named(name: &str) -> anyhow::Result<Implementation> {
    if name.contains(':') {
        let scheme: Scheme = name.parse()?;
        scheme.build(Vec::<Node>::new())?;
        return Ok(Implementation::of(scheme));
    }
    let all = implementations();
    all.iter().find(|known| known.name() == name).cloned().ok_or_else(|| {
        let advice = text::suggest(name, all.iter().map(Implementation::name));
        anyhow::anyhow!("no implementation is called {name:?}; {advice}")
    })
}

/// The implementations that a grid chooses from, each once.
pub fn chosen(grid: &Grid) -> anyhow::Result<Vec<Implementation>> {
    let Grid::Only(names) = grid else { return Ok(implementations()) };
    let mut chosen: Vec<Implementation> = Vec::new();
    for name in names {
        let next = named(name)?;
        chosen.extend(chosen.iter().all(|known| known.name() != next.name()).then_some(next));
    }
    Ok(chosen)
}

/// What a command prints, if it succeeds.
fn output_of(command: &mut Command) -> anyhow::Result<String> {
    let name = command.get_program().display().to_string();
    let output =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {name}"))?;
    ensure!(output.status.success(), "{name} failed ({})", output.status);
    Ok(String::from_utf8(output.stdout)?)
}
