//! Whether a cluster keeps within the user's limits, and what that verdict leaves out.

use ringlab::analysis::Shares;
use ringlab::internal::sure_peak;
use ringlab_cluster::review;

use super::Findings;

#[derive(Default)]
pub(super) struct Verdict {
    pub(super) failures: Vec<String>,
    pub(super) notes: Vec<String>,
}

impl Verdict {
    /// Holds `shares` to the limit of a flag. The user's own keys are no sample, so they get no allowance.
    fn check(&mut self, what: &str, shares: &Shares, is_sampled: bool, (flag, most): (&str, f64)) {
        let peak = shares.peak();
        if if is_sampled { sure_peak(shares) } else { peak } > most + 1e-9 {
            self.failures.push(format!("{what} is {peak:.4}, over {flag} {most}"));
        } else if peak > most + 1e-9 {
            self.notes.push(format!(
                "{what} is {peak:.4} in the sample, but chance alone could put it that far over {flag} {most}, so it passes"
            ));
        }
    }
}

impl Findings {
    pub(super) fn verdict(&self, max_peak: Option<f64>, max_copies_peak: Option<f64>) -> Verdict {
        let mut verdict = Verdict::default();
        if let Some(most) = max_peak {
            let shares = self.real().unwrap_or(&self.shares);
            verdict.check("the peak", shares, self.real().is_none(), ("--max-peak", most));
        }
        match (&self.copies, max_copies_peak, max_peak) {
            (Some((_, copies)), Some(most), _) => {
                verdict.check("the peak of the copies", copies, true, ("--max-copies-peak", most));
            }
            (None, Some(most), _) => verdict.check("the peak", &self.shares, true, ("--max-copies-peak", most)),
            (Some((_, copies)), None, Some(most)) if sure_peak(copies) > most => verdict.notes.push(format!(
                "--max-peak counts only each key's first owner, and the peak of all the copies is {:.3}; \
                 limit that with --max-copies-peak",
                copies.peak()
            )),
            _ => {}
        }
        let forced = review::smallest_zone(&self.placed).filter(|_| self.copies.is_none());
        if let Some((zone, zones, load)) =
            forced.filter(|&(.., load)| load > max_peak.unwrap_or(2.0))
        {
            verdict.notes.push(format!(
                "this counts only each key's first owner; with {zones} replicas, the nodes of {zone} hold {load:.2} times \
                 their fair share, which --replicas {zones} shows"
            ));
        }
        verdict
    }
}
