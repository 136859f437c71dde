//! Cache tiers over time.

use crate::report::chart::{Axis, Chart, Pen, SHADES, Unit};
use crate::report::{Entry, Figure, Section, Table, cells, nodes};
use crate::results::{Outcome, Simulation, Trajectory};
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
    label: &'static str,
    unit: Unit,
    of: fn(&Trajectory) -> Vec<f64>,
) -> Chart {
    let times = || (0..).map(|window| (f64::from(window) + 0.5) * simulation.window as f64);
    let curve = |(place, run): (usize, &Trajectory)| {
        let values = of(run).into_iter().map(|value| text::round(value, 4));
        (pen(simulation, place), times().zip(values).collect())
    };
    let events = simulation.events.iter();
    Chart {
        x: Axis::linear("requests", Unit::Count),
        y: Axis::linear(label, unit),
        series: simulation.runs.iter().enumerate().map(curve).collect(),
        events: events
            .map(|event| (event.at as f64, text::printable(&event.label).into_owned()))
            .collect(),
    }
}

fn figures(of: &Simulation) -> [Figure; 3] {
    let each_run = |figure: &dyn Fn(&Trajectory) -> String| {
        text::list(&Vec::from_iter(
            of.runs.iter().map(|run| format!("{} for {}", figure(run), run.name)),
        ))
    };
    let lowest = each_run(&|run| text::percent(of.lowest_hit_rate(run)));
    let busiest = each_run(&|run| text::times(of.busiest(run)));
    let origin = each_run(&|run| match of.surge(run) {
        Some(surge) => text::times(surge),
        None => format!("{} a thousand", text::figure(1000.0 * (1.0 - of.lowest_hit_rate(run)))),
    });
    let misses = |run: &Trajectory| run.hit_rate.iter().map(|rate| 1000.0 * (1.0 - rate)).collect();
    [
        chart(of, "requests answered from a cache", Unit::Fraction, |run| run.hit_rate.clone())
            .figure("Hit rate", format!("At its lowest it is {lowest}.")),
        chart(of, "requests to the origin, of each 1,000", Unit::Count, misses)
            .figure("Load on the origin", format!("From its level before, it peaks at {origin}.")),
        chart(of, "its requests over its fair share", Unit::Ratio, |run| run.busiest.clone())
            .figure("The busiest node", format!("It peaks at {busiest}.")),
    ]
}

/// A scenario's charts and its table.
pub fn simulation_section(simulation: &Simulation) -> Section {
    let text = format!(
        "This simulates {} that cache the keys most recently used, with the same random requests for every run. \
        A request that misses goes to the origin, which is the store behind the caches. Each point counts {} \
        requests, so a hit rate's 95% interval is within ±{} percentage points.",
        nodes(simulation.nodes),
        text::count(simulation.window as usize),
        text::figure(98.0 / (simulation.window.max(1) as f64).sqrt())
    );
    let mut events =
        Table::new("Every event, with the requests before it", ["Event", "At"]).folded();
    for event in &simulation.events {
        events.push([
            Entry::text(&event.label),
            Entry::number(event.at as f64, |at| text::count(at as usize)),
        ]);
    }
    let tables =
        [simulation_table(simulation), events].into_iter().filter(|table| !table.rows.is_empty());
    Section::new(&simulation.title, text).with(figures(simulation), tables)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_chart_has_every_event() {
        let mut simulation = crate::simulate::built_in().unwrap().remove(0);
        simulation.events = vec![simulation.events[0].clone(); 12];
        assert_eq!(chart(&simulation, "", Unit::Ratio, |run| run.busiest.clone()).events.len(), 12);
    }
}
