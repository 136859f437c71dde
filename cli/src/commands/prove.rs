use std::io::Write;
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, ensure};
use ringlab::{Node, Placement, Scheme};
use ringlab_harness::external::Program;
use ringlab_harness::laws::{
    Counterexample, Examination, Failure, History, Law, Outcome, Outcomes, Trial,
};
use ringlab_harness::text::printable;
use serde_json::{Value, json};

use crate::programs::{self, TimeLimit};
use crate::terminal::{self, BOLD};
use crate::{files, keys, output, source};

/// The time limit for each unit of effort.
const USUAL_TIME: Duration = Duration::from_secs(120);

/// Test a scheme, or a program of your own, against every law
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab prove --external 'python3 ring.py'
  ringlab prove --external 'node ring.js' --nodes nodes.csv --keys keys.txt
  ringlab prove --scheme maglev:table_size=251 --effort 10 --format json

Exit status: 0 every declared law was tested in full, and none is violated,
1 one is violated or was cut short, or the program crashed or hung in a test case,
2 the program does not work at all, or broke the protocol.")]
#[command(group = clap::ArgGroup::new("subject").required(true))]
pub struct Prove {
    /// NAME[:option=value,...], from `ringlab list`
    #[arg(long, group = "subject")]
    scheme: Option<Scheme>,

    /// A program that speaks the protocol of docs/protocol.md; no shell is used
    #[arg(long, value_name = "COMMAND", group = "subject")]
    external: Option<String>,

    /// Also test it on the nodes of this file
    #[arg(long, value_name = "FILE")]
    nodes: Option<PathBuf>,

    #[command(flatten)]
    reading: source::Reading,

    /// Also look up these keys on those nodes, one to a line
    #[arg(long, value_name = "FILE", requires = "nodes")]
    keys: Option<PathBuf>,

    #[command(flatten)]
    timeout: TimeLimit,

    /// Stop after about this long, and say what was reached [default: 120 for each unit of effort]
    #[arg(long, value_name = "SECONDS", value_parser = programs::seconds)]
    time_limit: Option<Duration>,

    /// Stop at the first violation, and leave the other laws untested
    #[arg(long)]
    fail_fast: bool,

    /// Play this many times the histories, and take as many times the samples
    #[arg(long, value_name = "N", default_value = "1")]
    effort: NonZeroU16,

    /// Play other histories
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,

    /// Play only this history, as a failure printed it
    #[arg(long, value_name = "HISTORY", conflicts_with_all = ["effort", "seed"])]
    replay: Option<String>,

    /// How to print
    #[arg(long, default_value = "table")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Table,
    Json,
}

/// A step, and the requests that it was sent by if it had none of its own. JSON has the two apart. Names
/// are in quotes, so only a list of requests ends a step with a backtick.
fn split_requests(step: &str) -> (&str, Option<&str>) {
    let split = step.rsplit_once(", by ").filter(|_| step.ends_with('`'));
    split.map_or((step, None), |(change, requests)| (change, Some(requests)))
}

impl Prove {
    pub fn run(self) -> anyhow::Result<()> {
        let replay =
            self.replay.as_deref().map(str::parse::<History>).transpose().context("--replay")?;
        let needs_nodes = replay.as_ref().is_some_and(History::has_given_names);
        ensure!(
            self.nodes.is_some() || !needs_nodes,
            "--replay: this history is of your own nodes; give --nodes"
        );
        let program =
            self.external.as_deref().map(|command| self.timeout.start(command)).transpose()?;
        let (name, trial) = self.trial(program.as_ref())?;

        let effort = self.effort.get().into();
        let time_limit = Some(self.time_limit.unwrap_or(USUAL_TIME * effort));
        let examination = Examination {
            seed: self.seed,
            effort,
            time_limit,
            surveys: true,
            fails_fast: self.fail_fast,
            only_random: None,
            replay,
        };
        let bar = crate::progress::bar();
        bar.set_length(1000);
        bar.enable_steady_tick(Duration::from_millis(200));
        let outcomes = trial.examine(&examination, &mut |done, what| {
            bar.set_position((1000.0 * done) as u64);
            bar.set_message(what.to_owned());
        });
        bar.finish_and_clear();
        program.iter().try_for_each(Program::health)?;
        let printed = match self.format {
            Format::Table => self.print(&outcomes),
            Format::Json => output::json(&self.data(&name, &outcomes)),
        };
        super::conclude(outcomes.headline(), printed)
    }

    fn trial(&self, program: Option<&Program>) -> anyhow::Result<(String, Trial<'static>)> {
        let scheme = self.scheme.clone().unwrap_or_default();
        let (name, trial) = match program {
            Some(program) => {
                (program.name().to_owned(), program.ensure_working().map(|()| program.trial())?)
            }
            None => {
                let trial = Trial::with_its_own_hash(&scheme)
                    .with_context(|| format!("--scheme {scheme}"))?;
                // A hash that is seeded for each process says so, and is not held to another process's answers.
                let again =
                    (!scheme.is_process_local()).then(|| std::env::args_os().skip(1).collect());
                (scheme.to_string(), trial.restarted_with(again, 0))
            }
        };
        let Some(path) = &self.nodes else { return Ok((name, trial)) };
        files::ensure_one_stdin([Some(path), self.keys.as_ref()])?;
        let nodes: Vec<Node> = self.reading.read(path)?.nodes.clone();
        // The laws pass over nodes that are refused, which must not pass for a test of these.
        let accepted = match program {
            Some(program) => program.place(nodes.clone()).map(|placed| placed.members().len()),
            None => scheme.build(&nodes).map(|placed| placed.members().len()).map_err(Into::into),
        };
        accepted.with_context(|| files::label(path))?;
        let keys = self.keys.as_deref().map(keys::first).transpose()?;
        Ok((name, trial.with_cluster(nodes, keys.unwrap_or_default())))
    }

    fn command_for(&self, history: &History) -> String {
        let mut words = vec!["ringlab".to_owned(), "prove".to_owned()];
        words.extend(match &self.external {
            Some(command) => ["--external".to_owned(), command.clone()],
            None => ["--scheme".to_owned(), self.scheme.clone().unwrap_or_default().to_string()],
        });
        let text = history.to_string();
        if history.has_given_names() || text.contains("given") {
            for (flag, path) in [("--nodes", &self.nodes), ("--keys", &self.keys)] {
                words.extend(
                    path.iter().flat_map(|path| [flag.to_owned(), path.display().to_string()]),
                );
            }
            words.extend(self.reading.arguments());
        }
        words.extend(["--replay".to_owned(), text]);
        shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default()
    }

    fn print(&self, outcomes: &Outcomes) -> anyhow::Result<()> {
        let mut out = terminal::stdout();
        outcomes.to_string().lines().try_for_each(|line| writeln!(out, "{}", printable(line)))?;
        for (Failure { scheme, law, detail, history, .. }, example) in outcomes.violations() {
            writeln!(out, "\n{BOLD}{scheme} breaks the law of {law}.{BOLD:#} {}", law.statement())?;
            example.steps.iter().try_for_each(|step| writeln!(out, "  {}", printable(step)))?;
            writeln!(out, "Then {}", terminal::with_quoted_lines(detail))?;
            example.remarks().iter().try_for_each(|remark| writeln!(out, "{remark}"))?;
            writeln!(out, "To see it again: {}", printable(&self.command_for(history)))?;
        }
        Ok(out.flush()?)
    }

    fn data(&self, name: &str, outcomes: &Outcomes) -> Value {
        let failure = |(failure, example): (&Failure, &Counterexample)| {
            json!({
                "law": failure.law,
                "statement": failure.law.statement(),
                "steps": Vec::from_iter(example.steps.iter().map(|step| split_requests(step).0)),
                "sent_by": Vec::from_iter(example.steps.iter().map(|step| split_requests(step).1)),
                "detail": failure.detail,
                "share": example.share,
                "cause": example.cause,
                "known": example.known,
                "history": example.history,
                "replay": self.command_for(&failure.history),
            })
        };
        let verdict = |(law, outcome): &(Law, Outcome)| {
            let (verdict, observed, reason) = match *outcome {
                Outcome::NoViolation => ("no-violation", Some(true), None),
                Outcome::Violated(..) => ("violated", Some(false), None),
                Outcome::NotOffered(observed) => ("not-offered", observed, None),
                Outcome::NotTested(reason) => ("not-tested", None, Some(reason)),
                Outcome::CutShort(why) => ("not-tested", None, Some(why.reason())),
            };
            json!({"law": law, "verdict": verdict, "held": observed, "reason": reason})
        };
        let failures: Vec<Value> = outcomes.violations().map(failure).collect();
        let proof = failures.is_empty().then_some(&outcomes.proof);
        let is_declared = |outcome: &Outcome| !matches!(outcome, Outcome::NotOffered(_));
        let checks = |(law, outcome): &(Law, Outcome)| json!({"law": law, "checks": if is_declared(outcome) { outcomes.proof.checks(*law) } else { 0 }});
        json!({
            "version": 1,
            "scheme": name,
            "held": outcomes.headline().is_none(),
            "summary": proof.map(|_| outcomes.to_string()),
            "laws": proof.map(|_| Value::from_iter(outcomes.laws.iter().map(checks))),
            "failure": failures.first(),
            "failures": failures,
            "verdicts": Value::from_iter(outcomes.laws.iter().map(verdict)),
            "deviation": outcomes.deviation().map(|(seen, theory)| json!({"seen": seen, "theory": theory})),
            "unfinished": outcomes.unfinished,
            "notes": outcomes.remarks,
        })
    }
}
