//! Files and DNS as sources, and etcd's address. `just live` has the tests that need etcd itself.

use std::time::Duration;

use ringlab::{Node, Placement, Scheme, Snapshot};
use ringlab_service::{Etcd, Pool, Source};
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tokio::time::timeout;

struct Follower(Pool<String>, UnboundedReceiver<String>);

impl Follower {
    fn of(source: Source) -> Self {
        let (name, (sender, news)) = (|node: &Node| node.name().to_owned(), unbounded_channel());
        let pool = Pool::new(Scheme::default().build([""; 0]).unwrap(), name);
        tokio::spawn(source.follow(pool.clone(), name, move |news| {
            _ = sender.send(news.map_or_else(
                |error| error.to_string(),
                |epoch| format!("epoch {}", epoch.number()),
            ));
        }));
        Self(pool, news)
    }

    /// The next report has these words, and the members are then these.
    async fn expect(&mut self, words: &str, members: &str) {
        let news = timeout(Duration::from_secs(60), self.1.recv()).await.expect(words).unwrap();
        assert!(news.contains(words), "{words:?} is not in {news:?}");
        let epoch = self.0.epoch();
        assert_eq!(
            epoch.members().map(|(_, name)| name.as_str()).collect::<Vec<_>>().join(" "),
            members
        );
    }

    async fn expect_silence(&mut self) {
        assert_eq!(timeout(Duration::from_secs(10), self.1.recv()).await.ok(), None);
    }
}

fn snapshot(epoch: u64, nodes: &[Node]) -> String {
    let placement = "slot-table:slots=64".parse::<Scheme>().unwrap().build(nodes).unwrap();
    serde_json::to_string(&Snapshot::of(&placement, epoch).unwrap()).unwrap()
}

#[tokio::test(start_paused = true)]
async fn a_bad_empty_or_older_file_is_reported_once_and_replaces_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("nodes");
    let mut follower = Follower::of(Source::file(&path));
    follower.expect("cannot read", "").await;
    let (x, y) = ([Node::new("x")], [Node::new("y")]);
    for (text, words, members) in [
        ("# caches\r\na:1\r\nb:1\r\n", "epoch 1", "a:1 b:1"),
        ("", "no node that can serve", "a:1 b:1"),
        ("a:1\n502 Bad Gateway\n", "line 2", "a:1 b:1"),
        ("a:1\na:1\n", "already on line 1", "a:1 b:1"),
        ("name,wieght\na:1,2\n", "\"wieght\" is ignored", "a:1 b:1"),
        ("name,down\nc,true\n", "no node that can serve", "a:1 b:1"),
        ("\u{feff}weight, name\n2,a:1\n,\"c\"\n", "epoch 2", "a:1 c"),
        (&snapshot(5, &x), "epoch 5", "x"),
        (&snapshot(4, &y), "epoch 4 is refused", "x"),
        (&snapshot(5, &y), "epoch 5 is refused", "x"),
        (&snapshot(6, &y)[..90], "not a snapshot", "x"),
        (&snapshot(6, &y).replace("\"fingerprint\":\"", "\"fingerprint\":\"0"), "fingerprint", "x"),
        (&snapshot(6, &[Node::new("y").with_down(true)]), "no node that can serve", "x"),
        (&snapshot(6, &y), "epoch 6", "y"),
    ] {
        std::fs::write(&path, text).unwrap();
        follower.expect(words, members).await;
        follower.expect_silence().await;
    }
    assert_eq!(follower.0.epoch().placement().scheme().name(), "slot-table");
    std::fs::remove_file(&path).unwrap();
    follower.expect("cannot read", "y").await;
    std::fs::write(&path, snapshot(6, &y)).unwrap();
    follower.expect_silence().await;
}

#[cfg(unix)]
#[tokio::test(start_paused = true)]
async fn a_swapped_link_is_followed_and_an_update_waits_for_a_migration() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let point_at = |name: &str| {
        std::fs::write(path(name), name).unwrap();
        std::os::unix::fs::symlink(path(name), path("next")).unwrap();
        std::fs::rename(path("next"), path("nodes")).unwrap();
    };
    point_at("a1");
    let mut follower = Follower::of(Source::file(path("nodes")));
    follower.expect("epoch 1", "a1").await;
    let epoch = follower.0.migrate(["b1"], |_| "b1".into()).unwrap();
    point_at("c1");
    follower.expect("still going on", "b1").await;
    follower.0.finish_migration(epoch).unwrap();
    follower.expect("epoch 3", "c1").await;
}

/// A literal address takes the resolver's path, and asks no server.
#[tokio::test(start_paused = true)]
async fn a_name_gives_its_addresses_once() {
    let mut follower = Follower::of(Source::dns("127.0.0.1:80", Duration::from_secs(1)));
    follower.expect("epoch 1", "127.0.0.1:80").await;
    follower.expect_silence().await;
    assert!(follower.0.epoch().placement().members()[0].socket_addr().is_some());
    let mut follower = Follower::of(Source::dns("no-port", Duration::ZERO));
    follower.expect("host:port", "").await;
    follower.expect_silence().await;
}

#[test]
fn etcds_address_is_checked_and_no_password_is_shown() {
    let etcd =
        Etcd::new("etcd://a,[::1]:1//rings/a").unwrap().with_password("user", "secret").unwrap();
    assert_eq!(format!("{etcd:?}"), "Etcd(etcd://a:2379,[::1]:1//rings/a)");
    assert!(etcd.with_authority(b"").unwrap_err().to_string().contains("etcds://"));
    for (url, cause) in [
        ("http://a/k", "scheme"),
        ("etcd://a", "no key"),
        ("etcd://a:x/k", "no host"),
        ("etcd://a,/k", "no host"),
        ("etcd://u:secret/x@a/k", "password"),
    ] {
        let message = Etcd::new(url).unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("secret"), "{message}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_file_starts_and_finishes_a_migration_and_a_late_host_joins_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ring.json");
    let of = |epoch, name: &str| {
        serde_json::from_str::<Snapshot>(&snapshot(epoch, &[name.into()])).unwrap()
    };
    let write =
        |snapshot: &Snapshot| std::fs::write(&path, serde_json::to_vec(snapshot).unwrap()).unwrap();
    write(&of(6, "old"));
    let mut first = Follower::of(Source::file(&path));
    first.expect("epoch 6", "old").await;
    let moving = of(7, "new").migrating_from(&of(6, "old")).unwrap();
    write(&moving);
    let mut hosts = [first, Follower::of(Source::file(&path))];
    for (next, previous) in [(moving.finished(), Some("old")), (of(8, "newer"), None)] {
        for host in &mut hosts {
            host.expect("epoch 7", "new").await;
            assert_eq!(host.0.pick_previous("key").as_deref().map(String::as_str), previous);
        }
        write(&next);
    }
    hosts[0].expect("epoch 8", "newer").await;
}

#[tokio::test(start_paused = true)]
async fn a_source_drops_a_departed_value_soon_after_its_last_reader() {
    let value = std::sync::Arc::new(());
    let pool = Pool::new(Scheme::default().build(["old"]).unwrap(), |_| Some(value.clone()));
    let pick = pool.pick("key");
    tokio::spawn(Source::dns("127.0.0.1:80", Duration::from_secs(60)).follow(
        pool.clone(),
        |_| None,
        |_| (),
    ));
    tokio::time::sleep(Duration::from_secs(5)).await;
    drop(pick);
    assert_eq!((pool.epoch().number(), std::sync::Arc::strong_count(&value)), (1, 2));
    tokio::time::sleep(Duration::from_secs(2)).await;
    assert_eq!(std::sync::Arc::strong_count(&value), 1);
}
