//! Each tuned algorithm against its plain version. Maglev and the two tables have such tests of their own.

use super::core::{jump, ring};
use super::*;
use crate::hashing::mix;
use crate::*;

const SIZES: [u32; 12] = [1, 2, 3, 7, 16, 17, 40, 100, 128, 257, 1000, 1025];

fn nodes(count: u32, weights: &[f64]) -> Vec<Node> {
    let names = (0..count).map(|number| Node::new(format!("node-{number}")));
    names.zip(weights.iter().cycle()).map(|(node, &weight)| node.with_weight(weight)).collect()
}

fn stream(hash: u64) -> impl FnMut() -> u64 {
    let mut words = 0..;
    move || mix::word(hash, words.next().unwrap())
}

/// Checks single lookups and batches, on every vector path of this machine.
fn check(mut tuned: impl Placement, plain: impl Fn(&[Node], u64) -> Option<usize>) {
    let count = (20_000 / tuned.members().len() as u64).max(200);
    let hashes = Vec::from_iter((0..count).map(mix::mix).chain([u64::MAX]));
    let expected = Vec::from_iter(hashes.iter().map(|&hash| plain(tuned.members(), hash).unwrap()));
    for path in VectorPath::available() {
        tuned.set_vector_path(path);
        let mut owners = vec![0; hashes.len()];
        tuned.index_hash_batch(&hashes, &mut owners);
        let alone = hashes.iter().map(|&hash| tuned.index_of_hash(hash).unwrap());
        assert!(
            owners == expected && alone.eq(owners),
            "{} nodes, {path:?}",
            tuned.members().len()
        );
    }
}

#[test]
fn the_three_rings_give_the_plain_owner() {
    let options = RingOptions::default().with_vnodes(12);
    let plain = |nodes: &[Node], hash| ring::plain_owner(nodes, options, hash);
    for nodes in SIZES.map(|count| nodes(count, &[1.0, 2.5, 0.0])) {
        check(SortedRing::with_options(&nodes, options).unwrap(), plain);
        check(BTreeRing::with_options(&nodes, options).unwrap(), plain);
        check(SimdRing::with_options(&nodes, options).unwrap(), plain);
    }
}

#[test]
fn jump_and_jumpback_give_the_plain_bucket() {
    for count in SIZES {
        let jump = |_: &[Node], hash| Some(jump::plain_bucket(hash, count) as usize);
        check(Jump::new(nodes(count, &[1.0])).unwrap(), jump);
        let back =
            |_: &[Node], hash| Some(jumpback::plain_bucket(count, &mut stream(hash)) as usize);
        check(JumpBack::new(nodes(count, &[1.0])).unwrap(), back);
    }
    for hash in (0..50_000).map(mix::mix) {
        let count = 1 + (mix::mix(hash) as u32 >> (2 + hash % 30));
        assert_eq!(Jump::bucket(hash, count), Some(jump::plain_bucket(hash, count)));
        let plain = jumpback::plain_bucket(count, &mut stream(hash));
        assert_eq!(JumpBack::bucket(hash, count), Some(plain));
    }
}

#[test]
fn anchor_gives_the_plain_bucket_after_few_removals_and_many() {
    for (count, tenths) in SIZES[..9].iter().flat_map(|&count| [(count, 1), (count, 7)]) {
        let mut vacancies = Vec::from_iter(0..count);
        vacancies.sort_by_key(|&bucket| mix::mix((bucket + count).into()));
        let mut working = vacancies.split_off((count * tenths / 10) as usize);
        working.sort_unstable();
        let nodes = nodes(working.len() as u32, &[1.0]);
        check(Anchor::restore(nodes, &vacancies, KeyHash::XXH3).unwrap(), |_, hash| {
            working.binary_search(&anchor::plain_bucket(count, &vacancies, &mut stream(hash))).ok()
        });
    }
}

#[test]
fn rendezvous_and_multi_probe_give_the_plain_owner() {
    let options = MultiProbeOptions::default().with_probes(5).with_vnodes(2);
    for count in SIZES {
        for weights in [&[1.0][..], &[1.0, 2.0, 0.0, 0.3]] {
            let plain = |nodes: &[Node], hash| rendezvous::plain_owner(nodes, KeyHash::XXH3, hash);
            check(Rendezvous::new(nodes(count, weights)).unwrap(), plain);
        }
        let plain = |nodes: &[Node], hash| multi_probe::plain_owner(nodes, options, hash);
        check(MultiProbe::with_options(nodes(count, &[1.0]), options).unwrap(), plain);
    }
}

/// The GitHub workflow runs this under Miri, so it is small.
#[test]
fn small_structures_answer_alike_in_batches_after_changes_and_in_an_outage() {
    let schemes = [
        "simd-ring:vnodes=12",
        "maglev:table_size=31",
        "rendezvous-table:slots=64,replicas=2",
        "slot-table:slots=64",
        "rendezvous",
    ];
    let hashes = Vec::from_iter((0..40).map(mix::mix));
    for scheme in schemes {
        let zoned = nodes(6, &[1.0, 2.0]).into_iter().zip(["x", "y", "z"].iter().cycle());
        let zoned = zoned.map(|(node, zone)| node.with_zone(*zone));
        let mut placement = scheme.parse::<Scheme>().unwrap().build(zoned).unwrap();
        placement.insert(Node::new("new").with_zone("x")).unwrap();
        placement.remove("node-1").unwrap();
        let health = policy::Health::new(placement);
        health.mark_down("node-2").unwrap();
        let mut owners = [0; 40];
        assert_eq!(health.index_hash_batch(&hashes, &mut owners), 40);
        for (&hash, owner) in hashes.iter().zip(owners) {
            let mut replicas = [0; 2];
            assert_eq!(health.replicas_of_hash(hash, &mut replicas), 2, "{scheme}");
            assert_eq!(health.index_of_hash(hash), Some(owner), "{scheme}");
            assert!(replicas[0] == owner && replicas[1] != owner && !health.is_down(owner));
        }
    }
}
