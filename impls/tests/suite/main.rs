//! The library through its public interface. The laws are in `ringlab-harness`.

mod analysis;
mod copies;
mod down;
mod list;
mod memory;
mod migrations;
mod outages;
mod pitfalls;
mod policies;
mod pool;
mod published;
mod recordings;
mod replicas;
#[cfg(feature = "systems")]
mod systems;
mod tables;

use ringlab::{
    Anchor, BTreeRing, Error, Jump, JumpBack, Maglev, Modulo, MultiProbe, Node, Placement,
    Rendezvous, RendezvousTable, SimdRing, SlotTable, SortedRing,
};

type Built = Result<Box<dyn Placement>, Error>;

fn boxed(placement: Result<impl Placement + 'static, Error>) -> Built {
    Ok(Box::new(placement?))
}

fn weighted_schemes(nodes: &[Node]) -> [Built; 7] {
    [
        boxed(SimdRing::new(nodes)),
        boxed(SortedRing::new(nodes)),
        boxed(BTreeRing::new(nodes)),
        boxed(Maglev::new(nodes)),
        boxed(Rendezvous::new(nodes)),
        boxed(RendezvousTable::new(nodes)),
        boxed(SlotTable::new(nodes)),
    ]
}

fn unweighted_schemes(nodes: &[Node]) -> [Built; 5] {
    [
        boxed(Jump::new(nodes)),
        boxed(JumpBack::new(nodes)),
        boxed(Anchor::new(nodes)),
        boxed(MultiProbe::new(nodes)),
        boxed(Modulo::new(nodes)),
    ]
}

fn schemes(nodes: &[Node]) -> impl Iterator<Item = Built> + use<> {
    weighted_schemes(nodes).into_iter().chain(unweighted_schemes(nodes))
}

fn nodes(count: usize) -> Vec<Node> {
    (0..count).map(|number| Node::new(format!("cache-{number}"))).collect()
}

fn weighted(weights: &[f64]) -> Vec<Node> {
    nodes(weights.len())
        .into_iter()
        .zip(weights)
        .map(|(node, &weight)| node.with_weight(weight))
        .collect()
}

fn keys(count: usize) -> impl Iterator<Item = String> + Clone {
    (0..count).map(|number| format!("key-{number}"))
}

fn owner(placement: &impl Placement, key: impl AsRef<[u8]>) -> &str {
    placement.locate(key).unwrap().name()
}

fn recording(path: &str) -> String {
    std::fs::read_to_string(format!("{}/../corpora/recordings/{path}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}
