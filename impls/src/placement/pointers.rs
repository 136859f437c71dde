//! `Placement` for boxes and shared trait objects.

use std::sync::Arc;

use super::{Placement, forward};
use crate::{Change, Error, VectorPath};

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
