//! `just outsiders`: tests real libraries, confirms each fault without ringlab, and writes the scorecard.
//! It runs from the root of the checkout, after `scripts/outsiders` has installed them.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use ringlab_benches::libraries::{self, CRATES_REPOSITORIES, LIBRARIES, Language, TEMPLATES};
use ringlab_harness::external::Program;
use ringlab_harness::laws::{Counterexample, Examination, Law, Outcome, Outcomes, Trial};
use ringlab_harness::measure::{self, Implementation};
use ringlab_harness::output;
use ringlab_harness::report::{self, Confirmation, SCORECARD, Scored};
use ringlab_harness::text;

/// As `ringlab prove` has them by default: the time limit, and the wait for one answer.
const SECONDS: (u64, u64) = (120, 20);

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

/// Each violation with its confirmation. It fails unless the violations are exactly those that have a program which
/// shows them. A law that was cut short is not held to that, since a slower machine may not get as far.
fn findings(
    (name, language): (&str, Option<Language>),
    trial: &Trial<'_>,
    outcomes: &Outcomes,
) -> anyhow::Result<BTreeMap<Law, (Counterexample, Confirmation)>> {
    let mut findings = BTreeMap::new();
    for (law, outcome) in &outcomes.laws {
        let confirmation = libraries::confirm(name, language, *law)?;
        let example = match outcome {
            Outcome::Violated(_, example) => Some((**example).clone()),
            Outcome::CutShort(_) => continue,
            // Maglev keeps within a declared excess, which is not minimal movement. The report says the same.
            _ if *law == Law::MinimalMovement && confirmation.is_some() => trial.needless_move(150),
            _ => None,
        };
        match (example, confirmation) {
            (Some(example), Some(confirmation)) => {
                _ = findings.insert(*law, (example, confirmation))
            }
            (Some(_), None) => bail!("no program confirms that it breaks the law of {law}"),
            (None, Some(_)) => bail!("it is known to break the law of {law}, and that was missed"),
            (None, None) => {}
        }
    }
    Ok(findings)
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
        let findings = findings((&name, Some(language)), &program.trial(), &outcomes)?;
        let edition = format!("{}, {}", language.name, program.about());
        let (home, basis) = (libraries::home(library.repository), library.basis.to_owned());
        Ok(Some(Scored { name, edition, home, basis, outcomes, findings }))
    })
}

fn of_crate(implementation: Implementation) -> Job {
    Box::new(move || {
        let (name, summary) = (implementation.name().to_owned(), implementation.summary());
        let trial = implementation.trial().context("it has no trial")?;
        let outcomes = examine(&trial);
        // A summary starts with the crate's name and version.
        let edition =
            format!("Rust, {}", summary.split([' ', ',', ';']).nth(1).unwrap_or_default());
        let findings = findings((&name, None), &trial, &outcomes)?;
        let repository = CRATES_REPOSITORIES
            .iter()
            .find(|known| known.0 == name)
            .context("it has no repository")?;
        let basis = format!(
            "{}, held to the algorithm that it names. Its nodes are numbers or addresses, and if it takes a hasher it gets xxh3.",
            trial.name()
        );
        Ok(Some(Scored {
            name,
            edition,
            home: libraries::home(repository.1),
            basis,
            outcomes,
            findings,
        }))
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
        output::write(&path, &report::scorecard(&scored, SECONDS.0, &measure::today()).html()?)?;
        println!("Scorecard: {}", path.display());
    }
    Ok(())
}
