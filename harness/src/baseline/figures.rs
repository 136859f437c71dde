//! Which figures changed by more than a rerun would change them.
//!
//! A busy neighbour slows some code by half and other code not at all, so no single factor can correct for
//! it. If the noise probe was quiet in both runs, times are compared as they are. Otherwise the other
//! implementations in the race show what the machine did, and a time counts as changed only if it moved
//! further than all of theirs. Times from two different processors are not compared at all, since a
//! processor can favour one implementation over the rest.

use crate::results::{
    Cell, Family, HashRecord, Interval, METHOD, Metric, Op, Profile, Race, Results, Size,
};
use crate::text;

/// A lookup's time counts as changed beyond this ratio.
const LOOKUP_MARGIN: f64 = 1.2;
/// The time of a build, join or leave, or of two threads, counts as changed beyond this ratio.
const CHANGE_MARGIN: f64 = 1.4;

/// A time counts as changed beyond this ratio if its instruction count moved the same way.
const CONFIRMED_MARGIN: f64 = 1.08;
/// A time must differ by this further factor if its instruction count did not change.
const UNCHANGED_COUNT_MARGIN: f64 = 1.12;

/// An instruction count or an exact figure counts as changed beyond this ratio. They repeat, except for an
/// occasional allocation. `just guard` uses the same ratio.
pub const EXACT_MARGIN: f64 = 1.02;

/// How a figure compares with its baseline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// No change beyond noise.
    Same,
    /// It changed by this ratio, from the figure that was expected: the baseline's, times the machine's drift.
    Changed(f64),
    /// The processor differed, or the machine's state did by enough to hide a change of half, or to explain this one.
    InDoubt,
}

/// One figure in both runs.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// The implementation that it belongs to.
    pub name: String,
    /// The cluster's size.
    pub nodes: usize,
    /// What it is.
    pub metric: Metric,
    /// The figure in the baseline, and now.
    pub figures: [Interval; 2],
    /// How it compares.
    pub verdict: Verdict,
}

impl Comparison {
    /// Names the figure.
    pub fn title(&self) -> String {
        format!("{:?} of {} at {}", self.metric.label(), self.name, text::nodes(self.nodes))
    }

    /// Whether it changed beyond noise, and for the worse.
    pub fn is_worse(&self) -> bool {
        matches!(self.verdict, Verdict::Changed(ratio) if ratio > 1.0)
    }
}

/// The ratios by which the machine alone may have changed a time: the least, the likeliest, the most.
type Drift = Interval;

/// The ratio of the two runs' clock speeds, if the noise probe says that nothing else changed.
pub fn steady_clock(results: &Results, baseline: &Results) -> Option<f64> {
    let (now, then) = results.conditions.zip(baseline.conditions)?;
    let alike = |a: f64, b: f64, within: f64| a.max(b) <= within * a.min(b);
    let same = results.machine.processor == baseline.machine.processor
        && alike(now.crowding, then.crowding, 1.1)
        && alike(now.clock, then.clock, 1.15);
    same.then_some(now.clock / then.clock)
}

/// A run in which its studies of the hashes and of the ring's points are implementations like any other.
pub(super) fn with_studies(results: &Results) -> Results {
    let hashes = results.hashes.iter().map(|hash| {
        let times = [(Op::Lookup, hash.times.clone())].into();
        let spread = Some(hash.spread).filter(|_| !hash.process_local);
        let cell = Cell { times, spread, ..Cell::default() };
        (format!("the hash {}", hash.name), HashRecord::NODES, cell)
    });
    let rings = results.vnodes.iter().map(|ring| {
        let cell = Cell { spread: Some(ring.spread), ..Cell::default() };
        (format!("a ring of {} points a node", ring.vnodes), ring.nodes, cell)
    });
    let mut all = results.clone();
    for (name, nodes, cell) in hashes.chain(rings) {
        if all.at(nodes).is_none() {
            all.sizes.push(Size { nodes, ..Size::default() });
        }
        all.schemes.push(Profile { even: Some(false), ..Profile::new(&name, Family::Formula, "") });
        let size = all.sizes.iter_mut().find(|size| size.nodes == nodes);
        size.into_iter().for_each(|size| _ = size.cells.insert(name.clone(), cell.clone()));
    }
    all
}

/// Every figure that both runs have, and measured in the same way.
pub fn compare(results: &Results, baseline: &Results) -> Vec<Comparison> {
    let (results, baseline) = (&with_studies(results), &with_studies(baseline));
    let clock = steady_clock(results, baseline);
    let same_processor = results.machine.processor == baseline.machine.processor;
    let mut all = Vec::new();
    for sizes in results.sizes.iter().filter_map(|size| Some([baseline.at(size.nodes)?, size])) {
        for profile in results.schemes.iter().filter(|profile| profile.family != Family::LowerBound)
        {
            let (name, nodes) = (&profile.name, sizes[1].nodes);
            let (Some(before), [Some(old), Some(new)]) =
                (baseline.profile(name), sizes.map(|size| size.cells.get(name)))
            else {
                continue;
            };
            let pair = Pair {
                sizes,
                profiles: [before, profile],
                cells: [old, new],
                clock,
                same_processor,
            };
            for metric in
                Metric::all().filter(|&metric| is_comparable(metric, profile, [baseline, results]))
            {
                let compared = |(figures, verdict)| Comparison {
                    name: name.clone(),
                    nodes,
                    metric,
                    figures,
                    verdict,
                };
                all.extend(pair.judge(metric).map(compared));
            }
        }
    }
    all
}

/// Whether a figure was measured in the same way in both runs. [`Results::method`] says how they differ.
pub(super) fn is_comparable(metric: Metric, profile: &Profile, runs: [&Results; 2]) -> bool {
    let both_from = |method: u8| (runs[0].method() >= method) == (runs[1].method() >= method);
    let same_names = !profile.is_crate() || runs[0].crates_hold_names == runs[1].crates_hold_names;
    match metric {
        Metric::Time(Race::Op(Op::Add | Op::Remove)) | Metric::Slowest(_) => {
            both_from(1) && both_from(METHOD) && same_names
        }
        Metric::Time(race) => both_from(METHOD) && (same_names || race != Op::Build.into()),
        Metric::Instructions(Op::Lookup) => true,
        Metric::Instructions(op) => same_names && (op == Op::Build || both_from(METHOD)),
        Metric::Bytes => same_names,
        _ => both_from(1),
    }
}

/// One implementation at one size, in the baseline and now.
struct Pair<'a> {
    sizes: [&'a Size; 2],
    profiles: [&'a Profile; 2],
    cells: [&'a Cell; 2],
    clock: Option<f64>,
    same_processor: bool,
}

impl Pair<'_> {
    fn figures(&self, metric: Metric) -> Option<[Interval; 2]> {
        let figure = |run: usize| metric.of(self.sizes[run], self.profiles[run]);
        Some([figure(0)?, figure(1)?])
    }

    fn judge(&self, metric: Metric) -> Option<([Interval; 2], Verdict)> {
        let figures = self.figures(metric)?;
        let (margin, slack) = match metric {
            Metric::Time(race) => return Some((figures, self.judge_time(race, figures))),
            Metric::Slowest(op) => return Some((figures, self.judge_time(op.into(), figures))),
            Metric::Instructions(_) | Metric::Bytes => (EXACT_MARGIN, 0.0),
            _ => self.luck(metric),
        };
        let [old, new] = figures.map(|figure| figure.middle);
        let changed = old.max(new) > margin * old.min(new) + slack + 1e-9;
        Some((figures, if changed { Verdict::Changed(new / old) } else { Verdict::Same }))
    }

    /// How far luck alone may change a figure of balance or movement: by a factor, and then by a difference.
    fn luck(&self, metric: Metric) -> (f64, f64) {
        let [old, new] =
            self.cells.map(|cell| cell.spread.map(|spread| (spread.samples, spread.sets())));
        // The same sets of names and the same keys give the same figure. A slower machine tries fewer.
        let Some((old, new)) = old.zip(new).filter(|(old, new)| old != new) else {
            return (EXACT_MARGIN, 0.0);
        };
        let (nodes, sets) = (self.sizes[1].nodes as f64, old.1.min(new.1) as f64);
        let most = |figure: &dyn Fn(&Cell) -> Option<f64>| {
            self.cells.into_iter().filter_map(figure).fold(0.0, f64::max)
        };
        let noise = most(&|cell| Some(cell.spread?.noise));
        // One changed node is off its share by about a deviation, and the mean of a few by a part of that.
        let deviation = most(&|cell| Some(cell.spread?.deviation));
        let error = most(&|cell| cell.moved().map(|moved| moved.error / moved.minimum));
        let slack = match metric {
            Metric::Deviation => noise,
            Metric::Moved => 4.0 * error,
            Metric::Needless(_) => 4.0 * most(&|cell| Some(cell.moved()?.error)),
            Metric::ChangedNode => 4.0 * (error + deviation / sets.sqrt()),
            Metric::WorstMoved => {
                4.0 * error * sets.sqrt() + most(&|cell| Some(cell.moved()?.over_least() - 1.0))
            }
            _ => 4.0 * deviation,
        };
        (1.25 + 4.0 / (nodes * sets).sqrt(), slack)
    }

    fn judge_time(&self, race: Race, [old, new]: [Interval; 2]) -> Verdict {
        let is_quiet = self.cells.iter().all(|cell| !cell.disturbed.contains(&race));
        let by_clock =
            |clock: f64| Drift { low: clock.min(1.0), middle: clock, high: clock.max(1.0) };
        let drift =
            self.clock.filter(|_| is_quiet).map(by_clock).or_else(|| self.drift_of_others(race));
        let Some(drift) = drift.filter(|_| self.same_processor) else {
            return Verdict::InDoubt;
        };
        let ratio = new.middle / old.middle;
        let usual = match race {
            Race::Op(op) if op.is_change() || op == Op::TwoThreads => CHANGE_MARGIN,
            _ => LOOKUP_MARGIN,
        };
        let counted = Op::BENCHED.into_iter().find(|&op| race == op.into());
        let counts = counted.and_then(|op| self.figures(Metric::Instructions(op)));
        let margin = match counts.map(|[old, new]| new.middle / old.middle) {
            Some(count) if count.max(1.0 / count) <= EXACT_MARGIN => usual * UNCHANGED_COUNT_MARGIN,
            Some(count) if (count > 1.0) == (ratio > drift.middle) => CONFIRMED_MARGIN,
            _ => usual,
        };
        let is_far = ratio > drift.high * margin || ratio < drift.low / margin;
        let is_apart = !(old.low..=old.high).contains(&(new.middle / drift.middle))
            && !(new.low..=new.high).contains(&(old.middle * drift.middle));
        if is_far && is_apart {
            Verdict::Changed(ratio / drift.middle)
        } else if (is_far || drift.high > 1.2 * drift.low) && margin <= usual {
            Verdict::InDoubt
        } else {
            Verdict::Same
        }
    }

    /// How the other implementations' times changed in this race. It is `None` if there are too few of them
    /// to tell.
    fn drift_of_others(&self, race: Race) -> Option<Drift> {
        let others = self.sizes[1].cells.iter().filter(|(name, _)| **name != self.profiles[1].name);
        let ratio = |(name, now): (&String, &Cell)| {
            Some(now.time(race)?.middle / self.sizes[0].cells.get(name)?.time(race)?.middle)
        };
        let mut ratios: Vec<f64> = others.filter_map(ratio).collect();
        ratios.sort_unstable_by(f64::total_cmp);
        let last = ratios.len().checked_sub(1).filter(|&last| last >= 3)?;
        let between = |spare: usize| Drift {
            low: ratios[spare],
            middle: ratios[last / 2],
            high: ratios[last - spare],
        };
        // If most implementations kept their times, the machine did not change, and the few that differ say
        // nothing about it.
        let most = between(last / 5);
        Some(if most.low > 0.95 && most.high < 1.05 { most } else { between(0) })
    }
}
