//! etcd's members, and the example proxy that follows them.

mod faults;
mod fleet;
mod recovery;
mod security;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{Server, ports, wait_until};

const KEY: &str = "rings/web";

fn encoded(text: &str) -> String {
    BASE64_STANDARD.encode(text)
}

/// A cluster's members and their ports for clients. `also` is another URL at which they listen.
fn start(count: usize, also: &str, extra: &[&str]) -> Vec<(Server, u16)> {
    let ports = ports(2 * count);
    let peers: Vec<String> =
        (0..count).map(|at| format!("m{at}=http://127.0.0.1:{}", ports[count + at])).collect();
    let member = |at: usize| {
        let (client, peer) = (format!("http://127.0.0.1:{}", ports[at]), &peers[at][3..]);
        let line = format!(
            "--name m{at} --data-dir data --listen-client-urls {client}{also} --advertise-client-urls {client} \
             --listen-peer-urls {peer} --initial-advertise-peer-urls {peer} --initial-cluster {}",
            peers.join(",")
        );
        (
            Server::start(
                "etcd",
                &[&line.split_whitespace().collect::<Vec<_>>(), extra].concat(),
                ports[at],
            ),
            ports[at],
        )
    };
    let members: Vec<_> = (0..count).map(member).collect();
    members.iter().for_each(|(_, port)| {
        wait_until("a leader", || {
            ask(*port, "kv/range", json!({"key": "AA=="})).get("header").is_some()
        })
    });
    members
}

fn url(ports: impl IntoIterator<Item = u16>) -> String {
    let members: Vec<String> = ports.into_iter().map(|port| format!("127.0.0.1:{port}")).collect();
    format!("etcd://{}/{KEY}", members.join(","))
}

/// The gateway's answers, one to a line, asked for with none of ringlab's code.
fn answers(port: u16, path: &str, body: Value) -> impl Iterator<Item = Value> + use<> {
    let (mut stream, body) = (TcpStream::connect(("127.0.0.1", port)).unwrap(), body.to_string());
    write!(stream, "POST /v3/{path} HTTP/1.0\r\nContent-Length: {}\r\n\r\n{body}", body.len())
        .unwrap();
    BufReader::new(stream)
        .lines()
        .map_while(Result::ok)
        .filter_map(|line| serde_json::from_str(&line).ok())
}

fn ask(port: u16, path: &str, body: Value) -> Value {
    answers(port, path, body).next().unwrap_or_default()
}

/// The command, in a folder that holds its files.
struct Operator(TempDir, Vec<(&'static str, String)>);

impl Operator {
    fn new() -> Self {
        Self(TempDir::new().unwrap(), Vec::new())
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    fn command(&self, program: impl AsRef<Path>, line: &str) -> Command {
        let mut command = crate::command(program.as_ref());
        command.args(line.split_whitespace()).current_dir(&self.0).envs(self.1.clone());
        command
    }

    /// What it prints on both outputs, having ended with this status.
    #[track_caller]
    fn run(&self, line: &str, status: i32) -> String {
        let Output { status: ended, stdout, stderr } =
            self.command(env!("CARGO_BIN_EXE_ringlab"), line).output().unwrap();
        let printed = String::from_utf8([stdout, stderr].concat()).unwrap();
        assert_eq!(ended.code(), Some(status), "{line}: {printed}");
        printed
    }

    #[track_caller]
    fn says(&self, line: &str, status: i32, words: &str) {
        let printed = self.run(line, status);
        assert!(printed.contains(words), "{line}: {words:?} is not in {printed}");
    }

    fn proxy(&self, url: &str) -> Proxy {
        let (program, port) = (
            Path::new(env!("CARGO_BIN_EXE_ringlab")).with_file_name("examples/proxy"),
            ports(1)[0],
        );
        let mut command = self.command(program, &format!("127.0.0.1:{port} {url}"));
        let mut child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .expect("scripts/live builds the example");
        let lines = Arc::new(Mutex::new(Vec::new()));
        let outputs: [Box<dyn Read + Send>; 2] =
            [Box::new(child.stdout.take().unwrap()), Box::new(child.stderr.take().unwrap())];
        for (output, lines) in outputs.into_iter().zip([lines.clone(), lines.clone()]) {
            std::thread::spawn(move || {
                BufReader::new(output)
                    .lines()
                    .map_while(Result::ok)
                    .for_each(|line| lines.lock().unwrap().push((Instant::now(), line)))
            });
        }
        let proxy = Proxy { server: Server(child, TempDir::new().unwrap()), port, lines };
        wait_until("the proxy", || TcpStream::connect(("127.0.0.1", port)).is_ok());
        proxy
    }
}

struct Proxy {
    server: Server,
    port: u16,
    lines: Arc<Mutex<Vec<(Instant, String)>>>,
}

impl Proxy {
    fn wait_for(&self, words: &str) {
        wait_until(words, || {
            self.lines.lock().unwrap().iter().any(|(_, line)| line.contains(words.trim()))
        });
    }

    /// The backend that answers, or else the response.
    fn get(&self, path: &str) -> Result<String, String> {
        let (mut stream, mut response) =
            (TcpStream::connect(("127.0.0.1", self.port)).unwrap(), String::new());
        stream.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        stream
            .write_all(
                format!("GET {path} HTTP/1.1\r\nHost: test\r\nConnection: close\r\n\r\n")
                    .as_bytes(),
            )
            .unwrap();
        stream.read_to_string(&mut response).map_err(|error| error.to_string())?;
        response
            .lines()
            .find_map(|line| line.strip_prefix("x-backend: "))
            .map(str::to_owned)
            .ok_or(response)
    }
}
