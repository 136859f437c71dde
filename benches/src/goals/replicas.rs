//! What replicas, zones and outages cost the tables and the ring, against a healthy lookup; and what it
//! costs the rendezvous table to keep them cheap.
//!
//! The ring misses its goal with a zone down. Whether a key's owner is down cannot be predicted, and looking
//! at four points without a branch takes longer than the misprediction.

use std::cell::RefCell;
use std::time::Instant;

use ringlab::policy::Health;
use ringlab::{Error, Node, Placement, Pool, RendezvousTable, RendezvousTableOptions};
use ringlab_harness::measure::{Case, Key, Op, TimedCode, independent};
use ringlab_harness::results::Interval;
use ringlab_harness::results::Target::Within;

use super::Goals;
use super::outages::{cluster, toss};

/// A name, the number of zones, and which nodes are down.
type State = (&'static str, usize, fn(usize) -> bool);

const NO_ZONES: State = ("no zones", 1, |_| false);
const ZONES: State = ("3 zones", 3, |_| false);
const NODE_DOWN: State = ("3 zones, a node down", 3, |index| index == 0);
const ZONE_DOWN: State = ("3 zones, a zone down", 3, |index| index % 3 == 0);
const HALF_DOWN: State = ("half the nodes down", 1, toss);

fn table(replicas: usize) -> impl Fn(Vec<Node>) -> Result<RendezvousTable, Error> + Copy {
    let options = RendezvousTableOptions::default().with_replicas(replicas);
    move |nodes| RendezvousTable::with_options(nodes, options)
}

type Edit<S> = fn(&mut S, &Node) -> Result<(), Error>;

/// The median times, in seconds, of a change and of its undoing. Each round is of another node.
fn median_times<S>(state: &mut S, nodes: &[Node], edits: [Edit<S>; 2]) -> Result<[f64; 2], Error> {
    let mut times = [Vec::new(), Vec::new()];
    for node in nodes.iter().take(61) {
        for (edit, times) in edits.iter().zip(&mut times) {
            let start = Instant::now();
            edit(state, node)?;
            times.push(start.elapsed().as_secs_f64());
        }
    }
    Ok(times.map(|times| Interval::of_median(&times).map_or(f64::NAN, |time| time.middle)))
}

impl Goals<'_> {
    pub(super) fn replicas(&mut self) -> anyhow::Result<()> {
        for (nodes, by_scan) in [(99, 30.0), (999, 80.0)] {
            let stored = [(NO_ZONES, 2.0), (ZONES, 2.0), (NODE_DOWN, 4.0), (ZONE_DOWN, 4.0)];
            let stored = stored.map(|(state, most)| (state, Op::Replicas, most));
            self.costs("rendezvous-table:replicas=3", table(3), nodes, &stored)?;
            let plain = [
                (ZONE_DOWN, Op::Lookup, 2.0),
                (HALF_DOWN, Op::Lookup, 2.0),
                (ZONES, Op::Replicas, by_scan),
            ];
            self.costs("rendezvous-table", table(1), nodes, &plain)?;
            let others = [
                (ZONES, Op::Replicas, 11.5),
                (ZONE_DOWN, Op::Lookup, 2.0),
                (HALF_DOWN, Op::Lookup, 5.5),
            ];
            self.costs("simd-ring", ringlab::SimdRing::new, nodes, &others)?;
            self.costs("maglev", ringlab::Maglev::new, nodes, &others)?;
            self.costs("slot-table", ringlab::SlotTable::new, nodes, &others)?;
            [ZONE_DOWN, HALF_DOWN]
                .into_iter()
                .try_for_each(|state| self.through_a_pool(nodes, state))?;
            [1, 3].into_iter().try_for_each(|replicas| self.upkeep(nodes, replicas))?;
        }
        Ok(())
    }

    fn costs<P: Placement + Clone + Send + Sync + 'static>(
        &mut self,
        scheme: &str,
        build: impl Fn(Vec<Node>) -> Result<P, Error>,
        nodes: usize,
        rows: &[(State, Op, f64)],
    ) -> anyhow::Result<()> {
        for &((state, zones, is_down), op, most) in rows {
            self.race(
                format!("zones: {scheme} {op}, {nodes} nodes, {state}"),
                Within(most),
                |_| {
                    let bare = build(cluster([nodes, zones, 1]))?;
                    let down: Vec<usize> = (0..nodes).filter(|&index| is_down(index)).collect();
                    let health = Health::new(bare.clone());
                    health.mark_all_down(down.iter().map(|&index| bare.members()[index].name()))?;
                    let ours = match down.is_empty() {
                        true => Case::of(bare.clone()),
                        false => Case::of(health),
                    };
                    let healthy = ("a healthy lookup".to_owned(), Case::of(bare), Op::Lookup);
                    Ok(vec![(String::new(), ours, op), healthy])
                },
            )?;
        }
        Ok(())
    }

    fn through_a_pool(
        &mut self,
        nodes: usize,
        (state, zones, is_down): State,
    ) -> anyhow::Result<()> {
        self.race(
            format!("zones: rendezvous-table Picker::get, {nodes} nodes, {state}"),
            Within(2.0),
            |_| {
                let bare = RendezvousTable::new(cluster([nodes, zones, 1]))?;
                let pool = Pool::new(bare.clone(), |node| node.name().len());
                let down = (0..nodes).filter(|&index| is_down(index));
                pool.mark_all_down(down.map(|index| bare.members()[index].name()))?;
                let code = TimedCode::looping(move |keys: &[Key]| {
                    let picker = RefCell::new(pool.picker());
                    independent(keys, |key| picker.borrow_mut().get(&key[..]).copied().unwrap_or(0))
                });
                let ours = (String::new(), Case::new(code, bare.heap_bytes()), Op::Lookup);
                Ok(vec![ours, ("a healthy lookup".to_owned(), Case::of(bare), Op::Lookup)])
            },
        )
    }

    /// Joins, leaves, marks and memory.
    fn upkeep(&mut self, nodes: usize, replicas: usize) -> anyhow::Result<()> {
        let name = |what: &str| {
            format!("zones: rendezvous-table:replicas={replicas} {what}, {nodes} nodes, 3 zones")
        };
        if ["join", "leave", "mark down", "mark up", "heap"]
            .iter()
            .all(|what| !name(what).contains(self.filter))
        {
            return Ok(());
        }
        let changes: [Edit<RendezvousTable>; 2] = [
            |table, node| table.remove(node.name()).map(drop),
            |table, node| table.insert(node).map(drop),
        ];
        let marks: [Edit<Health<RendezvousTable>>; 2] = [
            |health, node| health.mark_down(node.name()),
            |health, node| health.mark_up(node.name()),
        ];
        let [plain, zoned] = [1, 3].map(|zones| cluster([nodes, zones, 1]));
        let (mut plain_table, mut zoned_table) =
            (table(replicas)(plain.clone())?, table(replicas)(zoned.clone())?);
        let rows = (replicas << 18) * if nodes > 256 { 2 } else { 1 };
        self.count(
            name("heap"),
            "its rows",
            Within(1.5),
            zoned_table.heap_bytes() as f64 / rows as f64,
        );
        let [plain_leave, plain_join] = median_times(&mut plain_table, &plain, changes)?;
        let [leave, join] = median_times(&mut zoned_table, &zoned, changes)?;
        let [down, up] = median_times(&mut Health::new(zoned_table), &zoned, marks)?;
        self.count(name("join"), "no zones", Within(4.0), join / plain_join);
        self.count(name("leave"), "no zones", Within(4.0), leave / plain_leave);
        self.count(name("mark down"), "a leave", Within(1.0), down / leave);
        self.count(name("mark up"), "a leave", Within(1.0), up / leave);
        Ok(())
    }
}
