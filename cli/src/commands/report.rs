use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;
use ringlab_cluster::input::decode;
use ringlab_harness::results::Results;
use ringlab_harness::{baseline, report, text};

use crate::files::{self, DEFAULT_OUT, Folder};
use crate::terminal;

/// Draw the report from saved results, as HTML and as Markdown
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab report reports/results.json --out site
  ringlab report new.json --baseline old.json     what changed beyond noise?
  ringlab report new.json --baseline old.json --fail-if-worse")]
pub struct Report {
    /// A results.json from `ringlab compare` or `just bench`
    results: PathBuf,

    /// An earlier run, to mark what has changed since
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// Exit with 1 if a figure is worse than the baseline's beyond noise, a law or an implementation is lost, or
    /// no time or instruction count can be compared
    #[arg(long, requires = "baseline")]
    fail_if_worse: bool,

    /// This run measured less than the baseline on purpose, so what it lacks does not fail the check
    #[arg(long, requires = "fail_if_worse")]
    narrowed: bool,

    /// The folder for index.html, report.md and the files that they link to
    #[arg(long, value_name = "DIR", default_value = DEFAULT_OUT)]
    out: PathBuf,
}

impl Report {
    pub fn run(self) -> anyhow::Result<()> {
        let results = read(&self.results)?;
        let baseline = self.baseline.as_deref().map(read).transpose()?;
        let page = report::page(&results, baseline.as_ref())?;
        page.warnings.iter().for_each(|warning| terminal::note(warning));
        let changes = page.sections.first().filter(|_| baseline.is_some());
        let changes = changes.map(|section| (section.tables.clone(), [section.text.clone()]));
        let source = self.results.parent().unwrap_or(Path::new("."));
        let path = report::publish(&results, page, source, &Folder::create(&self.out)?)?;
        let checked = baseline.as_ref().filter(|_| self.fail_if_worse);
        let print = || {
            let mut out = terminal::stdout();
            if let Some((tables, lines)) = &changes {
                terminal::report(&mut out, tables, lines, None)?;
            }
            writeln!(out, "Report: {}", text::printable(&path.display().to_string()))?;
            Ok(out.flush()?)
        };
        super::conclude(
            checked.and_then(|baseline| baseline::failure(&results, baseline, self.narrowed)),
            print(),
        )
    }
}

fn read(path: &Path) -> anyhow::Result<Results> {
    let bytes = files::read(path, 64 << 20, "a results file")?;
    let results = decode(&bytes).and_then(|file| Results::from_json(&file.text));
    results.with_context(|| files::label(path))
}
