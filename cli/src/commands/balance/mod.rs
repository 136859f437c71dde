mod data;
mod show;
mod verdict;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use ringlab::Placement;
use ringlab::analysis::Shares;
use ringlab::internal::{Tuning, crowding};
use ringlab_cluster::input::{Failover, Placed};
use ringlab_cluster::review::{self, Successors, Traffic};
use ringlab_harness::text;

use crate::files::{self, Folder};
use crate::output::Format;
use crate::source::{self, Program, Source};
use crate::{keys, progress, terminal};

/// Show each node's share against its weight, and who takes over if it fails
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab balance --nodes nodes.csv
  ringlab balance --nodes nginx.conf --keys uris.txt --out site
  ringlab balance --nodes nodes.csv --max-peak 1.2 --format json
  ringlab balance --nodes nodes.csv --replicas 3 --max-copies-peak 1.2")]
pub struct Balance {
    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    program: Program,

    /// Also count real load over these keys, one request to a line, and name the hot ones
    #[arg(long, value_name = "FILE")]
    keys: Option<PathBuf>,

    /// Also count every copy, when each key has this many replicas [default: the scheme's rf, or 1]
    #[arg(long, value_name = "N")]
    replicas: Option<NonZeroUsize>,

    /// Exit with 1 if a node is first owner of over this many times its fair share; of --keys, if given
    #[arg(long, value_name = "RATIO", value_parser = ratio)]
    max_peak: Option<f64>,

    /// Exit with 1 if a node holds over this many times its fair share of all the copies
    #[arg(long, value_name = "RATIO", value_parser = ratio)]
    max_copies_peak: Option<f64>,

    /// Say how many virtual nodes or slots would reach this peak [default: --max-peak, or 1.1]
    #[arg(long, value_name = "RATIO", value_parser = ratio)]
    target_peak: Option<f64>,

    /// How to print
    #[arg(long, default_value = "table")]
    format: Format,

    /// Also write a page, with a picture of the ring, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn ratio(text: &str) -> anyhow::Result<f64> {
    let ratio = text.parse().ok().filter(|ratio: &f64| *ratio >= 1.0 && ratio.is_finite());
    ratio.context("a peak is a ratio of at least 1, such as 1.2")
}

/// The command's results, which it prints as a table, CSV, JSON or a page.
struct Findings {
    placed: Placed,
    shares: Shares,
    /// The replicas of a key, and each node's share of all their copies, if there is more than one.
    copies: Option<(usize, Shares)>,
    /// The longest stretch between two points, and its owner.
    gap: Option<(f64, usize)>,
    successors: Option<Vec<Successors>>,
    target: f64,
    /// What would reach the target, if this does not.
    tuning: Option<Tuning>,
    /// For a real system, the factor for all weights that would reach it.
    weight_factor: Option<review::WeightFactor>,
    /// The user's requests, and each node's share of them.
    traffic: Option<(Traffic, Shares)>,
}

impl Balance {
    pub fn run(self) -> anyhow::Result<()> {
        files::ensure_one_stdin([Some(&self.source.nodes), self.keys.as_ref()])?;
        let mut placed =
            self.program.load(&self.source, self.replicas.map_or(1, NonZeroUsize::get))?;
        let replicas = source::copies(&placed, self.replicas)?;
        review::shared_addresses(&placed).iter().for_each(|remark| terminal::note(remark));
        let folder = self.out.as_deref().map(Folder::create).transpose()?;
        let findings = progress::during("finding the shares", || {
            placed.take_sample(replicas)?;
            let (shares, target) =
                (placed.shares(), self.target_peak.or(self.max_peak).unwrap_or(review::USUAL_PEAK));
            anyhow::Ok(Findings {
                traffic: self.keys.as_deref().map(|path| traffic(&placed, path)).transpose()?,
                copies: (replicas > 1).then(|| (replicas, placed.shares_of_copies(replicas))),
                tuning: review::tuning(&placed, &shares, target),
                weight_factor: review::weight_factor(&placed, &shares, target),
                successors: review::successors(&placed),
                gap: review::largest_gap(&placed),
                target,
                shares,
                placed,
            })
        })?;
        let verdict = findings.verdict(self.max_peak, self.max_copies_peak);
        verdict.notes.iter().for_each(|note| terminal::note(note));
        let page =
            folder.map(|folder| super::write_page(findings.page(), &verdict.failures, &folder));
        let printed = findings.print(self.format, page.transpose()?.as_deref());
        super::conclude(verdict.failures, printed)
    }
}

fn traffic(placed: &Placed, path: &Path) -> anyhow::Result<(Traffic, Shares)> {
    let mut traffic = Traffic::new(placed)?;
    keys::read(path, |keys| keys::hashed(placed, keys, 1).map(|keys| traffic.add(placed, &keys)))?;
    let shares = traffic.shares(placed);
    ensure!(shares.samples != Some(0), keys::none_in(path));
    Ok((traffic, shares))
}

impl Findings {
    /// The findings that are not a row for each node, as sentences.
    fn summary(&self) -> Vec<String> {
        let spread = |shares: &Shares| {
            let noise = shares.samples.map(|_| {
                format!(", of which chance alone would give {}", text::percent(shares.noise()))
            });
            let with = |load: f64| {
                self.placed
                    .name((0..shares.shares.len()).find(|&index| shares.load(index) == Some(load)))
            };
            let (peak, minimum) = (shares.peak(), shares.minimum());
            let (fullest, emptiest, noise) = (with(peak), with(minimum), noise.unwrap_or_default());
            let deviation = text::percent(shares.deviation());
            format!(
                "peak {peak:.3} ({fullest}, the fullest node), minimum {minimum:.3} ({emptiest}), deviation {deviation}{noise}."
            )
        };
        let mut lines = vec![format!("Load, as share over fair share: {}", spread(&self.shares))];
        lines.extend(self.copies.as_ref().map(|(replicas, copies)| {
            let (basis, spread) = (terminal::basis(copies.samples), spread(copies));
            format!("That counts first owners. Over all {replicas} replicas ({basis}): {spread}")
        }));
        lines.extend(self.real().map(|real| {
            let keys = text::count(real.samples.unwrap_or_default());
            format!("Over your {keys} keys: {}", spread(real))
        }));
        lines.extend(self.gap.map(|(share, owner)| {
            let (share, owner) = (text::percent(share), self.placed.name(Some(owner)));
            format!("Largest gap: {share} of the key space, owned by {owner}.")
        }));
        if self.placed.external.is_some() {
            lines.push(
                "To see which nodes take over from one that leaves, use `plan --remove`."
                    .to_owned(),
            );
            return lines;
        }
        // More points or slots cannot help where the zones or the weights are the cause.
        let crowding = self.copies.as_ref().and_then(|(_, copies)| {
            crowding(self.placed.placement.members(), &self.shares, copies, self.target)
        });
        lines.extend(crowding.or_else(|| self.advice()));
        match self.placed.failover {
            Failover::Never(why) => lines.push(format!(
                "No node takes over from one that fails, since {why}. Its keys get errors."
            )),
            Failover::ByHand(why) => lines
                .push(format!("Since {why}, a failed one keeps its place until it is disabled.")),
            Failover::Automatic => {}
        }
        if self.successors.is_none() {
            lines.push("This system rebuilds when a node fails, and has too many to try each; use `plan --remove`.".to_owned());
        }
        lines
    }

    /// What would reach the target peak.
    fn advice(&self) -> Option<String> {
        let (target, is_table) = (self.target, self.placed.scheme.takes("slots"));
        if self.placed.scheme.is_system() {
            return self.weight_factor.as_ref().map(|review::WeightFactor { factor, peak, cost }| {
                format!("For a peak of {target}, multiply every weight by {factor}: that gives {peak:.3}, and {cost}.")
            });
        }
        let Some(Tuning { scheme, value, peak, .. }) = &self.tuning else {
            let more = if is_table { "slots" } else { "virtual nodes" };
            return match self.shares.peak() <= target {
                true => Some(format!("The key space's peak is within {target}, so it needs no more {more}.")),
                false => is_table.then(|| format!("This cluster has outgrown its table, and no size reaches a peak of {target}: \
                     try a higher --target-peak, or rendezvous, whose shares are exact. That change moves nearly every key.")),
            };
        };
        let (lead, unit, whole) = match is_table {
            true => ("This cluster has outgrown its table. ", "slots", "table"),
            false => ("", "virtual nodes", "ring"),
        };
        let how = match peak {
            Some(peak) => format!("gives {peak:.3}"),
            None => format!("is theory's estimate, too large a {whole} to try"),
        };
        let size = text::count(*value as usize);
        let cost = review::cost_of_change(
            (&self.placed.scheme, &self.placed.nodes),
            (scheme, &self.placed.nodes),
        );
        Some(format!(
            "{lead}For a peak of {target}, use {size} {unit}: --scheme {scheme} {how}. That change {cost}."
        ))
    }
}
