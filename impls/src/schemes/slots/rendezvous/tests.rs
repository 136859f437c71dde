use super::*;
use crate::Preference;
use crate::hashing::mix;

/// The nodes that can serve, in the order in which they reach a slot, by the definition alone.
fn scan(table: &RendezvousTable, slot: usize) -> Vec<usize> {
    let time = |node: &Node| {
        let ArrivalClock { keys, pace, .. } = ArrivalClock::new(table.options.hash, node);
        clock::time(table.arrivals.shuffle.score(keys, slot as u32), pace).to_bits()
    };
    let members = &table.members;
    let mut order: Vec<usize> =
        (0..members.len()).filter(|&at| members[at].weight() > 0.0).collect();
    order.sort_by_cached_key(|&at| (time(&members[at]), members[at].name()));
    order
}

fn check(table: &RendezvousTable, context: &str) {
    let slots = table.options.slots;
    for slot in 0..slots {
        let expected = scan(table, slot);
        let row: Vec<usize> = (0..).map_while(|column| table.owners.get(slot, column)).collect();
        assert_eq!(
            row,
            expected[..table.options.replicas.min(expected.len())],
            "{context}: slot {slot}"
        );
        assert!(row.iter().all(|&at| table.arrivals.time(at, slot) <= table.horizon), "{context}");
        if slot % 61 == 0 {
            let order = Preference::new(table, mix::last_scaled_to(slot, slots));
            assert_eq!(order.collect::<Vec<_>>(), expected, "{context}: slot {slot}");
        }
    }
}

#[test]
fn every_row_is_that_of_a_scan_after_every_change() {
    const FEW: KeyHash = KeyHash::custom("few", |bytes| KeyHash::XXH3.hash(bytes) >> 63);
    let paths: Vec<VectorPath> = VectorPath::available().collect();
    for seed in 0..120 {
        let mut draws = (0..).map(|turn| mix::word(seed, turn) as usize);
        let mut draw = |below: usize| draws.next().unwrap() % below;
        let weights: &[f64] =
            [&[1.0][..], &[3.0, 3.0, 0.0], &[1.0, 2.0, 0.3], &[1e-320, 1.0, 4e9]][draw(4)];
        let options = RendezvousTableOptions::default()
            .with_slots([2, 16, 256][draw(3)])
            .with_replicas([1, 1, 2, 5][draw(4)])
            .with_hash([KeyHash::XXH3, KeyHash::XXH3, FEW][draw(3)]);
        let node =
            |name: usize, weight: usize| Node::new(format!("n{name}")).with_weight(weights[weight]);
        let start = (0..[0, 2, 6, 16, 40][draw(5)]).map(|name| node(name, name % weights.len()));
        let mut table = RendezvousTable::with_options(start, options).unwrap();
        table.set_vector_path(paths[draw(paths.len())]);
        check(&table, &format!("seed {seed}"));
        for turn in 0..40 {
            let newcomer = node(100 + turn, draw(weights.len()));
            let member = table.members.get(draw(table.members.len().max(1)));
            let change = match (member.map(|node| node.name().to_owned()), draw(5)) {
                (Some(name), 0 | 1) => Change::Remove(name),
                (Some(name), 2) => Change::SetWeight(name, newcomer.weight()),
                _ => Change::Insert(newcomer),
            };
            table.apply(&change).unwrap();
            check(&table, &format!("seed {seed}, {change:?}"));
        }
    }
}

#[test]
fn the_horizon_follows_a_cluster_that_grows() {
    let options = RendezvousTableOptions::default().with_slots(1 << 12);
    let mut table = RendezvousTable::with_options(["first"], options).unwrap();
    (0..1000).for_each(|node| _ = table.insert(node.to_string()).unwrap());
    let fresh = RendezvousTable::with_options(table.members.iter(), options).unwrap();
    assert_eq!(table.owners, fresh.owners);
    assert!(table.horizon < 20.0 * fresh.horizon);
}
