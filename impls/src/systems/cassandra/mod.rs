mod token;
mod topology;

use topology::{MOST_REPLICAS, Replicated};

use super::Labels;
use super::search::TokenRing;
use super::system::{Rules, System, system_type};
use crate::placement::layout::Space;
use crate::{Balance, Error, Guarantees, Members, Movement, Node, VectorPath, limits};

/// Cassandra's Murmur3Partitioner, with SimpleStrategy or NetworkTopologyStrategy.
///
/// A node's points are its [tokens](Node::with_tokens); one that has none gets 16, derived from its
/// name, which no real cluster would have. Region is the data centre and zone the rack. Weight and
/// down have no effect. A key is a single `text` partition key.
///
/// A key's [preference](crate::Placement::preference) starts with its replicas, in the order in
/// which the walk takes them, and then goes on round the ring. Under SimpleStrategy, ask for as many
/// as the replication factor. A [hash](crate::Placement::hash_key) is the token plus 2^63.
///
/// **Costs.** O(1) a lookup and about 20 bytes a token; a change rebuilds.
///
/// **Guarantees.** Any node can leave, minimal movement, and agreement whatever the order. Under
/// SimpleStrategy replicas are stable and ignore racks.
///
/// ```
/// use ringlab::systems::{Cassandra, CassandraOptions};
/// use ringlab::{Node, Placement};
///
/// let nodes = [("a", "eu"), ("b", "eu"), ("c", "us")].map(|(name, dc)| Node::new(name).with_region(dc));
/// let keyspace = CassandraOptions::default().with_data_centre("eu", 1).with_data_centre("us", 1);
/// assert!(Cassandra::with_options(nodes, keyspace)?.replicas("key", &mut [0; 2]).contains(&2));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cassandra(System<CassandraOptions>);

system_type!(Cassandra, CassandraOptions);

/// The options of [`Cassandra`]. The default is SimpleStrategy.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CassandraOptions {
    factors: Vec<(String, u32)>,
}

impl CassandraOptions {
    /// Chooses NetworkTopologyStrategy, and gives a data centre its replication factor.
    /// One that is not named holds no keys. The factors may sum to 64.
    #[must_use]
    pub fn with_data_centre(mut self, name: impl Into<String>, factor: u32) -> Self {
        self.factors.push((name.into(), factor));
        self
    }

    /// The data centres that hold keys.
    fn holders(&self) -> Result<Vec<(String, u32)>, Error> {
        let replicas = self.factors.iter().map(|(_, factor)| f64::from(*factor)).sum();
        if limits::check("replicas", replicas, MOST_REPLICAS)? == 0 && !self.factors.is_empty() {
            return Err(Error::option("rf", "every factor is 0"));
        }
        let mut factors = self.factors.clone();
        factors.sort_unstable();
        if let Some(pair) = factors.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::option("rf", format!("data centre {:?} is given twice", pair[0].0)));
        }
        factors.retain(|(_, factor)| *factor > 0);
        Ok(factors)
    }
}

const DERIVED_TOKENS: usize = 16;

fn token_count(node: &Node) -> f64 {
    (if node.tokens().is_empty() { DERIVED_TOKENS } else { node.tokens().len() }) as f64
}

/// Flipping the sign bit makes unsigned order that of the signed tokens.
#[inline(always)]
fn position(token: i64) -> u64 {
    (token ^ i64::MIN) as u64
}

impl Rules for CassandraOptions {
    type Search = Replicated;

    fn place(&self, members: &Members) -> Result<(Replicated, Vec<f64>), Error> {
        let factors = self.holders()?;
        let mut points =
            Vec::with_capacity(limits::check_points(members.iter().map(token_count).sum())?);
        for (node, index) in members.iter().zip(0_u32..) {
            let mut labels = Labels::new(node.name(), b'#');
            let missing = if node.tokens().is_empty() { DERIVED_TOKENS } else { 0 };
            let derived = (0..missing).map(|_| token::of(labels.next()));
            points.extend(
                derived.chain(node.tokens().iter().copied()).map(|token| (position(token), index)),
            );
        }
        points.sort_unstable();
        if let Some(pair) = points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let (token, other) = (pair[0].0 as i64 ^ i64::MIN, members[pair[0].1 as usize].name());
            let reason = format!("token {token} is already held by {other:?}");
            return Err(Error::node(&members[pair[1].1 as usize], reason));
        }

        let holds = |node: &Node| {
            factors.is_empty() || factors.iter().any(|(name, _)| node.region() == Some(name))
        };
        let weight = |node: &Node| if holds(node) { token_count(node) } else { 0.0 };
        let weights: Vec<f64> = members.iter().map(weight).collect();
        points.retain(|&(_, index)| weights[index as usize] > 0.0);
        Ok((Replicated::new(TokenRing::new(&points), members, &factors), weights))
    }

    #[inline]
    fn hash(&self, _: VectorPath, key: &[u8]) -> u64 {
        position(token::of(key))
    }

    fn space(&self, last: u64) -> Space {
        Space { origin: i64::MIN, ..Space::new("Cassandra token", last) }
    }

    fn guarantees(&self, members: &Members) -> Guarantees {
        let random = members.iter().all(|node| node.tokens().is_empty());
        Guarantees {
            any_removal: true,
            agreement: true,
            stable_replicas: self.factors.is_empty(),
            movement: Movement::Minimal,
            balance: if random { Balance::Points(1) } else { Balance::Unbounded },
            ..Guarantees::default()
        }
    }
}
