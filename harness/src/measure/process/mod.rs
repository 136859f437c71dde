//! Runs each timing job in a process of its own, which has its own addresses, pages and place in the caches.
//!
//! The program starts itself again. It is sent the job and the number of keys as a line of JSON, and then
//! each key after its length. It answers in JSON. Its input stays open meanwhile, so when that closes it knows
//! that its parent has gone.

pub(super) mod job;

use std::io::{self, BufRead, BufWriter, Read, Write};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, ensure};

use crate::measure::process::job::{Job, Outcome};
use crate::measure::{Implementation, KeySet};

/// The environment variable that is set in a timing process.
pub(crate) const VARIABLE: &str = "RINGLAB_PASS";

/// Whether this program calls [`serve`], and so can start itself as a timing process.
static SERVES: AtomicBool = AtomicBool::new(false);

pub(crate) fn serves() -> bool {
    SERVES.load(Ordering::Relaxed)
}

/// Call this first in `main`. In a timing process it does the job and exits; `implementations` then makes
/// them, given how to start each external program and the time that it has. A program that does not call it takes all its times in
/// one process.
pub fn serve(
    implementations: impl FnOnce(&[(String, Duration)]) -> anyhow::Result<Vec<Implementation>>,
) {
    SERVES.store(true, Ordering::Relaxed);
    if std::env::var_os(VARIABLE).is_none() {
        return;
    }
    let served = || -> anyhow::Result<()> {
        let (job, keys) = receive(&mut io::stdin().lock())?;
        std::thread::spawn(end_with_parent);
        let outcomes = job::perform(&job, &implementations(&job.programs)?, keys.as_ref())?;
        Ok(io::stdout().write_all(&serde_json::to_vec(&outcomes)?)?)
    };
    if let Err(error) = served() {
        _ = writeln!(io::stderr(), "{error:#}");
        std::process::exit(2);
    }
    std::process::exit(0);
}

/// Waits until the parent has gone, however it ended, and then ends this process.
fn end_with_parent() {
    _ = io::copy(&mut io::stdin(), &mut io::sink());
    // A signal lets the command's handler end the external programs that this process has started.
    #[cfg(unix)]
    let _ = rustix::process::kill_process(rustix::process::getpid(), rustix::process::Signal::TERM);
    #[cfg(not(unix))]
    std::process::exit(2);
}

/// Runs a job in a new process, or in this one if [`serve`] was not called.
pub(crate) fn perform(
    job: &Job,
    known: &[Implementation],
    keys: Option<&KeySet>,
) -> anyhow::Result<Vec<Outcome>> {
    if !serves() {
        return job::perform(job, known, keys);
    }
    let start = || {
        let mut command = Command::new(std::env::current_exe()?);
        command.env(VARIABLE, "1").stdin(Stdio::piped()).stdout(Stdio::piped());
        command.stderr(Stdio::piped()).spawn()
    };
    let mut child = start().context("cannot start a process to take times in")?;
    // The child reads all its input before it writes. If it dies first, its standard error says more than
    // this error does.
    let mut input = child.stdin.take().map(BufWriter::new);
    let sent = input.as_mut().map(|pipe| send(job, keys, pipe));
    let output = child.wait_with_output()?;
    let words = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.code() != Some(2), "{}", words.trim());
    ensure!(output.status.success(), "timing failed ({}): {}", output.status, words.trim());
    sent.transpose()?;
    serde_json::from_slice(&output.stdout).context("cannot read the times of a timing process")
}

fn send(job: &Job, keys: Option<&KeySet>, to: &mut impl Write) -> io::Result<()> {
    let keys = keys.map_or(&[][..], KeySet::given);
    serde_json::to_writer(&mut *to, &(job, keys.len()))?;
    writeln!(to)?;
    for key in keys {
        to.write_all(&(key.len() as u64).to_le_bytes())?;
        to.write_all(key)?;
    }
    to.flush()
}

fn receive(from: &mut impl BufRead) -> anyhow::Result<(Job, Option<KeySet>)> {
    let (mut line, mut keys) = (String::new(), Vec::new());
    from.read_line(&mut line)?;
    let (job, count): (Job, usize) = serde_json::from_str(&line)
        .with_context(|| format!("{VARIABLE} is set, which is only for ringlab's own use"))?;
    for _ in 0..count {
        let (mut length, mut key) = ([0; 8], Vec::new());
        from.read_exact(&mut length)?;
        from.by_ref().take(u64::from_le_bytes(length)).read_to_end(&mut key)?;
        keys.push(key.into());
    }
    Ok((job, KeySet::new(keys)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_reach_a_timing_process_as_keys() {
        let job = Job { number: 3, ..Job::default() };
        let keys = [&b"a\nb"[..], b"", b"\xff\0"].map(Box::from);
        for keys in [KeySet::new(keys.into()), None] {
            let mut pipe = Vec::new();
            send(&job, keys.as_ref(), &mut pipe).unwrap();
            let (job, got) = receive(&mut &pipe[..]).unwrap();
            assert_eq!(job.number, 3);
            assert_eq!(got.as_ref().map(KeySet::given), keys.as_ref().map(KeySet::given));
        }
    }
}
