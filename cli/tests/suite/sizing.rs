//! Weights as people write them, on a ring.

use crate::{Workdir, assert_has, number};

fn dir() -> Workdir {
    let file = |count: usize, weight: fn(usize) -> f64| {
        let rows = (0..count).map(|at| format!("node-{at},{}\n", weight(at)));
        format!("name,weight\n{}", rows.collect::<String>())
    };
    Workdir::new()
        .with("disks", file(120, |at| [4000.0, 8000.0, 16_000.0][at % 3]))
        .with("parts", file(100, |_| 0.01))
        .with("heavy", file(4, |_| 1000.0))
        .with("plain", file(2000, |at| [0.5, 1.0, 3.0][at % 3]))
}

#[test]
fn every_command_notes_weights_that_are_too_light_or_too_heavy() {
    let dir = dir();
    for command in
        ["route key --nodes", "balance --nodes", "snapshot --nodes", "plan --remove node-0 --from"]
    {
        let notes = |file: &str| dir.run(&format!("{command} {file}"), 0).1;
        assert_has(
            &notes("parts"),
            &["too few", "multiply the weights by 100", "rendezvous-table"],
        );
        assert_has(&notes("heavy"), &["640,000 points", "5 MB", "divide the weights by 1,000"]);
        assert_eq!(notes("parts").lines().count(), 1, "{command}");
        assert_eq!(notes("plain"), "");
    }
    assert_has(&dir.run("plan --from plain --add tiny,weight=0.001", 0).1, &["too few", "tiny"]);
    assert_eq!(dir.run("route key --nodes parts --scheme simd-ring:vnodes=16000", 0).1, "");
    dir.write(
        "light.toml",
        "version = 1\nnodes = 3\ncache = 10\nkeys = 100\nrequests = 1000\n[[run]]\n\
         [[event]]\nat = 500\njoin = [\"tiny,weight=0.1\"]\n",
    );
    assert_has(&dir.run("simulate light.toml", 0).1, &["too few", "tiny"]);
}

#[test]
fn a_ring_that_is_refused_names_the_ways_out_and_the_table_works() {
    let dir = dir();
    dir.refuses("balance --nodes disks", &["179200000 points", "scale", "rendezvous-table"]);
    for file in ["disks", "parts"] {
        let line = format!("balance --nodes {file} --scheme rendezvous-table");
        assert!(number(&dir.json(&line)["peak"]) < 1.1);
        assert_eq!(dir.run(&line, 0).1, "");
    }
}
