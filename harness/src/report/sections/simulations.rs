//! Cache tiers over time.

use crate::report::axis::Axis;
use crate::report::chart::{Chart, Series, Style};

use crate::report::svg::{Pen, SHADES};
use crate::report::{Entry, Figure, Section, Table, cells, nodes};
use crate::results::{Interval, Outcome, Simulation, Trajectory};
use crate::text;

/// A run that is named after one of the five core implementations has its shade. The others take those
/// that are left over.
fn pen(simulation: &Simulation, run: usize) -> Pen {
    let own: Vec<Option<usize>> =
        simulation.runs.iter().map(|run| cells::shade(&run.name)).collect();
    let mut spare = (6..).filter(|&shade| !own.contains(&Some(shade % SHADES)));
    let spare = spare.nth(own[..run].iter().filter(|shade| shade.is_none()).count());
    Pen::shade(&simulation.runs[run].name, own[run].or(spare).unwrap_or_default())
}

/// Each run's worst moments.
pub fn simulation_table(simulation: &Simulation) -> Table {
    let columns = std::iter::once("Run").chain(Outcome::ALL.map(|outcome| outcome.label));
    let mut table =
        Table::new("Keys moved by the first event, and the worst window from then on", columns);
    for (place, run) in simulation.runs.iter().enumerate() {
        let entry = |outcome: Outcome| Entry::number((outcome.of)(simulation, run), outcome.format);
        table.push_scheme(pen(simulation, place), Outcome::ALL.map(entry));
    }
    table
}

fn chart(
    simulation: &Simulation,
    unit: &str,
    format: fn(f64) -> String,
    of: fn(&Trajectory) -> Vec<f64>,
) -> Chart {
    let time = |window: usize| (window as f64 + 0.5) * simulation.window as f64;
    let curves = simulation.runs.iter().enumerate().map(|(at, run)| Series {
        pen: pen(simulation, at),
        style: Style::Curve,
        points: of(run)
            .into_iter()
            .enumerate()
            .map(|(at, value)| (time(at), Interval::exact(value)))
            .collect(),
    });
    let events = simulation.events.iter().take(8).map(|event| Series {
        pen: Pen::muted(&event.label),
        style: Style::Event,
        points: vec![(event.at as f64, Interval::exact(0.0))],
    });
    Chart {
        x: Axis::linear("requests", [simulation.requests as f64].into_iter(), text::compact),
        y: Axis::linear(unit, simulation.runs.iter().flat_map(of), format),
        series: curves.chain(events).collect(),
    }
}

/// Each run's figure, as `a 1, b 2 and c 3`.
fn each(simulation: &Simulation, figure: impl Fn(&Trajectory) -> String) -> String {
    text::list(
        &simulation
            .runs
            .iter()
            .map(|run| format!("{} for {}", figure(run), run.name))
            .collect::<Vec<_>>(),
    )
}

fn figures(of: &Simulation) -> anyhow::Result<Vec<Figure>> {
    let misses = |run: &Trajectory| run.hit_rate.iter().map(|rate| 1000.0 * (1.0 - rate)).collect();
    let origin = |run: &Trajectory| match of.surge(run) {
        Some(surge) => text::times(surge),
        None => format!("{} a thousand", text::figure(1000.0 * (1.0 - of.lowest_hit_rate(run)))),
    };
    Ok(vec![
        chart(of, "requests answered from a cache", text::percent, |run| run.hit_rate.clone())
            .figure(
                "Hit rate",
                format!(
                    "At its lowest it is {}.",
                    each(of, |run| text::percent(of.lowest_hit_rate(run)))
                ),
            )?,
        chart(of, "requests to the origin, of each 1,000", text::figure, misses).figure(
            "Load on the origin",
            format!("From its level before, it peaks at {}.", each(of, origin)),
        )?,
        chart(of, "its requests over its fair share", text::times, |run| run.busiest.clone())
            .figure(
                "The busiest node",
                format!("It peaks at {}.", each(of, |run| text::times(of.busiest(run)))),
            )?,
    ])
}

/// A scenario's charts and its table.
pub fn simulation_section(simulation: &Simulation) -> anyhow::Result<Section> {
    let text = format!(
        "This simulates {} that cache the keys most recently used, with the same random requests for every run. \
        A request that misses goes to the origin, which is the store behind the caches. Each point counts {} \
        requests, so a hit rate's 95% interval is within ±{} percentage points.",
        nodes(simulation.nodes),
        text::count(simulation.window as usize),
        text::figure(98.0 / (simulation.window.max(1) as f64).sqrt())
    );
    let (figures, tables) = (figures(simulation)?, vec![simulation_table(simulation)]);
    Ok(Section { figures, tables, ..Section::new(&simulation.title, text) })
}
