use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use ringlab::Node;
use ringlab_cluster::input::{decode, parse_node};
use ringlab_cluster::review;
use ringlab_harness::report::{self, Page};
use ringlab_harness::results::Simulation;
use ringlab_harness::simulate::{BUILT_IN, Scenario, Simulator, Traffic};
use ringlab_harness::text::{self, printable};

use crate::files::{self, Folder};
use crate::source::Reading;
use crate::terminal::BOLD;
use crate::{keys, terminal};

/// Play traffic and failures on a cache tier, under several schemes and policies
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab simulate                              a warm tier grows from 8 nodes to 12
  ringlab simulate hot-key
  ringlab simulate zone-loss --print > mine.toml
  ringlab simulate mine.toml --out site")]
pub struct Simulate {
    /// A TOML file, or one of growth, hot-key and zone-loss
    #[arg(default_value = BUILT_IN[0].0)]
    scenario: PathBuf,

    /// Print the scenario, to start one of your own, and play nothing
    #[arg(long)]
    print: bool,

    /// The folder for index.html, report.md and simulation.json
    #[arg(long, value_name = "DIR", default_value = "ringlab-simulation")]
    out: PathBuf,
}

impl Simulate {
    pub fn run(self) -> anyhow::Result<()> {
        let (bytes, label) = (self.read()?, || files::label(&self.scenario));
        let scenario =
            decode(&bytes).and_then(|file| Scenario::read(&file.text, &|word| self.nodes(word)));
        let mut scenario = scenario.with_context(label)?;
        if self.print {
            return Ok(terminal::stdout().write_all(&bytes)?);
        }
        let trace = match &scenario.traffic {
            Traffic::Trace(path) => Some(self.beside(path)),
            Traffic::Zipf(..) => None,
        };
        if let Some(path) = &trace {
            let is_usable = !path.exists() || path.is_file();
            ensure!(is_usable, "{}: a trace is read twice, so it must be a file", path.display());
            let mut count = 0;
            keys::read(path, |keys| {
                count += keys.len() as u64;
                Ok(())
            })?;
            scenario.fit_to_trace(count).with_context(label)?;
        }
        let remarks =
            scenario.schemes().flat_map(|scheme| review::sizing(scheme, scenario.nodes()));
        for remark in remarks.collect::<BTreeSet<_>>() {
            terminal::note(&format!("{}: {remark}", label()));
        }
        let mut simulator = Simulator::new(&scenario).with_context(label)?;
        let (folder, bar) = (Folder::create(&self.out)?, crate::progress::bar());
        bar.set_length(scenario.length());
        let play = |keys: &[&[u8]]| {
            bar.inc(keys.len() as u64);
            simulator.play(keys)
        };
        match &trace {
            Some(path) => keys::read(path, play)?,
            None => scenario.generate(play)?,
        }
        bar.finish_and_clear();
        publish(&simulator.finish(), &folder)
    }

    /// A path that the scenario gives, which starts from the scenario's own folder.
    fn beside(&self, path: &str) -> PathBuf {
        self.scenario.parent().unwrap_or(Path::new("")).join(path)
    }

    /// The nodes of a file, if the word names one or has a nodes file's extension, and otherwise one node.
    fn nodes(&self, word: &str) -> anyhow::Result<Vec<Node>> {
        const EXTENSIONS: [&str; 9] =
            ["csv", "tsv", "txt", "json", "yaml", "yml", "ini", "conf", "cfg"];
        let path = self.beside(word);
        let extension = path.extension().unwrap_or_default();
        match path.is_file() || EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
        {
            true => Ok(Reading::default().read(&path)?.nodes.clone()),
            false => Ok(vec![parse_node(word)?]),
        }
    }

    fn read(&self) -> anyhow::Result<Vec<u8>> {
        let (path, names) = (&self.scenario, BUILT_IN.iter().map(|(name, _)| *name));
        match BUILT_IN.iter().find(|(name, _)| path == Path::new(name)) {
            Some((_, text)) => Ok(text.as_bytes().to_vec()),
            None if path.exists() || files::is_stdin(path) => {
                files::read(path, 1 << 20, "a scenario")
            }
            None => {
                let name = path.display().to_string();
                anyhow::bail!(
                    "no file or scenario is called {name:?}; {}",
                    text::suggest(&name, names)
                )
            }
        }
    }
}

fn publish(simulation: &Simulation, folder: &Folder) -> anyhow::Result<()> {
    let mut section = report::simulation_section(simulation);
    let mut page = Page::new(
        std::mem::replace(&mut section.title, "Over time".to_owned()),
        std::mem::take(&mut section.text),
    );
    page.sections.push(section);
    folder.write("simulation.json", &simulation.to_json()?)?;
    let path = super::write_page(page, &[], folder)?;

    let (mut out, table) = (terminal::stdout(), report::simulation_table(simulation));
    writeln!(out, "{BOLD}{}{BOLD:#}\n{}:\n", printable(&simulation.title), table.caption)?;
    terminal::table(&mut out, &table)?;
    writeln!(out, "\nCharts: {}", printable(&path.display().to_string()))?;
    Ok(out.flush()?)
}
