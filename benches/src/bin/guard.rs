//! `just guard`: counts instructions in another tree and in this one, and fails if a case has risen.
//! It runs from the root of the checkout.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use clap::Parser;
use ringlab_benches::callgrind::{self, per_operation};
use ringlab_benches::grid::Grid;
use ringlab_harness::baseline::EXACT_MARGIN;
use ringlab_harness::text;

/// Fail if one of ringlab's schemes takes more instructions than in another tree
#[derive(Parser)]
struct Arguments {
    /// The other tree, which is built in its own `target`
    other: PathBuf,
    /// The folder that Cargo builds this tree in
    target_dir: PathBuf,
}

fn main() -> anyhow::Result<()> {
    let Arguments { other, target_dir } = Arguments::parse();
    let points = Grid::guarded()?;
    eprintln!("counting in the other tree");
    let before = callgrind::count(&points, &other, &other.join("target"))?;
    eprintln!("counting in this tree");
    let after = callgrind::count(&points, Path::new("."), &target_dir)?;

    let (mut ratios, mut risen) = (Vec::new(), 0);
    for point in &points {
        let Some((old, new)) = per_operation(&before, point)?.zip(per_operation(&after, point)?)
        else {
            println!("{point}: not compared, since the other tree does not count it in this way");
            continue;
        };
        let ratio = new.instructions / old.instructions;
        ratios.push(ratio);
        if ratio > EXACT_MARGIN {
            let [old, new] = [old, new].map(|counts| text::figure(counts.instructions));
            println!("{point}: from {old} to {new} instructions, {}", text::times(ratio));
            risen += 1;
        }
    }
    ensure!(!ratios.is_empty(), "the two trees have no case in common");
    let most = format!("{:.0}%", 100.0 * (EXACT_MARGIN - 1.0));
    ensure!(risen == 0, "{risen} of {} cases rose by over {most}", ratios.len());
    let highest = ratios.iter().copied().fold(0.0, f64::max);
    let (cases, highest) = (ratios.len(), text::times(highest));
    println!("none of {cases} cases rose by over {most}; the highest ratio is {highest}");
    Ok(())
}
