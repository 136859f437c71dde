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
        ("balance", "{name}#{i}", "{name}#{i // 2}"),
        ("repeatability", "md5(text.encode())", "md5(f'{hash(text)}'.encode())"),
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
        let (status, json, error) =
            run(&dir, "prove --fail-fast --time-limit 600 --format json", PYTHON);
        assert_eq!(status, 1, "{new}: {json}{error}");
        let found = serde_json::from_str::<Value>(&json).unwrap();
        let failure = found["failures"].as_array().unwrap().iter().find(|at| at["law"] == law);
        let failure = failure.unwrap_or_else(|| panic!("{new}: {json}"));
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
        // A hash that is seeded for each process gives other details each time.
        assert_has(
            &String::from_utf8(again.stdout).unwrap(),
            &told[..if law == "repeatability" { 1 } else { 2 }],
        );
    }
}

#[test]
fn replicas_and_changes_in_place_are_held_to_the_laws_too() {
    let offered = |requests: &str, code: &str| {
        let dir = with_ring(&[
            ("\"points=100\"]", &format!("{requests}]")),
            (LOCATE, &format!("{code}\n{LOCATE}")),
        ]);
        run(&dir, "prove --fail-fast --time-limit 600", PYTHON).1
    };
    let twice = "    if request == 'replicas':\n        return [node for node in answer('locate', fields[1:]) for _ in range(int(fields[0]))]";
    assert_has(&offered("'replicas'", twice), &["law of distinct replicas", "repeat a node"]);
    let stays = "    if request == 'remove':\n        return []";
    assert_has(
        &offered("'remove'", stays),
        &["law of membership", "  remove \"", "which is not a member"],
    );
}

/// The manual's ring with these words in its answer to `hello`, and this code before its lookups.
fn offering(words: &str, code: &str) -> Workdir {
    with_ring(&[
        ("\"points=100\"]", &format!("\"points=100\", *{words:?}.split()]")),
        (LOCATE, &format!("{code}\n{LOCATE}")),
    ])
}

/// The exit status and the verdict for one history.
fn replay(dir: &Workdir, history: &str) -> (i32, String) {
    let output =
        dir.command("prove --external").args([PYTHON, "--replay", history]).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}

#[test]
fn a_crash_or_a_hang_is_a_finding_with_the_fewest_steps() {
    for (act, seen) in
        [("raise KeyError('gone')", "KeyError: 'gone'"), ("while True: pass", "gave no answer")]
    {
        let code = format!(
            "    if request == 'remove':\n        points[:] = [at for at in points if at[1] != fields[0]]\n        PROMISES.append(0)\n        return []\n\
        \x20   if request == 'add':\n        if PROMISES[-1] == 0:\n            {act}\n\
        \x20       points[:] = sorted(points + [(position(f'{{fields[0]}}#{{i}}'), fields[0]) for i in range(100 * int(fields[1]))])\n        return []"
        );
        let dir = offering("add remove", &code);
        let ring = dir
            .read("ring.py")
            .replace("        nodes = zip(", "        PROMISES.append(1)\n        nodes = zip(");
        dir.write("ring.py", ring);
        let (status, text, _) = run(&dir, "prove --fail-fast --timeout 5 --time-limit 600", PYTHON);
        let steps = "  start with \"a\" and \"b\"\n  remove \"";
        assert!(status == 1 && text.matches("\n  add \"").count() == 1, "{text}");
        assert_has(&text, &["breaks the law of membership", steps, seen, "--replay"]);
    }
}

#[test]
fn a_node_whose_new_weight_is_refused_stays_a_member() {
    let dir = offering(
        "add remove",
        "    if request == 'remove':
        points[:] = [at for at in points if at[1] != fields[0]]
        return []
    if request == 'add':
        points[:] = sorted(points + [(position(f'{fields[0]}#{i}'), fields[0]) for i in range(100)])
        return []",
    );
    let refusal = "    if request == 'add' and fields[1] != '1':\n        print('no', 'heavy', sep='\\t', flush=True)\n        continue\n    print(";
    dir.write("ring.py", dir.read("ring.py").replace("    print(", refusal));
    let (status, text) = replay(&dir, "with:1*1 with:2*1 keys:512 set:1*300 join:3*1");
    assert_eq!(status, 0, "{text}");
}

#[test]
fn a_key_that_is_special_to_a_language_is_sent() {
    let dir = offering("", "    assert '__proto__' not in fields");
    let (status, text, _) = run(&dir, "prove --fail-fast --time-limit 600", PYTHON);
    assert!(status == 1 && text.contains("a property's name"), "{text}");
}

#[test]
fn a_slow_program_gets_a_verdict_that_says_what_was_reached() {
    let dir = offering("", "    __import__('time').sleep(0.002 * len(fields))");
    let (status, text, _) = run(&dir, "prove --time-limit 4", PYTHON);
    assert_eq!(status, 1, "{text}");
    assert_has(&text, &["not tested in full", "colliding points", "reached: "]);

    let dir = offering("", "    __import__('time').sleep(3)");
    let (status, json, _) = run(&dir, "prove --time-limit 2 --format json", PYTHON);
    let proof = serde_json::from_str::<Value>(&json).unwrap();
    assert!(status == 1 && proof["held"] == false, "{json}");
    assert!(proof["laws"].as_array().unwrap().iter().all(|law| law["outcome"] != "held"), "{json}");
}

#[test]
fn faults_that_need_colliding_points_or_wide_characters_are_found_with_their_cause_or_none() {
    const MD5: &str = "md5(text.encode()).digest()";
    let unweighted = ("\"weights\", ", "");
    let no_owner_at_the_ends = [
        (MD5, "md5(text.encode()).digest()[:4]"),
        (
            "100 * weight))\n",
            "100 * weight))\n        PROMISES[:] = [len(dict(points)) < len(points)]\n",
        ),
        (
            LOCATE,
            &format!(
                "    if PROMISES[0]:\n        places = (bisect(points, (position(key), '')) % len(points) for key in fields)\n\
                \x20       return [points[at][1] if at else 'nobody' for at in places]\n{LOCATE}"
            ),
        ),
    ];
    let linear_hash = [
        (MD5, "__import__('zlib').crc32(text.encode()).to_bytes(4, 'big')"),
        (", \"points=100\"", ""),
        ("points[:] = sorted((", "points[:] = sorted(dict(("),
        ("100 * weight))", "100 * weight)).items())"),
    ];
    let ties_in_a_set = [
        ("\"agreement\", ", ""),
        ("f\"{name}#{i}\"", "name * (i + 1)"),
        ("points[:] = sorted((", "points[:] = sorted(dict(("),
        ("in nodes for i in range(100 * weight))", "in set(nodes) for i in range(100)).items())"),
    ];
    let low_bytes_of_names =
        [("f\"{name}#{i}\"", "''.join(chr(ord(letter) % 256) for letter in f'{name}#{i}')")];
    for (edits, law, cause) in [
        (&no_owner_at_the_ends[..], "membership", None),
        (&linear_hash, "agreement", Some("their order decides")),
        (&ties_in_a_set, "repeatability", Some("chance decides")),
        (&low_bytes_of_names, "every-byte", None),
    ] {
        let dir = with_ring(&[edits, &[unweighted]].concat());
        let (_, json, error) =
            run(&dir, "prove --fail-fast --time-limit 600 --format json", PYTHON);
        let found = serde_json::from_str::<Value>(&json).expect(&error);
        let failure = found["failures"].as_array().unwrap().iter().find(|at| at["law"] == law);
        let given = failure.unwrap_or_else(|| panic!("{law}: {json}"))["cause"].as_str();
        assert_eq!(
            given.zip(cause).is_some_and(|(given, cause)| given.contains(cause)),
            given.or(cause).is_some(),
            "{json}"
        );
    }
}

#[test]
fn a_linear_hash_and_a_change_that_changes_nothing_are_not_accused() {
    // Modulo 2, the CRCs of a letter and of its capital agree in this bit.
    let crc = "    if request == 'locate':\n        names = sorted({at[1] for at in points})\n\
        \x20       return [names[(__import__('zlib').crc32(key.encode()) >> 16) % len(names)] for key in fields]";
    assert_eq!(replay(&offering("", crc), "focus:0 with:1*1 with:2*1 twin-keys:case*1*0").0, 0);
    let blind = offering("", &crc.replace("key.encode()", "key.lower().encode()"));
    assert_has(
        &replay(&blind, "focus:0 with:1*1 with:2*1 twin-keys:case*1*0").1,
        &["law of every byte"],
    );

    // Each build draws new points, so any that was sent would move keys.
    let random = with_ring(&[("{name}#{i}", "{name}#{i}#{perf_counter_ns()}")]);
    assert_eq!(replay(&random, "focus:0 with:1*1 with:2*1 with:3*1 weigh:0*1").0, 0);
    assert_has(
        &replay(&random, "focus:0 with:1*1 with:2*1 with:3*1 weigh:0*2").1,
        &["to 2, by a new `build`"],
    );
}

#[test]
fn spare_replicas_zones_and_nodes_that_are_down_are_tested_if_they_are_offered() {
    const WALK: &str = "    if request in ('zones', 'down', 'up'):
        STATE[request].update(zip(fields[::2], fields[1::2]) if request == 'zones' else {fields[0]: True})
        STATE['down'].pop(fields[0] if request == 'up' else None, None)
        return []
    def order(key):
        start = bisect(points, (position(key), ''))
        names = list(dict.fromkeys(at[1] for at in points[start:] + points[:start] if at[1] not in STATE['down']))
        zones = [STATE['zones'].get(name) for name in names]
        return sorted(names, key=lambda name: zones.index(STATE['zones'].get(name)) < names.index(name))
    if request == 'replicas':
        return [name for key in fields[1:] for name in order(key)[:int(fields[0])]]
    return [order(key)[0] for key in fields]";
    let verdict = |old: &str, new: &str| {
        assert!(WALK.contains(old));
        let dir = offering("replicas any-count zones down", &WALK.replace(old, new));
        let ring = dir
            .read("ring.py")
            .replace("        nodes = zip(", "        STATE['down'].clear()\n        nodes = zip(");
        dir.write(
            "ring.py",
            format!("STATE = {{'zones': {{}}, 'down': {{}}, 'up': {{}}}}\n{ring}"),
        );
        replay(&dir, "zones:2 with:6*1 with:7*1 with:8*1*down with:9*1 with:10*1 failover:1*64")
    };
    let (status, text) = verdict("[0]", "[0]");
    assert_eq!(status, 0, "{text}");
    for (old, new, seen) in [
        ("order(key)[:int", "(order(key) * 2)[:int", "too few or too many"),
        ("< names.index(name)", "< 0", "leave out a zone"),
        (" if at[1] not in STATE['down']", "", "which is down"),
        ("if request == 'up' else", "if False else", "`down` and then `up`"),
    ] {
        assert_has(&verdict(old, new).1, &[seen]);
    }
}

#[test]
fn replicas_need_not_start_with_the_owner_if_they_are_declared_to_have_no_order() {
    let sorted = "    if request == 'replicas':
        starts = [bisect(points, (position(key), '')) for key in fields[1:]]
        orders = [list(dict.fromkeys(at[1] for at in points[start:] + points[:start])) for start in starts]
        return [name for order in orders for name in sorted(order[:int(fields[0])])]";
    let history = "with:6*1 with:7*1 with:8*1 with:9*1 join:10*1";
    assert_has(&replay(&offering("replicas", sorted), history).1, &["law of distinct replicas"]);
    let (status, text) = replay(&offering("replicas unordered-replicas", sorted), history);
    assert_eq!(status, 0, "{text}");
    let without_owner = sorted.replace("order[:int", "order[::-1][:int");
    assert_eq!(replay(&offering("replicas unordered-replicas", &without_owner), history).0, 1);
}

#[test]
fn the_users_own_nodes_and_keys_are_tested_and_replayed() {
    let dir = offering(
        "",
        "    assert not ('my key' in fields and any(at[1] == 'mine-2' for at in points))",
    );
    dir.write("own", "mine-1\nmine-2\nmine-3\n");
    dir.write("keys", "a key\nmy key\n");
    let (status, text, _) =
        run(&dir, "prove --fail-fast --time-limit 600 --nodes own --keys keys", PYTHON);
    assert_eq!(status, 1, "{text}");
    assert_has(&text, &["  start with \"mine-2\"\n", "--nodes own --keys keys --replay"]);
    assert_has(&replay(&dir, "names:given with:1*1").1, &["give --nodes"]);
    dir.write("down", "name,down\na,true\nb,\n");
    assert_has(&run(&dir, "prove --nodes down", PYTHON).2, &["does not take the request `down`"]);
}

#[test]
fn a_program_routes_balances_plans_and_agrees_in_place_of_a_scheme() {
    let dir = with_ring(&[]);
    dir.write(
        "other.py",
        dir.read("ring.py").replace("{name}#{i}", "{name}-{i}").replace("my-ring", "other"),
    );
    dir.write("own", "name,weight\na,1\nb,1\nc,2\n");
    dir.write("keys", (0..3000).map(|key| format!("user:{key}\n")).collect::<String>());
    let ask = |line: &str, more: &[&str]| {
        let output = dir.command(line).args(["--external", PYTHON]).args(more).output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
        )
    };
    let json = |line: &str, more: &[&str]| {
        serde_json::from_str::<Value>(&ask(&format!("{line} --format json"), more).1).unwrap()
    };

    // The program's own answers, with nothing of ringlab's in between.
    dir.write(
        "requests",
        format!(
            "build\ta\t1\tb\t1\tc\t2\nlocate\t{}\n",
            dir.read("keys").trim().replace('\n', "\t")
        ),
    );
    let direct = Command::new("sh")
        .args(["-c", "python3 ring.py < requests"])
        .current_dir(&dir.0)
        .output()
        .unwrap();
    let direct = String::from_utf8(direct.stdout).unwrap();
    let direct: Vec<&str> = direct.lines().nth(1).unwrap().split('\t').skip(1).collect();
    let routed = ask("route --nodes own --keys keys", &[]).1;
    assert_eq!(Vec::from_iter(routed.lines().map(|line| line.split_once('\t').unwrap().1)), direct);

    let balance = json("balance --nodes own --keys keys", &[]);
    let share = direct.iter().filter(|&&name| name == "c").count() as f64 / 3000.0;
    assert!(
        balance["scheme"] == "my-ring" && number(&balance["nodes"][2]["keys_share"]) == share,
        "{balance}"
    );
    assert!((number(&balance["nodes"][2]["share"]) - share).abs() < 0.05, "{balance}");
    let plan = json("plan --from own --remove c --keys keys", &[]);
    assert!(
        number(&plan["keys"]["moved"]) == (share * 3000.0).round()
            && plan["flows"].as_array().unwrap().len() == 2,
        "{}",
        plan["flows"]
    );
    let swap = json("plan --from own", &["--to-external", "python3 other.py"]);
    assert!(
        swap["to_scheme"] == "other" && (0.5..0.75).contains(&number(&swap["moved"])),
        "{swap}"
    );

    assert_eq!(ask("agree own", &["--external", PYTHON]).0, 0);
    let (status, text) = ask("agree own", &["--external", "python3 other.py"]);
    assert!(
        status == 1 && text.contains("other on own routes") && text.contains("from my-ring on own"),
        "{text}"
    );
    assert_has(&ask("agree own", &[]).1, &["differently from simd-ring on own"]);

    assert_has(
        &ask("route --nodes own --replicas 2 key", &[]).1,
        &["does not take the request `replicas`"],
    );
    assert_has(&ask("route --nodes own", &["a\u{1}"]).1, &["cannot be sent"]);
    dir.write("ring.py", dir.read("ring.py").replace("[1] for key", "[1] + '?' for key"));
    for line in ["route --nodes own key", "balance --nodes own", "plan --from own --add d"] {
        let (status, text) = ask(line, &[]);
        assert!(status == 2 && text.contains("which is not a member"), "{text}");
    }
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
    // Under `compare` the program is first asked by a timing process, which must end as well.
    for line in ["prove --external", "compare --nodes 3 --external"] {
        let dir = misbehaving("open('asked', 'w'); time.sleep(60)");
        let mut ringlab = dir.command(line).arg(PYTHON).spawn().unwrap();
        while !dir.0.path().join("asked").exists() {
            assert!(ringlab.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(20));
        }
        let kill = Command::new("sh").args(["-c", &format!("kill {}", ringlab.id())]).status();
        assert!(kill.unwrap().success());
        assert_eq!(ringlab.wait().unwrap().code(), None);
        assert_all_ended(&dir);
    }
}

#[test]
fn a_slow_program_is_raced_for_as_long_as_its_limit_and_the_page_says_so() {
    // Without a limit this ring would take hours. It writes down how long it has slept.
    let slow = "    __import__('time').sleep(len(fields) / 50); print(len(fields) / 50, file=open('slept', 'a'))\n";
    let dir = with_ring(&[(LOCATE, &format!("{slow}{LOCATE}"))]);
    let (status, _, error) = run(&dir, "compare --nodes 4 --time-limit 6 --out out", PYTHON);
    assert_eq!(status, 0, "{error}");
    let slept: f64 = dir.read("slept").lines().map(|line| line.parse::<f64>().unwrap()).sum();
    assert!((0.5..=6.0).contains(&slept), "{slept}");
    assert_has(&error, &["my-ring reached the time limit", "--time-limit"]);
    assert_has(&dir.read("out/index.html"), &["my-ring reached the time limit"]);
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
    assert_has(
        &text,
        &["120 ns*", "Your <script>x</script> (lookup: 120 ns, self-timed) fits too"],
    );
    let page = dir.read("out/index.html");
    assert_has(&page, &["&lt;script&gt;x", "&lt;img src=y&gt;", "120 ns*"]);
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
