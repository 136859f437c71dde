//! A placement whose scheme is chosen at run time.

use std::ops::{Deref, DerefMut};

use super::{Scheme, Visitor};
use crate::placement::{changes_to, forward, summary};
use crate::policy::Health;
use crate::{Error, Members, Node, Placement};

/// What [`Scheme::build`] gives: any scheme as one type, which is `Clone`, `Send` and `Sync`.
///
/// It gives the answers of the scheme's own type, for one indirect call on each lookup.
///
/// ```
/// use ringlab::policy::Health;
/// use ringlab::{Placement, Scheme};
///
/// let pool = Health::new("rendezvous".parse::<Scheme>()?.build(["a", "b"])?);
/// pool.mark_down("a")?;
/// assert_eq!(pool.locate("user:42").map(|node| node.name()), Some("b"));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct AnyPlacement {
    /// As it was built: see [`AnyPlacement::scheme`].
    scheme: Scheme,
    inner: Inner,
}

summary!(AnyPlacement, scheme);

#[derive(Clone)]
enum Inner {
    Bare(Box<dyn Erased>),
    /// One of ringlab's own schemes, built from a list that has nodes that are down.
    Marked(Box<Health<Box<dyn Erased>>>),
}

trait Erased: Placement + Send + Sync {
    fn copy(&self) -> Box<dyn Erased>;

    fn index_of_key(&self, key: &[u8]) -> Option<usize>;
}

impl<P: Placement + Clone + Send + Sync + 'static> Erased for P {
    fn copy(&self) -> Box<dyn Erased> {
        Box::new(self.clone())
    }

    fn index_of_key(&self, key: &[u8]) -> Option<usize> {
        self.index_of(key)
    }
}

impl Clone for Box<dyn Erased> {
    fn clone(&self) -> Self {
        (**self).copy()
    }
}

impl Inner {
    /// With a mark on each of these nodes that is listed as down.
    fn marked(bare: Box<dyn Erased>, nodes: &[Node]) -> Result<Self, Error> {
        if !nodes.iter().any(Node::is_down) {
            return Ok(Self::Bare(bare));
        }
        let health = Health::new(bare);
        nodes
            .iter()
            .filter(|node| node.is_down())
            .try_for_each(|node| health.mark_down(node.name()))?;
        Ok(Self::Marked(Box::new(health)))
    }
}

impl Deref for Inner {
    type Target = dyn Erased;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        match self {
            Self::Bare(bare) => &**bare,
            Self::Marked(marked) => &**marked,
        }
    }
}

impl DerefMut for Inner {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Bare(bare) => &mut **bare,
            Self::Marked(marked) => &mut **marked,
        }
    }
}

struct Erase;

impl Visitor for Erase {
    type Output = Box<dyn Erased>;

    fn visit<P: Placement + Clone + Send + Sync + 'static>(self, placement: P) -> Self::Output {
        Box::new(placement)
    }
}

impl AnyPlacement {
    pub(super) fn new(scheme: &Scheme, nodes: Vec<Node>) -> Result<Self, Error> {
        let inner = if scheme.is_system() || !nodes.iter().any(Node::is_down) {
            Inner::Bare(scheme.visit(nodes, Erase)?)
        } else {
            let all_up = nodes.iter().map(|node| node.clone().with_down(false));
            Inner::marked(scheme.visit(all_up.collect(), Erase)?, &nodes)?
        };
        let mut scheme = scheme.clone();
        scheme.options.table = None;
        Ok(Self { scheme, inner })
    }

    /// Builds a scheme that [keeps its table](super::Quirk::KeepsItsTable) on the owners of its slots.
    #[cfg(feature = "serde")]
    pub(crate) fn restore(
        scheme: &Scheme,
        nodes: Vec<Node>,
        table: Vec<u32>,
    ) -> Result<Self, Error> {
        let mut scheme = scheme.clone();
        scheme.options.table = Some(table.into());
        Self::new(&scheme, nodes)
    }

    fn bare(&self) -> &(dyn Erased + 'static) {
        match &self.inner {
            Inner::Bare(bare) => &**bare,
            Inner::Marked(health) => &**health.inner(),
        }
    }

    /// What lies underneath any marks.
    #[cfg(feature = "serde")]
    pub(crate) fn unmarked(&self) -> &dyn Placement {
        self.bare()
    }

    /// A copy with the same history, and no node marked down. A real system keeps its own rule.
    #[doc(hidden)]
    pub fn without_marks(&self) -> Self {
        Self { scheme: self.scheme.clone(), inner: Inner::Bare(self.bare().copy()) }
    }

    /// A copy with the same history and these nodes, by the least change. A real system is built afresh, as on a reload.
    #[doc(hidden)]
    pub fn with_members(&self, nodes: &[Node]) -> Result<Self, Error> {
        if self.scheme.is_system() {
            return self.scheme.build(nodes);
        }
        let mut bare = self.bare().copy();
        bare.apply_together(&changes_to(&bare, &Members::new(nodes)?)?)?;
        Ok(Self { scheme: self.scheme.clone(), inner: Inner::marked(bare, nodes)? })
    }

    /// Its scheme. The options hold `anchor`'s history, as `vacancies`. That of `slot-table` is too
    /// long for an option, and only a snapshot holds it.
    pub fn scheme(&self) -> Scheme {
        let mut scheme = self.scheme.clone();
        if !self.vacancies().is_empty() || scheme.options().any(|(name, _)| name == "vacancies") {
            let buckets: Vec<String> = self.vacancies().iter().map(u32::to_string).collect();
            _ = scheme.set("vacancies", buckets.join("+"));
        }
        scheme
    }

    /// The member at an index, listed as down if it was so given.
    #[doc(hidden)]
    pub fn listed(&self, index: usize) -> Option<Node> {
        let node = self.members().get(index)?.clone();
        Some(match &self.inner {
            Inner::Bare(_) => node,
            Inner::Marked(health) => node.with_down(health.is_down(index)),
        })
    }

    /// The nodes from which its scheme builds this placement again.
    #[doc(hidden)]
    pub fn listing(&self) -> Vec<Node> {
        self.build_order().into_iter().filter_map(|index| self.listed(index)).collect()
    }
}

impl Placement for AnyPlacement {
    forward!(self => self.inner; all);

    #[inline]
    fn index_of(&self, key: impl AsRef<[u8]>) -> Option<usize> {
        self.inner.index_of_key(key.as_ref())
    }
}
