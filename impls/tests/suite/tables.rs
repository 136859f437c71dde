//! What `RendezvousTable` and `SlotTable` promise beyond the laws.

use ringlab::analysis::{Migration, Shares};
use ringlab::policy::Health;
use ringlab::{
    Error, KeyHash, Node, Placement, RendezvousTable, RendezvousTableOptions, SlotTable,
    SlotTableOptions,
};

use crate::{keys, nodes, owner, weighted};

fn table(nodes: &[Node], bits: u32, replicas: usize) -> RendezvousTable {
    let options = RendezvousTableOptions::default().with_slots(1 << bits).with_replicas(replicas);
    RendezvousTable::with_options(nodes, options).unwrap()
}

fn rows(table: &impl Placement, bits: u32) -> impl Iterator<Item = [usize; 2]> {
    (0..1_u64 << bits).map(move |slot| {
        let mut pair = [0; 2];
        assert_eq!(table.replicas_of_hash(slot << (64 - bits), &mut pair), 2);
        pair
    })
}

#[test]
fn sequential_names_get_the_shares_and_the_pairs_of_random_permutations() {
    const COUNT: usize = 50;
    for (bits, step) in [(10, 0.0), (11, 0.7), (13, 0.0), (14, 0.7), (15, 0.0)] {
        let weights: Vec<f64> = (0..COUNT).map(|at| 1.0 + (at % 4) as f64 * step).collect();
        let (total, slots) = (weights.iter().sum::<f64>(), f64::from(1 << bits));
        let (mut loads, mut pairs) = (Vec::new(), Vec::new());
        for set in 0..20 {
            let node = |at: usize| Node::new(format!("10.0.{set}.{at}")).with_weight(weights[at]);
            let mut counts = [[0.0; COUNT]; COUNT];
            for [first, second] in
                rows(&table(&Vec::from_iter((0..COUNT).map(node)), bits, 1), bits)
            {
                counts[first][second] += 1.0;
            }
            for (first, counts) in counts.iter().enumerate() {
                let expected = slots * weights[first] / total;
                loads.push((counts.iter().sum::<f64>() - expected).powi(2) / (expected / 2.0));
                for second in (0..COUNT).filter(|&second| second != first) {
                    let expected = expected * weights[second] / (total - weights[first]);
                    pairs.push((counts[second] - expected).powi(2) / expected);
                }
            }
        }
        // Both means should be 1. Their standard errors are under 0.045 and 0.011.
        let mean = |squares: &[f64]| squares.iter().sum::<f64>() / squares.len() as f64;
        assert!((0.79..1.21).contains(&mean(&loads)), "2^{bits}: {}", mean(&loads));
        assert!((0.93..1.05).contains(&mean(&pairs)), "2^{bits}: {}", mean(&pairs));
    }
}

#[test]
fn the_scale_of_the_weights_moves_no_key() {
    let scaled =
        |scale: f64| weighted(&Vec::from_iter((0..40).map(|at| scale * f64::from(1 + at % 7))));
    let (plain, shared) = (table(&scaled(1.0), 14, 1), SlotTable::new(scaled(1.0)).unwrap());
    for scale in [4000.0, 1.0 / 155.0, 1e-300, f64::from_bits(1)] {
        assert!(rows(&table(&scaled(scale), 14, 1), 14).eq(rows(&plain, 14)), "{scale}");
        let peak = Shares::of(&SlotTable::new(scaled(scale)).unwrap(), 0).peak();
        assert!((peak - Shares::of(&shared, 0).peak()).abs() < 1e-9, "{scale}");
    }
}

#[test]
fn a_node_that_is_down_is_as_one_that_left_whatever_is_stored() {
    let all = weighted(&Vec::from_iter((0..30).map(|at| f64::from(1 + at % 3))));
    let rest = table(&Vec::from_iter(all.iter().step_by(3).cloned()), 12, 1);
    for replicas in [1, 3, 16] {
        let pool = Health::new(table(&all, 12, replicas));
        for (_, node) in all.iter().enumerate().filter(|(at, _)| at % 3 > 0) {
            pool.mark_down(node.name()).unwrap();
        }
        for key in keys(2000) {
            assert_eq!(owner(&pool, &key), owner(&rest, &key));
            let found =
                pool.replicas(&key, &mut [0; 3]).iter().map(|at| at / 3).collect::<Vec<_>>();
            assert_eq!(found, rest.replicas(&key, &mut [0; 3]));
        }
    }
}

#[test]
fn owners_are_as_narrow_as_the_cluster_allows_both_ways() {
    fn check(build: impl Fn(&[Node]) -> Box<dyn Placement>) {
        for (count, bytes) in [(256, 1), (65_536, 2)] {
            let all = nodes(count + 1);
            let width = |table: &dyn Placement| {
                // No node costs 64 bytes besides its name, twice over after a growth.
                let cells = table.heap_bytes() - table.members().heap_bytes();
                (1..=4).find(|width| (width << 23..(width << 23) + 128 * count).contains(&cells))
            };
            let mut table = build(&all[..count]);
            assert_eq!(width(&table), Some(bytes));
            table.insert(&all[count]).unwrap();
            assert_eq!(width(&table), Some(2 * bytes));
            assert!(table.exact_shares().unwrap()[count] > 0.0);
            table.remove(all[3].name()).unwrap();
            assert_eq!(width(&table), Some(bytes));
            assert!(table.exact_shares().unwrap()[3] > 0.0);
        }
    }
    check(|nodes| Box::new(table(nodes, 23, 1)));
    let options = SlotTableOptions::default().with_slots(1 << 23);
    check(|nodes| Box::new(SlotTable::with_options(nodes, options).unwrap()));
}

#[test]
fn a_slot_table_moves_the_least_and_keeps_its_slots_scattered() {
    let mut table = SlotTable::new(nodes(100)).unwrap();
    for turn in 0..30 {
        let before = table.clone();
        let name = format!("cache-{turn}");
        match turn % 3 {
            0 => table.insert(Node::new(format!("new-{turn}")).with_weight(1.5)).map(drop),
            1 => table.remove(&name).map(drop),
            _ => table.set_weight(&name, f64::from(turn % 4)),
        }
        .unwrap();
        let share = |of: &SlotTable, name: &str| {
            of.members().index_of(name).map_or(0.0, |at| of.exact_shares().unwrap()[at])
        };
        let changed = if turn % 3 == 0 { format!("new-{turn}") } else { name };
        let least = (share(&table, &changed) - share(&before, &changed)).abs();
        assert!((Migration::between(&before, &table, 0).moved - least).abs() < 1e-12);
        assert!(Shares::of(&table, 0).peak() <= 1.0 + 100.0 / 65_536.0);
    }
    let owners: Vec<usize> = table.owners().collect();
    for node in (0..100).filter(|&node| table.effective_weight(node) > 0.0) {
        assert!(owners.chunks(4096).all(|part| part.contains(&node)), "{node}");
    }
}

#[test]
fn a_restored_table_goes_on_as_the_first_does() {
    let mut first = SlotTable::new(nodes(9)).unwrap();
    first.remove("cache-2").unwrap();
    let reversed = first.owners().map(|owner| 7 - owner);
    let mut second =
        SlotTable::restore(first.members().iter().rev(), reversed, KeyHash::XXH3).unwrap();
    for table in [&mut first, &mut second] {
        table.insert("new").unwrap();
        table.remove("cache-0").unwrap();
    }
    assert!(keys(5000).all(|key| owner(&first, &key) == owner(&second, &key)));
}

#[test]
fn sizes_and_owners_that_cannot_work_are_refused() {
    let refusal = |slots: usize, replicas: usize| {
        let options = RendezvousTableOptions::default().with_slots(slots).with_replicas(replicas);
        RendezvousTable::with_options(["a"], options).unwrap_err().to_string()
    };
    assert!(refusal(1000, 1).contains("such as 1024") && refusal(0, 1).contains("power of two"));
    assert!(refusal(usize::MAX, 1).contains("limit") && refusal(1 << 26, 2).contains("limit"));
    assert!(refusal(64, 0).contains("1 to 16") && refusal(64, usize::MAX).contains("1 to 16"));
    for slots in [0, usize::MAX] {
        assert!(
            SlotTable::with_options(["a"], SlotTableOptions::default().with_slots(slots)).is_err()
        );
    }
    for owners in [vec![], vec![0, 2], vec![usize::MAX]] {
        let restored = SlotTable::restore(["a", "b"], owners, KeyHash::XXH3);
        assert!(matches!(restored, Err(Error::InvalidOption { .. })));
    }
}
