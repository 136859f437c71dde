//! ringlab against the living thing: `just live`. Each test starts its own servers on loopback, with
//! a fresh cluster, and stops them. `RINGLAB_SEED` repeats a run, and `RINGLAB_CASES` sets how many
//! configurations each proxy gets.

mod backends;
mod envoy;
mod etcd;
mod haproxy;
mod memcached;
mod nginx;
mod redis;
mod trial;
mod twemproxy;

use std::fs::File;
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant, SystemTime};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use tempfile::TempDir;

type Random = Xoshiro256PlusPlus;

fn random() -> Random {
    let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap().as_nanos() as u64;
    let seed = std::env::var("RINGLAB_SEED").map_or_else(|_| now(), |seed| seed.parse().unwrap());
    println!("RINGLAB_SEED={seed}");
    Random::seed_from_u64(seed)
}

/// Paths of several lengths, some with a hash tag.
fn keys(random: &mut Random) -> Vec<String> {
    let key =
        |number: usize| match (number % 3, random.random::<u64>() >> random.random_range(0..60)) {
            (0, id) => format!("/img/{id}.png"),
            (1, id) => format!("/{{user{}}}/{id:x}", id % 500),
            (_, id) => format!("/{}{id}", "deep/".repeat(number % 17)),
        };
    (0..3000).map(key).collect()
}

/// Ports that were free a moment ago. They are below the range that the kernel gives to outgoing
/// connections, and no two tests of this process get the same one.
fn ports(count: usize) -> Vec<u16> {
    static NEXT: std::sync::Mutex<u16> = std::sync::Mutex::new(0);
    let mut next = NEXT.lock().unwrap();
    *next = (*next).max(20_000 + (std::process::id() % 100) as u16 * 100);
    let free: Vec<u16> = (*next..32_000)
        .filter(|&port| TcpListener::bind(("127.0.0.1", port)).is_ok())
        .take(count)
        .collect();
    *next = free[count - 1] + 1;
    free
}

/// A process that is ended when this is dropped, also by a failing test.
struct Server(Child, TempDir);

impl Server {
    /// Runs a program in a folder of its own, and waits until it listens on `port`.
    fn start(program: &str, arguments: &[&str], port: u16) -> Self {
        Self::try_start(program, arguments, port)
            .unwrap_or_else(|log| panic!("{program} ended: {log}"))
    }

    /// The same, or what it said before it ended.
    fn try_start(program: &str, arguments: &[&str], port: u16) -> Result<Self, String> {
        let folder = TempDir::new().unwrap();
        let log = File::create(folder.path().join("log")).unwrap();
        let mut command = command(program.as_ref());
        command.args(arguments).current_dir(&folder).stdout(log.try_clone().unwrap()).stderr(log);
        let child = command
            .spawn()
            .unwrap_or_else(|error| panic!("cannot start {program}: {error}; see scripts/live"));
        let (mut server, mut has_ended) = (Self(child, folder), false);
        wait_until(program, || {
            has_ended = server.0.try_wait().unwrap().is_some();
            has_ended || TcpStream::connect(("127.0.0.1", port)).is_ok()
        });
        if has_ended {
            Err(std::fs::read_to_string(server.1.path().join("log")).unwrap())
        } else {
            Ok(server)
        }
    }
}

fn command(program: &Path) -> Command {
    let mut command = Command::new(program);
    command
        .env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()))
        .stdin(Stdio::null());
    command
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn wait_until(what: &str, mut ready: impl FnMut() -> bool) {
    let start = Instant::now();
    while !ready() {
        assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(30));
    }
}

/// Checks the command's answer for each key against the real system's.
fn assert_routes(
    nodes: &Path,
    options: &[&str],
    keys: &[String],
    mut real: impl FnMut(&str) -> String,
) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ringlab"));
    let output =
        command.arg("route").arg("--nodes").arg(nodes).args(options).args(keys).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let answers = String::from_utf8(output.stdout).unwrap();
    assert_eq!(answers.lines().count(), keys.len());
    for (key, ours) in answers.lines().map(|line| line.split_once('\t').unwrap()) {
        assert_eq!(ours, real(key), "{key} under\n{}", std::fs::read_to_string(nodes).unwrap());
    }
}
