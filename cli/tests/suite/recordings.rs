//! Every answer that was recorded from a real system, from its nodes as CSV and from its own file.

use crate::{Workdir, root};

fn replay(system: &str) {
    let (dir, folder) = (Workdir::new(), root().join("corpora/recordings").join(system));
    let cases = csv::Reader::from_path(folder.join("cases.csv"))
        .unwrap()
        .into_records()
        .map(Result::unwrap);
    let mut replayed = 0;
    for case in cases {
        let (name, scheme, replicas) = (&case[0], &case[1], &case[2]);
        let expected =
            std::fs::read_to_string(folder.join(format!("{name}.expected.tsv"))).unwrap();
        dir.write_keys_of(&expected);
        for ending in ["nodes.csv", "conf", "cfg", "yml", "txt"] {
            let Ok(nodes) = std::fs::read(folder.join(format!("{name}.{ending}"))) else {
                continue;
            };
            dir.write("nodes", nodes);
            // A system's own file sets the scheme, except that a ring does not tell its keyspace.
            let scheme = if ending == "nodes.csv" || system == "cassandra" {
                format!("--scheme {scheme}")
            } else {
                String::new()
            };
            let answers =
                dir.ok(&format!("route {scheme} --nodes nodes --replicas {replicas} --keys keys"));
            let wrong = answers.lines().zip(expected.lines()).find(|(ours, theirs)| ours != theirs);
            assert!(answers == expected, "{name}.{ending}: {wrong:?}");
            replayed += 1;
        }
    }
    assert!(replayed >= 4);
}

macro_rules! systems {
    ($($system:ident)*) => {$(
        #[test]
        fn $system() {
            replay(stringify!($system));
        }
    )*};
}
systems!(nginx haproxy libmemcached twemproxy redis cassandra kafka envoy);
