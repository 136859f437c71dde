//! One running copy of a program: a line to it and a line back, within a time and a size.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;

use super::{LaunchSpec, excerpt};
use crate::text;

/// The longest answer, in bytes.
pub(super) const LONGEST: usize = 16 << 20;

/// The bytes that are kept of its standard error, and the lines of those that are shown.
const STDERR_TAIL: (usize, usize) = (2048, 12);

/// How long a program that has stopped answering gets to finish writing to its standard error.
const GRACE: Duration = Duration::from_millis(500);

/// The processes that are running. Each leads a group, which holds those that it started.
static RUNNING: Mutex<Vec<u32>> = Mutex::new(Vec::new());

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn end_group(leader: u32) {
    #[cfg(unix)]
    if let Some(leader) = i32::try_from(leader).ok().and_then(rustix::process::Pid::from_raw) {
        _ = rustix::process::kill_process_group(leader, rustix::process::Signal::KILL);
    }
    #[cfg(not(unix))]
    let _ = leader;
}

/// Ends every program that this process has started, and lets no more start. For a signal's handler.
pub fn end_all() {
    let running = locked(&RUNNING);
    running.iter().copied().for_each(end_group);
    std::mem::forget(running);
}

pub(super) enum Reply {
    /// The fields, with a tab before each.
    Ok(String),
    /// The reason for a refusal.
    No(String),
}

/// Why a request got no proper answer.
pub(super) struct NoAnswer {
    /// What the program did, as the rest of a sentence about it.
    pub(super) what: String,
    pub(super) is_timeout: bool,
    /// Whether it answered, but not as the protocol says. Otherwise it ended or hung.
    pub(super) is_garbled: bool,
}

pub(super) struct Process {
    child: Child,
    requests: Sender<String>,
    /// Lines as they came, each with its end unless it was cut short.
    replies: Receiver<Vec<u8>>,
    stderr_tail: Arc<Mutex<VecDeque<u8>>>,
    /// Hangs up when its standard error is closed.
    silence: Receiver<()>,
}

impl Process {
    /// Each pipe has a thread, so that a program that neither reads nor writes cannot hold this one.
    pub(super) fn start(launch_spec: &LaunchSpec) -> anyhow::Result<Self> {
        let (program, arguments) =
            launch_spec.words.split_first().context("the command is empty")?;
        let mut command = Command::new(program);
        command.args(arguments).env_remove(crate::measure::JOB_VARIABLE);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut running = locked(&RUNNING);
        let mut child = command.spawn().with_context(|| format!("cannot start {program:?}"))?;
        running.push(child.id());
        drop(running);

        let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
        let ((requests, unsent), (replied, replies)) =
            (mpsc::channel::<String>(), mpsc::sync_channel(0));
        let ((speaking, silence), stderr_tail) =
            (mpsc::channel(), Arc::<Mutex<VecDeque<u8>>>::default());
        let heard = Arc::clone(&stderr_tail);
        let process = Self { child, requests, replies, stderr_tail, silence };
        let ((mut input, output), mut errors) = pipes.context("the program has no pipes")?;
        thread::spawn(move || unsent.iter().try_for_each(|line| input.write_all(line.as_bytes())));
        thread::spawn(move || {
            let mut output = BufReader::new(output);
            loop {
                let mut line = Vec::new();
                let read = output.by_ref().take(LONGEST as u64).read_until(b'\n', &mut line);
                if !matches!(read, Ok(1..)) || replied.send(line).is_err() {
                    break;
                }
            }
        });
        thread::spawn(move || {
            let (_speaking, mut bytes) = (speaking, [0; 8192]);
            while let Ok(count @ 1..) = errors.read(&mut bytes) {
                let mut heard = locked(&heard);
                heard.extend(&bytes[..count]);
                let old = heard.len().saturating_sub(STDERR_TAIL.0);
                heard.drain(..old);
            }
        });
        Ok(process)
    }

    pub(super) fn ask(
        &mut self,
        mut request: String,
        timeout: Duration,
    ) -> Result<Reply, NoAnswer> {
        let asked = excerpt(&request);
        request.push('\n');
        // If it has closed its input, its answer or the lack of one will say more.
        _ = self.requests.send(request);
        let reply = self.replies.recv_timeout(timeout);
        let is_garbled =
            reply.as_ref().is_ok_and(|line| line.ends_with(b"\n") || line.len() == LONGEST);
        let is_timeout = reply == Err(RecvTimeoutError::Timeout);
        let fault = match reply {
            Ok(line) if line.ends_with(b"\n") => match read(line) {
                Ok(reply) => return Ok(reply),
                Err(fault) => fault,
            },
            Ok(line) if line.len() == LONGEST => {
                let start = excerpt(&String::from_utf8_lossy(&line[..400]));
                format!("wrote a line of over {} MiB, from {start}", LONGEST >> 20)
            }
            Ok(line) => {
                format!("{} after {}", self.ending(), excerpt(&String::from_utf8_lossy(&line)))
            }
            Err(RecvTimeoutError::Disconnected) => self.ending(),
            Err(RecvTimeoutError::Timeout) => {
                format!("gave no answer in {} s", (timeout.as_secs_f64() * 1e3).round() / 1e3)
            }
        };
        let what = format!("{fault}, when it was asked {asked}{}", self.stderr_tail());
        Err(NoAnswer { what, is_timeout, is_garbled })
    }

    fn ending(&mut self) -> String {
        let start = Instant::now();
        while start.elapsed() < GRACE {
            if let Ok(Some(status)) = self.child.try_wait() {
                return format!("ended ({status})");
            }
            thread::sleep(Duration::from_millis(5));
        }
        "closed its output".to_owned()
    }

    /// The end of its standard error, on lines of its own; empty if it wrote none.
    pub(super) fn stderr_tail(&self) -> String {
        _ = self.silence.recv_timeout(GRACE / 10);
        let bytes: Vec<u8> = locked(&self.stderr_tail).iter().copied().collect();
        let words = String::from_utf8_lossy(&bytes);
        let lines: Vec<&str> = words.lines().filter(|line| !line.trim().is_empty()).collect();
        let lines = lines[lines.len().saturating_sub(STDERR_TAIL.1)..].iter();
        let lines: String = lines.map(|line| format!("\n  | {}", text::printable(line))).collect();
        if lines.is_empty() { lines } else { format!(". Its last words:{lines}") }
    }
}

fn read(line: Vec<u8>) -> Result<Reply, String> {
    let line = String::from_utf8(line).map_err(|error| {
        format!(
            "answered {}, which is not UTF-8",
            excerpt(&String::from_utf8_lossy(error.as_bytes()))
        )
    })?;
    let line = line.trim_end_matches(['\n', '\r']);
    match line.split_at(line.find('\t').unwrap_or(line.len())) {
        ("ok", fields) => Ok(Reply::Ok(fields.to_owned())),
        ("no", reason) => Ok(Reply::No(reason.trim().to_owned())),
        _ => Err(format!("answered {}, which starts with neither ok nor no", excerpt(line))),
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let mut running = locked(&RUNNING);
        running.retain(|&leader| leader != self.child.id());
        end_group(self.child.id());
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
