//! Shared values that a writer has replaced, and that readers may still hold.

use std::collections::HashMap;
use std::sync::Arc;

/// It holds each value until nobody else does, so that no reader is the one to run a destructor.
pub(crate) struct Retired<T>(HashMap<usize, Arc<T>>);

impl<T> Retired<T> {
    pub(crate) fn keep(&mut self, value: &Arc<T>) {
        self.0.insert(Arc::as_ptr(value).addr(), value.clone());
    }

    /// Takes out the values that nobody else holds. The caller drops them once it has released its locks.
    pub(crate) fn unused(&mut self) -> Vec<Arc<T>> {
        self.0
            .extract_if(|_, value| Arc::strong_count(value) == 1)
            .map(|(_, value)| value)
            .collect()
    }
}

impl<T> Default for Retired<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T> std::fmt::Debug for Retired<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Retired").field(&self.0.len()).finish()
    }
}
