use super::Health;
use crate::members::serving::Counters;
use crate::routing::{CountsVersion, shortcuts, spreads_over_zones};
use crate::{Placement, Preference};

/// One of the nodes that a [sloppy quorum](Health::sloppy_quorum) sends to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replica {
    /// The node's index.
    pub index: usize,
    /// For a fallback node, the index of the home node that is down, and gets the copy when it is back.
    pub hint: Option<usize>,
}

impl<P: Placement> Health<P> {
    /// Fills `replicas` with N nodes that are up, N being its length, and returns the part filled
    /// (DeCandia et al., *Dynamo*, 2007).
    ///
    /// The key's N home nodes that are up come first, and then a fallback node for each that is down:
    /// the first node of the key's preference that adds a zone, or else the first that is left.
    /// A fallback node is paired with a home node of its own zone if it can be, and otherwise in order.
    /// A read can miss a write until its hint is handed off.
    ///
    /// ```
    /// use ringlab::policy::{Health, Replica};
    /// use ringlab::{Placement, SimdRing};
    ///
    /// let pool = Health::new(SimdRing::new(["a", "b", "c", "d"])?);
    /// let home = pool.index_of("cart:7").unwrap();
    /// pool.mark_down(pool.members()[home].name())?;
    /// let mut replicas = [Replica::default(); 3];
    /// let hints = pool.sloppy_quorum("cart:7", &mut replicas).iter().map(|replica| replica.hint);
    /// assert!(hints.eq([None, None, Some(home)]));
    /// # Ok::<(), ringlab::Error>(())
    /// ```
    #[inline]
    pub fn sloppy_quorum<'a>(
        &self,
        key: impl AsRef<[u8]>,
        replicas: &'a mut [Replica],
    ) -> &'a [Replica] {
        let hash = self.hash_key(key.as_ref());
        loop {
            // Nodes may have come up behind a search that fell short.
            let seen = CountsVersion::now(self);
            let filled = self.gather(hash, seen, replicas);
            if filled == replicas.len() || seen.holds(self) || self.up_nodes() <= filled {
                return &replicas[..filled];
            }
        }
    }

    #[inline]
    fn gather(&self, hash: u64, seen: CountsVersion, replicas: &mut [Replica]) -> usize {
        // Home nodes that are up gather at the front, and those that are down wait behind them.
        let (mut up, mut homes) = (0, 0);
        for index in Preference::new(self.inner(), hash).take(replicas.len()) {
            let down = self.is_down(index);
            replicas[homes] = Replica { index, hint: down.then_some(index) };
            if !down {
                if up < homes {
                    replicas[up..=homes].rotate_right(1);
                }
                up += 1;
            }
            homes += 1;
        }
        if up < homes { self.add_fallbacks(hash, seen, &mut replicas[..homes], up) } else { up }
    }

    /// Finds a node for each hint after the first `up` replicas. Returns how many then have a node.
    #[inline(never)]
    fn add_fallbacks(
        &self,
        hash: u64,
        seen: CountsVersion,
        replicas: &mut [Replica],
        up: usize,
    ) -> usize {
        let (zones, zoned) = (self.members().zones(), spreads_over_zones(self));
        let mut filled = up;
        if zoned {
            filled = self.extend(hash, seen, replicas, filled, Counters::zones, |index| {
                zones.zone_of(index)
            });
        }
        filled = self.extend(hash, seen, replicas, filled, Counters::nodes, |index| index);

        let near = |a: Replica, b: Replica| {
            b.hint.map(|home| zones.zone_of(home)) == Some(zones.zone_of(a.index))
        };
        for at in (up..filled).filter(|_| zoned) {
            let spare = |other: usize| other >= filled || !near(replicas[other], replicas[other]);
            if spare(at)
                && let Some(other) = (up..replicas.len())
                    .find(|&other| spare(other) && near(replicas[at], replicas[other]))
            {
                (replicas[at].hint, replicas[other].hint) =
                    (replicas[other].hint, replicas[at].hint);
            }
        }
        filled
    }

    /// Adds fallback nodes, each from a group that no replica is in, until the groups that are up run out.
    fn extend(
        &self,
        hash: u64,
        seen: CountsVersion,
        replicas: &mut [Replica],
        mut filled: usize,
        groups: impl Fn(&Counters) -> usize,
        group: impl Fn(usize) -> usize,
    ) -> usize {
        while filled < replicas.len() {
            let is_new = |index: usize, to: &[Replica]| {
                to.iter().all(|replica| group(replica.index) != group(index))
            };
            let covered =
                (0..filled).filter(|&place| is_new(replicas[place].index, &replicas[..place]));
            if seen.count(self, &groups).is_some_and(|(groups, _)| groups <= covered.count()) {
                break;
            }
            let fits = |index: usize| !self.is_down(index) && is_new(index, &replicas[..filled]);
            let Some(index) = shortcuts::first(self.inner(), hash, fits) else { break };
            replicas[filled].index = index;
            filled += 1;
        }
        filled
    }
}
