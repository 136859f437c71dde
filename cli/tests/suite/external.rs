//! `prove`, and programs in another language: sound, faulty and badly behaved.
#![cfg(unix)]

use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::{Workdir, assert_has, number, root};

/// A folder with the manual's ring as `ring.py`, after these edits.
fn with_ring(edits: &[(&str, &str)]) -> Workdir {
    let mut text = std::fs::read_to_string(root().join("adapters/ring.py")).unwrap();
    for (old, new) in edits {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    }
    Workdir::new().with("ring.py", text)
}

/// The status, standard output and standard error.
fn run(dir: &Workdir, line: &str, program: &str) -> (i32, String, String) {
    let output = dir.command(line).args(["--external", program]).output().unwrap();
    let [out, error] = [output.stdout, output.stderr].map(|at| String::from_utf8(at).unwrap());
    (output.status.code().unwrap(), out, error)
}

const PYTHON: &str = "python3 ring.py";
const LOCATE: &str = "    return [points[bisect";

#[test]
fn each_fault_is_named_shrunk_and_replayed_by_the_command_that_is_printed() {
    for (law, old, new) in [
        ("minimal-movement", "{name}#{i}", "{name}#{i + len(fields) // 2}"),
        (
            "agreement",
            "zip(fields[::2],",
            "zip(fields[::2] if len(fields) != 6 else fields[4::-2],",
        ),
        ("balance", "range(100 * weight)", "range(100)"),
        ("every-byte", "(position(key), ", "(position(key[:200]), "),
        ("every-byte", "position(f\"{name}#", "position(f\"{name.strip()}#"),
        ("membership", "[1] for key", "[1].upper() for key"),
    ] {
        // Movement would be blamed first for a ring that depends on its order.
        let promises = if law == "agreement" {
            "\"weights\", "
        } else {
            "\"weights\", \"minimal-movement\", "
        };
        let dir = with_ring(&[
            (old, new),
            (
                "\"weights\", \"any-removal\", \"minimal-movement\", ",
                &format!("\"any-removal\", {promises}"),
            ),
        ]);
        let (status, json, error) = run(&dir, "prove --format json", PYTHON);
        assert_eq!(status, 1, "{new}: {json}{error}");
        let failure = &serde_json::from_str::<Value>(&json).unwrap()["failure"];
        assert!(
            failure["law"] == law && failure["steps"].as_array().unwrap().len() <= 4,
            "{failure}"
        );
        assert!(!failure["detail"].as_str().unwrap().contains("hash 0x"), "{failure}");

        let replay = failure["replay"].as_str().unwrap().replacen(
            "ringlab",
            env!("CARGO_BIN_EXE_ringlab"),
            1,
        );
        let again = Command::new("sh").args(["-c", &replay]).current_dir(&dir.0).output().unwrap();
        assert_eq!(again.status.code(), Some(1));
        let told = ["statement", "detail"].map(|part| failure[part].as_str().unwrap());
        assert_has(&String::from_utf8(again.stdout).unwrap(), &told);
    }
}

#[test]
fn replicas_and_changes_in_place_are_held_to_the_laws_too() {
    let offered = |requests: &str, code: &str| {
        let dir = with_ring(&[
            ("\"points=100\"]", &format!("{requests}]")),
            (LOCATE, &format!("{code}\n{LOCATE}")),
        ]);
        run(&dir, "prove", PYTHON).1
    };
    let twice = "    if request == 'replicas':\n        return [node for node in answer('locate', fields[1:]) for _ in range(int(fields[0]))]";
    assert_has(&offered("'replicas'", twice), &["law of distinct replicas", "repeat a node"]);
    let stays = "    if request == 'remove':\n        return []";
    assert_has(
        &offered("'remove'", stays),
        &["law of membership", "  remove \"", "which is not a member"],
    );
}

/// Whether a process is running, and not only waiting to be collected.
fn is_alive(id: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", id.trim()]).output().unwrap().stdout;
    state.trim_ascii().first().is_some_and(|&state| state != b'Z')
}

fn assert_all_ended(dir: &Workdir) {
    let (ids, start) = (dir.read("ids"), Instant::now());
    assert!(ids.lines().count() >= 2);
    while ids.lines().any(is_alive) {
        assert!(start.elapsed() < Duration::from_secs(20), "one of {ids} was left behind");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A ring that starts a child of its own, and does this when it is asked for keys.
fn misbehaving(code: &str) -> Workdir {
    let start = "import os, subprocess, sys, time\n\
        print(os.getpid(), subprocess.Popen(['sleep', '60'], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL).pid, \
        sep='\\n', file=open('ids', 'a'), flush=True)\n";
    let act = format!(
        "    print('so long \\x1b[31m', file=sys.stderr, flush=True)\n    {code}\n{LOCATE}"
    );
    with_ring(&[("import sys\n", start), (LOCATE, &act)])
}

#[test]
fn a_program_that_misbehaves_is_told_on_and_leaves_nothing_behind() {
    for (code, cause) in [
        ("raise KeyError('lost')", "KeyError: 'lost'"),
        ("os.kill(os.getpid(), 9)", "SIGKILL"),
        ("time.sleep(60)", "no answer in 3 s"),
        ("os.close(1); time.sleep(60)", "closed its output"),
        ("print('debug: hello')", "\"debug: hello\", which starts with neither"),
        ("os.write(1, b'ok\\t\\xff\\n')", "not UTF-8"),
        ("while True: os.write(1, b'x' * 65536)", "over 16 MiB"),
        ("while True: os.write(1, b'ok\\n' * 9999)", "with 0 names"),
        ("while True: os.write(2, b'so long\\n' * 9999)", "no answer in 3 s"),
        ("print('no\\ttired', flush=True)", "refused to look up keys: \"tired\""),
    ] {
        let dir = misbehaving(code);
        let (status, out, error) = run(&dir, "prove --timeout 3", PYTHON);
        assert_eq!((status, &*out), (2, ""), "{code}: {error}");
        assert_has(&error, &["my-ring ", cause, "last words", "  | so long"]);
        assert!(error.len() < 3000 && !error.contains('\x1b'), "{error}");
        assert_all_ended(&dir);
    }
    for (code, cause) in [
        ("return ['ghost'] * len(fields)", "\"ghost\", which is not a member"),
        ("1 / 0", "ZeroDivision"),
    ] {
        let dir = misbehaving(code);
        let (status, _, error) = run(&dir, "compare --nodes 3", PYTHON);
        assert_eq!(status, 2, "{error}");
        assert_has(&error, &[cause, "  | so long"]);
        assert_all_ended(&dir);
    }
}

#[test]
fn a_signal_ends_the_program_too() {
    let dir = misbehaving("open('asked', 'w'); time.sleep(60)");
    let mut ringlab = dir.command("prove --external").arg(PYTHON).spawn().unwrap();
    while !dir.0.path().join("asked").exists() {
        assert!(ringlab.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(20));
    }
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill {}", ringlab.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(ringlab.wait().unwrap().code(), None);
    assert_all_ended(&dir);
}

#[test]
fn a_wrong_greeting_or_command_is_refused() {
    for (old, new, cause) in [
        ("[\"1\", *", "[\"2\", *", "speaks version \"2\""),
        ("\"agreement\"", "\"agrement\"", "did you mean \"agreement\""),
        ("points=100", "points=0", "from 1 to"),
        ("\"weights\"", "\"weights=yes\"", "takes no value"),
        ("\"agreement\"", "\"stable-replicas\"", "does not offer replicas"),
        ("name=my-ring", "name=a\\x1bb", "visible characters"),
    ] {
        let (status, _, error) = run(&with_ring(&[(old, new)]), "prove", PYTHON);
        assert!(status == 2 && error.contains(cause), "{error}");
    }
    let dir = with_ring(&[("name=my-ring", "name=maglev")]);
    assert_has(
        &run(&dir, "compare --nodes 3", PYTHON).2,
        &["two implementations are called \"maglev\""],
    );
    for (command, cause) in [
        ("./absent", "cannot start"),
        ("'open", "quote"),
        (" ", "empty"),
        ("true && touch made", "ended"),
    ] {
        let (status, _, error) = run(&dir, "prove", command);
        assert!(status == 2 && error.contains(cause), "{error}");
    }
    assert!(!dir.0.path().join("made").exists());
    dir.refuses("prove", &["--scheme", "--external"]);
    dir.refuses("prove --scheme jump --replay rubbish", &["--replay", "rubbish"]);
    dir.refuses("prove --scheme maglev:table_size=100", &["prime"]);
}

#[test]
fn a_program_is_raced_by_its_own_clock_and_its_words_stay_text() {
    const CLOCK: &str = "perf_counter_ns() - start";
    let greeting = ("\"name=my-ring\"", "'name=<script>x</script>', 'about=<img src=y>'");
    let dir = with_ring(&[greeting, (CLOCK, "123 * len(fields)")]);
    let (status, text, error) = run(&dir, "compare --nodes 4 --max-peak 2 --out out", PYTHON);
    assert_eq!(status, 0, "{error}");
    assert_has(&text, &["123 ns*", "self-timed"]);
    let page = dir.read("out/index.html");
    assert_has(&page, &["&lt;script&gt;x", "&lt;img src=y&gt;", "123 ns*"]);
    assert!(!page.contains("<script>x") && !page.contains("<img") && !page.contains("ring.py"));
    assert!(!dir.read("out/report.md").contains("| <script>"));
    let results: Value = serde_json::from_str(&dir.read("out/results.json")).unwrap();
    let cell = &results["sizes"][0]["cells"]["<script>x</script>"];
    assert!(
        (0.04..0.14).contains(&number(&cell["spread"]["deviation"]))
            && cell["join"]["needless"] == 0.0,
        "{cell}"
    );

    let dir = with_ring(&[greeting, (CLOCK, "10 ** 12")]);
    assert_has(&run(&dir, "compare --nodes 4", PYTHON).2, &["not the nanoseconds that it took"]);
    // Without a clock it still has its balance and its laws.
    let (_, text, _) = run(&with_ring(&[(", \"time\"]", "]")]), "compare --nodes 4", PYTHON);
    let row = text.lines().find(|line| line.starts_with("my-ring ")).unwrap();
    assert!(row.contains('%') && !row.contains("s ") && !text.contains("self-timed"), "{text}");
}

#[test]
fn one_of_ours_is_proved_with_its_options() {
    let dir = Workdir::new();
    let proof = dir.json("prove --scheme maglev:table_size=251,hash=xxh64");
    assert!(proof["held"] == true && proof["scheme"] == "maglev:table_size=251,hash=xxh64");
    assert!(
        proof["laws"]
            .as_array()
            .unwrap()
            .iter()
            .any(|at| at["law"] == "balance" && number(&at["checks"]) > 100.0)
    );
    let replayed =
        dir.command("prove --scheme jump --replay").arg("with:1*1 join:2*1 pop").output().unwrap();
    assert_has(
        &String::from_utf8(replayed.stdout).unwrap(),
        &["jump: no violation found", "2 changes"],
    );
}
