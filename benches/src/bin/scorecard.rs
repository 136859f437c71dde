//! `just outsiders`: tests real libraries, confirms each fault without ringlab, and writes the scorecard.
//! It runs from the root of the checkout, after `scripts/outsiders` has installed them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use ringlab_benches::libraries::{self, LIBRARIES, Language, TEMPLATES};
use ringlab_harness::external::Program;
use ringlab_harness::laws::{Examination, Law, Outcome, Outcomes, Trial};
use ringlab_harness::measure::Implementation;
use ringlab_harness::output;
use ringlab_harness::report::{self, SCORECARD, Scored};
use ringlab_harness::text;

/// As `ringlab prove` has them by default: the time limit, and the wait for one answer.
const SECONDS: (u64, u64) = (60, 20);

/// Tests one library, or one adapter for users to copy. Only a library is scored.
type Job = Box<dyn FnOnce() -> anyhow::Result<Option<Scored>> + Send>;

fn examine(trial: &Trial<'_>) -> Outcomes {
    let (start, time_limit) = (Instant::now(), Some(Duration::from_secs(SECONDS.0)));
    let outcomes = trial.examine(
        &Examination { time_limit, surveys: true, ..Examination::default() },
        &mut |_, _| {},
    );
    let mut told = format!("== in {} s, {outcomes}\n", start.elapsed().as_secs());
    for (failure, example) in outcomes.violations() {
        let (steps, remarks) = (example.steps.join("; "), example.remarks().join(" "));
        told += &format!("  {}: {steps}; then {}. {remarks}\n", failure.law, example.detail);
    }
    println!("{told}");
    outcomes
}

fn examine_program(command: &str) -> anyhow::Result<(Program, Outcomes)> {
    let program = Program::start(command, Duration::from_secs(SECONDS.1))?;
    program.ensure_working()?;
    let outcomes = examine(&program.trial());
    program.health().map(|()| (program, outcomes))
}

/// Fails unless the violations are exactly those that have a program which shows them.
fn confirmed(
    name: &str,
    language: Option<Language>,
    outcomes: &Outcomes,
) -> anyhow::Result<BTreeMap<Law, String>> {
    let mut programs = BTreeMap::new();
    for (law, outcome) in &outcomes.laws {
        let (program, is_violated) =
            (libraries::confirm(name, language, *law)?, matches!(outcome, Outcome::Violated(..)));
        ensure!(
            program.is_some() || !is_violated,
            "no program confirms that it breaks the law of {law}"
        );
        ensure!(
            program.is_none() || is_violated,
            "it is known to break the law of {law}, and that was missed"
        );
        programs.extend(program.map(|program| (*law, program)));
    }
    Ok(programs)
}

fn of_library(library: &'static libraries::Library) -> Job {
    Box::new(|| {
        let (name, language) = (library.name.to_owned(), library.language);
        let (program, mut outcomes) = examine_program(&format!("{} {name}", language.adapter))?;
        for (_, outcome) in
            outcomes.laws.iter_mut().filter(|(law, _)| library.disclaimed.contains(law))
        {
            *outcome = Outcome::NotOffered(None);
        }
        let confirmations = confirmed(&name, Some(language), &outcomes)?;
        let edition = format!("{}, {}", language.name, program.about());
        Ok(Some(Scored { name, edition, basis: library.basis.to_owned(), outcomes, confirmations }))
    })
}

fn of_crate(implementation: Implementation) -> Job {
    Box::new(move || {
        let (name, summary) = (implementation.name().to_owned(), implementation.summary());
        let outcomes = examine(&implementation.trial().context("it has no trial")?);
        // A summary starts with the crate's name and version.
        let edition =
            format!("Rust, {}", summary.split([' ', ',', ';']).nth(1).unwrap_or_default());
        let confirmations = confirmed(&name, None, &outcomes)?;
        let basis = format!("{summary}. It is held to the algorithm that it names.");
        Ok(Some(Scored { name, edition, basis, outcomes, confirmations }))
    })
}

fn of_template(command: &'static str) -> Job {
    Box::new(|| {
        let (_, outcomes) = examine_program(command)?;
        outcomes.headline().map_or(Ok(None), |headline| Err(anyhow::Error::msg(headline)))
    })
}

/// Each with its name. A crate and an npm package are both called `hashring`.
fn jobs() -> Vec<(String, Job)> {
    let libraries = LIBRARIES.iter().map(|library| (library.name.to_owned(), of_library(library)));
    let crates = ringlab_benches::crates::all()
        .map(|library| (library.name().to_owned(), of_crate(library)));
    libraries
        .chain(crates)
        .chain(TEMPLATES.map(|(name, command)| (name.to_owned(), of_template(command))))
        .collect()
}

fn main() -> anyhow::Result<()> {
    let (wanted, mut jobs) = (Vec::from_iter(std::env::args().skip(1)), jobs());
    for name in &wanted {
        let known = || jobs.iter().map(|job| job.0.as_str());
        let advice = text::suggest(name, known());
        ensure!(known().any(|known| known == name), "no library is called {name:?}; {advice}");
    }
    jobs.retain(|job| wanted.is_empty() || wanted.contains(&job.0));
    let waiting = Mutex::new(jobs.into_iter().enumerate());
    let work = || {
        let taken = std::iter::from_fn(|| waiting.lock().ok()?.next());
        Vec::from_iter(taken.map(|(place, (name, job))| (place, job().context(name))))
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let done = std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers
            .into_iter()
            .map(|worker| worker.join().ok().context("a test panicked"))
            .collect::<anyhow::Result<Vec<_>>>()
    })?;
    let done: BTreeMap<usize, _> = done.into_iter().flatten().collect();
    let errors: Vec<String> = done
        .values()
        .filter_map(|outcome| Some(format!("{:#}", outcome.as_ref().err()?)))
        .collect();
    ensure!(errors.is_empty(), "\n{}", errors.join("\n"));
    if wanted.is_empty() {
        let scored: Vec<Scored> = done.into_values().flatten().flatten().collect();
        let path = Path::new("reports").join(SCORECARD).with_extension("html");
        output::write(&path, &report::scorecard(&scored, SECONDS.0).html()?)?;
        println!("Scorecard: {}", path.display());
    }
    Ok(())
}
