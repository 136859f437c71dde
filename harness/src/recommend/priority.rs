//! What a priority measures, and who is best by it.

use crate::results::{Op, Priority, Profile, Size};
use crate::text;

impl Priority {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Speed => "lookup time",
            Self::Balance => "balance",
            Self::Memory => "memory",
            Self::Resize => "time for a join",
        }
    }

    fn op(self) -> Option<Op> {
        match self {
            Self::Speed => Some(Op::Lookup),
            Self::Resize => Some(Op::Add),
            Self::Balance | Self::Memory => None,
        }
    }

    /// Lower is better; what was not measured is worst.
    pub(super) fn cost(self, size: &Size, of: &Profile) -> f64 {
        let cost = size.cells.get(&of.name).and_then(|cell| match self {
            Self::Balance => of.deviation(size),
            Self::Memory => of.bytes(size),
            Self::Speed | Self::Resize => cell.time(self.op()?).map(|time| time.middle),
        });
        cost.unwrap_or(f64::INFINITY)
    }

    /// Times tie if their ratio's interval spans 1, balance within a point, memory within a tenth.
    pub(super) fn ties(self, size: &Size, a: &Profile, b: &Profile) -> bool {
        let (ours, theirs) = (self.cost(size, a), self.cost(size, b));
        ours == theirs
            || match self.op() {
                Some(op) => size.ratio(op, &a.name, &b.name).is_some_and(|ratio| ratio.is_tie()),
                None if self == Self::Balance => (ours - theirs).abs() <= 0.01,
                None => ours.max(theirs) <= 1.1 * ours.min(theirs),
            }
    }

    pub(super) fn describe(self, size: &Size, of: &Profile) -> String {
        match (self, self.cost(size, of)) {
            (_, f64::INFINITY) => "not measured".to_owned(),
            (Self::Balance, 0.0) => "even shares".to_owned(),
            (Self::Balance, cost) => format!("{} deviation", text::percent(cost)),
            (Self::Memory, cost) => text::bytes(cost),
            (_, cost) if of.is_self_timed() => format!("{}, self-timed", text::duration(cost)),
            (Self::Speed | Self::Resize, cost) => text::duration(cost),
        }
    }

    /// The best of some candidates.
    pub(super) fn pick<'a>(self, size: &Size, candidates: &[&'a Profile]) -> Option<&'a Profile> {
        let mut candidates = candidates.to_vec();
        for by in [self, Self::Speed, Self::Balance] {
            let best =
                *candidates.iter().min_by(|a, b| by.cost(size, a).total_cmp(&by.cost(size, b)))?;
            candidates.retain(|other| by.ties(size, other, best));
        }
        candidates.first().copied()
    }
}
