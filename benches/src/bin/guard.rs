//! `just guard`: counts instructions in another tree and in this one, and fails if a case has risen.
//! It runs from the root of the checkout.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use clap::Parser;
use ringlab_benches::callgrind::{self, per_operation};
use ringlab_benches::grid::Grid;
use ringlab_harness::text;

/// A case fails if its count is over this many times the other tree's.
const MOST: f64 = 1.05;

/// Fail if one of ringlab's schemes takes over 5% more instructions than in another tree
#[derive(Parser)]
struct Arguments {
    /// The other tree, which is built in its own `target`
    other: PathBuf,
    /// The folder that Cargo builds this tree in
    target_dir: PathBuf,
}

fn main() -> anyhow::Result<()> {
    let Arguments { other, target_dir } = Arguments::parse();
    eprintln!("counting in the other tree");
    let before = callgrind::count(&Grid::Short, &other, &other.join("target"))?;
    eprintln!("counting in this tree");
    let after = callgrind::count(&Grid::Short, Path::new("."), &target_dir)?;

    // Other crates are pinned, so their counts change only with their adapters.
    let is_ours = |name: &str| name.parse::<ringlab::Scheme>().is_ok();
    let (mut ratios, mut risen) = (Vec::new(), 0);
    for point in Grid::Short.counted()?.iter().filter(|point| is_ours(&point.implementation)) {
        let Some((old, new)) = per_operation(&before, point)?.zip(per_operation(&after, point)?)
        else {
            continue;
        };
        let ratio = new.instructions / old.instructions;
        ratios.push(ratio);
        if ratio > MOST {
            let [old, new] = [old, new].map(|counts| text::figure(counts.instructions));
            println!("{point}: from {old} to {new} instructions, {}", text::times(ratio));
            risen += 1;
        }
    }
    ensure!(!ratios.is_empty(), "the two trees have no case in common");
    ensure!(risen == 0, "{risen} of {} cases rose by over 5%", ratios.len());
    let highest = ratios.iter().copied().fold(0.0, f64::max);
    println!(
        "none of {} cases rose by over 5%; the highest ratio is {}",
        ratios.len(),
        text::times(highest)
    );
    Ok(())
}
