//! Placement is a stored format: users' data lies where these checksums say.
//! If one changes, the code is wrong. A new placement needs a new name or option.

use ringlab::policy::{Health, Regions};
use ringlab::{Node, Placement};
use ringlab::{Scheme, internal::HASHES};
use xxhash_rust::xxh3::Xxh3;

/// The owners and replicas of 20,000 keys, with and without zones, before and after some changes.
fn checksum(scheme: &Scheme) -> u64 {
    let promised = scheme.build(vec![Node::new("probe")]).unwrap().guarantees();
    let mut sum = Xxh3::new();
    for zones in [0, 4] {
        let node = |number: u32| {
            let weight = if promised.weights { 1 + number % 3 } else { 1 };
            let node = Node::new(format!("10.1.0.{number}:11211")).with_weight(weight);
            if zones == 0 {
                node
            } else {
                node.with_zone(format!("zone-{}", number.min(20) % 19 % zones))
            }
        };
        let mut placement = scheme.build((0..37).map(node)).unwrap();
        for round in 0..2 {
            for key in 0..5000 {
                for &index in placement.replicas(format!("key-{round}-{key}"), &mut [0; 4]) {
                    sum.update(placement.members()[index].name().as_bytes());
                }
            }
            for leaver in if promised.any_removal { [3 + round, 17 + round] } else { [36, 35] } {
                placement.remove(node(leaver).name()).ok();
            }
            placement.insert(node(40 + round)).unwrap();
        }
    }
    sum.digest()
}

/// Owners, replicas, whole orders and regional replicas, while nodes are down or drained.
fn outage_checksum(scheme: &Scheme) -> u64 {
    let weighted = scheme.build(vec![Node::new("probe")]).unwrap().guarantees().weights;
    let zonings: [fn(usize) -> usize; 4] =
        [|_| 0, |at| at % 3, |at| at.min(60) / 2 % 31 / 13, |at| at];
    let outages: [fn(usize) -> bool; 5] =
        [|_| false, |at| at == 1, |at| at % 3 == 0, |at| at * at % 7 < 2, |at| at % 23 != 2];
    let regions = Regions::new([("0", 2), ("1", 3)]).unwrap();
    let mut sum = Xxh3::new();
    for (size, zone) in [3, 12, 130].into_iter().flat_map(|size| zonings.map(|zone| (size, zone))) {
        let node = |at: usize| {
            let weights = if scheme.is_system() { [1.0, 2.0, 5.0] } else { [0.01, 0.0, 2.5] };
            let weight = if weighted && at % 5 < 3 && size != 12 { weights[at % 5] } else { 1.0 };
            let node = Node::new(format!("10.1.0.{at}:11211")).with_weight(weight);
            node.with_zone(zone(at).to_string()).with_region((zone(at) % 2).to_string())
        };
        let pool = Health::new(scheme.build((0..size).map(node)).unwrap());
        for is_down in outages {
            for (at, node) in pool.members().iter().enumerate() {
                let name = node.name();
                if is_down(at) { pool.mark_down(name) } else { pool.mark_up(name) }.unwrap();
            }
            for key in 0..60 {
                let (length, key) = (if key < 3 { size } else { 0 }, format!("key-{key}"));
                let mut found = pool.replicas(&key, &mut [0; 3]).to_vec();
                found.extend(pool.index_of(&key));
                found.extend(pool.preference(&key).take(length));
                found.extend(regions.replicas(&pool, &key).take(length));
                found.into_iter().for_each(|index| sum.update(&[index as u8]));
            }
        }
    }
    sum.digest()
}

fn shipped() -> impl Iterator<Item = Scheme> {
    Scheme::all().filter(|scheme| scheme.entry().exported_as.is_some())
}

fn compare(file: &str, schemes: impl Iterator<Item = Scheme>, checksum: fn(&Scheme) -> u64) {
    let frozen = std::fs::read_to_string(crate::corpora().join(file)).unwrap();
    let lines = schemes.map(|scheme| format!("{scheme}\t{:016x}", checksum(&scheme)));
    let unknown: Vec<String> =
        lines.filter(|line| !frozen.lines().any(|known| known == line)).collect();
    assert!(unknown.is_empty(), "corpora/{file} does not have:\n{}", unknown.join("\n"));
}

#[test]
fn every_scheme_and_hash_places_keys_where_it_always_has() {
    let hashes = HASHES[1..].iter().filter(|hash| hash.name() != "ahash");
    let rings = hashes.map(|hash| format!("simd-ring:hash={}", hash.name()).parse().unwrap());
    compare("checksums.tsv", shipped().chain(rings), checksum);
}

#[test]
fn every_scheme_fails_over_to_where_it_always_has() {
    compare("outage-checksums.tsv", shipped(), outage_checksum);
}

#[test]
fn the_specifications_answers_are_the_librarys_and_are_frozen() {
    let folder = crate::corpora().join("vectors");
    let mut files = Vec::from_iter(
        [folder.join("answers"), folder]
            .iter()
            .flat_map(|folder| folder.read_dir().unwrap())
            .map(|file| file.unwrap().path()),
    );
    files.retain(|path| path.is_file());
    files.sort();
    let mut sum = Xxh3::new();
    files.iter().for_each(|path| sum.update(&std::fs::read(path).unwrap()));
    assert_eq!(format!("{:016x}", sum.digest()), "f772bdba0d13a33e", "a test vector was edited");

    for path in files.iter().filter(|path| path.extension().unwrap() == "json") {
        let snapshot: ringlab::Snapshot =
            serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let sides = [Some(&snapshot), snapshot.previous()]
            .map(|side| Some(Health::new(side?.build().unwrap())));
        for line in std::fs::read_to_string(path.with_extension("tsv")).unwrap().lines().skip(1) {
            let [side, down, key, count, replicas] = Vec::from_iter(line.split('\t'))[..] else {
                panic!("{line}")
            };
            let pool = sides[usize::from(side == "previous")].as_ref().unwrap();
            for name in pool.members().iter().map(Node::name) {
                if down.split(',').any(|down| down == name) {
                    pool.mark_down(name)
                } else {
                    pool.mark_up(name)
                }
                .unwrap();
            }
            let key = Vec::from_iter(
                (0..key.len())
                    .step_by(2)
                    .map(|at| u8::from_str_radix(&key[at..at + 2], 16).unwrap()),
            );
            let mut indexes = vec![0; count.parse().unwrap()];
            let names = Vec::from_iter(
                pool.replicas(&key, &mut indexes).iter().map(|&index| pool.members()[index].name()),
            );
            assert_eq!(names.join(","), replicas, "{}: {line}", path.display());
            assert_eq!(
                pool.locate(&key).map(Node::name),
                names.first().copied(),
                "{}: {line}",
                path.display()
            );
        }
    }
}
