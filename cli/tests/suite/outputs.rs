//! `--out` loses nothing that was there.

use std::process::Stdio;

use ringlab::Snapshot;

use crate::{Workdir, assert_has};

fn stored(dir: &Workdir, name: &str) -> Snapshot {
    serde_json::from_str(&dir.read(name)).unwrap()
}

#[test]
fn a_list_carries_on_the_snapshot_that_it_replaces() {
    let dir = Workdir::new().with("list", "a\nb\nc\nd");
    dir.ok("snapshot --nodes list --scheme slot-table --out ring.json");
    dir.ok("snapshot --nodes ring.json --remove a --add e --out ring.json");
    let before = dir.read("ring.json");
    dir.write("old.json", &before);
    dir.write("list", "e\nd\nc\nb");
    dir.ok("snapshot --nodes list --out ring.json");
    assert_eq!(dir.read("ring.json"), before);
    dir.write("list", "f\nd\nc\nb");
    dir.ok("snapshot --nodes list --out ring.json");
    assert_eq!(
        (
            stored(&dir, "ring.json").epoch(),
            dir.json("plan --from old.json --to ring.json")["moved"].as_f64()
        ),
        (3, Some(0.25))
    );

    let before = dir.read("ring.json");
    dir.refuses(
        "snapshot --nodes old.json --out ring.json",
        &["epoch 3 is already in force", "--force"],
    );
    dir.refuses("snapshot --nodes haproxy-plain.cfg --out ring.json", &["slot-table", "--force"]);
    assert_eq!(dir.read("ring.json"), before);
    assert_has(
        &dir.notes("snapshot --nodes list --scheme maglev --out ring.json"),
        &["nearly every key"],
    );
    assert_eq!(stored(&dir, "ring.json").epoch(), 4);
    dir.ok("snapshot --nodes list --out ring.json --force");
    assert_eq!(
        (stored(&dir, "ring.json").epoch(), stored(&dir, "ring.json").scheme().name()),
        (1, "simd-ring")
    );
}

#[test]
fn a_file_of_another_kind_is_kept() {
    let dir = Workdir::new().with("list", "a\nb").with("notes", "mine").with("empty", "");
    dir.refuses("snapshot --nodes list --out ./list --force", &["is the input"]);
    dir.refuses("snapshot --nodes list --out notes", &["--force"]);
    assert_eq!((dir.read("list"), dir.read("notes")), ("a\nb".into(), "mine".into()));
    dir.ok("snapshot --nodes list --out notes --force");
    dir.ok("snapshot --nodes list --out empty");
    assert_eq!(dir.ok("snapshot --nodes list --out -"), dir.read("empty"));
    dir.refuses("balance --nodes list --out -", &["name a folder"]);
    assert!(!dir.0.path().join("-").exists());

    dir.edit("notes", "\"format\": \"ringlab-snapshot\",", "");
    dir.refuses("route --nodes edited key", &["has no \"format\""]);
    dir.refuses("snapshot --nodes list --out edited", &["has no \"format\"", "--force"]);
}

#[test]
#[cfg(unix)]
fn changes_that_run_at_once_all_take_effect() {
    let dir = Workdir::new().with("list", "a");
    dir.ok("snapshot --nodes list --scheme slot-table --out ring.json");
    let start = |at: usize| {
        dir.command(&format!("snapshot --nodes ring.json --add n{at} --out ./ring.json")).spawn()
    };
    let runs: Vec<_> = (0..6).map(start).collect();
    assert!(runs.into_iter().all(|run| run.unwrap().wait().unwrap().success()));
    assert_eq!(
        (stored(&dir, "ring.json").epoch(), stored(&dir, "ring.json").nodes().len()),
        (7, 7)
    );
}

#[test]
#[cfg(unix)]
fn a_link_a_pipe_and_a_mode_stay_as_they_are() {
    use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown, symlink};

    let dir = Workdir::new().with("list", "a");
    let path = |name: &str| dir.0.path().join(name);
    std::fs::create_dir(path("links")).unwrap();
    symlink("../ring.json", path("links/current")).unwrap();
    dir.ok("snapshot --nodes list --out links/current");
    std::fs::set_permissions(path("ring.json"), PermissionsExt::from_mode(0o640)).unwrap();
    // Only root can give the file away. For anyone else it stays their own.
    _ = chown(path("ring.json"), Some(12), Some(34));
    let access = || {
        path("ring.json").metadata().map(|about| (about.mode(), about.uid(), about.gid())).unwrap()
    };
    let before = access();
    dir.ok("snapshot --nodes ring.json --add b --out links/current");
    assert!(
        path("links/current").is_symlink()
            && access() == before
            && stored(&dir, "ring.json").epoch() == 2
    );

    assert!(std::process::Command::new("mkfifo").arg(path("pipe")).status().unwrap().success());
    let mut writer =
        dir.command("snapshot --nodes ring.json --out pipe").stderr(Stdio::null()).spawn().unwrap();
    assert_eq!(dir.read("pipe"), dir.read("ring.json"));
    assert!(
        writer.wait().unwrap().success() && path("pipe").metadata().unwrap().file_type().is_fifo()
    );
}
