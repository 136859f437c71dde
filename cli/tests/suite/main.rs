//! The binary from end to end: each command, and each refusal.

mod agree;
mod assumptions;
mod balance;
mod baseline;
mod checks;
mod external;
mod inputs;
mod layers;
mod lists;
mod machines;
mod manual;
mod migrations;
mod misreadings;
mod outputs;
mod own_cluster;
mod pages;
mod plan;
mod published;
mod readers;
mod real_files;
mod recordings;
mod released;
mod reports;
mod requests;
mod route;
mod service;
mod simulate;
mod sizing;
mod systems;
mod tables;

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// A folder that holds a copy of `corpora/files` and `corpora/real-files`, in which commands are run.
struct Workdir(TempDir);

impl Workdir {
    fn new() -> Self {
        let dir = Self(TempDir::new().unwrap());
        let folders = ["corpora/files", "corpora/real-files"]
            .map(|folder| root().join(folder).read_dir().unwrap());
        for file in folders.into_iter().flatten().map(Result::unwrap) {
            std::fs::copy(file.path(), dir.0.path().join(file.file_name())).unwrap();
        }
        dir.with("keys.txt", (0..5000).map(|key| format!("key-{key}\n")).collect::<String>())
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.0.path().join(name), content).unwrap();
    }

    /// Writes the file `keys`, with the key of each line of a recording.
    fn write_keys_of(&self, recording: &str) {
        let keys = recording.lines().map(|line| line.split('\t').next().unwrap().to_owned() + "\n");
        self.write("keys", keys.collect::<String>());
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    /// Arguments are split at spaces.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ringlab"));
        command
            .args(line.split_whitespace())
            .current_dir(&self.0)
            .stdin(Stdio::null())
            .env_remove("CLICOLOR_FORCE");
        command
    }

    /// Standard output and standard error of a command that ends with this status.
    #[track_caller]
    fn run(&self, line: &str, status: i32) -> (String, String) {
        let Output { status: ended, stdout, stderr } = self.command(line).output().unwrap();
        let [stdout, stderr] =
            [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(ended.code(), Some(status), "{line}\n{stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        self.run(line, 0).0
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --format json"))).unwrap()
    }

    #[track_caller]
    fn refuses(&self, line: &str, causes: &[&str]) {
        let (stdout, stderr) = self.run(line, 2);
        assert_eq!(stdout, "", "{line}");
        assert_has(&stderr, causes);
    }

    /// What a command that succeeds says on standard error.
    #[track_caller]
    fn notes(&self, line: &str) -> String {
        self.run(line, 0).1
    }

    /// Writes the file `edited`: another, with one piece of text replaced.
    #[track_caller]
    fn edit(&self, file: &str, old: &str, new: &str) {
        assert_has(&self.read(file), &[old]);
        self.write("edited", self.read(file).replace(old, new));
    }

    /// The owners of some keys, separated by spaces.
    #[track_caller]
    fn owners(&self, arguments: &str) -> String {
        let lines = self.ok(&format!("route --nodes {arguments}"));
        lines.lines().map(|line| line.rsplit('\t').next().unwrap()).collect::<Vec<_>>().join(" ")
    }

    /// The members that a file gives, each as its name and then what is set of it.
    #[track_caller]
    fn members(&self, arguments: &str) -> String {
        let snapshot: Value =
            serde_json::from_str(&self.ok(&format!("snapshot --nodes {arguments}"))).unwrap();
        let member = |member: &Value| {
            let set = member
                .as_object()
                .unwrap()
                .iter()
                .filter(|(key, value)| *key != "weight" || number(value) != 1.0);
            set.map(|(_, value)| value.to_string().replace('"', "")).collect::<Vec<_>>().join("/")
        };
        snapshot["members"].as_array().unwrap().iter().map(member).collect::<Vec<_>>().join(" ")
    }

    /// The nodes of each key of `keys.txt`.
    #[track_caller]
    fn routes(&self, arguments: &str) -> Vec<String> {
        let lines = self.ok(&format!("route {arguments} --keys keys.txt"));
        lines.lines().map(|line| line.split_once('\t').unwrap().1.to_owned()).collect()
    }
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "{part:?} is not in:\n{text}"));
}

fn names(count: usize) -> String {
    (0..count).map(|number| format!("10.0.0.{number}:80\n")).collect()
}

fn schemes() -> impl Iterator<Item = &'static str> {
    ringlab::Scheme::all().map(|scheme| scheme.name())
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

fn sum(list: &Value, field: &str) -> f64 {
    list.as_array().unwrap().iter().map(|item| number(&item[field])).sum()
}
