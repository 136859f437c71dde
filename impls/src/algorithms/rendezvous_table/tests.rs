use super::*;
use crate::Preference;
use crate::hashing::mix;
use crate::policy::Health;

/// The first node of each zone, and then the others.
fn by_zone(table: &RendezvousTable, order: &[usize]) -> Vec<usize> {
    let mut seen = std::collections::HashSet::new();
    let (first, others): (Vec<usize>, Vec<usize>) =
        order.iter().partition(|&&index| seen.insert(table.members[index].zone()));
    [first, others].concat()
}

/// Checks a slot's owner, its replicas in several numbers, and now and then its whole order.
fn check_slot(
    placement: &impl Placement,
    (slot, slots): (usize, usize),
    expected: &[usize],
    context: &str,
) {
    let hash = mix::last_scaled_to(slot, slots);
    assert_eq!(placement.index_of_hash(hash), expected.first().copied(), "{context}: slot {slot}");
    for count in [2, 3, 5].into_iter().chain((slot % 61 == 0).then_some(17)) {
        let mut replicas = vec![0; count];
        let found = placement.replicas_of_hash(hash, &mut replicas);
        assert_eq!(
            replicas[..found],
            expected[..count.min(expected.len())],
            "{context}: slot {slot}"
        );
    }
    if slot % 61 == 0 {
        let order: Vec<usize> = Preference::new(placement, hash).collect();
        assert_eq!(order, expected, "{context}: slot {slot}");
    }
}

fn check(table: &RendezvousTable, context: &str) {
    let slots = table.options.slots;
    for slot in 0..slots {
        check_slot(table, (slot, slots), &by_zone(table, &plain_order(table, slot)), context);
    }
    if table.depth > 0 {
        let mut copy = table.clone();
        let least = with_cells!(&mut copy.owners.cells, |cells| Rows::new(
            cells,
            table.depth,
            &table.arrivals
        )
        .horizons());
        for zone in
            table.arrivals.serving().iter().map(|&index| table.arrivals.zone_of(index as usize))
        {
            assert!(least[zone] <= table.horizons[zone], "{context}: zone {zone}");
        }
    }
}

/// Draws a table, nodes for it and changes to it, from a seed.
struct Draws {
    state: u64,
    weights: &'static [f64],
    zones: &'static [usize],
}

impl Draws {
    fn new(seed: u64) -> Self {
        const MANY: [usize; 18] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17];
        let mut this = Self { state: seed << 32, weights: &[], zones: &[] };
        this.weights = this.pick(&[
            &[1.0][..],
            &[1.0],
            &[3.0, 3.0, 0.0],
            &[1.0, 2.0, 0.3],
            &[1e-320, 1.0, 4e9],
        ]);
        this.zones = this.pick(&[
            &[0][..],
            &[0, 1],
            &[0, 1, 2],
            &[0, 0, 0, 0, 0, 0, 1, 2, 3],
            &MANY[..6],
            &MANY,
        ]);
        this
    }

    fn below(&mut self, end: usize) -> usize {
        self.state += 1;
        mix::mix(self.state) as usize % end.max(1)
    }

    fn pick<T: Copy>(&mut self, from: &[T]) -> T {
        from[self.below(from.len())]
    }

    fn node(&mut self, name: usize) -> Node {
        let weight = if name == 0 { self.weights[0] } else { self.pick(self.weights) };
        Node::new(format!("n{name}"))
            .with_weight(weight)
            .with_zone(self.pick(self.zones).to_string())
    }

    fn table(&mut self, sizes: &[usize]) -> RendezvousTable {
        const FEW: KeyHash = KeyHash::custom("few", |bytes| KeyHash::XXH3.hash(bytes) >> 63);
        let options = RendezvousTableOptions::default()
            .with_slots(self.pick(&[2, 16, 256]))
            .with_replicas(self.pick(&[1, 1, 2, 3, 5]))
            .with_hash(self.pick(&[KeyHash::XXH3, KeyHash::XXH3, KeyHash::XXH3, FEW]));
        let nodes: Vec<Node> = (0..self.pick(sizes)).map(|name| self.node(name)).collect();
        let mut table = RendezvousTable::with_options(nodes, options).unwrap();
        table.set_vector_path(self.pick(&VectorPath::available().collect::<Vec<_>>()));
        table
    }

    fn change(&mut self, members: &Members, turn: usize) -> Change {
        let newcomer = self.node(1000 + turn);
        let member = members.get(self.below(members.len())).map(|node| node.name().to_owned());
        match (member, self.below(5)) {
            (Some(name), 0 | 1) => Change::Remove(name),
            (Some(name), 2) => Change::SetWeight(name, newcomer.weight()),
            _ => Change::Insert(newcomer),
        }
    }
}

const SEEDS: u64 = 200;

#[test]
fn every_row_is_that_of_a_scan_after_every_change() {
    for seed in 0..SEEDS {
        let mut draws = Draws::new(seed);
        let mut table = draws.table(&[0, 2, 6, 16, 40]);
        check(&table, &format!("seed {seed}"));
        for turn in 0..30 {
            let change = draws.change(&table.members, turn);
            table.apply(&change).unwrap();
            check(&table, &format!("seed {seed}, {change:?}"));
        }
    }
}

#[test]
fn the_outage_table_is_that_of_a_scan_after_every_mark() {
    for seed in 0..SEEDS {
        let mut draws = Draws::new(seed);
        let mut health = Health::new(draws.table(&[3, 8, 16, 40, 60]));
        let down_in_ten = draws.pick(&[2, 5, 8]);
        for turn in 0..40 {
            let members = health.members().clone();
            let (one, down) =
                (members.get(draws.below(members.len())), draws.below(10) < down_in_ten);
            let mut mark = |is_marked: &mut dyn FnMut(&mut Draws, &Node) -> Option<bool>| {
                let all = members.iter().enumerate();
                let marks: Vec<_> = all
                    .filter_map(|(index, node)| Some((index, is_marked(&mut draws, node)?)))
                    .collect();
                health.set_marks(marks);
            };
            match mix::word(seed, turn as u64) % 16 {
                0 => mark(&mut |_, node| (node.zone() == one?.zone()).then_some(down)),
                1 => mark(&mut |draws, _| Some(draws.below(10) < down_in_ten)),
                2..5 => mark(&mut |draws, _| (draws.below(10) == 0).then_some(down)),
                5 => _ = health.apply(&draws.change(&members, turn)).unwrap(),
                6 => health = health.clone(),
                _ => mark(&mut |_, node| (Some(node) == one).then_some(down)),
            }
            let (table, slots) = (health.inner(), health.inner().options.slots);
            for slot in 0..slots {
                // The first node of the healthy order that is up, and then the order of the nodes that are up.
                let mut order = plain_order(table, slot);
                let owner =
                    by_zone(table, &order).into_iter().find(|&index| !health.is_down(index));
                order.retain(|&index| !health.is_down(index));
                let mut expected = by_zone(table, &order);
                expected.sort_by_key(|&index| Some(index) != owner);
                check_slot(&health, (slot, slots), &expected, &format!("seed {seed}, turn {turn}"));
            }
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
    assert!(table.horizons[0] < 20.0 * fresh.horizons[0]);
}

/// The lines of a file of test vectors, without its header.
fn vectors<const N: usize>(name: &str) -> Vec<[String; N]> {
    let path = format!("{}/../corpora/vectors/{name}.tsv", env!("CARGO_MANIFEST_DIR"));
    let fields =
        |line: &str| Vec::from_iter(line.split('\t').map(str::to_owned)).try_into().unwrap();
    let lines = Vec::from_iter(std::fs::read_to_string(path).unwrap().lines().skip(1).map(fields));
    assert!(lines.len() > 10);
    lines
}

#[test]
fn each_step_gives_what_the_specifications_vectors_say() {
    let hex = |digits: &str| u64::from_str_radix(digits, 16).unwrap();
    for [bytes, hash] in vectors("hashes") {
        let bytes =
            Vec::from_iter((0..bytes.len()).step_by(2).map(|at| hex(&bytes[at..at + 2]) as u8));
        assert_eq!(KeyHash::XXH3.hash(&bytes), hex(&hash));
    }
    for [name, index, word] in vectors("words") {
        assert_eq!(
            KeyHash::XXH3.words(&name, index.parse::<usize>().unwrap() + 1).last(),
            Some(hex(&word))
        );
    }
    for [name, slots, slot, score] in vectors("scores") {
        let shuffle = crate::algorithms::shared::shuffle::Shuffle::covering(slots.parse().unwrap());
        let keys = ArrivalClock::new(KeyHash::XXH3, &Node::new(name)).keys;
        assert_eq!(shuffle.score(keys, slot.parse().unwrap()), hex(&score) as u32);
    }
    let weighing = |weight: &str| Node::new("node").with_weight(weight.parse::<f64>().unwrap());
    for [score, weight, time] in vectors("times") {
        let pace = ArrivalClock::new(KeyHash::XXH3, &weighing(&weight)).pace;
        assert_eq!(clock::time(hex(&score) as u32, pace).to_bits(), hex(&time));
    }
    for [weight, vnodes, points] in vectors("points") {
        let options = crate::RingOptions::default().with_vnodes(vnodes.parse().unwrap());
        assert_eq!(options.count(weight.parse().unwrap()).to_string(), points);
    }
}
