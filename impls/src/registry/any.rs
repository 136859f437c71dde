//! A placement whose scheme is chosen at run time.

use std::ops::{Deref, DerefMut};

use super::{Scheme, Visitor};
use crate::placement::internals::{self, InternalsMut, Part};
use crate::placement::{forward, summary};
use crate::policy::Health;
use crate::{Change, Error, Members, Node, Placement};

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

/// ringlab's own schemes have no notion of a down node, so `Health` holds those that are listed so.
#[derive(Clone)]
enum Inner {
    /// A real system, or a scheme with every node up.
    Bare(Box<dyn Erased>),
    /// A scheme with a mark on each node that is listed as down.
    Listed {
        health: Box<Health<Box<dyn Erased>>>,
        /// False once a `Health` outside has taken over those nodes, and until it is given other members. The
        /// marks then serve only snapshots.
        is_routed: bool,
    },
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
    fn listed(bare: Box<dyn Erased>) -> Self {
        Self::Listed { health: Box::new(Health::new(bare)), is_routed: true }
    }

    fn health(&self) -> Option<&Health<Box<dyn Erased>>> {
        let Self::Listed { health, .. } = self else { return None };
        Some(health)
    }
}

impl Deref for Inner {
    type Target = dyn Erased;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        match self {
            Self::Bare(bare) => &**bare,
            Self::Listed { health, is_routed: true } => &**health,
            Self::Listed { health, is_routed: false } => &**health.inner(),
        }
    }
}

impl DerefMut for Inner {
    fn deref_mut(&mut self) -> &mut Self::Target {
        match self {
            Self::Bare(bare) => &mut **bare,
            Self::Listed { health, .. } => &mut **health,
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
            let inner = Inner::listed(scheme.visit(all_up.collect(), Erase)?);
            inner.health().into_iter().try_for_each(|health| health.mark_as_listed(&nodes))?;
            inner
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

    /// The scheme with every node up. A real system keeps its own rule for down nodes.
    #[cfg(feature = "serde")]
    pub(crate) fn all_up(&self) -> &dyn Placement {
        self.inner.health().map_or(&*self.inner, |health| &**health.inner())
    }

    /// The scheme as it routes with its listed nodes down, even if a `Health` outside holds it.
    #[cfg(feature = "serde")]
    pub(crate) fn as_listed(&self) -> &dyn Placement {
        self.inner.health().map_or(&*self.inner, |health| health)
    }

    /// A copy that has these members, and has moved as few keys as the scheme allows. It is what
    /// [`Pool::set_members`](crate::Pool::set_members) puts in force, and what `ringlab plan` predicts.
    ///
    /// A real system is built again from the list, as it is when its configuration is reloaded.
    ///
    /// ```
    /// use ringlab::Scheme;
    /// use ringlab::analysis::Migration;
    ///
    /// let before = "slot-table".parse::<Scheme>()?.build(["a", "b", "c", "d"])?;
    /// let after = before.with_members(["a", "c", "d", "e"])?;
    /// assert_eq!(Migration::between(&before, &after, 0).moved, 0.25);
    /// # Ok::<(), ringlab::Error>(())
    /// ```
    ///
    /// # Errors
    /// Refuses nodes that [`Scheme::build`] would.
    pub fn with_members(
        &self,
        nodes: impl IntoIterator<Item = impl Into<Node>>,
    ) -> Result<Self, Error> {
        let mut next = self.clone();
        next.set_members(&Members::new(nodes)?).map(|()| next)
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

    /// The member at an index, listed as down if it was given so.
    #[doc(hidden)]
    pub fn listed(&self, index: usize) -> Node {
        self.inner
            .health()
            .map_or_else(|| self.members()[index].clone(), |health| health.node(index))
    }

    /// The members, in the order that builds this placement again, and listed as down if they were
    /// given so. Edit this list, and give it to [`AnyPlacement::with_members`].
    pub fn listing(&self) -> Vec<Node> {
        self.build_order().into_iter().map(|index| self.listed(index)).collect()
    }
}

impl Placement for AnyPlacement {
    forward!(self => self.inner; reads set_vector_path);

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        if let (Change::Insert(node), Inner::Bare(bare)) = (change, &self.inner)
            && node.is_down()
            && !self.scheme.is_system()
        {
            self.inner = Inner::listed(bare.clone());
        }
        self.inner.apply(change)
    }

    #[inline]
    fn index_of(&self, key: impl AsRef<[u8]>) -> Option<usize> {
        self.inner.index_of_key(key.as_ref())
    }

    fn __internals_mut(&mut self, _: Part) -> Option<&mut dyn InternalsMut> {
        Some(self)
    }
}

impl InternalsMut for AnyPlacement {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        match (&self.inner, wanted.iter().any(Node::is_down) && !self.scheme.is_system()) {
            (Inner::Bare(bare), true) => self.inner = Inner::listed(bare.clone()),
            (Inner::Listed { health, .. }, false) => {
                self.inner = Inner::Bare(health.inner().clone())
            }
            _ => {}
        }
        if let Inner::Listed { is_routed, .. } = &mut self.inner {
            *is_routed = true;
        }
        internals::set_members(&mut *self.inner, wanted)
    }

    fn take_down_nodes(&mut self) -> Vec<usize> {
        let Inner::Listed { health, is_routed } = &mut self.inner else { return Vec::new() };
        *is_routed = false;
        (0..health.members().len()).filter(|&index| health.is_down(index)).collect()
    }
}
