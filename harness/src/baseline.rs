//! One run against an earlier one: which figures changed by more than a rerun would change them.
//!
//! A busy neighbour slows some code by half and other code not at all, so no single factor can correct for
//! it. If the noise probe was quiet in both runs, times are compared as they are. Otherwise the other
//! implementations in the race show what the machine did, and a time counts as changed only if it moved
//! further than all of theirs. Times from two different processors are not compared at all, since a
//! processor can favour one implementation over the rest.

use crate::results::{Cell, Family, Interval, Metric, Op, Profile, Race, Results, Size, Workload};

/// A lookup's time counts as changed beyond this ratio.
const LOOKUP_MARGIN: f64 = 1.2;
/// The time of a build, join or leave counts as changed beyond this ratio.
const CHANGE_MARGIN: f64 = 1.4;

/// A time counts as changed beyond this ratio if its instruction count moved the same way.
const CONFIRMED_MARGIN: f64 = 1.08;
/// A time must differ by this further factor if its instruction count did not change.
const UNCHANGED_COUNT_MARGIN: f64 = 1.12;

/// An instruction count or an exact figure counts as changed beyond this ratio. They repeat, except for an
/// occasional allocation.
const EXACT_MARGIN: f64 = 1.02;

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
pub struct Comparison<'a> {
    /// The implementation that it belongs to.
    pub profile: &'a Profile,
    /// The cluster's size.
    pub nodes: usize,
    /// What it is.
    pub metric: Metric,
    /// The figure in the baseline, and now.
    pub figures: [Interval; 2],
    /// How it compares.
    pub verdict: Verdict,
}

impl Comparison<'_> {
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

/// Every figure that both runs have, and measured in the same way.
pub fn compare<'a>(results: &'a Results, baseline: &Results) -> Vec<Comparison<'a>> {
    let clock = steady_clock(results, baseline);
    let same_processor = results.machine.processor == baseline.machine.processor;
    let mut all = Vec::new();
    for sizes in results.sizes.iter().filter_map(|size| Some([baseline.at(size.nodes)?, size])) {
        for profile in results.schemes.iter().filter(|profile| profile.family != Family::LowerBound)
        {
            let [Some(old), Some(new)] = sizes.map(|size| size.cells.get(&profile.name)) else {
                continue;
            };
            let pair =
                Pair { sizes, cells: [old, new], name: &profile.name, clock, same_processor };
            let counts = new.counts.keys().map(|&op| Metric::Instructions(op));
            let others = [Metric::Bytes, Metric::Deviation, Metric::Moved];
            let metrics = new.races().map(Metric::Time).chain(counts).chain(others);
            for metric in metrics.filter(|&at| is_comparable(at, profile, [baseline, results])) {
                let nodes = sizes[1].nodes;
                let compared =
                    |(figures, verdict)| Comparison { profile, nodes, metric, figures, verdict };
                all.extend(pair.judge(metric).map(compared));
            }
        }
    }
    all
}

/// Whether a figure is steady enough to compare, and was measured in the same way in both runs.
fn is_comparable(metric: Metric, profile: &Profile, [old, new]: [&Results; 2]) -> bool {
    // A run from before the noise probe has one set of names, one change, and no rebuilds in its joins.
    let same_method = old.conditions.is_some() == new.conditions.is_some();
    let same_names = !profile.is_crate() || old.crates_hold_names == new.crates_hold_names;
    match metric {
        Metric::Time(Race::Op(Op::TwoThreads) | Race::Workload(Workload::Cold)) => false,
        Metric::Time(Race::Op(Op::Add | Op::Remove)) => same_method && same_names,
        Metric::Deviation | Metric::Moved => same_method,
        Metric::Bytes => same_names,
        Metric::Time(Race::Op(op)) | Metric::Instructions(op) => same_names || !op.is_change(),
        Metric::Time(_) | Metric::Fullest => true,
    }
}

/// One scheme at one size, in the baseline and now.
struct Pair<'a> {
    sizes: [&'a Size; 2],
    cells: [&'a Cell; 2],
    name: &'a str,
    clock: Option<f64>,
    same_processor: bool,
}

impl Pair<'_> {
    fn both<T>(&self, figure: impl Fn(&Cell) -> Option<T>) -> Option<[T; 2]> {
        Some([figure(self.cells[0])?, figure(self.cells[1])?])
    }

    fn instructions(&self, op: Op) -> Option<[f64; 2]> {
        self.both(|cell| Some(cell.counts.get(&op)?.instructions).filter(|&count| count > 0.0))
    }

    fn judge(&self, metric: Metric) -> Option<([Interval; 2], Verdict)> {
        let nodes = self.sizes[1].nodes;
        // Figures from as many sets of names, and no samples, repeat exactly. Others vary with luck.
        let luck = || {
            let [old, new] = self.both(|cell| cell.spread)?;
            let repeats = old.samples == new.samples && old.sets() == new.sets();
            let loads = (nodes * old.sets().min(new.sets())) as f64;
            Some(if repeats { EXACT_MARGIN } else { 1.25 + 4.0 / loads.sqrt() })
        };
        let (figures, margin) = match metric {
            Metric::Fullest => return None,
            Metric::Time(race) => {
                let times = self.both(|cell| cell.time(race))?;
                return Some((times, self.judge_time(race, times)));
            }
            Metric::Instructions(op) => (self.instructions(op)?, EXACT_MARGIN),
            Metric::Bytes => (self.cells.map(|cell| cell.bytes as f64), EXACT_MARGIN),
            Metric::Deviation => (self.both(|cell| cell.spread?.resolved(nodes))?, luck()?),
            Metric::Moved => (self.both(|cell| Some(cell.moved()?.over_least()))?, luck()?),
        };
        let [old, new] = figures;
        let changed = old.max(new) > margin * old.min(new) + 1e-9;
        let verdict = if changed { Verdict::Changed(new / old) } else { Verdict::Same };
        Some((figures.map(Interval::exact), verdict))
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
        let (usual, counts) = match race {
            Race::Op(op) if op.is_change() => (CHANGE_MARGIN, self.instructions(op)),
            Race::Op(op) => (LOOKUP_MARGIN, self.instructions(op)),
            Race::Workload(_) => (LOOKUP_MARGIN, None),
        };
        let margin = match counts.map(|[old, new]| new / old) {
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
        let others = self.sizes[1].cells.iter().filter(|(name, _)| *name != self.name);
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

/// Why a run fails the check against its baseline, if it does.
pub fn failure(results: &Results, baseline: &Results) -> Option<String> {
    let comparisons = compare(results, baseline);
    let of_speed = comparisons
        .iter()
        .filter(|at| matches!(at.metric, Metric::Time(_) | Metric::Instructions(_)));
    match comparisons.iter().filter(|comparison| comparison.is_worse()).count() {
        _ if comparisons.is_empty() => {
            Some("the runs have no size and scheme in common".to_owned())
        }
        0 if of_speed.clone().all(|at| at.verdict == Verdict::InDoubt) => Some(
            "no time or instruction count could be compared, so speed was not checked; \
                make both runs on one quiet machine"
                .to_owned(),
        ),
        0 => None,
        1 => Some("1 figure is worse than the baseline's".to_owned()),
        worse => {
            Some(format!("{} figures are worse than the baseline's", crate::text::count(worse)))
        }
    }
}
