use std::collections::{HashMap, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, ensure};
use ringlab::Node;
use ringlab::Scheme;
use ringlab::internal::Quirk;
use ringlab::limits::MAX_NODES;
use ringlab_cluster::review;
use ringlab_harness::measure::{self, Implementation, KeySet, RunSettings};
use ringlab_harness::recommend;
use ringlab_harness::results::{Need, Priority, Question, Results};
use ringlab_harness::{report, text};

use crate::files::{self, DEFAULT_OUT, Folder};
use crate::programs::TimeLimit;
use crate::terminal::{self, BOLD};
use crate::{keys, programs, source};

/// Race every scheme, recommend one, and write the report
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab compare
  ringlab compare --nodes 24 --need any-removal --max-peak 1.05 --priority memory
  ringlab compare --nodes nodes.csv --replicas 3 --grow-to 200
  ringlab compare --external 'python3 ring.py' --only simd-ring,rendezvous-table
  ringlab compare --nodes nodes.csv --keys keys.txt --need weights --scheme simd-ring:vnodes=1000")]
pub struct Compare {
    /// A number of equal nodes, or a nodes file [default: 100]
    #[arg(long, value_name = "N|FILE")]
    nodes: Option<PathBuf>,

    #[command(flatten)]
    reading: source::Reading,

    /// Time lookups and count requests on these keys, one request to a line
    #[arg(long, value_name = "FILE")]
    keys: Option<PathBuf>,

    /// Any of weights, any-removal, minimal-movement, replicas, agreement, zone-replicas; or none
    /// [default: all but the two for replicas]
    #[arg(long, value_delimiter = ',', value_name = "NEED,...")]
    need: Vec<String>,

    /// What matters most: speed, balance, memory or resize
    #[arg(long, default_value = "speed")]
    priority: Priority,

    /// Tune each scheme so that no node has over this many times its fair share [default: 1.1]
    #[arg(long, value_name = "RATIO", value_parser = peak)]
    max_peak: Option<f64>,

    /// Keep that peak until the cluster has this many nodes [default: four times --nodes]
    #[arg(long, value_name = "N")]
    grow_to: Option<usize>,

    /// Each key has this many replicas, in different zones if the nodes have zones [default: 3, if they are needed]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=Question::MOST_REPLICAS as i64))]
    replicas: Option<u8>,

    /// Race only these of ringlab's schemes, besides any --scheme and --external
    #[arg(long, value_delimiter = ',', value_name = "SCHEME,...")]
    only: Vec<Scheme>,

    /// Also race this scheme with these options; may be repeated
    #[arg(long)]
    scheme: Vec<Scheme>,

    /// Also race this program, which speaks the protocol of docs/protocol.md; may be repeated
    #[arg(long, value_name = "COMMAND")]
    external: Vec<String>,

    #[command(flatten)]
    timeout: TimeLimit,

    /// The most time that each program gets: a third each for its timing, its laws and its balance
    #[arg(long, value_name = "SECONDS", default_value = "90", value_parser = programs::seconds)]
    time_limit: Duration,

    /// The folder for index.html, report.md and results.json
    #[arg(long, value_name = "DIR", default_value = DEFAULT_OUT)]
    out: PathBuf,
}

fn peak(text: &str) -> anyhow::Result<f64> {
    let peak = text.parse().ok().filter(|peak: &f64| (1.0..=100.0).contains(peak));
    peak.context("a peak is a ratio from 1 to 100, such as 1.05 for a node that is 5% over")
}

/// Over this many nodes, a run takes minutes.
const MANY_NODES: usize = 10_000;

/// With fewer different keys than this, a branch predictor learns much of their order.
const FEW_KEYS: usize = 10_000;

impl Compare {
    pub fn run(mut self) -> anyhow::Result<()> {
        let plan = self.plan()?;
        let mut implementations = Implementation::all();
        if !self.only.is_empty() {
            implementations = self.only.iter().map(Scheme::plain).map(Implementation::of).collect();
            implementations.sort_by(|a, b| a.name().cmp(b.name()));
            implementations.dedup_by(|a, b| a.name() == b.name());
        }
        for scheme in self.only.iter().chain(&self.scheme) {
            scheme.build(Vec::<Node>::new()).with_context(|| format!("--scheme {scheme}"))?;
            if implementations.iter().all(|entered| entered.name() != scheme.to_string()) {
                implementations.push(Implementation::of(scheme.clone()));
            }
        }
        let mut programs = HashMap::new();
        for command in &self.external {
            let program =
                self.timeout.start(command)?.limited_to(self.time_limit / 3).implementation();
            programs.insert(program.name().to_owned(), command);
            implementations.push(program);
        }
        let folder = Folder::create(&self.out)?;
        if cfg!(debug_assertions) {
            terminal::note("this is not a release build, so its times say little; add --release");
        }

        for nodes in plan.clusters.iter().filter(|nodes| nodes.len() > MANY_NODES) {
            let minutes = measure::estimate(&implementations, nodes)?.as_secs().div_ceil(60).max(2);
            let nodes = text::nodes(nodes.len());
            terminal::note(&format!(
                "by this machine's first samples, {nodes} take about {minutes} minutes"
            ));
        }
        let bar = crate::progress::bar();
        let results = measure::run(&implementations, &plan, &mut |done, total, what| {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            bar.set_message(what.to_owned());
        })?;
        bar.finish_and_clear();
        for warning in
            [report::disturbance, report::out_of_time].iter().filter_map(|warn| warn(&results))
        {
            terminal::note(&warning);
        }
        folder.write("results.json", &results.to_json()?)?;
        let page = report::page(&results, None)?;
        let path = report::publish(&results, page, &self.out, &folder)?;
        print(&results, &path, &self.next_steps(&results, &programs))
    }

    /// What to type next, with the recommended scheme in it, since every other command has another by default.
    /// `programs` has the command of each external program, by its name.
    fn next_steps(&self, results: &Results, programs: &HashMap<String, &String>) -> Vec<String> {
        let quoted = |word: &str| shlex::try_quote(word).map_or(word.to_owned(), Into::into);
        let winner = recommend::answer(results, &results.question).scheme;
        let chosen = winner.map(|name| match programs.get(&name) {
            Some(command) => format!("--external {}", quoted(command)),
            None => format!("--scheme {name}"),
        });
        let file =
            self.nodes.as_ref().filter(|path| count_in(path).is_none() && !files::is_stdin(path));
        let file = file.map_or("nodes.csv".to_owned(), |path| path.display().to_string());
        let nodes = Vec::from_iter(
            [file].into_iter().chain(self.reading.arguments()).map(|word| quoted(&word)),
        );
        chosen
            .map(|chosen| report::commands(&results.question, &nodes.join(" "), &chosen))
            .unwrap_or_default()
    }

    /// Adds the growth and the replicas to the question, once its nodes are known.
    fn ask_about_growth_and_replicas(&self, plan: &mut RunSettings) -> anyhow::Result<()> {
        let question = &mut plan.question;
        let (nodes, most) = (question.nodes, text::count(MAX_NODES));
        let grown = self.grow_to.unwrap_or(question.grown_nodes().min(MAX_NODES));
        ensure!(
            (nodes..=MAX_NODES).contains(&grown),
            "--grow-to {grown}: give from the {nodes} nodes that there are to {most}"
        );
        question.growth = grown as f64 / nodes as f64;
        if self.grow_to.is_none() {
            let grown = text::nodes(grown);
            terminal::note(&format!(
                "the cluster is assumed to grow to {grown}; --grow-to sets another number"
            ));
        }
        let Some(replicas) = self.replicas.map(usize::from) else { return Ok(()) };
        ensure!(replicas <= nodes, "--replicas {replicas}: there are only {nodes} nodes");
        question.replicas = replicas;
        if replicas > 1 && !question.needs_replicas() {
            question.needs.insert(Need::Replicas);
        }
        if replicas > 1 && plan.clusters.iter().any(|nodes| measure::has_zones(nodes)) {
            question.needs.insert(Need::ZoneReplicas);
        }
        Ok(())
    }

    fn plan(&mut self) -> anyhow::Result<RunSettings> {
        files::ensure_one_stdin([self.nodes.as_ref(), self.keys.as_ref()])?;
        let mut plan = RunSettings::quick();
        plan.question.priority = self.priority;
        plan.question.max_peak = self.max_peak.or(plan.question.max_peak);
        if !self.need.is_empty() {
            let needs = self.need.iter().filter(|need| *need != "none");
            plan.question.needs =
                needs.map(|need| need.parse::<Need>()).collect::<Result<_, _>>()?;
        }
        let mut nodes = "equal nodes".to_owned();
        if let Some(path) = &self.nodes {
            let cluster = if let Some(digits) = count_in(path) {
                let count = digits.parse().unwrap_or(usize::MAX);
                let (is_within, most) = ((1..=MAX_NODES).contains(&count), text::count(MAX_NODES));
                ensure!(is_within, "--nodes {digits}: the limit is from 1 to {most} nodes");
                measure::nodes(count)
            } else {
                let cluster = self.reading.read(path)?;
                let has_weight = cluster.nodes.iter().any(|node| node.weight() > 0.0);
                ensure!(has_weight, "{}: {}", files::label(path), ringlab::Error::AllDrained);
                nodes = format!("the nodes of {}", file_name(path));
                self.scheme.extend(cluster.scheme.clone());
                if cluster.nodes.iter().any(Node::is_down) {
                    terminal::note("nodes that are listed as down are raced as up");
                }
                for remark in review::sizing(&Scheme::default(), cluster.nodes.iter()) {
                    terminal::note(&format!("{}: {remark}", files::label(path)));
                }
                cluster.nodes.iter().map(|node| node.clone().with_down(false)).collect()
            };
            plan.race_on(cluster);
        }
        self.ask_about_growth_and_replicas(&mut plan)?;
        let given = self.keys.as_deref().map(keys::first).transpose()?;
        let distinct = given.as_ref().map(|keys| keys.iter().collect::<HashSet<_>>().len());
        if let Some(few) = distinct.filter(|&count| count < FEW_KEYS) {
            terminal::note(&format!(
                "with so few different keys ({}), the branch predictor learns them, and schemes that search look \
                 faster than they are; give {} or more",
                text::count(few),
                text::count(FEW_KEYS)
            ));
        }
        plan.keys = given.and_then(KeySet::new);
        let keys = self
            .keys
            .as_deref()
            .map_or("16-byte keys".to_owned(), |path| format!("the keys of {}", file_name(path)));
        plan.workload = match plan.question.replicas {
            Question::USUAL_REPLICAS => format!("{nodes} and {keys}"),
            replicas => format!("{nodes}, {replicas} replicas and {keys}"),
        };
        Ok(plan)
    }
}

/// The digits of `--nodes`, if it is a number and not a file.
fn count_in(path: &Path) -> Option<&str> {
    path.to_str().filter(|text| text.bytes().all(|byte| byte.is_ascii_digit()))
}

/// A report gets published, so it names a file without its folders.
fn file_name(path: &Path) -> String {
    files::label(path.file_name().map_or(path, Path::new))
}

fn print(results: &Results, page: &Path, next_steps: &[String]) -> anyhow::Result<()> {
    let mut out = terminal::stdout();
    writeln!(out, "Measured with the {} code.", results.machine.vector_path)?;
    let tables: Vec<_> = report::summary::comparison(results)
        .into_iter()
        .filter(|table| !table.rows.is_empty())
        .collect();
    let key =
        "Fullest node: how far it is over its fair share. Keys moved: over the least possible.";
    terminal::report(&mut out, &tables, &[key.to_owned()], None)?;
    if let Some(remark) = report::self_timed(results) {
        writeln!(out, "{remark}")?;
    }
    let raced = Scheme::all().filter(|scheme| results.profile(scheme.name()).is_some());
    for scheme in raced.filter(|scheme| scheme.has(Quirk::DerivesTokens)) {
        writeln!(out, "For {scheme}, a node without tokens gets 16 derived from its name.")?;
    }

    let answer = recommend::answer(results, &results.question);
    if !answer.excluded.is_empty() {
        writeln!(out, "\n{BOLD}Excluded{BOLD:#}")?;
    }
    for (name, objection) in &answer.excluded {
        writeln!(out, "  {name} {}", text::printable(objection))?;
    }
    let (heading, lines) = report::summary::recommendation(results);
    writeln!(out, "\n{BOLD}{heading}{BOLD:#}")?;
    lines.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    writeln!(out, "\nReport: {}", text::printable(&page.display().to_string()))?;
    if !next_steps.is_empty() {
        writeln!(out, "\n{BOLD}Next, check this placement and store it{BOLD:#}")?;
    }
    next_steps
        .iter()
        .try_for_each(|step| writeln!(out, "  {}", text::printable(step.trim_end())))?;
    Ok(out.flush()?)
}
