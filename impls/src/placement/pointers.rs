//! Placements that stand for another: wrappers, boxes, and shared trait objects.

use std::sync::Arc;

use super::Placement;
use crate::{Change, Error, VectorPath};

/// Forwards the named methods of [`Placement`] to another placement.
macro_rules! forward {
    ($this:ident => $inner:expr; $($method:ident)*) => { $($crate::placement::forward!(@$method $this $inner);)* };
    (@members $this:ident $inner:expr) => {
        $crate::placement::forward!(@fn $this $inner, members() -> &$crate::Members);
    };
    (@guarantees $this:ident $inner:expr) => {
        $crate::placement::forward!(@fn $this $inner, guarantees() -> $crate::Guarantees);
    };
    (@hash_key $this:ident $inner:expr) => {
        $crate::placement::forward!(@fn $this $inner, hash_key(key: &[u8]) -> u64);
    };
    (@distance $this:ident $inner:expr) => {
        $crate::placement::forward!(@fn $this $inner, distance(hash: u64, index: usize) -> u64);
    };
    (@history $this:ident $inner:expr) => {
        $crate::placement::forward!(@fn $this $inner, build_order() -> Vec<usize>);
        $crate::placement::forward!(@fn $this $inner, vacancies() -> &[u32]);
    };
    (@set_vector_path $this:ident $inner:expr) => {
        fn set_vector_path(&mut $this, path: $crate::VectorPath) {
            $inner.set_vector_path(path);
        }
    };
    (@all $this:ident $inner:expr) => {
        $crate::placement::forward!($this => $inner; reads set_vector_path);
        fn apply(&mut $this, change: &$crate::Change) -> Result<usize, $crate::Error> {
            $inner.apply(change)
        }
    };
    (@reads $this:ident $inner:expr) => {
        $crate::placement::forward!($this => $inner; members guarantees hash_key distance history);
        $crate::placement::forward!(@fn $this $inner, index_of_hash(hash: u64) -> Option<usize>);
        $crate::placement::forward!(@fn $this $inner, heap_bytes() -> usize);
        $crate::placement::forward!(@fn $this $inner, candidate(hash: u64, at: &mut $crate::Cursor) -> Option<usize>);
        $crate::placement::forward!(@fn $this $inner, index_hash_batch(hashes: &[u64], owners: &mut [usize]) -> usize);
        $crate::placement::forward!(@fn $this $inner, replicas_of_hash(hash: u64, indexes: &mut [usize]) -> usize);
        $crate::placement::forward!(@fn $this $inner, effective_weight(index: usize) -> f64);
        $crate::placement::forward!(@fn $this $inner, layout() -> Option<$crate::layout::Layout>);
        $crate::placement::forward!(@fn $this $inner, sweep() -> Option<$crate::layout::Sweep<'_>>);
        $crate::placement::forward!(@fn $this $inner, exact_shares() -> Option<Vec<f64>>);
        $crate::placement::forward!(@fn $this $inner, census() -> $crate::census::Census<'_>);
    };
    (@fn $this:ident $inner:expr, $method:ident($($argument:ident: $type:ty),*) -> $output:ty) => {
        #[inline(always)]
        fn $method(&$this, $($argument: $type),*) -> $output {
            $inner.$method($($argument),*)
        }
    };
}
pub(crate) use forward;

impl<P: Placement + ?Sized> Placement for Box<P> {
    forward!(self => **self; all);
}

/// Only for trait objects: on `&P` or `Arc<P>` the trait's methods would hide `P`'s own.
macro_rules! shared {
    ($($object:ty),*) => {$(
        /// It refuses every change with [`Error::Shared`].
        impl Placement for &$object {
            forward!(self => **self; reads);

            fn apply(&mut self, _: &Change) -> Result<usize, Error> {
                Err(Error::Shared)
            }
        }

        /// While another `Arc` holds the same placement, it refuses changes with [`Error::Shared`].
        impl Placement for Arc<$object> {
            forward!(self => **self; reads);

            fn apply(&mut self, change: &Change) -> Result<usize, Error> {
                Arc::get_mut(self).ok_or(Error::Shared)?.apply(change)
            }

            fn set_vector_path(&mut self, path: VectorPath) {
                Arc::get_mut(self).into_iter().for_each(|only| only.set_vector_path(path));
            }
        }
    )*};
}
shared!(
    dyn Placement + '_,
    dyn Placement + Send + '_,
    dyn Placement + Sync + '_,
    dyn Placement + Send + Sync + '_
);
