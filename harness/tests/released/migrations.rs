//! Release 0f3baa1 ran [`migrating`] under every scheme, and `corpora/formats/0f3baa1/migrations.tsv` has the
//! snapshot that it wrote and the [`answers`] that it gave.

use ringlab::{Node, Pool, Scheme, Snapshot};

/// A pool in which one node leaves and two join, across three zones, while another is down.
pub fn migrating(scheme: &Scheme) -> Pool<()> {
    let node = |number: usize| {
        let node = Node::new(format!("10.0.0.{number}:80")).with_zone((number % 3).to_string());
        node.with_down(number == 2)
    };
    let pool = Pool::new(scheme.build([1, 2, 3, 4, 5, 6].map(node)).unwrap(), |_| ());
    pool.migrate([1, 2, 3, 4, 5, 7, 8].map(node), |_| ()).unwrap();
    pool
}

/// What each call of a migration gives for some keys, with nodes named by their numbers.
pub fn answers(pool: &Pool<()>) -> String {
    let number = |node: &Node| node.name()[7..8].to_owned();
    let all = |replicas: Vec<ringlab::pool::Replica<()>>| {
        String::from_iter(replicas.iter().map(|replica| number(replica.node())))
    };
    let epoch = pool.epoch();
    let mut moves = epoch.replica_moves(3).unwrap();
    let answer = |key: u64| {
        let [new, old] = [pool.pick(key), pool.pick_previous(key)]
            .map(|pick| pick.map(|pick| number(pick.node())).unwrap_or_default());
        let copies = moves.of_key(ringlab::key(key));
        let copies = copies.map(|(from, to)| from.map_or("-".to_owned(), number) + &number(to));
        let sets =
            [pool.replicas(key, 3), pool.previous_replicas(key, 3), pool.sloppy_quorum(key, 3)];
        format!("{new}/{old}/{}/{}", sets.map(all).join("/"), String::from_iter(copies))
    };
    Vec::from_iter((0..40).map(answer)).join(" ")
}

#[test]
fn a_migration_under_every_scheme_answers_as_it_did_also_from_its_stored_snapshot() {
    let recording = super::stored::read("../0f3baa1/migrations.tsv");
    assert_eq!(recording.lines().count(), 21);
    for (text, expected) in recording.lines().map(|line| line.split_once('\t').unwrap()) {
        let snapshot: Snapshot = serde_json::from_str(text).unwrap();
        let (scheme, restarted) =
            (snapshot.scheme(), Pool::from_snapshot(&snapshot, |_| ()).unwrap());
        assert_eq!(answers(&restarted), expected, "{scheme}");
        assert_eq!(answers(&migrating(scheme)), expected, "{scheme}");
        assert_eq!(serde_json::to_string(&restarted.snapshot().unwrap()).unwrap(), text);
        for (end, nodes) in [(snapshot.finished(), 7), (snapshot.abandoned().unwrap(), 6)] {
            let pool = Pool::from_snapshot(&snapshot, |_| ()).unwrap();
            assert_eq!((pool.apply(&end, |_| ()), pool.epoch().members().len()), (Ok(true), nodes));
        }
    }
}
