//! Whether criterion, which takes samples of its own, confirms a run's times.

use super::{CORE, Cell, Op, Results};

/// criterion confirms a time if neither is over this many times the other.
const WITHIN: f64 = 1.2;

/// How many of the times that criterion also took it confirms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CrossCheck {
    /// The confirmed cases, and all of them.
    pub cases: [usize; 2],
    /// The same for the lookups of the five core implementations.
    pub core_lookups: [usize; 2],
}

impl CrossCheck {
    /// It is `None` if criterion did not run.
    pub fn of(results: &Results) -> Option<Self> {
        let (mut cases, mut core_lookups) = ([0; 2], [0; 2]);
        for (name, cell) in results.sizes.iter().flat_map(|size| &size.cells) {
            for op in results.cross_checked_ops() {
                let Some(ratio) = cell.criterion_over_ours(op) else { continue };
                let is_core = op == Op::Lookup && CORE.contains(&name.as_str());
                for [near, all] in
                    [&mut cases].into_iter().chain(is_core.then_some(&mut core_lookups))
                {
                    *near += usize::from(ratio.max(1.0 / ratio) <= WITHIN);
                    *all += 1;
                }
            }
        }
        (cases[1] > 0).then_some(Self { cases, core_lookups })
    }

    /// Whether it confirms nine in ten of the cases, and of the core lookups.
    pub fn passes(self) -> bool {
        [self.cases, self.core_lookups].iter().all(|[near, all]| 10 * near >= 9 * all)
    }

    /// The counts, in a sentence.
    pub fn sentence(self) -> String {
        let core = match self.core_lookups {
            [_, 0] => String::new(),
            [near, all] => {
                format!(", and on {near} of the {all} lookups of the core implementations")
            }
        };
        let [near, all] = self.cases;
        format!("criterion is within a fifth of our time on {near} of {all} cases{core}.")
    }
}

impl Results {
    /// The operations that criterion and the side-by-side benchmark define alike. Under the earlier methods
    /// their joins and leaves differ.
    pub fn cross_checked_ops(&self) -> impl Iterator<Item = Op> + Clone + use<> {
        let is_current = self.method() == super::METHOD;
        Op::BENCHED.into_iter().filter(move |op| is_current || !matches!(op, Op::Add | Op::Remove))
    }
}

impl Cell {
    /// criterion's estimate over the side-by-side time.
    pub fn criterion_over_ours(&self, op: Op) -> Option<f64> {
        Some(self.criterion.get(&op)? / self.time(op)?.middle)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_nine_in_ten_of_both_counts() {
        let passes =
            |cases, core| CrossCheck { cases: [cases, 120], core_lookups: [core, 20] }.passes();
        assert_eq!([passes(108, 18), passes(107, 20), passes(118, 17)], [true, false, false]);
    }
}
