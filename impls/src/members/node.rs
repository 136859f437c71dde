use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::Error;

/// A server, shard or partition that keys are placed on. Cloning one is cheap.
///
/// ```
/// let node = ringlab::Node::new("cache-d").with_weight(2).with_zone("eu-1");
/// assert_eq!((node.name(), node.weight(), node.zone()), ("cache-d", 2.0, Some("eu-1")));
/// ```
///
/// Two nodes are equal if all their settings are. Nodes sort by name, and can be keys of a map.
#[derive(Clone, Debug)]
pub struct Node {
    name: Arc<str>,
    weight: f64,
    down: bool,
    // Kept apart so that a plain node stays small: it counts towards a ring's bytes per point.
    details: Option<Arc<Details>>,
}

#[derive(Clone, Debug, Default)]
struct Details {
    zone: Option<Box<str>>,
    region: Option<Box<str>>,
    address: Option<Box<str>>,
    id: Option<u32>,
    tokens: Box<[i64]>,
    slots: Box<[RangeInclusive<u16>]>,
}

impl Node {
    /// Whether two nodes have the same name at the same address.
    pub(crate) fn is_same_machine(&self, other: &Self) -> bool {
        self.name() == other.name() && self.address() == other.address()
    }

    /// This node, listed as up or down as `list` has the same machine.
    pub(crate) fn listed_as_in(&self, list: &super::Members) -> Self {
        let namesake = list.index_of(self.name()).map(|index| &list[index]);
        let same = namesake.filter(|namesake| namesake.is_same_machine(self));
        self.clone().with_down(same.unwrap_or(self).is_down())
    }

    /// A node of weight 1. Its name identifies it, and most schemes hash it.
    pub fn new(name: impl AsRef<str>) -> Self {
        Self { name: name.as_ref().into(), weight: 1.0, down: false, details: None }
    }

    /// Sets the weight, from a float or an integer of up to 32 bits. Write a `usize` or a `u64` as `weight as f64`.
    ///
    /// A weight of 0 drains the node: it stays a member and gets no keys.
    #[must_use]
    pub fn with_weight(
        mut self,
        weight: impl Into<f64>, // For a `usize` or a `u64`, pass `weight as f64`.
    ) -> Self {
        self.weight = weight.into();
        self
    }

    /// Sets the zone (or rack). Replicas take every zone before any zone repeats.
    #[must_use]
    pub fn with_zone(self, zone: impl AsRef<str>) -> Self {
        self.with_details(|details| details.zone = Some(zone.as_ref().into()))
    }

    /// Sets the region (or data centre). Zones of one name in two regions are two zones.
    #[must_use]
    pub fn with_region(self, region: impl AsRef<str>) -> Self {
        self.with_details(|details| details.region = Some(region.as_ref().into()))
    }

    /// Lists the node as down. A real system's scheme treats it as that system does, and for any other
    /// [`Scheme::build`](crate::Scheme::build) routes round it. The constructors of those other schemes
    /// refuse it: wrap them in [`Health`](crate::policy::Health) and mark it there.
    #[must_use]
    pub fn with_down(mut self, down: bool) -> Self {
        self.down = down;
        self
    }

    /// Sets where to reach a node whose name is an alias. It is never hashed, but it tells
    /// twemproxy's scheme that the name is one.
    #[must_use]
    pub fn with_address(self, address: impl AsRef<str>) -> Self {
        self.with_details(|details| details.address = Some(address.as_ref().into()))
    }

    /// Sets HAProxy's server id. Other schemes do not read it.
    #[must_use]
    pub fn with_id(self, id: u32) -> Self {
        self.with_details(|details| details.id = Some(id))
    }

    /// Sets Cassandra's tokens. Other schemes do not read them.
    #[must_use]
    pub fn with_tokens(self, tokens: impl IntoIterator<Item = i64>) -> Self {
        self.with_details(|details| details.tokens = tokens.into_iter().collect())
    }

    /// Sets Redis Cluster's slots. Other schemes do not read them.
    #[must_use]
    pub fn with_slots(self, slots: impl IntoIterator<Item = RangeInclusive<u16>>) -> Self {
        self.with_details(|details| details.slots = slots.into_iter().collect())
    }

    fn with_details(mut self, edit: impl FnOnce(&mut Details)) -> Self {
        edit(Arc::make_mut(self.details.get_or_insert_default()));
        self
    }

    /// The name.
    #[inline]
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The weight.
    #[inline]
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The zone, if one was set.
    pub fn zone(&self) -> Option<&str> {
        self.details.as_ref()?.zone.as_deref()
    }

    /// The region, if one was set.
    pub fn region(&self) -> Option<&str> {
        self.details.as_ref()?.region.as_deref()
    }

    /// Whether the node is listed as down.
    #[inline]
    pub fn is_down(&self) -> bool {
        self.down
    }

    /// The address, if one was set.
    pub fn address(&self) -> Option<&str> {
        self.details.as_ref()?.address.as_deref()
    }

    /// Its address, or else its name, if that is an IP address and a port.
    pub fn socket_addr(&self) -> Option<SocketAddr> {
        self.address().unwrap_or(self.name()).parse().ok()
    }

    /// HAProxy's server id, if one was set.
    pub fn id(&self) -> Option<u32> {
        self.details.as_ref()?.id
    }

    /// Cassandra's tokens.
    pub fn tokens(&self) -> &[i64] {
        self.details.as_ref().map_or(&[], |details| &details.tokens)
    }

    /// Redis Cluster's slots.
    pub fn slots(&self) -> &[RangeInclusive<u16>] {
        self.details.as_ref().map_or(&[], |details| &details.slots)
    }

    /// The weight, or 0 if the node is listed as down. A node can serve if this is positive.
    #[inline]
    pub(crate) fn serving_weight(&self) -> f64 {
        if self.down { 0.0 } else { self.weight }
    }

    /// All that equality, order and hashing look at. Adding 0 makes a weight of −0 the same as 0.
    fn settings(&self) -> impl Ord + Hash {
        let labels = (self.region(), self.zone(), self.address(), self.id(), self.tokens());
        let slots: Vec<_> = self.slots().iter().map(|range| range.clone().into_inner()).collect();
        (self.name(), (self.weight + 0.0).to_bits(), self.down, labels, slots)
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        const ARC_HEADER: usize = 2 * size_of::<usize>();
        let details = self.details.as_ref().map_or(0, |_| ARC_HEADER + size_of::<Details>());
        let labels: usize =
            [self.zone(), self.region(), self.address()].into_iter().flatten().map(str::len).sum();
        let name = (ARC_HEADER + self.name.len()).next_multiple_of(size_of::<usize>());
        name + details + labels + size_of_val(self.tokens()) + size_of_val(self.slots())
    }
}

impl Error {
    pub(crate) fn node(node: &Node, reason: impl Into<String>) -> Self {
        Self::InvalidNode { node: node.name().to_owned(), reason: reason.into() }
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.settings() == other.settings()
    }
}

impl Eq for Node {}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        self.settings().cmp(&other.settings())
    }
}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.settings().hash(state);
    }
}

/// Lets each type that spells a name stand for a node of weight 1.
macro_rules! from_name {
    ($($name:ty $(=> $spell:ident)?),*) => {$(
        impl From<$name> for Node {
            fn from(name: $name) -> Self {
                Self::new(name$(.$spell())?)
            }
        }
    )*};
}

from_name!(&str, &&str, String, &String, SocketAddr => to_string, &SocketAddr => to_string);

impl From<&Node> for Node {
    fn from(node: &Node) -> Self {
        node.clone()
    }
}
