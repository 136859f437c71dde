//! `snapshot` and `agree`.

use ringlab::{Anchor, Placement};

use crate::{Desk, assert_has, names, root, schemes};

#[test]
fn a_snapshot_reproduces_every_scheme() {
    let desk = Desk::new().with("nodes", "name,zone,down\nc,x,\na,y,\nb,x,true\nd,y,");
    for scheme in schemes() {
        desk.ok(&format!("snapshot --nodes nodes --scheme {scheme} --epoch 4 --out saved"));
        assert_eq!(
            desk.routes("--nodes saved --replicas 2"),
            desk.routes(&format!("--nodes nodes --scheme {scheme} --replicas 2"))
        );
        assert_eq!(desk.ok("snapshot --nodes saved"), desk.read("saved"), "{scheme}");
    }
}

#[test]
fn a_snapshot_keeps_history() {
    let (desk, list) = (Desk::new().with("nodes", names(8)), names(8));
    let mut pool = Anchor::new(list.lines()).unwrap();
    desk.ok("snapshot --nodes nodes --scheme anchor --remove 10.0.0.2:80 --remove 10.0.0.5:80 --out saved");
    desk.ok("snapshot --nodes saved --remove 10.0.0.0:80 --add late --out saved");
    ["10.0.0.2:80", "10.0.0.5:80", "10.0.0.0:80"]
        .iter()
        .for_each(|name| _ = pool.remove(name).unwrap());
    pool.insert("late").unwrap();
    let expected: Vec<&str> =
        (0..5000).map(|key| pool.locate(format!("key-{key}")).unwrap().name()).collect();
    assert_eq!(desk.routes("--nodes saved"), expected);
    assert_has(&desk.read("saved"), &["\"epoch\": 2"]);
    desk.refuses("snapshot --nodes saved --add more --epoch 2", &["use 3 or more"]);
}

/// These files are never written again: each release must open them as they are.
#[test]
fn stored_snapshots_open_and_match_their_fingerprints() {
    let desk = Desk::new();
    for name in ["1-anchor", "1-cassandra", "1-simd-ring", "1-rendezvous-table", "2-slot-table"] {
        let stored =
            std::fs::read_to_string(root().join(format!("corpora/formats/snapshot-{name}.json")))
                .unwrap();
        desk.write("stored", &stored);
        assert_eq!(desk.ok("snapshot --nodes stored"), stored);
    }
}

#[test]
fn a_damaged_newer_or_edited_snapshot_is_refused() {
    let desk = Desk::new();
    let good = desk.ok("snapshot --nodes nodes.csv");
    for (bad, cause) in [
        (good[..good.len() / 2].to_owned(), "damaged"),
        (good.replace("\"version\": 1", "\"version\": 3"), "newer ringlab"),
        (good.replace("1.5", "2.5"), "fingerprint"),
        (good.replace("160", "161"), "fingerprint"),
        (good.replace("\"zone\"", "\"zome\""), "zome"),
        (good.replace("snapshot", "results"), "not a ringlab-snapshot"),
    ] {
        desk.write("bad", bad);
        desk.refuses("route --nodes bad key", &[cause]);
    }
    desk.refuses("snapshot --nodes nodes.csv --scheme simd-ring:hash=ahash", &["process"]);
}

#[test]
fn agree_names_what_differs_and_for_how_many_keys() {
    let desk = Desk::new()
        .with("a", "name,weight\nx,1\ny,1\nz,1")
        .with("b", "name,weight\nz,1\ny,1\nx,1")
        .with("c", "name,weight\nx,2\ny,1\nw,1");
    assert_has(&desk.ok("agree a b"), &["b routes like a"]);
    assert_has(&desk.run("agree a b --scheme jump", 1).0, &["order"]);
    let share = ringlab_harness::text::percent(
        desk.json("plan --from a --to c")["moved"].as_f64().unwrap(),
    );
    assert_has(
        &desk.run("agree a b c", 1).0,
        &[&share, "members missing: z", "members extra: w", "weights: x (2, not 1)"],
    );

    desk.ok("snapshot --nodes a --epoch 1 --out one");
    desk.ok("snapshot --nodes b --epoch 2 --out two");
    desk.ok("snapshot --nodes a --epoch 1 --scheme simd-ring:hash=md5 --out other");
    assert_has(&desk.ok("agree one two"), &["epoch: 2, not 1"]);
    assert_has(&desk.run("agree one other", 1).0, &["hash: md5, not xxh3"]);

    desk.write("zoned", "name,zone\nx,1\ny,1\nz,2");
    desk.ok("agree a zoned");
    assert_has(&desk.run("agree a zoned --replicas 2", 1).0, &["zones: "]);
    desk.refuses("agree a", &["FILE"]);
    desk.refuses("agree a b --scheme jump:hash=ahash", &["ahash"]);
}
