//! Races your own [`Placement`] against ringlab's schemes, into the same report.

use std::error::Error;
use std::path::Path;

use anyhow::ensure;
use ringlab::{KeyHash, Node, Placement};

use crate::measure::{self, Implementation, RunSettings};
use crate::output::Folder;
use crate::results::UserEntry;
use crate::{recommend, report};

/// What `ringlab compare` does, with implementations of your own. They can win the recommendation.
///
/// It takes a minute, in one process, and needs a release build for its times to mean anything.
///
/// ```no_run
/// use ringlab_harness::race::Race;
///
/// let race = Race::new().enter("mine", "Jump, as I use it", ringlab::Jump::with_hash);
/// println!("use {:?}", race.run("ringlab-report")?);
/// # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
/// ```
#[must_use]
#[doc(alias("Benchmark", "compare"))]
pub struct Race {
    entered: Vec<Implementation>,
    plan: RunSettings,
}

impl Default for Race {
    fn default() -> Self {
        Self::new()
    }
}

impl Race {
    /// Every scheme of ringlab's, on 10, 100 and 1,000 equal nodes.
    pub fn new() -> Self {
        Self { entered: Vec::new(), plan: RunSettings::quick() }
    }

    /// Enters whatever `build` makes, which is what [`prove`](crate::laws::prove) takes. Its loops are
    /// compiled for it. It is not tuned, so enter it again under another name for other options.
    pub fn enter<P: Placement + Send + Sync + 'static>(
        mut self,
        name: &str,
        summary: &str,
        build: impl Fn(Vec<Node>, KeyHash) -> Result<P, ringlab::Error> + Send + Sync + 'static,
    ) -> Self {
        let entered = Implementation::new(name, summary, move |nodes, hash| {
            Ok(Box::new(build(nodes, hash)?))
        });
        self.entered.push(entered.entered_as(UserEntry::Placement));
        self
    }

    /// Races on this one cluster instead.
    pub fn with_nodes(mut self, nodes: impl IntoIterator<Item = impl Into<Node>>) -> Self {
        self.plan.race_on(nodes.into_iter().map(Into::into).collect());
        "the nodes given and 16-byte keys".clone_into(&mut self.plan.workload);
        self
    }

    /// The most that a node may have over its fair share, to which ringlab's schemes are tuned; 1.1 unless set.
    pub fn with_max_peak(mut self, peak: f64) -> Self {
        self.plan.question.max_peak = Some(peak);
        self
    }

    /// Writes `index.html`, `report.md` and `results.json` to a folder, and returns the name of the
    /// scheme that is recommended, if one fits.
    ///
    /// # Errors
    /// Refuses a name that is empty, taken or has a colon, a peak that is not from 1 to 100, nodes
    /// that cannot serve, a folder that cannot be written, and an implementation whose batches and single
    /// lookups disagree.
    pub fn run(
        self,
        folder: impl AsRef<Path>,
    ) -> Result<Option<String>, Box<dyn Error + Send + Sync>> {
        self.publish(folder.as_ref()).map_err(|error| format!("{error:#}").into())
    }

    fn publish(self, folder: &Path) -> anyhow::Result<Option<String>> {
        let peak = self.plan.question.max_peak.unwrap_or(1.0);
        ensure!((1.0..=100.0).contains(&peak), "the peak is {peak}; use a ratio from 1 to 100");
        for nodes in &self.plan.clusters {
            let members = ringlab::Members::new(nodes)?;
            ensure!(
                members.iter().any(|node| node.weight() > 0.0 && !node.is_down()),
                "no node can serve"
            );
        }
        let (folder, implementations) =
            (Folder::create(folder)?, [Implementation::all(), self.entered].concat());
        let results = measure::run(&implementations, &self.plan, &mut |_, _, _| {})?;
        folder.write("results.json", &results.to_json()?)?;
        report::publish(&results, report::page(&results, None)?, folder.path(), &folder)?;
        Ok(recommend::answer(&results, &results.question).scheme)
    }
}
