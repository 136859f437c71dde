use std::io::Write;
use std::num::NonZeroU16;

use anyhow::Context;
use ringlab::Scheme;
use ringlab_harness::laws::{Failure, History, Law, Proof, Trial};
use ringlab_harness::text::printable;
use serde_json::{Value, json};

use crate::output;
use crate::programs::TimeLimit;
use crate::terminal::{self, BOLD};

/// Test a scheme, or a program of your own, for the properties that it declares
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab prove --external 'python3 ring.py'
  ringlab prove --scheme maglev:table_size=251 --effort 10 --format json

Exit status: 0 no violation was found, 1 one was, 2 the program crashed, hung or broke the protocol.")]
#[command(group = clap::ArgGroup::new("subject").required(true))]
pub struct Prove {
    /// NAME[:option=value,...], from `ringlab list`
    #[arg(long, group = "subject")]
    scheme: Option<Scheme>,

    /// A program that speaks the protocol of docs/protocol.md; no shell is used
    #[arg(long, value_name = "COMMAND", group = "subject")]
    external: Option<String>,

    #[command(flatten)]
    timeout: TimeLimit,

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

/// A broken law, and what its author needs to see it again.
struct Finding {
    failure: Box<Failure>,
    steps: Vec<String>,
    replay: String,
}

impl Prove {
    pub fn run(self) -> anyhow::Result<()> {
        let history =
            self.replay.as_deref().map(str::parse::<History>).transpose().context("--replay")?;
        let program = self.external.as_deref().map(|at| self.timeout.start(at)).transpose()?;
        let scheme = self.scheme.clone().unwrap_or_default();
        let (name, trial) = match &program {
            Some(program) => (program.name().to_owned(), program.trial()),
            None => (
                scheme.to_string(),
                Trial::with_its_own_hash(&scheme).with_context(|| format!("--scheme {scheme}"))?,
            ),
        };
        let verdict = match history {
            Some(history) => trial.replay(&history),
            None => trial.prove_from(self.seed, self.effort.get().into()),
        };
        let verdict = verdict.map_err(|failure| {
            let (steps, replay) =
                (trial.failure_text(&failure.history), self.command_for(&failure.history));
            Finding { failure, steps, replay }
        });
        program.iter().try_for_each(|program| program.health())?;
        let printed = match self.format {
            Format::Table => print(&verdict),
            Format::Json => output::json(&data(&name, &verdict)),
        };
        super::conclude(
            verdict.err().map(|at| format!("{name} breaks the law of {}", at.failure.law)),
            printed,
        )
    }

    fn command_for(&self, history: &History) -> String {
        let subject = match (&self.external, &self.scheme) {
            (Some(command), _) => ["--external".to_owned(), command.clone()],
            (None, scheme) => {
                ["--scheme".to_owned(), scheme.clone().unwrap_or_default().to_string()]
            }
        };
        let words =
            ["ringlab", "prove", &subject[0], &subject[1], "--replay", &history.to_string()];
        shlex::try_join(words).unwrap_or_default()
    }
}

fn print(verdict: &Result<Proof, Finding>) -> anyhow::Result<()> {
    let mut out = terminal::stdout();
    match verdict {
        Ok(proof) => writeln!(out, "{proof}")?,
        Err(Finding { failure, steps, replay }) => {
            let Failure { scheme, law, detail, .. } = &**failure;
            writeln!(out, "{BOLD}{scheme} breaks the law of {law}.{BOLD:#} {}", law.statement())?;
            steps.iter().try_for_each(|step| writeln!(out, "  {}", printable(step)))?;
            writeln!(out, "Then {}", terminal::with_quoted_lines(detail))?;
            writeln!(out, "To see it again: {}", printable(replay))?;
        }
    }
    Ok(out.flush()?)
}

fn data(name: &str, verdict: &Result<Proof, Finding>) -> Value {
    let checks = |proof: &Proof| {
        Value::from_iter(Law::all().map(|law| json!({"law": law, "checks": proof.checks(law)})))
    };
    let failure = |Finding { failure, steps, replay }: &Finding| {
        json!({
            "law": failure.law,
            "statement": failure.law.statement(),
            "steps": steps,
            "detail": failure.detail,
            "history": failure.history.to_string(),
            "replay": replay,
        })
    };
    json!({
        "version": 1,
        "scheme": name,
        "held": verdict.is_ok(),
        "summary": verdict.as_ref().ok().map(ToString::to_string),
        "laws": verdict.as_ref().ok().map(checks),
        "failure": verdict.as_ref().err().map(failure),
    })
}
