//! The laws of the routing policies, each checked against a plain model over any scheme of the registry.
//!
//! [`fuzz`] decodes a cluster and a series of steps from bytes, whether quickcheck's or a fuzzer's.

mod copies;
mod failure;
mod live;
mod load;
mod order;
mod pool;
mod shards;

use std::sync::LazyLock;

use arbitrary::Unstructured;
use ringlab::policy::Health;
use ringlab::{AnyPlacement, Change, Node, Placement};

use crate::laws::{Verdict, fuzzing};
use ringlab::Scheme;

const REGIONS: [&str; 3] = ["eu", "us", "ap"];

/// Each scheme with small options, and whether it takes weights. A table that stores replicas comes
/// with three numbers of them.
static SCHEMES: LazyLock<Vec<(Scheme, bool)>> = LazyLock::new(|| {
    let weighted =
        |scheme: &Scheme| scheme.build(["node"]).is_ok_and(|built| built.guarantees().weights);
    let storing = Scheme::all().flat_map(|scheme| ["1", "4"].map(|count| (scheme.small(), count)));
    let storing = storing
        .filter_map(|(mut scheme, count)| scheme.set("replicas", count).is_ok().then_some(scheme));
    let all = Scheme::all().map(|scheme| scheme.small()).chain(storing);
    all.map(|scheme| (scheme.clone(), weighted(&scheme))).collect()
});

/// A scheme, its nodes, and numbers that each law reads in its own way.
#[derive(Debug)]
struct Episode {
    scheme: &'static Scheme,
    nodes: Vec<Node>,
    settings: [u8; 3],
    steps: Vec<Step>,
    /// Whether a law plays all the steps that it can, or only half as many.
    thorough: bool,
}

#[derive(Clone, Copy, Debug)]
struct Step {
    action: u8,
    /// A key, or a node or slot modulo their number.
    operand: u8,
}

type AnyHealth = Health<AnyPlacement>;

impl Episode {
    fn decode(input: &[u8]) -> arbitrary::Result<Self> {
        let (digest, padded) = fuzzing::padded(input);
        let bytes = &mut Unstructured::new(&padded);
        // A real system's thousands of points or slots cost more than all the rest, so most inputs use one
        // of ringlab's own schemes. A digest decides, so that the fuzzer cannot select for the expensive
        // ones.
        let (cheap, choice) = (!digest.is_multiple_of(16), usize::from(bytes.arbitrary::<u8>()?));
        let &(ref scheme, weighted) = {
            let own = SCHEMES.iter().filter(|(scheme, _)| !cheap || !scheme.is_system());
            own.cycle().nth(choice % SCHEMES.len()).ok_or(arbitrary::Error::EmptyChoose)?
        };
        let (settings, zones) = (bytes.arbitrary()?, bytes.int_in_range(0..=3_u8)?);
        let mut nodes = Vec::new();
        for number in 0..bytes.int_in_range(1..=12)? {
            let traits: u8 = bytes.arbitrary()?;
            let drained = traits >= 216 && number > 0 && !scheme.is_system();
            let weight = if !weighted {
                1
            } else if drained {
                0
            } else {
                1 + traits % 3
            };
            let node = Node::new(format!("cache-{number}")).with_weight(weight);
            nodes.push(match (traits / 9).checked_rem(zones) {
                Some(zone) => node
                    .with_zone(["x", "y", "z"][usize::from(zone)])
                    .with_region(REGIONS[usize::from(traits / 3 % 3)]),
                None => node,
            });
        }
        let count = (bytes.len().saturating_sub(fuzzing::PADDING) / 2).clamp(6, 200);
        let pairs = bytes.bytes(2 * count)?.as_chunks().0.iter();
        let steps = pairs.map(|&[action, operand]| Step { action, operand });
        Ok(Self { scheme, nodes, settings, steps: steps.collect(), thorough: digest >> 62 == 0 })
    }

    /// Up to `most` steps.
    fn steps(&self, most: usize) -> impl Iterator<Item = &Step> {
        let most = if self.thorough { most } else { most / 2 };
        self.steps.iter().take(most).inspect(|_| fuzzing::count(1, 0))
    }

    /// Makes the node that a step names leave, or join again, or take another weight. The first
    /// node stays as it is, so that one can always serve. A scheme may refuse the change.
    fn change(&self, step: Step, pool: &AnyHealth) -> Option<Change> {
        let node = self.nodes[1..].get(usize::from(step.operand) % self.nodes.len())?;
        Some(match pool.members().index_of(node.name()) {
            None => Change::Insert(node.clone().with_down(step.action >= 224)),
            Some(_) if step.action >= 160 => {
                Change::SetWeight(node.name().into(), (step.operand / 86).into())
            }
            Some(_) => Change::Remove(node.name().into()),
        })
    }

    fn build(&self) -> Result<AnyPlacement, String> {
        self.scheme.build(&self.nodes).map_err(|error| error.to_string())
    }
}

impl Step {
    fn key(self) -> String {
        format!("key-{}", self.operand)
    }

    /// Marks the node that this step names down, or up if it was down. Returns its index.
    fn toggle(self, pool: &AnyHealth) -> Result<usize, String> {
        let index = usize::from(self.operand) % pool.members().len();
        let name = pool.members()[index].name();
        let marked = if pool.is_down(index) { pool.mark_up(name) } else { pool.mark_down(name) };
        marked.map(|()| index).map_err(|error| error.to_string())
    }
}

/// Holds the policy that the first byte picks to its laws, on the episode that the rest describe.
pub fn fuzz(bytes: &[u8]) -> Result<(), String> {
    type Law = fn(&Episode) -> Verdict;
    const LAWS: [(&str, Law); 10] = [
        ("the preference order", order::order),
        ("health", failure::health),
        ("sloppy quorum", failure::sloppy_quorum),
        ("regions", failure::regions),
        ("bounded loads", load::bounded),
        ("hot keys", load::hot_keys),
        ("live membership", live::epochs),
        ("the pool", pool::pool),
        ("shuffle sharding", shards::shards),
        ("the outage table", failure::outage_table),
    ];
    let Some((&choice, bytes)) = bytes.split_first() else { return Ok(()) };
    let Ok(episode) = Episode::decode(bytes) else { return Ok(()) };
    let (policy, law) = LAWS[usize::from(choice) % LAWS.len()];
    law(&episode).map_err(|how| {
        let Episode { scheme, nodes, settings, steps, .. } = &episode;
        format!("{policy} over {scheme} breaks a law: {how}\n{nodes:?}\n{settings:?} {steps:?}")
    })
}
