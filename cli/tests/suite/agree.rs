//! `snapshot` and `agree`.

use ringlab::{Anchor, Placement};

use crate::{Workdir, assert_has, names, root, schemes};

#[test]
fn a_snapshot_reproduces_every_scheme() {
    let dir = Workdir::new().with("nodes", "name,zone,down\nc,x,\na,y,\nb,x,true\nd,y,");
    for scheme in schemes() {
        dir.ok(&format!("snapshot --nodes nodes --scheme {scheme} --epoch 4 --out saved --force"));
        assert_eq!(
            dir.routes("--nodes saved --replicas 2"),
            dir.routes(&format!("--nodes nodes --scheme {scheme} --replicas 2"))
        );
        assert_eq!(dir.ok("snapshot --nodes saved"), dir.read("saved"), "{scheme}");
    }
}

#[test]
fn a_snapshot_keeps_history() {
    let (dir, list) = (Workdir::new().with("nodes", names(8)), names(8));
    let mut pool = Anchor::new(list.lines()).unwrap();
    dir.ok("snapshot --nodes nodes --scheme anchor --remove 10.0.0.2:80 --remove 10.0.0.5:80 --out saved");
    dir.ok("snapshot --nodes saved --remove 10.0.0.0:80 --add late --out saved");
    // Nodes that leave in one step do so from the last listed, as they do in a pool.
    ["10.0.0.5:80", "10.0.0.2:80", "10.0.0.0:80"]
        .iter()
        .for_each(|name| _ = pool.remove(name).unwrap());
    pool.insert("late").unwrap();
    let expected: Vec<&str> =
        (0..5000).map(|key| pool.locate(format!("key-{key}")).unwrap().name()).collect();
    assert_eq!(dir.routes("--nodes saved"), expected);
    assert_has(&dir.read("saved"), &["\"epoch\": 2"]);
    dir.refuses("snapshot --nodes saved --add more --epoch 2", &["use 3 or more"]);
}

/// These files are never written again: each release must open them as they are.
#[test]
fn stored_snapshots_open_and_match_their_fingerprints() {
    let dir = Workdir::new();
    for name in ["1-anchor", "1-cassandra", "1-simd-ring", "1-rendezvous-table", "2-slot-table"] {
        let stored =
            std::fs::read_to_string(root().join(format!("corpora/formats/snapshot-{name}.json")))
                .unwrap();
        dir.write("stored", &stored);
        assert_eq!(dir.ok("snapshot --nodes stored"), stored);
    }
}

#[test]
fn a_damaged_newer_or_edited_snapshot_is_refused() {
    let dir = Workdir::new();
    let good = dir.ok("snapshot --nodes nodes.csv");
    for (bad, cause) in [
        (good[..good.len() / 2].to_owned(), "damaged"),
        (good.replace("\"version\": 1", "\"version\": 4"), "newer ringlab"),
        (good.replace("1.5", "2.5"), "fingerprint"),
        (good.replace("160", "161"), "fingerprint"),
        (good.replace("\"zone\"", "\"zome\""), "zome"),
        (good.replace("snapshot", "results"), "not a ringlab-snapshot"),
    ] {
        dir.write("bad", bad);
        dir.refuses("route --nodes bad key", &[cause]);
    }
    dir.refuses("snapshot --nodes nodes.csv --scheme simd-ring:hash=ahash", &["process"]);
}

#[test]
fn agree_names_what_differs_and_for_how_many_keys() {
    let dir = Workdir::new()
        .with("a", "name,weight\nx,1\ny,1\nz,1")
        .with("b", "name,weight\nz,1\ny,1\nx,1")
        .with("c", "name,weight\nx,2\ny,1\nw,1");
    assert_has(&dir.ok("agree a b"), &["b routes like a"]);
    assert_has(&dir.run("agree a b --scheme jump", 1).0, &["order"]);
    let share =
        ringlab_harness::text::percent(dir.json("plan --from a --to c")["moved"].as_f64().unwrap());
    assert_has(
        &dir.run("agree a b c", 1).0,
        &[&share, "members missing: z", "members extra: w", "weights: x (2, not 1)"],
    );

    dir.ok("snapshot --nodes a --epoch 1 --out one");
    dir.ok("snapshot --nodes b --epoch 2 --out two");
    dir.ok("snapshot --nodes a --epoch 1 --scheme simd-ring:hash=md5 --out other");
    assert_has(&dir.ok("agree one two"), &["epoch: 2, not 1"]);
    assert_has(&dir.run("agree one other", 1).0, &["hash: md5, not xxh3"]);

    dir.write("zoned", "name,zone\nx,1\ny,1\nz,2");
    dir.ok("agree a zoned");
    assert_has(&dir.run("agree a zoned --replicas 2", 1).0, &["zones: "]);
    dir.refuses("agree a", &["FILE"]);
    dir.refuses("agree a b --scheme jump:hash=ahash", &["ahash"]);
}
