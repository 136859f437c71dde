//! The atomics and locks of the policies: loom's while it explores them, and otherwise the standard ones.

#[cfg(all(test, loom))]
use loom::sync as chosen;
#[cfg(not(all(test, loom)))]
use std::sync as chosen;

pub(crate) use chosen::Mutex;
pub(crate) use chosen::atomic::{
    AtomicBool, AtomicU8, AtomicU16, AtomicU32, AtomicU64, AtomicUsize, fence,
};

#[cfg(not(all(test, loom)))]
pub(crate) use arc_swap::{ArcSwap, Cache};
#[cfg(all(test, loom))]
pub(crate) use model::{ArcSwap, Cache};

/// What arc-swap promises, in terms that loom can interleave.
#[cfg(all(test, loom))]
mod model {
    use std::sync::Arc;

    pub(crate) struct ArcSwap<T>(super::Mutex<Arc<T>>);

    impl<T> ArcSwap<T> {
        pub(crate) fn from_pointee(value: T) -> Self {
            Self(super::Mutex::new(Arc::new(value)))
        }

        pub(crate) fn load(&self) -> Box<Arc<T>> {
            Box::new(self.load_full())
        }

        pub(crate) fn load_full(&self) -> Arc<T> {
            self.0.lock().unwrap().clone()
        }

        pub(crate) fn store(&self, value: Arc<T>) {
            *self.0.lock().unwrap() = value;
        }
    }

    pub(crate) struct Cache<A, T>(A, Option<T>);

    impl<T> Cache<Arc<ArcSwap<T>>, Arc<T>> {
        pub(crate) fn new(source: Arc<ArcSwap<T>>) -> Self {
            Self(source, None)
        }

        pub(crate) fn load(&mut self) -> &Arc<T> {
            self.1.insert(self.0.load_full())
        }
    }
}
