use super::Health;
use crate::placement::internals::serving_counts;
use crate::{Error, Placement, limits};

/// The most regions. A lookup keeps a count for each on the stack.
const MOST_REGIONS: usize = 32;

/// A number of replicas for each [region](crate::Node::with_region), and routing that stays local.
///
/// A region's replicas are its first nodes in the key's preference, so they take each of its zones
/// before any repeats. A region that is short of nodes gives all that it has.
///
/// ```
/// use ringlab::policy::{Health, Regions};
/// use ringlab::{Node, SimdRing};
///
/// let nodes = [("a", "eu"), ("b", "eu"), ("c", "us")].map(|(name, region)| Node::new(name).with_region(region));
/// let (pool, regions) = (Health::new(SimdRing::new(nodes)?), Regions::new([("eu", 2), ("us", 1)])?);
/// assert_eq!(regions.replicas(pool.inner(), "user:42").count(), 3);
/// assert_eq!(regions.route(&pool, "user:42", "us"), Some(2));
/// pool.mark_down("c")?;
/// assert!(regions.route(&pool, "user:42", "us").is_some_and(|index| index < 2));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Regions(Vec<(Box<str>, u32)>);

impl Regions {
    /// Takes up to 32 regions and their counts. A region that is not named holds no replica.
    ///
    /// # Errors
    /// Refuses more regions, one that is given twice, and counts that are all 0.
    pub fn new(counts: impl IntoIterator<Item = (impl AsRef<str>, u32)>) -> Result<Self, Error> {
        let mut regions: Vec<(Box<str>, u32)> = Vec::new();
        for (name, count) in counts {
            let name = name.as_ref();
            limits::check("regions", regions.len() as f64 + 1.0, MOST_REGIONS)?;
            if regions.iter().any(|(known, _)| **known == *name) {
                return Err(Error::option("regions", format!("{name:?} is given twice")));
            }
            regions.push((name.into(), count));
        }
        match regions.iter().any(|(_, count)| *count > 0) {
            true => Ok(Self(regions)),
            false => Err(Error::option("regions", "no region has a replica")),
        }
    }

    /// The indexes of a key's replicas in all regions, in the order of its preference.
    #[inline]
    pub fn replicas<'a, P: Placement, K: AsRef<[u8]>>(
        &'a self,
        placement: &'a P,
        key: K,
    ) -> impl Iterator<Item = usize> + use<'a, P, K> {
        let members = placement.members();
        let region_of = |index: usize| {
            let region = members[index].region()?;
            self.0.iter().position(|(name, _)| **name == *region)
        };
        // Knowing what each region can give ends the walk early when one is short or absent.
        let mut wanted = [0_u32; MOST_REGIONS];
        let counts = serving_counts(placement).exact();
        for (zone, nodes) in members.zones().groups().iter().enumerate() {
            if let Some(at) = region_of(nodes[0] as usize) {
                let room = (self.0[at].1 - wanted[at]) as usize;
                let serving =
                    nodes.iter().filter(|&&index| placement.effective_weight(index as usize) > 0.0);
                wanted[at] += match counts {
                    Some(counts) => counts.in_zone(zone).min(room),
                    None => serving.take(room).count(),
                } as u32;
            }
        }
        let total: u32 = wanted[..self.0.len()].iter().sum();
        let taken = placement.preference(key).filter(move |&index| {
            let room = region_of(index).filter(|&region| wanted[region] > 0);
            room.inspect(|&region| wanted[region] -= 1).is_some()
        });
        taken.take(total as usize)
    }

    /// The first of a key's replicas that is up in the `local` region, or else the first that is up
    /// in any. It never gives a node that holds no replica, so it is `None` if all of them are down.
    #[inline]
    pub fn route<P: Placement>(
        &self,
        pool: &Health<P>,
        key: impl AsRef<[u8]>,
        local: &str,
    ) -> Option<usize> {
        let mut remote = None;
        for index in self.replicas(pool.inner(), key).filter(|&index| !pool.is_down(index)) {
            if pool.members()[index].region() == Some(local) {
                return Some(index);
            }
            remote = remote.or(Some(index));
        }
        remote
    }
}
