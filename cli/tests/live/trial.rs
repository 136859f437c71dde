//! One generated configuration, given to a real server and to ringlab. They must agree on every key. Only
//! a case with an odd setting may instead get a refusal or a note, with a reason that the generator foresaw.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufRead, BufReader, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, TcpStream};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use tempfile::TempDir;

use crate::backends::BACKENDS;
use crate::{Random, Server, ports};

const KEYS: usize = 400;

pub struct Request {
    pub client: IpAddr,
    pub target: String,
    /// The header `X-Key`.
    pub header: String,
    /// The cookie `k`.
    pub cookie: String,
    /// The key for a cache.
    pub word: String,
}

#[derive(Clone, Copy)]
pub enum Protocol {
    /// After a line of the PROXY protocol, which gives the client's address.
    Http,
    Memcached,
    Redis,
}

pub struct Case {
    random: Random,
    /// Every second case is plain: it draws no setting that ringlab may refuse or only note.
    is_plain: bool,
    /// Whether the case has drawn such a setting. If not, ringlab must agree with the server on every key.
    is_odd: bool,
    pub folder: TempDir,
    pub front: u16,
    pub protocol: Protocol,
    /// What a user would give ringlab of a request.
    pub key: fn(&Request) -> String,
    pub arguments: Vec<String>,
    /// The backend of each name that is not its address.
    pub machines: HashMap<String, String>,
    /// Words that a refusal, or the note for a difference, may have.
    reasons: Vec<&'static str>,
}

impl Case {
    pub fn chance(&mut self, percent: u32) -> bool {
        self.random.random_range(0..100) < percent
    }

    pub fn number(&mut self, range: std::ops::RangeInclusive<usize>) -> usize {
        self.random.random_range(range)
    }

    pub fn pick<T: Copy>(&mut self, of: &[T]) -> T {
        of[self.random.random_range(0..of.len())]
    }

    /// One of the texts, or else none.
    pub fn maybe(&mut self, percent: u32, of: &[&'static str]) -> &'static str {
        if self.chance(percent) { self.pick(of) } else { "" }
    }

    /// The same for settings that ringlab need not model, each with the words that it must then say.
    pub fn odd(&mut self, percent: u32, of: &[(&'static str, &'static str)]) -> &'static str {
        if !self.risk(percent) {
            return "";
        }
        let (text, reason) = self.pick(of);
        self.excuse(reason);
        text
    }

    pub fn excuse(&mut self, reason: &'static str) {
        self.reasons.push(reason);
    }

    /// A chance of an odd setting, which a plain case never takes.
    pub fn risk(&mut self, percent: u32) -> bool {
        let is_taken = !self.is_plain && self.chance(percent);
        self.is_odd |= is_taken;
        is_taken
    }

    /// The addresses of some backends, in any order.
    pub fn backends(&mut self, with_sockets: bool) -> Vec<String> {
        let mut all = BACKENDS.tcp.clone();
        all.extend(BACKENDS.sockets.iter().filter(|_| with_sockets).cloned());
        all.shuffle(&mut self.random);
        all.truncate(self.number(3..=12));
        all
    }

    pub fn write(&self, name: &str, text: &str) -> String {
        let path = self.folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, text).unwrap();
        path.to_str().unwrap().to_owned()
    }

    /// The text as it is, or now and then inside a ConfigMap.
    pub fn wrapped(&mut self, name: &str, text: &str) -> String {
        let indented: String = text.lines().map(|line| format!("    {line}\n")).collect();
        let manifest = format!(
            "apiVersion: v1\nkind: ConfigMap\nmetadata: {{name: proxy}}\ndata:\n  {name}: |\n{indented}"
        );
        if self.chance(15) { manifest } else { text.to_owned() }
    }

    fn request(&mut self) -> Request {
        let id = self.random.random::<u64>() >> self.number(0..=60);
        let client = match self.chance(70) {
            true => Ipv4Addr::from_bits(self.random.random_range(1 << 24..224 << 24)).into(),
            false => Ipv6Addr::from_bits(
                0x2001 << 112 | self.random.random::<u128>() >> self.number(16..=100),
            )
            .into(),
        };
        let folder = self.pick(&[
            "",
            "img/",
            "a/b/c/",
            "a//b/",
            "x/../",
            "caf%C3%A9/",
            "deep/deep/deep/deep/",
        ]);
        let (before, after) = (
            self.maybe(40, &["w=3&", "kk=1&", "to=/a/b&"]),
            self.maybe(50, &["&k=2", "&z", ";lang=en", "?x"]),
        );
        let value = format!("{id:x}{}", self.maybe(20, &["%20a", "/b", "+c"]));
        let target = format!(
            "/{}{folder}{id}.png?{before}k={value}{after}",
            self.maybe(50, &["u7/", "u8/", "v/"])
        );
        let header = format!(
            "{}{id}{}",
            self.maybe(30, &["www.", "\"a,b\"", "é"]),
            self.maybe(50, &[".example.com", ".org", ", second", ",x"])
        );
        let word = format!(
            "{}{id}{}",
            self.pick(&["user:", "", "s:", "S:", "{cart}", "é", "日本:"]),
            self.maybe(30, &["{a}", "{}", ":{7}x", "é"])
        );
        let quote = self.maybe(30, &["\""]);
        Request { client, target, header, cookie: format!("{quote}{word}{quote}"), word }
    }

    /// The backend that answers, or else what does.
    fn ask(&self, request: &Request) -> String {
        let Request { client, target, header, cookie, word } = request;
        let mut stream = TcpStream::connect(("127.0.0.1", self.front)).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
        let (family, own) = if client.is_ipv4() { (4, "127.0.0.1") } else { (6, "::1") };
        let message = match self.protocol {
            Protocol::Http => format!(
                "PROXY TCP{family} {client} {own} 40000 80\r\nGET {target} HTTP/1.1\r\nHost: test\r\nX-Key: {header}\r\nCookie: a=b; k={cookie}\r\n\r\n"
            ),
            Protocol::Memcached => format!("get {word}\r\n"),
            Protocol::Redis => format!("*2\r\n$3\r\nGET\r\n${}\r\n{word}\r\n", word.len()),
        };
        stream.write_all(message.as_bytes()).unwrap();
        let mut lines = BufReader::new(stream)
            .lines()
            .map_while(Result::ok)
            .take_while(|line| !line.is_empty());
        let first = lines.next().unwrap_or_default();
        let found = match self.protocol {
            Protocol::Http => lines.find_map(|line| {
                Some(
                    line.split_at_checked(11)
                        .filter(|(name, _)| name.eq_ignore_ascii_case("x-backend: "))?
                        .1
                        .to_owned(),
                )
            }),
            _ => first.starts_with(['V', '$']).then(|| lines.next()).flatten(),
        };
        found.unwrap_or(first)
    }

    fn judge(
        &mut self,
        file: &str,
        server: Result<Server, String>,
    ) -> Result<&'static str, String> {
        let requests: Vec<Request> = (0..KEYS).map(|_| self.request()).collect();
        let keys: String = requests.iter().map(|request| (self.key)(request) + "\n").collect();
        let mut command = Command::new(env!("CARGO_BIN_EXE_ringlab"));
        command.args([
            "route",
            "--nodes",
            &self.write("given", file),
            "--keys",
            &self.write("keys", &keys),
        ]);
        let output = command.args(&self.arguments).output().unwrap();
        let [answers, said] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let has_reason = |kind: &str| {
            said.lines().any(|line| {
                line.starts_with(kind) && self.reasons.iter().any(|reason| line.contains(reason))
            })
        };
        match (output.status.code(), &server) {
            (Some(0), Err(_)) if said.contains("not start") => {
                return Ok("noted that the server does not start");
            }
            (Some(0), Err(log)) => {
                return Err(format!("ringlab answers, and the server does not start: {log}"));
            }
            (Some(2), Ok(_)) if said.contains("not start") => {
                return Err(format!("the server starts, though {said}"));
            }
            (Some(2), _) if has_reason("error") => return Ok("refused"),
            (Some(0), Ok(_)) => assert_eq!(answers.lines().count(), KEYS),
            _ => return Err(format!("ringlab says, unforeseen: {said}")),
        }
        for (request, line) in requests.iter().zip(answers.lines()) {
            let name = line.rsplit('\t').next().unwrap();
            let (ours, theirs) =
                (self.machines.get(name).map_or(name, String::as_str), self.ask(request));
            match ours == theirs {
                true => {}
                false if has_reason("note") => return Ok("differed as noted"),
                false => {
                    return Err(format!("{line} is {ours}, and the server says {theirs}\n{said}"));
                }
            }
        }
        Ok("agreed")
    }
}

/// Runs `RINGLAB_CASES` cases. `make` gives the file for ringlab, and the server or its log if it did not
/// start.
pub fn run(system: &str, make: impl Fn(&mut Case) -> (String, Result<Server, String>)) {
    let count = std::env::var("RINGLAB_CASES").map_or(24, |count| count.parse().unwrap());
    let (mut seeds, mut verdicts) = (crate::random(), BTreeMap::new());
    for at in 0..count {
        let mut case = Case {
            random: Random::seed_from_u64(seeds.random()),
            is_plain: at % 2 == 0,
            is_odd: false,
            folder: TempDir::new().unwrap(),
            front: ports(1)[0],
            protocol: Protocol::Http,
            key: |request| request.word.clone(),
            arguments: Vec::new(),
            machines: HashMap::new(),
            reasons: Vec::new(),
        };
        let (file, server) = make(&mut case);
        let verdict = case.judge(&file, server).unwrap_or_else(|fault| {
            let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{system}-{at}"));
            std::fs::write(&kept, &file).unwrap();
            println!("{}, with {:?}: {fault}", kept.display(), case.arguments);
            "wrong"
        });
        assert!(
            case.is_odd || verdict == "agreed",
            "case {at} has nothing odd, and was {verdict}:\n{file}"
        );
        *verdicts.entry(verdict).or_insert(0) += 1;
    }
    println!("{system}, of {count} configurations: {verdicts:?}");
    assert_eq!(verdicts.get("wrong"), None);
}

/// What a program prints, on both outputs.
pub fn output_of(program: impl AsRef<Path>, arguments: &[&str]) -> String {
    let output = crate::command(program.as_ref()).args(arguments).output().unwrap();
    String::from_utf8([output.stderr, output.stdout].concat()).unwrap()
}
