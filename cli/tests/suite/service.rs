//! The command and a running service give one answer: to what a change moves, and to what a file lists.

use std::time::Duration;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use ringlab::analysis::Migration;
use ringlab::internal::Quirk;
use ringlab::{AnyPlacement, Node, Placement, Pool, Scheme, Snapshot};
use ringlab_service::Source;

use crate::{Workdir, assert_has, number};

fn csv(nodes: &[Node]) -> String {
    let row = |node: &Node| format!("{},{},{}\n", node.name(), node.weight(), node.is_down());
    "name,weight,down\n".to_owned() + &nodes.iter().map(row).collect::<String>()
}

fn owners(pool: &Pool<()>, keys: &str) -> Vec<String> {
    keys.lines().map(|key| pool.pick(key).unwrap().node().name().to_owned()).collect()
}

/// The keys that `plan` says move are those that the pool moves, between the same nodes.
#[track_caller]
fn assert_predicts(dir: &Workdir, arguments: &str, before: &[String], after: &[String]) {
    let keys = dir.read("keys");
    let moves = keys.lines().zip(before.iter().zip(after)).filter(|(_, (from, to))| from != to);
    let rows: String = moves.map(|(key, (from, to))| format!("{key},{from},{to}\n")).collect();
    let predicted = dir.ok(&format!("plan --from now.json {arguments} --keys keys --format csv"));
    assert!(
        predicted == format!("key,from,to\n{rows}"),
        "{arguments} from {}",
        dir.read("now.json")
    );
}

#[test]
fn plan_and_snapshot_do_what_a_pool_does_under_every_scheme() {
    let dir =
        Workdir::new().with("keys", (0..300).map(|key| format!("key-{key}\n")).collect::<String>());
    for (scheme, seed) in Scheme::all().map(|scheme| scheme.small()).zip(0..) {
        let (mut random, mut names) = (Xoshiro256PlusPlus::seed_from_u64(seed), 0..);
        let promised = scheme.build(["a"]).unwrap().guarantees();
        let mut newcomer = |random: &mut Xoshiro256PlusPlus| {
            let weight = if promised.weights { random.random_range(1..=3) } else { 1 };
            Node::new(format!("10.0.0.{}:80", names.next().unwrap())).with_weight(weight)
        };
        let first: Vec<Node> = (0..7).map(|_| newcomer(&mut random)).collect();
        let pool = Pool::new(scheme.build(first).unwrap(), |_| ());
        for turn in 0..4 {
            let (now, before) =
                (pool.epoch().placement().clone(), owners(&pool, &dir.read("keys")));
            dir.write("now.json", serde_json::to_vec(&Snapshot::of(&now, 1).unwrap()).unwrap());
            let (mut nodes, mut arguments) = (now.listing(), String::new());
            let leaves = random.random_range(0..=2);
            for _ in 0..leaves {
                // Kafka cannot lose a partition from the middle.
                let is_free = promised.any_removal || !scheme.is_system();
                let at =
                    if is_free { random.random_range(0..nodes.len()) } else { nodes.len() - 1 };
                arguments += &format!(" --remove {}", nodes.remove(at).name());
            }
            for _ in 0..random.random_range(leaves.max(1)..=3) {
                let node = newcomer(&mut random).with_down(random.random_ratio(1, 5));
                arguments += &format!(
                    " --add {},weight={},down={}",
                    node.name(),
                    node.weight(),
                    node.is_down()
                );
                nodes.push(node);
            }
            if turn % 2 == 1 {
                // A whole list can also reorder the nodes, and take them down or bring them up.
                nodes.shuffle(&mut random);
                nodes =
                    nodes.into_iter().zip(0..).map(|(node, at)| node.with_down(at == 2)).collect();
                dir.write("next.csv", csv(&nodes));
                arguments = "--to next.csv".to_owned();
            }
            pool.set_members(&nodes, |_| ()).unwrap();
            // For Redis `plan` predicts an operator's rebalance, which the live tests check.
            if !scheme.has(Quirk::IsRebalanced) {
                assert_predicts(&dir, &arguments, &before, &owners(&pool, &dir.read("keys")));
            }
            if turn % 2 == 0 {
                let written: Snapshot = serde_json::from_str(
                    &dir.ok(&format!("snapshot --nodes now.json {arguments}")),
                )
                .unwrap();
                let fingerprints = [&written.build().unwrap(), pool.epoch().placement()]
                    .map(AnyPlacement::fingerprint);
                assert_eq!(fingerprints[0], fingerprints[1], "{scheme}:{arguments}");
            }
        }
    }
}

#[test]
fn a_node_that_replaces_another_takes_just_its_keys() {
    let dir = Workdir::new().with("four", "a\nb\nc\nd\n").with("next", "a\nc\nd\ne\n");
    let moved = |line: &str| number(&dir.json(&format!("plan --from four {line}"))["moved"]);
    assert_eq!(moved("--scheme slot-table --remove b --add e"), 0.25);
    assert_eq!(moved("--scheme slot-table --to next"), 0.25);
    assert!((moved("--scheme jump --remove b --add e") - 0.25).abs() < 0.01);

    let [old, new] = ["", "--remove b --add e"].map(|edits| {
        let text = dir.ok(&format!("snapshot --nodes four --scheme slot-table {edits}"));
        serde_json::from_str::<Snapshot>(&text).unwrap().build().unwrap()
    });
    assert_eq!(Migration::between(&old, &new, 0).moved, 0.25);

    // Without a snapshot, a list's order is jump's whole state. Either way a note has the other figure.
    assert!((moved("--scheme jump --to next") - 0.75).abs() < 0.01);
    assert_has(
        &dir.notes("plan --from four --scheme jump --to next"),
        &["a running pool", "moves 25."],
    );
    let afresh = moved("--scheme slot-table --to next --to-scheme slot-table");
    assert!(afresh > 0.3);
    let note = format!("built afresh from next moves {:.1}%", 100.0 * afresh);
    assert_has(&dir.notes("plan --from four --scheme slot-table --to next"), &[&note]);
}

/// The members that a service takes from a file, or its refusal.
async fn followed(path: std::path::PathBuf) -> Result<Vec<Node>, String> {
    let pool = Pool::new("rendezvous".parse::<Scheme>().unwrap().build([""; 0]).unwrap(), |_| ());
    let (sender, mut news) = tokio::sync::mpsc::unbounded_channel();
    let task = tokio::spawn(Source::file(path).follow(
        pool,
        |_| (),
        move |news| {
            _ = sender.send(
                news.map(|epoch| epoch.placement().listing()).map_err(|error| error.to_string()),
            );
        },
    ));
    let members =
        tokio::time::timeout(Duration::from_secs(600), news.recv()).await.unwrap().unwrap();
    task.abort();
    members
}

#[tokio::test(start_paused = true)]
async fn a_service_reads_a_file_as_the_command_does_or_refuses_it() {
    let utf_16: Vec<u8> =
        "\u{feff}name,weight\na,2\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let clear: [&[u8]; 6] = [
        b"Host;Capacity;Rack\r\na;0,5;x\r\nb;2;y\r\n",
        b"name\tdown\na\tyes\nb\tno\n",
        b"name,weight # a comment\na,2\n\nb\n",
        b"10.0.0.1:80, 10.0.0.2:80\n",
        b"10.0.0.1:11211 600\n10.0.0.2:11211 300\n",
        &utf_16,
    ];
    let doubtful: [&[u8]; 5] = [
        b"name,wieght\na,2\n",
        b"Servers in Paris\nname\na\n",
        b"Unauthorized\n",
        b"name\ncaf\xe9\n",
        b"[\"a-1\", \"b-1\"]",
    ];
    let dir = Workdir::new();
    for (kind, files) in [("clear", &clear[..]), ("doubtful", &doubtful)] {
        files.iter().enumerate().for_each(|(at, text)| dir.write(&format!("{kind}-{at}"), text));
    }
    for file in dir.0.path().read_dir().unwrap().map(Result::unwrap) {
        let name = file.file_name().into_string().unwrap();
        match followed(file.path()).await {
            Ok(members) => {
                assert!(!name.starts_with("doubtful"), "{name} was taken");
                let (text, notes) =
                    dir.run(&format!("snapshot --nodes {name} --scheme rendezvous"), 0);
                assert_eq!(
                    (serde_json::from_str::<Snapshot>(&text).unwrap().nodes(), &*notes),
                    (&*members, ""),
                    "{name}"
                );
            }
            Err(refusal) => assert!(!name.starts_with("clear"), "{refusal}"),
        }
    }
}

#[test]
fn a_snapshot_holds_a_migration_until_it_is_finished_or_abandoned() {
    let dir = Workdir::new().with("list", "a\nb\nc");
    dir.ok("snapshot --nodes list --scheme slot-table:slots=64 --out 1.json");
    dir.ok("snapshot --nodes 1.json --remove a --add d --migrate --out 2.json");
    let read = |text: &str| serde_json::from_str::<ringlab::Snapshot>(text).unwrap();
    let (first, moving) = (read(&dir.read("1.json")), read(&dir.read("2.json")));
    assert_eq!(
        dir.read("2.json"),
        std::fs::read_to_string(crate::root().join("corpora/formats/snapshot-3-migration.json"))
            .unwrap()
    );
    assert_eq!((moving.epoch(), moving.previous().unwrap().nodes()), (2, first.nodes()));
    assert_eq!(read(&dir.ok("snapshot --nodes 2.json")), moving);
    assert_eq!(read(&dir.ok("snapshot --nodes 2.json --finish")), moving.finished());
    let back = read(&dir.ok("snapshot --nodes 2.json --abandon"));
    assert_eq!(
        (back.epoch(), back.build().unwrap().fingerprint()),
        (3, first.build().unwrap().fingerprint())
    );
    dir.refuses("snapshot --nodes 2.json --add e", &["still going on", "--finish"]);
    dir.refuses("snapshot --nodes 2.json --add e --migrate", &["still going on"]);
    dir.refuses("snapshot --nodes 1.json --finish", &["no migration"]);
    dir.refuses("snapshot --nodes 1.json --migrate", &["nothing to move"]);
    dir.refuses("snapshot --nodes list --add e --migrate", &["starts from a snapshot"]);
}
