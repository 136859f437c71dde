//! How many virtual nodes, or slots, it takes to bring the peak down.

use ringlab::analysis::Shares;
use ringlab::internal::{Kind, Quirk};
use ringlab::limits::MAX_POINTS;
use ringlab::{Node, Scheme};

use crate::input::Placed;

/// The largest ring and the largest table that are built to find out.
const MOST_POINTS: f64 = 8e6;
const MOST_SLOTS: f64 = 8_388_608.0;

/// The option that evens a scheme's shares, and its value.
#[derive(Clone, Copy)]
pub enum Knob {
    /// Points for each unit of weight.
    Vnodes(u64),
    /// The size of the table.
    Slots(u64),
}

/// A scheme that reaches a wanted peak on the user's nodes.
pub struct Tuning {
    /// The scheme, with its options.
    pub scheme: Scheme,
    /// What was turned.
    pub knob: Knob,
    /// Its exact peak; `None` if it was too large to build, and `knob` is from theory.
    pub peak: Option<f64>,
}

/// The least size, beyond that in use, with at most this peak. A scheme with neither virtual nodes
/// nor `slots` is answered for `simd-ring`. `None` if no table is large enough.
pub fn tuning(placed: &Placed, wanted: f64) -> anyhow::Result<Option<Tuning>> {
    let weights = || placed.nodes.iter().map(Node::weight).filter(|&weight| weight > 0.0);
    let (total, lightest) = (weights().sum::<f64>(), weights().fold(f64::MAX, f64::min));
    let nodes = weights().count().max(2) as f64;
    // A load deviates by 1/√points, and the largest of n is about √(2 ln n) deviations out.
    let points = 2.0 * nodes.ln() / (wanted - 1.0).powi(2);
    let search = |scheme: Scheme| Search { placed, scheme, wanted };

    let kind = placed.scheme.entry().kind;
    if let (Kind::Table, Some(in_use)) = (kind, placed.scheme.number("slots")) {
        let estimate = match placed.scheme.has(Quirk::DrawsSlots) {
            // A slot that is drawn counts for two points.
            true => points / 2.0 * total / lightest,
            false => nodes / (wanted - 1.0),
        };
        let larger =
            || (1..=MAX_POINTS.ilog2()).map(|bits| 1_u64 << bits).filter(|&at| at > in_use as u64);
        // Stored replicas multiply the cells, and change no share.
        let most = (MAX_POINTS / placed.scheme.number("replicas").unwrap_or(1)) as f64;
        let built = larger().take_while(|&slots| slots as f64 <= MOST_SLOTS.min(most));
        let beyond = larger().find(|&slots| slots as f64 > estimate.max(MOST_SLOTS));
        let beyond = beyond.filter(|&slots| slots as f64 <= most);
        return search(placed.scheme.clone()).over(built.map(Knob::Slots), beyond.map(Knob::Slots));
    }

    let scheme = if kind == Kind::Ring { placed.scheme.clone() } else { Scheme::default() };
    let in_use = scheme.number("vnodes").filter(|_| kind == Kind::Ring).unwrap_or(0) as u64;
    let steps =
        (0..8).flat_map(|decade| [10, 15, 20, 30, 50, 70].map(|step| step * 10_u64.pow(decade)));
    let steps = [1, 2, 3, 5, 7].into_iter().chain(steps).filter(|&vnodes| vnodes > in_use);
    let built = steps.take_while(|&vnodes| vnodes as f64 * total <= MOST_POINTS);
    let estimate = ((points / lightest).ceil() as u64).max(in_use + 1);
    search(scheme).over(built.map(Knob::Vnodes), Some(Knob::Vnodes(estimate)))
}

struct Search<'a> {
    placed: &'a Placed,
    scheme: Scheme,
    wanted: f64,
}

impl Search<'_> {
    fn set(&mut self, knob: Knob) -> Result<(), ringlab::Error> {
        match knob {
            Knob::Vnodes(vnodes) => self.scheme.set("vnodes", vnodes.to_string()),
            Knob::Slots(slots) => self.scheme.set("slots", slots.to_string()),
        }
    }

    fn over(
        mut self,
        built: impl Iterator<Item = Knob>,
        estimate: Option<Knob>,
    ) -> anyhow::Result<Option<Tuning>> {
        for knob in built {
            self.set(knob)?;
            let peak = Shares::of(&self.scheme.build(&self.placed.nodes)?, 0).peak();
            if peak <= self.wanted {
                return Ok(Some(Tuning { scheme: self.scheme, knob, peak: Some(peak) }));
            }
        }
        let Some(knob) = estimate else { return Ok(None) };
        self.set(knob)?;
        Ok(Some(Tuning { scheme: self.scheme, knob, peak: None }))
    }
}
